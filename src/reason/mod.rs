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
pub use confluence::{Confluence, Criterion, Separation, confluence, joinable};
pub use critical::{CriticalPair, Overlaps, overlaps};
pub use order::{Decrease, Kind, Order};
pub use termination::{Termination, termination};

use crate::stg::{Grammar, Stop};

/// The polls of a budget that take about a second. Property tests are given less.
pub const SECOND: i64 = if cfg!(test) { 100 } else { 12_000 };

/// Lets `work` run for about so many polls. It gives up by itself, or else is stopped soon after.
pub fn within<T>(
    grammar: &mut Grammar,
    polls: i64,
    work: impl FnOnce(&mut Grammar) -> Option<T>,
) -> Option<T> {
    let rationed = grammar.budget.rationed(polls);
    let usual = std::mem::replace(&mut grammar.budget, rationed);
    let result = Stop::catch(|| work(grammar));
    grammar.budget = usual;
    match result {
        Ok(result) => result,
        Err(Stop::Spent) => None,
        Err(stop) => stop.raise(),
    }
}

/// Counts work that builds no productions, and tells whether there may be more.
fn goes_on(grammar: &mut Grammar, ticks: usize) -> bool {
    (0..ticks).for_each(|_| grammar.tick());
    !grammar.budget.is_spent()
}

/// Whether a term is small enough for the methods that visit each of its positions.
fn is_small(grammar: &mut Grammar, term: crate::stg::Term) -> bool {
    grammar.measure(term).size <= 400u16.into()
}
