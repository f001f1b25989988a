//! What all readers build: a rewrite system, with an account of what could not be kept.

use std::path::Path;

use rustc_hash::FxHashSet;

use crate::rewrite::{Condition, Flaw, Rule};
use crate::stg::{Grammar, Signature, Symbol, Term};

/// A file's content. Its rules have no names yet.
#[derive(Default)]
pub struct System {
    pub rules: Vec<Rule>,
    /// The terms to evaluate.
    pub terms: Vec<Term>,
    /// Rules that are not rewrite rules, each with its number in the file and the reason.
    pub skipped: Vec<(usize, Rule, Flaw)>,
    pub notes: Vec<String>,
}

/// What is wrong with a file, and at which byte.
pub(super) struct Fault {
    offset: Option<usize>,
    message: String,
}

pub(super) type Result<T> = std::result::Result<T, Fault>;

impl Fault {
    pub fn at(offset: usize, message: impl Into<String>) -> Self {
        Self { offset: Some(offset), message: message.into() }
    }

    /// A kind of system that stgsh would misread.
    pub fn refused(offset: usize, what: &str) -> Self {
        Self::at(offset, format!("{what} are not supported"))
    }

    /// A fault of an included file, whose message has its place already.
    pub fn placed(message: String) -> Self {
        Self { offset: None, message }
    }

    pub fn describe(self, path: &Path, text: &str) -> String {
        let Some(offset) = self.offset else { return self.message };
        let before = &text[..text.floor_char_boundary(offset)];
        let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
        format!(
            "{}:{}:{column}: {}",
            path.display(),
            before.matches('\n').count() + 1,
            self.message
        )
    }
}

pub(super) const EQUATIONAL: &str = "equational theories (A, C, AC)";
pub(super) const CONTEXT_SENSITIVE: &str = "context-sensitive systems";
pub(super) const HIGHER_ORDER: &str = "higher-order systems";

pub(super) struct Builder<'a> {
    pub grammar: &'a mut Grammar,
    signature: &'a mut Signature,
    pub system: System,
    /// The function symbols that the file has declared.
    declared: FxHashSet<Symbol>,
    pub relative: usize,
    /// Whether the file's conditions ask for a normal form on both sides, as stgsh's do.
    pub joins: bool,
}

impl<'a> Builder<'a> {
    pub fn new(grammar: &'a mut Grammar, signature: &'a mut Signature) -> Self {
        Self {
            grammar,
            signature,
            system: System::default(),
            declared: FxHashSet::default(),
            relative: 0,
            joins: false,
        }
    }

    fn symbol(&mut self, offset: usize, name: &str, arity: usize) -> Result<Symbol> {
        check_name(offset, name)?;
        self.signature.function(name, arity).map_err(|clash| Fault::at(offset, clash.to_string()))
    }

    pub fn declare(&mut self, offset: usize, name: &str, arity: usize) -> Result<()> {
        if arity > 1 << 20 {
            return Err(Fault::at(
                offset,
                format!("the arity of `{name}` is above the limit of 2^20"),
            ));
        }
        let symbol = self.symbol(offset, name, arity)?;
        self.declared.insert(symbol);
        Ok(())
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.signature.lookup(name).is_some_and(|symbol| self.declared.contains(&symbol))
    }

    pub fn node(&mut self, offset: usize, name: &str, arguments: &[Term]) -> Result<Term> {
        let symbol = self.symbol(offset, name, arguments.len())?;
        Ok(self.grammar.node(symbol, arguments))
    }

    pub fn variable(&mut self, offset: usize, name: &str, arguments: &[Term]) -> Result<Term> {
        check_name(offset, name)?;
        if !arguments.is_empty() {
            return Err(Fault::at(
                offset,
                format!(
                    "the variable `{name}` has arguments, and {HIGHER_ORDER} are not supported"
                ),
            ));
        }
        Ok(self.grammar.constant(self.signature.variable(name)))
    }

    pub fn rule(
        &mut self,
        offset: usize,
        left: Term,
        right: Term,
        conditions: Vec<Condition>,
    ) -> Result<()> {
        let rule = Rule { name: "".into(), left, right, conditions };
        let number = self.system.rules.len() + self.system.skipped.len() + 1;
        match rule.flaw(self.grammar) {
            None => self.system.rules.push(rule),
            Some(Flaw::UnboundInCondition(variable)) => {
                let what = format!(
                    "conditions that bind new variables (here `{}`)",
                    self.signature.name(variable)
                );
                return Err(Fault::refused(offset, &what));
            }
            Some(flaw) => self.system.skipped.push((number, rule, flaw)),
        }
        Ok(())
    }

    /// Takes note of the strategy that a file names. It does not change the session's.
    pub fn strategy(&mut self, offset: usize, name: &str) -> Result<()> {
        match name {
            "FULL" => {}
            "INNERMOST" | "OUTERMOST" => {
                let name = name.to_lowercase();
                self.system.notes.push(format!(
                    "the file is meant for {name} rewriting, which `strategy {name}` selects"
                ));
            }
            "CONTEXTSENSITIVE" => return Err(Fault::refused(offset, CONTEXT_SENSITIVE)),
            _ => return Err(Fault::at(offset, format!("unknown strategy `{name}`"))),
        }
        Ok(())
    }

    pub fn finish(mut self) -> System {
        if self.relative > 0 {
            self.system.notes.push(format!(
                "relative rules were imported as ordinary rules: {} of them",
                self.relative
            ));
        }
        if !self.joins && self.system.rules.iter().any(|rule| !rule.conditions.is_empty()) {
            self.system.notes.push(
                "the file's conditions are oriented or semi-equational; here a condition holds if its sides have the same innermost normal form".into(),
            );
        }
        self.system
    }
}

fn check_name(offset: usize, name: &str) -> Result<()> {
    if name.is_empty() || name.contains(char::is_control) {
        return Err(Fault::at(
            offset,
            "a name is empty, or holds a line break or control character",
        ));
    }
    Ok(())
}
