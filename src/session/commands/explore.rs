//! The commands that ask why, by which rules, and where else.

use std::rc::Rc;

use dashu_int::UBig;

use crate::derive::Graph;
use crate::normalize::{Normalized, Normalizer, normal_forms};
use crate::rules::Selection;
use crate::session::expression::index_in;
use crate::session::results::{Leg, Searched};
use crate::session::run::Derivation;
use crate::session::state::history::Origin;
use crate::session::state::{Answer, Explored};
use crate::session::{Joined, Match, Outcome, Search, Session};
use crate::step::Rewriter;
use crate::stg::{Position, Term};
use crate::submatch::Strategy;
use crate::syntax::{Error, Expression, Name, Reach, Spanned, StrategyWords};

/// After so many steps of its search, `join` tries the normal forms, with this much fuel.
const FIRST_SEARCH: u64 = 2000;
const NORMALIZING: u64 = 1 << 22;

type Legs = [Leg<Derivation, Normalized>; 2];

impl Session {
    pub(super) fn why(
        &mut self,
        name: &Name,
        at: Option<&Spanned<Position>>,
    ) -> Result<Outcome, Error> {
        let (target, number) = (self.current()?, self.state.rules.resolve(name)?);
        let index = at
            .map(|at| index_in(&mut self.grammar, target, &at.value, &at.span))
            .transpose()?
            .unwrap_or_default();
        let (subterm, system) =
            (self.grammar.subterm(target, &index), self.rule_set(&Selection::ALL));
        let answer = crate::step::why(
            &mut self.grammar,
            &system,
            number,
            subterm,
            normal_forms(&system, self.state.leaping),
        );
        let answer = answer
            .map_err(|found| self.loop_error(found, &Default::default(), Strategy::INNERMOST))?;
        let (substitution, reason) =
            answer.map_or_else(|reason| (Vec::new(), Some(reason)), |values| (values, None));
        let place = Match {
            target,
            pattern: system[number].left,
            rule: Some(system[number].name.clone()),
            index,
            substitution,
        };
        Ok(Outcome::Why { rule: number, place, reason })
    }

    pub(super) fn profile(&mut self, words: StrategyWords, by: &[Name]) -> Result<Outcome, Error> {
        let (strategy, task) = (words.or(self.state.strategy), self.state.rules.select(by)?);
        let Normalized { steps, by_rule, .. } =
            self.normal_form(self.current()?, strategy, &task, true)?;
        let rules = self.rule_set(&task);
        let mut counts: Vec<_> =
            by_rule.into_iter().map(|(rule, count)| (rules[rule].name.clone(), count)).collect();
        counts.sort_by(|a, b| b.1.cmp(&a.1));
        Ok(Outcome::Profile { strategy, steps, counts })
    }

    pub(super) fn search(&mut self, text: &Expression, reach: &Reach) -> Result<Outcome, Error> {
        let (start, goal, only) =
            (self.current()?, self.pattern(text)?, self.state.rules.select(&reach.by)?);
        let search = |Self { grammar, .. }: &mut Self, rewriter: &mut Rewriter| {
            let crate::derive::Searched { derivation: path, states, exhausted } =
                crate::derive::search(grammar, rewriter, start, &goal, reach.depth)?;
            Ok(Searched {
                derivation: path.map(|path| Derivation::of(grammar, rewriter, start, path)),
                states,
                exhausted,
            })
        };
        let Searched { derivation, states, exhausted } =
            self.stored_or(|_| true, |session| session.with_rewriter(&only, search))?;
        match &derivation {
            Some(run) => self.note_prefix(text, goal.term, run.end().unwrap_or(start)),
            None => self.warn_of_skipped_rules(),
        }
        let derivation = derivation.map(|run| {
            self.commit();
            self.graft_leg(self.state.history.current, Leg::Steps(run))
        });
        Ok(Outcome::Searched(Search { derivation, states, exhausted }))
    }

