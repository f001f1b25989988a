//! What can be read off the rules before any is applied: which symbols are defined, and which of
//! their arguments a recursion may consume.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::rewrite::rule::Rule;
use crate::stg::{Grammar, Id, Symbol};

/// Left sides deeper than this do not widen the lookahead of leaps.
const MOST_LOOKAHEAD: u32 = 64;

pub(super) struct Calls {
    /// The rules of each function symbol, by its number.
    by_symbol: Vec<Vec<usize>>,
    /// Which productions of the rules hold neither a variable nor a defined symbol.
    constant: Vec<bool>,
    drivers: FxHashMap<Symbol, Rc<[usize]>>,
    callees: FxHashMap<Symbol, Vec<Symbol>>,
    /// How far below its root a left side looks.
    pub lookahead: usize,
}

impl Calls {
    pub fn new(grammar: &mut Grammar, rules: &[Rule]) -> Self {
        let mut calls = Self {
            by_symbol: Vec::new(),
            constant: vec![true; grammar.allocated()],
            drivers: FxHashMap::default(),
            callees: FxHashMap::default(),
            lookahead: 1,
        };
        for (number, rule) in rules.iter().enumerate() {
            let root = grammar.expose(rule.left);
            let symbol = grammar.head(root).number();
            calls.by_symbol.resize(calls.by_symbol.len().max(symbol + 1), Vec::new());
            calls.by_symbol[symbol].push(number);
            let height = grammar.measure(rule.left).height;
            if height <= MOST_LOOKAHEAD {
                calls.lookahead = calls.lookahead.max(height as usize);
            }
        }
        let roots: Vec<Id> = rules.iter().flat_map(Rule::terms).map(Id::from).collect();
        for id in grammar.reachable(&roots) {
            let head = grammar.head(id);
            calls.constant[id.index()] = !head.is_variable()
                && !calls.is_defined(head)
                && grammar.children(id).all(|child| calls.constant[child.index()]);
        }
        calls
    }

    /// One more than the highest number of a defined symbol.
    pub fn symbols(&self) -> usize {
        self.by_symbol.len()
    }

    #[inline]
    pub fn rules_of(&self, symbol: Symbol) -> &[usize] {
        self.by_symbol.get(symbol.code() as usize).map_or(&[], Vec::as_slice)
    }

    #[inline]
    pub fn is_defined(&self, symbol: Symbol) -> bool {
        !self.rules_of(symbol).is_empty()
    }

    pub fn is_constant(&self, part_of_rule: Id) -> bool {
        self.constant[part_of_rule.index()]
    }

    /// The arguments down which a function may recurse: those that its left sides take apart, or all
    /// if they take none apart. A function that cannot call itself has none.
    pub fn drivers(
        &mut self,
        grammar: &mut Grammar,
        rules: &[Rule],
        symbol: Symbol,
    ) -> Rc<[usize]> {
        if let Some(drivers) = self.drivers.get(&symbol) {
            return drivers.clone();
        }
        let mut drivers = Vec::new();
        if self.is_recursive(grammar, rules, symbol) {
            let roots: Vec<_> = self
                .rules_of(symbol)
                .iter()
                .map(|&rule| grammar.expose(rules[rule].left))
                .collect();
            let places = 0..grammar.arguments(roots[0]).len();
            let taken_apart = |&place: &usize| {
                roots
                    .iter()
                    .any(|&root| !grammar.arguments(grammar.arguments(root)[place]).is_empty())
            };
            drivers.extend(places.clone().filter(taken_apart));
            if drivers.is_empty() {
                drivers.extend(places);
            }
        }
        self.drivers.entry(symbol).or_insert(drivers.into()).clone()
    }

    fn is_recursive(&mut self, grammar: &mut Grammar, rules: &[Rule], symbol: Symbol) -> bool {
        let (mut seen, mut stack) = (FxHashSet::default(), vec![symbol]);
        while let Some(caller) = stack.pop() {
            if !self.callees.contains_key(&caller) {
                let sides =
                    self.rules_of(caller).iter().flat_map(|&rule| rules[rule].terms().skip(1));
                let sides: Vec<Id> = sides.map(Id::from).collect();
                let heads = grammar.reachable(&sides).into_iter().map(|id| grammar.head(id));
                let callees = heads.filter(|&head| self.is_defined(head)).collect();
                self.callees.insert(caller, callees);
            }
            stack.extend(self.callees[&caller].iter().filter(|&&callee| seen.insert(callee)));
        }
        seen.contains(&symbol)
    }
}
