//! The session's rules, in order and by name.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Visit;
use crate::rules::{Restriction, Rule, Selection};
use crate::syntax::{Error, Name, quote};

/// What imported files have said, and the rules do not.
#[derive(Clone, Default)]
pub struct LeftOut {
    /// The number of their rules that are no rewrite rules. Without these, nothing is proved of the
    /// whole system.
    pub skipped: usize,
    pub restrictions: BTreeSet<Restriction>,
}

impl LeftOut {
    pub(in crate::session) fn add(&mut self, more: &Self) {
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
    list: Rc<Vec<Rule>>,
    numbers: FxHashMap<Arc<str>, usize>,
    /// The names of each group's rules.
    pub groups: BTreeMap<String, Vec<Arc<str>>>,
    pub left_out: LeftOut,
    /// Counts the changes.
    pub(in crate::session) version: usize,
}

impl Rules {
    pub fn all(&self) -> &[Rule] {
        &self.list
    }

    /// Whether some rule is relative: one that its file allows to be used for ever.
    pub fn has_relative(&self) -> bool {
        self.list.iter().any(|rule| rule.is_relative)
    }

    pub fn number(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    pub(in crate::session) fn resolve(&self, name: &Name) -> Result<usize, Error> {
        self.number(&name.value).ok_or_else(|| {
            Error::at(&name.span, format!("there is no rule `{}`", name.value)).suggest(
                &name.value,
                self.list
                    .iter()
                    .map(|rule| &*rule.name)
                    .chain(self.groups.keys().map(String::as_str)),
            )
        })
    }

    /// The rules that some rules and groups name; with no names, all.
    pub(in crate::session) fn select(&self, names: &[Name]) -> Result<Selection, Error> {
        let mut numbers = Vec::new();
        for name in names {
            match self.groups.get(&name.value).filter(|_| self.number(&name.value).is_none()) {
                Some(group) => numbers.extend(group.iter().filter_map(|rule| self.number(rule))),
                None => numbers.push(self.resolve(name)?),
            }
        }
        numbers.sort_unstable();
        numbers.dedup();
        Ok(Selection((!names.is_empty()).then(|| numbers.into())))
    }

    /// The command that defines a group.
    pub fn group_command(&self, name: &str) -> String {
        let rules: Vec<_> = self.groups[name].iter().map(|rule| quote(rule)).collect();
        format!("group {} = {}", quote(name), rules.join(", "))
    }

    /// Adds a rule, under a fresh name if its own is empty. Gives its number, and the rule that
    /// had its name.
    pub(in crate::session) fn add(&mut self, mut rule: Rule) -> (usize, Option<Rule>) {
        self.version += 1;
        let mut candidate = self.list.len();
        while rule.name.is_empty() {
            candidate += 1;
            let name = format!("r{candidate}");
            if self.number(&name).is_none() {
                rule.name = name.into();
            }
        }
        let list = Rc::make_mut(&mut self.list);
        let number = *self.numbers.entry(rule.name.clone()).or_insert(list.len());
        if number < list.len() {
            return (number, Some(std::mem::replace(&mut list[number], rule)));
        }
        list.push(rule);
        (number, None)
    }

    pub(in crate::session) fn remove(&mut self, number: usize) -> Rule {
        let rule = Rc::make_mut(&mut self.list).remove(number);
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

    pub(in crate::session) fn visit(&mut self, visit: &mut Visit) {
        for rule in Rc::make_mut(&mut self.list) {
            *rule = rule.map(|mut id| {
                visit(&mut id);
                id
            });
        }
    }
}
