//! Termination: an order in which every rule decreases, or a loop.

use dashu_int::UBig;

use crate::reason::narrow::{Chain, Narrower};
use crate::reason::order::{self, Decrease, Kind, Order};
use crate::rules::unify::{apply, may_unify, unify};
use crate::rules::{Relation, RenamedApart, Rule, is_small, subterms};
use crate::stg::{Grammar, Position, SECOND, Stop, Term, Ticks};
use crate::submatch::{Index, Pattern, Strategy};

pub enum Termination {
    /// All rules decrease in this order, each for the reason given.
    Yes(Order, Vec<Decrease>),
    /// `term` rewrites, by these rules at these positions, to `end`, which holds an instance of it.
    No { term: Term, steps: Vec<(usize, Position)>, end: Term, instance: Position },
    /// Neither was found. If an order was given, this has the first rule that does not decrease in
    /// it.
    Unknown(Option<usize>),
}

/// The pairs that must decrease: from the left side to the right side, and to each term that a
/// condition normalizes.
fn obligations(rule: &Rule) -> impl Iterator<Item = [Term; 2]> {
    let asked = rule.conditions.iter().flat_map(|condition| {
        [condition.left]
            .into_iter()
            .chain((condition.relation != Relation::Matches).then_some(condition.right))
    });
    [rule.right].into_iter().chain(asked).map(|term| [rule.left, term])
}

/// Why each rule decreases, or the first that does not.
fn check(grammar: &mut Grammar, order: &Order, rules: &[Rule]) -> Result<Vec<Decrease>, usize> {
    let mut comparer = order.comparer();
    let reason = |(number, rule)| {
        let reasons: Option<Vec<_>> =
            obligations(rule).map(|pair| comparer.decrease(grammar, pair)).collect();
        reasons.map(|mut reasons| reasons.swap_remove(0)).ok_or(number)
    };
    rules.iter().enumerate().map(reason).collect()
}

/// Tries the `likely` order, and then searches for about so much `work`.
pub(super) fn prove(
    grammar: &mut Grammar,
    rules: &[Rule],
    likely: Option<&Order>,
    work: Ticks,
) -> Option<(Order, Vec<Decrease>)> {
    let pairs: Vec<_> = rules.iter().flat_map(obligations).collect();
    [None, Some(Kind::Lpo), Some(Kind::Kbo)].into_iter().find_map(|kind| {
        let attempt = grammar.within(work / 2, |grammar| {
            let order = match kind {
                None => likely.cloned(),
                Some(Kind::Kbo) => order::find_kbo(grammar, &pairs)?,
                Some(_) => order::find_lpo(grammar, &pairs)?,
            };
            Ok(order.and_then(|order| {
                check(grammar, &order, rules).ok().map(|reasons| (order, reasons))
            }))
        });
        attempt.ok().flatten()
    })
}

/// Whether an instance of a chain's first term occurs inside its last, perhaps after both are
/// instantiated. Returns the two terms, and the node at which it occurs.
fn looping(grammar: &mut Grammar, [start, end]: [Term; 2]) -> Option<([Term; 2], UBig)> {
    let pattern = Pattern::new(grammar, start);
    if !is_small(grammar, end) {
        return Some((
            [start, end],
            Index::of(grammar, pattern).first(grammar, end, Strategy::OUTERMOST)?,
        ));
    }
    subterms(grammar, end).into_iter().enumerate().find_map(|(index, part)| {
        if !may_unify(grammar, start, part, 4) {
            return None;
        }
        if pattern.bindings(grammar, part).is_some() {
            return Some(([start, end], index.into()));
        }
        let (unifier, position) =
            (unify(grammar, [start, part]).ok()?, grammar.position_of(end, &index.into()));
        let sides = [start, end].map(|term| apply(grammar, term, &unifier));
        Some((sides, grammar.index_of(sides[1], &position)?))
    })
}

/// The term that these steps lead to, if each applies.
pub(super) fn replay(
    grammar: &mut Grammar,
    rules: &[Rule],
    start: Term,
    steps: &[(usize, Position)],
) -> Option<Term> {
    steps.iter().try_fold(start, |term, (rule, position)| {
        let index = grammar.index_of(term, position)?;
        let place = grammar.locate(term, &index);
        let (redex, left) =
            (grammar.subterm_at(&place.site), Pattern::new(grammar, rules[*rule].left));
        let bindings = left.bindings(grammar, redex)?;
        let contractum = apply(grammar, rules[*rule].right, &left.substitution(&bindings));
        Some(grammar.replace_at(&place, contractum))
    })
}

fn find_loop(grammar: &mut Grammar, rules: &[Rule]) -> Result<Option<Termination>, Stop> {
    let numbers: Vec<_> =
        (0..rules.len()).filter(|&rule| rules[rule].conditions.is_empty()).collect();
    let mut chains = Narrower::new(
        numbers.iter().map(|&rule| RenamedApart::new(grammar, &rules[rule])).collect(),
    );
    while let Some(Chain { sides, mut steps }) = chains.next(grammar)? {
        steps.iter_mut().for_each(|step| step.0 = numbers[step.0]);
        if let Some(([term, end], index)) = looping(grammar, sides)
            && replay(grammar, rules, term, &steps)
                .is_some_and(|reached| grammar.equal(reached, end))
        {
            return Ok(Some(Termination::No {
                term,
                steps,
                end,
                instance: grammar.position_of(end, &index),
            }));
        }
    }
    Ok(None)
}

/// Proves or refutes termination if it can. The `order` is tried first, and if it `is_given`, no
/// other is.
pub fn termination(
    grammar: &mut Grammar,
    rules: &[Rule],
    order: Option<&Order>,
    is_given: bool,
) -> Termination {
    let proof = match order.filter(|_| is_given) {
        Some(order) => grammar
            .within(2 * SECOND, |grammar| {
                Ok(check(grammar, order, rules)
                    .map(|reasons| (order.clone(), reasons))
                    .map_err(Some))
            })
            .unwrap_or(Err(None)),
        None => prove(grammar, rules, order, 2 * SECOND).ok_or(None),
    };
    match proof {
        Ok((order, reasons)) => Termination::Yes(order, reasons),
        Err(rule) => grammar
            .within(2 * SECOND, |grammar| find_loop(grammar, rules))
            .ok()
            .flatten()
            .unwrap_or(Termination::Unknown(rule)),
    }
}
