//! The positions at which the left side of one rule unifies with a part of another.

use std::collections::BTreeSet;

use dashu_int::UBig;

use super::rule::Rule;
use super::set::RuleSet;
use super::unify::{may_unify, unify, with_even_variables, with_odd_variables};
use crate::stg::clash::leading_word;
use crate::stg::{Context, Grammar, Marks, Symbol, Term};
use crate::submatch::{Cursor, Index, MatchFamily, Pattern, cut_short};

/// Fewer evenly spaced overlaps than this are not reported as a family.
const LEAST_FAMILY: u8 = 4;
/// The number of levels that are compared before unification is tried.
const QUICK_TEST_DEPTH: usize = 4;

/// The non-variable positions of one term at which another unifies, by their numbers in preorder.
#[derive(Default)]
pub struct Overlaps {
    pub count: UBig,
    /// The first few of them.
    pub first: Vec<UBig>,
    /// The first families, each with its start.
    pub families: Vec<(UBig, MatchFamily)>,
}

impl Overlaps {
    fn add(&mut self, index: UBig, limit: usize) {
        self.count += 1u8;
        if self.first.len() < limit {
            self.first.push(index);
        }
    }

    /// Adds the positions of `target` at which `pattern` matches.
    fn add_matches(&mut self, grammar: &mut Grammar, target: Term, pattern: Term, limit: usize) {
        let pattern = Pattern::new(grammar, pattern);
        let (mut matches, mut cursor) = (Index::of(grammar, pattern), Cursor::new(target));
        self.count = matches.count(grammar, target);
        self.first =
            std::iter::from_fn(|| cursor.next(grammar, &mut matches)).take(limit).collect();
        cursor = Cursor::new(target);
        for _ in 0..limit {
            let Some(index) = cursor.next(grammar, &mut matches) else { break };
            self.families.extend(
                cursor
                    .take_family(grammar, &mut matches, LEAST_FAMILY)
                    .map(|family| (index, family)),
            );
        }
    }

    /// Adds the places from which the rest of the word `target` is a prefix of `pattern`, unless
    /// they are matches.
    fn add_suffixes(
        &mut self,
        grammar: &mut Grammar,
        target: Context,
        pattern: Term,
        limit: usize,
    ) {
        let (mut word, below) = leading_word(grammar, pattern);
        if word == Context::HOLE {
            return;
        } else if !grammar.head(below).is_variable() {
            // With a letter that no target has, the whole word is a proper prefix too.
            let stop = grammar.node(Symbol::blocked(0), &[Term::HOLE]);
            // A letter that no target has is added, so that the whole word is a proper prefix too.
            word = grammar.compose(word, Context(stop.0));
        }
        for run in cut_short(grammar, word, target) {
            let listed = usize::try_from(&run.count).unwrap_or(usize::MAX).min(limit);
            self.first.extend((0..listed).map(|number| &run.first + &run.step * number));
            self.count += &run.count;
            if run.count >= LEAST_FAMILY.into() {
                self.families.push((run.first, MatchFamily { period: run.step, count: run.count }));
            }
        }
        self.first.sort();
        self.first.truncate(limit);
    }
}

/// Whether a term is small enough for the methods that visit each of its positions.
pub fn is_small(grammar: &mut Grammar, term: Term) -> bool {
    grammar.measure(term).size <= 400u16.into()
}

/// Each subterm of a small term, in preorder.
pub fn subterms(grammar: &mut Grammar, term: Term) -> Vec<Term> {
    let (mut all, mut stack) = (Vec::new(), vec![term]);
    while let Some(term) = stack.pop() {
        grammar.tick();
        let node = grammar.expose(term);
        stack.extend(grammar.arguments(node).iter().rev());
        all.push(node);
    }
    all
}

