//! The Workshop on Termination's formats: `.trs` for terms and `.srs` for strings.

use rustc_hash::FxHashSet;

use super::Export;
use super::builder::{Builder, EQUATIONAL, Fault, Result};
use super::scanner::{Scanner, starts_with_arrow};
use crate::rewrite::Condition;
use crate::stg::Term;
use crate::syntax::{Spelling, Writer};

/// The sections, each with a scanner at the start of its content.
fn sections(text: &str) -> Result<Vec<(&str, Scanner<'_>)>> {
    let (mut scanner, mut sections) = (Scanner::new(text, None), Vec::new());
    while !scanner.rest().is_empty() {
        scanner.require("(")?;
        let section = (scanner.word(|_| false)?, scanner.clone());
        match scanner.skip_group(if section.0 == "COMMENT" { '"' } else { '(' }) {
            // The content tells better than the count where a parenthesis is missing.
            Err(_) if section.0 == "RULES" => return Ok([sections, vec![section]].concat()),
            skipped => skipped?,
        }
        scanner.require(")")?;
        sections.push(section);
    }
    Ok(sections)
}

/// Whether a file has no variables and no applications, and its rules are not just `a -> b`.
pub(super) fn looks_like_strings(text: &str) -> bool {
    sections(text).unwrap_or_default().into_iter().all(|(name, mut scanner)| {
        let rules = scanner.rest().split(')').next().unwrap_or_default();
        let arrows = rules.split_whitespace().filter(|word| starts_with_arrow(word)).count();
        let only_constants = !rules.contains(',') && rules.split_whitespace().count() == 3 * arrows;
        !matches!(name, "VAR" | "SIG")
            && (name != "RULES" || !rules.contains('(') && !only_constants)
    })
}

pub(super) fn read(builder: &mut Builder, text: &str, strings: bool) -> Result<()> {
    let (mut sections, mut variables) = (sections(text)?, FxHashSet::default());
    // Sections may come in any order.
    sections.sort_by_key(|section| section.0 == "RULES");
    if sections.last().is_none_or(|section| section.0 != "RULES") {
        return Err(Fault::at(0, "there is no `(RULES …)` section"));
    }
    for (section, mut scanner) in sections {
        let (offset, scanner) = (scanner.offset(), &mut scanner);
        match section {
            "VAR" => {
                while !scanner.at(")") {
                    variables.insert(name(scanner)?);
                    scanner.take(",");
                }
            }
            "SIG" | "SIGNATURE" => signature(builder, scanner)?,
            "STRATEGY" => builder.strategy(offset, name(scanner)?)?,
            "CONDITIONTYPE" => builder.joins = name(scanner)? == "JOIN",
            "THEORY" | "EQUATIONS" if !scanner.at(")") => {
                return Err(Fault::refused(offset, EQUATIONAL));
            }
            "REPLACEMENT-MAP" => builder.strategy(offset, "CONTEXTSENSITIVE")?,
            "FUN" => return Err(Fault::refused(offset, super::builder::HIGHER_ORDER)),
            "RULES" => {
                while !scanner.take(")") {
                    if strings {
                        string_rule(builder, scanner)?
                    } else {
                        term_rule(builder, scanner, &variables)?
                    }
                    scanner.take(",");
                }
            }
            "COMMENT" | "THEORY" | "EQUATIONS" => {}
            other => builder.system.notes.push(format!("the section `{other}` was passed over")),
        }
    }
    Ok(())
}

fn ends_name(text: &str) -> bool {
    text.starts_with([',', '|']) || text.starts_with("==") || starts_with_arrow(text)
}

/// Where a name must start, the format's own signs are names too.
fn name<'a>(scanner: &mut Scanner<'a>) -> Result<&'a str> {
    let length = scanner.rest().len();
    scanner.word(|rest| ends_name(rest) && (rest.len() < length || rest.starts_with(',')))
}

fn signature(builder: &mut Builder, scanner: &mut Scanner) -> Result<()> {
    while scanner.take("(") {
        let (offset, symbol) = (scanner.offset(), name(scanner)?);
        let mut profile = Vec::new();
        while !scanner.take(")") {
            profile.push(name(scanner)?);
        }
        // The arity, or sorts as in `A B -> C`.
        let sorted = profile.iter().position(|word| starts_with_arrow(word));
        let arity = sorted.or_else(|| profile.first()?.parse().ok());
        builder.declare(
            offset,
            symbol,
            arity.ok_or_else(|| Fault::at(offset, format!("`{symbol}` has no valid arity")))?,
        )?;
    }
    scanner.require(")")
}

