//! The host when stgsh runs in the worker of a web page. The only files are those that the page has
//! been given, and they are all in one folder.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, BufRead, Cursor};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::OnceLock;
use std::time::Duration;

use super::Memory;

/// What the page's script and the module's allocator provide.
pub struct Browser {
    /// The time, in milliseconds.
    pub now: fn() -> f64,
    /// Returns random bits.
    pub random: fn() -> u32,
    /// The number of bytes that the module has allocated.
    pub allocated: fn() -> usize,
    /// Sends the page an event, as JSON.
    pub emit: fn(&str),
}

pub static BROWSER: OnceLock<Browser> = OnceLock::new();

thread_local! {
    static FILES: RefCell<BTreeMap<OsString, Rc<[u8]>>> = RefCell::default();
}

/// The largest memory limit that is allowed. A module can address only 4 GiB, and a growing table
/// needs its old and its new space at once.
pub fn most_memory() -> u64 {
    1 << 30
}

pub fn now() -> Duration {
    Duration::from_secs_f64(BROWSER.get().map_or(0.0, |browser| (browser.now)() / 1000.0))
}

pub fn random() -> u64 {
    BROWSER
        .get()
        .map_or(0, |browser| u64::from((browser.random)()) << 32 | u64::from((browser.random)()))
}

pub fn memory() -> Option<Memory> {
    BROWSER.get().map(|browser| Memory { resident: (browser.allocated)(), address_space: 0 })
}

pub fn address_space_cap() -> Option<u64> {
    None
}

/// A browser's stack cannot grow. If it overflows, the page starts a new worker.
pub fn grow_stack<T>(work: impl FnOnce() -> T) -> T {
    work()
}

pub fn emit(event: &serde_json::Value) {
    BROWSER.get().into_iter().for_each(|browser| (browser.emit)(&event.to_string()));
}

pub fn add_file(path: &Path, bytes: &[u8]) {
    FILES.with_borrow_mut(|files| {
        files.insert(path.file_name().unwrap_or_default().into(), bytes.into())
    });
}

pub fn open(path: &Path) -> io::Result<(impl BufRead, u64)> {
    let bytes = FILES.with_borrow(|files| files.get(path.file_name()?).cloned());
    let bytes =
        bytes.ok_or_else(|| io::Error::other("the page has no such file; drop it here first"))?;
    Ok((Cursor::new(bytes.clone()), bytes.len() as u64))
}

pub fn identity(path: &Path) -> Option<PathBuf> {
    path.file_name()
        .filter(|&name| FILES.with_borrow(|files| files.contains_key(name)))
        .map(PathBuf::from)
}

pub fn home() -> Option<PathBuf> {
    None
}

/// Makes the page download the file, and keeps a copy that can be read again.
pub fn write_file<'a>(path: &Path, parts: impl Iterator<Item = &'a str>) -> io::Result<()> {
    let text: String = parts.collect();
    add_file(path, text.as_bytes());
    emit(
        &serde_json::json!({"kind": "download", "name": path.file_name().map(|name| name.to_string_lossy()), "text": text}),
    );
    Ok(())
}
