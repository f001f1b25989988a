//! A grammar for Graphviz.

use super::diagram::Diagram;

/// Graphviz reads entities and backslashes even in a quoted label.
fn label(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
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
            "  p{number} [label=\"{label}\", style=\"{style}\", fillcolor=\"{fill}\", color=\"{outline}\", penwidth={width}];"
        ));
        lines.extend(production.uses.iter().map(|used| format!("  p{number} -> p{used};")));
    }
    lines.join("\n") + "\n}\n"
}
