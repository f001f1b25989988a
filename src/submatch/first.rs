//! The match that a strategy takes first. Guards are asked in the strategy's order, and none is
//! asked beyond that match.
//!
//! The leftmost outermost match is the first in preorder, and the leftmost innermost one the first
//! in postorder. Either walk goes down a spine past its left sides, through the term below, and up
//! again past the right sides. It meets the spine's own nodes on the way down, or on the way up.

use std::ops::Range;

use dashu_int::UBig;

use super::index::{Index, Presence, Sides};
use crate::stg::{Context, Grammar, Id, Term, grow_stack};

/// Which match comes first. The default is the leftmost innermost.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Strategy {
    /// Whether a node comes before its arguments.
    pub outermost: bool,
    /// Whether arguments are taken from the right.
    pub rightmost: bool,
}

impl Strategy {
    pub const INNERMOST: Self = Self { outermost: false, rightmost: false };
    pub const OUTERMOST: Self = Self { outermost: true, rightmost: false };

    pub fn name(self) -> &'static str {
        if self.outermost { "outermost" } else { "innermost" }
    }

    pub fn side(self) -> &'static str {
        if self.rightmost { "rightmost" } else { "leftmost" }
    }
}

/// Where the first match lies, by a preorder number.
enum Hit {
    At(UBig),
    /// Somewhere in the subterm at that number.
    Inside(Term, UBig),
}

impl Hit {
    fn after(mut self, nodes: UBig) -> Self {
        let (Self::At(index) | Self::Inside(_, index)) = &mut self;
        *index += nodes;
        self
    }
}

impl Index {
    /// The preorder number of the first match.
    pub fn first(&mut self, grammar: &mut Grammar, root: Term, order: Strategy) -> Option<UBig> {
        if !self.may_hold(grammar, root) {
            return None;
        }
        grammar.measure(root);
        let (mut term, mut index) = (root, UBig::ZERO);
        let found = loop {
            grammar.tick();
            match self.search_top(grammar, term, order) {
                Some(Hit::Inside(subterm, offset)) => (term, index) = (subterm, index + offset),
                Some(Hit::At(offset)) => break Some(index + offset),
                None => break None,
            }
        };
        self.presence.insert(root.0, Sides { left: found.is_some().into(), right: Presence::No });
        found
    }

    /// Whether a term holds a match.
    pub fn any(&mut self, grammar: &mut Grammar, term: Term) -> bool {
        self.search_subterm(grammar, term, Strategy::default()).is_some()
    }

    /// The depth of the match on the spine of `plug` that has no other inside it, if there is one.
    pub fn innermost_start(&mut self, grammar: &mut Grammar, plug: Term) -> Option<UBig> {
        let (context, _) = grammar.plugged(plug).filter(|plug| !self.any(grammar, plug.1))?;
        let mut depths = UBig::ZERO..grammar.length(context);
        for right in [false, true] {
            if let Some(depth) = self.deepest_beside(grammar, context, depths.clone(), right) {
                depths.start = depth + 1u8;
            }
        }
        self.start_within(grammar, plug, depths, true)
    }

    /// Whether the terms on one side of a context's spine hold a match.
    pub(super) fn any_beside(
        &mut self,
        grammar: &mut Grammar,
        context: Context,
        right: bool,
    ) -> bool {
        let (sides, length) = (self.presence(grammar, context.0), grammar.length(context));
        match if right { sides.right } else { sides.left } {
            Presence::Maybe => {
                self.deepest_beside(grammar, context, UBig::ZERO..length, right).is_some()
            }
            presence => presence == Presence::Yes,
        }
    }

    /// The deepest letter within `depths` that has a match on one side.
    fn deepest_beside(
        &mut self,
        grammar: &mut Grammar,
        context: Context,
        depths: Range<UBig>,
        right: bool,
    ) -> Option<UBig> {
        self.presence(grammar, context.0);
        loop {
            let (depth, letter) =
                self.next_letter(grammar, (context, &UBig::ZERO), &depths, right, true)?;
            if self.search_side(grammar, letter, right, Strategy::default()).is_some() {
                return Some(depth);
            }
        }
    }

    /// Finds out whether a subterm holds a match. Where that is certain, the search for its place
    /// is left to the caller's loop, which keeps the recursion shallow.
    fn search_subterm(
        &mut self,
        grammar: &mut Grammar,
        term: Term,
        order: Strategy,
    ) -> Option<Hit> {
        match self.presence(grammar, term.0).left {
            Presence::No => None,
            Presence::Maybe => grow_stack(|| self.first(grammar, term, order)).map(Hit::At),
            Presence::Yes => Some(Hit::Inside(term, UBig::ZERO)),
        }
    }

