//! Shows what commands report on standard output, and their errors on standard error.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::Arc;

use super::progress::Progress;
use crate::assist::{PROMPT, highlight, style_of};
use crate::runner::{Console, Heading, Narration};
use crate::session::{Note, Outcome, SessionView, State};
use crate::stg::Monitor;
use crate::view::{Diagnostic, Look, Style, failure_object, write_json, write_text};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Text,
    Quiet,
    Json,
}

pub struct Terminal {
    mode: Mode,
    output: BufWriter<StandardOutput>,
    /// Whether standard output, and standard error, are terminals.
    is_terminal: [bool; 2],
    colour: bool,
}

/// Standard output. It erases the progress line before anything is written.
struct StandardOutput {
    progress: Option<Progress>,
    /// Whether a line has been begun and not ended.
    mid_line: bool,
}

impl StandardOutput {
    fn end_progress(&self) {
        self.progress.iter().for_each(Progress::end);
    }
}

impl Write for StandardOutput {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.end_progress();
        self.mid_line = bytes.last().map_or(self.mid_line, |&last| last != b'\n');
        io::stdout().write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.end_progress();
        io::stdout().flush()
    }
}

impl Terminal {
    pub fn new(mode: Mode, monitor: Arc<Monitor>) -> Self {
        let is_terminal = [io::stdout().is_terminal(), io::stderr().is_terminal()];
        let is_dumb = std::env::var_os("TERM").is_some_and(|kind| kind == "dumb");
        let colour = !is_dumb && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
        let progress =
            (is_terminal[1] && !is_dumb && mode != Mode::Quiet).then(|| Progress::start(monitor));
        Self {
            mode,
            output: BufWriter::new(StandardOutput { progress, mid_line: false }),
            is_terminal,
            colour,
        }
    }

    /// The width and colours to use. The width is read again for each command, because the window
    /// may have been resized. Output to a pipe has a fixed width and no colours.
    fn look_of(&self, is_terminal: bool) -> Look {
        let size = is_terminal.then(terminal_size::terminal_size).flatten();
        let width =
            size.map_or(Look::default().width, |(width, _)| usize::from(width.0).clamp(40, 240));
        Look { colour: is_terminal && self.colour, width }
    }

    pub fn look(&self) -> Look {
        self.look_of(self.is_terminal[0])
    }

    /// Writes a line that belongs to no command.
    pub fn remark(&mut self, style: Style, text: &str) -> io::Result<()> {
        if self.mode == Mode::Text {
            writeln!(self.output, "{}", self.look().paint(style, text))?;
        }
        self.output.flush()
    }
}

impl Console for Terminal {
    fn begin(&mut self, heading: Heading) {
        self.output.get_ref().progress.iter().for_each(|progress| progress.begin(heading.command));
    }

    fn outcome(
        &mut self,
        heading: Heading,
        session: &mut SessionView,
        outcome: &Outcome,
    ) -> io::Result<()> {
        match self.mode {
            Mode::Json => write_json(session, heading.object(), outcome, &mut self.output)?,
            Mode::Quiet if !matches!(outcome, Outcome::Print { .. }) => {
                for note in session.notes {
                    if let Note::Doubt(text) = note {
                        writeln!(io::stderr(), "warning: {text}")?;
                    }
                }
            }
            Mode::Quiet | Mode::Text => {
                write_text(session, outcome, self.look(), &mut self.output)?
            }
        }
        self.output.flush()
    }

    fn failure(&mut self, heading: Heading, failure: &Diagnostic) -> io::Result<()> {
        self.output.flush()?;
        // A `print` that was stopped has left its line open.
        if self.output.get_ref().mid_line {
            writeln!(self.output)?;
        }
        if self.mode == Mode::Json {
            writeln!(
                self.output,
                "{}",
                serde_json::Value::from(failure_object(heading.object(), failure))
            )?;
            return self.output.flush();
        }
        self.output.flush()?;
        io::stderr().write_all(failure.text(self.look_of(self.is_terminal[1])).as_bytes())
    }

    fn narrate(&mut self, narration: Narration, state: &State) -> io::Result<bool> {
        let look = self.look();
        match narration {
            _ if self.mode != Mode::Text => {}
            Narration::Comment(text) => writeln!(
                self.output,
                "{}",
                look.paint(Style::Good, format!("# {text}").trim_end())
            )?,
            Narration::Command(line) => {
                let line = highlight(line, None, look, |name| style_of(state, name));
                writeln!(self.output, "{}{line}", look.paint(Style::Command, PROMPT))?;
            }
            Narration::Pause if self.is_terminal[0] && io::stdin().is_terminal() => {
                self.output.flush()?;
                return Ok(wait_for_enter(look));
            }
            Narration::Pause => writeln!(self.output)?,
        }
        self.output.flush().map(|()| true)
    }
}

/// Asks whether a demo should go on. On a terminal that allows it, the question is erased
/// afterwards.
fn wait_for_enter(look: Look) -> bool {
    let question = look.paint(Style::Faint, "[Enter: go on, q: stop] ");
    let answer = rustyline::DefaultEditor::new().and_then(|mut editor| editor.readline(&question));
    if look.colour {
        _ = io::stdout().write_all(b"\x1b[A\x1b[2K\n");
    }
    answer.is_ok_and(|answer| !answer.trim().starts_with('q'))
}
