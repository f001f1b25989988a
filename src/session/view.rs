//! A session as those see it who only show it.

use super::limits::Limits;
use super::outcome::Note;
use super::state::State;
use crate::stg::{Grammar, Id, Pins, Report};

/// All that is needed to show a session, and no way to change it.
///
/// The grammar can be written to, because cutting a term for display builds productions. That only
/// adds garbage: no production ever changes, and the state's are held by handles.
pub struct SessionView<'a> {
    pub grammar: &'a mut Grammar,
    pub state: &'a State,
    pub limits: Limits,
    /// What the command has to add to its outcome.
    pub notes: &'a [Note],
    pub(super) reported: &'a mut Reported,
}

/// The productions of the term whose size was last reported. The next one tends to share most of
/// them, so only the difference is walked.
#[derive(Default)]
pub(super) struct Reported {
    pins: Pins,
    root: Option<Id>,
    /// The number of collections that the grammar had then.
    collections: u64,
}

impl SessionView<'_> {
    /// The number of productions that the names, the rules and the history reach.
    pub fn stored(&self) -> usize {
        self.state.stored(self.grammar)
    }

    /// The size of a term or a context, and that of its grammar.
    pub fn report(&mut self, id: impl Into<Id>) -> Report {
        let (id, collections) = (id.into(), self.grammar.collections());
        if self.reported.collections != collections {
            *self.reported = Reported { collections, ..Reported::default() };
        }
        self.reported.pins.pin(self.grammar, id);
        if let Some(previous) = self.reported.root.replace(id) {
            self.reported.pins.unpin(self.grammar, previous);
        }
        let measure = self.grammar.measure(id);
        let productions = self.reported.pins.pinned().max(1);
        Report { nodes: measure.size.clone(), productions, depth: measure.depth }
    }

    /// Whether the term that was last reported on uses a production.
    pub fn was_reported(&self, id: Id) -> bool {
        self.reported.pins.holds(id)
    }

    /// Collects the garbage if there is much. Ids from before are then no longer valid.
    pub fn tidy(&mut self) {
        self.grammar.note_in_use(self.stored());
        self.grammar.tidy(&mut ());
    }
}
