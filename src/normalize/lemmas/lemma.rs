//! Lemmas: what a term with opaque constants evaluates to, and in how many steps.
//!
//! A lemma about `C1 C2` is proved by evaluating `C1(C2(…))`, which leaps over `C1` and then over
//! `C2` by their lemmas. Its result is folded into contexts, so that it adds few productions to theirs.

use dashu_int::UBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::normalizer::{Next, Normalizer};
use crate::normalize::machine::StepCount;
use crate::stg::{Context, Id, Marks, Stop, Symbol, Term, WordPrint, grow_stack};

/// What a goal evaluates to, and in how many steps.
#[derive(Clone)]
pub(super) struct Lemma {
    pub result: Term,
    pub steps: StepCount,
}

/// What leaping has learnt about productions. A collection forgets it.
#[derive(Default)]
pub(super) struct Lemmas {
    /// The lemma of each goal. A goal whose proof is under way has none yet.
    proved: FxHashMap<Term, Option<Lemma>>,
    /// For each context that was asked about, whether no letter on its spine has a defined symbol.
    pub only_constructors: FxHashMap<Id, bool>,
    /// One production for each value that a goal has shown, so that equal goals have equal ids.
    windows: FxHashMap<WordPrint, Context>,
    /// The result of `whole_spine` for each term that it was asked about.
    spines: FxHashMap<Term, (Context, Term)>,
    /// The last letters of contexts that were seen to consume the whole spine below them. For
    /// these, the shorter exposures are skipped.
    pub transparent: FxHashSet<Symbol>,
    /// The functions whose lemmas are being proved, each with the argument that drives it.
    pub driving: Vec<(Symbol, usize)>,
}

impl Normalizer {
    /// The lemma for `goal`, which holds wherever its arguments are normal. `start` begins the proof.
    /// `tail` marks the opaque constant below the spine that is consumed.
    pub(super) fn lemma(
        &mut self,
        goal: Term,
        tail: Marks,
        start: impl FnOnce(&mut Self) -> Next,
    ) -> Result<Option<Lemma>, Stop> {
        if let Some(known) = self.lemmas.proved.get(&goal) {
            return Ok(known.clone());
        }
        self.lemmas.proved.insert(goal, None);
        let lemma = self.run_counted(start);
        let lemma = lemma.and_then(|(result, steps)| {
            let result = self.fold(result, tail)?;
            let regrouped = self.grammar.plugged(goal).and_then(|_| self.regroup(result));
            Ok(Lemma { result: regrouped.unwrap_or(result), steps })
        });
        match &lemma {
            Ok(lemma) => self.lemmas.proved.insert(goal, Some(lemma.clone())),
            Err(_) => self.lemmas.proved.remove(&goal),
        };
        lemma.map(Some)
    }

    /// Rebuilds a result as one context around a blocked call, and that call's arguments in the
    /// same way. This fails if a side term of the context holds the `tail`, since no two of its
    /// letters would then be equal.
    fn fold(&mut self, mut term: Term, tail: Marks) -> Result<Term, Stop> {
        let counts =
            self.grammar.occurrences(term, Marks::OPAQUE).into_iter().filter(|count| count.1 == 1);
        let single =
            counts.fold(Marks::NONE, |marks, (opaque, _)| marks | Marks::opaque(opaque.number()));
        let mut pieces = Vec::new();
        while self.grammar.marks(term).meets(Marks::OPAQUE) && !self.grammar.head(term).is_blocked()
        {
            let Some((piece, below)) =
                self.step_down(term, &[tail, single, Marks::BLOCKED, Marks::OPAQUE])
            else {
                break;
            };
            if self.grammar.marks(piece).meets(tail) {
                return Err(Stop::Inapplicable);
            } else if self.waits_beside(term, below) {
                term = self.fold_arguments(term, tail)?;
                break;
            }
            pieces.push(piece);
            term = below;
        }
        if self.grammar.head(term).is_blocked() {
            let call = self.fold_arguments(self.grammar.arguments(term)[0], tail)?;
            term = self.grammar.with_argument(term, 0, call);
        }
        let context = self.grammar.compose_all(pieces);
        Ok(self.grammar.plug(context, term))
    }

    /// Whether a term is a call that waits for another argument than `below`.
    fn waits_beside(&self, term: Term, below: Term) -> bool {
        let is_unfinished = |term| self.grammar.marks(term).meets(Marks::BLOCKED);
        self.rules.is_defined(self.grammar.head(term))
            && is_unfinished(term)
            && !is_unfinished(below)
    }

    fn fold_arguments(&mut self, call: Term, tail: Marks) -> Result<Term, Stop> {
        let mut arguments = self.grammar.arguments(call).to_vec();
        for argument in &mut arguments {
            if !self.grammar.is_context(argument.0) {
                *argument = grow_stack(|| self.fold(*argument, tail))?;
            }
        }
        Ok(self.grammar.node(self.grammar.head(call), &arguments))
    }

