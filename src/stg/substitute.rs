//! Homomorphisms: substitution, and copying between grammars.

use rustc_hash::FxHashMap;

use super::grammar::{ArgumentList, Grammar, Id, Term};
use super::side_table::SideTable;
use super::symbol::{Marks, Symbol};

/// A map between productions that leaves alone those that it does not mention.
#[derive(Default)]
pub struct Images(FxHashMap<Id, Id>);

impl Images {
    #[inline]
    pub fn insert(&mut self, id: Id, image: Id) {
        self.0.insert(id, image);
    }

    pub fn has(&self, id: Id) -> bool {
        self.0.contains_key(&id)
    }

    pub fn of(&self, id: Id) -> Id {
        *self.0.get(&id).unwrap_or(&id)
    }

    fn of_children(&self, grammar: &Grammar, id: Id) -> ArgumentList {
        let mut children = ArgumentList::from_slice(grammar.arguments(id));
        children.iter_mut().for_each(|child| child.0 = self.of(child.0));
        children
    }
}

impl Grammar {
    /// The production with its children replaced by their images.
    pub fn image(&mut self, id: Id, images: &Images) -> Id {
        let children = images.of_children(self, id);
        self.rebuild(self.head(id), &children)
    }

    /// As `substitute`, where `finish` may reshape each term production that is built on the way.
    fn instantiate(
        &mut self,
        root: Id,
        marks: Marks,
        value: impl Fn(Symbol) -> Option<Term>,
        finish: impl Fn(&mut Self, Term) -> Term,
    ) -> Id {
        let mut images = Images::default();
        for id in self.postorder(&[root], |grammar, id| !grammar.marks(id).meets(marks)) {
            let image = if self.arguments(id).is_empty() {
                value(self.head(id)).map_or(id, Id::from)
            } else {
                self.image(id, &images)
            };
            images
                .insert(id, if self.is_context(id) { image } else { finish(self, Term(image)).0 });
        }
        images.of(root)
    }

    /// Replaces, all at once, each leaf that bears one of `marks` and that `value` knows.
    pub fn substitute(
        &mut self,
        root: Id,
        marks: Marks,
        value: impl Fn(Symbol) -> Option<Term>,
    ) -> Id {
        self.instantiate(root, marks, value, |_, term| term)
    }

    /// Substitutes for variables, and keeps the result shallow however often that is repeated.
    pub fn substitute_shallow(&mut self, root: Id, value: impl Fn(Symbol) -> Option<Term>) -> Id {
        self.instantiate(root, Marks::VARIABLE, value, Self::shallow)
    }

    /// The distinct leaves below `root` that bear one of `marks`.
    pub fn leaves(&mut self, root: impl Into<Id>, marks: Marks) -> Vec<Symbol> {
        let marked = self.postorder(&[root.into()], |grammar, id| !grammar.marks(id).meets(marks));
        marked
            .into_iter()
            .filter(|&id| self.arguments(id).is_empty())
            .map(|id| self.head(id))
            .collect()
    }

    /// How often each leaf that bears one of `marks` occurs, up to `u64::MAX`.
    pub fn occurrences(&mut self, root: impl Into<Id>, marks: Marks) -> FxHashMap<Symbol, u64> {
        let root = root.into();
        let mut uses = FxHashMap::from_iter([(root, 1u64)]);
        let mut counts = FxHashMap::default();
        for id in
            self.postorder(&[root], |grammar, id| !grammar.marks(id).meets(marks)).into_iter().rev()
        {
            let count = uses[&id];
            if self.arguments(id).is_empty() {
                counts.insert(self.head(id), count);
            }
            for child in self.children(id).filter(|&child| self.marks(child).meets(marks)) {
                let total = uses.entry(child).or_default();
                *total = total.saturating_add(count);
            }
        }
        counts
    }

    /// Copies a production from `source`, with all that it reaches. `copies` remembers what earlier
    /// calls have copied.
    pub fn copy_from(&mut self, source: &mut Self, root: Id, copies: &mut Images) -> Id {
        for id in source.postorder(&[root], |_, id| copies.has(id)) {
            let copy = self.rebuild(source.head(id), &copies.of_children(source, id));
            copies.insert(id, copy);
        }
        copies.of(root)
    }

    /// Copies a production from `source`, with all that it reaches. For a large grammar this is
    /// quicker than `copy_from`, but it remembers nothing.
    pub fn copy_once(&mut self, source: &mut Self, root: Id) -> Id {
        let mut copies = SideTable::new(Id::HOLE);
        for id in source.reachable(&[root]) {
            let children: ArgumentList =
                source.children(id).map(|child| Term(*copies.get(child))).collect();
            copies.insert(id, self.rebuild(source.head(id), &children));
        }
        *copies.get(root)
    }
}
