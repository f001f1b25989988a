//! Which productions the session holds: their count, and the collection of the others.

use std::rc::Rc;

use super::Session;
use super::state::{State, Visit};
use crate::derive::rules_on_cycle;
use crate::normalize::rewriter;
use crate::rules::{RuleSet, Selection};
use crate::step::Rewriter;
use crate::stg::{Id, Pins, Report, Stop};
use crate::submatch::Strategy;
use crate::syntax::{Error, rule_list};

/// Garbage that is tolerated however little is alive. A collection ends the rewriters' tables, but
/// with more than this they outgrow the processor's caches.
const SLACK: usize = 1 << 14;

#[derive(Default)]
pub(super) struct Store {
    /// What the names, rules and history reach.
    stored: Pins,
    /// What the last term reported on reaches. The next one tends to share most of it.
    reported: (Pins, Option<Id>),
    /// Productions that survived the last collection.
    survivors: usize,
}

impl Session {
    /// All productions that the names, rules and history reach.
    pub fn stored(&self) -> usize {
        self.store.stored.pinned()
    }

    pub fn report(&mut self, id: impl Into<Id>) -> Report {
        let (id, (pins, previous)) = (id.into(), &mut self.store.reported);
        pins.pin(&self.grammar, id);
        if let Some(previous) = previous.replace(id) {
            pins.unpin(&self.grammar, previous);
        }
        let measure = self.grammar.measure(id);
        Report {
            nodes: measure.size.clone(),
            productions: pins.pinned().max(1),
            depth: measure.depth,
        }
    }

    /// Whether the term that was last reported on uses a production.
    pub fn was_reported(&self, id: Id) -> bool {
        self.store.reported.0.holds(id)
    }

    pub(super) fn hold(&mut self, id: impl Into<Id>) {
        self.store.stored.pin(&self.grammar, id.into());
    }

    pub(super) fn let_go(&mut self, id: impl Into<Id>) {
        self.store.stored.unpin(&self.grammar, id.into());
    }

    pub(super) fn is_crowded(&self) -> bool {
        self.grammar.allocated() > 2 * self.store.survivors.max(self.stored()) + SLACK
    }

    /// Collects the garbage if there is much. Every id outside the session may move.
    pub fn tidy(&mut self) {
        if self.is_crowded() {
            self.collect(&mut |_| {});
        }
    }

    /// Frees all that neither the session nor `others` holds, and relocates both.
    pub(super) fn collect(&mut self, others: &mut dyn FnMut(&mut Visit)) {
        self.rewriters.clear();
        self.members.clear();
        let budget = std::mem::take(&mut self.grammar.budget);
        let mut visit_all = |visit: &mut Visit| {
            self.checkpoints
                .iter_mut()
                .chain([&mut self.state])
                .for_each(|state| state.visit(visit));
            self.result
                .iter_mut()
                .flat_map(|record| &mut record.terms)
                .for_each(|term| visit(&mut term.0));
            others(visit);
        };
        let mut roots = Vec::new();
        visit_all(&mut |id| roots.push(*id));
        let relocation = self.grammar.collect(roots);
        visit_all(&mut |id| *id = relocation.of(*id));
        self.grammar.budget = budget;
        self.store = Store { survivors: self.grammar.allocated(), ..Store::default() };
        self.count_stored();
    }

    pub(super) fn replace_state(&mut self, state: State) {
        self.rewriters.clear();
        self.members.clear();
        self.state = state;
        self.count_stored();
    }

    fn count_stored(&mut self) {
        self.store.stored = Pins::default();
        self.state.visit_stored(&mut |id| self.store.stored.pin(&self.grammar, *id));
    }

    pub(super) fn rule_set(&self, only: &Selection) -> Rc<RuleSet> {
        RuleSet::new(&self.grammar, self.state.rules.all().to_vec()).select(&self.grammar, only)
    }

    /// Lends `work` the rewriter of some rules. If `work` is stopped, or a condition
    /// loops, the rewriter and its half-built tables go with it.
    pub(super) fn with_rewriter<T>(
        &mut self,
        only: &Selection,
        work: impl FnOnce(&mut Self, &mut Rewriter) -> Result<T, Stop>,
    ) -> Result<T, Error> {
        let mut rewriter = self.rewriters.remove(only).unwrap_or_else(|| {
            let rules = self.rule_set(only);
            rewriter(&mut self.grammar, &rules, self.state.leaping)
        });
        let result = work(self, &mut rewriter)
            .map_err(|stop| self.loop_error(stop, only, Strategy::INNERMOST))?;
        self.rewriters.insert(only.clone(), rewriter);
        Ok(result)
    }

    /// The error for a loop, with the rules on it.
    pub(super) fn loop_error(&mut self, stop: Stop, only: &Selection, strategy: Strategy) -> Error {
        let Stop::Loop(found) = stop else { return stop.into() };
        let (only, strategy) = if found.in_condition {
            (&Selection::ALL, Strategy::INNERMOST)
        } else {
            (only, strategy)
        };
        let rules = self.rule_set(only);
        let mut rewriter = rewriter(&mut self.grammar, &rules, self.state.leaping);
        let rules = rules_on_cycle(&mut self.grammar, &mut rewriter, found.term, strategy);
        let place = if found.in_condition { " of a condition" } else { "" };
        let message = format!(
            "the derivation{place} is a loop, by {}; nothing has changed",
            rule_list(&rules)
        );
        Error { looping: Some(found.term), ..Error::new(message) }
    }
}
