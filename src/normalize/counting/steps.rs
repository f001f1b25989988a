//! A number of steps, which may be split by rule.

use smallvec::SmallVec;

use super::count::Count;

/// The steps of some rules, sorted by the rules' numbers. Unless a profile is wanted, all steps are
/// booked under the number 0.
#[derive(Clone, Default)]
pub struct Steps(SmallVec<[(usize, Count); 1]>);

impl Steps {
    pub fn add(&mut self, rule: usize, steps: &Count) {
        match self.0.binary_search_by_key(&rule, |own| own.0) {
            Ok(place) => self.0[place].1 += steps,
            Err(place) => self.0.insert(place, (rule, steps.clone())),
        }
    }

    pub fn add_all(&mut self, other: &Self) {
        other.iter().for_each(|(rule, steps)| self.add(*rule, steps));
    }

    pub fn iter(&self) -> impl Iterator<Item = &(usize, Count)> {
        self.0.iter()
    }

    pub fn map(&self, mut change: impl FnMut(&Count) -> Count) -> Self {
        Self(self.iter().map(|(rule, steps)| (*rule, change(steps))).collect())
    }

    pub fn total(&self) -> Count {
        self.iter().fold(Count::ZERO, |sum, own| &sum + &own.1)
    }

    /// About the machine words that it takes.
    pub fn words(&self) -> usize {
        self.iter().map(|own| 4 + own.1.words()).sum()
    }

    /// The steps that it has more than an `earlier` count.
    pub fn since(&self, earlier: &Self) -> Self {
        let mut difference = earlier.map(|steps| -steps);
        difference.add_all(self);
        difference
    }
}
