//! Refusals past the limits, and large input below them.

use std::io::Read;
use std::process::Stdio;

use crate::support::{Folder, last};

#[test]
fn past_a_limit_the_refusal_names_it() {
    let folder = Folder::new();
    folder.write("self.stg", "load self.stg");
    for level in 0..70 {
        folder.write(&format!("{level}.stg"), format!("load {}.stg", level + 1));
    }
    std::fs::File::create(folder.path("huge.ari")).unwrap().set_len(300 << 20).unwrap();
    for (script, cause) in [
        ("term f^(9^9^9^9)(a)", "too large"),
        ("term f^(2^100000)(a)", "limit"),
        ("term (f^(2^60000))^(2^60000)(a)", "limit"),
        ("term f^(1 - 2)(a)", "negative"),
        ("print f^(2^80)(a)", "10^8"),
        ("print f^(10^8 - 1)(a)", "10^8"),
        ("import huge.ari", "256 MiB"),
        ("rule f^(2^40)(a) -> a; export r.ari", "unfold"),
        ("load self.stg", "loads itself"),
        ("load 0.stg", "limit of 64"),
    ] {
        let ran = folder.run(&["-q"], script);
        assert!(ran.code == 1 && ran.err.contains(cause), "{script}: {ran:?}");
    }
}

#[test]
fn a_term_nested_a_million_deep_is_read_rewritten_and_printed() {
    let nested = |leaf| format!("{}{leaf}{}", "f(".repeat(1_000_000), ")".repeat(1_000_000));
    let script =
        format!("rule a -> b; rule b -> c; term {}; step; print; normalize; print", nested("a"));
    assert!(
        Folder::new().run(&["-q"], script).passed().out
            == format!("{}\n{}\n", nested("b"), nested("c"))
    );
}

#[test]
fn a_long_context_that_is_typed_out_stays_shallow() {
    let size = last(&format!("size {}_{}", "f(a, g(".repeat(50_000), "))".repeat(50_000)));
    assert!(size["nodes"] == "150000" && size["depth"].as_u64().unwrap() < 50, "{size}");
}

#[test]
fn a_hundred_thousand_names() {
    let lets: String = (1..=100_000).map(|n| format!("let T{n} = f(T{})\n", n - 1)).collect();
    assert_eq!(
        Folder::new()
            .run(&["-q"], format!("{lets}expect T100000 == f^100000(T0); print T2"))
            .passed()
            .out,
        "f(f(T0))\n"
    );
}

#[test]
fn a_closed_pipe_ends_the_program_in_silence() {
    let folder = Folder::new();
    let mut command = folder.command();
    command.args(["-e", "print f^(10^7)(a)"]).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(1), Vec::new()));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_an_error() {
    let folder = Folder::new();
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let output = folder.command().args(["-e", "print a"]).stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).starts_with("error: cannot write"));
}

#[test]
#[cfg(target_os = "linux")]
fn under_a_cap_on_address_space_the_budget_stops_first() {
    let (folder, name) = (Folder::new(), "n".repeat(70));
    for script in [
        "vars x; rule f(x) -> s(f(s(x))); term f(a); normalize outermost".into(),
        "vars x; rule f(x) -> s(f(s(x))); term f(a); normalize".into(),
        "vars x; term f^(2^100)(a); rule f(x) -> x; redexes limit 10^9".into(),
        "vars x; rule f(x) -> g(f(s(x)), f(t(x))); term f(a); search b".into(),
        format!("rule {name}^(10^7-1)(a) -> a; export r.ari"),
        format!("term {}a{}", "f(".repeat(3 << 20), ")".repeat(3 << 20)),
        "import /dev/zero".into(),
    ] {
        folder.write("long.stg", script + "\nreset; print alive");
        let ran = folder.shell("ulimit -v 250000; exec \"$0\" -k -q long.stg");
        assert!(ran.err.contains("memory budget") && ran.out == "alive\n", "{}", ran.err);
    }
}

/// Quadratic work would take minutes here, and quadratic text gigabytes.
#[test]
fn very_many_rules_and_arguments() {
    const COUNT: usize = 50_000;
    let folder = Folder::new();
    let constants: String = (0..=COUNT).map(|n| format!("(fun c{n} 0)\n")).collect();
    let rules: String =
        (0..COUNT).map(|n| format!("(rule (f c{n} x{n}) (f c{} x{n}))\n", n + 1)).collect();
    folder.write("many.ari", format!("(format TRS)\n(fun f 2)\n{constants}{rules}"));
    folder.text(&format!(
        "import many.ari; save many.stg; term f(c0, a); step 1000; normalize; expect $ == f(c{COUNT}, a)
         reset; rule a -> b; term w({}a); normalize outermost; expect steps {COUNT}",
        "a, ".repeat(COUNT - 1)
    ));
    assert!(folder.read("many.stg").len() < 100 * COUNT);
}

#[test]
fn a_page_of_many_steps_along_a_list() {
    let (folder, list) =
        (Folder::new(), (0..1000).map(|n| format!("c(e{n}, ")).collect::<String>());
    let rule = "vars x y; rule m(c(x, y)) -> c(g(x), m(y))";
    let script = format!(
        "{rule}; term m({list}nil{})\n{}export x.html",
        ")".repeat(1000),
        "step\n".repeat(1000)
    );
    folder.run(&["-q"], script).passed();
    assert_eq!(folder.read("x.html").matches("class=\"picture\"").count(), 1001);
}

/// Each call's counts by rule are remembered, and copies of them would take gigabytes.
#[test]
fn a_long_chain_of_rules_is_profiled_in_little_memory() {
    let chain = |right: fn(usize) -> String| {
        let rules: String =
            (0..10_000).map(|n| format!("rule c{n} -> {}\n", right(n + 1))).collect();
        format!("vars x; rule g: g(x) -> x\n{rules}term c0; set memory 200M\n")
    };
    for strategy in ["innermost", "outermost"] {
        let plain = last(&format!("{}profile {strategy}", chain(|next| format!("c{next}"))));
        let counts = plain["counts"].as_object().unwrap();
        assert!(counts.len() == 10_000 && counts.values().all(|count| count == "1"));
        let nested = last(&format!("{}profile {strategy}", chain(|next| format!("h(g(c{next}))"))));
        assert!(nested["steps"] == "20000" && nested["counts"]["g"] == "10000");
    }
    // Here every call has other counts for all later rules, so only the budgets can help.
    let doubling = chain(|next| format!("f(c{next}, c{next})"));
    Folder::new().refuses(&format!("{doubling}profile"), "memory budget");
    Folder::new().refuses(&format!("{doubling}set memory 4G; set timeout 0.2; profile"), "timeout");
}
