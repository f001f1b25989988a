//! The commands that rewrite.

use dashu_int::UBig;

use crate::rewrite::{self, Normalized, Strategy};
use crate::session::expression::index_in;
use crate::session::history::{Origin, Plan};
use crate::session::results::Searched;
use crate::session::run::{Derivation, Run, single};
use crate::session::state::Last;
use crate::session::{End, Note, Outcome, Search, Session, Steps, Taken};
use crate::stg::Term;
use crate::syntax::{
    Error, Expression, Spanned, StepKind, StepOptions, position_text, short_number,
};

impl Session {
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
        let may_vary = |run: &Derivation| plan.kind == StepKind::Parallel || run.has_gaps();
        let run = self.stored_or(may_vary, |session| {
            let mut run = session.run(start, &plan, &wanted)?;
            let (is_free, end) =
                (plan.at.is_none() && only.is_none(), run.end().unwrap_or(session.current()?));
            run.is_normal = run.count() < wanted && (is_free || session.is_normal(end));
            Ok(run)
        })?;
        let is_short = run.count() < wanted;
        let end = match (&options.at, only) {
            (Some(at), _) if is_short && run.taken.is_empty() => {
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
            _ if run.is_normal => Some(End::Normal),
            (None, Some(rule)) => Some(End::NotByRule(self.state.rules.all()[rule].name.clone())),
            _ => Some(End::NotAtPosition),
        };
        self.finish_run(run, Some(&plan), end)
    }

    /// Whether no rule applies. The step was not about these redexes, so it does not fail with them.
    fn is_normal(&mut self, term: Term) -> bool {
        let has_redex = self.with_rewriter(None, |Self { grammar, .. }, rewriter| {
            rewriter.matches.any(grammar, term)
        });
        has_redex.is_ok_and(|has_redex| !has_redex)
    }

    pub(super) fn pick(&mut self, number: &Spanned<UBig>) -> Result<Outcome, Error> {
        let run = self.stored_or(|_| false, |session| session.picked(number))?;
        self.finish_run(run, None, None)
    }

    fn picked(&mut self, number: &Spanned<UBig>) -> Result<Derivation, Error> {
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
        })??;
        Ok(run.finish())
    }

    /// Makes a run part of the history, and goes to its end.
    fn finish_run(
        &mut self,
        run: Derivation,
        plan: Option<&Plan>,
        end: Option<End>,
    ) -> Result<Outcome, Error> {
        let (from, term) = (self.state.history.current, run.end().unwrap_or(self.current()?));
        let equal = self.state.history.equal_states(&mut self.grammar, term).to_vec();
        let (kind, count) = (plan.map_or(StepKind::Single, |plan| plan.kind), run.count());
        let Derivation { taken, redexes, mut period, .. } = run;
        self.grammar.measure(term);
        self.commit();
        let taken = self.graft(from, taken, plan);
        if let Some(last) = taken.last() {
            self.state.history.current = last.state;
            let (pattern, state) = (Some(last.redex.pattern), Some(last.state));
            self.state.last = Some(Last { term: last.redex.target, pattern, state });
            period = period.or_else(|| self.short_loop(&taken)).or_else(|| self.return_to(&equal));
        }
        self.state.steps = Some(count.clone());
        Ok(Outcome::Stepped(Steps { from, kind, count, redexes, taken, end, period }))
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

    pub(super) fn normalize(&mut self, strategy: Option<Strategy>) -> Result<Outcome, Error> {
        let (start, strategy) = (self.current()?, strategy.unwrap_or(self.state.strategy));
        let Normalized { term, steps, leapt, shape_may_vary } =
            self.stored_or(|_| true, |session| session.normal_form(start, strategy))?;
        self.grammar.measure(term);
        self.commit();
        let from = self.state.history.current;
        if !steps.is_zero() {
            self.state.is_reshaped |= shape_may_vary;
            self.derive(
                term,
                Origin::Normalize { strategy, steps: steps.clone(), leapt: leapt.clone() },
            );
        }
        self.state.steps = Some(steps.clone());
        Ok(Outcome::Normalized { from, strategy, steps, leapt })
    }

    fn normal_form(&mut self, term: Term, strategy: Strategy) -> Result<Normalized, Error> {
        let engine = match strategy {
            Strategy::Innermost => rewrite::innermost,
            Strategy::Outermost => rewrite::outermost,
        };
        Ok(engine(&mut self.grammar, self.state.rules.all(), term, self.state.leaping)?)
    }

    pub(super) fn eval(&mut self, text: &Expression) -> Result<Outcome, Error> {
        let start = self.evaluator(None).term(text)?;
        let Normalized { term, steps, .. } = self.normal_form(start, self.state.strategy)?;
        Ok(Outcome::Evaluated { term, steps })
    }

    pub(super) fn compress(&mut self) -> Result<Outcome, Error> {
        let start = self.current()?;
        let smaller = |session: &mut Self| {
            Ok(Some(session.grammar.compress(start)).filter(|&term| term != start))
        };
        let smaller = self.stored_or(|_| true, smaller)?;
        let term = smaller.unwrap_or(start);
        let [before, after] = [start, term].map(|term| self.report(term).productions);
        self.commit();
        let from = self.state.history.current;
        if smaller.is_some() {
            self.derive(term, Origin::Compress);
        }
        Ok(Outcome::Compressed { from, before, saved: before.saturating_sub(after) })
    }

    /// Goes on to a new state.
    fn derive(&mut self, term: Term, origin: Origin) {
        self.hold(term);
        let history = &mut self.state.history;
        let before = history.states[history.current].term;
        history.current = history.add(history.current, term, origin);
        self.state.last = Some(Last { term: before, pattern: None, state: Some(history.current) });
    }

    pub(super) fn search(
        &mut self,
        goal: &Expression,
        depth: Option<&UBig>,
    ) -> Result<Outcome, Error> {
        let (start, goal) = (self.current()?, self.pattern(goal)?);
        let depth = depth.and_then(|depth| depth.try_into().ok()).unwrap_or(u64::MAX);
        let search = |Self { grammar, .. }: &mut Self, rewriter: &mut rewrite::Rewriter| {
            let rewrite::Reach { derivation, states, exhausted } =
                rewrite::reach(grammar, rewriter, start, &goal, depth);
            let derivation = derivation.map(|steps| {
                let mut run = Run::new(start, StepKind::Single);
                for (redex, term) in steps {
                    run.push(grammar, rewriter, &redex, single(term));
                }
                run.finish()
            });
            Searched { derivation, states, exhausted }
        };
        let Searched { derivation, states, exhausted } =
            self.stored_or(|_| true, |session| session.with_rewriter(None, search))?;
        let derivation = derivation.map(|run| {
            self.commit();
            let taken = self.graft(self.state.history.current, run.taken, None);
            taken.iter().map(|taken| taken.state).collect()
        });
        Ok(Outcome::Searched(Search { derivation, states, exhausted }))
    }

    pub(super) fn choose_strategy(&mut self, strategy: Option<Strategy>) -> Outcome {
        if let Some(strategy) = strategy {
            self.commit();
            self.state.strategy = strategy;
        }
        Outcome::Strategy
    }
}
