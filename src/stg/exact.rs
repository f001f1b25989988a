//! A deterministic test for equal strings, by recompression (Jeż, 2015).
//!
//! Both strings are compressed in the same way until they have the same items, or no rule is left. A phase replaces each
//! run of a letter by a new letter, then splits the letters into first and second ones, and replaces
//! each such pair. The split covers a quarter of all neighbours, so the phases are logarithmic in
//! the length. Before a replacement, each rule gives its end letters to those that use it.
//!
//! With `X → ab` and `Y → ba`, take `XXa` and `aYY`. If `a` is first and `b` second, `Y` gives up both
//! its letters, and with `c` for `ab` the strings are `XXa`, where `X → c`, and `cca`. In the next phase
//! `X` gives up its `c`, and both become `da`.

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::difference::PreorderPiece;
use super::grammar::{Context, Grammar, Id, Term};
use super::symbol::Symbol;

/// The number of a letter, or, with the bit `RULE` set, that of an earlier rule.
type PackedItem = u32;
const RULE: PackedItem = 1 << 31;

/// Two strings, as a straight-line program whose last two rules spell them. No other rule is empty.
#[derive(Default)]
struct StringPair {
    items: Vec<PackedItem>,
    /// For each rule, where its body ends in `items`, and the binary logarithm of how often it is
    /// used.
    rules: Vec<(usize, f64)>,
    letters: usize,
}

/// A rule after its ends were moved into the rules that use it: the first end, the rule's new
/// number unless nothing is left of it, and the last end.
struct Trimmed<T>(Option<T>, Option<PackedItem>, Option<T>);

impl StringPair {
    fn of(grammar: &mut Grammar, strings: [&[PreorderPiece]; 2]) -> Self {
        let (mut program, mut items) =
            (Self::default(), FxHashMap::<PreorderPiece, Option<PackedItem>>::default());
        let mut stack = strings.concat();
        while let Some(&piece) = stack.last() {
            grammar.tick();
            let mut parts = Vec::new();
            grammar.split(piece, &mut parts);
            let known = stack.len();
            stack.extend(parts.iter().filter(|part| !items.contains_key(part)));
            if stack.len() == known {
                stack.pop();
                let body: Vec<_> = parts.iter().rev().filter_map(|part| items[part]).collect();
                items.entry(piece).or_insert_with(|| match (piece, &body[..]) {
                    (PreorderPiece::Symbol(_), _) => {
                        program.letters += 1;
                        Some(program.letters as PackedItem - 1)
                    }
                    (_, [] | [_]) => body.first().copied(),
                    _ => Some(program.add(body, f64::NEG_INFINITY)),
                });
            }
        }
        strings.into_iter().for_each(|string| {
            _ = program.add(string.iter().filter_map(|piece| items[piece]), 0.0)
        });
        for rule in (0..program.rules.len()).rev() {
            for inner in program.body(rule).to_vec().into_iter().filter(|item| item & RULE != 0) {
                let (more, uses) =
                    (program.rules[rule].1, &mut program.rules[(inner ^ RULE) as usize].1);
                *uses = uses.max(more)
                    + (-(*uses - more).abs()).exp2().ln_1p() / std::f64::consts::LN_2;
            }
        }
        program
    }

    fn add(&mut self, body: impl IntoIterator<Item = PackedItem>, uses: f64) -> PackedItem {
        self.items.extend(body);
        self.rules.push((self.items.len(), uses));
        RULE | (self.rules.len() as PackedItem - 1)
    }

    fn body(&self, rule: usize) -> &[PackedItem] {
        &self.items
            [rule.checked_sub(1).map_or(0, |before| self.rules[before].0)..self.rules[rule].0]
    }

