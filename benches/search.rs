//! `graph` and `search` beside Maude's `search`: `cargo bench --bench search`.

mod support;

use std::fs;

use anyhow::Result;
use support::{STGSH, best, cells, measure};

const TERM: &str = "p(a, p(b, p(c, p(d, p(e, p(f, g))))))";
const RULES: &str = "vars x y z; rule p(x, y) -> p(y, x); rule p(p(x, y), z) -> p(x, p(y, z))";
const MODULE: &str =
    "mod SEARCH is sort T . ops a b c d e f g h : -> T . op p : T T -> T . vars x y z : T .
    rl p(x, y) => p(y, x) . rl p(p(x, y), z) => p(x, p(y, z)) . endm";

fn main() -> Result<()> {
    let file = tempfile::NamedTempFile::new()?;
    fs::write(&file, format!("{MODULE}\nsearch {TERM} =>* h .\n"))?;
    println!("| command | s | MB |\n|---|--:|--:|");
    for command in ["search h", "graph", "Maude"] {
        let script = format!("{RULES}; term {TERM}; {command}");
        let runs = (0..3).map(|_| match command {
            "Maude" => measure(&[&"maude", &"-no-banner", &"-batch", &file.path()]),
            _ => measure(&[&STGSH, &"-e", &script]),
        });
        println!("| {command} | {} |", cells(best(runs.collect::<Result<Vec<_>>>()?)));
    }
    Ok(())
}
