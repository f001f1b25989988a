//! Work on compressed terms, each case as a whole process: `cargo bench --bench compressed`.

mod support;

use std::fs;

use anyhow::{Context, Result};
use support::{Cost, STGSH, best, cells, measure};

const ROUNDS: usize = 5;

fn cost(script: &str) -> Result<Cost> {
    let file = tempfile::NamedTempFile::new()?;
    fs::write(&file, script)?;
    let runs = (0..ROUNDS).map(|_| measure(&[&STGSH, &file.path()]));
    best(runs.collect::<Result<Vec<_>>>()?).context("the script has failed")
}

fn lines(range: impl Iterator<Item = usize>, line: impl Fn(usize) -> String) -> String {
    range.map(|number| line(number) + "\n").collect()
}

/// Sets a term of about 2^`bits` nodes, and finds a pattern of about 2^(`bits`/2) in it.
fn search(kind: &str, bits: usize) -> String {
    let start = "vars x\nlet A0 = f(a, _)\nlet B0 = f(_, b)\n";
    let (words, top) = match kind {
        "periodic" => (lines(1..bits, |n| format!("let A{n} = (A0 . B0)^(2^{})", n - 1)), bits - 1),
        "Fibonacci" => {
            let top = bits * 144 / 100;
            (lines(1..=top, |n| format!("let A{n} = A{0} . B{0}; let B{n} = A{0}", n - 1)), top)
        }
        _ => (
            lines(1..bits, |n| format!("let A{n} = A{0} . B{0}; let B{n} = B{0} . A{0}", n - 1)),
            bits - 1,
        ),
    };
    format!("{start}{words}term A{top}(c)\nfind A{}(x)\n", top / 2)
}

fn scaling() -> Result<()> {
    println!(
        "| target | nodes | productions | s | MB | against the row above |\n|---|--:|--:|--:|--:|--:|"
    );
    for kind in ["periodic", "Fibonacci", "Thue-Morse"] {
        let mut previous = None;
        for bits in [50, 125, 250, 500, 1000] {
            let (script, mut session) = (search(kind, bits), stgsh::Session::new());
            let productions =
                session.run(&script)?.pop().and_then(|reply| reply.get("productions"));
            let cost = cost(&script)?;
            let growth = previous
                .replace(cost.seconds)
                .map(|before| format!("×{:.1}", cost.seconds / before));
            let [productions, growth] = [productions, growth].map(Option::unwrap_or_default);
            println!("| {kind} | 2^{bits} | {productions} | {} | {growth} |", cells(Some(cost)));
        }
    }
    Ok(())
}

/// A prefix of the Fibonacci word, typed out as a term.
fn typed_word(length: usize) -> String {
    let (mut shorter, mut word) = ("a(".to_owned(), "a(b(".to_owned());
    while word.len() < 2 * length {
        (word, shorter) = (word.clone() + &shorter, word);
    }
    format!("{}e{}", &word[..2 * length], ")".repeat(length))
}

