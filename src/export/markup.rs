//! Names as text in XML and HTML.

/// Spells out the characters that no XML file may hold, not even as references: U+FFFE becomes
/// `<U+FFFE>`. Graphviz would pass them on to its own SVG, so its labels need this too.
pub fn spelled_out(text: &str) -> String {
    let is_forbidden = |character: char| {
        matches!(character, '\u{FFFE}' | '\u{FFFF}')
            || character < ' ' && !"\t\n\r".contains(character)
    };
    let spell = |character: char| match is_forbidden(character) {
        true => format!("<U+{:04X}>", u32::from(character)),
        false => character.into(),
    };
    if text.contains(is_forbidden) { text.chars().map(spell).collect() } else { text.into() }
}

/// A text as the content of an element.
pub fn escape(text: impl AsRef<str>) -> String {
    quick_xml::escape::escape(spelled_out(text.as_ref())).into_owned()
}
