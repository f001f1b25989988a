//! Termination: a proof that the checker has accepted, or a loop that has been replayed.

mod affine;
mod check;
mod graph;
mod loops;
mod matrices;
mod obligation;
mod pairs;
mod reach;
mod reduction_pair;
mod search;
#[cfg(test)]
mod tests;
mod weighted;
mod words;

use std::ops::ControlFlow::{Break, Continue};

pub use self::affine::Affine;
use self::check::Checker;
pub use self::check::{Component, Proof, Steps};
pub use self::graph::DependencyGraph;
pub use self::loops::Loop;
pub use self::matrices::{Entry, Matrices, Semiring};
pub use self::obligation::{Obligation, obligations};
pub use self::reduction_pair::{Filtered, Images, Inequality, ReductionPair};
use self::search::{Finding, Search};
use crate::reason::order::{Explanation, Order};
use crate::rules::{Flaw, Rule};
use crate::stg::{Grammar, SECOND, Stop, Term, Ticks};

/// The work after which the answer is `unknown`.
const ALL_WORK: Ticks = 4 * SECOND;

pub enum Termination {
    Yes(Proof),
    No(Loop),
    /// The system has these sides as a rule although they have a flaw. Either flaw lets a reduct hold
    /// the redex again: `x -> f(x)` rewrites its own result, and `f(x) -> y` gives `f(x)`.
    Flawed([Term; 2], Flaw),
    /// Neither was found. If the search came to dependency pairs, this has the steps that it took.
    Unknown(Option<Steps>),
}

/// Why an order does not prove termination.
pub struct Failure {
    pub order: Order,
    /// The numbers of the obligations that do not decrease, and why the first does not.
    pub rules: Vec<usize>,
    pub explanation: Explanation,
}

/// The rules that do not decrease in an order, if there are any, and that can be found out.
pub fn failure(grammar: &mut Grammar, rules: &[Rule], order: &Order) -> Option<Failure> {
    let (all, mut comparer) = (obligations(rules), order.comparer());
    let found = grammar.within(SECOND / 2, |grammar| {
        let rules = Vec::from_iter(
            (0..all.len()).filter(|&own| !comparer.is_greater(grammar, all[own].sides)),
        );
        let explanation =
            comparer.explain(grammar, all[*rules.first().ok_or(Stop::Inapplicable)?].sides)?;
        Ok(Failure { order: order.clone(), rules, explanation })
    });
    found.ok()
}

/// The dependency graph of all rules, unless it is too large, or a right side has a new variable.
pub fn dependency_graph(grammar: &mut Grammar, rules: &[Rule]) -> Option<DependencyGraph> {
    let graph = grammar.within(2 * SECOND, |grammar| {
        let mut checker =
            Checker::new(grammar, &Vec::from_iter(obligations(rules).iter().map(|own| own.sides)))?;
        checker.take_pairs(grammar)?;
        Ok(checker.steps().graph.clone())
    });
    graph.ok().flatten()
}

/// A loop that takes little work to find.
pub fn short_loop(grammar: &mut Grammar, rules: &[Rule]) -> Option<Loop> {
    grammar.within(SECOND / 20, |grammar| loops::among_closures(grammar, rules)).ok().flatten()
}

/// A proof by the `likely` order, or by a path order or a Knuth-Bendix order that about so much
/// `work` finds.
pub(super) fn by_simple_order(
    grammar: &mut Grammar,
    rules: &[Rule],
    likely: Option<&Order>,
    work: Ticks,
) -> Option<Proof> {
    let search = Search::new(grammar, rules);
    likely
        .and_then(|order| search.by_order(grammar, order, work / 2))
        .or_else(|| search.by_simple_order(grammar, work / 2))
}

/// A proof by any method, which takes at most so much `work` to find.
pub(super) fn by_any_method(grammar: &mut Grammar, rules: &[Rule], work: Ticks) -> Option<Proof> {
    match grammar.within(work, |grammar| Ok(Search::new(grammar, rules).run(grammar))) {
        Ok(Break(Finding::Proof(proof))) => Some(proof),
        _ => None,
    }
}

/// Proves or refutes termination if it can with a fixed amount of work. The `likely` order is tried
/// first.
pub fn termination(grammar: &mut Grammar, rules: &[Rule], likely: Option<&Order>) -> Termination {
    let found = grammar.within(ALL_WORK, |grammar| {
        let search = Search::new(grammar, rules);
        let proof = likely.and_then(|order| search.by_order(grammar, order, 2 * SECOND));
        Ok(proof.map_or_else(|| search.run(grammar), |proof| Break(Finding::Proof(proof))))
    });
    match found.unwrap_or(Continue(None)) {
        Break(Finding::Proof(proof)) => Termination::Yes(proof),
        Break(Finding::Loop(found)) => Termination::No(found),
        Continue(steps) => Termination::Unknown(steps),
    }
}
