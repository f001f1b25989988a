//! REC, the format of the Rewrite Engines Competition. Sorts are read but not checked.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::builder::{Builder, Fault, Result};
use super::decode::{plain, read_text};
use super::scanner::{Scanner, starts_with_arrow};
use crate::rewrite::Condition;
use crate::stg::{Term, grow_stack};

const SECTIONS: [&str; 8] = ["SORTS", "CONS", "OPNS", "VARS", "RULES", "EVAL", "META", "END-SPEC"];

struct Reader<'a, 'b> {
    builder: &'a mut Builder<'b>,
    /// The variables of all files so far.
    variables: FxHashSet<String>,
    included: FxHashSet<PathBuf>,
}

pub(super) fn read(builder: &mut Builder, path: &Path, text: &str) -> Result<()> {
    builder.joins = true;
    let included = FxHashSet::from_iter([path.to_owned()]);
    Reader { builder, variables: FxHashSet::default(), included }.spec(path, text, true)
}

fn name<'a>(scanner: &mut Scanner<'a>) -> Result<&'a str> {
    scanner.word(|rest| {
        rest.starts_with([',', ';', '=', ':', '≠'])
            || rest.starts_with("<>")
            || starts_with_arrow(rest)
    })
}

/// Takes the next word if it is `keyword`.
fn take_word(scanner: &mut Scanner, keyword: &str) -> bool {
    scanner.at(keyword)
        && name(&mut scanner.clone()).is_ok_and(|word| word == keyword)
        && scanner.take(keyword)
}

impl Reader<'_, '_> {
    fn spec(&mut self, path: &Path, text: &str, is_main: bool) -> Result<()> {
        let scanner = &mut Scanner::new(text, Some('#'));
        scanner.require("REC-SPEC")?;
        let offset = scanner.offset();
        for name in scanner
            .line()
            .split_once(':')
            .into_iter()
            .flat_map(|header| header.1.split_whitespace())
        {
            self.include(&path.with_file_name(format!("{}.rec", name.to_lowercase())), offset)?;
        }
        let mut section = "";
        loop {
            let offset = scanner.offset();
            // A section's word stands alone on its line; elsewhere it may be a symbol.
            let heading = SECTIONS.into_iter().find(|&heading| {
                scanner.at(heading) && scanner.clone().line().trim_end() == heading
            });
            match (heading, section) {
                (Some("META"), _) if is_main => {
                    return Err(Fault::refused(
                        offset,
                        "REC's META blocks (AWK programs that write terms)",
                    ));
                }
                (Some("END-SPEC"), _) if scanner.take("END-SPEC") && !scanner.rest().is_empty() => {
                    return Err(scanner.expected("nothing after `END-SPEC`"));
                }
                (Some("END-SPEC"), _) => return Ok(()),
                (Some("EVAL" | "META"), _) if !is_main => return Ok(()),
                (Some(heading), _) => section = scanner.advance(heading.len()),
                _ if scanner.rest().is_empty() => return Err(scanner.expected("`END-SPEC`")),
                (_, "SORTS") => drop(scanner.line()),
                (_, "CONS" | "OPNS") => self.operator(scanner)?,
                (_, "VARS") => {
                    while !scanner.take(":") {
                        self.variables.insert(name(scanner)?.into());
                    }
                    name(scanner)?;
                }
                (_, "RULES") => self.rule(scanner)?,
                (_, "EVAL") => {
                    let term = self.term(scanner)?;
                    self.builder.system.terms.push(term);
                }
                _ => return Err(scanner.expected("a section such as `SORTS`")),
            }
        }
    }

    fn include(&mut self, path: &Path, offset: usize) -> Result<()> {
        if !self.included.insert(path.to_owned()) {
            return Ok(());
        }
        let file = read_text(path, &self.builder.grammar.budget)
            .map_err(|message| Fault::at(offset, message))?;
        self.builder.system.notes.extend(file.note);
        let text = plain(&file.text);
        grow_stack(|| self.spec(path, &text, false))
            .map_err(|fault| Fault::placed(fault.describe(path, &text)))
    }

    fn operator(&mut self, scanner: &mut Scanner) -> Result<()> {
        let (offset, symbol, mut arity) = (scanner.offset(), name(scanner)?, 0);
        scanner.require(":")?;
        while !scanner.take_arrow() {
            name(scanner).map_err(|_| scanner.expected("a sort or `->`"))?;
            arity += 1;
        }
        name(scanner)?;
        self.builder.declare(offset, symbol, arity)
    }

    fn term(&mut self, scanner: &mut Scanner) -> Result<Term> {
        scanner.term(name, |offset, name, arguments| {
            if self.builder.is_declared(name) {
                self.builder.node(offset, name, arguments)
            } else if self.variables.contains(name) {
                self.builder.variable(offset, name, arguments)
            } else {
                Err(Fault::at(offset, format!("`{name}` is not declared in CONS, OPNS or VARS")))
            }
        })
    }

    fn rule(&mut self, scanner: &mut Scanner) -> Result<()> {
        let (offset, left) = (scanner.offset(), self.term(scanner)?);
        if !scanner.take_arrow() {
            return Err(scanner.expected("`->`"));
        }
        let (right, mut conditions) = (self.term(scanner)?, Vec::new());
        // Where `if` is a symbol, `if(` starts the next rule.
        let mut ahead = scanner.clone();
        let is_symbol = self.builder.is_declared("if") && ahead.take("if") && ahead.at("(");
        while !is_symbol && take_word(scanner, if conditions.is_empty() { "if" } else { "and-if" })
        {
            let left = self.term(scanner)?;
            let equal = scanner.take("=");
            if !equal && !scanner.take("<>") && !scanner.take("≠") {
                return Err(scanner.expected("`=` or `<>`"));
            }
            conditions.push(Condition { left, right: self.term(scanner)?, equal });
        }
        self.builder.rule(offset, left, right, conditions)
    }
}
