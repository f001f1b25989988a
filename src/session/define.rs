//! Commands that define: variables, names, rules, whole systems, and the current term.

use std::path::Path;

use super::history::History;
use super::names::{Meaning, Names};
use super::{Note, Outcome, Session};
use crate::formats::{self, Format};
use crate::rewrite::{Condition, Flaw, Rule};
use crate::stg::{Id, Symbol};
use crate::syntax::{
    Error, Expression, Name, Part, RuleText, Span, Spelling, Token, Writer, nearest, quote,
};

/// New symbols are listed up to this number.
const LISTED_SYMBOLS: usize = 8;
/// A new symbol is compared with the known names only while these are no more than this.
const COMPARED_NAMES: usize = 300;

/// Where a name first stands in the texts.
fn first_use(name: &str, texts: &[&Expression]) -> Option<Span> {
    let mut tokens = texts.iter().flat_map(|text| &text.value);
    let token = tokens.find(|token| matches!(&token.value, Token::Name(used) if used == name));
    token.map(|token| token.span.clone())
}

impl Session {
    pub(super) fn declare(&mut self, names: &[Name]) -> Outcome {
        self.commit();
        for Name { value: name, .. } in names {
            let variable = self.state.signature.variable(name);
            self.bind(name, Meaning::Variable(variable));
        }
        Outcome::Variables(names.iter().map(|name| name.value.clone()).collect())
    }

    pub(super) fn define(&mut self, name: &Name, text: &Expression) -> Result<Outcome, Error> {
        let id = self.evaluator(None).value(text)?;
        self.grammar.measure(id);
        self.commit();
        self.bind(&name.value, Meaning::Value(id));
        Ok(Outcome::Named(name.value.clone(), id))
    }

