//! Looking into counted terms: at the head of a term, and at the sign of a count.
//!
//! These are the only ways in which an evaluation learns anything of its terms. So the same code
//! evaluates a state of plain numbers and a proof's state of variables, and in a proof nothing is
//! relied on that is not among the [`Assumptions`].

use std::cmp::Ordering;

use dashu_int::IBig;

use super::assumptions::Assumptions;
use super::count::{Count, Variable};
use super::counted_term::{Bindings, CountedTerm, Form, Head, Series};
use super::from_grammar::Source;
use crate::stg::{Allowance, DEPTH_BITS, Grammar, Stop, Ticks};

/// The work that may go into arithmetic on runs that are longer than any term may be deep. It is
/// enough for a derivation that builds a few such runs and drops them.
const MOST_WORK_BEYOND_LIMIT: Ticks = 1 << 24;

pub struct Reader<'a> {
    pub grammar: &'a mut Grammar,
    pub source: Source<'a>,
    pub allowance: Allowance,
    /// Nothing lengthens the allowance beyond this.
    pub deadline: Allowance,
    /// There are none outside a proof, where no term has a variable.
    pub assumptions: Assumptions,
    /// The work that has gone into arithmetic on runs that are longer than any term may be deep.
    pub work_beyond_limit: Ticks,
}

