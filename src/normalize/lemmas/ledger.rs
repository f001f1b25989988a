//! When a leap is worth trying.
//!
//! Every attempt has work, and is booked against its symbol: what it cost, less the single steps that
//! it spared. A symbol whose losses mount takes single steps for many times as long, which bounds
//! the share of a run that goes to fruitless attempts. All of it is counted in ticks, not in time,
//! so a run takes the same leaps on every machine.
//!
//! Say that each attempt on `insert` costs 4,000 ticks and spares nothing. After eight, its losses
//! pass the allowance of 30,000, and it rests for 64 times 32,000 ticks.

use crate::normalize::machine::StepCount;
use crate::normalize::options::{Leaping, Method};
use crate::stg::{Marks, Symbol, Ticks};

/// Losses that a symbol may make at the start of a run. It may also lose this share of the run.
const TOLERATED_LOSSES: Ticks = 30_000;
const TOLERATED_SHARE: u64 = 128;
/// A rest lasts this many times the losses.
const PAUSE_FACTOR: u64 = 64;
const LEAST_WORK: Ticks = 20_000;
const MOST_WORK: Ticks = 30_000_000;
/// No plain term is looked at before a run has taken this long, and such looks take no more than
/// this share of it.
const FIRST_SAMPLE: Ticks = 1 << 18;
const SAMPLED_SHARE: u64 = 256;
const SAMPLE_WORK: Ticks = 2_000;
/// Calls that each round of housekeeping offers for a look at their plain arguments.
const SAMPLES: u32 = 4;

/// Why a leap is tried.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Occasion {
    /// The work holds a long context.
    LongContext,
    /// The arguments are plain, but the function's last leap paid.
    PaidBefore,
    /// The arguments are plain, and are looked at on speculation.
    Sample,
}

pub(super) struct Attempt {
    pub occasion: Occasion,
    /// Ticks that went to finding the driver, and to the lemma.
    pub preparation: Ticks,
    pub proof: Ticks,
    /// Single steps that it spares; absent if it was given up.
    pub spared: Option<u64>,
}

#[derive(Clone, Default)]
struct Account {
    losses: Ticks,
    /// The tick at which the present rest ends.
    paused_until: Ticks,
    /// Attempts that were given up; each doubles the work.
    costly_failures: u32,
    /// Attempts that were given up, however cheap.
    abandoned: usize,
    /// The gain that the next investment must exceed.
    gain_to_beat: Ticks,
    /// Whether the last leap paid, so that plain arguments are compressed at once.
    is_paying: bool,
}

pub(super) struct Ledger {
    pub leaping: Leaping,
    pub leapt: StepCount,
    /// Whether any context exists, or some call is to be sampled.
    has_contexts: bool,
    samples: u32,
    /// What samples have cost, less what leaps have gained since.
    spent_on_samples: Ticks,
    accounts: Vec<Account>,
    /// Whether a call's leap has been booked, or any attempt given up.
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

    pub fn allow_samples(&mut self, now: Ticks) {
        let is_due = self.leaping == Leaping::On
            && now > FIRST_SAMPLE.max(self.spent_on_samples * SAMPLED_SHARE);
        self.samples = if is_due || self.leaping.is_eager() { SAMPLES } else { 0 };
    }

    /// Contexts have the last account, under a symbol that is not defined.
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

    /// Whether this call's arguments should be compressed, to find repetition in them.
    pub fn use_sample(&mut self, memo_fails: bool) -> bool {
        let drawn = self.samples > 0;
        self.samples -= u32::from(drawn);
        drawn && (memo_fails || self.leaping.is_eager())
    }

    pub fn is_paying(&mut self, symbol: Symbol) -> bool {
        self.account(symbol).is_paying
    }

    /// Which of a symbol's arguments is to be tried as the driver first.
    pub fn abandoned(&mut self, symbol: Symbol) -> usize {
        self.account(symbol).abandoned
    }

    /// Rests a symbol that can never leap.
    pub fn never_try(&mut self, symbol: Symbol) {
        self.account(symbol).paused_until = u64::MAX;
    }

    /// Single steps would cost a tick for each letter at least, so a long spine is worth more work.
    pub fn work_for_attempt(&mut self, symbol: Symbol, occasion: Occasion, letters: u64) -> Ticks {
        let least = if occasion == Occasion::Sample && !self.leaping.is_eager() {
            SAMPLE_WORK
        } else {
            LEAST_WORK
        };
        (least + letters.saturating_mul(4).min(MOST_WORK))
            << self.account(symbol).costly_failures.min(16)
    }

    /// Books an attempt, and says whether its leap is to be taken. A sample's is only if it pays:
    /// among plain terms, contexts hide from the memo that two calls are equal.
    pub fn record_attempt(&mut self, symbol: Symbol, now: Ticks, attempt: Attempt) -> bool {
        let Attempt { occasion, preparation, proof, spared } = attempt;
        self.has_weighed_leaps |= symbol != Symbol::GAP || spared.is_none();
        let (eager, gain) = (self.leaping.is_eager(), spared.unwrap_or(0) / 2);
        let account = self.account(symbol);
        // Compressing a spine that is much longer than any before is an investment: terms are
        // growing fast, and all such spines together cost a few times the last.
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
            // Where the work was at its most, single steps are unlikely to finish either.
            let factor = if cost >= MOST_WORK { 1 } else { PAUSE_FACTOR };
            account.paused_until = now + factor * std::mem::take(&mut account.losses);
            account.is_paying = false;
        }
        self.spent_on_samples = self.spent_on_samples.saturating_sub(gain.saturating_sub(cost));
        true
    }
}
