//! A state's grammar as boxes and arrows.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::session::Session;
use crate::stg::Id;
use crate::view::Productions;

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
        let old = parent.map(|parent| FxHashSet::from_iter(session.grammar.reachable(&[parent])));
        let productions = Productions::of(session, &[root]);
        let (mut ids, mut numbers) = (vec![root], FxHashMap::from_iter([(root, 0)]));
        let mut boxes = Vec::new();
        while let Some(&id) = ids.get(boxes.len()) {
            session.grammar.tick();
            let mut uses = Vec::new();
            for child in session.grammar.children(id).filter(|&child| child != Id::HOLE) {
                if !numbers.contains_key(&child) && ids.len() < limit {
                    numbers.insert(child, ids.len());
                    ids.push(child);
                }
                uses.extend(numbers.get(&child));
            }
            let mut seen = FxHashSet::default();
            uses.retain(|&number| seen.insert(number));
            let (text, is_context) =
                (productions.text(session, id), session.grammar.is_context(id));
            boxes.push(Production {
                id,
                text,
                is_context,
                is_new: old.as_ref().is_some_and(|old| !old.contains(&id)),
                uses,
            });
        }
        Self { omitted: productions.order.len() - boxes.len(), boxes }
    }
}
