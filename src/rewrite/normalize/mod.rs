//! Innermost normalization: a `machine` that takes single steps, and above it the `leap`s that
//! take whole contexts at once.

mod calls;
mod leap;
mod machine;

use std::collections::BTreeMap;
use std::rc::Rc;

use dashu_int::UBig;

pub use self::leap::Normalizer;
pub(super) use self::machine::Steps;
use super::rule::{Rule, Selection};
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

#[derive(Default)]
pub struct Normalized {
    pub term: Term,
    /// Single steps on the unfolded tree, not counting work inside conditions.
    pub steps: UBig,
    /// How many of them were taken in leaps.
    pub leapt: UBig,
    /// In a profile, the steps by the number of their rule among those that take steps.
    pub by_rule: BTreeMap<usize, UBig>,
    /// Whether the term's shape may depend on how the work was timed, which releases do differently.
    pub shape_may_vary: bool,
}

/// How a term is to be normalized.
#[derive(Clone)]
pub struct Task {
    pub system: Rc<Vec<Rule>>,
    /// The rules that take steps. Conditions use them all.
    pub only: Selection,
    pub leaping: Leaping,
    /// Whether steps are counted by rule too.
    pub profiles: bool,
}

pub fn innermost(grammar: &mut Grammar, task: &Task, term: Term) -> Result<Normalized, Loop> {
    Normalizer::for_task(grammar, task).normalize(grammar, term)
}
