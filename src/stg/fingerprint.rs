//! Equality by Karp-Rabin fingerprints.
//!
//! A term is its preorder string, and a context is the two strings beside its hole. A context is
//! also the word of its letters, which lets stretches of spines be compared. Lengths are
//! exponential, so any fixed modulus has short grammars that defeat it: the prime and the bases are
//! drawn anew by each process, and nothing but the outcome of a comparison leaves this file.

use std::sync::LazyLock;

use dashu_int::UBig;
use num_modular::{Montgomery, Reducer};
use rustc_hash::FxHashMap;

use super::difference::PreorderPiece;
use super::grammar::{Context, Grammar, Id, Production, Term};
use super::side_table::SideTable;
use super::symbol::{Marks, Symbol};
use crate::host;

/// The prime field in which fingerprints are computed, with the random numbers that they use.
struct Field {
    ring: Montgomery<u128>,
    one: u128,
    /// The base for preorder strings.
    base: u128,
    /// The base for words of letters.
    word_base: u128,
    /// Weights that turn a letter's two strings into one digit of a word.
    weights: [u128; 3],
}

const SMALL_PRIMES: [u64; 14] = [3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47];

static FIELD: LazyLock<Field> = LazyLock::new(|| {
    let draw = || u128::from(host::random()) << 64 | u128::from(host::random());
    // A safe prime 2q + 1, so that no base has a small or smooth order.
    let prime = loop {
        let q = draw() >> 2 | 1 << 125 | 1;
        let residue = (q % u128::from(SMALL_PRIMES.iter().product::<u64>())) as u64;
        let has_small_factor =
            SMALL_PRIMES.iter().any(|small| [0, small / 2].contains(&(residue % small)));
        if !has_small_factor
            && machine_prime::is_prime_128(q)
            && machine_prime::is_prime_128(2 * q + 1)
        {
            break 2 * q + 1;
        }
    };
    let ring = Montgomery::<u128>::new(prime);
    let element = || draw() % prime;
    Field {
        one: ring.transform(1),
        ring,
        base: element(),
        word_base: element(),
        weights: [element(), element(), element()],
    }
});

#[cfg(test)]
thread_local! {
    /// Whether this thread's fingerprints are taken modulo 3, so that they collide all the time.
    pub static IS_WEAK: std::cell::Cell<bool> = const { std::cell::Cell::new(false) };
}

fn field() -> &'static Field {
    #[cfg(test)]
    if IS_WEAK.get() {
        static WEAK: LazyLock<Field> = LazyLock::new(|| {
            let ring = Montgomery::<u128>::new(3);
            Field { one: ring.transform(1), ring, base: 2, word_base: 2, weights: [1; 3] }
        });
        return &WEAK;
    }
    &FIELD
}

/// The fingerprint of a string: its value as a polynomial, and the base to the power of its length.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct WordPrint {
    value: u128,
    power: u128,
}

impl Field {
    fn empty(&self) -> WordPrint {
        WordPrint { value: 0, power: self.one }
    }

    fn symbol(&self, symbol: Symbol) -> WordPrint {
        WordPrint {
            value: (u128::from(symbol.code()) + 2).min(self.ring.modulus() - 1),
            power: self.base,
        }
    }

    #[inline]
    fn concat(&self, first: WordPrint, second: WordPrint) -> WordPrint {
        WordPrint {
            value: self.ring.add(&first.value, &self.ring.mul(&first.power, &second.value)),
            power: self.ring.mul(&first.power, &second.power),
        }
    }

    fn letter(&self, sides: &SidePrints) -> WordPrint {
        let parts = [sides.left.power, sides.right.value, sides.right.power];
        let value =
            parts.iter().zip(&self.weights).fold(sides.left.value, |sum, (part, weight)| {
                self.ring.add(&sum, &self.ring.mul(part, weight))
            });
        WordPrint { value, power: self.word_base }
    }
}

/// The fingerprints of the strings left and right of the hole. A term has all its string on the
/// left.
#[derive(Clone, Copy, PartialEq)]
struct SidePrints {
    left: WordPrint,
    right: WordPrint,
}

