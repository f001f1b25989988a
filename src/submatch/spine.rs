//! The matches that start on one spine. Guards are asked only as far as an answer needs.

use std::ops::Range;

use dashu_int::UBig;

use super::compressed::DeepSearch;
use super::guard::Survey;
use super::index::{Index, Presence};
use super::questions::Waiting;
use super::search::SpineMatches;
use super::starts::{Progression, Starts};
use crate::stg::{Context, Grammar, Term};

/// When the guard has refused this many matches, it is asked about whole stretches of the spine, of
/// at least this many letters.
const SURVEY_AFTER: usize = 64;

/// The context and the term of a production `A → C A'`.
fn parts(grammar: &Grammar, plug: Term) -> (Context, Term) {
    grammar.plugged(plug).expect("only a plugged context has a spine")
}

/// The depths that are still to be searched, from the top or from the hole.
struct Sweep {
    depths: Range<UBig>,
    deepest: bool,
}

impl Sweep {
    /// Leaves out `depth` and all before it.
    fn pass(&mut self, depth: &UBig) {
        if self.deepest { self.depths.end = depth.clone() } else { self.depths.start = depth + 1u8 }
    }

    /// Leaves out `depth` and all after it.
    fn stop_at(&mut self, depth: &UBig) {
        if self.deepest { self.depths.start = depth + 1u8 } else { self.depths.end = depth.clone() }
    }
}

impl Index {
    /// The matches on the spine of `plug`, as far as they are known without asking the guard.
    fn spine(&mut self, grammar: &mut Grammar, plug: Term) -> SpineMatches {
        if let Some(&found) = self.spines.get(&plug) {
            return found;
        }
        let (context, below) = parts(grammar, plug);
        let (context, search) = (grammar.balance(context), &mut self.search);
        search.trace.spines += 1;
        let mut found = SpineMatches::default();
        if !self.dag.net.is_empty() {
            found = self.dag.starts(grammar, search, &self.patterns, context, below);
        }
        for (number, _, compressed) in &mut self.deep {
            let pattern = &self.patterns[*number];
            let compressed = compressed.get_or_insert_with(|| {
                let template = pattern.template(grammar).clone();
                DeepSearch::new(grammar, template)
            });
            let more = compressed.starts(grammar, search, (*number, pattern), context, below);
            found = search.union(found, more, &UBig::ZERO);
        }
        self.spines.insert(plug, found);
        found
    }

    /// The same, after the guard has answered all questions that are waiting.
    fn settled_spine(&mut self, grammar: &mut Grammar, plug: Term) -> SpineMatches {
        let mut found = self.spine(grammar, plug);
        if self.search.questions.is_open(found.waiting) {
            let mut ask = |number, bindings: &[Term]| {
                self.guard_state.holds(
                    grammar,
                    (number, &self.patterns[number]),
                    &mut bindings.to_vec(),
                )
            };
            let waiting = std::mem::take(&mut found.waiting);
            let admitted = self.search.questions.settle(waiting, &mut self.search.sets, &mut ask);
            found.certain = self.search.sets.union(found.certain, admitted, &UBig::ZERO);
            self.spines.insert(plug, found);
        }
        found
    }

    pub(super) fn presence_on_spine(&mut self, grammar: &mut Grammar, plug: Term) -> Presence {
        let SpineMatches { certain, waiting, possible } = self.spine(grammar, plug);
        let is_open = self.search.questions.is_open(waiting) || !possible.is_empty();
        if certain.is_empty() && is_open { Presence::Maybe } else { (!certain.is_empty()).into() }
    }

    /// The least depth from `bound` on at which a match starts on the spine of `plug → C R`.
    pub fn next_start(&mut self, grammar: &mut Grammar, plug: Term, bound: &UBig) -> Option<UBig> {
        let length = grammar.length(parts(grammar, plug).0);
        self.start_within(grammar, plug, bound.clone()..length, false)
    }

    /// The greatest depth at which a match starts on the spine of `plug → C R`.
    pub fn last_start(&mut self, grammar: &mut Grammar, plug: Term) -> Option<UBig> {
        let length = grammar.length(parts(grammar, plug).0);
        self.start_within(grammar, plug, UBig::ZERO..length, true)
    }

