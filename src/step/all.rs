//! The textbook parallel strategies: every innermost, or every outermost, redex at once.
//!
//! On one spine only the deepest match can be innermost, and only the topmost outermost. All other
//! work is in side terms, and is done once for each production.

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::rewriter::{Rewriter, Step};
use crate::stg::{Context, Grammar, Id, Images, Stop, Term};
use crate::submatch::{Index, Strategy};

impl Rewriter {
    /// Rewrites every innermost redex at once, or every outermost one.
    pub fn step_all(
        &mut self,
        grammar: &mut Grammar,
        term: Term,
        strategy: Strategy,
    ) -> Result<Step, Stop> {
        let contract = |grammar: &mut Grammar, matches: &mut Index, redex| {
            let (rule, bindings) = matches.match_root(grammar, redex).expect("the term is a redex");
            let substitution = matches.pattern(rule).lookup(&bindings);
            Term(grammar.substitute_shallow(self.rules[rule].right.0, substitution))
        };
        self.matches.ask(|matches| rewrite_all(grammar, matches, term, strategy, contract))
    }
}

/// Replaces every innermost or outermost match by what `contract` makes of it.
pub(super) fn rewrite_all(
    grammar: &mut Grammar,
    matches: &mut Index,
    root: Term,
    strategy: Strategy,
    mut contract: impl FnMut(&mut Grammar, &mut Index, Term) -> Term,
) -> Step {
    enum Pending {
        Enter(Id),
        /// The children of this production are done, so it can be built from their images.
        Rebuild(Id),
        /// This production has a redex of its own below the context, and the context's side terms
        /// are done.
        Contract(Id, Context, Term),
    }
    let (mut images, mut counts) = (Images::default(), FxHashMap::<Id, UBig>::default());
    let mut stack = vec![Pending::Enter(root.0)];
    while let Some(pending) = stack.pop() {
        grammar.tick();
        let (id, image, count) = match pending {
            Pending::Enter(id) if images.has(id) || !matches.may_hold(grammar, id) => continue,
            Pending::Enter(id) => {
                if let Some((above, redex)) = own_redex(grammar, matches, id, strategy) {
                    stack.extend([Pending::Contract(id, above, redex), Pending::Enter(above.0)]);
                } else {
                    stack.push(Pending::Rebuild(id));
                    stack.extend(grammar.children(id).map(Pending::Enter));
                }
                continue;
            }
            Pending::Rebuild(id) => {
                let count = grammar.children(id).filter_map(|child| counts.get(&child)).sum();
                (id, grammar.image(id, &images), count)
            }
            Pending::Contract(id, above, redex) => {
                let contractum = contract(grammar, matches, redex);
                let image = grammar.plug(Context(images.of(above.0)), contractum);
                (id, image.0, counts.get(&above.0).cloned().unwrap_or_default() + 1u8)
            }
        };
        images.insert(id, image);
        counts.insert(id, count);
    }
    let term = grammar.shallow(Term(images.of(root.0)));
    Step { term, redexes: counts.remove(&root.0).unwrap_or_default() }
}

/// The chosen match that a term production generates itself, and the context above it.
fn own_redex(
    grammar: &mut Grammar,
    matches: &mut Index,
    id: Id,
    strategy: Strategy,
) -> Option<(Context, Term)> {
    let term = Some(Term(id)).filter(|_| !grammar.is_context(id))?;
    let Some((context, below)) = grammar.plugged(term) else {
        let may_be_chosen = match strategy.outermost {
            false => {
                !grammar.arguments(term).to_vec().iter().any(|&part| matches.any(grammar, part))
            }
            true => true,
        };
        return (may_be_chosen && matches.match_root(grammar, term).is_some())
            .then_some((Context::HOLE, term));
    };
    let depth = match strategy.outermost {
        false => matches.innermost_start(grammar, term)?,
        true => matches.next_start(grammar, term, &UBig::ZERO)?,
    };
    let rest = grammar.suffix(context, &depth);
    Some((grammar.prefix(context, &depth), grammar.plug(rest, below)))
}
