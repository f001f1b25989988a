//! Leaps: taking all the steps that one context causes at once.
//!
//! That context is the *driver*. A leap generalizes the work at hand to a *goal*: the driver is
//! kept, and of everything else as little as will do, with opaque constants for the rest. If the
//! goal's lemma is blocked by one of those, more of that part is shown. The lemma's instance then
//! replaces the work.
//!
//! For `minus(s^N(a), s^M(b))` the first goal is `minus(s^N(X), Y)`, which `Y` blocks at once. A
//! glimpse, `minus(s^N(X), s(s(Y)))`, is blocked after two steps. In lockstep, the second argument
//! shows a few letters more than N, and the lemma takes N steps and leaves `minus(X, s(…(Y)))`.

use dashu_int::UBig;

use super::ledger::{Attempt, Occasion};
use super::lemma::Lemma;
use super::normalizer::{Next, Normalizer};
use super::opaque::Binding;
use super::recursion::Recursion;
use crate::normalize::counting::Start;
use crate::stg::{Context, Marks, Stop, Symbol, Term, Ticks};

/// How much of a term beside the driving context a goal shows.
#[derive(Clone, Copy, PartialEq)]
enum Exposure {
    Nothing,
    /// As much as one match can see.
    Glimpse,
    /// As many letters as the driver has, for a term that is consumed in lockstep with it.
    Lockstep,
    /// Several times as many letters, for a term that is consumed faster than the driver.
    Faster,
    /// The whole spine, but not the constant at its end.
    Spine,
    Everything,
}

/// A term as a goal shows it.
#[derive(Clone, Copy)]
enum GoalPart {
    /// A context, and the term below it that an opaque constant hides.
    Cut(Context, Term),
    Kept(Term),
}

/// The argument that drives a recursion. It has a few single letters, then a long context, and then
/// the term below that.
struct Driver {
    place: usize,
    letters: Vec<Context>,
    context: Context,
    below: Term,
}

/// A plain spine is compressed for a leap if it has at least `PROBED` letters, and at most
/// `FEW_LETTERS` different ones among the first so many.
const PROBED: usize = 64;
const FEW_LETTERS: usize = 8;
/// A context must have this many letters before it counts as one that shrinks quickly.
const SHRINKING: usize = 64;

/// A lemma that applies, and the terms for its opaque constants.
type Instance = (Lemma, Vec<Binding>);

/// How an attempt has succeeded.
enum Found {
    Lemma(Instance),
    /// Counting has taken the steps, and the normalizer is to go on with this.
    Counted(Next),
}

/// The work that an attempt has to spare single steps on.
#[derive(Clone, Copy)]
enum Subject<'a> {
    Call(Symbol, &'a [Term]),
    /// A context around a normal term.
    Wrap(Context, Term),
}

/// On a driver that is worth more work than this, counting has a turn when lemmas have had this much
/// in vain, or an eighth of the run if that is more.
const FIRST_TRY: Ticks = 400_000;
/// On a driver of more levels than this, counting comes first. A lemma's proof recurses on each level,
/// and a browser's stack holds only a few hundred of those.
const DEEP_DRIVER: u32 = 256;

