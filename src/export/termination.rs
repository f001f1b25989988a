//! What `terminating export` writes: the answer with its proof as LaTeX, or the dependency graph.

use std::collections::BTreeMap;

use anyhow::{Result, anyhow, bail};

use super::Exported;
use super::dot::dot;
use super::graph::TERM as OFF_CYCLE;
use super::latex::{PREAMBLE, escape, rule_section};
use super::picture::{BoxStyle, Link, MARKED, Picture};
use crate::reason::{DependencyGraph, Termination, dependency_graph};
use crate::session::{SessionView, Terminating};
use crate::view::{Block, columns, lesson, marked_label, pair_text, plural};

/// The terms in the document are as long as they would be on a terminal of this width.
const WIDTH: usize = 400;
/// About so many characters fit beside a label.
const LINE: usize = 70;
/// A picture has at most this many pairs, and fewer if they have more than so many edges.
const DRAWN_PAIRS: usize = 40;
const DRAWN_EDGES: usize = 120;
/// A box has room for a pair of this many columns. If a pair needs more, or if there are more pairs than
/// this, all are drawn by their marked symbols alone.
const PAIR_ROOM: usize = 52;
const PAIRS_IN_FULL: usize = 8;

const ON_CYCLE: BoxStyle =
    BoxStyle { fill: "#ffedd5", outline: MARKED, width: 2.0, is_rounded: false };

/// Refuses an extension for which there is no such file, before any work is done.
pub fn check_extension(extension: &str) -> Result<()> {
    if !["tex", "svg", "dot"].contains(&extension) {
        bail!("the proof is written as .tex, and the dependency graph as .svg or .dot");
    }
    Ok(())
}

pub fn export_termination(
    session: &mut SessionView,
    report: &Terminating,
    extension: &str,
) -> Result<Exported> {
    if extension == "tex" {
        let content = match report.answer {
            Ok(Termination::Yes(_)) => "the proof of termination",
            Ok(Termination::No(_) | Termination::Flawed(..)) => "the refutation of termination",
            _ => "the reason why termination is unknown",
        };
        return Ok(Exported { text: document(session, report), content, notes: Vec::new() });
    }
    // The pairs keep the numbers that they have in the report, if that has any.
    let steps = match &report.answer {
        Ok(Termination::Yes(proof)) => Some(proof.steps()),
        Ok(Termination::Unknown(steps)) => steps.as_ref(),
        _ => None,
    };
    let own = steps.and_then(|steps| steps.graph.clone());
    let graph = own
        .or_else(|| dependency_graph(session.grammar, &session.state.rules.all()))
        .ok_or_else(|| {
            anyhow!(
                "these rules have too many dependency pairs, or a condition that binds a variable"
            )
        })?;
    let text = match extension {
        "svg" => svg(session, &graph),
        _ => dot(&picture(session, &graph, &Vec::from_iter(0..graph.pairs.len())), &[]),
    };
    Ok(Exported { text, content: "the dependency graph", notes: Vec::new() })
}

fn typed(text: &str) -> String {
    format!("\\texttt{{{}}}", escape(text))
}

/// A paragraph with a label in its margin. Unlike the row of a table, it may break across pages.
fn item(label: &str, text: &str) -> String {
    format!(
        "{{\\raggedright\\leftskip7em\\noindent\\hskip-7em\\sbox0{{{label}\\ }}\\ifdim\\wd0<7em\\wd0=7em\\fi\\box0{text}\\par}}"
    )
}

fn document(session: &mut SessionView, report: &Terminating) -> String {
    let mut lines = vec![PREAMBLE.to_owned()];
    lines.extend(rule_section(session));
    for block in lesson(session, report, WIDTH) {
        match block {
            Block::Verdict(text) => lines.push(format!("\\section*{{Answer: {text}}}")),
            Block::Section(title, subject) => {
                lines.push(format!(
                    "\\subsection*{{\\raggedright {title} \\textmd{{{}}}}}",
                    typed(&subject)
                ));
            }
            Block::Remark(text) => lines.push(format!("\\noindent {text}\\par\\smallskip")),
            Block::Field(label, text) | Block::List(label, text) => {
                lines.push(item(label, &typed(&text)))
            }
            Block::Rows(rows) => {
                for [label, claim, reason] in rows {
                    let is_beside = columns(&claim) + columns(&reason) <= LINE;
                    let separator = if is_beside { "\\quad" } else { "\\\\\\hspace*{1em}" };
                    let text = format!(
                        "{}{separator}\\textcolor[gray]{{0.35}}{{{}}}",
                        typed(&claim),
                        typed(&reason)
                    );
                    lines.push(item(&typed(&label), &text));
                }
            }
        }
    }
    lines.join("\n") + "\n\\end{document}\n"
}

