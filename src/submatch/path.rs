//! The context from a pattern's root down to one variable occurrence.
//!
//! Its letters are ground, except at forks, where another occurrence lies beside the path. A ground
//! letter accepts only its equal; a fork accepts a letter whose side terms match its own.

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::root::Template;
use crate::stg::{Context, Fingerprint, Grammar, Marks, Periods, Symbol, Term, WordPrint};

/// The ground letters of a path from `depth` on, and the fork that ends them, unless the path ends
/// first.
struct GroundStretch {
    depth: UBig,
    ground: Context,
    fork: Option<Context>,
}

pub(super) struct Path {
    pub context: Context,
    pub length: UBig,
    /// The number of the variable at the end.
    pub slot: usize,
    /// Whether that variable occurs elsewhere too.
    pub repeated: bool,
    /// The number of letters that this path shares with the one before it in preorder.
    pub shared: UBig,
    template: Template,
    stretches: Vec<GroundStretch>,
    /// The answers of `accepts`, by offset and context.
    accepted: FxHashMap<UBig, FxHashMap<Context, bool>>,
    /// The answers of `fork_accepts`, by fork and letter.
    forks: FxHashMap<(Context, Fingerprint), bool>,
    /// The answers of `reach`, by unit.
    reaches: FxHashMap<WordPrint, UBig>,
}

/// An answer for the upper half of a context may settle the whole. [`Path::accepts`] looks at the
/// context, its upper half, the upper half of that, and so on, this many in all.
const HALVES_TRIED: usize = 4;

impl Path {
    /// The paths of all variable occurrences, in preorder.
    pub fn all(grammar: &mut Grammar, template: &Template) -> Vec<Self> {
        let counts = grammar.occurrences(template.term, Marks::SLOT);
        let (mut paths, mut rest, gap) = (Vec::new(), template.term, grammar.constant(Symbol::GAP));
        while let Some((leaf, index)) = grammar.first_marked(rest, Marks::SLOT) {
            let (context, slot) = (grammar.context_to(template.term, &index), grammar.head(leaf));
            let context = grammar.balance(context);
            paths.push(Self::new(grammar, template, context, slot.number(), counts[&slot] > 1));
            let place = grammar.locate(rest, &index);
            rest = grammar.replace_at(&place, gap);
        }
        paths
    }

    fn new(
        grammar: &mut Grammar,
        template: &Template,
        context: Context,
        slot: usize,
        repeated: bool,
    ) -> Self {
        let (mut stretches, mut shared) = (Vec::new(), UBig::ZERO);
        let (mut depth, mut pieces, mut stack) = (UBig::ZERO, Vec::new(), vec![context]);
        while let Some(piece) = stack.pop() {
            if !grammar.marks(piece).meets(Marks::SLOT) {
                pieces.push(piece);
            } else if let Some((upper, lower)) = grammar.halves(piece) {
                stack.extend([lower, upper]);
            } else {
                let ground = grammar.concatenate(std::mem::take(&mut pieces));
                let fork_depth = &depth + grammar.length(ground);
                let left = &grammar.arguments(piece)[..grammar.direction(piece)];
                if left.iter().any(|&side| grammar.marks(side).meets(Marks::SLOT)) {
                    shared = fork_depth.clone();
                }
                stretches.push(GroundStretch { depth, ground, fork: Some(piece) });
                depth = fork_depth + 1u8;
            }
        }
        stretches.push(GroundStretch { depth, ground: grammar.concatenate(pieces), fork: None });
        Self {
            context,
            length: grammar.length(context),
            slot,
            repeated,
            shared,
            template: template.clone(),
            stretches,
            accepted: FxHashMap::default(),
            forks: FxHashMap::default(),
            reaches: FxHashMap::default(),
        }
    }

