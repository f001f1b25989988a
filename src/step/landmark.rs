//! Noticing that a derivation has come back to an earlier term.

use dashu_int::UBig;

use crate::stg::Term;

/// An earlier term of a derivation, which later ones are compared with. It moves on to the present
/// term whenever the number of steps has doubled (Brent's method). So sooner or later it lies on
/// any loop, and stays there for a whole round.
pub struct Landmark {
    pub term: Term,
    /// The number of steps that have led to it.
    pub time: UBig,
}

impl Landmark {
    /// Moves to the present term if that is due, and tells whether it was.
    pub fn follow(&mut self, term: Term, time: UBig) -> bool {
        let is_due = time >= &self.time << 1;
        if is_due {
            *self = Self { term, time };
        }
        is_due
    }
}
