//! Long runs of steps, with the thresholds that the program itself has.
//!
//! A run passes over steps in four ways: on a zipper, by counting, by bisection with lemmas, and by
//! rounds of a loop. Each family here has a formula for its term after any number of steps. Its
//! length, and the steps asked for, lie on both sides of each number at which a run changes its way.

use serde_json::Value;
use stgsh::Session;

use crate::support::Folder;

/// Rules with derivations of any length.
struct Family {
    rules: &'static str,
    /// The term after `taken` steps, in the derivation that has `total`.
    term: fn(total: u128, taken: u128) -> String,
}

const COUNTDOWN: Family = Family {
    rules: "rule f(s(x)) -> f(x)",
    term: |total, taken| format!("f(s^{}(o))", total - taken),
};

/// The last step is by another rule.
const ADDITION: Family = Family {
    rules: "rule p(s(x), y) -> s(p(x, y)); rule p(o, y) -> y",
    term: |total, taken| match total - taken {
        0 => format!("s^{}(e)", total - 1),
        left => format!("s^{taken}(p(s^{}(o), e))", left - 1),
    },
};

/// The redexes climb a spine.
const RENAMING: Family = Family {
    rules: "rule f(x) -> g(x)",
    term: |total, taken| format!("f^{}(g^{taken}(a))", total - taken),
};

/// The last step is far from the one before it.
const TWO_PLACES: Family = Family {
    rules: "rule f(s(x)) -> f(x); rule a -> b",
    term: |total, taken| match total - taken {
        0 => "k(f(o), h^1000(b))".into(),
        left => format!("k(f(s^{}(o)), h^1000(a))", left - 1),
    },
};

/// A condition holds at every step.
const GUARDED: Family = Family { rules: "rule f(s(x)) -> f(x) if a != b", ..COUNTDOWN };

/// The spine has no period, so only lemmas can pass over it.
const FIBONACCI_WORD: Family = Family {
    rules: "rule f(a(x)) -> f(x); rule f(b(x)) -> f(x)
            let W{0} = b(_); let W{1} = a(_); let W{n} = W{n-1} . W{n-2}; let Word = W{70}(e)",
    term: |total, taken| {
        let letters = (0..70).fold((1u128, 1), |(a, b), _| (b, a + b)).0;
        format!("f(Word[@{}])", letters - total + taken)
    },
};

fn run(session: &mut Session, script: &str) -> Value {
    let replies = session.run(script).unwrap_or_else(|error| panic!("{script}: {error}"));
    serde_json::from_str(replies[replies.len() - 1].json()).unwrap()
}

/// Asks for each of some numbers of steps, and checks the report, the term and the way back.
fn check(family: &Family, options: &str, total: u128, asked: &[u128]) {
    let (mut session, term) = (Session::new(), |taken| (family.term)(total, taken));
    run(&mut session, &format!("vars x y; {}", family.rules));
    for &asked in asked {
        let (script, taken) =
            (format!("term {}; step {asked} {options}", term(0)), asked.min(total));
        let report = run(&mut session, &script);
        assert_eq!(report["steps"], taken.to_string(), "{script}");
        assert_eq!(report["normal"] == true, asked > total, "{script}");
        // The last step starts from a state that is kept.
        let before = report["state"].as_u64().unwrap() - 1;
        let ends = format!("expect $ == {}; expect ${before} == {}", term(taken), term(taken - 1));
        let back = format!("undo 20; expect $ == {}", term(taken - 20));
        run(&mut session, &format!("{ends}; {back}; redo 19; expect $ == {}", term(taken - 1)));
    }
}

/// Numbers of steps around a derivation's length. A run records its last sixteen steps.
fn around(total: u128) -> [u128; 9] {
    [-16, -1, 0, 1, 15, 16, 17, total as i128, 1 << 70]
        .map(|more| total.saturating_add_signed(more))
}

