//! What the instances of a term may be rewritten to, estimated by its *cap* (Giesl, Thiemann and
//! Schneider-Kamp call it TCAP).
//!
//! The cap is the part of a term that no step can change. It has a gap for each variable, and for
//! each subterm at whose root a rule may come to apply. With the one rule `p(s(x)) -> x`, the cap of
//! `f(p(x), p(0))` is `f(□, p(0))`. So no instance of that term reaches one of `f(x, s(y))`.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::pairs::Sides;
use crate::stg::{Grammar, Id, Stop, Symbol, Term};

/// After so many nodes have been compared without a clash, a pattern is taken to match.
const MOST_COMPARED: usize = 2000;

/// Some rules, and the caps that have been worked out for them.
#[derive(Clone)]
pub struct Reach {
    /// The number and the sides of each rule, by the symbol that it defines.
    rules: FxHashMap<Symbol, Vec<(usize, Sides)>>,
    /// Whether a left side is a variable, so that everything may change.
    rewrites_all: bool,
    caps: FxHashMap<Id, Term>,
}

/// Whether some filling of a cap's gaps may be an instance of the pattern.
pub fn may_match(grammar: &mut Grammar, cap: Term, pattern: Term) -> bool {
    let (mut stack, mut bindings) = (vec![[cap, pattern]], Vec::new());
    for _ in 0..MOST_COMPARED {
        let Some([cap, pattern]) = stack.pop() else { break };
        grammar.tick();
        let [f, g] = [cap, pattern].map(|term| grammar.head(term));
        if g.is_variable() && f.is_function() {
            // The parts of the cap that stand at one variable must agree with each other.
            let earlier = bindings.iter().filter(|&&(variable, _)| variable == g);
            stack.extend(earlier.map(|&(_, other)| [cap, other]));
            bindings.push((g, cap));
        } else if f.is_function() && g.is_function() {
            if f != g {
                return false;
            }
            let arguments = grammar.arguments(cap).iter().zip(grammar.arguments(pattern));
            stack.extend(arguments.map(|(&own, &other)| [own, other]));
        }
    }
    true
}

impl Reach {
    /// The left sides must be nodes or variables.
    pub fn new(grammar: &Grammar, rules: impl IntoIterator<Item = (usize, Sides)>) -> Self {
        let mut by_symbol = FxHashMap::<_, Vec<_>>::default();
        for (number, sides) in rules {
            by_symbol.entry(grammar.head(sides[0])).or_default().push((number, sides));
        }
        let rewrites_all = by_symbol.keys().any(|symbol| !symbol.is_function());
        Self { rules: by_symbol, rewrites_all, caps: FxHashMap::default() }
    }

    /// The cap of a node or a letter, with its root kept whether a rule may apply there or not. A
    /// production that applies a context is not looked into, and is one gap.
    pub fn cap_below_root(&mut self, grammar: &mut Grammar, node: Id) -> Term {
        let gap = grammar.constant(Symbol::GAP);
        let is_done = |grammar: &Grammar, id| {
            self.rewrites_all || self.caps.contains_key(&id) || !grammar.head(id).is_function()
        };
        for id in grammar.postorder(&Vec::from_iter(grammar.children(node)), is_done) {
            let cap = self.over_caps(grammar, id, gap);
            let is_stable = self.rules_for_cap(grammar, cap).is_empty();
            self.caps.insert(id, if is_stable { cap } else { gap });
        }
        self.over_caps(grammar, node, gap)
    }

    fn over_caps(&self, grammar: &mut Grammar, node: Id, gap: Term) -> Term {
        let caps =
            grammar.children(node).map(|child| self.caps.get(&child).copied().unwrap_or(gap));
        let caps = Vec::from_iter(caps);
        grammar.node(grammar.head(node), &caps)
    }

    fn rules_for_cap(&self, grammar: &mut Grammar, cap: Term) -> Vec<(usize, Sides)> {
        let rules = self.rules.get(&grammar.head(cap)).into_iter().flatten().copied();
        rules.filter(|(_, sides)| may_match(grammar, cap, sides[0])).collect()
    }

    /// The rules that may come to apply at the root of a production.
    pub fn rules_at(&mut self, grammar: &mut Grammar, id: Id) -> Vec<(usize, Sides)> {
        if !self.rules.contains_key(&grammar.head(id)) {
            return Vec::new();
        }
        let cap = self.cap_below_root(grammar, id);
        self.rules_for_cap(grammar, cap)
    }

    /// The *usable rules* of some terms: those that may apply in them, or in the right side of a
    /// usable rule. An argument counts only if the order `regards` that place of its symbol.
    pub fn usable_rules(
        &mut self,
        grammar: &mut Grammar,
        terms: impl IntoIterator<Item = Term>,
        regards: impl Fn(Symbol, usize) -> bool,
    ) -> Result<BTreeSet<usize>, Stop> {
        let (mut usable, mut seen) = (BTreeSet::new(), FxHashSet::default());
        let mut stack = Vec::from_iter(terms.into_iter().map(Id::from));
        while let Some(id) = stack.pop() {
            grammar.spend(1)?;
            if seen.insert(id) {
                let (head, rules) = (grammar.head(id), self.rules_at(grammar, id));
                usable.extend(rules.iter().map(|&(number, _)| number));
                stack.extend(rules.iter().map(|(_, [_, right])| right.0));
                let children = grammar.children(id).enumerate();
                let regarded =
                    children.filter(|&(place, _)| !head.is_function() || regards(head, place));
                stack.extend(regarded.map(|(_, child)| child));
            }
        }
        Ok(usable)
    }
}
