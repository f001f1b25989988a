//! The commands that reason about terms with variables, and about the rules as a whole.

use std::ops::Range;
use std::rc::Rc;

use dashu_int::UBig;
use rustc_hash::FxHashSet;

use super::matching::limit_of;
use super::order::{given_order, likely_order, note_default_polynomials};
use crate::reason::{self, Confluence, Counterexample, Ending};
use crate::rules::unify::{self, rename};
use crate::rules::{Role, Rule, RuleSet, Selection};
use crate::session::caveats::{self, SKIPPED, skipped_rules};
use crate::session::order::order_text;
use crate::session::outcome::{Critical, Outcome};
use crate::session::results::stored_or;
use crate::session::state::Meaning;
use crate::session::transaction::{ReadOnly, Transaction};
use crate::stg::{Symbol, Term};
use crate::syntax::{Error, Expression};

/// Gives the variables of a result names that mean nothing else.
pub(super) fn with_names<const N: usize>(
    transaction: &mut Transaction,
    terms: [Term; N],
) -> [Term; N] {
    let mut numbers = 0..usize::MAX;
    rename(transaction.grammar, terms, |_| next_variable(&mut transaction.state, &mut numbers))
}

/// The next of the variables x, y, z, u, v, w, x1, … whose name means nothing else.
pub(super) fn next_variable(state: &mut ReadOnly, numbers: &mut Range<usize>) -> Symbol {
    loop {
        let number = numbers.next().unwrap_or_default();
        let letter = ["x", "y", "z", "u", "v", "w"][number % 6];
        let name = if number < 6 { letter.into() } else { format!("{letter}{}", number / 6) };
        match state.names.meaning(&name) {
            Some(Meaning::Variable(variable)) => break variable,
            None if state.signature.lookup(&name).is_none() => {
                break state.signature_mut().variable(&name);
            }
            _ => {}
        }
    }
}

pub fn unify(
    transaction: &mut Transaction,
    [left, right]: &[Expression; 2],
) -> Result<Outcome, Error> {
    let mut evaluator = transaction.evaluator(None);
    let terms = [evaluator.term(left)?, evaluator.term(right)?];
    Ok(Outcome::Unified(unify::unify(transaction.grammar, terms)))
}

/// All rules, with a warning if there are equations too.
pub(super) fn rules_alone(transaction: &mut Transaction) -> Rc<RuleSet> {
    transaction
        .notes
        .extend(caveats::without_equations(&transaction.state, "this answer is about"));
    transaction.rules(&Selection::ALL)
}

pub fn critical(transaction: &mut Transaction, limit: Option<UBig>) -> Result<Outcome, Error> {
    let rules = rules_alone(transaction);
    let (overlaps, mut pairs) = reason::overlaps(transaction.grammar, &rules, limit_of(limit));
    let mut joinable = reason::joinable(transaction.grammar, &rules, &pairs);
    if let Some(warning) = skipped_rules(&transaction.state) {
        // A skipped rule may join what the others cannot.
        joinable.iter_mut().for_each(|answer| *answer = answer.filter(|&is_joined| is_joined));
        transaction.notes.push(warning);
    }
    for pair in &mut pairs {
        [pair.peak, pair.sides[0], pair.sides[1]] =
            with_names(transaction, [pair.peak, pair.sides[0], pair.sides[1]]);
    }
    let count = overlaps.iter().map(|(_, found)| &found.count).sum();
    let pairs = pairs.into_iter().zip(joinable).collect();
    Ok(Outcome::Critical(Critical { count, overlaps, pairs }))
}

pub fn confluent(transaction: &mut Transaction) -> Result<Outcome, Error> {
    let rules = rules_alone(transaction);
    if skipped_rules(&transaction.state).is_some() {
        return Ok(Outcome::Confluent(Err(SKIPPED)));
    } else if rules.is_conditional() {
        return Ok(Outcome::Confluent(Err("no criterion covers conditional rules")));
    }
    let order = likely_order(&transaction.state)?;
    let mut answer = reason::confluence(transaction.grammar, &rules, order.as_ref());
    match &mut answer {
        Confluence::No(Counterexample { peak, sides: [left, right], .. }) => {
            [*peak, *left, *right] = with_names(transaction, [*peak, *left, *right]);
        }
        Confluence::Yes { derived, .. } => {
            derived.iter_mut().for_each(|sides| *sides = with_names(transaction, *sides));
        }
        Confluence::Unknown => {}
    }
    transaction.notes.extend(caveats::about_confluence(&transaction.state));
    Ok(Outcome::Confluent(Ok(answer)))
}

pub fn complete(transaction: &mut Transaction, rounds: Option<UBig>) -> Result<Outcome, Error> {
    let rules = RuleSet::new(transaction.grammar, transaction.state.rules.with_equations());
    if let Some(Rule { name, .. }) = rules.iter().find(|rule| rule.is_conditional()) {
        return Err(Error::new(format!("the rule `{name}` has a condition, so it is no equation")));
    }
    transaction.notes.extend(skipped_rules(&transaction.state));
    let order = given_order(&transaction.state)?;
    note_default_polynomials(transaction, rules.iter().flat_map(Rule::terms));
    let rounds = rounds.map(|rounds| u64::try_from(rounds).unwrap_or(u64::MAX));
    let (completion, text) = stored_or(
        transaction,
        |_| true,
        |transaction| {
            let mut completion =
                reason::complete(transaction.grammar, &rules, order.as_ref(), rounds);
            completion.equations_mut().for_each(|sides| *sides = with_names(transaction, *sides));
            let text = order_text(&transaction.state.signature, &completion.order);
            Ok((completion, text))
        },
    )?;
    if matches!(completion.ending, Ending::Completed) {
        replace_rules(transaction, &rules, &completion.rules);
        transaction.commit().1.likely_order = Some(text);
    }
    Ok(Outcome::Completed { completion, shown: rounds.is_some() })
}

/// Commits to the `new` rules in place of the `old` rules and equations. A rule that stays keeps its
/// name and place, and so does an equation that has become a rule.
fn replace_rules(transaction: &mut Transaction, old: &[Rule], new: &[[Term; 2]]) {
    let mut value = |sides| {
        rename(transaction.grammar, sides, Symbol::variable)
            .map(|side| transaction.grammar.fingerprint(side))
    };
    let mut missing: FxHashSet<_> = new.iter().map(|&sides| value(sides)).collect();
    let (mut oriented, mut dropped) = (Vec::new(), Vec::new());
    for rule in old {
        let ways = [[rule.left, rule.right], [rule.right, rule.left]];
        let ways = &ways[..if rule.role == Role::Equation { 2 } else { 1 }];
        match ways.iter().find(|&&sides| missing.remove(&value(sides))) {
            Some(_) if rule.role == Role::Rule => {}
            Some(&[left, right]) => {
                oriented.push(Rule { name: rule.name.clone(), ..Rule::new(left, right) })
            }
            None => dropped.push(&rule.name),
        }
    }
    let added = new.iter().filter(|&&sides| missing.contains(&value(sides)));
    oriented.extend(added.map(|&[left, right]| Rule::new(left, right)));
    let (grammar, state) = transaction.commit();
    oriented.into_iter().for_each(|rule| _ = state.add_rule(grammar, rule));
    dropped.into_iter().for_each(|name| state.remove_rule(grammar, name));
}
