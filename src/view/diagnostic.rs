//! Errors, with the place in the command that they point at.

use super::style::{Look, Style, clip, columns, wrap};
use crate::stg::Stop;
use crate::syntax::{Error, Statement};

/// A failed command.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub message: String,
    /// The script, unless the command was typed.
    pub source: Option<String>,
    pub line: usize,
    pub column: usize,
    /// The limit that has cut the command short, if one has.
    pub stop: Option<Stop>,
    /// The line of the command before, at and after the fault.
    excerpt: [String; 3],
}

/// The characters that an excerpt keeps on each side.
const CONTEXT: usize = 200;

/// A character as it is safe to show. A control character could move the cursor or change the
/// terminal's state.
fn harmless(character: char) -> char {
    match character {
        '\t' => ' ',
        _ if character.is_control() && character != '\n' => '\u{FFFD}',
        _ => character,
    }
}

impl Diagnostic {
    pub fn new(error: &Error, statement: &Statement, source: Option<&str>) -> Self {
        let text = &statement.text;
        // What was just typed need not be shown again, unless a part of it is at fault.
        let span = error.span.clone().unwrap_or(0..if source.is_some() { text.len() } else { 0 });
        let start = text.floor_char_boundary(span.start);
        let end = text.floor_char_boundary(span.end).max(start);
        let (line, column) = statement.place(start);
        let before = text[..start].rsplit('\n').next().unwrap_or_default();
        let before = &before[before.floor_char_boundary(before.len().saturating_sub(CONTEXT))..];
        let rest = text[start..].split('\n').next().unwrap_or_default();
        let (fault, after) = rest.split_at(rest.len().min(end - start));
        Self {
            // A message may quote a name of any length.
            message: error
                .to_string()
                .lines()
                .map(|line| clip(line, 2000))
                .collect::<Vec<_>>()
                .join("\n"),
            source: source.map(String::from),
            line,
            column,
            stop: error.limit(),
            excerpt: [before, fault, after]
                .map(|part| part.chars().take(CONTEXT).map(harmless).collect()),
        }
    }

    pub fn text(&self, look: Look) -> String {
        let place =
            self.source.as_ref().map(|source| format!("{source}:{}:{}: ", self.line, self.column));
        let message: String = self.message.chars().map(harmless).collect();
        let (cause, details) = message.split_once('\n').unwrap_or((&message, ""));
        // A script's error stays on one line, for editors and for grep.
        let cause = if place.is_some() {
            cause.into()
        } else {
            wrap(cause, look.width - 7).join("\n       ")
        };
        let mut text = format!(
            "{}{} {cause}\n",
            place.unwrap_or_default(),
            look.paint(Style::Error, "error:")
        );
        let [before, fault, after] = &self.excerpt;
        if !(before.is_empty() && fault.is_empty()) {
            let room = look.width - 4;
            let kept = if columns(&self.excerpt.concat()) <= room { room } else { room / 2 };
            let reversed = |text: &str| text.chars().rev().collect::<String>();
            let before = reversed(&clip(&reversed(before), kept));
            let marks = "^".repeat(columns(fault).min(room - columns(&before)).max(1));
            text += &format!("   {}\n", clip(&format!("{before}{fault}{after}"), room));
            text += &format!(
                "   {}{}\n",
                " ".repeat(columns(&before)),
                look.paint(Style::Error, marks)
            );
        }
        details.lines().fold(text, |text, line| format!("{text}   {line}\n"))
    }
}
