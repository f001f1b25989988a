//! ARI, the S-expression format of the termination and confluence competitions.

use super::Export;
use super::builder::{Builder, CONTEXT_SENSITIVE, EQUATIONAL, Fault, HIGHER_ORDER, Result};
use super::scanner::Scanner;
use crate::rewrite::Condition;
use crate::stg::Term;
use crate::syntax::{Spelling, Writer};

pub(super) fn read(builder: &mut Builder, text: &str) -> Result<()> {
    let mut scanner = Scanner::new(text, Some(';'));
    let mut has_format = false;
    while !scanner.rest().is_empty() || !has_format {
        let offset = scanner.offset();
        if !scanner.take("(") {
            return Err(scanner.expected(if has_format { "`(`" } else { "`(format TRS)`" }));
        }
        match name(&mut scanner)? {
            "meta-info" => scanner.skip_group('"')?,
            "format" => {
                format(builder, &mut scanner)?;
                has_format = true;
            }
            _ if !has_format => return Err(Fault::at(offset, "expected `(format TRS)` first")),
            "sort" => scanner.skip_group('|')?,
            "fun" => function(builder, &mut scanner)?,
            "rule" => rule(builder, &mut scanner, offset)?,
            other => return Err(Fault::at(offset, format!("unknown declaration `{other}`"))),
        }
        scanner.require(")")?;
    }
    Ok(())
}

fn name<'a>(scanner: &mut Scanner<'a>) -> Result<&'a str> {
    let Some(quoted) = scanner.rest().strip_prefix('|') else { return scanner.word(|_| false) };
    let length =
        quoted.find('|').ok_or_else(|| Fault::at(scanner.offset(), "this `|` is never closed"))?;
    Ok(&scanner.advance(length + 2)[1..=length])
}

fn format(builder: &mut Builder, scanner: &mut Scanner) -> Result<()> {
    let offset = scanner.offset();
    match name(scanner)? {
        "TRS" => {}
        "MSTRS" => builder.system.notes.push("the file's sorts are not checked".into()),
        "CTRS" => builder.joins = name(scanner)? == "join",
        "ETRS" => return Err(Fault::refused(offset, EQUATIONAL)),
        "CSTRS" | "CSCTRS" => return Err(Fault::refused(offset, CONTEXT_SENSITIVE)),
        "higher-order" | "HRS" | "STRS" | "STMRS" => {
            return Err(Fault::refused(offset, HIGHER_ORDER));
        }
        "LCTRS" => return Err(Fault::refused(offset, "logically constrained systems")),
        "PTRS" => return Err(Fault::refused(offset, "probabilistic systems")),
        other => return Err(Fault::at(offset, format!("the format `{other}` is not supported"))),
    }
    refuse_attribute(scanner)
}

fn refuse_attribute(scanner: &mut Scanner) -> Result<()> {
    let offset = scanner.offset();
    match scanner.at(":").then(|| name(scanner)).transpose()? {
        None => Ok(()),
        Some(":theory") => Err(Fault::refused(offset, EQUATIONAL)),
        Some(":replacement-map") => Err(Fault::refused(offset, CONTEXT_SENSITIVE)),
        Some(other) => Err(Fault::at(offset, format!("the attribute `{other}` is not supported"))),
    }
}

fn function(builder: &mut Builder, scanner: &mut Scanner) -> Result<()> {
    let (offset, symbol) = (scanner.offset(), name(scanner)?);
    // A many-sorted file has a sort, or `(-> A B C)`, in place of the arity.
    let arity = if scanner.take("(") {
        if !scanner.take_arrow() {
            return Err(scanner.expected("`->`"));
        }
        let mut sorts = 0usize;
        while !scanner.take(")") {
            if scanner.at("(") {
                return Err(Fault::refused(offset, HIGHER_ORDER));
            }
            name(scanner)?;
            sorts += 1;
        }
        sorts.saturating_sub(1)
    } else if scanner.rest().starts_with(|first: char| first.is_ascii_digit() || first == '-') {
        name(scanner)?
            .parse()
            .map_err(|_| Fault::at(offset, format!("`{symbol}` has no valid arity")))?
    } else {
        name(scanner).map(|_| 0)?
    };
    builder.declare(offset, symbol, arity)?;
    refuse_attribute(scanner)
}

fn rule(builder: &mut Builder, scanner: &mut Scanner, offset: usize) -> Result<()> {
    let (left, right) = (term(builder, scanner)?, term(builder, scanner)?);
    let mut conditions = Vec::new();
    while scanner.take("(") {
        scanner.require("=")?;
        conditions.push(Condition {
            left: term(builder, scanner)?,
            right: term(builder, scanner)?,
            equal: true,
        });
        scanner.require(")")?;
    }
    if scanner.take(":cost") {
        builder.relative += usize::from(name(scanner)? == "0");
    }
    refuse_attribute(scanner)?;
    builder.rule(offset, left, right, conditions)
}

/// A name that no `fun` has declared is a variable.
fn term(builder: &mut Builder, scanner: &mut Scanner) -> Result<Term> {
    let (mut open, mut arguments) = (Vec::new(), Vec::new());
    loop {
        let (offset, symbol, first) = if let Some(closed) = open.pop_if(|_| scanner.take(")")) {
            closed
        } else if scanner.take("(") {
            open.push((scanner.offset(), name(scanner)?, arguments.len()));
            continue;
        } else {
            (scanner.offset(), name(scanner)?, arguments.len())
        };
        let term = if builder.is_declared(symbol) {
            builder.node(offset, symbol, &arguments[first..])?
        } else if first < arguments.len() {
            return Err(Fault::at(
                offset,
                format!("`{symbol}` has arguments, but no `fun` before it declares it"),
            ));
        } else {
            builder.variable(offset, symbol, &[])?
        };
        if open.is_empty() {
            return Ok(term);
        }
        arguments.truncate(first);
        arguments.push(term);
    }
}

fn spell(name: &str) -> String {
    let simple = |character: char| {
        character.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(character)
    };
    let reserved = ["format", "fun", "rule", "sort", "theory", "define-fun", "prule", "=", "->"]
        .contains(&name);
    let plain = name.chars().all(simple)
        && !name.starts_with(|first: char| first.is_ascii_digit())
        && !reserved;
    if plain { name.into() } else { format!("|{name}|") }
}

impl Export<'_> {
    pub fn ari(mut self) -> std::result::Result<String, String> {
        self.check("ARI", |name| !name.contains('|'))?;
        let mut writer = Writer::with_names(self.signature, Spelling::Lisp, |symbol| {
            spell(self.signature.name(symbol))
        });
        writer.separate_variables(self.signature, spell);
        let mut text =
            format!("(format {})\n", if self.is_conditional() { "CTRS join" } else { "TRS" });
        for symbol in
            self.signature.functions().filter(|&symbol| !self.signature.name(symbol).contains('|'))
        {
            text += &format!("(fun {} {})\n", writer.name(symbol), self.signature.arity(symbol));
        }
        let mut pair = |left: Term, right: Term| {
            format!("{} {}", writer.text(self.grammar, left), writer.text(self.grammar, right))
        };
        for rule in self.rules {
            text += &format!("(rule {}", pair(rule.left, rule.right));
            text.extend(
                rule.conditions
                    .iter()
                    .map(|condition| format!(" (= {})", pair(condition.left, condition.right))),
            );
            text += ")\n";
        }
        Ok(text)
    }
}
