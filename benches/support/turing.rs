//! Turing machines as rewrite rules, one step for each step.

use std::fmt::Write;

/// A machine that halts from a blank tape, as a line of a table with a header gives it.
pub struct Beaver {
    /// Its table in the busy beaver community's notation, such as `1RB1LB_1LA1RZ`.
    pub table: String,
    /// The cells that it leaves non-blank, and its steps, as decimal numbers.
    pub marks: String,
    pub steps: String,
}

/// The machines of a tab-separated table with the columns `machine`, `marks` and `steps`.
pub fn beavers(table: &str) -> Vec<Beaver> {
    let mut rows = table.lines().map(|line| line.split('\t').collect::<Vec<_>>());
    let header = rows.next().unwrap_or_default();
    let beaver = |row: Vec<&str>| {
        let cell = |name| Some(row.get(header.iter().position(|own| *own == name)?)?.to_string());
        Some(Beaver { table: cell("machine")?, marks: cell("marks")?, steps: cell("steps")? })
    };
    rows.filter_map(beaver).collect()
}

/// The rules of a machine, and its start on a blank tape.
///
/// A configuration is the state over the two sides of the tape, each with its nearest cell first. The
/// head is on the right side. The cells are `t0`, `t1`, …, and `e` is a blank rest of any length.
pub fn script(table: &str) -> String {
    let mut script = String::from("vars l r\n");
    for (state, row) in ('A'..).zip(table.replace("---", "1RZ").split('_')) {
        // A side as a pattern, its first cell, and what lies beyond that.
        let cases = |rest: &'static str| {
            let cells =
                (0..row.len() / 3).map(move |cell| (format!("t{cell}({rest})"), cell, rest));
            cells.chain([("e".to_string(), 0, "e")])
        };
        for (right, read, rest) in cases("r") {
            let [write, direction, next] = [0, 1, 2].map(|part| &row[3 * read + part..][..1]);
            if direction == "R" {
                _ = writeln!(script, "rule {state}(l, {right}) -> {next}(t{write}(l), {rest})");
                continue;
            }
            for (left, passed, beyond) in cases("l") {
                let after = format!("{next}({beyond}, t{passed}(t{write}({rest})))");
                _ = writeln!(script, "rule {state}({left}, {right}) -> {after}");
            }
        }
    }
    script + "term A(e, e)\n"
}

impl Beaver {
    /// A script that runs it, and fails unless its steps and its non-blank cells are as listed.
    pub fn checked_script(&self) -> String {
        let cells = self.table.split('_').next().unwrap_or_default().len() / 3;
        let renaming = (2..cells).map(|cell| format!("rule t{cell}(r) -> t1(r)\n"));
        format!(
            "{}normalize\nexpect steps {}\n{}normalize\nfind t1(r)\nexpect matches {}\n",
            script(&self.table),
            self.steps,
            renaming.collect::<String>(),
            self.marks
        )
    }
}
