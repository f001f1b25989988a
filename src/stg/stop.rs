//! The one error with which any computation gives up.
//!
//! A computation that notices by itself that it cannot go on returns `Err(Stop)`. The limits on a
//! command's time and memory can strike in any loop, so they unwind the stack with the same value,
//! and [`Stop::catch`] turns that into the same `Err`. Work that has far overrun its allowance is
//! stopped in that way too. Nothing else unwinds, so a program that is built with `panic = "abort"`
//! still gets all other failures as errors.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::time::Duration;

use bytesize::ByteSize;

use super::grammar::Term;
use super::measure::DEPTH_BITS;

/// Why a computation has ended without a result.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Stop {
    #[error("interrupted")]
    Interrupted,
    #[error("timeout: the time limit of {} s ran out", .0.as_secs_f64())]
    Timeout(Duration),
    /// The process would use more than this many bytes.
    #[error("the memory budget of {} is used up", ByteSize(*.0))]
    Memory(u64),
    #[error("the grammar has reached its limit of 2^32 productions")]
    Full,
    /// A derivation has gone on with terms of more than 2^[`DEPTH_BITS`] levels.
    #[error("the term has grown too deep: the limit is 2^{DEPTH_BITS} levels")]
    TooDeep,
    /// The [`Allowance`](super::Allowance) of work is used up. Another method may still succeed.
    #[error("the allotted work is done")]
    Spent,
    /// The method cannot handle this input, however much work it is allowed.
    #[error("the method does not apply")]
    Inapplicable,
    #[error("the derivation is a loop")]
    Loop(Loop),
}

/// A derivation that returns to a term that it is still rewriting, and so never ends.
#[derive(Clone, Copy, Debug)]
pub struct Loop {
    /// The term that it returns to.
    pub term: Term,
    /// Whether it is the derivation of a condition, which is rewritten innermost by all rules.
    pub in_condition: bool,
}

impl Stop {
    /// Unwinds to the nearest [`Stop::catch`].
    pub fn raise(self) -> ! {
        resume_unwind(Box::new(self))
    }

    /// Runs `work`, and returns the stop that it raises. The caller must drop whatever `work` has
    /// left half built.
    pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Self> {
        catch_unwind(AssertUnwindSafe(work)).map_err(|payload| match payload.downcast::<Self>() {
            Ok(stop) => *stop,
            Err(other) => resume_unwind(other),
        })
    }

    /// The same stop, with the term of a loop passed through `copy`. This carries a stop from one
    /// grammar to another.
    pub fn map_term(self, copy: impl FnOnce(Term) -> Term) -> Self {
        match self {
            Self::Loop(found) => Self::Loop(Loop { term: copy(found.term), ..found }),
            other => other,
        }
    }

    /// The same stop, as met while a condition was being decided.
    pub fn in_condition(self) -> Self {
        match self {
            Self::Loop(found) => Self::Loop(Loop { in_condition: true, ..found }),
            other => other,
        }
    }
}
