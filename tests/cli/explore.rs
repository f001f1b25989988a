//! Reasons, profiles, strategies and reduction graphs.

use serde_json::json;

use crate::support::{Folder, has, last, text};

const PEANO: &str =
    "vars x y; numerals s 0; rule zero: 0 + y -> y; rule succ: s(x) + y -> s(x + y)\n";
const HUGE: &str = "1267650600228229401496703205376";

#[test]
fn why_names_the_place_at_any_depth() {
    let deep = "vars x; rule r: f^(2^100)(a) -> b; term g(f^(2^100)(c))\n";
    has(
        &last(&format!("{deep}why r at 1")),
        json!({"applies": false, "reason": "symbol", "index": "1267650600228229401496703205377"}),
    );
    assert!(
        text(&format!("{deep}why r at 1")).contains("the rule needs `a`, but the term has `c`")
    );
    let twice = "vars x; rule r: eq(x, x) -> t; term ";
    has(
        &last(&format!("{twice}eq(s(a), s(b)); why r")),
        json!({"reason": "variable", "index": "3"}),
    );
    has(&last(&format!("{twice}eq(a, a); why r")), json!({"applies": true, "reason": null}));
    let guarded = "vars x; rule r: f(x) -> x if x = a; term f(b)\n";
    has(&last(&format!("{guarded}why r")), json!({"reason": "condition"}));
    assert!(text(&format!("{guarded}find r; explain")).contains("condition"));
}

#[test]
fn a_profile_counts_leaps_and_leaves_the_state() {
    let script = format!("{PEANO}term 2^100 + 1; profile");
    has(&last(&script), json!({"counts": {"succ": HUGE, "zero": "1"}}));
    text(&format!("{script}; expect $ == $0"));
}

#[test]
fn groups_choose_rules_and_are_saved() {
    let folder = Folder::new();
    let script = format!("{PEANO}rule other: a -> b; group add = zero, succ");
    has(&folder.last(&script), json!({"rules": 2}));
    folder.text(&format!("{script}; term 2 + a; normalize by add; save kept.stg"));
    folder
        .text("load kept.stg; expect $ == s(s(a)); undo; redexes by add, other; expect matches 2");
    folder
        .write("both.trs", "(RULES a -> b  c -> d)")
        .text("import both.trs; rule e -> a; term f(e, c); normalize by both; expect $ == f(e, d)");
    folder.refuses(&format!("{script}; term a; step by ad"), "there is no rule `ad`");
}

#[test]
fn rightmost_and_random_steps() {
    text("rule a -> b; term f(a, a); step rightmost innermost; expect $ == f(a, b)");
    let draw = |seed| {
        last(&format!("vars x; rule f(x) -> g(x); term f^(2^100)(a); step 3 random seed {seed}"))["index"].take()
    };
    assert!(draw(1) == draw(1) && draw(1) != draw(2));
}

#[test]
fn graphs_tell_cycles_normal_forms_and_cuts() {
    let (folder, script) = (
        Folder::new(),
        "rule a -> b; rule b -> a; rule b -> |<c>|; rule b -> |<c>|; term a; graph",
    );
    has(
        &last(script),
        json!({"states": 3, "edges": 3, "cyclic": true, "exhausted": true, "normal_forms": ["|<c>|"]}),
    );
    has(&last(&format!("{script} depth 1")), json!({"states": 2, "exhausted": false}));
    folder.text(&format!("{script}; export graph g.svg; export graph g.dot"));
    assert!(folder.read("g.svg").contains("&lt;c&gt;") && folder.read("g.dot").contains("digraph"));
    folder.refuses("export graph g.svg", "graph");
}

#[test]
fn joins_can_be_walked() {
    let joined = last(&format!("{PEANO}join 2^100 + 1, 1 + 2^100"));
    has(&joined, json!({"found": true}));
    let script = format!("{PEANO}join 1 + 1, 0 + 2");
    let end = &last(&script)["derivations"][0][2];
    text(&format!("{script}; goto {end}; expect $ == 2; undo 2; expect $ == 1 + 1"));
    has(
        &last(&format!("{PEANO}join 1 + 1, 3")),
        json!({"found": false, "exhausted": true, "term": null}),
    );
}

#[test]
fn loops_and_budgets_name_the_rules() {
    Folder::new().refuses("rule on: a -> b; rule off: b -> a; term f(a); normalize", "off");
    Folder::new().refuses(
        "vars x; rule grow: f(x) -> f(g(x, x)); set timeout 0.2; term f(a); normalize",
        "grow",
    );
}
