//! A reduction graph as boxes and arrows.

use std::collections::BTreeMap;

use super::dot::dot;
use super::picture::{BoxStyle, Link, MARKED, Picture};
use crate::session::{Explored, SessionView};
use crate::view::{Subject, brief, edge_label, plural};

/// A picture shows the states that are nearest to the start, up to this many.
const DRAWN_STATES: usize = 60;
/// It shows fewer states if they have more than this many edges between them.
const DRAWN_EDGES: usize = 120;
/// Cycles are marked only in a graph of up to this many states.
const MARKED_STATES: usize = 500;
const TERM_ROOM: usize = 48;

pub(super) const TERM: BoxStyle =
    BoxStyle { fill: "#f5f5f4", outline: "#57534e", width: 1.0, is_rounded: true };
const START: BoxStyle = BoxStyle { width: 2.5, ..TERM };
const NORMAL: BoxStyle =
    BoxStyle { fill: "#dcfce7", outline: "#15803d", width: 2.0, is_rounded: false };
const CUT_OFF: BoxStyle = BoxStyle { fill: "#fff", outline: "#d6d3d1", ..TERM };
const RULE: BoxStyle = BoxStyle { fill: "#fef9c3", outline: "none", ..TERM };
const CYCLE: BoxStyle = BoxStyle { outline: MARKED, ..RULE };

/// The first `count` states, and the edges among them with their labels.
fn states(
    session: &mut SessionView,
    Explored { graph, terms }: &Explored,
    count: usize,
) -> (Picture, Vec<String>) {
    let (mut boxes, mut links, mut labels) = (Vec::new(), Vec::new(), Vec::new());
    for (upper, term) in terms.borrow()[..count].iter().enumerate() {
        let look = match upper {
            _ if graph.is_normal(upper) => NORMAL,
            0 => START,
            _ if graph.is_cut_off(upper) || graph.edges_from(upper).any(|edge| edge.0 >= count) => {
                CUT_OFF
            }
            _ => TERM,
        };
        boxes.push((brief(session, Subject::Whole(term.0), TERM_ROOM).text, look));
        for (lower, rules) in graph.edges_from(upper).filter(|edge| edge.0 < count) {
            let is_marked = count <= MARKED_STATES && graph.is_on_cycle(upper, lower, count);
            links.push(Link { upper, lower, heads: [false, true], is_marked });
            labels.push(edge_label(rules));
        }
    }
    let caption = (count < terms.borrow().len())
        .then(|| format!("… and {}", plural(terms.borrow().len() - count, "more term")));
    let caption =
        caption.or((graph.cut_off > 0).then(|| format!("cut short at depth {}", graph.radius)));
    (Picture { title: "A reduction graph", boxes, links, legend: Vec::new(), caption }, labels)
}

pub fn graph_dot(session: &mut SessionView, explored: &Explored) -> String {
    let (picture, labels) = states(session, explored, explored.terms.borrow().len());
    dot(&picture, &labels)
}

/// Orders the states so that an edge leads to an earlier state only if it lies on a cycle.
fn ranks(links: &[Link], count: usize) -> Vec<usize> {
    let mut ranks = vec![usize::MAX; count];
    for rank in 0..count {
        let waits = |state: usize, on_cycles: bool| {
            links.iter().any(|link| {
                link.lower == state
                    && link.upper != state
                    && ranks[link.upper] == usize::MAX
                    && (on_cycles || !link.is_marked)
            })
        };
        let mut open = (0..count).filter(|&state| ranks[state] == usize::MAX);
        let next = open
            .clone()
            .find(|&state| rank == 0 || !waits(state, true))
            .or(open.clone().find(|&state| !waits(state, false)));
        let next = next.or(open.next()).unwrap_or(0);
        ranks[next] = rank;
    }
    ranks
}

/// Draws a reduction graph. The label of an edge is a small box on its arrow. Two edges in opposite
/// directions between the same states share one arrow.
pub fn graph_svg(session: &mut SessionView, explored: &Explored) -> String {
    let edges = |count: usize| {
        (0..count)
            .flat_map(|state| explored.graph.edges_from(state))
            .filter(|edge| edge.0 < count)
            .count()
    };
    let count = (1..=explored.terms.borrow().len().min(DRAWN_STATES))
        .take_while(|&count| edges(count) <= DRAWN_EDGES)
        .count();
    let (mut picture, labels) = states(session, explored, count);
    let (ranks, mut arrows) = (ranks(&picture.links, count), BTreeMap::new());
    for (link, label) in std::mem::take(&mut picture.links).into_iter().zip(labels) {
        let is_back = ranks[link.lower] <= ranks[link.upper];
        let (upper, lower) =
            if is_back { (link.lower, link.upper) } else { (link.upper, link.lower) };
        let arrow = arrows
            .entry((ranks[upper], ranks[lower]))
            .or_insert((Link { upper, lower, ..link }, [None, None]));
        arrow.1[usize::from(!is_back)] = Some(label);
    }
    for (link, labels) in arrows.into_values() {
        let (middle, heads) = (picture.boxes.len(), labels.each_ref().map(Option::is_some));
        let text = match labels {
            [Some(up), Some(down)] if up != down => format!("↓{down} ↑{up}"),
            [own, _] if link.upper == link.lower => format!("↻ {}", own.unwrap_or_default()),
            [up, down] => up.or(down).unwrap_or_default(),
        };
        picture.boxes.push((text, if link.is_marked { CYCLE } else { RULE }));
        picture.links.push(Link { lower: middle, heads: [heads[0], false], ..link });
        picture.links.extend((link.upper != link.lower).then_some(Link {
            upper: middle,
            heads: [false, heads[1]],
            ..link
        }));
    }
    let legend = [
        ("start", START),
        ("normal form", NORMAL),
        ("goes on", CUT_OFF),
        ("rule on a cycle", CYCLE),
    ];
    picture.legend = legend
        .into_iter()
        .filter(|entry| picture.boxes.iter().any(|own| own.1 == entry.1))
        .collect();
    picture.svg() + "\n"
}
