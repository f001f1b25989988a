//! What each command reports.

use serde_json::json;

use crate::support::{Folder, has, last, text};

const CHAIN: &str = "vars x; rule r: f(x) -> g(x, b); term f^(2^100)(a)\n";
const CHOICE: &str = "rule ab: a -> b; rule ac: a -> c; term f(a, a)\n";

fn power(exponent: u32, more: i128) -> String {
    ((1i128 << exponent) + more).to_string()
}

#[test]
fn term_syntax() {
    for (typed, printed) in [
        ("f(a(), x')", "f(a,x')"),
        ("+(0, |a b|)", "+(0,|a b|)"),
        ("step(at, root, if)", "step(at,root,if)"),
        ("f([.], a)(g([·])(h(□)(b)))", "f(g(h(b)),a)"),
        ("(f . g ∘ h(a, _))(b)", "f(g(h(a,b)))"),
        ("f(a, _)^2(s^(2 * 2 - 1)(0))", "f(a,f(a,s(s(s(0)))))"),
        ("f^0(a)", "a"),
        ("f(g(_))(h(_))", "f(g(h(_)))"),
        ("f(a, g(b))[2.1]", "b"),
        ("λ(é,\n  中)", "λ(é,中)"),
    ] {
        assert_eq!(last(&format!("print {typed}"))["term"], printed);
    }
}

#[test]
fn a_name_is_shadowed_but_earlier_uses_keep_its_value() {
    assert_eq!(
        last("let T = a; let U = f(T); let T = g(T); print h(T, U)")["term"],
        "h(g(a),f(a))"
    );
}

#[test]
fn find_counts_and_lists() {
    let found = last(&format!("{CHAIN}find r limit 2"));
    has(
        &found,
        json!({"command": "find", "line": 2, "count": power(100, 0), "class": "dag", "nodes": power(100, 1)}),
    );
    has(
        &found["matches"][1],
        json!({"index": "1", "position": "1", "substitution": {"x": "f^(2^100 - 2)(a)"}}),
    );
    has(&found["families"][0], json!({"position": "root", "period": "1", "count": power(100, 0)}));
}

#[test]
fn each_class_is_chosen() {
    for (pattern, class) in [
        ("f(a, _)^(2^50)(b)", "ground"),
        ("f(x, f(x, y))", "dag"),
        ("f(a, _)^(2^50)(x)", "linear"),
        ("f(x, f(a, _)^(2^50)(f(x, y)))", "few-variables"),
        ("f(x, _)^(2^50)(y)", "general"),
    ] {
        assert_eq!(
            last(&format!("vars x y; term f(a, _)^(2^60)(b); find {pattern}"))["class"],
            class
        );
    }
}

#[test]
fn match_at_a_position() {
    has(
        &last("vars x; term f(a, g(b)); match g(x) at 2"),
        json!({"matched": true, "substitution": {"x": "b"}}),
    );
    has(&last("vars x; term f(a, b); match f(x, x)"), json!({"matched": false}));
    has(
        &last("vars x y; term f(y, x); match f(x, y)"),
        json!({"substitution": {"x": "y", "y": "x"}}),
    );
}

#[test]
fn irregular_positions_and_bindings_can_be_typed_back() {
    let words: String = (0..60).map(|_| "let T = A . B; let B = B . A; let A = T\n").collect();
    let start = format!(
        "vars x; let A = f(a, _); let B = f(_, b)\n{words}term A(g(A(c))); let A = a; let B = a; let T = a\n"
    );
    let found = &last(&format!("{start}find g(x)"))["matches"][0];
    let [position, value] =
        [&found["position"], &found["substitution"]["x"]].map(|text| text.as_str().unwrap());
    assert!(position.starts_with('@') && value.starts_with("$["), "{found}");
    has(&last(&format!("{start}match g({value}) at {position}")), json!({"matched": true}));
}

