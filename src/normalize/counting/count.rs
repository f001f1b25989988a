//! The number of repeats in a run. It is a plain number, or, inside a proof, a polynomial in the
//! counts that the proof has started with.

use std::ops::{Add, AddAssign, Mul, Neg, Sub};
use std::rc::Rc;

use dashu_int::IBig;
use dashu_int::ops::{BitTest, Gcd};
use smallvec::{SmallVec, smallvec};

/// The number of a variable. Counts and terms number their variables apart.
pub type Variable = usize;

/// A product of variables, the greatest first, and its coefficient.
type Monomial = (SmallVec<[Variable; 2]>, IBig);

/// A product of polynomials is not worked out if it would have a higher degree or more monomials
/// than these, or if it would take more products of machine words.
const MOST_DEGREE: usize = 12;
const MOST_MONOMIALS: usize = 1024;
const MOST_PRODUCTS: usize = 1 << 14;

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Count {
    Number(IBig),
    /// It has a variable, or is a fraction.
    Polynomial(Rc<Polynomial>),
    /// A polynomial that was too large to work out. All arithmetic on it gives this again, and a
    /// proof that comes to depend on it fails.
    Unwieldy,
}

/// A sum of monomials over a positive denominator, in lowest terms. The monomials are sorted by
/// their variables, and none is zero.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub struct Polynomial {
    monomials: Vec<Monomial>,
    denominator: IBig,
}

impl Count {
    pub const ZERO: Self = Self::Number(IBig::ZERO);
    pub const ONE: Self = Self::Number(IBig::ONE);

    pub fn number(value: impl Into<IBig>) -> Self {
        Self::Number(value.into())
    }

    pub fn variable(variable: Variable) -> Self {
        Self::fraction(vec![(smallvec![variable], IBig::ONE)], IBig::ONE)
    }

    /// A sum of monomials in any order, divided by a positive number.
    fn fraction(mut monomials: Vec<Monomial>, mut denominator: IBig) -> Self {
        monomials.sort_by(|a, b| a.0.cmp(&b.0));
        monomials.dedup_by(|later, kept| {
            let is_same = later.0 == kept.0;
            if is_same {
                kept.1 += &later.1;
            }
            is_same
        });
        monomials.retain(|monomial| !monomial.1.is_zero());
        if !denominator.is_one() {
            let common = monomials
                .iter()
                .fold(denominator.clone(), |common, monomial| (&monomial.1).gcd(&common).into());
            monomials.iter_mut().for_each(|monomial| monomial.1 /= &common);
            denominator /= common;
        }
        if denominator.is_one() && monomials.iter().all(|monomial| monomial.0.is_empty()) {
            return Self::Number(monomials.pop().map_or(IBig::ZERO, |constant| constant.1));
        }
        Self::Polynomial(Rc::new(Polynomial { monomials, denominator }))
    }

    fn polynomial(&self) -> Option<Rc<Polynomial>> {
        match self {
            Self::Number(number) => Some(Rc::new(Polynomial {
                monomials: vec![(SmallVec::new(), number.clone())],
                denominator: IBig::ONE,
            })),
            Self::Polynomial(polynomial) => Some(polynomial.clone()),
            Self::Unwieldy => None,
        }
    }

    fn monomials(&self) -> &[Monomial] {
        match self {
            Self::Polynomial(polynomial) => &polynomial.monomials,
            _ => &[],
        }
    }

    pub fn as_number(&self) -> Option<&IBig> {
        if let Self::Number(number) = self { Some(number) } else { None }
    }

    /// The variable, if it is nothing else.
    pub fn as_variable(&self) -> Option<Variable> {
        let Self::Polynomial(polynomial) = self else { return None };
        let [(product, factor)] = &polynomial.monomials[..] else { return None };
        (product.len() == 1 && factor.is_one() && polynomial.denominator.is_one())
            .then(|| product[0])
    }

    pub fn is_zero(&self) -> bool {
        self.as_number().is_some_and(IBig::is_zero)
    }

    /// Its variables. One may be listed several times.
    pub fn variables(&self) -> impl Iterator<Item = Variable> {
        self.monomials().iter().flat_map(|monomial| monomial.0.iter().copied())
    }

    pub fn holds(&self, variable: Variable) -> bool {
        self.variables().any(|own| own == variable)
    }

