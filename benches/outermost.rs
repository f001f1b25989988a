//! `normalize outermost` beside Maude with a lazy conditional: `cargo bench --bench outermost`.

mod support;

use std::fs;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use support::{STGSH, best, cells, measure};

/// The script checks its own number of steps.
const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/programs/lazy-sort.stg");
const STEPS: &str = "4590552";
const MODULE: &str = "fmod SORT is sort U . ops yes no z nil : -> U . ops s sort down : U -> U .
    ops le ins c : U U -> U . op ite : U U U -> U [strat (1 0)] . vars x y l : U .
    eq ite(yes, x, y) = x . eq ite(no, x, y) = y .
    eq le(z, y) = yes . eq le(s(x), z) = no . eq le(s(x), s(y)) = le(x, y) .
    eq ins(x, nil) = c(x, nil) .
    eq ins(x, c(y, l)) = ite(le(x, y), c(x, c(y, l)), c(y, ins(x, l))) .
    eq sort(nil) = nil . eq sort(c(x, l)) = ins(x, sort(l)) .
    eq down(z) = nil . eq down(s(x)) = c(x, down(x)) . endfm";

fn main() -> Result<()> {
    let file = tempfile::NamedTempFile::new()?;
    let number = format!("{}z{}", "s(".repeat(300), ")".repeat(300));
    fs::write(&file, format!("{MODULE}\nred sort(down({number})) .\nquit\n"))?;
    let output = Command::new("maude").arg(file.path()).output().context("Maude is needed")?;
    let rewrites = format!("rewrites: {STEPS} ");
    ensure!(String::from_utf8_lossy(&output.stdout).contains(&rewrites), "Maude takes other steps");
    let (mut ours, mut theirs) = (None, None);
    for _ in 0..5 {
        ours = best([ours, measure(&[&STGSH, &SCRIPT])?]);
        theirs = best([theirs, measure(&[&"maude", &"-no-banner", &"-batch", &file.path()])?]);
    }
    println!("| program | stgsh s | MB | Maude s | MB |\n|---|--:|--:|--:|--:|");
    println!("| lazy-sort | {} | {} |", cells(ours), cells(theirs));
    Ok(())
}
