//! The choice of one argument for each marked symbol, for the subterm criterion.

use std::collections::BTreeMap;

use batsat::Lit;

use super::circuit::Circuit;
use super::encoding::Encoding;
use crate::reason::termination::pairs::{Sides, is_subterm};
use crate::reason::termination::reduction_pair::ReductionPair;
use crate::stg::{Grammar, Stop, Symbol};

/// For each marked symbol, a literal for each place. The first one that is true is chosen.
#[derive(Default)]
pub struct Projections(BTreeMap<Symbol, Vec<Lit>>);

impl Encoding for Projections {
    fn compare(
        &mut self,
        grammar: &mut Grammar,
        circuit: &mut Circuit,
        sides: Sides,
    ) -> Result<[Lit; 2], Stop> {
        let [these, those] = sides.map(|side| {
            let places = self.0.entry(grammar.head(side)).or_insert_with(|| {
                let places =
                    Vec::from_iter(grammar.arguments(side).iter().map(|_| circuit.choice()));
                circuit.require(places.iter().copied());
                places
            });
            Vec::from_iter(places.iter().copied().zip(grammar.arguments(side).iter().copied()))
        });
        let [weak, strict] = [circuit.variable(), circuit.variable()];
        for (own, whole) in these {
            for &(other, part) in &those {
                if !is_subterm(grammar, part, whole) {
                    circuit.require([!weak, !own, !other]);
                } else if grammar.size(part) == grammar.size(whole) {
                    circuit.require([!strict, !own, !other]);
                }
                circuit.spend(grammar)?;
            }
        }
        Ok([weak, strict])
    }

    fn regards(&self, circuit: &mut Circuit, _: Symbol, _: usize) -> Lit {
        circuit.constant(false)
    }

    fn solution(&self, circuit: &Circuit) -> ReductionPair {
        let chosen = self.0.iter().filter_map(|(&symbol, places)| {
            Some((symbol, places.iter().position(|&own| circuit.value(own))?))
        });
        ReductionPair::Subterm(chosen.collect())
    }
}
