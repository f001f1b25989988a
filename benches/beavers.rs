//! Busy beavers from a blank tape: `cargo bench --bench beavers -- TABLE.tsv`. The table has the
//! columns `machine`, `marks` and `steps`. This prints the rows of `benches/beavers.md`.

mod support;
#[path = "support/turing.rs"]
mod turing;

use std::{env, fs};

use anyhow::{Context, Result};
use support::{STGSH, best, cells, measure};

/// The seconds that a machine may take.
const LIMIT: &str = "10";
const RUNS: usize = 3;

/// A decimal number with three digits, as in `4.71e7`.
fn rough(number: &str) -> String {
    match number.len() {
        ..6 => number.into(),
        digits => format!("{}.{}e{}", &number[..1], &number[1..3], digits - 1),
    }
}

fn main() -> Result<()> {
    let path = env::args().skip(1).find(|argument| argument != "--bench");
    let table = fs::read_to_string(path.context("name a table of machines")?)?;
    let scratch = tempfile::tempdir()?;
    let (script, mut seconds) = (scratch.path().join("beaver.stg"), Vec::new());
    let mut beavers = turing::beavers(&table);
    beavers.sort_by(|a, b| (a.steps.len(), &a.steps).cmp(&(b.steps.len(), &b.steps)));
    println!("| machine | steps | non-blank cells | s | MB |\n|---|--:|--:|--:|--:|");
    for beaver in &beavers {
        let run = |text: String, runs: usize| {
            fs::write(&script, text)?;
            let costs = (0..runs).map(|_| measure(&[&STGSH, &"--timeout", &LIMIT, &script]));
            anyhow::Ok(best(costs.collect::<Result<Vec<_>>>()?))
        };
        // The check of the result is not timed.
        let cost = match run(beaver.checked_script(), 1)? {
            Some(_) => run(turing::script(&beaver.table) + "normalize\n", RUNS)?,
            None => None,
        };
        seconds.extend(cost.map(|cost| cost.seconds));
        let (steps, marks) = (rough(&beaver.steps), rough(&beaver.marks));
        println!("| `{}` | {steps} | {marks} | {} |", beaver.table, cells(cost));
    }
    seconds.sort_by(f64::total_cmp);
    let [median, most] =
        [seconds.get(seconds.len() / 2), seconds.last()].map(|own| *own.unwrap_or(&0.0));
    println!(
        "\n{} of {} finish; median {median:.3} s, most {most:.3} s",
        seconds.len(),
        beavers.len()
    );
    Ok(())
}
