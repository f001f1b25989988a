//! Leaps from small terms, outermost runs, and what a stopped `normalize` says.

use serde_json::json;

use crate::support::{Folder, cases, has, last, text};
use crate::turing;

const FIVE_STATES: &str = "1RB1LC_1RC1RB_1RD0LE_1LA1LD_1RZ0LA";
const PEANO: &str = "vars x y; numerals s 0; rule 0 + y -> y; rule s(x) + y -> s(x + y)
    rule 0 * y -> 0; rule s(x) * y -> y + x * y; rule fac(0) -> 1; rule fac(s(x)) -> s(x) * fac(x)\n";

#[test]
fn the_champion_of_five_states_halts_as_is_known() {
    let table = format!("machine\tmarks\tsteps\n{FIVE_STATES}\t4098\t47176870");
    text(&turing::beavers(&table)[0].checked_script());
}

/// Single steps are the reference for each term, and for the steps of each rule.
#[test]
fn steps_undo_and_profile_leap_from_a_blank_tape() {
    let machine = turing::script(FIVE_STATES);
    text(&format!(
        "{machine}step 47176800; let Near = $; undo 47176000; let Early = $
         set leap off; term A(e, e); step 800; expect $ == Early
         term Near; normalize; expect steps 70"
    ));
    let [leapt, single] =
        ["on", "off"].map(|leap| last(&format!("{machine}set leap {leap}; profile")));
    assert_eq!(leapt["counts"], single["counts"]);

    let machine = turing::script("1RB2LA1LC_0LA2RB1LB_1RZ1RA1RC");
    text(&format!(
        "{machine}step (10^17); let Far = $; undo (10^16); step (10^16); expect $ == Far
         normalize; expect steps (119112334170342540 - 10^17)"
    ));
    has(&last(&format!("{machine}profile")), json!({"steps": "119112334170342540"}));
}

#[test]
fn steps_leap_into_a_derivation_without_end() {
    text("vars x; rule f(x) -> f(s(x)); term f(o); step (10^30); expect $ == f(s^(10^30)(o))");
    // Each round takes two steps more than the last, so n rounds take n^2 + n.
    text(
        "vars x y; rule r(x, s(y)) -> r(s(x), y); rule r(x, o) -> l(x, o)
         rule l(s(x), y) -> l(x, s(y)); rule l(o, y) -> r(o, s(y))
         term r(o, o); step (10^40 + 10^20); expect $ == r(o, s^(10^20)(o))",
    );
}

/// Each function of arithmetic in its textbook spellings. The second argument of `div` is one less than
/// the divisor.
const SPELLINGS: [&[&str]; 5] = [
    &[
        "rule add(0, y) -> y; rule add(s(x), y) -> s(add(x, y))",
        "rule add(x, 0) -> x; rule add(x, s(y)) -> s(add(x, y))",
        "rule add(0, y) -> y; rule add(s(x), y) -> add(x, s(y))",
        "rule add(0, y) -> y; rule add(s(x), y) -> s(add(y, x))",
    ],
    &[
        "rule mul(0, y) -> 0; rule mul(s(x), y) -> add(y, mul(x, y))",
        "rule mul(0, y) -> 0; rule mul(s(x), y) -> add(mul(x, y), y)",
        "rule mul(x, 0) -> 0; rule mul(x, s(y)) -> add(x, mul(x, y))",
        "rule mul(x, y) -> go(x, y, 0); rule go(0, y, z) -> z; rule go(s(x), y, z) -> go(x, y, add(z, y))",
    ],
    &[
        "rule sub(x, 0) -> x; rule sub(0, y) -> 0; rule sub(s(x), s(y)) -> sub(x, y)",
        "rule sub(x, 0) -> x; rule sub(x, s(y)) -> pred(sub(x, y))",
        "rule sub(x, 0) -> x; rule sub(x, s(y)) -> sub(pred(x), y)",
    ],
    &[
        "rule sum(0) -> 0; rule sum(s(x)) -> add(x, sum(x))",
        "rule sum(0) -> 0; rule sum(s(x)) -> add(sum(x), x)",
        "rule sum(x) -> total(down(x)); rule down(0) -> nil; rule down(s(x)) -> c(x, down(x))
         rule total(nil) -> 0; rule total(c(x, y)) -> add(x, total(y))",
    ],
    &[
        "rule div(x, y) -> 0 if le(x, y) = true; rule div(x, y) -> s(div(sub(x, s(y)), y))",
        "rule div(x, y) -> if(le(x, y), x, y); rule if(true, x, y) -> 0
         rule if(false, x, y) -> s(div(sub(x, s(y)), y))",
    ],
];

