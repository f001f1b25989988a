//! Reduction orders, and the search for one.

mod kbo;
mod path;
mod search;

use std::collections::BTreeMap;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

pub(super) use self::search::find;
use crate::stg::{Grammar, Id, Symbol, Term};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Kind {
    Lpo,
    Kbo,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Lpo => "lpo",
            Self::Kbo => "kbo",
        }
    }
}

/// The lexicographic path order or the Knuth-Bendix order. Both compare arguments from the left.
#[derive(Clone, PartialEq, Debug)]
pub struct Order {
    pub kind: Kind,
    /// The symbols from the greatest down. Every symbol that is compared is among them.
    pub precedence: Vec<Symbol>,
    /// The weights that are not 1. Only the greatest symbol, if it is unary, and symbols with more
    /// arguments may weigh 0.
    pub weights: BTreeMap<Symbol, u64>,
}

/// Why one term is greater than another, after their common context is taken away.
#[derive(Clone)]
pub enum Decrease {
    Subterm,
    /// An argument of the greater term, or a part of one, is at least the smaller term.
    Argument,
    Precedence(Symbol, Symbol),
    /// The first arguments that differ.
    Lexicographic([Term; 2]),
    Weight([UBig; 2]),
    /// The terms are words, and the greater has this letter more often. The letters that they share
    /// at their ends do not count, nor do those before the last greater letter.
    Count(Symbol),
}

/// Compares the terms of one grammar in an order, and remembers the answers.
pub(super) struct Comparer<'a> {
    order: &'a Order,
    ranks: FxHashMap<Symbol, usize>,
    known: FxHashMap<[Term; 2], Option<Decrease>>,
    /// The pairs `f > g` that would have helped, and do not hold.
    denied: Vec<[Symbol; 2]>,
}

impl Order {
    pub fn weight(&self, symbol: Symbol) -> u64 {
        self.weights.get(&symbol).copied().unwrap_or(1)
    }

    pub(super) fn comparer(&self) -> Comparer<'_> {
        let ranks = self.precedence.iter().rev().copied().zip(1..).collect();
        Comparer { order: self, ranks, known: FxHashMap::default(), denied: Vec::new() }
    }
}

impl Comparer<'_> {
    /// Why the first term is greater, if it is.
    pub fn decrease(&mut self, grammar: &mut Grammar, pair: [Term; 2]) -> Option<Decrease> {
        if let Some(known) = self.known.get(&pair) {
            return known.clone();
        }
        let answer = crate::stg::grow_stack(|| match self.order.kind {
            Kind::Lpo => self.lpo(grammar, pair),
            Kind::Kbo => self.kbo(grammar, pair),
        });
        self.known.insert(pair, answer.clone());
        answer
    }

    pub fn is_greater(&mut self, grammar: &mut Grammar, pair: [Term; 2]) -> bool {
        self.decrease(grammar, pair).is_some()
    }

    fn rank(&self, symbol: Symbol) -> usize {
        self.ranks.get(&symbol).copied().unwrap_or(0)
    }

    fn precedes(&mut self, f: Symbol, g: Symbol) -> bool {
        let holds = self.rank(f) > self.rank(g);
        if !holds && f != g {
            self.denied.push([f, g]);
        }
        holds
    }
}

/// How often each symbol, or variable, occurs.
pub(super) fn symbol_counts(grammar: &mut Grammar, root: impl Into<Id>) -> BTreeMap<Symbol, UBig> {
    let root = root.into();
    let (mut uses, mut counts) = (FxHashMap::from_iter([(root, UBig::ONE)]), BTreeMap::new());
    for id in grammar.postorder(&[root], |_, _| false).into_iter().rev() {
        let count = uses.remove(&id).unwrap_or_default();
        grammar.children(id).for_each(|child| *uses.entry(child).or_default() += &count);
        if grammar.head(id).is_named() {
            *counts.entry(grammar.head(id)).or_default() += count;
        }
    }
    counts
}

/// The function symbols of some terms, oldest first, with their arities.
pub(super) fn symbols(grammar: &mut Grammar, pairs: &[[Term; 2]]) -> BTreeMap<Symbol, usize> {
    let roots: Vec<_> = pairs.iter().flatten().map(|term| term.0).collect();
    let all = grammar
        .reachable(&roots)
        .into_iter()
        .map(|id| (grammar.head(id), grammar.arguments(id).len()));
    all.filter(|symbol| symbol.0.is_function()).collect()
}
