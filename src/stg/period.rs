//! How far a spine or a term follows a period.

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::fingerprint::WordPrint;
use super::grammar::{Context, Grammar, Term};

/// A period of up to this many letters is tried in each of its rotations.
const SHORT_UNIT: usize = 4;

/// Answers, and remembers, how many leading letters of a context agree with `unit` repeated for
/// ever. This stands in for general longest-common-prefix queries, and is cheaper: a production
/// built from known ones is answered without a descent.
#[derive(Default)]
pub struct Periods {
    extents: FxHashMap<Question, UBig>,
}

/// A context, and the word of the unit that it is compared with.
type Question = (Context, WordPrint);

impl Grammar {
    /// The period as it is read from `shift` letters on: `abc` shifted by one is `bca`.
    pub fn rotate_unit(&mut self, unit: Context, shift: &UBig) -> Context {
        let shift = shift % &self.measure(unit).length;
        if shift.is_zero() {
            return unit;
        }
        let (start, end) = (self.prefix(unit, &shift), self.suffix(unit, &shift));
        let rotated = self.compose(end, start);
        self.balance(rotated)
    }

    /// Whether the letters from `depth` to the hole repeat every `step`.
    pub fn has_period(&mut self, context: Context, depth: &UBig, step: &UBig) -> bool {
        let (length, next) = (self.length(context), depth + step);
        next >= length || self.same_letters((context, depth), (context, &next), &(length - &next))
    }

    /// Whether a whole context agrees with `unit` repeated for ever.
    fn follows(&mut self, context: Context, unit: Context) -> bool {
        let (step, start) = (self.length(unit), UBig::ZERO);
        let shared = self.length(context).min(step.clone());
        self.same_letters((context, &start), (unit, &start), &shared)
            && self.has_period(context, &start, &step)
    }
}

impl Periods {
    /// The number of leading letters of `context` that agree with `unit` repeated for ever.
    pub fn extent(
        &mut self,
        grammar: &mut Grammar,
        mut context: Context,
        mut unit: Context,
    ) -> UBig {
        if grammar.short_length(unit) <= SHORT_UNIT {
            return self.extent_by_phases(grammar, context, unit);
        }
        // Each entry is a production whose answer is the final depth less the depth where it began.
        let mut open = Vec::new();
        let mut depth = UBig::ZERO;
        if let Some(extent) = self.whole_or_known(grammar, context, unit) {
            return extent;
        }
        // From here on, the first letter that disagrees lies in `context`.
        loop {
            open.push(((context, grammar.word(unit)), depth.clone()));
            let Some((upper, lower)) = grammar.halves(context) else { break };
            let Some(extent) = self.whole_or_known(grammar, upper, unit) else {
                context = upper;
                continue;
            };
            depth += &extent;
            if extent < grammar.measured(upper).length {
                break;
            }
            (context, unit) = (lower, grammar.rotate_unit(unit, &extent));
            if let Some(extent) = self.extents.get(&(context, grammar.word(unit))) {
                depth += extent;
                break;
            }
        }
        self.extents.extend(open.into_iter().map(|(key, start)| (key, &depth - start)));
        depth
    }

    /// The same for a short unit. That has few rotations, so each production can be answered from
    /// the answers for its halves.
    fn extent_by_phases(&mut self, grammar: &mut Grammar, context: Context, unit: Context) -> UBig {
        let key = (context, grammar.word(unit));
        let mut open = vec![(key, unit)];
        while let Some(&(key, unit)) = open.last() {
            if self.extents.contains_key(&key) {
                open.pop();
                continue;
            }
            match self.by_halves(grammar, key, unit) {
                Ok(extent) => {
                    grammar.tick();
                    self.extents.insert(key, extent);
                }
                Err(half) => open.push(half),
            }
        }
        self.extents[&key].clone()
    }

    /// The extent from those of the context's halves. The error is a half whose extent is needed and
    /// not yet known, with the unit as it is read there.
    fn by_halves(
        &self,
        grammar: &mut Grammar,
        (context, word): Question,
        unit: Context,
    ) -> Result<UBig, (Question, Context)> {
        let Some((upper, lower)) = grammar.halves(context) else {
            return Ok(grammar.length(context) * u8::from(grammar.follows(context, unit)));
        };
        let above = self.extents.get(&(upper, word)).ok_or(((upper, word), unit))?;
        if *above < grammar.measure(upper).length {
            return Ok(above.clone());
        }
        let unit = grammar.rotate_unit(unit, above);
        let key = (lower, grammar.word(unit));
        Ok(above + self.extents.get(&key).ok_or((key, unit))?)
    }

    /// The extent, if it is remembered or is the whole context.
    fn whole_or_known(
        &mut self,
        grammar: &mut Grammar,
        context: Context,
        unit: Context,
    ) -> Option<UBig> {
        let key = (context, grammar.word(unit));
        let length = grammar.length(context);
        if let Some(extent) = self.extents.get(&key) {
            return Some(extent.clone());
        }
        let from_halves = self.by_halves(grammar, key, unit).ok();
        let extent = from_halves.or_else(|| grammar.follows(context, unit).then_some(length))?;
        self.extents.insert(key, extent.clone());
        Some(extent)
    }

    /// How many letters of the period a term starts with, in whatever direction its own spines run.
    pub fn extent_in_term(
        &mut self,
        grammar: &mut Grammar,
        mut term: Term,
        mut unit: Context,
    ) -> UBig {
        let mut depth = UBig::ZERO;
        loop {
            if let Some((context, below)) = grammar.plugged(term) {
                let extent = self.extent(grammar, context, unit);
                unit = grammar.rotate_unit(unit, &extent);
                depth += &extent;
                if extent == grammar.measure(context).length {
                    term = below;
                    continue;
                }
                let rest = grammar.subterm_on_spine(context, &(&extent + 1u8), below);
                let letter = grammar.letter_at(context, &extent);
                term = grammar.node_of(letter, rest);
            }
            let letter = grammar.letter_at(unit, &UBig::ZERO);
            if grammar.head(letter) != grammar.head(term) {
                return depth;
            }
            let direction = grammar.direction(letter);
            let own = grammar.letter_of(term, direction);
            if !grammar.equal(own, letter) {
                return depth;
            }
            term = grammar.arguments(term)[direction];
            unit = grammar.rotate_unit(unit, &UBig::ONE);
            depth += 1u8;
        }
    }
}
