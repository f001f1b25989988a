//! Bad commands: the place, the cause, and a session that stays as it was.

use serde_json::json;

use crate::support::{Folder, has};

const START: &str = "vars x y; rule r: f(x) -> g(x, b); let C = f(_); term f(f(a)); step\n";

#[test]
fn errors_name_the_place_and_the_cause_and_change_nothing() {
    let probe = "\nsize; history; rules; print h(fresh(a, a, a), C($))";
    let folder = Folder::new();
    let clean = folder.run(&["--json"], format!("{START}{probe}")).passed().objects();
    for (command, column, cause) in [
        ("stpe", 1, "did you mean `step`"),
        ("term h(fresh, f(a, b))", 15, "`f` takes 1 argument"),
        ("term g(_, _)", 11, "second hole"),
        ("term C", 6, "context"),
        ("term x(a)", 6, "variable"),
        ("term f(a)^2", 6, "no hole"),
        ("term f^2^3(a)", 9, "parentheses"),
        ("term (a, b)", 6, "no symbol"),
        ("term f(a))", 10, ")"),
        ("term $7", 6, "no state 7"),
        ("rule x -> a", 6, "left side is a variable"),
        ("rule f(x) -> g(x, y)", 19, "`y`"),
        ("rule f(x) -> a if y = a", 19, "condition"),
        ("step by q", 9, "did you mean `r`"),
        ("step at 1.1", 9, "no redex"),
        ("step at 3", 9, "no position 3"),
        ("pick 9", 6, "from 1 to 1"),
        ("goto 5", 6, "from 0 to 1"),
        ("equal C, a", 7, "context"),
        ("expect $ == a", 8, "differ"),
        ("expect normal", 1, "`r` applies at root"),
        ("expect nodes 2", 1, "found 4"),
        ("help stpe", 6, "did you mean `step`"),
        ("set memory lots", 12, "500M"),
        ("demo tuor", 6, "did you mean `tour`"),
        ("load", 5, "a file name"),
        ("load missing.stg", 6, "missing.stg"),
        ("export picture.png", 8, ".svg"),
        ("save nowhere/work.stg", 6, "cannot write"),
        ("system ((rule fresh -> a) (rule f -> a))", 33, "`f` takes"),
    ] {
        let ran = folder.run(&["--json", "--keep-going"], format!("{START}{command}{probe}"));
        let mut objects = ran.objects();
        let failed = objects.remove(5);
        has(&failed, json!({"ok": false, "line": 2}));
        has(&failed["error"], json!({"line": 2, "column": column}));
        assert!(failed["error"]["message"].as_str().unwrap().contains(cause), "{failed}");
        assert_eq!((ran.code, &objects), (1, &clean), "after {command}");
    }
}

#[test]
fn an_error_points_into_its_line() {
    let ran = Folder::new()
        .write("s.stg", "term f(a)\nterm g(b,\n  f(a, a))\n")
        .run(&["-q", "s.stg"], "");
    assert_eq!(
        ran.err,
        "s.stg:3:3: error: `f` takes 1 argument, but here it has 2\n     f(a, a))\n     ^\n"
    );
}

#[test]
fn commands_on_the_term_need_one() {
    for command in ["step", "find a", "size", "history", "undo", "print $", "export g.svg"] {
        Folder::new().refuses(command, "no current term");
    }
}

#[test]
fn a_failed_load_is_undone() {
    let folder = Folder::new();
    folder.write("bad.stg", "reset\nterm f(b, b)\nrule b -> c\nstep\nnonsense\nterm c");
    let ran =
        folder.run(&["-q", "--keep-going"], "term f(a); load bad.stg; print; step; expect steps 0");
    assert_eq!((ran.code, ran.out.as_str(), ran.err.matches("error").count()), (1, "f(a)\n", 2));
    assert!(ran.err.starts_with("bad.stg:5:1:"), "{}", ran.err);
}

#[test]
fn a_budget_stops_a_command_and_changes_nothing() {
    let endless = "vars x; rule f(x) -> f(p(x, b)); term f(b)\n";
    for (budget, cause) in [(["--timeout", "0.2"], "time"), (["--memory", "60M"], "memory")] {
        for command in ["normalize", "normalize outermost", "search c"] {
            let ran = Folder::new()
                .run(&[&["-q", "-k"], &budget[..]].concat(), format!("{endless}{command}; print"));
            assert!(
                ran.code == 1 && ran.out == "f(b)\n" && ran.err.contains(cause),
                "{command}: {ran:?}"
            );
        }
    }
    let ran = Folder::new().run(
        &["--json", "-k", "--timeout", "0.2"],
        format!("{endless}step (10^30) outermost; history"),
    );
    assert_eq!(ran.objects().pop().unwrap()["history"].as_array().unwrap().len(), 1);
}
