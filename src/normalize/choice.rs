//! The one place that chooses how a term is normalized.

use std::rc::Rc;

use super::lemmas::Normalizer;
use super::options::{Leaping, Method, Normalized, Options, Stopped};
use super::outermost::outermost;
use crate::rules::RuleSet;
use crate::stg::{Grammar, Marks, Stop, Term, Ticks};
use crate::submatch::Strategy;

/// A compressed term of a greater height than this is not worth single outermost steps if there is
/// another way. Nor is any term once they have taken this much work.
const DEEP: u32 = 1000;
const LONG: Ticks = 1 << 21;

/// The normal form that a strategy leads to.
///
/// | strategy | rules | method |
/// |---|---|---|
/// | innermost | any | the machine, with lemmas and counting |
/// | outermost | uniform for the term | as for innermost, if the term is deep or the run is long |
/// | outermost | any other | single outermost steps |
///
/// With leaping off, each strategy takes its own single steps. Innermost steps at different positions
/// commute, so leftmost and rightmost innermost have the same result.
pub fn normalize(
    grammar: &mut Grammar,
    rules: &Rc<RuleSet>,
    term: Term,
    strategy: Strategy,
    options: Options,
) -> Result<Normalized, Stopped> {
    let innermost =
        |grammar: &mut Grammar| Normalizer::new(grammar, rules, options).normalize(grammar, term);
    if !strategy.outermost {
        return innermost(grammar);
    }
    let is_deep =
        grammar.marks(term).meets(Marks::COMPRESSED) && grammar.measure(term).height > DEEP;
    let patience = if is_deep { 0 } else { LONG };
    let is_uniform = |grammar: &mut Grammar| {
        options.leaping != Leaping::Off && rules.is_uniform_for(grammar, term)
    };
    match outermost(grammar, rules, term, (strategy, options), patience, is_uniform) {
        Err(Stopped { stop: Stop::Spent, .. }) => {}
        result => return result,
    }
    match innermost(grammar) {
        // The message is to name the loop that outermost steps run into.
        Err(Stopped { stop: Stop::Loop(_), .. }) => {
            outermost(grammar, rules, term, (strategy, options), Ticks::MAX, |_| false)
        }
        result => {
            result.map(|normal| Normalized { method: Method::InnermostForOutermost, ..normal })
        }
    }
}