impl Normalizer {
    /// Tries to leap over a context in the arguments of the call that the machine offers. The
    /// arguments are put among the values, from `base` on. Inside a proof they are there already.
    #[inline(never)]
    pub(super) fn leap_call(&mut self, symbol: Symbol, base: usize) -> Result<Option<Next>, Stop> {
        let Recursion { places, takes_apart } = self.recursion(symbol);
        if places.is_empty() {
            self.ledger.never_try(symbol);
            return Ok(None);
        }
        // Inside a proof, a function keeps the driver that it has started with. Outside one, each
        // failure moves on to its next argument.
        let kept = self
            .lemmas
            .driving
            .iter()
            .rfind(|driving| driving.0 == symbol)
            .map(|driving| driving.1);
        let (start, abandoned) =
            (self.grammar.ticks(), self.ledger.abandoned(symbol) % places.len());
        let order = places[abandoned..].iter().chain(&places[..abandoned]).copied();
        let mut order = order.filter(|&place| kept.is_none_or(|kept| kept == place));
        // Fetching the arguments hashes their nodes, so it is put off until they are needed.
        let mut is_fetched = self.is_proving();
        let mut fetch = |this: &mut Self| {
            if !std::mem::replace(&mut is_fetched, true) {
                let all = this.machine.compressed_arguments(&mut this.grammar, symbol, u64::MAX);
                this.values.extend(all.expect("there is no bound"));
            }
        };
        let found = order.clone().find_map(|place| {
            if !self.machine.is_near_context(&self.grammar, place, self.lookahead) {
                return None;
            }
            fetch(self);
            self.driver(place, self.values[base + place])
        });
        let occasion = match found {
            Some(_) => Occasion::LongContext,
            None if self.is_proving() => return Ok(None),
            None if self.ledger.is_paying(symbol) => Occasion::PaidBefore,
            None if takes_apart && self.ledger.use_sample(self.machine.memo_fails(symbol)) => {
                Occasion::Sample
            }
            None => return Ok(None),
        };
        fetch(self);
        let driver = match found {
            Some(driver) if self.is_proving() => Some(driver),
            Some(driver) => self.whole_driver(driver.place, base).or(Some(driver)),
            None => order.find_map(|place| {
                let argument = self.values[base + place];
                (self.driver(place, argument).is_some() || self.looks_repetitive(argument))
                    .then(|| self.whole_driver(place, base))?
            }),
        };
        let preparation = self.grammar.ticks() - start;
        let Some(driver) = driver else {
            let attempt = Attempt {
                occasion,
                preparation,
                proof: 0,
                letters: 0,
                steps: Some(0),
                has_lemma: false,
            };
            self.ledger.record_attempt(symbol, self.grammar.ticks(), attempt);
            return Ok(None);
        };
        let arguments = self.values[base..].to_vec();
        let subject = Subject::Call(symbol, &arguments);
        let found = self.attempt(subject, (occasion, preparation), driver.context, |this| {
            this.lemmas.driving.push((symbol, driver.place));
            let instance = this.call_lemma(symbol, &arguments, &driver);
            this.lemmas.driving.pop();
            instance
        })?;
        Ok(found.map(|found| {
            self.values.truncate(base);
            match found {
                Found::Lemma(instance) => self.take(instance),
                Found::Counted(next) => next,
            }
        }))
    }

    /// An argument's whole spine as the driver, if it is long.
    fn whole_driver(&mut self, place: usize, base: usize) -> Option<Driver> {
        let (context, below) = self.whole_spine(self.values[base + place]);
        self.is_long(context).then_some(Driver { place, letters: Vec::new(), context, below })
    }

    /// Whether a plain spine is long and starts with few different letters.
    fn looks_repetitive(&mut self, mut term: Term) -> bool {
        let mut letters = Vec::new();
        let long = (0..PROBED).all(|_| {
            let Some((letter, below)) = self.step_down(term, &[]) else { return false };
            term = below;
            if !letters.contains(&letter) {
                letters.push(letter);
            }
            letters.len() <= FEW_LETTERS
        });
        long || self.ledger.leaping.is_eager()
    }

    /// Tries to leap over a context with normal side terms, around a normal term.
    pub(super) fn leap_context(
        &mut self,
        context: Context,
        below: Term,
    ) -> Result<Option<Next>, Stop> {
        if !self.may_leap(Symbol::GAP) {
            return Ok(None);
        }
        let (subject, search) =
            (Subject::Wrap(context, below), |this: &mut Self| this.context_lemma(context, below));
        let (lemma, bindings) =
            match self.attempt(subject, (Occasion::LongContext, 0), context, search)? {
                Some(Found::Lemma(instance)) => instance,
                Some(Found::Counted(next)) => return Ok(Some(next)),
                None => return Ok(None),
            };
        let blocker = self.grammar.marks(lemma.result).blockers().next();
        let Some(blocker) = blocker.filter(|_| lemma.steps.roughly() == 0) else {
            return Ok(Some(self.take((lemma, bindings))));
        };
        // No step can be taken before more is known of an opaque constant of an enclosing goal.
        let hidden = bindings.iter().find(|binding| binding.0 == blocker);
        let blocker = hidden.map_or(blocker, |binding| self.grammar.head(binding.1).number());
        let plug = self.grammar.plug(context, below);
        Ok(Some(Next::Return(self.grammar.node(Symbol::blocked(blocker), &[plug]))))
    }

