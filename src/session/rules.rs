//! The session's rules, in order and by name.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::state::Visit;
use crate::rewrite::Rule;
use crate::syntax::{Error, Name};

#[derive(Clone, Default)]
pub struct Rules {
    list: Rc<Vec<Rule>>,
    numbers: FxHashMap<Arc<str>, usize>,
    /// Counts the changes.
    pub(super) version: usize,
}

impl Rules {
    pub fn all(&self) -> &[Rule] {
        &self.list
    }

    pub(super) fn shared(&self) -> &Rc<Vec<Rule>> {
        &self.list
    }

    pub fn number(&self, name: &str) -> Option<usize> {
        self.numbers.get(name).copied()
    }

    pub(super) fn resolve(&self, name: &Name) -> Result<usize, Error> {
        self.number(&name.value).ok_or_else(|| {
            Error::at(&name.span, format!("there is no rule `{}`", name.value))
                .suggest(&name.value, self.list.iter().map(|rule| &*rule.name))
        })
    }

    /// Adds a rule, under a fresh name if its own is empty. Gives its number, and the rule that
    /// had its name.
    pub(super) fn add(&mut self, mut rule: Rule) -> (usize, Option<Rule>) {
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

    pub(super) fn remove(&mut self, number: usize) -> Rule {
        let rule = Rc::make_mut(&mut self.list).remove(number);
        self.version += 1;
        self.numbers.remove(&rule.name);
        self.numbers.values_mut().filter(|later| **later > number).for_each(|later| *later -= 1);
        rule
    }

    pub(super) fn visit(&mut self, visit: &mut Visit) {
        for rule in Rc::make_mut(&mut self.list) {
            *rule = rule.map(|mut id| {
                visit(&mut id);
                id
            });
        }
    }
}
