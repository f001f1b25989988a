//! From one iteration of a loop to any number of them.
//!
//! This works out what each variable is at the start of the iteration numbered `t`, from 0.
//!
//! | one iteration turns it into | its closed form |
//! |---|---|
//! | `n + p`, where `p` has only variables that are solved | `n` plus the sum of `p` over the earlier iterations |
//! | `p`, likewise | `p` in the iteration before |
//! | any other count | a guess: it changes as it does in the state at hand |
//! | `C(X)`, where `C` is a power of one unit | a run of that unit above `X` |
//! | any other term that holds `X` | a series above `X` |
//!
//! Guards say that the closed forms of the counts are right, so a wrong guess only ends the leap.

use super::count::{Count, Variable};
use super::counted_term::{Bindings, CountedTerm, Series, primitive_root};
use super::leap::{Guard, Leap};
use super::prove::{Iteration, LARGEST, Stretch, spine_to};
use super::reader::Reader;
use crate::stg::Stop;

struct Solver<'a, 'b> {
    reader: &'a mut Reader<'b>,
    /// What one iteration turns each variable into.
    next: &'a Bindings,
    /// The number of the iteration.
    t: Variable,
    /// The closed forms that have been found.
    solved: Bindings,
    has_guessed: bool,
}

/// The leap over a loop. The caller fills in what it knows of the loop's moves.
pub fn leap(reader: &mut Reader, iteration: Iteration) -> Result<Leap, Stop> {
    let Iteration { start, guards, end, steps, next, closing_guards } = iteration;
    reader.assumptions.guards = closing_guards;
    let t = reader.assumptions.counts;
    let mut solver =
        Solver { reader, next: &next, t, solved: Bindings::default(), has_guessed: false };
    solver.solve_counts()?;
    solver.solve_terms(end.iter().flat_map(CountedTerm::term_variables).collect())?;
    let Solver { reader, solved, has_guessed: is_guessed, .. } = solver;
    let closing_guards = std::mem::take(&mut reader.assumptions.guards);

    let (mut all, mut whole) = (Vec::new(), Vec::new());
    let mut require = |count: &Count, spares_last| {
        let differences = count.differences(t);
        if !differences.iter().all(Count::is_never_negative) {
            all.push(Guard { differences, spares_last });
        }
    };
    for (guards, spares_last) in [(&guards, false), (&closing_guards, true)] {
        guards.not_negative.iter().for_each(|own| require(&solved.apply_to(own), spares_last));
        whole.extend(guards.whole.iter().flat_map(|own| solved.apply_to(own).differences(t)));
    }
    // A closed form must start at the variable, and one iteration must take it from `t` to `t + 1`.
    for (variable, form) in solved.counts() {
        let successor = solved.apply_to(next.count(variable).ok_or(Stop::Inapplicable)?);
        let errors = [
            (&form.at(t, &Count::ZERO) - &Count::variable(variable), false),
            (&form.at(t, &Count::variable(t).plus(1)) - &successor, true),
        ];
        for (error, spares_last) in errors {
            [&error, &-&error].into_iter().for_each(|side| require(side, spares_last));
        }
    }
    whole.retain(|count| !count.is_always_whole());

    // After `t` iterations, the state is the end of the one numbered `t - 1`.
    let mut last = Bindings::default();
    last.bind_count(t, Count::variable(t).plus(-1));
    let end = end.map(|own| own.instance(&solved));
    if !end.iter().all(|own| own.is_smaller_than(LARGEST)) {
        return Err(Stop::Inapplicable);
    }
    let end = end.map(|own| own.instance(&last));
    let steps = steps.map(|own| solved.apply_to(own).running_total(t));

    let counts = all.iter().flat_map(|guard| &guard.differences).chain(&whole);
    let counts = counts.chain(end.iter().flat_map(CountedTerm::counts));
    for count in counts.chain(steps.iter().map(|own| &own.1)) {
        reader.spend(4 + 4 * count.size() as u64)?;
        if *count == Count::Unwieldy {
            return Err(Stop::Inapplicable);
        }
    }
    let (guards, iterations) = (all, t);
    Ok(Leap {
        start,
        in_condition: false,
        guards,
        whole,
        iterations,
        end,
        steps,
        is_guessed,
        branches: false,
        moves: 0,
        level: 0,
    })
}

impl Solver<'_, '_> {
    fn solve_counts(&mut self) -> Result<(), Stop> {
        let (t, mut open) = (Count::variable(self.t), Vec::from_iter(self.next.counts()));
        while let Some(&(first, first_next)) = open.first() {
            let before = open.len();
            self.reader.spend(4 * before as u64)?;
            open.retain(|&(variable, next)| {
                let form = self.count_form(variable, next);
                form.map(|form| self.solved.bind_count(variable, form)).is_none()
            });
            if open.len() == before {
                let start = Count::variable(first);
                let change = self.reader.value(&(first_next - &start))?;
                self.solved.bind_count(first, &start + &(&t * &Count::Number(change)));
                self.has_guessed = true;
                open.remove(0);
            }
        }
        Ok(())
    }

