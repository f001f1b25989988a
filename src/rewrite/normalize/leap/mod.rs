//! Compressed terms, and leaps over their contexts.

mod evaluate;
mod goal;
mod ledger;
mod lemma;
mod opaque;
pub mod run;
