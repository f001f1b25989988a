//! stgsh beside native code and Maude: `cargo bench --bench rec [-- SPEC.rec…]`. The programs in
//! `benches/programs` always run.

#[path = "support/native.rs"]
mod native;
mod support;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use support::{Cost, STGSH, best, cells, measure};

/// A command is run again until it has had this many runs, or this many seconds.
const ENOUGH: (usize, f64) = (3, 4.0);
/// Seconds that each run may take.
const LIMIT: &str = "45";
const NATIVE: &str = r#"ulimit -s "$(ulimit -Hs)"; OCAMLRUNPARAM=s=4M exec "$0""#;
const MAUDE: &str =
    r#"ulimit -s "$(ulimit -Hs)"; exec maude -no-banner -no-advise -no-wrap -batch "$0""#;

/// Writes a spec as a Maude file that reduces its terms, unless it has none or is refused.
fn translate(spec: &Path, target: &Path) -> Result<bool> {
    let mut session = stgsh::Session::new();
    let imported = session.run(&format!("import \"{}\"", spec.display())).ok();
    let terms: usize =
        imported.and_then(|replies| replies[0].get("terms")?.parse().ok()).unwrap_or(0);
    let mut reductions = String::new();
    for number in 1..=terms {
        session.run(&format!("rule benchmarkTerm{number} -> eval{number}"))?;
        reductions += &format!("red benchmarkTerm{number} .\n");
    }
    session.run(&format!("export \"{}\"", target.display()))?;
    fs::write(target, fs::read_to_string(target)? + &reductions)?;
    Ok(terms > 0)
}

/// stgsh, native code and Maude, in turns.
fn race(spec: &Path, module: &Path) -> Result<[Option<Cost>; 3]> {
    let (source, program) = (module.with_extension("ml"), module.with_extension("exe"));
    fs::write(&source, native::ocaml(&fs::read_to_string(module)?))?;
    let compiled =
        Command::new("ocamlopt").args(["-O3", "-w", "-a", "-o"]).args([&program, &source]).status();
    ensure!(compiled.context("OCaml is needed")?.success(), "OCaml refuses {}", spec.display());
    let mut costs = [None::<Cost>; 3];
    for round in 0..ENOUGH.0 {
        for (engine, cost) in costs.iter_mut().enumerate() {
            if round == 0 || cost.is_some_and(|cost| cost.seconds * (round as f64) < ENOUGH.1) {
                let run = match engine {
                    0 => measure(&[&"timeout", &LIMIT, &STGSH, &"--quiet", &spec]),
                    1 => measure(&[&"timeout", &LIMIT, &"sh", &"-c", &NATIVE, &program]),
                    _ => measure(&[&"timeout", &LIMIT, &"sh", &"-c", &MAUDE, &module]),
                };
                *cost = best([*cost, run?]);
            }
        }
    }
    Ok(costs)
}

fn main() -> Result<()> {
    ensure!(Command::new("maude").arg("--version").output().is_ok(), "Maude is needed");
    let own = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/programs"))?;
    let mut specs: Vec<PathBuf> = own.flatten().map(|entry| entry.path()).collect();
    specs.retain(|path| path.extension().is_some_and(|extension| extension == "rec"));
    specs.sort();
    specs.extend(env::args().skip(1).filter(|argument| argument != "--bench").map(PathBuf::from));
    let scratch = tempfile::tempdir()?;
    let (module, mut ratios) = (scratch.path().join("spec.maude"), [Vec::new(), Vec::new()]);
    println!("| spec | stgsh s | MB | native s | MB | Maude s | MB | ÷ native | ÷ Maude |");
    println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|");
    for spec in specs {
        if !translate(&spec, &module)? {
            continue;
        }
        let costs @ [ours, native, maude] = race(&spec, &module)?;
        let ours = ours.map_or(f64::INFINITY, |cost| cost.seconds);
        let own = [native, maude].map(|peer| peer.map(|peer| ours / peer.seconds));
        ratios.iter_mut().zip(own).for_each(|(all, ratio)| all.extend(ratio));
        let own = own.map(|ratio| {
            ratio.map_or("–".into(), |ratio| {
                format!("{ratio:.*}", if ratio < 0.01 { 4 } else { 2 })
            })
        });
        let name = spec.file_stem().unwrap_or_default().display();
        println!("| {name} | {} | {} |", costs.map(cells).join(" | "), own.join(" | "));
    }
    for (peer, ratios) in ["native code", "Maude"].into_iter().zip(ratios) {
        let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
        println!(
            "\nover {peer}: geometric mean {mean:.2}, worst {:.2}",
            ratios.into_iter().fold(0.0, f64::max)
        );
    }
    Ok(())
}
