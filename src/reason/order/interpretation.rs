//! Polynomial interpretations (Lankford).
//!
//! A term's polynomial is worked out on the grammar. That of a context has one more variable for the
//! hole, and `C1 C2` substitutes one for that variable of the other. With `s(x) = x + 1`, the hundred
//! productions of `s^(2^100)` give `□ + 1`, `□ + 2`, `□ + 4`, and so on.

use std::collections::BTreeMap;

use dashu_int::{IBig, UBig};
use rustc_hash::FxHashMap;

use super::polynomial::Polynomial;
use super::positive::{Point, Positivity, positivity, shifted};
use super::{Comparer, Decrease};
use crate::stg::clash::without_common_context;
use crate::stg::{Grammar, Id, Stop, Symbol, Term};

/// The variable that stands for the hole of a context.
const HOLE: Symbol = Symbol::GAP;

/// A polynomial for each symbol, over the integers from `least` on. Its arguments are the variables
/// with the numbers 0, 1, and so on. None has a [`Defect`].
#[derive(Clone, PartialEq, Debug)]
pub struct Interpretation {
    pub least: UBig,
    pub polynomials: BTreeMap<Symbol, Polynomial>,
}

/// Why a polynomial cannot interpret a symbol.
pub enum Defect {
    /// It has this value, below the least one, where all arguments are least.
    Leaves(IBig),
    /// It does not grow from this point to that at which the argument at `place` is one greater.
    NotMonotone { place: usize, point: Point, values: [IBig; 2] },
    /// It could not be shown to grow with this argument.
    Doubtful { place: usize },
}

/// Two terms' polynomials, and whether the first is the greater one everywhere.
pub struct Values {
    pub polynomials: [Polynomial; 2],
    pub difference: Positivity,
}

/// The polynomial of a symbol that is given none: one more than the sum of its arguments.
pub fn default_polynomial(arity: usize, least: &UBig) -> Polynomial {
    let constant = if arity == 0 { least.clone().max(UBig::ONE) } else { UBig::ONE };
    let arguments = (0..arity).map(|place| Polynomial::variable(Symbol::variable(place)));
    arguments.fold(Polynomial::number(constant), |sum, argument| sum + argument)
}

/// What keeps a polynomial in so many arguments from being a strictly monotone function on the
/// integers from `least` on, if anything does.
pub fn defect(
    grammar: &mut Grammar,
    polynomial: &Polynomial,
    arity: usize,
    least: &UBig,
) -> Result<Option<Defect>, Stop> {
    let mut point =
        Point::from_iter((0..arity).map(|place| (Symbol::variable(place), least.clone().into())));
    for place in 0..arity {
        let next = shifted(grammar, polynomial, [Symbol::variable(place)], &UBig::ONE)?;
        match positivity(grammar, &(next.clone() - polynomial.clone()), least)? {
            Positivity::Everywhere => {}
            Positivity::Undecided => return Ok(Some(Defect::Doubtful { place })),
            Positivity::NotAt(found) => {
                point.extend(found);
                let values = [polynomial.at(grammar, &point)?, next.at(grammar, &point)?];
                return Ok(Some(Defect::NotMonotone { place, point, values }));
            }
        }
    }
    // A monotone function is least where its arguments are.
    let lowest = polynomial.at(grammar, &point)?;
    Ok((lowest < least.clone().into()).then_some(Defect::Leaves(lowest)))
}

impl Interpretation {
    /// The polynomial of a term, in the term's variables.
    pub fn of(&self, grammar: &mut Grammar, term: Term) -> Result<Polynomial, Stop> {
        let mut known = FxHashMap::from_iter([(Id::HOLE, Polynomial::variable(HOLE))]);
        for id in grammar.reachable(&[term.0]) {
            let (head, children) = (grammar.head(id), Vec::from_iter(grammar.children(id)));
            let own = if head.is_variable() {
                Polynomial::variable(head)
            } else if head.is_function() {
                let polynomial = self.polynomials.get(&head).ok_or(Stop::Inapplicable)?;
                polynomial.substitute(grammar, |own| known.get(&children[own.number()]))?
            } else {
                let inner = |variable| (variable == HOLE).then(|| &known[&children[1]]);
                known[&children[0]].substitute(grammar, inner)?
            };
            known.insert(id, own);
        }
        Ok(known.remove(&term.0).unwrap_or_default())
    }

    /// Compares two terms. It fails with `Inapplicable` if their polynomials are too large.
    pub fn compare(&self, grammar: &mut Grammar, [left, right]: [Term; 2]) -> Result<Values, Stop> {
        let polynomials = [self.of(grammar, left)?, self.of(grammar, right)?];
        let [left, right] = polynomials.clone();
        Ok(Values { polynomials, difference: positivity(grammar, &(left - right), &self.least)? })
    }
}

/// What is left of two terms without their common context, if they have one. Comparing these comes
/// to the same, as every polynomial is strictly monotone.
pub(super) fn inside_context(grammar: &mut Grammar, pair: [Term; 2]) -> Option<[Term; 2]> {
    without_common_context(grammar, pair).filter(|parts| !grammar.equal(parts[0], pair[0]))
}

impl Comparer<'_> {
    pub(super) fn poly(
        &mut self,
        grammar: &mut Grammar,
        interpretation: &Interpretation,
        pair: [Term; 2],
    ) -> Option<Decrease> {
        match interpretation.compare(grammar, pair) {
            Ok(Values { polynomials, difference: Positivity::Everywhere }) => {
                Some(Decrease::Values(Box::new(polynomials)))
            }
            Err(Stop::Inapplicable) => {
                let parts = inside_context(grammar, pair)?;
                self.is_greater(grammar, parts).then_some(Decrease::Context(parts))
            }
            _ => None,
        }
    }
}
