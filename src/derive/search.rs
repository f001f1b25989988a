//! Breadth-first search through all derivations.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::step::{Redex, Rewriter};
use crate::stg::{Fingerprint, Grammar, Marks, SideTable, Stop, Term};
use crate::submatch::{Cursor, Pattern};

/// A plain term up to this height, with up to so many redexes, gets its reducts from those of its
/// arguments, at one new node each.
const PLAIN_HEIGHT: u32 = 32;
const PLAIN_REDEXES: usize = 1024;

/// A derivation: each redex with the term that it leads to.
pub type StepSequence = Vec<(Redex, Term)>;

/// The result of a step, and the number of its rule.
type Reduct = (Term, usize);

/// A term that the search has reached.
pub(super) struct Visited {
    pub term: Term,
    pub depth: u32,
    /// The number of the state before it, and the number of the redex there that has led here.
    origin: (usize, usize),
}

/// A step to a state, by a rule's number in the rewriter.
pub(super) struct Edge {
    pub to: usize,
    pub rule: usize,
    pub is_new: bool,
}

/// A breadth-first search. Its states are the distinct terms, numbered as they are found.
pub(super) struct Explorer {
    pub states: Vec<Visited>,
    /// The states before this one have had all their steps taken.
    pub expanded: usize,
    /// The number of the state that each production is the term of.
    by_production: SideTable<usize>,
    /// The same by value. It is needed once a term has contexts, as equal terms may then have
    /// different productions.
    by_value: Option<FxHashMap<Fingerprint, usize>>,
    /// For each plain subterm, its height and the part of `reducts` that has its own. A subterm
    /// that is too large has neither.
    subterms: SideTable<Option<(u32, Range<usize>)>>,
    reducts: Vec<Reduct>,
}

impl Explorer {
    pub fn new(grammar: &mut Grammar, start: Term) -> Self {
        let (by_production, subterms) = (SideTable::new(0), SideTable::new(None));
        let mut explorer = Self {
            states: Vec::new(),
            expanded: 0,
            by_production,
            by_value: None,
            subterms,
            reducts: Vec::new(),
        };
        explorer.add(grammar, Visited { term: start, depth: 0, origin: (0, 0) });
        explorer
    }

    fn find(&mut self, grammar: &mut Grammar, term: Term) -> Option<usize> {
        if self.by_production.has(term.0) {
            return Some(*self.by_production.get(term.0));
        } else if self.by_value.is_none() && grammar.marks(term).meets(Marks::COMPRESSED) {
            self.by_value = Some(
                self.states.iter().map(|state| grammar.fingerprint(state.term)).zip(0..).collect(),
            );
        }
        self.by_value.as_ref()?.get(&grammar.fingerprint(term)).copied()
    }

    /// Returns the number of a term's state, and whether that is new.
    fn add(&mut self, grammar: &mut Grammar, state: Visited) -> (usize, bool) {
        if let Some(known) = self.find(grammar, state.term) {
            return (known, false);
        } else if let Some(by_value) = &mut self.by_value {
            grammar.budget.claim_entry::<(Fingerprint, usize)>(by_value.len(), by_value.capacity());
            by_value.insert(grammar.fingerprint(state.term), self.states.len());
        }
        self.by_production.insert(state.term.0, self.states.len());
        self.states.push(state);
        (self.states.len() - 1, true)
    }

    /// The height of a plain term, and its reducts in the order of its redexes. There is no answer if
    /// the term is higher than `room` or has too many redexes.
    fn plain_reducts(
        &mut self,
        grammar: &mut Grammar,
        rewriter: &mut Rewriter,
        term: Term,
        room: u32,
    ) -> Result<Option<(u32, Vec<Reduct>)>, Stop> {
        let (mut height, mut parts) = (0, Vec::<Range<usize>>::new());
        for place in 0..grammar.arguments(term).len() {
            let argument = grammar.arguments(term)[place];
            if !self.subterms.has(argument.0) {
                let Some(room) = room.checked_sub(1) else { return Ok(None) };
                let below = self.plain_reducts(grammar, rewriter, argument, room)?;
                let entry = below.map(|(height, reducts)| {
                    self.reducts.extend_from_slice(&reducts);
                    (height, self.reducts.len() - reducts.len()..self.reducts.len())
                });
                self.subterms.insert(argument.0, entry);
            }
            let Some((below, range)) = self.subterms.get(argument.0).clone() else {
                return Ok(None);
            };
            height = height.max(below + 1);
            parts.push(range);
        }
        let count: usize = parts.iter().map(Range::len).sum();
        if height > PLAIN_HEIGHT || count > PLAIN_REDEXES {
            return Ok(None);
        }
        let mut reducts = Vec::with_capacity(count + 2);
        for (rule, bindings) in
            rewriter.matches.ask(|index| index.matches_at_root(grammar, term))?
        {
            reducts.push((rewriter.quick_instance(grammar, rule, bindings), rule));
        }
        for (place, range) in parts.into_iter().enumerate() {
            reducts.extend(
                self.reducts[range]
                    .iter()
                    .map(|&(reduct, rule)| (grammar.with_argument(term, place, reduct), rule)),
            );
        }
        Ok(Some((height, reducts)))
    }

    /// The next state to expand, if it lies less than `depth` steps from the start.
    pub fn next(&self, depth: u64) -> Option<&Visited> {
        self.states.get(self.expanded).filter(|state| u64::from(state.depth) < depth)
    }

