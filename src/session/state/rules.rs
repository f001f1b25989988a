//! The session's rules and equations, in order and by name.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::rules::{Restriction, Role, Rule, Selection};
use crate::session::journal::sides_command;
use crate::stg::{Grammar, Handle, Signature};
use crate::syntax::{Error, Name, quote};

/// What imported files have said that the rules themselves do not.
#[derive(Clone, Default)]
pub struct LeftOut {
    /// The number of their rules that were skipped because they are not rewrite rules. Without
    /// these, nothing can be proved of the whole system.
    pub skipped: usize,
    /// One of those that has no condition and is not relative. It keeps the system from terminating.
    pub flawed: Option<Handle<Rule>>,
    pub restrictions: BTreeSet<Restriction>,
}

impl LeftOut {
    pub fn add(&mut self, more: &Self) {
        self.skipped += more.skipped;
        self.flawed = self.flawed.take().or_else(|| more.flawed.clone());
        self.restrictions.extend(&more.restrictions);
    }

    /// The commands that tell a session of it.
    pub fn commands(&self, grammar: &mut Grammar, signature: &Signature) -> Vec<String> {
        let skipped = (self.skipped > 0).then(|| format!("skipped {}", self.skipped));
        let problems = self.restrictions.iter().map(|only| format!("problem {}", only.word()));
        let flawed = self.flawed.as_ref().map(Handle::get);
        let flawed =
            flawed.map(|rule| sides_command(grammar, signature, "flawed", [rule.left, rule.right]));
        skipped
            .into_iter()
            .chain(problems)
            .map(|part| format!("system (({part}))"))
            .chain(flawed)
            .collect()
    }
}

/// Rules and equations share their names. A rule also has a *number*, which counts only the rules,
/// and is the one that it has in the set of all rules.
#[derive(Clone, Default)]
pub struct Rules {
    /// The rules and equations in the order of their definitions, and the place of each name there.
    list: Vec<Handle<Rule>>,
    places: FxHashMap<Arc<str>, usize>,
    /// The rules alone.
    numbered: Vec<Handle<Rule>>,
    /// The names of each group's rules and equations.
    pub groups: BTreeMap<String, Vec<Arc<str>>>,
    pub left_out: LeftOut,
    version: usize,
}

impl Rules {
    /// The number of rules.
    pub fn len(&self) -> usize {
        self.numbered.len()
    }

    pub fn is_empty(&self) -> bool {
        self.numbered.is_empty()
    }

    pub fn equation_count(&self) -> usize {
        self.list.len() - self.numbered.len()
    }

    pub fn get(&self, number: usize) -> Rule {
        self.numbered[number].get()
    }

    /// A copy of all rules, in order.
    pub fn all(&self) -> Vec<Rule> {
        self.numbered.iter().map(Handle::get).collect()
    }

    /// A copy of all rules and equations, in order.
    pub fn with_equations(&self) -> Vec<Rule> {
        self.list.iter().map(Handle::get).collect()
    }

    pub fn handles(&self) -> &[Handle<Rule>] {
        &self.numbered
    }

    /// The names of all rules and equations, in order.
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

    /// Whether a rule or an equation has this name.
    pub fn contains(&self, name: &str) -> bool {
        self.places.contains_key(name)
    }

    /// The rule or equation of this name.
    pub fn named(&self, name: &str) -> Option<&Handle<Rule>> {
        self.places.get(name).map(|&place| &self.list[place])
    }

    fn place(&self, name: &Name) -> Result<usize, Error> {
        self.places.get(&*name.value).copied().ok_or_else(|| {
            let names = self.places.keys().map(|rule| &**rule);
            Error::at(&name.span, format!("there is no rule `{}`", name.value))
                .suggest(&name.value, names.chain(self.groups.keys().map(String::as_str)))
        })
    }

    pub fn resolve(&self, name: &Name) -> Result<&Handle<Rule>, Error> {
        self.place(name).map(|place| &self.list[place])
    }

    /// What some names of rules, equations and groups stand for, in the order of their definitions.
    /// No names stand for all rules.
    pub fn select(&self, names: &[Name]) -> Result<Selection, Error> {
        if names.is_empty() {
            return Ok(Selection::ALL);
        }
        let mut places = BTreeSet::new();
        for name in names {
            match self.groups.get(&name.value).filter(|_| !self.contains(&name.value)) {
                Some(group) => places.extend(group.iter().filter_map(|rule| self.places.get(rule))),
                None => _ = places.insert(self.place(name)?),
            }
        }
        Ok(Selection::of(places.into_iter().map(|place| self.list[place].clone())))
    }

    /// The command that defines a group.
    pub fn group_command(&self, name: &str) -> String {
        let rules: Vec<_> = self.groups[name].iter().map(|rule| quote(rule)).collect();
        format!("group {} = {}", quote(name), rules.join(", "))
    }

    /// Adds a rule or an equation, under a fresh name if its own is empty. Gives its name, and the
    /// one that had that name.
    pub(super) fn add(
        &mut self,
        grammar: &mut Grammar,
        mut rule: Rule,
    ) -> (Arc<str>, Option<Rule>) {
        self.version += 1;
        let mut candidate = self.list.len();
        while rule.name.is_empty() {
            candidate += 1;
            let name = format!("r{candidate}");
            if !self.contains(&name) {
                rule.name = name.into();
            }
        }
        let (name, role) = (rule.name.clone(), rule.role);
        let place = *self.places.entry(name.clone()).or_insert(self.list.len());
        let rule = grammar.hold(rule);
        if let Some(old) = self.list.get_mut(place) {
            let old = std::mem::replace(old, rule).get();
            self.renumber();
            return (name, Some(old));
        }
        self.numbered.extend((role == Role::Rule).then(|| rule.clone()));
        self.list.push(rule);
        (name, None)
    }

    /// Removes the rule or equation of this name, if there is one.
    pub(super) fn remove(&mut self, name: &str) -> Option<Rule> {
        let place = self.places.remove(name)?;
        let rule = self.list.remove(place).get();
        self.version += 1;
        if self.list.is_empty() {
            self.left_out.restrictions.clear();
            self.left_out.flawed = None;
        }
        self.groups.values_mut().for_each(|group| group.retain(|name| *name != rule.name));
        self.groups.retain(|_, group| !group.is_empty());
        self.places.values_mut().filter(|later| **later > place).for_each(|later| *later -= 1);
        self.renumber();
        Some(rule)
    }

    fn renumber(&mut self) {
        let rules = self.list.iter().filter(|rule| rule.borrow().role == Role::Rule);
        self.numbered = rules.cloned().collect();
    }
}
