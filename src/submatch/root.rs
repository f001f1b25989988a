//! Matching any compressed pattern at the root (Gascón, Godoy and Schmidt-Schauß, 2008).

use rustc_hash::FxHashMap;

use crate::stg::{Grammar, Marks, Symbol, Term};

/// A pattern with slots for its variables, so that variables in a target stay constants. Some slots
/// may be filled already.
#[derive(Clone)]
pub(super) struct Template {
    pub term: Term,
    /// The value of each slot that has been filled.
    values: Vec<Option<Term>>,
}

impl Template {
    pub fn new(grammar: &mut Grammar, pattern: Term, variables: &[Symbol]) -> Self {
        let slots = variables.iter().enumerate();
        let slots: FxHashMap<_, _> = slots
            .map(|(slot, &variable)| (variable, grammar.constant(Symbol::slot(slot))))
            .collect();
        let term =
            if slots.is_empty() {
                pattern
            } else {
                Term(grammar.substitute(pattern.0, Marks::VARIABLE, |variable| {
                    slots.get(&variable).copied()
                }))
            };
        Self { term, values: vec![None; variables.len()] }
    }

    /// Another term over the same slots.
    pub fn with_term(&self, term: Term) -> Self {
        Self { term, values: self.values.clone() }
    }

    pub fn slots(&self) -> usize {
        self.values.len()
    }

    pub fn value(&self, slot: Symbol) -> Option<Term> {
        self.values[slot.number()]
    }

    /// Puts a value for all occurrences of a slot.
    pub fn fill(&mut self, grammar: &mut Grammar, slot: Symbol, value: Term) {
        self.term = Term(
            grammar.substitute(self.term.0, Marks::SLOT, |leaf| (leaf == slot).then_some(value)),
        );
        // A slot whose number is beyond those of the variables is a wildcard, and its value is not
        // kept.
        if let Some(place) = self.values.get_mut(slot.number()) {
            *place = Some(value);
        }
    }

    /// The instance that equals `target`. All that precedes the first slot in preorder is ground,
    /// so the slot's value has the same preorder number in the target.
    pub fn instance(&self, grammar: &mut Grammar, target: Term) -> Option<Self> {
        let (mut instance, size) = (self.clone(), grammar.size(target));
        while grammar.size(instance.term) <= size {
            let Some((leaf, index)) = grammar.first_marked(instance.term, Marks::SLOT) else {
                return grammar.equal(instance.term, target).then_some(instance);
            };
            let value = grammar.subterm(target, &index);
            instance.fill(grammar, grammar.head(leaf), value);
        }
        None
    }

    pub fn bindings(&self, grammar: &mut Grammar, target: Term) -> Option<Vec<Term>> {
        Some(self.instance(grammar, target)?.values.into_iter().flatten().collect())
    }
}
