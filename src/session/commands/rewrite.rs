//! The commands that rewrite.

use dashu_int::UBig;

use crate::normalize::{Method, Normalized, Options, normalize};
use crate::rules::Selection;
use crate::session::expression::index_in;
use crate::session::run::{Derivation, Run, single};
use crate::session::state::Last;
use crate::session::state::history::{Origin, Plan};
use crate::session::{End, Note, Outcome, Session, Steps, Taken};
use crate::step::Rewriter;
use crate::stg::Term;
use crate::submatch::Strategy;
use crate::syntax::{
    Error, Expression, Name, Spanned, StepKind, StepOptions, StrategyWords, position_text, quote,
    short_number,
};

/// Names as they are typed after `by`.
fn listed(names: &[Name]) -> String {
    names.iter().map(|name| quote(&name.value)).collect::<Vec<_>>().join(", ")
}

impl Session {
    pub(super) fn step(&mut self, options: &StepOptions) -> Result<Outcome, Error> {
        let (start, wanted) = (self.current()?, options.count.clone().unwrap_or(UBig::ONE));
        let (only, names) = (self.state.rules.select(&options.by)?, listed(&options.by));
        // Without a seed, each command of a session draws otherwise, and a script the same on every run.
        let seed = options
            .random
            .clone()
            .map(|seed| seed.unwrap_or_else(|| self.state.journal.commands().into()));
        if let (Some(None), Some(seed)) = (&options.random, &seed) {
            self.implied = format!(" seed {seed}");
            self.notes.push(Note::Remark(format!("drawn with `seed {seed}`")));
        }
        if let Some(at) = &options.at {
            index_in(&mut self.grammar, start, &at.value, &at.span)?;
        }
        let plan = Plan {
            kind: options.kind.unwrap_or_default(),
            strategy: options.strategy.or(self.state.strategy),
            random: seed.map(|seed| (seed, UBig::ZERO)),
            only,
            version: self.state.rules.version,
            at: options.at.as_ref().map(|at| at.value.clone()),
        };
        let may_vary = |run: &Derivation| plan.kind == StepKind::Parallel || run.has_gaps();
        let run = self.stored_or(may_vary, |session| {
            let mut run = session.run(session.state.history.current, &plan, &wanted)?;
            let end = run.end().unwrap_or(session.current()?);
            run.is_normal =
                run.count() < wanted && session.has_redex(&Selection::ALL, end) == Some(false);
            Ok(run)
        })?;
        let mut is_short = run.count() < wanted;
        if is_short && self.has_ended_too_soon(&run, &plan) {
            is_short = false;
            self.notes.push(Note::Doubt(format!(
                "this run has ended after {} steps, as it had when it was saved, but the term is \
                 not normal; `step` goes on from here",
                short_number(&run.count())
            )));
        }
        let end = match (&options.at, options.by.is_empty()) {
            (Some(at), _) if is_short && run.taken.is_empty() => {
                let rule = match &options.by[..] {
                    [] => "no rule applies".into(),
                    [name] if self.state.rules.number(&name.value).is_some() => format!(
                        "rule `{}` does not apply; `why {names} at {}` says why",
                        name.value,
                        position_text(&at.value)
                    ),
                    _ => format!("none of {names} applies"),
                };
                let position = position_text(&at.value);
                return Err(Error::at(
                    &at.span,
                    format!("there is no redex at {position}: {rule}"),
                ));
            }
            _ if !is_short => None,
            _ if run.is_normal => Some(End::Normal),
            (None, false) => Some(End::NotByRule(names)),
            _ => Some(End::NotAtPosition),
        };
        self.finish_run(run, Some(&plan), end)
    }

    /// Asks the index whether any of some rules applies. The answer is `None` if a condition loops:
    /// the steps did not need that condition, so they do not fail with it.
    fn has_redex(&mut self, only: &Selection, term: Term) -> Option<bool> {
        let ask = |Self { grammar, .. }: &mut Self, rewriter: &mut Rewriter| {
            rewriter.has_redex(grammar, term)
        };
        self.with_rewriter(only, ask).ok()
    }

    /// Whether a run that has passed over steps ends at a term to which its rules still apply.
    /// Files of format 2 can hold such runs, and call their last terms normal.
    fn has_ended_too_soon(&mut self, run: &Derivation, plan: &Plan) -> bool {
        let end = run.end().filter(|_| run.has_gaps() && plan.at.is_none());
        end.is_some_and(|end| self.has_redex(&plan.only, end) == Some(true))
    }

