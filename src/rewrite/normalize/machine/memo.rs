//! The normal forms of recent calls, and the rule for when a function's calls are worth remembering.

use super::steps::Steps;
use crate::stg::{Grammar, Relocation, Symbol, Term, hash_call};

const WIDTH: usize = 4;
const LEAST_SLOTS: usize = 1 << 8;
/// A larger memo loses more to the processor's caches than it gains in hits.
const MOST_SLOTS: usize = 1 << 19;

#[derive(Clone, Copy, PartialEq)]
pub(in crate::rewrite::normalize) struct Key {
    symbol: Symbol,
    arguments: [Term; WIDTH],
}

impl Key {
    #[inline]
    pub fn new(grammar: &mut Grammar, symbol: Symbol, arguments: &[Term]) -> Self {
        let arguments = match *arguments {
            [] => [Term::HOLE; WIDTH],
            [a] => [a, Term::HOLE, Term::HOLE, Term::HOLE],
            [a, b] => [a, b, Term::HOLE, Term::HOLE],
            [a, b, c] => [a, b, c, Term::HOLE],
            [a, b, c, d] => [a, b, c, d],
            _ => [grammar.node(symbol, arguments), Term::HOLE, Term::HOLE, Term::HOLE],
        };
        Self { symbol, arguments }
    }
}

#[derive(Clone)]
struct Entry {
    key: Key,
    result: Term,
    steps: Steps,
    /// Whether it has been used since the last collection.
    used: bool,
}

/// A direct-mapped cache: a new entry evicts the one in its slot. It grows as it fills.
pub(in crate::rewrite::normalize) struct Memo {
    slots: Vec<Entry>,
    insertions: usize,
}

fn empty(slots: usize) -> Vec<Entry> {
    let key = Key { symbol: Symbol::GAP, arguments: [Term::HOLE; WIDTH] };
    vec![Entry { key, result: Term::HOLE, steps: Steps::default(), used: false }; slots]
}

impl Memo {
    pub fn new() -> Self {
        Self { slots: empty(LEAST_SLOTS), insertions: 0 }
    }

    pub fn slots(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    fn slot(&mut self, key: &Key) -> &mut Entry {
        let place = hash_call(key.symbol, &key.arguments) as usize & (self.slots.len() - 1);
        &mut self.slots[place]
    }

    #[inline]
    pub fn get(&mut self, key: &Key) -> Option<(Term, &Steps)> {
        let entry = self.slot(key);
        (entry.key == *key).then(|| {
            entry.used = true;
            (entry.result, &entry.steps)
        })
    }

    #[inline]
    pub fn insert(&mut self, key: Key, result: Term, steps: Steps) {
        self.insertions += 1;
        if 2 * self.insertions > self.slots.len() && self.slots.len() < MOST_SLOTS {
            self.refill(2 * self.slots.len(), Some);
        }
        *self.slot(&key) = Entry { key, result, steps, used: false };
    }

    #[cold]
    fn refill(&mut self, slots: usize, keep: impl Fn(Entry) -> Option<Entry>) {
        let old = std::mem::replace(&mut self.slots, empty(slots));
        self.insertions = 0;
        for entry in old.into_iter().filter(|entry| entry.result != Term::HOLE).filter_map(keep) {
            self.insertions += 1;
            let key = entry.key;
            *self.slot(&key) = entry;
        }
    }

    /// The terms of the entries that have been of use. Others last only while their terms do.
    pub fn roots(&self) -> impl Iterator<Item = Term> {
        let used = self.slots.iter().filter(|entry| entry.used);
        used.flat_map(|entry| entry.key.arguments.into_iter().chain([entry.result]))
    }

    pub fn relocate(&mut self, moves: &Relocation) {
        self.refill(self.slots.len(), |mut entry| {
            for term in entry
                .key
                .arguments
                .iter_mut()
                .chain([&mut entry.result])
                .filter(|term| **term != Term::HOLE)
            {
                *term = moves.survivor(*term)?;
            }
            Some(Entry { used: false, ..entry })
        });
    }
}

/// A function's account with the memo. A miss costs a point and a hit earns the steps that it saves.
/// When the points run out, the function goes without for a while, longer each time.
#[derive(Clone)]
pub(in crate::rewrite::normalize) struct Credit {
    points: u32,
    /// Calls still to be made without the memo.
    pause: u32,
    next_pause: u32,
    /// Misses since the last hit.
    streak: u32,
}

const FIRST_POINTS: u32 = 1 << 14;
const FRESH_POINTS: u32 = 1 << 12;
const MOST_POINTS: u32 = 1 << 20;
/// A hit that saves less than this many steps is no quicker than taking them.
const HIT_COST: u64 = 2;
/// Steps that a miss costs.
const MISS_COST: u32 = 4;
const LONG_STREAK: u32 = 128;

impl Default for Credit {
    fn default() -> Self {
        Self { points: FIRST_POINTS, pause: 0, next_pause: FRESH_POINTS, streak: 0 }
    }
}

impl Credit {
    /// Whether this call should use the memo.
    #[inline]
    pub fn allows(&mut self) -> bool {
        let paused = self.pause > 0;
        self.pause -= u32::from(paused);
        !paused
    }

    /// Takes up to `calls` calls of the present pause in advance.
    pub fn pause_for(&mut self, calls: u32) -> u32 {
        let granted = calls.min(self.pause);
        self.pause -= granted;
        granted
    }

    /// Whether long recursions go unaided. Where the memo cuts them short, no leap would be quicker.
    pub fn is_failing(&self) -> bool {
        self.pause > 0 || self.streak >= LONG_STREAK
    }

    #[inline]
    pub fn hit(&mut self, saved: u64) {
        self.streak = 0;
        if saved < HIT_COST {
            return self.spend(1);
        }
        self.points = u64::from(self.points).saturating_add(saved).min(MOST_POINTS.into()) as u32;
        if self.points == MOST_POINTS {
            self.next_pause = FRESH_POINTS;
        }
    }

    #[inline]
    pub fn miss(&mut self) {
        self.streak = self.streak.saturating_add(1);
        self.spend(MISS_COST);
    }

    #[inline]
    fn spend(&mut self, points: u32) {
        self.points = self.points.saturating_sub(points);
        if self.points == 0 {
            self.pause = self.next_pause;
            self.next_pause = self.next_pause.saturating_mul(2);
            // Each trial is longer too, so that hits that come late are found in the end.
            self.points = (self.pause / 16).clamp(FRESH_POINTS, MOST_POINTS - 1);
        }
    }
}
