//! What stgsh asks of the machine: a clock, a seed, its memory, a stack, and files.

#[cfg_attr(target_family = "wasm", path = "browser.rs")]
#[cfg_attr(not(target_family = "wasm"), path = "native.rs")]
mod machine;
#[cfg(not(target_family = "wasm"))]
mod output;

pub use self::machine::*;

/// The bytes that the process uses.
pub struct Memory {
    pub resident: usize,
    pub address_space: usize,
}
