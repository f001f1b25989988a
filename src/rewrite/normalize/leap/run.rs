//! The machine's calls, frames and housekeeping. Its stacks are vectors, so term depth is no limit.

use dashu_int::UBig;

use super::evaluate::Results;
use super::ledger::Ledger;
use super::lemma::Lemmas;
use crate::rewrite::normalize::calls::Calls;
use crate::rewrite::normalize::machine::compile::{Address, Code, Source, UNCOMPILED};
use crate::rewrite::normalize::machine::memo::{Credit, Key, Memo};
use crate::rewrite::normalize::machine::steps::Steps;
use crate::rewrite::normalize::{Leaping, Normalized};
use crate::rewrite::rule::{Rule, workspace};
use crate::stg::{Context, Grammar, Id, Images, Marks, Symbol, Term};
use crate::submatch::{Index, Loop, Pattern};

/// What the machine does next.
#[derive(Clone, Copy)]
pub(in crate::rewrite::normalize) enum Next {
    /// Normalize a symbol over normal arguments, which are the values from `base` on.
    Call { symbol: Symbol, base: usize },
    /// Go on with the code of the call whose registers start at `base`.
    Run { address: Address, symbol: Symbol, base: usize },
    /// Normalize a term, or the side terms of a context.
    Evaluate(Id),
    /// Normalize a context with normal side terms around a normal term.
    Wrap(Context, Term),
    /// Hand a result to the top frame.
    Return(Term),
}

/// What awaits a result. Frames hold no ids: those are all among the values, where a collection
/// finds them. A frame that counts steps on its own has put the count so far on `counts`.
#[derive(Clone, Copy)]
pub(in crate::rewrite::normalize) enum Frame {
    /// The end of a [`Normalizer::run`].
    Stop,
    Code {
        address: Address,
        symbol: Symbol,
        base: u32,
    },
    /// Enter the result in the memo; the top values are the call's arguments.
    Remember {
        symbol: Symbol,
        arity: u32,
    },
    /// Count the steps this many times.
    Weigh(u32),
    /// The values from `base` on are a production and the results for its first children.
    Children {
        base: u32,
    },
    /// The result is that of the production in the top value.
    Record,
    /// The last scope ends.
    Scope,
    /// Wrap the context in the top value around the result.
    Wrap,
    /// The result is that of the call that is watched for a loop, if this is its number.
    Watch(u32),
}

/// A run or an attempt at a leap has cost too much, or leads nowhere.
pub(in crate::rewrite::normalize) struct GiveUp;

#[derive(Clone, Default)]
pub(in crate::rewrite::normalize) struct Function {
    pub(in crate::rewrite::normalize) entry: Address,
    /// Calls that may still go straight to the code.
    pub(in crate::rewrite::normalize) passes: u32,
    pub(in crate::rewrite::normalize) arity: usize,
    credit: Credit,
}

/// A call that has not returned. If it is made again, it never will.
#[derive(Default)]
struct Watch {
    call: Option<(Symbol, Vec<Term>)>,
    number: u32,
    /// When to move on to a later call, in case this one leads into a loop without being on it.
    expires: u64,
}

/// Ticks between two rounds of housekeeping.
const ROUND: u64 = 1 << 13;
/// While a function goes without the memo, only one call in this many and one is looked at.
const PASSES: u32 = 60;
const LEAST_GARBAGE: usize = 1 << 19;

pub struct Normalizer {
    pub(in crate::rewrite::normalize) grammar: Grammar,
    pub(in crate::rewrite::normalize) rules: Vec<Rule>,
    pub(in crate::rewrite::normalize) calls: Calls,
    pub(in crate::rewrite::normalize) code: Code,
    pub(in crate::rewrite::normalize) functions: Vec<Function>,
    pub(in crate::rewrite::normalize) values: Vec<Term>,
    pub(in crate::rewrite::normalize) frames: Vec<Frame>,
    pub(in crate::rewrite::normalize) counts: Vec<Steps>,
    pub(in crate::rewrite::normalize) steps: Steps,
    /// How many conditions are being evaluated.
    pub(in crate::rewrite::normalize) conditions: usize,
    pub(in crate::rewrite::normalize) memo: Memo,
    /// The results of [`Next::Evaluate`].
    pub(in crate::rewrite::normalize) evaluated: Results,
    pub(in crate::rewrite::normalize) scopes: Vec<Results>,
    /// The left sides, for contexts and for deep rules.
    left_sides: Option<Index>,
    pub(in crate::rewrite::normalize) lemmas: Lemmas,
    pub(in crate::rewrite::normalize) ledger: Ledger,
    copies: Images,
    watch: Watch,
    /// The tick at which the next housekeeping is due, or a leap's fuel runs out.
    pub(in crate::rewrite::normalize) alarm: u64,
    /// Productions that may be allocated before the next collection.
    room: usize,
    pub(in crate::rewrite::normalize) fired: u64,
    /// The tick at which the run is given up.
    deadline: u64,
}

