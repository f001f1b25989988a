//! A step count that is exact at any size and costs a machine word while it is small.

use std::collections::BTreeMap;
use std::rc::Rc;

use dashu_int::UBig;
use rpds::RedBlackTreeMap;

use crate::stg::Grammar;

/// A number of steps. It is the sum of `low` and the steps in `high`.
#[derive(Clone, Default)]
pub struct StepCount {
    low: u64,
    high: Option<Rc<High>>,
}

#[derive(Clone, Default)]
struct High {
    steps: UBig,
    /// In a profile, all the steps again, by their rules' numbers.
    ///
    /// The memo keeps such a map for each call. With the rules `c0 -> c1`, `c1 -> c2`, …, the map
    /// of `c0` is that of `c1` and one more entry. The maps are persistent, so the two share the
    /// rest, and a chain of n rules takes n log n entries in all.
    by_rule: RedBlackTreeMap<usize, UBig>,
}

impl High {
    fn count(&mut self, rule: usize, steps: UBig) {
        match self.by_rule.get_mut(&rule) {
            Some(own) => *own += steps,
            None => self.by_rule.insert_mut(rule, steps),
        }
    }

    /// Adds `factor` times the steps of `other`. Each rule that is added is a tick of the budget.
    fn add(&mut self, other: &Self, factor: u32, grammar: &mut Grammar) {
        self.steps += &other.steps * factor;
        let mut added = other.by_rule.clone();
        if factor == 1 && added.size() > self.by_rule.size() {
            std::mem::swap(&mut added, &mut self.by_rule);
        }
        for (&rule, steps) in &added {
            grammar.tick();
            self.count(rule, steps * factor);
        }
    }
}

/// Sums stay below this in `low`, which leaves room for more single steps than can be taken.
const SPILL: u64 = 1 << 62;

impl StepCount {
    /// So many steps. In a profile, they are also given by rule.
    pub fn of(steps: UBig, by_rule: BTreeMap<usize, UBig>) -> Self {
        match u64::try_from(&steps) {
            Ok(low) if low < SPILL && by_rule.is_empty() => Self { low, high: None },
            _ => Self {
                low: 0,
                high: Some(Rc::new(High { steps, by_rule: by_rule.into_iter().collect() })),
            },
        }
    }

    fn high(&mut self) -> &mut High {
        Rc::make_mut(self.high.get_or_insert_default())
    }

    pub fn increment(&mut self) {
        self.low += 1;
    }

    /// Notes the rule of a step that is counted already.
    pub fn attribute(&mut self, rule: usize) {
        self.high().count(rule, UBig::ONE);
    }

    #[inline]
    pub fn add(&mut self, other: &Self, grammar: &mut Grammar) {
        self.low += other.low;
        if self.low >= SPILL || other.high.is_some() {
            self.add_high(other, 0, 1, grammar);
        }
    }

    /// Adds the high part of `other`, `factor` times, and then `more` steps.
    #[cold]
    fn add_high(&mut self, other: &Self, more: u128, factor: u32, grammar: &mut Grammar) {
        let spilt =
            more + u128::from(if self.low >= SPILL { std::mem::take(&mut self.low) } else { 0 });
        let own = self.high();
        own.steps += spilt;
        if let Some(other) = &other.high {
            own.add(other, factor, grammar);
        }
    }

    fn add_times(&mut self, other: &Self, factor: u32, grammar: &mut Grammar) {
        let low = u128::from(other.low) * u128::from(factor);
        let small = u64::try_from(low).ok().filter(|&low| low < SPILL);
        self.low += small.unwrap_or(0);
        if factor > 0 && (self.low >= SPILL || small.is_none() || other.high.is_some()) {
            self.add_high(other, small.map_or(low, |_| 0), factor, grammar);
        }
    }

    /// The count, or `u64::MAX` if it is very large.
    #[inline]
    pub fn roughly(&self) -> u64 {
        if self.high.as_ref().is_some_and(|high| !high.steps.is_zero()) {
            u64::MAX
        } else {
            self.low
        }
    }

