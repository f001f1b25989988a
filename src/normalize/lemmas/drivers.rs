//! Which arguments of a function a recursion may consume.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::normalize::calls::Calls;
use crate::rules::Rule;
use crate::stg::{Grammar, Id, Symbol};

#[derive(Default)]
pub(super) struct Drivers {
    drivers: FxHashMap<Symbol, Rc<[usize]>>,
    callees: FxHashMap<Symbol, Vec<Symbol>>,
}

impl Drivers {
    /// The arguments down which a function may recurse: those that its left sides take apart, or all
    /// if they take none apart. A function that cannot call itself has none.
    pub fn of(
        &mut self,
        grammar: &mut Grammar,
        rules: &[Rule],
        calls: &Calls,
        symbol: Symbol,
    ) -> Rc<[usize]> {
        if let Some(drivers) = self.drivers.get(&symbol) {
            return drivers.clone();
        }
        let mut drivers = Vec::new();
        if self.is_recursive(grammar, rules, calls, symbol) {
            let roots: Vec<_> = calls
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

    fn is_recursive(
        &mut self,
        grammar: &mut Grammar,
        rules: &[Rule],
        calls: &Calls,
        symbol: Symbol,
    ) -> bool {
        let (mut seen, mut stack) = (FxHashSet::default(), vec![symbol]);
        while let Some(caller) = stack.pop() {
            let callees = self.callees.entry(caller).or_insert_with(|| {
                let sides =
                    calls.rules_of(caller).iter().flat_map(|&rule| rules[rule].terms().skip(1));
                let sides: Vec<Id> = sides.map(Id::from).collect();
                let heads = grammar.reachable(&sides).into_iter().map(|id| grammar.head(id));
                heads.filter(|&head| calls.is_defined(head)).collect()
            });
            stack.extend(callees.iter().filter(|&&callee| seen.insert(callee)));
        }
        seen.contains(&symbol)
    }
}
