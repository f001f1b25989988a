//! What stgsh asks of the machine.

mod output;

pub use self::output::write_file;
