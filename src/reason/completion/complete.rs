//! Completes a system of equations, with a given order or with one that it searches for.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use dashu_int::UBig;

use super::procedure::{Inference, Mode, Procedure, Progress};
use crate::reason::order::{self, Kind, Order};
use crate::rules::RuleSet;
use crate::stg::{Grammar, Images, SECOND, Stop, Symbol, Term, Ticks};

/// Of a run without a number of rounds, only the first events are kept.
const KEPT_EVENTS: usize = 200;
/// The work that each order gets at first. The most promising ones get more later.
const FIRST_TRY: Ticks = SECOND / 60;
/// The work for all orders together.
const ALL_TRIES: Ticks = 6 * SECOND;
/// The work that is booked for four events of a run that fails.
const FOUR_EVENTS: Ticks = 1 << 10;

#[derive(Clone, Copy)]
pub enum Ending {
    Completed,
    Unorientable([Term; 2]),
    /// The rounds, or the work, have run out.
    Unfinished,
}

pub struct Completion {
    pub order: Order,
    pub ending: Ending,
    pub rules: Vec<[Term; 2]>,
    pub rounds: u64,
    /// The first inferences, each with its round and its equation, and the number of all
    /// inferences.
    pub events: (Vec<(u64, Inference, [Term; 2])>, usize),
}

impl Completion {
    /// The sides of every rule and equation that it mentions.
    pub fn equations_mut(&mut self) -> impl Iterator<Item = &mut [Term; 2]> {
        let unorientable = match &mut self.ending {
            Ending::Unorientable(sides) => Some(sides),
            _ => None,
        };
        let events = self.events.0.iter_mut().map(|(_, _, sides)| sides);
        self.rules.iter_mut().chain(events).chain(unorientable)
    }
}

/// Takes up to so many rounds. A round ends when overlapping a rule has deduced something new.
fn run(procedure: &mut Procedure, rounds: u64) -> Result<Ending, Stop> {
    while procedure.log.round < rounds {
        procedure.log.round += 1;
        loop {
            match procedure.advance()? {
                Progress::NewEquations => break,
                Progress::Finished => {
                    let postponed = procedure.postponed.first();
                    return Ok(postponed
                        .map_or(Ending::Completed, |&(_, sides)| Ending::Unorientable(sides)));
                }
                Progress::NewRule | Progress::NothingNew => {}
            }
        }
    }
    Ok(Ending::Unfinished)
}

fn size(grammar: &mut Grammar, [left, right]: [Term; 2]) -> UBig {
    grammar.size(left) + grammar.size(right)
}

/// One completion with one order and so much work, in a grammar of its own.
fn attempt(
    source: &mut Grammar,
    equations: &RuleSet,
    order: &Order,
    rounds: Option<u64>,
    work: Ticks,
) -> Completion {
    let (grammar, equations) = equations.workspace(source, &mut Images::default());
    let axioms: Vec<_> = equations.iter().map(|rule| [rule.left, rule.right]).collect();
    let mut procedure = Procedure::new(grammar, order.clone(), Mode::Standard, &axioms);
    procedure.log.capacity = rounds.map_or(KEPT_EVENTS, |_| usize::MAX);
    let ending = Grammar::lend_within(&mut procedure, Procedure::grammar, work, |procedure| {
        run(procedure, rounds.unwrap_or(u64::MAX))
    });
    let mut result = Completion {
        order: order.clone(),
        ending: ending.unwrap_or(Ending::Unfinished),
        rules: procedure.rules(),
        rounds: procedure.log.round,
        events: (std::mem::take(&mut procedure.log.kept), procedure.log.count),
    };
    let (grammar, mut copies) = (procedure.grammar(), Images::default());
    source.charge(grammar.ticks());
    for term in result.equations_mut().flatten() {
        term.0 = source.copy_from(grammar, term.0, &mut copies);
    }
    result
}

