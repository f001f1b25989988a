//! A session: names, rules and a derivation over one grammar. It turns a command into an
//! [`Outcome`], and neither prints nor touches a file.

mod caveats;
mod commands;
mod expression;
mod hints;
mod journal;
mod limits;
mod order;
mod outcome;
mod results;
mod run;
mod state;
mod store;
mod summary;

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;

use self::expression::Members;
use self::journal::Record;
pub use self::limits::{Limits, parse_memory, parse_seconds};
pub use self::order::order_text;
pub use self::outcome::*;
use self::state::Answer;
pub use self::state::history::{History, Origin};
pub use self::state::names::{Family, Meaning, Openness, Value};
pub use self::state::notation::Notation;
pub use self::state::{Explored, State};
use self::store::Store;
use crate::rules::Selection;
use crate::step::Rewriter;
use crate::stg::{Budget, Grammar, Monitor, Stop, Term};
use crate::syntax::{Command, Error, Statement};

#[derive(Default)]
pub struct Session {
    pub grammar: Grammar,
    pub state: State,
    pub limits: Limits,
    pub monitor: Arc<Monitor>,
    /// States to return to if a script fails, outermost first.
    checkpoints: Vec<State>,
    store: Store,
    /// Rewriters, whose tables outlive a command.
    rewriters: FxHashMap<Selection, Rewriter>,
    members: Members,
    /// What the running command has to add to its outcome.
    pub notes: Vec<Note>,
    /// Whether the running command has begun to change the state.
    committed: bool,
    /// How many commands have changed the state. The others were queries, or have failed.
    pub changes: u64,
    /// What the running query has found. Showing that can still be stopped, so it joins the state
    /// only when the command has ended.
    answer: Option<Answer>,
    /// What the running command has left unsaid, and the journal must say.
    implied: String,
    /// The running command, if its script holds a result for it.
    with_stored_result: Option<Statement>,
    /// The running command's result, if the journal is to get it.
    result: Option<Record>,
    /// Whether a script of format 1 is running. It holds no results, so terms must get the shapes
    /// that they had then, or else it must be said that they may not.
    pub replays_format_1: bool,
    /// How long commands have run since the memory was last read.
    unwatched: Duration,
}

impl Session {
    pub fn new(limits: Limits, monitor: Arc<Monitor>) -> Self {
        Self { limits, monitor, ..Self::default() }
    }

    /// Runs one command's `work` within the budget. If it fails, the session is as it was.
    pub fn attempt<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.tidy();
        let symbols = self.state.signature.extent();
        self.committed = false;
        self.implied.clear();
        self.notes.clear();
        (self.grammar.budget, self.grammar.is_exact) = (self.budget(), self.state.is_exact);
        let watch = self.grammar.budget.clone();
        let result = Stop::catch(|| {
            self.grammar.budget.first_poll(&mut self.unwatched);
            work(self)
        })
        .unwrap_or_else(|stop| Err(stop.into()));
        self.unwatched += watch.unchecked_time();
        (self.with_stored_result, self.result) = (None, None);
        self.grammar.budget = Budget::default();
        match self.answer.take().filter(|_| result.is_ok()) {
            Some(Answer::Count(count, last)) => {
                (self.state.matches, self.state.last) = (Some(count), last)
            }
            Some(Answer::Graph(graph)) => self.state.graph = Some(graph),
            None => {}
        }
        let firing = self.monitor.take_firing();
        let result = result.map_err(|error| error.with_firing(&firing));
        match &result {
            _ if self.committed => {}
            Ok(_) => self.record_symbols(symbols),
            Err(error) => {
                self.state.signature.truncate(symbols);
                self.members.clear();
                if let Some(Stop::Memory(_) | Stop::Full) = error.stop {
                    self.collect(&mut |_| {});
                    self.grammar.shrink();
                }
            }
        }
        result
    }

    pub fn budget(&self) -> Budget {
        Budget::start(self.monitor.clone(), self.limits.timeout, self.limits.memory)
    }

    /// Carries out a statement's command, inside an [`attempt`](Self::attempt).
    pub fn execute(&mut self, command: &Command, statement: &Statement) -> Result<Outcome, Error> {
        let Statement { text, stored, line, .. } = statement;
        let symbols = self.state.signature.functions().len();
        self.with_stored_result = (!stored.is_empty()).then(|| statement.clone());
        let doubt = self.doubt_shape(command, *line)?;
        let outcome = self.dispatch(command)?;
        self.notes.extend(doubt);
        if !matches!(command, Command::System(_)) {
            self.note_symbols(symbols);
        }
        if self.committed && !matches!(command, Command::Reset) {
            self.state.journal.record(&format!("{text}{}", self.implied), self.result.take());
        }
        Ok(outcome)
    }

    /// The point after which a command neither fails nor stops, and so may change the state.
    fn commit(&mut self) {
        self.grammar.budget = Budget::default();
        self.committed = true;
        self.changes += 1;
    }

    pub fn current(&self) -> Result<Term, Error> {
        self.state.history.term().ok_or_else(no_term)
    }

    /// Remembers the present state, until [`release`](Self::release).
    pub fn checkpoint(&mut self) {
        self.checkpoints.push(self.state.clone());
    }

    /// Ends the last checkpoint, and returns to it if `restore` says so.
    pub fn release(&mut self, restore: bool) {
        if let Some(state) = self.checkpoints.pop().filter(|_| restore) {
            self.replace_state(state);
        }
    }
}

fn no_term() -> Error {
    Error::new("there is no current term yet; set one with `term T`")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::parse;

    #[test]
    fn a_search_that_is_stopped_while_it_is_listed_changes_nothing() {
        let mut session = Session::default();
        for text in ["term f(a, a)", "find a"] {
            session
                .attempt(|session| session.execute(&parse(text, &|_| None)?, &text.into()))
                .unwrap();
        }
        let pattern = |session: &Session| session.state.last.as_ref().and_then(|last| last.pattern);
        let (before, text) = (pattern(&session), "find fresh");
        let stopped = session.attempt::<()>(|session| {
            session.execute(&parse(text, &|_| None)?, &text.into())?;
            Stop::Interrupted.raise()
        });
        assert!(stopped.is_err() && before.is_some());
        assert_eq!((pattern(&session), session.state.matches), (before, Some(2u8.into())));
    }
}
