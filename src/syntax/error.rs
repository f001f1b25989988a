//! Why a command failed, and where.

use crate::stg::Stop;
use crate::submatch::Loop;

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
}

impl Error {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), span: None, stop: None }
    }

    pub fn at(span: &Span, message: impl Into<String>) -> Self {
        Self { span: Some(span.clone()), ..Self::new(message) }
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
        Self { stop: Some(stop.clone()), ..Self::new(format!("{stop}; nothing has changed")) }
    }
}

impl From<Loop> for Error {
    fn from(failure: Loop) -> Self {
        Self::new(format!("{failure}; nothing has changed"))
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
