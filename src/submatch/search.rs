//! What the searches of all classes share: the sets that hold their results, and the figures for
//! `explain`.

use dashu_int::UBig;

use super::pattern::Numbered;
use super::questions::{Questions, Waiting};
use super::starts::{Progression, Sets, Starts};
use crate::stg::{Context, Grammar, Marks, Periods, Term};

/// The matches on one spine.
#[derive(Clone, Copy, Default)]
pub(super) struct SpineMatches {
    /// The matches that need no guard, or that it has admitted.
    pub certain: Starts,
    /// The matches about which the guard has not yet been asked.
    pub waiting: Waiting,
    /// The matches whose guard reads the term below the spine, and so must be asked about each one.
    pub possible: Starts,
}

/// A start in a context that matches only if a repeated variable's value, which holds the hole,
/// equals a side term. That bounds the size of what is in the hole.
#[derive(Clone)]
pub(super) struct Pinned {
    pub pattern: usize,
    /// The number of letters from the start to the hole.
    pub back: UBig,
    /// The largest size that the hole's content may have.
    pub room: UBig,
}

impl Pinned {
    /// A start whose subterm may have at most `size` nodes, unless the context alone has that many.
    pub fn new(
        grammar: &mut Grammar,
        pattern: usize,
        context: Context,
        depth: &UBig,
        size: UBig,
    ) -> Option<Self> {
        let taken = grammar.size_from(context, depth);
        (taken < size).then(|| Self {
            pattern,
            back: grammar.length(context) - depth,
            room: size - taken,
        })
    }

    /// The pinned starts of `upper` that are still possible above `lower`, and those of `lower`.
    pub fn inherited(
        grammar: &mut Grammar,
        upper: &[Self],
        lower: (Context, &[Self]),
    ) -> Vec<Self> {
        let below = grammar.measure(lower.0);
        let kept = upper.iter().filter(|pinned| pinned.room > below.size).map(|pinned| Self {
            pattern: pinned.pattern,
            back: &pinned.back + &below.length,
            room: &pinned.room - &below.size,
        });
        kept.chain(lower.1.iter().cloned()).collect()
    }
}

/// What the searches have done, for `explain`.
#[derive(Clone, Default, Debug)]
pub struct Trace {
    /// Spines searched.
    pub spines: usize,
    /// Table entries made, one for each path and context.
    pub entries: usize,
    /// The most runs of overlaps that one entry holds.
    pub widest: usize,
    /// The longest periodic run of overlaps.
    pub longest: Option<Progression>,
    /// Periodic runs followed out of their context, into the term below.
    pub continued: usize,
    /// Places where a spine enters a ground part of the pattern: non-compatible overlaps.
    pub cuts: usize,
    /// Starts tested one by one with the root match.
    pub tested: usize,
    /// Values tried for repeated variables, and how many of them were pruned.
    pub values: usize,
    pub pruned: usize,
}

#[derive(Default)]
pub(super) struct Search {
    pub sets: Sets,
    pub periods: Periods,
    pub questions: Questions,
    pub trace: Trace,
}

impl Search {
    /// Adds a run of matches. They all have these bindings, except for the variable `varying` and
    /// for any whose value holds the gap.
    pub fn admit(
        &mut self,
        grammar: &mut Grammar,
        found: &mut SpineMatches,
        pattern: Numbered,
        run: Progression,
        bindings: &[Term],
        varying: Option<usize>,
    ) {
        let open = |variable| {
            varying == Some(variable) || grammar.marks(bindings[variable]).meets(Marks::GAP)
        };
        let set = if (0..bindings.len())
            .any(|variable| pattern.1.guard_reads(variable) && open(variable))
        {
            &mut found.possible
        } else if pattern.1.guarded.is_none() {
            &mut found.certain
        } else {
            let question = self.questions.question(run, pattern.0, bindings);
            found.waiting = self.questions.union(found.waiting, question, &UBig::ZERO);
            return;
        };
        let run = self.sets.run(run);
        *set = self.sets.union(*set, run, &UBig::ZERO);
    }

    pub fn union(
        &mut self,
        upper: SpineMatches,
        lower: SpineMatches,
        shift: &UBig,
    ) -> SpineMatches {
        SpineMatches {
            certain: self.sets.union(upper.certain, lower.certain, shift),
            waiting: self.questions.union(upper.waiting, lower.waiting, shift),
            possible: self.sets.union(upper.possible, lower.possible, shift),
        }
    }
}
