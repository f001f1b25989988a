//! Polynomials with integer coefficients, in any number of variables.
//!
//! Nesting makes them grow quickly: `2*x` nested 2^100 times has a coefficient of 2^100 bits. So a
//! product fails with [`Stop::Inapplicable`] if it would be too large to work out.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Add, Neg, Sub};

use dashu_int::ops::BitTest;
use dashu_int::{IBig, Sign, UBig};

use crate::stg::{Grammar, Stop, Symbol};

/// The greatest product of two factors' sizes, and the greatest size of a result.
const MOST_WORK: usize = 1 << 18;
const MOST_SIZE: usize = 1 << 12;

/// A product of variables, each with its exponent. They are sorted, and no exponent is 0.
pub type Monomial = Vec<(Symbol, u32)>;

/// A sum of monomials, each with a coefficient that is not 0.
#[derive(Clone, PartialEq, Eq, Default, Debug)]
pub struct Polynomial(BTreeMap<Monomial, IBig>);

impl Polynomial {
    pub fn number(value: impl Into<IBig>) -> Self {
        Self::from_iter([(Monomial::new(), value.into())])
    }

    pub fn variable(variable: Symbol) -> Self {
        Self::from_iter([(vec![(variable, 1)], IBig::ONE)])
    }

    /// The monomials with their coefficients as they are written: from the highest degree down.
    pub fn monomials(&self) -> Vec<(&Monomial, &IBig)> {
        let mut all = Vec::from_iter(&self.0);
        all.sort_by_cached_key(|(monomial, _)| {
            let degree: u64 = monomial.iter().map(|&(_, exponent)| u64::from(exponent)).sum();
            let falling = monomial.iter().map(|&(variable, exponent)| (variable, !exponent));
            (!degree, Vec::from_iter(falling))
        });
        all
    }

    /// The monomials whose coefficients are negative.
    pub fn negative_monomials(&self) -> impl Iterator<Item = &Monomial> {
        self.0.iter().filter(|entry| *entry.1 < IBig::ZERO).map(|entry| entry.0)
    }

    /// Its value where all variables are 0.
    pub fn constant(&self) -> IBig {
        self.0.get(&Monomial::new()).cloned().unwrap_or_default()
    }

    pub fn variables(&self) -> BTreeSet<Symbol> {
        self.0.keys().flatten().map(|&(variable, _)| variable).collect()
    }

    /// The number of 64-bit words in its coefficients.
    fn size(&self) -> usize {
        self.0.values().map(|coefficient| 1 + coefficient.bit_len() / 64).sum()
    }

    pub fn times(&self, other: &Self) -> Result<Self, Stop> {
        if self.size().saturating_mul(other.size()) > MOST_WORK {
            return Err(Stop::Inapplicable);
        }
        let pairs = self.0.iter().flat_map(|own| other.0.iter().map(move |other| (own, other)));
        let product: Self = pairs
            .map(|((these, a), (those, b))| Ok((product_of_monomials(these, those)?, a * b)))
            .collect::<Result<_, Stop>>()?;
        if product.size() > MOST_SIZE { Err(Stop::Inapplicable) } else { Ok(product) }
    }

    pub fn power(&self, exponent: u32) -> Result<Self, Stop> {
        match exponent {
            0 => Ok(Self::number(1)),
            1 => Ok(self.clone()),
            _ => {
                let root = self.power(exponent / 2)?;
                root.times(&root)?.times(&self.power(exponent % 2)?)
            }
        }
    }

    /// Replaces, all at once, each variable for which there is a `value`.
    pub fn substitute<'a>(
        &self,
        grammar: &mut Grammar,
        value: impl Fn(Symbol) -> Option<&'a Self>,
    ) -> Result<Self, Stop> {
        let mut sum = Self::default();
        for (monomial, coefficient) in &self.0 {
            let mut product = Self::number(coefficient.clone());
            for &(variable, exponent) in monomial {
                let factor = match value(variable) {
                    Some(value) => value.power(exponent)?,
                    None => Self::from_iter([(vec![(variable, exponent)], IBig::ONE)]),
                };
                let squaring = if exponent > 1 { factor.0.len().pow(2) / 2 } else { 0 };
                grammar.spend(12 + 2 * squaring + 4 * product.0.len() * factor.size())?;
                product = product.times(&factor)?;
            }
            sum = sum + product;
        }
        Ok(sum)
    }

    /// Its value at a point. Variables that the point lacks are 0.
    pub fn at(&self, grammar: &mut Grammar, point: &BTreeMap<Symbol, IBig>) -> Result<IBig, Stop> {
        let values = point.iter().map(|(&variable, value)| (variable, Self::number(value.clone())));
        let (values, zero) = (BTreeMap::from_iter(values), Self::default());
        Ok(self.substitute(grammar, |variable| values.get(&variable).or(Some(&zero)))?.constant())
    }

    /// The polynomial as it is typed, such as `2*x^2 - y + 1`.
    pub fn text(
        &self,
        name: impl Fn(Symbol) -> String,
        number: impl Fn(&UBig) -> String,
    ) -> String {
        let mut text = String::new();
        for (monomial, coefficient) in self.monomials() {
            let (sign, magnitude) = coefficient.clone().into_parts();
            let powers = monomial.iter().map(|&(variable, exponent)| match exponent {
                1 => name(variable),
                _ => format!("{}^{exponent}", name(variable)),
            });
            let factor = (monomial.is_empty() || !magnitude.is_one()).then(|| number(&magnitude));
            text += match (text.is_empty(), sign == Sign::Negative) {
                (true, true) => "-",
                (true, false) => "",
                (false, true) => " - ",
                (false, false) => " + ",
            };
            text += &Vec::from_iter(factor.into_iter().chain(powers)).join("*");
        }
        if text.is_empty() { "0".into() } else { text }
    }
}

fn product_of_monomials(these: &Monomial, those: &Monomial) -> Result<Monomial, Stop> {
    let mut product = these.clone();
    for &(variable, exponent) in those {
        match product.binary_search_by_key(&variable, |factor| factor.0) {
            Ok(place) => {
                let own = &mut product[place].1;
                *own = own.checked_add(exponent).ok_or(Stop::Inapplicable)?;
            }
            Err(place) => product.insert(place, (variable, exponent)),
        }
    }
    Ok(product)
}

impl Extend<(Monomial, IBig)> for Polynomial {
    fn extend<Summands: IntoIterator<Item = (Monomial, IBig)>>(&mut self, summands: Summands) {
        for (monomial, coefficient) in summands {
            let sum = self.0.remove(&monomial).unwrap_or_default() + coefficient;
            if !sum.is_zero() {
                self.0.insert(monomial, sum);
            }
        }
    }
}

impl FromIterator<(Monomial, IBig)> for Polynomial {
    fn from_iter<Summands: IntoIterator<Item = (Monomial, IBig)>>(summands: Summands) -> Self {
        let mut sum = Self::default();
        sum.extend(summands);
        sum
    }
}

impl Add for Polynomial {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.extend(other.0);
        self
    }
}

impl Neg for Polynomial {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0.into_iter().map(|(monomial, coefficient)| (monomial, -coefficient)).collect())
    }
}

impl Sub for Polynomial {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}
