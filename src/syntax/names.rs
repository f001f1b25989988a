//! Names as they are read and written.

use std::borrow::Cow;
use std::sync::Arc;

use unicode_normalization::UnicodeNormalization;

pub fn is_word_character(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\'')
}

/// The word that a command starts with. If it does not start with a word, this is the text before
/// the first blank.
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

/// A rule's name with its colon, as it must be typed. A name that is an operator gets a space
/// before the colon, which would otherwise be read as part of it.
pub fn rule_label(name: &str) -> String {
    match quote(name) {
        name if name.ends_with(|last| is_word_character(last) || last == '|') => format!("{name}:"),
        operator => format!("{operator} :"),
    }
}

/// The name that this text spells. An accented letter gives the same name whether it is typed as
/// one character or as a letter and a combining accent.
pub fn unquote(text: &str) -> Cow<'_, str> {
    let name = match text.strip_prefix('|').and_then(|text| text.strip_suffix('|')) {
        Some(quoted) => quoted.replace("||", "|"),
        None if text.is_ascii() => return text.into(),
        None => text.replace(['’', '′'], "'").replace('−', "-"),
    };
    name.nfc().collect::<String>().into()
}

/// Lists the first few names of some rules, and says how many more there are.
pub fn rule_list(names: &[Arc<str>]) -> String {
    const LISTED: usize = 8;
    let more = (names.len() > LISTED).then(|| format!("and {} more", names.len() - LISTED).into());
    names.iter().take(LISTED).map(|name| quote(name)).chain(more).collect::<Vec<_>>().join(", ")
}
