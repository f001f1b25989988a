//! Commands that go a long way at once: `normalize`, `search` and `compress`.

use dashu_int::UBig;

use super::history::Origin;
use super::run::Run;
use super::state::Last;
use super::steps::single;
use super::{Outcome, Search, Session};
use crate::rewrite::{self, Normalized, Strategy};
use crate::stg::Term;
use crate::syntax::{Error, Expression, StepKind};

impl Session {
    pub(super) fn normalize(&mut self, strategy: Option<Strategy>) -> Result<Outcome, Error> {
        let (start, strategy) = (self.current()?, strategy.unwrap_or(self.state.strategy));
        let engine = match strategy {
            Strategy::Innermost => rewrite::innermost,
            Strategy::Outermost => rewrite::outermost,
        };
        let Normalized { term, steps, leapt } =
            engine(&mut self.grammar, self.state.rules.all(), start, self.state.leaping);
        self.grammar.measure(term);
        self.commit();
        let from = self.state.history.current;
        if !steps.is_zero() {
            self.derive(
                term,
                Origin::Normalize { strategy, steps: steps.clone(), leapt: leapt.clone() },
            );
        }
        self.state.steps = Some(steps.clone());
        Ok(Outcome::Normalized { from, strategy, steps, leapt })
    }

    pub(super) fn compress(&mut self) -> Result<Outcome, Error> {
        let start = self.current()?;
        let term = self.grammar.compress(start);
        let [before, after] = [start, term].map(|term| self.report(term).productions);
        self.commit();
        let from = self.state.history.current;
        if term != start {
            self.derive(term, Origin::Compress);
        }
        Ok(Outcome::Compressed { from, before, saved: before - after })
    }

    /// Goes on to a new state.
    fn derive(&mut self, term: Term, origin: Origin) {
        self.hold(term);
        let history = &mut self.state.history;
        let before = history.states[history.current].term;
        history.current = history.add(history.current, term, origin);
        self.state.last = Some(Last { term: before, pattern: None, state: Some(history.current) });
    }

    pub(super) fn search(
        &mut self,
        goal: &Expression,
        depth: Option<&UBig>,
    ) -> Result<Outcome, Error> {
        let (start, goal) = (self.current()?, self.pattern(goal)?);
        let depth = depth.and_then(|depth| depth.try_into().ok()).unwrap_or(u64::MAX);
        let (run, states, exhausted) =
            self.with_rewriter(None, |Self { grammar, .. }, rewriter| {
                let reach = rewrite::reach(grammar, rewriter, start, &goal, depth);
                let run = reach.derivation.map(|derivation| {
                    let mut run = Run::new(start, StepKind::Single);
                    for (redex, term) in derivation {
                        run.push(grammar, rewriter, &redex, single(term));
                    }
                    run
                });
                (run, reach.states, reach.exhausted)
            });
        let derivation = run.map(|run| {
            self.commit();
            self.graft(self.state.history.current, run).iter().map(|taken| taken.state).collect()
        });
        Ok(Outcome::Searched(Search { derivation, states, exhausted }))
    }
}
