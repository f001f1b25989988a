//! The term after so many leftmost innermost steps, without taking them.
//!
//! Counting can stop at any step. Lemmas cannot, but they tell what a part of the work costs, and so
//! the largest part that fits is found by bisection. Two kinds of parts come next in a derivation:
//! all steps inside a subterm around the next redex; and those of a recursion over the first
//! letters of an argument, if nothing that waits for it has been done early.
//!
//! Ten steps into `pair(len(short), len(long))`, where the first call takes four, finish that call,
//! since the whole pair does not fit; then follow the second down six letters.

use std::ops::RangeInclusive;
use std::rc::Rc;

use dashu_int::UBig;
use rustc_hash::FxHashSet;

use crate::normalize::counting::{Counter, Progress, Request, Start};
use crate::normalize::{Leaping, Normalizer, rewriter};
use crate::rules::{CallsIn, RuleSet};
use crate::step::Redex;
use crate::stg::{Allowance, Grammar, Stop, Symbol, Term, Ticks};
use crate::submatch::Strategy;

/// The work that lemmas get for one question, and for all of them together. They never get more in
/// all than single steps would take.
const QUESTION: Ticks = 1 << 22;
const QUESTIONS: Ticks = 1 << 25;
/// Fewer steps than this are taken one by one sooner than they are bisected.
const WORTH_BISECTING: u64 = 1 << 18;

/// The work that counting gets before its leaps have earned it more. It doubles whenever that is not
/// enough, up to the second.
const COUNTING: Ticks = 1 << 18;
const MOST_COUNTING: Ticks = 1 << 24;
/// An attempt counts as long after this many times that work.
const LONG_FACTOR: Ticks = 16;

/// Leaps along one derivation. It keeps the loops that it has proved from one leap to the next.
pub struct Leaper {
    leaping: Leaping,
    counter: Counter,
    /// The work that counting gets next.
    counting: Ticks,
}

impl Leaper {
    pub fn new(leaping: Leaping) -> Self {
        Self { leaping, counter: Counter::new(leaping.into()), counting: COUNTING }
    }

    /// A later term of the derivation, and the number of steps to it. That number is among those
    /// `wanted`, and as large as can be found. At least `spared` steps are left before the normal
    /// form. The rules must be the same each time.
    pub fn seek(
        &mut self,
        grammar: &mut Grammar,
        rules: &Rc<RuleSet>,
        term: Term,
        wanted: &RangeInclusive<UBig>,
        spared: usize,
    ) -> Option<(Term, UBig)> {
        let single_steps = u64::try_from(wanted.end()).unwrap_or(u64::MAX);
        // No way to leap may cost much more than the single steps that it spares.
        let work = self.counting.min(single_steps);
        let mut counted = self.count(grammar, rules, term, wanted.end(), work);
        // If the normal form comes first, counting is asked again for a term shortly before it.
        if let Some(normal) = counted.as_ref().filter(|counted| counted.is_normal) {
            if normal.reached.steps <= wanted.start() + spared {
                return None;
            }
            counted = self.count(grammar, rules, term, &(&normal.reached.steps - spared), work);
            return counted
                .map(|own| (own.reached.term, own.reached.steps))
                .filter(|own| wanted.contains(&own.1));
        }
        let (mut term, mut steps) =
            counted.map_or((term, UBig::ZERO), |own| (own.reached.term, own.reached.steps));
        let left = wanted.end() - &steps;
        if left >= WORTH_BISECTING.into() {
            self.counting = MOST_COUNTING.min(2 * self.counting);
            let more = (wanted.start().max(&steps) - &steps)..=left;
            let work = QUESTIONS.min(single_steps);
            if let Some(reached) = bisect(grammar, rules, self.leaping, term, &more, spared, work) {
                (term, steps) = (reached.0, steps + reached.1);
            }
        }
        wanted.contains(&steps).then_some((term, steps))
    }

    fn count(
        &mut self,
        grammar: &mut Grammar,
        rules: &Rc<RuleSet>,
        term: Term,
        steps: &UBig,
        work: Ticks,
    ) -> Option<Progress> {
        if !Counter::serves(rules) {
            return None;
        }
        let (most_steps, most_work) = (Some(steps.clone()), LONG_FACTOR * self.counting);
        let request = Request { most_steps, work, most_work, deadline: Allowance::UNLIMITED };
        match self.counter.advance(grammar, rules, Start::Term(term), &request) {
            Err(limit @ Stop::TooDeep) => limit.raise(),
            turn => turn.ok()?.progress,
        }
    }
}

/// What `attempt` gives for the greatest number up to `most` for which it gives anything.
fn greatest<T>(most: UBig, mut attempt: impl FnMut(&UBig) -> Option<T>) -> Option<T> {
    let (mut low, mut high, mut best) = (UBig::ZERO, most + 1u8, attempt(&UBig::ZERO)?);
    // The guess is at most about the square of the best so far, which makes a small answer cheap.
    while &low + 1u8 < high {
        let middle = ((&low + &high) >> 1usize).min(&low * &low + 2u8);
        match attempt(&middle) {
            Some(better) => (low, best) = (middle, better),
            None => high = middle,
        }
    }
    Some(best)
}

