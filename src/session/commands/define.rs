//! Commands that define: variables, names, rules, whole systems, and the current term.

use crate::rules::{Condition, Flaw, Relation, Rule};
use crate::session::expression::check_general_case;
use crate::session::state::history::History;
use crate::session::state::names::{Meaning, Names, Value};
use crate::session::state::rules::LeftOut;
use crate::session::{Note, Outcome, Session};
use crate::stg::{Id, Symbol};
use crate::syntax::{Error, Expression, Index, Name, Part, RuleText, Span};

impl Session {
    pub(super) fn declare(&mut self, names: &[Name]) -> Outcome {
        self.commit();
        for Name { value: name, .. } in names {
            let variable = self.state.signature.variable(name);
            self.bind(name, Meaning::Variable(variable));
        }
        Outcome::Variables(names.iter().map(|name| name.value.clone()).collect())
    }

    pub(super) fn define(
        &mut self,
        name: &Name,
        index: Option<&Index>,
        text: &Expression,
    ) -> Result<Outcome, Error> {
        let name = &name.value;
        if let Some(Index::General(index)) = index {
            check_general_case(&self.state.names, name, index, text)?;
            self.commit();
            self.members.clear();
            self.state.names.families.entry(name.clone()).or_default().general =
                Some((index.value.clone(), text.clone()));
            return Ok(Outcome::Family(name.clone()));
        }
        let value = self.evaluator(None).value(text)?;
        self.grammar.measure(value.id);
        self.commit();
        let Some(Index::Base(index)) = index else {
            self.bind(name, Meaning::Value(value));
            return Ok(Outcome::Named { name: name.clone(), index: None, id: value.id });
        };
        self.members.clear();
        self.hold(value.id);
        if let Some(old) = self
            .state
            .names
            .families
            .entry(name.clone())
            .or_default()
            .bases
            .insert(index.clone(), value)
        {
            self.let_go(old.id);
        }
        Ok(Outcome::Named { name: name.clone(), index: Some(index.clone()), id: value.id })
    }

    fn bind(&mut self, name: &str, meaning: Meaning) {
        self.members.clear();
        if let Meaning::Value(value) = meaning {
            self.hold(value.id);
        }
        match (self.state.names.bind(name, meaning), meaning) {
            (Some(Meaning::Value(old)), _) => self.let_go(old.id),
            (Some(Meaning::Variable(_)), Meaning::Value(_)) => {
                self.notes.push(Note::Remark(format!("`{name}` is no longer a variable")));
            }
            (None, _) if self.state.signature.lookup(name).is_some() => {
                let text =
                    format!("`{name}` now hides the symbol `{name}`, which earlier uses keep");
                self.notes.push(Note::Warning(text));
            }
            _ => {}
        }
    }

    pub(super) fn start(&mut self, text: &Expression) -> Result<Outcome, Error> {
        let term = self.evaluator(None).term(text)?;
        self.grammar.measure(term);
        self.commit();
        self.hold(term);
        let old = std::mem::replace(&mut self.state.history, History::starting_at(term));
        old.states.iter().for_each(|state| self.let_go(state.term));
        self.state.last = None;
        self.state.journal.end_derivation(&mut self.grammar, &self.state.signature);
        Ok(Outcome::Started)
    }

    pub(super) fn add_rule(&mut self, text: &RuleText) -> Result<Outcome, Error> {
        let rule = self.rule(text, None)?;
        rule.terms().for_each(|term| _ = self.grammar.measure(term));
        self.commit();
        self.warn_of_constants(&[&text.left, &text.right]);
        Ok(Outcome::Rule(self.insert_rule(rule)))
    }

    fn rule(&mut self, text: &RuleText, local: Option<&Names>) -> Result<Rule, Error> {
        let mut evaluator = self.evaluator(local);
        let [left, right] = evaluator.sides(&text.left, &text.right)?;
        let conditions = text.conditions.iter().map(|condition| {
            let left = evaluator.term(&condition.left)?;
            let right = if condition.relation == Relation::Matches {
                evaluator.pattern(&condition.right)
            } else {
                evaluator.term(&condition.right)
            }?;
            Ok(Condition { left, right, relation: condition.relation })
        });
        let conditions = conditions.collect::<Result<_, Error>>()?;
        let name = text.name.as_ref().map_or("", |name| &name.value).into();
        let rule = Rule { name, left, right, conditions, is_relative: text.is_relative };
        let Some(flaw) = rule.flaw(&mut self.grammar) else { return Ok(rule) };
        let span = match flaw {
            Flaw::VariableLeft => text.left.span.clone(),
            Flaw::UnboundRight(variable) => self.span_of(variable, &[&text.right]),
            Flaw::UnboundInCondition(variable) => {
                let sides = text.conditions.iter().flat_map(|test| [&test.left, &test.right]);
                self.span_of(variable, &sides.collect::<Vec<_>>())
            }
        };
        Err(Error::at(&span, self.describe(flaw)))
    }

