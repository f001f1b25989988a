//! The search for a proof or a loop. Nothing here has to be right: the checker accepts each step of
//! a proof, and each loop is replayed.

mod attempt;
mod chains;
mod circuit;
mod encoding;
mod matrices;
mod methods;
mod path;
mod plain;
mod subterm;
#[cfg(test)]
mod tests;
mod unary;

use std::ops::ControlFlow::{self, Break, Continue};

use self::attempt::{Attempt, Effort, remove_rules};
use self::chains::{Chains, Direction};
use self::encoding::Task;
use self::methods::{FOR_ALL_RULES, as_typed};
use super::check::{Checker, Proof, Steps};
use super::loops::{Loop, among_closures};
use super::obligation::{Obligation, obligations};
use super::pairs::Sides;
use super::reduction_pair::{Filter, ReductionPair};
use crate::reason::order::{Order, find_kbo, find_lpo};
use crate::rules::Rule;
use crate::stg::{Grammar, SECOND, Stop, Ticks};

/// Each other way to a proof gets this much work to find a shorter one.
const SHORTENING: Ticks = SECOND / 30;

/// What a search has found.
pub enum Finding {
    Proof(Proof),
    Loop(Loop),
}

/// Runs `work` with an allowance. It gives nothing if that runs out, or if the method does not apply.
fn within<T>(
    grammar: &mut Grammar,
    ticks: Ticks,
    work: impl FnOnce(&mut Grammar) -> Result<T, Stop>,
) -> Option<T> {
    grammar.within(ticks, |grammar| grammar.spend(1).and_then(|()| work(grammar))).ok()
}

fn proved(proof: Option<Proof>) -> ControlFlow<Finding> {
    proof.map_or(Continue(()), |proof| Break(Finding::Proof(proof)))
}

fn refuted(found: Option<Loop>) -> ControlFlow<Finding> {
    found.map_or(Continue(()), |found| Break(Finding::Loop(found)))
}

fn start_attempt(grammar: &mut Grammar, mut checker: Checker) -> Option<Attempt> {
    within(grammar, SECOND / 2, |grammar| remove_rules(grammar, &mut checker));
    within(grammar, SECOND / 2, |grammar| Attempt::new(grammar, checker))
}

fn go_on(
    grammar: &mut Grammar,
    attempt: Option<&mut Attempt>,
    effort: Effort,
    work: Ticks,
) -> Option<Proof> {
    let attempt = attempt?;
    within(grammar, work, |grammar| attempt.go_on(grammar, effort));
    attempt.checker.finish()
}

pub struct Search<'a> {
    rules: &'a [Rule],
    obligations: Vec<Obligation>,
    sides: Vec<Sides>,
    /// A proof that has no step yet. There is none if a condition binds a variable that is then used.
    start: Option<Checker>,
}

impl<'a> Search<'a> {
    pub fn new(grammar: &mut Grammar, rules: &'a [Rule]) -> Self {
        let obligations = obligations(rules);
        let sides = Vec::from_iter(obligations.iter().map(|own| own.sides));
        Self { rules, obligations, start: Checker::new(grammar, &sides).ok(), sides }
    }

    /// The proof in which every rule decreases in the order that `find` gives.
    fn by_one_order(
        &self,
        grammar: &mut Grammar,
        work: Ticks,
        find: impl FnOnce(&mut Grammar) -> Result<ReductionPair, Stop>,
    ) -> Option<Proof> {
        let mut checker = self.start.clone()?;
        within(grammar, work, |grammar| {
            find(grammar).and_then(|order| checker.remove_rules(grammar, order))
        })?;
        checker.finish()
    }

    pub fn by_order(&self, grammar: &mut Grammar, order: &Order, work: Ticks) -> Option<Proof> {
        self.by_one_order(grammar, work, |_| Ok(ReductionPair::Order(order.clone(), Filter::new())))
    }

    /// Looks for a lexicographic path order and then for a Knuth-Bendix order, each with so much work.
    /// These searches need no solver, and take terms of any size.
    pub fn by_simple_order(&self, grammar: &mut Grammar, work: Ticks) -> Option<Proof> {
        [find_lpo, find_kbo].into_iter().find_map(|find| {
            self.by_one_order(grammar, work, |grammar| {
                let order = find(grammar, &self.sides)?.ok_or(Stop::Inapplicable)?;
                Ok(ReductionPair::Order(order, Filter::new()))
            })
        })
    }

