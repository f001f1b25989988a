//! The search for a loop among the pairs of a component that no order has closed.
//!
//! A *chain* `s ->+ t` starts as one pair, and grows at one end by narrowing: with another pair at
//! the root, or with a rule inside. It is a loop once `t` is an instance of `s`. A rule is tried only
//! where it is *needed*, that is, on the way to the first symbol that keeps the end from fitting a
//! pair or the chain's other end. So `f♯(g(a), g(b))` is rewritten towards `f♯(c, c)` in its first
//! argument only, and the orders in which independent steps can be taken are not all tried.
//!
//! Growing a chain at its start is the same with all rules reversed. That finds the loops in which a
//! rule copies a redex, and the copies are rewritten differently.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::plain::{Path, Unifier, is_plain, parts_of};
use crate::reason::termination::check::Checker;
use crate::reason::termination::loops::Loop;
use crate::reason::termination::pairs::{Sides, with_root};
use crate::rules::Rule;
use crate::rules::unify::{with_even_variables, with_odd_variables};
use crate::stg::{Grammar, Position, Stop, Symbol, Term};

/// No chain has more nodes than this.
const LARGEST: usize = 160;

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Forward,
    Backward,
}

/// A rule or a pair, from the side that is replaced to the side that replaces it.
struct Move {
    sides: Sides,
    /// The number of the session's rule.
    rule: usize,
    /// For a pair, the position of its call in the rule's right side.
    call: Option<Path>,
}

/// The end of a chain that stays, the end that grows, and the last move with its position.
struct Chain {
    ends: Sides,
    parent: Option<usize>,
    last: (usize, Path),
    length: usize,
}

pub struct Chains {
    direction: Direction,
    moves: Vec<Move>,
    /// The moves by the symbols that they replace. Those that replace a variable have none.
    by_symbol: FxHashMap<Option<Symbol>, Vec<usize>>,
    chains: Vec<Chain>,
    waiting: BinaryHeap<Reverse<(usize, usize)>>,
    seen: FxHashSet<Sides>,
    unifier: Unifier,
}

fn position(path: &[usize]) -> Position {
    let runs = path.chunk_by(PartialEq::eq).map(|run| (run[0] + 1, run.len().into()));
    Position::Path(runs.collect())
}

impl Chains {
    /// The chains of the pairs in the open components. `origin` gives the session's rule for each of
    /// the checker's, unless that has conditions.
    pub fn new(
        grammar: &mut Grammar,
        checker: &Checker,
        origin: impl Fn(usize) -> Option<usize>,
        direction: Direction,
    ) -> Self {
        let (steps, mut moves) = (checker.steps(), Vec::new());
        let is_usable = |grammar: &mut Grammar, number: usize| {
            origin(number)
                .filter(|_| steps.rules[number].iter().all(|&side| is_plain(grammar, side)))
        };
        for &(number, sides) in checker.rules_left() {
            moves.extend(is_usable(grammar, number).map(|rule| Move { sides, rule, call: None }));
        }
        let open =
            steps.components.iter().filter(|own| own.step.is_none()).flat_map(|own| &own.pairs);
        for pair in open.filter_map(|&pair| steps.graph.as_ref().map(|graph| graph.pairs[pair])) {
            let Some(rule) = is_usable(grammar, pair.rule) else { continue };
            let [_, call] = pair.unmarked(grammar);
            let found = parts_of(grammar, steps.rules[pair.rule][1])
                .into_iter()
                .find(|part| part.1 == call);
            moves.extend(found.map(|(path, _)| Move { sides: pair.sides, rule, call: Some(path) }));
        }
        let (by_symbol, chains, waiting, seen, unifier) = Default::default();
        let mut search = Self { direction, moves, by_symbol, chains, waiting, seen, unifier };
        for number in 0..search.moves.len() {
            let own = &mut search.moves[number];
            if direction == Direction::Backward {
                own.sides.reverse();
            }
            own.sides = with_odd_variables(grammar, own.sides);
            let head = Some(grammar.head(own.sides[0])).filter(|head| head.is_function());
            search.by_symbol.entry(head).or_default().push(number);
            if own.call.is_some() {
                let ends = with_even_variables(grammar, own.sides);
                search.add(Chain { ends, parent: None, last: (number, Path::new()), length: 1 }, 0);
            }
        }
        search
    }

    fn add(&mut self, chain: Chain, size: usize) {
        if size <= LARGEST && self.seen.insert(chain.ends) {
            self.waiting.push(Reverse((size + chain.length, self.chains.len())));
            self.chains.push(chain);
        }
    }

