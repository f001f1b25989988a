//! Giving counting its turns while the machine runs.
//!
//! Counting is far slower than the machine until it has found a loop, so it gets a small share of
//! the run's work. Its leaps earn it more, and what they spare the machine is not held against it.
//!
//! | it starts from | when |
//! |---|---|
//! | the term that is being normalized | whenever its share allows twice the work of the last try |
//! | the next call of each recursive function, in turn | likewise, with the work doubled after each round, and after a turn that shows promise |
//! | each call of a function | while the leaps over that function's calls have paid |
//! | a very long context, or a call on one | when lemmas have not leapt over it at once |
//!
//! The first finds a loop before the machine has spelt out its large numbers. The others find one
//! that lies behind a long stretch of ordinary steps.

use rustc_hash::FxHashMap;

use super::normalizer::{Next, Normalizer};
use crate::normalize::counting::{Counter, Progress, Request, STEPS_A_TICK, Start, Turn};
use crate::normalize::machine::StepCount;
use crate::normalize::options::{Leaping, Options};
use crate::stg::{Allowance, Stop, Symbol, Term, Ticks};

/// Each kind of turn may lose one part in `GREATEST_SHARE` of the run without leaps. Beyond
/// `EARLY_LOSSES`, turns that show no promise may lose only one part in `LATE_SHARE`. Each letter of
/// the longest driver adds to that, since a run that builds long spines is likely to need counting.
const GREATEST_SHARE: u64 = 32;
const EARLY_LOSSES: Ticks = 1 << 14;
const LATE_SHARE: u64 = 256;
const LOSSES_A_LETTER: Ticks = 8;
/// However much leaps have spared, it may lose only one part in this many of the run as it is.
const SHARE_AMONG_LEAPS: u64 = 4;
/// A turn shows promise if its leaps have spared one part in this many of its work.
const PROMISE: u64 = 8;
/// The work of the first turn of each kind.
const FIRST_WORK: Ticks = 1 << 12;
/// A turn counts as long after this much work, or this many times the run so far.
const LONG_TURN: Ticks = 1 << 21;
const LONG_TURN_FACTOR: u64 = 4;
/// The most credit that a function can save up.
const MOST_CREDIT: Ticks = 1 << 17;

/// The work of a run so far, and what the machine alone would have needed to get as far.
#[derive(Clone, Copy)]
struct RunLength {
    now: Ticks,
    without_leaps: Ticks,
    longest_driver: u64,
}

/// One kind of turn.
struct Share {
    /// The work of its turns, less what they have spared the machine.
    losses: Ticks,
    /// The part of those that has gone to turns that have shown promise.
    promising_losses: Ticks,
    /// The work that its next turn gets.
    work: Ticks,
}

impl Share {
    /// Whether the run has lasted long enough for another turn. If so, its work is booked.
    fn reserve(&mut self, length: RunLength) -> Option<Ticks> {
        let RunLength { now, without_leaps, longest_driver } = length;
        let late = EARLY_LOSSES + without_leaps / LATE_SHARE + self.promising_losses;
        let late = late.saturating_add(longest_driver.saturating_mul(LOSSES_A_LETTER));
        let allowed = late.min(without_leaps / GREATEST_SHARE).min(now / SHARE_AMONG_LEAPS);
        if self.losses.saturating_add(self.work) > allowed {
            return None;
        }
        self.losses += self.work;
        Some(self.work)
    }

    /// Replaces the work that was booked for a turn by what it has lost. Returns whether it has
    /// shown promise and still not paid.
    fn settle(&mut self, reserved: Ticks, turn: &Turn) -> bool {
        let spared = if turn.progress.is_some() { turn.spared } else { 0 };
        self.losses = (self.losses + turn.work).saturating_sub(reserved.saturating_add(spared));
        let shows_promise = turn.progress.is_none() && turn.spared > turn.work / PROMISE;
        self.promising_losses += if shows_promise { turn.work } else { 0 };
        self.promising_losses = self.promising_losses.min(self.losses);
        shows_promise
    }
}

pub(super) struct Turns {
    pub counter: Counter,
    is_eager: bool,
    from_start: Share,
    from_calls: Share,
    /// The number of functions that have had their turn in this round.
    functions_passed: usize,
    /// The work for the next call of each function that is due for a turn.
    due: FxHashMap<Symbol, Ticks>,
    /// What the leaps over each function's calls have spared, less their work.
    credit: FxHashMap<Symbol, Ticks>,
    /// Whether a turn from the start is under way.
    pub is_restarting: bool,
    /// What such a turn has reached, if that is more than the machine has.
    pub restart: Option<Progress>,
}

impl Turns {
    pub fn new(options: Options) -> Self {
        let share = || Share { losses: 0, promising_losses: 0, work: FIRST_WORK };
        Self {
            counter: Counter::new(options),
            is_eager: options.leaping.is_eager(),
            from_start: share(),
            from_calls: share(),
            functions_passed: 0,
            due: FxHashMap::default(),
            credit: FxHashMap::default(),
            is_restarting: false,
            restart: None,
        }
    }

    /// Whether counting wants the next call of a function.
    #[inline]
    pub fn wants(&self, function: Symbol) -> bool {
        self.due.contains_key(&function) || self.credit.contains_key(&function)
    }
}

impl Normalizer {
    pub(super) fn may_count(&self) -> bool {
        self.ledger.leaping != Leaping::Off && Counter::serves(&self.rules) && !self.is_proving()
    }

