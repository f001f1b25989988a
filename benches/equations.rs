//! Theorems of unit equality, beside the prover E: `cargo bench --bench equations -- FOLDER`. The
//! folder holds TPTP problems. Each proof is checked step by step. This prints the rows of
//! `benches/equations.md`.

#[path = "support/plain.rs"]
mod plain;
#[path = "support/proof.rs"]
mod proof;
mod support;

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, bail};
use serde_json::Value;
use support::{STGSH, best, cells, measure};

/// A run of less than this many seconds is repeated, and the quicker one counts.
const SHORT_RUN: f64 = 1.0;

/// The steps of the proof that stgsh finds, unless it finds none.
fn checked_steps(problem: &Path) -> Result<Option<usize>> {
    let output =
        Command::new(STGSH).arg("--json").arg(problem).args(["-e", "rules; prove"]).output()?;
    let objects = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
    match &objects.collect::<Result<Vec<Value>, _>>()?[..] {
        [_, _, answer] if answer["answer"] == "unknown" => Ok(None),
        [import, rules, answer] if answer["answer"] == "yes" => {
            proof::check(&answer["proof"], &rules["rules"], &import["goal"], &proof::is_capitalized)
                .map(Some)
        }
        other => bail!("a theorem is answered with {:?}", other.last()),
    }
}

fn main() -> Result<()> {
    let folder = env::args().skip(1).find(|argument| argument != "--bench");
    let entries = fs::read_dir(folder.context("name a folder of TPTP problems")?)?;
    let mut problems = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
    problems.sort();
    // These count the problems that both prove, that only stgsh does, and that only E does.
    let mut counts = [0; 3];
    println!("| problem | steps | stgsh s | MB | E s | MB |\n|---|--:|--:|--:|--:|--:|");
    for problem in &problems {
        let name = problem.file_stem().unwrap_or_default().display();
        let twice = |command: &[&dyn AsRef<_>]| {
            let first = measure(command)?;
            let is_short = first.is_some_and(|cost| cost.seconds < SHORT_RUN);
            anyhow::Ok(best([first, if is_short { measure(command)? } else { None }]))
        };
        let steps = checked_steps(problem).with_context(|| name.to_string())?;
        let own = steps.map(|_| twice(&[&STGSH, problem, &"-e", &"prove"])).transpose()?.flatten();
        // E's exit code is 0 only if it has found a proof.
        let peer = twice(&[&"eprover", &"--auto", &"--silent", &"--cpu-limit=5", problem])?;
        for (count, found) in counts.iter_mut().zip([(true, true), (true, false), (false, true)]) {
            *count += usize::from((own.is_some(), peer.is_some()) == found);
        }
        let steps = steps.map_or("–".into(), |steps| steps.to_string());
        println!("| {name} | {steps} | {} | {} |", cells(own), cells(peer));
    }
    let [both, own, peer] = counts;
    println!(
        "\nOf {} problems, both prove {both}, only stgsh {own}, and only E {peer}.",
        problems.len()
    );
    Ok(())
}
