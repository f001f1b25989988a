//! Noticing that a derivation has come back to an earlier term.

use dashu_int::UBig;

use crate::stg::Term;

/// An earlier term of a derivation. It moves on whenever the time has doubled (Brent's method), so
/// sooner or later it lies on any loop, and stays for a whole round.
pub struct Landmark {
    pub term: Term,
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
