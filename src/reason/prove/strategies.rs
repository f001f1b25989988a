//! The searches that `prove` lets take turns, and the work that each gets.

use std::collections::BTreeMap;

use dashu_int::UBig;

use super::search::Problem;
use crate::reason::completion::{Weighting, candidates};
use crate::reason::order::{Kind, Order, symbol_counts};
use crate::stg::{Grammar, SECOND, Symbol, Ticks};

/// The number of the orders of `complete` that are tried too.
const COMPLETING_ORDERS: usize = 10;

pub struct Strategy {
    /// It may lack some symbols, which then come below all others.
    pub order: Order,
    pub weighting: Weighting,
    /// Whether each subterm of the goal gets a constant that names it.
    pub names_subterms: bool,
    pub work: Ticks,
}

/// The searches that are best at finding proofs, after one with the `likely` order.
pub fn proving(grammar: &mut Grammar, problem: &Problem, likely: Option<&Order>) -> Vec<Strategy> {
    let mut counts = BTreeMap::<Symbol, UBig>::new();
    for &side in problem.axioms.iter().flatten() {
        for (symbol, count) in symbol_counts(grammar, side) {
            *counts.entry(symbol).or_default() += count;
        }
    }
    // A rare symbol tends to be defined by the frequent ones, so it is put above them.
    let mut precedence: Vec<_> = problem.arities.keys().copied().collect();
    precedence.sort_by_key(|symbol| (problem.arities[symbol] == 0, counts.get(symbol)));
    let [kbo, lpo] = [Kind::Kbo, Kind::Lpo].map(|kind| Order {
        kind,
        precedence: precedence.clone(),
        weights: BTreeMap::new(),
    });
    // An inverse is pushed inwards only if it is the greatest symbol, and weighs nothing.
    precedence.sort_by_key(|symbol| problem.arities[symbol] != 1);
    let weightless =
        precedence.first().filter(|top| problem.arities[top] == 1).map(|&top| (top, 0));
    let inverting =
        Order { kind: Kind::Kbo, weights: weightless.into_iter().collect(), precedence };
    // Ordered completion must be able to compare any two ground terms.
    let given = likely
        .filter(|order| order.is_total())
        .map(|order| (order.clone(), Weighting::Size, false, 5));
    let own = [
        (inverting, Weighting::Size, false, 7),
        (kbo.clone(), Weighting::Novelty, true, 13),
        (kbo, Weighting::Novelty, false, 13),
        (lpo, Weighting::Novelty, true, 4),
    ];
    let strategies =
        given.into_iter().chain(own).map(|(order, weighting, names_subterms, tenths)| Strategy {
            order,
            weighting,
            names_subterms,
            work: SECOND * tenths / 10,
        });
    strategies.collect()
}

/// Short searches with the orders that `complete` tries first. One of them may finish, and so show
/// that the goal does not follow.
pub fn refuting(grammar: &mut Grammar, problem: &Problem) -> Vec<Strategy> {
    let orders = candidates(grammar, problem.axioms).take(COMPLETING_ORDERS);
    let strategy = |order| Strategy {
        order,
        weighting: Weighting::Size,
        names_subterms: false,
        work: SECOND / 25,
    };
    orders.map(strategy).collect()
}
