//! One attempt: moves, leaps and proofs, for as long as they are quicker than the machine.

use dashu_int::UBig;

use super::assumptions::Assumptions;
use super::count::Count;
use super::counted_term::{CountedTerm, Form, Head};
use super::evaluate::{Move, State};
use super::from_grammar::Source;
use super::leap::{Fit, Leap};
use super::memo::Memo;
use super::prove::Proved;
use super::reader::Reader;
use super::steps::Steps;
use super::trace::{Repeat, Trace};
use super::{Counter, MOVE, Progress, Request, STEPS_A_TICK, Start, StoppedAttempt, Turn};
use crate::normalize::options::{Method, Normalized};
use crate::rules::RuleSet;
use crate::stg::{Grammar, Loop, Stop, Ticks};

/// An attempt may save up this much of what its leaps earn, or else as much as it has spent.
const MOST_SAVED: Ticks = 1 << 20;
/// A proof may always take this much work for each of its moves.
const PROOF_WORK: Ticks = 256;
/// A branching recursion is leapt over only if that takes this many iterations at once. A leap
/// hides its calls from the memo, without which such a recursion takes exponential time.
const FEW_BRANCHES: i32 = 1024;
/// One move in this many is noted, for the message if the command is stopped.
const SAMPLED: u64 = 1021;

struct Attempt<'a> {
    counter: &'a mut Counter,
    reader: Reader<'a>,
    request: &'a Request,
    /// The reading of the clock at its start.
    start: Ticks,
    /// Whether it has started from a term, and not from one of the machine's calls.
    is_whole: bool,
    state: State,
    steps: Steps,
    steps_left: Option<UBig>,
    leapt: Count,
    spared: Ticks,
    moves: u64,
    trace: Trace,
    memo: Memo,
}

/// Why the moves have ended.
#[derive(PartialEq)]
enum End {
    Normal,
    /// The steps that were asked for are taken.
    Arrived,
    /// The leaps still pay, but lemmas are to have their turn.
    Yielded,
    /// The leaps no longer pay, a rule is too large for counting, or the derivation is a short
    /// cycle, which single steps report.
    GivenUp,
}

impl Counter {
    /// Takes leftmost innermost steps, by the same rules each time. It fails if the derivation is a
    /// loop, or its terms grow too deep.
    pub fn advance(
        &mut self,
        grammar: &mut Grammar,
        rules: &RuleSet,
        start: Start,
        request: &Request,
    ) -> Result<Turn, Stop> {
        let focus = match start {
            Start::Term(term) => CountedTerm::new(Form::Unevaluated(term)),
            Start::Call(symbol, arguments) => {
                let values = arguments.iter().map(|&own| CountedTerm::new(Form::Value(own)));
                CountedTerm::node(Head::Call(symbol), values)
            }
        };
        let is_whole = matches!(start, Start::Term(_));
        let (start, allowance) =
            (grammar.ticks(), grammar.allow(request.work).min(request.deadline));
        let (source, assumptions) = (Source::new(rules), Assumptions::default());
        let mut attempt = Attempt {
            counter: self,
            reader: Reader {
                grammar,
                source,
                allowance,
                deadline: request.deadline,
                assumptions,
                work_beyond_limit: 0,
            },
            request,
            start,
            is_whole,
            state: State { focus, stack: CountedTerm::node(Head::Bottom, []), in_condition: false },
            steps: Steps::default(),
            steps_left: request.most_steps.clone(),
            leapt: Count::ZERO,
            spared: 0,
            moves: 0,
            trace: Trace::new(),
            memo: Memo::default(),
        };
        let result = Stop::catch(|| {
            let progress = match attempt.run() {
                Err(Stop::Spent | Stop::Inapplicable) => None,
                progress => Some(progress?),
            };
            Ok(Turn { progress, work: attempt.work(), spared: attempt.spared })
        });
        if let Err(_) | Ok(Err(Stop::TooDeep)) = result {
            let steps =
                attempt.steps.total().as_number().and_then(|own| own.clone().try_into().ok());
            let waiting = attempt.state.waiting_places();
            self.stopped = Some(StoppedAttempt { steps: steps.unwrap_or_default(), waiting });
        }
        result.unwrap_or_else(|limit| limit.raise())
    }
}

