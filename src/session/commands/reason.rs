//! The commands that reason about terms with variables, and about the rules as a whole.

use dashu_int::UBig;

use crate::reason::{self, Completion, Confluence, Counterexample, Ending, Order, Termination};
use crate::rules::{Rule, Selection};
use crate::session::caveats::SKIPPED;
use crate::session::{Critical, Meaning, Note, Outcome, Session, order, order_text};
use crate::stg::{Symbol, Term};
use crate::syntax::{Error, Expression, OrderText};

const LISTED_PAIRS: usize = 10;

impl Session {
    /// Gives the variables of a result names that mean nothing else: x, y, z, u, v, w, x1, ….
    fn with_names<const N: usize>(&mut self, terms: [Term; N]) -> [Term; N] {
        let (state, mut numbers) = (&mut self.state, 0..usize::MAX);
        crate::rules::unify::rename(&mut self.grammar, terms, |_| {
            loop {
                let number = numbers.next().unwrap_or_default();
                let letter = ["x", "y", "z", "u", "v", "w"][number % 6];
                let name =
                    if number < 6 { letter.into() } else { format!("{letter}{}", number / 6) };
                match state.names.meaning(&name) {
                    Some(Meaning::Variable(variable)) => break variable,
                    None if state.signature.lookup(&name).is_none() => {
                        break state.signature.variable(&name);
                    }
                    _ => {}
                }
            }
        })
    }

    pub(super) fn unify(&mut self, [left, right]: &[Expression; 2]) -> Result<Outcome, Error> {
        let mut evaluator = self.evaluator(None);
        let terms = [evaluator.term(left)?, evaluator.term(right)?];
        Ok(Outcome::Unified(crate::rules::unify::unify(&mut self.grammar, terms)))
    }

    pub(super) fn critical(&mut self, limit: Option<&UBig>) -> Outcome {
        let limit =
            limit.map_or(LISTED_PAIRS, |limit| usize::try_from(limit).unwrap_or(usize::MAX));
        let rules = self.rule_set(&Selection::ALL);
        let (overlaps, mut pairs) = reason::overlaps(&mut self.grammar, &rules, limit);
        let mut joinable = reason::joinable(&mut self.grammar, &rules, &pairs);
        if self.has_skipped_rules() {
            // A skipped rule may join what the others cannot.
            joinable.iter_mut().for_each(|answer| *answer = answer.filter(|&is_joined| is_joined));
        }
        self.warn_of_skipped_rules();
        for pair in &mut pairs {
            [pair.peak, pair.sides[0], pair.sides[1]] =
                self.with_names([pair.peak, pair.sides[0], pair.sides[1]]);
        }
        let count = overlaps.iter().map(|found| &found.1.count).sum();
        Outcome::Critical(Critical {
            count,
            overlaps,
            pairs: pairs.into_iter().zip(joinable).collect(),
        })
    }

    fn given_order(&self) -> Result<Option<Order>, Error> {
        let order =
            self.state.order.as_ref().map(|text| order::resolve(&self.state.signature, text));
        order.transpose().map_err(|fault| Error::new(fault.1))
    }

    /// The order that is given, or else that which a search tries first.
    fn likely_order(&self) -> Result<Option<Order>, Error> {
        let last = || order::resolve(&self.state.signature, self.state.likely_order.as_ref()?).ok();
        Ok(self.given_order()?.or_else(last))
    }

    pub(super) fn choose_order(
        &mut self,
        choice: Option<&Option<OrderText>>,
    ) -> Result<Outcome, Error> {
        if let Some(Some(text)) = choice {
            order::check(text)?;
            order::resolve(&self.state.signature, text)
                .map_err(|(name, cause)| Error::at(&name.span, cause))?;
            let names = text.precedence.iter().chain(text.weights.iter().map(|weight| &weight.0));
            let unknown = names.filter(|name| self.state.signature.lookup(&name.value).is_none());
            self.notes.extend(
                unknown
                    .map(|name| Note::Warning(format!("there is no symbol `{}` yet", name.value))),
            );
        }
        if let Some(choice) = choice {
            self.commit();
            self.state.order = choice.clone();
        }
        self.given_order().map(Outcome::Order)
    }

