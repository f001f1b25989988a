//! Commands that ask and change nothing.

use dashu_int::UBig;

use super::evaluate::index_in;
use super::state::Last;
use super::{Explanation, Found, Match, Matching, Outcome, Session};
use crate::rewrite::{Redex, Rewriter, Strategy};
use crate::stg::{Grammar, Id, Position, Term};
use crate::submatch::{Class, Cursor, Family, Index, Pattern};
use crate::syntax::{
    Error, Expectation, Expression, Spanned, Token, position_text, rough_number, short_number,
};

const DEFAULT_LIMIT: usize = 10;
/// Fewer evenly spaced matches than this are listed one by one.
const SMALLEST_FAMILY: u8 = 4;
/// The families that `explain` lists.
const EXPLAINED_FAMILIES: usize = 3;
/// `print` refuses a term of this many nodes.
const UNPRINTABLE: u32 = 100_000_000;

fn limit_of(limit: Option<&UBig>) -> usize {
    limit.map_or(DEFAULT_LIMIT, |limit| limit.try_into().unwrap_or(usize::MAX))
}

fn match_of(grammar: &mut Grammar, pattern: &Pattern, term: Term, index: UBig) -> Option<Match> {
    let subterm = grammar.subterm(term, &index);
    let substitution = pattern.substitution(&pattern.bindings(grammar, subterm)?);
    Some(Match { target: term, pattern: pattern.term, rule: None, index, substitution })
}

pub(super) fn redex_of(rewriter: &Rewriter, target: Term, redex: &Redex) -> Match {
    let rule = rewriter.rule(redex);
    Match {
        target,
        pattern: rule.left,
        rule: Some(rule.name.clone()),
        index: redex.index.clone(),
        substitution: rewriter.substitution(redex),
    }
}

/// The first matches of an index's only pattern; if `grouped`, a whole family counts as one.
fn list(
    grammar: &mut Grammar,
    index: &mut Index,
    term: Term,
    limit: usize,
    grouped: bool,
) -> Vec<(Match, Option<Family>)> {
    let (mut cursor, mut listed) = (Cursor::new(term), Vec::new());
    while listed.len() < limit
        && let Some(place) = cursor.next(grammar, index)
    {
        let family = grouped.then(|| cursor.take_family(grammar, index, SMALLEST_FAMILY)).flatten();
        listed
            .extend(match_of(grammar, index.pattern(0), term, place).map(|found| (found, family)));
    }
    listed
}

fn search(grammar: &mut Grammar, index: &mut Index, term: Term, limit: usize) -> Found {
    let count = index.count(grammar, term);
    let matches =
        list(grammar, index, term, limit, false).into_iter().map(|found| found.0).collect();
    let lines = if count > UBig::from(limit) { limit } else { 0 };
    let families = list(grammar, index, term, lines, true);
    Found { count, class: Some(Class::of(grammar, index.pattern(0).term)), matches, families }
}

impl Session {
    /// The rule that a text names, if it is one name. A rule goes before a term of the same name.
    fn named_rule(&self, text: &Expression) -> Option<usize> {
        match &text.value[..] {
            [Spanned { value: Token::Name(name), .. }] => self.state.rules.number(name),
            _ => None,
        }
    }

    pub(super) fn pattern(&mut self, text: &Expression) -> Result<Pattern, Error> {
        let term = self.evaluator(None).term(text)?;
        self.warn_of_constants(&[text]);
        Ok(Pattern::new(&mut self.grammar, term))
    }

