//! Answers say which question they answer, and what they rest on.

use serde_json::{Value, json};

use crate::support::{Folder, has, last, text};

fn import(file: &str) -> String {
    format!("import {}/tests/files/{file}\n", env!("CARGO_MANIFEST_DIR"))
}

fn notes(object: &Value) -> String {
    object["notes"].to_string()
}

#[test]
fn a_loop_says_which_problem_it_does_not_refute() {
    for (file, problem) in [
        ("relative-loop.trs", "relative termination"),
        ("innermost.trs", "innermost rewriting"),
        ("sorted.ari", "many-sorted rewriting"),
    ] {
        let folder = Folder::new();
        folder.text(&format!("{}save saved.stg; export exported.stg", import(file)));
        for start in [&import(file), "load saved.stg\n", "load exported.stg\n"] {
            let verdict = folder.last(&format!("{start}terminating"));
            assert!(verdict["answer"] == "no" && notes(&verdict).contains(problem), "{verdict}");
        }
        assert!(text(&format!("{}terminating", import(file))).contains("not terminating under"));
    }
    assert_eq!(last("rule a -> a; terminating").get("notes"), None);
    assert!(notes(&last("rule a -> b; rule b ->= a; terminating")).contains("termination too"));
    let proved = last(&format!("{}drop r1; terminating", import("innermost.trs")));
    assert!(proved["answer"] == "yes" && proved.get("notes").is_none());
    assert!(notes(&last(&format!("{}confluent", import("innermost.trs")))).contains("innermost"));
}

#[test]
fn nothing_is_called_impossible_that_a_skipped_rule_may_do() {
    let after = |commands| last(&format!("{}{commands}", import("skipped.trs")));
    let critical = after("critical");
    has(&critical["pairs"][0], json!({"left": "c", "right": "b", "joinable": null}));
    for answer in [critical, after("join b, c"), after("term b; search c"), after("term a; graph")]
    {
        assert!(notes(&answer).contains("skipped"), "{answer}");
    }
    assert_eq!(after("rule c -> b; critical")["pairs"][0]["joinable"], true);
}

#[test]
fn an_export_says_what_it_lacks() {
    let after =
        |file, extension| notes(&last(&format!("{}term a; export a.{extension}", import(file))));
    for extension in ["ari", "trs", "maude", "stg", "tex", "html"] {
        assert!(after("skipped.trs", extension).contains("lacks the rules"), "{extension}");
    }
    assert!(after("innermost.trs", "trs").contains("innermost"));
    assert!(after("sorted.ari", "ari").contains("many-sorted"));
}

#[test]
fn confluence_lists_the_rules_that_its_proof_removes_or_derives() {
    let removing = "vars x; rule a -> b; rule b -> a; rule twice: f(x, x) -> f(x, x); confluent";
    has(&last(removing), json!({"answer": "yes", "removed": ["r2", "twice"], "derived": []}));
    let deriving = "vars x; rule a -> h(f(a)); rule f(a) -> h(g(b)); rule h(h(x)) -> a; confluent";
    let verdict = last(deriving);
    has(&verdict, json!({"answer": "yes", "removed": []}));
    assert!(
        verdict["derived"].as_array().unwrap().contains(&json!({"left": "h(a)", "right": "a"}))
    );
    assert!(text(deriving).contains(") h(a) -> a\n"), "{}", text(deriving));
}

#[test]
fn a_word_that_matches_only_a_prefix_says_so() {
    for (commands, is_prefix) in [
        (r#"search "b""#, true),
        (r#"match "a""#, true),
        (r#"search "bc""#, false),
        (r#"search "b"(_)"#, false),
        (r#"search "b"(ε)"#, false),
    ] {
        let answer = last(&format!(r#"rule "a" -> "b"; term "ac"; {commands}"#));
        assert_eq!(notes(&answer).contains("only a prefix"), is_prefix, "{commands}: {answer}");
    }
}

#[test]
fn the_second_pair_of_an_overlap_at_the_root_names_the_first() {
    let rules = "vars x; rule f(f(x)) -> a; rule b -> c; rule f(x) -> b; critical";
    let pairs = last(rules)["pairs"].take();
    let mirrors = pairs.as_array().unwrap().iter().map(|pair| pair["mirrors"].as_u64());
    assert_eq!(Vec::from_iter(mirrors), [None, None, None, Some(2)]);
    assert_eq!((&pairs[1]["left"], &pairs[1]["right"]), (&pairs[3]["right"], &pairs[3]["left"]));
    assert!(text(rules).contains("the mirror image of pair 2"));
}
