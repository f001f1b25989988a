//! Conditions, decided by normalizing their sides.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::normalize::{Leaping, Normalizer};
use crate::rules::{Condition, Relation, Rule};
use crate::stg::{Context, Grammar, Marks, Stop, Term, Ticks};
use crate::submatch::{Guard, Numbered, Pattern, Survey};

/// The work that each normal form of a survey may take: for each letter of its stretch, and in all.
const SURVEY_WORK_PER_LETTER: Ticks = 64;
const MOST_SURVEY_WORK: Ticks = 1 << 23;

pub(super) struct Conditions {
    system: Rc<Vec<Rule>>,
    /// The rules that are matched.
    chosen: Rc<Vec<Rule>>,
    leaping: Leaping,
    normalizer: Option<Normalizer>,
    /// The patterns of conditions that bind.
    patterns: FxHashMap<Term, Pattern>,
}

impl Conditions {
    pub fn new(system: Rc<Vec<Rule>>, chosen: Rc<Vec<Rule>>, leaping: Leaping) -> Self {
        Self { system, chosen, leaping, normalizer: None, patterns: FxHashMap::default() }
    }

    fn normalizer(&mut self, grammar: &mut Grammar) -> &mut Normalizer {
        self.normalizer.get_or_insert_with(|| Normalizer::new(grammar, &self.system, self.leaping))
    }

    /// The number of the first condition that fails. Those before it add their bindings.
    pub fn first_failure(
        &mut self,
        grammar: &mut Grammar,
        (rule, left): Numbered,
        bindings: &mut Vec<Term>,
    ) -> Result<Option<usize>, Stop> {
        for (number, &Condition { left: asked, right, relation }) in
            self.chosen.clone()[rule].conditions.iter().enumerate()
        {
            let mut instance = |side: Term| {
                Term(grammar.substitute(side.0, Marks::VARIABLE, left.lookup(bindings)))
            };
            let asked = instance(asked);
            if relation != Relation::Matches {
                let sides = [asked, instance(right)];
                if self.normalizer(grammar).joinable(grammar, sides)?
                    == (relation == Relation::Different)
                {
                    return Ok(Some(number));
                }
                continue;
            }
            let normal = self.normalizer(grammar).normal_form(grammar, asked)?;
            let pattern =
                self.patterns.entry(right).or_insert_with(|| Pattern::new(grammar, right));
            let Some(values) = pattern.bindings(grammar, normal) else { return Ok(Some(number)) };
            for (variable, value) in pattern.substitution(&values) {
                let earlier = left.lookup(bindings)(variable);
                match earlier {
                    None => bindings.push(value),
                    Some(earlier)
                        if self.normalizer(grammar).joinable(grammar, [earlier, value])? => {}
                    Some(_) => return Ok(Some(number)),
                }
            }
        }
        Ok(None)
    }

    pub fn normal_sides(
        &mut self,
        grammar: &mut Grammar,
        condition: Condition,
        left: &Pattern,
        bindings: &[Term],
    ) -> Result<[Term; 2], Stop> {
        let [asked, other] = [condition.left, condition.right]
            .map(|side| Term(grammar.substitute(side.0, Marks::VARIABLE, left.lookup(bindings))));
        let mut normal = |side| self.normalizer(grammar).normal_form(grammar, side);
        Ok([
            normal(asked)?,
            if condition.relation == Relation::Matches { condition.right } else { normal(other)? },
        ])
    }
}

impl Guard for Conditions {
    fn holds(
        &mut self,
        grammar: &mut Grammar,
        left: Numbered,
        bindings: &mut Vec<Term>,
    ) -> Result<bool, Stop> {
        Ok(self.first_failure(grammar, left, bindings)?.is_none())
    }

    /// Conditions see only normal forms. So a redex on the stretch stays one while the terms beside
    /// and below it are normalized, unless that changes what its left side covers; and then the
    /// whole would take more steps than those parts do. The normalizer counts them by leaps.
    fn survey(&mut self, grammar: &mut Grammar, stretch: Context, below: Term) -> Survey {
        let letters = grammar.short_length(stretch) as u64;
        let work = letters.saturating_mul(SURVEY_WORK_PER_LETTER).min(MOST_SURVEY_WORK);
        let (whole, normalizer) = (grammar.plug(stretch, below), self.normalizer(grammar));
        let mut steps = |id| normalizer.within(grammar, id, work).ok().map(|result| result.1);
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
