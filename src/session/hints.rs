//! Notes on what a command may not have meant.

use super::outcome::Note;
use super::state::State;
use crate::stg::Symbol;
use crate::syntax::{Expression, is_decimal, nearest, quote};

/// New symbols are listed up to this number.
const LISTED_SYMBOLS: usize = 8;
/// A new symbol is compared with the known names only while these are no more than this.
const COMPARED_NAMES: usize = 300;

/// A warning, if a rule or pattern has `x`, `y` or `z` as a constant.
pub fn undeclared_variables(state: &State, texts: &[&Expression]) -> Option<Note> {
    let (names, signature) = (&state.names, &state.signature);
    let constants = ["x", "y", "z"].into_iter().filter(|name| {
        let is_constant = signature.lookup(name).is_some_and(|name| signature.arity(name) == 0);
        is_constant
            && names.meaning(name).is_none()
            && texts.iter().any(|text| text.first_use(name).is_some())
    });
    let constants: Vec<_> = constants.collect();
    (!constants.is_empty()).then(|| {
        let what = if constants.len() == 1 { "is a constant" } else { "are constants" };
        Note::Warning(format!(
            "`{}` {what} here; for variables, first say `vars {}`",
            constants.join("`, `"),
            constants.join(" ")
        ))
    })
}

/// Notes the function symbols that came after the first `known`, and those that look like
/// misspellings.
pub fn note_new_symbols(state: &State, known: usize, notes: &mut Vec<Note>) {
    let (signature, names) = (&state.signature, &state.names);
    let count = signature.functions().len().saturating_sub(known);
    if count == 0 {
        return;
    }
    let new = (known..known + count.min(LISTED_SYMBOLS)).map(Symbol::function);
    let spell = |symbol| format!("{}/{}", quote(signature.name(symbol)), signature.arity(symbol));
    let mut text = new.clone().map(spell).collect::<Vec<_>>().join(", ");
    if count > LISTED_SYMBOLS {
        text += &format!(" and {} more", count - LISTED_SYMBOLS);
    }
    let noun = if count == 1 { "symbol" } else { "symbols" };
    notes.insert(0, Note::Remark(format!("new {noun} {text}")));
    let is_number = |symbol| {
        signature.arity(symbol) == 0
            && is_decimal(signature.name(symbol))
            && signature.name(symbol) != "0"
    };
    let has_peano = signature.lookup("s").is_some() && signature.lookup("0").is_some();
    if has_peano && names.notation().numerals.is_none() && new.clone().any(is_number) {
        notes.push(Note::Remark(
            "a decimal is a constant like any other; for numbers, first say `numerals s 0`".into(),
        ));
    }
    if known + names.count() + state.rules.len() > COMPARED_NAMES {
        return;
    }
    let rules: Vec<_> = state.rules.names().collect();
    let mut candidates: Vec<_> = names.all().into_iter().map(|name| name.0).collect();
    candidates.extend(signature.functions().take(known).map(|symbol| signature.name(symbol)));
    candidates.extend(rules.iter().map(|rule| &**rule));
    for name in new.map(|symbol| signature.name(symbol)) {
        // Short names and numbered ones are near each other by design.
        let stem = |name: &str| name.trim_end_matches(|end: char| !end.is_alphabetic()).to_owned();
        let unlike = candidates.iter().copied().filter(|other| stem(other) != stem(name));
        if let Some(meant) = nearest(name, unlike).filter(|_| stem(name).chars().count() >= 3) {
            notes.push(Note::Remark(format!("`{name}` is new; did you mean `{meant}`?")));
        }
    }
}
