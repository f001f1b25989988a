//! Innermost normalization.
//!
//! Rules are compiled to decision trees and build instructions (`compile`), which one machine runs
//! on explicit stacks (`machine`, `execute`, `evaluate`) with a memo of calls (`memo`). The same machine, run
//! on terms with opaque parts, proves the lemmas that let it take a whole context at once (`leap`,
//! `lemma`); `ledger` decides when that is worth trying.

mod calls;
mod leap;
mod machine;

use dashu_int::UBig;

pub(super) use self::leap::run::Normalizer;
use super::rule::Rule;
use crate::stg::{Grammar, Term};
use crate::submatch::Loop;

/// When to take whole contexts at once.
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
    fn is_eager(self) -> bool {
        !matches!(self, Self::Off | Self::On)
    }
}

pub struct Normalized {
    pub term: Term,
    /// Single steps on the unfolded tree, not counting work inside conditions.
    pub steps: UBig,
    /// How many of them were taken in leaps.
    pub leapt: UBig,
}

pub fn innermost(
    grammar: &mut Grammar,
    rules: &[Rule],
    term: Term,
    leaping: Leaping,
) -> Result<Normalized, Loop> {
    Normalizer::new(grammar, rules, leaping).normalize(grammar, term)
}