    pub fn exact(&self) -> UBig {
        self.high.as_ref().map_or(UBig::ZERO, |high| high.steps.clone()) + self.low
    }

    pub fn by_rule(&self) -> BTreeMap<usize, UBig> {
        let counts = self.high.iter().flat_map(|high| &high.by_rule);
        counts.map(|(&rule, steps)| (rule, steps.clone())).collect()
    }
}

/// The count of steps so far. Some work has a count of its own, such as a call that the memo is to
/// remember. The count before it is then set aside until that work ends.
#[derive(Default)]
pub struct Tally {
    pub steps: StepCount,
    aside: Vec<StepCount>,
    /// How many conditions are being evaluated.
    pub conditions: usize,
    /// While there are any, the number of the counts set aside that lie outside them all.
    outside_conditions: usize,
}

/// The state of a tally, to which it can return.
#[derive(Clone)]
pub struct TallyMark {
    steps: StepCount,
    aside: usize,
    conditions: usize,
}

impl Tally {
    /// Counts single steps, or takes back the one that was just counted.
    #[inline]
    pub(super) fn count(&mut self, steps: i64) {
        self.steps.low = self.steps.low.wrapping_add_signed(steps);
    }

    /// Starts a count of its own.
    #[inline]
    pub fn begin(&mut self) {
        self.aside.push(std::mem::take(&mut self.steps));
    }

    /// Returns to the count before, and gives the one that ends.
    #[inline]
    pub fn end(&mut self) -> StepCount {
        std::mem::replace(&mut self.steps, self.aside.pop().unwrap_or_default())
    }

    pub(super) fn begin_weighted(&mut self, weight: u32) {
        self.begin();
        if self.conditions == 0 {
            self.outside_conditions = self.aside.len();
        }
        self.conditions += usize::from(weight == 0);
    }

    /// Ends a count, and adds it `weight` times to the one before.
    pub(super) fn weigh(&mut self, weight: u32, grammar: &mut Grammar) {
        self.conditions -= usize::from(weight == 0);
        let steps = self.end();
        self.steps.add_times(&steps, weight, grammar);
    }

    /// As `begin_weighted`, unless that would allocate.
    #[inline]
    pub(super) fn begin_quickly(&mut self, weight: u32) -> Option<()> {
        (self.aside.len() < self.aside.capacity()).then(|| self.begin_weighted(weight))
    }

    /// As `weigh`, if the numbers are small.
    #[inline]
    pub(super) fn weigh_quickly(&mut self, weight: u32) -> Option<()> {
        let more =
            self.steps.low.checked_mul(weight.into()).filter(|_| self.steps.high.is_none())?;
        let low = self.aside.last()?.low.checked_add(more).filter(|&low| low < SPILL)?;
        self.steps = StepCount { low, high: self.aside.pop()?.high };
        self.conditions -= usize::from(weight == 0);
        Some(())
    }

    /// The steps of all counts, finished or not, that lie outside conditions.
    pub fn counted_so_far(&self) -> UBig {
        let counted = if self.conditions == 0 { usize::MAX } else { self.outside_conditions };
        let counts = self.aside.iter().chain([&self.steps]).take(counted);
        let steps: UBig = counts.map(StepCount::exact).sum();
        // A step is counted when its call is made, but one that waits for a condition is not taken yet.
        if self.conditions > 0 && !steps.is_zero() { steps - 1u8 } else { steps }
    }

    pub fn mark(&self) -> TallyMark {
        TallyMark {
            steps: self.steps.clone(),
            aside: self.aside.len(),
            conditions: self.conditions,
        }
    }

    pub fn restore(&mut self, TallyMark { steps, aside, conditions }: TallyMark) {
        self.aside.truncate(aside);
        (self.steps, self.conditions) = (steps, conditions);
    }
}
