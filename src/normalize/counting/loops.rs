//! Finding and proving what a loop does.
//!
//! With `f(s(x), y) -> f(x, s(s(y)))`, one iteration takes `f(s^100(0), s^5(0))` to counts of 99 and
//! 7. So the guess for iteration `t` is `100 - t` and `5 + 2t`. Evaluating that gives the guess for
//! `t + 1` in one step, with the guard `99 - t ≥ 0`. Hence 100 iterations can be taken at once.

use dashu_int::{IBig, UBig};

use super::counted_term::{CountedTerm, Layer, are_alike, counts};
use super::polynomial::{Polynomial, Variable};
use super::{CountingRewriter, Effects, Exit};
use crate::stg::{Allowance, Stop, Symbol};

/// The guesses that are tried for one loop. Each can raise a count's degree by one.
const GUESSES: usize = 5;
/// One call may be a loop whose iterations are loops again, to this depth.
const LEVELS: usize = 2;

/// Takes a state through the iteration whose number is given, and adds the layers that this leaves
/// waiting.
type Iteration<'a, C> = dyn Fn(&mut C, Vec<CountedTerm>, &Polynomial, &mut Vec<Layer>) -> Result<Vec<CountedTerm>, Exit>
    + 'a;

/// Some iterations that were taken at once: the state after them, and the layers that they leave
/// waiting.
pub(super) struct Leap {
    pub state: Vec<CountedTerm>,
    pub iterations: Polynomial,
    pub layer: Option<Layer>,
}

/// A proved iteration: the state before the iteration numbered `t`, and what that iteration does.
struct Proof {
    t: Variable,
    state: Vec<CountedTerm>,
    layers: Vec<Layer>,
    effects: Effects,
}

/// Says when to try again, ever more rarely: the first four times, then the 8th, the 16th, and so
/// on.
#[derive(Default)]
pub(super) struct Backoff(u64);

impl Backoff {
    pub fn is_due(&mut self) -> bool {
        self.0 += 1;
        self.0.is_power_of_two() || self.0 == 3
    }
}

/// A recursion on its way down.
struct Descent {
    symbol: Symbol,
    /// The first call's arguments. A lap ends at the next call that is like it.
    first: Vec<CountedTerm>,
}

/// How one iteration of a recursion has ended: at a call like the first, or with the result.
enum Lap {
    Again(Vec<CountedTerm>),
    Done(CountedTerm),
}

