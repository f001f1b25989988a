//! Submatching for patterns of ordinary depth, linear or not (Theorem 4.3), many at a time.
//!
//! A match looks a bounded number of letters down, so in `C1 C2` only the starts that the end of
//! `C1` cut short are new. They are tried again on a window of letters around the seam.

use std::rc::Rc;

use super::net::Net;
use super::pattern::Pattern;
use super::program::Fit;
use super::search::{Pinned, Search, SpineMatches};
use super::starts::Progression;
use crate::stg::{Context, Grammar, SideTable, Symbol, Term};

/// A start that the hole cuts short.
#[derive(Clone, Copy)]
struct CutShort {
    /// The number of letters from it down to the hole.
    back: usize,
    /// The greatest height of a pattern that may yet match there.
    height: usize,
}

/// What is known of the starts on one context's spine.
#[derive(Clone, Default)]
struct DagEntry {
    /// The starts that match whatever the hole holds.
    whole: SpineMatches,
    /// The starts that the hole cuts short, the topmost first. Most entries have none.
    cut_short: Option<Rc<[CutShort]>>,
    pinned: Vec<Pinned>,
}

pub(super) struct DagSearch {
    pub net: Net,
    table: SideTable<DagEntry>,
}

impl DagSearch {
    pub fn new(grammar: &mut Grammar, patterns: &[Pattern]) -> Self {
        Self { net: Net::new(grammar, patterns), table: SideTable::new(DagEntry::default()) }
    }

    /// The matches that start on the spine of `context(below)`.
    pub fn starts(
        &mut self,
        grammar: &mut Grammar,
        search: &mut Search,
        patterns: &[Pattern],
        context: Context,
        below: Term,
    ) -> SpineMatches {
        for id in grammar
            .postorder(&[context.0], |grammar, id| self.table.has(id) || !grammar.is_context(id))
        {
            let entry = self.entry(grammar, search, patterns, Context(id));
            search.trace.entries += 1;
            self.table.insert(id, entry);
        }
        let entry = self.table.get(context.0);
        let (length, size) = (grammar.length(context), grammar.size(below));
        let mut tests = Vec::new();
        for pinned in entry.pinned.iter().filter(|pinned| pinned.room == size) {
            let depth = &length - &pinned.back;
            tests.push((pinned.pattern, grammar.subterm_on_spine(context, &depth, below), depth));
        }
        let cut_short = entry.cut_short.as_deref().unwrap_or_default();
        self.retry(grammar, patterns, (context, cut_short), below, |_, number, back, window| {
            tests.push((number, window, &length - back));
        });
        let mut found = entry.whole;
        for (number, term, depth) in tests {
            search.trace.tested += 1;
            if let Some(bindings) = patterns[number].bindings(grammar, term) {
                let pattern = (number, &patterns[number]);
                search.admit(
                    grammar,
                    &mut found,
                    pattern,
                    Progression::single(depth),
                    &bindings,
                    None,
                );
            }
        }
        found
    }

    /// Tries again the starts that the end of `context` has cut short, with `rest` in its hole.
    /// `fits` is given each pattern whose symbols fit only now, with the start and the term at it.
    /// Returns the starts that are still cut short.
    fn retry(
        &self,
        grammar: &mut Grammar,
        patterns: &[Pattern],
        (context, starts): (Context, &[CutShort]),
        rest: Term,
        mut fits: impl FnMut(&mut Grammar, usize, usize, Term),
    ) -> Vec<CutShort> {
        let letters =
            grammar.end_letters(context, starts.first().map_or(0, |start| start.back), true);
        let (after, mut before, mut survivors) =
            (windows(grammar, &letters, rest), None, Vec::new());
        for &CutShort { back, .. } in starts {
            let candidates = self.net.candidates(grammar, after[back]);
            survivors.extend(candidates.cut_short.map(|height| CutShort { back, height }));
            for number in candidates.patterns {
                let before = before.get_or_insert_with(|| {
                    let gap = grammar.constant(Symbol::GAP);
                    windows(grammar, &letters, gap)
                });
                if let Fit::CutShort = fit(grammar, &patterns[number], before[back]) {
                    fits(grammar, number, back, after[back]);
                }
            }
        }
        survivors
    }

    /// The entry of a context, from those of its halves. A single letter counts as itself above the
    /// empty context.
    fn entry(
        &self,
        grammar: &mut Grammar,
        search: &mut Search,
        patterns: &[Pattern],
        context: Context,
    ) -> DagEntry {
        let (upper, lower) = grammar.halves(context).unwrap_or((context, Context::HOLE));
        let (above, below) = (
            self.table.get(if upper == context { lower } else { upper }.0),
            self.table.get(lower.0),
        );
        let (mut whole, mut cut_short) = (above.whole, below.cut_short.clone());
        let mut pinned = Pinned::inherited(grammar, &above.pinned, (lower, &below.pinned));
        let seam = grammar.length(upper);
        let mut admit = |grammar: &mut Grammar, number: usize, back: usize, window| {
            let (pattern, depth) = (&patterns[number], &seam - back);
            match fit(grammar, pattern, window) {
                Fit::Clash | Fit::CutShort => {}
                Fit::Pinned(size) => {
                    pinned.extend(Pinned::new(grammar, number, context, &depth, size))
                }
                Fit::Match(bindings) => search.admit(
                    grammar,
                    &mut whole,
                    (number, pattern),
                    Progression::single(depth),
                    &bindings,
                    None,
                ),
            }
        };
        let mut survivors = Vec::new();
        if let Some(starts) = above.cut_short.as_deref() {
            let reach = starts.iter().map(|start| start.height + 1 - start.back).max().unwrap_or(0);
            let letters = grammar.end_letters(lower, reach, false);
            let gap = grammar.constant(Symbol::GAP);
            let rest = letters.iter().rfold(gap, |rest, &letter| grammar.node_of(letter, rest));
            survivors = self.retry(grammar, patterns, (upper, starts), rest, admit);
            survivors.iter_mut().for_each(|start| start.back += letters.len());
        } else if upper == context && self.net.may_start(grammar.head(context)) {
            let gap = grammar.constant(Symbol::GAP);
            let window = grammar.node_of(context, gap);
            let candidates = self.net.candidates(grammar, window);
            candidates.patterns.into_iter().for_each(|number| admit(grammar, number, 1, window));
            survivors.extend(candidates.cut_short.map(|height| CutShort { back: 1, height }));
        }
        if !survivors.is_empty() {
            survivors.extend(cut_short.as_deref().unwrap_or_default());
            search.trace.widest = search.trace.widest.max(survivors.len());
            cut_short = Some(survivors.into());
        }
        DagEntry { whole: search.union(whole, below.whole, &seam), cut_short, pinned }
    }
}

fn fit(grammar: &mut Grammar, pattern: &Pattern, window: Term) -> Fit {
    pattern.program.as_ref().expect("a DAG pattern has a program").run(grammar, window)
}

/// The term `rest`, then that with the first letter around it, then that with the second, and so
/// on.
fn windows(grammar: &mut Grammar, letters: &[Context], rest: Term) -> Vec<Term> {
    let mut windows = vec![rest];
    for &letter in letters {
        windows.push(grammar.node_of(letter, windows[windows.len() - 1]));
    }
    windows
}
