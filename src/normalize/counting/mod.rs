//! Leaps by counting: finding the loops of a derivation, and taking all their iterations at once.
//!
//! A `counted_term` has runs, and each run has a `count`. `evaluate` is a plain leftmost innermost
//! rewriter on those. When its `trace` of moves repeats, `prove` makes the same moves on variables,
//! and `closed_form` turns that one iteration into a `leap`. The leap is kept, and is a single move
//! from then on, so the loop around it is found in the same way. `run` drives all this.
//!
//! docs/leaping.md has a worked example, and the proof that this is sound.

mod assumptions;
mod closed_form;
mod count;
mod counted_term;
mod evaluate;
mod from_grammar;
mod kept;
mod leap;
mod matching;
mod memo;
mod prove;
mod reader;
mod run;
mod steps;
mod to_grammar;
mod trace;

use std::rc::Rc;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use self::count::Count;
use self::evaluate::{CountedRules, Move, State};
use self::kept::KeptLeaps;
use self::steps::Steps;
use super::options::{Normalized, Options};
use crate::rules::RuleSet;
use crate::stg::{Allowance, Symbol, Term, Ticks};

/// The work of one move.
const MOVE: Ticks = 5;
/// The machine takes about this many steps of a simple loop in the time of one of counting's ticks.
pub const STEPS_A_TICK: u64 = 16;

/// Takes leftmost innermost steps, and keeps the loops that it has proved. What it keeps names no
/// production, so it outlives collections.
pub struct Counter {
    options: Options,
    counted_rules: CountedRules,
    leaps: KeptLeaps,
    /// Whether a rule makes several recursive calls, for those that proofs have used.
    branching_rules: FxHashMap<u32, bool>,
    stopped: Option<StoppedAttempt>,
    /// Whether some attempt has come to a loop that never ends.
    pub has_proved_endless: bool,
}

/// Where an attempt was when a limit stopped it.
pub struct StoppedAttempt {
    pub steps: UBig,
    /// The symbols that were waiting, each with the place of the argument that it was waiting for.
    pub waiting: Vec<(Symbol, usize)>,
}

/// Where an attempt starts.
#[derive(Clone, Copy)]
pub enum Start<'a> {
    Term(Term),
    /// A call whose arguments are normal.
    Call(Symbol, &'a [Term]),
}

/// How far an attempt is to go.
pub struct Request {
    /// It stops after so many steps.
    pub most_steps: Option<UBig>,
    /// The work that it gets. Its leaps earn it more, for what they spare the machine.
    pub work: Ticks,
    /// If it is still reading the contexts of its start after this much work, it stops even though
    /// its leaps pay. Those contexts then have no short period, and lemmas may be far quicker.
    pub most_work: Ticks,
    /// Nothing that it earns lasts beyond this.
    pub deadline: Allowance,
}

/// An attempt that has ended.
#[derive(Default)]
pub struct Turn {
    /// There is none if the machine would get as far with less work, or if the term that it has
    /// reached has no short grammar.
    pub progress: Option<Progress>,
    pub work: Ticks,
    /// The work that the machine would have needed for the steps of its leaps.
    pub spared: Ticks,
}

/// How far an attempt has come.
pub struct Progress {
    /// The term that it has reached, and the steps to that.
    pub reached: Normalized,
    /// Whether that term is known to be normal.
    pub is_normal: bool,
}

impl Counter {
    pub fn new(options: Options) -> Self {
        let (counted_rules, leaps, branching_rules) = Default::default();
        Self {
            options,
            counted_rules,
            leaps,
            branching_rules,
            stopped: None,
            has_proved_endless: false,
        }
    }

    pub fn take_stopped(&mut self) -> Option<StoppedAttempt> {
        self.stopped.take()
    }

    /// Whether counting can serve these rules. It decides conditions itself, by the same rules that
    /// take the steps.
    pub fn serves(rules: &Rc<RuleSet>) -> bool {
        !rules.conditions_need_other_rules()
    }

    /// Adds the step that a move has taken, if it has taken one that counts.
    fn book(&self, steps: &mut Steps, made: Move, after: &State) -> bool {
        let (Move::Rule(rule), false) = (made, after.in_condition) else { return false };
        steps.add(if self.options.counts_by_rule { rule as usize } else { 0 }, &Count::ONE);
        true
    }
}
