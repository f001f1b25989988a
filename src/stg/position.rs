//! Positions as paths of argument numbers, and their conversion to and from preorder numbers.

use dashu_int::UBig;

use super::grammar::{Context, Grammar, Term};
use super::navigate::{Hop, Site};

/// A node of a term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Position {
    /// The numbers of the arguments on the way down, from 1, each with how often it is repeated.
    /// The root has none.
    Path(Vec<(usize, UBig)>),
    /// The node's number in preorder, from 0.
    Index(UBig),
}

/// A path with more changes of direction than this is given as an index.
const MOST_TURNS: usize = 24;

impl Grammar {
    /// The preorder number of a position, if the term has that position.
    pub fn index_of(&mut self, mut term: Term, position: &Position) -> Option<UBig> {
        let path = match position {
            Position::Index(index) => return (*index < self.size(term)).then(|| index.clone()),
            Position::Path(path) => path,
        };
        let mut index = UBig::ZERO;
        for (number, repeats) in path {
            let (direction, mut left) = (number.checked_sub(1)?, repeats.clone());
            while !left.is_zero() {
                self.tick();
                if let Some((context, below)) = self.plugged(term) {
                    let count = self.straight_letters(context, direction).min(left.clone());
                    if !count.is_zero() {
                        index += self.index_on_spine(context, &count);
                        term = self.subterm_on_spine(context, &count, below);
                        left -= count;
                        continue;
                    }
                }
                let node = self.expose(term);
                self.measure(node);
                term = *self.arguments(node).get(direction)?;
                let passed = self.arguments(node)[..direction].iter();
                index = passed.fold(index + 1u8, |index, &side| index + &self.measured(side).size);
                left -= 1u8;
            }
        }
        Some(index)
    }

    /// How many leading letters take this direction.
    fn straight_letters(&mut self, mut context: Context, direction: usize) -> UBig {
        self.measure(context);
        let straight = |context| self.measured(context).direction == u32::try_from(direction).ok();
        let mut count = UBig::ZERO;
        while !straight(context) {
            let Some((upper, lower)) = self.halves(context) else { return count };
            context = upper;
            if straight(upper) {
                count += &self.measured(upper).length;
                context = lower;
            }
        }
        count + &self.measured(context).length
    }

    /// The position of the node numbered `index`: its path, unless that is too irregular to print.
    pub fn position_of(&mut self, term: Term, index: &UBig) -> Position {
        self.path_to(term, index).map_or_else(|| Position::Index(index.clone()), Position::Path)
    }

    fn path_to(&mut self, term: Term, index: &UBig) -> Option<Vec<(usize, UBig)>> {
        let place = self.locate(term, index);
        let mut path = Vec::new();
        for hop in &place.hops {
            match hop {
                Hop::Argument { direction, .. } => extend(&mut path, *direction, &UBig::ONE)?,
                Hop::Below(context) => self.extend_by(&mut path, vec![*context])?,
                Hop::Side { context, depth, direction, .. } => {
                    let pieces = self.pieces(*context, depth, true);
                    self.extend_by(&mut path, pieces)?;
                    extend(&mut path, *direction, &UBig::ONE)?;
                }
            }
        }
        if let Site::Spine { context, depth, .. } = &place.site {
            let pieces = self.pieces(*context, depth, true);
            self.extend_by(&mut path, pieces)?;
        }
        Some(path)
    }

    /// Adds the directions of some contexts to a path. Fails if that gets too many turns.
    fn extend_by(&self, path: &mut Vec<(usize, UBig)>, mut pieces: Vec<Context>) -> Option<()> {
        pieces.reverse();
        while let Some(piece) = pieces.pop() {
            match (self.measured(piece).direction, self.halves(piece)) {
                (Some(direction), _) => {
                    extend(path, direction as usize, &self.measured(piece).length)?
                }
                (None, Some((upper, lower))) => pieces.extend([lower, upper]),
                (None, None) => {}
            }
        }
        Some(())
    }
}

fn extend(path: &mut Vec<(usize, UBig)>, direction: usize, count: &UBig) -> Option<()> {
    match path.last_mut() {
        Some((number, repeats)) if *number == direction + 1 => *repeats += count,
        _ => path.push((direction + 1, count.clone())),
    }
    if path.len() > MOST_TURNS {
        return None;
    }
    Some(())
}
