//! Why a rule does not apply to a term.

use std::rc::Rc;

use dashu_int::UBig;

use super::conditions::{Conditions, NormalForms};
use crate::rules::RuleSet;
use crate::stg::{Context, Grammar, Marks, Stop, Symbol, Term};
use crate::submatch::Pattern;

/// The first reason, in preorder, why a rule does not apply. An `index` is a node's number in the
/// term.
pub enum Reason {
    /// The left side, with the values that are known by then, has `wanted` where the term has `found`.
    Symbol { index: UBig, wanted: Term, found: Term },
    /// The variable has one value at `first`, and another at `index`.
    Variable { variable: Symbol, first: UBig, index: UBig, values: [Term; 2] },
    /// The condition of this number fails with these normal forms. A pattern stands as it is.
    Condition { number: usize, sides: [Term; 2] },
}

/// The rule's substitution if it applies at the root, and else why it does not.
pub fn why(
    grammar: &mut Grammar,
    system: &Rc<RuleSet>,
    rule: usize,
    term: Term,
    normal_forms: Box<dyn NormalForms>,
) -> Result<Result<Vec<(Symbol, Term)>, Reason>, Stop> {
    let mut left = Pattern::new(grammar, system[rule].left);
    let Some(mut bindings) = left.bindings(grammar, term) else {
        return Ok(Err(mismatch(grammar, &left, term)));
    };
    left.bound = system[rule].variables(grammar).split_off(left.variables.len());
    let mut conditions = Conditions::new(system.clone(), normal_forms);
    Ok(match conditions.first_failure(grammar, (rule, &left), &mut bindings)? {
        None => Ok(left.substitution(&bindings)),
        Some(number) => Err(Reason::Condition {
            number,
            sides: conditions.normal_sides(
                grammar,
                system[rule].conditions[number],
                &left,
                &bindings,
            )?,
        }),
    })
}

/// Why a left side does not match. Its variables are bound one by one, in preorder, for as long as
/// the first difference from the term lies at one of them.
fn mismatch(grammar: &mut Grammar, left: &Pattern, term: Term) -> Reason {
    let instance = |grammar: &mut Grammar, values: &[Term]| {
        Term(grammar.substitute(left.term.0, Marks::VARIABLE, left.lookup(values)))
    };
    let slots: Vec<_> =
        (0..left.variables.len()).map(|slot| grammar.constant(Symbol::slot(slot))).collect();
    let (mut values, mut firsts) = (slots.clone(), vec![UBig::ZERO; slots.len()]);
    let index = loop {
        let partial = instance(grammar, &values);
        let index = grammar.first_difference(partial, term, Marks::SLOT).unwrap_or_default();
        let wanted = grammar.subterm(partial, &index);
        let Some(slot) = slots.iter().position(|&slot| slot == wanted) else { break index };
        (values[slot], firsts[slot]) = (grammar.subterm(term, &index), index);
    };
    // The difference may lie inside the value of a repeated variable. To see that, each value is
    // replaced by a chain of equal size that is made of its slot's symbol.
    let chains = values.iter().zip(&slots).map(|(&value, &slot)| {
        let (letter, length) =
            (grammar.node(grammar.head(slot), &[Term::HOLE]), grammar.size(value) - 1u8);
        let chain = grammar.power(Context(letter.0), &length);
        grammar.plug(chain, slot)
    });
    let chains: Vec<_> = chains.collect();
    let marked = instance(grammar, &chains);
    let rest = grammar.subterm(marked, &index);
    let top = grammar.expose(rest);
    let Some(slot) = slots.iter().position(|&slot| grammar.head(slot) == grammar.head(top)) else {
        let shown =
            values.iter().zip(&slots).zip(&left.variables).map(|((&value, &slot), &name)| {
                if value == slot { grammar.constant(name) } else { value }
            });
        let shown: Vec<_> = shown.collect();
        let shown = instance(grammar, &shown);
        let wanted = grammar.subterm(shown, &index);
        return Reason::Symbol { found: grammar.subterm(term, &index), wanted, index };
    };
    let index = index + grammar.size(rest) - grammar.size(values[slot]);
    Reason::Variable {
        variable: left.variables[slot],
        first: firsts[slot].clone(),
        values: [values[slot], grammar.subterm(term, &index)],
        index,
    }
}
