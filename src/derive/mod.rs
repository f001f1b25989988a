//! Derivations of many steps: runs by a strategy, and searches through all choices.

mod graph;
mod join;
mod loops;
mod plan;
mod record;
mod run;
mod search;
mod seek;
mod system;
#[cfg(test)]
mod tests;

pub use graph::Graph;
pub use join::{Leg, join};
pub use plan::{Draws, Plan, StepKind};
pub use record::{Derivation, Taken};
pub use run::{Shortcuts, run};
pub use search::{Searched, search};
pub use system::{RewriteSystem, StopReport};
