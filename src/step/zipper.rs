//! Many single steps whose redexes lie next to each other.
//!
//! The term is held open at the last redex, as the way down to it and the subterm there (Huet's
//! zipper). In `f^N(a)` with `f(x) -> g(x)`, each step takes one letter off the context above, and
//! builds two plain nodes. The whole term is put together only at the end.

use dashu_int::UBig;
use rustc_hash::FxHashSet;

use super::rewriter::{Redex, Rewriter};
use crate::stg::{Context, Grammar, Id, Stop, Term};
use crate::submatch::Strategy;

/// A redex that takes more moves than this to find is left to the index.
const MOST_MOVES: usize = 256;
/// An outermost run uses the zipper only if no left side is deeper than this.
const MOST_LEVELS: u32 = 8;

/// A few facts about a step. Two steps from equal terms have equal summaries, and summaries are
/// cheap to compare, so they tell where a whole term is worth comparing.
#[derive(Clone, PartialEq)]
pub struct StepSummary {
    depth: UBig,
    rule: usize,
    size: UBig,
}

impl StepSummary {
    pub fn of(grammar: &mut Grammar, redex: &Redex) -> Self {
        Self {
            depth: grammar.depth_of(&redex.place),
            rule: redex.number,
            size: grammar.size(redex.subterm),
        }
    }
}

/// A part of the way from the root down to the focus.
#[derive(Clone, Copy)]
enum Above {
    Context(Context),
    /// A node or letter, and its argument that is open.
    Argument(Id, usize),
}

/// The number of a rule that applies at the root of a term, and the values of its variables.
type RootMatch = (usize, Vec<Term>);

struct Zipper<'a> {
    grammar: &'a mut Grammar,
    rewriter: &'a mut Rewriter,
    is_outermost: bool,
    above: Vec<Above>,
    /// The subterm at which the term is held open, and its depth.
    focus: Term,
    depth: UBig,
    /// The productions from this id on were built here, so the index knows nothing of them.
    fresh: usize,
    /// Terms that were lately found normal.
    normal: FxHashSet<Term>,
}

impl Rewriter {
    /// Takes up to `most` steps, the first at `redex`, for as long as each lies near the last.
    /// Returns the term and the number of steps. It stops before a step that has the summary in
    /// `stop_at`, if the function there accepts the number of steps so far.
    pub fn steps_nearby(
        &mut self,
        grammar: &mut Grammar,
        (term, redex): (Term, &Redex),
        strategy: Strategy,
        most: usize,
        stop_at: Option<(&StepSummary, &dyn Fn(usize) -> bool)>,
    ) -> Result<(Term, usize), Stop> {
        let is_outermost = strategy.outermost;
        let Some(levels) = self.levels_to_revisit(grammar, strategy) else { return Ok((term, 0)) };
        let (above, depth) = (
            vec![Above::Context(grammar.context_to(term, &redex.index))],
            grammar.depth_of(&redex.place),
        );
        let (fresh, normal) = (grammar.allocated(), FxHashSet::default());
        let mut zipper = Zipper {
            grammar,
            rewriter: self,
            is_outermost,
            above,
            focus: redex.subterm,
            depth,
            fresh,
            normal,
        };
        let (mut next, mut taken) = (Some((redex.number, redex.bindings.clone())), 0);
        while let Some((rule, bindings)) = next.filter(|_| taken < most) {
            if let Some((summary, accepts)) = stop_at
                && (accepts(taken), summary.rule, &summary.depth) == (true, rule, &zipper.depth)
                && summary.size == zipper.grammar.size(zipper.focus)
            {
                break;
            }
            zipper.contract(rule, bindings);
            taken += 1;
            // An outermost step may have made a redex of a node above it.
            (0..levels).for_each(|_| _ = zipper.up());
            next = zipper.find()?;
        }
        Ok((if taken == 0 { term } else { zipper.close() }, taken))
    }

    /// How many ancestors of a step may have become the next redex. There is no answer if the zipper
    /// does not serve this strategy and these rules: it walks from left to right, and looks at only
    /// a few ancestors.
    fn levels_to_revisit(&self, grammar: &mut Grammar, strategy: Strategy) -> Option<u32> {
        if strategy.rightmost {
            return None;
        } else if !strategy.outermost {
            return Some(0);
        }
        let mut depths = self.rules.match_depths(grammar).iter();
        depths
            .try_fold(0, |most, &depth| Some(depth?.max(most)))
            .filter(|&most| most <= MOST_LEVELS)
    }
}

impl Zipper<'_> {
    fn contract(&mut self, rule: usize, values: Vec<Term>) {
        self.normal.clear();
        if !self.is_outermost {
            self.normal.extend(&values);
        }
        self.focus = self.rewriter.quick_instance(self.grammar, rule, values);
    }

    /// Moves the focus to its parent, and returns the place of the argument that it was.
    fn up(&mut self) -> Option<usize> {
        let (node, place) = loop {
            match self.above.pop()? {
                Above::Argument(node, place) => break (node, place),
                Above::Context(Context::HOLE) => {}
                Above::Context(context) => match self.grammar.halves(context) {
                    Some((upper, lower)) => self.above.extend([upper, lower].map(Above::Context)),
                    None => break (context.0, self.grammar.direction(context)),
                },
            }
        };
        self.focus = self.grammar.with_argument(node, place, self.focus);
        self.depth -= 1u8;
        Some(place)
    }

    fn redex_here(&mut self) -> Result<Option<RootMatch>, Stop> {
        self.rewriter.matches.ask(|index| index.match_root(self.grammar, self.focus))
    }

    /// Walks on in the strategy's order, to the next redex. All that lies before the focus is normal.
    fn find(&mut self) -> Result<Option<RootMatch>, Stop> {
        // This is the argument to look at next. There is none when the focus was reached from
        // above.
        let mut next = None;
        for _ in 0..MOST_MOVES {
            let mut is_normal = next.is_none() && self.normal.contains(&self.focus);
            if next.is_none() && !is_normal {
                if self.is_outermost
                    && let Some(redex) = self.redex_here()?
                {
                    return Ok(Some(redex));
                }
                let is_known =
                    self.focus.0.index() < self.fresh || self.grammar.plugged(self.focus).is_some();
                is_normal = is_known
                    && !self
                        .rewriter
                        .matches
                        .ask(|index| index.may_hold(self.grammar, self.focus))?;
            }
            if !is_normal {
                let (node, place) = (self.grammar.expose(self.focus), next.take().unwrap_or(0));
                if let Some(&argument) = self.grammar.arguments(node).get(place) {
                    self.above.push(Above::Argument(node.0, place));
                    self.focus = argument;
                    self.depth += 1u8;
                    continue;
                } else if !self.is_outermost
                    && let Some(redex) = self.redex_here()?
                {
                    return Ok(Some(redex));
                }
            }
            let Some(place) = self.up() else { break };
            next = Some(place + 1);
        }
        Ok(None)
    }

    /// Puts the whole term together.
    fn close(self) -> Term {
        let (grammar, mut letters, mut whole) = (self.grammar, Vec::new(), Context::HOLE);
        for part in self.above.into_iter().rev() {
            match part {
                Above::Argument(node, place) => letters.push(grammar.letter_of(Term(node), place)),
                Above::Context(context) => whole = grammar.join(context, whole),
            }
        }
        letters.reverse();
        let (letters, below) = (grammar.concatenate(letters), grammar.shallow(self.focus));
        let whole = grammar.join(whole, letters);
        let term = grammar.plug(whole, below);
        grammar.shallow(term)
    }
}
