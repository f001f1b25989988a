//! The derivation tree.

use std::sync::Arc;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::Visit;
use crate::rules::Selection;
use crate::stg::{Fingerprint, Grammar, Position, Term};
use crate::submatch::Strategy;
use crate::syntax::StepKind;

/// The redex that a step chose.
#[derive(Clone)]
pub struct Contraction {
    pub kind: StepKind,
    pub rule: Arc<str>,
    pub index: UBig,
    pub position: Position,
    /// The redexes that were contracted with it, itself included.
    pub redexes: UBig,
}

/// How a run chooses its steps.
#[derive(Clone)]
pub(in crate::session) struct Plan {
    pub kind: StepKind,
    pub strategy: Strategy,
    /// For random steps: the seed, and the steps that were drawn before these.
    pub random: Option<(UBig, UBig)>,
    /// The rules that it may apply, by their numbers in this version of the rules.
    pub only: Selection,
    pub version: usize,
    pub at: Option<Position>,
}

impl Plan {
    /// The same plan, so many steps later.
    pub fn after(&self, steps: &UBig) -> Self {
        Self {
            random: self.random.clone().map(|(seed, drawn)| (seed, drawn + steps)),
            ..self.clone()
        }
    }
}

/// How a state came from its parent.
#[derive(Clone)]
pub enum Origin {
    Start,
    /// `count` steps and the last of them. Only a long run leaves out the states between.
    Steps {
        count: UBig,
        last: Contraction,
    },
    Normalize {
        strategy: Strategy,
        steps: UBig,
        leapt: UBig,
    },
    Compress,
}

impl Origin {
    /// What `undo` and `redo` count it as.
    pub(in crate::session) fn weight(&self) -> UBig {
        match self {
            Self::Steps { count, .. } => count.clone(),
            _ => UBig::ONE,
        }
    }

    /// The steps that it stands for.
    pub fn steps(&self) -> UBig {
        match self {
            Self::Steps { count: steps, .. } | Self::Normalize { steps, .. } => steps.clone(),
            Self::Start | Self::Compress => UBig::ZERO,
        }
    }
}

#[derive(Clone)]
pub struct Stage {
    pub term: Term,
    pub origin: Origin,
    pub parent: Option<usize>,
    /// The child that was last visited.
    pub next: Option<usize>,
    /// If states are left out before this one, how to make them again.
    pub(in crate::session) plan: Option<Plan>,
}

/// States are numbered from 0 as they arise. Only `join` adds a second start.
#[derive(Clone, Default)]
pub struct History {
    pub states: Vec<Stage>,
    pub current: usize,
    /// The states that have each value, among the first `indexed`.
    values: FxHashMap<Fingerprint, Vec<usize>>,
    indexed: usize,
}

impl History {
    pub(in crate::session) fn starting_at(term: Term) -> Self {
        let mut history = Self::default();
        history.add_start(term);
        history
    }

    pub fn term(&self) -> Option<Term> {
        self.states.get(self.current).map(|state| state.term)
    }

    /// A state, its parent, and so on to the start.
    pub fn ancestry(&self, state: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(state), |&state| self.states[state].parent)
    }

    /// The states from the start to the current one.
    pub fn path(&self) -> Vec<usize> {
        let mut path: Vec<_> = self.ancestry(self.current).collect();
        path.reverse();
        path
    }

    /// The path to the current state, and on along the branch that `redo` takes.
    pub fn branch(&self) -> Vec<usize> {
        let onward = |&state: &usize| self.states[state].next;
        self.path()
            .into_iter()
            .chain(std::iter::successors(onward(&self.current), onward))
            .collect()
    }

    /// Adds a state that comes from no other.
    pub(in crate::session) fn add_start(&mut self, term: Term) -> usize {
        self.states.push(Stage {
            term,
            origin: Origin::Start,
            parent: None,
            next: None,
            plan: None,
        });
        self.states.len() - 1
    }

    pub(in crate::session) fn add(&mut self, parent: usize, term: Term, origin: Origin) -> usize {
        self.states[parent].next = Some(self.states.len());
        self.states.push(Stage { term, origin, parent: Some(parent), next: None, plan: None });
        self.states.len() - 1
    }

    /// Makes `parent`, which lies `steps` into the gap before `state`, the parent of that.
    pub(in crate::session) fn narrow_gap(&mut self, state: usize, parent: usize, steps: &UBig) {
        self.states[parent].next = Some(state);
        self.states[state].parent = Some(parent);
        self.states[state].plan = self.states[state].plan.take().map(|plan| plan.after(steps));
        if let Origin::Steps { count, .. } = &mut self.states[state].origin {
            *count -= steps;
        }
    }

    /// Makes a state current, and the way to it the one that `redo` takes.
    pub(in crate::session) fn go_to(&mut self, state: usize) {
        self.current = state;
        let mut child = state;
        while let Some(parent) = self.states[child].parent {
            self.states[parent].next = Some(child);
            child = parent;
        }
    }

    /// The states that have this term, in order.
    pub(in crate::session) fn equal_states(
        &mut self,
        grammar: &mut Grammar,
        term: Term,
    ) -> Vec<usize> {
        while let Some(state) = self.states.get(self.indexed) {
            self.values
                .entry(grammar.fingerprint(state.term).lasting())
                .or_default()
                .push(self.indexed);
            self.indexed += 1;
        }
        let mut states =
            self.values.get(&grammar.fingerprint(term).lasting()).cloned().unwrap_or_default();
        states.retain(|&state| !grammar.is_exact || grammar.equal(self.states[state].term, term));
        states
    }

    pub(in crate::session) fn visit(&mut self, visit: &mut Visit) {
        self.states.iter_mut().for_each(|state| visit(&mut state.term.0));
    }
}
