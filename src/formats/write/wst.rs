//! Rules as a WST file.

use super::Export;
use crate::formats::decode::ARROWS;
use crate::formats::respell::with_underscores;
use crate::formats::wst::SECTIONS;
use crate::rules::Relation;
use crate::stg::Term;
use crate::syntax::Spelling;

/// No name may contain one of these, or an arrow.
const RESERVED: [&str; 4] = ["==", "VAR", "RULES", "COMMENT"];
const KEYWORDS: [&str; 3] = ["INNERMOST", "OUTERMOST", "CONTEXTSENSITIVE"];

/// The nearest name that the format allows.
fn allowed_name(name: &str) -> String {
    if SECTIONS.contains(&name) || KEYWORDS.contains(&name) {
        return name.to_lowercase();
    }
    let apart = |name: String, word: &&str| {
        name.replace(word, &word.to_lowercase().replace(|next: char| !next.is_alphabetic(), "_"))
    };
    RESERVED.iter().chain(&ARROWS).fold(with_underscores(name, "()\",|\\;"), apart)
}

impl Export<'_> {
    pub fn trs(&mut self) -> Result<String, String> {
        let types = self.condition_types("the WST format")?;
        if types.len() > 1 && types.contains(&"semi-equational") {
            self.warn_of_changed_condition_type("semi-equational", "join");
        }
        let (functions, variables) = self.used_symbols();
        let (writer, comments) = self.writer(
            &[&functions[..], &variables].concat(),
            Spelling::Tight,
            allowed_name,
            str::to_owned,
        );
        let mut text = match types[..] {
            [only] => format!("(CONDITIONTYPE {})\n(VAR", only.to_uppercase()),
            _ => "(VAR".into(),
        };
        text.extend(variables.into_iter().flat_map(|variable| [" ", writer.name(variable)]));
        text += ")\n(RULES\n";
        let mut pair =
            |left: Term, sign: &str, right: Term| writer.pair(self.grammar, left, sign, right);
        for rule in self.rules {
            text.extend([
                "  ",
                &pair(rule.left, if rule.is_relative { "->=" } else { "->" }, rule.right),
            ]);
            for (number, test) in rule.conditions.iter().enumerate() {
                let sign = match test.relation {
                    _ if types.len() == 1 => "==",
                    Relation::Matches | Relation::Reaches => "->",
                    _ => "-><-",
                };
                text.extend([
                    if number == 0 { " | " } else { ", " },
                    &pair(test.left, sign, test.right),
                ]);
            }
            text += "\n";
        }
        text += ")\n";
        if !comments.is_empty() {
            text += &format!("(COMMENT\n{}\n)\n", comments.join("\n"));
        }
        Ok(text)
    }
}
