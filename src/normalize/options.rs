//! What every method of normalizing is given, and what it returns.

use std::collections::BTreeMap;
use std::sync::Arc;

use dashu_int::UBig;

use crate::stg::{Stop, Term, Ticks};

/// Whether many steps may be taken at once. The results and their counts are the same either way.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Leaping {
    Off,
    #[default]
    On,
    /// At every chance, and with frequent collections, so that small tests reach all the code.
    #[cfg(test)]
    Eager,
}

impl Leaping {
    pub(super) fn is_eager(self) -> bool {
        !matches!(self, Self::Off | Self::On)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Options {
    pub leaping: Leaping,
    /// Whether the steps are also counted for each rule, as `profile` reports them.
    pub counts_by_rule: bool,
    /// Whether long runs of plain nodes in the result are left as they are, and not made powers.
    pub keeps_runs_plain: bool,
}

impl From<Leaping> for Options {
    fn from(leaping: Leaping) -> Self {
        Self { leaping, ..Self::default() }
    }
}

/// A normal form, and the derivation that leads to it.
#[derive(Default)]
pub struct Normalized {
    pub term: Term,
    /// The number of single steps on the unfolded tree. Steps inside conditions do not count.
    pub steps: UBig,
    /// How many of them were taken in leaps.
    pub leapt: UBig,
    /// The steps by the number of their rule, if [`Options::counts_by_rule`] has asked for that.
    pub by_rule: BTreeMap<usize, UBig>,
    pub method: Method,
}

/// Why no normal form was found.
#[derive(Clone, Debug)]
pub struct Stopped {
    pub stop: Stop,
    /// How far the derivation had come, unless it is a loop.
    pub unfinished: Option<Unfinished>,
}

/// A derivation that a limit has cut short.
#[derive(Clone, Debug)]
pub struct Unfinished {
    pub steps: UBig,
    /// A rule that can drop an argument in which the derivation was at work.
    pub dropping_rule: Option<Arc<str>>,
    /// Whether it is known never to end.
    pub is_endless: bool,
}

/// How a normal form was found. Its value never depends on this, but its grammar does.
#[derive(Clone, Copy, Default)]
pub enum Method {
    #[default]
    SingleSteps,
    /// By the machine and lemmas, with this much work.
    Lemmas {
        work: Ticks,
        /// Whether a leap over a call was tried, any attempt at a leap has failed, or counting has
        /// taken steps.
        has_weighed_leaps: bool,
    },
    Counting,
    /// An outermost normal form was asked for, and the innermost one was known to be the same.
    InnermostForOutermost,
}