    /// Goes on until it finds a loop, or has tried all chains. If the work runs out first, it can be
    /// called again.
    pub fn find_loop(
        &mut self,
        grammar: &mut Grammar,
        rules: &[Rule],
    ) -> Result<Option<Loop>, Stop> {
        loop {
            grammar.spend(1)?;
            let Some(Reverse((_, number))) = self.waiting.pop() else { return Ok(None) };
            let known = self.chains.len();
            self.extend(grammar, number);
            let new = (known..self.chains.len())
                .chain(self.chains[number].parent.is_none().then_some(number));
            for number in new {
                if let found @ Some(_) = self.as_loop(grammar, rules, number) {
                    return Ok(found);
                }
            }
        }
    }

    fn moves_at(&self, grammar: &Grammar, term: Term) -> impl Iterator<Item = usize> {
        let head = grammar.head(term);
        let anywhere = self.by_symbol.get(&None).filter(|_| !head.is_marked());
        self.by_symbol.get(&Some(head)).into_iter().chain(anywhere).flatten().copied()
    }

    fn extend(&mut self, grammar: &mut Grammar, number: usize) {
        let Chain { ends: ends @ [fixed, growing], length, .. } = self.chains[number];
        let (mut places, mut visited) = (vec![(Path::new(), growing)], FxHashSet::default());
        if grammar.head(fixed) == grammar.head(growing) {
            places.extend(needed(grammar, &[], [growing, fixed]));
        }
        while let Some((path, part)) = places.pop() {
            if !visited.insert(path.clone()) {
                continue;
            }
            for own in Vec::from_iter(self.moves_at(grammar, part)) {
                let [from, to] = self.moves[own].sides;
                if !self.unifier.unify(grammar, [part, from]) {
                    places.extend(needed(grammar, &path, [part, from]));
                } else if let Some((ends, size)) =
                    self.unifier.narrowed(grammar, ends, &path, to, LARGEST)
                {
                    self.add(
                        Chain {
                            ends,
                            parent: Some(number),
                            last: (own, path.clone()),
                            length: length + 1,
                        },
                        size,
                    );
                }
            }
        }
    }

    /// The chain as a loop of the session's rules, if an instance of it is one.
    fn as_loop(&mut self, grammar: &mut Grammar, rules: &[Rule], number: usize) -> Option<Loop> {
        let mut ends = self.chains[number].ends;
        if self.direction == Direction::Backward {
            ends.reverse();
        }
        let start = self.unifier.semi_unified(grammar, ends, LARGEST)?;
        let chains = std::iter::successors(Some(&self.chains[number]), |own| {
            Some(&self.chains[own.parent?])
        });
        let mut moves = Vec::from_iter(chains.map(|chain| &chain.last));
        if self.direction == Direction::Forward {
            moves.reverse();
        }
        // The marked root stands for the call that the last pair has made.
        let (mut steps, mut root) = (Vec::new(), Path::new());
        for (own, path) in moves {
            let Move { rule, call, .. } = &self.moves[*own];
            steps.push((*rule, position(&[&root[..], path].concat())));
            root.extend(call.iter().flatten().copied());
        }
        let start = with_root(grammar, start, Symbol::unmarked);
        Loop::replayed(grammar, rules, start, steps, position(&root))
    }
}

/// The proper subterms of a term in which a step is needed before it fits a pattern, with their paths
/// after `above`. These lie on the way to the first symbol that differs. If none does, a repeated
/// variable is in the way, and any step may help.
fn needed(grammar: &mut Grammar, above: &[usize], [term, pattern]: [Term; 2]) -> Vec<(Path, Term)> {
    fn descend(
        grammar: &mut Grammar,
        [term, pattern]: [Term; 2],
        path: &mut Path,
        found: &mut Vec<(Path, Term)>,
    ) -> bool {
        grammar.tick();
        let [f, g] = [term, pattern].map(|own| grammar.head(own));
        if f != g {
            return f.is_function() && g.is_function();
        }
        (0..grammar.arguments(term).len()).any(|place| {
            let pair = [term, pattern].map(|own| grammar.arguments(own)[place]);
            path.push(place);
            let differs = descend(grammar, pair, path, found);
            found.extend(differs.then(|| (path.clone(), pair[0])));
            path.pop();
            differs
        })
    }
    let mut found = Vec::new();
    if !descend(grammar, [term, pattern], &mut above.into(), &mut found) {
        let parts = parts_of(grammar, term)
            .into_iter()
            .skip(1)
            .filter(|part| grammar.head(part.1).is_function());
        found.extend(parts.map(|(path, part)| (above.iter().copied().chain(path).collect(), part)));
    }
    found
}
