//! The formats of rewrite systems, and files as people save them.

use serde_json::{Value, json};

use crate::support::{Folder, has};

pub const ARI: &str = "; Peano addition\n(format TRS)\n(fun |zéro| 0)\n(fun s 1)\n(fun + 2)\n\
    (rule (+ |zéro| y) y)\n(rule (+ (s x) y) (s (+ x y)))\n";
pub const TRS: &str = "(COMMENT addition (Peano))\n(VAR x y)\n(STRATEGY INNERMOST)\n(RULES\n  +(zéro, y) -> y\n  +(s(x), y) -> s(+(x, y))\n)\n";
pub const SRS: &str = "(RULES\n  é b -> b é ,\n  c c -> \n)\n";
pub const REC: &str = "REC-SPEC Add\nSORTS\n  Nat\nCONS\n  zéro : -> Nat\n  s : Nat -> Nat\nOPNS\n  add : Nat Nat -> Nat\n\
    VARS\n  x y : Nat\nRULES\n  add(x, y) -> y if x = zéro and-if y <> zéro\n  add(s(x), y) -> s(add(x, y)) # down\n\
    EVAL\n  add(s(zéro),\n    s(zéro))\nEND-SPEC\n";
pub const XTC: &str = "<?xml version=\"1.0\"?>\n<problem type=\"termination\"><trs><rules>\n\
    <rule><lhs><funapp><name>é&lt;</name><arg><var>x</var></arg></funapp></lhs><rhs><var>x</var></rhs></rule>\n</rules>\n\
    <signature><funcsym><name>é&lt;</name><arity>1</arity></funcsym></signature></trs><strategy>FULL</strategy></problem>\n";
const SCRIPT: &str =
    "vars x y\nrule +(zéro, y) -> y # a comment\nrule +(s(x),\n  y) -> s(+(x, y))\n";

fn rules(name: &str, content: impl AsRef<[u8]>) -> Value {
    let command = if name.ends_with(".stg") { "load" } else { "import" };
    Folder::new().write(name, content).last(&format!("{command} {name}; rules"))["rules"].take()
}

#[test]
fn the_formats_agree_and_are_told_by_content() {
    let wanted = rules("a.stg", SCRIPT);
    for (name, content) in
        [("a.ari", ARI), ("a.trs", TRS), ("a.txt", ARI), ("a", TRS), ("a.trs", ARI)]
    {
        assert_eq!(rules(name, content), wanted, "{name}");
    }
    for (name, content) in [("a.srs", SRS), ("a.rec", REC), ("a.xml", XTC)] {
        assert_eq!(rules("a.txt", content), rules(name, content));
    }
}

#[test]
fn a_letter_is_a_unary_symbol() {
    let folder = Folder::new();
    assert_eq!(
        folder.write("a.srs", SRS).last("import a.srs; term é(c(c(b(e)))); normalize; print")["term"],
        "b(é(e))"
    );
}

#[test]
fn a_files_variables_are_its_own() {
    let folder = Folder::new();
    folder.write("a.ari", ARI);
    assert_eq!(
        folder.last("term x; import a.ari; term +(s(zéro), x); normalize; print f(y, $)")["term"],
        "f(y,s(x))"
    );
    has(&folder.last("import a.ari; term +(s(x), s(y)); find s(x)"), json!({"count": "1"}));
}

#[test]
fn a_rec_file_includes_others_and_is_evaluated() {
    let folder = Folder::new();
    folder.write("in/add.rec", REC);
    folder.write("in/main.rec", "REC-SPEC Main : Add\nSORTS\nCONS\n  a-b : -> Nat\nOPNS\nVARS\nRULES\nEVAL\n  add(s(zéro), a-b)\nEND-SPEC\n");
    assert_eq!(folder.run(&["-q", "in/add.rec"], "").passed().out, "s(s(zéro))\n");
    assert!(folder.run(&["-q", "in/main.rec"], "").passed().out.ends_with("s(a-b)\n"));
    has(&folder.last("import in/add.rec"), json!({"rules": 2, "skipped": 0, "terms": 1}));
}

#[test]
fn rules_that_are_not_rewrite_rules_are_counted_and_named() {
    let imported = Folder::new()
        .write("a.trs", "(VAR x y)(RULES f(x) -> y  x -> a  a ->= b)")
        .last("import a.trs");
    has(&imported, json!({"rules": 1, "skipped": 2}));
    let notes = imported["notes"].to_string();
    assert!(
        notes.contains("f(x) -> y") && notes.contains("x -> a") && notes.contains("relative"),
        "{notes}"
    );
}

#[test]
fn what_cannot_be_honoured_is_refused_by_name() {
    for (name, content, cause) in [
        ("a.ari", "(format ETRS)\n(fun + 2 :theory AC)", "equational"),
        ("a.ari", "(format CSTRS)", "context-sensitive"),
        ("a.ari", "(format higher-order)", "higher-order"),
        ("a.ari", "(format TRS)\n(fun f 1)\n(rule (f x x) x)", "a.ari:3:"),
        ("a.ari", "(format TRS)(fun f 1)(rule (f x", "a.ari:1:"),
        ("a.trs", "(THEORY (AC plus))(RULES a -> b)", "equational"),
        ("a.trs", "(STRATEGY CONTEXTSENSITIVE (f 1))(RULES a -> b)", "context-sensitive"),
        (
            "a.rec",
            "REC-SPEC A\nSORTS\nCONS\nOPNS\nVARS\nRULES\nEVAL\nMETA\nprint 1\nEND-META\nEND-SPEC",
            "META",
        ),
        ("a.rec", "REC-SPEC A : Gone\nEND-SPEC", "gone.rec"),
        ("a.xml", "<problem><trs><higherOrderSignature/></trs></problem>", "higher-order"),
        ("a.txt", "term a", "`load`"),
        ("a.ari", "\0\0\0\0", "binary"),
    ] {
        Folder::new().write(name, content).refuses(&format!("import {name}"), cause);
    }
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(bytes).collect()
}

fn as_people_save_it(text: &str) -> Vec<Vec<u8>> {
    let texts = [
        format!("\u{FEFF}{text}"),
        text.replace('\n', "\r\n"),
        text.replace('\n', "\r"),
        text.replace(' ', "\t"),
        text.trim_end().into(),
        text.replace(' ', "\u{A0}"),
        text.replace("->", "→"),
        text.replace('é', "e\u{301}"),
    ];
    let latin = text.chars().map(|character| character as u8).collect();
    let encoded = [utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes), latin];
    texts.into_iter().map(String::into_bytes).chain(encoded).collect()
}

#[test]
fn files_as_people_save_them_give_the_clean_result() {
    for (name, clean) in [
        ("a.ari", ARI),
        ("a.trs", TRS),
        ("a.srs", SRS),
        ("a.rec", REC),
        ("a.xml", XTC),
        ("a.stg", SCRIPT),
    ] {
        let wanted = rules(name, clean);
        for (number, variant) in as_people_save_it(clean).into_iter().enumerate() {
            assert_eq!(rules(name, variant), wanted, "variant {number} of {name}");
        }
    }
    for variant in as_people_save_it(&format!("{SCRIPT}term +(zéro, é); step; print")) {
        assert_eq!(Folder::new().run(&["-q"], variant).passed().out, "é\n");
    }
}