#[test]
fn runs_near_the_length_from_which_states_are_left_out() {
    for family in [COUNTDOWN, ADDITION, RENAMING, TWO_PLACES, GUARDED] {
        for total in [1024, 1025, 1041, 1056, 1057, 2047, 2048, 2049] {
            check(&family, "", total, &[total - 1, total, total + 1, total + 16, 1 << 70]);
        }
    }
}

#[test]
fn runs_by_other_strategies() {
    for options in ["outermost", "rightmost innermost", "by r1"] {
        for total in [1024, 1025, 4095, 4096, 4097] {
            check(&COUNTDOWN, options, total, &[total - 1, total, total + 1, total + 16]);
        }
    }
}

/// From about 100,000 steps on, a run leaps to the step before each state that it keeps.
#[test]
fn runs_that_end_where_a_leap_to_a_kept_state_does() {
    for (family, power) in [(COUNTDOWN, 18), (ADDITION, 19), (RENAMING, 22), (TWO_PLACES, 31)] {
        for total in [-2, -1, 0, 1].map(|more| (1u128 << power).saturating_add_signed(more)) {
            check(&family, "", total, &[total + 1, total + 16, 2 * total]);
        }
    }
}

/// Over more than 2^32 steps, a run leaps straight to its last ones.
#[test]
fn runs_that_end_where_one_far_leap_does() {
    for family in [COUNTDOWN, ADDITION, RENAMING, TWO_PLACES, GUARDED, FIBONACCI_WORD] {
        for total in [(1 << 32) + 100, 10u128.pow(12), 1 << 45] {
            check(&family, "", total, &around(total));
        }
    }
    for total in [15, 16, 31, 32].map(|more| (1 << 32) + more) {
        check(&COUNTDOWN, "", total, &[total, total + 16]);
    }
}

#[test]
fn rounds_of_a_loop_are_passed_over_exactly() {
    for period in [1u128, 7, 16, 1000, 1025] {
        let mut session = Session::new();
        let rules = format!("vars x; rule f(s(x)) -> f(x); rule f(o) -> f(s^{}(o))", period - 1);
        run(&mut session, &rules);
        for asked in [1023, 1024, 1025, 2048, 2049, 1 << 32, (1 << 64) + 1] {
            let report = run(&mut session, &format!("term f(o); step {asked}"));
            assert_eq!((&report["steps"], report.get("normal")), (&asked.to_string().into(), None));
            run(
                &mut session,
                &format!("expect $ == f(s^{}(o))", (period - asked % period) % period),
            );
        }
    }
}

/// `normalize` changes its way with the length of a context, and its counts at 2^62.
#[test]
fn normal_forms_and_profiles_on_both_sides_of_each_threshold() {
    for family in [COUNTDOWN, ADDITION, RENAMING, TWO_PLACES, GUARDED] {
        let mut session = Session::new();
        run(&mut session, &format!("vars x y; {}", family.rules));
        for threshold in [8u128, 64, 1000, 1 << 16, 1 << 32, 1 << 62, 1 << 64] {
            for total in threshold - 2..=threshold + 1 {
                let [start, end] = [0, total].map(|taken| (family.term)(total, taken));
                let profile = run(&mut session, &format!("term {start}; profile"));
                let counts = profile["counts"].as_object().unwrap().values();
                let sum = counts.map(|count| count.as_str().unwrap().parse::<u128>().unwrap());
                assert_eq!(sum.sum::<u128>(), total, "{start}");
                let claims = format!("expect steps {total}; expect normal; expect $ == {end}");
                run(&mut session, &format!("normalize; {claims}"));
            }
        }
    }
}

#[test]
fn a_saved_run_that_ended_too_soon_opens_as_it_was_and_is_not_called_normal() {
    let script =
        concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released/stored/format-2-short-run.stg");
    let objects = Folder::new().run(&["--json", script], "").passed().objects();
    let step = &objects[objects.len() - 1];
    assert_eq!((&step["steps"], step.get("normal")), (&"253952".into(), None));
    assert!(step["notes"][0].as_str().unwrap().contains("not normal"));
}
