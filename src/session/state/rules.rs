//! The session's rules, in order and by name.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::rules::{Restriction, Rule, Selection};
use crate::stg::{Grammar, Handle};
use crate::syntax::{Error, Name, quote};

/// What imported files have said that the rules themselves do not.
#[derive(Clone, Default)]
pub struct LeftOut {
    /// The number of their rules that were skipped because they are not rewrite rules. Without
    /// these, nothing can be proved of the whole system.
    pub skipped: usize,
    pub restrictions: BTreeSet<Restriction>,
}

impl LeftOut {
    pub fn add(&mut self, more: &Self) {
        self.skipped += more.skipped;
        self.restrictions.extend(&more.restrictions);
    }

    /// The commands that tell a session of it.
    pub fn commands(&self) -> impl Iterator<Item = String> {
        let skipped = (self.skipped > 0).then(|| format!("skipped {}", self.skipped));
        let problems = self.restrictions.iter().map(|only| format!("problem {}", only.word()));
        skipped.into_iter().chain(problems).map(|part| format!("system (({part}))"))
    }
}

#[derive(Clone, Default)]
pub struct Rules {
    list: Vec<Handle<Rule>>,
    numbers: FxHashMap<Arc<str>, usize>,
    /// The names of each group's rules.
    pub groups: BTreeMap<String, Vec<Arc<str>>>,
    pub left_out: LeftOut,
    version: usize,
}

impl Rules {
    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn get(&self, number: usize) -> Rule {
        self.list[number].get()
    }

    /// A copy of all rules, in order.
    pub fn all(&self) -> Vec<Rule> {
        self.list.iter().map(Handle::get).collect()
    }

    pub fn handles(&self) -> &[Handle<Rule>] {
        &self.list
    }

    /// The names of all rules, in order.
    pub fn names(&self) -> impl Iterator<Item = Arc<str>> {
        self.list.iter().map(|rule| rule.borrow().name.clone())
    }

    /// A number that grows whenever a rule is added or removed.
    pub fn version(&self) -> usize {
        self.version
    }

    /// Whether some rule is relative: one that its file allows to be used for ever.
    pub fn has_relative(&self) -> bool {
        self.list.iter().any(|rule| rule.borrow().is_relative)
    }

    pub fn number(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    pub fn resolve(&self, name: &Name) -> Result<usize, Error> {
        self.number(&name.value).ok_or_else(|| {
            let names = self
                .numbers
                .keys()
                .map(|rule| &**rule)
                .chain(self.groups.keys().map(String::as_str));
            Error::at(&name.span, format!("there is no rule `{}`", name.value))
                .suggest(&name.value, names)
        })
    }

    /// The rules that some names of rules and groups stand for. No names stand for all rules.
    pub fn select(&self, names: &[Name]) -> Result<Selection, Error> {
        let numbers = self.numbers_of(names)?;
        Ok(Selection((!names.is_empty()).then(|| numbers.into())))
    }

    /// The numbers of the rules that some names of rules and groups stand for, in order.
    pub fn numbers_of(&self, names: &[Name]) -> Result<Vec<usize>, Error> {
        let mut numbers = Vec::new();
        for name in names {
            match self.groups.get(&name.value).filter(|_| self.number(&name.value).is_none()) {
                Some(group) => numbers.extend(group.iter().filter_map(|rule| self.number(rule))),
                None => numbers.push(self.resolve(name)?),
            }
        }
        numbers.sort_unstable();
        numbers.dedup();
        Ok(numbers)
    }

    /// The command that defines a group.
    pub fn group_command(&self, name: &str) -> String {
        let rules: Vec<_> = self.groups[name].iter().map(|rule| quote(rule)).collect();
        format!("group {} = {}", quote(name), rules.join(", "))
    }

    /// Adds a rule, under a fresh name if its own is empty. Gives its number, and the rule that
    /// had its name.
    pub(super) fn add(&mut self, grammar: &mut Grammar, mut rule: Rule) -> (usize, Option<Rule>) {
        self.version += 1;
        let mut candidate = self.list.len();
        while rule.name.is_empty() {
            candidate += 1;
            let name = format!("r{candidate}");
            if self.number(&name).is_none() {
                rule.name = name.into();
            }
        }
        let number = *self.numbers.entry(rule.name.clone()).or_insert(self.list.len());
        let rule = grammar.hold(rule);
        if let Some(old) = self.list.get_mut(number) {
            return (number, Some(std::mem::replace(old, rule).get()));
        }
        self.list.push(rule);
        (number, None)
    }

    pub(super) fn remove(&mut self, number: usize) -> Rule {
        let rule = self.list.remove(number).get();
        self.version += 1;
        self.numbers.remove(&rule.name);
        if self.list.is_empty() {
            self.left_out.restrictions.clear();
        }
        self.groups.values_mut().for_each(|group| group.retain(|name| *name != rule.name));
        self.groups.retain(|_, group| !group.is_empty());
        self.numbers.values_mut().filter(|later| **later > number).for_each(|later| *later -= 1);
        rule
    }
}
