//! Seeded fuzzing of the parsers and the interpreter. A panic fails a test, as does a session that
//! differs from its replay.

use fastrand::Rng;
use stgsh::Session;

use crate::imports::{ARI, REC, SRS, TRS, XTC};
use crate::support::{Folder, cases};

fn pick<'a>(random: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[random.usize(..choices.len())]
}

fn context(random: &mut Rng, depth: u32, leaves: &[&str]) -> String {
    let Some(less) = depth.checked_sub(1) else {
        return pick(random, &["g(_)", "h(_)", "f(a, _)", "C"]).into();
    };
    match random.u8(..5) {
        0 => format!("f({}, {})", context(random, less, leaves), term(random, less, leaves)),
        1 => format!("({} . {})", context(random, less, leaves), context(random, less, leaves)),
        2 | 3 => format!(
            "({})^{}",
            context(random, less, leaves),
            pick(random, &["0", "2", "5", "77", "(2^70)"])
        ),
        _ => context(random, 0, leaves),
    }
}

fn term(random: &mut Rng, depth: u32, leaves: &[&str]) -> String {
    let Some(less) = depth.checked_sub(1) else { return pick(random, leaves).into() };
    match random.u8(..8) {
        5 => format!(
            "({} {} {})",
            term(random, less, leaves),
            pick(random, &["+", ":", "and"]),
            term(random, less, leaves)
        ),
        6 => format!(
            "[{}, {}]",
            term(random, less, leaves),
            pick(random, &["3", "10^N", "\"gh\"^N", "F{N}", "[]"])
        ),
        0 => format!("f({}, {})", term(random, less, leaves), term(random, less, leaves)),
        1 => format!("g({})", term(random, less, leaves)),
        2 | 3 => format!("{}({})", context(random, less, leaves), term(random, less, leaves)),
        _ => term(random, 0, leaves),
    }
}

fn command(random: &mut Rng) -> String {
    let ground = term(random, 4, &["a", "b", "T", "$"]);
    let [pattern, other] = [(); 2].map(|()| term(random, 2, &["a", "x", "x", "y", "_"]));
    let position = pick(random, &["root", "1", "2.1", "@3", "1^70", "@(2^69)"]);
    let options = ["", "", "3", "40", "parallel", "2 all", "all outermost", "outermost", "by r1"];
    match random.u8(..20) {
        0 => format!("term {ground}"),
        1 => format!("let T = {ground}"),
        2 => format!("let C = {}", context(random, 3, &["a", "b"])),
        3..=5 => format!("rule {pattern} -> {other}{}", pick(random, &["", "", "", " if x != a"])),
        6..=9 => format!("step {}", pick(random, &options)),
        10 => format!("step {} at {position}", pick(random, &["", "parallel"])),
        11 => format!("find {pattern} limit 3"),
        12 => format!("match {pattern} at {position}"),
        13 => format!("search {pattern} depth 2"),
        14 => format!("{} {ground}", pick(random, &["show tree", "eval"])),
        15 | 16 => {
            pick(random, &["undo", "redo 2", "goto 1", "pick 2", "drop r2", "strategy outermost"])
                .into()
        }
        17 => pick(random, &["normalize", "normalize outermost", "compress"]).into(),
        _ => pick(random, &["history", "explain", "redexes limit 2", "grammar", "rules", "size"])
            .into(),
    }
}

/// Runs a script with no time limit, and gives its objects.
fn observe(session: &mut Session, script: &str) -> Vec<String> {
    let replies = session
        .run(&format!("set timeout off; {script}"))
        .unwrap_or_else(|error| panic!("{script}: {error}"));
    replies[1..].iter().map(|reply| reply.json().into()).collect()
}