/// A random term of those functions on numbers below `bound`, and its value.
fn expression(random: &mut fastrand::Rng, depth: usize, bound: u128) -> (String, u128) {
    if depth == 0 {
        let number = random.u128(bound / 2..bound);
        return (number.to_string(), number);
    }
    let [(a, x), (b, y)] =
        [depth - 1, random.usize(..depth)].map(|own| expression(random, own, bound));
    match random.usize(..5) {
        0 => (format!("add({a}, {b})"), x + y),
        1 => (format!("mul({a}, {b})"), x * y),
        2 => (format!("sub({a}, {b})"), x.saturating_sub(y)),
        3 => (format!("sum({a})"), x * x.saturating_sub(1) / 2),
        _ => (format!("div({a}, {b})"), x / (y + 1)),
    }
}

/// Huge numbers show that each spelling leaps. Small ones are compared with single steps.
#[test]
fn arithmetic_leaps_in_any_spelling() {
    for seed in 0..cases(24) {
        let random = &mut fastrand::Rng::with_seed(seed);
        let spelling = SPELLINGS.map(|all| all[random.usize(..all.len())]).join("\n");
        let rules = format!(
            "set timeout 60; vars x y z; numerals s 0; rule pred(0) -> 0; rule pred(s(x)) -> x
             rule le(0, y) -> true; rule le(s(x), 0) -> false; rule le(s(x), s(y)) -> le(x, y)
             {spelling}\n"
        );
        let (huge, value) = expression(random, 2, 1 << 30);
        text(&format!("{rules}term {huge}; normalize; expect $ == {value}"));
        let (small, _) = expression(random, 2, 12);
        let [leapt, single] = ["on", "off"]
            .map(|leap| last(&format!("{rules}set leap {leap}; term {small}; profile")));
        assert_eq!(leapt["counts"], single["counts"], "{rules}{small}");
    }
}

#[test]
fn a_loop_behind_many_ordinary_steps_is_found() {
    // The numbers are typed out and small, and they are multiplied only after a count to 2^20.
    let count = format!("{}e{}", "o(".repeat(20), ")".repeat(20));
    let rules = format!(
        "{PEANO}vars z; rule inc(o(x)) -> i(x); rule inc(i(x)) -> o(inc(x)); rule inc(e) -> i(e)
         rule wait(x) -> 2 if x = {}; rule wait(x) -> wait(inc(x)); let Two = wait({count})\n",
        count.replace('e', "i(e)")
    );
    for script in [
        "rule tri(0, y) -> y; rule tri(s(x), y) -> tri(x, x + y)
         term tri(tri(tri(Two * 5 * 100, 0), 0), 0); normalize
         number T = 499500 * 499499 / 2; expect $ == s^(T * (T - 1) / 2)(0)",
        "rule fib(0, p(x, y)) -> x; rule fib(s(z), p(x, y)) -> fib(z, p(y, x + y))
         term fib(Two * 50, p(0, 1)); normalize; expect $ == 354224848179261915075",
        "rule f(0) -> 1; rule f(s(x)) -> f(x) * s(x)
         term f(Two * 10); normalize; expect $ == 2432902008176640000",
    ] {
        text(&format!("{rules}{script}"));
    }
}

