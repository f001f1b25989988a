//! Deciding when a leap is worth trying.
//!
//! Every attempt has a share of work, and is recorded in the account of its symbol: what it has
//! cost, less the single steps that it has spared. When a symbol's losses grow too large, its leaps
//! pause for many times as long. That bounds the part of a run that goes to fruitless attempts. All
//! this is counted in ticks, so a run takes the same leaps on every machine.
//!
//! Say that each attempt on `insert` has a long driver, costs 4,000 ticks and spares nothing. After
//! eight, its losses pass the 30,000 that are tolerated, and it pauses for 64 times 32,000 ticks.
//!
//! The machine is quick on a short driver, so all symbols together may lose only a little on those.

use crate::normalize::counting::STEPS_A_TICK;
use crate::normalize::machine::{Pause, SHORT_SPINE, StepCount};
use crate::normalize::options::{Leaping, Method};
use crate::stg::{Grammar, Marks, Symbol, Ticks};

/// A symbol may lose this much, and also one part in `TOLERATED_SHARE` of the run so far.
const TOLERATED_LOSSES: Ticks = 30_000;
const TOLERATED_SHARE: u64 = 128;
/// The same for all attempts on short drivers together.
const SHORT_LOSSES: Ticks = 8_000;
const SHORT_SHARE: u64 = 32;
/// After this much work, a leap over a short driver is taken only if it pays.
const EARLY: Ticks = 1 << 15;
/// A pause lasts this many times the losses.
const PAUSE_FACTOR: u64 = 64;
/// The work that an attempt gets before its driver's length is counted, and the most that this
/// adds.
const LEAST_WORK: Ticks = 20_000;
const MOST_WORK: Ticks = 30_000_000;
/// A sample is a look at the plain arguments of a call, in case they are repetitive. None is taken
/// before a run has taken this long, and together they take at most one part in `SAMPLED_SHARE` of
/// it.
const FIRST_SAMPLE: Ticks = 1 << 18;
const SAMPLED_SHARE: u64 = 256;
const SAMPLE_WORK: Ticks = 2_000;
/// The number of calls that may be sampled after each round of housekeeping.
const SAMPLES: u32 = 4;

/// Why a leap is tried.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Occasion {
    /// The work holds a long context.
    LongContext,
    /// The arguments are plain, but the function's last leap was worth its cost.
    PaidBefore,
    /// The arguments are plain, and are looked at in case they are repetitive.
    Sample,
}

pub(super) struct Attempt {
    pub occasion: Occasion,
    /// The work of finding the driver.
    pub preparation: Ticks,
    /// The work of proving the lemma.
    pub proof: Ticks,
    /// The length of the driver.
    pub letters: u64,
    /// The number of steps in the leap. There is none if the attempt was abandoned.
    pub steps: Option<u64>,
    /// Whether it has found a lemma, which may be one without steps.
    pub has_lemma: bool,
}

fn is_short(letters: u64) -> bool {
    letters <= SHORT_SPINE.into()
}

impl Attempt {
    /// The work that the machine is spared. The memo may make many of the steps cheap, so no more are
    /// counted than the driver's length makes likely.
    fn gain(&self, symbol: Symbol) -> Ticks {
        match (self.steps.filter(|_| self.has_lemma), self.letters) {
            (None, _) => 0,
            // Each letter of a context would be a call from outside the machine, with or without a step.
            (Some(_), letters) if symbol == Symbol::GAP => letters.min(MOST_WORK),
            (Some(steps), letters) if is_short(letters) => {
                steps.min(letters * letters) / STEPS_A_TICK
            }
            (Some(steps), letters) => steps.min(letters) / 2,
        }
    }
}

