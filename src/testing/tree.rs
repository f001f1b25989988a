//! Terms as plain trees, with textbook matching and rewriting.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::rules::{Relation, Rule};
use crate::stg::{Grammar, Id, Production, Symbol, Term};
use crate::submatch::Strategy;

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Tree {
    pub symbol: Symbol,
    pub size: usize,
    pub arguments: Rc<[Tree]>,
}

pub type PlainSubstitution = BTreeMap<Symbol, Tree>;

impl Tree {
    pub fn new(symbol: Symbol, arguments: Vec<Self>) -> Self {
        let size =
            arguments.iter().fold(1usize, |size, argument| size.saturating_add(argument.size));
        Self { symbol, size, arguments: arguments.into() }
    }

    /// Unfolds a production. A context gets the gap in its hole.
    pub fn of(grammar: &Grammar, id: impl Into<Id>) -> Self {
        Self::around(grammar, id.into(), &Self::new(Symbol::GAP, Vec::new()))
    }

    fn around(grammar: &Grammar, id: Id, hole: &Self) -> Self {
        crate::stg::grow_stack(|| match grammar.production(id) {
            Production::Hole => hole.clone(),
            Production::Node(symbol, arguments) | Production::Letter(symbol, arguments) => {
                Self::new(
                    symbol,
                    arguments
                        .iter()
                        .map(|argument| Self::around(grammar, argument.0, hole))
                        .collect(),
                )
            }
            Production::Plug(outer, Term(inner))
            | Production::Compose(outer, crate::stg::Context(inner)) => {
                Self::around(grammar, outer.0, &Self::around(grammar, inner, hole))
            }
        })
    }

    /// All subterms in preorder.
    pub fn subterms(&self) -> Vec<&Self> {
        let (mut all, mut stack) = (Vec::new(), vec![self]);
        while let Some(tree) = stack.pop() {
            all.push(tree);
            stack.extend(tree.arguments.iter().rev());
        }
        all
    }

    /// The argument numbers, from 1, that lead to the node numbered `index`.
    pub fn path(&self, mut index: usize) -> Vec<usize> {
        let (mut path, mut tree) = (Vec::new(), self);
        while index > 0 {
            index -= 1;
            let mut number = 0;
            while index >= tree.arguments[number].size {
                index -= tree.arguments[number].size;
                number += 1;
            }
            path.push(number + 1);
            tree = &tree.arguments[number];
        }
        path
    }

    pub fn replace(&self, path: &[usize], new: Self) -> Self {
        let Some((number, rest)) = path.split_first() else { return new };
        let mut arguments = self.arguments.to_vec();
        arguments[number - 1] = arguments[number - 1].replace(rest, new);
        Self::new(self.symbol, arguments)
    }

    pub fn matches(&self, target: &Self) -> Option<PlainSubstitution> {
        let mut substitution = PlainSubstitution::new();
        self.bind(target, &mut substitution).then_some(substitution)
    }

    fn bind(&self, target: &Self, substitution: &mut PlainSubstitution) -> bool {
        if self.symbol.is_variable() {
            return substitution.entry(self.symbol).or_insert_with(|| target.clone()) == target;
        }
        self.symbol == target.symbol
            && self
                .arguments
                .iter()
                .zip(target.arguments.iter())
                .all(|(a, b)| a.bind(b, substitution))
    }

    pub fn substitute(&self, substitution: &PlainSubstitution) -> Self {
        let rebuilt = || {
            Self::new(
                self.symbol,
                self.arguments.iter().map(|part| part.substitute(substitution)).collect(),
            )
        };
        substitution.get(&self.symbol).cloned().unwrap_or_else(rebuilt)
    }

    /// The leftmost of the innermost among nodes given by number, in rising order.
    pub fn innermost(&self, indices: &[usize]) -> Option<usize> {
        let subterms = self.subterms();
        let end = |place: usize| indices[place] + subterms[indices[place]].size;
        (0..indices.len())
            .find(|&place| indices.get(place + 1).is_none_or(|&next| next >= end(place)))
            .map(|place| indices[place])
    }
}

struct PlainRule {
    left: Tree,
    right: Tree,
    conditions: Vec<(Tree, Tree, Relation)>,
}

/// Rules over plain trees. Every method gives `None` once the fuel is spent or a term is too large.
pub struct PlainSystem {
    rules: Vec<PlainRule>,
    pub fuel: usize,
    nesting: usize,
}

const LARGEST: usize = 3000;

