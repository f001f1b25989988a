//! Outcomes as text and as JSON. A view may add productions to the grammar, but changes no state.

mod brief;
mod chart;
mod diagnostic;
mod explain;
mod help;
mod history;
mod json;
mod matches;
mod power;
mod productions;
mod steps;
mod style;
mod text;
mod tree;

pub use self::brief::{Brief, Subject, brief};
pub use self::chart::{heights, range};
pub use self::diagnostic::Diagnostic;
pub use self::history::action;
pub use self::json::{Object, failure_object, write_json};
pub use self::productions::Productions;
pub use self::style::{Look, Style, clip, columns, plural};
pub use self::text::{check, write_text};
