//! Multisets of depths on a spine: where matches start.
//!
//! A set is an arithmetic progression, or a union of two sets. Sets share their parts as the
//! contexts that they belong to do, so 2^100 starts take a few hundred nodes at most.

use dashu_int::UBig;

/// A set in a [`Sets`] arena. The default is empty.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Starts(Option<u32>);

impl Starts {
    pub fn is_empty(self) -> bool {
        self.0.is_none()
    }
}

/// A run of `count` evenly spaced depths: `first`, `first + step`, and so on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Progression {
    pub first: UBig,
    pub step: UBig,
    pub count: UBig,
}

impl Progression {
    pub fn single(depth: UBig) -> Self {
        Self { first: depth, step: UBig::ONE, count: UBig::ONE }
    }

    pub fn last(&self) -> UBig {
        &self.first + &self.step * (&self.count - 1u8)
    }

    /// How many of the depths are less than `bound`.
    pub fn below(&self, bound: &UBig) -> UBig {
        if *bound <= self.first {
            return UBig::ZERO;
        }
        ((bound - &self.first - 1u8) / &self.step + 1u8).min(self.count.clone())
    }

    pub fn contains(&self, depth: &UBig) -> bool {
        self.below(depth) != self.below(&(depth + 1u8))
    }

    /// The depths that are less than `bound`, and the others.
    pub fn split(&self, bound: &UBig) -> (Option<Self>, Option<Self>) {
        let below = self.below(bound);
        let part = |first, count: UBig| {
            (!count.is_zero()).then(|| Self { first, step: self.step.clone(), count })
        };
        (
            part(self.first.clone(), below.clone()),
            part(&self.first + &self.step * &below, &self.count - below),
        )
    }
}

struct SetNode {
    first: UBig,
    last: UBig,
    count: UBig,
    kind: SetKind,
}

enum SetKind {
    Progression { step: UBig },
    Union { upper: Starts, lower: Starts, shift: UBig },
}

/// The arena that holds the nodes of all sets.
#[derive(Default)]
pub(super) struct Sets(Vec<SetNode>);

impl Sets {
    fn node(&self, set: Starts) -> Option<&SetNode> {
        set.0.map(|index| &self.0[index as usize])
    }

    fn add(&mut self, node: SetNode) -> Starts {
        self.0.push(node);
        Starts(Some(self.0.len() as u32 - 1))
    }

    pub fn run(&mut self, run: Progression) -> Starts {
        let last = run.last();
        self.add(SetNode {
            first: run.first,
            last,
            count: run.count,
            kind: SetKind::Progression { step: run.step },
        })
    }

    /// `upper` together with `lower` moved down by `shift`. Runs that continue each other merge.
    pub fn union(&mut self, upper: Starts, lower: Starts, shift: &UBig) -> Starts {
        let Some(b) = self.node(lower) else { return upper };
        let (first, last) = (&b.first + shift, &b.last + shift);
        let union = || SetKind::Union { upper, lower, shift: shift.clone() };
        let node = match (self.node(upper), &b.kind) {
            (None, _) if shift.is_zero() => return lower,
            (None, SetKind::Progression { step }) => SetNode {
                first,
                last,
                count: b.count.clone(),
                kind: SetKind::Progression { step: step.clone() },
            },
            (None, _) => SetNode { first, last, count: b.count.clone(), kind: union() },
            (Some(a), _) => {
                let gap = (first > a.last).then(|| &first - &a.last);
                let continues = |node: &SetNode, gap: &UBig| matches!(&node.kind, SetKind::Progression { step } if step == gap || node.count.is_one());
                let step = gap.filter(|gap| continues(a, gap) && continues(b, gap));
                SetNode {
                    first: first.min(a.first.clone()),
                    last: last.max(a.last.clone()),
                    count: &a.count + &b.count,
                    kind: step.map_or_else(union, |step| SetKind::Progression { step }),
                }
            }
        };
        self.add(node)
    }

