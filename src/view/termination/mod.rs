//! The report of `terminating`.

mod lesson;
mod orders;

pub use self::lesson::{Block, lesson};
pub(super) use self::orders::mark;
pub use self::orders::{marked_label, pair_text};
use super::order::wrap_list;
use super::style::{Style, columns, pad, wrap};
use super::text::{FIELD, TextWriter};
use crate::reason::{Proof, Termination};
use crate::session::{Terminating, Verdict};

/// A terminal gets this many lines of one field, rows of one table, and sections.
const LISTED_LINES: usize = 12;
const LISTED_ROWS: usize = 30;
const LISTED_SECTIONS: usize = 40;

/// The name of the method that ends a proof.
pub(super) fn proof_method(proof: &Proof) -> &'static str {
    match proof.only_order() {
        Some((order, _)) => order.kind.name(),
        None if proof.steps().graph.is_some() => "dependency pairs",
        None => "rule removal",
    }
}

/// The answer and the name of its method.
pub(super) fn termination_words(verdict: &Verdict<Termination>) -> [&'static str; 2] {
    match verdict {
        Ok(Termination::Yes(proof)) => ["yes", proof_method(proof)],
        Ok(Termination::No(_)) => ["no", "loop"],
        Ok(Termination::Flawed(..)) => ["no", "a skipped rule"],
        Ok(Termination::Unknown(_)) => ["unknown", "neither an order nor a loop was found"],
        Err(cause) => ["unknown", cause],
    }
}

impl TextWriter<'_, '_> {
    pub fn terminating(&mut self, report: &Terminating) {
        let (mut sections, mut is_cut) = (0, false);
        for block in self.lesson(report) {
            match block {
                Block::Verdict(text) => self.line(self.look.paint(Style::Strong, text)),
                Block::Section(..) if sections == LISTED_SECTIONS => {
                    is_cut = true;
                    self.line(self.faint("⋮"));
                    break;
                }
                Block::Section(title, subject) => {
                    sections += 1;
                    self.line("");
                    for line in wrap(&format!("{title} {subject}"), self.look.width) {
                        self.line(self.look.paint(Style::Strong, line));
                    }
                }
                Block::Remark(text) => {
                    for line in wrap(text, self.look.width.saturating_sub(3)) {
                        self.line(format!("   {}", self.faint(line)));
                    }
                }
                Block::Field(label, text) => self.prose(label, &text),
                Block::List(mut label, text) => {
                    let lines = wrap_list(&text, self.room());
                    lines
                        .iter()
                        .take(LISTED_LINES)
                        .for_each(|line| self.field(std::mem::take(&mut label), line));
                    if lines.len() > LISTED_LINES {
                        is_cut = true;
                        self.field("", self.faint("⋮"));
                    }
                }
                Block::Rows(rows) => {
                    self.rows(&rows[..rows.len().min(LISTED_ROWS)]);
                    if let more @ 1.. = rows.len().saturating_sub(LISTED_ROWS) {
                        is_cut = true;
                        self.line(self.faint(format!("   ⋮ {more} more")));
                    }
                }
            }
        }
        if is_cut {
            self.line(self.faint("`terminating export FILE.tex` writes all of it"));
        }
    }

    /// Writes each row's reason beside it if all fit, and else below it.
    fn rows(&mut self, rows: &[[String; 3]]) {
        let widest =
            |column: usize| rows.iter().map(|row| columns(&row[column])).max().unwrap_or(0);
        let (labels, claims) = ((widest(0) + 1).max(FIELD - 3), widest(1) + 3);
        let are_beside = 3 + labels + claims + widest(2) <= self.look.width;
        for [label, claim, reason] in rows {
            let own = if are_beside { labels } else { (columns(label) + 1).max(FIELD - 3) };
            let label = self.look.paint(Style::Rule, pad(label, own));
            if are_beside {
                self.line(format!("   {label}{}{}", pad(claim, claims), self.faint(reason)));
                continue;
            }
            self.line(format!("   {label}{claim}"));
            self.reason_below(FIELD + claim.len() - claim.trim_start().len(), reason);
        }
    }
}
