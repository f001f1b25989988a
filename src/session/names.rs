//! What `vars` and `let` have made a name mean.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::state::Visit;
use crate::stg::{Id, Symbol};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    Variable(Symbol),
    Value(Id),
}

#[derive(Clone, Default)]
pub struct Names {
    /// Each name's meaning, and the number of its definition.
    meanings: FxHashMap<Arc<str>, (Meaning, usize)>,
    /// A name of each named production: the latest.
    labels: FxHashMap<Id, Arc<str>>,
    definitions: usize,
}

impl Names {
    pub fn meaning(&self, name: &str) -> Option<Meaning> {
        self.meanings.get(name).map(|entry| entry.0)
    }

    pub fn label(&self, id: impl Into<Id>) -> Option<&str> {
        self.labels.get(&id.into()).map(|name| &**name)
    }

    pub fn has_labels(&self) -> bool {
        !self.labels.is_empty()
    }

    pub fn count(&self) -> usize {
        self.meanings.len()
    }

    /// The names in the order of their definitions.
    pub fn all(&self) -> Vec<(&str, Meaning)> {
        let mut all: Vec<_> = self.meanings.iter().collect();
        all.sort_unstable_by_key(|(_, (_, number))| number);
        all.into_iter().map(|(name, (meaning, _))| (&**name, *meaning)).collect()
    }

    /// Gives a name a meaning, and returns the one that it had.
    pub(super) fn bind(&mut self, name: &str, meaning: Meaning) -> Option<Meaning> {
        let name = Arc::<str>::from(name);
        self.definitions += 1;
        let old = self.meanings.insert(name.clone(), (meaning, self.definitions)).map(|old| old.0);
        if let Some(Meaning::Value(old)) = old
            && self.labels.get(&old) == Some(&name)
        {
            self.labels.remove(&old);
        }
        if let Meaning::Value(id) = meaning {
            self.labels.insert(id, name);
        }
        old
    }

    pub(super) fn visit(&mut self, visit: &mut Visit) {
        let mut labels = FxHashMap::default();
        for (name, (meaning, _)) in &mut self.meanings {
            if let Meaning::Value(id) = meaning {
                let is_label = self.labels.get(id) == Some(name);
                visit(id);
                labels.extend(is_label.then(|| (*id, name.clone())));
            }
        }
        self.labels = labels;
    }
}
