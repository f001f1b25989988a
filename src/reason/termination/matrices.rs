//! Matrix interpretations (Endrullis, Waldmann and Zantema), of which linear polynomials are the
//! case of one dimension.
//!
//! Each symbol stands for an affine function on vectors. One vector is at least another if each of its
//! entries is. It is greater if its first entry, which is always a natural number, is greater too.

use std::collections::BTreeMap;
use std::rc::Rc;

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::affine::{Affine, Arithmetic, Bound, Evaluator};
use super::pairs::Sides;
use crate::reason::order::Polynomial;
use crate::stg::{Grammar, Stop, Symbol};

/// No number in a term's function may have more bits than this.
const MOST_BITS: usize = 1 << 14;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Semiring {
    /// The usual arithmetic. In one dimension a constant may be negative, and a function whose value
    /// would be negative gives 0 (Hirokawa and Middeldorp).
    Natural,
    /// The sum of two numbers is their maximum, and their product is their usual sum (Koprowski and
    /// Waldmann).
    Arctic,
}

/// An integer, or none for the arctic zero, which is −∞ and below all integers.
pub type Entry = Option<IBig>;

#[derive(Clone, Debug)]
pub struct Matrices {
    pub semiring: Semiring,
    pub dimension: usize,
    pub functions: BTreeMap<Symbol, Affine<Entry>>,
}

impl Arithmetic for Semiring {
    type Number = Entry;

    fn zero(&self) -> Entry {
        (*self == Self::Natural).then_some(IBig::ZERO)
    }

    fn one(&self) -> Entry {
        Some(if *self == Self::Natural { IBig::ONE } else { IBig::ZERO })
    }

    fn sum(&mut self, a: &Entry, b: &Entry) -> Entry {
        match self {
            Self::Natural => Some(a.as_ref()? + b.as_ref()?),
            Self::Arctic => a.max(b).clone(),
        }
    }

    fn product(&mut self, a: &Entry, b: &Entry) -> Entry {
        let (a, b) = a.as_ref().zip(b.as_ref())?;
        Some(if *self == Self::Natural { a * b } else { a + b })
    }

    /// `max(0, x - 1)` is at least `x - 1`, and at most `x`. And `max(0, -1)` is exactly 0.
    fn finish(
        &mut self,
        grammar: &mut Grammar,
        function: &mut Affine<Entry>,
        bound: Bound,
    ) -> Result<(), Stop> {
        let zero = self.zero();
        let is_constant = function.coefficients.values().flatten().all(|entry| *entry == zero);
        if *self == Self::Natural && (bound == Bound::Upper || is_constant) {
            function.constant[0] = function.constant[0].clone().max(zero);
        }
        let entries = function.coefficients.values().flatten().chain(&function.constant);
        if entries.clone().flatten().any(|entry| entry.bit_len() > MOST_BITS) {
            return Err(Stop::Inapplicable);
        }
        grammar.spend(4 + 2 * entries.count())
    }
}

impl Affine<Entry> {
    /// A function of one dimension over the naturals, as a polynomial.
    pub fn polynomial(&self) -> Polynomial {
        let summands = self.coefficients.iter().map(|(&variable, own)| (vec![(variable, 1)], own));
        let summands = summands.chain([(Vec::new(), &self.constant)]);
        summands.filter_map(|(monomial, own)| Some((monomial, own[0].clone()?))).collect()
    }
}

impl Matrices {
    /// Whether the functions are weakly monotone, and keep the first entry a natural number. An arctic
    /// value's first entry is at least that of the constant, and at least that of each argument plus the
    /// corner of its matrix. So it is enough that one of those is not negative.
    pub fn is_admissible(&self) -> bool {
        let (dimension, zero) = (self.dimension, Some(IBig::ZERO));
        self.functions.values().all(|Affine { coefficients, constant }| {
            let is_whole = constant.len() == dimension
                && dimension > 0
                && coefficients.values().all(|matrix| matrix.len() == dimension.pow(2));
            is_whole
                && match self.semiring {
                    Semiring::Natural => {
                        coefficients.values().flatten().all(|entry| *entry >= zero)
                            && constant
                                .iter()
                                .all(|entry| *entry >= zero || dimension == 1 && entry.is_some())
                    }
                    Semiring::Arctic => {
                        coefficients.values().chain([constant]).any(|own| own[0] >= zero)
                    }
                }
        })
    }

    /// Whether a symbol's function has so many arguments.
    pub fn fits(&self, symbol: Symbol, arity: usize) -> bool {
        self.functions.get(&symbol).is_some_and(|function| {
            function.coefficients.keys().copied().eq((0..arity).map(Symbol::variable))
        })
    }

    /// Whether a greater argument always gives a greater value.
    pub fn is_monotone(&self) -> bool {
        self.semiring == Semiring::Natural
            && self.functions.values().all(|Affine { coefficients, constant }| {
                constant[0] >= Some(IBig::ZERO)
                    && coefficients.values().all(|own| own[0] >= Some(IBig::ONE))
            })
    }

    /// Whether a symbol's value depends on its argument at this place.
    pub fn regards(&self, symbol: Symbol, place: usize) -> bool {
        let matrix = self
            .functions
            .get(&symbol)
            .and_then(|own| own.coefficients.get(&Symbol::variable(place)));
        matrix.is_none_or(|matrix| matrix.iter().any(|entry| *entry != self.semiring.zero()))
    }

    /// Whether a symbol's value is always at least its argument at this place, and whether it is at
    /// most that.
    pub fn beside_argument(&self, symbol: Symbol, place: usize) -> [bool; 2] {
        let argument =
            Evaluator::new(self.dimension).variable(&self.semiring, Symbol::variable(place));
        self.functions.get(&symbol).map_or([false; 2], |own| {
            [[own, &argument], [&argument, own]].map(|pair| self.compare(pair)[0])
        })
    }

    /// A lower bound of the left side's function, and an upper bound of the right side's.
    pub fn values(
        &self,
        grammar: &mut Grammar,
        [left, right]: Sides,
    ) -> Result<[Rc<Affine<Entry>>; 2], Stop> {
        let (mut evaluator, mut semiring) = (Evaluator::new(self.dimension), self.semiring);
        let mut value = |side| evaluator.evaluate(grammar, &mut semiring, &self.functions, side);
        Ok([value((left, Bound::Lower))?, value((right, Bound::Upper))?])
    }

    /// Whether the first function is at least the second entry by entry, and whether it is greater.
    pub fn compare(&self, [left, right]: [&Affine<Entry>; 2]) -> [bool; 2] {
        let zeros = vec![self.semiring.zero(); self.dimension.pow(2)];
        let mut entries = Affine::corresponding_entries([left, right], &zeros);
        let is_at_least = entries.clone().all(|(own, other)| own >= other);
        let is_greater = match self.semiring {
            Semiring::Natural => left.constant[0] > right.constant[0],
            Semiring::Arctic => entries.all(|(own, other)| own > other || other.is_none()),
        };
        [is_at_least, is_at_least && is_greater]
    }
}
