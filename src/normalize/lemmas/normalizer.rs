//! The normalizer's main loop and its housekeeping. Its stacks are vectors, so terms may have any
//! depth.

use std::rc::Rc;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::evaluate::Results;
use super::ledger::Ledger;
use super::lemma::Lemmas;
use super::recursion::{Recursion, lookahead, recursion};
use super::turns::Turns;
use crate::normalize::machine::{Depth, Event, Key, Machine, MachineMode, StepCount, TallyMark};
use crate::normalize::options::{Normalized, Options, Stopped};
use crate::rules::{Rule, RuleSet};
use crate::stg::{Allowance, Context, Grammar, Id, Images, Loop, Marks, Stop, Symbol, Term, Ticks};
use crate::submatch::{Index, Pattern};

/// What the normalizer does next.
#[derive(Clone, Copy)]
pub(super) enum Next {
    /// Normalize a symbol over normal arguments, which are the values from `base` on.
    Call { symbol: Symbol, base: usize },
    /// Decide on the call that the machine offers.
    Consider(Symbol),
    /// Normalize a term, or the side terms of a context.
    Evaluate(Id),
    /// Normalize a context with normal side terms around a normal term.
    Wrap(Context, Term),
    /// Hand a result to the top frame.
    Return(Term),
}

/// What is to be done with the next result. A continuation holds no ids. Those are all among the
/// values, where a collection finds them.
#[derive(Clone, Copy)]
pub(super) enum Continuation {
    /// Return it from [`Normalizer::run`].
    Stop,
    /// Give it to the machine, which waits for it.
    Machine,
    /// Enter it in the memo, as the normal form of the context and the term in the top two values.
    Remember,
    /// Take it as the normal form of a production's child at this `place`. The production stands at
    /// `base` among the values, and the normal forms of its earlier children follow.
    Children { base: u32, place: u32 },
    /// Record it as the normal form of the production in the top value.
    Record,
    /// End the innermost scope.
    Scope,
    /// Wrap the context in the top value around it.
    Wrap,
}

/// The work between two rounds of housekeeping, which check the allowance, allow samples and
/// collect the garbage.
const ROUND: Ticks = 1 << 13;
/// The work of setting up a machine, which builds no productions.
const SETUP: Ticks = 640;
/// The grammar is not collected before it has this many productions to spare.
const LEAST_GARBAGE: usize = 1 << 18;

/// The start of the evaluation that is under way.
#[derive(Clone)]
pub(super) struct EvaluationStart {
    /// Where its production stands among the values.
    pub place: usize,
    /// The steps before it.
    pub steps: StepCount,
}

/// Finds innermost normal forms. It works in a grammar of its own, and remembers its results.
pub struct Normalizer {
    pub(super) grammar: Grammar,
    pub(super) rules: Rc<RuleSet>,
    /// How many letters below its root a left side looks.
    pub(super) lookahead: usize,
    /// How each function recurses, for those that have been called.
    recursions: FxHashMap<Symbol, Recursion>,
    pub(super) machine: Machine,
    pub(super) values: Vec<Term>,
    pub(super) continuations: Vec<Continuation>,
    /// The results of [`Next::Evaluate`].
    pub(super) evaluated: Results,
    /// The results for productions that hold opaque constants, for each proof that is under way.
    pub(super) scopes: Vec<Results>,
    /// An index of the left sides, which finds the matches on a long spine.
    left_sides: Option<Index>,
    pub(super) lemmas: Lemmas,
    pub(super) ledger: Ledger,
    pub(super) turns: Turns,
    pub(super) start: Option<EvaluationStart>,
    /// While a lemma is being proved, the state of the machine before that.
    pub(super) before_proof: Option<(Depth, TallyMark)>,
    keeps_runs_plain: bool,
    /// The productions that have been copied from the caller's grammar.
    copies: Images,
    /// A second normalizer for the conditions, if they use more rules than the steps do.
    condition_normalizer: Option<Box<Self>>,
    /// The reading of the clock at which housekeeping is next due, or at which a proof is given up.
    pub(super) next_check: Ticks,
    /// The garbage is collected when the grammar has more productions than this.
    room: usize,
    /// The work that the present run or proof may take.
    pub(super) allowance: Allowance,
}

