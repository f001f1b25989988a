//! One interface to the matches of a set of patterns, whatever their classes.
//!
//! All that is learnt is remembered by production, so after a step only new productions cost work.

use dashu_int::UBig;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::compressed::DeepSearch;
use super::dag::DagSearch;
use super::guard::{Guard, GuardState};
use super::pattern::Pattern;
use super::search::{Search, SpineMatches, Trace};
use crate::stg::{Grammar, Id, Production, SideTable, Stop, Symbol, Term};

/// Something that is known of the nodes before a context's hole, and of those after it. A term has
/// only the first. The nodes of a context's spine are left out, since whether they match depends on
/// what the hole holds.
#[derive(Clone, Copy, Default)]
pub(super) struct Sides<T> {
    pub left: T,
    pub right: T,
}

/// Whether there is a match. It is `Maybe` only where a guard has not yet been asked.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Presence {
    #[default]
    No,
    Maybe,
    Yes,
}

impl From<bool> for Presence {
    fn from(is_there: bool) -> Self {
        if is_there { Self::Yes } else { Self::No }
    }
}

/// Answers all questions about the matches of some patterns. A match is a position together with a
/// pattern, and patterns are numbered in the order in which they were given.
pub struct Index {
    pub(super) patterns: Vec<Pattern>,
    pub(super) dag: DagSearch,
    /// The patterns that are too deep for `dag`: the number of each, its root symbol, and its
    /// search once that is needed.
    pub(super) deep: Vec<(usize, Symbol, Option<DeepSearch>)>,
    pub(super) search: Search,
    pub(super) guard_state: GuardState,
    /// The matches on the spine of each production `A → C A'` that has been searched.
    pub(super) spines: FxHashMap<Term, SpineMatches>,
    pub(super) presence: SideTable<Sides<Presence>>,
    counts: SideTable<Sides<UBig>>,
}

/// An index whose matches must pass a guard. The guard may fail to answer, so every question goes
/// through [`ask`](Self::ask), which no caller can get an answer from without seeing that.
pub struct Guarded(Index);

impl Guarded {
    pub fn new(mut index: Index, guard: Box<dyn Guard>) -> Self {
        index.guard_state.guard = Some(guard);
        Self(index)
    }

    /// The answer to a question, unless the guard has failed, now or earlier.
    #[inline]
    pub fn ask<T>(&mut self, question: impl FnOnce(&mut Index) -> T) -> Result<T, Stop> {
        let answer = question(&mut self.0);
        self.0.guard_state.failure.map_or(Ok(answer), |(_, stop)| Err(stop))
    }

    /// The number of the pattern about which the guard has failed to answer.
    pub fn failed_pattern(&self) -> Option<usize> {
        self.0.guard_state.failure.map(|(pattern, _)| pattern)
    }

    pub fn pattern(&self, number: usize) -> &Pattern {
        self.0.pattern(number)
    }
}

impl Index {
    pub fn new(grammar: &mut Grammar, patterns: Vec<Pattern>) -> Self {
        let deep = patterns.iter().enumerate().filter(|(_, pattern)| pattern.program.is_none());
        let deep = deep.map(|(number, pattern)| {
            let root = grammar.expose(pattern.term);
            (number, grammar.head(root), None)
        });
        Self {
            deep: deep.collect(),
            dag: DagSearch::new(grammar, &patterns),
            patterns,
            search: Search::default(),
            guard_state: GuardState::default(),
            spines: FxHashMap::default(),
            presence: SideTable::new(Sides::default()),
            counts: SideTable::new(Sides::default()),
        }
    }

    pub fn of(grammar: &mut Grammar, pattern: Pattern) -> Self {
        Self::new(grammar, vec![pattern])
    }

    /// An index that searches for a non-linear pattern by Theorem 4.4, however few its variables.
    #[cfg(test)]
    pub(super) fn general(grammar: &mut Grammar, pattern: Pattern) -> Self {
        let template = pattern.template(grammar).clone();
        let mut index = Self::of(grammar, pattern);
        index.deep[0].2 = Some(DeepSearch::General(Box::new(super::general::GeneralSearch::new(
            grammar, template,
        ))));
        index
    }

    pub fn pattern(&self, number: usize) -> &Pattern {
        &self.patterns[number]
    }

    pub fn trace(&self) -> &Trace {
        &self.search.trace
    }

    /// The patterns that may match at the root, in order.
    fn candidates(&self, grammar: &mut Grammar, term: Term) -> SmallVec<[usize; 4]> {
        let mut candidates = self.dag.net.candidates(grammar, term).patterns;
        if !self.deep.is_empty() {
            let node = grammar.expose(term);
            let deep = self.deep.iter().filter(|deep| deep.1 == grammar.head(node));
            candidates.extend(deep.map(|deep| deep.0));
            candidates.sort_unstable();
        }
        candidates
    }

