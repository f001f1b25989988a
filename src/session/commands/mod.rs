//! The commands, in a file for each group that `help` shows.

mod define;
mod explore;
mod files;
mod history;
mod inspect;
mod matching;
mod notation;
mod reason;
mod rewrite;
mod shell;

use super::{Direction, Outcome, Session};
use crate::syntax::{Command, Error};

impl Session {
    pub(super) fn dispatch(&mut self, command: &Command) -> Result<Outcome, Error> {
        match command {
            Command::Vars(names) => Ok(self.declare(names)),
            Command::Let(name, index, value) => self.define(name, index.as_ref(), value),
            Command::Number(name, value) => Ok(self.number(name, value)),
            Command::Infix(fixity, names) => self.infix(*fixity, names),
            Command::Numerals(names) => self.numerals(names.as_ref()),
            Command::Lists(names) => self.lists(names.as_ref()),
            Command::Eval(term) => self.eval(term),
            Command::Rule(rule) => self.add_rule(rule),
            Command::Drop(name) => self.drop_rule(name),
            Command::System(parts) => self.add_system(parts),
            Command::Term(term) => self.start(term),
            Command::Match(pattern, at) => self.match_at(pattern, at.as_ref()),
            Command::Find(pattern, limit) => self.find(pattern, limit.as_ref()),
            Command::Redexes(limit, by) => self.redexes(limit.as_ref(), by),
            Command::Equal(left, right) => {
                self.compare(left, right).map(|(equal, _)| Outcome::Equal(equal))
            }
            Command::Expect(expectation) => self.expect(expectation),
            Command::Step(options) => self.step(options),
            Command::Pick(number, by) => self.pick(number, by),
            Command::Normalize(strategy, by) => self.normalize(*strategy, by),
            Command::Profile(strategy, by) => self.profile(*strategy, by),
            Command::Group(name, members) => self.group(name, members),
            Command::Why(rule, at) => self.why(rule, at.as_ref()),
            Command::Graph(reach) => self.graph(reach),
            Command::Join(terms, reach) => self.join(terms, reach),
            Command::Search(goal, reach) => self.search(goal, reach),
            Command::Unify(terms) => self.unify(terms),
            Command::Critical(limit) => Ok(self.critical(limit.as_ref())),
            Command::Order(order) => self.choose_order(order.as_ref()),
            Command::Terminating => self.terminating(),
            Command::Confluent => self.confluent(),
            Command::Complete(rounds) => self.complete(rounds.as_ref()),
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
}