impl Normalizer {
    /// A normalizer for terms of `source`. It copies the rules into a grammar of its own.
    pub fn new(source: &mut Grammar, rules: &Rc<RuleSet>, options: Options) -> Self {
        let Options { leaping, counts_by_rule, keeps_runs_plain } = options;
        let offers_conditions = rules.conditions_need_other_rules();
        let mut condition_normalizer =
            offers_conditions.then(|| Box::new(Self::new(source, rules.system(), leaping.into())));
        condition_normalizer
            .iter_mut()
            .for_each(|condition_normalizer| condition_normalizer.forget_source());
        let mut copies = Images::default();
        let (mut grammar, rules) = rules.workspace(source, &mut copies);
        let lookahead = lookahead(&mut grammar, &rules);
        let mode = MachineMode {
            counts_by_rule,
            offers_conditions,
            is_lazy: false,
            is_eager: leaping.is_eager(),
        };
        let machine = Machine::new(&mut grammar, rules.clone(), mode);
        let mut ledger = Ledger::new(leaping, rules.symbol_bound());
        rules.iter().flat_map(Rule::terms).for_each(|term| ledger.note_term(grammar.marks(term)));
        source.charge(grammar.ticks() + SETUP);
        Self {
            machine,
            condition_normalizer,
            room: if leaping.is_eager() { 0 } else { grammar.allocated() + LEAST_GARBAGE },
            grammar,
            rules,
            lookahead,
            recursions: FxHashMap::default(),
            values: Vec::new(),
            continuations: Vec::new(),
            evaluated: Results::default(),
            scopes: Vec::new(),
            left_sides: None,
            lemmas: Lemmas::default(),
            ledger,
            turns: Turns::new(options),
            start: None,
            before_proof: None,
            keeps_runs_plain,
            copies,
            next_check: 0,
            allowance: Allowance::UNLIMITED,
        }
    }

    /// Whether a lemma is being proved. Terms then hold opaque constants, and no production moves.
    pub(super) fn is_proving(&self) -> bool {
        self.machine.is_symbolic
    }

    /// Whether a leap may be tried for this symbol.
    pub(super) fn may_leap(&mut self, symbol: Symbol) -> bool {
        self.is_proving() || self.ledger.may_try(symbol, self.grammar.ticks())
    }

    pub(super) fn recursion(&mut self, symbol: Symbol) -> Recursion {
        let find = || recursion(&mut self.grammar, &self.rules, symbol);
        self.recursions.entry(symbol).or_insert_with(find).clone()
    }

    /// Normalizes one term, and frees the normalizer's memory before it copies the result.
    pub fn normalize(mut self, source: &mut Grammar, term: Term) -> Result<Normalized, Stopped> {
        let result = Stop::catch(|| self.evaluate_from(source, term.0)).flatten();
        let result = result.map_err(|stop| {
            let unfinished = (!matches!(stop, Stop::Loop(_))).then(|| self.unfinished());
            Stopped { stop, unfinished }
        })?;
        let (steps, leapt) = (self.machine.tally.steps.exact(), self.ledger.leapt.exact());
        let by_rule = self.machine.tally.steps.by_rule();
        let method = self.ledger.method(self.grammar.ticks());
        let (mut grammar, keeps_runs_plain) =
            (std::mem::take(&mut self.grammar), self.keeps_runs_plain);
        drop(self);
        let result = if keeps_runs_plain { result } else { grammar.compress_runs(result) };
        Ok(Normalized {
            term: Term(source.copy_once(&mut grammar, result.0)),
            steps,
            leapt,
            by_rule,
            method,
        })
    }

    pub fn normal_form(&mut self, source: &mut Grammar, term: Term) -> Result<Term, Stop> {
        let result = self.evaluate_from(source, term.0)?;
        Ok(Term(source.copy_from(&mut self.grammar, result.0, &mut Images::default())))
    }

    /// Whether two terms have the same normal form.
    pub fn joinable(
        &mut self,
        source: &mut Grammar,
        [left, right]: [Term; 2],
    ) -> Result<bool, Stop> {
        let left = self.evaluate_from(source, left.0)?;
        self.values.push(left);
        let right = self.evaluate_from(source, right.0)?;
        Ok(self.values.pop().is_some_and(|left| self.grammar.equal(left, right)))
    }

    /// The normal form of a term or of a context's side terms, and the number of steps to it, if
    /// they are found with this much work.
    pub fn within(
        &mut self,
        source: &mut Grammar,
        id: Id,
        work: Ticks,
    ) -> Result<(Id, UBig), Stop> {
        self.allowance = self.grammar.allow(work);
        self.machine.tally.steps = StepCount::default();
        let result = self.evaluate_from(source, id);
        self.allowance = Allowance::UNLIMITED;
        let normal = source.copy_from(&mut self.grammar, result?.0, &mut Images::default());
        Ok((normal, self.machine.tally.steps.exact()))
    }

    /// Forgets which productions were copied, as they have moved or come from another grammar.
    pub fn forget_source(&mut self) {
        self.copies = Images::default();
    }

