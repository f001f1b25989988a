//! The conditions of rules, as matching sees them.

use super::pattern::Numbered;
use crate::stg::{Context, Grammar, Term};

/// A derivation that returns to a term that it is still rewriting.
#[derive(Clone, Copy, Debug)]
pub struct Loop {
    pub term: Term,
    /// Whether it was met in a condition, which is rewritten innermost by all rules.
    pub in_condition: bool,
}

/// What a guard can tell of all the starts on a stretch of a spine at once.
pub enum Survey {
    /// None is a match.
    Clear,
    /// None is a match, but for those that may see the term below the stretch.
    ClearAbove,
    /// A shorter stretch may be clear.
    Unclear,
    /// It would cost more than asking at each start.
    TooCostly,
}

/// Decides whether a match of a guarded pattern counts.
pub trait Guard {
    /// Adds the values of the variables that it binds.
    fn holds(
        &mut self,
        grammar: &mut Grammar,
        pattern: Numbered,
        bindings: &mut Vec<Term>,
    ) -> Result<bool, Loop>;

    fn survey(&mut self, grammar: &mut Grammar, stretch: Context, below: Term) -> Survey;
}

/// A guard, if there is one, and the loop that one of its questions has run into. From then on
/// every match is admitted, so that searches end at once; their answers mean nothing.
#[derive(Default)]
pub(super) struct Judge {
    pub guard: Option<Box<dyn Guard>>,
    pub failure: Option<Loop>,
}

impl Judge {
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
                Err(failure) => self.failure = Some(Loop { in_condition: true, ..failure }),
            }
        }
        // Whoever takes a match may rely on a value for each variable, those of conditions too.
        bindings.resize(pattern.variables.len() + pattern.bound.len(), pattern.term);
        true
    }
}
