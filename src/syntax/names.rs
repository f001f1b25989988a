//! Names as they are read and written.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

pub fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\'')
}

/// A name as it must be typed: between bars, unless it is a word or a plain operator.
pub fn quote(name: &str) -> Cow<'_, str> {
    let word = name != "_" && name.chars().all(is_word_character);
    let operator =
        name.chars().all(|sign| "+-*/\\<>=!?&%~@".contains(sign)) && !name.contains("->");
    if word || operator { name.into() } else { format!("|{}|", name.replace('|', "||")).into() }
}

/// The name that this text spells. Composed and decomposed accents spell the same.
pub(super) fn unquote(text: &str) -> String {
    let name = match text.strip_prefix('|').and_then(|text| text.strip_suffix('|')) {
        Some(quoted) => quoted.replace("||", "|"),
        None if text.is_ascii() => return text.into(),
        None => text.replace(['’', '′'], "'").replace('−', "-"),
    };
    name.nfc().collect()
}