    pub(super) fn pick(&mut self, number: &Spanned<UBig>, by: &[Name]) -> Result<Outcome, Error> {
        // After `redexes by …` the numbers are those of that list.
        let last = self
            .state
            .last
            .as_ref()
            .filter(|last| by.is_empty() && Some(last.term) == self.state.history.term());
        let implied = last
            .map(|last| last.by.clone())
            .filter(|by| !by.is_empty() && self.state.rules.select(by).is_ok());
        self.implied.extend(implied.iter().map(|by| format!(" by {}", listed(by))));
        let only = self.state.rules.select(implied.as_deref().unwrap_or(by))?;
        let run = self.stored_or(|_| false, |session| session.picked(number, &only))?;
        self.finish_run(run, None, None)
    }

    fn picked(&mut self, number: &Spanned<UBig>, only: &Selection) -> Result<Derivation, Error> {
        let mut run = Run::new(self.current()?, StepKind::Single);
        self.with_rewriter(only, |Self { grammar, .. }, rewriter| {
            let skip = (!number.value.is_zero()).then(|| &number.value - 1u8);
            let Some(redex) =
                skip.map(|skip| rewriter.nth_redex(grammar, run.term, skip)).transpose()?.flatten()
            else {
                let message = match rewriter.count(grammar, run.term)? {
                    count if count.is_zero() => {
                        "there is no redex to pick: the term is normal".into()
                    }
                    count => format!("the redexes are numbered from 1 to {}", short_number(&count)),
                };
                return Ok(Err(Error::at(&number.span, message)));
            };
            let step = single(rewriter.step(grammar, &redex));
            run.push(grammar, rewriter, &redex, step);
            Ok(Ok(()))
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
        let equal = self.state.history.equal_states(&mut self.grammar, term);
        let (kind, count) = (plan.map_or(StepKind::Single, |plan| plan.kind), run.count());
        let Derivation { taken, redexes, mut period, .. } = run;
        self.grammar.measure(term);
        self.commit();
        let taken = self.graft(from, taken, plan);
        if let Some(last) = taken.last() {
            self.state.history.current = last.state;
            self.state.last = Some(self.last_of(&last.redex, Some(last.state)));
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

    pub(super) fn normalize(
        &mut self,
        words: StrategyWords,
        by: &[Name],
    ) -> Result<Outcome, Error> {
        let (start, strategy, task) =
            (self.current()?, words.or(self.state.strategy), self.state.rules.select(by)?);
        let Normalized { term, steps, leapt, method, .. } =
            self.stored_or(|_| true, |session| session.normal_form(start, strategy, &task, false))?;
        self.grammar.measure(term);
        self.commit();
        let from = self.state.history.current;
        if !steps.is_zero() {
            self.state.is_reshaped |= match method {
                Method::SingleSteps => false,
                Method::Lemmas { work, has_weighed_leaps } => has_weighed_leaps || work > 7500,
                _ => true,
            };
            self.derive(
                term,
                Origin::Normalize { strategy, steps: steps.clone(), leapt: leapt.clone() },
            );
        }
        self.state.steps = Some(steps.clone());
        Ok(Outcome::Normalized { from, strategy, steps, leapt, by: listed(by) })
    }

    pub(super) fn normal_form(
        &mut self,
        term: Term,
        strategy: Strategy,
        only: &Selection,
        counts_by_rule: bool,
    ) -> Result<Normalized, Error> {
        let (rules, options) =
            (self.rule_set(only), Options { leaping: self.state.leaping, counts_by_rule });
        normalize(&mut self.grammar, &rules, term, strategy, options)
            .map_err(|stop| self.loop_error(stop, only, strategy))
    }

    pub(super) fn eval(&mut self, text: &Expression) -> Result<Outcome, Error> {
        let start = self.evaluator(None).term(text)?;
        let Normalized { term, steps, .. } =
            self.normal_form(start, self.state.strategy, &Selection::ALL, false)?;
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
        self.state.last = Some(Last::new(before, None, Some(history.current)));
    }

    pub(super) fn choose_strategy(&mut self, words: StrategyWords) -> Outcome {
        if words != StrategyWords::default() {
            self.commit();
            self.state.strategy = words.or(self.state.strategy);
        }
        Outcome::Strategy
    }
}
