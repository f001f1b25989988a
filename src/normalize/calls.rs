//! What can be read off the rules before any is applied: which symbols are defined, and which
//! parts of the rules are normal forms.

use crate::rules::Rule;
use crate::stg::{Grammar, Id, Symbol};

/// Left sides deeper than this do not widen the lookahead of leaps.
const MOST_LOOKAHEAD: u32 = 64;

pub(super) struct Calls {
    /// The rules of each function symbol, by its number.
    by_symbol: Vec<Vec<usize>>,
    /// Which productions of the rules hold neither a variable nor a defined symbol.
    constant: Vec<bool>,
    /// How far below its root a left side looks.
    pub lookahead: usize,
}

impl Calls {
    pub fn new(grammar: &mut Grammar, rules: &[Rule]) -> Self {
        let mut calls = Self {
            by_symbol: Vec::new(),
            constant: vec![false; grammar.allocated()],
            lookahead: 1,
        };
        for (number, rule) in rules.iter().enumerate() {
            let symbol = rule.head(grammar).number();
            calls.by_symbol.resize(calls.by_symbol.len().max(symbol + 1), Vec::new());
            calls.by_symbol[symbol].push(number);
            let height = grammar.measure(rule.left).height;
            if height <= MOST_LOOKAHEAD {
                calls.lookahead = calls.lookahead.max(height as usize);
            }
        }
        calls.constant[Id::HOLE.index()] = true;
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

    /// Those parts, children first.
    pub fn constants(&self) -> impl Iterator<Item = Id> {
        (1..self.constant.len() as u32).map(Id::at).filter(|&id| self.is_constant(id))
    }
}
