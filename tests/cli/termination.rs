//! `terminating`: its methods, its lessons and its files.

use serde_json::{Value, json};

use crate::derivation::{check_loop, is_undeclared};
use crate::support::{Folder, has, last, text};

const DIVISION: &str = "vars x y
    rule minus(x, 0) -> x; rule minus(s(x), s(y)) -> minus(x, y)
    rule quot(0, s(y)) -> 0; rule quot(s(x), s(y)) -> s(quot(minus(x, y), s(y)))\n";

fn after(rules: &str) -> Value {
    last(&format!("vars x y z\n{rules}\nterminating"))
}

fn kinds(answer: &Value) -> Vec<&str> {
    let components = answer["proof"]["components"].as_array().unwrap().iter();
    components.map(|component| component["order"]["kind"].as_str().unwrap()).collect()
}

#[test]
fn division_is_proved_as_a_course_does_it() {
    let answer = after(DIVISION);
    has(&answer, json!({"answer": "yes", "method": "dependency pairs", "order": null}));
    let pair = json!({"left": "quot(s(x),s(y))", "right": "quot(minus(x,y),s(y))", "rule": 4, "successors": [2, 3]});
    assert_eq!((&answer["proof"]["pairs"][1], kinds(&answer)), (&pair, vec!["subterm", "matrix"]));
    has(
        &answer["proof"]["components"][1],
        json!({"parent": null, "pairs": [2], "usable": [1, 2], "removed": [2]}),
    );
    let lesson = text(&format!("{DIVISION}terminating"));
    for line in [
        "quot♯(s(x), s(y)) -> minus♯(x, y)",
        "s(x) ▷ x",
        "minus(x, y) = x, s(x) = x + 1",
        "x + 1 > x",
    ] {
        assert!(lesson.contains(line), "{lesson}");
    }
}

#[test]
fn one_order_that_proves_everything_is_given_as_it_is_typed() {
    for (rules, kind) in [
        ("rule f(x, s(y)) -> f(g(x, x), y)", "rpo"),
        ("rule f(s(x), y) -> g(f(y, x), f(y, x))", "rpo"),
        ("rule f(g(x)) -> g(g(f(x)))", "lpo"),
        ("rule f(f(x)) -> g(x); rule g(g(x)) -> f(x)", "kbo"),
        ("rule f(f(x)) -> g(x); rule g(g(x)) -> f(x); rule d(s(x)) -> s(s(d(x)))", "poly"),
    ] {
        let answer = after(rules);
        assert!(
            answer["answer"] == "yes" && answer["proof"]["removals"][0]["order"] == answer["order"]
        );
        let order = answer["order"]["text"].as_str().unwrap_or_else(|| panic!("{answer}"));
        assert!(order.starts_with(kind), "{rules}: {order}");
        has(
            &after(&format!("{rules}; order {order}")),
            json!({"answer": "yes", "method": answer["method"]}),
        );
    }
}