impl Normalizer {
    pub fn new(source: &mut Grammar, rules: &[Rule], leaping: Leaping) -> Self {
        let mut copies = Images::default();
        let (mut grammar, rules) = workspace(source, rules, &mut copies);
        let calls = Calls::new(&mut grammar, &rules);
        let mut ledger = Ledger::new(leaping, calls.symbols());
        rules.iter().flat_map(Rule::terms).for_each(|term| ledger.notice(grammar.marks(term)));
        Self {
            functions: vec![Function::default(); calls.symbols()],
            room: if leaping.is_eager() { 0 } else { grammar.allocated() + LEAST_GARBAGE },
            grammar,
            rules,
            calls,
            code: Code::default(),
            values: Vec::new(),
            frames: Vec::new(),
            counts: Vec::new(),
            steps: Steps::default(),
            conditions: 0,
            memo: Memo::new(),
            evaluated: Results::default(),
            scopes: Vec::new(),
            left_sides: None,
            lemmas: Lemmas::default(),
            ledger,
            copies,
            watch: Watch::default(),
            alarm: 0,
            fired: 0,
            deadline: u64::MAX,
        }
    }

    pub fn normalize(mut self, source: &mut Grammar, term: Term) -> Result<Normalized, Loop> {
        let term = self.normal_form(source, term)?;
        Ok(Normalized { term, steps: self.steps.exact(), leapt: self.ledger.leapt.exact() })
    }

    pub fn normal_form(&mut self, source: &mut Grammar, term: Term) -> Result<Term, Loop> {
        let result = self.evaluate_from(source, term.0).map_err(|GiveUp| Loop)?;
        Ok(Term(source.copy_from(&mut self.grammar, result.0, &mut Images::default())))
    }

    /// Whether two terms have the same normal form.
    pub fn joinable(
        &mut self,
        source: &mut Grammar,
        [left, right]: [Term; 2],
    ) -> Result<bool, Loop> {
        let left = self.evaluate_from(source, left.0).map_err(|GiveUp| Loop)?;
        self.values.push(left);
        let right = self.evaluate_from(source, right.0).map_err(|GiveUp| Loop)?;
        Ok(self.values.pop().is_some_and(|left| self.grammar.equal(left, right)))
    }

    /// The steps that normalize a term or a context's side terms, if they are found with this fuel.
    pub fn steps_within(&mut self, source: &mut Grammar, id: Id, fuel: u64) -> Option<UBig> {
        (self.deadline, self.steps) = (self.grammar.ticks() + fuel, Steps::default());
        let result = self.evaluate_from(source, id);
        self.deadline = u64::MAX;
        result.ok().map(|_| self.steps.exact())
    }

    /// Whether no left side has a defined symbol below its root.
    pub fn has_constructor_patterns(&mut self) -> bool {
        let roots: Vec<_> =
            self.rules.iter().map(|rule| self.grammar.expose(rule.left).0).collect();
        let below: Vec<_> =
            roots.into_iter().flat_map(|root| self.grammar.children(root)).collect();
        self.grammar
            .reachable(&below)
            .into_iter()
            .all(|id| !self.calls.is_defined(self.grammar.head(id)))
    }

    /// Gives up at a loop, or at the deadline.
    fn evaluate_from(&mut self, source: &mut Grammar, id: Id) -> Result<Term, GiveUp> {
        let start = self.grammar.ticks();
        self.grammar.budget = source.budget.clone();
        let id = self.grammar.copy_from(source, id, &mut self.copies);
        self.ledger.notice(self.grammar.marks(id));
        self.frames.push(Frame::Stop);
        let result = self.run(Next::Evaluate(id));
        source.charge(self.grammar.ticks() - start);
        if result.is_err() {
            (self.values, self.frames, self.counts, self.conditions) = Default::default();
            self.watch.call = None;
        }
        result
    }

