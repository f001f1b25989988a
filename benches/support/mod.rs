//! Timing a whole process.

use std::ffi::OsStr;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result};

pub const STGSH: &str = env!("CARGO_BIN_EXE_stgsh");

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub megabytes: f64,
}

/// Runs a command with its output thrown away, under GNU time, which gives the peak memory. There
/// is no cost if the command fails.
pub fn measure(command: &[&dyn AsRef<OsStr>]) -> Result<Option<Cost>> {
    let (mut time, start) = (Command::new("time"), Instant::now());
    time.args(["-f", "%M"]).args(command.iter().map(|word| word.as_ref()));
    let output = time.stdin(Stdio::null()).stdout(Stdio::null()).output();
    let (output, seconds) = (output.context("GNU time is needed")?, start.elapsed().as_secs_f64());
    let report = String::from_utf8_lossy(&output.stderr);
    let kilobytes: f64 =
        report.lines().last().unwrap_or_default().parse().context("GNU time is needed")?;
    Ok(output.status.success().then_some(Cost { seconds, megabytes: kilobytes / 1024.0 }))
}

/// The quickest of some runs, which is the least disturbed.
pub fn best(costs: impl IntoIterator<Item = Option<Cost>>) -> Option<Cost> {
    costs.into_iter().flatten().min_by(|a, b| a.seconds.total_cmp(&b.seconds))
}

/// Two cells of a Markdown table.
pub fn cells(cost: Option<Cost>) -> String {
    cost.map_or("– | –".into(), |cost| format!("{:.3} | {:.0}", cost.seconds, cost.megabytes))
}
