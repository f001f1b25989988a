//! Ways in which a critical pair can be closed. Its first side comes from the inner step.

use super::reducts::Reducts;
use crate::reason::critical::CriticalPair;
use crate::stg::{Grammar, Stop, Term};

/// The number of reducts that are looked at where a criterion allows any number of steps.
const REACH: usize = 300;

/// Whether one of the first reducts of `term` is among the `targets`. Each limit on their number is
/// tried in turn, so that an easy case is cheap.
fn reaches(
    grammar: &mut Grammar,
    reducts: &mut Reducts,
    term: Term,
    targets: &[Term],
    limits: &[usize],
) -> Result<bool, Stop> {
    for &most in limits {
        if reducts.far(grammar, term, most)?.meets(grammar, targets) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether in every pair, each side reaches in any number of steps what the other side reaches in
/// at most one.
pub fn are_strongly_closed(
    grammar: &mut Grammar,
    reducts: &mut Reducts,
    pairs: &[CriticalPair],
) -> Result<bool, Stop> {
    for [one, other] in
        pairs.iter().flat_map(|&CriticalPair { sides: [s, t], .. }| [[s, t], [t, s]])
    {
        let near = reducts.near(grammar, one)?;
        if !reaches(grammar, reducts, other, &near, &[8, REACH])? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether in every pair, a multistep leads from the first side to the second. For an overlap at the
/// root, it may lead to any reduct of the second.
pub fn are_development_closed(
    grammar: &mut Grammar,
    reducts: &mut Reducts,
    pairs: &[CriticalPair],
) -> Result<bool, Stop> {
    for pair in pairs {
        let developed = reducts.multisteps(grammar, pair.sides[0])?;
        let limits: &[_] = if pair.index.is_zero() { &[8, REACH] } else { &[1] };
        if !reaches(grammar, reducts, pair.sides[1], &developed, limits)? {
            return Ok(false);
        }
    }
    Ok(true)
}
