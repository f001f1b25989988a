//! The command `prove`.

use super::order::likely_order;
use super::reason::next_variable;
use crate::reason::{self, Doubt, Provability};
use crate::rules::Rule;
use crate::rules::unify::apply;
use crate::session::caveats::skipped_rules;
use crate::session::hints::undeclared_variables;
use crate::session::outcome::{Note, Outcome, Proved};
use crate::session::transaction::Transaction;
use crate::stg::{Marks, Signature, Symbol, Term};
use crate::syntax::{Error, Expression, Name, rule_list};

pub fn prove(
    transaction: &mut Transaction,
    text: Option<[Expression; 2]>,
    by: &[Name],
) -> Result<Outcome, Error> {
    let (goal, rules) = (goal(transaction, text)?, &transaction.state.rules);
    let selected = rules.select(by)?.rules().unwrap_or_else(|| rules.with_equations());
    let (conditional, rules): (Vec<_>, Vec<_>) =
        selected.into_iter().partition(Rule::is_conditional);
    let axioms: Vec<_> = rules.iter().map(|rule| [rule.left, rule.right]).collect();
    let order = likely_order(&transaction.state)?;
    let mut answer = reason::prove(transaction.grammar, &axioms, goal, order.as_ref());
    if !matches!(answer, Provability::Yes(_)) {
        let names: Vec<_> = conditional.into_iter().map(|rule| rule.name).collect();
        let unused = (!names.is_empty()).then(|| {
            Note::Warning(format!("conditional rules were not used: {}", rule_list(&names)))
        });
        let warnings = Vec::from_iter(unused.into_iter().chain(skipped_rules(&transaction.state)));
        if matches!(answer, Provability::No { .. }) && !warnings.is_empty() {
            answer = Provability::Unknown(Doubt::OtherAxioms);
        }
        transaction.notes.extend(warnings);
    }
    let own: Vec<_> =
        goal.iter().flat_map(|&side| transaction.grammar.leaves(side, Marks::VARIABLE)).collect();
    let mut lemmas = Vec::new();
    match &mut answer {
        Provability::Yes(proof) => {
            let count = proof.len();
            for (lemma, number) in proof.iter_mut().zip(1..) {
                let steps = lemma.steps.iter_mut().map(|step| &mut step.term);
                let (name, kept) = if number < count {
                    (format!("lemma{number}"), &[][..])
                } else {
                    ("goal".into(), &own[..])
                };
                name_variables(transaction, lemma.sides.iter_mut().chain(steps).collect(), kept);
                lemmas.push(free_name(transaction, name));
            }
        }
        Provability::No { normal_forms, .. } => {
            name_variables(transaction, normal_forms.iter_mut().collect(), &own)
        }
        Provability::Unknown(_) => {}
    }
    let axioms = rules.into_iter().map(|rule| rule.name).collect();
    Ok(Outcome::Proved(Proved { answer, axioms, lemmas }))
}

fn goal(transaction: &mut Transaction, text: Option<[Expression; 2]>) -> Result<[Term; 2], Error> {
    let Some([left, right]) = &text else {
        let none =
            || Error::new("there is no goal from an imported file; give one, as in `prove A = B`");
        let goal = transaction.state.goal.as_ref().ok_or_else(none)?.get();
        return Ok([goal.left, goal.right]);
    };
    let sides = transaction.evaluator(None).sides_of_equation(left, right)?;
    transaction.notes.extend(undeclared_variables(&transaction.state, &[left, right]));
    Ok(sides)
}

/// A name for a lemma, with as many primes as it takes to tell it from those of the rules.
fn free_name(transaction: &Transaction, mut name: String) -> String {
    while transaction.state.rules.contains(&name) {
        name.push('\'');
    }
    name
}

/// Whether a variable can be told by its name from all other leaves of a term.
fn has_clear_name(signature: &Signature, variable: Symbol) -> bool {
    !signature.is_wildcard(variable)
        && signature.lookup_with_arity(signature.name(variable), 0).is_none()
}

/// Gives names to the variables of some terms, from left to right. Those that are `kept` have names
/// already, and no others get these.
fn name_variables(transaction: &mut Transaction, terms: Vec<&mut Term>, kept: &[Symbol]) {
    let (mut numbers, mut names) = (0..usize::MAX, Vec::<(Symbol, Term)>::new());
    for term in terms {
        for variable in transaction.grammar.leaves(*term, Marks::VARIABLE) {
            let stays =
                kept.contains(&variable) && has_clear_name(&transaction.state.signature, variable);
            if !stays && names.iter().all(|&(named, _)| named != variable) {
                let name = loop {
                    let name = next_variable(&mut transaction.state, &mut numbers);
                    if !kept.contains(&name) && has_clear_name(&transaction.state.signature, name) {
                        break name;
                    }
                };
                names.push((variable, transaction.grammar.constant(name)));
            }
        }
        *term = apply(transaction.grammar, *term, &names);
    }
}