    /// Runs until a result reaches the last [`Frame::Stop`].
    pub(in crate::rewrite::normalize) fn run(&mut self, mut next: Next) -> Result<Term, GiveUp> {
        loop {
            next = match next {
                Next::Call { symbol, base } => self.call(symbol, base)?,
                Next::Run { address, symbol, base } => self.execute(address, symbol, base),
                Next::Evaluate(id) => self.evaluate(id),
                Next::Wrap(context, below) => self.wrap(context, below)?,
                Next::Return(result) => match self.frames.pop().unwrap_or(Frame::Stop) {
                    Frame::Stop => return Ok(result),
                    frame => self.resume(frame, result),
                },
            };
        }
    }

    #[inline(always)]
    fn resume(&mut self, frame: Frame, result: Term) -> Next {
        match frame {
            Frame::Code { address, symbol, base } => {
                self.values.push(result);
                return Next::Run { address, symbol, base: base as usize };
            }
            Frame::Remember { symbol, arity } => {
                let base = self.values.len() - arity as usize;
                let key = Key::new(&mut self.grammar, symbol, &self.values[base..]);
                self.values.truncate(base);
                let steps = self.end_count();
                self.steps.add(&steps);
                self.memo.insert(key, result, steps);
            }
            Frame::Weigh(weight) => {
                self.conditions -= usize::from(weight == 0);
                let steps = self.end_count();
                self.steps.add(&steps.times(weight));
            }
            Frame::Children { base } => {
                self.values.push(result);
                return self.next_child(base as usize);
            }
            Frame::Record => {
                let (id, steps) = (self.pop().0, self.end_count());
                self.steps.add(&steps);
                self.results_for(id).insert(id, (result.0, steps));
            }
            Frame::Scope => drop(self.scopes.pop()),
            Frame::Wrap => return Next::Wrap(Context(self.pop().0), result),
            Frame::Watch(number) if number == self.watch.number => self.watch.call = None,
            Frame::Watch(_) | Frame::Stop => {}
        }
        Next::Return(result)
    }

    pub(in crate::rewrite::normalize) fn pop(&mut self) -> Term {
        self.values.pop().expect("the frame has left a value")
    }

    /// Starts a count of its own for the work that comes next.
    #[inline]
    pub(in crate::rewrite::normalize) fn begin_count(&mut self) {
        self.counts.push(std::mem::take(&mut self.steps));
    }

    /// Returns to the count before, and gives the one that ends.
    #[inline]
    pub(in crate::rewrite::normalize) fn end_count(&mut self) -> Steps {
        std::mem::replace(&mut self.steps, self.counts.pop().unwrap_or_default())
    }

    /// The remembered result for the values from `base` on, which it consumes. If there is none, a
    /// frame will remember it, and a copy of the values is left on top.
    #[inline(always)]
    pub(in crate::rewrite::normalize) fn recall(
        &mut self,
        symbol: Symbol,
        base: usize,
    ) -> Option<(Term, u64)> {
        let key = Key::new(&mut self.grammar, symbol, &self.values[base..]);
        if let Some((result, steps)) = self.memo.get(&key) {
            self.steps.add(steps);
            self.values.truncate(base);
            return Some((result, steps.roughly()));
        }
        let end = self.values.len();
        self.frames.push(Frame::Remember { symbol, arity: (end - base) as u32 });
        self.begin_count();
        (base..end).for_each(|place| self.values.push(self.values[place]));
        None
    }

    #[inline(always)]
    fn call(&mut self, symbol: Symbol, mut base: usize) -> Result<Next, GiveUp> {
        self.check_alarm()?;
        if self.ledger.proving {
            if self.values[base..]
                .iter()
                .any(|&value| self.grammar.marks(value).meets(Marks::BLOCKED))
            {
                return self.call_on_blocked(symbol, base);
            }
        } else if self
            .watch
            .call
            .as_ref()
            .is_some_and(|call| call.0 == symbol && call.1.iter().eq(&self.values[base..]))
        {
            return Err(GiveUp);
        }
        let (number, arity) = (symbol.code() as usize, self.values.len() - base);
        if self.functions[number].credit.allows() {
            if let Some((result, saved)) = self.recall(symbol, base) {
                self.functions[number].credit.hit(saved);
                return Ok(Next::Return(result));
            }
            self.functions[number].credit.miss();
            base += arity;
        }
        if self.watch.call.is_none() {
            self.start_watch(symbol, base);
        }
        if self.ledger.alert(symbol, self.grammar.ticks())
            && let Some(next) =
                self.leap_call(symbol, base, self.functions[number].credit.is_failing())?
        {
            return Ok(next);
        }
        if self.functions[number].entry == UNCOMPILED {
            self.compile_entry(symbol, arity);
        }
        if !self.ledger.proving && !self.ledger.is_paying(symbol) {
            let function = &mut self.functions[number];
            function.passes += function.credit.pause_for(PASSES);
        }
        Ok(Next::Run { address: self.functions[number].entry, symbol, base })
    }

