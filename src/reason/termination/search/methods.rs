//! The kinds of orders that are searched for, in the order in which they are tried. Those that a
//! course teaches first come first.

use std::collections::BTreeMap;
use std::rc::Rc;

use dashu_int::UBig;

use super::circuit::Circuit;
use super::encoding::{Encoding, Task};
use super::matrices::{Template, UnknownMatrices};
use super::path::UnknownPathOrder;
use super::subterm::Projections;
use crate::reason::order::{Interpretation, Kind, Order};
use crate::reason::termination::matrices::Matrices;
use crate::reason::termination::matrices::Semiring::{self, Arctic, Natural};
use crate::reason::termination::reduction_pair::ReductionPair;
use crate::stg::{Grammar, SECOND, Stop, Ticks};

/// The most work for writing down one formula, which also bounds its memory.
const ENCODING: Ticks = SECOND / 3;

#[derive(Clone, Copy, Debug)]
pub enum Method {
    Subterm,
    Path,
    Weighted(Template),
    Matrices(Template),
}

const fn template(
    semiring: Semiring,
    dimension: usize,
    coefficients: [i32; 2],
    constants: [i32; 2],
    top: i32,
) -> Template {
    Template { semiring, dimension, coefficients, constants, top }
}

/// Polynomials that add a constant to the sum of their arguments, or of some of them.
const SUMS: Method = Method::Matrices(template(Natural, 1, [0, 1], [0, 3], 10));
const MAXIMA: Template = template(Arctic, 1, [0, 3], [0, 3], 10);

/// The methods that may find one order for all rules, each with the work that the solver gets.
pub const FOR_ALL_RULES: [(Method, Ticks); 2] = [
    (Method::Path, SECOND / 50),
    (Method::Matrices(template(Natural, 1, [0, 3], [0, 5], 24)), SECOND / 50),
];

/// The methods for removing rules.
pub const FOR_RULES: [(Method, Ticks); 2] = [
    (SUMS, SECOND / 20),
    (Method::Matrices(template(Natural, 1, [0, 2], [0, 2], 12)), SECOND / 20),
];

/// The methods for removing pairs.
pub const FOR_PAIRS: [(Method, Ticks); 13] = [
    (Method::Subterm, SECOND / 20),
    (SUMS, SECOND / 5),
    (Method::Path, SECOND / 10),
    (Method::Matrices(template(Natural, 1, [0, 2], [0, 3], 12)), SECOND / 10),
    (Method::Matrices(template(Natural, 1, [0, 2], [-2, 2], 12)), SECOND / 10),
    (Method::Matrices(MAXIMA), SECOND / 5),
    (Method::Weighted(MAXIMA), SECOND * 2 / 3),
    (Method::Matrices(template(Natural, 2, [0, 1], [0, 1], 5)), SECOND / 4),
    (Method::Matrices(template(Arctic, 1, [-2, 2], [-2, 3], 10)), SECOND / 10),
    (Method::Matrices(template(Arctic, 2, [0, 2], [0, 2], 7)), SECOND / 4),
    (Method::Matrices(template(Natural, 3, [0, 1], [0, 1], 4)), SECOND / 3),
    (Method::Matrices(template(Arctic, 3, [0, 1], [0, 1], 5)), SECOND / 3),
    (Method::Matrices(template(Natural, 2, [0, 3], [0, 3], 12)), SECOND / 3),
];

/// So many of those methods are quick, and are tried before the pairs are searched for a loop.
pub const QUICK: usize = 6;

impl Method {
    /// An order for a task. It is monotone if the task is about rules and not about pairs.
    pub fn find(self, grammar: &mut Grammar, task: Task) -> Result<ReductionPair, Stop> {
        let (circuit, is_monotone) = (&mut Circuit::new(), task.rules.is_none());
        let encoding: &mut dyn Encoding = match self {
            Self::Subterm => &mut Projections::default(),
            Self::Path => &mut UnknownPathOrder::new(!is_monotone, None),
            Self::Weighted(weights) => {
                &mut UnknownPathOrder::new(true, Some(UnknownMatrices::new(weights, false)))
            }
            Self::Matrices(template) => &mut UnknownMatrices::new(template, is_monotone),
        };
        let work = task.work;
        let strict = grammar.within(ENCODING, |grammar| task.encode(grammar, circuit, encoding))?;
        circuit.find_best(grammar, &strict, work)?;
        Ok(encoding.solution(circuit))
    }
}

/// Monotone linear polynomials as the order that `order poly` would give. Any other order stays as it is.
pub fn as_typed(order: ReductionPair) -> ReductionPair {
    let ReductionPair::Matrices(Matrices { semiring: Natural, dimension: 1, functions }) = &order
    else {
        return order;
    };
    let polynomials: BTreeMap<_, _> =
        functions.iter().map(|(&symbol, own)| (symbol, own.polynomial())).collect();
    let precedence = polynomials.keys().copied().collect();
    let kind = Kind::Poly(Rc::new(Interpretation { least: UBig::ZERO, polynomials }));
    ReductionPair::Order(Order { kind, precedence, weights: BTreeMap::new() }, BTreeMap::new())
}
