//! The positions of matches, one at a time in preorder.

use dashu_int::UBig;

use super::index::Index;
use crate::stg::{Context, Grammar, Term};

/// A part of the term that the cursor has not passed yet, with the index of its first node.
enum Remaining {
    Whole(Term, UBig),
    /// The letters of a context and their left side terms. The context lies at `depth` on the spine
    /// of `plug`.
    Down {
        context: Context,
        index: UBig,
        plug: Term,
        depth: UBig,
    },
    /// The right side terms of a context, from the hole upwards.
    Up(Context, UBig),
}

/// Evenly spaced matches on one spine.
#[derive(Clone, Debug)]
pub struct MatchFamily {
    /// The number of levels from each match to the next.
    pub period: UBig,
    pub count: UBig,
}

pub struct Cursor {
    stack: Vec<Remaining>,
    /// The number of matches that are still to be skipped. If `next` stops at a position with
    /// several matches, this is left at the number of them that are to be skipped.
    pub skip: UBig,
    /// The last answer of `next_start`, kept because it is often asked again: the spine, the depth
    /// that was asked for, and the start.
    next: Option<(Term, UBig, Option<UBig>)>,
    /// If the last match lies on a spine: that spine, the depth of the match, and the height that
    /// the stack has without the rest of the spine.
    last: Option<(Term, UBig, usize)>,
    /// The spines on which a family has been taken: the height of the stack without the spine, the
    /// spine, and the depth below the family's last match.
    passed: Vec<(usize, Term, UBig)>,
}

impl Cursor {
    pub fn new(term: Term) -> Self {
        Self {
            stack: vec![Remaining::Whole(term, UBig::ZERO)],
            skip: UBig::ZERO,
            next: None,
            last: None,
            passed: Vec::new(),
        }
    }

    /// The preorder number of the next position with a match.
    pub fn next(&mut self, grammar: &mut Grammar, matches: &mut Index) -> Option<UBig> {
        while let Some(part) = self.stack.pop() {
            grammar.tick();
            while self.passed.pop_if(|spine| spine.0 > self.stack.len()).is_some() {}
            if self.passes(grammar, matches, &part) {
                continue;
            }
            let found = match part {
                Remaining::Whole(term, index) => self.enter(grammar, matches, term, index),
                Remaining::Down { context, index, plug, depth } => {
                    self.descend(grammar, matches, context, index, plug, depth)
                }
                Remaining::Up(context, index) => {
                    if let Some((upper, lower)) = grammar.halves(context) {
                        let after = &index + &grammar.measured(lower).size
                            - &grammar.measured(lower).before;
                        self.stack
                            .extend([Remaining::Up(upper, after), Remaining::Up(lower, index)]);
                    } else {
                        self.push(
                            grammar,
                            &grammar.arguments(context)[grammar.direction(context) + 1..],
                            index,
                        );
                    }
                    None
                }
            };
            if found.is_some() {
                return found;
            }
        }
        None
    }

    /// If the last match is the first of at least `least` evenly spaced ones, skips the others.
    pub fn take_family(
        &mut self,
        grammar: &mut Grammar,
        matches: &mut Index,
        least: u8,
    ) -> Option<MatchFamily> {
        let (plug, depth, stack_height) = self.last.take()?;
        let run = Some(matches.run_from(grammar, plug, &depth))
            .filter(|run| run.count >= UBig::from(least))?;
        self.passed.push((stack_height, plug, run.last() + 1u8));
        Some(MatchFamily { period: run.step, count: run.count })
    }

    /// Whether a part can be passed whole, because it holds no match, or only matches that are to
    /// be skipped.
    fn passes(&mut self, grammar: &mut Grammar, matches: &mut Index, part: &Remaining) -> bool {
        if self.skip.is_zero() {
            return match part {
                Remaining::Whole(term, _) => !matches.any(grammar, *term),
                Remaining::Up(context, _) => !matches.any_beside(grammar, *context, true),
                Remaining::Down { context, plug, depth, .. } => {
                    !matches.any_beside(grammar, *context, false)
                        && !self.starts_within(grammar, matches, *plug, depth, *context)
                }
            };
        }
        let count = match part {
            Remaining::Whole(term, _) => matches.count(grammar, *term),
            Remaining::Up(context, _) => matches.count_beside(grammar, context.0).right.clone(),
            Remaining::Down { context, plug, depth, .. } => {
                let end = depth + grammar.length(*context);
                matches.starts_between(grammar, *plug, depth, &end)
                    + &matches.count_beside(grammar, context.0).left
            }
        };
        self.skips(count)
    }

