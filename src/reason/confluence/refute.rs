//! Refuting confluence: a peak with two reducts that provably have no common reduct.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::descendants::Descendants;
use super::reducts::Reducts;
use crate::reason::critical::CriticalPair;
use crate::reason::narrow::Narrower;
use crate::rules::unify::apply;
use crate::rules::{RenamedApart, RuleSet};
use crate::stg::{Grammar, Marks, Stop, Term};

/// The number of reducts of a peak that are looked at.
pub const REDUCTS: usize = 120;
/// The number of them that a thorough search compares with each other, normal or not.
const PAIRED: usize = 14;
/// The automata that are tried in turn, by how many of their new states stand for one term exactly.
const PRECISIONS: [usize; 2] = [0, 40];

/// Why two terms have no common reduct.
#[derive(Clone, Copy)]
pub enum Separation {
    /// They are different normal forms.
    NormalForms,
    /// Each has finitely many reducts, and all were compared.
    FiniteGraphs,
    /// Two tree automata accept their reducts, and have no tree in common.
    Automata,
}

/// A term with two reducts that have no common reduct.
pub struct Counterexample {
    pub peak: Term,
    pub sides: [Term; 2],
    pub separation: Separation,
}

pub enum Joinability {
    Joinable,
    Separated(Separation),
    Unknown,
}

/// Finds out whether terms can be joined, and remembers what it has computed for that.
pub struct Separator {
    reducts: Reducts,
    /// By term and precision. A term whose automaton is too large has none.
    automata: FxHashMap<(Term, usize), Option<Rc<Descendants>>>,
}

impl Separator {
    pub fn new(grammar: &mut Grammar, rules: &Rc<RuleSet>) -> Self {
        Self { reducts: Reducts::new(grammar, rules), automata: FxHashMap::default() }
    }

    /// Compares about `most` reducts of each side, and then tries automata.
    pub fn joinability(
        &mut self,
        grammar: &mut Grammar,
        [s, t]: [Term; 2],
        most: usize,
    ) -> Result<Joinability, Stop> {
        let left = self.reducts.far(grammar, s, most)?;
        let right = self.reducts.far(grammar, t, most)?;
        if left.meets(grammar, &right.list) {
            return Ok(Joinability::Joinable);
        } else if left.is_closed && right.is_closed {
            let are_normal =
                self.reducts.is_normal(grammar, s)? && self.reducts.is_normal(grammar, t)?;
            let separation =
                if are_normal { Separation::NormalForms } else { Separation::FiniteGraphs };
            return Ok(Joinability::Separated(separation));
        }
        for exact in PRECISIONS {
            let left = self.automaton(grammar, s, exact)?;
            if let Some((left, right)) = left.zip(self.automaton(grammar, t, exact)?)
                && left.is_disjoint(grammar, &right)?
            {
                return Ok(Joinability::Separated(Separation::Automata));
            }
        }
        Ok(Joinability::Unknown)
    }

    fn automaton(
        &mut self,
        grammar: &mut Grammar,
        term: Term,
        exact: usize,
    ) -> Result<Option<Rc<Descendants>>, Stop> {
        if !self.automata.contains_key(&(term, exact)) {
            let automaton = match Descendants::of(grammar, &self.reducts.rules, term, exact) {
                Err(Stop::Inapplicable) => None,
                automaton => Some(Rc::new(automaton?)),
            };
            self.automata.insert((term, exact), automaton);
        }
        Ok(self.automata[&(term, exact)].clone())
    }

    /// Looks for two reducts of `peak` that cannot be joined. Unless the search `is_thorough`, only
    /// normal forms are compared.
    fn split(
        &mut self,
        grammar: &mut Grammar,
        peak: Term,
        is_thorough: bool,
    ) -> Result<Option<Counterexample>, Stop> {
        let mut terms = self.reducts.far(grammar, peak, REDUCTS)?.list.split_off(1);
        let mut normal = Vec::new();
        for &term in &terms {
            if self.reducts.is_normal(grammar, term)? {
                normal.push(term);
            }
        }
        if let [left, right, ..] = normal[..] {
            let separation = Separation::NormalForms;
            return Ok(Some(Counterexample { peak, sides: [left, right], separation }));
        }
        terms.truncate(if is_thorough { PAIRED } else { 0 });
        terms.extend(normal);
        for (number, &second) in terms.iter().enumerate() {
            for sides in terms[..number].iter().map(|&first| [first, second]) {
                grammar.spend(1)?;
                if let Joinability::Separated(separation) = self.joinability(grammar, sides, 30)? {
                    return Ok(Some(Counterexample { peak, sides, separation }));
                }
            }
        }
        Ok(None)
    }
}

/// Tries the critical pairs, then other reducts of their peaks, and then the first terms of ever
/// longer derivations that narrowing finds.
pub fn refute(
    grammar: &mut Grammar,
    rules: &Rc<RuleSet>,
    pairs: &[CriticalPair],
    is_thorough: bool,
) -> Result<Option<Counterexample>, Stop> {
    let mut separator = Separator::new(grammar, rules);
    for &CriticalPair { peak, sides, .. } in pairs {
        grammar.spend(1)?;
        if let Joinability::Separated(separation) =
            separator.joinability(grammar, sides, REDUCTS)?
        {
            return Ok(Some(Counterexample { peak, sides, separation }));
        }
    }
    let apart = RenamedApart::all(grammar, rules);
    let mut peaks = Vec::from_iter(pairs.iter().map(|pair| pair.peak));
    // A step inside a repeated variable can undo a redex, so that is a peak too.
    for left in apart.iter().map(|rule| rule.outer[0]) {
        let occurrences = grammar.occurrences(left, Marks::VARIABLE);
        for (variable, _) in occurrences.into_iter().filter(|&(_, count)| count > 1) {
            let redexes = apart.iter().take(REDUCTS).map(|rule| rule.inner[0]);
            peaks.extend(redexes.map(|redex| apply(grammar, left, &[(variable, redex)])));
        }
    }
    for peak in peaks {
        if let found @ Some(_) = separator.split(grammar, peak, is_thorough)? {
            return Ok(found);
        }
    }
    let mut chains = Narrower::new(apart);
    while let Some(chain) = chains.next(grammar)? {
        if let found @ Some(_) = separator.split(grammar, chain.sides[0], is_thorough)? {
            return Ok(found);
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rules::Rule;
    use crate::stg::Symbol;
    use crate::testing::{A, G, H};

    #[test]
    fn reducts_that_were_found_before_the_work_ran_out_still_join() {
        // With g(x) -> g(g(x)) and g(x) -> h(x), the reducts of g(a) never end.
        let grammar = &mut Grammar::default();
        let [a, x] = [A, Symbol::variable(0)].map(|symbol| grammar.constant(symbol));
        let [ga, ha, gx, hx] =
            [(G, a), (H, a), (G, x), (H, x)].map(|(symbol, below)| grammar.node(symbol, &[below]));
        let ggx = grammar.node(G, &[gx]);
        let rules = RuleSet::new(grammar, [Rule::new(gx, ggx), Rule::new(gx, hx)]);
        let mut separator = Separator::new(grammar, &rules);
        let answer =
            grammar.within(2000, |grammar| separator.joinability(grammar, [ga, ha], usize::MAX));
        assert!(matches!(answer, Ok(Joinability::Joinable)));
    }
}
