//! Whether a polynomial is positive for all integers from some number on.
//!
//! That is undecidable in general. But a polynomial without negative coefficients, and with a
//! positive constant, is positive from 0 on (Hong and Jakuš), and cases can lead there. For
//! `x^2 - x + 1` the case `x = 0` gives 1, and the case `x = y + 1` gives `y^2 + y + 1`.

use std::collections::{BTreeMap, VecDeque};

use dashu_int::{IBig, UBig};

use super::polynomial::Polynomial;
use crate::stg::{Grammar, Stop, Symbol};

/// The most cases that are told apart.
const MOST_CASES: usize = 400;
/// A counterexample is looked for with the values 1 to 9, and then with so many of 10, 100, 10000, ….
const MOST_SQUARINGS: usize = 12;

/// A value for each variable.
pub type Point = BTreeMap<Symbol, IBig>;

pub enum Positivity {
    Everywhere,
    /// The polynomial is 0 or negative at this point.
    NotAt(Point),
    Undecided,
}

/// The polynomial with `x + amount` for each of these variables `x`.
pub fn shifted(
    grammar: &mut Grammar,
    polynomial: &Polynomial,
    variables: impl IntoIterator<Item = Symbol>,
    amount: &UBig,
) -> Result<Polynomial, Stop> {
    let sum = |variable| Polynomial::variable(variable) + Polynomial::number(amount.clone());
    let values = BTreeMap::from_iter(variables.into_iter().map(|own| (own, sum(own))));
    polynomial.substitute(grammar, |variable| values.get(&variable))
}

/// Whether a polynomial is positive wherever all its variables are at least `least`.
pub fn positivity(
    grammar: &mut Grammar,
    polynomial: &Polynomial,
    least: &UBig,
) -> Result<Positivity, Stop> {
    let variables = polynomial.variables();
    let origin = Point::from_iter(variables.iter().map(|&own| (own, least.clone().into())));
    // Each case is a polynomial over the numbers from 0 on, and the point that its 0 stands for.
    let mut cases = VecDeque::from([(shifted(grammar, polynomial, variables, least)?, origin)]);
    for number in 0..MOST_CASES {
        let Some((case, mut origin)) = cases.pop_front() else { return Ok(Positivity::Everywhere) };
        if case.constant() <= IBig::ZERO {
            return Ok(Positivity::NotAt(origin));
        }
        let doubtful = case.negative_monomials().flatten().map(|&(variable, _)| variable);
        let Some(variable) = doubtful.min_by_key(|variable| &origin[variable]) else { continue };
        if number == 0
            && let Some(offsets) = far_counterexample(grammar, &case)?
        {
            origin.iter_mut().for_each(|(own, value)| {
                *value += offsets.get(own).unwrap_or(&IBig::ZERO);
            });
            return Ok(Positivity::NotAt(origin));
        }
        let zero = Polynomial::default();
        let fixed = case.substitute(grammar, |own| (own == variable).then_some(&zero))?;
        cases.push_back((fixed, origin.clone()));
        *origin.entry(variable).or_default() += 1u8;
        cases.push_back((shifted(grammar, &case, [variable], &UBig::ONE)?, origin));
    }
    Ok(Positivity::Undecided)
}

/// Looks for a point at which a negative monomial outweighs the rest, as its variables are large.
fn far_counterexample(grammar: &mut Grammar, case: &Polynomial) -> Result<Option<Point>, Stop> {
    let squares = std::iter::successors(Some(IBig::from(10)), |value| Some(value * value));
    for value in (1..10).map(IBig::from).chain(squares.take(MOST_SQUARINGS)) {
        for monomial in case.negative_monomials() {
            let point = Point::from_iter(monomial.iter().map(|&(own, _)| (own, value.clone())));
            match case.at(grammar, &point) {
                Ok(result) if result <= IBig::ZERO => return Ok(Some(point)),
                Ok(_) => {}
                Err(Stop::Inapplicable) => return Ok(None),
                Err(stop) => return Err(stop),
            }
        }
    }
    Ok(None)
}
