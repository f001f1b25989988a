//! Leaps by counting: leftmost innermost rewriting of terms whose spines are a few periodic runs.
//!
//! Such a term is held as a `CountedTerm`, in which each run has a count. `evaluate` is a plain
//! rewriter on those. Where it goes round a loop, `loops` has it take one iteration whose number
//! `t` is unknown, and so proves what all iterations do. docs/leaping.md has the proof and a worked
//! example.

mod convert;
mod counted_term;
mod evaluate;
mod loops;
mod matching;
mod multiply;
mod polynomial;

use std::collections::BTreeMap;
use std::rc::Rc;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use self::counted_term::{CountedTerm, Layer};
use self::polynomial::{Polynomial, Variable};
use super::options::{Leaping, Method, Normalized};
use crate::rules::{Relation, RuleSet};
use crate::stg::{Allowance, Grammar, Stop, Symbol, Term, Ticks};

/// The work of one call or comparison, whose counts are polynomials.
const OPERATION: Ticks = 16;

/// The work that counting is usually allowed, which takes a fraction of a second.
pub const USUAL_WORK: Ticks = 150_000 * OPERATION;

/// A rule whose terms are counted terms.
struct CountedRule {
    number: usize,
    left: CountedTerm,
    right: CountedTerm,
    conditions: Vec<(CountedTerm, Relation, CountedTerm)>,
}

/// Why an evaluation has ended before its result.
enum Exit {
    Stopped(Stop),
    /// It has come to the awaited call of this number, or else it has no steps left. The layers are
    /// what waits around the call, innermost first.
    Call {
        awaited: Option<usize>,
        layers: Vec<Layer>,
        symbol: Symbol,
        arguments: Vec<CountedTerm>,
    },
}

impl From<Stop> for Exit {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

/// What an evaluation has done, and on what that depends.
#[derive(Default)]
struct Effects {
    /// The number of steps, by the number of their rule.
    steps: BTreeMap<usize, Polynomial>,
    /// The evaluation goes this way in every iteration in which none of these polynomials is
    /// negative.
    guards: Vec<Polynomial>,
}

struct CountingRewriter<'a> {
    grammar: &'a mut Grammar,
    rules: &'a RuleSet,
    /// The rules of each symbol that has been called.
    converted: FxHashMap<Symbol, Rc<[CountedRule]>>,
    effects: Effects,
    /// The calls that are being evaluated as possible loops. When a call is met that is like one of
    /// them, the evaluation exits, and one iteration of that loop is complete.
    awaited: Vec<(Symbol, Vec<CountedTerm>)>,
    /// The steps that may still be taken, if they are limited.
    steps_left: Option<UBig>,
    /// A call is tried as a loop if an argument has a run of at least this length.
    shortest_loop: u64,
    /// The number of iteration variables that have been used.
    variables: Variable,
    allowance: Allowance,
    leapt: UBig,
}

/// The normal form, or the term after `most` leftmost innermost steps, if that is found with this
/// much work. It needs a term of a few runs, and rules whose conditions need no other rules.
pub fn advance(
    grammar: &mut Grammar,
    rules: &RuleSet,
    leaping: Leaping,
    term: Term,
    most: Option<&UBig>,
    work: Ticks,
) -> Result<Normalized, Stop> {
    // Counting evaluates conditions itself, by the same rules that take the steps.
    if rules.conditions_need_other_rules() {
        return Err(Stop::Inapplicable);
    }
    let start = convert::from_term(grammar, term).ok_or(Stop::Inapplicable)?;
    multiply::obey(&grammar.budget);
    let mut rewriter = CountingRewriter {
        allowance: grammar.allow(work),
        grammar,
        rules,
        converted: FxHashMap::default(),
        effects: Effects::default(),
        awaited: Vec::new(),
        steps_left: most.cloned(),
        shortest_loop: if most.is_some() || leaping.is_eager() { 1 } else { 8 },
        variables: 0,
        leapt: UBig::ZERO,
    };
    let result = rewriter.evaluate(&start);
    let CountingRewriter { effects, leapt, .. } = rewriter;
    let term = match result {
        Ok(normal) => convert::term(grammar, &normal),
        Err(Exit::Stopped(stop)) => return Err(stop),
        Err(Exit::Call { mut layers, symbol, arguments, .. }) => {
            layers.reverse();
            let context = convert::context(grammar, &layers).ok_or(Stop::Inapplicable)?;
            let call = convert::term(grammar, &CountedTerm::node(symbol, arguments));
            call.map(|call| grammar.plug(context, call))
        }
    };
    let term = term.ok_or(Stop::Inapplicable)?;
    let by_rule = effects
        .steps
        .into_iter()
        .filter(|(_, steps)| !steps.is_zero())
        .map(|(rule, steps)| Some((rule, UBig::try_from(steps.value()).ok()?)));
    let by_rule: BTreeMap<_, _> = by_rule.collect::<Option<_>>().ok_or(Stop::Inapplicable)?;
    Ok(Normalized { term, steps: by_rule.values().sum(), leapt, by_rule, method: Method::Counting })
}