    /// Finds the first match at the top production of a term, or the subterm that holds it.
    fn search_top(&mut self, grammar: &mut Grammar, term: Term, order: Strategy) -> Option<Hit> {
        if let Some((context, below)) = grammar.plugged(term) {
            let before = grammar.measured(context).before.clone();
            return (self.search_spine(grammar, term, order, false))
                .or_else(|| Some(self.search_subterm(grammar, below, order)?.after(before)))
                .or_else(|| self.search_spine(grammar, term, order, true));
        }
        let at_root = |index: &mut Self, grammar: &mut Grammar, is_due: bool| {
            (is_due && index.match_root(grammar, term).is_some()).then_some(Hit::At(UBig::ZERO))
        };
        let places = 0..grammar.arguments(term).len();
        at_root(self, grammar, order.outermost)
            .or_else(|| self.search_arguments(grammar, term.0, places, order))
            .or_else(|| at_root(self, grammar, !order.outermost))
    }

    /// Searches some arguments of a node or letter. The hole counts as having no nodes.
    fn search_arguments(
        &mut self,
        grammar: &mut Grammar,
        id: Id,
        mut places: Range<usize>,
        order: Strategy,
    ) -> Option<Hit> {
        loop {
            let place = if order.rightmost { places.next_back() } else { places.next() }?;
            if let Some(hit) = self.search_subterm(grammar, grammar.arguments(id)[place], order) {
                let passed = grammar.arguments(id)[..place].iter();
                return Some(hit.after(
                    passed.fold(UBig::ONE, |sum, &term| sum + &grammar.measured(term).size),
                ));
            }
        }
    }

    fn search_side(
        &mut self,
        grammar: &mut Grammar,
        letter: Context,
        right: bool,
        order: Strategy,
    ) -> Option<Hit> {
        let hole = grammar.direction(letter);
        let places = if right { hole + 1..grammar.arguments(letter).len() } else { 0..hole };
        self.search_arguments(grammar, letter.0, places, order)
    }

    /// One pass along the spine of `plug`, down or `upwards`.
    fn search_spine(
        &mut self,
        grammar: &mut Grammar,
        plug: Term,
        order: Strategy,
        upwards: bool,
    ) -> Option<Hit> {
        let (context, below) = grammar.plugged(plug)?;
        let (right, mut depths) = (upwards != order.rightmost, UBig::ZERO..grammar.length(context));
        loop {
            let side = self.next_letter(grammar, (context, &UBig::ZERO), &depths, right, upwards);
            // These are the starts that come before that letter's side terms. The letter's own
            // start lies above its side terms.
            let mut passed = depths.clone();
            match &side {
                Some((depth, _)) if upwards => passed.start = depth + 1u8,
                Some((depth, _)) => passed.end = depth + 1u8,
                None => {}
            }
            if upwards != order.outermost
                && let Some(depth) = self.start_within(grammar, plug, passed, upwards)
            {
                return Some(Hit::At(grammar.index_on_spine(context, &depth)));
            }
            let (depth, letter) = side?;
            if let Some(hit) = self.search_side(grammar, letter, right, order) {
                let mut index = grammar.index_on_spine(context, &depth);
                if right {
                    index +=
                        grammar.size_from(context, &(depth + 1u8)) + &grammar.measured(below).size;
                }
                return Some(hit.after(index));
            }
            // On the way up, that letter's own start is still to come. Its side is now known to
            // have no match, so the letter is not found again.
            if upwards { depths.end = depth + 1u8 } else { depths.start = depth + 1u8 }
        }
    }

    /// The topmost or the deepest letter within `depths` that may have a match on one side, and its
    /// depth. `context` lies at the depth `top`. On the way back, what the guard has refused
    /// meanwhile is recorded for each context that was passed.
    fn next_letter(
        &mut self,
        grammar: &mut Grammar,
        (context, top): (Context, &UBig),
        depths: &Range<UBig>,
        right: bool,
        deepest: bool,
    ) -> Option<(UBig, Context)> {
        let side = |sides: &Sides<Presence>| if right { sides.right } else { sides.left };
        let known = side(self.presence.get(context.0));
        if known == Presence::No
            || *top >= depths.end
            || top + &grammar.measured(context).length <= depths.start
        {
            return None;
        }
        grammar.tick();
        let found = grammar.halves(context).map(|(upper, lower)| {
            let seam = top + &grammar.measured(upper).length;
            let mut halves = [(upper, top), (lower, &seam)];
            halves.rotate_left(deepest.into());
            halves.into_iter().find_map(|half| {
                grow_stack(|| self.next_letter(grammar, half, depths, right, deepest))
            })
        });
        let sides = self.presence_below(grammar, context.0);
        self.presence.insert(context.0, sides);
        found.unwrap_or_else(|| (side(&sides) != Presence::No).then(|| (top.clone(), context)))
    }
}
