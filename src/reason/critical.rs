//! Critical pairs: the two reducts of the most general term in which two left sides overlap.

use dashu_int::UBig;

use crate::rules::unify::{apply, unify, with_even_variables};
use crate::rules::{Overlaps, RenamedApart, RuleSet};
use crate::stg::{Grammar, Term};

/// A peak and its two reducts: first that by the inner rule, at the node `index`, and then that by
/// the outer rule, at the root.
#[derive(Clone)]
pub struct CriticalPair {
    pub outer: usize,
    pub inner: usize,
    pub index: UBig,
    pub peak: Term,
    pub sides: [Term; 2],
}

/// Unifies a rule's left side with the part of `terms[0]` at `index`, and rewrites there. Returns
/// the reduct, and the instances of both `terms`.
pub fn narrow(
    grammar: &mut Grammar,
    terms: [Term; 2],
    index: &UBig,
    [left, right]: [Term; 2],
) -> Option<[Term; 3]> {
    let place = grammar.locate(terms[0], index);
    let part = grammar.subterm_at(&place.site);
    let unifier = unify(grammar, [left, part]).ok()?;
    let reduct = grammar.replace_at(&place, right);
    Some([reduct, terms[0], terms[1]].map(|term| apply(grammar, term, &unifier)))
}

/// The overlaps of two rules, and the critical pairs of the first `limit`.
pub fn pairs_of(
    grammar: &mut Grammar,
    rules: &[RenamedApart],
    [outer, inner]: [usize; 2],
    limit: usize,
) -> (Overlaps, Vec<CriticalPair>) {
    let (above, below) = (rules[outer].outer, rules[inner].inner);
    let found = Overlaps::of(grammar, rules, [outer, inner], limit);
    let pairs = found.first.iter().filter_map(|index| {
        let [left, peak, right] = narrow(grammar, above, index, below)?;
        let [peak, left, right] = with_even_variables(grammar, [peak, left, right]);
        Some(CriticalPair { outer, inner, index: index.clone(), peak, sides: [left, right] })
    });
    let pairs = pairs.collect();
    (found, pairs)
}

/// The overlaps of each outer and inner rule that have any, and the first `limit` critical pairs.
pub fn overlaps(
    grammar: &mut Grammar,
    rules: &RuleSet,
    limit: usize,
) -> (Vec<([usize; 2], Overlaps)>, Vec<CriticalPair>) {
    let (apart, mut all, mut pairs) = (RenamedApart::all(grammar, rules), Vec::new(), Vec::new());
    for outer in 0..rules.len() {
        for inner in rules.may_overlap(grammar, outer) {
            let (found, more) = pairs_of(grammar, &apart, [outer, inner], limit - pairs.len());
            pairs.extend(more);
            if !found.count.is_zero() {
                all.push(([outer, inner], found));
            }
        }
    }
    (all, pairs)
}
