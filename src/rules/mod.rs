//! Rewrite rules, and what can be known of them before any is applied.

mod restriction;
mod rule;
mod uniform;
pub mod unify;

pub use restriction::Restriction;
pub use rule::{Condition, Flaw, Relation, Rule, Selection, lookup, workspace};
pub use uniform::is_uniform;
