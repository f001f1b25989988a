//! A run of steps in progress: which of its states the history will keep, and whether it loops.

use std::collections::VecDeque;
use std::rc::Rc;

use dashu_int::UBig;

use super::outcome::redex_of;
use super::state::Visit;
use super::state::history::{Contraction, Origin, Plan};
use super::{Session, Taken};
use crate::derive::Path;
use crate::normalize::Leaping;
use crate::rules::RuleSet;
use crate::step::{Landmark, Redex, Rewriter, Signpost, Step};
use crate::stg::{Grammar, Stop, Term};
use crate::submatch::Strategy;
use crate::syntax::{Error, StepKind};

/// A run of up to this many steps keeps every state.
const WHOLE_RUN: usize = 1024;
/// A longer one keeps this many at each end, and up to `SAMPLES` evenly spaced ones between.
const ENDS: usize = 16;
const SAMPLES: usize = 48;
/// And only one of its terms in this many is compared with an earlier one.
const WATCHED: usize = 16;
/// The most steps between two looks at the garbage.
const BATCH: usize = 4096;
/// Of more steps than this, none is kept.
const FAR: u32 = u32::MAX;

/// A run that has ended.
pub(super) struct Derivation {
    /// The steps that are kept, in order. The last is always among them.
    pub taken: Vec<Taken>,
    pub redexes: UBig,
    /// After this many steps it came back to a term.
    pub period: Option<UBig>,
    /// Whether it ended early, at a normal form.
    pub is_normal: bool,
}

impl Derivation {
    pub fn of(grammar: &mut Grammar, rewriter: &Rewriter, start: Term, path: Path) -> Self {
        let mut run = Run::new(start, StepKind::Single);
        path.into_iter()
            .for_each(|(redex, term)| run.push(grammar, rewriter, &redex, single(term)));
        run.finish()
    }

    pub fn count(&self) -> UBig {
        self.taken.last().map_or(UBig::ZERO, |last| last.number.clone())
    }

    pub fn has_gaps(&self) -> bool {
        self.count() != self.taken.len().into()
    }

    pub fn end(&self) -> Option<Term> {
        self.taken.last().map(|last| last.after)
    }
}

