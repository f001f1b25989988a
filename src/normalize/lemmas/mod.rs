//! Normalization of compressed terms, above the machine.
//!
//! `evaluate` takes a term a production at a time, and hands calls on normal arguments to the
//! machine; `run` keeps the frames for that. When the machine offers a call on a long context,
//! `goal` looks for a `lemma` that takes all its steps at once. The machine proves that too, on
//! `opaque` constants, and the `ledger` decides when it is worth trying.

mod evaluate;
mod goal;
mod ledger;
mod lemma;
mod normalizer;
mod opaque;
mod partial;
mod recursion;

pub use self::normalizer::Normalizer;
