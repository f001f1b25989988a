//! Small numbers whose values the SAT solver chooses.
//!
//! A number is written in unary: it has one literal for each of `n ≥ 1`, `n ≥ 2`, and so on. Then a
//! maximum is a disjunction at each place, and a bound on one summand at once bounds the sum. The
//! arctic −∞ is the number for which all literals are false.

use batsat::Lit;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::circuit::Circuit;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Unary {
    least: i32,
    /// The literal at place `i` says that the number is at least `least + i`.
    at_least: SmallVec<[Lit; 8]>,
}

impl Unary {
    pub fn minus_infinity() -> Self {
        Self { least: 0, at_least: SmallVec::new() }
    }

    pub fn constant(circuit: &Circuit, value: i32) -> Self {
        Self { least: value, at_least: smallvec![circuit.constant(true)] }
    }

    /// A new number from `least` to `most`. Unless it `is_finite`, it may also be −∞.
    pub fn unknown(circuit: &mut Circuit, [least, most]: [i32; 2], is_finite: Lit) -> Self {
        let mut at_least: SmallVec<[Lit; 8]> = smallvec![is_finite];
        for value in least + 1..=most {
            // A solution is easiest to read if its numbers are near 0.
            let literal = if value > 0 { circuit.choice() } else { !circuit.choice() };
            circuit.require([!literal, at_least[at_least.len() - 1]]);
            at_least.push(literal);
        }
        Self { least, at_least }
    }

    /// The number that is at least `k` just if `literal(k)` is true, for each `k` in this range.
    fn from_fn(
        circuit: &mut Circuit,
        [least, most]: [i32; 2],
        mut literal: impl FnMut(&mut Circuit, i32) -> Lit,
    ) -> Self {
        let mut number =
            Self { least, at_least: (least..=most).map(|k| literal(circuit, k)).collect() };
        while number.at_least.last() == Some(&circuit.constant(false)) {
            number.at_least.pop();
        }
        while number.at_least.len() > 1 && number.at_least[0] == number.at_least[1] {
            number.at_least.remove(0);
            number.least += 1;
        }
        if number.at_least.is_empty() { Self::minus_infinity() } else { number }
    }

    /// The least and the greatest finite value that it may have.
    pub fn range(&self) -> [i32; 2] {
        [self.least, self.least + self.at_least.len() as i32 - 1]
    }

    pub fn is_at_least(&self, circuit: &Circuit, bound: i32) -> Lit {
        let place = (bound - self.least).max(0) as usize;
        self.at_least.get(place).copied().unwrap_or(circuit.constant(false))
    }

    pub fn is_finite(&self, circuit: &Circuit) -> Lit {
        self.is_at_least(circuit, self.least)
    }

    /// Its value in the last solution. There is none for −∞.
    pub fn value(&self, circuit: &Circuit) -> Option<i32> {
        let count = self.at_least.iter().take_while(|&&literal| circuit.value(literal)).count();
        (count > 0).then(|| self.least + count as i32 - 1)
    }

    /// Demands that, if the `condition` is true, this is at least `other + margin`.
    pub fn require_above(&self, circuit: &mut Circuit, condition: Lit, other: &Self, margin: i32) {
        for (bound, &literal) in (other.least..).zip(&other.at_least) {
            circuit.require([!condition, !literal, self.is_at_least(circuit, bound + margin)]);
        }
    }

    pub fn max(&self, circuit: &mut Circuit, other: &Self) -> Self {
        if self.at_least.is_empty() || other.at_least.is_empty() {
            return if self.at_least.is_empty() { other } else { self }.clone();
        }
        let range = [self.least.min(other.least), self.range()[1].max(other.range()[1])];
        Self::from_fn(circuit, range, |circuit, k| {
            circuit.any([self.is_at_least(circuit, k), other.is_at_least(circuit, k)])
        })
    }

    /// Demands that it lies in this range unless it is −∞, and returns it without the other values.
    pub fn within(self, circuit: &mut Circuit, [least, most]: [i32; 2]) -> Self {
        let [low, high] = self.range();
        if least <= low && high <= most {
            return self;
        }
        circuit.require([!self.is_at_least(circuit, most + 1)]);
        circuit.require([!self.is_finite(circuit), self.is_at_least(circuit, least)]);
        let range = [low, high].map(|end| end.clamp(least, most));
        Self::from_fn(circuit, range, |circuit, k| match k == range[0] {
            true => self.is_finite(circuit),
            false => self.is_at_least(circuit, k),
        })
    }

    /// The same number, or 0 if it is negative and the `condition` is true.
    pub fn not_negative_if(&self, circuit: &mut Circuit, condition: Lit) -> Self {
        self.max(circuit, &Self { least: 0, at_least: smallvec![condition] })
    }
}

/// Sums and products that stop at `top`, which stands for itself and for every greater number.
pub struct Saturating {
    pub top: i32,
    sums: FxHashMap<[Unary; 2], Unary>,
}

impl Saturating {
    pub fn new(top: i32) -> Self {
        Self { top, sums: FxHashMap::default() }
    }

    pub fn plus(&mut self, circuit: &mut Circuit, a: &Unary, b: &Unary) -> Unary {
        let (a, b) = if a.at_least.len() <= b.at_least.len() { (a, b) } else { (b, a) };
        let range = [0, 1].map(|end| (a.range()[end] + b.range()[end]).min(self.top));
        match a.at_least[..] {
            [] => return Unary::minus_infinity(),
            [is_finite] => {
                return Unary::from_fn(circuit, range, |circuit, k| {
                    circuit.all([is_finite, b.is_at_least(circuit, k - a.least)])
                });
            }
            _ => {}
        }
        let key = [a.clone(), b.clone()];
        if let Some(sum) = self.sums.get(&key) {
            return sum.clone();
        }
        let is_finite = circuit.all([a.is_finite(circuit), b.is_finite(circuit)]);
        let sum = Unary::from_fn(circuit, range, |circuit, k| {
            if k == range[0] { is_finite } else { circuit.variable() }
        });
        sum.at_least.windows(2).for_each(|own| circuit.require([!own[1], own[0]]));
        for i in a.least..=a.range()[1] {
            for j in (b.least..=b.range()[1]).take_while(|j| i + j <= self.top) {
                let literals = |more| {
                    [
                        a.is_at_least(circuit, i + more),
                        b.is_at_least(circuit, j + more),
                        sum.is_at_least(circuit, i + j + more),
                    ]
                };
                let ([own, other, total], above) = (literals(0), literals(1));
                circuit.require([!own, !other, total]);
                circuit.require([above[0], above[1], !above[2]]);
            }
        }
        self.sums.insert(key, sum.clone());
        sum
    }

    /// The product of a natural number and an integer.
    pub fn times(&self, circuit: &mut Circuit, factor: &Unary, b: &Unary) -> Unary {
        let ([_, most], [low, high]) = (factor.range(), b.range());
        let range = [most * low.min(0), (most * high.max(0)).min(self.top)];
        Unary::from_fn(circuit, range, |circuit, k| {
            let cases = Vec::from_iter((1..=most).map(|i| {
                let (is_so_large, is_enough) = (
                    factor.is_at_least(circuit, i),
                    b.is_at_least(circuit, (k + i - 1).div_euclid(i)),
                );
                circuit.all([is_so_large, if k > 0 { is_enough } else { !is_enough }])
            }));
            if k > 0 { circuit.any(cases) } else { !circuit.any(cases) }
        })
    }
}
