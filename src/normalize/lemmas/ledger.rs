//! Deciding when a leap is worth trying.
//!
//! Every attempt has a share of work, and is recorded in the account of its symbol: what it has
//! cost, less the single steps that it has spared. When a symbol's losses grow too large, its leaps
//! pause for many times as long. That bounds the part of a run that goes to fruitless attempts. All
//! this is counted in ticks, so a run takes the same leaps on every machine.
//!
//! Say that each attempt on `insert` costs 4,000 ticks and spares nothing. After eight, its losses
//! pass the 30,000 that are tolerated, and it pauses for 64 times 32,000 ticks.

use crate::normalize::machine::StepCount;
use crate::normalize::options::{Leaping, Method};
use crate::stg::{Grammar, Marks, Symbol, Ticks};

/// A symbol may lose this much, and also one part in `TOLERATED_SHARE` of the run so far.
const TOLERATED_LOSSES: Ticks = 30_000;
const TOLERATED_SHARE: u64 = 128;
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
    /// The number of single steps that the leap spares. There is none if the attempt was abandoned.
    pub spared: Option<u64>,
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
    /// Whether the run has met any context. Until then only samples can lead to a leap.
    has_contexts: bool,
    /// The number of calls that may still be sampled in this round.
    samples: u32,
    /// What samples have cost, less what leaps have gained since.
    spent_on_samples: Ticks,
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
            has_contexts: false,
            samples: 0,
            spent_on_samples: 0,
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
        self.account(symbol).paused_until = u64::MAX;
    }

    /// The work that an attempt may take. Single steps would cost at least a tick for each letter
    /// of the driver, so a longer one is worth more.
    pub fn work_for_attempt(&mut self, symbol: Symbol, occasion: Occasion, letters: u64) -> Ticks {
        let least = if occasion == Occasion::Sample && !self.leaping.is_eager() {
            SAMPLE_WORK
        } else {
            LEAST_WORK
        };
        (least + letters.saturating_mul(4).min(MOST_WORK))
            << self.account(symbol).costly_failures.min(16)
    }

    /// Records an attempt, and returns whether its leap is to be taken. That of a sample is taken
    /// only if it pays, because it brings contexts among plain terms, and the memo then fails to
    /// see that two calls are equal.
    pub fn record_attempt(&mut self, symbol: Symbol, now: Ticks, attempt: Attempt) -> bool {
        let Attempt { occasion, preparation, proof, spared } = attempt;
        self.has_weighed_leaps |= symbol != Symbol::GAP || spared.is_none();
        let (eager, gain) = (self.leaping.is_eager(), spared.unwrap_or(0) / 2);
        let account = self.account(symbol);
        // Compressing a spine that is much longer than any before does not count as a cost. Terms
        // are then growing fast, so all such spines together cost only a few times the last.
        let is_investment = gain > proof && gain > account.gain_to_beat;
        if is_investment {
            account.gain_to_beat = gain.saturating_add(gain / 4);
        }
        let cost = proof + if is_investment { 0 } else { preparation };
        account.costly_failures += u32::from(spared.is_none() && cost >= LEAST_WORK);
        account.abandoned += usize::from(spared.is_none());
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
        self.spent_on_samples = self.spent_on_samples.saturating_sub(gain.saturating_sub(cost));
        true
    }
}