#[test]
fn a_cycle_with_a_long_loop_inside_is_reported_and_passed_over() {
    let rules = "vars x y; rule f(s(x), y) -> f(x, p(y, y)); rule f(o, y) -> g(s^(10^20)(o), o)
        rule g(s(x), y) -> g(x, s(y)); rule g(o, y) -> g(y, o); term f(s(o), o)\n";
    Folder::new().refuses(&format!("{rules}normalize"), "is a loop");
    text(&format!(
        "{rules}step (2 + 10^30 * (10^20 + 1) + 5); expect $ == g(s^(10^20 - 5)(o), s^5(o))"
    ));
}

#[test]
fn a_result_with_long_runs_is_compressed_however_it_was_computed() {
    for way in ["normalize", "set leap off; normalize", "set leap off; normalize outermost"] {
        let size = last(&format!("{PEANO}term fac(7); {way}; expect $ == 5040; size"));
        assert!(size["productions"].as_u64().unwrap() < 30, "{way}: {size}");
    }
    let size = last(&format!("{PEANO}term fac(10); normalize; expect $ == 3628800; size"));
    assert!(size["productions"].as_u64().unwrap() < 80, "{size}");
}

#[test]
fn a_term_that_grows_too_deep_ends_the_run() {
    let tower = "vars x y; numerals s 0; rule 0 + y -> y; rule s(x) + y -> s(x + y)
        rule sum(0) -> 0; rule sum(s(x)) -> x + sum(x); term sum^40(1100)\n";
    for command in ["normalize", "profile"] {
        let error = "the term has grown too deep: the limit is 2^65536 levels; nothing has changed";
        Folder::new().refuses(&format!("{tower}{command}"), error);
    }
}

#[test]
fn outermost_steps_share_equal_subterms_and_leap_where_the_strategy_makes_no_difference() {
    text(
        "vars x; rule d(x) -> p(x, x); term d(d(d(a))); let T{0} = a; let T{n} = d(T{n-1})
         term T{200}; normalize outermost; expect steps (2^200 - 1)",
    );
    let machine = turing::script("1RB2LA1LC_0LA2RB1LB_1RZ1RA1RC");
    text(&format!("{machine}normalize outermost; expect steps 119112334170342540"));
}

/// The lines of the error of a script whose last command runs out of time.
fn stopped(script: &str) -> String {
    let ran = Folder::new().run(&["-q", "--timeout", "1"], script);
    assert!(ran.code == 1 && ran.err.contains("timeout"), "{ran:?}");
    ran.err
}

fn steps_taken(error: &str) -> u64 {
    let count = error.split("it had taken ").nth(1).unwrap().split(' ').next().unwrap();
    count.replace(',', "").parse().unwrap()
}

#[test]
fn a_stopped_normalize_says_how_far_it_came_and_what_might_help() {
    let counter = "vars x y; rule up: count(x) -> count(inc(x)); rule inc(e) -> i(e)
        rule inc(o(x)) -> i(x); rule inc(i(x)) -> o(inc(x))
        rule then: if(true, x, y) -> x; rule keep(x) -> k(x)\n";
    let outermost = "inside an argument that rule then can drop, so `strategy outermost` may help";
    for (start, advice) in [
        ("term if(true, a, keep(count(e)))", outermost),
        ("rule go -> if(true, a, keep(count(e))); term keep(go)", outermost),
        ("term if(true, keep(count(e)), a)", "`set timeout` allows more time"),
        ("term count(e); set leap off", "`set leap on` may help"),
        (
            "term keep(count(e)); strategy outermost; rule count(o(x)) -> a if x = b",
            "`set timeout`",
        ),
    ] {
        let error = stopped(&format!("{counter}{start}; normalize"));
        assert!(steps_taken(&error) > 10 && error.contains(advice), "{start}: {error}");
        assert!(error.contains("firing most: ") && error.contains("up"), "{start}: {error}");
    }
    // Steps inside a condition do not count.
    let error =
        stopped(&format!("{counter}rule a -> b; rule b -> c if count(e) = e; term a; normalize"));
    assert_eq!(steps_taken(&error), 1, "{error}");
    let error = stopped(
        "vars x y; rule r(s(x), y) -> r(x, s(y)); rule r(o, y) -> r(s(y), o); term r(o, o); normalize",
    );
    assert!(error.contains("and would never end"), "{error}");
}
