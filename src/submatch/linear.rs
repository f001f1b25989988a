//! Submatching for fully compressed linear patterns (Theorem 3.7), and for those with few variable
//! occurrences (Remark 4.5): their paths are followed as if they were linear, and each run of
//! occurrences is then checked once.

use std::collections::BTreeSet;
use std::rc::Rc;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::path::Path;
use super::pattern::Numbered;
use super::root::Template;
use super::search::{Pinned, Search, SpineMatches};
use super::starts::Progression;
use super::table::{Extension, Overlap, few_starts};
use crate::stg::{Context, Grammar, Marks, Symbol, Term};

/// What is known of one path's starts on one context's spine.
#[derive(Default)]
struct PathEntry {
    /// The starts that match whatever the hole holds.
    whole: SpineMatches,
    overlaps: Rc<[Overlap]>,
    pinned: Vec<Pinned>,
}

pub(super) struct LinearSearch {
    template: Template,
    paths: Vec<Path>,
    /// The prefix table of each path.
    tables: Vec<FxHashMap<Context, PathEntry>>,
    /// The ground side terms, each with the symbols and argument places that it stands under.
    sides: Vec<(Term, Vec<(Symbol, usize)>)>,
}

/// `context(below)`, whose spine is being searched.
#[derive(Clone, Copy)]
struct Target {
    context: Context,
    below: Term,
}

impl LinearSearch {
    pub fn new(grammar: &mut Grammar, template: Template) -> Self {
        let paths = Path::all(grammar, &template);
        let sides: BTreeSet<_> = (paths.iter().flat_map(|path| path.ground_sides(grammar)))
            .map(|(symbol, place, side)| (side, symbol, place))
            .collect();
        let sides = Vec::from_iter(sides);
        let sides = sides.chunk_by(|a, b| a.0 == b.0);
        let sides = sides
            .map(|group| (group[0].0, group.iter().map(|side| (side.1, side.2)).collect()))
            .collect();
        let tables = paths.iter().map(|_| FxHashMap::default()).collect();
        Self { template, paths, tables, sides }
    }

    /// The matches that start on the spine of `context(below)`.
    ///
    /// The spine is first cut wherever it may enter a ground side term of the pattern, which the
    /// paper calls a non-compatible overlap. Within one piece, every match follows a path of the
    /// pattern.
    pub fn starts(
        &mut self,
        grammar: &mut Grammar,
        search: &mut Search,
        pattern: Numbered,
        context: Context,
        below: Term,
    ) -> SpineMatches {
        let (mut found, mut top) = (SpineMatches::default(), UBig::ZERO);
        for cut in self.cuts(grammar, Target { context, below }) {
            search.trace.cuts += 1;
            let letter = &cut - 1u8;
            let piece = Target {
                context: grammar.stretch(context, &top, &(&letter - &top)),
                below: grammar.subterm_on_spine(context, &letter, below),
            };
            let inside = self.in_piece(grammar, search, pattern, piece);
            found = search.union(found, inside, &top);
            self.test(grammar, search, pattern, &mut found, Target { context, below }, letter);
            top = cut;
        }
        let context = grammar.suffix(context, &top);
        let inside = self.in_piece(grammar, search, pattern, Target { context, below });
        search.union(found, inside, &top)
    }

    /// The depths at which the subterm is a ground side term of the pattern, under the right
    /// symbol.
    fn cuts(&self, grammar: &mut Grammar, Target { context, below }: Target) -> BTreeSet<UBig> {
        let cuts = self.sides.iter().filter_map(|(side, places)| {
            grammar.tick();
            let size = grammar.size(*side);
            let depth =
                grammar.depth_of_size(context, below, &size).filter(|depth| !depth.is_zero())?;
            let letter = grammar.letter_at(context, &(&depth - 1u8));
            if !places.contains(&(grammar.head(letter), grammar.direction(letter))) {
                return None;
            }
            let subterm = grammar.subterm_on_spine(context, &depth, below);
            grammar.equal(subterm, *side).then_some(depth)
        });
        cuts.collect()
    }

