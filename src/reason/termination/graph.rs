//! The estimated dependency graph, which has an edge from one pair to another wherever the second
//! may follow the first. An endless derivation stays in one of its strongly connected components.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::pairs::{Pair, Sides, dependency_pairs};
use super::reach::{Reach, may_match};
use crate::stg::{Grammar, Stop};

#[derive(Clone)]
pub struct DependencyGraph {
    pub pairs: Vec<Pair>,
    /// The numbers of the pairs that may follow each pair, in order.
    pub successors: Vec<Vec<usize>>,
}

impl DependencyGraph {
    /// The graph of some numbered rules. An edge is left out if the cap of the first pair's right
    /// side rules it out, or if that of the second pair's left side does so under the reversed rules.
    pub fn of(grammar: &mut Grammar, rules: &[(usize, Sides)]) -> Result<Self, Stop> {
        let pairs = dependency_pairs(grammar, rules)?;
        let mut forward = Reach::new(grammar, rules.iter().copied());
        let reversed = rules.iter().map(|&(number, [left, right])| (number, [right, left]));
        let (mut backward, mut entries) =
            (Reach::new(grammar, reversed), FxHashMap::<_, Vec<_>>::default());
        for (number, &Pair { sides: [left, _], .. }) in pairs.iter().enumerate() {
            let origin = backward.cap_below_root(grammar, left.0);
            entries.entry(grammar.head(left)).or_default().push((number, left, origin));
        }
        let mut successors = Vec::new();
        for &Pair { sides: [_, right], .. } in &pairs {
            grammar.spend(1)?;
            let cap = forward.cap_below_root(grammar, right.0);
            let following = entries.get(&grammar.head(right)).into_iter().flatten().filter(
                |&&(_, left, origin)| {
                    may_match(grammar, cap, left) && may_match(grammar, origin, right)
                },
            );
            successors.push(following.map(|&(number, ..)| number).collect());
        }
        Ok(Self { pairs, successors })
    }

    /// The strongly connected components among some pairs, each sorted. Every edge between two of
    /// them leads to an earlier one.
    pub fn all_components(&self, among: &[usize]) -> Vec<Vec<usize>> {
        let mut graph = DiGraph::<usize, ()>::new();
        let nodes: FxHashMap<usize, NodeIndex> =
            among.iter().map(|&pair| (pair, graph.add_node(pair))).collect();
        for pair in among {
            for next in self.successors[*pair].iter().filter_map(|next| nodes.get(next)) {
                graph.add_edge(nodes[pair], *next, ());
            }
        }
        let components = kosaraju_scc(&graph).into_iter().map(|component| {
            let mut pairs = Vec::from_iter(component.into_iter().map(|node| graph[node]));
            pairs.sort_unstable();
            pairs
        });
        components.collect()
    }

    /// Those of these components that hold a cycle, in the order of their first pairs.
    pub fn components(&self, among: &[usize]) -> Vec<Vec<usize>> {
        let mut components = self.all_components(among);
        components.retain(|own| own.len() > 1 || self.successors[own[0]].contains(&own[0]));
        components.sort_unstable();
        components
    }

    /// The number of the edges that start from some pairs.
    pub fn edges_from(&self, pairs: &[usize]) -> usize {
        pairs.iter().map(|&pair| self.successors[pair].len()).sum()
    }
}