impl CountingRewriter<'_> {
    /// Follows a recursion down, leaping where it can, and then evaluates what has waited.
    pub(super) fn recurse(
        &mut self,
        symbol: Symbol,
        mut arguments: Vec<CountedTerm>,
    ) -> Result<CountedTerm, Exit> {
        let (descent, mut layers, mut backoff) =
            (Descent { symbol, first: arguments.clone() }, Vec::new(), Backoff::default());
        loop {
            let level = if backoff.is_due() { LEVELS } else { 0 };
            match self
                .lap(&descent, level, arguments, &mut layers)
                .map_err(|exit| exit.inside(&layers))?
            {
                (Lap::Done(result), _) => return self.ascend(&layers, result),
                (Lap::Again(next), leapt) => {
                    arguments = next;
                    backoff = if leapt > 0 { Backoff::default() } else { backoff };
                }
            }
        }
    }

    /// Takes one lap of a recursion. At level 0, that is the evaluation up to the next call like
    /// the first. A lap of a higher level consists of one lap of the level below, a leap over all
    /// further ones that go the same way, and then the one that does not. Also returns the highest
    /// level that has leapt.
    fn lap(
        &mut self,
        descent: &Descent,
        level: usize,
        arguments: Vec<CountedTerm>,
        layers: &mut Vec<Layer>,
    ) -> Result<(Lap, usize), Exit> {
        let Some(lower) = level.checked_sub(1) else {
            self.awaited.push((descent.symbol, descent.first.clone()));
            let result = self.contract(descent.symbol, arguments);
            self.awaited.pop();
            return match result {
                Err(Exit::Call { awaited, layers: own, arguments, .. })
                    if awaited == Some(self.awaited.len()) =>
                {
                    layers.extend(own.into_iter().rev());
                    Ok((Lap::Again(arguments), 0))
                }
                result => result.map(|normal| (Lap::Done(normal), 0)),
            };
        };
        let (arguments, leapt) = match self.lap(descent, lower, arguments, layers)? {
            (Lap::Again(arguments), leapt) if leapt == lower => (arguments, leapt),
            other => return Ok(other),
        };
        let iteration = |this: &mut Self, state, _: &Polynomial, layers: &mut Vec<Layer>| match this
            .lap(descent, lower, state, layers)?
            .0
        {
            Lap::Again(state) => Ok(state),
            Lap::Done(_) => Err(Stop::Inapplicable.into()),
        };
        let Some(leap) = self.leap(&arguments, None, &iteration) else {
            return Ok((Lap::Again(arguments), leapt));
        };
        layers.extend(leap.layer);
        Ok((self.lap(descent, lower, leap.state, layers)?.0, level))
    }

    /// Takes at once all iterations, or all pairs of them, that go the way the next does, but at
    /// most `most`.
    pub(super) fn leap(
        &mut self,
        state: &[CountedTerm],
        most: Option<&Polynomial>,
        iteration: &Iteration<Self>,
    ) -> Option<Leap> {
        (1..=2).find_map(|stride| {
            let proof = self.prove(state, stride, iteration)?;
            let most = most.map(|most| {
                &most.plus(-stride)
                    - &(&Polynomial::variable(proof.t) * &Polynomial::number(stride))
            });
            let mut leap = self.take(proof, most)?;
            leap.iterations = &leap.iterations * &Polynomial::number(stride);
            Some(leap)
        })
    }

    /// Finds counts in `t` that `stride` iterations take to those for `t + 1`.
    fn prove(
        &mut self,
        start: &[CountedTerm],
        stride: i32,
        iteration: &Iteration<Self>,
    ) -> Option<Proof> {
        let (t, first) = (self.fresh(), counts(start));
        let (now, mut state) = (Polynomial::variable(t), start.to_vec());
        for _ in 0..GUESSES {
            self.spend(4).ok()?;
            let (before, mut layers) = (
                (
                    std::mem::take(&mut self.effects),
                    self.steps_left.take(),
                    self.leapt.clone(),
                    self.allowance,
                ),
                Vec::new(),
            );
            let done = &now * &Polynomial::number(stride);
            let reached = (0..stride).try_fold(state.clone(), |state, more| {
                iteration(self, state, &done.plus(more), &mut layers)
            });
            let effects = std::mem::take(&mut self.effects);
            (self.effects, self.steps_left, self.leapt, self.allowance) = before;
            let reached = reached.ok().filter(|reached| are_alike(reached, start))?;
            let (guess, reached) = (counts(&state), counts(&reached));
            if guess
                .iter()
                .zip(&reached)
                .all(|(guess, reached)| guess.substitute(t, &now.plus(1)) == *reached)
            {
                return Some(Proof { t, state, layers, effects });
            }
            if reached.iter().any(Polynomial::is_unwieldy) {
                return None;
            }
            let mut better = (0..first.len())
                .map(|run| &first[run] + &(&reached[run] - &guess[run]).total(t, &now));
            state = start
                .iter()
                .map(|counted| counted.recount(&mut |_| better.next().unwrap_or_default()))
                .collect();
        }
        None
    }

    /// Takes the iterations of a proof up to the first in which a guard, or the `limit`, would be
    /// negative.
    fn take(
        &mut self,
        Proof { t, state, layers, effects }: Proof,
        limit: Option<Polynomial>,
    ) -> Option<Leap> {
        let (mut needs, mut falling, mut bounds) = (Vec::new(), Vec::new(), Vec::new());
        for guard in effects.guards.into_iter().chain(limit) {
            match &guard.differences(t)[..] {
                all if all.iter().all(|difference| difference.value() >= IBig::ZERO) => {
                    needs.extend_from_slice(all)
                }
                [start, slope] if slope.is_constant() && slope.value() < IBig::ZERO => {
                    bounds.push((start.clone(), -slope.value()));
                    falling.push(guard);
                }
                _ => return None,
            }
        }
        // If no guard falls, the loop has no end. That is left to the methods that report loops, or
        // to the limits.
        let (start, slope) =
            bounds.into_iter().min_by_key(|(start, slope)| start.value() / slope)?;
        let Some(quotient) = start.quotient(&slope) else {
            // This loop lies inside one that is being proved, and its length is no polynomial in
            // that one's iteration. The enclosing proof cannot succeed, so it gets no more work.
            self.allowance = Allowance::NONE;
            return None;
        };
        let mut count = quotient.plus(1);
        let steps = effects.steps.values().fold(Polynomial::default(), |sum, steps| &sum + steps);
        if let Some(steps_left) = self.steps_left.clone().map(IBig::from) {
            let total = steps.total(t, &Polynomial::variable(t));
            let fits = |count: &IBig| {
                total.substitute(t, &Polynomial::number(count.clone())).value() <= steps_left
            };
            let (mut low, mut high) = (IBig::ZERO, count.value() + 1u8);
            if fits(&(&high - 1u8)) {
                low = &high - 1u8;
            }
            while &low + 1u8 < high {
                self.grammar.poll();
                let middle: IBig = (&low + &high) >> 1;
                if fits(&middle) { low = middle } else { high = middle }
            }
            count = Polynomial::number(low);
        }
        if count.value() <= IBig::ONE {
            return None;
        }
        needs.extend(falling.iter().map(|guard| guard.substitute(t, &count.plus(-1))));
        needs.into_iter().chain([count.plus(-1)]).for_each(|need| self.guard(need));
        effects.steps.iter().for_each(|(rule, steps)| self.count(*rule, &steps.total(t, &count)));
        self.leapt += UBig::try_from(steps.total(t, &count).value()).unwrap_or_default();
        let state = state.iter().map(|counted| counted.substitute(t, &count)).collect();
        Some(Leap {
            state,
            layer: (!layers.is_empty()).then(|| Layer::Many(layers, t, count.clone())),
            iterations: count,
        })
    }
}
