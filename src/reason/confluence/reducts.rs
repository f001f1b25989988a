//! Some of a term's reducts. Criteria that ask for a step to exist may miss one, but invent none.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::normalize::Leaping;
use crate::reason::{goes_on, is_small};
use crate::rules::unify::apply;
use crate::rules::{Rule, Selection};
use crate::step::Rewriter;
use crate::stg::{Fingerprint, Grammar, Term};
use crate::submatch::Cursor;

/// The steps, or multisteps, that are taken from one term.
const MOST_STEPS: usize = 64;
const MOST_MULTISTEPS: usize = 512;

/// Terms in the order in which they were added, each value once.
#[derive(Default)]
pub struct Terms {
    pub list: Vec<Term>,
    numbers: FxHashMap<Fingerprint, usize>,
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

/// Unconditional rules, and the steps that have been found by them.
pub struct Reducts {
    pub rules: Rc<Vec<Rule>>,
    pub rewriter: Rewriter,
    steps: FxHashMap<Term, Rc<[(usize, Term)]>>,
}

impl Reducts {
    pub fn new(grammar: &mut Grammar, rules: &[Rule]) -> Self {
        let rules = Rc::new(rules.to_vec());
        Self {
            rewriter: Rewriter::new(grammar, &rules, &Selection::ALL, Leaping::On),
            rules,
            steps: FxHashMap::default(),
        }
    }

    /// The first steps, each with its rule. There is none just if the term is normal.
    pub fn steps(&mut self, grammar: &mut Grammar, term: Term) -> Rc<[(usize, Term)]> {
        let find = || {
            let (mut cursor, mut steps) = (Cursor::new(term), Vec::new());
            while steps.len() < MOST_STEPS
                && let Some(index) = cursor.next(grammar, &mut self.rewriter.matches)
            {
                for redex in self.rewriter.redexes_at(grammar, term, &index) {
                    steps.push((redex.number, self.rewriter.step(grammar, &redex)));
                }
            }
            steps.into()
        };
        self.steps.entry(term).or_insert_with(find).clone()
    }

    /// The term itself, and its reducts in one step.
    pub fn near(&mut self, grammar: &mut Grammar, term: Term) -> Vec<Term> {
        self.steps(grammar, term).iter().map(|step| step.1).chain([term]).collect()
    }

    /// About `most` reducts in any number of steps, the nearest first; and whether they are all.
    pub fn far(&mut self, grammar: &mut Grammar, term: Term, most: usize) -> (Terms, bool) {
        let (mut terms, mut expanded, mut is_whole) = (Terms::default(), 0, true);
        terms.add(grammar, term);
        while expanded < terms.list.len() && terms.list.len() < most && goes_on(grammar, 4) {
            let steps = self.steps(grammar, terms.list[expanded]);
            steps.iter().for_each(|step| terms.add(grammar, step.1));
            is_whole &= steps.len() < MOST_STEPS;
            expanded += 1;
        }
        let is_whole = is_whole && expanded == terms.list.len();
        (terms, is_whole)
    }

    /// What contracting any redexes that do not overlap gives, all at once, nested ones too.
    pub fn multisteps(&mut self, grammar: &mut Grammar, term: Term) -> Vec<Term> {
        if !is_small(grammar, term) || !goes_on(grammar, 1) {
            return self.near(grammar, term);
        }
        let node = grammar.expose(term);
        let choices = self.of_each(grammar, grammar.arguments(node).to_vec());
        let mut all: Vec<_> =
            choices.iter().map(|arguments| grammar.node(grammar.head(node), arguments)).collect();
        for (rule, bindings) in self.rewriter.matches.matches_at_root(grammar, node) {
            for values in self.of_each(grammar, bindings) {
                all.push(apply(
                    grammar,
                    self.rules[rule].right,
                    &self.rewriter.matches.pattern(rule).substitution(&values),
                ));
            }
        }
        all.sort_unstable_by_key(|term| term.0.index());
        all.dedup();
        all
    }

    fn of_each(&mut self, grammar: &mut Grammar, terms: Vec<Term>) -> Vec<Vec<Term>> {
        terms.into_iter().fold(vec![Vec::new()], |choices, term| {
            let own = self.multisteps(grammar, term);
            let longer = choices
                .iter()
                .flat_map(|chosen| own.iter().map(move |&term| [&chosen[..], &[term]].concat()));
            longer.take(MOST_MULTISTEPS).collect()
        })
    }
}