fn arrow(builder: &mut Builder, scanner: &mut Scanner) -> Result<()> {
    let relative = super::decode::ARROWS.iter().any(|arrow| scanner.take(&format!("{arrow}=")));
    builder.relative += usize::from(relative);
    if relative || scanner.take_arrow() { Ok(()) } else { Err(scanner.expected("`->`")) }
}

fn term_rule(
    builder: &mut Builder,
    scanner: &mut Scanner,
    variables: &FxHashSet<&str>,
) -> Result<()> {
    let term = |builder: &mut Builder, scanner: &mut Scanner| -> Result<Term> {
        scanner.term(name, |offset, name, arguments| {
            if variables.contains(name) {
                builder.variable(offset, name, arguments)
            } else {
                builder.node(offset, name, arguments)
            }
        })
    };
    let (offset, left) = (scanner.offset(), term(builder, scanner)?);
    arrow(builder, scanner)?;
    let (right, mut conditions) = (term(builder, scanner)?, Vec::new());
    let mut more = !scanner.at("|(") && scanner.take("|");
    while more {
        let left = term(builder, scanner)?;
        if scanner.take("-><-") {
            builder.joins = true;
        } else if !scanner.take("==") && !scanner.take_arrow() {
            return Err(scanner.expected("`==` or `->`"));
        }
        conditions.push(Condition { left, right: term(builder, scanner)?, equal: true });
        more = scanner.take(",");
    }
    builder.rule(offset, left, right, conditions)
}

/// Each letter is a unary symbol, and both sides end in the same variable.
fn string_rule(builder: &mut Builder, scanner: &mut Scanner) -> Result<()> {
    let word = |builder: &mut Builder, scanner: &mut Scanner| {
        let mut letters = Vec::new();
        while !scanner.at(",") && !scanner.at(")") && !starts_with_arrow(scanner.rest()) {
            letters.push((
                scanner.offset(),
                scanner.word(|rest| rest.starts_with(',') || starts_with_arrow(rest))?,
            ));
        }
        let end = builder.variable(0, "x1", &[])?;
        letters
            .into_iter()
            .try_rfold(end, |rest, (offset, letter)| builder.node(offset, letter, &[rest]))
    };
    let (offset, left) = (scanner.offset(), word(builder, scanner)?);
    arrow(builder, scanner)?;
    let right = word(builder, scanner)?;
    if starts_with_arrow(scanner.rest()) {
        return Err(Fault::at(
            scanner.offset(),
            "a rule has two arrows; rules are separated by `,`",
        ));
    }
    builder.rule(offset, left, right, Vec::new())
}

impl Export<'_> {
    pub fn trs(mut self) -> std::result::Result<String, String> {
        let fits = |text: &str| {
            !text.contains([';', '|'])
                && name(&mut Scanner::new(text, None)).is_ok_and(|name| name == text)
        };
        self.check("the WST format", fits)?;
        let mut writer = Writer::with_names(self.signature, Spelling::Tight, |symbol| {
            self.signature.name(symbol).into()
        });
        writer.separate_variables(self.signature, str::to_owned);
        let mut text =
            String::from(if self.is_conditional() { "(CONDITIONTYPE JOIN)\n(VAR" } else { "(VAR" });
        text.extend(
            self.variables().into_iter().map(|variable| format!(" {}", writer.name(variable))),
        );
        text += ")\n(RULES\n";
        let mut pair =
            |left: Term, sign: &str, right: Term| writer.pair(self.grammar, left, sign, right);
        for rule in self.rules {
            let conditions: Vec<_> = rule
                .conditions
                .iter()
                .map(|condition| pair(condition.left, "==", condition.right))
                .collect();
            let bar = if conditions.is_empty() { "" } else { " | " };
            text +=
                &format!("  {}{bar}{}\n", pair(rule.left, "->", rule.right), conditions.join(", "));
        }
        Ok(text + ")\n")
    }
}
