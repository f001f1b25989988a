//! The orders that a step of a proof may use. Each has a weak part `≥`, and a strict part `>` that is
//! well-founded. Both are closed under substitutions.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::affine::Affine;
use super::matrices::{Entry, Matrices};
use super::pairs::{Sides, is_subterm};
use super::weighted::WeightedPathOrder;
use crate::reason::order::{Decrease, Kind, Order};
use crate::stg::{Grammar, Marks, Stop, Symbol, Term};

/// What an argument filter leaves of a node.
#[derive(Clone, PartialEq, Debug)]
pub enum Filtered {
    /// Its symbol, with the arguments at these places.
    Arguments(Vec<usize>),
    /// Only the argument at this place.
    Collapsed(usize),
}

/// An argument filter. A symbol that it does not list keeps all its arguments.
pub type Filter = BTreeMap<Symbol, Filtered>;

#[derive(Clone, Debug)]
pub enum ReductionPair {
    /// A reduction order, applied to what the filter leaves of the terms.
    Order(Order, Filter),
    Matrices(Matrices),
    Weighted(WeightedPathOrder),
    /// The subterm relation between one argument of each side. This has its place for each marked
    /// symbol. It is not closed under contexts, so it is a reduction pair only in name.
    Subterm(BTreeMap<Symbol, usize>),
}

/// What is compared in place of two sides.
#[derive(Clone)]
pub enum Images {
    /// The filtered sides, and why the first is greater if it is.
    Filtered(Sides, Option<Decrease>),
    Functions([Rc<Affine<Entry>>; 2]),
    Arguments(Sides),
}

/// A rule or a pair whose left side is at least its right side.
#[derive(Clone)]
pub struct Inequality {
    pub number: usize,
    pub is_strict: bool,
    pub images: Images,
}

/// What a filter leaves of a plain term.
fn filtered(grammar: &mut Grammar, filter: &Filter, term: Term) -> Result<Term, Stop> {
    if filter.is_empty() {
        return Ok(term);
    } else if grammar.marks(term).meets(Marks::COMPRESSED) {
        return Err(Stop::Inapplicable);
    }
    let mut images = FxHashMap::default();
    for id in grammar.reachable(&[term.0]) {
        let (head, parts) =
            (grammar.head(id), Vec::from_iter(grammar.children(id).map(|own| images[&own])));
        let image = match filter.get(&head) {
            None => grammar.node(head, &parts),
            Some(Filtered::Arguments(kept)) => {
                grammar.node(head, &Vec::from_iter(kept.iter().map(|&place| parts[place])))
            }
            Some(&Filtered::Collapsed(place)) => parts[place],
        };
        images.insert(id, image);
    }
    Ok(images[&term.0])
}

impl Filtered {
    pub fn places(&self) -> &[usize] {
        match self {
            Self::Arguments(places) => places,
            Self::Collapsed(place) => std::slice::from_ref(place),
        }
    }
}

impl ReductionPair {
    /// Whether it is what its name says, for terms over these symbols with their arities.
    pub fn is_admissible(
        &self,
        grammar: &mut Grammar,
        symbols: &BTreeMap<Symbol, usize>,
    ) -> Result<bool, Stop> {
        Ok(match self {
            Self::Order(order, filter) => {
                let ranked = FxHashSet::from_iter(&order.precedence);
                let fits = |(symbol, &arity)| {
                    let mut places = filter.get(symbol).into_iter().flat_map(Filtered::places);
                    ranked.contains(symbol) && places.all(|&place| place < arity)
                };
                (filter.is_empty() || !matches!(order.kind, Kind::Kbo | Kind::Poly(_)))
                    && filter.keys().all(|symbol| symbol.is_function())
                    && symbols.iter().all(fits)
                    && order.is_admissible(grammar, symbols)?
            }
            Self::Matrices(matrices) => {
                matrices.is_admissible()
                    && symbols.iter().all(|(&own, &arity)| matrices.fits(own, arity))
            }
            Self::Weighted(order) => {
                order.weights.is_admissible()
                    && symbols.iter().all(|(&own, &arity)| order.fits(own, arity))
            }
            Self::Subterm(_) => true,
        })
    }

    /// Whether its strict part is closed under contexts.
    pub fn is_monotone(&self) -> bool {
        match self {
            Self::Order(_, filter) => filter.is_empty(),
            Self::Matrices(matrices) => matrices.is_monotone(),
            Self::Weighted(_) | Self::Subterm(_) => false,
        }
    }

    /// Whether steps in this argument of a symbol must not make a term greater. The subterm
    /// criterion needs nothing of steps.
    pub fn regards(&self, symbol: Symbol, place: usize) -> bool {
        match self {
            Self::Order(_, filter) => {
                filter.get(&symbol).is_none_or(|own| own.places().contains(&place))
            }
            Self::Matrices(matrices) => matrices.regards(symbol, place),
            Self::Weighted(order) => order.regards(symbol, place),
            Self::Subterm(_) => false,
        }
    }

    /// Compares the sides of some numbered rules or pairs. It fails with `Inapplicable` unless each
    /// left side is at least its right side.
    pub fn orient(
        &self,
        grammar: &mut Grammar,
        all: &[(usize, Sides)],
    ) -> Result<Vec<Inequality>, Stop> {
        let mut comparer = match self {
            Self::Order(order, _) => Some(order.comparer()),
            _ => None,
        };
        let orient = |&(number, sides @ [left, right]): &(usize, Sides)| {
            grammar.spend(1)?;
            let ([is_weak, is_strict], images) = match (self, &mut comparer) {
                (Self::Order(_, filter), Some(comparer)) => {
                    let sides =
                        [filtered(grammar, filter, left)?, filtered(grammar, filter, right)?];
                    let decrease = comparer.decrease(grammar, sides);
                    let is_weak = decrease.is_some() || comparer.is_equivalent(grammar, sides);
                    ([is_weak, decrease.is_some()], Images::Filtered(sides, decrease))
                }
                (Self::Matrices(matrices), _) => {
                    let values = matrices.values(grammar, sides)?;
                    (matrices.compare([&values[0], &values[1]]), Images::Functions(values))
                }
                (Self::Weighted(order), _) => (
                    order.compare(grammar, sides, &mut FxHashMap::default())?,
                    Images::Functions(order.weights.values(grammar, sides)?),
                ),
                (Self::Subterm(places), _) => {
                    let argument = |side| {
                        grammar.arguments(side).get(*places.get(&grammar.head(side))?).copied()
                    };
                    let (whole, part) =
                        argument(left).zip(argument(right)).ok_or(Stop::Inapplicable)?;
                    let is_smaller = grammar.size(part) < grammar.size(whole);
                    (
                        [is_subterm(grammar, part, whole), is_smaller],
                        Images::Arguments([whole, part]),
                    )
                }
                (Self::Order(..), None) => return Err(Stop::Inapplicable),
            };
            if is_weak {
                Ok(Inequality { number, is_strict, images })
            } else {
                Err(Stop::Inapplicable)
            }
        };
        all.iter().map(orient).collect()
    }
}
