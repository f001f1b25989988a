//! The compiled machine.

pub mod compile;
mod execute;
pub mod memo;
pub mod steps;