    /// Shows `visit` the parts of a set, each with how far it is moved down. A part either lies
    /// wholly on one side of `bound`, or is a progression that crosses it, which `visit` is then
    /// given too.
    fn around(
        &self,
        set: Starts,
        bound: &UBig,
        mut visit: impl FnMut(&SetNode, &UBig, Option<Progression>),
    ) {
        let mut stack = smallvec::SmallVec::<[_; 2]>::from_iter([(set, UBig::ZERO)]);
        while let Some((set, offset)) = stack.pop() {
            let Some(node) = self.node(set) else { continue };
            let first = &node.first + &offset;
            if first >= *bound || &node.last + &offset < *bound {
                visit(node, &offset, None);
                continue;
            }
            match &node.kind {
                SetKind::Progression { step } => visit(
                    node,
                    &offset,
                    Some(Progression { first, step: step.clone(), count: node.count.clone() }),
                ),
                SetKind::Union { upper, lower, shift } => {
                    stack.extend([(*lower, shift + &offset), (*upper, offset)])
                }
            }
        }
    }

    /// How many starts are less than `bound`.
    pub fn below(&self, set: Starts, bound: &UBig) -> UBig {
        let mut count = UBig::ZERO;
        self.around(set, bound, |node, offset, run| match run {
            Some(run) => count += run.below(bound),
            None if &node.last + offset < *bound => count += &node.count,
            None => {}
        });
        count
    }

    /// The least start that is `bound` or more.
    pub fn next(&self, set: Starts, bound: &UBig) -> Option<UBig> {
        let mut least = None;
        self.around(set, bound, |node, offset, run| {
            let next = run.map_or_else(
                || &node.first + offset,
                |run| run.below(bound) * &run.step + &run.first,
            );
            if next >= *bound && least.as_ref().is_none_or(|least| next < *least) {
                least = Some(next);
            }
        });
        least
    }

    /// The greatest start that is less than `bound`.
    pub fn previous(&self, set: Starts, bound: &UBig) -> Option<UBig> {
        let mut greatest = None;
        self.around(set, bound, |node, offset, run| {
            let last = run.map_or_else(
                || &node.last + offset,
                |run| (run.below(bound) - 1u8) * &run.step + &run.first,
            );
            greatest = greatest.take().max(Some(last).filter(|last| last < bound));
        });
        greatest
    }

    /// The longest run of consecutive starts from `first`, which is a start.
    pub fn run_from(&self, set: Starts, first: &UBig) -> Progression {
        let Some(second) = self.next(set, &(first + 1u8)) else {
            return Progression::single(first.clone());
        };
        let mut run = Progression { first: first.clone(), step: second - first, count: UBig::ONE };
        let mut regular = rustc_hash::FxHashMap::default();
        loop {
            // The run is extended by the largest part of the set that starts where the run goes on
            // and has the same step.
            let next = run.last() + &run.step;
            if self.next(set, &(run.last() + 1u8)).as_ref() != Some(&next) {
                return run;
            }
            let mut count = UBig::ONE;
            let mut stack = vec![(set, UBig::ZERO)];
            while let Some((set, offset)) = stack.pop() {
                let Some(node) = self.node(set) else { continue };
                if &node.first + &offset > next || &node.last + &offset < next {
                    continue;
                }
                if self.is_regular(set, &run.step, &mut regular) {
                    count = count.max((&node.last + offset - &next) / &run.step + 1u8);
                } else if let SetKind::Union { upper, lower, shift } = &node.kind {
                    stack.extend([(*lower, shift + &offset), (*upper, offset)]);
                }
            }
            let end = &next + &run.step * (&count - 1u8) + 1u8;
            if self.below(set, &end) - self.below(set, &next) != count {
                return run;
            }
            run.count += count;
        }
    }

    /// Whether a set is one progression with this step.
    fn is_regular(
        &self,
        set: Starts,
        wanted: &UBig,
        known: &mut rustc_hash::FxHashMap<u32, bool>,
    ) -> bool {
        let (Some(index), Some(node)) = (set.0, self.node(set)) else { return true };
        if let Some(&regular) = known.get(&index) {
            return regular;
        }
        let regular = &node.last - &node.first == wanted * (&node.count - 1u8)
            && match &node.kind {
                SetKind::Progression { .. } => true,
                SetKind::Union { upper, lower, shift } => {
                    let apart = self.node(*upper).zip(self.node(*lower));
                    apart
                        .is_none_or(|(a, b)| a.last < &b.first + shift || &b.last + shift < a.first)
                        && apart
                            .is_none_or(|(a, b)| (&b.first + shift) % wanted == &a.first % wanted)
                        && crate::stg::grow_stack(|| {
                            [upper, lower].iter().all(|&&part| self.is_regular(part, wanted, known))
                        })
                }
            };
        known.insert(index, regular);
        regular
    }
}