/// Stands for a term's or a context's value, as the key of a hash map.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Fingerprint {
    size: UBig,
    left: WordPrint,
    right: u128,
    class: u32,
}

impl Fingerprint {
    /// The part of the fingerprint that stays the same across collections. Even where equality is
    /// exact, two values can share it by chance.
    pub fn lasting(self) -> Self {
        Self { class: 0, ..self }
    }
}

/// The tables are made at first use, so that a session that compares nothing draws no prime.
#[derive(Default)]
pub(super) struct Fingerprints {
    sides: Option<SideTable<SidePrints>>,
    words: Option<SideTable<WordPrint>>,
    /// For each fingerprint, one production of each value that has been met with it.
    classes: FxHashMap<WordPrint, Vec<Id>>,
    /// The answers of the deterministic test.
    pub confirmed: FxHashMap<[Id; 2], bool>,
}

impl Fingerprints {
    pub fn clear(&mut self) {
        self.sides.iter_mut().for_each(SideTable::clear);
        self.words.iter_mut().for_each(SideTable::clear);
        (self.classes, self.confirmed) = Default::default();
    }
}

impl Grammar {
    /// Whether two terms, or two contexts, have the same value. "No" is certain; so is "yes" where
    /// equality is exact. Otherwise see the error bound in docs/algorithms.md.
    #[inline]
    pub fn equal(&mut self, a: impl Into<Id>, b: impl Into<Id>) -> bool {
        let (a, b) = (a.into(), b.into());
        a == b || self.seem_equal(a, b) && (!self.is_exact || self.confirm(a, b))
    }

    /// Whether the fingerprints of two different productions agree. Plain terms need none: the
    /// grammar has only one production for each.
    #[inline]
    pub(super) fn seem_equal(&mut self, a: Id, b: Id) -> bool {
        (self.marks(a) | self.marks(b)).meets(Marks::COMPRESSED) && self.same_value(a, b)
    }

    fn same_value(&mut self, a: Id, b: Id) -> bool {
        self.measure(a);
        self.measure(b);
        self.is_context(a) == self.is_context(b)
            && self.measured(a).size == self.measured(b).size
            && self.measured(a).before == self.measured(b).before
            && self.sides(a) == self.sides(b)
    }

    pub fn fingerprint(&mut self, id: impl Into<Id>) -> Fingerprint {
        let id = id.into();
        let SidePrints { left, right } = self.sides(id);
        Fingerprint {
            size: self.size(id),
            left,
            right: right.value,
            class: self.class(left, id) as u32,
        }
    }

    /// Whether two sequences of pieces spell the same string.
    pub(super) fn same_pieces(&mut self, strings: [&[PreorderPiece]; 2]) -> bool {
        let field = field();
        let [one, other] = strings.map(|pieces| {
            let words = pieces.iter().map(|&piece| match piece {
                PreorderPiece::Symbol(symbol) => field.symbol(symbol),
                PreorderPiece::Whole(Term(id)) | PreorderPiece::Left(Context(id)) => {
                    self.sides(id).left
                }
                PreorderPiece::Right(context) => self.sides(context.0).right,
            });
            words.fold(field.empty(), |start, word| field.concat(start, word))
        });
        one == other && (!self.is_exact || self.same_strings(strings))
    }

    /// Where equality is exact, a number that tells apart the values that share a fingerprint.
    fn class(&mut self, print: WordPrint, id: Id) -> u128 {
        if !self.is_exact {
            return 0;
        }
        let known = self.fingerprints.classes.entry(print).or_default().clone();
        let class = known.iter().position(|&other| self.confirm(other, id));
        class.unwrap_or_else(|| {
            self.fingerprints.classes.entry(print).or_default().push(id);
            known.len()
        }) as u128
    }

