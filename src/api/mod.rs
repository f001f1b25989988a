//! The library's public interface.

mod session;

pub use self::session::{Error, Reply, Session};