    fn bind(&mut self, name: &str, meaning: Meaning) {
        if let Meaning::Value(id) = meaning {
            self.hold(id);
        }
        match (self.state.names.bind(name, meaning), meaning) {
            (Some(Meaning::Value(old)), _) => self.let_go(old),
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
        Ok(Outcome::Started)
    }

    pub(super) fn add_rule(&mut self, text: &RuleText) -> Result<Outcome, Error> {
        let rule = self.rule(text, None)?;
        rule.terms().for_each(|term| _ = self.grammar.measure(term));
        self.commit();
        self.warn_of_constants(&[&text.left, &text.right]);
        Ok(Outcome::Rule(self.insert_rule(rule)))
    }

    /// Warns where a rule or pattern has `x`, `y` or `z` as a constant.
    pub(super) fn warn_of_constants(&mut self, texts: &[&Expression]) {
        let (names, signature) = (&self.state.names, &self.state.signature);
        let constants = ["x", "y", "z"].into_iter().filter(|name| {
            let is_constant = signature.lookup(name).is_some_and(|name| signature.arity(name) == 0);
            is_constant && names.meaning(name).is_none() && first_use(name, texts).is_some()
        });
        let constants: Vec<_> = constants.collect();
        if !constants.is_empty() {
            let what = if constants.len() == 1 { "is a constant" } else { "are constants" };
            self.notes.push(Note::Warning(format!(
                "`{}` {what} here; for variables, first say `vars {}`",
                constants.join("`, `"),
                constants.join(" ")
            )));
        }
    }

    fn rule(&mut self, text: &RuleText, local: Option<&Names>) -> Result<Rule, Error> {
        let mut evaluator = self.evaluator(local);
        let (left, right) = (evaluator.term(&text.left)?, evaluator.term(&text.right)?);
        let conditions = text.conditions.iter().map(|condition| {
            let (left, right) =
                (evaluator.term(&condition.left)?, evaluator.term(&condition.right)?);
            Ok(Condition { left, right, equal: condition.equal })
        });
        let conditions = conditions.collect::<Result<_, Error>>()?;
        let name = text.name.as_ref().map_or("", |name| &name.value).into();
        let rule = Rule { name, left, right, conditions };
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
        let own = first_use(self.state.signature.name(variable), texts);
        own.unwrap_or(texts[0].span.start..texts[texts.len() - 1].span.end)
    }

    fn describe(&self, flaw: Flaw) -> String {
        let name = |variable| self.state.signature.name(variable);
        match flaw {
            Flaw::VariableLeft => "the left side is a variable".into(),
            Flaw::UnboundRight(variable) => {
                format!("the variable `{}` is on the right side, but not the left", name(variable))
            }
            Flaw::UnboundInCondition(variable) => {
                format!(
                    "the variable `{}` is in a condition, but not the left side",
                    name(variable)
                )
            }
        }
    }

    fn insert_rule(&mut self, rule: Rule) -> usize {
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
        self.rewriters.clear();
        let rule = self.state.rules.remove(number);
        rule.terms().for_each(|term| self.let_go(term));
        Ok(Outcome::Dropped(rule.name))
    }

    pub(super) fn add_system(&mut self, parts: &[Part]) -> Result<Outcome, Error> {
        let (mut local, mut rules, mut values) = (Names::default(), Vec::new(), Vec::new());
        for part in parts {
            match part {
                Part::Variables(names) => names.iter().for_each(|Name { value: name, .. }| {
                    local.bind(name, Meaning::Variable(self.state.signature.variable(name)));
                }),
                Part::Symbol(name, arity) => {
                    let symbol = self.state.signature.function(&name.value, *arity);
                    symbol.map_err(|clash| Error::at(&name.span, clash.to_string()))?;
                }
                Part::Rule(text) => rules.push(self.rule(text, Some(&local))?),
                Part::Let(name, text) => {
                    values.push((name.value.clone(), self.evaluator(Some(&local)).value(text)?));
                }
            }
        }
        self.commit();
        Ok(self.adopt(rules, &values, 0))
    }

    fn adopt(&mut self, rules: Vec<Rule>, values: &[(String, Id)], skipped: usize) -> Outcome {
        let outcome = Outcome::Imported { rules: rules.len(), skipped, terms: values.len() };
        rules.into_iter().for_each(|rule| _ = self.insert_rule(rule));
        values.iter().for_each(|(name, id)| self.bind(name, Meaning::Value(*id)));
        outcome
    }

    /// Adds the rewrite system that a file holds, inside an [`attempt`](Self::attempt).
    pub fn import(&mut self, path: &Path, text: &str, format: Format) -> Result<Outcome, String> {
        let (known, first) = (self.state.signature.functions().len(), self.state.rules.all().len());
        let system =
            formats::read(&mut self.grammar, &mut self.state.signature, path, text, format)?;
        self.commit();
        self.notes.extend(system.notes.into_iter().map(Note::Remark));
        let writer = Writer::new(&self.state.signature, Spelling::Spaced);
        for (number, rule, flaw) in &system.skipped {
            let [left, right] =
                [rule.left, rule.right].map(|side| writer.text(&mut self.grammar, side));
            let cause = self.describe(*flaw);
            let text = format!("skipped rule {number} of the file, {left} -> {right}: {cause}");
            self.notes.push(Note::Warning(text));
        }
        let named = (1..).zip(system.terms).map(|(number, term)| (format!("eval{number}"), term.0));
        let values: Vec<_> = named.collect();
        let outcome = self.adopt(system.rules, &values, system.skipped.len());
        let source = path.file_name().unwrap_or_default().to_string_lossy();
        self.record_system(&source, known, first, &values);
        Ok(outcome)
    }

    /// Notes the function symbols after the first `known`, and those that look like slips.
    pub(super) fn note_symbols(&mut self, known: usize) {
        let (signature, names) = (&self.state.signature, &self.state.names);
        let count = signature.functions().len().saturating_sub(known);
        if count == 0 {
            return;
        }
        let new = (known..known + count.min(LISTED_SYMBOLS)).map(Symbol::function);
        let spell =
            |symbol| format!("{}/{}", quote(signature.name(symbol)), signature.arity(symbol));
        let mut text = new.clone().map(spell).collect::<Vec<_>>().join(", ");
        if count > LISTED_SYMBOLS {
            text += &format!(" and {} more", count - LISTED_SYMBOLS);
        }
        let noun = if count == 1 { "symbol" } else { "symbols" };
        self.notes.insert(0, Note::Remark(format!("new {noun} {text}")));
        let rules = self.state.rules.all();
        if known + names.count() + rules.len() > COMPARED_NAMES {
            return;
        }
        let mut candidates: Vec<_> = names.all().into_iter().map(|name| name.0).collect();
        candidates.extend(signature.functions().take(known).map(|symbol| signature.name(symbol)));
        candidates.extend(rules.iter().map(|rule| &*rule.name));
        for name in new.map(|symbol| signature.name(symbol)) {
            // Short names and numbered ones are near each other by design.
            let stem =
                |name: &str| name.trim_end_matches(|end: char| !end.is_alphabetic()).to_owned();
            let unlike = candidates.iter().copied().filter(|other| stem(other) != stem(name));
            if let Some(meant) = nearest(name, unlike).filter(|_| stem(name).chars().count() >= 3) {
                self.notes.push(Note::Remark(format!("`{name}` is new; did you mean `{meant}`?")));
            }
        }
    }
}
