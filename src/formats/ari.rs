//! ARI, the S-expression format of the termination and confluence competitions.

use rustc_hash::FxHashSet;

use super::builder::{
    Builder, CONTEXT_SENSITIVE, EQUATIONAL, FileError, HIGHER_ORDER, PROBABILISTIC, Result,
    condition_type,
};
use super::scanner::Scanner;
use crate::rules::{Condition, Relation, Rule};
use crate::stg::Term;

struct AriReader<'a, 'b, 't> {
    builder: &'a mut Builder<'b>,
    scanner: Scanner<'t>,
    /// The sorts, if the file is many-sorted.
    sorts: Option<FxHashSet<&'t str>>,
    relation: Relation,
    /// The names that rules have used as variables.
    variables: FxHashSet<&'t str>,
}

pub(super) fn read(builder: &mut Builder, text: &str) -> Result<()> {
    let scanner = Scanner::new(text, &[';']);
    AriReader {
        builder,
        scanner,
        sorts: None,
        relation: Relation::Reaches,
        variables: FxHashSet::default(),
    }
    .file()
}

impl<'t> AriReader<'_, '_, 't> {
    fn file(&mut self) -> Result<()> {
        let mut has_format = false;
        while !self.scanner.rest().is_empty() || !has_format {
            let offset = self.scanner.offset();
            if !self.scanner.take("(") {
                return Err(self.scanner.expected(if has_format {
                    "`(`"
                } else {
                    "`(format TRS)`"
                }));
            }
            match self.name()? {
                "meta-info" => self.scanner.skip_group(&['"'])?,
                "format" if has_format => {
                    return Err(FileError::at(offset, "the format is declared twice"));
                }
                "format" => {
                    self.format()?;
                    has_format = true;
                }
                _ if !has_format => {
                    return Err(FileError::at(offset, "expected `(format TRS)` first"));
                }
                "sort" => {
                    let sort = self.name()?;
                    self.sorts.get_or_insert_default().insert(sort);
                    self.builder.has_sorts();
                    self.scanner.skip_group(&['|'])?;
                }
                "fun" => self.function()?,
                "rule" => self.rule()?,
                "prule" => return Err(FileError::refused(offset, PROBABILISTIC)),
                "infeasible?" => {
                    self.builder.note("the file's infeasibility query was passed over");
                    self.scanner.skip_group(&['|'])?;
                }
                other => {
                    return Err(FileError::at(offset, format!("unknown declaration `{other}`")));
                }
            }
            self.scanner.require(")")?;
        }
        Ok(())
    }

