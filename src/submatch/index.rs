//! One interface to the matches of a set of patterns, whatever their classes.
//!
//! All that is learnt is remembered by production, so after a step only new productions cost work.

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::compressed::Compressed;
use super::dag::Dag;
use super::pattern::Pattern;
use super::search::{Found, Guard, Search, Trace};
use super::starts::Run;
use crate::stg::{Context, Grammar, Id, Production, SideTable, Symbol, Term};

/// Something known of the nodes before a context's hole, and of those after it. A term has only the
/// first; a context's spine is left out, since matches there depend on what the hole holds.
#[derive(Clone, Copy, Default)]
pub(super) struct Sides<T> {
    pub left: T,
    pub right: T,
}

/// A match is a position together with a pattern; patterns are numbered as they were given.
pub struct Index {
    patterns: Vec<Pattern>,
    dag: Dag,
    /// The patterns too deep for `dag`, each with its root symbol and, once needed, its search.
    deep: Vec<(usize, Symbol, Option<Compressed>)>,
    search: Search,
    spines: FxHashMap<Term, Found>,
    any: SideTable<Sides<bool>>,
    counts: SideTable<Sides<UBig>>,
}

impl Index {
    pub fn new(
        grammar: &mut Grammar,
        patterns: Vec<Pattern>,
        guard: Option<Box<dyn Guard>>,
    ) -> Self {
        let deep = patterns.iter().enumerate().filter(|(_, pattern)| pattern.program.is_none());
        let deep = deep.map(|(number, pattern)| {
            let root = grammar.expose(pattern.term);
            (number, grammar.head(root), None)
        });
        Self {
            deep: deep.collect(),
            dag: Dag::new(grammar, &patterns),
            patterns,
            search: Search { guard, ..Search::default() },
            spines: FxHashMap::default(),
            any: SideTable::new(Sides::default()),
            counts: SideTable::new(Sides::default()),
        }
    }

    pub fn of(grammar: &mut Grammar, pattern: Pattern) -> Self {
        Self::new(grammar, vec![pattern], None)
    }

    /// An index that searches for a non-linear pattern by Theorem 4.4, however few its variables.
    #[cfg(test)]
    pub(super) fn general(grammar: &mut Grammar, pattern: Pattern) -> Self {
        let template = pattern.template(grammar).clone();
        let mut index = Self::of(grammar, pattern);
        index.deep[0].2 =
            Some(Compressed::General(Box::new(super::general::General::new(grammar, template))));
        index
    }

    pub fn pattern(&self, number: usize) -> &Pattern {
        &self.patterns[number]
    }

    pub fn trace(&self) -> &Trace {
        &self.search.trace
    }

    /// The first pattern numbered `from` or more that matches at the root, with its bindings.
    pub fn match_root(
        &mut self,
        grammar: &mut Grammar,
        term: Term,
        from: usize,
    ) -> Option<(usize, Vec<Term>)> {
        let node = grammar.expose(term);
        let symbol = grammar.head(node);
        let mut deep =
            self.deep.iter().filter(|deep| deep.1 == symbol).map(|deep| deep.0).peekable();
        let mut shallow = self.dag.candidates(symbol).peekable();
        let merged = std::iter::from_fn(|| {
            let next = shallow.peek().copied();
            deep.next_if(|&number| next.is_none_or(|next| number < next)).or_else(|| shallow.next())
        });
        merged.filter(|&number| number >= from).find_map(|number| {
            let pattern = &self.patterns[number];
            let bindings = pattern.bindings(grammar, term)?;
            self.search.holds(grammar, (number, pattern), &bindings).then_some((number, bindings))
        })
    }

    /// Every pattern that matches at the root.
    pub fn matches_at_root(
        &mut self,
        grammar: &mut Grammar,
        term: Term,
    ) -> Vec<(usize, Vec<Term>)> {
        let mut matches: Vec<(usize, _)> = Vec::new();
        while let Some(next) =
            self.match_root(grammar, term, matches.last().map_or(0, |last| last.0 + 1))
        {
            matches.push(next);
        }
        matches
    }

