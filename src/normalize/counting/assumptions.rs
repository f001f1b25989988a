//! What a proof has come to assume of the state that it starts from.
//!
//! A proof starts with variables, and each has a *witness*: its value in the state at hand. When
//! the evaluation asks something of a variable, the witness decides, and the answer is assumed from
//! then on. Asked for the head of `X` with the witness `s^100(0)`, it assumes that `X` is `s(Y)`.
//! Asked whether `n - 3` is positive with the witness 100, it assumes the *guard* `n - 4 ≥ 0`.

use dashu_int::ops::BitTest;
use rustc_hash::FxHashMap;

use super::count::{Count, Variable};
use super::counted_term::{Bindings, CountedTerm};
use crate::stg::Stop;

/// A proof that needs more variables than this fails.
const MOST_VARIABLES: usize = 2000;

/// Conditions on counts.
#[derive(Default)]
pub struct Guards {
    /// None of these is negative.
    pub not_negative: Vec<Count>,
    /// The place of each of those, by its part without the constant.
    places: FxHashMap<Count, usize>,
    /// These are whole numbers.
    pub whole: Vec<Count>,
}

impl Guards {
    /// Of two guards that differ only in their constants, such as `n - 1` and `n - 4`, the stronger
    /// one is kept.
    pub fn require_not_negative(&mut self, count: Count) {
        if count.is_never_negative() {
            return;
        }
        let place = *self.places.entry(count.varying_part()).or_insert(self.not_negative.len());
        match self.not_negative.get_mut(place) {
            Some(earlier) if (&count - earlier).is_never_negative() => {}
            Some(earlier) => *earlier = count,
            None => self.not_negative.push(count),
        }
    }

    pub fn require_zero(&mut self, count: Count) {
        self.require_not_negative(-&count);
        self.require_not_negative(count);
    }

    pub fn require_whole(&mut self, count: Count) {
        if !count.is_always_whole() && !self.whole.contains(&count) {
            self.whole.push(count);
        }
    }
}

#[derive(Default)]
pub struct Assumptions {
    pub witnesses: Bindings,
    /// The term variables. Each holds the shape that is assumed for it.
    pub terms: Vec<CountedTerm>,
    /// The number of count variables.
    pub counts: Variable,
    /// The bits of the largest of their witnesses.
    pub bits: usize,
    pub guards: Guards,
    /// The number of variables that have been given a shape.
    pub shapes: usize,
    /// Whether the end of an iteration is being matched with its start.
    pub is_closing: bool,
}

impl Assumptions {
    pub fn new_term(&mut self, witness: CountedTerm) -> Result<CountedTerm, Stop> {
        if self.terms.len() + self.counts > MOST_VARIABLES {
            return Err(Stop::Inapplicable);
        }
        let variable = CountedTerm::variable(self.terms.len());
        self.witnesses.bind_term(self.terms.len(), witness);
        self.terms.push(variable.clone());
        Ok(variable)
    }

    pub fn new_count(&mut self, witness: Count) -> Count {
        self.bits = self.bits.max(witness.as_number().map_or(0, BitTest::bit_len));
        self.witnesses.bind_count(self.counts, witness);
        self.counts += 1;
        Count::variable(self.counts - 1)
    }

    pub fn witness(&self, variable: Variable) -> CountedTerm {
        self.witnesses.term(variable).expect("each variable has a witness").clone()
    }

    /// Assumes a shape for a variable that has none.
    pub fn assume(&mut self, variable: Variable, shape: CountedTerm) {
        self.terms[variable].opened().get_or_init(|| shape);
        self.shapes += 1;
    }
}
