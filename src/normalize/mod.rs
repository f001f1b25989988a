//! Rewriting to normal form, with an exact count of the steps that the unfolded term would take.
//!
//! [`normalize`] chooses among the methods:
//!
//! - `machine` compiles the rules, and takes single innermost steps at a high rate.
//! - `lemmas` drives the machine, and leaps over all the steps that one context causes.
//! - `counting` leaps over loops on terms that consist of a few periodic runs.
//! - `outermost` takes single outermost steps.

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
pub use self::options::{Leaping, Method, Normalized, Options};
