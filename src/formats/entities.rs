//! The entities that an XML file declares for itself. Nothing outside the file is read.

use rustc_hash::FxHashMap;

/// The limit on what all of a file's own entities may expand to, counted in bytes and references.
const EXPANSION: usize = 1 << 22;

#[derive(Default)]
pub(super) struct Entities<'a> {
    /// The text of each entity, or `None` for an external one.
    texts: FxHashMap<&'a str, Option<&'a str>>,
    expanded: usize,
}

impl<'a> Entities<'a> {
    pub fn declare(&mut self, doctype: &'a str) {
        let outside_comments = doctype.split("<!--").enumerate().map(|(place, part)| {
            if place == 0 { part } else { part.split_once("-->").map_or("", |parts| parts.1) }
        });
        for declaration in outside_comments.flat_map(|part| part.split("<!ENTITY").skip(1)) {
            let Some((name, rest)) = declaration.trim_start().split_once(char::is_whitespace)
            else {
                continue;
            };
            let rest = rest.trim_start();
            let text = ['"', '\'']
                .into_iter()
                .find_map(|quote| Some(rest.strip_prefix(quote)?.split_once(quote)?.0));
            self.texts.entry(name).or_insert(text);
        }
    }

    /// Adds what a reference such as `&lt;` stands for.
    pub fn expand(&mut self, reference: &'a str, output: &mut String) -> Result<(), String> {
        let mut pending = vec![reference];
        while let Some(text) = pending.pop() {
            let (plain, rest) = text.split_at(text.find('&').unwrap_or(text.len()));
            output.push_str(plain);
            let Some(end) = rest.find(';') else {
                output.push_str(rest);
                continue;
            };
            pending.push(&rest[end + 1..]);
            let name = &rest[1..end];
            match (quick_xml::escape::unescape(&rest[..=end]), self.texts.get(name)) {
                (Ok(character), _) => output.push_str(&character),
                (_, Some(Some(text))) if !text.contains('<') => {
                    self.expanded += text.len() + 1;
                    if self.expanded > EXPANSION {
                        return Err(format!("the entity `{name}` expands past the limit of 4 MiB"));
                    }
                    pending.push(text);
                }
                (_, Some(Some(_))) => {
                    return Err(format!(
                        "entities that hold markup, as `{name}` does, are not supported"
                    ));
                }
                (_, Some(None)) => {
                    return Err(format!("external entities, such as `{name}`, are not supported"));
                }
                (Err(error), None) => return Err(format!("malformed XML: {error}")),
            }
        }
        Ok(())
    }
}
