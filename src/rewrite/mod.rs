//! Rules, and the steps and strategies that apply them to compressed terms (Section 5).

mod all;
mod conditions;
mod counting;
mod cycle;
mod explore;
mod graph;
mod normalize;
mod outermost;
mod parallel;
mod random;
mod restriction;
mod rewriter;
mod rule;
mod seek;
#[cfg(test)]
mod tests;
mod why;
mod zipper;

pub use cycle::{Landmark, rules_on_cycle};
pub use explore::{Path, join, search};
pub use graph::Graph;
pub use normalize::{Leaping, Normalized, Normalizer, Task, innermost, is_deep};
pub use outermost::outermost;
pub use restriction::Restriction;
pub use rewriter::{Redex, Rewriter, Step};
pub use rule::{Condition, Flaw, Relation, Rule, Selection, workspace};
pub use seek::seek;
pub use why::{Reason, why};
pub use zipper::Signpost;

pub use crate::submatch::Strategy;
