//! Writes a file in such a way that a failure leaves the old file as it was.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

const MOST_LINKS: usize = 64;

/// Returns standard output or standard error, if the metadata describes one of them.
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

/// Follows symbolic links to the path that is to be written, even if no file is there yet. Returns
/// `None` for a path such as `/dev/fd/3`, which names a descriptor that the process has open.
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

/// Writes a new file beside the old one and then renames it, so that the file is either replaced
/// completely or not changed. A symbolic link is followed. The text is appended if the path names a
/// stream or a device.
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
        // Check the permission to write the file itself. The rename needs only the permission to
        // write its folder.
        File::options().write(true).open(&path)?;
    }
    // Give the file the usual permissions of a new file. A temporary file would be readable by its
    // owner alone.
    let new = tempfile::Builder::new()
        .make_in(path.parent().unwrap_or(&path), |path| File::create_new(path))?;
    if let Some(old) = old {
        new.as_file().set_permissions(old.permissions())?;
    }
    write_parts(new.as_file(), parts)?;
    new.as_file().sync_all()?;
    new.persist(&path).map(drop).map_err(|failure| failure.error)
}
