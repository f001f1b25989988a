//! The steps of a run that are kept.
//!
//! A short run keeps all its steps. A long one keeps those at its two ends, and evenly spaced ones
//! between. Whenever these become too many, their spacing is doubled and every other one is dropped.

use std::collections::VecDeque;

use dashu_int::UBig;

use super::search::StepSequence;
use crate::step::{Match, Redex, Rewriter, Step};
use crate::stg::{Grammar, HasIds, Term, Visit};

/// A run of up to this many steps keeps them all.
pub(super) const WHOLE_RUN: usize = 1024;
/// A longer one keeps this many at each end.
pub(super) const ENDS: usize = 16;
/// It also keeps up to this many evenly spaced steps between.
const SAMPLES: usize = 48;

/// A step that is kept.
pub struct Taken {
    /// Its number in the run, from 1.
    pub number: UBig,
    /// The redex that was chosen, and the right side of its rule.
    pub redex: Match,
    pub right: Term,
    /// The number of redexes that the step has contracted.
    pub redexes: UBig,
    /// The term that it has led to.
    pub after: Term,
}

/// A run that has ended.
pub struct Derivation {
    /// The steps that are kept, in order. The last step is always among them.
    pub taken: Vec<Taken>,
    /// The number of redexes that all its steps have contracted.
    pub redexes: UBig,
    /// The number of steps after which it came back to a term, if it did.
    pub period: Option<UBig>,
    /// Whether it has ended early, at a term to which no rule of the system applies.
    pub is_normal: bool,
}

impl Derivation {
    /// The derivation that takes these single steps from `start`.
    pub fn of(grammar: &Grammar, rewriter: &Rewriter, start: Term, path: StepSequence) -> Self {
        let mut recorder = Recorder::new(start);
        for (redex, term) in path {
            recorder.push(grammar, rewriter, &redex, Step::single(term));
        }
        recorder.finish(None)
    }

    /// The number of its steps, kept or not.
    pub fn count(&self) -> UBig {
        self.taken.last().map_or(UBig::ZERO, |last| last.number.clone())
    }

    /// Whether some of its steps are not kept.
    pub fn has_gaps(&self) -> bool {
        self.count() != self.taken.len().into()
    }

    /// The term that it ends at, unless it has no step.
    pub fn end(&self) -> Option<Term> {
        self.taken.last().map(|last| last.after)
    }
}

/// A run in progress.
pub(super) struct Recorder {
    pub term: Term,
    /// The steps so far, and the redexes that they have contracted.
    pub count: UBig,
    pub redexes: UBig,
    /// The last steps, up to `ENDS` of them.
    recent: VecDeque<Taken>,
    /// The number of steps before those. Whole rounds of a loop and far leaps are left out of it, so
    /// that they do not widen the spacing.
    older: usize,
    /// The older steps that are kept, each with the value that `older` had before it.
    samples: Vec<(usize, Taken)>,
    /// Of the older steps, one in this many is kept.
    spacing: usize,
}

impl Recorder {
    pub fn new(term: Term) -> Self {
        Self {
            term,
            count: UBig::ZERO,
            redexes: UBig::ZERO,
            recent: VecDeque::new(),
            older: 0,
            samples: Vec::new(),
            spacing: 1,
        }
    }

    /// Records that `redex` has led to `step`.
    pub fn push(&mut self, grammar: &Grammar, rewriter: &Rewriter, redex: &Redex, step: Step) {
        grammar.budget.count_steps(1);
        self.count += 1u8;
        self.redexes += &step.redexes;
        let before = std::mem::replace(&mut self.term, step.term);
        self.recent.push_back(Taken {
            number: self.count.clone(),
            redex: rewriter.describe(before, redex),
            right: rewriter.rule(redex).right,
            redexes: step.redexes,
            after: step.term,
        });
        if self.recent.len() > ENDS {
            self.retire_oldest();
        }
    }

    /// Records that so many single steps, none of which is kept, have led to `term`. Only `spaced`
    /// of them count for the spacing of later samples.
    pub fn skip_to(&mut self, term: Term, steps: &UBig, spaced: usize) {
        while !self.recent.is_empty() {
            self.retire_oldest();
        }
        self.term = term;
        self.older += spaced;
        self.count += steps;
        self.redexes += steps;
    }

    /// Takes the oldest of the recent steps, and keeps it as a sample or drops it.
    fn retire_oldest(&mut self) {
        let is_kept =
            |earlier: usize, spacing| earlier < ENDS || (earlier + 1).is_multiple_of(spacing);
        let oldest = self.recent.pop_front().filter(|_| is_kept(self.older, self.spacing));
        self.samples.extend(oldest.map(|taken| (self.older, taken)));
        self.older += 1;
        while self.older + ENDS > WHOLE_RUN && self.samples.len() > ENDS + SAMPLES {
            self.spacing *= 2;
            self.samples.retain(|&(earlier, _)| is_kept(earlier, self.spacing));
        }
    }

    /// Whether the run has become too long to keep all its steps.
    pub fn is_long(&self) -> bool {
        self.older > WHOLE_RUN
    }

    /// The number of steps that count for the spacing of samples.
    pub fn spaced_steps(&self) -> usize {
        self.older + self.recent.len()
    }

    /// The number of steps that come before the next one that is to be kept as a sample.
    pub fn steps_before_sample(&self) -> usize {
        self.spacing - 1 - self.spaced_steps() % self.spacing
    }

    /// Whether one of the last two steps was skipped, and so has no record.
    pub fn ends_in_gap(&self) -> bool {
        self.recent.len() < 2 && self.count > self.recent.len().into()
    }

    pub fn finish(self, period: Option<UBig>) -> Derivation {
        let taken = self.samples.into_iter().map(|(_, taken)| taken).chain(self.recent).collect();
        Derivation { taken, redexes: self.redexes, period, is_normal: false }
    }
}

impl HasIds for Recorder {
    fn visit(&mut self, visit: &mut Visit) {
        self.term.visit(visit);
        for taken in self.samples.iter_mut().map(|(_, taken)| taken).chain(&mut self.recent) {
            taken.redex.visit(visit);
            taken.right.visit(visit);
            taken.after.visit(visit);
        }
    }
}
