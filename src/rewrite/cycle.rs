//! The rules that a loop goes through.

use std::sync::Arc;

use super::rewriter::Rewriter;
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
    let (mut term, mut rules) = (start, Vec::new());
    for step in 0..MOST_STEPS {
        let Some(redex) = rewriter.first_redex(grammar, term, strategy) else { break };
        if step > 0 && [term, redex.subterm].into_iter().any(|again| grammar.equal(again, start)) {
            break;
        }
        let name = &rewriter.rule(&redex).name;
        rules.extend((!rules.contains(name)).then(|| name.clone()));
        if rewriter.matches.check().is_err() {
            break;
        }
        term = rewriter.step(grammar, &redex);
    }
    rules
}