    pub(super) fn match_at(
        &mut self,
        text: &Expression,
        at: Option<&Spanned<Position>>,
    ) -> Result<Outcome, Error> {
        let term = self.current()?;
        let index = at.map(|at| index_in(&mut self.grammar, term, &at.value, &at.span));
        let index = index.transpose()?.unwrap_or_default();
        let Some(rule) = self.named_rule(text) else {
            let pattern = self.pattern(text)?;
            return Ok(Outcome::Matched(match_of(&mut self.grammar, &pattern, term, index)));
        };
        Ok(Outcome::Matched(self.with_rewriter(Some(rule), |Self { grammar, .. }, rewriter| {
            let redex = rewriter.redex_at(grammar, term, index)?;
            Some(redex_of(rewriter, term, &redex))
        })))
    }

    pub(super) fn find(
        &mut self,
        text: &Expression,
        limit: Option<&UBig>,
    ) -> Result<Outcome, Error> {
        let (term, limit) = (self.current()?, limit_of(limit));
        let (pattern, found) = match self.named_rule(text) {
            Some(rule) => self.with_rewriter(Some(rule), |Self { grammar, .. }, rewriter| {
                let index = &mut rewriter.matches;
                (index.pattern(0).term, search(grammar, index, term, limit))
            }),
            None => {
                let pattern = self.pattern(text)?;
                let (grammar, pattern_term) = (&mut self.grammar, pattern.term);
                let mut index = Index::of(grammar, pattern);
                (pattern_term, search(grammar, &mut index, term, limit))
            }
        };
        Ok(self.remember(found, term, Some(pattern)))
    }

    pub(super) fn redexes(&mut self, limit: Option<&UBig>) -> Result<Outcome, Error> {
        let (term, limit) = (self.current()?, limit_of(limit));
        let found = self.with_rewriter(None, |Self { grammar, .. }, rewriter| {
            let count = rewriter.matches.count(grammar, term);
            let (mut cursor, mut matches) = (Cursor::new(term), Vec::new());
            while matches.len() < limit
                && let Some(index) = cursor.next(grammar, &mut rewriter.matches)
            {
                let here = rewriter.redexes_at(grammar, term, &index);
                let here = here.iter().take(limit - matches.len());
                matches.extend(here.map(|redex| redex_of(rewriter, term, redex)));
            }
            Found { count, class: None, matches, families: Vec::new() }
        });
        let pattern = found.matches.first().map(|first| first.pattern);
        Ok(self.remember(found, term, pattern))
    }

    fn remember(&mut self, found: Found, term: Term, pattern: Option<Term>) -> Outcome {
        let last = pattern.map(|_| Last { term, pattern, state: None });
        self.answer = Some((found.count.clone(), last));
        Outcome::Found(found)
    }

    pub(super) fn compare(
        &mut self,
        left: &Expression,
        right: &Expression,
    ) -> Result<(bool, [Id; 2]), Error> {
        let mut evaluator = self.evaluator(None);
        let sides = [evaluator.value(left)?, evaluator.value(right)?];
        if self.grammar.is_context(sides[0]) != self.grammar.is_context(sides[1]) {
            let span = left.span.start..right.span.end;
            return Err(Error::at(&span, "a term cannot be compared with a context"));
        }
        Ok((self.grammar.equal(sides[0], sides[1]), sides))
    }

    pub(super) fn expect(&mut self, expectation: &Expectation) -> Result<Outcome, Error> {
        let (noun, wanted, found) = match expectation {
            Expectation::Terms(claim) => {
                let (equal, sides) = self.compare(&claim.left, &claim.right)?;
                let span = claim.left.span.start..claim.right.span.end;
                let unexpected = Outcome::Unexpected { sides, equal, span };
                return Ok(if equal == claim.equal { Outcome::Expected } else { unexpected });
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
        self.with_rewriter(None, |Self { grammar, .. }, rewriter| {
            let Some(redex) = rewriter.first_redex(grammar, term, Strategy::Outermost) else {
                return Ok(Outcome::Expected);
            };
            let rule = &rewriter.rule(&redex).name;
            let position = position_text(&grammar.position_of(term, &redex.index));
            Err(Error::new(format!("expected a normal form, but `{rule}` applies at {position}")))
        })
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