#[test]
fn kinds_of_step() {
    has(
        &last(&format!("{CHAIN}step")),
        json!({"steps": "1", "rule": "r", "index": power(100, -1), "nodes": power(100, 2)}),
    );
    has(
        &last(&format!("{CHAIN}step 3 outermost")),
        json!({"steps": "3", "index": "2", "state": 3}),
    );
    has(&last(&format!("{CHAIN}step at 1^(2^40)")), json!({"index": power(40, 0)}));
    has(
        &last(&format!("{CHAIN}step parallel")),
        json!({"redexes": power(100, 0), "productions": 104}),
    );
    has(
        &last(&format!("{CHOICE}step 5 all by ac")),
        json!({"steps": "1", "redexes": "2", "normal": true}),
    );
    has(&last(&format!("{CHOICE}normalize; step")), json!({"steps": "0", "rule": null}));
    assert!(text(&format!("{CHOICE}step 9")).contains("normal"));
}

#[test]
fn conditions_compare_normal_forms() {
    let rules = "vars x y; rule a -> b; rule eq(x, y) -> yes if id(x) = y; rule eq(x, y) -> no if x != y; rule id(x) -> x\n";
    assert_eq!(
        last(&format!("{rules}term p(eq(a, b), eq(a, c)); step all outermost; print"))["term"],
        "p(yes,no)"
    );
    has(&last(&format!("{rules}term eq(b, b); normalize")), json!({"steps": "1"}));
}

#[test]
fn rules_are_replaced_and_dropped() {
    let rules =
        &last("rule a -> b; rule n: c -> d; rule e -> f; rule n: c -> a; drop r1; rules")["rules"];
    has(&rules[0], json!({"name": "n", "right": "a", "class": "ground"}));
    assert_eq!((rules[1]["name"].as_str(), rules.as_array().unwrap().len()), (Some("r3"), 2));
}

#[test]
fn redexes_are_numbered_for_pick() {
    has(&last(&format!("{CHOICE}redexes"))["matches"][3], json!({"rule": "ac", "position": "2"}));
    assert_eq!(last(&format!("{CHOICE}pick 4; print"))["term"], "f(a,c)");
    has(&last(&format!("{CHAIN}pick (2^99)")), json!({"index": power(99, -1)}));
}

#[test]
fn the_history_is_a_tree() {
    let branched = format!("{CHOICE}step 2; undo 2; pick 4\n");
    has(&last(&format!("{branched}history"))["history"][3], json!({"parent": 0, "by": "ac at 2"}));
    has(&last(&format!("{branched}undo 9; redo 9")), json!({"state": 3}));
    has(&last(&format!("{branched}goto 2; goto 0; redo")), json!({"state": 1}));
}

#[test]
fn a_long_run_shows_its_ends_and_keeps_few_states() {
    assert!(text(&format!("{CHAIN}step 5000")).lines().count() < 30);
    let script = format!(
        "{CHAIN}step 5000; expect $ == f^(2^100 - 5000)(g(_, b)^5000(a)); undo 3; expect nodes (2^100 + 4998); undo 4997"
    );
    let back = last(&script);
    assert!(back["state"] == 0 && back["stored"].as_u64().unwrap() < 10_000, "{back}");
}

#[test]
fn undo_and_redo_are_exact_inside_a_long_run() {
    let at = |steps: u32| format!("expect $ == f^(2^100 - {steps})(g(_, b)^{steps}(a))");
    let run = format!(
        "{CHAIN}step 5000; undo 1234; {}; undo; {}; redo 700; {}; redo 9999; {}",
        at(3766),
        at(3765),
        at(4465),
        at(5000)
    );
    has(&last(&format!("{run}; history; undo 5000")), json!({"state": 0}));
    assert!(text(&format!("{run}; rule b -> c; undo 3000")).contains("not kept"));
}

