//! The corners of each format, and the files in `tests/files`.

use serde_json::{Value, json};

use crate::support::{Folder, has};

fn sample(name: &str) -> String {
    format!("import \"{}/tests/files/{name}\"\n", env!("CARGO_MANIFEST_DIR"))
}

/// The rules after a script, as `left -> right` in one line.
fn rules(folder: &Folder, script: &str) -> String {
    let rules = folder.last(&format!("{script}\nrules"))["rules"].take();
    let side = |rule: &Value, key: &str| rule[key].as_str().unwrap().to_owned();
    let rules = rules
        .as_array()
        .unwrap()
        .iter()
        .map(|rule| format!("{} -> {}", side(rule, "left"), side(rule, "right")));
    rules.collect::<Vec<_>>().join("; ")
}

#[test]
fn samples_compute_what_they_should() {
    for (name, term, normal_form) in [
        ("many-sorted.trs", "plus(s(z), z)", "s(z)"),
        ("include.rec", "eval1", "s(s(z))"),
        ("dialect-2017.rec", "eval1", "s(z)"),
        ("library/rec/use.rec", "eval1", "z"),
        ("binding.ari", "pred(s(z))", "z"),
        ("infix.trs", "+(s(zero), zero)", "s(zero)"),
        ("entity.xml", "plus", "a"),
    ] {
        assert_eq!(
            Folder::new().last(&format!("{}term {term}; normalize; print", sample(name)))["term"],
            normal_form
        );
    }
}

#[test]
fn samples_import_with_a_note() {
    for (name, count, note) in [
        (
            "infix-tight.trs",
            1,
            "warning: `x+x` is read as one symbol, though it holds the variable `x`",
        ),
        ("mixed-conditions.trs", 2, "oriented"),
        ("infeasible.ari", 1, "query"),
        ("comment.trs", 1, "do not pair"),
        ("string.trs", 1, "`from`"),
        ("leftmost.srs", 1, "leftmost"),
    ] {
        let imported = Folder::new().last(&sample(name));
        assert!(
            imported["rules"] == count && imported["notes"].to_string().contains(note),
            "{imported}"
        );
    }
}

#[test]
fn samples_are_refused_by_name_whichever_command_is_tried() {
    for (name, cause) in [
        ("late-fun.ari", "declarations come first"),
        ("arity-word.ari", "an arity is a number"),
        ("higher-order.trs", "higher-order"),
        ("probabilistic.trs", "probabilistic"),
        ("other.xml", "XML other than"),
        ("module.maude", "Maude modules"),
    ] {
        Folder::new().refuses(&sample(name), cause);
        Folder::new().refuses(&sample(name).replace("import", "load"), cause);
    }
}

#[test]
fn names_and_kinds_survive_saving_and_exporting() {
    let folder = Folder::new();
    for (name, marks) in [
        ("ligature.xml", ["respelled", "respelled"]),
        ("oriented.ari", ["CTRS oriented", "ORIENTED"]),
        ("binding.ari", ["CTRS oriented", "ORIENTED"]),
        ("relative.trs", ["(rule g g :cost 0)", "g ->= g"]),
    ] {
        let own = folder.last(&format!("{}save a.stg; export b.stg; rules", sample(name)))["rules"]
            .take();
        for saved in ["a.stg", "b.stg"] {
            assert_eq!(
                folder.last(&format!("{}export r.ari; export r.trs; rules", folder.read(saved)))["rules"],
                own
            );
            for (file, mark) in ["r.ari", "r.trs"].into_iter().zip(marks) {
                assert!(folder.read(file).contains(mark), "{}", folder.read(file));
                assert_eq!(folder.last(&format!("import {file}; rules"))["rules"], own);
            }
        }
    }
    let mixed = sample("mixed-conditions.trs");
    assert!(
        folder.last(&format!("{mixed}export r.ari"))["notes"][0].as_str().unwrap().contains("join")
    );
    folder.text(&format!("{mixed}export r.trs"));
    assert!(folder.read("r.trs").contains("| x -> b\n  g(x) -> a | x -><- b"));
    assert!(
        folder.last(&format!("{}export r.maude", sample("relative.trs")))["notes"]
            .to_string()
            .contains("relative")
    );
}

#[test]
fn exports_respell_what_their_grammar_forbids() {
    let folder = Folder::new();
    let script = "vars |a b| a_b; rule VAR(|a b|, a_b, |\"|, ==, |->|, |x;(y)|) -> xRULESx(|p||q|, |,|, var)";
    let own = rules(&folder, &format!("{script}; export r.ari; export r.trs"));
    let (ari, trs) = (folder.read("r.ari"), folder.read("r.trs"));
    let mut quoted = ari
        .lines()
        .filter(|line| !line.starts_with(';'))
        .flat_map(|line| line.split('|').skip(1).step_by(2));
    assert!(quoted.all(|name| !name.contains([' ', ';', '(', ')'])), "{ari}");
    let body =
        trs.split("(RULES").nth(1).unwrap().split("(COMMENT").next().unwrap().replacen("->", "", 1);
    assert!(
        ["VAR", "RULES", "\"", "==", "->", "|"].iter().all(|barred| !body.contains(barred)),
        "{trs}"
    );
    for file in ["r.ari", "r.trs"] {
        assert_eq!(rules(&folder, &format!("import {file}")), own);
    }
    folder.text(&format!("term w({}a); export g.dot", "a, ".repeat(5000)));
    assert!(folder.read("g.dot").lines().all(|line| line.len() < 400));
}