#[derive(Clone, Default)]
struct Account {
    losses: Ticks,
    /// The reading of the clock before which no leap is tried.
    paused_until: Ticks,
    /// The number of attempts that were abandoned after much work. Each doubles the work of the
    /// next.
    costly_failures: u32,
    /// The number of all attempts that were abandoned.
    abandoned: usize,
    /// A leap must gain more than this for the compression of its spine not to count as a cost.
    gain_to_beat: Ticks,
    /// Whether the last leap was worth its cost. If so, plain arguments are compressed at once.
    is_paying: bool,
}

pub(super) struct Ledger {
    pub leaping: Leaping,
    /// The steps that were taken in leaps.
    pub leapt: StepCount,
    /// The length of the longest driver for which a lemma was found.
    pub longest_driver: u64,
    /// Whether the run has met any context. Until then only samples can lead to a leap.
    has_contexts: bool,
    /// The number of calls that may still be sampled in this round.
    samples: u32,
    /// What samples have cost, less what leaps have gained since.
    spent_on_samples: Ticks,
    /// What attempts on short drivers have cost, less what they have gained.
    short_losses: Ticks,
    accounts: Vec<Account>,
    /// Whether a leap over a call was tried, any attempt was abandoned, or counting has taken steps.
    has_weighed_leaps: bool,
}

impl Ledger {
    pub fn new(leaping: Leaping, symbols: usize) -> Self {
        let accounts = vec![Account::default(); symbols + 1];
        Self {
            leaping,
            leapt: StepCount::default(),
            longest_driver: 0,
            has_contexts: false,
            samples: 0,
            spent_on_samples: 0,
            short_losses: 0,
            has_weighed_leaps: false,
            accounts,
        }
    }

    /// How a run that has taken this much work has found its result.
    pub fn method(&self, work: Ticks) -> Method {
        match self.leaping {
            Leaping::Off => Method::SingleSteps,
            _ => Method::Lemmas { work, has_weighed_leaps: self.has_weighed_leaps },
        }
    }

    /// Takes note of a term that enters the run.
    pub fn note_term(&mut self, marks: Marks) {
        self.has_contexts |= self.leaping != Leaping::Off && marks.meets(Marks::COMPRESSED);
    }

    /// Takes note of steps that counting has taken, so many of them in leaps.
    pub fn note_counting(&mut self, leapt: &StepCount, grammar: &mut Grammar) {
        self.has_weighed_leaps = true;
        self.leapt.add(leapt, grammar);
    }

    /// Lets the next few calls be sampled, if sampling has not cost too much so far.
    pub fn allow_samples(&mut self, now: Ticks) {
        let is_due = self.leaping == Leaping::On
            && now > FIRST_SAMPLE.max(self.spent_on_samples * SAMPLED_SHARE);
        self.samples = if is_due || self.leaping.is_eager() { SAMPLES } else { 0 };
    }

    /// The account of a defined symbol. All leaps over contexts share the last account, which any
    /// other symbol leads to.
    #[inline]
    fn account(&mut self, symbol: Symbol) -> &mut Account {
        let number = (symbol.code() as usize).min(self.accounts.len() - 1);
        &mut self.accounts[number]
    }

    /// Whether a leap may be tried for this symbol.
    #[inline]
    pub fn may_try(&mut self, symbol: Symbol, now: Ticks) -> bool {
        (self.has_contexts || self.samples > 0) && self.account(symbol).paused_until <= now
    }

    /// A symbol's own pause, and the one that lasts until the run can afford the losses on short
    /// drivers.
    pub fn pause(&mut self, symbol: Symbol) -> Pause {
        let own = self.account(symbol).paused_until;
        Pause {
            for_all: if self.leaping == Leaping::Off { Ticks::MAX } else { own },
            for_short: self.short_losses.saturating_sub(SHORT_LOSSES) * SHORT_SHARE,
        }
    }

    /// Whether this call is sampled. That is of use only if the memo does not already cut its
    /// recursion short.
    pub fn use_sample(&mut self, memo_fails: bool) -> bool {
        let drawn = self.samples > 0;
        self.samples -= u32::from(drawn);
        drawn && (memo_fails || self.leaping.is_eager())
    }

