//! Leaps by counting: leftmost innermost rewriting of terms whose spines are a few periodic runs.
//!
//! `evaluate` is a plain rewriter on `shape`s. Where it goes round a loop, `loops` has it take one
//! iteration whose number `t` is unknown, and so proves what all of them do. docs/leaping.md has
//! the proof and a worked example.

mod convert;
mod evaluate;
mod loops;
mod matching;
mod multiply;
mod polynomial;
mod shape;

use std::collections::BTreeMap;
use std::rc::Rc;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use self::polynomial::{Polynomial, Variable};
use self::shape::{Layer, Shape};
use crate::normalize::{Normalized, Task};
use crate::rules::{Relation, Rule};
use crate::stg::{Grammar, Symbol, Term};

/// The calls and comparisons that a run may take, which is a fraction of a second.
pub const FUEL: u64 = 150_000;

struct ShapedRule {
    number: usize,
    left: Shape,
    right: Shape,
    conditions: Vec<(Shape, Relation, Shape)>,
}

/// Why an evaluation has no result.
enum Halt {
    GiveUp,
    /// It has come to a call that the watch of this number waits for, or else to its last step.
    /// The layers around the call are given innermost first.
    Call {
        watch: Option<usize>,
        layers: Vec<Layer>,
        symbol: Symbol,
        arguments: Vec<Shape>,
    },
}

/// What an evaluation has done, and on what that depends.
#[derive(Default)]
struct Trace {
    /// By rule.
    steps: BTreeMap<usize, Polynomial>,
    /// It goes this way wherever none of these is negative.
    guards: Vec<Polynomial>,
}

struct Counter<'a> {
    grammar: &'a mut Grammar,
    rules: &'a [Rule],
    numbers: FxHashMap<Symbol, Vec<usize>>,
    shaped: FxHashMap<Symbol, Rc<[ShapedRule]>>,
    trace: Trace,
    /// The calls that are being evaluated, and that stop it when one like them is met.
    watches: Vec<(Symbol, Vec<Shape>)>,
    /// The steps that may still be taken, if they are limited.
    allowed: Option<UBig>,
    /// A call with a run of this length may be a loop.
    long: u64,
    variables: Variable,
    fuel: u64,
    /// Whether a loop inside the one being proved has no polynomial length, so that the proof is vain.
    is_stuck: bool,
    leapt: UBig,
}

/// The normal form, or the term after `most` leftmost innermost steps, if it is found with this fuel.
pub fn advance(
    grammar: &mut Grammar,
    task: &Task,
    term: Term,
    most: Option<&UBig>,
    fuel: u64,
) -> Option<Normalized> {
    let rules = task.only.rules(&task.system);
    // A condition would need the other rules.
    (task.only.0.is_none() || rules.iter().all(|rule| rule.conditions.is_empty())).then_some(())?;
    let (start, mut numbers) = (convert::shape(grammar, term)?, FxHashMap::<_, Vec<_>>::default());
    for (number, rule) in rules.iter().enumerate() {
        numbers.entry(rule.head(grammar)).or_default().push(number);
    }
    multiply::obey(&grammar.budget);
    let mut counter = Counter {
        grammar,
        rules: &rules,
        numbers,
        shaped: FxHashMap::default(),
        trace: Trace::default(),
        watches: Vec::new(),
        allowed: most.cloned(),
        long: if most.is_some() || task.leaping.is_eager() { 1 } else { 8 },
        variables: 0,
        fuel,
        is_stuck: false,
        leapt: UBig::ZERO,
    };
    let result = counter.evaluate(&start);
    let Counter { trace, leapt, .. } = counter;
    let term = match result {
        Ok(normal) => convert::term(grammar, &normal)?,
        Err(Halt::GiveUp) => return None,
        Err(Halt::Call { mut layers, symbol, arguments, .. }) => {
            layers.reverse();
            let (context, call) = (
                convert::context(grammar, &layers)?,
                convert::term(grammar, &Shape::node(symbol, arguments))?,
            );
            grammar.plug(context, call)
        }
    };
    let by_rule = trace
        .steps
        .into_iter()
        .filter(|steps| !steps.1.is_zero())
        .map(|(rule, steps)| Some((rule, UBig::try_from(steps.value()).ok()?)));
    let by_rule: BTreeMap<_, _> = by_rule.collect::<Option<_>>()?;
    Some(Normalized { term, steps: by_rule.values().sum(), leapt, by_rule, shape_may_vary: true })
}
