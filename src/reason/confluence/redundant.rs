//! Rules that can be removed or added so that a criterion applies. If the changed system is
//! confluent, so is the given one.

use std::cmp::Reverse;
use std::rc::Rc;

use super::reducts::Reducts;
use super::refute::REDUCTS;
use crate::reason::critical::CriticalPair;
use crate::rules::unify::with_even_variables;
use crate::rules::{Rule, RuleSet};
use crate::stg::{Grammar, Stop, Term};

/// The rules other than those of these numbers.
pub fn without(rules: &[Rule], removed: &[usize]) -> Vec<Rule> {
    let kept = (0..rules.len()).filter(|rule| !removed.contains(rule));
    kept.map(|rule| rules[rule].clone()).collect()
}

/// The numbers of rules that can be removed one after the other, because the rules that are left
/// join their sides. If the work runs out, these are the ones that were found by then.
pub fn removable(grammar: &mut Grammar, rules: &Rc<RuleSet>) -> Vec<usize> {
    let (mut order, mut removed) = (Vec::from_iter((0..rules.len()).rev()), Vec::new());
    order.sort_by_cached_key(|&rule| Reverse(grammar.size(rules[rule].left)));
    for rule in order {
        let rest = RuleSet::new(grammar, without(rules, &[&removed[..], &[rule]].concat()));
        match joins_sides(grammar, &rest, &rules[rule]) {
            Ok(true) => removed.push(rule),
            Ok(false) => {}
            Err(_) => break,
        }
    }
    removed.sort_unstable();
    removed
}

fn joins_sides(grammar: &mut Grammar, rules: &Rc<RuleSet>, rule: &Rule) -> Result<bool, Stop> {
    grammar.spend(20 * rules.len())?;
    let mut reducts = Reducts::new(grammar, rules);
    let left = reducts.far(grammar, rule.left, REDUCTS)?;
    let right = reducts.far(grammar, rule.right, REDUCTS)?;
    Ok(left.meets(grammar, &right.list))
}

/// The sides of a new rule for each critical pair of which one side rewrites to the other, but not in
/// one step. If the work runs out, these are the ones that were found by then.
pub fn derivable(
    grammar: &mut Grammar,
    rules: &Rc<RuleSet>,
    pairs: &[CriticalPair],
) -> Vec<[Term; 2]> {
    let (mut reducts, mut found) = (Reducts::new(grammar, rules), Vec::new());
    let pairs = pairs.iter().take(REDUCTS).map(|pair| pair.sides);
    for [from, to] in pairs.flat_map(|[s, t]| [[s, t], [t, s]]) {
        let Ok(near) = reducts.near(grammar, from) else { break };
        if near.into_iter().any(|term| grammar.equal(term, to)) {
            continue;
        }
        let Ok(far) = reducts.far(grammar, from, REDUCTS) else { break };
        if far.holds(grammar, to) {
            let sides = with_even_variables(grammar, [from, to]);
            if !found.contains(&sides) {
                found.push(sides);
            }
        }
    }
    found
}