    /// Where a variable stands, or, if it is inside a name's value, all the texts.
    fn span_of(&self, variable: Symbol, texts: &[&Expression]) -> Span {
        let own = texts.iter().find_map(|text| text.first_use(self.state.signature.name(variable)));
        own.unwrap_or(texts[0].span.start..texts[texts.len() - 1].span.end)
    }

    pub(super) fn describe(&self, flaw: Flaw) -> String {
        let name = |variable| self.state.signature.name(variable);
        match flaw {
            Flaw::VariableLeft => "the left side is a variable".into(),
            Flaw::UnboundRight(variable) => {
                format!("the variable `{}` is on the right side, but not the left", name(variable))
            }
            Flaw::UnboundInCondition(variable) => {
                format!(
                    "the variable `{}` is in a condition, but neither the left side nor the pattern of an earlier `=>` binds it",
                    name(variable)
                )
            }
        }
    }

    pub(super) fn insert_rule(&mut self, rule: Rule) -> usize {
        self.rewriters.clear();
        rule.terms().for_each(|term| self.hold(term));
        let (number, old) = self.state.rules.add(rule);
        if let Some(old) = old {
            old.terms().for_each(|term| self.let_go(term));
            self.notes.push(Note::Remark(format!("this replaces the earlier rule `{}`", old.name)));
        }
        number
    }

    pub(super) fn drop_rule(&mut self, name: &Name) -> Result<Outcome, Error> {
        let number = self.state.rules.resolve(name)?;
        self.commit();
        Ok(Outcome::Dropped(self.remove_rule(number).name))
    }

    pub(super) fn remove_rule(&mut self, number: usize) -> Rule {
        self.rewriters.clear();
        let rule = self.state.rules.remove(number);
        rule.terms().for_each(|term| self.let_go(term));
        rule
    }

    pub(super) fn group(&mut self, name: &Name, members: &[Name]) -> Result<Outcome, Error> {
        if self.state.rules.number(&name.value).is_some() {
            return Err(Error::at(&name.span, format!("`{}` is the name of a rule", name.value)));
        }
        let members = self.rule_set(&self.state.rules.select(members)?);
        self.commit();
        self.state
            .rules
            .groups
            .insert(name.value.clone(), members.iter().map(|rule| rule.name.clone()).collect());
        Ok(Outcome::Group(name.value.clone(), members.len()))
    }

    pub(super) fn add_system(&mut self, parts: &[Part]) -> Result<Outcome, Error> {
        let (mut local, mut rules, mut values) = (Names::default(), Vec::new(), Vec::new());
        let mut left_out = LeftOut::default();
        for part in parts {
            match part {
                Part::Variables(names) => names.iter().for_each(|Name { value: name, .. }| {
                    local.bind(name, Meaning::Variable(self.state.signature.variable(name)));
                }),
                Part::Symbol(name, arity) => {
                    let symbol = self.state.signature.function(&name.value, *arity);
                    symbol.map_err(|clash| Error::at(&name.span, clash.to_string()))?;
                }
                Part::Letters(names) => {
                    for name in names {
                        self.state
                            .signature
                            .letter(&name.value)
                            .map_err(|clash| Error::at(&name.span, clash.to_string()))?;
                    }
                }
                Part::Skipped(count) => left_out.skipped += *count as usize,
                Part::Problem(restriction) => _ = left_out.restrictions.insert(*restriction),
                Part::Rule(text) => rules.push(self.rule(text, Some(&local))?),
                Part::Let(name, text) => {
                    values.push((name.value.clone(), self.evaluator(Some(&local)).value(text)?.id));
                }
            }
        }
        self.commit();
        Ok(self.adopt(rules, &values, &left_out))
    }

    pub(super) fn adopt(
        &mut self,
        rules: Vec<Rule>,
        values: &[(String, Id)],
        left_out: &LeftOut,
    ) -> Outcome {
        self.state.rules.left_out.add(left_out);
        let skipped = left_out.skipped;
        let outcome = Outcome::Imported { rules: rules.len(), skipped, terms: values.len() };
        rules.into_iter().for_each(|rule| _ = self.insert_rule(rule));
        values.iter().for_each(|(name, id)| self.bind(name, Meaning::Value(Value::from(*id))));
        outcome
    }
}
