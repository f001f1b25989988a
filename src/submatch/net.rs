//! A discrimination net: the patterns of ordinary depth that may match a term, however many
//! others there are.
//!
//! Patterns are preorder strings in a trie, with `*` for a variable. With `f(a, x)` and `f(x, b)`,
//! the term `f(a, c)` follows the edges `f a *` to the first, and gets stuck after `f *`.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::pattern::Pattern;
use super::program::Check;
use crate::stg::{Grammar, Symbol, Term};

#[derive(Default)]
struct NetNode {
    /// The node that the edge `*` leads to.
    any: Option<usize>,
    /// The greatest height of a pattern that goes on from here with a symbol.
    height: Option<usize>,
    /// The patterns that end here.
    patterns: SmallVec<[usize; 1]>,
}

pub(super) struct Net {
    nodes: Vec<NetNode>,
    edges: FxHashMap<(usize, Symbol), usize>,
}

#[derive(Default)]
pub(super) struct Candidates {
    /// The numbers of the patterns whose symbols all fit, in order.
    pub patterns: SmallVec<[usize; 4]>,
    /// The greatest height of a pattern that needs a symbol where the term has the gap.
    pub cut_short: Option<usize>,
}

impl Net {
    pub fn new(grammar: &mut Grammar, patterns: &[Pattern]) -> Self {
        let (mut nodes, mut edges) = (vec![NetNode::default()], FxHashMap::default());
        for (number, pattern) in patterns.iter().enumerate() {
            let Some(program) = &pattern.program else { continue };
            let mut at = 0;
            for test in &program.tests {
                grammar.tick();
                let (fresh, node) = (nodes.len(), &mut nodes[at]);
                at = match test.check {
                    Check::Symbol(symbol) => {
                        node.height = node.height.max(Some(program.height));
                        *edges.entry((at, symbol)).or_insert(fresh)
                    }
                    _ => *node.any.get_or_insert(fresh),
                };
                nodes.extend((at == fresh).then(NetNode::default));
            }
            nodes[at].patterns.push(number);
        }
        Self { nodes, edges }
    }

    pub fn is_empty(&self) -> bool {
        self.nodes.len() == 1
    }

    pub fn may_start(&self, symbol: Symbol) -> bool {
        self.nodes[0].any.is_some() || self.edges.contains_key(&(0, symbol))
    }

    pub fn candidates(&self, grammar: &mut Grammar, term: Term) -> Candidates {
        let mut found = Candidates::default();
        // Each branch has a list of the subterms that it has still to read. The lists are linked,
        // so that branches share their tails.
        let mut lists: SmallVec<[(Term, Option<usize>); 16]> = smallvec![(term, None)];
        let mut branches: SmallVec<[_; 8]> = smallvec![(0, Some(0))];
        while let Some((at, unread)) = branches.pop() {
            let node = &self.nodes[at];
            let Some((term, rest)) = unread.map(|unread| lists[unread]) else {
                found.patterns.extend_from_slice(&node.patterns);
                continue;
            };
            branches.extend(node.any.map(|next| (next, rest)));
            if node.height.is_none() {
                continue;
            }
            let term = grammar.expose(term);
            if grammar.head(term) == Symbol::GAP {
                found.cut_short = found.cut_short.max(node.height);
            } else if let Some(&next) = self.edges.get(&(at, grammar.head(term))) {
                let unread = grammar.arguments(term).iter().rfold(rest, |rest, &argument| {
                    lists.push((argument, rest));
                    Some(lists.len() - 1)
                });
                branches.push((next, unread));
            }
        }
        found.patterns.sort_unstable();
        found
    }
}