    /// Whether the path, from depth `offset` on, accepts `context` until either ends.
    pub fn accepts(&mut self, grammar: &mut Grammar, offset: &UBig, context: Context) -> bool {
        let count = (&self.length - offset).min(grammar.length(context));
        let remembered = self.accepted.get(offset).and_then(|known| {
            let halves = std::iter::successors(Some(context), |&part| {
                grammar.halves(part).map(|halves| halves.0)
            });
            halves.take(HALVES_TRIED).find_map(|part| {
                known
                    .get(&part)
                    .copied()
                    .filter(|&accepted| !accepted || grammar.measured(part).length >= count)
            })
        });
        let accepted = remembered.unwrap_or_else(|| self.compare(grammar, offset, context, &count));
        self.accepted.entry(offset.clone()).or_default().insert(context, accepted);
        accepted
    }

    /// Whether the `count` letters of the path from `offset` on accept the first letters of
    /// `context`.
    fn compare(
        &mut self,
        grammar: &mut Grammar,
        offset: &UBig,
        context: Context,
        count: &UBig,
    ) -> bool {
        let end = offset + count;
        (0..self.stretches.len()).all(|index| {
            let GroundStretch { depth, ground, fork } = &self.stretches[index];
            let fork_depth = depth + grammar.length(*ground);
            let (from, to) = (depth.max(offset), (&fork_depth).min(&end));
            (from >= to
                || grammar.same_letters(
                    (*ground, &(from - depth)),
                    (context, &(from - offset)),
                    &(to - from),
                ))
                && fork.filter(|_| (offset..&end).contains(&&fork_depth)).is_none_or(|fork| {
                    let letter = grammar.letter_at(context, &(fork_depth - offset));
                    self.fork_accepts(grammar, fork, letter)
                })
        })
    }

    fn fork_accepts(&mut self, grammar: &mut Grammar, fork: Context, letter: Context) -> bool {
        if grammar.head(fork) != grammar.head(letter)
            || grammar.direction(fork) != grammar.direction(letter)
        {
            return false;
        }
        *self.forks.entry((fork, grammar.fingerprint(letter))).or_insert_with(|| {
            let gap = grammar.constant(Symbol::GAP);
            let (pattern, target) = (grammar.node_of(fork, gap), grammar.node_of(letter, gap));
            self.template.with_term(pattern).instance(grammar, target).is_some()
        })
    }

    /// How many letters of `unit`, repeated for ever, the path accepts.
    pub fn reach(&mut self, grammar: &mut Grammar, periods: &mut Periods, unit: Context) -> UBig {
        let word = grammar.word(unit);
        if let Some(reach) = self.reaches.get(&word) {
            return reach.clone();
        }
        let mut reach = UBig::ZERO;
        for index in 0..self.stretches.len() {
            let GroundStretch { ground, fork, .. } = self.stretches[index];
            let rotated = grammar.rotate_unit(unit, &reach);
            let extent = periods.extent(grammar, ground, rotated);
            reach += &extent;
            let phase = &reach % grammar.length(unit);
            let letter = grammar.letter_at(unit, &phase);
            if extent < grammar.length(ground)
                || !fork.is_some_and(|fork| self.fork_accepts(grammar, fork, letter))
            {
                break;
            }
            reach += 1u8;
        }
        self.reaches.insert(word, reach.clone());
        reach
    }

    pub fn fork_depths(&self) -> impl Iterator<Item = UBig> {
        self.stretches[1..].iter().map(|stretch| &stretch.depth - 1u8)
    }

    /// The ground side terms, each with its letter's symbol and its own place among the arguments.
    pub fn ground_sides(&self, grammar: &mut Grammar) -> Vec<(Symbol, usize, Term)> {
        let contexts = grammar.postorder(&[self.context.0], |grammar, id| !grammar.is_context(id));
        let letters = contexts.into_iter().filter(|&id| grammar.halves(Context(id)).is_none());
        let sides = letters.flat_map(|id| {
            let symbol = grammar.head(id);
            grammar
                .arguments(id)
                .iter()
                .enumerate()
                .map(move |(place, &side)| (symbol, place, side))
        });
        sides.filter(|side| !grammar.marks(side.2).meets(Marks::SLOT | Marks::HOLE)).collect()
    }
}