    fn spine(&mut self, grammar: &mut Grammar, plug: Term) -> Found {
        if let Some(&found) = self.spines.get(&plug) {
            return found;
        }
        let (context, below) = grammar.plugged(plug).expect("only a plugged context has a spine");
        let (context, search) = (grammar.balance(context), &mut self.search);
        search.trace.spines += 1;
        let mut found = Found::default();
        if !self.dag.is_empty() {
            found = self.dag.starts(grammar, search, &self.patterns, context, below);
        }
        for (number, _, compressed) in &mut self.deep {
            let pattern = &self.patterns[*number];
            let compressed = compressed.get_or_insert_with(|| {
                let template = pattern.template(grammar).clone();
                Compressed::new(grammar, template)
            });
            let more = compressed.starts(grammar, search, (*number, pattern), context, below);
            found = search.union(found, more, &UBig::ZERO);
        }
        self.spines.insert(plug, found);
        found
    }

    fn matches_on_spine(&mut self, grammar: &mut Grammar, plug: Term, depth: &UBig) -> usize {
        let (context, below) = grammar.plugged(plug).expect("only a plugged context has a spine");
        let subterm = grammar.subterm_on_spine(context, depth, below);
        self.matches_at_root(grammar, subterm).len()
    }

    /// The least depth from `bound` on at which a match starts on the spine of `plug → C R`.
    pub fn next_start(&mut self, grammar: &mut Grammar, plug: Term, bound: &UBig) -> Option<UBig> {
        let found = self.spine(grammar, plug);
        let (certain, mut bound) = (self.search.sets.next(found.certain, bound), bound.clone());
        while let Some(depth) = self.search.sets.next(found.possible, &bound) {
            if certain.as_ref().is_some_and(|certain| *certain <= depth) {
                break;
            } else if self.matches_on_spine(grammar, plug, &depth) > 0 {
                return Some(depth);
            }
            bound = depth + 1u8;
        }
        certain
    }

    /// The greatest depth at which a match starts on the spine of `plug → C R`.
    pub fn last_start(&mut self, grammar: &mut Grammar, plug: Term) -> Option<UBig> {
        let (found, mut bound) = (self.spine(grammar, plug), grammar.size(plug));
        let certain = self.search.sets.previous(found.certain, &bound);
        while let Some(depth) = self.search.sets.previous(found.possible, &bound) {
            if certain.as_ref().is_some_and(|certain| *certain >= depth) {
                break;
            } else if self.matches_on_spine(grammar, plug, &depth) > 0 {
                return Some(depth);
            }
            bound = depth;
        }
        certain
    }

    /// How many matches start on the spine at depths from `from` up to, but not at, `to`.
    pub(super) fn starts_between(
        &mut self,
        grammar: &mut Grammar,
        plug: Term,
        from: &UBig,
        to: &UBig,
    ) -> UBig {
        let found = self.spine(grammar, plug);
        let certain = |index: &Self, from: &UBig, to: &UBig| {
            index.search.sets.below(found.certain, to)
                - index.search.sets.below(found.certain, from)
        };
        let (mut count, mut bound) = (certain(self, from, to), from.clone());
        while let Some(depth) =
            self.search.sets.next(found.possible, &bound).filter(|depth| depth < to)
        {
            bound = &depth + 1u8;
            count = count + self.matches_on_spine(grammar, plug, &depth)
                - certain(self, &depth, &bound);
        }
        count
    }

    /// The evenly spaced matches on the spine that follow the one at `depth`.
    pub(super) fn run_from(&mut self, grammar: &mut Grammar, plug: Term, depth: &UBig) -> Run {
        match self.spine(grammar, plug) {
            found if found.possible.is_empty() => self.search.sets.run_from(found.certain, depth),
            _ => Run::single(depth.clone()),
        }
    }

    /// Whether a term, or a side term of a context, holds a match.
    pub fn any(&mut self, grammar: &mut Grammar, id: impl Into<Id>) -> bool {
        let sides = self.any_beside(grammar, id.into());
        sides.left || sides.right
    }

