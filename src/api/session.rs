//! The command language, for programs.

use std::{fmt, io};

use serde_json::Value;

use crate::runner::{Console, Heading, Runner, Source};
use crate::session::{self, Outcome, SessionView};
use crate::view::{Diagnostic, Look, write_json, write_text};

/// Names, rules and a derivation, as at the prompt.
pub struct Session(Runner<Collector>);

/// What one command has reported.
#[derive(Clone, Debug)]
pub struct Reply {
    text: String,
    json: String,
}

/// A command that failed. It has changed nothing.
#[derive(Clone, Debug)]
pub struct Error(Box<Diagnostic>);

#[derive(Default)]
struct Collector {
    replies: Vec<Reply>,
    /// The first failure: that of a loaded script comes before that of its `load`.
    failure: Option<Diagnostic>,
}

impl Console for Collector {
    fn outcome(
        &mut self,
        heading: Heading,
        session: &mut SessionView,
        outcome: &Outcome,
    ) -> io::Result<()> {
        let (mut text, mut json) = (Vec::new(), Vec::new());
        write_text(session, outcome, Look::default(), &mut text)?;
        write_json(session, heading.object(), outcome, &mut json)?;
        let [text, json] =
            [text, json].map(|bytes| String::from_utf8_lossy(&bytes).trim_end().to_owned());
        self.replies.push(Reply { text, json });
        Ok(())
    }

    fn failure(&mut self, _: Heading, failure: &Diagnostic) -> io::Result<()> {
        self.failure.get_or_insert_with(|| failure.clone());
        Ok(())
    }
}

impl Session {
    /// An empty session, with no timeout and the default memory budget. The command `set` changes
    /// these; the budget is for the resident memory of the whole process.
    pub fn new() -> Self {
        Self(Runner::new(session::Session::default(), Collector::default()))
    }

    /// Runs a script, and gives a reply for each of its commands.
    ///
    /// # Errors
    ///
    /// The first command that fails ends the script. Those before it keep their effects.
    pub fn run(&mut self, script: &str) -> Result<Vec<Reply>, Error> {
        _ = self.0.script(script, Source::default());
        let Collector { replies, failure } = std::mem::take(&mut self.0.console);
        failure.map_or(Ok(replies), |failure| Err(Error(failure.into())))
    }
}

impl Default for Session {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Session").finish_non_exhaustive()
    }
}

impl Reply {
    /// The report for people, without colour. Its wording may change between releases.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The object that `stgsh --json` writes.
    pub fn json(&self) -> &str {
        &self.json
    }

    /// The value of one key of that object: a string as it is, anything else as JSON.
    pub fn get(&self, key: &str) -> Option<String> {
        match serde_json::from_str::<Value>(&self.json).ok()?.get(key)? {
            Value::String(text) => Some(text.clone()),
            other => Some(other.to_string()),
        }
    }
}

impl Error {
    /// The cause.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The line of the fault in its script, from 1.
    pub fn line(&self) -> usize {
        self.0.line
    }

    /// The column of the fault in its line, in characters from 1.
    pub fn column(&self) -> usize {
        self.0.column
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Diagnostic { source, line, column, message, .. } = &*self.0;
        source.iter().try_for_each(|source| write!(formatter, "{source}:"))?;
        write!(formatter, "{line}:{column}: {message}")
    }
}

impl std::error::Error for Error {}
