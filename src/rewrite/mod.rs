//! Rules, and the steps and strategies that apply them to compressed terms (Section 5).

mod all;
mod conditions;
mod normalize;
mod outermost;
mod parallel;
mod reach;
mod rewriter;
mod rule;
#[cfg(test)]
mod tests;
mod zipper;

pub use normalize::{Leaping, Normalized, innermost};
pub use outermost::outermost;
pub use reach::{Reach, reach};
pub use rewriter::{Redex, Rewriter, Step, Strategy};
pub use rule::{Condition, Flaw, Relation, Rule};
pub use zipper::Signpost;
