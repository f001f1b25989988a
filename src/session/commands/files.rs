//! `import`. The runner has the other commands of this group, as they touch files.

use std::path::Path;

use unicode_normalization::UnicodeNormalization;

use crate::formats::{self, Format};
use crate::session::state::rules::LeftOut;
use crate::session::{Note, Outcome, Session};
use crate::syntax::{Spelling, Writer};

impl Session {
    /// Adds the rewrite system that a file holds, inside an [`attempt`](Self::attempt).
    pub fn import(&mut self, path: &Path, text: &str, format: Format) -> Result<Outcome, String> {
        let (known, first) = (self.state.signature.extent(), self.state.rules.all().len());
        let system =
            formats::read(&mut self.grammar, &mut self.state.signature, path, text, format)?;
        self.commit();
        self.notes.extend(system.warnings.into_iter().map(Note::Warning));
        self.notes.extend(system.notes.into_iter().map(Note::Remark));
        let writer = Writer::new(&self.state.signature, Spelling::Spaced);
        for (number, rule, flaw) in &system.skipped {
            let [left, right] =
                [rule.left, rule.right].map(|side| writer.text(&mut self.grammar, side));
            let cause = self.describe(*flaw);
            let text = format!("skipped rule {number} of the file, {left} -> {right}: {cause}");
            self.notes.push(Note::Warning(text));
        }
        let named = (1..).zip(system.terms).map(|(number, term)| (format!("eval{number}"), term.0));
        let values: Vec<_> = named.collect();
        let left_out = LeftOut { skipped: system.skipped.len(), restrictions: system.restrictions };
        let outcome = self.adopt(system.rules, &values, &left_out);
        let source = path.file_name().unwrap_or_default().to_string_lossy();
        self.record_system(&source, known, first, &values);
        left_out.commands().for_each(|command| self.state.journal.record(&command, None));
        let stem = path.file_stem().unwrap_or_default().to_string_lossy().nfc().collect::<String>();
        let rules = &mut self.state.rules;
        let is_free = rules.number(&stem).is_none() && !rules.groups.contains_key(&stem);
        if is_free
            && rules.all().len() > first
            && !stem.is_empty()
            && !stem.contains(char::is_control)
        {
            rules.groups.insert(
                stem.clone(),
                rules.all()[first..].iter().map(|rule| rule.name.clone()).collect(),
            );
            self.state.journal.record(&rules.group_command(&stem), None);
        }
        Ok(outcome)
    }
}