/// The symbols whose calls a lemma may evaluate ahead of their turn, among those that `start` leads
/// to. A call is early if another step of the same right side comes after it. Stopping inside such
/// a call would give a term that is not on the derivation.
fn early_symbols(grammar: &mut Grammar, rules: &RuleSet, start: Symbol) -> FxHashSet<Symbol> {
    let with_callees = |grammar: &mut Grammar, symbols: &[Symbol]| {
        let mut all = rules.called_by(grammar, symbols, CallsIn::RightSides);
        all.extend(symbols);
        all
    };
    let mut early = Vec::new();
    for &rule in
        with_callees(grammar, &[start]).into_iter().flat_map(|symbol| rules.rules_of(symbol))
    {
        // Only the last call that has nothing but constructors above it is not early.
        let mut term = rules[rule].right;
        while let Some((head, arguments)) = grammar.as_node(term) {
            let mut arguments: Vec<_> = arguments.iter().map(|argument| argument.0).collect();
            let last = if rules.is_defined(head) {
                None
            } else {
                arguments
                    .iter()
                    .rposition(|&id| !rules.defined_symbols_in(grammar, &[id]).is_empty())
            };
            term = last.map_or(Term::HOLE, |last| Term(arguments.remove(last)));
            early.extend(rules.defined_symbols_in(grammar, &arguments));
            if last.is_none() {
                break;
            }
        }
        early.extend(rules.defined_symbols_in(grammar, &[term.0]));
    }
    with_callees(grammar, &early)
}

struct Seeker<'a> {
    rules: &'a RuleSet,
    normalizer: Normalizer,
    /// The number of steps that are still to be taken.
    left: UBig,
}

impl Seeker<'_> {
    /// Normalizes the largest subterm around the redex whose steps fit.
    fn finish_around(
        &mut self,
        grammar: &mut Grammar,
        term: Term,
        redex: &Redex,
    ) -> Option<(Term, UBig)> {
        let path = grammar.context_to(term, &redex.index);
        let (path, length) = (grammar.balance(path), grammar.length(path));
        let (depth, (normal, steps)) = greatest(length.clone(), |height| {
            let subterm = grammar.subterm_on_spine(path, &(&length - height), redex.subterm);
            Some((
                &length - height,
                self.normalizer
                    .within(grammar, subterm.0, QUESTION)
                    .ok()
                    .filter(|normal| normal.1 <= self.left)?,
            ))
        })?;
        let above = grammar.prefix(path, &depth);
        Some((grammar.plug(above, Term(normal)), steps))
    }

    /// Follows the redex's recursion down as many letters of one argument as fit.
    fn recurse(&mut self, grammar: &mut Grammar, redex: &Redex) -> Option<(Term, UBig)> {
        let call = grammar.expose(redex.subterm);
        let early = early_symbols(grammar, self.rules, grammar.head(call));
        if early.contains(&grammar.head(call)) {
            return None;
        }
        let places = (0..grammar.arguments(call).len()).filter_map(|place| {
            self.normalizer.evaluate_along(grammar, call, place, |letters, attempt| {
                greatest(letters, |count| {
                    attempt(count, QUESTION).filter(|(_, waiting, steps)| {
                        !early.contains(waiting) && *steps <= self.left
                    })
                })
            })
        });
        let (reduct, _, steps) =
            places.max_by(|a, b| a.2.cmp(&b.2)).filter(|reached| !reached.2.is_zero())?;
        Some((grammar.replace_at(&redex.place, reduct), steps))
    }
}

/// Reaches a term as `seek` does, by lemmas alone, with about so much work.
pub(super) fn bisect(
    grammar: &mut Grammar,
    rules: &Rc<RuleSet>,
    leaping: Leaping,
    mut term: Term,
    wanted: &RangeInclusive<UBig>,
    spared: usize,
    work: Ticks,
) -> Option<(Term, UBig)> {
    let mut normalizer = Normalizer::new(grammar, rules, leaping.into());
    let allowance = grammar.allow(work);
    let total =
        normalizer.within(grammar, term.0, QUESTION.min(work / 4)).ok()?.1.max(spared.into());
    let wanted =
        Some((total - spared).min(wanted.end().clone())).filter(|most| wanted.contains(most))?;
    let (mut seeker, mut rewriter) =
        (Seeker { rules, normalizer, left: wanted.clone() }, rewriter(grammar, rules, leaping));
    while !seeker.left.is_zero() && allowance.check(grammar).is_ok() {
        let redex = rewriter.first_redex(grammar, term, Strategy::INNERMOST).ok()??;
        let leap =
            seeker.finish_around(grammar, term, &redex).or_else(|| seeker.recurse(grammar, &redex));
        let (next, steps) = leap.unwrap_or_else(|| (rewriter.step(grammar, &redex), UBig::ONE));
        (term, seeker.left) = (next, seeker.left - steps);
        grammar.charge(1 << 13);
    }
    Some((term, wanted - seeker.left))
}
