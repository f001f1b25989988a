//! Breadth-first search through all derivations.

use std::ops::{ControlFlow, Range};

use rustc_hash::FxHashMap;

use crate::step::{Redex, Rewriter};
use crate::stg::{Fingerprint, Grammar, Marks, SideTable, Term};
use crate::submatch::{Cursor, Pattern};

/// A plain term up to this height, with up to so many redexes, gets its reducts from those of its
/// arguments, at one new node each.
const PLAIN_HEIGHT: u32 = 32;
const PLAIN_REDEXES: usize = 1024;

/// A derivation: each redex with the term that it leads to.
pub type Path = Vec<(Redex, Term)>;

pub(super) struct State {
    pub term: Term,
    pub depth: u32,
    /// The state before, and which of its redexes led here.
    origin: (usize, usize),
}

/// A step to a state, by a rule's number in the rewriter.
pub(super) struct Edge {
    pub to: usize,
    pub rule: usize,
    pub is_new: bool,
}

pub(super) struct Explorer {
    pub states: Vec<State>,
    /// The states before this one have had all their steps taken.
    pub expanded: usize,
    by_production: SideTable<usize>,
    /// Needed once a term has contexts, as equal terms may then have different productions.
    by_value: Option<FxHashMap<Fingerprint, usize>>,
    /// The height of each plain subterm, and its part of `reducts`.
    subterms: SideTable<Option<(u32, Range<usize>)>>,
    reducts: Vec<(Term, usize)>,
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
        explorer.add(grammar, State { term: start, depth: 0, origin: (0, 0) });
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