    /// The matches that start on a piece of the spine between two cuts.
    fn in_piece(
        &mut self,
        grammar: &mut Grammar,
        search: &mut Search,
        pattern: Numbered,
        target: Target,
    ) -> SpineMatches {
        let mut found = SpineMatches::default();
        if target.context == Context::HOLE {
            return found;
        }
        let (length, size) = (grammar.length(target.context), grammar.size(target.below));
        let mut to_test = BTreeSet::new();
        for path in 0..self.paths.len() {
            self.fill_table(grammar, search, pattern, path, target.context);
            let entry = &self.tables[path][&target.context];
            found = search.union(found, entry.whole, &UBig::ZERO);
            to_test.extend(
                entry
                    .pinned
                    .iter()
                    .filter(|pinned| pinned.room >= size)
                    .map(|pinned| &length - &pinned.back),
            );
            for overlap in entry.overlaps.clone().iter() {
                // A start that is still within the letters shared with an earlier path is found
                // through that path.
                let shared = (&self.paths[path].shared).min(&length);
                let Some(run) = overlap.run(grammar, &length).split(&(&length - shared)).0 else {
                    continue;
                };
                if let Some(starts) = few_starts(&run) {
                    to_test.extend(starts);
                    continue;
                }
                let (whole, starts) = self.continue_period(grammar, search, target, overlap, &run);
                to_test.extend(starts.into_iter().filter(|start| {
                    run.contains(start)
                        && !whole.as_ref().is_some_and(|(_, whole)| whole.contains(start))
                }));
                match whole {
                    Some((path, run)) if self.paths[path].repeated => {
                        to_test.insert(run.last());
                    }
                    Some((path, run)) => {
                        self.admit(grammar, search, pattern, &mut found, target, (path, run))
                    }
                    None => {}
                }
            }
        }
        for start in to_test {
            self.test(grammar, search, pattern, &mut found, target, start);
        }
        found
    }

    /// Follows an overlap's period into the term below the spine. Returns the starts of `run` at
    /// which a path occurs whole, with that path's number. Also returns the only other depths at
    /// which a match can start, which must be tested.
    fn continue_period(
        &mut self,
        grammar: &mut Grammar,
        search: &mut Search,
        target: Target,
        overlap: &Overlap,
        run: &Progression,
    ) -> (Option<(usize, Progression)>, Vec<UBig>) {
        search.trace.continued += 1;
        let unit = grammar.rotate_unit(overlap.unit, &overlap.back);
        let end = grammar.length(target.context)
            + search.periods.extent_in_term(grammar, target.below, unit);
        let size = grammar.size_from(target.context, &run.first) + grammar.size(target.below);
        let (mut whole, mut starts) = (None, Vec::new());
        for (number, path) in self.paths.iter_mut().enumerate() {
            let reach = path.reach(grammar, &mut search.periods, overlap.unit);
            if reach > end {
                continue;
            }
            if reach == path.length {
                whole = run.split(&(&end - reach + 1u8)).0.map(|run| (number, run));
                continue;
            }
            starts.push(&end - &reach);
            let letter = grammar.letter_at(path.context, &reach);
            starts.extend(start_into_side(grammar, overlap.unit, run, &size, letter, &reach));
        }
        (whole, starts)
    }

