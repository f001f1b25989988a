//! Flags, exit codes, and the library's interface.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::support::Folder;

#[test]
fn files_and_commands_run_in_the_order_given() {
    let folder = Folder::new();
    folder
        .write("one.stg", "print a; load in/two.stg")
        .write("in/two.stg", "load \"the third.stg\"")
        .write("in/the third.stg", "print b");
    let ran = folder.run(
        &["--quiet", "-e", "print first", "one.stg", "-e", "print last", "-i"],
        "print more; quit; print no",
    );
    assert_eq!(ran.passed().out, "first\na\nb\nlast\nmore\n");
}

#[test]
fn exit_codes() {
    let folder = Folder::new();
    for (arguments, code, out) in [
        (&["-q", "-e", "oops; print a"][..], 1, ""),
        (&["-q", "--keep-going", "-e", "oops; print a"], 1, "a\n"),
        (&["missing.stg"], 1, ""),
        (&["--nonsense"], 2, ""),
        (&["--timeout", "soon"], 2, ""),
        (&["--memory", "0"], 2, ""),
    ] {
        let ran = folder.run(arguments, "");
        assert_eq!(
            (ran.code, ran.out.as_str(), ran.err.is_empty()),
            (code, out, false),
            "{arguments:?}"
        );
    }
}

#[test]
fn a_pipe_gets_no_colour_and_the_same_text_each_time() {
    let [first, second] = [(); 2].map(|()| Folder::new().text("demo tour; demo strings"));
    assert!(first == second && !first.contains('\x1b'));
}

#[test]
fn each_line_is_answered_before_the_next_is_read() {
    let folder = Folder::new();
    let mut child = folder
        .command()
        .arg("--json")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut input, mut answer) = (child.stdin.take().unwrap(), String::new());
    writeln!(input, "print |\"|").unwrap();
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut answer).unwrap();
    assert_eq!(serde_json::from_str::<serde_json::Value>(&answer).unwrap()["term"], "|\"|");
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn the_library_keeps_what_came_before_an_error() {
    let mut session = stgsh::Session::default();
    let error = session.run("term f(a)\n  term f").unwrap_err();
    assert_eq!(error.to_string(), format!("2:8: {}", error.message()));
    let replies = session.run("print; size").unwrap();
    assert_eq!(replies[0].json(), r#"{"command":"print","line":1,"ok":true,"term":"f(a)"}"#);
    assert_eq!((replies[1].get("productions"), replies[1].get("count")), (Some("2".into()), None));
}