/// Some pairs as boxes in this order, and all edges among them.
fn picture(session: &mut SessionView, graph: &DependencyGraph, shown: &[usize]) -> Picture {
    let components = graph.components(&Vec::from_iter(0..graph.pairs.len()));
    let component: BTreeMap<_, _> = components
        .iter()
        .enumerate()
        .flat_map(|(number, own)| own.iter().map(move |&pair| (pair, number)))
        .collect();
    let places: BTreeMap<_, _> = shown.iter().copied().zip(0..).collect();
    let (mut boxes, mut links) = (Vec::new(), Vec::new());
    for (upper, &pair) in shown.iter().enumerate() {
        let text = pair_text(session, graph.pairs[pair].sides, "→", WIDTH);
        boxes.push((
            format!("{}: {text}", pair + 1),
            if component.contains_key(&pair) { ON_CYCLE } else { OFF_CYCLE },
        ));
        for (next, &lower) in
            graph.successors[pair].iter().filter_map(|next| places.get_key_value(next))
        {
            let is_marked =
                component.get(&pair).is_some_and(|own| component.get(next) == Some(own));
            links.push(Link { upper, lower, heads: [false, true], is_marked });
        }
    }
    let caption = match graph.pairs.len() - shown.len() {
        0 if shown.is_empty() => Some("There is no dependency pair.".into()),
        0 => None,
        more => Some(format!("… and {}", plural(more, "more pair"))),
    };
    Picture { title: "A dependency graph", boxes, links, legend: Vec::new(), caption }
}

/// Draws the graph from the top down. Only an edge within a component leads upward, and it shares its
/// arrow with the opposite edge. An edge from a pair to itself is the sign `↻` in its box.
fn svg(session: &mut SessionView, graph: &DependencyGraph) -> String {
    let all = Vec::from_iter(0..graph.pairs.len());
    // If not all pairs fit, those on cycles are drawn first.
    let mut chosen = graph.components(&all).concat();
    chosen.truncate(DRAWN_PAIRS);
    chosen.extend(Vec::from_iter(
        all.iter().filter(|pair| !chosen.contains(pair)).take(DRAWN_PAIRS - chosen.len()),
    ));
    let edges = |pairs: &[usize]| {
        pairs
            .iter()
            .flat_map(|&own| &graph.successors[own])
            .filter(|next| pairs.contains(next))
            .count()
    };
    while edges(&chosen) > DRAWN_EDGES {
        chosen.pop();
    }
    let falling = Vec::from_iter(graph.all_components(&chosen).into_iter().rev().flatten());
    let (mut picture, mut arrows) = (picture(session, graph, &falling), BTreeMap::new());
    if falling.len() > PAIRS_IN_FULL
        || picture.boxes.iter().any(|(text, _)| columns(text) > PAIR_ROOM)
    {
        for ((text, _), &pair) in picture.boxes.iter_mut().zip(&falling) {
            let [f, g] = graph.pairs[pair]
                .sides
                .map(|side| marked_label(session.state, session.grammar.head(side)));
            *text = format!("{}: {f} → {g}", pair + 1);
        }
    }
    for link in std::mem::take(&mut picture.links) {
        let (upper, lower) = (link.upper.min(link.lower), link.upper.max(link.lower));
        if upper == lower {
            picture.boxes[upper].0.insert_str(0, "↻ ");
        } else {
            let arrow = arrows.entry((upper, lower)).or_insert(Link {
                upper,
                lower,
                heads: [false; 2],
                ..link
            });
            arrow.heads[usize::from(link.lower == lower)] = true;
        }
    }
    picture.links = arrows.into_values().collect();
    let legend = [("on a cycle", ON_CYCLE), ("on no cycle", OFF_CYCLE)].into_iter();
    picture.legend =
        legend.filter(|entry| picture.boxes.iter().any(|own| own.1 == entry.1)).collect();
    picture.svg() + "\n"
}