    /// Fills the table of one path for a context and all its parts.
    fn fill_table(
        &mut self,
        grammar: &mut Grammar,
        search: &mut Search,
        pattern: Numbered,
        number: usize,
        root: Context,
    ) {
        let table = &self.tables[number];
        for id in grammar.postorder(&[root.0], |grammar, id| {
            !grammar.is_context(id) || table.contains_key(&Context(id))
        }) {
            let (context, table, path) =
                (Context(id), &self.tables[number], &mut self.paths[number]);
            let (mut entry, mut below, mut seam) =
                (PathEntry::default(), SpineMatches::default(), UBig::ZERO);
            let extension = match grammar.halves(context) {
                None => Extension::of_letter(grammar, path, context),
                Some((upper, lower)) => {
                    let (a, b) = (&table[&upper], &table[&lower]);
                    entry.pinned = Pinned::inherited(grammar, &a.pinned, (lower, &b.pinned));
                    (entry.whole, below, seam) = (a.whole, b.whole, grammar.length(upper));
                    Extension::of_halves(grammar, search, path, context, &a.overlaps, &b.overlaps)
                }
            };
            for run in extension.whole {
                let path = &self.paths[number];
                if path.repeated {
                    // Only the last start of the run can match. At any other, the variable's value
                    // would hold its own other occurrence.
                    let start = run.last();
                    let size = grammar.size_from(context, &start)
                        - grammar.size_from(context, &(&start + &path.length));
                    entry.pinned.extend(Pinned::new(
                        grammar,
                        pattern.0,
                        context,
                        &start,
                        size << 1,
                    ));
                } else {
                    let target = Target { context, below: grammar.constant(Symbol::GAP) };
                    self.admit(grammar, search, pattern, &mut entry.whole, target, (number, run));
                }
            }
            entry.whole = search.union(entry.whole, below, &seam);
            entry.overlaps = extension.overlaps;
            trace(grammar, search, context, &entry.overlaps);
            self.tables[number].insert(context, entry);
        }
    }

    /// Adds a run of whole occurrences of a path. Along the run, each variable but the path's own
    /// has one value.
    fn admit(
        &self,
        grammar: &mut Grammar,
        search: &mut Search,
        pattern: Numbered,
        found: &mut SpineMatches,
        target: Target,
        (path, run): (usize, Progression),
    ) {
        let mut bindings = Some(Vec::new());
        if pattern.1.guarded.is_some() || self.paths.iter().any(|path| path.repeated) {
            let first = grammar.subterm_on_spine(target.context, &run.first, target.below);
            bindings = self.template.bindings(grammar, first);
        }
        if let Some(bindings) = bindings {
            search.admit(grammar, found, pattern, run, &bindings, Some(self.paths[path].slot));
        }
    }

    /// Matches the pattern at one start, and adds that if it succeeds.
    fn test(
        &self,
        grammar: &mut Grammar,
        search: &mut Search,
        pattern: Numbered,
        found: &mut SpineMatches,
        target: Target,
        start: UBig,
    ) {
        if grammar.size_from(target.context, &start) + grammar.size(target.below)
            < grammar.size(self.template.term)
        {
            return;
        }
        search.trace.tested += 1;
        let subterm = grammar.subterm_on_spine(target.context, &start, target.below);
        if let Some(bindings) = self.template.bindings(grammar, subterm) {
            search.admit(grammar, found, pattern, Progression::single(start), &bindings, None);
        }
    }
}

/// The period leaves a path at `letter`, after `reach` letters. It may go on into a ground side
/// term there, but only from the one start of `run` at which the subterm has that term's size. This
/// is that start. `size` is the size of the subterm at the run's first start.
fn start_into_side(
    grammar: &mut Grammar,
    unit: Context,
    run: &Progression,
    size: &UBig,
    letter: Context,
    reach: &UBig,
) -> Option<UBig> {
    let (units, phase) = (reach / &run.step, reach % &run.step);
    let turn = grammar.letter_at(unit, &phase);
    let side = *grammar.arguments(letter).get(grammar.direction(turn))?;
    if grammar.marks(side).meets(Marks::SLOT | Marks::HOLE) {
        return None;
    }
    let unit_size = grammar.size(unit);
    let matched =
        (units + 1u8) * &unit_size - grammar.size_from(unit, &(phase + 1u8)) + grammar.size(side);
    (matched <= *size).then(|| &run.first + (size - matched) / unit_size * &run.step)
}

/// Adds one entry of a table to the figures that `explain` shows.
fn trace(grammar: &mut Grammar, search: &mut Search, context: Context, overlaps: &[Overlap]) {
    let trace = &mut search.trace;
    trace.entries += 1;
    trace.widest = trace.widest.max(overlaps.len());
    let least = trace.longest.as_ref().map_or(UBig::ONE, |run| run.count.clone());
    if let Some(longest) =
        overlaps.iter().filter(|overlap| overlap.count > least).max_by_key(|overlap| &overlap.count)
    {
        let length = grammar.length(context);
        trace.longest = Some(longest.run(grammar, &length));
    }
}
