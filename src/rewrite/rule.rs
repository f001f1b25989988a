//! Rewrite rules (Definition 2.1), with conditions.

use std::sync::Arc;

use crate::stg::{Grammar, Id, Images, Marks, Symbol, Term};

/// Holds if the normal forms of the two sides are equal, or, if `equal` is false, differ.
#[derive(Clone, Copy, Debug)]
pub struct Condition {
    pub left: Term,
    pub right: Term,
    pub equal: bool,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub name: Arc<str>,
    pub left: Term,
    pub right: Term,
    pub conditions: Vec<Condition>,
}

/// Why two terms do not make a rule.
#[derive(Clone, Copy, Debug)]
pub enum Flaw {
    VariableLeft,
    /// A variable of the right side is not on the left.
    UnboundRight(Symbol),
    UnboundInCondition(Symbol),
}

impl Rule {
    pub fn flaw(&self, grammar: &mut Grammar) -> Option<Flaw> {
        if grammar.head(self.left).is_variable() {
            return Some(Flaw::VariableLeft);
        }
        let bound: rustc_hash::FxHashSet<_> =
            grammar.leaves(self.left, Marks::VARIABLE).into_iter().collect();
        let unbound = |variables: Vec<Symbol>| {
            variables.into_iter().find(|variable| !bound.contains(variable))
        };
        let in_condition = unbound(self.condition_variables(grammar)).map(Flaw::UnboundInCondition);
        in_condition.or_else(|| {
            unbound(grammar.leaves(self.right, Marks::VARIABLE)).map(Flaw::UnboundRight)
        })
    }

    pub fn condition_variables(&self, grammar: &mut Grammar) -> Vec<Symbol> {
        self.terms().skip(2).flat_map(|side| grammar.leaves(side, Marks::VARIABLE)).collect()
    }

    /// The left side, the right side, and the sides of the conditions.
    pub fn terms(&self) -> impl Iterator<Item = Term> {
        let sides = self.conditions.iter().flat_map(|condition| [condition.left, condition.right]);
        [self.left, self.right].into_iter().chain(sides)
    }

    /// The same rule with `change` applied to each of its terms.
    pub fn map(&self, mut change: impl FnMut(Id) -> Id) -> Self {
        let mut change = |term: Term| Term(change(term.0));
        let (left, right) = (change(self.left), change(self.right));
        let conditions = self.conditions.iter().map(|condition| Condition {
            left: change(condition.left),
            right: change(condition.right),
            equal: condition.equal,
        });
        Self { name: self.name.clone(), left, right, conditions: conditions.collect() }
    }
}

/// A grammar of its own for a long computation, with the rules in it. Its garbage can be collected
/// at any time, and what happens in it does not depend on what else the session holds. The rules
/// take the lowest ids, so no collection moves them.
pub(super) fn workspace(
    source: &mut Grammar,
    rules: &[Rule],
    copies: &mut Images,
) -> (Grammar, Vec<Rule>) {
    let mut grammar = Grammar::default();
    grammar.budget = source.budget.clone();
    let rules =
        rules.iter().map(|rule| rule.map(|id| grammar.copy_from(source, id, copies))).collect();
    (grammar, rules)
}

/// A substitution as a function.
pub(super) fn lookup(variables: &[Symbol], bindings: &[Term]) -> impl Fn(Symbol) -> Option<Term> {
    |symbol| variables.iter().position(|&variable| variable == symbol).map(|place| bindings[place])
}
