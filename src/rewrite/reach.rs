//! Breadth-first search through all derivations. States are recognized by compressed equality.

use rustc_hash::FxHashSet;

use super::rewriter::{Redex, Rewriter};
use crate::stg::{Fingerprint, Grammar, Term};
use crate::submatch::{Cursor, Pattern};
use dashu_int::UBig;

pub struct Reach {
    /// A shortest derivation to a matching term: each redex with the term that it leads to.
    pub derivation: Option<Vec<(Redex, Term)>>,
    /// Distinct terms seen, the start included.
    pub states: usize,
    /// Whether every reachable term was seen.
    pub exhausted: bool,
}

struct State {
    term: Term,
    depth: u64,
    /// The state before, and the position and place among that position's redexes that led here.
    origin: Option<(usize, UBig, usize)>,
}

/// Looks for a term that `goal` matches at the root, at most `depth` steps from `start`.
pub fn reach(
    grammar: &mut Grammar,
    rewriter: &mut Rewriter,
    start: Term,
    goal: &Pattern,
    depth: u64,
) -> Reach {
    let mut states = vec![State { term: start, depth: 0, origin: None }];
    let mut seen = FxHashSet::from_iter([grammar.fingerprint(start)]);
    let mut found = goal.bindings(grammar, start).is_some();
    let mut next = 0;
    'search: while !found
        && rewriter.matches.check().is_ok()
        && states.get(next).is_some_and(|state| state.depth < depth)
    {
        let (term, depth) = (states[next].term, states[next].depth + 1);
        let mut cursor = Cursor::new(term);
        while let Some(index) = cursor.next(grammar, &mut rewriter.matches) {
            for (choice, redex) in
                rewriter.redexes_at(grammar, term, &index).into_iter().enumerate()
            {
                let term = rewriter.step(grammar, &redex);
                grammar.budget.count_steps(1);
                grammar.budget.claim_entry::<Fingerprint>(seen.len(), seen.capacity());
                if seen.insert(grammar.fingerprint(term)) {
                    states.push(State { term, depth, origin: Some((next, redex.index, choice)) });
                    found = goal.bindings(grammar, term).is_some();
                    if found || rewriter.matches.check().is_err() {
                        break 'search;
                    }
                }
            }
        }
        next += 1;
    }
    let derivation = (found && rewriter.matches.check().is_ok()).then(|| {
        let (mut steps, mut state) = (Vec::new(), &states[states.len() - 1]);
        while let Some((before, index, choice)) = &state.origin {
            let redex =
                rewriter.redexes_at(grammar, states[*before].term, index).swap_remove(*choice);
            steps.push((redex, state.term));
            state = &states[*before];
        }
        steps.reverse();
        steps
    });
    Reach { derivation, states: states.len(), exhausted: next == states.len() }
}
