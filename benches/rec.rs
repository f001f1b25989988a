//! stgsh beside Maude on a folder of REC specs: `cargo bench --bench rec -- FOLDER [NAME…]`.

mod support;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use anyhow::{Context, Result, ensure};
use support::{Cost, STGSH, best, cells, measure};

const ROUNDS: usize = 3;
/// Seconds that each run may take.
const LIMIT: &str = "60";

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

/// stgsh with leaps, stgsh without, and Maude, in turns.
fn race(spec: &Path, module: &Path) -> Result<[Option<Cost>; 3]> {
    let maude =
        r#"ulimit -s "$(ulimit -Hs)"; exec maude -no-banner -no-advise -no-wrap -batch "$0""#;
    let mut costs = [None; 3];
    for round in 0..ROUNDS {
        for (engine, cost) in
            costs.iter_mut().enumerate().filter(|(_, cost)| round == 0 || cost.is_some())
        {
            let run = match engine {
                0 => measure(&[&"timeout", &LIMIT, &STGSH, &"--quiet", &spec]),
                1 => measure(&[
                    &"timeout",
                    &LIMIT,
                    &STGSH,
                    &"--quiet",
                    &"-e",
                    &"set leap off",
                    &spec,
                ]),
                _ => measure(&[&"timeout", &LIMIT, &"sh", &"-c", &maude, &module]),
            };
            *cost = best([*cost, run?]);
        }
    }
    Ok(costs)
}

fn main() -> Result<()> {
    let mut arguments = env::args().skip(1).filter(|argument| argument != "--bench");
    let Some(folder) = arguments.next() else {
        println!("usage: cargo bench --bench rec -- FOLDER [NAME…]");
        return Ok(());
    };
    let names: Vec<_> = arguments.collect();
    ensure!(Command::new("maude").arg("--version").output().is_ok(), "Maude is needed");
    let entries = fs::read_dir(&folder).with_context(|| format!("cannot read {folder}"))?;
    let mut specs: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
    specs.retain(|path| path.extension().is_some_and(|extension| extension == "rec"));
    specs.sort();
    let scratch = tempfile::tempdir()?;
    let (module, mut ratios) = (scratch.path().join("spec.maude"), Vec::new());
    println!(
        "| spec | stgsh s | MB | no leaps s | MB | Maude s | MB | ratio |\n|---|--:|--:|--:|--:|--:|--:|--:|"
    );
    for spec in specs {
        let name = spec.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        if !(names.is_empty() || names.contains(&name)) || !translate(&spec, &module)? {
            continue;
        }
        let costs @ [ours, _, maude] = race(&spec, &module)?;
        let ratio = ours.zip(maude).map(|(ours, maude)| ours.seconds / maude.seconds);
        println!(
            "| {name} | {} | {} |",
            costs.map(cells).join(" | "),
            ratio.map_or("–".into(), |ratio| format!("{ratio:.4}"))
        );
        ratios.extend(
            maude.filter(|maude| maude.seconds >= 1.0).map(|_| ratio.unwrap_or(f64::INFINITY)),
        );
    }
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    let worst = ratios.iter().copied().fold(0.0, f64::max);
    println!(
        "\n{} specs take Maude a second or more: geometric mean {mean:.4}, worst {worst:.2}",
        ratios.len()
    );
    Ok(())
}
