//! Guards: extra tests that a match must pass. The conditions of rules reach matching this way.

use super::pattern::Numbered;
use crate::stg::{Context, Grammar, Stop, Term};

/// What a guard can tell of all the starts on a stretch of a spine at once.
pub enum Survey {
    /// None is a match.
    Clear,
    /// None is a match, except perhaps those whose pattern reaches the term below the stretch.
    ClearAbove,
    /// Some may be matches. A shorter stretch may still be clear.
    Unclear,
    /// Finding out would cost more than asking at each start.
    TooCostly,
}

/// Decides whether a match of a guarded pattern counts.
pub trait Guard {
    /// Whether the match with these bindings counts. The guard adds the values of the variables
    /// that it binds itself.
    fn holds(
        &mut self,
        grammar: &mut Grammar,
        pattern: Numbered,
        bindings: &mut Vec<Term>,
    ) -> Result<bool, Stop>;

    fn survey(&mut self, grammar: &mut Grammar, stretch: Context, below: Term) -> Survey;
}

/// An index's guard, if it has one, and the first question that the guard could not answer.
///
/// After such a failure every match is admitted, so that the search under way ends at once.
/// [`Guarded::ask`](super::Guarded::ask) then returns the failure in place of the search's answer.
#[derive(Default)]
pub(super) struct GuardState {
    pub guard: Option<Box<dyn Guard>>,
    /// The number of the pattern that was asked about, and why there is no answer.
    pub failure: Option<(usize, Stop)>,
}

impl GuardState {
    pub fn holds(
        &mut self,
        grammar: &mut Grammar,
        (number, pattern): Numbered,
        bindings: &mut Vec<Term>,
    ) -> bool {
        let Some(guard) = self.guard.as_mut().filter(|_| pattern.guarded.is_some()) else {
            return true;
        };
        if self.failure.is_none() {
            match guard.holds(grammar, (number, pattern), bindings) {
                Ok(holds) => return holds,
                Err(stop) => self.failure = Some((number, stop.in_condition())),
            }
        }
        // Whoever takes a match may rely on a value for each variable, those of conditions too.
        bindings.resize(pattern.variables.len() + pattern.bound.len(), pattern.term);
        true
    }
}
