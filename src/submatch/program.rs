//! A pattern of ordinary depth as a list of tests, one for each edge of its DAG.

use dashu_int::UBig;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::stg::{Grammar, Marks, Symbol, Term};

#[derive(Clone, Copy)]
pub enum Check {
    Symbol(Symbol),
    /// The first occurrence of a variable.
    Bind,
    /// The subterm equals that of an earlier test, which met the same part of the pattern.
    Same(usize),
}

/// A check on one argument of an earlier test's subterm. The first test is of the root.
#[derive(Clone, Copy)]
pub struct Test {
    pub parent: usize,
    pub argument: usize,
    pub check: Check,
}

pub struct Program {
    /// The tests, in preorder.
    pub tests: Vec<Test>,
    /// For each variable, the number of the test that binds it.
    pub binders: Vec<usize>,
    pub height: usize,
}

/// How a pattern fits a term that may hold the gap.
pub(super) enum Fit {
    Match(Vec<Term>),
    Clash,
    /// Whether it matches depends on what is put for the gap.
    CutShort,
    /// One occurrence of a repeated variable holds the gap. So the pattern can match only if the
    /// whole term gets this size.
    Pinned(UBig),
}

/// A pattern of up to this many nodes is tested as a tree. That repeats tests of symbols, but these
/// are quicker than tests of equality.
const SMALL_TREE: u32 = 256;

impl Program {
    pub(super) fn compile(grammar: &mut Grammar, pattern: Term, variables: &[Symbol]) -> Self {
        let measure = grammar.measure(pattern);
        let (height, share) = (measure.height as usize, measure.size > UBig::from(SMALL_TREE));
        let (mut tests, mut seen) = (Vec::new(), FxHashMap::default());
        let mut stack = vec![(pattern, 0, 0)];
        while let Some((term, parent, argument)) = stack.pop() {
            let node = grammar.expose(term);
            let (symbol, arguments) = (grammar.head(node), grammar.arguments(node));
            let shared = symbol.is_variable() || share && !arguments.is_empty();
            let first = if shared { *seen.entry(node).or_insert(tests.len()) } else { tests.len() };
            let check = if first != tests.len() {
                Check::Same(first)
            } else if symbol.is_variable() {
                Check::Bind
            } else {
                stack.extend(
                    arguments.iter().enumerate().rev().map(|(index, &term)| (term, first, index)),
                );
                Check::Symbol(symbol)
            };
            tests.push(Test { parent, argument, check });
        }
        let binders = variables.iter().map(|&variable| seen[&grammar.constant(variable)]).collect();
        Self { tests, binders, height }
    }

    pub(super) fn run(&self, grammar: &mut Grammar, target: Term) -> Fit {
        grammar.tick();
        let mut subterms = SmallVec::<[Term; 32]>::new();
        let mut pinned = None;
        for test in &self.tests {
            let mut term = subterms
                .get(test.parent)
                .map_or(target, |&node| grammar.arguments(node)[test.argument]);
            match test.check {
                Check::Bind => {}
                Check::Symbol(symbol) => {
                    term = grammar.expose(term);
                    if grammar.head(term) != symbol {
                        return if grammar.head(term) == Symbol::GAP {
                            Fit::CutShort
                        } else {
                            Fit::Clash
                        };
                    }
                }
                Check::Same(first) => {
                    let (mut open, mut closed) = (subterms[first], term);
                    if grammar.marks(closed).meets(Marks::GAP) {
                        (open, closed) = (closed, open);
                    }
                    if !grammar.marks(open).meets(Marks::GAP) {
                        if !grammar.equal(open, closed) {
                            return Fit::Clash;
                        }
                    } else if grammar.size(open) <= grammar.size(closed) {
                        pinned =
                            Some(grammar.size(target) + grammar.size(closed) - grammar.size(open));
                    } else {
                        return Fit::Clash;
                    }
                }
            }
            subterms.push(term);
        }
        pinned.map_or_else(
            || Fit::Match(self.binders.iter().map(|&test| subterms[test]).collect()),
            Fit::Pinned,
        )
    }
}
