//! The rules that a loop goes through, for the message that reports it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::step::Rewriter;
use crate::stg::{Grammar, Term};
use crate::submatch::Strategy;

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
