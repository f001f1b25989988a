//! Runs of steps, and which of their states the history keeps.

use std::collections::VecDeque;

use dashu_int::UBig;

use super::evaluate::index_in;
use super::history::{Contraction, Origin};
use super::query::redex_of;
use super::state::{Last, Visit};
use super::{End, Note, Outcome, Session, Steps, Taken};
use crate::rewrite::{Redex, Rewriter, Step, Strategy};
use crate::stg::{Fingerprint, Grammar, Position, Term};
use crate::syntax::{Error, Spanned, StepKind, StepOptions, position_text, short_number};

/// A run of up to this many steps keeps every state.
const WHOLE_RUN: usize = 1024;
/// A longer one keeps this many at each end, and up to `SAMPLES` evenly spaced ones between.
const ENDS: usize = 16;
const SAMPLES: usize = 48;
/// And only one of its terms in this many is compared with an earlier one.
const WATCHED: usize = 16;

/// The steps taken so far.
pub(super) struct Run {
    kind: StepKind,
    term: Term,
    count: UBig,
    redexes: UBig,
    /// The steps before the last `ENDS` that are kept, each with how many were taken before it.
    samples: Vec<(usize, Taken)>,
    recent: VecDeque<Taken>,
    passed: usize,
    stride: usize,
    /// An earlier term with the counts at its time, moved at each power of two (Brent's method).
    landmark: Option<(Fingerprint, UBig, UBig)>,
    is_looping: bool,
    period: Option<UBig>,
}

impl Run {
    pub fn new(term: Term, kind: StepKind) -> Self {
        Self {
            kind,
            term,
            count: UBig::ZERO,
            redexes: UBig::ZERO,
            samples: Vec::new(),
            recent: VecDeque::new(),
            passed: 0,
            stride: 1,
            landmark: None,
            is_looping: false,
            period: None,
        }
    }

    /// Records that `redex` led to `step`.
    pub fn push(&mut self, grammar: &mut Grammar, rewriter: &Rewriter, redex: &Redex, step: Step) {
        grammar.budget.count_steps(1);
        self.count += 1u8;
        self.redexes += &step.redexes;
        self.recent.push_back(Taken {
            state: 0,
            number: self.count.clone(),

            after: step.term,
            redexes: step.redexes,
            redex: redex_of(rewriter, std::mem::replace(&mut self.term, step.term), redex),
            right: rewriter.rule(redex).right,
        });
        if self.recent.len() > ENDS {
            self.thin();
        }
    }

    fn thin(&mut self) {
        let is_kept = |serial: usize, stride| serial < ENDS || (serial + 1).is_multiple_of(stride);
        let oldest = self.recent.pop_front().filter(|_| is_kept(self.passed, self.stride));
        self.samples.extend(oldest.map(|taken| (self.passed, taken)));
        self.passed += 1;
        while self.passed + ENDS > WHOLE_RUN && self.samples.len() > ENDS + SAMPLES {
            self.stride *= 2;
            self.samples.retain(|sample| is_kept(sample.0, self.stride));
        }
    }

    /// Notices a return to an earlier term, and then passes over whole rounds of the loop. What a
    /// parallel step does depends on the grammar too, so its rounds may differ.
    fn watch_for_loop(&mut self, grammar: &mut Grammar, wanted: &UBig) {
        let is_sparse = self.passed > WHOLE_RUN && !self.is_looping;
        if is_sparse && !self.passed.is_multiple_of(WATCHED) {
            return;
        }
        let value = grammar.fingerprint(self.term);
        match &self.landmark {
            // That may have been several rounds. The next return tells the period.
            Some((earlier, ..)) if *earlier == value && is_sparse => {
                self.is_looping = true;
                self.landmark = Some((value, self.count.clone(), self.redexes.clone()));
            }
            Some((earlier, count, redexes)) if *earlier == value => {
                let (period, redexes) = (&self.count - count, &self.redexes - redexes);
                let left = wanted - &self.count;
                if self.kind != StepKind::Parallel && left > UBig::from(WHOLE_RUN) {
                    let rounds = (left - ENDS) / &period;
                    self.count += &rounds * &period;
                    self.redexes += rounds * redexes;
                }
                self.period = Some(period);
            }
            Some((_, count, _)) if self.count < count * 2u8 => {}
            _ => self.landmark = Some((value, self.count.clone(), self.redexes.clone())),
        }
    }

