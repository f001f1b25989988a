//! A context as a string of letters, its spine: powers, cuts, and access by depth.
//!
//! Every operation is one descent, so it costs the context's levels in time and in productions,
//! and no cut is deeper than the context that it came from.

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::grammar::{Context, Grammar, Term};
use super::symbol::Symbol;

impl Grammar {
    /// `count` iterations of a context, in O(log count) productions.
    pub fn power(&mut self, context: Context, count: &UBig) -> Context {
        let (mut square, mut power) = (context, Context::HOLE);
        for bit in 0..count.bit_len() {
            if bit > 0 {
                square = self.compose(square, square);
            }
            if count.bit(bit) {
                power = self.compose(square, power);
            }
        }
        power
    }

    /// Walks to the boundary above the letter at `depth`, and shows `pass` each piece that it
    /// passes, largest first, with whether the piece lies above the boundary.
    fn cut(
        &mut self,
        mut context: Context,
        depth: &UBig,
        mut pass: impl FnMut(&Self, Context, bool),
    ) {
        if *depth == self.measure(context).length {
            return pass(self, context, true);
        }
        let mut depth = depth.clone();
        while !depth.is_zero() {
            self.tick();
            let (upper, lower) = self.halves(context).expect("the depth lies inside the context");
            if depth < self.measured(upper).length {
                pass(self, lower, false);
                context = upper;
            } else {
                depth -= &self.measured(upper).length;
                pass(self, upper, true);
                context = lower;
            }
        }
        pass(self, context, false);
    }

    /// The productions that make up one side of a cut, the farthest from the cut first.
    pub(super) fn pieces(&mut self, context: Context, depth: &UBig, above: bool) -> Vec<Context> {
        let mut pieces = Vec::new();
        self.cut(context, depth, |_, piece, side| pieces.extend((side == above).then_some(piece)));
        pieces
    }

    /// The first `count` letters.
    pub fn prefix(&mut self, context: Context, count: &UBig) -> Context {
        let pieces = self.pieces(context, count, true);
        pieces.into_iter().rfold(Context::HOLE, |rest, piece| self.compose(piece, rest))
    }

    /// The letters from `depth` on.
    pub fn suffix(&mut self, context: Context, depth: &UBig) -> Context {
        let pieces = self.pieces(context, depth, false);
        pieces.into_iter().rfold(Context::HOLE, |start, piece| self.compose(start, piece))
    }

    /// `count` letters from `depth` on.
    pub fn stretch(&mut self, context: Context, depth: &UBig, count: &UBig) -> Context {
        let (context, depth) = self.enclosing(context, depth, count);
        let rest = self.suffix(context, &depth);
        self.prefix(rest, count)
    }

    /// The smallest production that holds `count` letters from `depth` on, and their depth in it.
    pub fn enclosing(
        &mut self,
        mut context: Context,
        depth: &UBig,
        count: &UBig,
    ) -> (Context, UBig) {
        self.measure(context);
        let mut end = depth + count;
        let mut depth = depth.clone();
        while let Some((upper, lower)) = self.halves(context) {
            let seam = &self.measured(upper).length;
            if end <= *seam {
                context = upper;
            } else if depth >= *seam {
                depth -= seam;
                end -= seam;
                context = lower;
            } else {
                break;
            }
        }
        (context, depth)
    }

    pub fn letter_at(&mut self, context: Context, depth: &UBig) -> Context {
        self.enclosing(context, depth, &UBig::ONE).0
    }

    /// The first `count` letters one by one, or, if `last`, the last ones from the hole upwards.
    /// There are fewer if the context is shorter.
    pub fn end_letters(&self, context: Context, count: usize, last: bool) -> Vec<Context> {
        let (mut letters, mut stack) = (Vec::new(), vec![context]);
        while let Some(next) = stack.pop().filter(|_| letters.len() < count) {
            match self.halves(next) {
                Some((upper, lower)) if last => stack.extend([upper, lower]),
                Some((upper, lower)) => stack.extend([lower, upper]),
                None if next == Context::HOLE => {}
                None => letters.push(next),
            }
        }
        letters
    }

    /// The symbol at a term's root. Unlike [`expose`](Self::expose), this builds nothing.
    pub fn root_symbol(&self, mut term: Term) -> Symbol {
        while let Some((upper, _)) = self.plugged(term) {
            term = Term(upper.0);
        }
        self.head(term)
    }

    /// The subterm of `context(below)` at `depth` on the spine.
    pub fn subterm_on_spine(&mut self, context: Context, depth: &UBig, below: Term) -> Term {
        let rest = self.suffix(context, depth);
        self.plug(rest, below)
    }

    /// The preorder index of the letter at `depth`.
    pub fn index_on_spine(&mut self, context: Context, depth: &UBig) -> UBig {
        let mut index = UBig::ZERO;
        self.cut(context, depth, |grammar, piece, above| {
            if above {
                index += &grammar.measured(piece).before;
            }
        });
        index
    }

    /// The size of the letters from `depth` on.
    pub fn size_from(&mut self, context: Context, depth: &UBig) -> UBig {
        let mut size = UBig::ZERO;
        self.cut(context, depth, |grammar, piece, above| {
            if !above {
                size += &grammar.measured(piece).size;
            }
        });
        size
    }

    /// The depth at which the subterm of `context(below)` has this size. Sizes fall strictly along
    /// a spine, so there is at most one.
    pub fn depth_of_size(
        &mut self,
        mut context: Context,
        below: Term,
        size: &UBig,
    ) -> Option<UBig> {
        let below = self.size(below);
        if *size < below || *size > &self.measure(context).size + &below {
            return None;
        }
        let (mut wanted, mut depth) = (size - below, UBig::ZERO);
        while wanted != self.measured(context).size {
            if wanted.is_zero() {
                return Some(depth + &self.measured(context).length);
            }
            let (upper, lower) = self.halves(context)?;
            if wanted <= self.measured(lower).size {
                depth += &self.measured(upper).length;
                context = lower;
            } else {
                wanted -= &self.measured(lower).size;
                context = upper;
            }
        }
        Some(depth)
    }

    /// The same term as a node, so that its symbol and arguments can be read. Walking down a spine
    /// this way costs O(1) productions for each letter, amortized.
    #[inline]
    pub fn expose(&mut self, term: Term) -> Term {
        if self.plugged(term).is_none() { term } else { self.expose_plug(term) }
    }

    fn expose_plug(&mut self, term: Term) -> Term {
        if let Some(&node) = self.exposed.get(&term) {
            return node;
        }
        let mut node = term;
        while let Some((context, below)) = self.plugged(node) {
            let (upper, lower) = self.halves(context).unwrap_or((context, Context::HOLE));
            let rest = self.plug(lower, below);
            node = self.plug(upper, rest);
        }
        self.exposed.insert(term, node);
        node
    }
}