    fn count_form(&self, variable: Variable, next: &Count) -> Option<Count> {
        let is_solved =
            |count: &Count| count.variables().all(|own| self.solved.count(own).is_some());
        let start = Count::variable(variable);
        let change = next - &start;
        if is_solved(&change) {
            Some(&start + &self.solved.apply_to(&change).running_total(self.t))
        } else if is_solved(next) {
            Some(self.solved.apply_to(next).at(self.t, &Count::variable(self.t).plus(-1)))
        } else {
            None
        }
    }

    /// Finds the closed forms of the term variables that live on in the end of an iteration.
    fn solve_terms(&mut self, mut open: Vec<Variable>) -> Result<(), Stop> {
        open.sort_unstable();
        open.dedup();
        while !open.is_empty() {
            let mut waiting = Vec::new();
            for &variable in &open {
                self.reader.spend(1)?;
                let next = self.next.term(variable).filter(|next| next.holds(variable));
                let next = next.ok_or(Stop::Inapplicable)?;
                let is_ready = |own| own == variable || self.solved.term(own).is_some();
                if next.term_variables().all(is_ready) {
                    let form = self.term_form(variable, next)?;
                    self.solved.bind_term(variable, form);
                } else {
                    waiting.push(variable);
                }
            }
            if waiting.len() == open.len() {
                return Err(Stop::Inapplicable);
            }
            open = waiting;
        }
        Ok(())
    }

    fn term_form(&mut self, variable: Variable, next: &CountedTerm) -> Result<CountedTerm, Stop> {
        let start = CountedTerm::variable(variable);
        // This is the layer that the iteration numbered `t` puts around the variable.
        let layer = next.instance(&self.solved);
        if layer.as_variable() == Some(variable) {
            return Ok(start);
        } else if !layer.is_smaller_than(LARGEST) {
            return Err(Stop::Inapplicable);
        }
        let spine = spine_to(&layer, variable).filter(|spine| self.has_fixed_letters(spine));
        Ok(match spine.map(|spine| self.as_power(&spine)).transpose()?.flatten() {
            Some((unit, count)) => CountedTerm::run(unit, count.running_total(self.t), start),
            None => self.series(variable, &layer),
        })
    }

    /// Whether the side terms on a spine are the same in all iterations.
    fn has_fixed_letters(&self, spine: &[Stretch]) -> bool {
        let sides = spine.iter().flat_map(|own| own.0.iter()).flat_map(|letter| &letter.sides);
        !sides.flat_map(CountedTerm::counts).any(|count| count.holds(self.t))
    }

    /// A spine as a power of one unit. If that needs it, counts that are small and the same in all
    /// iterations are assumed to be what they are in the state at hand.
    fn as_power(&mut self, spine: &[Stretch]) -> Result<Option<Stretch>, Stop> {
        if let Some(power) = power_whatever_the_counts(spine) {
            return Ok(Some(power));
        } else if spine.iter().any(|own| own.1.holds(self.t)) {
            return Ok(None);
        }
        let Some(unit) = self.reader.unit_at_hand(spine)? else { return Ok(None) };
        let mut length = Count::ZERO;
        for (own, count) in spine {
            let value = Count::Number(self.reader.value(count)?);
            self.reader.assumptions.guards.require_zero(count - &value);
            length += &(&value * &Count::number(own.len()));
        }
        Ok(Some((unit.clone(), length.over(&unit.len().into()))))
    }

    /// The series of the layers that the iterations before `t` put around a variable.
    fn series(&self, variable: Variable, layer: &CountedTerm) -> CountedTerm {
        let numbered = |first: Variable, all: &mut dyn Iterator<Item = Variable>| {
            all.fold(vec![first], |mut seen, own| {
                seen.extend((!seen.contains(&own)).then_some(own));
                seen
            })
        };
        let terms = numbered(variable, &mut layer.term_variables());
        let counts = numbered(self.t, &mut layer.counts().flat_map(Count::variables));
        let mut renaming = Bindings::default();
        terms
            .iter()
            .zip(0..)
            .for_each(|(&old, new)| renaming.bind_term(old, CountedTerm::variable(new)));
        counts
            .iter()
            .zip(0..)
            .for_each(|(&old, new)| renaming.bind_count(old, Count::variable(new)));
        CountedTerm::series(Series {
            layer: layer.instance(&renaming),
            terms: terms.into_iter().map(CountedTerm::variable).collect(),
            counts: counts.into_iter().map(Count::variable).collect(),
        })
    }
}

/// A spine as a power of one unit, if it is one for all values of its counts. That is so if it is
/// one with each count at 1, and each of its runs then covers whole copies.
fn power_whatever_the_counts(spine: &[Stretch]) -> Option<Stretch> {
    let letters: Vec<_> = spine.iter().flat_map(|own| own.0.iter().cloned()).collect();
    let (unit, mut length) = (primitive_root(&letters), Count::ZERO);
    for (own, count) in spine {
        if *count != Count::ONE && !own.len().is_multiple_of(unit.len()) {
            return None;
        }
        length += &(count * &Count::number(own.len()));
    }
    let count = length.over(&unit.len().into());
    Some((unit, count))
}
