//! A run of steps in progress: which of its states the history will keep, and whether it loops.

use std::collections::VecDeque;

use dashu_int::UBig;

use super::Taken;
use super::history::Plan;
use super::query::redex_of;
use super::state::Visit;
use crate::rewrite::{Redex, Rewriter, Step};
use crate::stg::{Fingerprint, Grammar, Term};
use crate::syntax::StepKind;

/// A run of up to this many steps keeps every state.
const WHOLE_RUN: usize = 1024;
/// A longer one keeps this many at each end, and up to `SAMPLES` evenly spaced ones between.
const ENDS: usize = 16;
const SAMPLES: usize = 48;
/// And only one of its terms in this many is compared with an earlier one.
const WATCHED: usize = 16;

/// The steps taken so far.
pub(super) struct Run {
    pub kind: StepKind,
    pub plan: Option<Plan>,
    pub term: Term,
    pub count: UBig,
    pub redexes: UBig,
    /// The steps before the last `ENDS` that are kept, each with how many were taken before it.
    samples: Vec<(usize, Taken)>,
    recent: VecDeque<Taken>,
    passed: usize,
    stride: usize,
    /// An earlier term with the counts at its time, moved at each power of two (Brent's method).
    landmark: Option<(Fingerprint, UBig, UBig)>,
    is_looping: bool,
    pub period: Option<UBig>,
}

impl Run {
    pub fn new(term: Term, kind: StepKind) -> Self {
        Self {
            kind,
            plan: None,
            term,
            count: UBig::ZERO,
            redexes: UBig::ZERO,
            samples: Vec::new(),
            recent: VecDeque::new(),
            passed: 0,
            stride: 1,
            landmark: None,
            is_looping: false,
            period: None,
        }
    }

    /// Records that `redex` led to `step`.
    pub fn push(&mut self, grammar: &mut Grammar, rewriter: &Rewriter, redex: &Redex, step: Step) {
        grammar.budget.count_steps(1);
        self.count += 1u8;
        self.redexes += &step.redexes;
        self.recent.push_back(Taken {
            state: 0,
            number: self.count.clone(),
            after: step.term,
            redexes: step.redexes,
            redex: redex_of(rewriter, std::mem::replace(&mut self.term, step.term), redex),
            right: rewriter.rule(redex).right,
        });
        if self.recent.len() > ENDS {
            self.thin();
        }
    }

    pub fn is_long(&self) -> bool {
        self.passed > WHOLE_RUN
    }

    fn thin(&mut self) {
        let is_kept = |serial: usize, stride| serial < ENDS || (serial + 1).is_multiple_of(stride);
        let oldest = self.recent.pop_front().filter(|_| is_kept(self.passed, self.stride));
        self.samples.extend(oldest.map(|taken| (self.passed, taken)));
        self.passed += 1;
        while self.passed + ENDS > WHOLE_RUN && self.samples.len() > ENDS + SAMPLES {
            self.stride *= 2;
            self.samples.retain(|sample| is_kept(sample.0, self.stride));
        }
    }

    /// Notices a return to an earlier term, and then passes over whole rounds of the loop. What a
    /// parallel step does depends on the grammar too, so its rounds may differ.
    pub fn watch_for_loop(&mut self, grammar: &mut Grammar, wanted: &UBig) {
        let is_sparse = self.is_long() && !self.is_looping;
        if self.period.is_some() || is_sparse && !self.passed.is_multiple_of(WATCHED) {
            return;
        }
        let value = grammar.fingerprint(self.term);
        match &self.landmark {
            // That may have been several rounds. The next return tells the period.
            Some((earlier, ..)) if *earlier == value && is_sparse => {
                self.is_looping = true;
                self.landmark = Some((value, self.count.clone(), self.redexes.clone()));
            }
            Some((earlier, count, redexes)) if *earlier == value => {
                let (period, redexes) = (&self.count - count, &self.redexes - redexes);
                let left = wanted - &self.count;
                if self.kind != StepKind::Parallel && left > UBig::from(WHOLE_RUN) {
                    let rounds = (left - ENDS) / &period;
                    self.count += &rounds * &period;
                    self.redexes += rounds * redexes;
                }
                self.period = Some(period);
            }
            Some((_, count, _)) if self.count < count * 2u8 => {}
            _ => self.landmark = Some((value, self.count.clone(), self.redexes.clone())),
        }
    }

    /// The steps that are kept, in order.
    pub fn take_kept(&mut self) -> Vec<Taken> {
        self.samples.drain(..).map(|sample| sample.1).chain(self.recent.drain(..)).collect()
    }

    pub fn visit(&mut self, visit: &mut Visit) {
        visit(&mut self.term.0);
        for taken in self.samples.iter_mut().map(|sample| &mut sample.1).chain(&mut self.recent) {
            let values = taken.redex.substitution.iter_mut().map(|binding| &mut binding.1);
            let terms = [&mut taken.redex.target, &mut taken.after, &mut taken.right];
            values
                .chain(terms)
                .chain([&mut taken.redex.pattern])
                .for_each(|term| visit(&mut term.0));
        }
    }
}
