//! The library's public interface. Every item here is promised for ever, so there are few, and none
//! has another crate's type in it.

mod error;
mod natural;
mod rules;
mod session;
mod store;
mod term;

pub use self::error::TermError;
pub use self::natural::Natural;
pub use self::rules::{Derived, Limits, Redex, Rule, RuleSet, Strategy};
pub use self::session::{Error, Reply, Session};
pub use self::store::Store;
pub use self::term::{Context, Term};
