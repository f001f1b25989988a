//! Confluence of unconditional rules: a criterion whose premises hold, or a peak that cannot be
//! joined.

mod closed;
mod descendants;
mod labelling;
mod reducts;
mod redundant;
mod refute;

use std::rc::Rc;

use dashu_int::UBig;

use self::closed::{are_development_closed, are_strongly_closed};
use self::reducts::Reducts;
pub use self::refute::{Counterexample, Separation};
use self::refute::{Joinability, REDUCTS, Separator, refute};
use crate::normalize::{Normalizer, Options};
use crate::reason::critical::{CriticalPair, overlaps};
use crate::reason::order::Order;
use crate::reason::termination::{self, Proof};
use crate::rules::{Rule, RuleSet};
use crate::stg::{Grammar, SECOND, Stop, Term, Ticks};

/// With more critical pairs than this, nothing is proved.
const MOST_PAIRS: usize = 20_000;
/// The work that one normal form may take.
const NORMALIZING: Ticks = 1 << 20;

/// A theorem that proves confluence. docs/reasoning.md states the premises of each.
pub enum Criterion {
    WeaklyOrthogonal,
    /// The rules terminate by this proof, and all critical pairs can be joined.
    KnuthBendix(Proof),
    StronglyClosed,
    DevelopmentClosed,
    /// The label of each rule that is not redundant, and then of each derived one.
    RuleLabelling(Vec<usize>),
}

pub enum Confluence {
    /// The criterion holds for a system that has so many critical pairs. That system is the given
    /// one without the `redundant` rules, whose sides the others join, and with the `derived` ones,
    /// each of which does what several steps do.
    Yes {
        criterion: Criterion,
        pairs: usize,
        redundant: Vec<usize>,
        derived: Vec<[Term; 2]>,
    },
    No(Counterexample),
    Unknown,
}

fn normal_forms(
    grammar: &mut Grammar,
    normalizer: &mut Normalizer,
    [left, right]: [Term; 2],
    work: Ticks,
) -> Result<[Term; 2], Stop> {
    let mut normal = |side: Term| {
        grammar.spend(20)?;
        normalizer.within(grammar, side.0, work).map(|(normal, _)| Term(normal))
    };
    Ok([normal(left)?, normal(right)?])
}

/// Whether each pair is joinable, where that is found out. Only unconditional rules are tried, so if
/// there are others, no pair is found to be unjoinable.
pub fn joinable(
    grammar: &mut Grammar,
    rules: &Rc<RuleSet>,
    pairs: &[CriticalPair],
) -> Vec<Option<bool>> {
    let plain = RuleSet::new(grammar, rules.iter().filter(|rule| !rule.is_conditional()).cloned());
    let decide = |grammar: &mut Grammar, sides: [Term; 2]| {
        if grammar.equal(sides[0], sides[1]) {
            return Ok(Some(true));
        }
        let mut normalizer = Normalizer::new(grammar, &plain, Options::default());
        let normal = normal_forms(grammar, &mut normalizer, sides, NORMALIZING / 8);
        if normal.is_ok_and(|[left, right]| grammar.equal(left, right)) {
            return Ok(Some(true));
        }
        let mut separator = Separator::new(grammar, &plain);
        for most in [8, 1000] {
            match separator.joinability(grammar, sides, most)? {
                Joinability::Joinable => return Ok(Some(true)),
                Joinability::Separated(_) if !rules.is_conditional() => return Ok(Some(false)),
                Joinability::Separated(_) => break,
                Joinability::Unknown => {}
            }
        }
        Ok(None)
    };
    let answer = |pair: &CriticalPair| {
        grammar.within(SECOND / 20, |grammar| decide(grammar, pair.sides)).ok().flatten()
    };
    pairs.iter().map(answer).collect()
}

/// The critical pairs of a system whose sides differ.
#[derive(Default)]
struct Pairs {
    listed: Vec<CriticalPair>,
    /// The number of all pairs, trivial ones included. There is none if not all could be listed.
    count: Option<usize>,
}

fn critical_pairs(grammar: &mut Grammar, rules: &Rc<RuleSet>) -> Pairs {
    let list = |grammar: &mut Grammar, limit| {
        let (all, mut listed) = overlaps(grammar, rules, limit);
        let count = usize::try_from(all.iter().map(|(_, found)| &found.count).sum::<UBig>()).ok();
        listed.retain(|pair| !grammar.equal(pair.sides[0], pair.sides[1]));
        Pairs { listed, count: count.filter(|&count| count <= MOST_PAIRS) }
    };
    let pairs = grammar.within(SECOND, |grammar| {
        Ok(match list(grammar, REDUCTS) {
            Pairs { count: Some(count), .. } if count > REDUCTS => list(grammar, count),
            few => few,
        })
    });
    pairs.unwrap_or_default()
}