    fn name(&mut self) -> Result<&'t str> {
        let scanner = &mut self.scanner;
        let Some(quoted) = scanner.rest().strip_prefix('|') else { return scanner.word(|_| false) };
        let length = quoted
            .find('|')
            .ok_or_else(|| FileError::at(scanner.offset(), "this `|` is never closed"))?;
        Ok(&scanner.advance(length + 2)[1..=length])
    }

    fn number(&mut self, what: &str) -> Result<usize> {
        let (offset, word) = (self.scanner.offset(), self.name()?);
        word.parse()
            .map_err(|_| FileError::at(offset, format!("{what} is a number, but this is `{word}`")))
    }

    fn format(&mut self) -> Result<()> {
        let offset = self.scanner.offset();
        match self.name()? {
            "TRS" => {}
            "MSTRS" => {
                self.sorts.get_or_insert_default();
                self.builder.has_sorts();
            }
            "CTRS" => self.relation = condition_type(self.scanner.offset(), self.name()?)?,
            "ETRS" => return Err(FileError::refused(offset, EQUATIONAL)),
            "CSTRS" | "CSCTRS" => return Err(FileError::refused(offset, CONTEXT_SENSITIVE)),
            "higher-order" | "HRS" | "STRS" | "STMRS" => {
                return Err(FileError::refused(offset, HIGHER_ORDER));
            }
            "LCTRS" | "LCSTRS" => {
                return Err(FileError::refused(offset, "logically constrained systems"));
            }
            "PTRS" => return Err(FileError::refused(offset, PROBABILISTIC)),
            other => {
                return Err(FileError::at(
                    offset,
                    format!("the format `{other}` is not supported"),
                ));
            }
        }
        self.attributes(&[":problem", ":number"]).map(drop)
    }

    /// Reads the attributes of a rule or a declaration, such as `:cost 0`, and says whether they
    /// make the rule a relative one.
    fn attributes(&mut self, allowed: &[&str]) -> Result<bool> {
        let mut is_relative = false;
        while self.scanner.at(":") {
            let (offset, key) = (self.scanner.offset(), self.name()?);
            match key {
                ":theory" => return Err(FileError::refused(offset, EQUATIONAL)),
                ":replacement-map" => return Err(FileError::refused(offset, CONTEXT_SENSITIVE)),
                ":guard" => {
                    return Err(FileError::refused(offset, "logically constrained systems"));
                }
                _ if !allowed.contains(&key) => {
                    return Err(FileError::at(
                        offset,
                        format!("the attribute `{key}` is not supported here"),
                    ));
                }
                ":problem" => drop(self.name()?),
                ":cost" => match self.number("a cost")? {
                    0 => is_relative = true,
                    1 => {}
                    _ => self.builder.note("the costs of rules were passed over"),
                },
                _ if self.number("this attribute")? > 1 => self
                    .builder
                    .note("the file has several systems, and their rules are imported as one"),
                _ => {}
            }
        }
        Ok(is_relative)
    }

    fn function(&mut self) -> Result<()> {
        let (offset, symbol) = (self.scanner.offset(), self.name()?);
        if self.variables.contains(symbol) {
            return Err(FileError::at(
                offset,
                format!("declarations come first: an earlier rule has `{symbol}` as a variable"),
            ));
        }
        // A many-sorted file has a sort, or `(-> A B C)`, in place of the arity.
        let (before, mut sorts) = (self.scanner.clone(), 0usize);
        let arity = if self.scanner.take("(") {
            if !self.scanner.take_arrow() {
                return Err(self.scanner.expected("`->`"));
            }
            while sorts == 0 || !self.scanner.take(")") {
                if self.scanner.at("(") {
                    return Err(FileError::refused(offset, HIGHER_ORDER));
                }
                self.name()?;
                sorts += 1;
            }
            sorts - 1
        } else if let (word, Some(sorts)) = (self.name()?, &self.sorts)
            && (sorts.contains(word) || sorts.is_empty() && word.starts_with(char::is_alphabetic))
        {
            0
        } else {
            self.scanner = before;
            self.number(if self.sorts.is_some() {
                "what is no declared sort must be an arity, and an arity"
            } else {
                "an arity"
            })?
        };
        self.builder.declare(offset, symbol, arity)?;
        self.attributes(&[]).map(drop)
    }

    fn rule(&mut self) -> Result<()> {
        let mut rule = Rule::new(self.term()?, self.term()?);
        while self.scanner.take("(") {
            if self.name()? != "=" {
                return Err(FileError::at(
                    self.scanner.offset(),
                    "a rule has two sides, and then conditions `(= A B)`",
                ));
            }
            rule.conditions.push(Condition {
                left: self.term()?,
                right: self.term()?,
                relation: self.relation,
            });
            self.scanner.require(")")?;
        }
        rule.is_relative = self.attributes(&[":cost", ":index"])?;
        self.builder.rules.push(rule);
        Ok(())
    }

    /// Reads a term. A name that no `fun` has declared is a variable.
    fn term(&mut self) -> Result<Term> {
        let (mut open, mut arguments) = (Vec::new(), Vec::new());
        loop {
            let (offset, symbol, first) =
                if let Some(closed) = open.pop_if(|_| self.scanner.take(")")) {
                    closed
                } else if self.scanner.take("(") {
                    open.push((self.scanner.offset(), self.name()?, arguments.len()));
                    continue;
                } else {
                    (self.scanner.offset(), self.name()?, arguments.len())
                };
            let term = if self.builder.is_declared(symbol) {
                self.builder.node(offset, symbol, &arguments[first..])?
            } else if first < arguments.len() {
                return Err(FileError::at(
                    offset,
                    format!("`{symbol}` has arguments, but no `fun` before it declares it"),
                ));
            } else {
                self.variables.insert(symbol);
                self.builder.variable(offset, symbol, &[])?
            };
            if open.is_empty() {
                return Ok(term);
            }
            arguments.truncate(first);
            arguments.push(term);
        }
    }
}
