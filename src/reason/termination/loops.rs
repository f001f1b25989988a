//! Loops: derivations from a term to one that holds an instance of it, and so go on for ever.

use dashu_int::UBig;

use crate::reason::narrow::{Chain, Narrower};
use crate::rules::unify::{apply, may_unify, unify};
use crate::rules::{RenamedApart, Rule, is_small, subterms};
use crate::stg::{Grammar, Position, Stop, Term};
use crate::submatch::{Index, Pattern, Strategy};

/// `term` rewrites, by these rules at these positions, to `end`, which has an instance of it at
/// the position `instance`.
pub struct Loop {
    pub term: Term,
    pub steps: Vec<(usize, Position)>,
    pub end: Term,
    pub instance: Position,
}

impl Loop {
    /// The loop, if each step applies, and the last term has an instance of the first at that position.
    /// Every loop that is reported has been replayed here by the ordinary matcher.
    pub(super) fn replayed(
        grammar: &mut Grammar,
        rules: &[Rule],
        term: Term,
        steps: Vec<(usize, Position)>,
        instance: Position,
    ) -> Option<Self> {
        let match_at = |grammar: &mut Grammar, term, position, pattern| {
            let index = grammar.index_of(term, position)?;
            let place = grammar.locate(term, &index);
            let (part, pattern) = (grammar.subterm_at(&place.site), Pattern::new(grammar, pattern));
            Some((place, pattern.substitution(&pattern.bindings(grammar, part)?)))
        };
        let end = steps.iter().try_fold(term, |term, (rule, position)| {
            let rule = Some(&rules[*rule]).filter(|rule| !rule.is_conditional())?;
            let (place, substitution) = match_at(grammar, term, position, rule.left)?;
            let contractum = apply(grammar, rule.right, &substitution);
            Some(grammar.replace_at(&place, contractum))
        })?;
        match_at(grammar, end, &instance, term)?;
        (!steps.is_empty()).then_some(Self { term, steps, end, instance })
    }
}

/// Whether an instance of a chain's first term occurs inside its last, perhaps after both are
/// instantiated. Returns the first term, and the position of its instance.
fn looping(grammar: &mut Grammar, [start, end]: [Term; 2]) -> Option<(Term, Position)> {
    let pattern = Pattern::new(grammar, start);
    if !is_small(grammar, end) {
        let index = Index::of(grammar, pattern).first(grammar, end, Strategy::OUTERMOST)?;
        return Some((start, grammar.position_of(end, &index)));
    }
    subterms(grammar, end).into_iter().enumerate().find_map(|(index, part)| {
        let index = UBig::from(index);
        if !may_unify(grammar, start, part, 4) {
            return None;
        } else if pattern.bindings(grammar, part).is_some() {
            return Some((start, grammar.position_of(end, &index)));
        }
        let unifier = unify(grammar, [start, part]).ok()?;
        Some((apply(grammar, start, &unifier), grammar.position_of(end, &index)))
    })
}

/// Looks for a loop among the forward closures of the rules. This works on terms of any size.
pub fn among_closures(grammar: &mut Grammar, rules: &[Rule]) -> Result<Option<Loop>, Stop> {
    let numbers: Vec<_> = (0..rules.len()).filter(|&rule| !rules[rule].is_conditional()).collect();
    let mut chains = Narrower::new(
        numbers.iter().map(|&rule| RenamedApart::new(grammar, &rules[rule])).collect(),
    );
    while let Some(Chain { sides, mut steps }) = chains.next(grammar)? {
        steps.iter_mut().for_each(|step| step.0 = numbers[step.0]);
        if let Some((term, instance)) = looping(grammar, sides)
            && let found @ Some(_) = Loop::replayed(grammar, rules, term, steps, instance)
        {
            return Ok(found);
        }
    }
    Ok(None)
}
