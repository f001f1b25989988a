//! `load`, `import`, `save` and `export`, and the files that the command line names.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::ensure;

use super::{Console, Flow, Halt, Runner, Site, Source, implied};
use crate::export::export;
use crate::formats::{Format, Text, extension, read_text};
use crate::session::{Note, Outcome, Session};
use crate::syntax::{Error, Name};
use crate::view::plural;

const DEEPEST_LOAD: usize = 64;

fn resolve(site: Site, file: &Name) -> PathBuf {
    match (
        file.value.strip_prefix("~/").and_then(|rest| Some((rest, dirs::home_dir()?))),
        site.source.folder,
    ) {
        (Some((rest, home)), _) => home.join(rest),
        (None, Some(folder)) => folder.join(&file.value),
        (None, None) => file.value.as_str().into(),
    }
}

/// Replaces a file whole, or leaves it whole. A link is followed, and a device written to.
fn write_atomically(path: &Path, text: &str) -> io::Result<()> {
    let old = fs::metadata(path).ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return fs::write(path, text);
    }
    if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
        return Err(io::Error::other("it is read-only"));
    }
    let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    // Created as any new file is, and not for its owner alone.
    let mut new = tempfile::Builder::new()
        .make_in(path.parent().unwrap_or(&path), |path| fs::File::create_new(path))?;
    if let Some(old) = old {
        new.as_file().set_permissions(old.permissions())?;
    }
    new.as_file_mut().write_all(text.as_bytes())?;
    new.as_file().sync_all()?;
    new.persist(&path).map(drop).map_err(|failure| failure.error)
}

fn write(path: &Path, file: &Name, text: &str, content: &str) -> Result<Outcome, Error> {
    let failure =
        |error| Error::at(&file.span, format!("cannot write {}: {error}", path.display()));
    write_atomically(path, text).map_err(failure)?;
    Ok(Outcome::Said(format!("wrote {content} to {}", file.value)))
}

fn import(session: &mut Session, path: &Path, text: &Text) -> Result<Outcome, String> {
    let unknown = || {
        format!(
            "{} is not an ARI, REC, WST or XTC file; a script is run with `load`",
            path.display()
        )
    };
    let outcome =
        session.import(path, &text.text, Format::of(path, &text.text).ok_or_else(unknown)?)?;
    session.notes.extend(text.note.clone().map(Note::Warning));
    Ok(outcome)
}

impl<C: Console> Runner<C> {
    pub(super) fn load(&mut self, site: Site, file: &Name) -> Flow {
        let path = resolve(site, file);
        let text = match self.read_script(&path) {
            Ok(text) => text,
            Err(cause) => return self.fail(site, &Error::at(&file.span, cause.to_string())),
        };
        match self.within(&path, |runner, source| runner.atomically(&text.text, source)) {
            Ok(()) => self.attempt(site, |session| {
                session.notes.extend(text.note.map(Note::Warning));
                Ok(Outcome::Said(format!("loaded {}", file.value)))
            }),
            Err(Halt::Failed) => self.fail(
                site,
                &Error::at(&file.span, "a command of this script failed, so all of it is undone"),
            ),
            halt => halt,
        }
    }

    fn read_script(&self, path: &Path) -> anyhow::Result<Text> {
        let (name, is_running) =
            (path.display(), fs::canonicalize(path).is_ok_and(|path| self.loading.contains(&path)));
        ensure!(!is_running, "{name} loads itself, so its nesting would have no end");
        ensure!(
            self.loading.len() < DEEPEST_LOAD,
            "the nesting of `load` is deeper than the limit of {DEEPEST_LOAD}"
        );
        let text = read_text(path).map_err(anyhow::Error::msg)?;
        ensure!(
            Format::of(path, &text.text).is_none(),
            "{name} is a rewrite system, not a script; use `import`"
        );
        Ok(text)
    }

    /// Runs `work` as the script at `path`.
    fn within(&mut self, path: &Path, work: impl FnOnce(&mut Self, Source) -> Flow) -> Flow {
        self.loading.push(fs::canonicalize(path).unwrap_or_else(|_| path.into()));
        let flow =
            work(self, Source { name: Some(&path.to_string_lossy()), folder: path.parent() });
        self.loading.pop();
        flow
    }

    pub(super) fn import(&mut self, site: Site, file: &Name) -> Flow {
        let path = resolve(site, file);
        self.attempt(site, |session| {
            let outcome = read_text(&path).and_then(|text| import(session, &path, &text));
            outcome.map_err(|message| Error::at(&file.span, message))
        })
    }

    pub(super) fn save(&mut self, site: Site, file: &Name) -> Flow {
        self.attempt(site, |session| {
            let (path, journal) = (resolve(site, file), &session.state.journal);
            if Format::of(&path, "").is_some() {
                return Err(Error::at(
                    &file.span,
                    "`save` writes a script; for this format use `export`",
                ));
            }
            let content = format!("the session, {},", plural(journal.entries.len(), "command"));
            write(&path, file, &journal.script(), &content)
        })
    }

    pub(super) fn export(&mut self, site: Site, file: &Name) -> Flow {
        let path = resolve(site, file);
        self.attempt(site, |session| {
            let exported = export(session, &extension(&path));
            let (text, content) =
                exported.map_err(|cause| Error::at(&file.span, cause.to_string()))?;
            write(&path, file, &text, content)
        })
    }

    /// Runs a script that the command line names, or imports a rewrite system and evaluates its terms.
    pub fn file(&mut self, path: &Path) -> Flow {
        let source = Source::default();
        let flow = match read_text(path) {
            Err(message) => self.refuse(message),
            Ok(text) if Format::of(path, &text.text).is_none() => {
                self.within(path, |runner, source| runner.script(&text.text, source))
            }
            Ok(text) => {
                let (statement, mut count) = (&implied("import"), 0);
                let imported = self.attempt(Site { statement, source }, |session| {
                    let outcome = import(session, path, &text)
                        .map_err(|message| Error::at(&(0..0), message))?;
                    if let Outcome::Imported { terms, .. } = outcome {
                        count = terms;
                    }
                    Ok(outcome)
                });
                imported.and_then(|()| (1..=count).try_for_each(|number| self.evaluate(number)))
            }
        };
        self.tolerate(flow)
    }

    /// Normalizes an imported term, and prints it with its names as the file spells them.
    fn evaluate(&mut self, number: usize) -> Flow {
        let flow = self.strictly(|runner| {
            runner.script(&format!("term eval{number}; normalize"), Source::default())?;
            let statement = &implied("print");
            runner.attempt(Site { statement, source: Source::default() }, |session| {
                session.print(None, false)
            })
        });
        self.tolerate(flow)
    }
}