impl Reader<'_> {
    /// Counts some work, and fails if the allowance is used up.
    #[inline]
    pub fn spend(&mut self, work: Ticks) -> Result<(), Stop> {
        self.grammar.tick();
        self.grammar.charge(work - 1);
        self.allowance.check(self.grammar)
    }

    /// Charges for a polynomial of this degree in numbers of so many bits. That is done before it is
    /// worked out, since nothing can interrupt a product.
    pub fn charge_arithmetic(&mut self, bits: usize, degree: usize) -> Result<(), Stop> {
        let (words, products) = (bits as u64 / 64, degree.saturating_sub(1).pow(2) as u64);
        let work = words / 8 + products * words * words.isqrt() / 8;
        // Runs that are long enough to make this costly are far beyond the machine.
        self.allowance = self.allowance.plus(work).min(self.deadline);
        self.grammar.charge(work);
        if words > 64 {
            self.grammar.poll();
        }
        self.work_beyond_limit += if bits > DEPTH_BITS { work } else { 0 };
        if self.work_beyond_limit > MOST_WORK_BEYOND_LIMIT { Err(Stop::TooDeep) } else { Ok(()) }
    }

    /// The number that a count stands for in the state at hand. This assumes nothing.
    pub fn value(&mut self, count: &Count) -> Result<IBig, Stop> {
        if count.as_number().is_none() {
            self.grammar.charge(4 * count.size() as Ticks);
            self.charge_arithmetic(self.assumptions.bits, count.degree())?;
        }
        match self.assumptions.witnesses.apply_to(count) {
            Count::Number(number) => Ok(number),
            _ => Err(Stop::Inapplicable),
        }
    }

    /// The sign of a count in the state at hand. This assumes nothing.
    pub fn peek_sign(&mut self, count: &Count) -> Result<Ordering, Stop> {
        match count {
            Count::Number(number) => Ok(number.cmp(&IBig::ZERO)),
            _ => Ok(self.value(count)?.cmp(&IBig::ZERO)),
        }
    }

    /// Assumes what is true in the state at hand: that a count is not negative.
    pub fn assume_not_negative(&mut self, count: &Count) {
        if count.as_number().is_none() {
            self.grammar.charge(4 * count.size() as Ticks);
            self.assumptions.guards.require_not_negative(count.clone());
        }
    }

    /// Whether a count is positive. The answer is assumed.
    pub fn is_positive(&mut self, count: &Count) -> Result<bool, Stop> {
        let is_positive = self.peek_sign(count)?.is_gt();
        if count.as_number().is_none() {
            self.assume_not_negative(&if is_positive { count.plus(-1) } else { -count });
        }
        Ok(is_positive)
    }

    /// The number that a count stands for. It is assumed to be just that.
    pub fn fix(&mut self, count: &Count) -> Result<IBig, Stop> {
        let value = self.value(count)?;
        if count.as_number().is_none() {
            self.assumptions.guards.require_zero(count - &Count::Number(value.clone()));
        }
        Ok(value)
    }

    /// The quotient and the remainder of a count that is not negative. The remainder is assumed to
    /// be the one at hand: if `n` is 100, then `n` divided by 3 is `(n - 1) / 3`, which must be whole.
    pub fn divide(&mut self, count: &Count, divisor: &IBig) -> Result<(Count, Count), Stop> {
        let remainder = Count::Number(self.value(count)? % divisor);
        let quotient = (count - &remainder).over(divisor);
        self.assumptions.guards.require_whole(quotient.clone());
        self.assume_not_negative(&quotient);
        Ok((quotient, remainder))
    }

    /// A term's head and arguments.
    #[inline]
    pub fn expose<'t>(
        &mut self,
        mut term: &'t CountedTerm,
    ) -> Result<(Head, &'t [CountedTerm]), Stop> {
        loop {
            match term.form() {
                Form::Node(head, arguments) => return Ok((*head, arguments)),
                _ => term = self.open(term)?,
            }
        }
    }

    /// The same term, spelt out one stage further. A node stays as it is.
    pub fn open<'t>(&mut self, term: &'t CountedTerm) -> Result<&'t CountedTerm, Stop> {
        if let Some(opened) = term.opened().get() {
            return Ok(opened);
        }
        self.spend(1)?;
        let opened = match term.form() {
            Form::Node(..) => return Ok(term),
            Form::Run(unit, count, below) if self.is_positive(count)? => {
                CountedTerm::run(unit.clone(), count.plus(-1), below.clone()).under(unit)
            }
            Form::Run(_, _, below) => below.clone(),
            Form::Series(series) if self.is_positive(&series.counts[0])? => top_layer(series),
            Form::Series(series) => series.terms[0].clone(),
            Form::Value(value) => self.source.open_value(self.grammar, *value),
            Form::Unevaluated(own) => self.source.open_unevaluated(self.grammar, *own),
            Form::Variable(variable) => self.shape_of_witness(*variable)?,
        };
        Ok(term.opened().get_or_init(|| opened))
    }

    /// The top node or series of a variable's witness, with new variables for all inside it.
    fn shape_of_witness(&mut self, variable: Variable) -> Result<CountedTerm, Stop> {
        let witness = self.assumptions.witness(variable);
        let mut top = &witness;
        while !matches!(top.form(), Form::Node(..) | Form::Series(_)) {
            top = self.open(top)?;
        }
        let parts = top.form().parts().map(|part| self.assumptions.new_term(part.clone()));
        let terms = parts.collect::<Result<Vec<_>, _>>()?;
        self.assumptions.shapes += 1;
        let Form::Series(series) = top.form() else {
            return Ok(CountedTerm::node(self.expose(top)?.0, terms));
        };
        let counts = series.counts.iter().map(|count| self.assumptions.new_count(count.clone()));
        let (layer, counts) = (series.layer.clone(), counts.collect());
        Ok(CountedTerm::series(Series { layer, terms, counts }))
    }
}

/// A series that is not empty, as its top layer around the others.
fn top_layer(Series { layer, terms, counts }: &Series) -> CountedTerm {
    let mut rest = Series { layer: layer.clone(), terms: terms.clone(), counts: counts.clone() };
    rest.counts[0] = counts[0].plus(-1);
    let mut bindings = Bindings::new(terms.iter().cloned(), rest.counts.iter().cloned());
    bindings.bind_term(0, CountedTerm::series(rest));
    layer.instance(&bindings)
}
