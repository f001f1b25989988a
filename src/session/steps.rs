//! `step` and `pick`.

use dashu_int::UBig;

use super::evaluate::index_in;
use super::history::{Contraction, Origin, Plan};
use super::run::Run;
use super::state::Last;
use super::{End, Note, Outcome, Session, Steps, Taken};
use crate::rewrite::{Rewriter, Step};
use crate::stg::{Grammar, Term};
use crate::syntax::{Error, Spanned, StepKind, StepOptions, position_text, short_number};

pub(super) fn single(term: Term) -> Step {
    Step { term, redexes: UBig::ONE }
}

/// Takes one step of a run, if there is a redex to take.
fn advance(
    grammar: &mut Grammar,
    rewriter: &mut Rewriter,
    run: &mut Run,
    plan: &Plan,
) -> Option<()> {
    let redex = match &plan.at {
        Some(position) => {
            let index = grammar.index_of(run.term, position)?;
            rewriter.redex_at(grammar, run.term, index)?
        }
        None => rewriter.first_redex(grammar, run.term, plan.strategy)?,
    };
    let step = match plan.kind {
        StepKind::Single if run.is_long() => single(rewriter.step_nearby(grammar, &redex)),
        StepKind::Single => single(rewriter.step(grammar, &redex)),
        StepKind::Parallel => rewriter.step_parallel(grammar, run.term, &redex),
        StepKind::All => rewriter.step_all(grammar, run.term, plan.strategy),
    };
    run.push(grammar, rewriter, &redex, step);
    Some(())
}

impl Session {
    /// Takes up to `wanted` steps. A collection on the way may move every id outside the session.
    pub(super) fn run(&mut self, start: Term, plan: &Plan, wanted: &UBig) -> Run {
        let mut run = Run::new(start, plan.kind);
        while run.count < *wanted {
            if self.is_crowded() {
                self.collect(&mut |visit| run.visit(visit));
            }
            let advanced = self.with_rewriter(plan.only, |Self { grammar, .. }, rewriter| {
                advance(grammar, rewriter, &mut run, plan)
            });
            if advanced.is_none() {
                break;
            }
            run.watch_for_loop(&mut self.grammar, wanted);
        }
        run.plan = Some(plan.clone());
        run
    }

    pub(super) fn step(&mut self, options: &StepOptions) -> Result<Outcome, Error> {
        let (start, wanted) = (self.current()?, options.count.clone().unwrap_or(UBig::ONE));
        let only = options.by.as_ref().map(|name| self.state.rules.resolve(name)).transpose()?;
        if let Some(at) = &options.at {
            index_in(&mut self.grammar, start, &at.value, &at.span)?;
        }
        let plan = Plan {
            kind: options.kind.unwrap_or_default(),
            strategy: options.strategy.unwrap_or(self.state.strategy),
            only,
            version: self.state.rules.version,
            at: options.at.as_ref().map(|at| at.value.clone()),
        };
        let run = self.run(start, &plan, &wanted);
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
        let taken = self.graft(from, run);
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

    /// Adds a run's states as a branch from `parent`.
    pub(super) fn graft(&mut self, mut parent: usize, mut run: Run) -> Vec<Taken> {
        let (mut taken, mut number) = (run.take_kept(), UBig::ZERO);
        for step in &mut taken {
            let last = Contraction {
                kind: run.kind,
                rule: step.redex.rule.clone().unwrap_or_default(),
                index: step.redex.index.clone(),
                position: self.grammar.position_of(step.redex.target, &step.redex.index),
                redexes: step.redexes.clone(),
            };
            let count = &step.number - number;
            let plan = run.plan.as_ref().filter(|_| !count.is_one()).cloned();
            self.hold(step.after);
            step.state = self.state.history.add(parent, step.after, Origin::Steps { count, last });
            self.state.history.states[step.state].plan = plan;
            (parent, number) = (step.state, step.number.clone());
        }
        taken
    }
}
