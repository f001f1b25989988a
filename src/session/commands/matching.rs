//! The commands that match and compare.

use dashu_int::UBig;

use crate::rules::Selection;
use crate::session::expression::index_in;
use crate::session::outcome::redex_of;
use crate::session::state::{Answer, Last};
use crate::session::{Found, Match, Outcome, Session};
use crate::stg::{Grammar, Id, Position, Term};
use crate::submatch::{Class, Cursor, Family, Index, Pattern};
use crate::syntax::{Error, Expression, Name, Spanned};

const DEFAULT_LIMIT: usize = 10;
/// Fewer evenly spaced matches than this are listed one by one.
const SMALLEST_FAMILY: u8 = 4;

fn limit_of(limit: Option<&UBig>) -> usize {
    limit.map_or(DEFAULT_LIMIT, |limit| limit.try_into().unwrap_or(usize::MAX))
}

/// The match of an index's only pattern at a position.
fn match_of(grammar: &mut Grammar, matches: &mut Index, term: Term, index: UBig) -> Option<Match> {
    let subterm = grammar.subterm(term, &index);
    let ((_, bindings), pattern) = (matches.match_root(grammar, subterm)?, matches.pattern(0));
    Some(Match {
        target: term,
        pattern: pattern.term,
        rule: None,
        index,
        substitution: pattern.substitution(&bindings),
    })
}

/// The first matches of an index's only pattern; if `grouped`, a whole family counts as one.
pub(super) fn list(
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
        listed.extend(match_of(grammar, index, term, place).map(|found| (found, family)));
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
        self.state.rules.number(&text.as_name()?)
    }

    pub(super) fn pattern(&mut self, text: &Expression) -> Result<Pattern, Error> {
        let term = self.evaluator(None).pattern(text)?;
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
            let matches = &mut Index::of(&mut self.grammar, pattern);
            let found = match_of(&mut self.grammar, matches, term, index);
            if let Some(found) = &found {
                let matched = self.grammar.subterm(term, &found.index);
                self.note_prefix(text, found.pattern, matched);
            }
            return Ok(Outcome::Matched(found));
        };
        Ok(Outcome::Matched(self.with_rewriter(
            &Selection::one(rule),
            |Self { grammar, .. }, rewriter| {
                let redex = rewriter.redex_at(grammar, term, index)?;
                Ok(redex.map(|redex| redex_of(rewriter, term, &redex)))
            },
        )?))
    }

    pub(super) fn find(
        &mut self,
        text: &Expression,
        limit: Option<&UBig>,
    ) -> Result<Outcome, Error> {
        let (term, limit) = (self.current()?, limit_of(limit));
        let rule = self.named_rule(text);
        let (pattern, found) = match rule {
            Some(rule) => {
                self.with_rewriter(&Selection::one(rule), |Self { grammar, .. }, rewriter| {
                    rewriter
                        .matches
                        .ask(|index| (index.pattern(0).term, search(grammar, index, term, limit)))
                })?
            }
            None => {
                let pattern = self.pattern(text)?;
                let (grammar, pattern_term) = (&mut self.grammar, pattern.term);
                let mut index = Index::of(grammar, pattern);
                (pattern_term, search(grammar, &mut index, term, limit))
            }
        };
        let admitted = rule
            .filter(|&rule| self.state.rules.all()[rule].is_conditional())
            .map(|_| Some(found.count.clone()));
        Ok(self.remember(found, Some(Last { admitted, ..Last::new(term, Some(pattern), None) })))
    }

    pub(super) fn redexes(&mut self, limit: Option<&UBig>, by: &[Name]) -> Result<Outcome, Error> {
        let (term, limit) = (self.current()?, limit_of(limit));
        let found =
            self.with_rewriter(&self.state.rules.select(by)?, |Self { grammar, .. }, rewriter| {
                let count = rewriter.count(grammar, term)?;
                let redexes = rewriter.first_redexes(grammar, term, limit)?;
                let matches = redexes
                    .iter()
                    .take(limit)
                    .map(|redex| redex_of(rewriter, term, redex))
                    .collect();
                Ok(Found { count, class: None, matches, families: Vec::new() })
            })?;
        let last = found
            .matches
            .first()
            .map(|first| Last { by: by.to_vec(), ..self.last_of(first, None) });
        Ok(self.remember(found, last))
    }

    /// What `explain` needs to know of a redex.
    pub(super) fn last_of(&self, redex: &Match, state: Option<usize>) -> Last {
        let rule = redex.rule.as_ref().and_then(|name| self.state.rules.number(name));
        let admitted =
            rule.filter(|&rule| self.state.rules.all()[rule].is_conditional()).map(|_| None);
        Last { admitted, ..Last::new(redex.target, Some(redex.pattern), state) }
    }

    fn remember(&mut self, found: Found, last: Option<Last>) -> Outcome {
        self.answer = Some(Answer::Count(found.count.clone(), last));
        Outcome::Found(found)
    }

    pub(super) fn compare(
        &mut self,
        left: &Expression,
        right: &Expression,
    ) -> Result<(bool, [Id; 2]), Error> {
        let sides = self.evaluator(None).pair(left, right)?;
        Ok((self.grammar.certainly_equal(sides[0], sides[1]), sides))
    }
}
