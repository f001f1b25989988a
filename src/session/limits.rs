//! The limits on each command.

use std::time::Duration;

use crate::stg::usable_memory;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub timeout: Option<Duration>,
    /// Bytes of resident memory.
    pub memory: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { timeout: None, memory: usable_memory().min(4 << 30) }
    }
}

pub fn parse_seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.trim().trim_end_matches('s').trim().parse().ok();
    let duration = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let wrong = || format!("`{text}` is not a positive number of seconds");
    duration.filter(|duration| !duration.is_zero()).ok_or_else(wrong)
}

/// A size such as `500M` or `4G`, in powers of 1024.
pub fn parse_memory(text: &str) -> Result<u64, String> {
    let mut binary = text.trim().to_owned();
    if binary.ends_with(['K', 'M', 'G', 'T', 'k', 'm', 'g', 't']) {
        binary += "iB";
    }
    let bytes = binary.parse::<bytesize::ByteSize>().ok().map(|size| size.0);
    let wrong = || format!("`{text}` is not a size such as 500M or 4G");
    bytes.filter(|&bytes| bytes > 0).ok_or_else(wrong)
}
