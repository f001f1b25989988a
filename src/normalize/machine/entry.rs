//! The check at a function's entry. A call that passes it is looked up in the memo, compared with
//! an unfinished call to notice a loop, and offered to the machine's user.
//!
//! The check is slow beside a step. So while none of that is of use for a function, its calls skip
//! the check and go straight to its code.

use smallvec::SmallVec;

use super::code::ARGUMENT;
use super::heap::Values;
use super::memo::{Credit, Key};
use super::{Event, Machine};
use crate::stg::{Grammar, Symbol, Term, Ticks};

/// The number of calls between two that do the housekeeping. One more is a prime, so that the call at
/// which a round ends is not always the same one of a short cycle.
const ROUND: i64 = 32_748;
/// Calls that take as long as a tick of the grammar's clock.
pub(super) const CALLS_A_TICK: u64 = 4;

/// The readings of the grammar's clock before which a context is no reason to offer a function's
/// calls: any context, and a short one.
#[derive(Clone, Copy, Default)]
pub struct Pause {
    pub for_all: Ticks,
    pub for_short: Ticks,
}

impl Pause {
    pub fn holds(self, is_short: bool, now: Ticks) -> bool {
        now < self.for_all || is_short && now < self.for_short
    }
}

/// What decides whether a function's calls pass its entry check.
#[derive(Clone, Default)]
pub(super) struct EntryState {
    pub credit: Credit,
    /// Whether the machine's user waits for its next call.
    pub is_awaited: bool,
    pub pause: Pause,
    pub has_read_long_context: bool,
}

/// A call that has not yet returned. If the same call is made again meanwhile, it never will.
#[derive(Default)]
pub(super) struct WatchedCall {
    /// Its function, and the base of its window.
    pub call: Option<(Symbol, usize)>,
    /// When to move on to a later call, in case this one leads into a loop without being on it.
    expires: u64,
}

impl Machine {
    /// The entry check. It returns an event, unless the memo has answered the call.
    pub(super) fn enter(&mut self, grammar: &mut Grammar, function: Symbol) -> Option<Event> {
        self.tally.count(-1);
        grammar.tick();
        let ends_round = self.calls_left <= 0;
        if ends_round {
            self.do_housekeeping(grammar);
        }
        let state = &mut self.entry_states[function.number()];
        let credit = &mut state.credit;
        if !credit.allows() {
            // The next calls need not wait for the housekeeping to skip the check.
            state.is_awaited &= self.is_symbolic;
            if !state.is_awaited && !self.code.function(function).skips_check {
                self.code.set_skips_check(function, self.code.function(function).body.is_some());
            }
            return Some(Event::Call(function));
        }
        let (before, mut left) = (credit.points(), credit.points());
        let arguments = self.stack[self.base + ARGUMENT..self.top].iter();
        let terms: Option<SmallVec<[Term; 8]>> =
            arguments.map(|&value| self.heap.intern_within(grammar, value, &mut left)).collect();
        credit.intern(before - left, self.clock);
        let is_finished = |terms: &SmallVec<_>| {
            !self.is_symbolic
                || terms.iter().all(|&term: &Term| grammar.marks(term).blockers().next().is_none())
        };
        let Some(terms) = terms.filter(is_finished) else { return Some(Event::Call(function)) };
        if let Some((result, steps)) = self.memo.get(&Key::new(grammar, function, &terms)) {
            credit.hit(steps.roughly(), self.clock);
            self.tally.steps.add(steps, grammar);
            let result = self.heap.constant(result);
            self.return_value(result);
            // The machine's user checks its own limits when it is offered a call, so each round must
            // end with an offer.
            if ends_round {
                (self.round, self.calls_left) = (0, 0);
            }
            return None;
        }
        credit.miss(self.clock);
        state.is_awaited &= self.is_symbolic;
        match self.watch.call {
            _ if self.is_symbolic => {}
            Some((symbol, base)) if symbol == function => {
                let watched =
                    self.stack[base + ARGUMENT..].iter().map(|&value| self.heap.identity(value));
                if terms.iter().zip(watched).all(|(&term, watched)| Some(term) == watched) {
                    return Some(Event::Loop(grammar.node(function, &terms)));
                }
            }
            Some(_) => {}
            None => self.watch.call = Some((function, self.base)),
        }
        self.tally.begin();
        self.open_window(
            self.address,
            &Values::from_slice(&self.stack[self.base + ARGUMENT..self.top]),
        );
        Some(Event::Call(function))
    }

    /// Enters the result of the present call in the memo, and returns from it.
    pub(super) fn remember(&mut self, grammar: &mut Grammar, function: Symbol) {
        let (result, steps) = (self.stack[self.top - 1], self.tally.end());
        self.tally.steps.add(&steps, grammar);
        self.watch.call.take_if(|call| call.1 >= self.base);
        let mut left = self.entry_states[function.number()].credit.points();
        let (before, term) = (left, self.heap.intern_within(grammar, result, &mut left));
        self.entry_states[function.number()].credit.intern(before - left, self.clock);
        if let Some(term) = term {
            let arguments = self.arguments(grammar, function);
            self.memo.insert(Key::new(grammar, function, &arguments), term, steps);
        }
        self.return_value(result);
    }

    /// The address of a function's decision tree. The function is compiled if it is new.
    pub(super) fn tree(&mut self, grammar: &mut Grammar, function: Symbol) -> u32 {
        if self.code.function(function).body.is_none() {
            let (compiler, code, source) = self.compiling(grammar);
            code.functions[function.number()].body =
                Some(compiler.function(code, source, function));
            self.called.push(function);
        }
        self.code.function(function).body.map_or(0, |body| body.1)
    }

    /// Accounts for the calls of the last round, checks the limits, and decides anew which
    /// functions skip their entry checks.
    fn do_housekeeping(&mut self, grammar: &mut Grammar) {
        let round = if self.mode.is_eager { 5 } else { ROUND.max(self.called.len() as i64) };
        let calls = (std::mem::replace(&mut self.round, round) - self.calls_left) as u64;
        (self.clock, self.calls_left) = (self.clock + calls, round);
        grammar.charge(calls / CALLS_A_TICK);
        grammar.budget.count_steps(calls);
        grammar.poll();
        if self.clock > self.watch.expires {
            self.watch = WatchedCall { call: None, expires: 2 * self.clock };
        }
        for &function in &self.called {
            let state = &mut self.entry_states[function.number()];
            state.credit.end_pause_if_due(self.clock, self.called.len());
            let wants_memo =
                if self.mode.is_eager { self.clock % 30 < 5 } else { state.credit.allows() };
            let skips_check = !state.is_awaited && !wants_memo;
            if skips_check != self.code.function(function).skips_check {
                self.code.set_skips_check(function, skips_check);
            }
        }
        // Reading a production is slower than reading a cell, so when that happens this often, the
        // productions are copied into cells.
        if self.plain_reads > (self.heap.cells.len() + self.top + grammar.allocated()) / 2 {
            self.plain_reads = 0;
            self.collect_all(grammar, true);
        }
    }
}
