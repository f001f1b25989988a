//! The choice of algorithm for a pattern of any depth, and the simplest of them: for ground patterns.

use super::general::GeneralSearch;
use super::linear::LinearSearch;
use super::pattern::{Class, Numbered};
use super::root::Template;
use super::search::{Search, SpineMatches};
use super::starts::Progression;
use crate::stg::{Context, Grammar, Marks, Term};

/// The search for one pattern that is too deep for the DAG algorithm.
pub(super) enum DeepSearch {
    Ground(Template),
    Linear(LinearSearch),
    General(Box<GeneralSearch>),
}

impl DeepSearch {
    pub fn new(grammar: &mut Grammar, template: Template) -> Self {
        match Class::of_deep(grammar, template.term, Marks::SLOT) {
            Class::Ground => Self::Ground(template),
            Class::General => Self::General(Box::new(GeneralSearch::new(grammar, template))),
            _ => Self::Linear(LinearSearch::new(grammar, template)),
        }
    }

    /// The matches that start on the spine of `context(below)`.
    pub fn starts(
        &mut self,
        grammar: &mut Grammar,
        search: &mut Search,
        pattern: Numbered,
        context: Context,
        below: Term,
    ) -> SpineMatches {
        match self {
            Self::Linear(linear) => linear.starts(grammar, search, pattern, context, below),
            Self::General(general) => general.starts(grammar, search, pattern, context, below),
            // Sizes fall along a spine, so at most one depth has the pattern's size (Theorem 4.1).
            Self::Ground(template) => {
                let (mut found, size) = (SpineMatches::default(), grammar.size(template.term));
                let depth = grammar.depth_of_size(context, below, &size);
                if let Some(depth) = depth.filter(|depth| *depth < grammar.measured(context).length)
                {
                    search.trace.tested += 1;
                    let subterm = grammar.subterm_on_spine(context, &depth, below);
                    if let Some(bindings) = template.bindings(grammar, subterm) {
                        search.admit(
                            grammar,
                            &mut found,
                            pattern,
                            Progression::single(depth),
                            &bindings,
                            None,
                        );
                    }
                }
                found
            }
        }
    }
}
