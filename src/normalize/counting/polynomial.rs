//! Polynomials whose variables are the numbers of the iterations of loops. Their coefficients may
//! be fractions, but their values are whole numbers.

use std::collections::BTreeMap;
use std::ops::{Add, Mul, Sub};

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::multiply;

/// The number of the present iteration of one loop, from 0.
pub type Variable = u32;

/// A map from each product of variables, as a sorted list, to its coefficient. No coefficient is 0.
#[derive(Clone, Default, PartialEq, Debug)]
pub struct Polynomial(BTreeMap<Vec<Variable>, RBig>);

impl Polynomial {
    pub fn number(value: impl Into<IBig>) -> Self {
        Self::sum([(Vec::new(), RBig::from(value.into()))])
    }

    pub fn variable(variable: Variable) -> Self {
        Self::sum([(vec![variable], RBig::ONE)])
    }

    fn sum(terms: impl IntoIterator<Item = (Vec<Variable>, RBig)>) -> Self {
        let mut sum = BTreeMap::<_, RBig>::new();
        terms.into_iter().for_each(|(product, factor)| *sum.entry(product).or_default() += factor);
        sum.retain(|_, factor| !factor.is_zero());
        Self(sum)
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_constant(&self) -> bool {
        self.0.keys().all(Vec::is_empty)
    }

    /// The value in the first iteration of every loop.
    pub fn value(&self) -> IBig {
        self.0.get(&[][..]).map_or(IBig::ZERO, RBig::floor)
    }

    /// Whether it has so many terms, or so high a degree, that more work with it would be too
    /// costly.
    pub fn is_unwieldy(&self) -> bool {
        self.0.len() > 64 || self.0.keys().any(|product| product.len() > 8)
    }

    /// Whether the variable occurs in it.
    pub fn holds(&self, variable: Variable) -> bool {
        self.0.keys().any(|product| product.contains(&variable))
    }

    pub fn plus(&self, number: i32) -> Self {
        self + &Self::number(number)
    }

    /// The polynomial divided by a number.
    fn over(&self, divisor: &IBig) -> Self {
        Self::sum(
            self.0
                .iter()
                .map(|(product, factor)| (product.clone(), factor / RBig::from(divisor.clone()))),
        )
    }

    /// The quotient rounded down, if that is a polynomial.
    pub fn quotient(&self, divisor: &IBig) -> Option<Self> {
        let moving = (self - &Self::number(self.value())).over(divisor);
        let is_whole = *divisor == IBig::ONE || moving.0.values().all(RBig::is_int);
        is_whole.then(|| &moving + &Self::number(Self::number(self.value()).over(divisor).value()))
    }

    pub fn substitute(&self, variable: Variable, value: &Self) -> Self {
        let terms = self.0.iter().flat_map(|(product, factor)| {
            let (own, others): (Vec<_>, _) = product.iter().partition(|&&other| other == variable);
            own.iter().fold(Self::sum([(others, factor.clone())]), |term, _| &term * value).0
        });
        Self::sum(terms)
    }

    /// The value at `t = 0`, and its first, second, … forward difference there.
    pub fn differences(&self, t: Variable) -> Vec<Self> {
        let next = Self::variable(t).plus(1);
        let all = std::iter::successors(Some(self.clone()), |last| {
            last.holds(t).then(|| &last.substitute(t, &next) - last)
        });
        all.map(|difference| difference.substitute(t, &Self::default())).collect()
    }

    /// The sum over all `t` below `count`, by Newton's formula.
    pub fn total(&self, t: Variable, count: &Self) -> Self {
        let (mut sum, mut binomial) = (Self::default(), Self::number(1));
        for (difference, order) in self.differences(t).iter().zip(0..) {
            binomial = (&binomial * &count.plus(-order)).over(&(order + 1).into());
            sum = &sum + &(difference * &binomial);
        }
        sum
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: Self) -> Polynomial {
        Polynomial::sum(self.0.clone().into_iter().chain(other.0.clone()))
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;

    fn sub(self, other: Self) -> Polynomial {
        Polynomial::sum(
            self.0
                .clone()
                .into_iter()
                .chain(other.0.iter().map(|(product, factor)| (product.clone(), -factor))),
        )
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: Self) -> Polynomial {
        let pairs = self.0.iter().flat_map(|own| other.0.iter().map(move |theirs| (own, theirs)));
        Polynomial::sum(pairs.map(|((these, a), (those, b))| {
            let mut product = [&these[..], those].concat();
            product.sort_unstable();
            (product, multiply::product(a, b))
        }))
    }
}