    /// Skips so many matches, unless fewer are to be skipped.
    fn skips(&mut self, count: UBig) -> bool {
        let all = count <= self.skip;
        if all {
            self.skip -= count;
        }
        all
    }

    /// Whether a match starts on the letters of `context`, which lie at `depth` in `plug`.
    fn starts_within(
        &mut self,
        grammar: &mut Grammar,
        matches: &mut Index,
        plug: Term,
        depth: &UBig,
        context: Context,
    ) -> bool {
        let passed = self.passed.last().filter(|spine| spine.1 == plug);
        let from = passed.map_or(depth, |spine| depth.max(&spine.2));
        let valid = |(known, asked, start): &(Term, UBig, Option<UBig>)| {
            *known == plug && asked <= from && start.as_ref().is_none_or(|start| start >= from)
        };
        let known = self.next.take().filter(valid);
        let next =
            known.unwrap_or_else(|| (plug, from.clone(), matches.next_start(grammar, plug, from)));
        self.next
            .insert(next)
            .2
            .as_ref()
            .is_some_and(|start| *start < depth + &grammar.measured(context).length)
    }

    /// Replaces a term by its parts, and returns its index if a match that is not skipped lies at
    /// its root.
    fn enter(
        &mut self,
        grammar: &mut Grammar,
        matches: &mut Index,
        term: Term,
        index: UBig,
    ) -> Option<UBig> {
        grammar.measure(term);
        let Some((context, below)) = grammar.plugged(term) else {
            self.push(grammar, grammar.arguments(term), &index + 1u8);
            self.last = None;
            let here = if self.skip.is_zero() {
                usize::from(matches.match_root(grammar, term).is_some())
            } else {
                matches.matches_at_root(grammar, term).len()
            };
            return (!self.skips(here.into())).then_some(index);
        };
        let inside = &index + &grammar.measured(context).before;
        let after = &inside + &grammar.measured(below).size;
        let down = Remaining::Down { context, index, plug: term, depth: UBig::ZERO };
        self.stack.extend([Remaining::Up(context, after), Remaining::Whole(below, inside), down]);
        None
    }

    /// The same for a part of a spine.
    fn descend(
        &mut self,
        grammar: &mut Grammar,
        matches: &mut Index,
        context: Context,
        index: UBig,
        plug: Term,
        depth: UBig,
    ) -> Option<UBig> {
        if let Some((upper, lower)) = grammar.halves(context) {
            let above = grammar.measured(upper);
            self.stack.push(Remaining::Down {
                context: lower,
                index: &index + &above.before,
                plug,
                depth: &depth + &above.length,
            });
            self.stack.push(Remaining::Down { context: upper, index, plug, depth });
            return None;
        }
        let rest_of_spine = self
            .stack
            .iter()
            .rev()
            .take_while(|part| matches!(part, Remaining::Down { .. }))
            .count();
        let stack_height = self.stack.len() - rest_of_spine;
        self.push(grammar, &grammar.arguments(context)[..grammar.direction(context)], &index + 1u8);
        let here = if self.skip.is_zero() {
            self.starts_within(grammar, matches, plug, &depth, context).into()
        } else {
            matches.starts_between(grammar, plug, &depth, &(&depth + 1u8))
        };
        self.last = Some((plug, depth, stack_height));
        (!self.skips(here)).then_some(index)
    }

    fn push(&mut self, grammar: &Grammar, terms: &[Term], mut index: UBig) {
        let first = self.stack.len();
        for &term in terms {
            self.stack.push(Remaining::Whole(term, index.clone()));
            index += &grammar.measured(term).size;
        }
        self.stack[first..].reverse();
    }
}