    /// Takes each step from the next state, until `visit` has found what it wants.
    pub fn expand<T>(
        &mut self,
        grammar: &mut Grammar,
        rewriter: &mut Rewriter,
        mut visit: impl FnMut(&mut Grammar, Term, Edge) -> Option<T>,
    ) -> Result<Option<T>, Stop> {
        let (from, mut choices) = (self.expanded, 0..);
        let Visited { term, depth, .. } = self.states[from];
        let plain = match grammar.marks(term).meets(Marks::COMPRESSED) {
            true => None,
            false => self.plain_reducts(grammar, rewriter, term, PLAIN_HEIGHT)?,
        };
        let mut step = |grammar: &mut Grammar, term, rule| {
            let origin = (from, choices.next().unwrap_or(0));
            let (to, is_new) = self.add(grammar, Visited { term, depth: depth + 1, origin });
            visit(grammar, term, Edge { to, rule, is_new })
        };
        if let Some((_, reducts)) = plain {
            grammar.budget.count_steps(reducts.len() as u64);
            let found = reducts.into_iter().find_map(|(reduct, rule)| step(grammar, reduct, rule));
            if found.is_some() {
                return Ok(found);
            }
        } else {
            let mut cursor = Cursor::new(term);
            while let redexes @ [_, ..] = &rewriter.next_redexes(grammar, term, &mut cursor)?[..] {
                for redex in redexes {
                    grammar.budget.count_steps(1);
                    let reduct = rewriter.step(grammar, redex);
                    if let Some(found) = step(grammar, reduct, redex.number) {
                        return Ok(Some(found));
                    }
                }
            }
        }
        self.expanded += 1;
        Ok(None)
    }

    /// A shortest derivation to a state.
    fn path(
        &self,
        grammar: &mut Grammar,
        rewriter: &mut Rewriter,
        state: usize,
    ) -> Result<StepSequence, Stop> {
        let states = std::iter::successors(Some(state), |&state| Some(self.states[state].origin.0));
        let choices: Vec<_> = states
            .take_while(|&state| state > 0)
            .map(|state| self.states[state].origin.1)
            .collect();
        let (mut term, mut path) = (self.states[0].term, StepSequence::new());
        for choice in choices.into_iter().rev() {
            let redexes = rewriter.first_redexes(grammar, term, choice + 1)?;
            let Some(redex) = redexes.into_iter().nth(choice) else { break };
            term = rewriter.step(grammar, &redex);
            path.push((redex, term));
        }
        Ok(path)
    }

    pub fn is_exhausted(&self) -> bool {
        self.expanded == self.states.len()
    }
}

/// The result of a search.
pub struct Searched<T> {
    /// The way to what was looked for, if that was found.
    pub derivation: Option<T>,
    /// The number of distinct terms that were seen.
    pub states: usize,
    /// Whether those were all the terms that can be reached.
    pub exhausted: bool,
}

impl<T> Searched<T> {
    pub fn map<U>(self, change: impl FnOnce(T) -> U) -> Searched<U> {
        let Self { derivation, states, exhausted } = self;
        Searched { derivation: derivation.map(change), states, exhausted }
    }
}

/// Looks for a term that `goal` matches at the root, at most `depth` steps from `start`.
pub fn search(
    grammar: &mut Grammar,
    rewriter: &mut Rewriter,
    start: Term,
    goal: &Pattern,
    depth: u64,
) -> Result<Searched<StepSequence>, Stop> {
    let mut explorer = Explorer::new(grammar, start);
    let mut found = goal.bindings(grammar, start).map(|_| 0);
    while found.is_none() && explorer.next(depth).is_some() {
        found = explorer.expand(grammar, rewriter, |grammar, term, edge| {
            (edge.is_new && goal.bindings(grammar, term).is_some()).then_some(edge.to)
        })?;
    }
    Ok(Searched {
        derivation: found.map(|state| explorer.path(grammar, rewriter, state)).transpose()?,
        states: explorer.states.len(),
        exhausted: explorer.is_exhausted(),
    })
}

/// Looks for a common reduct at most `depth` steps from each term. The two searches take turns, and
/// together take at most `most_steps` steps.
pub(super) fn search_from_both(
    grammar: &mut Grammar,
    rewriter: &mut Rewriter,
    terms: [Term; 2],
    depth: u64,
    most_steps: u64,
) -> Result<Searched<[StepSequence; 2]>, Stop> {
    let mut sides = terms.map(|term| Explorer::new(grammar, term));
    let (mut found, mut steps) = (grammar.equal(terms[0], terms[1]).then_some([0, 0]), 0);
    while found.is_none() && steps < most_steps {
        let depths = sides.each_ref().map(|side| side.next(depth).map(|state| state.depth));
        let unfinished = (0..2).filter(|&side| depths[side].is_some());
        let Some(side) = unfinished.min_by_key(|&side| depths[side]) else { break };
        let [own, other] = sides.get_disjoint_mut([side, 1 - side]).expect("the sides differ");
        own.expand(grammar, rewriter, |grammar, term, edge| {
            steps += 1;
            let met = if edge.is_new { other.find(grammar, term) } else { None };
            found = met.map(|met| if side == 0 { [edge.to, met] } else { [met, edge.to] });
            (found.is_some() || steps == most_steps).then_some(())
        })?;
    }
    let mut path = |side: usize, state| sides[side].path(grammar, rewriter, state);
    let derivation = match found {
        Some([left, right]) => Some([path(0, left)?, path(1, right)?]),
        None => None,
    };
    Ok(Searched {
        derivation,
        states: sides.iter().map(|side| side.states.len()).sum(),
        exhausted: sides.iter().all(Explorer::is_exhausted),
    })
}
