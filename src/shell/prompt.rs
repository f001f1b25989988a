//! The interactive prompt.

use std::cell::RefCell;
use std::io;
use std::path::PathBuf;
use std::rc::Rc;
use std::sync::atomic::Ordering::Relaxed;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{ColorMode, CompletionType, Config, Editor};

use super::complete::Assistant;
use super::terminal::Terminal;
use crate::assist::PROMPT;
use crate::formats::pasted;
use crate::runner::{Flow, Recovery, Runner, ScriptEnd, Source, statements};
use crate::view::Style;

const HISTORY_LINES: usize = 2000;

/// Where the line history and unsaved work are kept.
pub fn data_folder() -> Option<PathBuf> {
    dirs::data_dir().map(|folder| folder.join("stgsh"))
}

fn broken(error: ReadlineError) -> ScriptEnd {
    ScriptEnd::Output(io::Error::other(error))
}

/// Runs the prompt until the user leaves. A command that fails at the prompt does not change the
/// program's exit code.
pub fn run(runner: &mut Runner<Terminal>) -> Flow {
    let failed = runner.failed;
    runner.keep_going = false;
    greet(runner).map_err(ScriptEnd::Output)?;
    let mut recovery = runner.recovery_folder.clone().map(Recovery::new);
    let flow = converse(runner, &mut recovery);
    runner.failed = failed;
    // The recovery file is removed only if the user chose to leave. If the terminal has gone away,
    // the file stays, as it does after a crash.
    if let (Ok(()) | Err(ScriptEnd::Quit), Some(mut recovery)) = (&flow, recovery) {
        recovery.discard().ok();
    }
    flow
}

fn greet(runner: &mut Runner<Terminal>) -> io::Result<()> {
    let greeting =
        concat!("stgsh ", env!("CARGO_PKG_VERSION"), ". Try `demo tour` or `help`; Ctrl-D leaves.");
    runner.console.remark(Style::Faint, greeting)?;
    if runner.recovery_folder.as_deref().and_then(Recovery::abandoned).is_some() {
        let notice = "An earlier session ended abruptly; `recover` brings back its work.";
        runner.console.remark(Style::Warning, notice)?;
    }
    Ok(())
}

fn converse(runner: &mut Runner<Terminal>, recovery: &mut Option<Recovery>) -> Flow {
    let colour =
        if runner.console.look().colour { ColorMode::Enabled } else { ColorMode::Disabled };
    let config = Config::builder().max_history_size(HISTORY_LINES).map_err(broken)?;
    let config = config
        .completion_type(CompletionType::List)
        .completion_show_all_if_ambiguous(true)
        .color_mode(colour);
    let mut editor = Editor::<_, FileHistory>::with_config(config.auto_add_history(true).build())
        .map_err(broken)?;
    let runner = Rc::new(RefCell::new(runner));
    editor.set_helper(Some(Assistant { runner: runner.clone(), is_final: false.into() }));
    // The prompt works without a history file.
    let history = data_folder()
        .filter(|folder| std::fs::create_dir_all(folder).is_ok())
        .map(|folder| folder.join("history"));
    history.iter().for_each(|path| _ = editor.load_history(path));
    loop {
        let text = match editor.readline(PROMPT) {
            Ok(text) => pasted(&text),
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                let remark = "that was not UTF-8, so the line is dropped";
                runner
                    .borrow_mut()
                    .console
                    .remark(Style::Warning, remark)
                    .map_err(ScriptEnd::Output)?;
                continue;
            }
            Err(ReadlineError::Eof) => return Ok(()),
            Err(error) => return Err(broken(error)),
        };
        history.iter().for_each(|path| _ = editor.append_history(path));
        match enter(&mut runner.borrow_mut(), &text, recovery) {
            Ok(()) | Err(ScriptEnd::Failed) => {}
            halt => return halt,
        }
    }
}

fn enter(runner: &mut Runner<Terminal>, text: &str, recovery: &mut Option<Recovery>) -> Flow {
    runner.session.monitor.interrupt.store(false, Relaxed);
    statements(text).try_for_each(|statement| {
        runner.statement(&statement, Source { is_prompt: true, ..Source::default() })?;
        let Some(Err(error)) = recovery.as_mut().map(|recovery| recovery.keep(&mut runner.session))
        else {
            return Ok(());
        };
        *recovery = None;
        let warning = format!("warning: work cannot be kept for `recover` ({error}); use `save`");
        runner.console.remark(Style::Warning, &warning).map_err(ScriptEnd::Output)
    })
}
