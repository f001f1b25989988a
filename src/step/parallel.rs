//! The paper's parallel step: one production changes, and with it every use of that production.

use super::all::rewrite_all;
use super::rewriter::{Redex, Rewriter, SpineRedex, Step};
use crate::stg::{Grammar, Id, Site, Term};
use crate::submatch::{Index, Pattern, Strategy};

impl Rewriter {
    /// Rewrites the redex in the smallest production that holds it.
    pub fn step_parallel(&mut self, grammar: &mut Grammar, term: Term, redex: &Redex) -> Step {
        let contractum = self.contractum(grammar, redex);
        let (old, new): (Id, Id) = match (&redex.place.site, self.spine_redex(grammar, redex)) {
            (Site::Node(node), _) => (node.0, contractum.0),
            (Site::Spine { plug, context, depth, .. }, None) => {
                let above = grammar.prefix(*context, depth);
                (plug.0, grammar.plug(above, contractum).0)
            }
            (
                Site::Spine { context, depth, .. },
                Some(SpineRedex { letters, contractum: Some(middle) }),
            ) => {
                let (holder, depth) = grammar.enclosing(*context, depth, &letters);
                (holder.0, grammar.splice(holder, &depth, &letters, middle).0)
            }
            // The rule copies or drops what lies below the letters, so no context can take their
            // place. Every occurrence of the redex's subterm is rewritten instead.
            (Site::Spine { .. }, Some(_)) => {
                let mut occurrences = Index::of(grammar, Pattern::literal(redex.subterm));
                return rewrite_all(
                    grammar,
                    &mut occurrences,
                    term,
                    Strategy::OUTERMOST,
                    |_, _, _| contractum,
                );
            }
        };
        let (term, redexes) = grammar.replace_production(term, old, new);
        Step { term, redexes }
    }
}
