//! A grammar for Graphviz.

use super::diagram::Diagram;

/// The characters of a label's line. Graphviz refuses very long strings and very wide boxes.
const LINE: usize = 120;

/// A label in quotes. Graphviz reads entities and backslashes even there.
fn label(text: &str) -> String {
    let characters: Vec<_> = text.chars().collect();
    let lines = characters.chunks(LINE).map(|line| {
        String::from_iter(line).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
    });
    format!("\"{}\"", lines.collect::<Vec<_>>().join("\\n\"\n    + \""))
}

pub fn dot(diagram: &Diagram) -> String {
    let mut lines = vec![
        "// Contexts are blue and rounded. The last step added the productions with a thick outline.".into(),
        "digraph grammar {".into(),
        "  node [shape=box, fontname=\"monospace\"];".to_owned(),
    ];
    for (number, production) in diagram.boxes.iter().enumerate() {
        let (label, (fill, outline, width)) = (label(&production.text), production.look());
        let style = if production.is_context { "filled,rounded" } else { "filled" };
        lines.push(format!(
            "  p{number} [label={label}, style=\"{style}\", fillcolor=\"{fill}\", color=\"{outline}\", penwidth={width}];"
        ));
        lines.extend(production.uses.iter().map(|used| format!("  p{number} -> p{used};")));
    }
    lines.join("\n") + "\n}\n"
}
