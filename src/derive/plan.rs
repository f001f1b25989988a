//! What a run of steps is asked to do.

use dashu_int::UBig;

use crate::rules::Selection;
use crate::stg::Position;
use crate::submatch::Strategy;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Default)]
pub enum StepKind {
    /// One position is rewritten.
    #[default]
    Single,
    /// One production is rewritten, and with it every use of that production.
    Parallel,
    /// Every innermost redex is rewritten, or every outermost one.
    All,
}

/// Where the random choices of a run come from.
#[derive(Clone)]
pub struct Draws {
    pub seed: UBig,
    /// The number of steps that were drawn with this seed before the run began.
    pub earlier: UBig,
}

/// How a run chooses each step: at random if it has draws, else at its position if it has one, and
/// else by its strategy.
#[derive(Clone, Default)]
pub struct Plan {
    pub kind: StepKind,
    pub strategy: Strategy,
    pub random: Option<Draws>,
    pub at: Option<Position>,
    /// The rules that it may apply.
    pub only: Selection,
}

impl Plan {
    /// The plan that goes on where this one is after so many steps.
    pub fn after(&self, steps: &UBig) -> Self {
        let mut plan = self.clone();
        plan.random.iter_mut().for_each(|draws| draws.earlier += steps);
        plan
    }
}
