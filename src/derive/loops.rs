//! Noticing that a run has come back to an earlier term, and finding the rules on such a loop.
//!
//! The machine never has the whole term, so it looks for a call that needs its own result instead.

use std::sync::Arc;

use dashu_int::UBig;
use rustc_hash::FxHashSet;

use super::record::{ENDS, Recorder, WHOLE_RUN};
use crate::step::{Landmark, Rewriter, StepSummary};
use crate::stg::{Grammar, Term};
use crate::submatch::Strategy;

/// In a long run, only one term in this many is compared with the landmark.
pub(super) const COMPARED: usize = 16;

/// What a run remembers to notice a loop.
pub(super) struct LoopWatch {
    /// An earlier term that later ones are compared with.
    pub landmark: Landmark,
    /// The number of redexes that were contracted up to the landmark.
    redexes_at_landmark: UBig,
    /// The step that has led to the landmark, and the one that has led to the present term.
    pub step_to_landmark: Option<StepSummary>,
    pub last_step: Option<StepSummary>,
    /// Whether a long run has come back to the landmark. From then on every term is compared.
    pub has_returned: bool,
    /// The number of steps in one round of the loop, once that is known.
    pub period: Option<UBig>,
}

impl LoopWatch {
    pub fn new(start: Term) -> Self {
        Self {
            landmark: Landmark { term: start, time: UBig::ZERO },
            redexes_at_landmark: UBig::ZERO,
            step_to_landmark: None,
            last_step: None,
            has_returned: false,
            period: None,
        }
    }

    /// Compares the present term with the landmark. When that shows the period, the run passes over
    /// as many whole rounds as fit before its `last_step`, if that is given.
    pub fn observe(&mut self, grammar: &mut Grammar, run: &mut Recorder, last_step: Option<&UBig>) {
        let is_sampling = run.is_long() && !self.has_returned;
        if self.period.is_some() || is_sampling && !run.spaced_steps().is_multiple_of(COMPARED) {
            return;
        }
        if self.landmark.time.is_zero() || !grammar.equal(self.landmark.term, run.term) {
            if self.landmark.follow(run.term, run.count.clone()) {
                self.redexes_at_landmark = run.redexes.clone();
                self.step_to_landmark = self.last_step.clone();
            }
        } else if is_sampling {
            // That may have been several rounds. The next return tells the period.
            self.has_returned = true;
            self.landmark.time = run.count.clone();
            self.redexes_at_landmark = run.redexes.clone();
        } else {
            let period = &run.count - &self.landmark.time;
            let left = last_step.map(|last| last - &run.count);
            if let Some(left) = left.filter(|left| *left > UBig::from(WHOLE_RUN)) {
                let rounds = (left - ENDS) / &period;
                run.count += &rounds * &period;
                run.redexes += rounds * (&run.redexes - &self.redexes_at_landmark);
            }
            self.period = Some(period);
        }
    }
}

/// Of a longer cycle, only so many steps are looked at.
const MOST_STEPS: usize = 10_000;

/// The rules of the steps from `start` until it comes back, as the whole term or as a redex. A rule
/// whose condition loops is the last.
pub(super) fn rules_on_cycle(
    grammar: &mut Grammar,
    rewriter: &mut Rewriter,
    start: Term,
    strategy: Strategy,
) -> Vec<Arc<str>> {
    let (mut term, mut numbers) = (start, Vec::new());
    for step in 0..MOST_STEPS {
        let Ok(Some(redex)) = rewriter.first_redex(grammar, term, strategy) else { break };
        if step > 0 && [term, redex.subterm].into_iter().any(|again| grammar.equal(again, start)) {
            break;
        }
        numbers.push(redex.number);
        term = rewriter.step(grammar, &redex);
    }
    numbers.extend(rewriter.matches.failed_pattern());
    let mut seen = FxHashSet::default();
    numbers.retain(|&number| seen.insert(number));
    numbers.into_iter().map(|number| rewriter.rules[number].name.clone()).collect()
}
