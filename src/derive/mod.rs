//! Derivations of many steps: runs by a strategy, and searches through all choices.

mod graph;
mod loops;
mod search;
mod seek;
#[cfg(test)]
mod tests;

pub use graph::Graph;
pub use loops::rules_on_cycle;
pub use search::{Path, Searched, join, search};
pub use seek::seek;