    /// Normalizes a production of `source`. The result lies in the normalizer's own grammar, and the
    /// term of a loop in `source`.
    fn evaluate_from(&mut self, source: &mut Grammar, id: Id) -> Result<Term, Stop> {
        let (start, depth) = (self.grammar.ticks(), self.machine.depth());
        self.grammar.take_limits_of(source);
        let id = self.grammar.copy_from(source, id, &mut self.copies);
        self.ledger.note_term(self.grammar.marks(id));
        let result = self.run_from(Next::Evaluate(id));
        source.charge(self.grammar.ticks() - start);
        // A term that has grown too deep ends the run as a limit does, with the stacks as they are.
        if let Err(limit @ Stop::TooDeep) = result {
            limit.raise();
        }
        result.map_err(|stop| {
            (self.values, self.continuations, self.machine.tally) = Default::default();
            self.machine.unwind(depth);
            self.turns.is_restarting = false;
            let copies = &mut Images::default();
            stop.map_term(|term| Term(source.copy_from(&mut self.grammar, term.0, copies)))
        })
    }

    /// Runs to a result. Whenever counting has overtaken the machine, the machine's work is dropped,
    /// and the run goes on from the term that counting has reached.
    fn run_from(&mut self, mut next: Next) -> Result<Term, Stop> {
        let (place, continuations) = (self.values.len(), self.continuations.len());
        loop {
            let (depth, tally) = (self.machine.depth(), self.machine.tally.mark());
            let leapt = self.ledger.leapt.clone();
            self.start = Some(EvaluationStart { place, steps: self.machine.tally.steps.clone() });
            self.continuations.push(Continuation::Stop);
            let result = self.run(next);
            self.start = None;
            let Some(progress) = self.turns.restart.take() else { return result };
            self.values.truncate(place);
            self.continuations.truncate(continuations);
            self.machine.unwind(depth);
            self.machine.tally.restore(tally);
            self.ledger.leapt = leapt;
            next = self.go_on_from(progress);
        }
    }

    /// Runs until a result reaches the last [`Continuation::Stop`].
    pub(super) fn run(&mut self, mut next: Next) -> Result<Term, Stop> {
        loop {
            next = match next {
                Next::Call { symbol, base } => {
                    let event = self.machine.call(&mut self.grammar, symbol, &self.values[base..]);
                    self.values.truncate(base);
                    self.follow(event)?
                }
                Next::Consider(symbol) => self.consider(symbol)?,
                Next::Evaluate(id) => self.evaluate(id),
                Next::Wrap(context, below) => self.wrap(context, below)?,
                Next::Return(result) => {
                    match self.continuations.pop().unwrap_or(Continuation::Stop) {
                        Continuation::Stop => return Ok(result),
                        continuation => self.resume(continuation, result)?,
                    }
                }
            };
        }
    }

    fn resume(&mut self, continuation: Continuation, result: Term) -> Result<Next, Stop> {
        match continuation {
            Continuation::Machine => {
                let event = self.machine.answer(&mut self.grammar, result);
                return self.follow(event);
            }
            Continuation::Remember => {
                let (below, context, steps) = (self.pop(), self.pop(), self.machine.tally.end());
                self.machine.tally.steps.add(&steps, &mut self.grammar);
                self.machine.memo.insert(
                    Key::new(&mut self.grammar, Symbol::GAP, &[context, below]),
                    result,
                    steps,
                );
            }
            Continuation::Children { base, .. } => {
                self.values.push(result);
                return Ok(self.next_child(base as usize));
            }
            Continuation::Record => {
                let (id, steps) = (self.pop().0, self.machine.tally.end());
                self.machine.tally.steps.add(&steps, &mut self.grammar);
                self.results_for(id).insert(id, (result.0, steps));
            }
            Continuation::Scope => drop(self.scopes.pop()),
            Continuation::Wrap => return Ok(Next::Wrap(Context(self.pop().0), result)),
            Continuation::Stop => {}
        }
        Ok(Next::Return(result))
    }

    /// Responds to what the machine has stopped for.
    fn follow(&mut self, event: Event) -> Result<Next, Stop> {
        match event {
            Event::Returned(term) => Ok(Next::Return(term)),
            Event::Rewritten => unreachable!("this machine is not lazy"),
            Event::Call(symbol) => Ok(Next::Consider(symbol)),
            Event::Compressed { term, normal } => {
                self.continuations.push(Continuation::Machine);
                if let Some(condition_normalizer) =
                    self.condition_normalizer.as_mut().filter(|_| self.machine.tally.conditions > 0)
                {
                    if self.machine.is_symbolic {
                        return Err(Stop::Inapplicable);
                    }
                    let normal = condition_normalizer.normal_form(&mut self.grammar, term);
                    return normal.map(Next::Return).map_err(Stop::in_condition);
                }
                self.open_scope();
                normal.into_iter().for_each(|value| self.mark_normal(value.0));
                Ok(Next::Evaluate(term.0))
            }
            Event::Loop(term) => {
                Err(Stop::Loop(Loop { term, in_condition: self.machine.tally.conditions > 0 }))
            }
        }
    }

