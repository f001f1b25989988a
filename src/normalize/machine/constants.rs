//! The parts of the rules that are constructor terms. They are normal forms, so the machine builds
//! each of them once.

use crate::rules::{Rule, RuleSet};
use crate::stg::{Grammar, Id};

/// For each production of the rules, whether it holds neither a variable nor a defined symbol.
pub(super) struct Constants(Vec<bool>);

impl Constants {
    pub fn new(grammar: &mut Grammar, rules: &RuleSet) -> Self {
        let mut is_constant = vec![false; grammar.allocated()];
        is_constant[Id::HOLE.index()] = true;
        let roots: Vec<Id> = rules.iter().flat_map(Rule::terms).map(Id::from).collect();
        for id in grammar.reachable(&roots) {
            let head = grammar.head(id);
            is_constant[id.index()] = !head.is_variable()
                && !rules.is_defined(head)
                && grammar.children(id).all(|child| is_constant[child.index()]);
        }
        Self(is_constant)
    }

    pub fn contains(&self, part_of_rule: Id) -> bool {
        self.0[part_of_rule.index()]
    }

    /// All of them, children first.
    pub fn iter(&self) -> impl Iterator<Item = Id> {
        (1..self.0.len() as u32).map(Id::at).filter(|&id| self.contains(id))
    }
}
