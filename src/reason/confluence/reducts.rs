//! Some of a term's reducts. A criterion that asks for a step to exist may miss one here, but is
//! never given one that does not exist.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::normalize::{Leaping, rewriter};
use crate::rules::unify::apply;
use crate::rules::{RuleSet, is_small};
use crate::step::Rewriter;
use crate::stg::{Fingerprint, Grammar, Stop, Term};

/// The most steps, and the most multisteps, that are taken from one term.
const MOST_STEPS: usize = 64;
const MOST_MULTISTEPS: usize = 512;

/// Terms in the order in which they were added, each value once.
#[derive(Default)]
pub struct Terms {
    pub list: Vec<Term>,
    numbers: FxHashMap<Fingerprint, usize>,
    /// Whether every reduct of these terms is known to be among them.
    pub is_closed: bool,
}

impl Terms {
    pub fn add(&mut self, grammar: &mut Grammar, term: Term) {
        let print = grammar.fingerprint(term);
        if *self.numbers.entry(print).or_insert(self.list.len()) == self.list.len() {
            self.list.push(term);
        }
    }

    pub fn holds(&self, grammar: &mut Grammar, term: Term) -> bool {
        self.numbers.contains_key(&grammar.fingerprint(term))
    }

    pub fn meets(&self, grammar: &mut Grammar, others: &[Term]) -> bool {
        others.iter().any(|&term| self.holds(grammar, term))
    }
}

/// Steps from one term: the number of the rule, and the result.
type StepsFromTerm = Rc<[(usize, Term)]>;

/// Unconditional rules, and the steps that have been found by them.
pub struct Reducts {
    pub rules: Rc<RuleSet>,
    pub rewriter: Rewriter,
    steps: FxHashMap<Term, StepsFromTerm>,
}

impl Reducts {
    pub fn new(grammar: &mut Grammar, rules: &Rc<RuleSet>) -> Self {
        let rewriter = rewriter(grammar, rules, Leaping::On);
        Self { rules: rules.clone(), rewriter, steps: FxHashMap::default() }
    }

    /// The first steps from a term, each with its rule. There are none just if the term is normal.
    pub fn steps(&mut self, grammar: &mut Grammar, term: Term) -> Result<StepsFromTerm, Stop> {
        if let Some(steps) = self.steps.get(&term) {
            return Ok(steps.clone());
        }
        let redexes = self.rewriter.first_redexes(grammar, term, MOST_STEPS)?;
        let steps = redexes.iter().map(|redex| (redex.number, self.rewriter.step(grammar, redex)));
        let steps: StepsFromTerm = steps.collect();
        self.steps.insert(term, steps.clone());
        Ok(steps)
    }

    pub fn is_normal(&mut self, grammar: &mut Grammar, term: Term) -> Result<bool, Stop> {
        Ok(self.steps(grammar, term)?.is_empty())
    }

    /// The term itself, and its reducts in one step.
    pub fn near(&mut self, grammar: &mut Grammar, term: Term) -> Result<Vec<Term>, Stop> {
        Ok(self.steps(grammar, term)?.iter().map(|&(_, reduct)| reduct).chain([term]).collect())
    }

    /// About `most` reducts in any number of steps, the nearest first. If the allowance runs out,
    /// it returns those that it has found, as they may already be enough to join two terms.
    pub fn far(&mut self, grammar: &mut Grammar, term: Term, most: usize) -> Result<Terms, Stop> {
        let (mut terms, mut expanded, mut has_all_steps) = (Terms::default(), 0, true);
        terms.add(grammar, term);
        while expanded < terms.list.len() && terms.list.len() < most && grammar.spend(4).is_ok() {
            let steps = self.steps(grammar, terms.list[expanded])?;
            steps.iter().for_each(|&(_, reduct)| terms.add(grammar, reduct));
            has_all_steps &= steps.len() < MOST_STEPS;
            expanded += 1;
        }
        terms.is_closed = has_all_steps && expanded == terms.list.len();
        Ok(terms)
    }

    /// The results of multisteps: each contracts some redexes that do not overlap, all at once,
    /// nested ones too.
    pub fn multisteps(&mut self, grammar: &mut Grammar, term: Term) -> Result<Vec<Term>, Stop> {
        if !is_small(grammar, term) {
            return self.near(grammar, term);
        }
        grammar.spend(1)?;
        let node = grammar.expose(term);
        let choices = self.multisteps_of_each(grammar, grammar.arguments(node).to_vec())?;
        let mut all: Vec<_> =
            choices.iter().map(|arguments| grammar.node(grammar.head(node), arguments)).collect();
        let matches = self.rewriter.matches.ask(|index| index.matches_at_root(grammar, node))?;
        for (rule, bindings) in matches {
            for values in self.multisteps_of_each(grammar, bindings)? {
                let substitution = self.rewriter.matches.pattern(rule).substitution(&values);
                all.push(apply(grammar, self.rules[rule].right, &substitution));
            }
        }
        all.sort_unstable_by_key(|term| term.0.index());
        all.dedup();
        Ok(all)
    }

    /// The ways to take one multistep from each of some terms.
    fn multisteps_of_each(
        &mut self,
        grammar: &mut Grammar,
        terms: Vec<Term>,
    ) -> Result<Vec<Vec<Term>>, Stop> {
        terms.into_iter().try_fold(vec![Vec::new()], |choices, term| {
            let own = self.multisteps(grammar, term)?;
            let longer = choices
                .iter()
                .flat_map(|chosen| own.iter().map(move |&term| [&chosen[..], &[term]].concat()));
            Ok(longer.take(MOST_MULTISTEPS).collect())
        })
    }
}
