//! Submatching for any compressed pattern (Theorem 4.4).
//!
//! Take a pattern node that has one variable under two of its arguments. In any production of the
//! target, one of those two arguments is off the hole, and matching it gives a candidate value.
//! Each value leaves a pattern with one repeated variable less. Different values match at different
//! positions, so the results add up. This is exponential in the number of repeated variables.

use dashu_int::UBig;
use rustc_hash::{FxHashMap, FxHashSet};

use super::compressed::DeepSearch;
use super::linear::LinearSearch;
use super::pattern::{Numbered, Pattern};
use super::root::Template;
use super::search::{Search, SpineMatches};
use crate::stg::{Context, Fingerprint, Grammar, Marks, Symbol, Term, grow_stack};

pub(super) struct GeneralSearch {
    template: Template,
    /// The repeated variable that this level of the search fills.
    slot: Symbol,
    /// The symbol of the node that has it under two arguments, and those arguments with their places.
    symbol: Symbol,
    arguments: Vec<(usize, Template)>,
    /// A search for the pattern down to the first letter that has a repeated variable. Where this
    /// is not found, no value need be tried.
    top: Option<LinearSearch>,
    /// The search for the pattern under each value that has been tried.
    instances: FxHashMap<Fingerprint, DeepSearch>,
}

impl GeneralSearch {
    pub fn new(grammar: &mut Grammar, template: Template) -> Self {
        let counts = grammar.occurrences(template.term, Marks::SLOT);
        let gap = grammar.constant(Symbol::GAP);
        let repeated =
            Term(grammar.substitute(template.term.0, Marks::SLOT, |slot| {
                (counts[&slot] == 1).then_some(gap)
            }));
        let (leaf, index) =
            grammar.first_marked(repeated, Marks::SLOT).expect("a variable is repeated");
        let slot = grammar.head(leaf);
        let only = Term(
            grammar
                .substitute(template.term.0, Marks::SLOT, |other| (other != slot).then_some(gap)),
        );
        let [path, to_repeated, to_slot] =
            [template.term, repeated, only].map(|term| grammar.context_to(term, &index));

        let depth = unmarked_letters(grammar, to_slot);
        let fork = grammar.subterm_on_spine(to_slot, &depth, leaf);
        let fork = grammar.expose(fork);
        let places = grammar.arguments(fork).iter().enumerate();
        let places: Vec<usize> = places
            .filter(|&(_, &part)| grammar.marks(part).meets(Marks::SLOT))
            .map(|(place, _)| place)
            .collect();
        let node = grammar.subterm_on_spine(path, &depth, leaf);
        let node = grammar.expose(node);
        let mut arguments: Vec<_> = places
            .into_iter()
            .map(|place| (place, template.with_term(grammar.arguments(node)[place])))
            .collect();
        arguments.sort_by_cached_key(|argument| grammar.size(argument.1.term));

        let depth = unmarked_letters(grammar, to_repeated);
        let top = (!depth.is_zero()).then(|| {
            let (context, wildcard) =
                (grammar.prefix(path, &depth), grammar.constant(Symbol::slot(template.slots())));
            let term = grammar.plug(context, wildcard);
            LinearSearch::new(grammar, template.with_term(term))
        });
        Self {
            template,
            slot,
            symbol: grammar.head(node),
            arguments,
            top,
            instances: FxHashMap::default(),
        }
    }

    pub fn starts(
        &mut self,
        grammar: &mut Grammar,
        search: &mut Search,
        pattern: Numbered,
        context: Context,
        below: Term,
    ) -> SpineMatches {
        let mut found = SpineMatches::default();
        let unguarded = Pattern::literal(pattern.1.term);
        let size = grammar.size(context) + grammar.size(below);
        if grammar.size(self.template.term) > size
            || self.top.as_mut().is_some_and(|top| {
                top.starts(grammar, search, (pattern.0, &unguarded), context, below)
                    .certain
                    .is_empty()
            })
        {
            search.trace.pruned += 1;
            return found;
        }
        let mut tried = FxHashSet::default();
        for id in grammar.reachable(&[context.0, below.0]) {
            let Some(value) = self.candidate(grammar, Term(id)) else { continue };
            let key = grammar.fingerprint(value);
            if !tried.insert(key.clone()) {
                continue;
            }
            search.trace.values += 1;
            let instance = self.instances.entry(key).or_insert_with(|| {
                let mut instance = self.template.clone();
                instance.fill(grammar, self.slot, value);
                DeepSearch::new(grammar, instance)
            });
            let more = grow_stack(|| instance.starts(grammar, search, pattern, context, below));
            found = search.union(found, more, &UBig::ZERO);
        }
        found
    }

    /// The value that the variable has if this node or letter generates the chosen pattern node.
    fn candidate(&self, grammar: &mut Grammar, production: Term) -> Option<Term> {
        if grammar.head(production) != self.symbol {
            return None;
        }
        let pairs = self
            .arguments
            .iter()
            .map(|(place, part)| (part, grammar.arguments(production)[*place]));
        let (part, argument) = pairs.into_iter().find(|pair| pair.1 != Term::HOLE)?;
        part.instance(grammar, argument)?.value(self.slot)
    }
}

/// How many leading letters hold no slot.
fn unmarked_letters(grammar: &mut Grammar, mut context: Context) -> UBig {
    let mut count = UBig::ZERO;
    while grammar.marks(context).meets(Marks::SLOT) {
        let Some((upper, lower)) = grammar.halves(context) else { return count };
        context = upper;
        if !grammar.marks(upper).meets(Marks::SLOT) {
            count += grammar.length(upper);
            context = lower;
        }
    }
    count + grammar.length(context)
}