    /// Each pair of neighbours in a rule, with a weight for how often it occurs.
    fn neighbours(&self) -> Vec<(PackedItem, PackedItem, f64)> {
        let most = self.rules.iter().map(|rule| rule.1).fold(0.0, f64::max);
        let (mut ends, mut pairs) = (
            Vec::<(PackedItem, PackedItem)>::with_capacity(self.rules.len()),
            Vec::with_capacity(self.items.len()),
        );
        for (rule, &(_, uses)) in self.rules.iter().enumerate() {
            let weight = if most - uses > 40.0 { 1e-12 } else { (uses - most).exp2() };
            let mut items = self.body(rule).iter().map(|&item| {
                if item & RULE == 0 { (item, item) } else { ends[(item ^ RULE) as usize] }
            });
            let (first, mut last) = items.next().unwrap_or_default();
            items.for_each(|(start, end)| {
                pairs.push((std::mem::replace(&mut last, end), start, weight))
            });
            ends.push((first, last));
        }
        pairs
    }

    /// The same strings with a new letter for each run of a letter that `repeats`.
    fn without_runs(&self, repeats: &[bool]) -> Self {
        let (mut next, mut trimmed) = (
            Self { letters: self.letters, ..Self::default() },
            Vec::<Trimmed<(PackedItem, UBig)>>::with_capacity(self.rules.len()),
        );
        let (mut names, mut body) = (FxHashMap::default(), Vec::<(PackedItem, UBig)>::new());
        let is_repeated = |item: PackedItem| item & RULE == 0 && repeats[item as usize];
        for (rule, &(_, uses)) in self.rules.iter().enumerate() {
            let mut push = |item: PackedItem, count: &UBig| match body.last_mut() {
                Some((last, total)) if *last == item && item & RULE == 0 => *total += count,
                _ => body.push((item, count.clone())),
            };
            for &item in self.body(rule) {
                if item & RULE == 0 {
                    push(item, &UBig::ONE);
                } else {
                    let Trimmed(first, rest, last) = &trimmed[(item ^ RULE) as usize];
                    first.iter().for_each(|run| push(run.0, &run.1));
                    rest.iter().for_each(|&rest| push(rest, &UBig::ONE));
                    last.iter().for_each(|run| push(run.0, &run.1));
                }
            }
            let is_inner = rule + 2 < self.rules.len();
            let last = body.pop_if(|run| is_inner && is_repeated(run.0));
            let first = body
                .first()
                .is_some_and(|run| is_inner && is_repeated(run.0))
                .then(|| body.remove(0));
            let is_kept = !body.is_empty() || !is_inner;
            let named = body.drain(..).map(|run| {
                let fresh = (self.letters + names.len()) as PackedItem;
                if run.1.is_one() { run.0 } else { *names.entry(run).or_insert(fresh) }
            });
            trimmed.push(Trimmed(first, is_kept.then(|| next.add(named, uses)), last));
        }
        next.letters += names.len();
        next
    }

    /// Decides for each letter whether it is a first or a second one. The letters choose in order,
    /// and each takes the side that separates it from more of its earlier neighbours.
    fn split(&self, pairs: &[(PackedItem, PackedItem, f64)]) -> Vec<bool> {
        let mut weights = FxHashMap::<_, f64>::default();
        pairs.iter().for_each(|&(a, b, weight)| {
            *weights.entry((a as usize, b as usize)).or_default() += weight
        });
        let (mut pairs, mut is_first) = (Vec::from_iter(weights), vec![false; self.letters]);
        pairs.sort_unstable_by_key(|&((a, b), _)| a.max(b));
        for group in pairs.chunk_by(|(one, _), (other, _)| one.0.max(one.1) == other.0.max(other.1))
        {
            let pull = group
                .iter()
                .map(|&((a, b), weight)| if is_first[a.min(b)] { -weight } else { weight });
            is_first[group[0].0.0.max(group[0].0.1)] = pull.sum::<f64>() > 0.0;
        }
        let forward: f64 = pairs
            .iter()
            .map(|&((a, b), weight)| {
                weight * f64::from(i8::from(is_first[a]) - i8::from(is_first[b]))
            })
            .sum();
        is_first.into_iter().map(|side| side == (forward >= 0.0)).collect()
    }

