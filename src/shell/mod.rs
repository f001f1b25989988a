//! The program: its command line, its prompt, and all that touches the terminal.

mod arguments;
mod complete;
mod input;
mod progress;
mod prompt;
mod terminal;

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use self::arguments::{CommandLine, Job};
use self::terminal::Terminal;
use crate::runner::{Flow, Runner, ScriptEnd, Source};
use crate::session::Session;
use crate::stg::Monitor;

/// Set while the program waits for standard input. Ctrl-C has no command to stop then, so it ends
/// the program.
static WAITING: AtomicBool = AtomicBool::new(false);
/// The exit code of a program that SIGINT ends.
const INTERRUPTED: i32 = 130;

/// The GNU allocator reserves 64 MiB of address space for a new thread, and twice that for a moment.
/// Under a cap, the thread that waits for Ctrl-C could do so just while a budget is being checked, and
/// make a command fail by chance. So a thread that ends at once does it first, and leaves its heap to
/// the next one.
fn reserve_heap_for_a_thread() {
    if crate::host::address_space_cap().is_some() {
        let allocate = || drop(std::hint::black_box(Box::new(0)));
        _ = std::thread::Builder::new().spawn(allocate).map(|thread| thread.join());
    }
}

/// Runs the `stgsh` program with the process's arguments.
pub fn main() -> ExitCode {
    let arguments = CommandLine::read();
    let monitor = Arc::<Monitor>::default();
    let shared = monitor.clone();
    reserve_heap_for_a_thread();
    // Without a handler, Ctrl-C still ends the program.
    _ = ctrlc::set_handler(move || match WAITING.load(Relaxed) {
        true => std::process::exit(INTERRUPTED),
        false => shared.interrupt.store(true, Relaxed),
    });
    let terminal = Terminal::new(arguments.mode(), monitor.clone());
    let mut runner = Runner::new(Session::new(arguments.limits(), monitor), terminal);
    runner.keep_going = arguments.keep_going;
    runner.recovery_folder = prompt::data_folder().map(|folder| folder.join("recovery"));
    let flow = run(&mut runner, &arguments);
    let failed = runner.failed;
    // The system takes back the memory faster than the allocator would.
    std::mem::forget(runner);
    match flow {
        Err(ScriptEnd::Output(error)) => {
            if error.kind() != ErrorKind::BrokenPipe {
                _ = writeln!(io::stderr(), "error: cannot write the output: {error}");
            }
            ExitCode::FAILURE
        }
        _ => ExitCode::from(u8::from(failed)),
    }
}

fn run(runner: &mut Runner<Terminal>, arguments: &CommandLine) -> Flow {
    let flow = arguments.jobs.iter().try_for_each(|job| match job {
        Job::File(path) if path.as_os_str() == "-" => input::run(runner),
        Job::File(path) => runner.file(path),
        Job::Commands(text) => runner.script(
            &crate::formats::pasted(text),
            Source { name: Some("-e"), ..Source::default() },
        ),
    });
    match flow {
        Ok(()) | Err(ScriptEnd::Failed) if arguments.interactive || arguments.jobs.is_empty() => {
            if io::stdin().is_terminal() {
                prompt::run(runner)
            } else {
                input::run(runner)
            }
        }
        flow => flow,
    }
}
