//! Where a normalizer was when a limit stopped it.

use dashu_int::UBig;

use super::normalizer::{Continuation, Normalizer};
use crate::normalize::options::Unfinished;
use crate::stg::{Id, Symbol};

impl Normalizer {
    /// The steps so far, and a rule that could have made the work at hand needless. The normalizer
    /// is of no use afterwards.
    pub(super) fn unfinished(&mut self) -> Unfinished {
        // The limit that has stopped the run must not stop this too.
        self.grammar.budget = Default::default();
        self.leave_proof();
        let counting = self.turns.counter.take_stopped();
        let (mut steps, mut waiting) = (self.machine.tally.counted_so_far(), self.waiting_places());
        match counting {
            Some(counting) if self.turns.is_restarting && counting.steps > steps => {
                (steps, waiting) = (counting.steps, counting.waiting);
            }
            Some(counting) if !self.turns.is_restarting => {
                let is_counted = self.machine.tally.conditions == 0;
                steps += if is_counted { counting.steps } else { UBig::ZERO };
                waiting.extend(counting.waiting);
            }
            _ => {}
        }
        waiting.sort_unstable();
        waiting.dedup();
        let dropping = waiting.into_iter().filter_map(|(symbol, place)| {
            self.rules.rule_that_drops(&mut self.grammar, symbol, place)
        });
        let dropping_rule = dropping.min().map(|rule| self.rules[rule].name.clone());
        Unfinished { steps, dropping_rule, is_endless: self.turns.counter.has_proved_endless }
    }

    /// The symbols that wait for the work at hand, each with the place of the argument that it lies
    /// in.
    fn waiting_places(&mut self) -> Vec<(Symbol, usize)> {
        let mut waiting = Vec::new();
        for (rule, callee) in self.machine.waiting_calls() {
            let mut holds_callee = rustc_hash::FxHashSet::default();
            for id in self.grammar.reachable(&[self.rules[rule].right.0]) {
                let places = self.grammar.children(id).zip(0..);
                let places = places.filter(|(child, _)| holds_callee.contains(child));
                let known = waiting.len();
                waiting.extend(places.map(|(_, place)| (self.grammar.head(id), place)));
                if waiting.len() > known || self.grammar.head(id) == callee {
                    holds_callee.insert(id);
                }
            }
        }
        let mut contexts = Vec::<Id>::new();
        for continuation in &self.continuations {
            let &Continuation::Children { base, place } = continuation else { continue };
            let parent = self.values[base as usize];
            waiting.push((self.grammar.head(parent), place as usize));
            contexts.extend(self.grammar.plugged(parent).filter(|_| place == 1).map(|own| own.0.0));
        }
        for id in self.grammar.postorder(&contexts, |grammar, id| !grammar.is_context(id)) {
            let context = crate::stg::Context(id);
            if self.grammar.halves(context).is_none() {
                waiting.push((self.grammar.head(id), self.grammar.direction(context)));
            }
        }
        waiting
    }
}
