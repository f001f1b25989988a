//! Systems in which the strategy does not matter.

use rustc_hash::FxHashSet;

use crate::reason::overlaps;
use crate::rules::Rule;
use crate::stg::{Grammar, Marks, SECOND, Term};

/// Whether all derivations from a term to its normal form use each rule equally often. They do if
/// the rules that it can come to use neither overlap, nor copy or drop a variable: any two steps
/// can then be taken in either order.
pub fn is_uniform(grammar: &mut Grammar, rules: &[Rule], term: Term) -> bool {
    let (mut symbols, mut idle, mut used, mut new) =
        (FxHashSet::default(), rules.to_vec(), Vec::new(), vec![term.0]);
    while !new.is_empty() {
        symbols.extend(grammar.reachable(&new).into_iter().map(|id| grammar.head(id)));
        let can_match = |rule: &mut Rule| {
            grammar
                .reachable(&[rule.left.0])
                .into_iter()
                .map(|id| grammar.head(id))
                .all(|head| !head.is_function() || symbols.contains(&head))
        };
        let known = used.len();
        used.extend(idle.extract_if(.., can_match));
        new = used[known..].iter().map(|rule| rule.right.0).collect();
    }
    let keeps_variables = |rule: &Rule| {
        let [left, right] =
            [rule.left, rule.right].map(|side| grammar.occurrences(side, Marks::VARIABLE));
        rule.conditions.is_empty() && left == right && left.values().all(|&count| count == 1)
    };
    used.iter().all(keeps_variables)
        && grammar
            .within(SECOND / 10, |grammar| Ok(overlaps(grammar, &used, 0).0.is_empty()))
            .unwrap_or(false)
}
