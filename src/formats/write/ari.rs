//! Rules as an ARI file.

use super::Export;
use crate::formats::respell::with_underscores;
use crate::stg::Term;
use crate::syntax::Spelling;

const RESERVED: [&str; 9] =
    ["format", "fun", "rule", "sort", "theory", "define-fun", "prule", "=", "->"];

fn quote(name: &str) -> String {
    let simple = |next: char| next.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(next);
    let plain = name.chars().all(simple) && !name.starts_with(|first: char| first.is_ascii_digit());
    if plain && !RESERVED.contains(&name) { name.into() } else { format!("|{name}|") }
}

impl Export<'_> {
    pub fn ari(&mut self) -> Result<String, String> {
        let types = self.condition_types("ARI")?;
        types.iter().skip(1).for_each(|other| self.warn_of_changed_condition_type(other, types[0]));
        let symbols: Vec<_> = self.signature.functions().chain(self.used_symbols().1).collect();
        let (writer, comments) =
            self.writer(&symbols, Spelling::Lisp, |name| with_underscores(name, "|;()"), quote);
        let mut text: String = comments.iter().flat_map(|line| ["; ", line, "\n"]).collect();
        text += &types
            .first()
            .map_or("(format TRS)\n".into(), |word| format!("(format CTRS {word})\n"));
        for symbol in self.signature.functions() {
            text += &format!("(fun {} {})\n", writer.name(symbol), self.signature.arity(symbol));
        }
        let mut pair = |left: Term, right: Term| {
            [left, right].map(|side| writer.text(self.grammar, side)).join(" ")
        };
        for rule in self.rules {
            text.extend(["(rule ", &pair(rule.left, rule.right)]);
            text.extend(
                rule.conditions.iter().map(|test| format!(" (= {})", pair(test.left, test.right))),
            );
            text += if rule.is_relative { " :cost 0)\n" } else { ")\n" };
        }
        Ok(text)
    }
}
