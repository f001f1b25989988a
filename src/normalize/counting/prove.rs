//! Proving what one iteration of a loop does.
//!
//! The moves of the iteration are made again, from a state that is two variables. What they look at
//! gives a pattern for the start, and they lead to an end in its variables. The loop is *closed* by
//! matching that pattern against the end, which tells what becomes of each variable.
//!
//! With `double(s(x), y) -> double(x, s(s(y)))`, the start is `double(s(X), Y)` and the end is
//! `double(X, s(s(Y)))`. The end has `X` where the start has `s(X)`, so `X` is assumed to be a run
//! `s^n(Z)`. Then the match succeeds: `n` becomes `n - 1`, `Y` becomes `s(s(Y))`, and `Z` stays.

use super::assumptions::{Assumptions, Guards};
use super::count::{Count, Variable};
use super::counted_term::{Bindings, CountedTerm, Form, Letter, Unit, primitive_root};
use super::evaluate::{Move, State};
use super::leap::Leap;
use super::reader::Reader;
use super::steps::Steps;
use super::{Counter, MOVE, closed_form};
use crate::stg::{Stop, grow_stack};

/// The most parts that a pattern or a template may have.
pub const LARGEST: usize = 4000;
/// The most letters that a unit may have.
const LONGEST_UNIT: usize = 256;
/// Closing a loop may assume more of its start, and must then begin again, but only this often.
const ROUNDS: usize = 6;

/// One iteration from any state that matches `start` and meets the `guards`.
pub struct Iteration {
    pub start: [CountedTerm; 2],
    pub guards: Guards,
    pub end: [CountedTerm; 2],
    pub steps: Steps,
    /// The end is the start with these values for its variables, if it meets the `closing_guards`.
    pub next: Bindings,
    pub closing_guards: Guards,
}

pub struct Proved {
    pub leap: Leap,
    /// Whether an iteration leads from the state at hand back to that very state.
    pub is_cycle: bool,
}

impl Counter {
    /// Proves the loop that makes these moves from this state.
    pub(super) fn prove(
        &mut self,
        reader: &mut Reader,
        state: &State,
        moves: &[Move],
    ) -> Result<Proved, Stop> {
        let proved = self.iterate(reader, state, moves).and_then(|iteration| {
            let is_cycle = reader.changes_nothing(&iteration.next)?;
            let levels = moves.iter().map(|made| match made {
                Move::Leap(number) => self.leaps.get(*number).level,
                _ => 0,
            });
            let level = 1 + levels.max().unwrap_or(0);
            let leap = closed_form::leap(reader, iteration)?;
            let branches = moves.iter().any(|&made| self.branches(reader, made));
            let (in_condition, moves) = (state.in_condition, moves.len());
            Ok(Proved { leap: Leap { in_condition, moves, level, branches, ..leap }, is_cycle })
        });
        reader.assumptions = Assumptions::default();
        proved
    }

    /// Whether a move applies a rule that makes several recursive calls.
    fn branches(&mut self, reader: &mut Reader, made: Move) -> bool {
        match made {
            Move::Leap(number) => self.leaps.get(number).branches,
            Move::Rule(rule) => {
                let find = || reader.source.rules.branches(reader.grammar, rule as usize);
                *self.branching_rules.entry(rule).or_insert_with(find)
            }
            _ => false,
        }
    }

    fn iterate(
        &mut self,
        reader: &mut Reader,
        at_hand: &State,
        moves: &[Move],
    ) -> Result<Iteration, Stop> {
        let focus = reader.assumptions.new_term(at_hand.focus.clone())?;
        let stack = reader.assumptions.new_term(at_hand.stack.clone())?;
        let start = State { focus, stack, ..*at_hand };
        let (mut state, mut steps) = (start.clone(), Steps::default());
        for &expected in moves {
            reader.spend(2 * MOVE)?;
            state = if let Move::Leap(number) = expected {
                let leap = self.leaps.get(number);
                let fit = leap.fit(reader, &state, None)?.ok_or(Stop::Inapplicable)?;
                let (next, own) = leap.take(&fit);
                steps.add_all(&own);
                reader
                    .spend(8 * MOVE + steps.iter().map(|own| own.1.size() as u64).sum::<u64>())?;
                next
            } else {
                let next = self.counted_rules.next_move(reader, &state)?;
                let (made, next) =
                    next.filter(|own| own.0 == expected).ok_or(Stop::Inapplicable)?;
                self.book(&mut steps, made, &next);
                next
            };
        }
        if state.in_condition != start.in_condition {
            return Err(Stop::Inapplicable);
        }
        let guards = std::mem::take(&mut reader.assumptions.guards);
        let next = reader.close(&start, &state)?;
        let closing_guards = std::mem::take(&mut reader.assumptions.guards);
        let (start, end) = (resolved(&start.terms())?, resolved(&state.terms())?);
        Ok(Iteration { start, guards, end, steps, next, closing_guards })
    }
}

fn resolved<const N: usize>(terms: &[CountedTerm; N]) -> Result<[CountedTerm; N], Stop> {
    if !terms.iter().all(|term| term.is_smaller_than(LARGEST)) {
        return Err(Stop::Inapplicable);
    }
    Ok(terms.each_ref().map(CountedTerm::resolved))
}

