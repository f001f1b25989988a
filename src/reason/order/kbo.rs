//! The Knuth-Bendix order. Weights and variables are counted on the grammar.

use super::{Comparer, Decrease, symbol_counts};
use crate::stg::clash::without_common_context;
use crate::stg::{Grammar, Term};

impl Comparer<'_> {
    pub(super) fn kbo(&mut self, grammar: &mut Grammar, pair: [Term; 2]) -> Option<Decrease> {
        let counts = pair.map(|term| symbol_counts(grammar, term));
        let mut variables = counts[1].iter().filter(|count| count.0.is_variable());
        if !variables.all(|(variable, count)| counts[0].get(variable) >= Some(count)) {
            return None;
        }
        let weights = counts.map(|counts| self.order.total_weight(counts));
        if weights[0] != weights[1] {
            return (weights[0] > weights[1]).then_some(Decrease::Weight(weights));
        }
        let [s, t] = without_common_context(grammar, pair)?;
        let [f, g] = [s, t].map(|term| grammar.head(term));
        if g.is_variable() {
            Some(Decrease::Subterm)
        } else if f != g {
            (!f.is_variable() && self.precedes(f, g)).then_some(Decrease::Precedence(f, g))
        } else {
            self.compare_arguments(grammar, [s, t]).ok()
        }
    }
}