#[test]
fn what_nothing_reaches_is_not_stored() {
    has(&last("let T = f^(2^90)(a); term g(T); let T = a; term T"), json!({"stored": 1}));
}

#[test]
fn loops_are_reported_and_passed_over() {
    let cycle = "rule a -> b; rule b -> c; rule c -> a; term a\n";
    has(&last(&format!("{cycle}step; step; step")), json!({"loop": "3"}));
    has(
        &last(&format!("{cycle}step (2^100)")),
        json!({"loop": "3", "steps": power(100, 0), "rule": "r1"}),
    );
    let late = "vars x; rule d(s(x)) -> d(x); rule d(0) -> a; rule a -> b; rule b -> c; rule c -> a; term d(s^2000(0))\n";
    has(&last(&format!("{late}step (2^100); expect $ == b; step (3^40)")), json!({"loop": "3"}));
    Folder::new().refuses(&format!("{cycle}normalize"), "loop");
    Folder::new().refuses(&format!("{cycle}normalize outermost"), "loop");
}

#[test]
fn search_finds_a_shortest_derivation() {
    has(&last(&format!("{CHOICE}search f(c, b)")), json!({"found": true, "steps": "2"}));
    has(
        &last(&format!("{CHOICE}search f(c, d)")),
        json!({"found": false, "states": 9, "exhausted": true}),
    );
    has(
        &last(&format!("{CHOICE}search f(c, b) depth 1")),
        json!({"found": false, "exhausted": false}),
    );
    assert_eq!(last(&format!("{CHOICE}search f(c, b); goto 2; print"))["term"], "f(c,b)");
}

#[test]
fn show_finds_powers_and_uses_names() {
    for term in ["f(a, _)^(2^80)(s^1000(0))", "g(f^1000(_))^(10^30)(a)", "+(_)^9(a)"] {
        assert_eq!(last(&format!("show {term}"))["term"], term);
    }
    let words: String = (2..50).map(|n| format!("let F{n} = F{} . F{}\n", n - 1, n - 2)).collect();
    assert_eq!(
        last(&format!("let F0 = a(_); let F1 = b(_)\n{words}show F49(e)"))["term"],
        "F49(e)"
    );
    assert!(text("let T = g(a, s^1000(0)); show tree f(T, T)").ends_with(
        "f\n├─ g  #1\n│  ├─ a\n│  └─ s^1000\n│     └─ 0\n└─ = #1\n   note: new symbol f/2\n"
    ));
}

#[test]
fn grammar_is_in_the_papers_notation() {
    assert_eq!(
        last("let C = f(_); grammar C^2(a)")["grammar"],
        json!(["A2 → C1(A1)", "A1 → a", "C1 → C C", "C → f([·])"])
    );
}

#[test]
fn reports_fit_a_screen_at_any_size() {
    let start = "vars x; rule r: f^(2^500)(x) -> g(x, f^(2^500)(b)); term h(f(a), _)^(3^600)(f^(2^1000)(a)); step 30; undo 5; step outermost\n";
    for command in ["show", "show tree", "history", "explain", "help"] {
        let shown = text(&format!("{start}{command}")).split_off(text(start).len());
        let rows: usize = shown.lines().map(|line| line.chars().count().div_ceil(80).max(1)).sum();
        assert!(rows < 24, "{shown}");
    }
}

#[test]
fn explain_names_the_method_and_the_changes() {
    let explained = text("vars x; rule f^(2^50)(x) -> g(x); term f^(2^60)(a); step; explain");
    for part in ["linear", "Theorem 3.7", "overlaps", "added", "dropped", "→ g("] {
        assert!(explained.contains(part), "{explained}");
    }
}

#[test]
fn notes_help_with_slips() {
    assert!(text("rule f(x) -> x").contains("first say `vars x`"));
    assert!(text("term plus(a, b); show plsu(a, a)").contains("did you mean `plus`?"));
    assert!(text("term f(a)").contains("new symbols a/0, f/1"));
}
