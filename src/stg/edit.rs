//! Replacing one subterm, or one production wherever it is used.

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::grammar::{Context, Grammar, Id, Term};
use super::navigate::{Hop, Place, Site};
use super::substitute::Images;

impl Grammar {
    /// The root that results when `new` takes the place of the subterm at `place`.
    pub fn replace_at(&mut self, place: &Place, new: Term) -> Term {
        let production = match &place.site {
            Site::Node(_) => new,
            Site::Spine { context, depth, .. } => {
                let above = self.prefix(*context, depth);
                let above = self.balance(above);
                self.plug(above, new)
            }
        };
        self.replace_site(place, production)
    }

    /// The root that results when `new` takes the place of the term production at `place`, in that
    /// one use. Only the productions on the way to it are copied.
    pub fn replace_site(&mut self, place: &Place, new: Term) -> Term {
        let mut term = self.shallow(new);
        for hop in place.hops.iter().rev() {
            let parent = match hop {
                Hop::Argument { node, direction } => self.with_argument(*node, *direction, term),
                Hop::Below(context) => self.plug(*context, term),
                Hop::Side { context, below, depth, letter, direction } => {
                    let letter = Context(self.with_argument(*letter, *direction, term).0);
                    let context = self.splice(*context, depth, &UBig::ONE, letter);
                    self.plug(context, *below)
                }
            };
            term = self.shallow(parent);
        }
        term
    }

    /// `root` with `new` for every use of the production `old`, and the number of those uses in the
    /// unfolded term.
    pub fn replace_production(&mut self, root: Term, old: Id, new: Id) -> (Term, UBig) {
        let mut images = Images::default();
        let mut uses = FxHashMap::default();
        images.insert(old, new);
        uses.insert(old, UBig::ONE);
        for id in self.postorder(&[root.0], |_, id| id <= old) {
            let count: UBig = self.children(id).filter_map(|child| uses.get(&child)).sum();
            if !count.is_zero() {
                uses.insert(id, count);
                let image = self.image(id, &images);
                images.insert(id, image);
            }
        }
        (Term(images.of(root.0)), uses.remove(&root.0).unwrap_or_default())
    }
}
