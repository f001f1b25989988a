//! A step count that is exact at any size and costs a machine word while it is small.

use std::rc::Rc;

use dashu_int::UBig;

/// The sum of `low` and `high`.
#[derive(Clone, Default)]
pub(in crate::rewrite::normalize) struct Steps {
    low: u64,
    high: Option<Rc<UBig>>,
}

/// Sums stay below this in `low`, which leaves room for more single steps than can be taken.
const SPILL: u64 = 1 << 62;

impl Steps {
    #[inline]
    pub fn increment(&mut self) {
        self.low += 1;
    }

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
