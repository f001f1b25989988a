//! Notes on what an answer does not cover, although the question may seem to ask for it.

use super::{Notation, Note, Session};
use crate::stg::clash::leading_word;
use crate::stg::{Context, Term};
use crate::syntax::{Expression, quote};

pub(super) const SKIPPED: &str = "an import has skipped rules, so these are not the whole system";

impl Session {
    pub(super) fn has_skipped_rules(&self) -> bool {
        self.state.rules.left_out.skipped > 0
    }

    /// Warns that an answer might be another with the rules that an import has skipped.
    pub(super) fn warn_of_skipped_rules(&mut self) {
        if self.has_skipped_rules() {
            self.notes.push(Note::Warning(SKIPPED.into()));
        }
    }

    /// The kinds of rewriting that imported files ask about, if they restrict it.
    fn restrictions(&self) -> Vec<String> {
        self.state.rules.left_out.restrictions.iter().map(ToString::to_string).collect()
    }

    fn warn_of_other_question(&mut self, questions: &[String], difference: &str) {
        if !questions.is_empty() {
            self.notes.push(Note::Warning(format!(
                "this answer is about all terms, with any rule at any position; the rules were \
                 given for {}, {difference}",
                questions.join(" and ")
            )));
        }
    }

    /// Says what a loop by these rules does not refute. A proof of termination needs no such note,
    /// as it holds for every restriction too.
    pub(super) fn qualify_loop(&mut self, mut rules_of_loop: impl Iterator<Item = usize>) {
        let (rules, mut questions) = (&self.state.rules, self.restrictions());
        if rules_of_loop.all(|rule| rules.all()[rule].is_relative) {
            questions.push("relative termination".into());
        } else if rules.has_relative() && questions.is_empty() {
            let text =
                "the loop uses a rule that is not relative, so it refutes relative termination too";
            self.notes.push(Note::Remark(text.into()));
        }
        self.warn_of_other_question(&questions, "which this loop need not refute");
    }

    pub(super) fn qualify_confluence(&mut self) {
        self.warn_of_other_question(&self.restrictions(), "which is another question");
    }

    /// Warns that an exported file of rules lacks something that the imported ones had.
    pub fn warn_of_incomplete_export(&mut self, keeps_restrictions: bool) {
        if let skipped @ 1.. = self.state.rules.left_out.skipped {
            self.notes.push(Note::Warning(format!(
                "this file lacks the rules that an import has skipped: {skipped} of them"
            )));
        }
        let restrictions = self.restrictions();
        if !keeps_restrictions && !restrictions.is_empty() {
            self.notes.push(Note::Warning(format!(
                "this file does not say that the rules were given for {}",
                restrictions.join(" and ")
            )));
        }
    }

    /// A word that is typed as a pattern matches every word that starts with it. Notes if the
    /// `matched` term has more letters.
    pub(super) fn note_prefix(&mut self, text: &Expression, pattern: Term, matched: Term) {
        let (word, end) = leading_word(&mut self.grammar, pattern);
        if word == Context::HOLE || !self.state.signature.is_wildcard(self.grammar.head(end)) {
            return;
        }
        let (whole, own_end) = leading_word(&mut self.grammar, matched);
        if self.grammar.length(whole) > self.grammar.length(word) && !text.has_hole() {
            let end = match self.grammar.as_node(own_end) {
                Some((constant, [])) => self.state.signature.name(constant),
                _ => Notation::WORD_END,
            };
            self.notes.push(Note::Remark(format!(
                "only a prefix has matched: as a pattern, a word may go on; to ask for the word \
                 alone, give it its end, as in `\"ab\"({})`",
                quote(end)
            )));
        }
    }
}