    /// Looks for a recursive path order, and then for linear polynomials.
    fn by_solver_order(&self, grammar: &mut Grammar) -> Option<Proof> {
        let candidates = &self.start.as_ref()?.steps().rules;
        FOR_ALL_RULES.into_iter().find_map(|(method, work)| {
            let task = Task { candidates, rules: None, wants_all: true, work };
            self.by_one_order(grammar, 3 * work, |grammar| method.find(grammar, task).map(as_typed))
        })
    }

    fn closures(&self, grammar: &mut Grammar, work: Ticks) -> Option<Loop> {
        within(grammar, work, |grammar| among_closures(grammar, self.rules))?
    }

    /// The searches for a loop among the open components of an attempt.
    fn chains(&self, grammar: &mut Grammar, attempt: &Attempt) -> Vec<Chains> {
        let origin = |own: usize| {
            Some(self.obligations[own].rule).filter(|&rule| !self.rules[rule].is_conditional())
        };
        let chains = |direction| {
            within(grammar, SECOND / 4, |grammar| {
                Ok(Chains::new(grammar, &attempt.checker, origin, direction))
            })
        };
        [Direction::Forward, Direction::Backward].into_iter().filter_map(chains).collect()
    }

    /// The shortest of a proof and some others that take little work: with and without rule removal,
    /// and with the first or the best step for each component.
    fn shortened(&self, grammar: &mut Grammar, proof: Proof) -> Proof {
        if let [removal] = &proof.steps().removals[..]
            && let Some(single) =
                self.by_one_order(grammar, SHORTENING, |_| Ok(as_typed(removal.order.clone())))
        {
            return single;
        }
        let has_removals = !proof.steps().removals.is_empty() && !proof.steps().is_reversed;
        let ways = [(false, false), (false, true), (true, true)];
        let ways = ways
            .into_iter()
            .filter(|&(removes_rules, is_sparing)| has_removals || is_sparing && !removes_rules);
        let others = ways.filter_map(|(removes_rules, is_sparing)| {
            let mut checker = self.start.clone()?;
            within(grammar, SHORTENING, |grammar| {
                if removes_rules {
                    remove_rules(grammar, &mut checker)?;
                }
                let mut attempt = Attempt::new(grammar, checker)?;
                if is_sparing {
                    attempt.go_on_sparingly(grammar)?
                } else {
                    attempt.go_on(grammar, Effort::Quick)?
                }
                Ok(attempt.checker.finish())
            })?
        });
        others.fold(proof, |best, other| {
            if other.steps().length() < best.steps().length() { other } else { best }
        })
    }

    /// Tries all methods, the quick ones first, until the caller's allowance is used up. Without a
    /// finding, it gives the steps towards a proof that it has taken.
    pub fn run(&self, grammar: &mut Grammar) -> ControlFlow<Finding, Option<Steps>> {
        proved(self.by_simple_order(grammar, SECOND / 20))?;
        refuted(self.closures(grammar, SECOND / 100))?;
        proved(self.by_solver_order(grammar))?;
        match self.by_pairs(grammar) {
            Break(Finding::Proof(proof)) => Break(Finding::Proof(self.shortened(grammar, proof))),
            Break(found) => Break(found),
            Continue(steps) => {
                // Only these two get far with rules that are too large for the other methods.
                proved(self.by_simple_order(grammar, SECOND))?;
                refuted(self.closures(grammar, SECOND))?;
                Continue(steps)
            }
        }
    }

    fn by_pairs(&self, grammar: &mut Grammar) -> ControlFlow<Finding, Option<Steps>> {
        let Some(mut attempt) = self.start.clone().and_then(|start| start_attempt(grammar, start))
        else {
            return Continue(None);
        };
        proved(go_on(grammar, Some(&mut attempt), Effort::Quick, 3 * SECOND / 2))?;
        let mut chains = self.chains(grammar, &attempt);
        let mut find_loop = |grammar: &mut Grammar, work| {
            chains.iter_mut().find_map(|own| {
                within(grammar, work, |grammar| own.find_loop(grammar, self.rules))?
            })
        };
        refuted(find_loop(grammar, SECOND / 30))?;
        let reversed =
            within(grammar, SECOND / 4, |grammar| Checker::of_reversed(grammar, &self.sides));
        let mut reversed = reversed.and_then(|start| start_attempt(grammar, start));
        proved(go_on(grammar, reversed.as_mut(), Effort::Quick, SECOND / 2))?;
        let share = if reversed.is_some() { SECOND } else { 5 * SECOND / 2 };
        proved(go_on(grammar, Some(&mut attempt), Effort::Full, share))?;
        refuted(find_loop(grammar, SECOND / 4))?;
        proved(go_on(grammar, reversed.as_mut(), Effort::Full, share))?;
        Continue(Some(attempt.checker.steps().clone()))
    }
}
