//! Unsaved work, kept on disk while a prompt is open.
//!
//! Each prompt holds a lock on a file of its own and removes the file when it ends. So a file that
//! can be locked belongs to a prompt that crashed or was killed.

use std::fs::{self, File};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{CommandSite, Console, Flow, Runner, ScriptEnd, Source};
use crate::formats::read_text;
use crate::session::Session;
use crate::syntax::{END_MARK, Error, closed_lines, opening};
use crate::view::plural;

pub struct Recovery {
    folder: PathBuf,
    file: Option<(File, PathBuf)>,
    /// How many entries of the journal the file holds, and the last of them.
    written: Option<(usize, Arc<str>)>,
}

impl Recovery {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, file: None, written: None }
    }

    /// The newest file that a prompt has left behind.
    pub fn abandoned(folder: &Path) -> Option<PathBuf> {
        let files = fs::read_dir(folder).ok()?.flatten().filter_map(|entry| {
            let file = File::open(entry.path()).ok().filter(|file| file.try_lock().is_ok())?;
            let about = file.metadata().ok().filter(|about| about.is_file() && about.len() > 0)?;
            Some((about.modified().ok()?, entry.path()))
        });
        files.max().map(|file| file.1)
    }

    /// Brings the file up to date with the session.
    pub fn keep(&mut self, session: &mut Session) -> io::Result<()> {
        let entries = session.journal_entries();
        let Some(last) = entries.last() else { return self.discard() };
        let written = self.written.take().filter(|(count, last)| {
            entries.get(count - 1).is_some_and(|entry| Arc::ptr_eq(entry, last))
        });
        let (file, _) = match &mut self.file {
            Some(open) => open,
            none => {
                fs::create_dir_all(&self.folder)?;
                let new = tempfile::Builder::new()
                    .prefix("session-")
                    .suffix(".stg")
                    .tempfile_in(&self.folder)?;
                new.as_file().lock()?;
                none.insert(new.keep()?)
            }
        };
        let (mut text, count) = match written {
            Some((count, _)) => {
                // The new entries take the place of the end mark.
                file.seek(SeekFrom::End(-(END_MARK.len() as i64) - 1))?;
                (String::new(), count)
            }
            None => file.set_len(0).and_then(|()| file.rewind()).map(|()| (opening(), 0))?,
        };
        text.extend(closed_lines(&entries[count..]));
        file.write_all(text.as_bytes())?;
        self.written = Some((entries.len(), last.clone()));
        Ok(())
    }

    pub fn discard(&mut self) -> io::Result<()> {
        self.written = None;
        self.file.take().map_or(Ok(()), |(_, path)| fs::remove_file(path))
    }
}

impl<C: Console> Runner<C> {
    pub(super) fn recover(&mut self, site: CommandSite) -> Flow {
        let Some(path) = self.recovery_folder.as_deref().and_then(Recovery::abandoned) else {
            return self.say(site, "there is nothing to recover".into());
        };
        if self.session.state().journal.commands() > 0 {
            return self.fail(
                site,
                &Error::new("this would replace your present work; `save` it and `reset` first"),
            );
        }
        let text = match read_text(&path, &self.session.budget()) {
            Ok(text) => text.text,
            Err(message) => return self.fail(site, &Error::new(message)),
        };
        let flow =
            self.replay(&text, Source { name: Some(&path.to_string_lossy()), ..Source::default() });
        if let Err(ScriptEnd::Failed) = flow {
            return self
                .fail(site, &Error::new(format!("the work is still in {}", path.display())));
        }
        // A prompt now keeps the work in its own file. A script leaves it for a prompt to find.
        if site.source.name.is_none() {
            fs::remove_file(&path).ok();
        }
        let count = plural(self.session.state().journal.commands(), "command");
        flow.and_then(|warning| self.tell(site, format!("recovered {count}"), warning))
    }
}
