//! A state's grammar as boxes and arrows.

use rustc_hash::{FxHashMap, FxHashSet};

use super::picture::{BoxStyle, Link, MARKED, Picture};
use crate::session::SessionView;
use crate::stg::Id;
use crate::view::{Productions, plural};

/// In a grammar of up to this size, the picture uses the same labels as the `grammar` command. In a
/// larger one only the productions that are drawn get labels, so that the cost of a picture does
/// not grow with the rest.
const LABELLED_WHOLE: usize = 512;

fn look(is_context: bool, is_new: bool) -> BoxStyle {
    let (outline, width) = if is_new { (MARKED, 2.5) } else { ("#57534e", 1.0) };
    BoxStyle {
        fill: if is_context { "#dbeafe" } else { "#f5f5f4" },
        outline,
        width,
        is_rounded: is_context,
    }
}

/// Draws the `limit` productions that are nearest to the root.
pub fn diagram(session: &mut SessionView, state: usize, limit: usize) -> Picture {
    let stage = &session.state.history.states[state];
    let (root, parent) =
        (stage.term().0, stage.parent.map(|parent| session.state.history.states[parent].term().0));
    let total = session.report(root).productions;
    let mut ids = vec![root];
    let (mut numbers, mut arrows) = (FxHashMap::from_iter([(root, 0)]), Vec::new());
    while let Some(&id) = ids.get(arrows.len()) {
        session.grammar.tick();
        let (mut uses, mut seen) = (Vec::new(), FxHashSet::default());
        for child in session.grammar.children(id).filter(|&child| child != Id::HOLE) {
            if !numbers.contains_key(&child) && ids.len() < limit {
                numbers.insert(child, ids.len());
                ids.push(child);
            }
            uses.extend(numbers.get(&child).filter(|&&number| seen.insert(number)));
        }
        arrows.push(uses);
    }
    let productions = if total <= LABELLED_WHOLE {
        Productions::of(session, &[root])
    } else {
        Productions::around(session, &ids)
    };
    let has_parent = parent.map(|parent| session.report(parent)).is_some();
    let boxes = ids.iter().map(|&id| {
        (
            productions.text(session, id, true),
            look(session.grammar.is_context(id), has_parent && !session.was_reported(id)),
        )
    });
    let links = arrows.into_iter().enumerate().flat_map(|(upper, uses)| {
        uses.into_iter().map(move |lower| Link {
            upper,
            lower,
            heads: [false, true],
            is_marked: false,
        })
    });
    let mut links: Vec<_> = links.collect();
    links.sort_by_key(|link| std::cmp::Reverse(ids[link.upper]));
    Picture {
        title: "A singleton tree grammar",
        boxes: boxes.collect(),
        links,
        legend: vec![
            ("term", look(false, false)),
            ("context", look(true, false)),
            ("added by the last step", look(false, true)),
        ],
        caption: (total > ids.len())
            .then(|| format!("… and {} below", plural(total - ids.len(), "more production"))),
    }
}
