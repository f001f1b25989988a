//! A session: names, rules and a derivation over one grammar. It turns a command into an
//! [`Outcome`], and neither prints nor touches a file.

mod define;
mod derive;
mod evaluate;
mod history;
mod journal;
mod names;
mod outcome;
mod query;
mod rules;
mod run;
mod settings;
mod state;
mod steps;
mod store;
mod travel;

use std::sync::Arc;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

pub use self::history::{History, Origin};
pub use self::journal::{FORMAT, HEADER, format_of};
pub use self::names::Meaning;
pub use self::outcome::*;
pub use self::settings::{Limits, parse_memory, parse_seconds};
use self::state::Last;
pub use self::state::State;
use self::store::Store;
use crate::rewrite::Rewriter;
use crate::stg::{Budget, Grammar, Monitor, Stop, Term};
use crate::syntax::{Command, Error};

#[derive(Default)]
pub struct Session {
    pub grammar: Grammar,
    pub state: State,
    pub limits: Limits,
    pub monitor: Arc<Monitor>,
    /// States to return to if a script fails, outermost first.
    checkpoints: Vec<State>,
    store: Store,
    /// Rewriters, whose tables outlive a command: for all rules, and for single ones by number.
    rewriters: FxHashMap<Option<usize>, Rewriter>,
    /// What the running command has to add to its outcome.
    pub notes: Vec<Note>,
    /// Whether the running command has begun to change the state.
    committed: bool,
    /// The count and subject of the running search. Listing its matches can still be stopped, so
    /// they join the state only when the command has ended.
    answer: Option<(UBig, Option<Last>)>,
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
        if self.is_crowded() {
            self.collect(&mut |_| {});
        }
        let symbols = self.state.signature.functions().len();
        self.committed = false;
        self.notes.clear();
        self.grammar.budget =
            Budget::start(self.monitor.clone(), self.limits.timeout, self.limits.memory);
        let result = Stop::catch(|| {
            self.grammar.budget.poll();
            work(self)
        })
        .unwrap_or_else(|stop| Err(stop.into()));
        self.grammar.budget = Budget::default();
        if let Some((count, last)) = self.answer.take().filter(|_| result.is_ok()) {
            (self.state.matches, self.state.last) = (Some(count), last);
        }
        match &result {
            _ if self.committed => {}
            Ok(_) => self.record_symbols(symbols),
            Err(error) => {
                self.state.signature.truncate(symbols);
                if let Some(Stop::Memory(_) | Stop::Full) = error.stop {
                    self.collect(&mut |_| {});
                    self.grammar.shrink();
                }
            }
        }
        result
    }

    /// Carries out a command, inside an [`attempt`](Self::attempt). `text` is how it was typed.
    pub fn execute(&mut self, command: &Command, text: &str) -> Result<Outcome, Error> {
        let symbols = self.state.signature.functions().len();
        let outcome = self.dispatch(command)?;
        if !matches!(command, Command::System(_)) {
            self.note_symbols(symbols);
        }
        if self.committed && !matches!(command, Command::Reset) {
            self.state.journal.record(text);
        }
        Ok(outcome)
    }

    fn dispatch(&mut self, command: &Command) -> Result<Outcome, Error> {
        match command {
            Command::Vars(names) => Ok(self.declare(names)),
            Command::Let(name, value) => self.define(name, value),
            Command::Rule(rule) => self.add_rule(rule),
            Command::Drop(name) => self.drop_rule(name),
            Command::System(parts) => self.add_system(parts),
            Command::Term(term) => self.start(term),
            Command::Match(pattern, at) => self.match_at(pattern, at.as_ref()),
            Command::Find(pattern, limit) => self.find(pattern, limit.as_ref()),
            Command::Redexes(limit) => self.redexes(limit.as_ref()),
            Command::Equal(left, right) => {
                self.compare(left, right).map(|(equal, _)| Outcome::Equal(equal))
            }
            Command::Expect(expectation) => self.expect(expectation),
            Command::Step(options) => self.step(options),
            Command::Pick(number) => self.pick(number),
            Command::Normalize(strategy) => self.normalize(*strategy),
            Command::Search(goal, depth) => self.search(goal, depth.as_ref()),
            Command::Compress => self.compress(),
            Command::Undo(count) => self.travel(count.as_ref(), Direction::Back),
            Command::Redo(count) => self.travel(count.as_ref(), Direction::Forward),
            Command::Goto(state) => self.goto(state),
            Command::History { all } => self.current().map(|_| Outcome::History { all: *all }),
            Command::Size(term) => self.value_or_current(term.as_ref()).map(Outcome::Size),
            Command::Show { term, at, tree } => self.show(term.as_ref(), at.as_ref(), *tree),
            Command::Print(term) => self.print(term.as_ref(), true),
            Command::Grammar(term) => self.value_or_current(term.as_ref()).map(Outcome::Grammar),
            Command::Rules => Ok(Outcome::Rules),
            Command::Explain => self.explain(),
            Command::Help(topic) => Ok(Outcome::Help(topic.clone())),
            Command::Strategy(strategy) => Ok(self.choose_strategy(*strategy)),
            Command::Set(setting) => self.set(setting.as_ref()),
            Command::Reset => Ok(self.reset()),
            Command::Request(_) => Err(Error::new("this command needs a script runner")),
        }
    }

    /// The point after which a command neither fails nor stops, and so may change the state.
    fn commit(&mut self) {
        self.grammar.budget = Budget::default();
        self.committed = true;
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

    fn reset(&mut self) -> Outcome {
        self.commit();
        self.replace_state(State::default());
        Outcome::Reset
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
            session.attempt(|session| session.execute(&parse(text)?, text)).unwrap();
        }
        let pattern = |session: &Session| session.state.last.as_ref().and_then(|last| last.pattern);
        let (before, text) = (pattern(&session), "find fresh");
        let stopped = session.attempt::<()>(|session| {
            session.execute(&parse(text)?, text)?;
            Stop::Interrupted.raise()
        });
        assert!(stopped.is_err() && before.is_some());
        assert_eq!((pattern(&session), session.state.matches), (before, Some(2u8.into())));
    }
}