#[test]
fn each_kind_of_step_proves_something() {
    for (rules, kind) in [
        (
            "rule f(s(x)) -> f(p(s(x))); rule p(s(x)) -> x; rule f(x) -> g(x, x); rule g(s(x), y) -> k(f(x), f(x))",
            "matrix",
        ),
        (r#"rule "aa" -> "bc"; rule "bb" -> "ac"; rule "cc" -> "ab""#, "arctic"),
    ] {
        let answer = after(rules);
        assert!(
            answer["answer"] == "yes" && answer["proof"].to_string().contains(kind),
            "{answer}"
        );
    }
    let answer = after("rule f(f(x)) -> f(g(f(x)))");
    assert!(answer["answer"] == "yes" && kinds(&answer).is_empty());
}

#[test]
fn compressed_rules_have_dependency_pairs() {
    for (rules, answer) in [
        ("rule f(f(x)) -> f(g^(2^100)(f(x)))", "yes"),
        (&format!("{DIVISION}rule d(s(x)) -> d(minus(x, s^(2^100)(0)))"), "yes"),
        (&format!("{DIVISION}rule d(s^(2^100)(x), y) -> d(s^(2^99)(x), quot(y, y))"), "yes"),
        (&format!("{DIVISION}rule d(s^(2^99)(x)) -> d(s^(2^100)(x))"), "no"),
        (&format!("{DIVISION}rule d(x) -> minus(_, x)^(2^100)(x)"), "unknown"),
    ] {
        assert_eq!(after(rules)["answer"], answer, "{rules}");
    }
}

#[test]
fn conditions_must_terminate_too() {
    let answer = after(&format!("{DIVISION}rule even(s(x)) -> no if even(minus(x, 0)) = yes"));
    assert!(answer["answer"] == "yes" && answer["proof"]["rules"].as_array().unwrap().len() == 7);
    assert_eq!(
        after(&format!("{DIVISION}rule even(x) -> no if even(minus(x, 0)) = yes"))["answer"],
        "unknown"
    );
    assert_eq!(after("rule f(x) -> f(y) if g(x) => y")["answer"], "unknown");
}

#[test]
fn a_wrong_attempt_gets_the_rule_and_the_reason() {
    let answer = after(&format!("{DIVISION}order lpo quot > minus > s"));
    has(&answer, json!({"answer": "unknown", "proof": null}));
    has(
        &answer["failure"],
        json!({"rule": "r4", "comparison": {"left": "s(x)", "right": "minus(x,y)"}}),
    );
    assert!(answer["notes"].to_string().contains("do terminate"));
    let attempt =
        "vars x; rule f(g(x)) -> g(f(x)); order poly f(x) = x + 1, g(x) = 2*x; terminating";
    assert_eq!(last(attempt)["failure"]["polynomials"], json!(["2*x + 1", "2*x + 2"]));
    assert!(text(attempt).contains("2*x + 1 is not greater than 2*x + 2"));
    let answer = after("rule a -> b; rule b -> a; order lpo a > b");
    assert!(answer["answer"] == "no" && answer["failure"]["rule"] == "r2");
}

#[test]
fn long_loops_are_found_from_the_pairs_that_are_left() {
    let links = (0..40).map(|own| {
        format!("rule f{own}(x) -> f{}(m(x, b)); rule k(c{own}) -> k(c{})\n", own + 1, own + 1)
    });
    for rules in [
        String::from_iter(links) + "rule f40(x) -> f0(a); rule m(x, y) -> x; rule m(x, y) -> y",
        "rule f(x, g(y)) -> f(g(g(y)), x)".into(),
        "rule f(0, 1, x) -> f(x, x, x); rule c -> d; rule d -> e; rule e -> 0; rule c -> u; rule u -> v; rule v -> 1".into(),
    ] {
        let objects = Folder::new().run(&["--json"], format!("vars x y\n{rules}\nrules; terminating")).passed().objects();
        let [.., listed, answer] = &objects[..] else { panic!("{objects:?}") };
        check_loop(&answer["witness"], &listed["rules"], &|name| ["x", "y", "z"].contains(&name)).unwrap();
    }
}

#[test]
fn a_skipped_rule_that_cannot_terminate_says_so_after_a_save_too() {
    for (rule, answer) in [
        ("f(x) -> g(x, y)", "no"),
        ("x -> f(x)", "no"),
        ("f(x) ->= g(x, y)", "unknown"),
        ("f(x) -> y | g(y, x) == x", "unknown"),
    ] {
        let folder = Folder::new();
        folder
            .write("a.trs", format!("(VAR x y) (RULES a -> b  {rule})"))
            .text("import a.trs; save b.stg; export c.stg");
        for start in ["import a.trs", "load b.stg", "load c.stg"] {
            let found = folder.last(&format!("{start}; terminating"));
            assert!(
                found["answer"] == answer && found["skipped"].is_object() == (answer == "no"),
                "{rule}: {found}"
            );
        }
        assert_eq!(
            folder.last("import a.trs; drop r1; rule c -> d; terminating")["answer"],
            "unknown"
        );
    }
    Folder::new().refuses("system ((flawed a = b))", "without a flaw");
}

#[test]
fn confluence_rests_on_dependency_pairs_too() {
    let rules = format!("{DIVISION}rule minus(x, x) -> 0; confluent");
    has(
        &last(&rules),
        json!({"answer": "yes", "method": "termination and joinable critical pairs"}),
    );
    assert!(text(&rules).contains("proved by dependency pairs"));
}

#[test]
fn the_proof_and_its_graph_are_exported_with_names_as_text() {
    let (folder, name) = (Folder::new(), r"|\end{x}<b>&$|");
    let rules = DIVISION.replace("minus", name);
    folder.text(&format!(
        "{rules}terminating export a.tex; terminating export a.svg; terminating export a.dot"
    ));
    let [tex, svg, dot] = ["a.tex", "a.svg", "a.dot"].map(|file| folder.read(file));
    assert!(
        tex.is_ascii()
            && tex.contains("subterm")
            && tex.contains("$\\sharp$")
            && !tex.contains("\\end{x}")
    );
    assert!(svg.matches("↻").count() == 2 && svg.contains("&lt;b&gt;") && !svg.contains("<b>"));
    assert_eq!(dot.matches(" -> p").count(), 4);
    // Any answer has a graph, even one without a pair.
    for rules in ["", "rule a -> b", "rule a -> a"] {
        folder.text(&format!("{rules}\nterminating export b.svg; terminating export b.tex"));
        assert_eq!(folder.read("b.svg").contains("no dependency pair"), rules != "rule a -> a");
    }
    folder.refuses("terminating export a.csv", ".tex");
}

/// Random systems at the thresholds of the release build.
#[test]
fn no_random_system_that_is_called_terminating_runs_for_long() {
    fn term(random: &mut fastrand::Rng, depth: usize, leaves: &[&str], root: bool) -> String {
        if !root && (depth == 0 || random.usize(..4) == 0) {
            return leaves[random.usize(..leaves.len())].into();
        }
        let (symbol, arity) = [("f", 2), ("g", 1), ("h", 1)][random.usize(..3)];
        let arguments = Vec::from_iter(
            (0..arity).map(|_| term(random, depth.saturating_sub(1), leaves, false)),
        );
        format!("{symbol}({})", arguments.join(", "))
    }
    let mut answers = [0; 2];
    for seed in 0..crate::support::cases(60) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let (mut script, mut starts) = (String::from("vars x y; set timeout 1\n"), Vec::new());
        for _ in 0..random.usize(1..4) {
            let left = term(random, 3, &["a", "x", "x", "y"], true);
            let leaves = Vec::from_iter(
                ["a", "x", "y"].into_iter().filter(|&own| own == "a" || left.contains(own)),
            );
            script += &format!("rule {left} -> {}\n", term(random, 3, &leaves, true));
            starts.push(left.replace('x', &term(random, 1, &["a"], false)).replace('y', "a"));
        }
        let objects =
            Folder::new().run(&["--json"], format!("{script}rules; terminating")).objects();
        let [.., listed, answer] = &objects[..] else { panic!("{objects:?}") };
        if answer["answer"] == "no" {
            check_loop(&answer["witness"], &listed["rules"], &is_undeclared("(fun a 0)")).unwrap();
            answers[0] += 1;
        } else if answer["answer"] == "yes" {
            let graphs = String::from_iter(
                starts.iter().map(|start| format!("term {start}; graph depth 5\n")),
            );
            let objects = Folder::new().run(&["--json"], &(script.clone() + &graphs)).objects();
            assert!(objects.iter().all(|object| object["cyclic"] != true), "{script}");
            answers[1] += 1;
        }
    }
    assert!(answers.iter().all(|&count| count > 5), "{answers:?}");
}
