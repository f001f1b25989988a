//! Patterns, and the class that decides how each is searched for.

use std::cell::OnceCell;

use super::program::{Fit, Program};
use super::root::Template;
use crate::stg::{Grammar, Marks, Symbol, Term};

/// Which algorithm searches for a pattern. A pattern has the first class that fits it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Class {
    Ground,
    /// It has an ordinary depth, and may be linear or not.
    Dag,
    Linear,
    /// It has no more occurrences of variables than productions.
    FewVariables,
    General,
}

impl Class {
    pub fn name(self) -> &'static str {
        match self {
            Self::Ground => "ground",
            Self::Dag => "dag",
            Self::Linear => "linear",
            Self::FewVariables => "few-variables",
            Self::General => "general",
        }
    }

    /// The class that a term has if it is too deep for [`Class::Dag`]. Its variables are the leaves
    /// that bear `marks`.
    pub(super) fn of_deep(grammar: &mut Grammar, term: Term, marks: Marks) -> Self {
        let counts = grammar.occurrences(term, marks);
        let total = counts.values().fold(0u64, |total, &count| total.saturating_add(count));
        if total == 0 {
            Self::Ground
        } else if total == counts.len() as u64 {
            Self::Linear
        } else if total <= grammar.reachable(&[term.0]).len() as u64 {
            Self::FewVariables
        } else {
            Self::General
        }
    }

    pub fn of(grammar: &mut Grammar, term: Term) -> Self {
        if grammar.marks(term).meets(Marks::VARIABLE) && is_shallow(grammar, term) {
            Self::Dag
        } else {
            Self::of_deep(grammar, term, Marks::VARIABLE)
        }
    }
}

/// A pattern has an ordinary depth if that is at most this, or at most [`PLAIN_DEPTH`] and it uses
/// no context.
const ORDINARY_DEPTH: u32 = 64;
const PLAIN_DEPTH: u32 = 1024;

fn is_shallow(grammar: &mut Grammar, term: Term) -> bool {
    let plain = !grammar.marks(term).meets(Marks::COMPRESSED);
    grammar.measure(term).height <= if plain { PLAIN_DEPTH } else { ORDINARY_DEPTH }
}

/// A term with variables, ready to be matched. Bindings come in the order of `variables`.
pub struct Pattern {
    pub term: Term,
    pub variables: Vec<Symbol>,
    /// The variables that a guard reads, if matches must pass one.
    pub guarded: Option<Vec<Symbol>>,
    /// The variables that the guard binds. Their values follow those of the pattern's own.
    pub bound: Vec<Symbol>,
    /// Its tests. Only a pattern of ordinary depth has them.
    pub program: Option<Program>,
    template: OnceCell<Template>,
}

/// A pattern and its number in the index.
pub type Numbered<'a> = (usize, &'a Pattern);

impl Pattern {
    pub fn new(grammar: &mut Grammar, term: Term) -> Self {
        let mut pattern = Self::deep(grammar, term);
        if is_shallow(grammar, term) {
            pattern.program = Some(Program::compile(grammar, term, &pattern.variables));
        }
        pattern
    }

    /// A pattern for the fully compressed algorithms, whatever its depth. It is not a variable.
    pub fn deep(grammar: &mut Grammar, term: Term) -> Self {
        let variables = grammar.leaves(term, Marks::VARIABLE);
        Self {
            term,
            variables,
            guarded: None,
            bound: Vec::new(),
            program: None,
            template: OnceCell::new(),
        }
    }

    /// A pattern that matches this value alone: variables in it are constants.
    pub fn literal(term: Term) -> Self {
        Self {
            term,
            variables: Vec::new(),
            guarded: None,
            bound: Vec::new(),
            program: None,
            template: OnceCell::new(),
        }
    }

    pub(super) fn template(&self, grammar: &mut Grammar) -> &Template {
        self.template.get_or_init(|| Template::new(grammar, self.term, &self.variables))
    }

    pub(super) fn guard_reads(&self, variable: usize) -> bool {
        self.guarded.as_ref().is_some_and(|read| read.contains(&self.variables[variable]))
    }

    /// Each variable with its binding.
    pub fn substitution(&self, bindings: &[Term]) -> Vec<(Symbol, Term)> {
        self.all_variables().zip(bindings.iter().copied()).collect()
    }

    fn all_variables(&self) -> impl Iterator<Item = Symbol> {
        self.variables.iter().chain(&self.bound).copied()
    }

    /// The bindings as a function.
    pub fn lookup(&self, bindings: &[Term]) -> impl Fn(Symbol) -> Option<Term> {
        |symbol| {
            self.all_variables()
                .zip(bindings.iter())
                .find(|binding| binding.0 == symbol)
                .map(|binding| *binding.1)
        }
    }

    /// The bindings with which the pattern matches at the root of `target`. No guard is asked.
    pub fn bindings(&self, grammar: &mut Grammar, target: Term) -> Option<Vec<Term>> {
        match &self.program {
            Some(program) => match program.run(grammar, target) {
                Fit::Match(bindings) => Some(bindings),
                _ => None,
            },
            None => self.template(grammar).bindings(grammar, target),
        }
    }
}
