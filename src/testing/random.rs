//! Seeded random grammars over a few symbols. They are rich in what is hard for the algorithms:
//! powers, powers with one wrong letter, and equal terms that are cut into contexts in different
//! ways.

use dashu_int::UBig;
use fastrand::Rng;

use crate::stg::{Context, Grammar, Marks, Symbol, Term};

pub const A: Symbol = Symbol::function(0);
pub const B: Symbol = Symbol::function(1);
pub const G: Symbol = Symbol::function(2);
pub const H: Symbol = Symbol::function(3);
pub const F: Symbol = Symbol::function(4);
pub const K: Symbol = Symbol::function(5);

/// Runs `check` on `cases` seeds, or on `STGSH_CASES` of them, and names the seed that fails. They
/// start from 0, or from `STGSH_SEED`.
pub fn for_seeds(cases: u64, mut check: impl FnMut(&mut Random) + Send) {
    let setting =
        |name, usual| std::env::var(name).map_or(usual, |own| own.parse().expect("a number"));
    let (first, cases) = (setting("STGSH_SEED", 0), setting("STGSH_CASES", cases));
    // Plain trees recurse on their depth.
    stacker::grow(1 << 28, || {
        for seed in first..first + cases {
            let run = std::panic::AssertUnwindSafe(|| check(&mut Random::new(seed)));
            assert!(std::panic::catch_unwind(run).is_ok(), "seed {seed} fails");
        }
    });
}

pub struct Random {
    pub rng: Rng,
    pub grammar: Grammar,
    terms: Vec<Term>,
    contexts: Vec<Context>,
}

const LARGEST_CONTEXT: usize = 90;
const LARGEST_SIDE: usize = 40;

