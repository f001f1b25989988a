//! Dependency pairs (Arts and Giesl): the calls that rules make.
//!
//! A symbol is *defined* if a left side starts with it. The rule `d(s(x)) -> s(d(p(x)))` has the pair
//! `d♯(s(x)) -> d♯(p(x))`, and `d♯(s(x)) -> p♯(x)` too if `p` is defined. The marked symbols have no
//! rules, so between two pairs only their arguments can be rewritten.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::rules::is_small;
use crate::stg::{Context, Grammar, Id, Marks, Stop, Symbol, Term};

/// So many levels at the top of a large compressed term are opened.
const OPENED_LEVELS: usize = 8;
/// A rule with more pairs than this has a defined symbol in a long context.
const MOST_PAIRS_OF_A_RULE: usize = 1000;

/// The left and the right side of a rule or a pair.
pub type Sides = [Term; 2];

#[derive(Clone, Copy)]
pub struct Pair {
    /// The number of the rule that it comes from.
    pub rule: usize,
    /// Both have marked symbols at their roots.
    pub sides: Sides,
}

impl Pair {
    /// The left side of its rule, and the call in the right side.
    pub fn unmarked(&self, grammar: &mut Grammar) -> Sides {
        self.sides.map(|side| with_root(grammar, side, Symbol::unmarked))
    }
}

/// The same term with plain nodes at its top, where left sides are compared with it. A small term
/// becomes plain altogether.
pub fn opened(grammar: &mut Grammar, term: Term) -> Term {
    fn open(
        grammar: &mut Grammar,
        term: Term,
        levels: usize,
        known: &mut FxHashMap<Term, Term>,
    ) -> Term {
        if levels == 0 || !grammar.marks(term).meets(Marks::COMPRESSED) {
            return term;
        } else if let Some(&opened) = known.get(&term) {
            return opened;
        }
        let node = grammar.expose(term);
        let arguments = grammar.arguments(node).to_vec().into_iter();
        let arguments = Vec::from_iter(arguments.map(|own| open(grammar, own, levels - 1, known)));
        let opened = grammar.node(grammar.head(node), &arguments);
        known.insert(term, opened);
        opened
    }
    let levels = if is_small(grammar, term) { usize::MAX } else { OPENED_LEVELS };
    open(grammar, term, levels, &mut FxHashMap::default())
}

/// The same node with another symbol.
pub fn with_root(grammar: &mut Grammar, node: Term, change: fn(Symbol) -> Symbol) -> Term {
    let arguments = grammar.arguments(node).to_vec();
    grammar.node(change(grammar.head(node)), &arguments)
}

/// Whether `part` is `whole` or one of its subterms.
pub fn is_subterm(grammar: &mut Grammar, part: Term, whole: Term) -> bool {
    let size = grammar.size(part);
    grammar.reachable(&[whole.0]).into_iter().any(|id| {
        // Each subterm is a production, or starts on the spine of one. There its size gives it away.
        let candidate = match grammar.plugged(Term(id)) {
            _ if grammar.is_context(id) => None,
            None => Some(Term(id)),
            Some((context, below)) => grammar
                .depth_of_size(context, below, &size)
                .map(|depth| grammar.subterm_on_spine(context, &depth, below)),
        };
        candidate
            .is_some_and(|own| grammar.size(own) == size && grammar.certainly_equal(own.0, part.0))
    })
}

/// The subterms of a term that start with defined symbols, outermost first.
fn calls(
    grammar: &mut Grammar,
    term: Term,
    defined: &FxHashSet<Symbol>,
) -> Result<Vec<Term>, Stop> {
    let (mut calls, mut seen, mut stack) = (Vec::new(), FxHashSet::default(), vec![term.0]);
    let mut spines = FxHashMap::<Id, bool>::default();
    while let Some(id) = stack.pop() {
        grammar.spend(1)?;
        if id == Id::HOLE || !seen.insert(id) {
            continue;
        }
        let plug = grammar.plugged(Term(id)).filter(|_| !grammar.is_context(id));
        if let Some((context, below)) = plug
            && has_call_on_spine(grammar, context, defined, &mut spines)
        {
            let (upper, lower) = grammar.halves(context).unwrap_or((context, Context::HOLE));
            let rest = grammar.plug(lower, below);
            stack.push(grammar.plug(upper, rest).0);
            continue;
        }
        calls.extend(defined.contains(&grammar.head(id)).then_some(Term(id)));
        if calls.len() > MOST_PAIRS_OF_A_RULE {
            return Err(Stop::Inapplicable);
        }
        stack.extend(grammar.children(id).rev());
    }
    Ok(calls)
}

fn has_call_on_spine(
    grammar: &mut Grammar,
    context: Context,
    defined: &FxHashSet<Symbol>,
    known: &mut FxHashMap<Id, bool>,
) -> bool {
    let is_done = |grammar: &Grammar, id| !grammar.is_context(id) || known.contains_key(&id);
    for id in grammar.postorder(&[context.0], is_done) {
        let has_call = match grammar.halves(Context(id)) {
            Some((upper, lower)) => known[&upper.0] || known[&lower.0],
            None => defined.contains(&grammar.head(id)),
        };
        known.insert(id, has_call);
    }
    known[&context.0]
}

/// The pairs of some rules, each of which has its number. A call that is a proper subterm of the left
/// side gives no pair, as it is known to terminate (Dershowitz).
pub fn dependency_pairs(
    grammar: &mut Grammar,
    rules: &[(usize, Sides)],
) -> Result<Vec<Pair>, Stop> {
    let defined = rules.iter().map(|(_, sides)| grammar.root_symbol(sides[0])).collect();
    let (mut pairs, mut seen) = (Vec::new(), FxHashSet::default());
    for &(rule, [left, right]) in rules {
        for call in calls(grammar, right, &defined)? {
            if grammar.size(call) >= grammar.size(left) || !is_subterm(grammar, call, left) {
                let sides = [left, call].map(|side| {
                    let side = opened(grammar, side);
                    with_root(grammar, side, Symbol::marked)
                });
                pairs.extend(seen.insert(sides).then_some(Pair { rule, sides }));
            }
        }
    }
    Ok(pairs)
}
