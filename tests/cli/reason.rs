//! Unification, critical pairs, termination, confluence and completion.

use serde_json::json;

use crate::support::{Folder, has, last, text};

const GROUPS: &str = "rule (x * y) * z -> x * (y * z); rule e * x -> x; rule i(x) * x -> e";

fn after(script: &str) -> serde_json::Value {
    last(&format!("vars x y z\n{script}"))
}

#[test]
fn unifiers_are_compressed_and_failures_have_a_cause() {
    has(
        &after("unify f(x, g^(2^1000)(y)), f(a, g^(2^1000 + 1)(x))"),
        json!({"unifiable": true, "substitution": {"x": "a", "y": "g(a)"}}),
    );
    has(
        &after("unify g^(2^1000)(x), g^(2^999)(x)"),
        json!({"unifiable": false, "reason": "occurs"}),
    );
    has(&after("unify f(x, x), f(a, b)"), json!({"unifiable": false, "reason": "clash"}));
}

#[test]
fn critical_pairs_are_counted_exactly() {
    let listed = after(&format!("{GROUPS}; critical"));
    has(
        &listed["pairs"][2],
        json!({"outer": "r1", "inner": "r3", "position": "1", "peak": "*(*(i(x),x),y)", "left": "*(e,y)", "joinable": false}),
    );
    has(
        &after("rule (a . b)^(5^40)(x) -> x; critical limit 1"),
        json!({"count": (5u128.pow(40) - 1).to_string()}),
    );
    has(
        &after("rule f^(2^100)(a) -> b; rule g(f(x)) -> x; rule f(f(x)) -> x; critical limit 0"),
        json!({"count": ((1u128 << 100) + 4).to_string()}),
    );
}

#[test]
fn termination_is_proved_or_refuted() {
    for (rules, answer) in [
        (
            "rule k(0, y) -> s(y); rule k(s(x), 0) -> k(x, s(0)); rule k(s(x), s(y)) -> k(x, k(s(x), y))",
            "yes",
        ),
        ("rule (a . b)^(2^100)(x) -> (a . c)^(2^100)(x); order lpo a > b > c", "yes"),
        ("rule f(x) -> g(_, x)^(2^100)(x)", "yes"),
        ("rule f(a, b, x) -> f(x, x, x); rule p(x, y) -> x; rule p(x, y) -> y", "no"),
        ("rule a -> f^(2^100)(b); rule b -> a", "no"),
        ("rule a -> b; order lpo b > a", "unknown"),
        ("rule f(x) -> a if f(x) = b", "unknown"),
    ] {
        assert_eq!(after(&format!("{rules}; terminating"))["answer"], answer, "{rules}");
    }
    let folder = Folder::new();
    folder.refuses("term f(g(a)); order kbo g = 0 f > g", "must be the greatest");
    folder.refuses("term a; order kbo a = 0", "at least 1");
    folder.refuses("order lpo f > g > f", "twice");
}

#[test]
fn confluence_names_its_method() {
    for (rules, method) in [
        ("rule f(x) -> f(f(x))", "orthogonality"),
        ("rule or(t, x) -> t; rule or(x, t) -> t", "weak orthogonality"),
        (
            "rule f(f(x)) -> g(x); rule f(g(x)) -> g(f(x))",
            "termination and joinable critical pairs",
        ),
        ("rule x + y -> y + x; rule (x + y) + z -> x + (y + z)", "strongly closed critical pairs"),
        (
            "rule f(a) -> g(b); rule a -> b; rule f(x) -> g(x); rule h(x) -> h(p(x, x))",
            "development closed critical pairs",
        ),
        ("rule f(x, x) -> a; rule f(x, g(x)) -> b; rule c -> g(c)", "two normal forms"),
        (
            "rule a -> b; rule a -> c; rule b -> f(b); rule c -> f(c)",
            "two regular sets that hold all reducts and do not meet",
        ),
        ("rule f(x) -> a if x = b", "no criterion covers conditional rules"),
    ] {
        assert_eq!(after(&format!("{rules}; confluent"))["method"], method, "{rules}");
    }
}

#[test]
fn skipped_rules_keep_a_system_from_being_called_confluent() {
    let folder = Folder::new();
    folder
        .write("part.trs", "(VAR x) (RULES a -> b  c -> x)")
        .text("import part.trs; save saved.stg; export exported.stg");
    for script in ["import part.trs", "load saved.stg", "load exported.stg"] {
        assert_eq!(folder.last(&format!("{script}; confluent"))["answer"], "unknown");
    }
}

#[test]
fn completion_replaces_the_rules_or_changes_nothing() {
    let folder = Folder::new();
    has(
        &folder.last(&format!("vars x y z; {GROUPS}; complete")),
        json!({"completed": true, "rules": 10}),
    );
    folder.text(&format!("vars x y z; {GROUPS}; order lpo i > * > e; complete; save done.stg"));
    has(&folder.last("load done.stg; confluent"), json!({"answer": "yes"}));
    has(&folder.last("load done.stg; eval i(i(a) * b) * i(a)"), json!({"term": "i(b)"}));
    has(&after(&format!("{GROUPS}; complete 2")), json!({"completed": false, "rules": 3}));
    assert!(text("vars x y; rule x + y -> y + x; complete").contains("x + y = y + x"));
}