fn cases() -> Vec<(&'static str, String)> {
    let chain = "vars x\nrule f(x) -> g(x)\nterm f^(2^64)(a)\n";
    let mut random = fastrand::Rng::with_seed(1);
    let anywhere: String = (0..1000).map(|_| format!("step at @{}\n", random.u64(..))).collect();
    let deep_rule = "vars x\nrule f^(2^50)(x) -> g(f^(2^50 - 1)(x))\nterm f^(2^100)(a)\n";
    let peano = "vars x y\nrule plus(0, y) -> y\nrule plus(s(x), y) -> s(plus(x, y))\nrule times(0, y) -> 0\n\
        rule times(s(x), y) -> plus(y, times(x, y))\nrule fact(0) -> s(0)\nrule fact(s(x)) -> times(s(x), fact(x))\n";
    let first =
        "vars x\nterm f^(2^1000)(a)\nrule r: f(x) -> g(x, b)\nfind r\nstep\nundo\nstep parallel\n";
    let nested = format!(
        "rule a -> b\nterm {}a{}\nstep\nprint\n",
        "f(".repeat(1_000_000),
        ")".repeat(1_000_000)
    );
    let list = |each: fn(usize) -> String| Vec::from_iter((0..2000).map(each)).join(", ");
    let (later, doubled) = (list(|n| format!("x{}", n + 1)), list(|n| format!("g(x{n}, x{n})")));
    let many_rules = lines(0..10_000, |n| format!("rule c{n} -> c{}", n + 1));
    vec![
        ("an empty script", String::new()),
        ("`find`, `step` and `step parallel` on `f^(2^1000)(a)`", first.into()),
        ("`step 10000` with `f(x) -> g(x)` on `f^(2^64)(a)`", format!("{chain}step 10000")),
        ("`step 100000`, likewise", format!("{chain}step 100000")),
        ("1,000 `step` commands at random positions, likewise", format!("{chain}{anywhere}")),
        (
            "1,000 `step` commands, left side of depth 2^50, term of depth 2^100",
            format!("{deep_rule}{}", "step\n".repeat(1000)),
        ),
        (
            "reading and `compress` of a Fibonacci word of 120,000 symbols",
            format!("term {}\ncompress", typed_word(120_000)),
        ),
        ("the same, of 960,000 symbols", format!("term {}\ncompress", typed_word(960_000))),
        (
            "`normalize` of 10^20 × 10^20 in Peano numbers",
            format!("{peano}term times(s^(10^20)(0), s^(10^20)(0))\nnormalize"),
        ),
        ("`normalize` of 100! in Peano numbers", format!("{peano}term fact(s^100(0))\nnormalize")),
        ("`normalize` that sorts `(b . a)^(2^40)(e)`", "vars x; rule b(a(x)) -> a(b(x)); term (b . a)^(2^40)(e); normalize".into()),
        ("`step (10^30)` into 10^20 × 10^20", format!("{peano}term times(s^(10^20)(0), s^(10^20)(0))\nstep (10^30)")),
        ("`why`, `profile` and `step random` on `f^(2^100)(a)`", "vars x; rule f(x) -> g(x); rule r: f^(2^100)(b) -> b; term f^(2^100)(a); why r; profile; step random".into()),
        ("`unify` on terms of 2^1000 nodes", "vars x y; unify f(x, (g . h)^(2^999)(y)), f(k^(2^1000)(a), g((h . g)^(2^999 - 1)(h(x))))".into()),
        ("`critical` for `(a . b)^(5^40)(x) -> x`", "vars x; rule (a . b)^(5^40)(x) -> x; critical".into()),
        ("`complete` of the group axioms", "vars x y z; rule (x * y) * z -> x * (y * z); rule e * x -> x; rule i(x) * x -> e; complete".into()),
        ("`equal` on two spellings of a periodic word of 2^1000 letters", "equal (a . b)^(2^999)(a(e)), a((b . a)^(2^999)(e))".into()),
        ("the same, of a Fibonacci word", "let W{0} = b(_); let W{1} = a(_); let W{n} = W{n-1} . W{n-2}; let V{0} = W{0}; let V{1} = W{1}; let V{2} = W{2}; let V{n} = V{n-2} . (V{n-3} . V{n-2}); equal W{1440}, V{1440}".into()),
        ("reading, rewriting and printing a term nested a million deep", nested),
        ("100,000 `let` lines", lines(1..=100_000, |n| format!("let T{n} = f(T{}, a)", n - 1))),
        ("`profile` of a chain of 10,000 rules", many_rules + "term c0\nprofile\n"),
        ("`unify` that lists 2,000 bindings, each twice the last", format!("vars x0, {later}\nunify f({later}), f({doubled})\n")),
    ]
}

/// Scripts of textbook arithmetic. The short ones are run without leaps too.
fn arithmetic() -> Result<()> {
    let long = [
        "ackermann-levels",
        "euclid",
        "factorial-spellings",
        "hanoi",
        "nested-sums",
        "square-root",
    ];
    let tested = long.into_iter().chain(["trial-division", "word"]);
    let tested = tested.map(|name| ("tests/scripts/leaps", name));
    let losing = ["collatz-lengths", "remainders"].map(|name| ("benches/programs", name));
    println!("| script | s | MB | `set leap off` s | MB |\n|---|--:|--:|--:|--:|");
    for (folder, name) in tested.chain(losing) {
        let script =
            fs::read_to_string(format!("{}/{folder}/{name}.stg", env!("CARGO_MANIFEST_DIR")))?;
        let single = (!long.contains(&name)).then(|| cost(&format!("set leap off\n{script}")));
        println!("| {name} | {} | {} |", cells(Some(cost(&script)?)), cells(single.transpose()?));
    }
    Ok(())
}

fn main() -> Result<()> {
    println!("| work | s | MB |\n|---|--:|--:|");
    for (name, script) in cases() {
        println!("| {name} | {} |", cells(Some(cost(&script)?)));
    }
    println!();
    arithmetic()?;
    println!();
    scaling()
}
