//! Finding instances of patterns in compressed terms.
//!
//! Every subterm of a target is the value of a term production, or starts on the spine of `C` in
//! some `B → C R` (Lemma 2.5). Each pattern class has a file that finds the starts on one such
//! spine; [`Index`] puts them together and answers all questions about whole terms.
//!
//! A *start* is a depth on a spine at which a match begins. The searches treat a context as a term
//! whose hole holds a special constant, the *gap*. A start is *cut short* if the pattern needs a
//! symbol where the gap is. The *seam* of `C1 C2` is the place where the two halves meet.

mod compressed;
mod cursor;
mod dag;
mod first;
mod general;
mod guard;
mod index;
mod linear;
mod net;
mod path;
mod pattern;
mod program;
mod questions;
mod root;
mod search;
mod spine;
mod starts;
mod table;
#[cfg(test)]
mod tests;

pub use cursor::{Cursor, MatchFamily};
pub use first::Strategy;
pub use guard::{Guard, Survey};
pub use index::{Guarded, Index};
pub use pattern::{Class, Numbered, Pattern};
pub use program::Check;
pub use search::Trace;
pub use table::cut_short;
