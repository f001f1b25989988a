//! Handles the names that a format cannot spell. An export gives each of them another name and
//! records the change in a comment. An import reads those comments and restores the original names.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::stg::{Signature, Symbol};

const COMMENT: [&str; 2] = ["respelled: ", " stands for "];

/// Chooses a name for each symbol, and makes a comment line for each that is respelled.
/// `allowed_name` gives the nearest name that the format allows.
pub(super) fn spellings(
    signature: &Signature,
    symbols: &[Symbol],
    allowed_name: fn(&str) -> String,
) -> (FxHashMap<Symbol, String>, Vec<String>) {
    let (mut taken, mut names, mut comments) =
        (FxHashSet::default(), FxHashMap::default(), Vec::new());
    let (own, others): (Vec<Symbol>, _) = symbols.iter().partition(|&&symbol| {
        let name = signature.name(symbol);
        allowed_name(name) == name && taken.insert(name.to_owned())
    });
    names.extend(own.into_iter().map(|symbol| (symbol, signature.name(symbol).to_owned())));
    for symbol in others {
        let (original, stem) = (signature.name(symbol), allowed_name(signature.name(symbol)));
        let numbered = std::iter::repeat_with(|| format!("{stem}_{}", symbol.number()))
            .zip(0..)
            .map(|(name, primes)| name + &"'".repeat(primes));
        let name = [stem.clone(), format!("{stem}'")]
            .into_iter()
            .chain(numbered)
            .find(|name| taken.insert(name.clone()))
            .unwrap_or_default();
        comments.push(format!("{}{name}{}\"{}\"", COMMENT[0], COMMENT[1], escape(original)));
        names.insert(symbol, name);
    }
    (names, comments)
}

/// Escapes a name as in a JSON string, so that it cannot end or disturb the comment in which it
/// stands.
fn escape(name: &str) -> String {
    let units = name.encode_utf16().map(|unit| match u8::try_from(unit) {
        Ok(byte @ b' '..=b'~') if !b"\"\\()".contains(&byte) => char::from(byte).into(),
        _ => format!("\\u{unit:04x}"),
    });
    units.collect()
}

/// The names that a file's comments say were respelled, by their new spellings.
pub(super) fn originals(text: &str) -> FxHashMap<String, String> {
    let comments = text.lines().filter_map(|line| {
        let (name, original) =
            line.trim_start_matches([';', ' ']).strip_prefix(COMMENT[0])?.split_once(COMMENT[1])?;
        Some((name.into(), serde_json::from_str(original).ok()?))
    });
    comments.collect()
}

/// Puts `_` in place of each character of a name that is `barred`, or that would be changed when
/// the file is read.
pub(super) fn with_underscores(name: &str, barred: &str) -> String {
    let is_typeset =
        |next: char| matches!(next, 'ﬀ'..='ﬄ' | '\u{AD}' | '\u{200B}' | '\u{FEFF}' | '\u{2060}');
    name.replace(
        |next: char| next.is_whitespace() || is_typeset(next) || barred.contains(next),
        "_",
    )
}
