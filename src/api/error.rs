//! The error of the typed interface.

/// Why an operation on terms or rules has failed. The store and all its handles are still valid.
///
/// ```
/// use stgsh::{Store, TermError};
///
/// let store = Store::new();
/// let a = store.constant("a")?;
/// let clash = store.apply("a", &[&a]).unwrap_err();
/// assert!(matches!(clash, TermError::Arity { arity: 0, found: 1, .. }));
/// assert_eq!(clash.to_string(), "`a` has the arity 0, but here it has 1");
///
/// let other = Store::new();
/// assert_eq!(other.apply("f", &[&a]), Err(TermError::ForeignHandle));
/// # Ok::<(), TermError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TermError {
    /// A term or a context belongs to another [`Store`](crate::Store).
    #[error("this term or context belongs to another store")]
    ForeignHandle,
    /// A name is empty, or has a control character.
    #[error("a name must not be empty, or have a control character")]
    InvalidName,
    /// A symbol was given another number of arguments than at its first use.
    #[error("`{symbol}` has the arity {arity}, but here it has {found}")]
    #[non_exhaustive]
    Arity {
        /// The symbol's name.
        symbol: String,
        /// The number of arguments at its first use.
        arity: usize,
        /// The number of arguments that it was given now.
        found: usize,
    },
    /// A substitution gives a value to a term that is not a variable.
    #[error("only a variable can be given a value")]
    NotAVariable,
    /// A node's number is not less than the size of the term.
    #[error("the term has no node of this number")]
    NoSuchNode,
    /// A power, or a term of a derivation, would be deeper than the limit, which the message gives.
    #[error("this term is too deep: the limit is 2^{} levels", crate::stg::DEPTH_BITS)]
    TooDeep,
    /// A text is not a decimal number.
    #[error("this is not a decimal number")]
    NotANumber,
    /// A rule's left side is a variable, or it uses a variable that nothing binds.
    #[error("in rule {rule}, {reason}")]
    #[non_exhaustive]
    InvalidRule {
        /// The rule's number, from 0.
        rule: usize,
        /// What is wrong with it, for people.
        reason: String,
    },
    /// The derivation, or that of a condition, comes back to a term and so would never end.
    #[error("the derivation is a loop: it comes back to {term}")]
    #[non_exhaustive]
    Loop {
        /// The numbers of the rules on the loop, from 0.
        rules: Vec<usize>,
        /// The term that it comes back to, as [`Term`](crate::Term) displays it.
        term: String,
    },
    /// The time of the [`Limits`](crate::Limits) has run out.
    #[error("the time limit has run out")]
    Timeout,
    /// The memory of the [`Limits`](crate::Limits) is used up.
    #[error("the memory limit is used up")]
    OutOfMemory,
}
