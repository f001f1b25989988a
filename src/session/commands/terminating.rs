//! `terminating`.

use super::order::{given_order, likely_order, note_default_polynomials};
use super::reason::{rules_alone, with_names};
use crate::reason::{self, Loop, Termination};
use crate::rules::Rule;
use crate::session::caveats::{self, SKIPPED, skipped_rules};
use crate::session::outcome::{Note, Terminating};
use crate::session::transaction::Transaction;
use crate::syntax::Error;

pub fn terminating(transaction: &mut Transaction) -> Result<Terminating, Error> {
    let (given, rules) = (given_order(&transaction.state)?, rules_alone(transaction));
    let (likely, flawed) = (likely_order(&transaction.state)?, flawed_rule(transaction));
    note_default_polynomials(transaction, rules.iter().flat_map(Rule::terms));
    let grammar = &mut *transaction.grammar;
    let mut answer = match flawed {
        // A loop says more, as it can be replayed.
        Some(flawed) => reason::short_loop(grammar, &rules).map_or(flawed, Termination::No),
        None => reason::termination(grammar, &rules, likely.as_ref()),
    };
    let is_by_given = matches!(&answer, Termination::Yes(proof) if proof.only_order().map(|own| own.0) == given.as_ref());
    let order = given.filter(|_| !is_by_given);
    let failure = order.as_ref().and_then(|order| reason::failure(grammar, &rules, order));
    let state = &transaction.state;
    match &mut answer {
        Termination::No(Loop { term, end, steps, .. }) => {
            let is_relative = steps.iter().all(|&(rule, _)| rules[rule].is_relative);
            transaction.notes.extend(caveats::about_loop(state, is_relative));
            [*term, *end] = with_names(transaction, [*term, *end]);
        }
        Termination::Flawed(..) => transaction.notes.extend(caveats::about_loop(state, false)),
        _ if skipped_rules(state).is_some() => {
            return Ok(Terminating { answer: Err(SKIPPED), failure: None });
        }
        // Whoever gives an order asks for a proof by that order.
        _ if order.is_some() => {
            transaction.notes.push(Note::Remark(match answer {
                Termination::Yes(_) => {
                    "the rules do terminate; after `order auto`, this command shows why".into()
                }
                _ => "`order auto` goes back to searching for a proof".into(),
            }));
            answer = Termination::Unknown(None);
        }
        _ => {}
    }
    Ok(Terminating { answer: Ok(answer), failure })
}

/// The answer that follows from a skipped rule, if one does.
fn flawed_rule(transaction: &mut Transaction) -> Option<Termination> {
    let rule = transaction.state.rules.left_out.flawed.as_ref()?.get();
    Some(Termination::Flawed([rule.left, rule.right], rule.flaw(transaction.grammar)?))
}
