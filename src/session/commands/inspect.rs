//! The commands that show and check.

use dashu_int::UBig;

use super::matching::{compare, list};
use crate::rules::{Relation, Selection};
use crate::session::expression::index_at;
use crate::session::outcome::{Explanation, Matching, Outcome};
use crate::session::transaction::Transaction;
use crate::stg::{Id, Position, Term};
use crate::submatch::{Class, Index, Pattern, Strategy};
use crate::syntax::{
    Cause, Comparison, Error, Expectation, Expression, Spanned, position_text, rough_number,
    short_number,
};

/// The number of families of matches that `explain` lists.
const EXPLAINED_FAMILIES: usize = 3;
/// `print` refuses a term of this many nodes.
const UNPRINTABLE: u32 = 100_000_000;

pub fn expect(transaction: &mut Transaction, expectation: &Expectation) -> Result<Outcome, Error> {
    let (noun, wanted, found) = match expectation {
        Expectation::Terms(claim) => return expect_terms(transaction, claim),
        Expectation::Normal => return expect_normal(transaction),
        Expectation::Matches(wanted) => {
            let none = || Error::new("there has been no `find` or `redexes` yet");
            ("matches", wanted, transaction.state.matches.clone().ok_or_else(none)?)
        }
        Expectation::Steps(wanted) => {
            let none = || Error::new("there has been no `step` or `normalize` yet");
            ("steps", wanted, transaction.state.steps.clone().ok_or_else(none)?)
        }
        Expectation::Nodes(wanted) => {
            ("nodes", wanted, transaction.grammar.size(transaction.state.current()?))
        }
    };
    if *wanted != found {
        let (wanted, found) = (short_number(wanted), short_number(&found));
        return Err(Error::new(format!("expected {wanted} {noun}, but found {found}")));
    }
    Ok(Outcome::Expected)
}

fn expect_terms(transaction: &mut Transaction, claim: &Comparison) -> Result<Outcome, Error> {
    let (are_equal, sides) = compare(transaction, &claim.left, &claim.right)?;
    let cause = match (are_equal, claim.relation == Relation::Equal) {
        (true, false) => Cause::UnexpectedlyEqual(sides[0]),
        (false, true) => Cause::UnexpectedlyDifferent(sides),
        _ => return Ok(Outcome::Expected),
    };
    Err(Error::at(&(claim.left.span.start..claim.right.span.end), cause))
}

fn expect_normal(transaction: &mut Transaction) -> Result<Outcome, Error> {
    let term = transaction.state.current()?;
    let redex = transaction.with_rewriter(&Selection::ALL, |grammar, rewriter| {
        rewriter.first_redex(grammar, term, Strategy::OUTERMOST)
    })?;
    let Some(redex) = redex else { return Ok(Outcome::Expected) };
    let rule = transaction.state.rules.get(redex.number).name;
    let position = position_text(&transaction.grammar.position_of(term, &redex.index));
    Err(Error::new(format!("expected a normal form, but `{rule}` applies at {position}")))
}

/// The term or context that a command names, or else the current term.
pub fn subject(transaction: &mut Transaction, text: Option<Expression>) -> Result<Id, Error> {
    match text {
        Some(text) => Ok(transaction.evaluator(None).value(&text)?.id),
        None => transaction.state.current().map(Id::from),
    }
}

pub fn show(
    transaction: &mut Transaction,
    text: Option<Expression>,
    at: Option<Spanned<Position>>,
    tree: bool,
) -> Result<Outcome, Error> {
    let mut id = subject(transaction, text)?;
    if let Some(at) = &at {
        if transaction.grammar.is_context(id) {
            return Err(Error::at(&at.span, "positions are for terms, and this is a context"));
        }
        let index = index_at(transaction.grammar, Term(id), Some(at))?;
        id = transaction.grammar.subterm(Term(id), &index).0;
    }
    Ok(Outcome::Show { id, tree })
}

/// Odd names stand between bars if they are `quoted`.
pub fn print(
    transaction: &mut Transaction,
    text: Option<Expression>,
    quoted: bool,
) -> Result<Outcome, Error> {
    let id = subject(transaction, text)?;
    let nodes = transaction.grammar.size(id);
    if nodes >= UBig::from(UNPRINTABLE) {
        return Err(Error::new(format!(
            "this term has {} nodes, and `print` refuses 10^8 or more; `show` is short at any size",
            rough_number(&nodes)
        )));
    }
    Ok(Outcome::Print { id, quoted })
}

/// Searches again with empty tables, so that the account does not depend on earlier commands.
pub fn explain(transaction: &mut Transaction) -> Result<Outcome, Error> {
    let none = || Error::new("there is nothing to explain yet: `find` or `step` first");
    let (last, grammar) =
        (transaction.state.last.as_ref().ok_or_else(none)?.get(), &mut *transaction.grammar);
    let matching = last.pattern.map(|pattern| {
        let compiled = Pattern::new(grammar, pattern);
        let mut index = Index::of(grammar, compiled);
        let (count, trace) = (index.count(grammar, last.term), index.trace().clone());
        let families = list(grammar, &mut index, last.term, EXPLAINED_FAMILIES, true);
        Matching { pattern, class: Class::of(grammar, pattern), count, trace, families }
    });
    Ok(Outcome::Explained(Box::new(Explanation { last, matching })))
}
