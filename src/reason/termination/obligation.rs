//! What must decrease for rules with conditions to terminate.

use crate::rules::{Relation, Rule};
use crate::stg::Term;

/// The left side of a rule, with its right side or with a term that one of its conditions normalizes.
/// A proof takes each for a rule of its own, so it also shows that deciding the conditions ends.
#[derive(Clone, Copy)]
pub struct Obligation {
    pub rule: usize,
    pub is_condition: bool,
    pub sides: [Term; 2],
}

pub fn obligations(rules: &[Rule]) -> Vec<Obligation> {
    let mut all = Vec::new();
    for (number, rule) in rules.iter().enumerate() {
        let own = |is_condition, term| Obligation {
            rule: number,
            is_condition,
            sides: [rule.left, term],
        };
        all.push(own(false, rule.right));
        for condition in &rule.conditions {
            all.push(own(true, condition.left));
            all.extend(
                (condition.relation != Relation::Matches).then(|| own(true, condition.right)),
            );
        }
    }
    all
}
