//! Systems in which the strategy makes no difference to the number of steps.

use rustc_hash::FxHashSet;

use super::rule::Rule;
use super::set::RuleSet;
use crate::stg::{Grammar, Marks, SECOND, Term};

impl RuleSet {
    /// Whether all derivations from a term to its normal form are known to use each rule equally
    /// often. They do if the rules that it can come to use neither overlap, nor copy or drop a
    /// variable: any two steps can then be taken in either order.
    pub fn is_uniform_for(&self, grammar: &mut Grammar, term: Term) -> bool {
        let usable = self.usable_from(grammar, term);
        let keeps_variables = |rule: &Rule| {
            let [left, right] =
                [rule.left, rule.right].map(|side| grammar.occurrences(side, Marks::VARIABLE));
            !rule.is_conditional() && left == right && left.values().all(|&count| count == 1)
        };
        if !usable.iter().all(keeps_variables) {
            return false;
        }
        let usable = Self::new(grammar, usable);
        let overlap = grammar.within(SECOND / 10, |grammar| Ok(usable.is_overlapping(grammar)));
        matches!(overlap, Ok(false))
    }

    /// The rules whose left sides have only symbols that can come to occur in reducts of the term.
    fn usable_from(&self, grammar: &mut Grammar, term: Term) -> Vec<Rule> {
        let (mut symbols, mut new_terms) = (FxHashSet::default(), vec![term.0]);
        let (mut unused, mut usable) = (self.to_vec(), Vec::new());
        while !new_terms.is_empty() {
            symbols.extend(grammar.reachable(&new_terms).into_iter().map(|id| grammar.head(id)));
            let can_match = |rule: &mut Rule| {
                let mut heads =
                    grammar.reachable(&[rule.left.0]).into_iter().map(|id| grammar.head(id));
                heads.all(|head| !head.is_function() || symbols.contains(&head))
            };
            let known = usable.len();
            usable.extend(unused.extract_if(.., can_match));
            new_terms = usable[known..].iter().map(|rule| rule.right.0).collect();
        }
        usable
    }
}
