//! Unification (Gascón, Godoy and Schmidt-Schauß): bind the variable at the first difference, and
//! repeat, at most once for each variable.
//!
//! `f(x, g(x))` and `f(h^N(y), z)` first differ at `x`, which becomes `h^N(y)` in both. Then they
//! first differ at `z`, which becomes `g(h^N(y))`.

use rustc_hash::FxHashMap;

use crate::stg::clash::first_clash;
use crate::stg::{Grammar, Marks, Symbol, Term};

pub type Substitution = Vec<(Symbol, Term)>;

/// Two subterms that cannot be made equal, after the bindings that were found before them.
pub enum Obstacle {
    /// They have different function symbols.
    Clash([Term; 2]),
    /// The first is a variable that occurs in the second.
    Occurs([Term; 2]),
}

/// The instance of a term under a substitution.
pub fn apply(grammar: &mut Grammar, term: Term, substitution: &[(Symbol, Term)]) -> Term {
    let value = |variable| {
        substitution.iter().find(|binding| binding.0 == variable).map(|binding| binding.1)
    };
    Term(grammar.substitute(term.0, Marks::VARIABLE, value))
}

/// The most general unifier, which is idempotent.
pub fn unify(grammar: &mut Grammar, mut pair: [Term; 2]) -> Result<Substitution, Obstacle> {
    let mut bindings = Vec::new();
    while let Some([a, b]) = first_clash(grammar, pair) {
        let [variable, value] = if grammar.head(a).is_variable() { [a, b] } else { [b, a] };
        let name = grammar.head(variable);
        if !name.is_variable() {
            return Err(Obstacle::Clash([a, b]));
        } else if grammar.leaves(value, Marks::VARIABLE).contains(&name) {
            return Err(Obstacle::Occurs([variable, value]));
        }
        pair = pair.map(|term| apply(grammar, term, &[(name, value)]));
        bindings.push((name, value));
    }
    let mut later = FxHashMap::default();
    for (name, value) in bindings.iter_mut().rev() {
        *value =
            Term(grammar.substitute(value.0, Marks::VARIABLE, |leaf| later.get(&leaf).copied()));
        later.insert(*name, *value);
    }
    Ok(bindings)
}

/// A quick test of the top `depth` levels. If it fails, the terms have no common instance, however
/// their variables are renamed.
pub fn may_unify(grammar: &Grammar, a: Term, b: Term, depth: usize) -> bool {
    let (Some((f, these)), Some((g, those))) = (grammar.as_node(a), grammar.as_node(b)) else {
        return true;
    };
    depth == 0
        || f.is_variable()
        || g.is_variable()
        || f == g && these.iter().zip(those).all(|(&a, &b)| may_unify(grammar, a, b, depth - 1))
}

/// The terms with `name(0)`, `name(1)`, … for their variables, in the order in which they are met.
pub fn rename<const N: usize>(
    grammar: &mut Grammar,
    terms: [Term; N],
    mut name: impl FnMut(usize) -> Symbol,
) -> [Term; N] {
    let mut names = FxHashMap::default();
    for term in terms {
        for variable in grammar.leaves(term, Marks::VARIABLE) {
            let number = names.len();
            names.entry(variable).or_insert_with(|| grammar.constant(name(number)));
        }
    }
    terms.map(|term| {
        Term(grammar.substitute(term.0, Marks::VARIABLE, |leaf| names.get(&leaf).copied()))
    })
}

/// Renames the variables to those numbered 0, 2, 4, …. Terms that differ only in the names of their
/// variables become equal. They also share no variable with a result of [`with_odd_variables`],
/// which is how two rules are renamed apart.
pub fn with_even_variables<const N: usize>(grammar: &mut Grammar, terms: [Term; N]) -> [Term; N] {
    rename(grammar, terms, |number| Symbol::variable(2 * number))
}

/// Renames the variables to those numbered 1, 3, 5, ….
pub fn with_odd_variables<const N: usize>(grammar: &mut Grammar, terms: [Term; N]) -> [Term; N] {
    rename(grammar, terms, |number| Symbol::variable(2 * number + 1))
}

pub fn is_linear(grammar: &mut Grammar, term: Term) -> bool {
    grammar.occurrences(term, Marks::VARIABLE).values().all(|&count| count == 1)
}
