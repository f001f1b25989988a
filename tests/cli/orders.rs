//! The orders that users give, and `compare`.

use serde_json::{Value, json};

use crate::support::{Folder, has, last, text};

fn after(script: &str) -> Value {
    last(&format!("vars x y z\n{script}"))
}

#[test]
fn terms_are_compared_in_each_kind_of_order() {
    for (order, pair, result) in [
        ("lpo f > s", "f(s(x), y), f(y, x)", "incomparable"),
        ("mpo f > s", "f(s(x), y), f(y, x)", "greater"),
        ("mpo f > s", "f(x, s(y)), f(s(x), y)", "incomparable"),
        ("mpo f > s", "f(a, b), f(b, a)", "equal"),
        ("rpo f > s", "f(x, s(y)), f(s(x), y)", "less"),
        ("rpo f > s with f right", "f(x, s(y)), f(s(x), y)", "greater"),
        ("rpo with f multiset, g right", "g(a, f(s(x), y)), g(b, f(y, x))", "greater"),
        ("lpo with > left", "with, left", "greater"),
        ("kbo f = 3 g > f", "f(x), g(g(x))", "greater"),
        ("kbo", "f(x, y), f(x, y)", "equal"),
        ("poly f(x) = 2*x + 1, g(x) = x", "f(x), g(x)", "greater"),
        ("poly f(x) = 2x, g(x) = x + 1", "f(x), g(x)", "incomparable"),
        ("poly from 2 f(x) = 2x, g(x) = x + 1", "f(x), g(x)", "greater"),
        ("poly f(x) = x² + 1, g(x) = x", "g(x), f(x)", "less"),
        ("poly from 1 x + y = x + y - 1, -x = (x + 1)^2", "x + y, y + x", "equal"),
        ("poly from(x) = x + 2, x⁻¹ = x + 1", "from(x), x⁻¹", "greater"),
        ("mpo f > g", "f(a, _)^(2^100)(b), g(_, a)^(2^200)(b)", "greater"),
        ("poly f(x) = 2*x + 1, g(x) = x", "f^(2^100)(f(x)), f^(2^100)(g(x))", "greater"),
    ] {
        let script = format!("order {order}; compare {pair}");
        assert_eq!(after(&script)["result"], result, "{script}");
    }
}

#[test]
fn the_polynomial_of_a_compressed_term_is_exact() {
    let compared = after("order poly s(x) = x + 1, d(x) = 3*x; compare d(s^(2^100)(x)), s^5(x)");
    let large = format!("3*x + {}", 3 * (1u128 << 100));
    let polynomials = compared["polynomials"].as_array().unwrap();
    assert!(polynomials[0] == large || polynomials[0] == "3*x + 3*2^100", "{compared}");
    assert_eq!(polynomials[1], "x + 5");
    Folder::new().refuses("order poly d(x) = 2*x; compare d^(2^100)(a), b", "too large");
}

#[test]
fn a_bad_order_is_refused_with_the_reason() {
    for (command, reason) in [
        (
            "order poly f(x, y) = x + 1",
            "not strictly monotone in `y`: f(0, 0) = 1, and f(0, 1) = 1",
        ),
        ("order poly f(x, y) = x*y + x", "not strictly monotone in `y`"),
        ("order poly f(x) = 100*x - x^2", "not strictly monotone in `x`"),
        ("order poly from 2 a = 1", "leaves the integers from 2 on: a = 1"),
        ("order poly f(x) = x - 1", "f(0) = -1"),
        ("order poly f(x) = y", "`y` is not an argument"),
        ("order poly f(x, y) = xy", "a product is written with `*`"),
        ("order poly f(x, x) = x", "twice"),
        ("order poly a = 1, a = 2", "twice"),
        ("order poly f(x) = x +", "missing"),
        ("order poly f(x) = x / 2", "only `+`"),
        ("order poly f(x) = (x + 1)^100000", "too large"),
        ("term f(a); order poly f(x, y) = x + y", "`f` takes 1 argument"),
        ("order lpo f > g with f multiset", "only `rpo`"),
        ("order rpo f > g with f multiset, f right", "twice"),
        ("order mpo f = 2 f > g", "only `kbo`"),
        ("compare a, b", "no order"),
    ] {
        Folder::new().refuses(command, reason);
    }
    assert_eq!(after("order poly from 1 f(x, y) = x*y")["order"]["from"], "1");
}

#[test]
fn a_comparison_shows_those_that_it_rests_on() {
    let shown = text("vars x y; order lpo * > + > s; compare s(x) * y, x * y + y");
    assert!(shown.contains("* > +") && shown.contains("s(x) > x"), "{shown}");
    let shown = text("vars x; order poly f(x) = 2*x, g(x) = x + 3; compare f(x), g(x)");
    assert!(shown.contains("2*x is not greater than x + 3: for x = 0 they are 0 and 3"), "{shown}");
}

#[test]
fn orders_are_saved_and_exported() {
    for order in [
        "mpo f > g",
        "rpo f > with with f multiset, |a b| right",
        "poly from 2 f(x, y) = x*y^2 - 1, |=| = 3, x == y = x + y, -x = 2x, from = 2",
    ] {
        let folder = Folder::new();
        let script = format!("term f(a, b); order {order}; save a.stg; export b.stg; order");
        let given = folder.last(&script)["order"].take();
        for file in ["a.stg", "b.stg"] {
            assert_eq!(folder.last(&format!("load {file}; order"))["order"], given);
        }
    }
    // These orders are given before the symbols that they do not fit.
    for order in ["poly f(x) = x", "kbo a = 0"] {
        let folder = Folder::new();
        folder.text(&format!("order {order}; term f(a, a); export a.stg"));
        assert_eq!(folder.last("load a.stg; print")["term"], "f(a,a)");
    }
}

#[test]
fn completion_takes_every_kind_of_order() {
    let groups = "equation (x * y) * z = x * (y * z); equation e * x = x; equation i(x) * x = e";
    for order in ["rpo i > * > e", "poly from 2 x * y = 2*x*y + x, i(x) = x^2, e = 2"] {
        let completed = format!("{groups}; order {order}; complete");
        has(&after(&completed), json!({"completed": true, "rules": 10}));
        let folder = Folder::new();
        folder.text(&format!("vars x y z; {completed}; order auto; save a.stg"));
        assert_eq!(folder.last("load a.stg; terminating")["answer"], "yes");
    }
    has(&after(&format!("{groups}; order mpo i > * > e; complete")), json!({"completed": false}));
    // Ordered completion needs a total order, so it does without this one.
    let commutative = "equation x + y = y + x; order mpo +; prove a + b = b + a";
    assert_eq!(after(commutative)["answer"], "yes");
}