    /// Takes a leap: counts the lemma's steps, and goes on with its instance.
    fn take(&mut self, (lemma, bindings): Instance) -> Next {
        self.machine.tally.steps.add(&lemma.steps, &mut self.grammar);
        if !self.is_proving() && self.machine.tally.conditions == 0 {
            self.ledger.leapt.add(&lemma.steps, &mut self.grammar);
        }
        Next::Evaluate(self.unblock(lemma.result, &bindings))
    }

    /// Looks for a lemma by `search`. An attempt that lies inside no other gets a share of work,
    /// and its cost is recorded in the ledger.
    fn attempt(
        &mut self,
        subject: Subject,
        (occasion, preparation): (Occasion, u64),
        driver: Context,
        search: impl Fn(&mut Self) -> Result<Option<Instance>, Stop>,
    ) -> Result<Option<Found>, Stop> {
        if self.is_proving() {
            return Ok(search(self)?.map(Found::Lemma));
        }
        let symbol = if let Subject::Call(symbol, _) = subject { symbol } else { Symbol::GAP };
        let letters = self.grammar.short_length(driver) as u64;
        let start = self.grammar.ticks();
        let Some(work) = self.ledger.work_for_attempt(symbol, occasion, letters, start) else {
            return Ok(None);
        };
        let first_try = match self.may_count() {
            true if self.grammar.measure(driver).levels > DEEP_DRIVER => 0,
            true => FIRST_TRY.max(start / 8).min(work),
            false => work,
        };
        // Any stop only ends the attempt. Even a loop among opaque constants need not be one of the run.
        let mut found = self.evaluate_symbolically(first_try, &search);
        if let (Err(stop), true) = (&found, work > first_try) {
            let is_spent = matches!(stop, Stop::Spent);
            if let Some(next) = self.count_instead(subject)? {
                return Ok(Some(Found::Counted(next)));
            } else if is_spent {
                found = self.evaluate_symbolically(work, &search);
            }
        }
        let lemma = found.as_ref().ok().map(|instance| instance.as_ref().map(|own| &own.0));
        let steps = lemma.map(|lemma| lemma.map_or(0, |lemma| lemma.steps.roughly()));
        let has_lemma = lemma.flatten().is_some();
        let (now, proof) = (self.grammar.ticks(), self.grammar.ticks() - start);
        let attempt = Attempt { occasion, preparation, proof, letters, steps, has_lemma };
        let worthwhile = self.ledger.record_attempt(symbol, now, attempt);
        Ok(found.unwrap_or(None).filter(|_| worthwhile).map(Found::Lemma))
    }

    /// Gives counting a turn on what lemmas have not leapt over.
    fn count_instead(&mut self, subject: Subject) -> Result<Option<Next>, Stop> {
        let start = match subject {
            Subject::Call(symbol, arguments) => Start::Call(symbol, arguments),
            Subject::Wrap(context, below) => Start::Term(self.grammar.plug(context, below)),
        };
        let turn = self.count(start, FIRST_TRY / 4)?;
        if let Subject::Call(symbol, _) = subject {
            self.note_credit(symbol, 0, &turn);
        }
        Ok(turn.progress.map(|progress| self.go_on_from(progress)))
    }

    /// The long context that the next match could look into, if this argument has one.
    fn driver(&mut self, place: usize, mut term: Term) -> Option<Driver> {
        let mut letters = Vec::new();
        while self.grammar.marks(term).meets(Marks::COMPRESSED) && letters.len() <= self.lookahead {
            if let Some((context, below)) = self.grammar.plugged(term)
                && self.is_long(context)
            {
                return Some(Driver {
                    place,
                    letters,
                    context: self.grammar.balance(context),
                    below,
                });
            }
            let node = self.grammar.expose(term);
            let (letter, below) = self.step_down(node, &[Marks::OPAQUE, Marks::COMPRESSED])?;
            letters.push(letter);
            term = below;
        }
        None
    }

