//! The search for an order in which given pairs decrease.
//!
//! A comparison that fails lists the pairs `f > g` that it was denied. One of them must hold in any
//! precedence that does better, so the list is a clause, and the next precedence meets all clauses.
//! For `f(g(x)) > h(x)` with `h` on top, the clause is `f > h` or `g > h`.

use std::collections::BTreeMap;

use dashu_int::IBig;
use rustc_hash::FxHashMap;

use super::{Kind, Order, symbol_counts, symbols};
use crate::stg::{Grammar, Stop, Symbol, Term};

/// The most changes of weights that are tried for each choice of a weightless symbol.
const CHANGES: usize = 150;

/// Pairs `f > g`, of which at least one must hold.
type Clause = Vec<[Symbol; 2]>;

/// A partial precedence: for each symbol, those that it stands directly above.
#[derive(Default)]
struct Edges(FxHashMap<Symbol, Vec<Symbol>>);

impl Edges {
    /// Adds what `symbol` reaches to `order`, smallest first.
    fn below(&self, symbol: Symbol, order: &mut Vec<Symbol>) {
        if !order.contains(&symbol) {
            crate::stg::grow_stack(|| {
                self.0
                    .get(&symbol)
                    .into_iter()
                    .flatten()
                    .for_each(|&lower| self.below(lower, order))
            });
            order.push(symbol);
        }
    }

    fn reaches(&self, [f, g]: [Symbol; 2]) -> bool {
        let mut order = Vec::new();
        self.below(f, &mut order);
        order.contains(&g)
    }

    /// Tries to add an edge of each clause without making a cycle, by backtracking.
    fn satisfy(&mut self, grammar: &mut Grammar, clauses: &[Clause]) -> Result<bool, Stop> {
        let Some((clause, rest)) = clauses.split_first() else { return Ok(true) };
        crate::stg::grow_stack(|| {
            if clause.iter().any(|&pair| self.reaches(pair)) {
                return self.satisfy(grammar, rest);
            }
            for &[f, g] in clause {
                grammar.spend(4 + self.0.len())?;
                if !self.reaches([g, f]) {
                    self.0.entry(f).or_default().push(g);
                    if self.satisfy(grammar, rest)? {
                        return Ok(true);
                    }
                    self.0.entry(f).or_default().pop();
                }
            }
            Ok(false)
        })
    }
}

/// Changes the precedence until all pairs decrease. If no precedence does that, the result is the
/// number of the last pair that did not decrease.
fn find_precedence(
    grammar: &mut Grammar,
    order: &mut Order,
    pairs: &[[Term; 2]],
    mut clauses: Vec<Clause>,
) -> Result<Option<usize>, Stop> {
    let mut culprit = 0;
    loop {
        clauses.sort_by_key(Vec::len);
        let (mut edges, mut rising) = (Edges::default(), Vec::new());
        if !edges.satisfy(grammar, &clauses)? {
            return Ok(Some(culprit));
        }
        grammar.spend(1)?;
        order.precedence.iter().rev().for_each(|&symbol| edges.below(symbol, &mut rising));
        order.precedence = rising.into_iter().rev().collect();
        let (known, mut comparer) = (clauses.len(), order.comparer());
        for (number, &pair) in pairs.iter().enumerate() {
            comparer.known.clear();
            let holds = comparer.is_greater(grammar, pair);
            let mut clause = std::mem::take(&mut comparer.denied);
            if !holds {
                clause.sort_unstable();
                clause.dedup();
                if clause.is_empty() {
                    return Ok(Some(number));
                }
                culprit = number;
                clauses.push(clause);
            }
        }
        if clauses.len() == known {
            return Ok(None);
        }
    }
}

/// Looks for a Knuth-Bendix order. It starts from weights of 1, and mends one pair at a time by
/// making a symbol heavier that occurs more often in its greater term.
pub fn find_kbo(grammar: &mut Grammar, pairs: &[[Term; 2]]) -> Result<Option<Order>, Stop> {
    let arities = symbols(grammar, pairs);
    let surplus = |&pair: &[Term; 2]| {
        let ([left, right], mut surplus) =
            (pair.map(|term| symbol_counts(grammar, term)), BTreeMap::<_, IBig>::new());
        left.into_iter().for_each(|(symbol, count)| *surplus.entry(symbol).or_default() += count);
        right.into_iter().for_each(|(symbol, count)| *surplus.entry(symbol).or_default() -= count);
        surplus
            .iter()
            .all(|(symbol, count)| !symbol.is_variable() || *count >= IBig::ZERO)
            .then_some(surplus)
    };
    let Some(surpluses) = pairs.iter().map(surplus).collect::<Option<Vec<_>>>() else {
        return Ok(None);
    };
    let unary = arities.iter().filter(|symbol| *symbol.1 == 1).map(|symbol| Some(*symbol.0));
    for (weightless, wide) in
        [None].into_iter().chain(unary).flat_map(|symbol| [(symbol, 1), (symbol, 0)])
    {
        let weights = arities.iter().filter(|symbol| *symbol.1 > 1).map(|symbol| (*symbol.0, wide));
        let weights = weights.chain(weightless.map(|symbol| (symbol, 0))).collect();
        let mut order =
            Order { kind: Kind::Kbo, precedence: arities.keys().copied().collect(), weights };
        let on_top: Vec<Clause> = weightless
            .iter()
            .flat_map(|&top| {
                arities
                    .keys()
                    .filter(move |&&other| other != top)
                    .map(move |&other| vec![[top, other]])
            })
            .collect();
        let mut random = fastrand::Rng::with_seed(0);
        for _ in 0..CHANGES {
            grammar.spend(4 * pairs.len())?;
            let margin = |order: &Order, pair: usize| {
                surpluses[pair]
                    .iter()
                    .map(|(&symbol, count)| count * order.weight(symbol))
                    .sum::<IBig>()
            };
            let pair = match (0..pairs.len()).find(|&pair| margin(&order, pair) < IBig::ZERO) {
                Some(pair) => pair,
                None => match find_precedence(grammar, &mut order, pairs, on_top.clone())? {
                    None => return Ok(Some(order)),
                    Some(pair) => pair,
                },
            };
            let gains = surpluses[pair].iter().filter(|&(&symbol, count)| {
                symbol.is_function() && Some(symbol) != weightless && *count > IBig::ZERO
            });
            let Some((&symbol, count)) = random.choice(gains.collect::<Vec<_>>()) else { break };
            let raised = (-margin(&order, pair) + count - 1u8) / count;
            let Ok(weight) = u64::try_from(raised.max(IBig::ONE) + order.weight(symbol)) else {
                break;
            };
            order.weights.insert(symbol, weight);
        }
    }
    Ok(None)
}

/// A lexicographic path order in which each pair decreases.
pub fn find_lpo(grammar: &mut Grammar, pairs: &[[Term; 2]]) -> Result<Option<Order>, Stop> {
    let precedence = symbols(grammar, pairs).into_keys().collect();
    let mut order = Order { kind: Kind::Lpo, precedence, weights: BTreeMap::new() };
    Ok(find_precedence(grammar, &mut order, pairs, Vec::new())?.is_none().then_some(order))
}
