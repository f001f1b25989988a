//! Conditions, decided by normalizing their sides.

use std::rc::Rc;

use super::normalize::{Leaping, Normalizer};
use super::rule::{Rule, lookup};
use crate::stg::{Context, Grammar, Marks, Symbol, Term};
use crate::submatch::{Guard, Loop, Survey};

/// The work that a survey may take for each letter, and in all.
const SURVEY_FUEL: (u64, u64) = (64, 1 << 23);

pub(super) struct Conditions {
    system: Rc<Vec<Rule>>,
    /// The rules that are matched.
    chosen: Rc<Vec<Rule>>,
    leaping: Leaping,
    normalizer: Option<Normalizer>,
}

impl Conditions {
    pub fn new(system: Rc<Vec<Rule>>, chosen: Rc<Vec<Rule>>, leaping: Leaping) -> Self {
        Self { system, chosen, leaping, normalizer: None }
    }

    fn normalizer(&mut self, grammar: &mut Grammar) -> &mut Normalizer {
        self.normalizer.get_or_insert_with(|| Normalizer::new(grammar, &self.system, self.leaping))
    }
}

impl Guard for Conditions {
    fn holds(
        &mut self,
        grammar: &mut Grammar,
        rule: usize,
        variables: &[Symbol],
        bindings: &[Term],
    ) -> Result<bool, Loop> {
        for condition in &self.chosen.clone()[rule].conditions {
            let sides = [condition.left, condition.right].map(|side| {
                Term(grammar.substitute(side.0, Marks::VARIABLE, lookup(variables, bindings)))
            });
            if self.normalizer(grammar).joinable(grammar, sides)? != condition.equal {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Conditions see only normal forms. So a redex on the stretch stays one while the terms beside
    /// and below it are normalized, unless that changes what its left side covers; and then the
    /// whole would take more steps than those parts do. The normalizer counts them by leaps.
    fn survey(&mut self, grammar: &mut Grammar, stretch: Context, below: Term) -> Survey {
        let letters = grammar.short_length(stretch) as u64;
        let fuel = letters.saturating_mul(SURVEY_FUEL.0).min(SURVEY_FUEL.1);
        let (whole, normalizer) = (grammar.plug(stretch, below), self.normalizer(grammar));
        let mut steps = |id| normalizer.steps_within(grammar, id, fuel);
        let Some([beside, below, whole]) =
            (|| Some([steps(stretch.0)?, steps(below.0)?, steps(whole.0)?]))()
        else {
            return Survey::TooCostly;
        };
        if whole != &beside + &below {
            Survey::Unclear
        } else if whole.is_zero() || normalizer.has_constructor_patterns() {
            Survey::Clear
        } else if beside.is_zero() {
            Survey::ClearAbove
        } else {
            Survey::Unclear
        }
    }
}
