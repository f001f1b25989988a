//! Plain trees, the reference that every algorithm is tested against, and random grammars.

mod random;
mod tree;

pub use random::{A, B, F, G, H, K, Random, for_seeds};
pub use tree::{PlainSystem, Tree};
