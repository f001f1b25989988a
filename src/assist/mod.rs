//! Help with a line that is being typed, at the terminal or on the page.

mod complete;
mod highlight;

pub use self::complete::{candidates, goes_on, last_command};
pub use self::highlight::{highlight, style_of};

pub const PROMPT: &str = "stgsh> ";
/// A longer line is not coloured: each key would have to paint all of it.
pub const LONGEST_COLOURED: usize = 10_000;
