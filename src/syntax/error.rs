//! Why a command failed, and where.

use std::sync::Arc;

use super::names::rule_list;
use crate::stg::{Stop, Term};

/// Bytes of a command's text.
pub type Span = std::ops::Range<usize>;

#[derive(Clone, Debug)]
pub struct Spanned<T> {
    pub value: T,
    pub span: Span,
}

pub type Name = Spanned<String>;

#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    pub message: String,
    /// The part of the command that is at fault; without one, all of it.
    pub span: Option<Span>,
    /// The limit that cut the command short, if one did.
    pub stop: Option<Stop>,
    /// The term that a loop comes back to. The view adds it to the message.
    pub looping: Option<Term>,
}

impl Error {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), span: None, stop: None, looping: None }
    }

    pub fn at(span: &Span, message: impl Into<String>) -> Self {
        Self { span: Some(span.clone()), ..Self::new(message) }
    }

    /// Adds the rules that were firing, if a limit has cut the command short.
    pub fn with_firing(mut self, rules: &[Arc<str>]) -> Self {
        if self.stop.is_some() && !rules.is_empty() {
            self.message += &format!("\nfiring most: {}", rule_list(rules));
        }
        self
    }

    /// Adds the candidate that `typed` may be a slip for.
    pub fn suggest<'a>(
        mut self,
        typed: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        if let Some(meant) = nearest(typed, candidates) {
            self.message += &format!("; did you mean `{meant}`?");
        }
        self
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        Self { stop: Some(stop), ..Self::new(format!("{stop}; nothing has changed")) }
    }
}

/// The candidate that is fewest slips away from `typed`, if one is near.
pub fn nearest<'a>(typed: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lower = Some(typed.to_lowercase()).filter(|typed| typed.len() <= 64)?;
    let near =
        candidates.into_iter().filter(|&candidate| candidate != typed && candidate.len() <= 64);
    let slips =
        near.map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate));
    slips.filter(|slips| slips.0 <= 1 + lower.chars().count() / 6).min().map(|slips| slips.1)
}