    /// Finds a lemma for a call, by showing ever more of the arguments that block it.
    fn call_lemma(
        &mut self,
        symbol: Symbol,
        arguments: &[Term],
        driver: &Driver,
    ) -> Result<Option<Instance>, Stop> {
        let mut exposures = vec![Exposure::Nothing; arguments.len()];
        let mut parts: Vec<GoalPart> =
            arguments.iter().map(|&argument| GoalPart::Cut(Context::HOLE, argument)).collect();
        parts[driver.place] = GoalPart::Cut(driver.context, driver.below);
        let shown = driver
            .letters
            .iter()
            .fold(Marks::NONE, |marks, &letter| marks | self.grammar.marks(letter));
        loop {
            let Some((mut general, hidden)) = self.generalize(&parts, shown) else {
                return Ok(None);
            };
            let tail = hidden[driver.place].expect("the driver is cut").0;
            let constant = self.grammar.constant(Symbol::opaque(tail));
            let [goal, split] =
                [general[driver.place], self.split(driver.context, constant)].map(|argument| {
                    let letters = driver.letters.iter();
                    letters.rfold(argument, |below, &letter| self.grammar.node_of(letter, below))
                });
            general[driver.place] = goal;
            let goal = self.grammar.node(symbol, &general);
            general[driver.place] = split;
            let start = |this: &mut Self| {
                this.values.extend(&general);
                Next::Call { symbol, base: this.values.len() - general.len() }
            };
            let Some(lemma) = self.lemma(goal, Marks::opaque(tail), start)? else {
                return Ok(None);
            };
            let marks = self.grammar.marks(lemma.result);
            let blocking = hidden
                .iter()
                .position(|hidden| hidden.is_some_and(|binding| self.hides_needed(marks, binding)));
            let progress = lemma.steps.roughly() > 0;
            let unread = blocking.filter(|_| !marks.meets(Marks::blocked(tail)));
            let unread = unread.map(|place| (place, self.unread_letters(lemma.result, tail)));
            let Some((place, unread)) =
                unread.filter(|unread| !progress || unread.1 > self.lookahead.into())
            else {
                return Ok(progress.then(|| (lemma, hidden.into_iter().flatten().collect())));
            };
            // If the steps have left the driver whole, it is the other argument that drives them.
            if progress
                && exposures[place] == Exposure::Glimpse
                && unread >= self.grammar.length(driver.context)
                && self
                    .driver(place, arguments[place])
                    .is_some_and(|other| self.grammar.short_length(other.context) > PROBED)
            {
                return Err(Stop::Inapplicable);
            }
            exposures[place] = match exposures[place] {
                Exposure::Nothing => Exposure::Glimpse,
                Exposure::Glimpse => Exposure::Lockstep,
                Exposure::Lockstep => Exposure::Faster,
                _ => Exposure::Everything,
            };
            parts[place] = self
                .shown_part(arguments[place], exposures[place], driver.context)
                .unwrap_or(GoalPart::Kept(arguments[place]));
        }
    }

    /// The letters that stand between the opaque constant `tail` and the last call above it.
    fn unread_letters(&mut self, mut term: Term, tail: usize) -> UBig {
        let (tail, mut unread) = (Marks::opaque(tail), UBig::ZERO);
        while self.grammar.marks(term).meets(tail)
            && let Some((piece, below)) = self.step_down(term, &[tail])
        {
            let is_call =
                self.grammar.plugged(term).is_none() && !self.has_only_constructors(piece);
            unread = if is_call { UBig::ZERO } else { unread + self.grammar.length(piece) };
            term = below;
        }
        unread
    }

