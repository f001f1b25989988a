//! Leftmost innermost evaluation of counted terms. It can stop at a call, and say what waits around
//! it.

use std::collections::BTreeMap;
use std::slice;

use dashu_int::UBig;

use super::counted_term::{CountedTerm, Form, Layer, Letter, are_alike};
use super::loops::Backoff;
use super::polynomial::{Polynomial, Variable};
use super::{CountingRewriter, Exit};
use crate::stg::{Stop, Symbol, grow_stack};

/// Counting gives up on a call with more nodes and runs than this.
const LARGEST: usize = 1000;

type StepsByRule = BTreeMap<usize, Polynomial>;

impl Exit {
    /// The same exit, inside more layers, which are given outermost first.
    pub(super) fn inside(mut self, more: &[Layer]) -> Self {
        if let Self::Call { layers, .. } = &mut self {
            layers.extend(more.iter().rev().cloned());
        }
        self
    }
}

impl CountingRewriter<'_> {
    pub(super) fn evaluate(&mut self, term: &CountedTerm) -> Result<CountedTerm, Exit> {
        self.spend(1)?;
        grow_stack(|| match term.form() {
            Form::Normal(normal) => Ok(normal.clone()),
            Form::Node(symbol, arguments) => {
                let mut arguments = arguments.clone();
                for place in 0..arguments.len() {
                    arguments[place] = self.evaluate(&arguments[place]).map_err(|exit| {
                        let mut letter = Letter::of(*symbol, arguments.clone(), place);
                        letter.sides[..place]
                            .iter_mut()
                            .for_each(|side| *side = side.clone().normal());
                        exit.inside(&[Layer::Letter(letter)])
                    })?;
                }
                self.call(*symbol, arguments)
            }
            Form::Run(unit, count, below) => self.evaluate_run(unit, count, below),
        })
    }

    /// Evaluates a term to its end, whatever calls are awaited or steps are left. Returns its steps
    /// instead of counting them.
    pub(super) fn evaluate_aside(
        &mut self,
        term: &CountedTerm,
    ) -> Result<(CountedTerm, StepsByRule), Exit> {
        let before = (
            std::mem::take(&mut self.awaited),
            self.steps_left.take(),
            std::mem::take(&mut self.effects.steps),
            self.leapt.clone(),
        );
        let (result, steps) = (self.evaluate(term), std::mem::take(&mut self.effects.steps));
        (self.awaited, self.steps_left, self.effects.steps, self.leapt) = before;
        Ok((result?, steps))
    }

    pub(super) fn count(&mut self, rule: usize, steps: &Polynomial) {
        let own = self.effects.steps.entry(rule).or_default();
        *own = &*own + steps;
        if let Some(steps_left) = &mut self.steps_left {
            *steps_left -= UBig::try_from(steps.value()).unwrap_or_default();
        }
    }

    /// Evaluates a run. The side terms left of the spine come first, from the top down. All else is
    /// done on the way back up.
    fn evaluate_run(
        &mut self,
        unit: &[Letter],
        count: &Polynomial,
        below: &CountedTerm,
    ) -> Result<CountedTerm, Exit> {
        let (mut passed, mut steps) = (unit.to_vec(), Vec::new());
        for side in passed.iter_mut().flat_map(|letter| &mut letter.sides[..letter.place]) {
            let (normal, own) = self.evaluate_aside(side)?;
            *side = normal.normal();
            steps.extend(own);
        }
        let each = steps.iter().fold(Polynomial::default(), |sum, own| &sum + &own.1).value();
        let fitting = self
            .steps_left
            .clone()
            .filter(|_| !each.is_zero())
            .map(|steps_left| dashu_int::IBig::from(steps_left) / each);
        let (whole, rest) =
            match fitting.filter(|fitting| *fitting < count.value()).map(Polynomial::number) {
                Some(whole) => (
                    whole.clone(),
                    CountedTerm::run(unit, (count - &whole).plus(-1), below.clone()).under(unit),
                ),
                None => (count.clone(), below.clone()),
            };
        steps.iter().for_each(|(rule, steps)| self.count(*rule, &(steps * &whole)));
        let layers =
            [Layer::Many(passed.into_iter().map(Layer::Letter).collect(), self.fresh(), whole)];
        let below = self.evaluate(&rest).map_err(|exit| exit.inside(&layers))?;
        self.ascend(&layers, below)
    }

    /// A new iteration variable.
    pub(super) fn fresh(&mut self) -> Variable {
        self.variables += 1;
        self.variables
    }

    fn call(&mut self, symbol: Symbol, arguments: Vec<CountedTerm>) -> Result<CountedTerm, Exit> {
        if arguments.iter().fold(0usize, |size, part| size.saturating_add(part.size())) > LARGEST {
            return Err(Stop::Inapplicable.into());
        } else if !self.rules.is_defined(symbol) {
            return Ok(CountedTerm::node(symbol, arguments));
        }
        self.spend(self.awaited.len() as u64 / 16)?;
        if let awaited @ Some(_) = self
            .awaited
            .iter()
            .rposition(|awaited| awaited.0 == symbol && are_alike(&awaited.1, &arguments))
        {
            Err(Exit::Call { awaited, layers: Vec::new(), symbol, arguments })
        } else if arguments.iter().any(|argument| argument.longest() >= self.shortest_loop) {
            self.recurse(symbol, arguments)
        } else {
            self.contract(symbol, arguments)
        }
    }

    /// Takes the step at the root of a call on normal arguments, if there is one, and evaluates the
    /// result.
    pub(super) fn contract(
        &mut self,
        symbol: Symbol,
        arguments: Vec<CountedTerm>,
    ) -> Result<CountedTerm, Exit> {
        match self.choose(symbol, &arguments)? {
            None => Ok(CountedTerm::node(symbol, arguments)),
            Some(_) if self.steps_left == Some(UBig::ZERO) => {
                Err(Exit::Call { awaited: None, layers: Vec::new(), symbol, arguments })
            }
            Some((rule, contractum)) => {
                self.count(rule, &Polynomial::number(1));
                self.evaluate(&contractum)
            }
        }
    }

    /// Evaluates layers, given outermost first, around a normal term.
    pub(super) fn ascend(
        &mut self,
        layers: &[Layer],
        mut term: CountedTerm,
    ) -> Result<CountedTerm, Exit> {
        for (number, layer) in layers.iter().enumerate().rev() {
            let result = match layer {
                Layer::Letter(letter) => {
                    self.evaluate(&term.normal().under(slice::from_ref(letter)))
                }
                Layer::Many(inner, t, count) => self.repeat(inner, *t, count.clone(), term),
            };
            term = result.map_err(|exit| exit.inside(&layers[..number]))?;
        }
        Ok(term)
    }

    /// The layers as a unit, if all their copies are the same and cause no step.
    fn as_unit(&mut self, layers: &[Layer], t: Variable) -> Result<Option<Vec<Letter>>, Exit> {
        let mut unit = Vec::new();
        for layer in layers {
            let Layer::Letter(letter) = layer else { return Ok(None) };
            let mut letter = letter.clone();
            for side in &mut letter.sides {
                let is_same = side.substitute(t, &Polynomial::default()) == *side;
                match is_same.then(|| self.evaluate_aside(side)).transpose()? {
                    Some((normal, steps)) if steps.is_empty() => *side = normal,
                    _ => return Ok(None),
                }
            }
            unit.push(letter);
        }
        Ok(unit.iter().all(|letter| !self.rules.is_defined(letter.symbol)).then_some(unit))
    }

    /// Evaluates `count` copies of some layers around a normal term, from the inside out. It leaps
    /// over as many as it can.
    fn repeat(
        &mut self,
        layers: &[Layer],
        t: Variable,
        mut count: Polynomial,
        mut term: CountedTerm,
    ) -> Result<CountedTerm, Exit> {
        if layers.is_empty() || count.is_zero() {
            return Ok(term);
        } else if let Some(unit) = self.as_unit(layers, t)? {
            return Ok(CountedTerm::run(&unit, count, term));
        }
        let mut backoff = Backoff::default();
        while self.sign(&count).is_gt() {
            count = count.plus(-1);
            let own = Layer::substitute(layers, t, &count);
            term = self
                .ascend(&own, term)
                .map_err(|exit| exit.inside(&[Layer::Many(layers.to_vec(), t, count.clone())]))?;
            if count.value() > 2.into() && backoff.is_due() {
                let iteration = |this: &mut Self,
                                 state: Vec<CountedTerm>,
                                 done: &Polynomial,
                                 _: &mut Vec<Layer>| {
                    let own = Layer::substitute(layers, t, &(&count - done).plus(-1));
                    Ok(vec![this.ascend(&own, state[0].clone())?])
                };
                if let Some(mut leap) = self.leap(slice::from_ref(&term), Some(&count), &iteration)
                {
                    (term, count, backoff) =
                        (leap.state.swap_remove(0), &count - &leap.iterations, Backoff::default());
                }
            }
        }
        Ok(term)
    }
}
