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
mod table;

pub use self::files::import;
pub use self::inspect::print;
pub use self::table::{COMMANDS, Entry, TOPICS, entry};
use super::hints::note_new_symbols;
use super::outcome::{Direction, Outcome};
use super::transaction::Transaction;
use crate::syntax::{Command, Error, Name, Statement};

/// Carries out the command of a statement, and enters it in the journal if it has changed the state.
pub fn execute(
    transaction: &mut Transaction,
    command: Command,
    statement: &Statement,
) -> Result<Outcome, Error> {
    let known = transaction.state.signature.functions().len();
    transaction.begin_entry(statement);
    let outcome = dispatch(transaction, command)?;
    // A `system` block declares its symbols on purpose, and a new journal does not start with `reset`.
    if !matches!(outcome, Outcome::Imported { .. }) {
        note_new_symbols(&transaction.state, known, &mut transaction.notes);
    }
    if !matches!(outcome, Outcome::Reset) {
        transaction.end_entry(statement);
    }
    Ok(outcome)
}

fn dispatch(transaction: &mut Transaction, command: Command) -> Result<Outcome, Error> {
    match command {
        Command::Vars(names) => define::vars(transaction, &names),
        Command::Let(name, index, value) => define::name_value(transaction, &name, index, &value),
        Command::Number(name, value) => notation::number(transaction, name, value),
        Command::Infix(fixity, names) => notation::infix(transaction, fixity, &names),
        Command::Numerals(names) => notation::numerals(transaction, names),
        Command::Lists(names) => notation::lists(transaction, names),
        Command::Eval(term) => rewrite::eval(transaction, &term),
        Command::Rule(rule) => define::rule(transaction, &rule),
        Command::Drop(name) => define::drop(transaction, &name),
        Command::System(parts) => define::system(transaction, &parts),
        Command::Term(term) => define::term(transaction, &term),
        Command::Match(pattern, at) => matching::match_at(transaction, &pattern, at),
        Command::Find(pattern, limit) => matching::find(transaction, &pattern, limit),
        Command::Redexes(limit, by) => matching::redexes(transaction, limit, by),
        Command::Equal(left, right) => matching::equal(transaction, &[left, right]),
        Command::Expect(expectation) => inspect::expect(transaction, &expectation),
        Command::Step(options) => rewrite::step(transaction, &options),
        Command::Pick(number, by) => rewrite::pick(transaction, &number, by),
        Command::Normalize(strategy, by) => rewrite::normalize(transaction, strategy, &by),
        Command::Profile(strategy, by) => explore::profile(transaction, strategy, &by),
        Command::Group(name, members) => define::group(transaction, &name, &members),
        Command::Why(rule, at) => explore::why(transaction, &rule, at),
        Command::Graph(reach) => explore::graph(transaction, &reach),
        Command::Join(terms, reach) => explore::join(transaction, &terms, &reach),
        Command::Search(goal, reach) => explore::search(transaction, &goal, &reach),
        Command::Unify(terms) => reason::unify(transaction, &terms),
        Command::Critical(limit) => reason::critical(transaction, limit),
        Command::Order(order) => reason::order(transaction, order),
        Command::Terminating => reason::terminating(transaction),
        Command::Confluent => reason::confluent(transaction),
        Command::Complete(rounds) => reason::complete(transaction, rounds),
        Command::Compress => rewrite::compress(transaction),
        Command::Undo(count) => history::travel(transaction, count, Direction::Back),
        Command::Redo(count) => history::travel(transaction, count, Direction::Forward),
        Command::Goto(state) => history::goto(transaction, &state),
        Command::History { all } => history::history(transaction, all),
        Command::Size(term) => inspect::subject(transaction, term).map(Outcome::Size),
        Command::Show { term, at, tree } => inspect::show(transaction, term, at, tree),
        Command::Print(term) => inspect::print(transaction, term, true),
        Command::Grammar(term) => inspect::subject(transaction, term).map(Outcome::Grammar),
        Command::Rules => Ok(Outcome::Rules),
        Command::Explain => inspect::explain(transaction),
        Command::Help(topic) => help(topic),
        Command::Strategy(strategy) => rewrite::strategy(transaction, strategy),
        Command::Set(setting) => shell::set(transaction, setting),
        Command::Reset => shell::reset(transaction),
        Command::Request(_) => Err(Error::new("this command needs a script runner")),
    }
}

fn help(topic: Option<Name>) -> Result<Outcome, Error> {
    let names = COMMANDS.iter().map(|entry| entry.name).chain(TOPICS.iter().map(|&(name, _)| name));
    match topic {
        Some(Name { value, span })
            if entry(&value).is_none() && !names.clone().any(|name| name == value) =>
        {
            Err(Error::at(&span, format!("there is no help on `{value}`")).suggest(&value, names))
        }
        _ => Ok(Outcome::Help(topic)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::session::Session;
    use crate::stg::Stop;
    use crate::syntax::parse;

    #[test]
    fn a_search_that_is_stopped_while_it_is_listed_changes_nothing() {
        let mut session = Session::default();
        let run = |transaction: &mut Transaction, text: &str| {
            execute(transaction, parse(text, &|_| None)?, &text.into())
        };
        for text in ["term f(a, a)", "find a"] {
            session.transact(|transaction| run(transaction, text)).unwrap();
        }
        let pattern =
            |session: &Session| session.state().last.as_ref().and_then(|last| last.get().pattern);
        let before = pattern(&session);
        let stopped = session.transact::<()>(|transaction| {
            run(transaction, "find fresh")?;
            Stop::Interrupted.raise()
        });
        assert!(stopped.is_err() && before.is_some());
        assert_eq!((pattern(&session), &session.state().matches), (before, &Some(2u8.into())));
    }
}
