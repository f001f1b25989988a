//! What every method of normalizing is given, and what it returns.

use std::collections::BTreeMap;

use dashu_int::UBig;

use crate::stg::{Term, Ticks};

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
}

impl From<Leaping> for Options {
    fn from(leaping: Leaping) -> Self {
        Self { leaping, counts_by_rule: false }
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

/// How a normal form was found. Its value never depends on this, but its grammar does.
#[derive(Clone, Copy, Default)]
pub enum Method {
    #[default]
    SingleSteps,
    /// By the machine and lemmas, with this much work.
    Lemmas {
        work: Ticks,
        /// Whether a leap over a call was tried, or any attempt at a leap has failed.
        has_weighed_leaps: bool,
    },
    Counting,
    /// An outermost normal form was asked for, and the innermost one was known to be the same.
    InnermostForOutermost,
}
