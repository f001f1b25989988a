//! Confluence of unconditional rules: a criterion whose premises hold, or a peak that cannot be joined.

mod closed;
mod descendants;
mod labelling;
mod reducts;

use std::rc::Rc;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use self::closed::{is_development_closed, is_strongly_closed};
use self::descendants::Descendants;
use self::reducts::Reducts;
use crate::normalize::{Leaping, Normalizer};
use crate::reason::critical::{Apart, CriticalPair, overlaps};
use crate::reason::narrow::Narrower;
use crate::reason::order::Order;
use crate::reason::{SECOND, goes_on, termination, within};
use crate::rules::Rule;
use crate::rules::unify::{apply, even, is_linear};
use crate::stg::{Grammar, Marks, Term};

/// With more critical pairs than this, nothing is proved.
const MOST_PAIRS: usize = 20_000;
/// The fuel for one normal form.
const NORMALIZING: u64 = 1 << 20;
/// The reducts of a peak that are looked at, and those of them that are tried in pairs.
const REDUCTS: usize = 120;
const PAIRED: usize = 14;
/// The new states of an automaton that are exact, in turns.
const PRECISIONS: [usize; 2] = [0, 40];

pub enum Criterion {
    WeaklyOrthogonal,
    KnuthBendix(Order),
    StronglyClosed,
    DevelopmentClosed,
    /// The label of each rule that is not redundant, and then of each derived one.
    RuleLabelling(Vec<usize>),
}

/// Why two terms have no common reduct.
#[derive(Clone, Copy)]
pub enum Separation {
    NormalForms,
    FiniteGraphs,
    Automata,
}

pub enum Confluence {
    /// The criterion holds for so many pairs, of the rules without some whose sides the others join,
    /// or with some `derived` ones, each of which does what several steps do.
    Yes {
        criterion: Criterion,
        pairs: usize,
        redundant: Vec<usize>,
        derived: Vec<[Term; 2]>,
    },
    No {
        peak: Term,
        sides: [Term; 2],
        separation: Separation,
    },
    Unknown,
}

/// Finds out that terms cannot be joined.
struct Separator {
    reducts: Reducts,
    automata: FxHashMap<(Term, usize), Option<Rc<Descendants>>>,
}

impl Separator {
    fn new(grammar: &mut Grammar, rules: &[Rule]) -> Self {
        Self { reducts: Reducts::new(grammar, rules), automata: FxHashMap::default() }
    }

    /// Whether two terms are seen to be joinable, or else why they are not, if that is found.
    fn judge(
        &mut self,
        grammar: &mut Grammar,
        sides: [Term; 2],
        most: usize,
    ) -> Option<Result<(), Separation>> {
        let [(left, is_whole), (right, is_whole_too)] =
            sides.map(|side| self.reducts.far(grammar, side, most));
        if left.meets(grammar, &right.list) {
            return Some(Ok(()));
        } else if is_whole && is_whole_too {
            let are_normal = sides.iter().all(|&side| self.reducts.steps(grammar, side).is_empty());
            return Some(Err(if are_normal {
                Separation::NormalForms
            } else {
                Separation::FiniteGraphs
            }));
        }
        let are_apart = PRECISIONS.into_iter().any(|exact| {
            let [left, right] = sides.map(|side| {
                self.automata
                    .entry((side, exact))
                    .or_insert_with(|| {
                        Descendants::of(grammar, &self.reducts.rules, side, exact).map(Rc::new)
                    })
                    .clone()
            });
            left.zip(right).is_some_and(|(left, right)| left.is_disjoint(grammar, &right))
        });
        are_apart.then_some(Err(Separation::Automata))
    }

    /// Looks for two reducts of `peak` that cannot be joined; with `in_pairs`, not only normal ones.
    fn split(&mut self, grammar: &mut Grammar, peak: Term, in_pairs: bool) -> Option<Confluence> {
        let mut terms = self.reducts.far(grammar, peak, REDUCTS).0.list.split_off(1);
        let normal: Vec<_> = terms
            .iter()
            .copied()
            .filter(|&term| self.reducts.steps(grammar, term).is_empty())
            .collect();
        if let [left, right, ..] = normal[..] {
            return Some(Confluence::No {
                peak,
                sides: [left, right],
                separation: Separation::NormalForms,
            });
        }
        terms.truncate(if in_pairs { PAIRED } else { 0 });
        terms.extend(normal);
        (0..terms.len()).flat_map(|second| (0..second).map(move |first| [first, second])).find_map(
            |pair| {
                let sides = pair.map(|number| terms[number]);
                let separation =
                    goes_on(grammar, 1).then(|| self.judge(grammar, sides, 30))??.err()?;
                Some(Confluence::No { peak, sides, separation })
            },
        )
    }
}

