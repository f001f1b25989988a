//! What lemmas need to know of the rules: which arguments a recursion consumes, and how deep a left
//! side looks.

use std::rc::Rc;

use crate::rules::RuleSet;
use crate::stg::{Grammar, Symbol};

/// Left sides that are deeper than this do not count for the lookahead.
const MOST_LOOKAHEAD: u32 = 64;

/// How many letters below its root a left side looks.
pub(super) fn lookahead(grammar: &mut Grammar, rules: &RuleSet) -> usize {
    let heights = rules.iter().map(|rule| grammar.measure(rule.left).height);
    heights.filter(|&height| height <= MOST_LOOKAHEAD).fold(1, u32::max) as usize
}

/// The arguments down which a function may recurse.
#[derive(Clone, Default)]
pub(super) struct Recursion {
    /// Those that its left sides take apart, or all if they take none apart. A function that cannot
    /// call itself has none.
    pub places: Rc<[usize]>,
    pub takes_apart: bool,
}

pub(super) fn recursion(grammar: &mut Grammar, rules: &RuleSet, symbol: Symbol) -> Recursion {
    if !rules.is_recursive(grammar, symbol) {
        return Recursion::default();
    }
    let roots: Vec<_> =
        rules.rules_of(symbol).iter().map(|&rule| grammar.expose(rules[rule].left)).collect();
    let places = 0..grammar.arguments(roots[0]).len();
    let is_taken_apart = |&place: &usize| {
        roots.iter().any(|&root| !grammar.arguments(grammar.arguments(root)[place]).is_empty())
    };
    let taken_apart: Rc<[_]> = places.clone().filter(is_taken_apart).collect();
    let takes_apart = !taken_apart.is_empty();
    Recursion { places: if takes_apart { taken_apart } else { places.collect() }, takes_apart }
}
