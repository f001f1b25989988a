//! Rules between words terminate just if they do with each word read backward, as every derivation
//! can be read that way. One of the two often has far fewer dependency pairs.

use rustc_hash::FxHashMap;

use super::pairs::Sides;
use crate::stg::clash::leading_word;
use crate::stg::{Context, Grammar, Id};

/// The rule with both words reversed, if its sides are words above the same variable.
pub fn reversed(grammar: &mut Grammar, sides: Sides) -> Option<Sides> {
    let [(left, end), (right, other_end)] = sides.map(|side| leading_word(grammar, side));
    if !grammar.head(end).is_variable() || end != other_end {
        return None;
    }
    let mut mirrors = FxHashMap::from_iter([(Id::HOLE, Context::HOLE)]);
    for id in grammar.reachable(&[left.0, right.0]) {
        let mirror = match grammar.halves(Context(id)) {
            Some((upper, lower)) => grammar.compose(mirrors[&lower.0], mirrors[&upper.0]),
            None => Context(id),
        };
        mirrors.insert(id, mirror);
    }
    Some([left, right].map(|word| grammar.plug(mirrors[&word.0], end)))
}
