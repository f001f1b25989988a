//! Forward closures: derivations with the most general first term. Each rule is one, and narrowing
//! the last term of one with a rule gives a longer one.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dashu_int::UBig;
use rustc_hash::FxHashSet;

use super::critical::narrow;
use crate::rules::unify::with_even_variables;
use crate::rules::{RenamedApart, is_small, subterms, unifiable_places};
use crate::stg::{Grammar, Marks, Position, Stop, Term};

/// A rule is tried at no more than this many positions of one term.
const PLACES: usize = 16;
/// No chain has more steps than this.
const LONGEST: usize = 64;

/// A derivation: `sides[0]` rewrites to `sides[1]` by these rules at these positions.
#[derive(Clone)]
pub struct Chain {
    pub sides: [Term; 2],
    pub steps: Vec<(usize, Position)>,
}

/// Lists the chains, the small and short ones first.
pub struct Narrower {
    rules: Vec<RenamedApart>,
    chains: Vec<Chain>,
    waiting: BinaryHeap<Reverse<(UBig, usize)>>,
    seen: FxHashSet<[Term; 2]>,
    /// The chain that was given last. It is extended only when another is asked for.
    last: Option<Chain>,
}

impl Narrower {
    pub fn new(rules: Vec<RenamedApart>) -> Self {
        let chains = rules.iter().enumerate().map(|(number, rule)| Chain {
            sides: rule.outer,
            steps: vec![(number, Position::Path(Vec::new()))],
        });
        Self {
            chains: chains.collect(),
            waiting: (0..rules.len()).map(|number| Reverse((UBig::ZERO, number))).collect(),
            seen: rules.iter().map(|rule| rule.outer).collect(),
            rules,
            last: None,
        }
    }

    /// The next chain. There is none if all have been given.
    pub fn next(&mut self, grammar: &mut Grammar) -> Result<Option<Chain>, Stop> {
        if let Some(chain) = self.last.take() {
            self.extend(grammar, &chain)?;
        }
        grammar.spend(1)?;
        self.last = self.waiting.pop().map(|Reverse((_, number))| self.chains[number].clone());
        Ok(self.last.clone())
    }

    fn extend(
        &mut self,
        grammar: &mut Grammar,
        Chain { sides: [left, right], steps }: &Chain,
    ) -> Result<(), Stop> {
        // A step inside one copy of a repeated variable makes the copies differ, so short chains
        // are narrowed at those variables too.
        let (counts, mut copies) = (grammar.occurrences(*right, Marks::VARIABLE), Vec::new());
        if steps.len() < 3 && is_small(grammar, *right) {
            let parts = subterms(grammar, *right).into_iter().enumerate();
            copies.extend(
                parts
                    .filter(|part| counts.get(&grammar.head(part.1)) > Some(&1))
                    .map(|part| UBig::from(part.0)),
            );
        }
        for (number, rule) in self.rules.iter().enumerate() {
            for index in
                unifiable_places(grammar, *right, rule.inner[0], PLACES).first.iter().chain(&copies)
            {
                let narrowed = narrow(grammar, [*right, *left], index, rule.inner);
                let Some([reduct, _, start]) = narrowed else { continue };
                grammar.spend(20)?;
                let sides = with_even_variables(grammar, [start, reduct]);
                if steps.len() < LONGEST && self.seen.insert(sides) {
                    let steps =
                        [&steps[..], &[(number, grammar.position_of(*right, index))]].concat();
                    self.waiting.push(Reverse((
                        grammar.size(start) + grammar.size(reduct) + 3 * steps.len(),
                        self.chains.len(),
                    )));
                    self.chains.push(Chain { sides, steps });
                }
            }
        }
        Ok(())
    }
}
