//! The recursive path order with status, of which the lexicographic and the multiset path order are
//! special cases. Long stretches of symbols that cannot decide a comparison are passed all at once.
//!
//! With `f > g`, `f(x)` is greater than `g^N(t)` just if it is greater than `t`; and `g^N(s)` is
//! greater than `f(x)` just if `s` is at least that. So only the topmost subterms whose symbols are
//! not below `f` count, and those are found on the grammar.

use dashu_int::UBig;
use rustc_hash::FxHashSet;

use super::{Comparer, Decrease, Kind, Shortfall, Status, symbol_counts};
use crate::stg::clash::{common_letters, differing, leading_word, without_common_context};
use crate::stg::{Context, Grammar, Id, Marks, Symbol, Term, grow_stack};

/// The depth of a context's first or last letter whose symbol is `wanted`.
fn find_letter(
    grammar: &mut Grammar,
    mut context: Context,
    last: bool,
    wanted: impl Fn(Symbol) -> bool,
) -> Option<UBig> {
    let mut holding = FxHashSet::<Id>::default();
    for id in grammar.postorder(&[context.0], |grammar, id| !grammar.is_context(id)) {
        let halves = grammar.halves(Context(id));
        if halves.map_or_else(
            || wanted(grammar.head(id)),
            |(upper, lower)| holding.contains(&upper.0) || holding.contains(&lower.0),
        ) {
            holding.insert(id);
        }
    }
    let mut depth = holding.contains(&context.0).then_some(UBig::ZERO)?;
    while let Some((upper, lower)) = grammar.halves(context) {
        let is_lower = if last { holding.contains(&lower.0) } else { !holding.contains(&upper.0) };
        context = if is_lower { lower } else { upper };
        if is_lower {
            depth += grammar.length(upper);
        }
    }
    Some(depth)
}

