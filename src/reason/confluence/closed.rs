//! Ways in which a critical pair can be closed. Its first side comes from the inner step.

use super::reducts::Reducts;
use crate::reason::critical::CriticalPair;
use crate::stg::Grammar;

/// The reducts that are looked at where any number of steps is allowed.
const REACH: usize = 300;

/// Each side reaches, in any number of steps, what the other reaches in at most one.
pub fn is_strongly_closed(
    grammar: &mut Grammar,
    reducts: &mut Reducts,
    pair: &CriticalPair,
) -> bool {
    [0, 1].into_iter().all(|side| {
        let near = reducts.near(grammar, pair.sides[side]);
        [8, REACH]
            .into_iter()
            .any(|most| reducts.far(grammar, pair.sides[1 - side], most).0.meets(grammar, &near))
    })
}

/// A multistep leads from the first side to the second; or, for an overlap at the root, to a
/// reduct of the second.
pub fn is_development_closed(
    grammar: &mut Grammar,
    reducts: &mut Reducts,
    pair: &CriticalPair,
) -> bool {
    let developed = reducts.multisteps(grammar, pair.sides[0]);
    let reaches: &[_] = if pair.index.is_zero() { &[8, REACH] } else { &[1] };
    reaches
        .iter()
        .any(|&most| reducts.far(grammar, pair.sides[1], most).0.meets(grammar, &developed))
}