impl Random {
    pub fn new(seed: u64) -> Self {
        let mut random = Self {
            rng: Rng::with_seed(seed),
            grammar: Grammar::default(),
            terms: Vec::new(),
            contexts: Vec::new(),
        };
        let constants = if random.rng.bool() { &[A, B][..] } else { &[A] };
        random.terms = constants.iter().map(|&symbol| random.grammar.constant(symbol)).collect();
        for _ in 0..random.rng.usize(1..4) {
            let side = random.side();
            let letter = random.letter(side);
            random.contexts.push(letter);
        }
        for _ in 0..random.rng.usize(0..10) {
            random.grow();
        }
        random
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.rng.usize(..items.len())]
    }

    pub fn small_size(&mut self, id: impl Into<crate::stg::Id>) -> usize {
        usize::try_from(self.grammar.size(id)).unwrap_or(usize::MAX)
    }

    fn side(&mut self) -> Term {
        self.terms[self.rng.usize(..self.terms.len())]
    }

    fn piece(&mut self) -> Context {
        self.contexts[self.rng.usize(..self.contexts.len())]
    }

    fn letter(&mut self, side: Term) -> Context {
        let (symbol, arguments) = match self.rng.usize(..12) {
            0..5 => (F, vec![side, Term::HOLE]),
            5..9 => (F, vec![Term::HOLE, side]),
            9 => (K, vec![side, Term::HOLE, self.side()]),
            _ => (self.pick(&[G, G, H]), vec![Term::HOLE]),
        };
        Context(self.grammar.node(symbol, &arguments).0)
    }

    fn grow(&mut self) {
        let (piece, other, side) = (self.piece(), self.piece(), self.side());
        let context = match self.rng.usize(..7) {
            0 => self.letter(side),
            1 | 2 => self.grammar.compose(piece, other),
            3 | 4 => self.repeat(piece, 9),
            _ => {
                let term = self.grammar.plug(piece, side);
                if self.small_size(term) <= LARGEST_SIDE {
                    self.terms.push(term);
                }
                return;
            }
        };
        if self.small_size(context) <= LARGEST_CONTEXT {
            self.contexts.push(context);
        }
    }

    /// A power of `unit`. It is sometimes made of two smaller powers, so that equal powers have
    /// different productions.
    pub fn repeat(&mut self, unit: Context, most: usize) -> Context {
        let most = most.min(2 * LARGEST_CONTEXT / self.small_size(unit).max(1)).max(1);
        let count = self.rng.usize(1..=most);
        let first = if self.rng.bool() { count } else { self.rng.usize(..=count) };
        let [upper, lower] =
            [first, count - first].map(|count| self.grammar.power(unit, &count.into()));
        self.grammar.compose(upper, lower)
    }

    /// A few powers and single letters, one inside the other.
    pub fn context(&mut self) -> Context {
        let (mut context, unit) = (Context::HOLE, self.piece());
        for _ in 0..self.rng.usize(1..5) {
            let piece = match self.rng.usize(..5) {
                0 => self.piece(),
                1 => self.defect(unit),
                _ => self.repeat(unit, 14),
            };
            context = if self.rng.bool() {
                self.grammar.compose(context, piece)
            } else {
                self.grammar.compose(piece, context)
            };
        }
        context
    }

    /// A letter that interrupts a run of `unit`. The term beside its hole may itself be a power of
    /// `unit`.
    fn defect(&mut self, unit: Context) -> Context {
        let mut side = self.side();
        if self.rng.bool() {
            let power = self.repeat(unit, 8);
            side = self.grammar.plug(power, side);
        }
        self.letter(side)
    }

    pub fn term(&mut self) -> Term {
        let (context, side) = (self.context(), self.side());
        let term = self.grammar.plug(context, side);
        match self.rng.usize(..6) {
            0 => self.grammar.node(F, &[term, term]),
            // The same value, or a longer one, with its spine along some other path.
            1..4 => {
                let index = self.index(term);
                let (context, below) =
                    (self.grammar.context_to(term, &index), self.grammar.subterm(term, &index));
                let (term, piece) = (self.grammar.plug(context, below), self.piece());
                let outer = if self.rng.bool() { Context::HOLE } else { self.repeat(piece, 8) };
                self.grammar.plug(outer, term)
            }
            _ => term,
        }
    }

    pub fn index(&mut self, term: Term) -> UBig {
        let size = self.small_size(term);
        self.rng.usize(..size).into()
    }

    /// A pattern that is not a variable, mostly cut from `target` so that it matches there. Variables
    /// are drawn from the first `variables`, or are all different if that is 0.
    pub fn pattern(&mut self, target: Term, variables: usize) -> Term {
        let source = if self.rng.usize(..5) == 0 { self.term() } else { target };
        let index = self.index(source);
        let mut pattern = self.grammar.subterm(source, &index);
        for number in 0..self.rng.usize(..5) {
            let index = self.index(pattern);
            let number = if variables == 0 { number } else { self.rng.usize(..variables) };
            let variable = self.grammar.constant(Symbol::variable(number));
            if !index.is_zero() {
                let place = self.grammar.locate(pattern, &index);
                pattern = self.grammar.replace_at(&place, variable);
            }
        }
        if variables > 0 && self.rng.bool() && !self.grammar.arguments(pattern).is_empty() {
            // One variable for every use of a side term.
            let (side, variable) =
                (self.side(), self.grammar.constant(Symbol::variable(variables)));
            if side != pattern {
                pattern = self.grammar.replace_production(pattern, side.0, variable.0).0;
            }
        }
        pattern
    }

    /// A small plain term over `leaves` and the given symbols, each with its arity.
    pub fn plain(&mut self, depth: usize, symbols: &[(Symbol, usize)], leaves: &[Term]) -> Term {
        if depth == 0 || self.rng.usize(..4) == 0 {
            return self.pick(leaves);
        }
        let (symbol, arity) = self.pick(symbols);
        let arguments: Vec<_> =
            (0..arity).map(|_| self.plain(depth - 1, symbols, leaves)).collect();
        self.grammar.node(symbol, &arguments)
    }

    /// A term's variables, as terms.
    pub fn variables_of(&mut self, term: Term) -> Vec<Term> {
        self.grammar
            .leaves(term, Marks::VARIABLE)
            .into_iter()
            .map(|variable| self.grammar.constant(variable))
            .collect()
    }
}
