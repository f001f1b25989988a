//! Conditions, decided by normalizing their sides.

use std::rc::Rc;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use crate::rules::{Condition, Relation, RuleSet};
use crate::stg::{Context, Grammar, Id, Marks, Stop, Term, Ticks};
use crate::submatch::{Guard, Numbered, Pattern, Survey};

/// The work that each normal form of a survey may take: for each letter of its stretch, and in all.
const SURVEY_WORK_PER_LETTER: Ticks = 64;
const MOST_SURVEY_WORK: Ticks = 1 << 23;

/// Gives the normal forms that conditions ask for. Normalizing is built on single steps, so it stands
/// above this folder, and is handed down through this trait.
pub trait NormalForms {
    fn normal_form(&mut self, grammar: &mut Grammar, term: Term) -> Result<Term, Stop>;

    /// Whether two terms have the same normal form.
    fn are_same(&mut self, grammar: &mut Grammar, terms: [Term; 2]) -> Result<bool, Stop>;

    /// The number of steps that normalize a term, or the side terms of a context, if that is found
    /// with this much work.
    fn steps_within(&mut self, grammar: &mut Grammar, id: Id, work: Ticks) -> Result<UBig, Stop>;
}

/// Decides the conditions of a set of rules.
pub(super) struct Conditions {
    rules: Rc<RuleSet>,
    normal_forms: Box<dyn NormalForms>,
    /// The right sides of `=>` conditions, as patterns.
    patterns: FxHashMap<Term, Pattern>,
}

impl Conditions {
    pub fn new(rules: Rc<RuleSet>, normal_forms: Box<dyn NormalForms>) -> Self {
        Self { rules, normal_forms, patterns: FxHashMap::default() }
    }

    /// The number of the first condition that fails, if one does. The conditions before it add the
    /// values that they bind to `bindings`.
    pub fn first_failure(
        &mut self,
        grammar: &mut Grammar,
        (rule, left): Numbered,
        bindings: &mut Vec<Term>,
    ) -> Result<Option<usize>, Stop> {
        for (number, &Condition { left: asked, right, relation }) in
            self.rules[rule].conditions.iter().enumerate()
        {
            let mut instance = |side: Term| {
                Term(grammar.substitute(side.0, Marks::VARIABLE, left.lookup(bindings)))
            };
            let asked = instance(asked);
            if relation != Relation::Matches {
                let sides = [asked, instance(right)];
                if self.normal_forms.are_same(grammar, sides)? == (relation == Relation::Different)
                {
                    return Ok(Some(number));
                }
                continue;
            }
            let normal = self.normal_forms.normal_form(grammar, asked)?;
            let pattern =
                self.patterns.entry(right).or_insert_with(|| Pattern::new(grammar, right));
            let Some(values) = pattern.bindings(grammar, normal) else { return Ok(Some(number)) };
            for (variable, value) in pattern.substitution(&values) {
                let earlier = left.lookup(bindings)(variable);
                match earlier {
                    None => bindings.push(value),
                    Some(earlier) if self.normal_forms.are_same(grammar, [earlier, value])? => {}
                    Some(_) => return Ok(Some(number)),
                }
            }
        }
        Ok(None)
    }

    /// The normal forms of a condition's sides. The pattern of a `=>` condition stays as it is.
    pub fn normal_sides(
        &mut self,
        grammar: &mut Grammar,
        condition: Condition,
        left: &Pattern,
        bindings: &[Term],
    ) -> Result<[Term; 2], Stop> {
        let [asked, other] = [condition.left, condition.right]
            .map(|side| Term(grammar.substitute(side.0, Marks::VARIABLE, left.lookup(bindings))));
        let mut normal = |side| self.normal_forms.normal_form(grammar, side);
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
        let whole = grammar.plug(stretch, below);
        let steps = [stretch.0, below.0, whole.0]
            .into_iter()
            .map(|id| self.normal_forms.steps_within(grammar, id, work));
        let steps: Result<Vec<_>, _> = steps.collect();
        let Ok([beside, below, whole]) = steps.as_deref() else {
            return Survey::TooCostly;
        };
        if *whole != beside + below {
            Survey::Unclear
        } else if whole.is_zero() || self.rules.system().is_constructor_system(grammar) {
            Survey::Clear
        } else if beside.is_zero() {
            Survey::ClearAbove
        } else {
            Survey::Unclear
        }
    }
}
