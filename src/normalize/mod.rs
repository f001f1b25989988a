//! Rewriting to normal form, with an exact count of the steps that the unfolded term would take.
//!
//! [`normalize`] chooses among the methods:
//!
//! - `machine` compiles the rules, and takes single innermost steps at a high rate.
//! - `counting` finds the loops of a derivation, and leaps over all their iterations.
//! - `lemmas` drives the machine, leaps over all the steps that one context causes, and gives
//!   counting its turns.
//! - `outermost` takes single outermost steps, on the machine.

mod choice;
mod conditions;
pub mod counting;
mod lemmas;
mod machine;
mod options;
mod outermost;

pub use self::choice::normalize;
pub use self::conditions::{normal_forms, rewriter};
pub use self::lemmas::Normalizer;
pub use self::options::{Leaping, Method, Normalized, Options, Stopped, Unfinished};
