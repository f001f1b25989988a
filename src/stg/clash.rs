//! Where two different terms part, found without walking a spine.

use dashu_int::UBig;

use crate::stg::{Context, Grammar, Marks, Term};

/// The pairs of arguments in which two nodes of one symbol differ.
pub fn differing(grammar: &mut Grammar, a: Term, b: Term) -> Vec<[Term; 2]> {
    let mut pairs: Vec<_> =
        grammar.arguments(a).iter().zip(grammar.arguments(b)).map(|(&a, &b)| [a, b]).collect();
    pairs.retain(|&[a, b]| !grammar.equal(a, b));
    pairs
}

/// Whether two terms have the same symbol at the root, if both are nodes.
fn are_alike(grammar: &Grammar, [a, b]: [Term; 2]) -> Option<bool> {
    Some(grammar.as_node(a)?.0 == grammar.as_node(b)?.0)
}

/// The subterms at the first node in preorder whose symbols differ.
pub fn first_clash(grammar: &mut Grammar, mut pair: [Term; 2]) -> Option<[Term; 2]> {
    loop {
        grammar.tick();
        match are_alike(grammar, pair) {
            Some(false) => return Some(pair),
            Some(true) => pair = *differing(grammar, pair[0], pair[1]).first()?,
            None => {
                let index = grammar.first_difference(pair[0], pair[1], Marks::VARIABLE)?;
                return Some(pair.map(|term| {
                    let subterm = grammar.subterm(term, &index);
                    grammar.expose(subterm)
                }));
            }
        }
    }
}

/// The number of letters that two contexts share at their tops, or, unless `at_top`, above their
/// holes.
pub fn common_letters(grammar: &mut Grammar, contexts: [Context; 2], at_top: bool) -> UBig {
    let lengths = contexts.map(|context| grammar.length(context));
    let (mut low, mut high) = (UBig::ZERO, lengths[0].clone().min(lengths[1].clone()) + 1u8);
    let mut guesses = [&high - 1u8, UBig::ONE].into_iter();
    while &low + 1u8 < high {
        let count = guesses
            .find(|guess| low < *guess && *guess < high)
            .unwrap_or_else(|| (&low + &high) >> 1);
        let [i, j] =
            lengths.each_ref().map(|length| if at_top { UBig::ZERO } else { length - &count });
        if grammar.same_letters((contexts[0], &i), (contexts[1], &j), &count) {
            low = count
        } else {
            high = count
        }
    }
    low
}

/// Writes two different terms as `C(s)` and `C(t)`, with `C` as deep as it can be, and returns the
/// nodes `s` and `t`.
pub fn without_common_context(grammar: &mut Grammar, mut pair: [Term; 2]) -> Option<[Term; 2]> {
    loop {
        grammar.tick();
        match are_alike(grammar, pair) {
            Some(false) => return Some(pair),
            Some(true) => match differing(grammar, pair[0], pair[1])[..] {
                [] => return None,
                [only] => pair = only,
                _ => return Some(pair),
            },
            None => {
                let index = grammar.first_difference(pair[0], pair[1], Marks::NONE)?;
                let paths = pair.map(|term| grammar.context_to(term, &index));
                let depth = common_letters(grammar, paths, true);
                return Some([0, 1].map(|side| {
                    let below = grammar.subterm(pair[side], &index);
                    let rest = grammar.suffix(paths[side], &depth);
                    let rest = grammar.plug(rest, below);
                    grammar.expose(rest)
                }));
            }
        }
    }
}

/// The unary symbols at the top of a term, and the term below them.
pub fn leading_word(grammar: &mut Grammar, term: Term) -> (Context, Term) {
    let (mut pieces, mut rest) = (Vec::new(), term);
    loop {
        if let Some((context, below)) = grammar.plugged(rest) {
            let measure = grammar.measure(context);
            if measure.size == measure.length {
                pieces.push(context);
                rest = below;
            } else if let Some((upper, lower)) = grammar.halves(context) {
                let below = grammar.plug(lower, below);
                rest = grammar.plug(upper, below);
            } else {
                rest = grammar.node_of(context, below);
            }
        } else if let &[only] = grammar.arguments(rest) {
            pieces.push(grammar.letter_of(rest, 0));
            rest = only;
        } else {
            return (grammar.concatenate(pieces), rest);
        }
    }
}
