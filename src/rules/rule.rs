//! Rewrite rules (Definition 2.1), with conditions.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use crate::stg::{Grammar, Id, Images, Marks, Symbol, Term};

/// What a condition asks of the normal form of its left side.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Relation {
    /// It is that of the right side.
    Equal,
    Different,
    /// It matches the right side, a pattern whose new variables are bound from there on. An older
    /// variable in the pattern stands for its value's normal form.
    Matches,
    /// An oriented condition of a file. It is decided as `Equal` is, and exported as it came.
    Reaches,
    /// Likewise, a semi-equational one.
    Converts,
}

impl Relation {
    pub fn sign(self) -> &'static str {
        match self {
            Self::Equal => "=",
            Self::Different => "!=",
            Self::Matches => "=>",
            Self::Reaches => "->*",
            Self::Converts => "<->*",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Condition {
    pub left: Term,
    pub right: Term,
    pub relation: Relation,
}

impl Condition {
    /// The variables that must have values before it is asked.
    pub fn reads(&self, grammar: &mut Grammar) -> Vec<Symbol> {
        let sides = [self.left]
            .into_iter()
            .chain((self.relation != Relation::Matches).then_some(self.right));
        sides.flat_map(|side| grammar.leaves(side, Marks::VARIABLE)).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub name: Arc<str>,
    pub left: Term,
    pub right: Term,
    pub conditions: Vec<Condition>,
    /// Whether a file has it as a relative rule. It rewrites as any other, and is exported as it came.
    pub is_relative: bool,
}

/// Why two terms do not make a rule.
#[derive(Clone, Copy, Debug)]
pub enum Flaw {
    VariableLeft,
    /// A variable of the right side is not on the left.
    UnboundRight(Symbol),
    UnboundInCondition(Symbol),
}

/// Some of a system's rules, by their numbers in rising order; or, as at first, all.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Selection(pub Option<Rc<[usize]>>);

impl Selection {
    pub const ALL: Self = Self(None);

    pub fn one(rule: usize) -> Self {
        Self(Some(Rc::new([rule])))
    }

    pub fn rules(&self, system: &Rc<Vec<Rule>>) -> Rc<Vec<Rule>> {
        let some = |numbers: &Rc<[usize]>| {
            Rc::new(numbers.iter().map(|&rule| system[rule].clone()).collect())
        };
        self.0.as_ref().map_or_else(|| system.clone(), some)
    }
}

impl Rule {
    /// A rule with no name and no conditions.
    pub fn new(left: Term, right: Term) -> Self {
        Self { name: "".into(), left, right, conditions: Vec::new(), is_relative: false }
    }

    /// The symbol that the rule defines.
    pub fn head(&self, grammar: &mut Grammar) -> Symbol {
        let root = grammar.expose(self.left);
        grammar.head(root)
    }

    pub fn flaw(&self, grammar: &mut Grammar) -> Option<Flaw> {
        if grammar.head(self.left).is_variable() {
            return Some(Flaw::VariableLeft);
        }
        let mut bound = FxHashSet::from_iter(grammar.leaves(self.left, Marks::VARIABLE));
        for condition in &self.conditions {
            if let Some(unbound) =
                condition.reads(grammar).into_iter().find(|read| !bound.contains(read))
            {
                return Some(Flaw::UnboundInCondition(unbound));
            }
            bound.extend(grammar.leaves(condition.right, Marks::VARIABLE));
        }
        let used = grammar.leaves(self.right, Marks::VARIABLE);
        used.into_iter().find(|used| !bound.contains(used)).map(Flaw::UnboundRight)
    }

    /// The variables of the left side, and then those that conditions bind.
    pub fn variables(&self, grammar: &mut Grammar) -> Vec<Symbol> {
        let patterns =
            self.conditions.iter().filter(|condition| condition.relation == Relation::Matches);
        let patterns = [self.left].into_iter().chain(patterns.map(|condition| condition.right));
        let mut seen = FxHashSet::default();
        patterns
            .flat_map(|pattern| grammar.leaves(pattern, Marks::VARIABLE))
            .filter(|&variable| seen.insert(variable))
            .collect()
    }

    /// How far below its root a change can decide whether the rule applies, if that is bounded.
    pub fn sight(&self, grammar: &mut Grammar) -> Option<u32> {
        let linear =
            grammar.occurrences(self.left, Marks::VARIABLE).values().all(|&count| count == 1);
        Some(grammar.measure(self.left).height)
            .filter(|&height| height < u32::MAX && linear && self.conditions.is_empty())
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
            relation: condition.relation,
        });
        Self { name: self.name.clone(), left, right, conditions: conditions.collect(), ..*self }
    }
}

/// A grammar of its own for a long computation, with the rules in it. Its garbage can be collected
/// at any time, and what happens in it does not depend on what else the session holds. The rules
/// take the lowest ids, so no collection moves them.
pub fn workspace(
    source: &mut Grammar,
    rules: &[Rule],
    copies: &mut Images,
) -> (Grammar, Vec<Rule>) {
    let mut grammar = Grammar::default();
    grammar.take_limits_of(source);
    grammar.is_exact = source.is_exact;
    let rules =
        rules.iter().map(|rule| rule.map(|id| grammar.copy_from(source, id, copies))).collect();
    (grammar, rules)
}

/// A substitution as a function.
pub fn lookup(variables: &[Symbol], bindings: &[Term]) -> impl Fn(Symbol) -> Option<Term> {
    |symbol| variables.iter().position(|&variable| variable == symbol).map(|place| bindings[place])
}
