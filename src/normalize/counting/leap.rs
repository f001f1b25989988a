//! A proved loop, and how all its iterations are taken at once.
//!
//! The loop of `double(s(x), y) -> double(x, s(s(y)))` is kept in this form. From
//! `double(s(s^n(X)), Y)`, `k` iterations lead to `double(s^(n+1-k)(X), s^(2k)(Y))` in `k` steps, if
//! `n - 1 - t` is not negative for any `t < k - 1`. So for `n = 99` it takes `k = 100`.

use dashu_int::ops::BitTest;
use dashu_int::{IBig, UBig};

use super::count::{Count, Variable};
use super::counted_term::{Bindings, CountedTerm};
use super::evaluate::State;
use super::reader::Reader;
use super::steps::Steps;
use crate::stg::{Stop, Ticks};

pub struct Leap {
    /// The focus and the stack at its start, as patterns.
    pub start: [CountedTerm; 2],
    pub in_condition: bool,
    pub guards: Vec<Guard>,
    /// These counts must be whole numbers.
    pub whole: Vec<Count>,
    /// The variable that stands for the number of iterations in `end` and `steps`.
    pub iterations: Variable,
    pub end: [CountedTerm; 2],
    pub steps: Steps,
    /// Whether the closed form of some count was guessed from the state at hand.
    pub is_guessed: bool,
    /// The number of moves in one iteration.
    pub moves: usize,
    /// One more than the highest level of the leaps in an iteration.
    pub level: usize,
    /// Whether an iteration applies a rule that makes several recursive calls.
    pub branches: bool,
}

/// A count that must not be negative in any iteration.
pub struct Guard {
    /// Its value in the first iteration, and its forward differences from there.
    pub differences: Vec<Count>,
    /// Whether it only says that another iteration can start, so that the last need not meet it.
    pub spares_last: bool,
}

/// A leap that fits a state.
pub struct Fit {
    /// The values of its variables, the number of iterations among them.
    pub bindings: Bindings,
    pub iterations: Count,
}

/// A guard that will fail in the end, as a polynomial that never rises and never lies above it.
struct Falling {
    differences: Vec<Count>,
    spares_last: bool,
}

impl Leap {
    /// The greatest number of iterations that can be shown to start from a state, and that take at
    /// most `steps_left` steps. There is no fit if that is less than two, or has no bound.
    pub fn fit(
        &self,
        reader: &mut Reader,
        state: &State,
        steps_left: Option<&UBig>,
    ) -> Result<Option<Fit>, Stop> {
        reader.grammar.charge(1);
        let mut bindings = Bindings::default();
        if state.in_condition != self.in_condition
            || !reader.matches(&self.start, &state.terms(), &mut bindings)?
        {
            return Ok(None);
        }
        reader.spend(4 + 2 * (self.guards.len() + self.whole.len()) as Ticks)?;
        let degree = self.guards.iter().map(|guard| guard.differences[0].degree()).max();
        reader.charge_arithmetic(bindings.bits(), degree.unwrap_or(0))?;
        let Some(falling) = self.falling_guards(reader, &bindings)? else { return Ok(None) };
        let mut least = None::<(IBig, &Falling)>;
        for guard in &falling {
            let iterations = guard.iterations(reader)?;
            if least.as_ref().is_none_or(|least| iterations < least.0) {
                least = Some((iterations, guard));
            }
        }
        let iterations = match (steps_left, least) {
            (Some(steps_left), least) => {
                self.within(reader, &mut bindings, steps_left, least.map(|least| least.0))?
            }
            (None, Some((iterations, guard))) => guard.iterations_in_general(reader, iterations)?,
            (None, None) => return Ok(None),
        };
        if reader.peek_sign(&iterations.plus(-1))?.is_le() {
            return Ok(None);
        }
        if bindings.counts().any(|binding| binding.1.as_number().is_none()) {
            reader.assume_not_negative(&iterations.plus(-1));
            for guard in &falling {
                let last = iterations.plus(-1 - i32::from(guard.spares_last));
                reader.assume_not_negative(&Count::from_differences(&guard.differences, &last));
            }
        }
        bindings.bind_count(self.iterations, iterations.clone());
        Ok(Some(Fit { bindings, iterations }))
    }

    /// Whether it starts from a state, and no guard will ever fail.
    pub fn is_endless(&self, reader: &mut Reader, state: &State) -> Result<bool, Stop> {
        let mut bindings = Bindings::default();
        Ok(reader.matches(&self.start, &state.terms(), &mut bindings)?
            && self.falling_guards(reader, &bindings)?.is_some_and(|own| own.is_empty()))
    }

    /// The guards that bound the number of iterations. There is no result if one fails at once.
    fn falling_guards(
        &self,
        reader: &mut Reader,
        bindings: &Bindings,
    ) -> Result<Option<Vec<Falling>>, Stop> {
        for count in &self.whole {
            let count = bindings.apply_to(count);
            if reader.value(&count).is_err() {
                return Ok(None);
            }
            reader.assumptions.guards.require_whole(count);
        }
        let mut falling = Vec::new();
        for Guard { differences, spares_last } in &self.guards {
            let start = bindings.apply_to(&differences[0]);
            if reader.peek_sign(&start)?.is_lt() {
                return Ok(None);
            }
            reader.assume_not_negative(&start);
            // A difference that is not negative can only raise the guard, so it is left out.
            let mut lower = Vec::new();
            for (order, difference) in differences.iter().enumerate().skip(1) {
                let difference = bindings.apply_to(difference);
                if reader.peek_sign(&difference)?.is_lt() {
                    if difference.as_number().is_none() {
                        reader.assume_not_negative(&-&difference);
                    }
                    lower.resize(order, Count::ZERO);
                    lower.push(difference);
                } else {
                    reader.assume_not_negative(&difference);
                }
            }
            if let Some(first) = lower.first_mut() {
                *first = start;
                falling.push(Falling { differences: lower, spares_last: *spares_last });
            }
        }
        Ok(Some(falling))
    }

