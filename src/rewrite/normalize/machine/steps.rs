//! A step count that is exact at any size and costs a machine word while it is small.

use std::rc::Rc;

use dashu_int::UBig;

/// The sum of `low` and `high`.
#[derive(Clone, Default)]
pub struct Steps {
    low: u64,
    high: Option<Rc<UBig>>,
}

/// Sums stay below this in `low`, which leaves room for more single steps than can be taken.
const SPILL: u64 = 1 << 62;

impl Steps {
    #[inline]
    pub fn add(&mut self, other: &Self) {
        self.low += other.low;
        if self.low >= SPILL || other.high.is_some() {
            self.add_high(other.high.as_deref());
        }
    }

    #[cold]
    fn add_high(&mut self, high: Option<&UBig>) {
        *self = Self {
            low: 0,
            high: Some(Rc::new(high.into_iter().fold(self.exact(), |sum, high| sum + high))),
        };
    }

    pub fn times(&self, factor: u32) -> Self {
        match self.low.checked_mul(factor.into()) {
            Some(low) if factor == 0 || low < SPILL && self.high.is_none() => {
                Self { low, high: None }
            }
            _ => Self { low: 0, high: Some(Rc::new(self.exact() * factor)) },
        }
    }

    /// The count, or `u64::MAX` if it is very large.
    #[inline]
    pub fn roughly(&self) -> u64 {
        if self.high.is_some() { u64::MAX } else { self.low }
    }

    pub fn exact(&self) -> UBig {
        self.high.as_deref().cloned().unwrap_or_default() + self.low
    }
}

/// The steps so far. Work that is counted on its own sets the count aside until it ends.
#[derive(Default)]
pub struct Tally {
    pub steps: Steps,
    aside: Vec<Steps>,
    /// How many conditions are being evaluated.
    pub conditions: usize,
}

impl Tally {
    /// Counts single steps, or takes back the one that was just counted.
    #[inline]
    pub(super) fn count(&mut self, steps: i64) {
        self.steps.low = self.steps.low.wrapping_add_signed(steps);
    }

    #[inline]
    pub fn begin(&mut self) {
        self.aside.push(std::mem::take(&mut self.steps));
    }

    /// Returns to the count before, and gives the one that ends.
    #[inline]
    pub fn end(&mut self) -> Steps {
        std::mem::replace(&mut self.steps, self.aside.pop().unwrap_or_default())
    }

    pub(super) fn begin_weighted(&mut self, weight: u32) {
        self.conditions += usize::from(weight == 0);
        self.begin();
    }

    /// Ends a count, and adds it `weight` times to the one before.
    pub(super) fn weigh(&mut self, weight: u32) {
        self.conditions -= usize::from(weight == 0);
        let steps = self.end();
        self.steps.add(&steps.times(weight));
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
        self.steps = Steps { low, high: self.aside.pop()?.high };
        self.conditions -= usize::from(weight == 0);
        Some(())
    }

    /// The present count, and what it takes to return to it.
    pub fn mark(&self) -> (Steps, usize, usize) {
        (self.steps.clone(), self.aside.len(), self.conditions)
    }

    pub fn restore(&mut self, (steps, aside, conditions): (Steps, usize, usize)) {
        self.aside.truncate(aside);
        (self.steps, self.conditions) = (steps, conditions);
    }
}
