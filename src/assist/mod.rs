//! Help with a line that is being typed.

mod highlight;

pub use self::highlight::{highlight, style_of};