    /// The greatest number of iterations, up to `most`, whose steps fit. A loop without end and
    /// without steps that count gets none.
    fn within(
        &self,
        reader: &mut Reader,
        bindings: &mut Bindings,
        steps_left: &UBig,
        most: Option<IBig>,
    ) -> Result<Count, Stop> {
        let (steps, steps_left) = (self.steps.total(), IBig::from(steps_left.clone()));
        let mut slack = |iterations: &IBig| {
            bindings.bind_count(self.iterations, Count::Number(iterations.clone()));
            reader.charge_arithmetic(bindings.bits(), steps.degree())?;
            Ok(&steps_left - reader.value(&bindings.apply_to(&steps))?)
        };
        let (is_endless, most) = (most.is_none(), most.unwrap_or_else(|| &steps_left + 1));
        Ok(Count::Number(match slack(&most)? >= IBig::ZERO {
            true if is_endless => IBig::ZERO,
            true => most,
            false => greatest(most, slack)?,
        }))
    }

    /// The state after the iterations, and their steps.
    pub fn take(&self, Fit { bindings, .. }: &Fit) -> (State, Steps) {
        let [focus, stack] = self.end.each_ref().map(|template| template.instance(bindings));
        let steps = self.steps.map(|count| bindings.apply_to(count));
        (State { focus, stack, in_condition: self.in_condition }, steps)
    }
}

impl Falling {
    /// The number of iterations that it allows in the state at hand.
    fn iterations(&self, reader: &mut Reader) -> Result<IBig, Stop> {
        let start = reader.value(&self.differences[0])?;
        let last = if let [_, slope] = &self.differences[..] {
            start / -reader.value(slope)?
        } else {
            let values = self.differences.iter().map(|own| reader.value(own).map(Count::Number));
            let values = values.collect::<Result<Vec<_>, _>>()?;
            greatest(start + values.len(), |t| {
                reader.spend(4)?;
                reader.charge_arithmetic(t.bit_len(), values.len() - 1)?;
                reader.value(&Count::from_differences(&values, &Count::Number(t.clone())))
            })?
        };
        Ok(last + 1 + u8::from(self.spares_last))
    }

    /// The same as a polynomial in the variables of an enclosing proof. There is one only if the
    /// guard is linear in the number of the iteration.
    fn iterations_in_general(&self, reader: &mut Reader, at_hand: IBig) -> Result<Count, Stop> {
        if self.differences.iter().all(|difference| difference.as_number().is_some()) {
            return Ok(Count::Number(at_hand));
        }
        let [start, slope] = &self.differences[..] else { return Err(Stop::Inapplicable) };
        let fall = -reader.fix(slope)?;
        let (last, _) = reader.divide(start, &fall)?;
        Ok(last.plus(1 + i32::from(self.spares_last)))
    }
}

/// The greatest number below `bound` whose `slack` is not negative. The slack never rises, and that
/// of zero is not negative.
///
/// Bisection alone would take a product of large numbers for each bit of the answer. So every other
/// guess comes from Newton's method, which doubles the bits that are right.
fn greatest(bound: IBig, mut slack: impl FnMut(&IBig) -> Result<IBig, Stop>) -> Result<IBig, Stop> {
    let (mut low, mut high, mut newton) = (IBig::ZERO, bound, None);
    while &low + 1 < high {
        // While the two are far apart, the number of bits is halved, and not the number itself.
        let (least, most) = (low.bit_len(), high.bit_len());
        let is_far = most > least + 2;
        let middle =
            if is_far { IBig::ONE << least.midpoint(most - 1) } else { (&low + &high) >> 1 };
        if slack(&middle)? < IBig::ZERO {
            high = middle.clone()
        } else {
            low = middle.clone()
        }
        if is_far || &low + 1 >= high {
            continue;
        }
        let guess = newton.take().unwrap_or(middle).clamp(low.clone(), &high - 2);
        let [here, next] = [slack(&guess)?, slack(&(&guess + 1))?];
        match (here < IBig::ZERO, next < IBig::ZERO) {
            (true, _) => high = guess.clone(),
            (false, true) => return Ok(guess),
            (false, false) => low = &guess + 1,
        }
        newton = (here > next).then(|| guess + &here / (&here - next));
    }
    Ok(low)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_greatest_number_is_found_in_few_guesses() {
        let mut rng = fastrand::Rng::with_seed(0);
        for bits in (0..70).chain([5000]) {
            let root = (IBig::ONE << bits) + rng.u8(..) - 1u8;
            for degree in 1..4 {
                let (most, mut guesses) = (root.pow(degree) * 7 + rng.u8(..7), 0);
                let found = greatest(&most + 2, |t| {
                    guesses += 1;
                    Ok(&most - t.pow(degree) * 7)
                });
                assert!(found.unwrap() == root && guesses < 80, "{bits} {degree} {guesses}");
            }
        }
    }
}