    pub fn is_paying(&mut self, symbol: Symbol) -> bool {
        self.account(symbol).is_paying
    }

    /// The number of abandoned attempts for a symbol. It decides which argument is tried as the
    /// driver first.
    pub fn abandoned(&mut self, symbol: Symbol) -> usize {
        self.account(symbol).abandoned
    }

    /// Stops all attempts to leap over calls of this symbol.
    pub fn never_try(&mut self, symbol: Symbol) {
        self.account(symbol).paused_until = Ticks::MAX;
    }

    /// The work that an attempt may take, unless it has to pause. Single steps would cost at least a
    /// tick for each letter of the driver, so a longer one is worth more.
    pub fn work_for_attempt(
        &mut self,
        symbol: Symbol,
        occasion: Occasion,
        letters: u64,
        now: Ticks,
    ) -> Option<Ticks> {
        let is_limited = is_short(letters) && !self.leaping.is_eager();
        let is_sample = occasion == Occasion::Sample && !self.leaping.is_eager();
        let least = if is_sample { SAMPLE_WORK } else { LEAST_WORK };
        let unspent = (SHORT_LOSSES + now / SHORT_SHARE).saturating_sub(self.short_losses);
        let account = self.account(symbol);
        let work =
            (least + letters.saturating_mul(4).min(MOST_WORK)) << account.costly_failures.min(16);
        let most = if is_limited { unspent + SAMPLE_WORK + letters / 2 } else { Ticks::MAX };
        (!self.pause(symbol).holds(is_limited, now)).then_some(work.min(most))
    }

    /// Records an attempt, and returns whether its leap is to be taken. That of a sample is taken
    /// only if it pays, because it brings contexts among plain terms, and the memo then fails to
    /// see that two calls are equal. Nor does the machine read a leap's result as fast as its own.
    pub fn record_attempt(&mut self, symbol: Symbol, now: Ticks, attempt: Attempt) -> bool {
        let Attempt { occasion, preparation, proof, letters, steps, .. } = attempt;
        self.has_weighed_leaps |= symbol != Symbol::GAP || steps.is_none();
        if attempt.has_lemma {
            self.longest_driver = self.longest_driver.max(letters);
        }
        let (eager, gain) = (self.leaping.is_eager(), attempt.gain(symbol));
        let account = self.account(symbol);
        // Compressing a spine that is much longer than any before does not count as a cost. Terms
        // are then growing fast, so all such spines together cost only a few times the last.
        let is_investment = gain > proof && gain > account.gain_to_beat;
        if is_investment {
            account.gain_to_beat = gain.saturating_add(gain / 4);
        }
        let cost = proof + if is_investment { 0 } else { preparation };
        account.costly_failures += u32::from(steps.is_none() && cost >= SHORT_LOSSES);
        account.abandoned += usize::from(steps.is_none());
        if occasion == Occasion::Sample {
            let pays = gain > proof;
            account.is_paying = pays;
            self.spent_on_samples += cost;
            self.has_contexts |= pays || eager;
            self.samples *= u32::from(self.spent_on_samples * SAMPLED_SHARE < now);
            return pays || eager;
        }
        account.is_paying = gain > cost || account.is_paying && cost < LEAST_WORK;
        account.losses = (account.losses + cost).saturating_sub(gain);
        if account.losses > TOLERATED_LOSSES + now / TOLERATED_SHARE && !eager {
            // If even the most work was not enough, single steps are unlikely to finish either, so
            // the pause is short.
            let factor = if cost >= MOST_WORK { 1 } else { PAUSE_FACTOR };
            account.paused_until = now + factor * std::mem::take(&mut account.losses);
            account.is_paying = false;
        }
        if is_short(letters) && !eager {
            self.short_losses = (self.short_losses + cost).saturating_sub(gain);
        }
        self.spent_on_samples = self.spent_on_samples.saturating_sub(gain.saturating_sub(cost));
        gain > proof || !is_short(letters) || now < EARLY || eager
    }
}