impl Attempt<'_> {
    fn work(&self) -> Ticks {
        self.reader.grammar.ticks() - self.start
    }

    fn run(&mut self) -> Result<Progress, Stop> {
        let mut most_work = self.request.most_work;
        loop {
            let end = match self.make_moves(most_work) {
                Err(Stop::Spent | Stop::Inapplicable) => End::GivenUp,
                end => end?,
            };
            let has_paid = self.spared > self.work() || self.counter.options.leaping.is_eager();
            // Leaps inside a condition may have paid, and yet have left the term as it was.
            let has_moved = !self.steps.total().is_zero();
            let is_worth_writing = match end {
                End::Normal => has_paid || self.is_whole,
                End::Arrived => true,
                End::Yielded => has_moved,
                End::GivenUp => has_paid && has_moved,
            };
            if !is_worth_writing {
                return Err(Stop::Spent);
            }
            let allowance = self.reader.allowance;
            match self.progress(end == End::Normal) {
                Err(Stop::Spent) if end == End::Yielded => {
                    most_work = self.work().saturating_mul(4)
                }
                result => return result,
            }
            self.reader.allowance = allowance;
        }
    }

    /// Writes the state as a term. That may take a few times the work so far, and no more, since a
    /// state need not have a short grammar.
    fn progress(&mut self, is_normal: bool) -> Result<Progress, Stop> {
        // What a whole derivation has reached stays compressed. All else goes on to the machine.
        let is_final = self.steps_left.is_some() || is_normal && self.is_whole;
        // An attempt that has given up leaves most of the work to the machine, so it spends more on that.
        let affordable = if is_normal { self.work() / 4 } else { self.spared };
        let plain_room = if is_final { 0 } else { affordable.min(MOST_SAVED) };
        let work = self.work().max(self.request.work).saturating_mul(4);
        self.reader.allowance = self.reader.grammar.allow(work).plus(2 * plain_room);
        let term = self.reader.writer(plain_room as usize).state(&self.state)?;
        let exact = |count: &Count| {
            let number = count.as_number().and_then(|number| UBig::try_from(number.clone()).ok());
            number.ok_or(Stop::Inapplicable)
        };
        let by_rule = self.steps.iter().filter(|own| !own.1.is_zero());
        let by_rule = by_rule.filter(|_| self.counter.options.counts_by_rule);
        let by_rule = by_rule.map(|(rule, steps)| Ok((*rule, exact(steps)?)));
        let reached = Normalized {
            term,
            steps: exact(&self.steps.total())?,
            leapt: exact(&self.leapt)?,
            by_rule: by_rule.collect::<Result<_, Stop>>()?,
            method: Method::Counting,
        };
        Ok(Progress { reached, is_normal })
    }

    fn make_moves(&mut self, most_work: Ticks) -> Result<End, Stop> {
        loop {
            if self.steps_left.as_ref().is_some_and(UBig::is_zero) {
                return Ok(End::Arrived);
            }
            self.reader.spend(MOVE)?;
            if self.reader.source.last_context_read > self.start.saturating_add(most_work) {
                return Ok(End::Yielded);
            }
            let Some(made) = self.make_move()? else { return Ok(End::Normal) };
            self.moves += 1;
            self.trace.push(made);
            self.look_for_loop()?;
        }
    }

    /// Goes on by the memo, by a leap, or by a single move. There is none at a normal form.
    fn make_move(&mut self) -> Result<Option<Move>, Stop> {
        let known = self.memo.visit(&mut self.reader, &self.state, &self.steps, self.moves)?;
        if let Some((result, steps)) =
            known.map(|known| (known.result.clone(), known.steps.clone()))
            && self.take_steps(&steps)
        {
            self.state.focus = result;
            return Ok(Some(Move::Recall));
        }
        let next = self.counter.counted_rules.next_move(&mut self.reader, &self.state)?;
        let Some((made, next)) = next else { return Ok(None) };
        if let (Move::Rule(rule), true) = (made, self.moves.is_multiple_of(SAMPLED)) {
            self.reader.grammar.budget.sample(&self.reader.source.rules[rule as usize].name);
        }
        let is_expectant = self.memo.is_expectant(self.moves);
        for &number in self.counter.leaps.starting_with(made).iter().filter(|_| !is_expectant) {
            let leap = self.counter.leaps.get(number);
            let fit = leap.fit(&mut self.reader, &self.state, self.steps_left.as_ref())?;
            if let Some(fit) = fit.filter(|fit| self.is_worth_taking(leap, fit)) {
                self.leap(&leap.clone(), &fit)?;
                self.counter.leaps.note_use(number, self.reader.grammar.ticks());
                return Ok(Some(Move::Leap(number)));
            }
        }
        if self.counter.book(&mut self.steps, made, &next) {
            self.steps_left.iter_mut().for_each(|steps_left| *steps_left -= 1u8);
        }
        self.state = next;
        Ok(Some(made))
    }

    fn is_worth_taking(&self, leap: &Leap, fit: &Fit) -> bool {
        !leap.branches
            || self.counter.options.leaping.is_eager()
            || fit.iterations.plus(-FEW_BRANCHES).is_never_negative()
    }

    /// Counts some steps, unless they are more than are left.
    fn take_steps(&mut self, steps: &Steps) -> bool {
        if let Some(steps_left) = &mut self.steps_left {
            let total = steps.total().as_number().and_then(|own| UBig::try_from(own.clone()).ok());
            let Some(total) = total.filter(|total| total <= steps_left) else { return false };
            *steps_left -= total;
        }
        self.steps.add_all(steps);
        true
    }

    fn leap(&mut self, leap: &Leap, fit: &Fit) -> Result<(), Stop> {
        let degree = leap.steps.iter().map(|own| own.1.degree()).max().unwrap_or(0);
        self.reader.grammar.charge(2 * MOVE);
        self.reader.charge_arithmetic(fit.bindings.bits(), degree)?;
        let (state, steps) = leap.take(fit);
        if !self.take_steps(&steps) {
            return Err(Stop::Inapplicable);
        }
        let (total, roughly) = (steps.total(), |count: &Count| {
            count.as_number().and_then(|own| u64::try_from(own).ok()).unwrap_or(u64::MAX)
        });
        // The steps of conditions are not in the total, but each iteration has its moves.
        let moves = roughly(&fit.iterations).saturating_mul(leap.moves as u64 / 4 + 1);
        self.earn(moves.max(roughly(&total)) / STEPS_A_TICK);
        self.leapt += &total;
        self.state = state;
        Ok(())
    }

    /// Lengthens the allowance by half the work that the machine was spared. The margin keeps an attempt
    /// from going on for long when it only just keeps up.
    fn earn(&mut self, spared: Ticks) {
        self.spared = self.spared.saturating_add(spared);
        let left = self.reader.allowance.end().saturating_sub(self.reader.grammar.ticks());
        let most = MOST_SAVED.max(self.work()).max(left);
        let allowance = self.reader.grammar.allow(left.saturating_add(spared / 2).min(most));
        self.reader.allowance = allowance.min(self.request.deadline);
    }

    /// Tries to prove a loop if the latest moves repeat.
    fn look_for_loop(&mut self) -> Result<(), Stop> {
        let (mut longer_than, start) = (0, self.reader.grammar.ticks());
        while let Some(repeat) = self.trace.repeat(longer_than) {
            longer_than = repeat.period;
            if !self.counter.leaps.is_due(repeat, start) {
                continue;
            }
            let proved = self.prove(repeat);
            if let Err(Stop::Inapplicable) = proved {
                let now = self.reader.grammar.ticks();
                self.counter.leaps.note_failure(repeat, now, now - start);
                break;
            }
            return proved;
        }
        Ok(())
    }

    /// Proves a loop, and keeps its leap if that can be taken now.
    fn prove(&mut self, repeat: Repeat) -> Result<(), Stop> {
        let moves = self.trace.last(repeat.period);
        self.reader.grammar.charge(1 + moves.len() as u64 / 32);
        if moves.contains(&Move::Recall) {
            self.memo.pause_for_loop(self.moves, repeat.period);
            return Err(Stop::Inapplicable);
        }
        // A proof that runs away must leave work for the moves after it.
        let allowance = self.reader.allowance;
        let left = allowance.end().saturating_sub(self.reader.grammar.ticks());
        let work = (left / 2).max(PROOF_WORK * (moves.len() as u64 + 8));
        self.reader.allowance = allowance.min(self.reader.grammar.allow(work));
        let proved = self.counter.prove(&mut self.reader, &self.state, moves);
        self.reader.allowance = self.reader.allowance.max(allowance);
        let Proved { leap, is_cycle } = match proved {
            Err(Stop::Spent) if allowance.check(self.reader.grammar).is_ok() => {
                Err(Stop::Inapplicable)
            }
            proved => proved,
        }?;
        if is_cycle && (leap.level == 1 || leap.steps.total().is_zero()) {
            return Err(Stop::Spent);
        } else if is_cycle && self.steps_left.is_none() {
            // Single steps would not notice this cycle, as they would not get through its leaps.
            let term = self.reader.writer(0).state(&self.state)?;
            return Err(Stop::Loop(Loop { term, in_condition: false }));
        }
        let fit = leap.fit(&mut self.reader, &self.state, self.steps_left.as_ref())?;
        self.counter.has_proved_endless |=
            fit.is_none() && leap.is_endless(&mut self.reader, &self.state)?;
        // Even a wrong guess at a closed form holds for two iterations.
        let fit = fit.filter(|fit| !leap.is_guessed || fit.iterations != Count::number(2));
        let fit = fit.filter(|fit| self.is_worth_taking(&leap, fit));
        let next = self.counter.counted_rules.next_move(&mut self.reader, &self.state)?;
        let (_, (first, _)) = fit.zip(next).ok_or(Stop::Inapplicable)?;
        self.counter.leaps.keep(leap, first, self.reader.grammar.ticks());
        Ok(())
    }
}
