//! The normal forms that single steps need to decide conditions.

use std::rc::Rc;

use dashu_int::UBig;

use super::lemmas::Normalizer;
use super::options::Leaping;
use crate::rules::RuleSet;
use crate::step::{NormalForms, Rewriter};
use crate::stg::{Grammar, Id, Stop, Term, Ticks};

/// A rewriter for these rules, whose conditions are decided by innermost normalization.
pub fn rewriter(grammar: &mut Grammar, rules: &Rc<RuleSet>, leaping: Leaping) -> Rewriter {
    Rewriter::new(grammar, rules, normal_forms(rules, leaping))
}

/// The innermost normal forms by the whole system that these rules belong to.
pub fn normal_forms(rules: &Rc<RuleSet>, leaping: Leaping) -> Box<dyn NormalForms> {
    Box::new(LazyNormalizer { system: rules.system().clone(), leaping, normalizer: None })
}

/// Most systems have no conditions, so the normalizer is made when it is first needed.
struct LazyNormalizer {
    system: Rc<RuleSet>,
    leaping: Leaping,
    normalizer: Option<Normalizer>,
}

impl LazyNormalizer {
    fn get(&mut self, grammar: &mut Grammar) -> &mut Normalizer {
        let new = || Normalizer::new(grammar, &self.system, self.leaping.into());
        self.normalizer.get_or_insert_with(new)
    }
}

impl NormalForms for LazyNormalizer {
    fn normal_form(&mut self, grammar: &mut Grammar, term: Term) -> Result<Term, Stop> {
        self.get(grammar).normal_form(grammar, term)
    }

    fn are_same(&mut self, grammar: &mut Grammar, terms: [Term; 2]) -> Result<bool, Stop> {
        self.get(grammar).joinable(grammar, terms)
    }

    fn steps_within(&mut self, grammar: &mut Grammar, id: Id, work: Ticks) -> Result<UBig, Stop> {
        self.get(grammar).within(grammar, id, work).map(|(_, steps)| steps)
    }
}
