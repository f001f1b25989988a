//! The scripts in `tests/scripts`, which check themselves with `expect`.

use crate::support::{Folder, project_files};

fn pass(folder: &str) {
    for script in project_files(folder, "stg") {
        // The budget only keeps a fault from running for ever.
        let ran = Folder::new()
            .run(&["--json", "--timeout", "120", script.to_str().unwrap()], "")
            .passed();
        assert!(ran.objects().iter().any(|object| object["command"] == "expect"), "{script:?}");
    }
}

#[test]
fn normal_forms_exponentially_many_steps_away() {
    pass("tests/scripts/leaps");
}

#[test]
fn runs_whose_leaps_land_on_the_normal_form() {
    pass("tests/scripts/runs");
}

#[test]
fn huge_patterns_and_terms() {
    pass("tests/scripts/patterns");
}

#[test]
fn a_step_asks_only_the_conditions_that_it_needs() {
    pass("tests/scripts/conditions");
    let looping = "vars x; rule g(x) -> a if loop = a; rule loop -> loop; term g^(2^40)(b)";
    for command in ["step", "step all", "redexes", "search a", "normalize outermost", "pick 1"] {
        Folder::new().refuses(&format!("{looping}; {command}"), "is a loop");
    }
    // This condition loops before it has bound its variable.
    let binding = "vars x y; rule g(x) -> f(y, x) if g(x) => h(y); term k(g(a))";
    for command in ["step 2000", "search a", "graph", "join $, a", "why r1 at 1"] {
        Folder::new().refuses(&format!("{binding}; {command}"), "is a loop");
    }
}
