//! Saved sessions that were cut short.

use stgsh::Session;

use crate::support::Folder;

const WORK: &str =
    "vars x; rule f(x) -> g(x); import part.trs; term f^400(é); step 25; normalize; undo 12";

fn saved(folder: &Folder) -> String {
    folder.write("part.trs", "(RULES h(é) -> été)").text(&format!("{WORK}; save whole.stg"));
    folder.read("whole.stg")
}

/// The rules, and the size and the number of the current state.
fn state(session: &mut Session) -> Vec<Option<String>> {
    let mut reply = |command, key| session.run(command).ok()?[0].get(key);
    vec![reply("rules", "rules"), reply("undo 0", "state"), reply("print", "term")]
}

#[test]
fn a_cut_at_any_byte_gives_a_warning_and_a_state_that_the_session_had() {
    let folder = Folder::new();
    let whole = saved(&folder);
    let (mut session, mut states) = (Session::new(), Vec::new());
    for command in format!("reset; {WORK}").split("; ") {
        let file = folder.path("part.trs");
        session.run(&command.replace("part.trs", &file.to_string_lossy())).unwrap();
        states.push(state(&mut session));
    }
    let mut reached = 0;
    // Before this length a file is only a comment, and at the other end only its last line end is missing.
    for length in "# stgsh s".len()..whole.len() - 1 {
        folder.write("cut.stg", &whole.as_bytes()[..length]);
        let mut session = Session::new();
        let replies = session.run(&format!("load {}", folder.path("cut.stg").display())).unwrap();
        let notes = replies[replies.len() - 1].get("notes").unwrap_or_default();
        assert!(notes.contains("cut.stg is cut short"), "{length}: {notes}");
        let own = state(&mut session);
        reached += states[reached..].iter().position(|state| *state == own).expect("a known state");
    }
    assert_eq!(reached, states.len() - 1);
}

#[test]
fn the_warning_is_given_however_the_file_is_run() {
    let folder = Folder::new();
    let whole = saved(&folder);
    let cut = &whole[..whole.find("5\n#:").unwrap()];
    folder.write("cut.stg", cut);
    for (arguments, input) in [(&["cut.stg"][..], ""), (&["-e", "load cut.stg"], ""), (&["-"], cut)]
    {
        let check = ["-e", "expect $ == f^400(é)"];
        let quiet = folder.run(&[&["-q"], arguments, &check].concat(), input).passed();
        assert!(quiet.err.starts_with("warning: ") && quiet.err.contains("`step 2` on line"));
        let objects = folder.run(&[&["--json"], arguments].concat(), input).passed().objects();
        assert!(objects[objects.len() - 1]["notes"][0].as_str().unwrap().contains("cut short"));
    }
}

#[test]
fn an_export_has_the_mark_too_and_commands_may_follow_it() {
    let folder = Folder::new();
    folder.text("term f(a); save saved.stg; export exported.stg");
    for whole in ["saved.stg", "exported.stg"].map(|name| folder.read(name)) {
        for (script, printed) in
            [(whole.trim_end(), ""), (&format!("{whole}term g($)\nprint"), "g(f(a))\n")]
        {
            let ran = folder.run(&["-q"], script).passed();
            assert_eq!((ran.out.as_str(), ran.err.as_str()), (printed, ""));
        }
        let cut = &whole[..whole.rfind("# end").unwrap()];
        assert!(folder.run(&["-q"], cut).passed().err.contains("cut short"));
    }
}

#[test]
fn older_formats_warn_where_a_cut_shows() {
    let start = "# stgsh session, format 2\nreset\nvars x\nrule f(x) -> g(x)\nterm f^40(a)\n";
    for (end, code, warning) in [
        ("", 0, ""),
        ("expect nodes 41", 0, ""),
        ("#: $1=g(_) $2=$1.$1\n#: terms $2\n", 0, "is cut short"),
        ("#: $1=g(_) $2=$1", 0, "is cut short"),
        ("system (\n  (symbols b 0)\n", 0, "before `system (` on line 6"),
        ("term f(g(", 0, "before `term f(g(` on line 6"),
        ("step 2", 0, "`step 2` on line 6, has no line end"),
        ("normal", 1, "may be cut short"),
    ] {
        let ran = Folder::new().run(&["-q"], format!("{start}{end}"));
        assert!(ran.code == code && ran.err.contains(warning), "{end}: {ran:?}");
        assert_eq!(ran.err.is_empty(), warning.is_empty(), "{end}: {ran:?}");
    }
}

#[test]
fn recovery_brings_back_what_a_cut_has_left() {
    let folder = Folder::new();
    folder
        .write("data/stgsh/recovery/a.stg", "# stgsh session, format 3\nreset\nterm f(a)\nterm g(");
    let ran = folder.run(&["-q"], "recover; print").passed();
    assert!(ran.out == "f(a)\n" && ran.err.contains("cut short"), "{ran:?}");
}