    fn try_pattern(
        &mut self,
        grammar: &mut Grammar,
        number: usize,
        term: Term,
    ) -> Option<(usize, Vec<Term>)> {
        let pattern = &self.patterns[number];
        let mut bindings = pattern.bindings(grammar, term)?;
        self.guard_state
            .holds(grammar, (number, pattern), &mut bindings)
            .then_some((number, bindings))
    }

    /// The first pattern that matches at the root, with its bindings.
    pub fn match_root(&mut self, grammar: &mut Grammar, term: Term) -> Option<(usize, Vec<Term>)> {
        let candidates = self.candidates(grammar, term);
        candidates.into_iter().find_map(|number| self.try_pattern(grammar, number, term))
    }

    /// Every pattern that matches at the root.
    pub fn matches_at_root(
        &mut self,
        grammar: &mut Grammar,
        term: Term,
    ) -> Vec<(usize, Vec<Term>)> {
        let candidates = self.candidates(grammar, term);
        candidates
            .into_iter()
            .filter_map(|number| self.try_pattern(grammar, number, term))
            .collect()
    }

    /// Whether a term, or a side term of a context, may hold a match. No guard is asked.
    pub fn may_hold(&mut self, grammar: &mut Grammar, id: impl Into<Id>) -> bool {
        let sides = self.presence(grammar, id.into());
        sides.left.max(sides.right) != Presence::No
    }

    pub(super) fn presence(&mut self, grammar: &mut Grammar, root: Id) -> Sides<Presence> {
        if self.presence.has(root) {
            return *self.presence.get(root);
        }
        for id in grammar.postorder(&[root], |_, id| self.presence.has(id)) {
            let mut sides = self.presence_below(grammar, id);
            if sides.left != Presence::Yes && !grammar.is_context(id) {
                sides.left = sides.left.max(match grammar.plugged(Term(id)) {
                    Some(_) => self.presence_on_spine(grammar, Term(id)),
                    None => self.presence_at_root(grammar, Term(id)),
                });
            }
            self.presence.insert(id, sides);
        }
        *self.presence.get(root)
    }

    /// What is known of the matches in a production's children.
    pub(super) fn presence_below(&self, grammar: &Grammar, id: Id) -> Sides<Presence> {
        gather(grammar, &self.presence, id, |total, part| *total = (*total).max(*part))
    }

    fn presence_at_root(&self, grammar: &mut Grammar, term: Term) -> Presence {
        let patterns =
            self.candidates(grammar, term).into_iter().map(|number| &self.patterns[number]);
        let mut presence = Presence::No;
        for pattern in patterns.filter(|pattern| pattern.bindings(grammar, term).is_some()) {
            if pattern.guarded.is_none() {
                return Presence::Yes;
            }
            presence = Presence::Maybe;
        }
        presence
    }

    /// The number of matches in a term.
    pub fn count(&mut self, grammar: &mut Grammar, term: Term) -> UBig {
        self.count_beside(grammar, term.0).left.clone()
    }

    /// The number of matches in a term, or in the side terms of a context.
    pub(super) fn count_beside(&mut self, grammar: &mut Grammar, root: Id) -> &Sides<UBig> {
        for id in grammar.postorder(&[root], |_, id| self.counts.has(id)) {
            grammar.tick();
            let mut sides = gather(grammar, &self.counts, id, |total, part| *total += part);
            match grammar.production(id) {
                Production::Node(..) => sides.left += self.matches_at_root(grammar, Term(id)).len(),
                Production::Plug(context, _) => {
                    let length = grammar.length(context);
                    sides.left += self.starts_between(grammar, Term(id), &UBig::ZERO, &length);
                }
                _ => {}
            }
            let [left, right] =
                [&sides.left, &sides.right].map(|count| Presence::from(!count.is_zero()));
            self.presence.insert(id, Sides { left, right });
            self.counts.insert(id, sides);
        }
        self.counts.get(root)
    }
}

/// Adds up what is known of a production's children, each on its side of the hole.
fn gather<T: Default>(
    grammar: &Grammar,
    table: &SideTable<Sides<T>>,
    id: Id,
    add: impl Fn(&mut T, &T),
) -> Sides<T> {
    let mut total = Sides::<T>::default();
    let (is_context, mut past_hole) = (grammar.is_context(id), false);
    for child in grammar.children(id) {
        past_hole |= child == Id::HOLE;
        let part = table.get(child);
        add(if past_hole { &mut total.right } else { &mut total.left }, &part.left);
        add(if is_context { &mut total.right } else { &mut total.left }, &part.right);
    }
    total
}