    pub(super) fn graph(&mut self, reach: &Reach) -> Result<Outcome, Error> {
        let (start, only) = (self.current()?, self.state.rules.select(&reach.by)?);
        let (graph, terms) = self.with_rewriter(&only, |Self { grammar, .. }, rewriter| {
            Graph::of(grammar, rewriter, start, reach.depth)
        })?;
        let explored = Explored { graph: Rc::new(graph), terms: Rc::new(terms) };
        self.warn_of_skipped_rules();
        self.answer = Some(Answer::Graph(explored.clone()));
        Ok(Outcome::Graph(explored))
    }

    pub(super) fn join(
        &mut self,
        [left, right]: &[Expression; 2],
        reach: &Reach,
    ) -> Result<Outcome, Error> {
        let (task, mut evaluator) = (self.state.rules.select(&reach.by)?, self.evaluator(None));
        let terms = [evaluator.term(left)?, evaluator.term(right)?];
        let Searched { derivation, states, exhausted } =
            self.stored_or(|_| true, |session| session.find_join(terms, &task, reach.depth))?;
        let Some(legs) = derivation else {
            self.warn_of_skipped_rules();
            return Ok(Outcome::Joined(Joined { derivations: None, states, exhausted }));
        };
        terms.into_iter().for_each(|term| _ = self.grammar.measure(term));
        self.state.history.equal_states(&mut self.grammar, terms[0]);
        self.commit();
        let mut legs = legs.into_iter();
        let derivations = terms.map(|term| {
            let known = self.state.history.equal_states(&mut self.grammar, term).first().copied();
            let start = known.unwrap_or_else(|| {
                self.hold(term);
                self.state.history.add_start(term)
            });
            [start]
                .into_iter()
                .chain(legs.next().into_iter().flat_map(|leg| self.graft_leg(start, leg)))
                .collect()
        });
        Ok(Outcome::Joined(Joined { derivations: Some(derivations), states, exhausted }))
    }

    /// Shortest derivations if they are soon found. Huge terms have too many reducts for that, so
    /// their normal forms are tried before the search goes on.
    fn find_join(
        &mut self,
        terms: [Term; 2],
        task: &Selection,
        depth: u64,
    ) -> Result<Searched<Option<Legs>>, Error> {
        let search = |session: &mut Self, fuel| {
            session.with_rewriter(task, |Self { grammar, .. }, rewriter| {
                let crate::derive::Searched { derivation: paths, states, exhausted } =
                    crate::derive::join(grammar, rewriter, terms, depth, fuel)?;
                let mut leg = |side: usize, path| {
                    Leg::Steps(Derivation::of(grammar, rewriter, terms[side], path))
                };
                Ok(Searched {
                    derivation: paths.map(|[left, right]| [leg(0, left), leg(1, right)]),
                    states,
                    exhausted,
                })
            })
        };
        let first = search(self, FIRST_SEARCH)?;
        if first.derivation.is_some() || first.exhausted {
            return Ok(first);
        }
        let rules = self.rule_set(task);
        let mut normalizer = Normalizer::new(&mut self.grammar, &rules, self.state.leaping.into());
        let normal =
            terms.map(|term| normalizer.within(&mut self.grammar, term.0, NORMALIZING).ok());
        match normal
            .map(|normal| normal.filter(|normal| depth == u64::MAX || normal.1 <= depth.into()))
        {
            [Some(left), Some(right)] if self.grammar.equal(left.0, right.0) => {
                let leg = |(id, steps)| {
                    Leg::Normalize(Normalized { term: Term(id), steps, ..Normalized::default() })
                };
                Ok(Searched { derivation: Some([left, right].map(leg)), ..first })
            }
            _ => search(self, u64::MAX),
        }
    }

    /// Adds a branch from `parent`, and gives its states.
    fn graft_leg(&mut self, parent: usize, leg: Leg<Derivation, Normalized>) -> Vec<usize> {
        match leg {
            Leg::Steps(run) => {
                self.graft(parent, run.taken, None).iter().map(|taken| taken.state).collect()
            }
            Leg::Normalize(Normalized { steps, .. }) if steps.is_zero() => Vec::new(),
            Leg::Normalize(Normalized { term, steps, .. }) => {
                self.hold(term);
                vec![self.state.history.add(
                    parent,
                    term,
                    Origin::Normalize { strategy: Strategy::INNERMOST, steps, leapt: UBig::ZERO },
                )]
            }
        }
    }
}
