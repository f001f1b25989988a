//! Problems of the Termination Problem Database: `cargo bench --bench termination -- FOLDER`. The folder
//! holds `termination/` and `termination.tsv`, as docs/architecture.md describes them. Each answer is
//! compared with the known one, and each loop is replayed. This prints the rows of
//! `benches/termination.md`.

#[path = "support/derivation.rs"]
mod derivation;
#[path = "support/plain.rs"]
mod plain;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

/// The answers for some problems, each with its seconds.
type Runs = Vec<(String, f64)>;

fn row(name: &str, runs: &Runs) -> String {
    let [yes, no, unknown] =
        ["yes", "no", "unknown"].map(|own| runs.iter().filter(|run| run.0 == own).count());
    let mut decided = Vec::from_iter(runs.iter().filter(|run| run.0 != "unknown").map(|run| run.1));
    decided.sort_by(f64::total_cmp);
    let median = decided.get(decided.len() / 2).map_or("–".into(), |own| format!("{own:.3}"));
    let longest = runs.iter().map(|run| run.1).fold(0.0, f64::max);
    format!("| {name} | {} | {yes} | {no} | {unknown} | {median} | {longest:.2} |", runs.len())
}

fn main() -> Result<()> {
    let folder = env::args().skip(1).find(|argument| argument != "--bench");
    let folder = PathBuf::from(folder.context("name the folder of the problems")?);
    let mut categories = BTreeMap::<String, BTreeMap<String, Runs>>::new();
    for line in fs::read_to_string(folder.join("termination.tsv"))?.lines() {
        let (problem, known) = line.split_once('\t').context("a line has no answer")?;
        let (path, [category, family, ..]) =
            (folder.join("termination").join(problem), &Vec::from_iter(problem.split('/'))[..])
        else {
            continue;
        };
        if !path.exists() {
            continue;
        }
        let run = |command: &str| {
            let output = Command::new(env!("CARGO_BIN_EXE_stgsh"))
                .arg("--json")
                .arg(&path)
                .args(["-e", command])
                .output()?;
            let objects = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>();
            anyhow::Ok(objects.last().context("there is no reply")??)
        };
        let (start, reply) = (Instant::now(), run("terminating")?);
        let (seconds, answer) =
            (start.elapsed().as_secs_f64(), reply["answer"].as_str().context(problem.to_owned())?);
        ensure!(
            [known, "unknown"].contains(&answer) || known == "open",
            "{problem} is answered {answer}"
        );
        if reply["method"] == "loop" {
            let is_variable = derivation::is_undeclared(&fs::read_to_string(&path)?);
            derivation::check_loop(&reply["witness"], &run("rules")?["rules"], &is_variable)
                .context(problem.to_owned())?;
        }
        let families = categories.entry((*category).into()).or_default();
        families.entry((*family).into()).or_default().push((answer.into(), seconds));
    }
    for (category, families) in categories.iter().rev() {
        println!(
            "\n| {category} | problems | yes | no | unknown | median s | longest s |\n|---|--:|--:|--:|--:|--:|--:|"
        );
        families.iter().for_each(|(family, runs)| println!("{}", row(family, runs)));
        println!("{}", row("**all**", &families.values().flatten().cloned().collect()));
    }
    Ok(())
}
