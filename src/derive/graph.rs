//! The reduction graph of a term.

use std::sync::Arc;

use super::search::Explorer;
use crate::step::Rewriter;
use crate::stg::{Grammar, Stop, Term};

/// The terms that a term can reach, and the steps between them. States are numbered breadth-first
/// from the start. Their terms are kept elsewhere, since a collection may move those.
pub struct Graph {
    /// For each step, the numbers of its target and its rule. They are sorted by source, and then
    /// by target.
    steps: Vec<(u32, u32)>,
    /// For each state that was expanded, where its steps end in `steps`.
    ends: Vec<usize>,
    rules: Vec<Arc<str>>,
    pub normal_forms: Vec<usize>,
    /// The number of states whose reducts lie beyond the depth that was asked for.
    pub cut_off: usize,
    pub edges: usize,
    pub is_cyclic: bool,
    /// The number of steps to the farthest state.
    pub radius: u32,
}

impl Graph {
    /// The graph within `depth` steps of `start`, and its states' terms.
    pub fn of(
        grammar: &mut Grammar,
        rewriter: &mut Rewriter,
        start: Term,
        depth: u64,
    ) -> Result<(Self, Vec<Term>), Stop> {
        let (mut explorer, mut steps, mut ends) =
            (Explorer::new(grammar, start), Vec::new(), Vec::new());
        while explorer.next(depth).is_some() {
            let mut own = Vec::new();
            explorer.expand::<()>(grammar, rewriter, |_, _, edge| {
                own.push((edge.to as u32, edge.rule as u32));
                None
            })?;
            own.sort_unstable();
            own.dedup();
            steps.append(&mut own);
            ends.push(steps.len());
        }
        let (terms, radius): (Vec<_>, _) = (
            explorer.states.iter().map(|state| state.term).collect(),
            explorer.states.last().map_or(0, |state| state.depth),
        );
        let rules = rewriter.rules.iter().map(|rule| rule.name.clone()).collect();
        let mut graph = Self {
            steps,
            ends,
            rules,
            normal_forms: Vec::new(),
            cut_off: 0,
            edges: 0,
            is_cyclic: false,
            radius,
        };
        for (state, &term) in terms.iter().enumerate() {
            let (edges, is_frontier) = (graph.edges_from(state).count(), state >= graph.ends.len());
            graph.edges += edges;
            if is_frontier && rewriter.has_redex(grammar, term)? {
                graph.cut_off += 1;
            } else if edges == 0 {
                graph.normal_forms.push(state);
            }
        }
        graph.is_cyclic = graph.has_cycle(terms.len());
        Ok((graph, terms))
    }

    /// Each reduct of a state, with the rules that lead there.
    pub fn edges_from(
        &self,
        state: usize,
    ) -> impl Iterator<Item = (usize, impl Iterator<Item = &str>)> {
        let start = state.checked_sub(1).and_then(|before| self.ends.get(before)).unwrap_or(&0);
        let steps = self.ends.get(state).map_or(&[][..], |&end| &self.steps[*start..end]);
        steps
            .chunk_by(|a, b| a.0 == b.0)
            .map(|edge| (edge[0].0 as usize, edge.iter().map(|step| &*self.rules[step.1 as usize])))
    }

    pub fn is_normal(&self, state: usize) -> bool {
        self.normal_forms.binary_search(&state).is_ok()
    }

    pub fn is_cut_off(&self, state: usize) -> bool {
        state >= self.ends.len() && !self.is_normal(state)
    }

    /// Removes the states that nothing leads to, for as long as there are any. What is left has a
    /// cycle.
    fn has_cycle(&self, states: usize) -> bool {
        let mut entering = vec![0u32; states];
        (0..states).flat_map(|state| self.edges_from(state)).for_each(|edge| entering[edge.0] += 1);
        let (mut free, mut left) = (Vec::from_iter((entering[0] == 0).then_some(0)), states);
        while let Some(state) = free.pop() {
            left -= 1;
            for (to, _) in self.edges_from(state) {
                entering[to] -= 1;
                if entering[to] == 0 {
                    free.push(to);
                }
            }
        }
        left > 0
    }

    /// Whether an edge lies on a cycle among the first `states` states.
    pub fn is_on_cycle(&self, from: usize, to: usize, states: usize) -> bool {
        let (mut seen, mut stack) = (vec![false; states], vec![to]);
        while let Some(state) = stack.pop().filter(|_| self.is_cyclic) {
            if state < states && !std::mem::replace(&mut seen[state], true) {
                stack.extend(self.edges_from(state).map(|edge| edge.0));
            }
        }
        seen[from]
    }
}