    pub fn degree(&self) -> usize {
        self.monomials().iter().map(|monomial| monomial.0.len()).max().unwrap_or(0)
    }

    /// The number of monomials in it, which is a measure of the work that it causes.
    pub fn size(&self) -> usize {
        self.monomials().len()
    }

    /// The words of 64 bits that its numbers take, whatever the machine's own word is.
    pub fn words(&self) -> usize {
        let numbers = self.monomials().iter().map(|monomial| &monomial.1).chain(self.as_number());
        numbers.map(|number| number.bit_len().div_ceil(64)).sum()
    }

    /// Whether no coefficient is negative. It is then never negative itself.
    pub fn is_never_negative(&self) -> bool {
        match self {
            Self::Number(number) => *number >= IBig::ZERO,
            Self::Polynomial(own) => own.monomials.iter().all(|monomial| monomial.1 > IBig::ZERO),
            Self::Unwieldy => false,
        }
    }

    /// Whether all coefficients are whole. It is then always whole itself.
    pub fn is_always_whole(&self) -> bool {
        self.polynomial().is_some_and(|own| own.denominator.is_one())
    }

    /// The same without its constant.
    pub fn varying_part(&self) -> Self {
        let Some(own) = self.polynomial() else { return Self::Unwieldy };
        let varying = own.monomials.iter().filter(|monomial| !monomial.0.is_empty());
        Self::fraction(varying.cloned().collect(), own.denominator.clone())
    }

    pub fn plus(&self, number: i32) -> Self {
        self + &Self::number(number)
    }

    /// The exact quotient by a positive number.
    pub fn over(self, divisor: &IBig) -> Self {
        if divisor.is_one() {
            return self;
        }
        if let Self::Number(number) = &self
            && (number % divisor).is_zero()
        {
            return Self::Number(number / divisor);
        }
        let Some(own) = self.polynomial() else { return Self::Unwieldy };
        Self::fraction(own.monomials.clone(), &own.denominator * divisor)
    }

    /// Replaces each variable that has a `value`.
    pub fn replace<'a>(&self, value: &impl Fn(Variable) -> Option<&'a Self>) -> Self {
        match self {
            Self::Polynomial(own) => horner(&own.monomials, 0, value).over(&own.denominator),
            _ => self.clone(),
        }
    }

    pub fn at(&self, variable: Variable, value: &Self) -> Self {
        self.replace(&|own| (own == variable).then_some(value))
    }

    /// The value at `t = 0`, and its first, second, … forward difference there. For `t²` these are
    /// 0, 1 and 2.
    pub fn differences(&self, t: Variable) -> Vec<Self> {
        let next = Self::variable(t).plus(1);
        let all = std::iter::successors(Some(self.clone()), |last| {
            last.holds(t).then(|| &last.at(t, &next) - last)
        });
        all.map(|difference| difference.at(t, &Self::ZERO)).collect()
    }

    /// The value at `t` of the polynomial that has these [`differences`](Self::differences). This is
    /// Newton's formula.
    pub fn from_differences(differences: &[Self], t: &Self) -> Self {
        let (mut sum, mut binomial) = (Self::ZERO, Self::ONE);
        for (difference, order) in differences.iter().zip(0..) {
            if order > 0 {
                binomial = (&binomial * &t.plus(1 - order)).over(&order.into());
            }
            sum += &(difference * &binomial);
        }
        sum
    }

    /// The sum of its values at 0, 1, …, `t - 1`, as a polynomial in `t`.
    pub fn running_total(&self, t: Variable) -> Self {
        let differences = [vec![Self::ZERO], self.differences(t)].concat();
        Self::from_differences(&differences, &Self::variable(t))
    }
}

/// The value of monomials that agree in their first `depth` variables, without those. Each variable
/// is multiplied once with all that follows it, which spares most products of large numbers.
fn horner<'a>(
    monomials: &[Monomial],
    depth: usize,
    value: &impl Fn(Variable) -> Option<&'a Count>,
) -> Count {
    let mut sum = Count::ZERO;
    for group in monomials.chunk_by(|a, b| a.0.get(depth) == b.0.get(depth)) {
        let Some(&variable) = group[0].0.get(depth) else {
            sum = Count::Number(group[0].1.clone());
            continue;
        };
        let factor = horner(group, depth + 1, value);
        match value(variable) {
            Some(value) if factor == Count::ONE => sum += value,
            Some(value) => sum += &(value * &factor),
            None => sum += &(&Count::variable(variable) * &factor),
        }
    }
    sum
}