/// The orders to try. First come those in which the equations decrease as they are written, then
/// those with a weightless unary symbol on top, as an inverse needs, and then random ones.
pub fn candidates(
    grammar: &mut Grammar,
    pairs: &[[Term; 2]],
) -> impl Iterator<Item = Order> + use<> {
    let arities = order::symbols(grammar, pairs);
    let mut usual: Vec<Symbol> = arities.keys().copied().collect();
    usual.sort_by_key(|symbol| (arities[symbol] != 1, Reverse(arities[symbol])));
    let found = [order::find_lpo, order::find_kbo]
        .map(|find| grammar.within(SECOND / 10, |grammar| find(grammar, pairs)).ok().flatten());
    let plain = [Kind::Lpo, Kind::Kbo].map(|kind| Order {
        kind,
        precedence: usual.clone(),
        weights: BTreeMap::new(),
    });
    let weightless = usual.iter().filter(|&symbol| arities[symbol] == 1).take(4).map(|&top| {
        let precedence =
            [top].into_iter().chain(usual.iter().copied().filter(|&symbol| symbol != top));
        Order { kind: Kind::Kbo, precedence: precedence.collect(), weights: [(top, 0)].into() }
    });
    let first: Vec<_> = found.into_iter().flatten().chain(weightless).chain(plain).collect();
    let mut random = fastrand::Rng::with_seed(0);
    let drawn = [Kind::Lpo, Kind::Kbo].into_iter().cycle().map(move |kind| {
        let (mut precedence, mut weights) = (usual.clone(), BTreeMap::new());
        precedence.sort_by_cached_key(|_| random.u32(..));
        if kind == Kind::Kbo {
            weights.extend(
                usual
                    .iter()
                    .map(|&symbol| (symbol, [1, 1, 1, 2, 3, 8][usize::from(random.u8(..6))])),
            );
            weights
                .extend(precedence.first().filter(|&top| arities[top] == 1).map(|&top| (top, 0)));
        }
        Order { kind, precedence, weights }
    });
    first.into_iter().chain(drawn)
}

/// Completes with the given order, or else with the first that is found to succeed.
pub fn complete(
    grammar: &mut Grammar,
    equations: &RuleSet,
    order: Option<&Order>,
    rounds: Option<u64>,
) -> Completion {
    if let Some(order) = order {
        return attempt(
            grammar,
            equations,
            order,
            rounds,
            rounds.map_or(ALL_TRIES, |_| Ticks::MAX),
        );
    }
    let pairs: Vec<_> = equations.iter().map(|rule| [rule.left, rule.right]).collect();
    let mut fresh = candidates(grammar, &pairs).take(400);
    let (mut tried, mut open, mut first) = (Vec::new(), Vec::new(), None::<Completion>);
    let (mut work, mut left) = (FIRST_TRY, ALL_TRIES);
    // Each pass tries some new orders briefly. It also gives more work to those unfinished ones
    // whose rules have stayed smallest.
    for pass in 0.. {
        open.sort_by_key(|&(promise, _)| promise);
        let old = open
            .drain(..open.len().min((8usize >> (pass / 2)).max(1)))
            .map(|(_, order)| (order, work));
        let new = fresh.by_ref().filter(|order| {
            !tried.contains(order) && {
                tried.push(order.clone());
                true
            }
        });
        let turns: Vec<_> = old.chain(new.take(12).map(|order| (order, FIRST_TRY))).collect();
        if turns.is_empty() || left == 0 {
            break;
        }
        for (order, work) in turns {
            if left == 0 {
                break;
            }
            let start = grammar.ticks();
            let result = attempt(grammar, equations, &order, None, work.min(left));
            match result.ending {
                Ending::Completed if rounds.is_none() => return result,
                Ending::Completed => return complete(grammar, equations, Some(&order), rounds),
                Ending::Unorientable(_) => {
                    left = left.saturating_sub((result.events.1 as Ticks / 4 + 1) * FOUR_EVENTS)
                }
                Ending::Unfinished => {
                    // A run that had to be stopped has taken more than it was given.
                    left = left.saturating_sub(work.max((grammar.ticks() - start) / 2));
                    let largest = result
                        .rules
                        .iter()
                        .map(|&sides| u32::try_from(size(grammar, sides)).unwrap_or(u32::MAX))
                        .max();
                    open.push((largest, order));
                }
            }
            first.get_or_insert(result);
        }
        work = work.saturating_mul(3);
    }
    let first = first.expect("there is an order");
    if rounds.is_some() {
        attempt(grammar, equations, &first.order, rounds, ALL_TRIES)
    } else {
        first
    }
}