    /// Gives the number of a term's state, and whether it is new.
    fn add(&mut self, grammar: &mut Grammar, state: State) -> (usize, bool) {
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

    /// A plain term's reducts in the order of its redexes, and its height, unless it is too large.
    fn plain_reducts(
        &mut self,
        grammar: &mut Grammar,
        rewriter: &mut Rewriter,
        term: Term,
        room: u32,
    ) -> Option<(u32, Vec<(Term, usize)>)> {
        let (mut height, mut parts) = (0, Vec::<Range<usize>>::new());
        for place in 0..grammar.arguments(term).len() {
            let argument = grammar.arguments(term)[place];
            if !self.subterms.has(argument.0) {
                let below = self.plain_reducts(grammar, rewriter, argument, room.checked_sub(1)?);
                let entry = below.map(|(height, reducts)| {
                    self.reducts.extend_from_slice(&reducts);
                    (height, self.reducts.len() - reducts.len()..self.reducts.len())
                });
                self.subterms.insert(argument.0, entry);
            }
            let (below, range) = self.subterms.get(argument.0).clone()?;
            height = height.max(below + 1);
            parts.push(range);
        }
        let count: usize = parts.iter().map(Range::len).sum();
        (height <= PLAIN_HEIGHT && count <= PLAIN_REDEXES).then_some(())?;
        let mut reducts = Vec::with_capacity(count + 2);
        for (rule, bindings) in rewriter.matches.matches_at_root(grammar, term) {
            reducts.push((rewriter.quick_instance(grammar, rule, bindings), rule));
        }
        for (place, range) in parts.into_iter().enumerate() {
            reducts.extend(
                self.reducts[range]
                    .iter()
                    .map(|&(reduct, rule)| (grammar.with_argument(term, place, reduct), rule)),
            );
        }
        Some((height, reducts))
    }

    /// The next state to expand, if it lies less than `depth` steps from the start.
    pub fn next(&self, rewriter: &Rewriter, depth: u64) -> Option<&State> {
        self.states
            .get(self.expanded)
            .filter(|state| u64::from(state.depth) < depth && rewriter.matches.check().is_ok())
    }

    /// Takes each step from the next state, until `visit` has found what it wants.
    pub fn expand<T>(
        &mut self,
        grammar: &mut Grammar,
        rewriter: &mut Rewriter,
        mut visit: impl FnMut(&mut Grammar, Term, Edge) -> ControlFlow<T>,
    ) -> ControlFlow<T> {
        let (from, mut choices) = (self.expanded, 0..);
        let State { term, depth, .. } = self.states[from];
        let is_plain = !grammar.marks(term).meets(Marks::COMPRESSED);
        let plain =
            is_plain.then(|| self.plain_reducts(grammar, rewriter, term, PLAIN_HEIGHT)).flatten();
        let mut step = |grammar: &mut Grammar, term, rule| {
            let (to, is_new) = self.add(
                grammar,
                State { term, depth: depth + 1, origin: (from, choices.next().unwrap_or(0)) },
            );
            visit(grammar, term, Edge { to, rule, is_new })
        };
        if let Some((_, reducts)) = plain {
            grammar.budget.count_steps(reducts.len() as u64);
            reducts.into_iter().try_for_each(|(reduct, rule)| step(grammar, reduct, rule))?;
        } else {
            let mut cursor = Cursor::new(term);
            while let Some(index) = cursor
                .next(grammar, &mut rewriter.matches)
                .filter(|_| rewriter.matches.check().is_ok())
            {
                for redex in rewriter.redexes_at(grammar, term, &index) {
                    grammar.budget.count_steps(1);
                    let reduct = rewriter.step(grammar, &redex);
                    step(grammar, reduct, redex.number)?;
                }
            }
        }
        self.expanded += 1;
        ControlFlow::Continue(())
    }

    /// A shortest derivation to a state.
    fn path(&self, grammar: &mut Grammar, rewriter: &mut Rewriter, state: usize) -> Path {
        let states = std::iter::successors(Some(state), |&state| Some(self.states[state].origin.0));
        let choices: Vec<_> = states
            .take_while(|&state| state > 0)
            .map(|state| self.states[state].origin.1)
            .collect();
        let mut term = self.states[0].term;
        let steps = choices.into_iter().rev().map_while(|choice| {
            let redex = rewriter.listed_redex(grammar, term, choice)?;
            term = rewriter.step(grammar, &redex);
            Some((redex, term))
        });
        steps.collect()
    }

    pub fn is_exhausted(&self) -> bool {
        self.expanded == self.states.len()
    }
}

/// What a search has found; how many distinct terms it has seen; and whether those were all.
pub type Sought<T> = (Option<T>, usize, bool);

/// Looks for a term that `goal` matches at the root, at most `depth` steps from `start`.
pub fn search(
    grammar: &mut Grammar,
    rewriter: &mut Rewriter,
    start: Term,
    goal: &Pattern,
    depth: u64,
) -> Sought<Path> {
    let mut explorer = Explorer::new(grammar, start);
    let mut found = goal.bindings(grammar, start).map(|_| 0);
    while found.is_none() && explorer.next(rewriter, depth).is_some() {
        let visit = |grammar: &mut Grammar, term, edge: Edge| match edge.is_new
            && goal.bindings(grammar, term).is_some()
        {
            true => ControlFlow::Break(edge.to),
            false => ControlFlow::Continue(()),
        };
        found = explorer.expand(grammar, rewriter, visit).break_value();
    }
    (
        found.map(|state| explorer.path(grammar, rewriter, state)),
        explorer.states.len(),
        explorer.is_exhausted(),
    )
}

/// Looks for a common reduct at most `depth` steps from each term, taking at most `fuel` steps.
pub fn join(
    grammar: &mut Grammar,
    rewriter: &mut Rewriter,
    terms: [Term; 2],
    depth: u64,
    mut fuel: u64,
) -> Sought<[Path; 2]> {
    let mut sides = terms.map(|term| Explorer::new(grammar, term));
    let mut found = grammar.equal(terms[0], terms[1]).then_some([0, 0]);
    while found.is_none() && fuel > 0 {
        let depths =
            sides.each_ref().map(|side| side.next(rewriter, depth).map(|state| state.depth));
        let Some(side) =
            (0..2).filter(|&side| depths[side].is_some()).min_by_key(|&side| depths[side])
        else {
            break;
        };
        let [own, other] = sides.get_disjoint_mut([side, 1 - side]).expect("the sides differ");
        let visit = |grammar: &mut Grammar, term, edge: Edge| {
            fuel -= 1;
            match edge.is_new.then(|| other.find(grammar, term)).flatten() {
                Some(met) => ControlFlow::Break(Some(if side == 0 {
                    [edge.to, met]
                } else {
                    [met, edge.to]
                })),
                None if fuel == 0 => ControlFlow::Break(None),
                None => ControlFlow::Continue(()),
            }
        };
        found = own.expand(grammar, rewriter, visit).break_value().flatten();
    }
    let paths =
        found.map(|states| [0, 1].map(|side| sides[side].path(grammar, rewriter, states[side])));
    (
        paths,
        sides.iter().map(|side| side.states.len()).sum(),
        sides.iter().all(Explorer::is_exhausted),
    )
}