    /// A node over the values from `base` on, which it consumes.
    pub(super) fn build(&mut self, symbol: Symbol, base: usize) -> Term {
        let node = self.grammar.node(symbol, &self.values[base..]);
        self.values.truncate(base);
        node
    }

    pub(super) fn pop(&mut self) -> Term {
        self.values.pop().expect("the frame has left a value")
    }

    /// The remembered normal form of a context around a term. If there is none, this arranges for
    /// the next result to be remembered as that.
    pub(super) fn recall(&mut self, context: Context, below: Term) -> Option<Term> {
        let parts = [Term(context.0), below];
        if let Some((result, steps)) =
            self.machine.memo.get(&Key::new(&mut self.grammar, Symbol::GAP, &parts))
        {
            self.machine.tally.steps.add(steps, &mut self.grammar);
            return Some(result);
        }
        self.values.extend(parts);
        self.continuations.push(Continuation::Remember);
        self.machine.tally.begin();
        None
    }

    /// Answers the call that the machine offers by a leap, if there is one. Otherwise the machine
    /// goes on.
    fn consider(&mut self, symbol: Symbol) -> Result<Next, Stop> {
        self.tick()?;
        if self.turns.wants(symbol)
            && !self.is_proving()
            && let Some(next) = self.count_call(symbol)?
        {
            self.continuations.push(Continuation::Machine);
            return Ok(next);
        }
        let is_short = !self.machine.has_read_long_context(symbol);
        let is_paused = self.ledger.pause(symbol).holds(is_short, self.grammar.ticks());
        if self.is_proving() || !is_paused && self.may_leap(symbol) {
            let base = self.values.len();
            self.continuations.push(Continuation::Machine);
            if self.is_proving() {
                self.values.extend(self.machine.arguments(&mut self.grammar, symbol));
                if self.values[base..]
                    .iter()
                    .any(|&value| self.grammar.marks(value).meets(Marks::BLOCKED))
                {
                    return self.call_on_blocked(symbol, base);
                }
            }
            let next = self.leap_call(symbol, base)?;
            if self.ledger.is_paying(symbol) {
                self.machine.offer_once(symbol);
            }
            if let Some(next) = next {
                return Ok(next);
            }
            self.values.truncate(base);
            self.continuations.pop();
        }
        self.machine.pause_offers(symbol, self.ledger.pause(symbol));
        let event = self.machine.proceed(&mut self.grammar, symbol);
        self.follow(event)
    }

    pub(super) fn left_sides(&mut self) -> (&mut Grammar, &mut Index) {
        let index = self.left_sides.get_or_insert_with(|| {
            let patterns =
                self.rules.iter().map(|rule| Pattern::new(&mut self.grammar, rule.left)).collect();
            Index::new(&mut self.grammar, patterns)
        });
        (&mut self.grammar, index)
    }

    /// The greatest depth on the spine of `plug` at which a left side matches.
    pub(super) fn last_match(&mut self, plug: Term) -> Option<UBig> {
        let (grammar, left_sides) = self.left_sides();
        left_sides.last_start(grammar, plug)
    }

    /// Counts a tick, and does the housekeeping if that is due. A collection may then move the
    /// values.
    #[inline(always)]
    pub(super) fn tick(&mut self) -> Result<(), Stop> {
        self.grammar.tick();
        if self.grammar.ticks() < self.next_check { Ok(()) } else { self.do_housekeeping() }
    }

    #[cold]
    fn do_housekeeping(&mut self) -> Result<(), Stop> {
        self.allowance.check(&self.grammar)?;
        let now = self.grammar.ticks();
        self.ledger.allow_samples(now);
        self.give_turns()?;
        if self.grammar.allocated() > self.room {
            self.collect();
        }
        self.next_check = now + if self.ledger.leaping.is_eager() { 64 } else { ROUND };
        Ok(())
    }

    fn collect(&mut self) {
        let results = self
            .evaluated
            .iter()
            .filter(|(id, result)| **id != result.0)
            .map(|(_, result)| result.0);
        let moves = self
            .machine
            .collect(&mut self.grammar, self.values.iter().map(|value| value.0).chain(results));
        self.values.iter_mut().for_each(|value| value.0 = moves.of(value.0));
        let kept = self.evaluated.drain().filter_map(|(id, (result, steps))| {
            Some((moves.survivor(Term(id))?.0, (moves.of(result), steps)))
        });
        self.evaluated = kept.collect();
        (self.left_sides, self.lemmas, self.copies) = Default::default();
        self.condition_normalizer
            .iter_mut()
            .for_each(|condition_normalizer| condition_normalizer.forget_source());
        let spare = if self.ledger.leaping.is_eager() {
            0
        } else {
            LEAST_GARBAGE + self.machine.memo.slots() + self.machine.size() / 4
        };
        self.room = 2 * self.grammar.allocated() + self.values.len() + spare;
    }
}
