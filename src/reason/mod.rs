//! What can be said of rules as a whole: unifiers, critical pairs, termination, confluence and
//! completion. docs/reasoning.md has each criterion.
//!
//! Results have variables that no signature knows, to be named by [`rename`].

mod completion;
mod confluence;
mod critical;
mod narrow;
mod order;
mod termination;
#[cfg(test)]
mod tests;

pub use crate::rules::unify::{Obstacle, rename, unify};
pub use crate::stg::clash::leading_word;
pub use completion::{Completion, Ending, Event, complete};
pub use confluence::{Confluence, Counterexample, Criterion, Separation, confluence, joinable};
pub use critical::{CriticalPair, Overlaps, overlaps};
pub use order::{Decrease, Kind, Order};
pub use termination::{Termination, termination};

use crate::stg::Grammar;

/// Whether a term is small enough for the methods that visit each of its positions.
fn is_small(grammar: &mut Grammar, term: crate::stg::Term) -> bool {
    grammar.measure(term).size <= 400u16.into()
}
