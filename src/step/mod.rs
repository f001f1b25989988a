//! Finding redexes in compressed terms, and taking one step (Section 5 of the paper).

mod all;
mod conditions;
mod found;
mod landmark;
mod parallel;
mod random;
mod rewriter;
mod why;
mod zipper;

pub use conditions::NormalForms;
pub use found::Match;
pub use landmark::Landmark;
pub use rewriter::{Redex, Rewriter, Step};
pub use why::{Reason, why};
pub use zipper::StepSummary;
