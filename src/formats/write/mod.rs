//! Rules in the formats of other tools.

mod ari;
mod maude;
mod wst;

use dashu_int::UBig;

use super::respell::spellings;
use crate::rules::{Relation, Rule};
use crate::stg::{Grammar, Id, Signature, Symbol};
use crate::syntax::{Spelling, Writer};

/// A rule is written unfolded, up to this many nodes in each of its terms.
const LARGEST_RULE: u32 = 10_000_000;

/// Rules and their signature, on their way to a file.
pub struct Export<'a> {
    grammar: &'a mut Grammar,
    signature: &'a Signature,
    rules: &'a [Rule],
    /// What the file cannot say as the session has it.
    pub warnings: Vec<String>,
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
            None => Ok(Self { grammar, signature, rules, warnings: Vec::new() }),
        }
    }

    /// The symbols that the rules use: the functions, and the variables.
    fn used_symbols(&mut self) -> (Vec<Symbol>, Vec<Symbol>) {
        let roots: Vec<_> = self.rules.iter().flat_map(Rule::terms).map(Id::from).collect();
        let mut used: Vec<_> =
            self.grammar.reachable(&roots).into_iter().map(|id| self.grammar.head(id)).collect();
        used.sort_unstable();
        used.dedup();
        used.into_iter()
            .filter(|symbol| symbol.is_named())
            .partition(|symbol| !symbol.is_variable())
    }

    /// Returns a writer for these symbols, and the comment lines that record which of them are
    /// respelled. Each name is passed through `allowed_name` and then through `quote`.
    fn writer(
        &mut self,
        symbols: &[Symbol],
        spelling: Spelling,
        allowed_name: fn(&str) -> String,
        quote: fn(&str) -> String,
    ) -> (Writer, Vec<String>) {
        let (names, comments) = spellings(self.signature, symbols, allowed_name);
        if !comments.is_empty() {
            self.warnings.push(format!("names that this format cannot spell were respelled, as a comment in the file says: {} of them", comments.len()));
        }
        let name = |symbol| names.get(&symbol).map(|name| quote(name)).unwrap_or_default();
        (Writer::with_names(self.signature, spelling, name), comments)
    }

    /// The usual name of each condition's kind, such as `join` or `oriented`. A condition with `!=`
    /// is an error, because no format can express it.
    fn condition_types(&self, format: &str) -> Result<Vec<&'static str>, String> {
        let mut types = Vec::new();
        for rule in self.rules {
            for condition in &rule.conditions {
                types.push(match condition.relation {
                    Relation::Equal => "join",
                    Relation::Matches | Relation::Reaches => "oriented",
                    Relation::Converts => "semi-equational",
                    Relation::Different => {
                        return Err(format!(
                            "{format} has no way to say the condition `!=` of rule `{}`",
                            rule.name
                        ));
                    }
                });
            }
        }
        types.sort_unstable_by_key(|&word| (word != "oriented", word));
        types.dedup();
        Ok(types)
    }

    fn warn_of_changed_condition_type(&mut self, own: &str, written: &str) {
        self.warnings.push(format!("this format cannot mix these kinds of conditions, so the {own} ones are written as {written} ones"));
    }
}
