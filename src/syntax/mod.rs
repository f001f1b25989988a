//! The command language: from text to commands, and from names, numbers and terms back to text.

mod command;
mod error;
mod fixity;
mod names;
mod numbers;
mod parse;
mod script;
mod table;
mod write;

pub use command::*;
pub use error::{Error, Span, nearest};
pub use fixity::Fixity;
pub use names::{is_word_character, quote};
pub use numbers::{ITERATION_BITS, rough_number, short_number};
pub use parse::{command_word, parse, parsing_bytes};
pub use script::{HEADER, STORED, Splitter, Statement, format_of, statements};
pub use table::{COMMANDS, Entry, TOPICS, entry};
pub use write::{Spelling, Writer, position_text, rule_parts};
