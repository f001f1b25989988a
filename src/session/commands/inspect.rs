//! The commands that show and check.

use dashu_int::UBig;

use super::matching::list;
use crate::rules::{Relation, Selection};
use crate::session::expression::index_in;
use crate::session::{Explanation, Matching, Outcome, Session};
use crate::stg::{Position, Term};
use crate::submatch::{Class, Index, Pattern, Strategy};
use crate::syntax::{
    Error, Expectation, Expression, Spanned, position_text, rough_number, short_number,
};

/// The families that `explain` lists.
const EXPLAINED_FAMILIES: usize = 3;
/// `print` refuses a term of this many nodes.
const UNPRINTABLE: u32 = 100_000_000;

impl Session {
    pub(super) fn expect(&mut self, expectation: &Expectation) -> Result<Outcome, Error> {
        let (noun, wanted, found) = match expectation {
            Expectation::Terms(claim) => {
                let (equal, sides) = self.compare(&claim.left, &claim.right)?;
                let span = claim.left.span.start..claim.right.span.end;
                let unexpected = Outcome::Unexpected { sides, equal, span };
                return Ok(if equal == (claim.relation == Relation::Equal) {
                    Outcome::Expected
                } else {
                    unexpected
                });
            }
            Expectation::Normal => return self.expect_normal(),
            Expectation::Matches(wanted) => {
                let none = || Error::new("there has been no `find` or `redexes` yet");
                ("matches", wanted, self.state.matches.clone().ok_or_else(none)?)
            }
            Expectation::Steps(wanted) => {
                let none = || Error::new("there has been no `step` or `normalize` yet");
                ("steps", wanted, self.state.steps.clone().ok_or_else(none)?)
            }
            Expectation::Nodes(wanted) => ("nodes", wanted, self.grammar.size(self.current()?)),
        };
        if *wanted != found {
            let (wanted, found) = (short_number(wanted), short_number(&found));
            return Err(Error::new(format!("expected {wanted} {noun}, but found {found}")));
        }
        Ok(Outcome::Expected)
    }

    fn expect_normal(&mut self) -> Result<Outcome, Error> {
        let term = self.current()?;
        self.with_rewriter(&Selection::ALL, |Self { grammar, .. }, rewriter| {
            let Some(redex) = rewriter.first_redex(grammar, term, Strategy::OUTERMOST)? else {
                return Ok(Ok(Outcome::Expected));
            };
            let rule = &rewriter.rule(&redex).name;
            let position = position_text(&grammar.position_of(term, &redex.index));
            Ok(Err(Error::new(format!(
                "expected a normal form, but `{rule}` applies at {position}"
            ))))
        })?
    }

    pub(super) fn show(
        &mut self,
        text: Option<&Expression>,
        at: Option<&Spanned<Position>>,
        tree: bool,
    ) -> Result<Outcome, Error> {
        let mut id = self.value_or_current(text)?;
        if let Some(at) = at {
            if self.grammar.is_context(id) {
                return Err(Error::at(&at.span, "positions are for terms, and this is a context"));
            }
            let index = index_in(&mut self.grammar, Term(id), &at.value, &at.span)?;
            id = self.grammar.subterm(Term(id), &index).0;
        }
        Ok(Outcome::Show { id, tree })
    }

    pub fn print(&mut self, text: Option<&Expression>, quoted: bool) -> Result<Outcome, Error> {
        let id = self.value_or_current(text)?;
        let nodes = self.grammar.size(id);
        if nodes >= UBig::from(UNPRINTABLE) {
            return Err(Error::new(format!(
                "this term has {} nodes, and `print` refuses 10^8 or more; `show` is short at any size",
                rough_number(&nodes)
            )));
        }
        Ok(Outcome::Print { id, quoted })
    }

    /// Searches again with empty tables, so that the account does not depend on earlier commands.
    pub(super) fn explain(&mut self) -> Result<Outcome, Error> {
        let none = || Error::new("there is nothing to explain yet: `find` or `step` first");
        let (last, grammar) = (self.state.last.clone().ok_or_else(none)?, &mut self.grammar);
        let matching = last.pattern.map(|pattern| {
            let compiled = Pattern::new(grammar, pattern);
            let mut index = Index::of(grammar, compiled);
            let (count, trace) = (index.count(grammar, last.term), index.trace().clone());
            let families = list(grammar, &mut index, last.term, EXPLAINED_FAMILIES, true);
            Matching { pattern, class: Class::of(grammar, pattern), count, trace, families }
        });
        Ok(Outcome::Explained(Box::new(Explanation { last, matching })))
    }
}
