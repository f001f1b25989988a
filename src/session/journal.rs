//! The commands that have made the state what it is. Saved, they replay it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Session;
use crate::rewrite::Rule;
use crate::stg::{Id, Marks, Symbol};
use crate::syntax::{Spelling, Writer, quote};

/// The first line of a saved or exported script, before the number of its format.
pub const HEADER: &str = "# stgsh session, format ";
/// The format that this release writes, and the latest that it reads.
pub const FORMAT: u64 = 1;
/// A `system` block is ended once it is this long, well within the limit on a command.
const BLOCK_BYTES: usize = 1 << 20;

/// The format that a script's first line claims.
pub fn format_of(line: &str) -> Option<u64> {
    line.strip_prefix(HEADER)?.trim().parse().ok()
}

#[derive(Clone, Default)]
pub struct Journal {
    pub entries: Vec<Arc<str>>,
}

impl Journal {
    pub(super) fn record(&mut self, text: &str) {
        self.entries.push(text.into());
    }

    pub fn script(&self) -> String {
        let mut script = format!("{HEADER}{FORMAT}\nreset\n");
        self.entries.iter().for_each(|entry| script.extend([entry, "\n"]));
        script
    }
}

impl Session {
    /// The parts of a `system` block that declare the function symbols after the first `known`.
    pub fn symbol_parts(&self, known: usize) -> Vec<String> {
        let signature = &self.state.signature;
        let declaration =
            |symbol| format!("{} {}", quote(signature.name(symbol)), signature.arity(symbol));
        let symbols: Vec<_> = (known..signature.functions().len())
            .map(|number| declaration(Symbol::function(number)))
            .collect();
        symbols.chunks(8).map(|line| format!("(symbols {})", line.join("  "))).collect()
    }

    /// A query is not recorded, but the arities that it has fixed are.
    pub(super) fn record_symbols(&mut self, known: usize) {
        for part in self.symbol_parts(known) {
            self.state.journal.record(&format!("system ({part})"));
        }
    }

    /// Records an imported file as `system` blocks, so that a replay does not need it.
    pub(super) fn record_system(
        &mut self,
        source: &str,
        known: usize,
        first_rule: usize,
        terms: &[(String, Id)],
    ) {
        let rules = &self.state.rules.all()[first_rule..];
        let sides = rules.iter().flat_map(Rule::terms).map(Id::from);
        let roots: Vec<_> = sides.chain(terms.iter().map(|term| term.1)).collect();
        let (grammar, signature) = (&mut self.grammar, &self.state.signature);
        let leaves = grammar.reachable(&roots).into_iter();
        let (variables, constants): (Vec<_>, Vec<_>) = leaves
            .filter(|&id| grammar.arguments(id).is_empty())
            .partition(|&id| grammar.marks(id).meets(Marks::VARIABLE));
        let name = |&id| signature.name(grammar.head(id));
        let constants: FxHashSet<_> = constants.iter().map(name).collect();
        let mut writer = Writer::new(signature, Spelling::Spaced);
        if variables.iter().any(|variable| constants.contains(name(variable))) {
            writer.separate_variables(signature, |name| quote(name).into());
        }
        let mut names: Vec<_> = variables.iter().map(|&id| writer.name(grammar.head(id))).collect();
        names.sort_unstable();
        let opening = match names.join(" ") {
            names if names.is_empty() => "system (\n".to_owned(),
            names => format!("system (\n  (vars {names})\n"),
        };
        let mut parts = self.symbol_parts(known);
        let grammar = &mut self.grammar;
        parts.extend(rules.iter().map(|rule| format!("(rule {})", writer.rule(grammar, rule))));
        parts.extend(
            terms
                .iter()
                .map(|(name, term)| format!("(let {name} = {})", writer.text(grammar, *term))),
        );
        let mut block = format!("# imported from {}\n{opening}", source.escape_debug());
        for part in parts {
            if block.len() > BLOCK_BYTES {
                self.state.journal.record(&(std::mem::replace(&mut block, opening.clone()) + ")"));
            }
            block.extend(["  ", &part, "\n"]);
        }
        self.state.journal.record(&(block + ")"));
    }
}
