//! Innermost normalization: a `machine` that takes single steps, and above it the `leap`s that
//! take whole contexts at once.

mod calls;
pub mod counting;
mod lemmas;
mod machine;
mod outermost;

use std::collections::BTreeMap;
use std::rc::Rc;

use dashu_int::UBig;

pub use self::lemmas::Normalizer;
pub(super) use self::machine::Steps;
pub use self::outermost::outermost;
use crate::rules::{Rule, Selection};
use crate::stg::{Grammar, Marks, Stop, Term, Ticks};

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
    pub(super) fn is_eager(self) -> bool {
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

/// The work that lemmas get on a deep term before counting has its turn.
const FIRST_TRY: Ticks = 400_000;

/// Whether a term has a spine that is worth more than one way to leap.
pub fn is_deep(grammar: &mut Grammar, term: Term) -> bool {
    grammar.marks(term).meets(Marks::COMPRESSED) && grammar.measure(term).height > 1000
}

pub fn innermost(grammar: &mut Grammar, task: &Task, term: Term) -> Result<Normalized, Stop> {
    if task.leaping != Leaping::Off && is_deep(grammar, term) {
        match Normalizer::for_task(grammar, task).normalize(grammar, term, FIRST_TRY) {
            Err(Stop::Spent) => {}
            result => return result,
        }
        if let Ok(normal) = counting::advance(grammar, task, term, None, counting::USUAL_WORK) {
            return Ok(normal);
        }
    }
    Normalizer::for_task(grammar, task).normalize(grammar, term, Ticks::MAX)
}
