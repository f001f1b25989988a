//! Noticing that a derivation has come back to a term, and the rules that such a loop goes through.
//! The machine never has the whole term, so it looks for a call that needs its own result instead.

use std::sync::Arc;

use dashu_int::UBig;
use rustc_hash::FxHashSet;

use super::rewriter::Rewriter;
use crate::stg::{Grammar, Term};
use crate::submatch::Strategy;

/// An earlier term of a derivation. It moves on whenever the time has doubled (Brent's method), so
/// sooner or later it lies on any loop, and stays for a whole round.
pub struct Landmark {
    pub term: Term,
    pub time: UBig,
}

impl Landmark {
    /// Moves to the present term if that is due, and tells whether it was.
    pub fn follow(&mut self, term: Term, time: UBig) -> bool {
        let is_due = time >= &self.time << 1;
        if is_due {
            *self = Self { term, time };
        }
        is_due
    }
}

/// Of a longer cycle, only so many steps are looked at.
const MOST_STEPS: usize = 10_000;

/// The rules of the steps from `start` until it comes back, as the whole term or as a redex. A rule
/// whose condition loops is the last.
pub fn rules_on_cycle(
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
