//! Finding redexes in compressed terms, and taking one step (Section 5 of the paper).

mod all;
mod conditions;
mod loops;
mod parallel;
mod random;
mod rewriter;
mod why;
mod zipper;

pub use loops::{Landmark, rules_on_cycle};
pub use rewriter::{Redex, Rewriter, Step};
pub use why::{Reason, why};
pub use zipper::Signpost;
