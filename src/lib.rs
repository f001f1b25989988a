//! Rewriting of terms that are far too large to write down.
//!
//! Terms and rules are compressed as singleton tree grammars, which share contexts as well as
//! subterms. A [`Session`] runs the command language of the `stgsh` program, which finds redexes
//! and rewrites them without unfolding.
//!
//! ```
//! let mut session = stgsh::Session::new();
//! session.run("vars x; rule r: f(x) -> g(x, b); term f^(2^100)(a)")?;
//!
//! let replies = session.run("find r; step parallel; show")?;
//! assert_eq!(replies[0].get("count"), Some((1u128 << 100).to_string()));
//! assert_eq!(replies[2].text(), "g(_, b)^(2^100)(a)");
//!
//! let error = session.run("term f(a, a)").unwrap_err();
//! assert_eq!((error.line(), error.column()), (1, 6));
//! # Ok::<(), stgsh::Error>(())
//! ```
//!
//! A timeout or the memory budget stops a command by unwinding, as on huge rules may the bound on
//! the work of `terminating`, `confluent` and `complete`, so with `panic = "abort"` it ends
//! the process instead. All other failures, a looping derivation among them, are ordinary errors.
//!
//! The default feature `cli` adds the program, as `main`, and the crates for its terminal.

#![warn(missing_docs)]
// Some of the runner and the views serves the terminal alone.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
#[cfg(any(feature = "cli", target_family = "wasm"))]
mod assist;
mod derive;
mod export;
mod formats;
mod host;
mod normalize;
#[cfg(target_family = "wasm")]
#[doc(hidden)]
pub mod page;
mod reason;
mod rules;
mod runner;
mod session;
#[cfg(feature = "cli")]
mod shell;
mod step;
mod stg;
mod submatch;
mod syntax;
#[cfg(test)]
mod testing;
mod view;

pub use api::{Error, Reply, Session};
#[cfg(feature = "cli")]
pub use shell::main;