#[test]
fn wst_has_infix_operators_and_free_text() {
    for (text, wanted) in [
        ("(VAR x y)(RULES x * y + x - y -> x : y : x)", "-(+(*(x,y),x),y) -> |:|(x,|:|(y,x))"),
        (
            "(VAR x y)(RULES\n f(x) -> x\n (x + y) + x -> x + (y + x)\n x o y -> y o x)",
            "f(x) -> x; +(+(x,y),x) -> +(x,+(y,x)); o(x,y) -> o(y,x)",
        ),
        (
            "(VAR x)(RULES a -> b - (x) -> x  # -> a  c + x -> a)",
            "a -> b; -(x) -> x; |#| -> a; +(c,x) -> a",
        ),
        ("(COMMENT :-( sad)\n(VAR x)(RULES f(x) -> x)", "f(x) -> x"),
        ("(COMMENT 1) (a) \"2) b)(VAR x)(RULES f(x) -> x)(COMMENT (RULES a -> b))", "f(x) -> x"),
        ("(note \"two (\nlines\")(RULES a -> b)", "a -> b"),
    ] {
        assert_eq!(rules(Folder::new().write("a.trs", text), "import a.trs"), wanted);
    }
}

#[test]
fn malformed_declarations_are_refused() {
    let laughs: String =
        (1..40).map(|n| format!("<!ENTITY e{n} \"&e{0};&e{0};\">", n - 1)).collect();
    let xml = |entities: &str, name: &str| {
        format!("<!DOCTYPE p [{entities}]><problem><rules>{name}</rules></problem>")
    };
    for (name, text, cause) in [
        ("a.ari", "(format TRS)(format TRS)".into(), "twice"),
        ("a.ari", "(format CTRS sideways)".into(), "type of conditions"),
        ("a.ari", "(format MSTRS)(sort A)(fun a B)".into(), "declared sort"),
        ("a.ari", "(format TRS)(fun a 0)(rule a a :cost free)".into(), "a number"),
        ("a.trs", "(VAR x)(SIG (x 0))(RULES x -> x)".into(), "both"),
        ("a.trs", "(SIG (f 1 2))(RULES a -> b)".into(), "arity"),
        ("a.trs", "(SIG (a -> A))(RULES f(a) -> a)".into(), "does not declare"),
        ("a.trs", "(VAR x)(RULES x < x < x -> x)".into(), "parentheses"),
        ("a.rec", "REC-SPEC A\n#include \"a.rec\"\nEND-SPEC".into(), "circular"),
        (
            "a.rec",
            "REC-SPEC A\nRULES\n#include \"gone.rec\"\nEND-SPEC".into(),
            "a.rec:3:1: the include gone.rec",
        ),
        ("a.xml", xml(&format!("<!ENTITY e0 \"ha\">{laughs}"), "&e39;"), "limit"),
        ("a.xml", xml("<!ENTITY e \"&e;\">", "&e;"), "limit"),
        ("a.xml", xml("<!ENTITY e SYSTEM \"a.xml\">", "&e;"), "external"),
        ("a.xml", xml("", "<rule><lhs><var>x</var></lhs><lhs><var>x</var></lhs></rule>"), "second"),
    ] {
        Folder::new().write(name, text).refuses(&format!("import {name}"), cause);
    }
}

#[test]
fn what_a_format_allows_is_read() {
    let [a, b] = ["a", "b"].map(|name| format!("<funapp><name>{name}</name></funapp>"));
    for (name, text, wanted) in [
        (
            "a.ari",
            "(format MSTRS)(sort 1)(fun a 1)(fun f (-> 1 1))(rule (f a) a)".into(),
            "f(a) -> a",
        ),
        (
            "a.rec",
            "REC-SPEC A\nOPNS\n % : N -> N\nVARS\n x : N\nRULES\n %(x) -> x\nEND-SPEC".into(),
            "%(x) -> x",
        ),
        (
            "a.rec",
            "REC-SPEC A\nOPNS\n%g : -> N\n a : -> N%one\nRULES\n a -> a%loop\nEND-SPEC".into(),
            "a -> a",
        ),
        (
            "a.xml",
            format!("<problem><rules><rule><rhs>{b}</rhs><lhs>{a}</lhs></rule></rules></problem>"),
            "a -> b",
        ),
    ] {
        assert_eq!(rules(Folder::new().write(name, text), &format!("import {name}")), wanted);
    }
}

#[test]
fn oriented_conditions_bind_in_an_order_that_works() {
    let folder = Folder::new();
    folder.write(
        "a.trs",
        "(VAR x y z)(RULES f(x) -> z | y -> s(z), x -> s(y)  g(x) -> y | h(y) -> x)",
    );
    has(&folder.last("import a.trs"), json!({"rules": 1, "skipped": 1}));
    assert_eq!(folder.last("import a.trs; term f(s(s(a))); step; print")["term"], "a");
}