/// Decides the confluence of terminating rules by the normal forms of their critical pairs, unless those
/// take too much work.
fn by_termination(
    grammar: &mut Grammar,
    rules: &Rc<RuleSet>,
    pairs: &Pairs,
    proof: Proof,
) -> Option<Confluence> {
    let count = pairs.count?;
    let decided = grammar.within(SECOND, |grammar| {
        let mut normalizer = Normalizer::new(grammar, rules, Options::default());
        for pair in &pairs.listed {
            let sides = normal_forms(grammar, &mut normalizer, pair.sides, NORMALIZING)?;
            if !grammar.equal(sides[0], sides[1]) {
                let separation = Separation::NormalForms;
                return Ok(Confluence::No(Counterexample { peak: pair.peak, sides, separation }));
            }
        }
        let (redundant, derived) = Default::default();
        Ok(Confluence::Yes {
            criterion: Criterion::KnuthBendix(proof),
            pairs: count,
            redundant,
            derived,
        })
    });
    decided.ok()
}

/// Tries each criterion, with about so much `work` for termination and as much for the others.
fn by_criteria(
    grammar: &mut Grammar,
    rules: &Rc<RuleSet>,
    all @ Pairs { listed: pairs, count }: &Pairs,
    likely: Option<&Order>,
    work: Ticks,
) -> Confluence {
    let &Some(count) = count else { return Confluence::Unknown };
    let yes = |criterion| Confluence::Yes {
        criterion,
        pairs: count,
        redundant: Vec::new(),
        derived: Vec::new(),
    };
    let is_left_linear = rules.is_left_linear(grammar);
    let is_linear = is_left_linear && rules.is_right_linear(grammar);
    if is_left_linear && pairs.is_empty() {
        return yes(Criterion::WeaklyOrthogonal);
    }
    if let Some(proof) = termination::by_simple_order(grammar, rules, likely, work)
        && let Some(decided) = by_termination(grammar, rules, all, proof)
    {
        return decided;
    }
    let criterion = grammar.within(work, |grammar| {
        let reducts = &mut Reducts::new(grammar, rules);
        Ok(if is_linear && are_strongly_closed(grammar, reducts, pairs)? {
            Some(Criterion::StronglyClosed)
        } else if is_left_linear && are_development_closed(grammar, reducts, pairs)? {
            Some(Criterion::DevelopmentClosed)
        } else if is_linear {
            labelling::labels(grammar, reducts, pairs)?.map(Criterion::RuleLabelling)
        } else {
            None
        })
    });
    criterion.ok().flatten().map_or(Confluence::Unknown, yes)
}

/// Tries to prove the confluence of the rules without the `redundant` and with the `derived` ones.
fn by_changed_rules(
    grammar: &mut Grammar,
    rules: &Rc<RuleSet>,
    redundant: Vec<usize>,
    derived: Vec<[Term; 2]>,
    likely: Option<&Order>,
) -> Option<Confluence> {
    if redundant.is_empty() && derived.is_empty() {
        return None;
    }
    let mut changed = redundant::without(rules, &redundant);
    changed.extend(derived.iter().map(|&[left, right]| Rule::new(left, right)));
    let changed = RuleSet::new(grammar, changed);
    let pairs = critical_pairs(grammar, &changed);
    match by_criteria(grammar, &changed, &pairs, likely, SECOND / 4) {
        Confluence::Yes { criterion, pairs, .. } => {
            Some(Confluence::Yes { criterion, pairs, redundant, derived })
        }
        _ => None,
    }
}

/// Decides confluence if it can, with the cheaper methods first. A proof of termination is first
/// looked for in the `likely` order.
pub fn confluence(
    grammar: &mut Grammar,
    rules: &Rc<RuleSet>,
    likely: Option<&Order>,
) -> Confluence {
    let pairs = critical_pairs(grammar, rules);
    let refuted = |grammar: &mut Grammar, is_thorough, work| {
        let found =
            grammar.within(work, |grammar| refute(grammar, rules, &pairs.listed, is_thorough));
        found.ok().flatten().map(Confluence::No)
    };
    // The criteria have tried only the quickest proofs of termination.
    let with_any_proof = |grammar: &mut Grammar| {
        let proof = pairs.count.and_then(|_| termination::by_any_method(grammar, rules, SECOND))?;
        by_termination(grammar, rules, &pairs, proof)
    };
    let with_fewer_rules = |grammar: &mut Grammar| {
        let found = grammar.within(SECOND / 4, |grammar| Ok(redundant::removable(grammar, rules)));
        by_changed_rules(grammar, rules, found.ok()?, Vec::new(), likely)
    };
    let with_more_rules = |grammar: &mut Grammar| {
        let found = grammar
            .within(SECOND / 4, |grammar| Ok(redundant::derivable(grammar, rules, &pairs.listed)));
        by_changed_rules(grammar, rules, Vec::new(), found.ok()?, likely)
    };
    match by_criteria(grammar, rules, &pairs, likely, SECOND / 2) {
        Confluence::Unknown => refuted(grammar, false, SECOND / 50)
            .or_else(|| with_any_proof(grammar))
            .or_else(|| refuted(grammar, false, SECOND))
            .or_else(|| with_fewer_rules(grammar))
            .or_else(|| with_more_rules(grammar))
            .or_else(|| refuted(grammar, true, SECOND))
            .unwrap_or(Confluence::Unknown),
        decided => decided,
    }
}