    /// Finds a lemma for a context around a term, by showing ever more of that term.
    fn context_lemma(&mut self, context: Context, below: Term) -> Result<Option<Instance>, Stop> {
        let last = self.grammar.head(self.grammar.end_letters(context, 1, true)[0]);
        let (context, mut exposure) = (self.canonical(context), Exposure::Nothing);
        loop {
            let Some(part) = self.shown_part(below, exposure, context) else {
                exposure = if exposure == Exposure::Glimpse {
                    Exposure::Everything
                } else {
                    Exposure::Spine
                };
                continue;
            };
            let Some((general, hidden)) = self.generalize(&[part], self.grammar.marks(context))
            else {
                return Ok(None);
            };
            let goal = self.grammar.plug(context, general[0]);
            let start = |this: &mut Self| this.wrap_halves(context, general[0]);
            let tail = hidden[0].map_or(Marks::NONE, |binding| Marks::opaque(binding.0));
            let Some(lemma) = self.lemma(goal, tail, start)? else { return Ok(None) };
            let marks = self.grammar.marks(lemma.result);
            let blocked = hidden[0].is_some_and(|binding| self.hides_needed(marks, binding));
            // A lemma that is still blocked is worth taking if it makes a long context a quarter
            // shorter, as with a counter. After a few such leaps the context is gone.
            let shrinks = exposure == Exposure::Glimpse
                && self.grammar.short_length(context) >= SHRINKING
                && self.grammar.size(lemma.result) * 4u8 <= self.grammar.size(goal) * 3u8;
            if !blocked || (exposure == Exposure::Spine || shrinks) && lemma.steps.roughly() > 0 {
                return Ok(Some((lemma, hidden.into_iter().flatten().collect())));
            }
            exposure = match exposure {
                Exposure::Nothing => Exposure::Glimpse,
                Exposure::Glimpse if self.lemmas.transparent.contains(&last) => Exposure::Spine,
                Exposure::Glimpse => Exposure::Lockstep,
                Exposure::Lockstep => Exposure::Faster,
                Exposure::Faster => {
                    self.lemmas.transparent.insert(last);
                    Exposure::Spine
                }
                Exposure::Spine | Exposure::Everything => Exposure::Everything,
            };
        }
    }

    /// Whether a result with these marks is blocked by this constant, and the constant hides a term
    /// of which more could be shown.
    fn hides_needed(&self, marks: Marks, (opaque, hidden): Binding) -> bool {
        marks.meets(Marks::blocked(opaque)) && !self.grammar.head(hidden).is_opaque()
    }

    /// What a goal shows of a term at some exposure, unless the term is too short for that.
    fn shown_part(&mut self, term: Term, exposure: Exposure, driver: Context) -> Option<GoalPart> {
        let (glimpse, letters) = (self.lookahead + 1, self.grammar.length(driver));
        let count = match exposure {
            Exposure::Nothing => UBig::ZERO,
            Exposure::Glimpse => glimpse.into(),
            Exposure::Lockstep => letters + 2 * glimpse,
            Exposure::Faster => (letters + 2 * glimpse) * glimpse.max(4),
            Exposure::Spine => {
                let (spine, end) = self.whole_spine(term);
                return Some(GoalPart::Cut(self.canonical(spine), end));
            }
            Exposure::Everything => return Some(GoalPart::Kept(term)),
        };
        self.window(term, &count).map(|(window, below)| GoalPart::Cut(window, below))
    }

    /// The parts as terms, each cut off by an opaque constant that is not among the `shown` marks,
    /// and for each part what its constant hides. There is no result if the constants run out.
    fn generalize(
        &mut self,
        parts: &[GoalPart],
        shown: Marks,
    ) -> Option<(Vec<Term>, Vec<Option<Binding>>)> {
        let shown = parts.iter().fold(shown, |marks, part| match *part {
            GoalPart::Cut(context, _) => marks | self.grammar.marks(context),
            GoalPart::Kept(term) => marks | self.grammar.marks(term),
        });
        let mut free = shown.free_opaques();
        let generalized = parts.iter().map(|&part| match part {
            GoalPart::Kept(term) => Some((term, None)),
            GoalPart::Cut(context, below) => free.next().map(|opaque| {
                let constant = self.grammar.constant(Symbol::opaque(opaque));
                (self.grammar.plug(context, constant), Some((opaque, below)))
            }),
        });
        generalized.collect()
    }

    /// `C1(C2(below))` for the context `C1 C2`.
    fn split(&mut self, context: Context, below: Term) -> Term {
        let (upper, lower) = self.grammar.halves(context).expect("a long context has halves");
        let inner = self.grammar.plug(lower, below);
        self.grammar.plug(upper, inner)
    }
}
