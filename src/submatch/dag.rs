//! Submatching for patterns of ordinary depth, linear or not (Theorem 4.3), many at a time.
//!
//! A match looks a bounded number of letters down, so in `C1 C2` only the starts that the end of
//! `C1` cut short are new. They are tried again on a window of letters around the seam.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::pattern::Pattern;
use super::program::Fit;
use super::search::{Found, Pinned, Search};
use super::starts::Run;
use crate::stg::{Context, Grammar, SideTable, Symbol, Term};

/// A start that the hole cuts short: its letters down to the hole, and the pattern.
type CutShort = (usize, usize);

#[derive(Clone, Default)]
struct Entry {
    /// Matches whatever the hole holds.
    whole: Found,
    /// Topmost first. Most entries have none.
    cut_short: Option<Rc<[CutShort]>>,
    pinned: Vec<Pinned>,
}

pub(super) struct Dag {
    by_root: FxHashMap<Symbol, Vec<usize>>,
    /// Patterns that are a variable, and match everywhere.
    anywhere: Vec<usize>,
    table: SideTable<Entry>,
}

impl Dag {
    pub fn new(grammar: &mut Grammar, patterns: &[Pattern]) -> Self {
        let mut dag = Self {
            by_root: FxHashMap::default(),
            anywhere: Vec::new(),
            table: SideTable::new(Entry::default()),
        };
        for (number, pattern) in
            patterns.iter().enumerate().filter(|(_, pattern)| pattern.program.is_some())
        {
            let root = grammar.expose(pattern.term);
            match grammar.head(root) {
                symbol if symbol.is_variable() => dag.anywhere.push(number),
                symbol => dag.by_root.entry(symbol).or_default().push(number),
            }
        }
        dag
    }

    pub fn is_empty(&self) -> bool {
        self.by_root.is_empty() && self.anywhere.is_empty()
    }

    /// The patterns that may match a term with this root symbol.
    pub fn candidates(&self, symbol: Symbol) -> impl Iterator<Item = usize> {
        self.by_root.get(&symbol).into_iter().flatten().chain(&self.anywhere).copied()
    }

    pub fn starts(
        &mut self,
        grammar: &mut Grammar,
        search: &mut Search,
        patterns: &[Pattern],
        context: Context,
        below: Term,
    ) -> Found {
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
        let windows = windows(grammar, context, cut_short, below);
        tests.extend(
            cut_short.iter().map(|&(back, number)| (number, windows[back], &length - back)),
        );
        let mut found = entry.whole;
        for (number, term, depth) in tests {
            search.trace.tested += 1;
            if let Some(bindings) = patterns[number].bindings(grammar, term) {
                search.admit(
                    grammar,
                    &mut found,
                    (number, &patterns[number]),
                    Run::single(depth),
                    &bindings,
                    None,
                );
            }
        }
        found
    }

    fn entry(
        &self,
        grammar: &mut Grammar,
        search: &mut Search,
        patterns: &[Pattern],
        context: Context,
    ) -> Entry {
        let (upper, lower) = grammar.halves(context).unwrap_or((context, Context::HOLE));
        let fresh;
        let above = if upper == context {
            let starts = self.candidates(grammar.head(context)).map(|number| (1, number));
            fresh = Entry { cut_short: Some(starts.collect()), ..Entry::default() };
            &fresh
        } else {
            self.table.get(upper.0)
        };
        let below = self.table.get(lower.0);
        let (mut whole, mut cut_short) = (above.whole, below.cut_short.clone());
        let mut pinned = Pinned::inherited(grammar, &above.pinned, (lower, &below.pinned));
        let seam = grammar.length(upper);
        if let Some(starts) = above.cut_short.as_deref() {
            let program = |number: usize| {
                patterns[number].program.as_ref().expect("a DAG pattern has a program")
            };
            let reach = starts
                .iter()
                .map(|&(back, number)| program(number).height + 1 - back)
                .max()
                .unwrap_or(0);
            let letters = grammar.end_letters(lower, reach, false);
            let gap = grammar.constant(Symbol::GAP);
            let rest = letters.iter().rfold(gap, |rest, &letter| grammar.node_of(letter, rest));
            let windows = windows(grammar, upper, starts, rest);
            let mut survivors = Vec::new();
            for &(back, number) in starts {
                match program(number).run(grammar, windows[back]) {
                    Fit::Clash => {}
                    Fit::CutShort => survivors.push((back + letters.len(), number)),
                    Fit::Pinned(size) => {
                        pinned.extend(Pinned::new(grammar, number, context, &(&seam - back), size))
                    }
                    Fit::Match(bindings) => {
                        search.admit(
                            grammar,
                            &mut whole,
                            (number, &patterns[number]),
                            Run::single(&seam - back),
                            &bindings,
                            None,
                        );
                    }
                }
            }
            if !survivors.is_empty() {
                survivors.extend(cut_short.as_deref().unwrap_or_default());
                search.trace.widest = search.trace.widest.max(survivors.len());
                cut_short = Some(survivors.into());
            }
        }
        Entry { whole: search.union(whole, below.whole, &seam), cut_short, pinned }
    }
}

/// The last 0, 1, 2, … letters of `context` around `rest`, as far up as `starts` go.
fn windows(grammar: &mut Grammar, context: Context, starts: &[CutShort], rest: Term) -> Vec<Term> {
    let mut windows = vec![rest];
    for letter in grammar.end_letters(context, starts.first().map_or(0, |start| start.0), true) {
        windows.push(grammar.node_of(letter, windows[windows.len() - 1]));
    }
    windows
}