    /// The topmost or the deepest match within `depths`. The guard is asked of none beyond it.
    pub(super) fn start_within(
        &mut self,
        grammar: &mut Grammar,
        plug: Term,
        depths: Range<UBig>,
        deepest: bool,
    ) -> Option<UBig> {
        let (found, mut sweep) = (self.spine(grammar, plug), Sweep { depths, deepest });
        let certain = self.nearest(found.certain, &sweep).inspect(|depth| sweep.stop_at(depth));
        let ((context, below), mut refusals) = (parts(grammar, plug), 0usize);
        loop {
            let waiting = self.search.questions.nearest(found.waiting, &sweep.depths, deepest);
            let possible =
                self.nearest(found.possible, &sweep).map(|depth| (depth, Waiting::default()));
            let nearer = |a: (UBig, _), b: (UBig, _)| {
                if a.0 != b.0 && (b.0 > a.0) == deepest { b } else { a }
            };
            let Some((depth, question)) = waiting.into_iter().chain(possible).reduce(nearer) else {
                return certain;
            };
            let subterm = grammar.subterm_on_spine(context, &depth, below);
            if self.match_root(grammar, subterm).is_some() {
                return Some(depth);
            }
            refusals += usize::from(!self.search.questions.is_open(question));
            self.search.questions.refuse(question);
            sweep.pass(&depth);
            if refusals >= SURVEY_AFTER && refusals.is_power_of_two() {
                refusals += 1;
                self.skip_clear_stretches(grammar, plug, &mut sweep);
            }
        }
    }

    fn nearest(&self, set: Starts, Sweep { depths, deepest }: &Sweep) -> Option<UBig> {
        let sets = &self.search.sets;
        let depth =
            if *deepest { sets.previous(set, &depths.end) } else { sets.next(set, &depths.start) };
        depth.filter(|depth| depths.contains(depth))
    }

    /// Passes over the stretches in which the guard finds no match. It tries ever longer ones, and
    /// after the first failure ever shorter ones.
    fn skip_clear_stretches(&mut self, grammar: &mut Grammar, plug: Term, sweep: &mut Sweep) {
        let Some(guard) = &mut self.guard_state.guard else { return };
        let heights = self.patterns.iter().map(|pattern| grammar.measure(pattern.term).height);
        let match_depth = heights.max().filter(|&height| height < u32::MAX).map(UBig::from);
        let (context, below) = parts(grammar, plug);
        let (mut stride, mut is_growing) = (UBig::from(SURVEY_AFTER * SURVEY_AFTER), true);
        while !sweep.depths.is_empty() {
            stride = stride.min(&sweep.depths.end - &sweep.depths.start);
            if stride < UBig::from(SURVEY_AFTER) {
                return;
            }
            let top = if sweep.deepest {
                &sweep.depths.end - &stride
            } else {
                sweep.depths.start.clone()
            };
            let (stretch, end) = (grammar.stretch(context, &top, &stride), &top + &stride);
            let rest = grammar.subterm_on_spine(context, &end, below);
            match (guard.survey(grammar, stretch, rest), &match_depth) {
                (Survey::Clear, _) => sweep.pass(&if sweep.deepest { top } else { end - 1u8 }),
                (Survey::ClearAbove, Some(match_depth))
                    if !sweep.deepest && *match_depth < stride =>
                {
                    sweep.pass(&(end - match_depth - 1u8))
                }
                (Survey::Unclear, _) => is_growing = false,
                _ => return,
            }
            stride = if is_growing { stride.sqr() } else { stride >> 1 };
        }
    }

    /// How many matches start on the spine at depths from `from` up to, but not at, `to`.
    pub(super) fn starts_between(
        &mut self,
        grammar: &mut Grammar,
        plug: Term,
        from: &UBig,
        to: &UBig,
    ) -> UBig {
        let (found, (context, below)) = (self.settled_spine(grammar, plug), parts(grammar, plug));
        let certain = |index: &Self, from: &UBig, to: &UBig| {
            index.search.sets.below(found.certain, to)
                - index.search.sets.below(found.certain, from)
        };
        let (mut count, mut refusals) = (certain(self, from, to), 0usize);
        let mut sweep = Sweep { depths: from.clone()..to.clone(), deepest: false };
        while let Some(depth) =
            self.nearest(found.possible, &sweep).filter(|_| self.guard_state.failure.is_none())
        {
            sweep.pass(&depth);
            let subterm = grammar.subterm_on_spine(context, &depth, below);
            let here = self.matches_at_root(grammar, subterm).len();
            count = count + here - certain(self, &depth, &sweep.depths.start);
            refusals = if here == 0 { refusals + 1 } else { 0 };
            if refusals >= SURVEY_AFTER && refusals.is_power_of_two() {
                self.skip_clear_stretches(grammar, plug, &mut sweep);
            }
        }
        count
    }

    /// The evenly spaced matches on the spine that follow the one at `depth`.
    pub(super) fn run_from(
        &mut self,
        grammar: &mut Grammar,
        plug: Term,
        depth: &UBig,
    ) -> Progression {
        match self.settled_spine(grammar, plug) {
            found if found.possible.is_empty() => self.search.sets.run_from(found.certain, depth),
            _ => Progression::single(depth.clone()),
        }
    }
}
