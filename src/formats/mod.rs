//! The file formats of rewrite systems, read and written, and the decoding of all input.

mod ari;
mod builder;
mod decode;
mod maude;
mod rec;
mod scanner;
mod wst;
mod xtc;

use std::path::Path;

use dashu_int::UBig;

use self::builder::Builder;
pub use self::builder::System;
pub use self::decode::{Text, decode, read_text, read_within};
use crate::rewrite::Rule;
use crate::stg::{Grammar, Marks, Signature, Symbol, Term};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Format {
    Ari,
    Rec,
    Trs,
    Srs,
    Xtc,
}

impl Format {
    /// The format that a file's content shows, or else its extension.
    pub fn of(path: &Path, text: &str) -> Option<Self> {
        let named = match extension(path).as_str() {
            "ari" => Some(Self::Ari),
            "rec" => Some(Self::Rec),
            "trs" => Some(Self::Trs),
            "srs" => Some(Self::Srs),
            "xml" | "xtc" => Some(Self::Xtc),
            _ => None,
        };
        let line = text
            .lines()
            .map(str::trim)
            .find(|line| !line.is_empty() && !line.starts_with([';', '#']));
        let line = line.unwrap_or_default();
        let opening =
            line.strip_prefix('(').map(|rest| rest.split_whitespace().next().unwrap_or_default());
        match opening {
            _ if line.starts_with('<') => Some(Self::Xtc),
            _ if line.starts_with("REC-SPEC") => Some(Self::Rec),
            Some("format" | "meta-info" | "fun" | "rule") => Some(Self::Ari),
            Some(_) if matches!(named, Some(Self::Trs | Self::Srs)) => named,
            Some(_) if text.contains("RULES") => {
                Some(if wst::looks_like_strings(text) { Self::Srs } else { Self::Trs })
            }
            _ => named,
        }
    }
}

/// A path's extension in lower case.
pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Reads a system from a file's text. An error names the file, line and column.
pub fn read(
    grammar: &mut Grammar,
    signature: &mut Signature,
    path: &Path,
    text: &str,
    format: Format,
) -> Result<System, String> {
    let (text, mut builder) = (decode::plain(text), Builder::new(grammar, signature));
    let result = match format {
        Format::Ari => ari::read(&mut builder, &text),
        Format::Rec => rec::read(&mut builder, path, &text),
        Format::Trs => wst::read(&mut builder, &text, false),
        Format::Srs => wst::read(&mut builder, &text, true),
        Format::Xtc => xtc::read(&mut builder, &text),
    };
    result.map(|()| builder.finish()).map_err(|fault| fault.describe(path, &text))
}

/// A rule is written unfolded, up to this many nodes in each of its terms.
const LARGEST_RULE: u32 = 10_000_000;

/// Rules and their signature, on their way to a file.
pub struct Export<'a> {
    grammar: &'a mut Grammar,
    signature: &'a Signature,
    rules: &'a [Rule],
}

impl<'a> Export<'a> {
    pub fn new(
        grammar: &'a mut Grammar,
        signature: &'a Signature,
        rules: &'a [Rule],
    ) -> Result<Self, String> {
        match rules
            .iter()
            .find(|rule| rule.terms().any(|term| grammar.size(term) > UBig::from(LARGEST_RULE)))
        {
            Some(rule) => Err(format!(
                "rule `{}` has more than 10^7 nodes, and this format would unfold it; `.stg` keeps it compressed",
                rule.name
            )),
            None => Ok(Self { grammar, signature, rules }),
        }
    }

    fn variables(&mut self) -> Vec<Symbol> {
        let mut variables: Vec<_> = self
            .rules
            .iter()
            .flat_map(|rule| self.grammar.leaves(rule.left, Marks::VARIABLE))
            .collect();
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// The function symbols that the rules use.
    fn used_functions(&mut self) -> Vec<Symbol> {
        let roots: Vec<_> =
            self.rules.iter().flat_map(Rule::terms).map(|term: Term| term.0).collect();
        let used: rustc_hash::FxHashSet<_> =
            self.grammar.reachable(&roots).into_iter().map(|id| self.grammar.head(id)).collect();
        self.signature.functions().filter(|symbol| used.contains(symbol)).collect()
    }

    /// Refuses what a format has no way to say: a name that `fits` rejects, or a condition `!=`.
    fn check(&mut self, format: &str, fits: impl Fn(&str) -> bool) -> Result<(), String> {
        let symbols = [self.used_functions(), self.variables()].concat();
        if let Some(name) =
            symbols.into_iter().map(|symbol| self.signature.name(symbol)).find(|name| !fits(name))
        {
            return Err(format!("{format} cannot spell the name `{name}`"));
        }
        match self
            .rules
            .iter()
            .find(|rule| rule.conditions.iter().any(|condition| !condition.equal))
        {
            Some(rule) => Err(format!(
                "{format} has no way to say the condition `!=` of rule `{}`",
                rule.name
            )),
            None => Ok(()),
        }
    }

    fn is_conditional(&self) -> bool {
        self.rules.iter().any(|rule| !rule.conditions.is_empty())
    }
}