    /// Gives out the turns that are due. It fails with [`Stop::Spent`] if the run is to go on from
    /// what a turn from the start has reached.
    pub(super) fn give_turns(&mut self) -> Result<(), Stop> {
        if !self.may_count() {
            return Ok(());
        }
        let now = self.grammar.ticks().saturating_sub(self.machine.overstated_work());
        let spared = self.ledger.leapt.roughly() / STEPS_A_TICK;
        let longest_driver = self.ledger.longest_driver;
        let length = RunLength { now, without_leaps: now + spared, longest_driver };
        self.give_turn_to_function(length);
        // Tests also want turns that end after a few moves, at any point.
        let eager = (self.turns.is_eager && now.is_multiple_of(7)).then_some(now % 3001);
        let start =
            self.start.clone().filter(|start| !self.grammar.is_context(self.values[start.place].0));
        let Some(start) = start else { return Ok(()) };
        let Some(work) = eager.or_else(|| self.turns.from_start.reserve(length)) else {
            return Ok(());
        };
        self.turns.is_restarting = true;
        let mut turn = self.count(Start::Term(self.values[start.place]), work)?;
        self.turns.is_restarting = false;
        let taken = self.machine.tally.counted_so_far();
        turn.progress
            .take_if(|own| !own.is_normal && start.steps.exact() + &own.reached.steps <= taken);
        self.turns.from_start.settle(work, &turn);
        self.turns.from_start.work = self.turns.from_start.work.saturating_mul(2);
        self.turns.restart = turn.progress;
        if self.turns.restart.is_some() { Err(Stop::Spent) } else { Ok(()) }
    }

    /// Asks the machine for the next call of the function whose turn it is.
    fn give_turn_to_function(&mut self, length: RunLength) {
        if self.turns.functions_passed >= self.machine.functions().len() {
            return;
        }
        let function = self.machine.functions()[self.turns.functions_passed];
        if !self.turns.wants(function) {
            let eager = self.turns.is_eager.then_some(length.now % 1999);
            let Some(work) = eager.or_else(|| self.turns.from_calls.reserve(length)) else {
                return;
            };
            if self.recursion(function).places.is_empty() {
                self.turns.from_calls.losses = self.turns.from_calls.losses.saturating_sub(work);
            } else {
                self.turns.due.insert(function, work);
                self.machine.offer_once(function);
            }
        }
        self.turns.functions_passed += 1;
        if self.turns.functions_passed == self.machine.functions().len() {
            self.turns.functions_passed = 0;
            // A function that is never called again keeps its turn, and must not make others' grow.
            let Share { losses, work, .. } = &mut self.turns.from_calls;
            *work = (*losses / 4).clamp(*work, work.saturating_mul(2));
        }
    }

    /// Lets counting evaluate the call that the machine offers. If it gets anywhere, this returns
    /// how to go on to the call's value.
    #[inline(never)]
    pub(super) fn count_call(&mut self, function: Symbol) -> Result<Option<Next>, Stop> {
        let (reserved, credit) =
            (self.turns.due.remove(&function), self.turns.credit.remove(&function));
        let (work, start) = (reserved.max(credit).unwrap_or(0), self.grammar.ticks());
        let mut turn = Turn::default();
        if let Some(arguments) =
            self.machine.compressed_arguments(&mut self.grammar, function, work)
        {
            turn = self.count(Start::Call(function, &arguments), work)?;
        }
        turn.work = self.grammar.ticks() - start;
        if reserved.is_some_and(|reserved| self.turns.from_calls.settle(reserved, &turn)) {
            self.turns.from_calls.work = work.saturating_mul(2);
        }
        self.note_credit(function, credit.unwrap_or(0), &turn);
        Ok(turn.progress.map(|progress| self.go_on_from(progress)))
    }

    /// Arranges for counting to get a function's next call too, if its leaps have paid so far.
    pub(super) fn note_credit(&mut self, function: Symbol, before: Ticks, turn: &Turn) {
        let is_finished = turn.progress.as_ref().is_some_and(|progress| progress.is_normal);
        let credit = before.saturating_add(turn.spared).saturating_sub(turn.work).min(MOST_CREDIT);
        if is_finished && credit > 0 {
            self.turns.credit.insert(function, credit);
            self.machine.offer_once(function);
        }
    }

    /// One turn. It fails only if the whole run must.
    pub(super) fn count(&mut self, start: Start, work: Ticks) -> Result<Turn, Stop> {
        let now = self.grammar.ticks();
        let most_work = LONG_TURN.max(now.saturating_mul(LONG_TURN_FACTOR));
        let request = Request { most_steps: None, work, most_work, deadline: self.allowance };
        let turn = self.turns.counter.advance(&mut self.grammar, &self.rules, start, &request);
        turn.map_err(|stop| match stop {
            // A run with an allowance is itself only an attempt, and may not end the command.
            Stop::TooDeep if self.allowance != Allowance::UNLIMITED => Stop::Spent,
            _ if self.machine.tally.conditions > 0 && !self.turns.is_restarting => {
                stop.in_condition()
            }
            _ => stop,
        })
    }

    /// Counts the steps of a turn, and goes on with the term that it has reached.
    pub(super) fn go_on_from(&mut self, Progress { reached, is_normal }: Progress) -> Next {
        let steps = StepCount::of(reached.steps, reached.by_rule);
        self.machine.tally.steps.add(&steps, &mut self.grammar);
        let leapt = if self.machine.tally.conditions == 0 { reached.leapt } else { 0u8.into() };
        self.ledger.note_counting(&StepCount::of(leapt, Default::default()), &mut self.grammar);
        self.ledger.note_term(self.grammar.marks(reached.term));
        let Term(id) = reached.term;
        if is_normal { Next::Return(reached.term) } else { Next::Evaluate(id) }
    }
}
