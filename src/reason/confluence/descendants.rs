//! A regular set of trees that holds all reducts of a term, by completing a tree automaton.
//!
//! A state stands for a term and its reducts, and lists the nodes that they can start with. With
//! `a -> f(a)`, the state `q` of `a` gets `a` and `f(q)`. Where a left side fits a state, the state
//! gets the right side too. After some new states, all instances of a part of a right side share
//! one, so the completion ends. A repeated variable is not compared, which only adds trees.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::rules::{Rule, is_small};
use crate::stg::{Grammar, Stop, Symbol, Term};

/// The completion gives up on an automaton with more transitions than this, and on a left side that
/// fits a state in more ways.
const MOST_TRANSITIONS: usize = 1500;

/// A symbol, and a state for each of its arguments.
type Transition = (Symbol, Vec<usize>);
type StateBindings = Vec<(Symbol, usize)>;

#[derive(Default)]
pub struct Descendants {
    /// The transitions that lead to each state.
    states: Vec<Vec<Transition>>,
    start: usize,
    /// The state that was made for each transition.
    exact: FxHashMap<Transition, usize>,
    /// For a part of a right side, the one state that all its instances get once there are too many
    /// states.
    shared: FxHashMap<Term, usize>,
    /// The number of all transitions.
    nodes: usize,
}

impl Descendants {
    /// The automaton for a term's reducts. The first `exact` new transitions get states of their
    /// own.
    pub fn of(
        grammar: &mut Grammar,
        rules: &[Rule],
        term: Term,
        exact: usize,
    ) -> Result<Self, Stop> {
        if !rules.iter().flat_map(Rule::terms).chain([term]).all(|term| is_small(grammar, term)) {
            return Err(Stop::Inapplicable);
        }
        let mut set = Self::default();
        set.start = set.state(grammar, term, &[], usize::MAX);
        let (room, mut before) = (set.states.len() + exact, 0);
        let mut copied = FxHashMap::default();
        while std::mem::replace(&mut before, set.nodes) < set.nodes {
            for (state, rule) in
                (0..set.states.len()).flat_map(|state| rules.iter().map(move |rule| (state, rule)))
            {
                for bindings in set.fits(grammar, rule.left, state)? {
                    let reduct = set.state(grammar, rule.right, &bindings, room);
                    let known =
                        copied.insert([reduct, state], set.states[reduct].len()).unwrap_or(0);
                    let new = Vec::from(&set.states[reduct][known..]);
                    let work = new.len() * (1 + set.states[state].len() / 8);
                    new.into_iter().for_each(|node| set.add(state, node));
                    if set.nodes >= MOST_TRANSITIONS {
                        return Err(Stop::Inapplicable);
                    }
                    grammar.spend(work)?;
                }
            }
        }
        Ok(set)
    }

    fn add(&mut self, state: usize, node: Transition) {
        if !self.states[state].contains(&node) {
            self.states[state].push(node);
            self.nodes += 1;
        }
    }

    /// The state for a term whose variables stand for states. A new one is made while there are
    /// fewer than `room`.
    fn state(
        &mut self,
        grammar: &mut Grammar,
        term: Term,
        bindings: &[(Symbol, usize)],
        room: usize,
    ) -> usize {
        grammar.tick();
        let top = grammar.expose(term);
        let head = grammar.head(top);
        if let Some(binding) = bindings.iter().find(|binding| binding.0 == head) {
            return binding.1;
        }
        let arguments = (0..grammar.arguments(top).len())
            .map(|place| self.state(grammar, grammar.arguments(top)[place], bindings, room));
        let (node, fresh) = ((head, arguments.collect()), self.states.len());
        let state = *self.exact.entry(node.clone()).or_insert_with(|| {
            if fresh < room { fresh } else { *self.shared.entry(top).or_insert(fresh) }
        });
        self.states.resize(fresh.max(state + 1), Vec::new());
        self.add(state, node);
        state
    }

    /// All the ways in which a pattern can be read down from a state, each as the states of its
    /// variables.
    fn fits(
        &self,
        grammar: &mut Grammar,
        pattern: Term,
        state: usize,
    ) -> Result<Vec<StateBindings>, Stop> {
        grammar.spend(1 + self.states[state].len() / 16)?;
        let top = grammar.expose(pattern);
        let (head, mut all) = (grammar.head(top), Vec::new());
        if head.is_variable() {
            return Ok(vec![vec![(head, state)]]);
        }
        for (_, arguments) in self.states[state].iter().filter(|node| node.0 == head) {
            let mut ways = vec![Vec::new()];
            for (place, &argument) in arguments.iter().enumerate() {
                let own = self.fits(grammar, grammar.arguments(top)[place], argument)?;
                if ways.len() * own.len() >= MOST_TRANSITIONS {
                    return Err(Stop::Inapplicable);
                }
                grammar.spend(2 * ways.len() * own.len())?;
                ways = ways
                    .iter()
                    .flat_map(|way: &StateBindings| {
                        own.iter().map(move |more| [&way[..], more].concat())
                    })
                    .collect();
                if ways.is_empty() {
                    break;
                }
            }
            all.append(&mut ways);
        }
        all.sort_unstable();
        all.dedup();
        Ok(all)
    }

    /// Whether the two sets are shown to have no tree in common.
    pub fn is_disjoint(&self, grammar: &mut Grammar, other: &Self) -> Result<bool, Stop> {
        let (start, mut needs) = ([self.start, other.start], Vec::new());
        let (mut seen, mut stack) = (FxHashSet::from_iter([start]), vec![start]);
        while let Some(pair @ [own, theirs]) = stack.pop() {
            for (f, these) in &self.states[own] {
                for (_, those) in other.states[theirs].iter().filter(|node| node.0 == *f) {
                    let parts: Vec<_> = these.iter().zip(those).map(|(&a, &b)| [a, b]).collect();
                    stack.extend(parts.iter().filter(|&&part| seen.insert(part)));
                    needs.push((pair, parts));
                }
                if needs.len() > 20 * MOST_TRANSITIONS {
                    return Ok(false);
                }
                grammar.spend(1 + other.states[theirs].len())?;
            }
        }
        let mut inhabited = FxHashSet::default();
        loop {
            let before = inhabited.len();
            for (pair, parts) in needs.iter().rev() {
                if parts.iter().all(|part| inhabited.contains(part)) {
                    inhabited.insert(*pair);
                }
            }
            if inhabited.contains(&start) {
                return Ok(false);
            }
            grammar.spend(needs.len() / 4)?;
            if inhabited.len() == before {
                return Ok(true);
            }
        }
    }
}
