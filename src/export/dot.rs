//! Boxes and arrows for Graphviz.

use super::markup::spelled_out;
use super::picture::{BoxStyle, Link, MARKED, Picture};

/// A label is broken into lines of this many characters, because Graphviz refuses very long strings
/// and very wide boxes.
const LINE: usize = 120;

/// A label in quotes. It needs escapes, because Graphviz interprets entities and backslashes even
/// inside quotes.
fn label(text: &str) -> String {
    let characters: Vec<_> = spelled_out(text).chars().collect();
    let lines = characters.chunks(LINE).map(|line| {
        String::from_iter(line).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
    });
    format!("\"{}\"", lines.collect::<Vec<_>>().join("\\n\"\n    + \""))
}

/// Writes a picture in the DOT language. The first arrows get the given `labels`, and any others
/// get none.
pub fn dot(picture: &Picture, labels: &[String]) -> String {
    let mut text = format!(
        "// {}\ndigraph stgsh {{\n  node [shape=box, fontname=\"monospace\"];\n",
        picture.title
    );
    for (number, (text_of_box, BoxStyle { fill, outline, width, is_rounded })) in
        picture.boxes.iter().enumerate()
    {
        let (label, style) =
            (label(text_of_box), if *is_rounded { "filled,rounded" } else { "filled" });
        text += &format!(
            "  p{number} [label={label}, style=\"{style}\", fillcolor=\"{fill}\", color=\"{outline}\", penwidth={width}];\n"
        );
    }
    for (number, Link { upper, lower, is_marked, .. }) in picture.links.iter().enumerate() {
        let colour = if *is_marked { format!(", color=\"{MARKED}\"") } else { String::new() };
        let attributes = labels
            .get(number)
            .map_or(String::new(), |text| format!(" [label={}{colour}]", label(text)));
        text += &format!("  p{upper} -> p{lower}{attributes};\n");
    }
    text + "}\n"
}
