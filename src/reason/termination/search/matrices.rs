//! Matrix interpretations and linear polynomials with unknown entries.

use std::collections::BTreeMap;

use batsat::Lit;
use dashu_int::IBig;

use super::circuit::Circuit;
use super::encoding::Encoding;
use super::unary::{Saturating, Unary};
use crate::reason::order::symbols;
use crate::reason::termination::affine::{Affine, Arithmetic, Bound, Evaluator};
use crate::reason::termination::matrices::{Matrices, Semiring};
use crate::reason::termination::pairs::Sides;
use crate::reason::termination::reduction_pair::ReductionPair;
use crate::stg::{Grammar, Stop, Symbol};

/// The interpretations among which one is looked for.
#[derive(Clone, Copy, Debug)]
pub struct Template {
    pub semiring: Semiring,
    pub dimension: usize,
    /// The least and the greatest entry of a matrix. An arctic one may also be −∞.
    pub coefficients: [i32; 2],
    pub constants: [i32; 2],
    /// The entries in the function of a right side must stay below this.
    pub top: i32,
}

impl Template {
    fn is_signed(self) -> bool {
        self.coefficients[0].min(self.constants[0]) < 0
    }
}

pub struct UnknownMatrices {
    template: Template,
    is_monotone: bool,
    functions: BTreeMap<Symbol, Affine<Unary>>,
    numbers: Saturating,
    evaluator: Evaluator<Unary>,
}

struct UnaryArithmetic<'a> {
    template: Template,
    circuit: &'a mut Circuit,
    numbers: &'a mut Saturating,
}

impl UnaryArithmetic<'_> {
    /// A number that has stopped at the top would be wrong once a negative one is added. So where
    /// there are such, every number must stay clear of the top, and of its negative.
    fn exact(&mut self, number: Unary) -> Unary {
        if self.template.is_signed() {
            return number.within(self.circuit, [-self.template.top, self.template.top - 1]);
        }
        number
    }
}

impl Arithmetic for UnaryArithmetic<'_> {
    type Number = Unary;

    fn zero(&self) -> Unary {
        match self.template.semiring {
            Semiring::Natural => Unary::constant(self.circuit, 0),
            Semiring::Arctic => Unary::minus_infinity(),
        }
    }

    fn one(&self) -> Unary {
        Unary::constant(self.circuit, (self.template.semiring == Semiring::Natural).into())
    }

    fn sum(&mut self, a: &Unary, b: &Unary) -> Unary {
        let sum = match self.template.semiring {
            Semiring::Natural => self.numbers.plus(self.circuit, a, b),
            Semiring::Arctic => a.max(self.circuit, b),
        };
        self.exact(sum)
    }

    fn product(&mut self, coefficient: &Unary, b: &Unary) -> Unary {
        let product = match self.template.semiring {
            Semiring::Natural => self.numbers.times(self.circuit, coefficient, b),
            Semiring::Arctic => self.numbers.plus(self.circuit, coefficient, b),
        };
        self.exact(product)
    }

    fn finish(
        &mut self,
        grammar: &mut Grammar,
        function: &mut Affine<Unary>,
        bound: Bound,
    ) -> Result<(), Stop> {
        if self.template.semiring == Semiring::Natural && self.template.is_signed() {
            let coefficients =
                function.coefficients.values().flatten().filter(|_| bound == Bound::Lower);
            let zeros = Vec::from_iter(coefficients.map(|own| !own.is_at_least(self.circuit, 1)));
            let is_raised = self.circuit.all(zeros);
            function.constant[0] = function.constant[0].not_negative_if(self.circuit, is_raised);
        }
        self.circuit.spend(grammar)
    }
}

impl UnknownMatrices {
    pub fn new(template: Template, is_monotone: bool) -> Self {
        let (numbers, evaluator) =
            (Saturating::new(template.top), Evaluator::new(template.dimension));
        Self { template, is_monotone, functions: BTreeMap::new(), numbers, evaluator }
    }

