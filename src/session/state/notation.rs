//! What `infix`, `numerals` and `lists` have declared.

use std::collections::BTreeMap;

use crate::stg::{Signature, Symbol};
use crate::syntax::{Fixity, is_operator, quote};

/// Operators that the language uses itself.
const RESERVED: [&str; 7] = ["=", "==", "!=", "<>", "=>", "≠", "⇒"];

#[derive(Clone, Default)]
pub struct Notation {
    pub infix: BTreeMap<String, Fixity>,
    /// The successor and zero.
    pub numerals: Option<[Symbol; 2]>,
    /// The list constructor and the empty list.
    pub lists: Option<[Symbol; 2]>,
}

impl Notation {
    /// The constant at the end of a word.
    pub const WORD_END: &str = "ε";

    /// How a name binds between two terms, if it may stand there.
    pub fn fixity(&self, name: &str) -> Option<Fixity> {
        let usual =
            || (is_operator(name) && !RESERVED.contains(&name)).then(|| Fixity::usual(name));
        self.infix.get(name).copied().or_else(usual)
    }

    /// The commands that declare it.
    pub fn commands(&self, signature: &Signature) -> Vec<String> {
        let infix =
            self.infix.iter().map(|(name, fixity)| format!("infix {fixity} {}", quote(name)));
        let pairs = [("numerals", self.numerals), ("lists", self.lists)].into_iter().filter_map(
            |(word, symbols)| {
                Some(format!(
                    "{word} {}",
                    symbols?.map(|symbol| quote(signature.name(symbol))).join(" ")
                ))
            },
        );
        infix.chain(pairs).collect()
    }
}
