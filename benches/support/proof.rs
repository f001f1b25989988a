//! Checks the JSON of a proof on plain trees, with none of stgsh's own code.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::plain::{Tree, matches, sides, term};

fn is_instance([left, right]: [&Tree; 2], trees: [&Tree; 2]) -> bool {
    let values = &mut HashMap::new();
    matches(left, trees[0], values) && matches(right, trees[1], values)
}

/// Whether two terms differ only at a position, and there by one use of an equation.
fn is_step([left, right]: &[Tree; 2], [mut before, mut after]: [&Tree; 2], position: &str) -> bool {
    for number in position.split('.').filter(|_| position != "root") {
        let (these, those) = (&before.arguments, &after.arguments);
        let place = number.parse().unwrap_or(usize::MAX).wrapping_sub(1);
        let is_same = |other: usize| other == place || these[other] == those[other];
        if before.name != after.name
            || these.len() != those.len()
            || place >= these.len()
            || !(0..these.len()).all(is_same)
        {
            return false;
        }
        (before, after) = (&these[place], &those[place]);
    }
    is_instance([left, right], [before, after]) || is_instance([right, left], [before, after])
}

/// Checks the `proof` of a `goal`, from the `rules` that the command of that name lists. In those two,
/// `is_variable` tells the variables by their names. Returns the number of steps.
pub fn check(
    proof: &Value,
    rules: &Value,
    goal: &Value,
    is_variable: &dyn Fn(&str) -> bool,
) -> Result<usize> {
    let (mut known, mut last, mut count) = (HashMap::new(), None, 0);
    for rule in rules.as_array().context("no rules")? {
        if rule["conditions"].as_array().is_some_and(Vec::is_empty) {
            known.insert(&rule["name"], sides(rule, is_variable)?);
        }
    }
    for lemma in proof.as_array().context("no proof")? {
        let (name, variables) =
            (&lemma["name"], lemma["variables"].as_array().context("no variables")?);
        let is_variable = &|name: &str| variables.iter().any(|variable| variable == name);
        let claim = sides(lemma, is_variable)?;
        let mut before = claim[0].clone();
        for step in lemma["steps"].as_array().context("no steps")? {
            let equation =
                known.get(&step["by"]).with_context(|| format!("{name} uses {}", step["by"]))?;
            let (after, position) = (term(&step["term"], is_variable)?, step["position"].as_str());
            ensure!(
                is_step(equation, [&before, &after], position.context("no position")?),
                "{name} has {step}"
            );
            (before, count) = (after, count + 1);
        }
        ensure!(before == claim[1], "{name} does not reach its right side");
        ensure!(known.insert(name, claim.clone()).is_none(), "{name} is named twice");
        last = Some(claim);
    }
    let (proved, goal) = (last.context("no lemma")?, sides(goal, is_variable)?);
    ensure!(is_instance(proved.each_ref(), goal.each_ref()), "the last lemma is not the goal");
    Ok(count)
}

/// Whether a name is that of a variable in a TPTP problem.
pub fn is_capitalized(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_uppercase())
}
