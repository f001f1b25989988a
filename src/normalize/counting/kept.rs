//! The leaps that have been proved, and the rule for when another proof is tried.

use std::cmp::Reverse;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::evaluate::Move;
use super::leap::Leap;
use super::trace::{Repeat, SCALES};
use crate::stg::Ticks;

/// At most so many leaps are tried before one move. A new one displaces the least useful.
const MOST_TRIED: usize = 16;
/// No more leaps than this are kept, and no more failures remembered.
const MOST_KEPT: usize = 1 << 13;
/// After a proof has failed, none of about its length is tried for this many times its work.
const PAUSE_FACTOR: Ticks = 16;

#[derive(Default)]
pub struct KeptLeaps {
    /// Each leap, and the reading of the clock when it was last taken.
    all: Vec<(Rc<Leap>, Ticks)>,
    /// The numbers of the leaps whose iterations start with a move, the highest level first.
    by_first_move: FxHashMap<Move, Vec<u32>>,
    /// The reading of the clock before which no proof is tried, for the periods of each bit length.
    paused_until: [Ticks; SCALES + 2],
    /// The sequences of moves whose proofs have failed, by their hashes.
    failures: FxHashMap<u64, Failures>,
}

#[derive(Default)]
struct Failures {
    count: u32,
    /// The number of further repeats that are passed over.
    to_skip: u64,
}

fn scale(repeat: Repeat) -> usize {
    repeat.period.next_power_of_two().ilog2() as usize
}

impl KeptLeaps {
    pub fn get(&self, number: u32) -> &Rc<Leap> {
        &self.all[number as usize].0
    }

    pub fn starting_with(&self, first: Move) -> &[u32] {
        self.by_first_move.get(&first).map_or(&[], Vec::as_slice)
    }

    pub fn note_use(&mut self, number: u32, now: Ticks) {
        self.all[number as usize].1 = now;
    }

    pub fn keep(&mut self, leap: Leap, first: Move, now: Ticks) {
        let numbers = self.by_first_move.entry(first).or_default();
        if numbers.len() == MOST_TRIED {
            numbers.sort_by_key(|&number| Reverse(self.all[number as usize].1));
            numbers.pop();
        }
        numbers.push(self.all.len() as u32);
        self.all.push((Rc::new(leap), now));
        numbers.sort_by_key(|&number| (Reverse(self.all[number as usize].0.level), number));
    }

    /// Whether a proof of this repeat is to be tried now.
    pub fn is_due(&mut self, repeat: Repeat, now: Ticks) -> bool {
        if now < self.paused_until[scale(repeat)] || self.all.len() == MOST_KEPT {
            return false;
        }
        let Some(failures) = self.failures.get_mut(&repeat.hash) else { return true };
        failures.to_skip = failures.to_skip.saturating_sub(1);
        failures.to_skip == 0
    }

    /// Each failure doubles the repeats of these moves that are passed over.
    pub fn note_failure(&mut self, repeat: Repeat, now: Ticks, work: Ticks) {
        self.paused_until[scale(repeat)] = now + PAUSE_FACTOR * work;
        if self.failures.len() == MOST_KEPT {
            self.failures.clear();
        }
        let failures = self.failures.entry(repeat.hash).or_default();
        failures.to_skip = 1 << failures.count.min(32);
        failures.count += 1;
    }
}