#[test]
fn random_sessions_replay_and_export() {
    let folder = Folder::new();
    let path = |name| format!("\"{}\"", folder.path(name).display());
    for seed in 0..cases(60) {
        let (mut random, mut session) = (Rng::with_seed(seed), Session::new());
        session
            .run("vars x y; let C = h(_); let T = b; term f(g^9(a), h(b)); numerals g a; lists f b
                  infix right 3 and; number N = 9; let F{0} = a; let F{n} = C(F{n-1}) + n; set timeout 0.05")
            .unwrap();
        for _ in 0..30 {
            _ = session.run(&command(&mut random));
        }
        let probe = "history; size; rules";
        let own = observe(&mut session, probe);
        observe(&mut session, &format!("save {}", path("work.stg")));
        for name in ["now.stg", "a.svg", "a.dot", "a.tex", "a.csv"] {
            observe(&mut session, &format!("export {}", path(name)));
        }
        let (mut replay, mut present) = (Session::new(), Session::new());
        replay.run(&format!("load {}", path("work.stg"))).unwrap();
        assert_eq!(observe(&mut replay, probe), own, "seed {seed}:\n{}", folder.read("work.stg"));
        present.run(&format!("load {}", path("now.stg"))).unwrap();
        let sizes = |session: &mut Session| {
            ["nodes", "productions", "depth"].map(|key| session.run("size").unwrap()[0].get(key))
        };
        assert_eq!(sizes(&mut present), sizes(&mut session), "seed {seed}");
        let shown = session.run("show").unwrap()[0].get("term").unwrap();
        if !shown.contains(['…', '≈']) {
            [session, present]
                .iter_mut()
                .for_each(|session| drop(observe(session, &format!("expect $ == {shown}"))));
        }
    }
}

fn mutate(random: &mut Rng, text: &str) -> String {
    let pieces = [
        "(",
        ")",
        ",",
        "|",
        "^",
        ".",
        "_",
        "$",
        "[",
        "]",
        "@",
        "#",
        ";",
        "\n",
        " ",
        "->",
        "=",
        "\"",
        "<",
        ">",
        "&",
        ":",
        "0",
        "99999999999999999999",
        "-",
        "é",
        "\u{301}",
        "→",
        "\u{A0}",
        "\t",
        "\u{1b}",
        "x",
        "{",
        "}",
        "\"ab\"",
        " + ",
        "=>",
        " if ",
        " at ",
        "()",
    ];
    let mut characters: Vec<char> = text.chars().collect();
    for _ in 0..random.usize(1..4) {
        let start = random.usize(..=characters.len());
        let range = start..characters.len().min(start + random.usize(..6));
        let new: Vec<_> = match random.u8(..3) {
            0 => Vec::new(),
            1 => characters[range.clone()].repeat(2),
            _ => pick(random, &pieces).chars().collect(),
        };
        characters.splice(range, new);
    }
    characters.into_iter().collect()
}

#[test]
fn damaged_commands_fail_at_a_place_in_them() {
    let mut failures = 0;
    for seed in 0..cases(60) {
        let (mut random, mut session) = (Rng::with_seed(seed), Session::new());
        session.run("vars x y; let C = h(_); term f(a, b); rule a -> b; set timeout 0.05").unwrap();
        for _ in 0..40 {
            let whole = command(&mut random);
            let damaged = mutate(&mut random, &whole);
            if let Err(error) = session.run(&damaged) {
                let line = damaged.split('\n').nth(error.line() - 1).unwrap_or_default();
                assert!(error.column() <= line.chars().count() + 1, "{damaged:?}: {error}");
                failures += 1;
            }
        }
    }
    assert!(failures > 0);
}

#[test]
fn damaged_files_are_refused_or_import_and_replay() {
    let (folder, mut imported) = (Folder::new(), 0);
    let saved = folder.path("work.stg").display().to_string();
    for seed in 0..cases(60) * 5 {
        let mut random = Rng::with_seed(seed);
        for (name, clean) in
            [("a.ari", ARI), ("a.trs", TRS), ("a.srs", SRS), ("a.rec", REC), ("a.xml", XTC)]
        {
            folder.write(name, mutate(&mut random, clean));
            let mut session = Session::new();
            if let Err(error) = session.run(&format!("import \"{}\"", folder.path(name).display()))
            {
                assert!(error.message().contains(name), "{error}");
                continue;
            }
            let own = observe(&mut session, "rules");
            observe(&mut session, &format!("save \"{saved}\"; load \"{saved}\""));
            assert_eq!(observe(&mut session, "rules"), own, "{}", folder.read(name));
            imported += 1;
        }
    }
    assert!(imported > 0);
}