impl Comparer<'_> {
    pub(super) fn path(&mut self, grammar: &mut Grammar, pair: [Term; 2]) -> Option<Decrease> {
        let [own, needed] = pair.map(|term| grammar.leaves(term, Marks::VARIABLE));
        if !needed.iter().all(|variable| own.contains(variable)) {
            return None;
        }
        let pair @ [s, t] = without_common_context(grammar, pair)?;
        let [f, g] = pair.map(|term| grammar.head(term));
        if f.is_variable() {
            return None;
        } else if g.is_variable() {
            return grammar.leaves(s, Marks::VARIABLE).contains(&g).then_some(Decrease::Subterm);
        } else if pair.iter().any(|&term| grammar.marks(term).meets(Marks::COMPRESSED)) {
            let [(u, one), (v, other)] = pair.map(|term| leading_word(grammar, term));
            if grammar.head(one).is_variable() && one == other {
                return self.words(grammar, [u, v]);
            }
        }
        let direct = if f == g {
            self.compare_arguments(grammar, pair).ok()
        } else {
            self.precedes(f, g).then_some(Decrease::Precedence(f, g))
        };
        if direct.is_some() {
            let (parts, _) = self.frontier(grammar, t, f);
            return direct
                .filter(|_| parts.into_iter().all(|part| self.is_greater(grammar, [s, part])));
        }
        let (parts, passed) = self.frontier(grammar, s, g);
        self.denied.extend(passed.into_iter().map(|symbol| [symbol, g]));
        parts.into_iter().find_map(|part| match self.is_equivalent(grammar, [part, t]) {
            true => Some(Decrease::Subterm),
            false => self.is_greater(grammar, [part, t]).then_some(Decrease::Argument(part)),
        })
    }

    /// Whether two terms are equal but for the order of arguments that are compared as multisets.
    pub fn is_equivalent(&mut self, grammar: &mut Grammar, pair @ [s, t]: [Term; 2]) -> bool {
        if grammar.equal(s, t) {
            return true;
        } else if !matches!(self.order.kind, Kind::Mpo | Kind::Rpo(_))
            || grammar.size(s) != grammar.size(t)
        {
            return false;
        } else if let Some(&known) = self.equivalent.get(&pair) {
            return known;
        }
        let answer = without_common_context(grammar, pair).is_none_or(|nodes @ [s, t]| {
            grammar.head(s) == grammar.head(t)
                && grow_stack(|| self.unshared_arguments(grammar, nodes)[0].is_empty())
        });
        self.equivalent.insert(pair, answer);
        answer
    }

    /// The arguments of two nodes with one symbol, without those that are equivalent to their
    /// partners. Under the multiset status, any argument of the other node may be the partner.
    fn unshared_arguments(&mut self, grammar: &mut Grammar, [s, t]: [Term; 2]) -> [Vec<Term>; 2] {
        let mut pairs = differing(grammar, s, t);
        if self.order.status(grammar.head(s)) != Status::Multiset {
            pairs.retain(|&pair| !self.is_equivalent(grammar, pair));
            return [0, 1].map(|side| pairs.iter().map(|pair| pair[side]).collect());
        }
        let [mut these, mut those] =
            [0, 1].map(|side| Vec::from_iter(pairs.iter().map(|pair| pair[side])));
        these.retain(|&own| {
            let partner = those.iter().position(|&other| {
                grammar.tick();
                self.is_equivalent(grammar, [own, other])
            });
            partner.map(|place| those.remove(place)).is_none()
        });
        [these, those]
    }

    /// Compares the arguments of two nodes with one symbol, as its status says.
    pub(super) fn compare_arguments(
        &mut self,
        grammar: &mut Grammar,
        nodes: [Term; 2],
    ) -> Result<Decrease, Shortfall> {
        let status = self.order.status(grammar.head(nodes[0]));
        let [these, those] = self.unshared_arguments(grammar, nodes);
        let last = these.len().checked_sub(1).ok_or(Shortfall::Equivalent)?;
        if status == Status::Multiset {
            let covers = those.iter().map(|&other| {
                let above = these.iter().find(|&&own| {
                    grammar.tick();
                    self.is_greater(grammar, [own, other])
                });
                above.map(|&own| [own, other]).ok_or(Shortfall::Multiset(other))
            });
            return covers.collect::<Result<_, _>>().map(Decrease::Multiset);
        }
        let place = if status == Status::Left { 0 } else { last };
        let first = [these[place], those[place]];
        match self.is_greater(grammar, first) {
            true => Ok(Decrease::Lexicographic(status, first)),
            false => Err(Shortfall::Lexicographic(status, first)),
        }
    }

    /// The topmost proper subterms of a node that are variables or whose symbols are at least
    /// `least`, and the symbols that were passed on the way to them.
    fn frontier(
        &self,
        grammar: &mut Grammar,
        node: Term,
        least: Symbol,
    ) -> (Vec<Term>, Vec<Symbol>) {
        let stops = |symbol: Symbol| symbol.is_variable() || self.rank(symbol) >= self.rank(least);
        let (mut parts, mut passed, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        let mut stack: Vec<_> = grammar.children(node.0).collect();
        while let Some(id) = stack.pop() {
            if id == Id::HOLE || !seen.insert(id) {
                continue;
            }
            let (head, plug) =
                (grammar.head(id), grammar.plugged(Term(id)).filter(|_| !grammar.is_context(id)));
            if let Some((context, below)) = plug
                && let Some(depth) = find_letter(grammar, context, false, stops)
            {
                parts.push(grammar.subterm_on_spine(context, &depth, below));
                stack.push(grammar.prefix(context, &depth).0);
            } else if head.is_named() && stops(head) {
                parts.push(Term(id));
            } else {
                if head.is_named() {
                    passed.push(head);
                }
                stack.extend(grammar.children(id));
            }
        }
        (parts, passed)
    }

    /// Compares two words above the same variable. The one with more of the greatest letter is
    /// greater. If both have equally many, the parts after the last such letter are compared in the
    /// same way.
    fn words(&mut self, grammar: &mut Grammar, mut words: [Context; 2]) -> Option<Decrease> {
        let shared = common_letters(grammar, words, false);
        words = words.map(|word| {
            let length = grammar.length(word) - &shared;
            grammar.prefix(word, &length)
        });
        loop {
            let counts = words.map(|word| symbol_counts(grammar, word.0));
            let top = *counts
                .iter()
                .flat_map(|counts| counts.keys())
                .max_by_key(|&&symbol| self.rank(symbol))?;
            self.denied.extend(
                counts[0].keys().filter(|&&symbol| symbol != top).map(|&symbol| [symbol, top]),
            );
            if counts[0].get(&top) != counts[1].get(&top) {
                return (counts[0].get(&top) > counts[1].get(&top)).then_some(Decrease::Count(top));
            }
            for word in &mut words {
                let depth = find_letter(grammar, *word, true, |symbol| symbol == top)? + 1u8;
                *word = grammar.suffix(*word, &depth);
            }
        }
    }
}
