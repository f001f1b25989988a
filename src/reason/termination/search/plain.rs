//! Unification and narrowing on small plain terms. The search for a loop does little else, and on such
//! terms this is far quicker than the methods for compressed ones.

use smallvec::SmallVec;

use crate::reason::termination::pairs::Sides;
use crate::rules::is_small;
use crate::rules::unify::with_odd_variables;
use crate::stg::{Grammar, Marks, Symbol, Term};

/// Semi-unification gives up after this many instantiations.
const MOST_ROUNDS: usize = 8;

/// The places of the arguments on the way down to a subterm, from 0.
pub type Path = SmallVec<[usize; 4]>;

pub fn is_plain(grammar: &mut Grammar, term: Term) -> bool {
    !grammar.marks(term).meets(Marks::COMPRESSED) && is_small(grammar, term)
}

/// Each subterm with its path, in preorder.
pub fn parts_of(grammar: &mut Grammar, term: Term) -> Vec<(Path, Term)> {
    let (mut parts, mut stack) = (Vec::new(), vec![(Path::new(), term)]);
    while let Some((path, term)) = stack.pop() {
        grammar.tick();
        let arguments = grammar.arguments(term).iter().enumerate().rev();
        stack.extend(
            arguments.map(|(place, &own)| (path.iter().copied().chain([place]).collect(), own)),
        );
        parts.push((path, term));
    }
    parts
}

/// A substitution whose values may hold its own variables, though not in a cycle.
#[derive(Default)]
pub struct Unifier {
    bindings: Vec<[Term; 2]>,
    /// The variables of the instance that is being built, in the order in which they were met.
    variables: Vec<Term>,
    /// The number of nodes that may still be built or visited.
    room: usize,
}

impl Unifier {
    fn resolve(&self, grammar: &Grammar, mut term: Term) -> Term {
        while grammar.head(term).is_variable()
            && let Some(&[_, value]) = self.bindings.iter().find(|binding| binding[0] == term)
        {
            term = value;
        }
        term
    }

    /// Replaces the substitution by the most general unifier of two terms, if it finds one.
    pub fn unify(&mut self, grammar: &mut Grammar, pair: [Term; 2]) -> bool {
        /// Values that share variables can stand for terms that are exponentially large.
        const MOST_VISITS: usize = 2000;
        self.bindings.clear();
        self.room = MOST_VISITS;
        let is_unified = self.join(grammar, pair).is_some();
        grammar.charge(1 + (MOST_VISITS - self.room) as u64 / 4);
        is_unified
    }

    fn join(&mut self, grammar: &Grammar, pair: [Term; 2]) -> Option<()> {
        self.room = self.room.checked_sub(1)?;
        let [s, t] = pair.map(|term| self.resolve(grammar, term));
        let [f, g] = [s, t].map(|term| grammar.head(term));
        if s == t {
            Some(())
        } else if f.is_variable() || g.is_variable() {
            let binding = if g.is_variable() { [t, s] } else { [s, t] };
            self.check_absent(grammar, binding)?;
            self.bindings.push(binding);
            Some(())
        } else if f == g {
            grammar
                .arguments(s)
                .iter()
                .zip(grammar.arguments(t))
                .try_for_each(|(&a, &b)| self.join(grammar, [a, b]))
        } else {
            None
        }
    }

    fn check_absent(&mut self, grammar: &Grammar, [variable, term]: [Term; 2]) -> Option<()> {
        self.room = self.room.checked_sub(1)?;
        match self.resolve(grammar, term) {
            term if term == variable => None,
            term => grammar
                .arguments(term)
                .iter()
                .try_for_each(|&own| self.check_absent(grammar, [variable, own])),
        }
    }

    /// The instance of a term, with the variables numbered 0, 2, 4, … as they are met. If there is a
    /// `change`, the subterm at its path is replaced first.
    fn instance(
        &mut self,
        grammar: &mut Grammar,
        term: Term,
        change: Option<(&[usize], Term)>,
    ) -> Option<Term> {
        if let Some(([], new)) = change {
            return self.instance(grammar, new, None);
        }
        self.room = self.room.checked_sub(1)?;
        let term = self.resolve(grammar, term);
        if grammar.head(term).is_variable() {
            let number = self.variables.iter().position(|&own| own == term).unwrap_or_else(|| {
                self.variables.push(term);
                self.variables.len() - 1
            });
            return Some(grammar.constant(Symbol::variable(2 * number)));
        }
        let mut arguments = SmallVec::<[Term; 4]>::from_slice(grammar.arguments(term));
        for (place, argument) in arguments.iter_mut().enumerate() {
            let change =
                change.filter(|(path, _)| path[0] == place).map(|(path, new)| (&path[1..], new));
            *argument = self.instance(grammar, *argument, change)?;
        }
        Some(grammar.node(grammar.head(term), &arguments))
    }

    /// The instances of two terms, after `new` has taken the place at `path` in the second. They come
    /// with the number of their nodes, unless that is above `most`.
    pub fn narrowed(
        &mut self,
        grammar: &mut Grammar,
        ends: Sides,
        path: &[usize],
        new: Term,
        most: usize,
    ) -> Option<(Sides, usize)> {
        self.variables.clear();
        self.room = most;
        let ends = [
            self.instance(grammar, ends[0], None)?,
            self.instance(grammar, ends[1], Some((path, new)))?,
        ];
        Some((ends, most - self.room))
    }

    /// Instantiates two terms until the second is an instance of the first, and returns the first.
    /// For `f(x, g(y))` and `f(y, x)`, the variable `x` must become some `g(z)`.
    pub fn semi_unified(
        &mut self,
        grammar: &mut Grammar,
        mut ends: Sides,
        most: usize,
    ) -> Option<Term> {
        for _ in 0..MOST_ROUNDS {
            let Some(demand) = first_demand(grammar, ends)? else { return Some(ends[0]) };
            if !self.unify(grammar, demand) {
                return None;
            }
            ends = self.narrowed(grammar, ends, &[], ends[1], most)?.0;
        }
        None
    }
}

/// Two terms that must be unified before a pattern can match a term, or none if it matches already.
/// It fails if no instance of the pattern matches that of the term.
fn first_demand(grammar: &mut Grammar, pair: [Term; 2]) -> Option<Option<[Term; 2]>> {
    let (mut stack, mut demand) = (SmallVec::<[_; 16]>::from_slice(&[pair]), None);
    let mut matched = SmallVec::<[[Term; 2]; 8]>::new();
    while let Some([pattern, term]) = stack.pop() {
        let [f, g] = [pattern, term].map(|own| grammar.head(own));
        if f.is_variable() {
            match matched.iter().find(|own| own[0] == pattern) {
                Some(&[_, earlier]) if earlier != term => demand = demand.or(Some([earlier, term])),
                Some(_) => {}
                None => matched.push([pattern, term]),
            }
        } else if g.is_variable() {
            let [shape] = with_odd_variables(grammar, [pattern]);
            demand = demand.or(Some([term, shape]));
        } else if f == g {
            stack.extend(
                grammar
                    .arguments(pattern)
                    .iter()
                    .zip(grammar.arguments(term))
                    .map(|(&a, &b)| [a, b]),
            );
        } else {
            return None;
        }
    }
    Some(demand)
}
