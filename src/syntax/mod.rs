//! The command language: from text to commands, and from names, numbers and terms back to text.

mod arguments;
mod command;
mod error;
mod fixity;
mod names;
mod numbers;
mod reader;
mod saved;
mod statement;
mod tokens;
mod write;

pub use arguments::{Arguments, parse_bare_term, parse_order, parsing_bytes};
pub use command::*;
pub use error::{Advice, Cause, Error, Name, Span, Spanned, nearest};
pub use fixity::Fixity;
pub use names::{
    command_word, is_decimal, is_word_character, quote, rule_label, rule_list, unquote,
};
pub use numbers::{rough_number, short_number};
pub use reader::{Numbers, Rule as Syntax};
pub use saved::{END_MARK, FORMAT, closed_lines, format_of, is_cut_header, is_end_mark, opening};
pub use statement::{STORED, Statement};
pub use tokens::{Expression, Token, ends_term, is_blank, is_operator};
pub use write::{Spelling, Writer, position_text, rule_parts};
