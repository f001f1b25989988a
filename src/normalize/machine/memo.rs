//! The normal forms of recent calls, and the rule for when a function's calls are worth remembering.

use super::tally::StepCount;
use crate::stg::{Grammar, Relocation, Symbol, Term, hash_call};

/// A key holds up to this many arguments. A wider call is held as one production.
const WIDTH: usize = 4;
const LEAST_SLOTS: usize = 1 << 8;
/// A larger memo loses more to the processor's caches than it gains in hits.
const MOST_SLOTS: usize = 1 << 18;
/// Beyond this many slots, the memo grows only while it has hits.
const TRIAL_SLOTS: usize = 1 << 14;

#[derive(Clone, Copy, PartialEq)]
pub struct Key {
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
struct MemoEntry {
    key: Key,
    result: Term,
    steps: StepCount,
    /// Whether it has been used since the last collection.
    used: bool,
}

/// A direct-mapped cache: a new entry evicts the one in its slot. It grows as it fills.
pub struct Memo {
    slots: Vec<MemoEntry>,
    insertions: usize,
    hits: usize,
}

fn empty(slots: usize) -> Vec<MemoEntry> {
    let key = Key { symbol: Symbol::GAP, arguments: [Term::HOLE; WIDTH] };
    vec![MemoEntry { key, result: Term::HOLE, steps: StepCount::default(), used: false }; slots]
}

impl Memo {
    pub fn new() -> Self {
        Self { slots: empty(LEAST_SLOTS), insertions: 0, hits: 0 }
    }

    pub fn slots(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    fn place(&self, key: &Key) -> usize {
        hash_call(key.symbol, &key.arguments) as usize & (self.slots.len() - 1)
    }

    #[inline]
    fn slot(&mut self, key: &Key) -> &mut MemoEntry {
        let place = self.place(key);
        &mut self.slots[place]
    }

    #[inline]
    pub fn get(&mut self, key: &Key) -> Option<(Term, &StepCount)> {
        let place = self.place(key);
        let entry = &mut self.slots[place];
        (entry.key == *key).then(|| {
            self.hits += 1;
            entry.used = true;
            (entry.result, &entry.steps)
        })
    }

    #[inline]
    pub fn insert(&mut self, key: Key, result: Term, steps: StepCount) {
        self.insertions += 1;
        let most = if self.hits > self.insertions / 8 { MOST_SLOTS } else { TRIAL_SLOTS };
        if 2 * self.insertions > self.slots.len() && self.slots.len() < most {
            self.hits = 0;
            self.refill(2 * self.slots.len(), Some);
        }
        *self.slot(&key) = MemoEntry { key, result, steps, used: false };
    }

    #[cold]
    fn refill(&mut self, slots: usize, keep: impl Fn(MemoEntry) -> Option<MemoEntry>) {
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
            Some(MemoEntry { used: false, ..entry })
        });
    }
}

/// Whether the memo pays for one function, in points. A point is about one step of the machine. A
/// miss costs some, and so does each node that must be hashed for it. A hit earns the steps that it
/// saves. When the points run out, the function goes without the memo for a while, longer each
/// time.
#[derive(Clone)]
pub struct Credit {
    points: u64,
    /// The number of the machine's calls at which the present pause ends.
    paused_until: u64,
    /// The length of the last pause.
    pause: u64,
    /// Misses since the last hit.
    streak: u32,
}

const MISS_COST: u64 = 48;
const HIT_COST: u64 = 20;
const NODE_COST: u64 = 4;
/// The points that a function has at first, after a pause at least, and at most.
const FIRST_POINTS: u64 = 1 << 18;
const FRESH_POINTS: u64 = 1 << 13;
const MOST_POINTS: u64 = 1 << 22;
const FIRST_PAUSE: u64 = 1 << 16;
/// The points that all functions get after a pause are at most one part in this many of its length.
const TRIAL_SHARE: u64 = 64;
const LONG_STREAK: u32 = 128;

impl Default for Credit {
    fn default() -> Self {
        Self { points: FIRST_POINTS, paused_until: 0, pause: FIRST_PAUSE, streak: 0 }
    }
}

impl Credit {
    /// Whether calls use the memo.
    pub fn allows(&self) -> bool {
        self.points > 0
    }

    /// The points that are left. No more nodes than this are hashed for a call.
    pub fn points(&self) -> u64 {
        self.points
    }

    /// Gives new points if the pause is over. A longer pause is followed by more, so hits that come
    /// late are found in the end.
    pub fn end_pause_if_due(&mut self, now: u64, functions: usize) {
        if self.points == 0 && now >= self.paused_until {
            self.points = FRESH_POINTS.max(self.pause / TRIAL_SHARE / functions as u64);
        }
    }

    /// Whether the memo is failing to cut long recursions short. Where it succeeds, no leap would
    /// be quicker.
    pub fn is_failing(&self) -> bool {
        self.points == 0 || self.streak >= LONG_STREAK
    }

    #[inline]
    pub fn hit(&mut self, saved: u64, now: u64) {
        self.streak = 0;
        if saved < HIT_COST {
            return self.spend(HIT_COST - saved, now);
        }
        self.points =
            self.points.saturating_add(saved - HIT_COST).min(MOST_POINTS.max(self.points));
        if self.points >= MOST_POINTS && saved >= FRESH_POINTS {
            self.pause = FIRST_PAUSE;
        }
    }

    pub fn miss(&mut self, now: u64) {
        self.streak = self.streak.saturating_add(1);
        self.spend(MISS_COST, now);
    }

    pub fn intern(&mut self, nodes: u64, now: u64) {
        self.spend(nodes * NODE_COST, now);
    }

    fn spend(&mut self, points: u64, now: u64) {
        if (1..=points).contains(&self.points) {
            self.pause = self.pause.saturating_mul(3);
            self.paused_until = now.saturating_add(self.pause);
        }
        self.points = self.points.saturating_sub(points);
    }
}