impl AddAssign<&Self> for Count {
    fn add_assign(&mut self, other: &Self) {
        match (&mut *self, other) {
            (Self::Number(sum), Self::Number(more)) => *sum += more,
            _ => *self = &*self + other,
        }
    }
}

impl Add for &Count {
    type Output = Count;

    fn add(self, other: Self) -> Count {
        match (self, other) {
            (Count::Number(a), Count::Number(b)) => return Count::Number(a + b),
            (zero, other) | (other, zero) if zero.is_zero() => return other.clone(),
            _ => {}
        }
        let Some((a, b)) = self.polynomial().zip(other.polynomial()) else {
            return Count::Unwieldy;
        };
        let monomials = [(&a, &b), (&b, &a)].into_iter().flat_map(|(own, other)| {
            own.monomials.iter().map(|own| (own.0.clone(), &own.1 * &other.denominator))
        });
        Count::fraction(monomials.collect(), &a.denominator * &b.denominator)
    }
}

impl Neg for &Count {
    type Output = Count;

    fn neg(self) -> Count {
        self * &Count::number(-1)
    }
}

impl Sub for &Count {
    type Output = Count;

    fn sub(self, other: Self) -> Count {
        match (self, other) {
            (Count::Number(a), Count::Number(b)) => Count::Number(a - b),
            _ => self + &-other,
        }
    }
}

impl Mul for &Count {
    type Output = Count;

    fn mul(self, other: Self) -> Count {
        if let (Count::Number(a), Count::Number(b)) = (self, other) {
            return Count::Number(a * b);
        }
        let is_small = self.degree() + other.degree() <= MOST_DEGREE
            && self.size() * other.size() <= MOST_MONOMIALS
            && self.words().saturating_mul(other.words()) <= MOST_PRODUCTS;
        let Some((a, b)) = self.polynomial().zip(other.polynomial()).filter(|_| is_small) else {
            return Count::Unwieldy;
        };
        let pairs =
            a.monomials.iter().flat_map(|own| b.monomials.iter().map(move |theirs| (own, theirs)));
        let monomials = pairs.map(|(own, theirs)| {
            let mut product = own.0.clone();
            product.extend_from_slice(&theirs.0);
            product.sort_unstable_by(|a, b| b.cmp(a));
            (product, &own.1 * &theirs.1)
        });
        Count::fraction(monomials.collect(), &a.denominator * &b.denominator)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A random polynomial in the variables 0 and 1, with its value at `point`.
    fn random(rng: &mut fastrand::Rng, depth: usize, point: [i64; 2]) -> (Count, i64) {
        if depth == 0 {
            return match rng.usize(..3) {
                variable @ (0 | 1) => (Count::variable(variable), point[variable]),
                _ => Some(rng.i64(-3..4)).map(|number| (Count::number(number), number)).unwrap(),
            };
        }
        let [(a, x), (b, y)] = [(); 2].map(|()| random(rng, depth - 1, point));
        match rng.usize(..3) {
            0 => (&a + &b, x + y),
            1 => (&a - &b, x - y),
            _ => (&a * &b, x * y),
        }
    }

    #[test]
    fn polynomials_and_their_totals_have_the_values_of_plain_arithmetic() {
        for seed in 0..500 {
            let at = |t| random(&mut fastrand::Rng::with_seed(seed), 3, [t, 4]);
            let value = |count: &Count, t| count.at(0, &Count::number(t)).at(1, &Count::number(4));
            let (count, expected) = at(5);
            assert_eq!(value(&count, 5), Count::number(expected));
            assert_eq!(Count::from_differences(&count.differences(0), &Count::variable(0)), count);
            let total: i64 = (0..5).map(|t| at(t).1).sum();
            assert_eq!(value(&count.running_total(0), 5), Count::number(total));
        }
    }

    #[test]
    fn a_polynomial_of_high_degree_is_unwieldy_and_stays_so() {
        let x = Count::variable(0);
        let power = (0..MOST_DEGREE).fold(x.clone(), |power, _| &power * &x);
        assert_eq!([&power + &x, &power * &Count::ZERO], [Count::Unwieldy, Count::Unwieldy]);
    }
}
