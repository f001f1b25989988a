//! The weighted path order (Yamada, Kusakari and Sakabe).
//!
//! It compares two terms by their weights, which are the values of an interpretation. If the first is
//! only at least the second, it goes on as a path order does, and again compares weights first at
//! every level. Symbols may share a level of the precedence. With all weights 0, this is the
//! lexicographic path order.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::matrices::Matrices;
use super::pairs::Sides;
use super::reduction_pair::Filtered;
use crate::stg::{Grammar, Stop, Symbol, Term, grow_stack};

#[derive(Clone, Debug)]
pub struct WeightedPathOrder {
    pub weights: Matrices,
    /// The level of each symbol in the precedence, and the arguments that the path order compares, in
    /// the order in which it does.
    pub symbols: BTreeMap<Symbol, (usize, Filtered)>,
}

/// Whether one term is at least another, and whether it is greater.
type Relation = [bool; 2];

impl WeightedPathOrder {
    /// Whether a symbol weighs at least as much as each argument that the path order compares, and
    /// exactly as much as the one that it collapses to.
    pub fn fits(&self, symbol: Symbol, arity: usize) -> bool {
        let Some((_, filtered)) = self.symbols.get(&symbol) else { return false };
        let is_collapsed = matches!(filtered, Filtered::Collapsed(_));
        self.weights.fits(symbol, arity)
            && filtered.places().iter().all(|&place| {
                let [is_above, is_below] = self.weights.beside_argument(symbol, place);
                place < arity && is_above && (is_below || !is_collapsed)
            })
    }

    pub fn regards(&self, symbol: Symbol, place: usize) -> bool {
        self.weights.regards(symbol, place)
            || self.symbols.get(&symbol).is_none_or(|own| own.1.places().contains(&place))
    }

    /// The node or the variable that a term collapses to, with its level and the arguments that count.
    fn parts(
        &self,
        grammar: &Grammar,
        mut term: Term,
    ) -> Result<(Term, Option<usize>, Vec<Term>), Stop> {
        while !grammar.head(term).is_variable() {
            let arguments = grammar.arguments(term);
            match self.symbols.get(&grammar.head(term)).ok_or(Stop::Inapplicable)? {
                &(_, Filtered::Collapsed(place)) => term = arguments[place],
                (level, Filtered::Arguments(places)) => {
                    return Ok((
                        term,
                        Some(*level),
                        places.iter().map(|&place| arguments[place]).collect(),
                    ));
                }
            }
        }
        Ok((term, None, Vec::new()))
    }

    /// Compares two plain terms.
    pub fn compare(
        &self,
        grammar: &mut Grammar,
        sides: Sides,
        known: &mut FxHashMap<Sides, Relation>,
    ) -> Result<Relation, Stop> {
        if let Some(&relation) = known.get(&sides) {
            return Ok(relation);
        }
        let values = self.weights.values(grammar, sides)?;
        let relation = match self.weights.compare([&values[0], &values[1]]) {
            [true, false] => grow_stack(|| self.compare_paths(grammar, sides, known))?,
            decided => decided,
        };
        known.insert(sides, relation);
        Ok(relation)
    }

    fn compare_paths(
        &self,
        grammar: &mut Grammar,
        [s, t]: Sides,
        known: &mut FxHashMap<Sides, Relation>,
    ) -> Result<Relation, Stop> {
        let ((s, own_level, these), (t, other_level, those)) =
            (self.parts(grammar, s)?, self.parts(grammar, t)?);
        let mut compare = |sides| self.compare(grammar, sides, known);
        for &own in &these {
            if compare([own, t])?[0] {
                return Ok([true; 2]);
            }
        }
        let (Some(own_level), Some(other_level)) = (own_level, other_level) else {
            return Ok([s == t, false]);
        };
        for &other in &those {
            if !compare([s, other])?[1] {
                return Ok([false; 2]);
            }
        }
        if own_level != other_level {
            return Ok([own_level > other_level; 2]);
        }
        for (&own, &other) in these.iter().zip(&those) {
            match compare([own, other])? {
                [true, false] => {}
                decided => return Ok(decided),
            }
        }
        Ok([these.len() >= those.len(), these.len() > those.len()])
    }
}
