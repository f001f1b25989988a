//! Matches on a spine about which the guard has not yet been asked, in runs that one question
//! settles.
//!
//! In `f(a, _)^N(c)`, the rule `f(x, y) -> y if x = b` asks the same at all N starts. They share
//! one leaf here, as they share one letter in the grammar, so one refusal removes them all.

use std::ops::Range;

use dashu_int::UBig;

use super::starts::{Progression, Sets, Starts};
use crate::stg::{Term, grow_stack};

/// A set in a [`Questions`] arena. The default is empty.
#[derive(Clone, Copy, Default)]
pub(super) struct Waiting(Option<u32>);

struct WaitingNode {
    /// The depths from its first start to just past its last.
    depths: Range<UBig>,
    kind: WaitingKind,
    /// The starts that the guard admits, once all its questions are answered.
    admitted: Option<Starts>,
}

#[derive(Clone)]
enum WaitingKind {
    Question { run: Progression, pattern: usize, bindings: Vec<Term> },
    Union { upper: Waiting, lower: Waiting, shift: UBig },
}

#[derive(Default)]
pub(super) struct Questions(Vec<WaitingNode>);

impl Questions {
    /// A set's node, unless all its starts are refused.
    fn open(&self, set: Waiting) -> Option<&WaitingNode> {
        set.0
            .map(|index| &self.0[index as usize])
            .filter(|node| !node.admitted.is_some_and(Starts::is_empty))
    }

    pub fn is_open(&self, set: Waiting) -> bool {
        self.open(set).is_some()
    }

    fn add(&mut self, depths: Range<UBig>, kind: WaitingKind) -> Waiting {
        self.0.push(WaitingNode { depths, kind, admitted: None });
        Waiting(Some(self.0.len() as u32 - 1))
    }

    pub fn question(&mut self, run: Progression, pattern: usize, bindings: &[Term]) -> Waiting {
        self.add(
            run.first.clone()..run.last() + 1u8,
            WaitingKind::Question { run, pattern, bindings: bindings.into() },
        )
    }

    /// `upper` together with `lower` moved down by `shift`.
    pub fn union(&mut self, upper: Waiting, lower: Waiting, shift: &UBig) -> Waiting {
        let Some(WaitingNode { depths, .. }) = self.open(lower) else { return upper };
        let mut depths = &depths.start + shift..&depths.end + shift;
        if let Some(WaitingNode { depths: above, .. }) = self.open(upper) {
            depths = depths.start.min(above.start.clone())..depths.end.max(above.end.clone());
        }
        self.add(depths, WaitingKind::Union { upper, lower, shift: shift.clone() })
    }

    /// Records that the guard admits none of a set's starts.
    pub fn refuse(&mut self, set: Waiting) {
        set.0
            .into_iter()
            .for_each(|index| self.0[index as usize].admitted = Some(Starts::default()));
    }

    /// The topmost or the deepest start within `depths` that is not refused, with its question.
    pub fn nearest(
        &mut self,
        set: Waiting,
        depths: &Range<UBig>,
        deepest: bool,
    ) -> Option<(UBig, Waiting)> {
        self.narrow(set, &UBig::ZERO, &mut depths.clone(), deepest)
    }

    /// The work of `nearest`, for a set that is moved down by `offset`. Each start that is found
    /// cuts `depths` down to those that would be nearer.
    fn narrow(
        &mut self,
        set: Waiting,
        offset: &UBig,
        depths: &mut Range<UBig>,
        deepest: bool,
    ) -> Option<(UBig, Waiting)> {
        let node = self.open(set)?;
        if depths.is_empty()
            || &node.depths.start + offset >= depths.end
            || &node.depths.end + offset <= depths.start
        {
            return None;
        }
        let (upper, lower, shift) = match &node.kind {
            WaitingKind::Union { upper, lower, shift } => (*upper, *lower, shift + offset),
            WaitingKind::Question { run, .. } => {
                let run = Progression { first: &run.first + offset, ..run.clone() };
                let run = run.split(&depths.start).1?.split(&depths.end).0?;
                let depth = if deepest { run.last() } else { run.first };
                if deepest {
                    depths.start = &depth + 1u8
                } else {
                    depths.end = depth.clone()
                }
                return Some((depth, set));
            }
        };
        let mut parts = [(upper, offset), (lower, &shift)];
        parts.rotate_left(deepest.into());
        let [near, nearer] =
            parts.map(|(part, offset)| grow_stack(|| self.narrow(part, offset, depths, deepest)));
        if !self.is_open(upper) && !self.is_open(lower) {
            self.refuse(set);
        }
        nearer.or(near)
    }

    /// Asks all of a set's questions, and gives the starts that are admitted.
    pub fn settle(
        &mut self,
        set: Waiting,
        sets: &mut Sets,
        ask: &mut dyn FnMut(usize, &[Term]) -> bool,
    ) -> Starts {
        let Some(index) = set.0.map(|index| index as usize) else { return Starts::default() };
        if let Some(admitted) = self.0[index].admitted {
            return admitted;
        }
        let admitted = match self.0[index].kind.clone() {
            WaitingKind::Question { run, pattern, bindings } if ask(pattern, &bindings) => {
                sets.run(run)
            }
            WaitingKind::Question { .. } => Starts::default(),
            WaitingKind::Union { upper, lower, shift } => {
                let [upper, lower] =
                    [upper, lower].map(|part| grow_stack(|| self.settle(part, sets, ask)));
                sets.union(upper, lower, &shift)
            }
        };
        *self.0[index].admitted.insert(admitted)
    }
}
