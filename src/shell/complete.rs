//! What the line editor asks of the language: completions, hints, colours, and whether a command
//! goes on in another line.

use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::rc::Rc;

use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::{Hint, Hinter, HistoryHinter};
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Context, Helper};

use super::terminal::{PROMPT, Terminal};
use crate::assist::{highlight, style_of};
use crate::runner::{DEMOS, Runner};
use crate::session::State;
use crate::syntax::{
    COMMANDS, Entry, Splitter, TOPICS, command_word, entry, is_word_character, quote,
};
use crate::view::{Look, Style, clip, columns};

/// A longer line is not coloured: each key would have to paint all of it.
const LONGEST_COLOURED: usize = 10_000;

pub struct Assistant<'a> {
    pub runner: Rc<RefCell<&'a mut Runner<Terminal>>>,
    /// Set for the last painting of a line, which leaves no bracket marked.
    pub is_final: Cell<bool>,
}

/// Faint text after the cursor. The right arrow takes it, unless it only shows a command's form.
pub struct Suggestion {
    text: String,
    is_usage: bool,
}

impl Hint for Suggestion {
    fn display(&self) -> &str {
        &self.text
    }

    fn completion(&self) -> Option<&str> {
        (!self.is_usage).then_some(&self.text)
    }
}

/// The command that the cursor is in, up to the cursor.
fn last_command(before: &str) -> &str {
    before.rsplit(';').next().unwrap_or_default().trim_start()
}

/// What can follow `earlier`, the complete words of a command.
fn vocabulary(state: &State, entry: &Entry, earlier: &str) -> Vec<String> {
    let owned = |words: &mut dyn Iterator<Item = &str>| words.map(String::from).collect::<Vec<_>>();
    let rules = || state.rules.all().iter().map(|rule| quote(&rule.name).into_owned());
    let names = || {
        let symbols = state.signature.functions().map(|symbol| state.signature.name(symbol));
        let names = state.names.all().into_iter().map(|name| name.0);
        let names = names.chain(symbols).chain(state.names.numbers.keys().map(String::as_str));
        let families = state.names.families.keys().map(|name| format!("{}{{", quote(name)));
        names.map(|name| quote(name).into_owned()).chain(families)
    };
    let words = owned(&mut entry.words.iter().copied());
    match (entry.name, earlier.split_whitespace().next_back().unwrap_or_default()) {
        ("help", _) => owned(
            &mut COMMANDS.iter().map(|entry| entry.name).chain(TOPICS.iter().map(|topic| topic.0)),
        ),
        ("demo", _) => owned(&mut DEMOS.iter().map(|demo| demo.0)),
        ("drop", _) | ("why", "why") => rules().collect(),
        (_, last)
            if last == "by"
                || entry.name == "group"
                || last.ends_with(',') && earlier.contains(" by ") =>
        {
            rules().chain(state.rules.groups.keys().map(|name| quote(name).into_owned())).collect()
        }
        ("set", "set") => owned(&mut ["leap", "timeout", "memory"].into_iter()),
        ("set", _) => owned(&mut ["on", "off"].into_iter()),
        _ if earlier.matches('(').count() > earlier.matches(')').count() => names().collect(),
        ("find" | "match", "find" | "match") => rules().chain(names()).collect(),
        _ if ["TERM", "PATTERN", "LEFT", "A", "SUCC", "CONS", "NAME…"]
            .iter()
            .any(|form| entry.usage.split([' ', '[', ']', '|', ',']).any(|word| word == *form)) =>
        {
            names().chain(words).collect()
        }
        _ if entry.usage.contains("N]") => {
            state.names.numbers.keys().cloned().chain(words).collect()
        }
        _ => words,
    }
}