impl PlainSystem {
    pub fn new(grammar: &Grammar, rules: &[Rule], fuel: usize) -> Self {
        let tree = |term: Term| Tree::of(grammar, term);
        let rules = rules.iter().map(|rule| PlainRule {
            left: tree(rule.left),
            right: tree(rule.right),
            conditions: rule
                .conditions
                .iter()
                .map(|c| (tree(c.left), tree(c.right), c.relation))
                .collect(),
        });
        Self { rules: rules.collect(), fuel, nesting: 0 }
    }

    fn contractum(&mut self, rule: usize, tree: &Tree) -> Option<Option<Tree>> {
        let Some(mut substitution) = self.rules[rule].left.matches(tree) else { return Some(None) };
        self.fuel = self.fuel.checked_sub(1)?;
        for (left, right, relation) in self.rules[rule].conditions.clone() {
            let left = self.innermost(&left.substitute(&substitution))?.0;
            if relation != Relation::Matches {
                if (left == self.innermost(&right.substitute(&substitution))?.0)
                    == (relation == Relation::Different)
                {
                    return Some(None);
                }
                continue;
            }
            let Some(values) = right.matches(&left) else { return Some(None) };
            for (variable, value) in values {
                if self.innermost(substitution.entry(variable).or_insert_with(|| value.clone()))?.0
                    != value
                {
                    return Some(None);
                }
            }
        }
        Some(Some(self.rules[rule].right.substitute(&substitution)))
    }

    fn first_contractum(&mut self, tree: &Tree) -> Option<Option<Tree>> {
        for rule in 0..self.rules.len() {
            if let Some(contractum) = self.contractum(rule, tree)? {
                return Some(Some(contractum));
            }
        }
        Some(None)
    }

    /// Every redex by position and rule, with its contractum.
    pub fn redexes(&mut self, tree: &Tree) -> Option<Vec<(usize, usize, Tree)>> {
        if tree.size > LARGEST {
            return None;
        }
        let mut redexes = Vec::new();
        for (index, subterm) in tree.subterms().into_iter().enumerate() {
            for rule in 0..self.rules.len() {
                redexes.extend(
                    self.contractum(rule, subterm)?.map(|contractum| (index, rule, contractum)),
                );
            }
        }
        Some(redexes)
    }

    /// The strategy's step, unless the tree is normal.
    pub fn step(&mut self, tree: &Tree, strategy: Strategy) -> Option<Option<Tree>> {
        let redexes = self.redexes(tree)?;
        let mut indices: Vec<_> = redexes.iter().map(|redex| redex.0).collect();
        indices.dedup();
        let index =
            if strategy.outermost { indices.first().copied() } else { tree.innermost(&indices) };
        let redex = redexes.into_iter().find(|redex| Some(redex.0) == index);
        Some(redex.map(|(index, _, contractum)| tree.replace(&tree.path(index), contractum)))
    }

    /// Contracts every innermost or outermost redex, and counts them.
    pub fn step_all(&mut self, tree: &Tree, strategy: Strategy) -> Option<(Tree, usize)> {
        let parts: Vec<_> = tree
            .arguments
            .iter()
            .map(|part| self.step_all(part, strategy))
            .collect::<Option<_>>()?;
        let below = parts.iter().map(|part| part.1).sum();
        Some(match self.first_contractum(tree)? {
            Some(contractum) if below == 0 || strategy.outermost => (contractum, 1),
            _ => (Tree::new(tree.symbol, parts.into_iter().map(|part| part.0).collect()), below),
        })
    }

    /// The leftmost-innermost normal form, and the steps to it.
    pub fn innermost(&mut self, tree: &Tree) -> Option<(Tree, usize)> {
        self.nesting += 1;
        if tree.size > LARGEST || self.nesting >= LARGEST {
            return None;
        }
        let normal = crate::stg::grow_stack(|| {
            let parts: Vec<_> =
                tree.arguments.iter().map(|part| self.innermost(part)).collect::<Option<_>>()?;
            let steps: usize = parts.iter().map(|part| part.1).sum();
            let tree = Tree::new(tree.symbol, parts.into_iter().map(|part| part.0).collect());
            match self.first_contractum(&tree)? {
                Some(contractum) => {
                    self.innermost(&contractum).map(|(normal, more)| (normal, steps + 1 + more))
                }
                None => Some((tree, steps)),
            }
        });
        self.nesting -= 1;
        normal
    }

    /// The leftmost-outermost normal form, and the steps to it.
    pub fn outermost(&mut self, tree: &Tree) -> Option<(Tree, usize)> {
        let (mut tree, mut steps) = (tree.clone(), 0);
        while let Some((index, _, contractum)) = self.redexes(&tree)?.into_iter().next() {
            tree = tree.replace(&tree.path(index), contractum);
            steps += 1;
        }
        Some((tree, steps))
    }
}