    #[cold]
    fn compile_entry(&mut self, symbol: Symbol, arity: usize) {
        let mut source =
            Source { grammar: &mut self.grammar, rules: &self.rules, calls: &self.calls };
        let function = &mut self.functions[symbol.code() as usize];
        function.arity = arity;
        function.entry = self.code.entry(&mut source, symbol, arity);
    }

    #[cold]
    fn start_watch(&mut self, symbol: Symbol, base: usize) {
        if !self.ledger.proving {
            self.watch.number = self.watch.number.wrapping_add(1);
            self.watch.call = Some((symbol, self.values[base..].to_vec()));
            self.frames.push(Frame::Watch(self.watch.number));
        }
    }

    pub(in crate::rewrite::normalize) fn left_sides(&mut self) -> (&mut Grammar, &mut Index) {
        let index = self.left_sides.get_or_insert_with(|| {
            let patterns =
                self.rules.iter().map(|rule| Pattern::new(&mut self.grammar, rule.left)).collect();
            Index::new(&mut self.grammar, patterns, None)
        });
        (&mut self.grammar, index)
    }

    /// The greatest depth on the spine of `plug` at which a left side matches.
    pub(in crate::rewrite::normalize) fn last_match(&mut self, plug: Term) -> Option<UBig> {
        let (grammar, left_sides) = self.left_sides();
        left_sides.last_start(grammar, plug)
    }

    /// Counts a unit of work. Outside a proof, a collection may follow, which moves the values.
    #[inline(always)]
    pub(in crate::rewrite::normalize) fn check_alarm(&mut self) -> Result<(), GiveUp> {
        self.grammar.tick();
        if self.grammar.ticks() < self.alarm { Ok(()) } else { self.keep_house() }
    }

    #[cold]
    fn keep_house(&mut self) -> Result<(), GiveUp> {
        if self.ledger.proving || self.grammar.ticks() > self.deadline {
            return Err(GiveUp);
        }
        let now = self.grammar.ticks();
        self.grammar.budget.count_steps(std::mem::take(&mut self.fired));
        self.ledger.take_sample(now);
        if now > self.watch.expires {
            self.watch.expires = 2 * now;
            self.watch.call = None;
        }
        if self.grammar.allocated() > self.room {
            self.collect();
        }
        self.alarm = now + if self.ledger.leaping.is_eager() { 64 } else { ROUND };
        Ok(())
    }

    fn collect(&mut self) {
        let watched = self.watch.call.iter().flat_map(|call| call.1.iter().copied());
        let terms = self
            .values
            .iter()
            .copied()
            .chain(self.rules.iter().flat_map(Rule::terms))
            .chain(watched);
        let results = self
            .evaluated
            .iter()
            .filter(|(id, result)| **id != result.0)
            .map(|(_, result)| result.0);
        let moves =
            self.grammar.collect(terms.chain(self.memo.roots()).map(Id::from).chain(results));
        for value in
            self.values.iter_mut().chain(self.watch.call.iter_mut().flat_map(|call| &mut call.1))
        {
            value.0 = moves.of(value.0);
        }
        self.memo.relocate(&moves);
        let kept = self.evaluated.drain().filter_map(|(id, (result, steps))| {
            Some((moves.survivor(Term(id))?.0, (moves.of(result), steps)))
        });
        self.evaluated = kept.collect();
        (self.left_sides, self.lemmas, self.copies) = Default::default();
        let spare =
            if self.ledger.leaping.is_eager() { 0 } else { LEAST_GARBAGE + self.memo.slots() };
        self.room = 2 * self.grammar.allocated() + self.values.len() + spare;
    }
}