    fn visit(&mut self, visit: &mut Visit) {
        visit(&mut self.term.0);
        for taken in self.samples.iter_mut().map(|sample| &mut sample.1).chain(&mut self.recent) {
            let values = taken.redex.substitution.iter_mut().map(|binding| &mut binding.1);
            let terms = [&mut taken.redex.target, &mut taken.after, &mut taken.right];
            values
                .chain(terms)
                .chain([&mut taken.redex.pattern])
                .for_each(|term| visit(&mut term.0));
        }
    }
}

pub(super) fn single(term: Term) -> Step {
    Step { term, redexes: UBig::ONE }
}

/// Takes one step of a run, if there is a redex to take.
fn advance(
    grammar: &mut Grammar,
    rewriter: &mut Rewriter,
    run: &mut Run,
    strategy: Strategy,
    at: Option<&Position>,
) -> Option<()> {
    let redex = match at {
        Some(position) => {
            let index = grammar.index_of(run.term, position)?;
            rewriter.redex_at(grammar, run.term, index)?
        }
        None => rewriter.first_redex(grammar, run.term, strategy)?,
    };
    let step = match run.kind {
        StepKind::Single if run.passed > WHOLE_RUN => single(rewriter.step_nearby(grammar, &redex)),
        StepKind::Single => single(rewriter.step(grammar, &redex)),
        StepKind::Parallel => rewriter.step_parallel(grammar, run.term, &redex),
        StepKind::All => rewriter.step_all(grammar, run.term, strategy),
    };
    run.push(grammar, rewriter, &redex, step);
    Some(())
}

impl Session {
    pub(super) fn step(&mut self, options: &StepOptions) -> Result<Outcome, Error> {
        let mut run = Run::new(self.current()?, options.kind.unwrap_or_default());
        let only = options.by.as_ref().map(|name| self.state.rules.resolve(name)).transpose()?;
        let wanted = options.count.clone().unwrap_or(UBig::ONE);
        let strategy = options.strategy.unwrap_or(self.state.strategy);
        if let Some(at) = &options.at {
            index_in(&mut self.grammar, run.term, &at.value, &at.span)?;
        }
        let at = options.at.as_ref().map(|at| &at.value);
        while run.count < wanted {
            if self.is_crowded() {
                self.collect(&mut |visit| run.visit(visit));
            }
            let advanced = self.with_rewriter(only, |Self { grammar, .. }, rewriter| {
                advance(grammar, rewriter, &mut run, strategy, at)
            });
            if advanced.is_none() {
                break;
            }
            if run.period.is_none() {
                run.watch_for_loop(&mut self.grammar, &wanted);
            }
        }
        let is_short = run.count < wanted;
        let end = match (&options.at, only) {
            (Some(at), _) if is_short && run.count.is_zero() => {
                let rule = options.by.as_ref().map_or("no rule applies".into(), |name| {
                    format!("rule `{}` does not apply", name.value)
                });
                let position = position_text(&at.value);
                return Err(Error::at(
                    &at.span,
                    format!("there is no redex at {position}: {rule}"),
                ));
            }
            _ if !is_short => None,
            (None, None) => Some(End::Normal),
            _ if self.is_normal(run.term) => Some(End::Normal),
            (Some(_), _) => Some(End::NotAtPosition),
            (None, Some(rule)) => Some(End::NotByRule(self.state.rules.all()[rule].name.clone())),
        };
        Ok(self.finish_run(run, end))
    }

