//! Replays the JSON of a loop on plain trees, with none of stgsh's own code.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::plain::{Tree, matches, sides, term};

fn subterm<'a>(mut tree: &'a mut Tree, position: &Value) -> Option<&'a mut Tree> {
    for run in position.as_str()?.split('.').filter(|&run| run != "root") {
        let (number, count) = run.split_once('^').unwrap_or((run, "1"));
        for _ in 0..count.parse().ok()? {
            tree = tree.arguments.get_mut(number.parse::<usize>().ok()?.checked_sub(1)?)?;
        }
    }
    Some(tree)
}

fn instance(tree: &Tree, values: &HashMap<&str, &Tree>) -> Tree {
    if tree.is_variable {
        return values[&*tree.name].clone();
    }
    let arguments = tree.arguments.iter().map(|own| instance(own, values)).collect();
    Tree { name: tree.name.clone(), is_variable: false, arguments }
}

/// Checks that the steps of a `witness` apply, by the `rules` that the command of that name lists, and
/// lead to a term that has an instance of the first one.
pub fn check_loop(
    witness: &Value,
    rules: &Value,
    is_variable: &dyn Fn(&str) -> bool,
) -> Result<()> {
    let (start, steps) = (
        term(&witness["term"], is_variable)?,
        witness["derivation"].as_array().context("no steps")?,
    );
    let mut tree = start.clone();
    for step in steps {
        let rule =
            rules.as_array().and_then(|all| all.iter().find(|rule| rule["name"] == step["rule"]));
        let [left, right] = sides(rule.context("no such rule")?, is_variable)?;
        let (redex, mut values) =
            (subterm(&mut tree, &step["position"]).context("no such position")?, HashMap::new());
        ensure!(matches(&left, redex, &mut values), "{step} does not apply");
        *redex = instance(&right, &values);
    }
    let end = subterm(&mut tree, &witness["instance"]).context("no instance")?;
    ensure!(!steps.is_empty() && matches(&start, end, &mut HashMap::new()), "this is no loop");
    Ok(())
}

/// A test for the variables of an ARI file, which are the names that it does not declare.
pub fn is_undeclared(text: &str) -> impl Fn(&str) -> bool + use<> {
    let names = text.lines().filter_map(|line| line.strip_prefix("(fun ")?.rsplit_once(' '));
    let declared =
        HashSet::<_>::from_iter(names.map(|(name, _)| name.trim_matches('|').to_owned()));
    move |name| !declared.contains(name.trim_matches('|'))
}
