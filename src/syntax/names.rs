//! Names as they are read and written.

use std::borrow::Cow;
use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

pub fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\'')
}

/// The word that a command starts with; or, if it starts with none, all before the first blank.
pub fn command_word(text: &str) -> &str {
    let word = text.split(|character| !is_word_character(character)).next();
    word.filter(|word| !word.is_empty())
        .or_else(|| text.split(char::is_whitespace).next())
        .unwrap_or_default()
}

pub fn is_decimal(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_digit())
}

/// A name as it must be typed: between bars, unless it is a word or a plain operator.
pub fn quote(name: &str) -> Cow<'_, str> {
    let word = name != "_" && name.chars().all(is_word_character);
    let operator =
        name.chars().all(|sign| "+-*/\\<>=!?&%~@".contains(sign)) && !name.contains("->");
    if word || operator { name.into() } else { format!("|{}|", name.replace('|', "||")).into() }
}

/// A rule's name with its colon, as it must be typed. An operator would run into the colon.
pub fn rule_label(name: &str) -> String {
    match quote(name) {
        name if name.ends_with(|last| is_word_character(last) || last == '|') => format!("{name}:"),
        operator => format!("{operator} :"),
    }
}

/// The name that this text spells. Composed and decomposed accents spell the same.
pub fn unquote(text: &str) -> Cow<'_, str> {
    let name = match text.strip_prefix('|').and_then(|text| text.strip_suffix('|')) {
        Some(quoted) => quoted.replace("||", "|"),
        None if text.is_ascii() => return text.into(),
        None => text.replace(['’', '′'], "'").replace('−', "-"),
    };
    name.nfc().collect::<String>().into()
}

/// The first few of some rules' names.
pub fn rule_list(names: &[Arc<str>]) -> String {
    const LISTED: usize = 8;
    let more = (names.len() > LISTED).then(|| format!("and {} more", names.len() - LISTED).into());
    names.iter().take(LISTED).map(|name| quote(name)).chain(more).collect::<Vec<_>>().join(", ")
}