fn normal_forms(
    grammar: &mut Grammar,
    normalizer: &mut Normalizer,
    sides: [Term; 2],
    fuel: u64,
) -> Option<[Term; 2]> {
    let mut normal = |side: usize| {
        goes_on(grammar, 20)
            .then(|| normalizer.within(grammar, sides[side].0, fuel))?
            .map(|normal| Term(normal.0))
    };
    Some([normal(0)?, normal(1)?])
}

/// Whether each pair is joinable, where that is found. With conditions, only joins without them are.
pub fn joinable(
    grammar: &mut Grammar,
    rules: &[Rule],
    pairs: &[CriticalPair],
) -> Vec<Option<bool>> {
    let plain: Vec<_> = rules.iter().filter(|rule| rule.conditions.is_empty()).cloned().collect();
    let judge = |pair: &CriticalPair| {
        within(grammar, SECOND / 20, |grammar| {
            if grammar.equal(pair.sides[0], pair.sides[1]) {
                return Some(true);
            }
            let mut normalizer = Normalizer::new(grammar, &Rc::new(plain.clone()), Leaping::On);
            let normal = normal_forms(grammar, &mut normalizer, pair.sides, NORMALIZING / 8);
            if normal.is_some_and(|[left, right]| grammar.equal(left, right)) {
                return Some(true);
            }
            let mut separator = Separator::new(grammar, &plain);
            let is_joinable = [8, 1000]
                .into_iter()
                .find_map(|most| separator.judge(grammar, pair.sides, most))?
                .is_ok();
            (is_joinable || plain.len() == rules.len()).then_some(is_joinable)
        })
    };
    pairs.iter().map(judge).collect()
}

/// The critical pairs whose sides differ, and the number of all, if all could be listed.
fn critical_pairs(grammar: &mut Grammar, rules: &[Rule]) -> (Vec<CriticalPair>, Option<usize>) {
    let list = |grammar: &mut Grammar, limit| {
        let (all, mut pairs) = overlaps(grammar, rules, limit);
        let count = usize::try_from(all.iter().map(|found| &found.1.count).sum::<UBig>()).ok();
        pairs.retain(|pair| !grammar.equal(pair.sides[0], pair.sides[1]));
        (pairs, count.filter(|&count| count <= MOST_PAIRS))
    };
    let listed = within(grammar, SECOND, |grammar| {
        Some(match list(grammar, REDUCTS) {
            (_, Some(count)) if count > REDUCTS => list(grammar, count),
            few => few,
        })
    });
    listed.unwrap_or_default()
}

/// Decides by one of the criteria, given all critical pairs whose sides differ.
fn decide(
    grammar: &mut Grammar,
    rules: &[Rule],
    pairs: &[CriticalPair],
    likely: Option<&Order>,
    polls: i64,
) -> Option<Result<Criterion, Confluence>> {
    let is_left_linear = rules.iter().all(|rule| is_linear(grammar, rule.left));
    let is_linear = is_left_linear && rules.iter().all(|rule| is_linear(grammar, rule.right));
    if is_left_linear && pairs.is_empty() {
        return Some(Ok(Criterion::WeaklyOrthogonal));
    }
    let by_termination =
        termination::prove(grammar, rules, likely, polls).and_then(|(order, _)| {
            within(grammar, SECOND, |grammar| {
                let mut normalizer =
                    Normalizer::new(grammar, &Rc::new(rules.to_vec()), Leaping::On);
                for pair in pairs {
                    let sides = normal_forms(grammar, &mut normalizer, pair.sides, NORMALIZING)?;
                    if !grammar.equal(sides[0], sides[1]) {
                        return Some(Err(Confluence::No {
                            peak: pair.peak,
                            sides,
                            separation: Separation::NormalForms,
                        }));
                    }
                }
                Some(Ok(Criterion::KnuthBendix(order)))
            })
        });
    by_termination.or_else(|| {
        within(grammar, polls, |grammar| {
            let reducts = &mut Reducts::new(grammar, rules);
            if is_linear && pairs.iter().all(|pair| is_strongly_closed(grammar, reducts, pair)) {
                Some(Ok(Criterion::StronglyClosed))
            } else if is_left_linear
                && pairs.iter().all(|pair| is_development_closed(grammar, reducts, pair))
            {
                Some(Ok(Criterion::DevelopmentClosed))
            } else {
                is_linear
                    .then(|| labelling::labels(grammar, reducts, pairs))?
                    .map(|labels| Ok(Criterion::RuleLabelling(labels)))
            }
        })
    })
}

