//! The one place that chooses how a term is normalized.

use std::rc::Rc;

use super::counting;
use super::lemmas::Normalizer;
use super::options::{Leaping, Method, Normalized, Options};
use super::outermost::outermost;
use crate::rules::RuleSet;
use crate::stg::{Grammar, Marks, Stop, Term, Ticks};
use crate::submatch::Strategy;

/// A compressed term of a greater height than this is worth more than one way to leap.
const DEEP: u32 = 1000;
/// The work that lemmas get on a deep term before counting has its turn.
const FIRST_TRY: Ticks = 400_000;

/// The normal form that a strategy leads to. The only stop that is returned is a loop.
///
/// | strategy | term | methods, in the order in which they are tried |
/// |---|---|---|
/// | innermost | deep | lemmas for a while; counting for a while; lemmas to the end |
/// | innermost | any other | lemmas to the end |
/// | outermost | deep, and the rules are uniform for it | as for innermost |
/// | outermost | any other | single outermost steps |
///
/// With leaping off, no term counts as deep, and the machine runs without lemmas. Innermost steps at
/// different positions commute, so leftmost and rightmost innermost have the same result.
pub fn normalize(
    grammar: &mut Grammar,
    rules: &Rc<RuleSet>,
    term: Term,
    strategy: Strategy,
    options: Options,
) -> Result<Normalized, Stop> {
    let is_deep = options.leaping != Leaping::Off
        && grammar.marks(term).meets(Marks::COMPRESSED)
        && grammar.measure(term).height > DEEP;
    let by_lemmas = |grammar: &mut Grammar, work| {
        Normalizer::new(grammar, rules, options).normalize(grammar, term, work)
    };
    let innermost = |grammar: &mut Grammar| {
        if !is_deep {
            return by_lemmas(grammar, Ticks::MAX);
        }
        match by_lemmas(grammar, FIRST_TRY) {
            Err(Stop::Spent) => {}
            result => return result,
        }
        counting::advance(grammar, rules, options.leaping, term, None, counting::USUAL_WORK)
            .or_else(|_| by_lemmas(grammar, Ticks::MAX))
    };
    if !strategy.outermost {
        return innermost(grammar);
    }
    if is_deep
        && rules.is_uniform_for(grammar, term)
        && let Ok(normal) = innermost(grammar)
    {
        return Ok(Normalized { method: Method::InnermostForOutermost, ..normal });
    }
    outermost(grammar, rules, term, strategy, options)
}
