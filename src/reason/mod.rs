//! What can be said of rules as a whole: unifiers, critical pairs, termination, confluence and
//! completion. docs/reasoning.md has each criterion.
//!
//! Results have variables that no signature knows, to be named by [`rename`](crate::rules::unify::rename).

mod completion;
mod confluence;
mod critical;
mod narrow;
mod order;
mod termination;
#[cfg(test)]
mod tests;

pub use completion::{Completion, Ending, Inference, complete};
pub use confluence::{Confluence, Counterexample, Criterion, Separation, confluence, joinable};
pub use critical::{CriticalPair, overlaps};
pub use order::{Decrease, Kind, Order};
pub use termination::{Termination, termination};
