//! The program and the library, as users meet them.

mod command_line;
mod commands;
mod documents;
mod errors;
mod exports;
mod files;
mod fuzz;
mod imports;
mod limits;
#[cfg(unix)]
mod prompt;
mod replay;
mod scripts;
mod support;
