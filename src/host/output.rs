//! Writing a file so that nothing is lost.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

const MOST_LINKS: usize = 64;

/// Standard output or standard error, if that is the file described.
#[cfg(unix)]
fn standard_stream(about: &fs::Metadata) -> Option<File> {
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;
    let streams =
        [io::stdout().as_fd().try_clone_to_owned(), io::stderr().as_fd().try_clone_to_owned()];
    let is_same = |own: fs::Metadata| (own.dev(), own.ino()) == (about.dev(), about.ino());
    streams
        .into_iter()
        .flatten()
        .map(File::from)
        .find(|stream| stream.metadata().is_ok_and(is_same))
}

#[cfg(not(unix))]
fn standard_stream(_: &fs::Metadata) -> Option<File> {
    None
}

/// Where a path's links lead, even if no file is there yet; or nothing if it names a descriptor
/// that the process has open.
fn destination(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let folder = fs::canonicalize(path.parent().unwrap_or(&path))?;
        if folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev")) {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(Some(path)),
        }
    }
    Err(io::Error::other("its links go round in a circle"))
}

fn write_parts<'a>(file: &File, mut parts: impl Iterator<Item = &'a str>) -> io::Result<()> {
    let mut output = BufWriter::new(file);
    parts.try_for_each(|part| output.write_all(part.as_bytes()))?;
    output.flush()
}

/// Replaces a file whole, or leaves it whole. A link is followed, and a stream or device added to.
pub fn write_file<'a>(path: &Path, parts: impl Iterator<Item = &'a str>) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if let Some(stream) = old.as_ref().and_then(standard_stream) {
        return write_parts(&stream, parts);
    }
    let is_plain = old.as_ref().is_none_or(fs::Metadata::is_file);
    let Some(path) = destination(path)?.filter(|_| is_plain) else {
        return write_parts(&File::options().append(true).open(path)?, parts);
    };
    if let Some(old) = &old {
        if old.permissions().readonly() {
            return Err(io::Error::other("it is read-only"));
        }
        // A rename would ask only for the right to the folder.
        File::options().write(true).open(&path)?;
    }
    // Created as any new file is, and not for its owner alone.
    let new = tempfile::Builder::new()
        .make_in(path.parent().unwrap_or(&path), |path| File::create_new(path))?;
    if let Some(old) = old {
        new.as_file().set_permissions(old.permissions())?;
    }
    write_parts(new.as_file(), parts)?;
    new.as_file().sync_all()?;
    new.persist(&path).map(drop).map_err(|failure| failure.error)
}
