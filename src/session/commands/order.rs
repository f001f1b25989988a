//! `order` and `compare`, and the order that the other commands use.

use rustc_hash::FxHashSet;

use crate::reason::{Comparison, Kind, Order};
use crate::session::order::{check, resolve, uninterpreted, unknown_names};
use crate::session::outcome::{Note, Outcome};
use crate::session::state::State;
use crate::session::transaction::Transaction;
use crate::stg::{Id, SECOND, Term};
use crate::syntax::{Error, Expression, OrderChoice, OrderText, rule_list};

pub(super) fn given_order(state: &State) -> Result<Option<Order>, Error> {
    let order = state.order.as_ref().map(|text| resolve(&state.signature, text));
    order.transpose().map_err(|(_, cause)| Error::new(cause))
}

/// The order that is given, or else that which a search tries first.
pub(super) fn likely_order(state: &State) -> Result<Option<Order>, Error> {
    let last = || resolve(&state.signature, state.likely_order.as_ref()?).ok();
    Ok(given_order(state)?.or_else(last))
}

/// Warns of the symbols in some terms to which the given order gives no polynomial.
pub(super) fn note_default_polynomials(
    transaction: &mut Transaction,
    terms: impl IntoIterator<Item = Term>,
) {
    let (grammar, state) = (&mut *transaction.grammar, &*transaction.state);
    let Some(OrderText::Poly { definitions, .. }) = &state.order else { return };
    let reached = grammar.reachable(&Vec::from_iter(terms.into_iter().map(Id::from)));
    let used = FxHashSet::from_iter(reached.into_iter().map(|id| grammar.head(id)));
    let symbols = state.signature.functions().filter(|symbol| used.contains(symbol));
    let symbols = uninterpreted(&state.signature, definitions, symbols);
    let names = Vec::from_iter(symbols.iter().map(|&symbol| state.signature.name(symbol).into()));
    if !names.is_empty() {
        transaction.notes.push(Note::Warning(format!(
            "no polynomial was given for {}; such a symbol adds 1 to the sum of its arguments",
            rule_list(&names)
        )));
    }
}

pub fn order(transaction: &mut Transaction, choice: OrderChoice) -> Result<Outcome, Error> {
    match choice {
        OrderChoice::Keep => {}
        OrderChoice::Search => transaction.commit().1.order = None,
        OrderChoice::Given(text) => {
            check(transaction.grammar, &text)?;
            let signature = &transaction.state.signature;
            match resolve(signature, &text) {
                Ok(_) => {}
                // An exported order may have been given before the symbols that it does not fit.
                Err((_, cause)) if transaction.replaying.0.is_some() => {
                    transaction.notes.push(Note::Warning(cause));
                    transaction.commit().1.order = Some(text);
                    return Ok(Outcome::Declared);
                }
                Err((name, cause)) => return Err(Error::at(&name.span, cause)),
            }
            for name in unknown_names(signature, &text) {
                transaction.notes.push(Note::Warning(format!("there is no symbol `{name}` yet")));
            }
            transaction.commit().1.order = Some(text);
            let rules = transaction.state.rules.with_equations();
            note_default_polynomials(transaction, rules.iter().flat_map(|rule| rule.terms()));
        }
    }
    given_order(&transaction.state).map(Outcome::Order)
}

pub fn compare(
    transaction: &mut Transaction,
    [left, right]: &[Expression; 2],
) -> Result<Outcome, Error> {
    let mut evaluator = transaction.evaluator(None);
    let terms = [evaluator.term(left)?, evaluator.term(right)?];
    let order = likely_order(&transaction.state)?.ok_or_else(|| {
        Error::new("there is no order to compare in; give one first, such as `order lpo f > g`")
    })?;
    let comparison =
        transaction.grammar.within(2 * SECOND, |grammar| order.compare(grammar, terms));
    let comparison = comparison.map_err(|_| {
        Error::new(match order.kind {
            Kind::Poly(_) => "the polynomials of these terms are too large to work out",
            _ => "these terms differ at too many levels to be compared in this order",
        })
    })?;
    note_default_polynomials(transaction, terms);
    if matches!(&comparison, Comparison::Incomparable(both) if both.iter().any(|own| own.is_undecided()))
    {
        let doubt =
            "one polynomial may yet be the greater one: that could be neither shown nor refuted";
        transaction.notes.push(Note::Doubt(doubt.into()));
    }
    Ok(Outcome::Compared(order, comparison))
}
