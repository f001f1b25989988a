//! A state's grammar as boxes and arrows.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::session::Session;
use crate::stg::Id;
use crate::view::Productions;

/// A grammar of up to this size has the labels that `grammar` gives it. In a larger one only what
/// is drawn gets a label, so that a picture's cost does not grow with the rest.
const LABELLED_WHOLE: usize = 512;

pub struct Diagram {
    /// From the root down, breadth-first.
    pub boxes: Vec<Production>,
    /// The productions that have no box.
    pub omitted: usize,
}

pub struct Production {
    pub id: Id,
    pub text: String,
    pub is_context: bool,
    /// Whether the step to this state added it.
    pub is_new: bool,
    /// The boxes of the productions that it uses.
    pub uses: Vec<usize>,
}

impl Production {
    /// Its fill, and the colour and width of its outline.
    pub fn look(&self) -> (&'static str, &'static str, f64) {
        look(self.is_context, self.is_new)
    }
}

pub fn look(is_context: bool, is_new: bool) -> (&'static str, &'static str, f64) {
    let fill = if is_context { "#dbeafe" } else { "#f5f5f4" };
    if is_new { (fill, "#c2410c", 2.5) } else { (fill, "#57534e", 1.0) }
}

impl Diagram {
    /// The `limit` productions that are nearest to the root.
    pub fn of(session: &mut Session, state: usize, limit: usize) -> Self {
        let stage = &session.state.history.states[state];
        let (root, parent) =
            (stage.term.0, stage.parent.map(|parent| session.state.history.states[parent].term.0));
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
        let boxes = ids.into_iter().zip(arrows).map(|(id, uses)| Production {
            id,
            text: productions.text(session, id, true),
            is_context: session.grammar.is_context(id),
            is_new: has_parent && !session.was_reported(id),
            uses,
        });
        let boxes: Vec<_> = boxes.collect();
        Self { omitted: total - boxes.len(), boxes }
    }
}
