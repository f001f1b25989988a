//! Affine functions of vectors, and the one that a term has when each symbol has one.
//!
//! This is written for any kind of number. The checker uses it with integers, and the search with
//! numbers whose digits a SAT solver has yet to choose. As with polynomials, a context has one more
//! variable for its hole, so the work follows the grammar and not the tree.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::stg::{Grammar, Id, Stop, Symbol, Term};

/// The variable that stands for the hole of a context.
const HOLE: Symbol = Symbol::GAP;

/// `M₁ x₁ + … + Mₙ xₙ + c`. In the function of a symbol, the variables are numbered from 0.
#[derive(Clone, PartialEq, Debug)]
pub struct Affine<Number> {
    /// A square matrix for each variable, row by row.
    pub coefficients: BTreeMap<Symbol, Vec<Number>>,
    pub constant: Vec<Number>,
}

impl<Number> Affine<Number> {
    /// Each entry of the second function, after the entry at the same place in the first. The matrix
    /// of a variable that the first lacks is `zeros`.
    pub fn corresponding_entries<'a>(
        [left, right]: [&'a Self; 2],
        zeros: &'a [Number],
    ) -> impl Iterator<Item = (&'a Number, &'a Number)> + Clone {
        let matrices = right.coefficients.iter().map(move |(variable, matrix)| {
            (left.coefficients.get(variable).map_or(zeros, Vec::as_slice), matrix)
        });
        let all = matrices.chain([(&left.constant[..], &right.constant)]);
        all.flat_map(|(own, other)| own.iter().zip(other))
    }
}

/// With negative constants, a term's function is not affine, and can only be bounded.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Bound {
    Lower,
    Upper,
}

/// The operations of a semiring.
pub trait Arithmetic {
    type Number: Clone;

    fn zero(&self) -> Self::Number;

    fn one(&self) -> Self::Number;

    fn sum(&mut self, a: &Self::Number, b: &Self::Number) -> Self::Number;

    fn product(&mut self, coefficient: &Self::Number, b: &Self::Number) -> Self::Number;

    /// Ends the work on one production: turns the function into a bound of `max(0, function)` if
    /// constants may be negative, and fails if there has been too much work.
    fn finish(
        &mut self,
        grammar: &mut Grammar,
        function: &mut Affine<Self::Number>,
        bound: Bound,
    ) -> Result<(), Stop>;
}

/// The functions of the productions that have been worked out so far.
pub struct Evaluator<Number> {
    dimension: usize,
    known: FxHashMap<(Id, Bound), Rc<Affine<Number>>>,
}

impl<Number: Clone> Evaluator<Number> {
    pub fn new(dimension: usize) -> Self {
        Self { dimension, known: FxHashMap::default() }
    }

    /// The function of a term, in the term's variables.
    pub fn evaluate(
        &mut self,
        grammar: &mut Grammar,
        arithmetic: &mut impl Arithmetic<Number = Number>,
        functions: &BTreeMap<Symbol, Affine<Number>>,
        (term, bound): (Term, Bound),
    ) -> Result<Rc<Affine<Number>>, Stop> {
        let hole = self.variable(arithmetic, HOLE);
        self.known.insert((Id::HOLE, bound), Rc::new(hole));
        for id in grammar.postorder(&[term.0], |_, id| self.known.contains_key(&(id, bound))) {
            let head = grammar.head(id);
            let parts =
                Vec::from_iter(grammar.children(id).map(|child| &*self.known[&(child, bound)]));
            let mut own = if head.is_variable() {
                self.variable(arithmetic, head)
            } else if head.is_function() {
                let function = functions.get(&head).ok_or(Stop::Inapplicable)?;
                self.substitute(arithmetic, function, |own| parts.get(own.number()).copied())
            } else {
                self.substitute(arithmetic, parts[0], |own| (own == HOLE).then_some(parts[1]))
            };
            arithmetic.finish(grammar, &mut own, bound)?;
            self.known.insert((id, bound), Rc::new(own));
        }
        Ok(self.known[&(term.0, bound)].clone())
    }

    /// The function that gives the value of one variable.
    pub fn variable(
        &self,
        arithmetic: &impl Arithmetic<Number = Number>,
        variable: Symbol,
    ) -> Affine<Number> {
        let entry = |place: usize| match place % (self.dimension + 1) {
            0 => arithmetic.one(),
            _ => arithmetic.zero(),
        };
        Affine {
            coefficients: [(variable, (0..self.dimension.pow(2)).map(entry).collect())].into(),
            constant: vec![arithmetic.zero(); self.dimension],
        }
    }

    /// Replaces, all at once, each variable for which there is a `value`.
    fn substitute<'a>(
        &self,
        arithmetic: &mut impl Arithmetic<Number = Number>,
        function: &Affine<Number>,
        value: impl Fn(Symbol) -> Option<&'a Affine<Number>>,
    ) -> Affine<Number>
    where
        Number: 'a,
    {
        let mut result =
            Affine { coefficients: BTreeMap::new(), constant: function.constant.clone() };
        for (&variable, matrix) in &function.coefficients {
            let itself;
            let value = match value(variable) {
                Some(value) => value,
                None => {
                    itself = self.variable(arithmetic, variable);
                    &itself
                }
            };
            self.add_product(arithmetic, &mut result.constant, matrix, &value.constant);
            for (&inner, factor) in &value.coefficients {
                let zeros = || vec![arithmetic.zero(); factor.len()];
                let total = result.coefficients.entry(inner).or_insert_with(zeros);
                self.add_product(arithmetic, total, matrix, factor);
            }
        }
        result
    }

    /// Adds `matrix * factor` to `total`. The factor is a matrix or a vector.
    fn add_product(
        &self,
        arithmetic: &mut impl Arithmetic<Number = Number>,
        total: &mut [Number],
        matrix: &[Number],
        factor: &[Number],
    ) {
        let columns = factor.len() / self.dimension;
        for (place, entry) in total.iter_mut().enumerate() {
            let (row, column) = (place / columns, place % columns);
            for middle in 0..self.dimension {
                let (a, b) =
                    (&matrix[row * self.dimension + middle], &factor[middle * columns + column]);
                let product = arithmetic.product(a, b);
                *entry = arithmetic.sum(entry, &product);
            }
        }
    }
}