    pub(super) fn terminating(&mut self) -> Result<Outcome, Error> {
        let order = self.likely_order()?;
        let mut answer = reason::termination(
            &mut self.grammar,
            self.state.rules.all(),
            order.as_ref(),
            self.state.order.is_some(),
        );
        match &mut answer {
            Termination::No { term, end, steps, .. } => {
                [*term, *end] = self.with_names([*term, *end]);
                self.qualify_loop(steps.iter().map(|step| step.0));
            }
            _ if self.has_skipped_rules() => return Ok(Outcome::Terminating(Err(SKIPPED))),
            _ => {}
        }
        Ok(Outcome::Terminating(Ok(answer)))
    }

    fn conditional_rule(&self) -> Option<&Rule> {
        self.state.rules.all().iter().find(|rule| rule.is_conditional())
    }

    pub(super) fn confluent(&mut self) -> Result<Outcome, Error> {
        if self.has_skipped_rules() {
            return Ok(Outcome::Confluent(Err(SKIPPED)));
        } else if self.conditional_rule().is_some() {
            return Ok(Outcome::Confluent(Err("no criterion covers conditional rules")));
        }
        let order = self.likely_order()?;
        let rules = self.rule_set(&Selection::ALL);
        let mut answer = reason::confluence(&mut self.grammar, &rules, order.as_ref());
        match &mut answer {
            Confluence::No(Counterexample { peak, sides: [left, right], .. }) => {
                [*peak, *left, *right] = self.with_names([*peak, *left, *right]);
            }
            Confluence::Yes { derived, .. } => {
                derived.iter_mut().for_each(|sides| *sides = self.with_names(*sides));
            }
            Confluence::Unknown => {}
        }
        self.qualify_confluence();
        Ok(Outcome::Confluent(Ok(answer)))
    }

    pub(super) fn complete(&mut self, rounds: Option<&UBig>) -> Result<Outcome, Error> {
        if let Some(rule) = self.conditional_rule() {
            return Err(Error::new(format!(
                "the rule `{}` has a condition, so it is no equation",
                rule.name
            )));
        }
        self.warn_of_skipped_rules();
        let (order, rounds) =
            (self.given_order()?, rounds.map(|rounds| u64::try_from(rounds).unwrap_or(u64::MAX)));
        let compute = |session: &mut Self| {
            let rules = session.rule_set(&Selection::ALL);
            let mut result = reason::complete(&mut session.grammar, &rules, order.as_ref(), rounds);
            let unorientable = if let Ending::Unorientable(sides) = &mut result.ending {
                Some(sides)
            } else {
                None
            };
            for sides in result
                .rules
                .iter_mut()
                .chain(result.events.0.iter_mut().map(|event| &mut event.2))
                .chain(unorientable)
            {
                *sides = session.with_names(*sides);
            }
            let text = order_text(&session.state.signature, &result.order);
            Ok((result, text))
        };
        let (completion, text): (Completion, _) = self.stored_or(|_| true, compute)?;
        if matches!(completion.ending, Ending::Completed) {
            self.replace_rules(&completion.rules);
            self.state.likely_order = Some(text);
        }
        Ok(Outcome::Completed { completion, shown: rounds.is_some() })
    }

    /// Rules that stay keep their names and places.
    fn replace_rules(&mut self, rules: &[[Term; 2]]) {
        let Self { grammar, state, .. } = self;
        let mut value = |sides| {
            crate::rules::unify::rename(grammar, sides, Symbol::variable)
                .map(|side| grammar.fingerprint(side))
        };
        let old: Vec<_> =
            state.rules.all().iter().map(|rule| value([rule.left, rule.right])).collect();
        let new: Vec<_> = rules.iter().map(|&sides| value(sides)).collect();
        self.commit();
        for (&[left, right], _) in rules.iter().zip(&new).filter(|rule| !old.contains(rule.1)) {
            self.insert_rule(Rule::new(left, right));
        }
        for number in (0..old.len())
            .rev()
            .filter(|&rule| !new.contains(&old[rule]) || old[..rule].contains(&old[rule]))
        {
            self.remove_rule(number);
        }
    }
}