/// The steps taken so far.
pub(super) struct Run {
    pub kind: StepKind,
    pub term: Term,
    pub count: UBig,
    pub redexes: UBig,
    /// The steps before the last `ENDS` that are kept, each with how many were taken before it.
    samples: Vec<(usize, Taken)>,
    recent: VecDeque<Taken>,
    passed: usize,
    stride: usize,
    /// With the redexes at its time.
    landmark: (Landmark, UBig),
    /// The steps that led to that term, and to the present one.
    signposts: [Option<Signpost>; 2],
    /// Steps to take one by one before nearby ones are tried again, and how many next time.
    patience: (usize, usize),
    /// The counts from which a near and a far leap are tried.
    next_leaps: [UBig; 2],
    is_looping: bool,
    pub period: Option<UBig>,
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
            landmark: (Landmark { term, time: UBig::ZERO }, UBig::ZERO),
            signposts: [None, None],
            patience: (0, 1),
            next_leaps: [UBig::ZERO, ENDS.into()],
            is_looping: false,
            period: None,
        }
    }

    /// Records that `redex` led to `step`.
    pub fn push(&mut self, grammar: &mut Grammar, rewriter: &Rewriter, redex: &Redex, step: Step) {
        grammar.budget.count_steps(1);
        self.signposts[1] = Some(Signpost::of(grammar, redex));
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

    pub fn is_long(&self) -> bool {
        self.passed > WHOLE_RUN
    }

    /// The steps that were really taken, and not passed over as rounds of a loop.
    fn taken(&self) -> usize {
        self.passed + self.recent.len()
    }

    /// Takes the steps from `redex` on that need no record, as far as they lie near each other.
    /// Says whether there were any.
    fn hasten(
        &mut self,
        grammar: &mut Grammar,
        rewriter: &mut Rewriter,
        redex: &Redex,
        plan: &Plan,
        wanted: &UBig,
    ) -> Result<bool, Stop> {
        let (left, taken) =
            (usize::try_from(wanted - &self.count).unwrap_or(usize::MAX), self.taken());
        let most =
            (self.stride - 1 - taken % self.stride).min(left.saturating_sub(ENDS)).min(BATCH);
        self.patience.0 = self.patience.0.saturating_sub(1);
        if most == 0 || self.patience.0 > 0 || self.is_looping && self.period.is_none() {
            return Ok(false);
        }
        let is_watched: &dyn Fn(usize) -> bool = &|step| (taken + step + 1).is_multiple_of(WATCHED);
        let watch = self.signposts[0]
            .as_ref()
            .filter(|_| self.period.is_none())
            .map(|post| (post, is_watched));
        let (mut term, mut count) =
            rewriter.steps_nearby(grammar, (self.term, redex), plan.strategy, most, watch)?;
        if count > 0 && rewriter.first_redex(grammar, term, plan.strategy)?.is_none() {
            // The run ends here, and its last steps are kept.
            (term, count) = rewriter.steps_nearby(
                grammar,
                (self.term, redex),
                plan.strategy,
                count.saturating_sub(ENDS),
                None,
            )?;
        }
        self.patience = if count < most.min(4) {
            (self.patience.1, BATCH.min(2 * self.patience.1))
        } else {
            (0, 1)
        };
        if count > 0 {
            (0..self.recent.len()).for_each(|_| self.thin());
            grammar.budget.count_steps(count as u64);
            (self.term, self.passed) = (term, self.passed + count);
            self.count += count;
            self.redexes += count;
        }
        Ok(count > 0)
    }

    /// Leaps to the last steps, if they are billions away; or else to the next state that is kept.
    fn leap(
        &mut self,
        grammar: &mut Grammar,
        rules: &Rc<RuleSet>,
        leaping: Leaping,
        wanted: &UBig,
    ) {
        let left = (wanted - &self.count).max(ENDS.into()) - ENDS;
        let is_far = left > FAR.into() && self.count >= self.next_leaps[1];
        let near = UBig::from(self.stride - 1 - self.taken() % self.stride).min(left.clone());
        if self.is_looping
            || self.period.is_some()
            || !is_far && (near < BATCH.into() || self.count < self.next_leaps[0])
        {
            return;
        }
        let (least, most) = if is_far { (FAR.into(), left) } else { (&near >> 1, near) };
        let Some((term, steps)) =
            crate::derive::seek(grammar, rules, leaping, self.term, &(least..=most), ENDS)
        else {
            self.next_leaps[usize::from(is_far)] = &self.count * if is_far { 64u8 } else { 4 };
            return;
        };
        (0..self.recent.len()).for_each(|_| self.thin());
        self.passed += usize::try_from(&steps).ok().filter(|_| !is_far).unwrap_or(0);
        self.count += &steps;
        self.redexes += steps;
        self.term = term;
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
    pub fn watch_for_loop(&mut self, grammar: &mut Grammar, wanted: &UBig) {
        let is_sparse = self.is_long() && !self.is_looping;
        if self.period.is_some() || is_sparse && !self.taken().is_multiple_of(WATCHED) {
            return;
        }
        let (landmark, redexes) = &mut self.landmark;
        if landmark.time.is_zero() || !grammar.equal(landmark.term, self.term) {
            if landmark.follow(self.term, self.count.clone()) {
                (*redexes, self.signposts[0]) = (self.redexes.clone(), self.signposts[1].clone());
            }
        } else if is_sparse {
            // That may have been several rounds. The next return tells the period.
            (self.is_looping, landmark.time, *redexes) =
                (true, self.count.clone(), self.redexes.clone());
        } else {
            let (period, left) = (&self.count - &landmark.time, wanted - &self.count);
            if self.kind != StepKind::Parallel && left > UBig::from(WHOLE_RUN) {
                let rounds = (left - ENDS) / &period;
                self.count += &rounds * &period;
                self.redexes += rounds * (&self.redexes - &*redexes);
            }
            self.period = Some(period);
        }
    }

    /// Whether the run's last two steps were not both recorded, as it had passed over them.
    fn ends_in_gap(&self) -> bool {
        self.recent.len() < 2 && self.count > self.recent.len().into()
    }

    pub fn finish(self) -> Derivation {
        let taken = self.samples.into_iter().map(|sample| sample.1).chain(self.recent).collect();
        Derivation { taken, redexes: self.redexes, period: self.period, is_normal: false }
    }

    pub fn visit(&mut self, visit: &mut Visit) {
        visit(&mut self.term.0);
        visit(&mut self.landmark.0.term.0);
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

/// Takes one step of a run, if there is a redex to take. With `haste`, the steps that are wanted
/// in all, others may come before it.
fn advance(
    grammar: &mut Grammar,
    rewriter: &mut Rewriter,
    run: &mut Run,
    plan: &Plan,
    haste: Option<&UBig>,
) -> Result<bool, Stop> {
    let mut redex = match (&plan.at, &plan.random) {
        (_, Some((seed, drawn))) => {
            rewriter.random_redex(grammar, run.term, seed, &(drawn + &run.count))?
        }
        (Some(position), _) => match grammar.index_of(run.term, position) {
            Some(index) => rewriter.redex_at(grammar, run.term, index)?,
            None => None,
        },
        _ => rewriter.first_redex(grammar, run.term, plan.strategy)?,
    };
    if let Some((first, wanted)) = redex.as_ref().zip(haste)
        && run.is_long()
        && run.hasten(grammar, rewriter, first, plan, wanted)?
    {
        redex = rewriter.first_redex(grammar, run.term, plan.strategy)?;
    }
    let Some(redex) = redex else { return Ok(false) };
    let step = match plan.kind {
        StepKind::Single if run.is_long() => single(rewriter.step_nearby(grammar, &redex)),
        StepKind::Single => single(rewriter.step(grammar, &redex)),
        StepKind::Parallel => rewriter.step_parallel(grammar, run.term, &redex),
        StepKind::All => rewriter.step_all(grammar, run.term, plan.strategy)?,
    };
    run.push(grammar, rewriter, &redex, step);
    Ok(true)
}

impl Session {
    /// Takes up to `wanted` steps from a state. A collection on the way may move every id outside
    /// the session.
    pub(super) fn run(
        &mut self,
        from: usize,
        plan: &Plan,
        wanted: &UBig,
    ) -> Result<Derivation, Error> {
        let mut run = self.take_steps(from, plan, wanted)?;
        // Steps are passed over only up to `ENDS` before the number wanted, but a normal form can
        // come sooner. Its distance is known now, so a second run records the steps before it.
        if run.ends_in_gap() {
            run = self.take_steps(from, plan, &run.count)?;
        }
        Ok(run.finish())
    }

    fn take_steps(&mut self, from: usize, plan: &Plan, wanted: &UBig) -> Result<Run, Error> {
        let mut run = Run::new(self.state.history.states[from].term, plan.kind);
        let is_plain = plan.kind == StepKind::Single && plan.at.is_none() && plan.random.is_none();
        let haste = (is_plain && !self.replays_format_1).then_some(wanted);

        let leaps = haste.is_some()
            && plan.strategy == Strategy::INNERMOST
            && self.state.leaping != Leaping::Off;
        while run.count < *wanted {
            if leaps {
                let rules =
                    self.with_rewriter(&plan.only, |_, rewriter| Ok(rewriter.rules.clone()))?;
                run.leap(&mut self.grammar, &rules, self.state.leaping, wanted);
            }
            if self.is_crowded() {
                self.collect(&mut |visit| run.visit(visit));
            }
            let advanced = self.with_rewriter(&plan.only, |Self { grammar, .. }, rewriter| {
                advance(grammar, rewriter, &mut run, plan, haste)
            })?;
            if !advanced {
                break;
            }
            if plan.random.is_none() {
                run.watch_for_loop(&mut self.grammar, wanted);
            }
        }
        Ok(run)
    }

    /// Adds steps as a branch from `parent`. Without a plan, they are single ones.
    pub(super) fn graft(
        &mut self,
        mut parent: usize,
        mut taken: Vec<Taken>,
        plan: Option<&Plan>,
    ) -> Vec<Taken> {
        let mut number = UBig::ZERO;
        for step in &mut taken {
            let last = Contraction {
                kind: plan.map_or(StepKind::Single, |plan| plan.kind),
                rule: step.redex.rule.clone().unwrap_or_default(),
                index: step.redex.index.clone(),
                position: self.grammar.position_of(step.redex.target, &step.redex.index),
                redexes: step.redexes.clone(),
            };
            let count = &step.number - &number;
            let plan = plan.filter(|_| !count.is_one()).map(|plan| plan.after(&number));
            self.hold(step.after);
            step.state = self.state.history.add(parent, step.after, Origin::Steps { count, last });
            self.state.history.states[step.state].plan = plan;
            (parent, number) = (step.state, step.number.clone());
        }
        taken
    }
}
