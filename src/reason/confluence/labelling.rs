//! Decreasing diagrams, where each step bears the label of its rule.
//!
//! A peak with labels `α` and `β` is decreasing if the side that `α` leads to goes on with steps
//! below `α`, at most one step of at most `β`, and steps below `α` or `β`; and the other likewise.

use rustc_hash::FxHashMap;

use super::reducts::Reducts;
use crate::reason::critical::CriticalPair;
use crate::stg::{Fingerprint, Grammar, Stop, Term};

/// The number of derivations from one side of a pair that are looked at.
const DERIVATIONS: usize = 400;
/// The most steps in one of them.
const LONGEST: usize = 6;
/// The search changes one label at a time, and gives up after this many changes.
const CHANGES: usize = 3000;

/// The rules of some derivations, by the term that they reach.
type Derivations = FxHashMap<Fingerprint, Vec<Vec<usize>>>;

fn derivations(
    grammar: &mut Grammar,
    reducts: &mut Reducts,
    start: Term,
) -> Result<Derivations, Stop> {
    let (mut all, mut queue, mut next) = (Derivations::default(), vec![(start, Vec::new())], 0);
    while let Some((term, rules)) = queue.get(next).cloned().filter(|_| next < DERIVATIONS) {
        next += 1;
        let known = all.entry(grammar.fingerprint(term)).or_default();
        // A derivation is of no use if one with only some of its steps ends here too.
        let is_within = |shorter: &Vec<usize>| {
            let mut steps = rules.iter();
            shorter.iter().all(|rule| steps.any(|step| step == rule))
        };
        if !known.iter().any(is_within) {
            if rules.len() < LONGEST {
                queue.extend(
                    reducts
                        .steps(grammar, term)?
                        .iter()
                        .map(|&(rule, reduct)| (reduct, [&rules[..], &[rule]].concat())),
                );
            }
            known.push(rules);
        }
    }
    Ok(all)
}

/// Whether steps by these rules are decreasing after a step with the label `own`, in a peak whose
/// other step has the label `other`.
fn decreases(labels: &[usize], rules: &[usize], own: usize, other: usize) -> bool {
    let mut steps =
        rules.iter().map(|&rule| labels[rule]).skip_while(|&label| label < own).peekable();
    steps.next_if(|&label| label <= other);
    steps.all(|label| label < own.max(other))
}

/// A label for each rule, with which every critical peak is decreasing.
pub fn labels(
    grammar: &mut Grammar,
    reducts: &mut Reducts,
    pairs: &[CriticalPair],
) -> Result<Option<Vec<usize>>, Stop> {
    let mut valleys = Vec::new();
    for pair in pairs {
        let left = derivations(grammar, reducts, pair.sides[0])?;
        let mut right = derivations(grammar, reducts, pair.sides[1])?;
        let joins: Vec<_> = left
            .into_iter()
            .filter_map(|(term, left)| Some([left, right.remove(&term)?]))
            .collect();
        if joins.is_empty() {
            return Ok(None);
        }
        grammar.spend(DERIVATIONS)?;
        valleys.push(joins);
    }
    let work = valleys.iter().map(Vec::len).sum::<usize>() / 4;
    let faults = |labels: &[usize]| {
        let is_fault = |(pair, joins): &(&CriticalPair, &Vec<[Vec<Vec<usize>>; 2]>)| {
            let peak = [labels[pair.inner], labels[pair.outer]];
            !joins.iter().any(|join| {
                (0..2).all(|side| {
                    join[side]
                        .iter()
                        .any(|rules| decreases(labels, rules, peak[side], peak[1 - side]))
                })
            })
        };
        pairs.iter().zip(&valleys).filter(is_fault).count()
    };
    let (mut labels, mut random) = (vec![0; reducts.rules.len()], fastrand::Rng::with_seed(0));
    let mut fewest = faults(&labels);
    for _ in 0..CHANGES {
        if fewest == 0 {
            break;
        }
        grammar.spend(work)?;
        let mut changed = labels.clone();
        changed[random.u32(..labels.len() as u32) as usize] = random.u32(..5) as usize;
        let count = faults(&changed);
        if count <= fewest || random.u8(..16) == 0 {
            (labels, fewest) = (changed, count);
        }
    }
    Ok((fewest == 0).then_some(labels))
}
