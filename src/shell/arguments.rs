//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::{CommandFactory, FromArgMatches, Parser};

use super::terminal::Mode;
use crate::session::{Limits, parse_memory, parse_seconds};

/// A shell for rewriting terms that are far too large to write down.
#[derive(Parser)]
#[command(
    name = "stgsh",
    version,
    after_help = "With no FILE and no -e: the prompt, or the script on standard input.\n\
        Exit code 0: all went well; 1: a command failed; 2: wrong usage.\n\
        To begin: stgsh -e 'demo tour'"
)]
pub struct CommandLine {
    /// Scripts to run, or rewrite systems to import; a REC file's terms are normalized and printed
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Run commands, in order with the files
    #[arg(short = 'e', long = "execute", value_name = "COMMANDS")]
    commands: Vec<String>,
    /// Open the prompt afterwards
    #[arg(short, long)]
    pub interactive: bool,
    /// Write only what `print` writes, and errors
    #[arg(short, long)]
    quiet: bool,
    /// Write one JSON object a line for each command
    #[arg(long)]
    json: bool,
    /// Go on after a failed command
    #[arg(short, long)]
    pub keep_going: bool,
    /// Stop any command that takes longer
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// Stop any command that takes more memory, such as 500M [default: 4G]
    #[arg(long, value_name = "SIZE", value_parser = parse_memory)]
    memory: Option<u64>,
    /// The files and the commands, in the order given.
    #[arg(skip)]
    pub jobs: Vec<Job>,
}

pub enum Job {
    File(PathBuf),
    Commands(String),
}

impl CommandLine {
    /// Ends the program if the usage is wrong.
    pub fn read() -> Self {
        let matches = Self::command().get_matches();
        let mut arguments = Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        let places = |id| matches.indices_of(id).into_iter().flatten();
        let files = places("files").zip(arguments.files.drain(..).map(Job::File));
        let commands = places("commands").zip(arguments.commands.drain(..).map(Job::Commands));
        let mut jobs: Vec<_> = files.chain(commands).collect();
        jobs.sort_by_key(|job| job.0);
        arguments.jobs = jobs.into_iter().map(|job| job.1).collect();
        arguments
    }

    pub fn mode(&self) -> Mode {
        match (self.json, self.quiet) {
            (true, _) => Mode::Json,
            (_, true) => Mode::Quiet,
            _ => Mode::Text,
        }
    }

    pub fn limits(&self) -> Limits {
        Limits { timeout: self.timeout, memory: self.memory.unwrap_or(Limits::default().memory) }
    }
}