    /// The same strings with a new letter for each first letter that a second one follows. All
    /// letters are numbered anew, so that there are no more than are in use.
    fn without_pairs(&self, is_first: &[bool]) -> Self {
        let (mut next, mut trimmed) =
            (Self::default(), Vec::<Trimmed<PackedItem>>::with_capacity(self.rules.len()));
        let (mut names, mut body) = (FxHashMap::default(), Vec::new());
        let is =
            |item: PackedItem, first: bool| item & RULE == 0 && is_first[item as usize] == first;
        for (rule, &(_, uses)) in self.rules.iter().enumerate() {
            body.clear();
            for &item in self.body(rule) {
                match trimmed.get((item ^ RULE) as usize) {
                    Some(&Trimmed(first, rest, last)) => {
                        [first, rest, last].into_iter().flatten().for_each(|item| body.push(item))
                    }
                    None => body.push(item),
                }
            }
            let is_inner = rule + 2 < self.rules.len();
            let last = body.pop_if(|&mut item| is_inner && is(item, true));
            let first = body.first().copied().filter(|&item| is_inner && is(item, false));
            let mut rest = &body[usize::from(first.is_some())..];
            let is_kept = !rest.is_empty() || !is_inner;
            while let Some(&item) = rest.first() {
                let (second, fresh) = (
                    rest.get(1).copied().filter(|&second| is(item, true) && is(second, false)),
                    names.len() as PackedItem,
                );
                next.items.push(if item & RULE == 0 {
                    *names
                        .entry(u64::from(item) << 32 | u64::from(second.unwrap_or(RULE)))
                        .or_insert(fresh)
                } else {
                    item
                });
                rest = &rest[1 + usize::from(second.is_some())..];
            }
            trimmed.push(Trimmed(first, is_kept.then(|| next.add([], uses)), last));
        }
        Self { letters: names.len(), ..next }
    }
}

impl Grammar {
    /// Whether two strings of pieces are equal.
    pub(super) fn same_strings(&mut self, strings: [&[PreorderPiece]; 2]) -> bool {
        let mut program = StringPair::of(self, strings);
        loop {
            (0..=program.items.len() / 16).for_each(|_| self.tick());
            let [a, b] = [2, 1].map(|back| program.body(program.rules.len() - back));
            if a == b || program.rules.len() == 2 {
                return a == b;
            }
            let (mut pairs, mut repeats) = (program.neighbours(), vec![false; program.letters]);
            pairs.iter().for_each(|&(a, b, _)| repeats[a as usize] |= a == b);
            if repeats.contains(&true) {
                program = program.without_runs(&repeats);
                pairs = program.neighbours();
            }
            program = program.without_pairs(&program.split(&pairs));
        }
    }

    /// Whether two terms, or two contexts, have the same value, with no chance of error.
    pub fn certainly_equal(&mut self, a: Id, b: Id) -> bool {
        a == b || self.seem_equal(a, b) && self.confirm(a, b)
    }

    /// The deterministic test for two terms or two contexts. Its answers are remembered.
    pub(super) fn confirm(&mut self, a: Id, b: Id) -> bool {
        let [one, other] = [a, b].map(|id| match self.is_context(id) {
            true if id == Id::HOLE => vec![PreorderPiece::Symbol(Symbol::HOLE)],
            true => vec![
                PreorderPiece::Left(Context(id)),
                PreorderPiece::Symbol(Symbol::HOLE),
                PreorderPiece::Right(Context(id)),
            ],
            false => vec![PreorderPiece::Whole(Term(id))],
        });
        let known = self.fingerprints.confirmed.get(&[a, b]).copied();
        let is_same = known.unwrap_or_else(|| a == b || self.same_strings([&one, &other]));
        self.fingerprints.confirmed.insert([a, b], is_same);
        is_same
    }
}