    pub(super) fn any_beside(&mut self, grammar: &mut Grammar, root: Id) -> Sides<bool> {
        if self.any.has(root) {
            return *self.any.get(root);
        }
        for id in grammar.postorder(&[root], |_, id| self.any.has(id)) {
            let mut sides = gather(grammar, &self.any, id, |total, part| *total |= *part);
            if !sides.left && !grammar.is_context(id) {
                sides.left = match grammar.plugged(Term(id)) {
                    Some(_) => self.last_start(grammar, Term(id)).is_some(),
                    None => self.match_root(grammar, Term(id), 0).is_some(),
                };
            }
            self.any.insert(id, sides);
        }
        *self.any.get(root)
    }

    /// The number of matches in a term.
    pub fn count(&mut self, grammar: &mut Grammar, term: Term) -> UBig {
        self.count_beside(grammar, term.0).left.clone()
    }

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
            if !self.any.has(id) {
                self.any.insert(
                    id,
                    Sides { left: !sides.left.is_zero(), right: !sides.right.is_zero() },
                );
            }
            self.counts.insert(id, sides);
        }
        self.counts.get(root)
    }

    /// The preorder number of the leftmost innermost match.
    pub fn innermost(&mut self, grammar: &mut Grammar, mut term: Term) -> Option<UBig> {
        self.any(grammar, term).then_some(())?;
        grammar.measure(term);
        let mut index = UBig::ZERO;
        loop {
            grammar.tick();
            let arguments = match grammar.plugged(term) {
                None => {
                    index += 1u8;
                    grammar.arguments(term)
                }
                Some((context, _)) if self.any.get(context.0).left => {
                    let letter = self.first_with_left(grammar, context, &mut index);
                    index += 1u8;
                    grammar.arguments(letter)
                }
                Some((context, below)) if self.any.get(below.0).left => {
                    index += &grammar.known(context).before;
                    term = below;
                    continue;
                }
                Some((context, below)) => {
                    let side = self.last_with_right(grammar, context);
                    match (self.last_start(grammar, term), side) {
                        (start, Some((letter, depth, passed)))
                            if start.as_ref().is_none_or(|start| *start <= depth) =>
                        {
                            index += passed
                                + &grammar.known(context).before
                                + &grammar.known(below).size;
                            &grammar.arguments(letter)[grammar.direction(letter) + 1..]
                        }
                        (start, _) => {
                            return Some(index + grammar.index_on_spine(context, &start?));
                        }
                    }
                }
            };
            let Some(place) = arguments.iter().position(|argument| self.any.get(argument.0).left)
            else {
                return Some(index - 1u8);
            };
            arguments[..place].iter().for_each(|&passed| index += &grammar.known(passed).size);
            term = arguments[place];
        }
    }

    /// The topmost letter with a match left of its hole. `index` moves on to it.
    fn first_with_left(
        &self,
        grammar: &Grammar,
        mut context: Context,
        index: &mut UBig,
    ) -> Context {
        while let Some((upper, lower)) = grammar.halves(context) {
            context = upper;
            if !self.any.get(upper.0).left {
                *index += &grammar.known(upper).before;
                context = lower;
            }
        }
        context
    }

    /// The deepest letter with a match right of its hole, its depth, and the nodes right of the
    /// hole in the letters below it.
    fn last_with_right(
        &self,
        grammar: &Grammar,
        mut context: Context,
    ) -> Option<(Context, UBig, UBig)> {
        self.any.get(context.0).right.then_some(())?;
        let (mut depth, mut passed) = (UBig::ZERO, UBig::ZERO);
        while let Some((upper, lower)) = grammar.halves(context) {
            if self.any.get(lower.0).right {
                depth += &grammar.known(upper).length;
                context = lower;
            } else {
                passed += &grammar.known(lower).size - &grammar.known(lower).before;
                context = upper;
            }
        }
        Some((context, depth, passed))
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
