//! Noticing that the latest moves repeat.
//!
//! Only the moves are compared, and not the states. So the work for each move does not depend on
//! the size of the term, and a loop is noticed whatever lies in the parts that it leaves alone.
//!
//! A period of `p` moves is tested when `p` moves have passed since a multiple of the least power of
//! two that is at least `p`. That makes a few tests for each move, and finds each loop within its
//! first four iterations.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::evaluate::Move;

/// Periods of up to 2 to the power of this many moves are found.
pub const SCALES: usize = 13;
const LONGEST_PERIOD: usize = 1 << SCALES;
/// The base of the hashes of sequences.
const BASE: u64 = 0x9e37_79b9_7f4a_7c15;

pub struct Trace {
    moves: Vec<Move>,
    /// The hash of each start of `moves`.
    hashes: Vec<u64>,
    /// The powers of the base, as far as they have been needed.
    powers: Vec<u64>,
}

/// Moves that have been made twice in a row.
#[derive(Clone, Copy)]
pub struct Repeat {
    pub period: usize,
    pub hash: u64,
}

impl Trace {
    pub fn new() -> Self {
        Self { moves: Vec::new(), hashes: vec![0], powers: vec![1] }
    }

    pub fn push(&mut self, made: Move) {
        if self.moves.len() == 4 * LONGEST_PERIOD {
            self.moves.drain(..2 * LONGEST_PERIOD);
            self.hashes.drain(..2 * LONGEST_PERIOD);
        }
        let hash = self.hashes[self.moves.len()].wrapping_mul(BASE);
        self.hashes.push(hash.wrapping_add(FxBuildHasher.hash_one(made)));
        self.moves.push(made);
        if self.powers.len() <= LONGEST_PERIOD {
            self.powers.push(self.powers[self.powers.len() - 1].wrapping_mul(BASE));
        }
    }

    /// The hash of the `length` moves before the one numbered `end`.
    fn hash(&self, end: usize, length: usize) -> u64 {
        self.hashes[end].wrapping_sub(self.hashes[end - length].wrapping_mul(self.powers[length]))
    }

    /// The shortest repeat that ends now, among those that are due for a test and are longer than
    /// `longer_than`.
    #[inline]
    pub fn repeat(&self, longer_than: usize) -> Option<Repeat> {
        let now = self.moves.len();
        // The periods are 1, and one more than each ending of `now - 1` that starts with a 1 bit.
        let (mut bits, mut period) = (now.checked_sub(1)? % LONGEST_PERIOD, 1);
        while 2 * period <= now {
            let hash = self.hash(now, period);
            if period > longer_than && hash == self.hash(now - period, period) {
                return Some(Repeat { period, hash });
            } else if bits == 0 {
                break;
            }
            period += 1 << bits.trailing_zeros();
            bits &= bits - 1;
        }
        None
    }

    pub fn last(&self, count: usize) -> &[Move] {
        &self.moves[self.moves.len() - count..]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_period_is_found_within_four_iterations() {
        let mut rng = fastrand::Rng::with_seed(0);
        for period in (1..70).chain([LONGEST_PERIOD - 1, LONGEST_PERIOD]) {
            let mut trace = Trace::new();
            (0..rng.u32(..5 * LONGEST_PERIOD as u32)).for_each(|own| trace.push(Move::Leap(own)));
            let found = (0..period as u32).cycle().take(4 * period).find_map(|rule| {
                trace.push(Move::Rule(rule));
                trace.repeat(0)
            });
            assert_eq!(found.map(|repeat| repeat.period), Some(period));
        }
    }
}
