//! Innermost normalization of compressed terms, with leaps by lemmas. It works for every set of
//! rules.
//!
//! `evaluate` takes a term one production at a time, and hands calls on normal arguments to the
//! machine. `normalizer` has the stacks for that. When the machine offers a call on a long context,
//! `goal` looks for a `lemma` that takes all the steps that the context causes at once. The machine
//! proves that lemma too, by running on `opaque` constants. The `ledger` decides when a leap is
//! worth trying, and `turns` when counting is. docs/leaping.md has a worked example.

mod evaluate;
mod goal;
mod ledger;
mod lemma;
mod normalizer;
mod opaque;
mod partial;
mod recursion;
mod stopped;
mod turns;

pub use self::normalizer::Normalizer;
