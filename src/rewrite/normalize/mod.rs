//! Innermost normalization: a `machine` that takes single steps, and above it the `leap`s that
//! take whole contexts at once.

mod calls;
mod leap;
mod machine;

use dashu_int::UBig;

pub(super) use self::leap::Normalizer;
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
    /// Whether the term's shape may depend on how the work was timed, which releases do differently.
    pub shape_may_vary: bool,
}

pub fn innermost(
    grammar: &mut Grammar,
    rules: &[Rule],
    term: Term,
    leaping: Leaping,
) -> Result<Normalized, Loop> {
    Normalizer::new(grammar, rules, leaping).normalize(grammar, term)
}