impl Reader<'_> {
    /// Whether each variable becomes what it is in the state at hand.
    fn changes_nothing(&mut self, next: &Bindings) -> Result<bool, Stop> {
        for (variable, count) in next.counts() {
            if !self.value(&(count - &Count::variable(variable)))?.is_zero() {
                return Ok(false);
            }
        }
        for (variable, term) in next.terms() {
            let after = term.instance(&self.assumptions.witnesses);
            // A term that grows around itself cannot stay the same, and may be costly to compare.
            let grows = matches!(term.form(), Form::Node(..)) && term.holds(variable);
            if grows || !self.equal(&after, &self.assumptions.witness(variable))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// What becomes of each variable of the start, such that it turns into the end.
    fn close(&mut self, start: &State, end: &State) -> Result<Bindings, Stop> {
        for _ in 0..ROUNDS {
            let (pattern, shapes) = (resolved(&start.terms())?, self.assumptions.shapes);
            self.spend(self.assumptions.terms.len() as u64)?;
            let mut found = Bindings::default();
            self.assumptions.is_closing = true;
            let matches = self.matches(&pattern, &end.terms(), &mut found);
            self.assumptions.is_closing = false;
            if !matches? {
                break;
            }
            let mut next = found.clone();
            for (variable, value) in found.terms() {
                let [value] = resolved(std::array::from_ref(value))?;
                next.bind_term(variable, value);
            }
            if self.assumptions.shapes == shapes {
                self.assume_like_successors(&next, &resolved(&end.terms())?)?;
            }
            if self.assumptions.shapes == shapes {
                return Ok(next);
            }
        }
        Err(Stop::Inapplicable)
    }

    /// A variable that lives on in the end, and yet is replaced by a term without itself, has no
    /// closed form. This assumes that it already has the shape of that term, so that only counts
    /// are replaced.
    fn assume_like_successors(
        &mut self,
        next: &Bindings,
        end: &[CountedTerm; 2],
    ) -> Result<(), Stop> {
        let mut is_live = vec![false; self.assumptions.terms.len()];
        end.iter().flat_map(CountedTerm::term_variables).for_each(|own| is_live[own] = true);
        for (variable, successor) in next.terms() {
            let term = self.assumptions.terms[variable].clone();
            if is_live[variable] && !successor.holds(variable) {
                self.assume_like(&term, successor)?;
            }
        }
        Ok(())
    }

    fn assume_like(&mut self, term: &CountedTerm, model: &CountedTerm) -> Result<(), Stop> {
        self.spend(1)?;
        match (model.form(), term.as_variable().zip(model.as_variable())) {
            (_, Some((x, y))) if self.assume_same(x, y)? => Ok(()),
            (Form::Run(unit, _, below), _) => {
                let rest = self.strip(unit, term)?.1;
                grow_stack(|| self.assume_like(&rest, below))
            }
            (Form::Node(head, models), _) => match self.expose(term)? {
                (own, arguments) if own == *head => {
                    let mut pairs = arguments.iter().zip(models);
                    grow_stack(|| pairs.try_for_each(|(term, model)| self.assume_like(term, model)))
                }
                _ => Err(Stop::Inapplicable),
            },
            (_, Some((x, _))) => self.assume_spelling_of_witness(x),
            _ => self.open(term).map(drop),
        }
    }

    /// If the end of an iteration has a variable where its start has a context around that, the
    /// iteration has consumed the context. This assumes that the variable starts with more copies.
    pub(super) fn assume_more_of_what_was_consumed(
        &mut self,
        start: &CountedTerm,
        end: &CountedTerm,
    ) -> Result<(), Stop> {
        let Some(variable) = end.as_variable() else { return Ok(()) };
        let Some(spine) = spine_to(start, variable) else { return Ok(()) };
        if let Some(unit) = self.unit_at_hand(&spine)? {
            self.assume_run(variable, &unit)?;
        }
        Ok(())
    }

    /// The shortest unit of which a spine is a power in the state at hand, if the spine is short.
    pub(super) fn unit_at_hand(&mut self, spine: &[Stretch]) -> Result<Option<Unit>, Stop> {
        let mut letters = Vec::new();
        for (unit, count) in spine {
            let length = usize::try_from(self.value(count)? * unit.len()).unwrap_or(usize::MAX);
            if length > LONGEST_UNIT - letters.len() {
                return Ok(None);
            }
            letters.extend(unit.iter().cycle().take(length).cloned());
        }
        self.spend(1 + letters.len() as u64)?;
        Ok((!letters.is_empty()).then(|| primitive_root(&letters)))
    }
}

/// A part of a spine: some letters, and how often they are repeated.
pub type Stretch = (Unit, Count);

/// The way from the root of a term to a variable, if that occurs once and below no series.
pub fn spine_to(mut term: &CountedTerm, variable: Variable) -> Option<Vec<Stretch>> {
    if term.term_variables().filter(|&own| own == variable).count() != 1 {
        return None;
    }
    let mut spine = Vec::new();
    loop {
        term = match term.form() {
            Form::Variable(own) => return (*own == variable).then_some(spine),
            Form::Node(head, arguments) => {
                let last = arguments.len().checked_sub(1)?;
                let place = (0..last).find(|&own| arguments[own].holds(variable)).unwrap_or(last);
                spine.push((Unit::from([Letter::of(*head, arguments, place)]), Count::ONE));
                &arguments[place]
            }
            Form::Run(unit, count, below) => {
                spine.push((unit.clone(), count.clone()));
                below
            }
            _ => return None,
        };
    }
}