impl Assistant<'_> {
    fn look(&self) -> Look {
        self.runner.borrow().console.look()
    }

    /// Where the word at the end of `before` starts, and the words that it may become.
    fn candidates(&self, before: &str) -> (usize, Vec<String>) {
        let command = last_command(before);
        let entry = entry(command_word(command)).filter(|_| command_word(command) != command);
        let is_demo = entry.is_some_and(|entry| entry.name == "demo");
        let earlier = command
            .trim_end_matches(|end| is_word_character(end) || end == '|' || is_demo && end != ' ');
        let word = &command[earlier.len()..];
        let mut words = match entry {
            Some(entry) if entry.takes_file() => Vec::new(),
            Some(entry) => vocabulary(&self.runner.borrow().session.state, entry, earlier),
            None if earlier.is_empty() => COMMANDS.iter().map(|entry| entry.name.into()).collect(),
            None => vocabulary(
                &self.runner.borrow().session.state,
                crate::syntax::entry("eval").expect("it is a command"),
                earlier,
            ),
        };
        words.retain(|candidate| candidate.starts_with(word));
        words.sort_unstable();
        words.dedup();
        (before.len() - word.len(), words)
    }
}

/// The files that complete a command's argument. A path needs no escapes here, whatever it holds.
fn files(before: &str, argument: &str) -> rustyline::Result<(usize, Vec<Pair>)> {
    let path = argument.trim_start().trim_start_matches('"');
    let quoted = format!("'{path}");
    let (_, files) = FilenameCompleter::new().complete_path(&quoted, quoted.len())?;
    Ok((before.len() - path.len(), files))
}

impl Completer for Assistant<'_> {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let (before, command) = (&line[..cursor], last_command(&line[..cursor]));
        if let Some((word, argument)) = command.split_once(' ')
            && entry(word).is_some_and(Entry::takes_file)
        {
            return files(
                before,
                argument.strip_prefix("graph ").filter(|_| word == "export").unwrap_or(argument),
            );
        }
        let (start, words) = self.candidates(before);
        let space = if words.len() == 1 && cursor - start == command.len() { " " } else { "" };
        Ok((
            start,
            words
                .into_iter()
                .map(|word| Pair { replacement: format!("{word}{space}"), display: word })
                .collect(),
        ))
    }
}

impl Hinter for Assistant<'_> {
    type Hint = Suggestion;

    fn hint(&self, line: &str, cursor: usize, context: &Context) -> Option<Suggestion> {
        let look = self.look();
        // Without colour, a hint could not be told from what was typed.
        if !look.colour
            || cursor < line.len()
            || line.trim().is_empty()
            || line.len() > LONGEST_COLOURED
        {
            return None;
        }
        let room =
            look.width.checked_sub(columns(line) + PROMPT.len() + 1).filter(|&room| room > 1)?;
        if let Some(entry) = last_command(line).strip_suffix(' ').and_then(entry) {
            return Some(Suggestion {
                text: clip(entry.usage[entry.name.len()..].trim_start(), room),
                is_usage: true,
            });
        }
        let earlier = HistoryHinter::new().hint(line, cursor, context);
        let text =
            earlier.filter(|rest| !rest.contains('\n') && columns(rest) <= room).or_else(|| {
                let (start, words) = self.candidates(line);
                let [only] = &words[..] else { return None };
                (start < cursor).then(|| only[cursor - start..].to_owned())
            })?;
        Some(Suggestion { text, is_usage: false })
    }
}

impl Highlighter for Assistant<'_> {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        if line.len() > LONGEST_COLOURED {
            return line.into();
        }
        let (cursor, runner) = ((!self.is_final.get()).then_some(cursor), self.runner.borrow());
        highlight(line, cursor, self.look(), |name| style_of(&runner.session.state, name)).into()
    }

    fn highlight_prompt<'b, 's: 'b, 'p: 'b>(&'s self, prompt: &'p str, _: bool) -> Cow<'b, str> {
        self.look().paint(Style::Command, prompt).into()
    }

    fn highlight_hint<'h>(&self, hint: &'h str) -> Cow<'h, str> {
        self.look().paint(Style::Faint, hint).into()
    }

    fn highlight_char(&self, line: &str, _: usize, kind: CmdKind) -> bool {
        self.is_final.set(kind == CmdKind::ForcedRefresh);
        line.len() <= LONGEST_COLOURED
    }
}

impl Validator for Assistant<'_> {
    /// An open parenthesis asks for another line. An empty line gives up, and gets the error.
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        let mut splitter = Splitter::default();
        context.input().lines().for_each(|line| drop(splitter.feed(line)));
        let goes_on = splitter.is_open() && !context.input().ends_with('\n');
        Ok(if goes_on { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl Helper for Assistant<'_> {}