    fn sides(&mut self, root: Id) -> SidePrints {
        if let Some(table) = self.fingerprints.sides.as_ref().filter(|table| table.has(root)) {
            return *table.get(root);
        }
        let field = field();
        let empty = field.empty();
        let fresh = || SideTable::new(SidePrints { left: empty, right: empty });
        let mut table = self.fingerprints.sides.take().unwrap_or_else(fresh);
        for id in self.postorder(&[root], |_, id| table.has(id)) {
            self.tick();
            let string = |start: WordPrint, terms: &[Term]| {
                terms.iter().fold(start, |word, term| field.concat(word, table.get(term.0).left))
            };
            let (left, right) = match self.production(id) {
                Production::Hole => (empty, empty),
                Production::Node(symbol, arguments) => {
                    (string(field.symbol(symbol), arguments), empty)
                }
                Production::Letter(symbol, arguments) => {
                    let hole = self.direction(Context(id));
                    (
                        string(field.symbol(symbol), &arguments[..hole]),
                        string(empty, &arguments[hole + 1..]),
                    )
                }
                Production::Plug(context, below) => {
                    let around = table.get(context.0);
                    (field.concat(string(around.left, &[below]), around.right), empty)
                }
                Production::Compose(upper, lower) => {
                    let (upper, lower) = (table.get(upper.0), table.get(lower.0));
                    (field.concat(upper.left, lower.left), field.concat(lower.right, upper.right))
                }
            };
            table.insert(id, SidePrints { left, right });
        }
        *self.fingerprints.sides.insert(table).get(root)
    }

    /// The fingerprint of a context's spine, as a word of letters.
    pub fn word(&mut self, context: Context) -> WordPrint {
        let word = self.letters_print(context);
        WordPrint { value: word.value ^ self.class(word, context.0).reverse_bits(), ..word }
    }

    /// The fingerprint of a context's word of letters, which two values may share by chance.
    fn letters_print(&mut self, context: Context) -> WordPrint {
        if let Some(table) = self.fingerprints.words.as_ref().filter(|table| table.has(context.0)) {
            return *table.get(context.0);
        }
        let field = field();
        let mut table =
            self.fingerprints.words.take().unwrap_or_else(|| SideTable::new(field.empty()));
        for id in
            self.postorder(&[context.0], |grammar, id| table.has(id) || !grammar.is_context(id))
        {
            self.tick();
            let word = match self.halves(Context(id)) {
                Some((upper, lower)) => field.concat(*table.get(upper.0), *table.get(lower.0)),
                None => field.letter(&self.sides(id)),
            };
            table.insert(id, word);
        }
        *self.fingerprints.words.insert(table).get(context.0)
    }

    /// The fingerprint of the first `count` letters.
    fn prefix_word(&mut self, mut context: Context, count: &UBig) -> WordPrint {
        let field = field();
        self.measure(context);
        self.letters_print(context);
        let (mut word, mut count) = (field.empty(), count.clone());
        while !count.is_zero() {
            match self.halves(context) {
                Some((upper, lower)) if count != self.measured(context).length => {
                    if count < self.measured(upper).length {
                        context = upper;
                    } else {
                        count -= &self.measured(upper).length;
                        word = field.concat(word, self.letters_print(upper));
                        context = lower;
                    }
                }
                _ => return field.concat(word, self.letters_print(context)),
            }
            self.tick();
        }
        word
    }

    /// Whether the `count` letters of `a` from depth `i` are those of `b` from depth `j`.
    pub fn same_letters(
        &mut self,
        (a, i): (Context, &UBig),
        (b, j): (Context, &UBig),
        count: &UBig,
    ) -> bool {
        if count.is_zero() || (a, i) == (b, j) {
            return true;
        }
        let ring = &field().ring;
        // A stretch is the difference of two prefixes, scaled by the power of the shorter one.
        let mut stretch = |context: Context, start: &UBig| {
            let (context, start) = self.enclosing(context, start, count);
            let before = self.prefix_word(context, &start);
            let through = self.prefix_word(context, &(start + count));
            (ring.sub(&through.value, &before.value), before.power)
        };
        let ((first, first_scale), (second, second_scale)) = (stretch(a, i), stretch(b, j));
        ring.mul(&first, &second_scale) == ring.mul(&second, &first_scale)
            && (!self.is_exact || {
                let [a, b] =
                    [(a, i), (b, j)].map(|(context, start)| self.stretch(context, start, count).0);
                self.confirm(a, b)
            })
    }
}
