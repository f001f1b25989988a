//! What declarations have made names mean.

use std::collections::BTreeMap;
use std::sync::Arc;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::Visit;
use super::notation::Notation;
use crate::stg::{Id, Symbol};
use crate::syntax::Expression;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    Variable(Symbol),
    Value(Value),
}

/// A term or a context.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Value {
    pub id: Id,
    pub openness: Openness,
}

/// How a context got its hole, which decides what becomes of it where a term is needed.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Openness {
    /// It was typed as `_`, and is an error there unless a letter stands above it.
    Hole,
    /// Bare symbols were composed or iterated. They are a word there.
    Symbols,
    /// A word in quotes, which ends in `ε` as the argument of a symbol too.
    Word,
}

impl<T: Into<Id>> From<T> for Value {
    fn from(id: T) -> Self {
        Self { id: id.into(), openness: Openness::Hole }
    }
}

#[derive(Clone, Default)]
pub struct Family {
    pub bases: BTreeMap<UBig, Value>,
    /// The name of the index, and the text for all other members.
    pub general: Option<(String, Expression)>,
}

#[derive(Clone, Default)]
pub struct Names {
    /// Each name's meaning, and the number of its definition.
    meanings: FxHashMap<Arc<str>, (Meaning, usize)>,
    /// A name of each named production: the latest.
    labels: FxHashMap<Id, Arc<str>>,
    definitions: usize,
    pub numbers: BTreeMap<String, UBig>,
    pub families: BTreeMap<String, Family>,
    pub notation: Notation,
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
    pub(in crate::session) fn bind(&mut self, name: &str, meaning: Meaning) -> Option<Meaning> {
        let name = Arc::<str>::from(name);
        self.definitions += 1;
        let old = self.meanings.insert(name.clone(), (meaning, self.definitions)).map(|old| old.0);
        if let Some(Meaning::Value(Value { id: old, .. })) = old
            && self.labels.get(&old) == Some(&name)
        {
            self.labels.remove(&old);
        }
        if let Meaning::Value(Value { id, .. }) = meaning {
            self.labels.insert(id, name);
        }
        old
    }

    pub(in crate::session) fn visit(&mut self, visit: &mut Visit) {
        let mut labels = FxHashMap::default();
        for (name, (meaning, _)) in &mut self.meanings {
            if let Meaning::Value(Value { id, .. }) = meaning {
                let is_label = self.labels.get(id) == Some(name);
                visit(id);
                labels.extend(is_label.then(|| (*id, name.clone())));
            }
        }
        self.labels = labels;
        let bases = self.families.values_mut().flat_map(|family| family.bases.values_mut());
        bases.for_each(|base| visit(&mut base.id));
    }
}
