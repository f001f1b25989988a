//! The first node in preorder at which two terms differ.

use dashu_int::UBig;

use super::grammar::{Context, Grammar, Term};
use super::symbol::{Marks, Symbol};

/// A stretch of a term's preorder string.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum PreorderPiece {
    Symbol(Symbol),
    Whole(Term),
    /// The nodes that precede a context's hole.
    Left(Context),
    /// The nodes that follow a context's hole.
    Right(Context),
}

impl Grammar {
    fn length_of(&self, piece: PreorderPiece) -> UBig {
        match piece {
            PreorderPiece::Symbol(_) => UBig::ONE,
            PreorderPiece::Whole(term) => self.measured(term).size.clone(),
            PreorderPiece::Left(context) => self.measured(context).before.clone(),
            PreorderPiece::Right(context) => {
                &self.measured(context).size - &self.measured(context).before
            }
        }
    }

    /// Pushes a piece's parts, the first on top.
    pub(super) fn split(&self, piece: PreorderPiece, stack: &mut Vec<PreorderPiece>) {
        let (PreorderPiece::Whole(Term(id))
        | PreorderPiece::Left(Context(id))
        | PreorderPiece::Right(Context(id))) = piece
        else {
            return;
        };
        let arguments = match (piece, self.plugged(Term(id))) {
            (PreorderPiece::Whole(_), Some((context, below))) => {
                return stack.extend([
                    PreorderPiece::Right(context),
                    PreorderPiece::Whole(below),
                    PreorderPiece::Left(context),
                ]);
            }
            (PreorderPiece::Left(_), Some((upper, lower))) => {
                return stack.extend([Context(lower.0), upper].map(PreorderPiece::Left));
            }
            (_, Some((upper, lower))) => {
                return stack.extend([upper, Context(lower.0)].map(PreorderPiece::Right));
            }
            (PreorderPiece::Left(letter), None) => &self.arguments(id)[..self.direction(letter)],
            (PreorderPiece::Right(letter), None) => {
                &self.arguments(id)[self.direction(letter) + 1..]
            }
            _ => self.arguments(id),
        };
        stack.extend(arguments.iter().rev().map(|&term| PreorderPiece::Whole(term)));
        stack.extend(
            (!matches!(piece, PreorderPiece::Right(_)))
                .then(|| PreorderPiece::Symbol(self.head(id))),
        );
    }

    /// The pieces that spell the first `count` nodes of a term.
    fn first_pieces(&mut self, term: Term, count: &UBig) -> Vec<PreorderPiece> {
        let (mut pieces, mut left, mut stack) =
            (Vec::new(), count.clone(), vec![PreorderPiece::Whole(term)]);
        while let Some(piece) = stack.pop().filter(|_| !left.is_zero()) {
            self.tick();
            match self.length_of(piece) {
                length if length <= left => {
                    pieces.push(piece);
                    left -= length;
                }
                _ => self.split(piece, &mut stack),
            }
        }
        pieces
    }

    /// The preorder number of the first node at which two terms differ, if they do.
    ///
    /// Both are read piece by piece, passing those that are equal. Grammars that cut one string at
    /// different places never meet that way, so after a while prefixes are compared instead: first
    /// up to a leaf with one of the `likely` marks, and then by bisection.
    pub fn first_difference(&mut self, a: Term, b: Term, likely: Marks) -> Option<UBig> {
        if self.equal(a, b) {
            return None;
        }
        let most_pieces = 8 * (self.measure(a).depth as usize + self.measure(b).depth as usize + 8);
        let (mut low, mut stacks) =
            (UBig::ZERO, [a, b].map(|term| vec![PreorderPiece::Whole(term)]));
        for _ in 0..most_pieces {
            self.tick();
            let tops = [stacks[0].pop()?, stacks[1].pop()?];
            let [first, second] = tops.map(|piece| self.length_of(piece));
            let is_same = match tops {
                [one, other] if one == other => true,
                [PreorderPiece::Symbol(_), PreorderPiece::Symbol(_)] => return Some(low),
                [PreorderPiece::Whole(one), PreorderPiece::Whole(other)] => self.equal(one, other),
                [one, other] => first == second && self.same_pieces([&[one], &[other]]),
            };
            if is_same {
                low += first;
                continue;
            }
            let larger = match tops {
                _ if first.is_zero() || second.is_zero() => usize::from(second.is_zero()),
                [PreorderPiece::Symbol(_), _] => 1,
                _ => usize::from(second > first),
            };
            stacks[1 - larger].push(tops[1 - larger]);
            if !first.is_zero() && !second.is_zero() {
                self.split(tops[larger], &mut stacks[larger]);
            }
        }
        // The first `low` nodes agree, and the first `high` do not.
        let mut high = self.size(a).min(self.size(b));
        let leaf =
            [a, b].into_iter().filter_map(|term| Some(self.first_marked(term, likely)?.1)).min();
        let mut guesses =
            leaf.into_iter().chain([&high - 1u8]).flat_map(|index| [index.clone(), index + 1u8]);
        while &low + 1u8 < high {
            let middle = guesses
                .find(|guess| low < *guess && *guess < high)
                .unwrap_or_else(|| (&low + &high) >> 1);
            let [one, other] = [a, b].map(|term| self.first_pieces(term, &middle));
            if self.same_pieces([&one, &other]) { low = middle } else { high = middle }
        }
        Some(low)
    }
}