    fn is_normal(&mut self, term: Term) -> bool {
        !self.with_rewriter(None, |Self { grammar, .. }, rewriter| {
            rewriter.matches.any(grammar, term)
        })
    }

    pub(super) fn pick(&mut self, number: &Spanned<UBig>) -> Result<Outcome, Error> {
        let mut run = Run::new(self.current()?, StepKind::Single);
        self.with_rewriter(None, |Self { grammar, .. }, rewriter| {
            let skip = (!number.value.is_zero()).then(|| &number.value - 1u8);
            let Some(redex) = skip.and_then(|skip| rewriter.nth_redex(grammar, run.term, skip))
            else {
                let message = match rewriter.matches.count(grammar, run.term) {
                    count if count.is_zero() => {
                        "there is no redex to pick: the term is normal".into()
                    }
                    count => format!("the redexes are numbered from 1 to {}", short_number(&count)),
                };
                return Err(Error::at(&number.span, message));
            };
            let step = single(rewriter.step(grammar, &redex));
            run.push(grammar, rewriter, &redex, step);
            Ok(())
        })?;
        Ok(self.finish_run(run, None))
    }

    /// Makes a run part of the history, and goes to its end.
    fn finish_run(&mut self, mut run: Run, end: Option<End>) -> Outcome {
        let from = self.state.history.current;
        let equal = self.state.history.equal_states(&mut self.grammar, run.term).to_vec();
        let (kind, count, redexes) = (run.kind, run.count.clone(), run.redexes.clone());
        let mut period = run.period.take();
        self.grammar.measure(run.term);
        self.commit();
        let taken = self.graft(run);
        if let Some(last) = taken.last() {
            self.state.history.current = last.state;
            let (pattern, state) = (Some(last.redex.pattern), Some(last.state));
            self.state.last = Some(Last { term: last.redex.target, pattern, state });
            period = period.or_else(|| self.short_loop(&taken)).or_else(|| self.return_to(&equal));
        }
        self.state.steps = Some(count.clone());
        Outcome::Stepped(Steps { from, kind, count, redexes, taken, end, period })
    }

    /// The steps since the end of a run was last met in it. Brent's method may notice that late.
    fn short_loop(&mut self, taken: &[Taken]) -> Option<UBig> {
        let (last, earlier) = taken.split_last()?;
        let same = earlier.iter().rfind(|step| self.grammar.equal(step.after, last.after))?;
        Some(&last.number - &same.number)
    }

    /// The steps from the nearest ancestor among the `equal` states, which have the current term.
    /// If all lie on other branches, the branches join.
    fn return_to(&mut self, equal: &[usize]) -> Option<UBig> {
        let (history, first) = (&self.state.history, equal.first()?);
        let mut steps = UBig::ZERO;
        for state in history.ancestry(history.current) {
            if equal.binary_search(&state).is_ok() {
                return Some(steps);
            }
            steps += history.states[state].origin.steps();
        }
        self.notes.push(Note::Remark(format!("this is also the term of state {first}")));
        None
    }

    /// Adds a run's states as a branch from the current one.
    pub(super) fn graft(&mut self, run: Run) -> Vec<Taken> {
        let samples = run.samples.into_iter().map(|sample| sample.1);
        let mut taken: Vec<_> = samples.chain(run.recent).collect();
        let (mut parent, mut number) = (self.state.history.current, UBig::ZERO);
        for step in &mut taken {
            let last = Contraction {
                kind: run.kind,
                rule: step.redex.rule.clone().unwrap_or_default(),
                index: step.redex.index.clone(),
                position: self.grammar.position_of(step.redex.target, &step.redex.index),
                redexes: step.redexes.clone(),
            };
            let origin = Origin::Steps { count: &step.number - number, last };
            self.hold(step.after);
            step.state = self.state.history.add(parent, step.after, origin);
            (parent, number) = (step.state, step.number.clone());
        }
        taken
    }
}
