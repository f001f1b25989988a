//! Conditions that bind variables.

use serde_json::json;

use crate::support::{Folder, has, last};

const HALVE: &str = "vars x y z
    rule half(s(s(x))) -> s(half(x)); rule half(0) -> 0
    rule r: f(x) -> p(y, z) if half(x) => s^(2^70)(y), y => s(z)
    term g(f(s^(2^71 + 2)(0)), f(0))\n";

#[test]
fn a_deep_pattern_binds_in_every_kind_of_rewriting() {
    for command in [
        "step",
        "step parallel",
        "step all outermost",
        "pick 1",
        "normalize",
        "normalize outermost",
    ] {
        last(&format!("{HALVE}{command}; expect $ == g(p(s(0), 0), f(0))"));
    }
    let found = last(&format!("{HALVE}find r"));
    assert_eq!(
        (&found["count"], &found["matches"][0]["substitution"]["y"]),
        (&json!("1"), &json!("s(0)"))
    );
    has(
        &last(&format!("{HALVE}rules"))["rules"][2]["conditions"][1],
        json!({"right": "s(z)", "binds": true}),
    );
}

#[test]
fn saving_and_exporting_keep_them() {
    let folder = Folder::new();
    folder.text(&format!("{HALVE}export a.stg; step parallel; save b.stg"));
    folder.text(
        "load a.stg; step; let A = $; expect A == g(p(s(0), 0), f(0)); load b.stg; expect nodes 7",
    );
    folder.text("vars x y; rule f(x) -> y if x => s(y); export r.maude");
    assert!(folder.read("r.maude").contains("if s(X2:U) := X1:U ."));
}

#[test]
fn a_variable_is_bound_before_it_is_read() {
    Folder::new().refuses("vars x y; rule f(x) -> x if y = x, x => s(y)", "`y` is in a condition");
    Folder::new().refuses("vars x y z; rule f(x) -> z if x => s(y)", "`z` is on the right");
}

#[test]
fn signs_before_a_parenthesis_keep_their_meaning() {
    let rule = &last("vars x; rule f(x) ->= (x) if x =>(a, b); rules")["rules"][0];
    assert_eq!(
        (&rule["right"], &rule["conditions"][0]["right"]),
        (&json!("=(x)"), &json!(">(a,b)"))
    );
}
