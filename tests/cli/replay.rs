//! `save`, and the scripts that releases have written.

use std::fs;

use crate::imports::{ARI, REC};
use crate::support::{Folder, project_files};

#[test]
fn a_saved_session_replays_without_the_files_that_it_read() {
    let (here, there) = (Folder::new(), Folder::new());
    here.write("a.ari", ARI)
        .write("b.rec", REC)
        .write("more.stg", "term +(s^(2^50)(zéro), eval1)\nstep 3");
    let probe = "history; size; rules; print f(eval1)";
    let work = "import a.ari; import b.rec; load more.stg; find f(a); undo 2; step outermost; oops; normalize; goto 2; save work.stg";
    let own = here.run(&["--json", "-k"], format!("{work}\n{probe}")).objects();
    there.write("work.stg", here.read("work.stg"));
    let replayed =
        there.run(&["--json"], format!("term s(a, a); load work.stg\n{probe}")).passed().objects();
    assert_eq!(own[own.len() - 4..], replayed[replayed.len() - 4..]);
    there.refuses("load work.stg; print f", "takes 1 argument");
}

#[test]
fn released_formats_still_open() {
    for script in project_files("tests/released", "stg") {
        let check = "expect $ == s^(2^50 + 2)(zéro); expect nodes (2^50 + 3); find r2; expect matches 0; print C(eval1)";
        let ran = Folder::new().run(&["-q", script.to_str().unwrap(), "-e", check], "");
        assert_eq!(ran.passed().out, "|a b|(add(s(zéro),s(zéro)))\n");
    }
}

#[test]
fn released_sessions_reach_the_states_that_they_had() {
    let mut checks = project_files("tests/released/checked", "stg");
    checks.retain(|path| path.to_string_lossy().ends_with(".check.stg"));
    assert!(checks.len() >= 15);
    for check in checks {
        let ran = Folder::new().run(&["--json", check.to_str().unwrap()], "").passed();
        assert!(ran.out.contains(r#""command":"expect""#) && !ran.out.contains("warning"));
    }
}

#[test]
fn a_later_format_is_refused() {
    let ran =
        Folder::new().write("new.stg", "# stgsh session, format 2\nprint a").run(&["new.stg"], "");
    assert!(ran.code == 1 && ran.out.is_empty() && ran.err.contains("format 2"), "{ran:?}");
}

#[test]
#[cfg(unix)]
fn a_failed_write_leaves_the_old_file_whole() {
    let folder = Folder::new();
    folder.write("work.stg", "old").write("long.stg", "term f(a)\n".repeat(2000) + "save work.stg");
    // With the signal ignored, a write past the limit on file size fails as on a full disk.
    let limited = "trap '' XFSZ; ulimit -f 1; exec \"$0\" -q long.stg";
    let mut shell = std::process::Command::new("sh");
    let output = shell
        .current_dir(folder.path(""))
        .args(["-c", limited, env!("CARGO_BIN_EXE_stgsh")])
        .output()
        .unwrap();
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write work.stg"));
    assert_eq!(
        (folder.read("work.stg").as_str(), fs::read_dir(folder.path("")).unwrap().count()),
        ("old", 2)
    );
}
