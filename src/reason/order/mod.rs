//! Reduction orders, and the search for one.

mod explain;
mod interpretation;
mod kbo;
mod path;
mod polynomial;
mod positive;
mod search;
#[cfg(test)]
pub(super) mod tests;

use std::collections::BTreeMap;
use std::rc::Rc;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

pub use self::explain::{Comparison, Explanation, Ground, Judgement, Shortfall};
pub use self::interpretation::{Defect, Interpretation, default_polynomial, defect};
pub use self::polynomial::Polynomial;
pub(super) use self::search::{find_kbo, find_lpo};
use crate::stg::{Grammar, Id, Stop, Symbol, Term};

/// How a path order compares the arguments of two terms with the same symbol.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Status {
    /// Lexicographically, from the left.
    Left,
    Right,
    Multiset,
}

impl Status {
    pub const ALL: [Self; 3] = [Self::Left, Self::Right, Self::Multiset];

    pub fn name(self) -> &'static str {
        match self {
            Self::Left => "left",
            Self::Right => "right",
            Self::Multiset => "multiset",
        }
    }
}

#[derive(Clone, PartialEq, Debug)]
pub enum Kind {
    /// The lexicographic path order.
    Lpo,
    /// The multiset path order.
    Mpo,
    /// The recursive path order, with the statuses that are not [`Status::Left`].
    Rpo(BTreeMap<Symbol, Status>),
    /// The Knuth-Bendix order.
    Kbo,
    Poly(Rc<Interpretation>),
}

impl Kind {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Lpo => "lpo",
            Self::Mpo => "mpo",
            Self::Rpo(_) => "rpo",
            Self::Kbo => "kbo",
            Self::Poly(_) => "poly",
        }
    }
}

/// A reduction order: it is well-founded, and closed under contexts and substitutions.
#[derive(Clone, PartialEq, Debug)]
pub struct Order {
    pub kind: Kind,
    /// The symbols from the greatest down. Every symbol that is compared is among them. Polynomials
    /// take no notice of their order.
    pub precedence: Vec<Symbol>,
    /// The Knuth-Bendix weights that are not 1. Only the greatest symbol, if it is unary, and symbols
    /// with more arguments may weigh 0.
    pub weights: BTreeMap<Symbol, u64>,
}

/// Why one term is greater than another, after their common context is taken away.
#[derive(Clone)]
pub enum Decrease {
    Subterm,
    /// This proper subterm of the greater term is above the smaller term.
    Argument(Term),
    Precedence(Symbol, Symbol),
    /// The first arguments that differ, from the side that the status says.
    Lexicographic(Status, [Term; 2]),
    /// Each argument that only the smaller term has, after a greater one that only the other has.
    Multiset(Vec<[Term; 2]>),
    /// The polynomials of the two terms.
    Values(Box<[Polynomial; 2]>),
    /// Their polynomials are too large, but they are the same context around these terms.
    Context([Term; 2]),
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
    equivalent: FxHashMap<[Term; 2], bool>,
    /// The pairs `f > g` that would have helped, and do not hold.
    denied: Vec<[Symbol; 2]>,
}

impl Order {
    pub fn weight(&self, symbol: Symbol) -> u64 {
        self.weights.get(&symbol).copied().unwrap_or(1)
    }

    /// The weight of a term that has each symbol so often.
    fn total_weight(&self, counts: BTreeMap<Symbol, UBig>) -> UBig {
        counts.into_iter().map(|(symbol, count)| count * self.weight(symbol)).sum()
    }

    pub fn status(&self, symbol: Symbol) -> Status {
        match &self.kind {
            Kind::Mpo => Status::Multiset,
            Kind::Rpo(statuses) => statuses.get(&symbol).copied().unwrap_or(Status::Left),
            _ => Status::Left,
        }
    }

    /// Whether its weights or its polynomials are allowed for these symbols with their arities.
    pub(super) fn is_admissible(
        &self,
        grammar: &mut Grammar,
        symbols: &BTreeMap<Symbol, usize>,
    ) -> Result<bool, Stop> {
        for (symbol, &arity) in symbols {
            let is_allowed = match &self.kind {
                Kind::Kbo if self.weight(*symbol) == 0 => {
                    arity > 1 || arity == 1 && self.precedence.first() == Some(symbol)
                }
                Kind::Poly(own) => match own.polynomials.get(symbol) {
                    Some(polynomial) => {
                        polynomial.variables().iter().all(|variable| variable.number() < arity)
                            && defect(grammar, polynomial, arity, &own.least)?.is_none()
                    }
                    None => false,
                },
                _ => true,
            };
            if !is_allowed {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether of two different ground terms, one is sure to be greater.
    pub fn is_total(&self) -> bool {
        matches!(self.kind, Kind::Lpo | Kind::Kbo)
    }

    pub(super) fn comparer(&self) -> Comparer<'_> {
        let ranks = self.precedence.iter().rev().copied().zip(1..).collect();
        let (known, equivalent) = Default::default();
        Comparer { order: self, ranks, known, equivalent, denied: Vec::new() }
    }
}

impl Comparer<'_> {
    /// Why the first term is greater, if it is.
    pub fn decrease(&mut self, grammar: &mut Grammar, pair: [Term; 2]) -> Option<Decrease> {
        if let Some(known) = self.known.get(&pair) {
            return known.clone();
        }
        let answer = crate::stg::grow_stack(|| match &self.order.kind {
            Kind::Lpo | Kind::Mpo | Kind::Rpo(_) => self.path(grammar, pair),
            Kind::Kbo => self.kbo(grammar, pair),
            Kind::Poly(interpretation) => self.poly(grammar, interpretation, pair),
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