    /// Rebuilds a folded result `C(X)` whose last letters are blocked by `X`: first the letters
    /// that have constructors, and below them one blocked context. A context that a spine has
    /// passed through then comes out as the production that went in, so its lemmas serve again.
    fn regroup(&mut self, result: Term) -> Option<Term> {
        let (mut pieces, mut term, mut wrapper) = (Vec::new(), result, None);
        while self.grammar.marks(term).meets(Marks::OPAQUE) && !self.grammar.head(term).is_opaque()
        {
            if self.grammar.head(term).is_blocked() {
                wrapper = Some(self.grammar.head(term));
                term = self.grammar.arguments(term)[0];
                continue;
            }
            let blocker = wrapper.map_or(Marks::BLOCKED, |wrapper| Marks::opaque(wrapper.number()));
            let (piece, below) = self.step_down(term, &[blocker])?;
            if self.grammar.marks(piece).meets(Marks::BLOCKED) {
                return None;
            }
            pieces.push(piece);
            term = below;
        }
        let wrapper = wrapper
            .filter(|wrapper| self.grammar.head(term) == Symbol::opaque(wrapper.number()))?;
        let whole = self.grammar.compose_all(pieces);
        let (mut top, mut rest, mut below) = (Vec::new(), whole, Vec::new());
        while let Some((upper, lower)) = self.grammar.halves(rest)
            && self.starts_with_constructor(rest)
        {
            let passes = self.has_only_constructors(upper);
            if passes {
                top.push(upper)
            } else {
                below.push(lower)
            }
            rest = if passes { lower } else { upper };
        }
        below.push(rest);
        below.reverse();
        let [top, stuck] = [top, below].map(|pieces| {
            let context = self.grammar.compose_all(pieces);
            self.canonical(context)
        });
        let stuck = self.grammar.plug(stuck, term);
        let stuck = self.grammar.node(wrapper, &[stuck]);
        Some(self.grammar.plug(top, stuck))
    }

    /// The top of a term as a context, and what lies below. At a node, the way leads to the argument
    /// that bears the first of the `preferred` marks, or else to the largest.
    pub(super) fn step_down(&mut self, term: Term, preferred: &[Marks]) -> Option<(Context, Term)> {
        if let Some(plug) = self.grammar.plugged(term) {
            return Some(plug);
        }
        if self.grammar.arguments(term).len() > 1 {
            self.grammar.measure(term);
        }
        let arguments = self.grammar.arguments(term);
        let rank = |place: usize| {
            let marks = self.grammar.marks(arguments[place]);
            let bits =
                preferred.iter().fold(0, |bits, &wanted| bits << 1 | u8::from(marks.meets(wanted)));
            (bits, &self.grammar.measured(arguments[place]).size)
        };
        let place = (0..arguments.len()).max_by(|&a, &b| rank(a).cmp(&rank(b)))?;
        let below = arguments[place];
        Some((self.grammar.letter_of(term, place), below))
    }

    /// A normal form as one context around a constant. Repetition in plain parts is found on the way.
    pub(super) fn whole_spine(&mut self, top: Term) -> (Context, Term) {
        let (mut pieces, mut term) = (Vec::new(), top);
        let mut known = None;
        while known.is_none() {
            known = self.lemmas.spines.get(&term).copied();
            let Some((piece, below)) = known.or_else(|| self.step_down(term, &[Marks::OPAQUE]))
            else {
                break;
            };
            pieces.push(piece);
            term = below;
        }
        let context = self.grammar.concatenate(pieces);
        let spine = (self.grammar.balance(context), term);
        self.lemmas.spines.insert(top, spine);
        spine
    }

    /// The first `count` letters of a normal form and the term below them, if it has more than that.
    pub(super) fn window(&mut self, mut term: Term, count: &UBig) -> Option<(Context, Term)> {
        let (mut pieces, mut missing) = (Vec::new(), count.clone());
        while !missing.is_zero() {
            let (mut piece, below) = self.step_down(term, &[Marks::OPAQUE])?;
            term = below;
            if self.grammar.length(piece) > missing {
                term = self.grammar.subterm_on_spine(piece, &missing, below);
                piece = self.grammar.prefix(piece, &missing);
            }
            missing -= self.grammar.length(piece);
            pieces.push(piece);
        }
        let window = self.grammar.compose_all(pieces);
        Some((self.canonical(window), term))
    }

    /// The one production that stands for this context's value in goals.
    pub(super) fn canonical(&mut self, window: Context) -> Context {
        if window == Context::HOLE {
            return window;
        }
        *self.lemmas.windows.entry(self.grammar.word(window)).or_insert(window)
    }
}