    fn unknown_function(&self, circuit: &mut Circuit, arity: usize) -> Affine<Unary> {
        let Template { semiring, dimension, coefficients, constants, .. } = self.template;
        let mut entry = |range| {
            let is_finite = if semiring == Semiring::Arctic {
                circuit.choice()
            } else {
                circuit.constant(true)
            };
            Unary::unknown(circuit, range, is_finite)
        };
        let constant = Vec::from_iter((0..dimension).map(|_| entry(constants)));
        let coefficients = BTreeMap::from_iter((0..arity).map(|argument| {
            let least = |place| if place == 0 && self.is_monotone { 1 } else { coefficients[0] };
            let matrix = (0..dimension.pow(2)).map(|place| entry([least(place), coefficients[1]]));
            (Symbol::variable(argument), Vec::from_iter(matrix))
        }));
        if semiring == Semiring::Arctic {
            let corners =
                coefficients.values().chain([&constant]).map(|own| own[0].is_at_least(circuit, 0));
            circuit.require(Vec::from_iter(corners));
        }
        Affine { coefficients, constant }
    }

    pub fn add_symbol(&mut self, circuit: &mut Circuit, symbol: Symbol, arity: usize) {
        if !self.functions.contains_key(&symbol) {
            self.functions.insert(symbol, self.unknown_function(circuit, arity));
        }
    }

    /// Demands that a symbol's value is at least its argument at this place if the first condition is
    /// true, and at most that if the second is.
    pub fn require_beside_argument(
        &mut self,
        circuit: &mut Circuit,
        (symbol, place): (Symbol, usize),
        conditions: [Lit; 2],
    ) {
        let arithmetic =
            UnaryArithmetic { template: self.template, circuit, numbers: &mut self.numbers };
        let (own, argument) = (
            &self.functions[&symbol],
            self.evaluator.variable(&arithmetic, Symbol::variable(place)),
        );
        let zeros = vec![arithmetic.zero(); self.template.dimension.pow(2)];
        for (condition, pair) in conditions.into_iter().zip([[own, &argument], [&argument, own]]) {
            Affine::corresponding_entries(pair, &zeros)
                .for_each(|(own, other)| own.require_above(circuit, condition, other, 0));
        }
    }

    /// The interpretation in the last solution.
    pub fn matrices(&self, circuit: &Circuit) -> Matrices {
        let values = |entries: &[Unary]| {
            entries.iter().map(|own| own.value(circuit).map(IBig::from)).collect()
        };
        let functions =
            self.functions.iter().map(|(&symbol, Affine { coefficients, constant })| {
                let coefficients =
                    coefficients.iter().map(|(&own, matrix)| (own, values(matrix))).collect();
                (symbol, Affine { coefficients, constant: values(constant) })
            });
        let Template { semiring, dimension, .. } = self.template;
        Matrices { semiring, dimension, functions: functions.collect() }
    }
}

impl Encoding for UnknownMatrices {
    fn compare(
        &mut self,
        grammar: &mut Grammar,
        circuit: &mut Circuit,
        sides: Sides,
    ) -> Result<[Lit; 2], Stop> {
        for (symbol, arity) in symbols(grammar, &[sides]) {
            grammar.spend(arity)?;
            self.add_symbol(circuit, symbol, arity);
        }
        let template @ Template { semiring, dimension, top, .. } = self.template;
        let arithmetic = &mut UnaryArithmetic { template, circuit, numbers: &mut self.numbers };
        // Where both bounds are the same, the two sides share the work on their common subterms.
        let are_apart = semiring == Semiring::Natural && template.is_signed();
        let lower = if are_apart { Bound::Lower } else { Bound::Upper };
        let mut value = |side| self.evaluator.evaluate(grammar, arithmetic, &self.functions, side);
        let (left, right) = (value((sides[0], lower))?, value((sides[1], Bound::Upper))?);
        let zeros = vec![arithmetic.zero(); dimension.pow(2)];
        let [weak, strict] = [circuit.variable(), circuit.variable()];
        for (own, other) in Affine::corresponding_entries([&left, &right], &zeros) {
            own.require_above(circuit, weak, other, 0);
            circuit.require([!weak, !other.is_at_least(circuit, top)]);
            if semiring == Semiring::Arctic {
                own.require_above(circuit, strict, other, 1);
            }
        }
        left.constant[0].require_above(circuit, strict, &right.constant[0], 1);
        Ok([weak, strict])
    }

    fn regards(&self, circuit: &mut Circuit, symbol: Symbol, place: usize) -> Lit {
        let entries = self.functions[&symbol].coefficients[&Symbol::variable(place)].iter();
        let present = Vec::from_iter(entries.map(|entry| match self.template.semiring {
            Semiring::Natural => entry.is_at_least(circuit, 1),
            Semiring::Arctic => entry.is_finite(circuit),
        }));
        circuit.any(present)
    }

    fn solution(&self, circuit: &Circuit) -> ReductionPair {
        ReductionPair::Matrices(self.matrices(circuit))
    }
}