/// Rules that can go one after the other, because those that are left join their sides.
fn redundant(grammar: &mut Grammar, rules: &[Rule]) -> Vec<usize> {
    let (mut order, mut gone): (Vec<_>, Vec<usize>) =
        ((0..rules.len()).rev().collect(), Vec::new());
    order.sort_by_cached_key(|&rule| std::cmp::Reverse(grammar.size(rules[rule].left)));
    for rule in order {
        let rest = without(rules, &[&gone[..], &[rule]].concat());
        if !goes_on(grammar, 20 * rest.len()) {
            break;
        }
        let mut reducts = Reducts::new(grammar, &rest);
        let [left, right] =
            [rules[rule].left, rules[rule].right].map(|side| reducts.far(grammar, side, REDUCTS).0);
        gone.extend(left.meets(grammar, &right.list).then_some(rule));
    }
    gone.sort_unstable();
    gone
}

/// A rule for each critical pair of which one side rewrites to the other, but not in one step.
fn shortcuts(grammar: &mut Grammar, rules: &[Rule], pairs: &[CriticalPair]) -> Vec<Rule> {
    let (mut reducts, mut found) = (Reducts::new(grammar, rules), Vec::new());
    for [from, to] in pairs
        .iter()
        .take(REDUCTS)
        .flat_map(|CriticalPair { sides: [s, t], .. }| [[*s, *t], [*t, *s]])
    {
        let is_near = reducts.near(grammar, from).into_iter().any(|term| grammar.equal(term, to));
        if !is_near && reducts.far(grammar, from, REDUCTS).0.holds(grammar, to) {
            let sides = even(grammar, [from, to]);
            found.extend((!found.contains(&sides)).then_some(sides));
        }
    }
    found.into_iter().map(|[left, right]| Rule::new(left, right)).collect()
}

fn without(rules: &[Rule], gone: &[usize]) -> Vec<Rule> {
    (0..rules.len()).filter(|rule| !gone.contains(rule)).map(|rule| rules[rule].clone()).collect()
}

/// Tries the peaks, and then the starts of ever longer chains.
fn refute(
    grammar: &mut Grammar,
    rules: &[Rule],
    pairs: &[CriticalPair],
    is_thorough: bool,
) -> Option<Confluence> {
    let mut separator = Separator::new(grammar, rules);
    for pair in pairs {
        goes_on(grammar, 1).then_some(())?;
        if let Some(Err(separation)) = separator.judge(grammar, pair.sides, REDUCTS) {
            return Some(Confluence::No { peak: pair.peak, sides: pair.sides, separation });
        }
    }
    let (apart, mut peaks) =
        (Apart::all(grammar, rules), Vec::from_iter(pairs.iter().map(|pair| pair.peak)));
    // A step inside a repeated variable can undo a redex, so that is a peak too.
    for left in apart.iter().map(|rule| rule.outer[0]) {
        for (variable, _) in
            grammar.occurrences(left, Marks::VARIABLE).into_iter().filter(|count| count.1 > 1)
        {
            peaks.extend(
                apart
                    .iter()
                    .take(REDUCTS)
                    .map(|rule| apply(grammar, left, &[(variable, rule.inner[0])])),
            );
        }
    }
    let found = peaks.into_iter().find_map(|peak| separator.split(grammar, peak, is_thorough));
    let mut chains = Narrower::new(apart);
    found.or_else(|| {
        loop {
            let start = chains.next(grammar)?.sides[0];
            let found = separator.split(grammar, start, is_thorough);
            if found.is_some() {
                break found;
            }
        }
    })
}

pub fn confluence(grammar: &mut Grammar, rules: &[Rule], likely: Option<&Order>) -> Confluence {
    let (pairs, count) = critical_pairs(grammar, rules);
    match count.and_then(|count| Some((decide(grammar, rules, &pairs, likely, SECOND / 2)?, count)))
    {
        Some((Ok(criterion), pairs)) => {
            return Confluence::Yes {
                criterion,
                pairs,
                redundant: Vec::new(),
                derived: Vec::new(),
            };
        }
        Some((Err(refuted), _)) => return refuted,
        None => {}
    }
    let with_others = |grammar: &mut Grammar, adds: bool| {
        let (redundant, derived) = within(grammar, SECOND / 4, |grammar| {
            Some(if adds {
                (Vec::new(), shortcuts(grammar, rules, &pairs))
            } else {
                (redundant(grammar, rules), Vec::new())
            })
        })?;
        (redundant.len() + derived.len() > 0).then_some(())?;
        let others = [&without(rules, &redundant)[..], &derived].concat();
        let (pairs, count) = critical_pairs(grammar, &others);
        let (count, criterion) =
            (count?, decide(grammar, &others, &pairs, likely, SECOND / 4)?.ok()?);
        let derived = derived.iter().map(|rule| [rule.left, rule.right]).collect();
        Some(Confluence::Yes { criterion, pairs: count, redundant, derived })
    };
    within(grammar, SECOND, |grammar| refute(grammar, rules, &pairs, false))
        .or_else(|| with_others(grammar, false).or_else(|| with_others(grammar, true)))
        .or_else(|| within(grammar, SECOND, |grammar| refute(grammar, rules, &pairs, true)))
        .unwrap_or(Confluence::Unknown)
}