/// Where `inner` unifies with a part of `outer`. They share no variable. At most `limit` are listed.
pub fn unifiable_places(grammar: &mut Grammar, outer: Term, inner: Term, limit: usize) -> Overlaps {
    let unifies = |grammar: &mut Grammar, part| {
        may_unify(grammar, part, inner, QUICK_TEST_DEPTH)
            && !grammar.head(part).is_variable()
            && unify(grammar, [part, inner]).is_ok()
    };
    let mut found = Overlaps::default();
    if is_small(grammar, outer) {
        for (index, part) in subterms(grammar, outer).into_iter().enumerate() {
            if unifies(grammar, part) {
                found.add(index.into(), limit);
            }
        }
        return found;
    }
    // An index of matches has tables as long as the grammar, and filling them is work.
    grammar.charge(grammar.allocated() as u64 / 64);
    let (word, below) = leading_word(grammar, outer);
    if !grammar.marks(outer).meets(Marks::VARIABLE) {
        found.add_matches(grammar, outer, inner, limit);
    } else if grammar.head(below).is_variable() {
        found.add_matches(grammar, outer, inner, limit);
        found.add_suffixes(grammar, word, inner, limit);
    } else {
        let top = grammar.expose(inner);
        let arguments: Vec<_> = (0..grammar.arguments(top).len())
            .map(|number| grammar.constant(Symbol::variable(number)))
            .collect();
        let skeleton = grammar.node(grammar.head(top), &arguments);
        let skeleton = Pattern::new(grammar, skeleton);
        let (mut heads, mut cursor) = (Index::of(grammar, skeleton), Cursor::new(outer));
        while let Some(index) = cursor.next(grammar, &mut heads) {
            let part = grammar.subterm(outer, &index);
            if unifies(grammar, part) {
                found.add(index, limit);
            }
        }
    }
    found
}

/// Two copies of a rule's sides that share no variable. In an overlap, one rule takes the outer
/// copy, and the other the inner one.
#[derive(Clone, Copy)]
pub struct RenamedApart {
    pub outer: [Term; 2],
    pub inner: [Term; 2],
}

impl RenamedApart {
    pub fn new(grammar: &mut Grammar, rule: &Rule) -> Self {
        Self {
            outer: with_even_variables(grammar, [rule.left, rule.right]),
            inner: with_odd_variables(grammar, [rule.left, rule.right]),
        }
    }

    pub fn all(grammar: &mut Grammar, rules: &[Rule]) -> Vec<Self> {
        rules.iter().map(|rule| Self::new(grammar, rule)).collect()
    }
}

impl Overlaps {
    /// Where the left side of the `inner` rule overlaps that of the `outer` one. A rule's overlap
    /// with itself at the root does not count. At most `limit` positions are listed.
    pub fn of(
        grammar: &mut Grammar,
        rules: &[RenamedApart],
        [outer, inner]: [usize; 2],
        limit: usize,
    ) -> Self {
        let (above, below) = (rules[outer].outer[0], rules[inner].inner[0]);
        if outer != inner {
            return unifiable_places(grammar, above, below, limit);
        }
        let mut found = unifiable_places(grammar, above, below, limit.saturating_add(1));
        found.count -= 1u8;
        found.first.remove(0);
        if let Some((start, family)) =
            found.families.first_mut().filter(|(start, _)| start.is_zero())
        {
            family.count -= 1u8;
            *start = family.period.clone();
        }
        found
    }
}

impl RuleSet {
    /// The rules whose root symbols occur in the left side of the `outer` rule, in order. No other
    /// rule can overlap it.
    pub fn may_overlap(&self, grammar: &mut Grammar, outer: usize) -> BTreeSet<usize> {
        let symbols = self.defined_symbols_in(grammar, &[self[outer].left.0]);
        symbols.into_iter().flat_map(|symbol| self.rules_of(symbol)).copied().collect()
    }

    /// Whether the rules have a critical pair, even a trivial one.
    pub fn is_overlapping(&self, grammar: &mut Grammar) -> bool {
        let apart = RenamedApart::all(grammar, self);
        (0..self.len()).any(|outer| {
            let mut inner = self.may_overlap(grammar, outer).into_iter();
            inner.any(|inner| !Overlaps::of(grammar, &apart, [outer, inner], 0).count.is_zero())
        })
    }
}
