//! The search for one order of some kind, as a problem for the SAT solver.
//!
//! All candidates, which are rules or pairs, must decrease weakly, and as many as possible strictly.
//! A rule must decrease weakly if it is usable, and that depends on the order too.

use std::collections::hash_map::Entry;

use batsat::Lit;
use rustc_hash::FxHashMap;

use super::circuit::Circuit;
use crate::reason::termination::pairs::Sides;
use crate::reason::termination::reach::Reach;
use crate::reason::termination::reduction_pair::ReductionPair;
use crate::stg::{Grammar, Id, Stop, Symbol, Ticks};

/// The orders of one kind, with unknowns for whatever they differ in.
pub trait Encoding {
    /// Two literals. If the first is true, the left side is at least the right one; and if both are,
    /// it is greater.
    fn compare(
        &mut self,
        grammar: &mut Grammar,
        circuit: &mut Circuit,
        sides: Sides,
    ) -> Result<[Lit; 2], Stop>;

    /// Whether the order regards this argument of a symbol.
    fn regards(&self, circuit: &mut Circuit, symbol: Symbol, place: usize) -> Lit;

    /// The order in the last solution.
    fn solution(&self, circuit: &Circuit) -> ReductionPair;
}

/// What an order is wanted for.
pub struct Task<'a> {
    pub candidates: &'a [Sides],
    /// If the candidates are pairs, the rules that may be usable.
    pub rules: Option<&'a mut Reach>,
    /// Whether every candidate must decrease strictly.
    pub wants_all: bool,
    /// The work that the solver may take.
    pub work: Ticks,
}

/// Demands that the usable rules of the candidates decrease weakly.
fn require_usable_rules(
    grammar: &mut Grammar,
    circuit: &mut Circuit,
    encoding: &mut dyn Encoding,
    (candidates, reach): (&[Sides], &mut Reach),
) -> Result<(), Stop> {
    // These literals say that steps in a production matter, and that a rule is usable.
    let (mut matters, mut is_usable) = (FxHashMap::<Id, Lit>::default(), FxHashMap::default());
    let mut stack =
        Vec::from_iter(candidates.iter().map(|sides| (circuit.constant(true), sides[1].0)));
    while let Some((condition, id)) = stack.pop() {
        circuit.spend(grammar)?;
        if condition == circuit.constant(false) {
            continue;
        } else if let Some(&own) = matters.get(&id) {
            circuit.require([!condition, own]);
            continue;
        }
        let (own, head) = (circuit.variable(), grammar.head(id));
        matters.insert(id, own);
        circuit.require([!condition, own]);
        for (number, sides) in reach.rules_at(grammar, id) {
            if let Entry::Vacant(entry) = is_usable.entry(number) {
                let (usable, [weak, _]) =
                    (circuit.choice(), encoding.compare(grammar, circuit, sides)?);
                circuit.require([!usable, weak]);
                entry.insert(usable);
                stack.push((usable, sides[1].0));
            }
            circuit.require([!own, is_usable[&number]]);
        }
        for (place, child) in grammar.children(id).enumerate() {
            let regarded =
                if head.is_function() { encoding.regards(circuit, head, place) } else { own };
            stack.push((circuit.all([own, regarded]), child));
        }
    }
    Ok(())
}

impl Task<'_> {
    /// Writes the task down. It returns a literal for each candidate that says that it decreases strictly.
    pub fn encode(
        self,
        grammar: &mut Grammar,
        circuit: &mut Circuit,
        encoding: &mut dyn Encoding,
    ) -> Result<Vec<Lit>, Stop> {
        let mut strict = Vec::new();
        for &sides in self.candidates {
            let [is_weak, is_strict] = encoding.compare(grammar, circuit, sides)?;
            circuit.require([is_weak]);
            circuit.require([is_strict, circuit.constant(!self.wants_all)]);
            strict.push(is_strict);
        }
        if let Some(reach) = self.rules {
            require_usable_rules(grammar, circuit, encoding, (self.candidates, reach))?;
        }
        Ok(strict)
    }
}
