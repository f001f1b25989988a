//! Finding the power that a context starts with, for display.

use dashu_int::UBig;
use rustc_hash::FxHashSet;

use crate::stg::{Context, Grammar, Periods, Term};

/// Units of up to this many letters are all tried.
const SHORT_UNIT: usize = 16;
/// Longer ones are looked for among this many productions, and this many are tried.
const SURVEYED: usize = 4096;
const LONG_UNITS: usize = 6;

pub struct Power {
    pub unit: Context,
    pub count: UBig,
    /// The letters below it.
    pub rest: Context,
}

/// The power that covers most of the start of a context, if one is worth writing.
pub fn leading_power(grammar: &mut Grammar, context: Context) -> Option<Power> {
    let balanced = grammar.balance(context);
    let (length, mut periods) = (grammar.length(balanced), Periods::default());
    let mut best: Option<(Context, UBig, UBig)> = None;
    for search in [short_units, long_units] {
        if best.as_ref().is_some_and(|best| &best.2 << 1 > length) {
            break;
        }
        for unit in search(grammar, context, balanced) {
            let step = grammar.length(unit);
            let count = periods.extent(grammar, balanced, unit) / &step;
            let covered = &count * step;
            if best.as_ref().is_none_or(|best| covered > best.2) {
                best = Some((unit, count, covered));
            }
        }
    }
    let (unit, count, covered) = best?;
    Some(Power { unit, count, rest: grammar.suffix(balanced, &covered) })
}

/// The short units that start the context three times; a single letter, four times.
fn short_units(grammar: &mut Grammar, _: Context, balanced: Context) -> Vec<Context> {
    let letters = grammar.end_letters(balanced, 3 * SHORT_UNIT, false);
    let words: Vec<_> = letters.iter().map(|&letter| grammar.word(letter)).collect();
    let repeats = |step: usize, count: usize| {
        count <= words.len() && (step..count).all(|place| words[place] == words[place - step])
    };
    let mut steps = Vec::new();
    for step in (1..=SHORT_UNIT).filter(|&step| repeats(step, (3 * step).max(4))) {
        if !steps.iter().any(|&shorter| repeats(shorter, 3 * step)) {
            steps.push(step);
        }
    }
    steps.into_iter().map(|step| grammar.prefix(balanced, &step.into())).collect()
}

/// The long units that the grammar squares and that start the context four times. Words such as
/// Fibonacci's have cubes everywhere, which say little.
fn long_units(grammar: &mut Grammar, context: Context, balanced: Context) -> Vec<Context> {
    let (mut seen, mut stack, mut roots) = (FxHashSet::default(), vec![context], Vec::new());
    while let Some(production) = stack.pop().filter(|_| seen.len() < SURVEYED) {
        let halves = grammar.halves(production).filter(|_| seen.insert(production));
        let Some((upper, lower)) = halves else { continue };
        stack.extend([lower, upper]);
        let is_square = grammar.halves(upper).is_some_and(|halves| halves.0 == halves.1);
        if upper == lower && !is_square && grammar.short_length(upper) > SHORT_UNIT {
            roots.push((grammar.length(upper), upper));
        }
    }
    roots.sort_by(|a, b| a.0.cmp(&b.0));
    roots.dedup_by(|a, b| a.0 == b.0);
    let (length, top) = (grammar.length(balanced), UBig::ZERO);
    let mut units = Vec::new();
    for (step, root) in roots.into_iter().take(LONG_UNITS) {
        if &step * 4u8 <= length
            && grammar.same_letters((balanced, &top), (balanced, &step), &(&step * 3u8))
        {
            // The grammar's own production may have a name.
            let unit = grammar.prefix(balanced, &step);
            units.push(if grammar.equal(unit, root) { root } else { unit });
        }
    }
    units
}

/// The heavy path of a term as one context, down to a constant or to a term at which `stop` holds.
pub fn heavy_path(
    grammar: &mut Grammar,
    mut term: Term,
    stop: impl Fn(&Grammar, Term) -> bool,
) -> (Context, Term) {
    let mut pieces = Vec::new();
    while let Some((piece, below)) = grammar.heavy_step(term) {
        pieces.push(piece);
        term = below;
        if stop(grammar, term) {
            break;
        }
    }
    (if let [only] = pieces[..] { only } else { grammar.concatenate(pieces) }, term)
}
