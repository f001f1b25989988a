//! REC, the format of the Rewrite Engines Competition. Sorts are read but not checked.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::builder::{Builder, FileError, Result};
use super::decode::{plain, read_text};
use super::scanner::{Scanner, included, starts_with_arrow};
use super::terms::{Dialect, term};
use crate::rules::{Condition, Relation, Restriction, Rule};
use crate::stg::{Term, grow_stack};

const SECTIONS: [&str; 8] = ["SORTS", "CONS", "OPNS", "VARS", "RULES", "EVAL", "META", "END-SPEC"];

/// Where an include is looked for, from the folder of the file that names it.
const FOLDERS: [&str; 5] = ["", "../lib", "../REC-LIB", "lib", "REC-LIB"];

struct RecReader<'a, 'b> {
    builder: &'a mut Builder<'b>,
    /// The variables of all files so far.
    variables: FxHashSet<String>,
    included: FxHashSet<PathBuf>,
    /// The files that are being read, outermost first.
    reading: Vec<PathBuf>,
    /// The section that is being read. An included file continues it.
    section: &'static str,
    /// The characters that start a comment. `%` is one, as in the 2017 dialect, unless the name of
    /// an operator contains it.
    comments: &'static [char],
}

pub(super) fn read(builder: &mut Builder, path: &Path, text: &str) -> Result<()> {
    let (variables, included) = Default::default();
    let reading = Vec::from_iter(crate::host::identity(path));
    RecReader { builder, variables, included, reading, section: "", comments: &['#', '%'] }
        .file(path, text, true)
}

/// Whether a line declares an operator such as `%` or `a%b`. `%f : …` is one that is commented out.
fn declares_percent(line: &str) -> bool {
    let Some((name, profile)) = line.split_once(':') else { return false };
    let (name, is_word) = (name.trim(), |next: char| next.is_alphanumeric());
    name.contains('%')
        && !name.contains(['#', ' ', '\t'])
        && profile.contains("->")
        && !(name.starts_with('%') && name.contains(is_word))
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

impl RecReader<'_, '_> {
    /// Reads a spec, or a fragment of one: an included file without a header.
    fn file(&mut self, path: &Path, text: &str, is_main: bool) -> Result<()> {
        if text.lines().any(declares_percent) {
            self.comments = &['#'];
        }
        let scanner = &mut Scanner::new(text, self.comments);
        let is_spec = is_main || scanner.at("REC-SPEC");
        if is_spec {
            scanner.require("REC-SPEC")?;
            let (offset, header) = (scanner.offset(), scanner.line().split_once(':'));
            for name in header.into_iter().flat_map(|header| header.1.split_whitespace()) {
                self.include(path, &format!("{name}.rec"), offset)?;
            }
            self.section = "";
        }
        loop {
            scanner.comments = self.comments;
            let offset = scanner.offset();
            if let Some(name) = included(scanner.rest()) {
                let line = scanner.rest().lines().next().unwrap_or_default();
                scanner.advance(line.len());
                self.include(path, name, offset)?;
                continue;
            }
            // The word of a section, such as `RULES`, is a heading only if it stands alone on its
            // line. Elsewhere it may be a symbol.
            let heading = SECTIONS.into_iter().find(|&heading| {
                scanner.at(heading) && scanner.clone().line().trim_end() == heading
            });
            match (heading, self.section) {
                (Some("EVAL" | "META"), _) if is_spec && !is_main => return Ok(()),
                (Some("META"), _) => {
                    return Err(FileError::refused(
                        offset,
                        "REC's META blocks (AWK programs that write terms)",
                    ));
                }
                (Some("END-SPEC"), _) if scanner.take("END-SPEC") && !scanner.rest().is_empty() => {
                    return Err(scanner.expected("nothing after `END-SPEC`"));
                }
                (Some("END-SPEC"), _) => return Ok(()),
                (Some(heading), _) => {
                    scanner.advance(heading.len());
                    self.section = heading;
                }
                _ if scanner.rest().is_empty() && !is_spec => return Ok(()),
                _ if scanner.rest().is_empty() => return Err(scanner.expected("`END-SPEC`")),
                (_, "SORTS") => {
                    self.builder.system.restrictions.insert(Restriction::Sorted);
                    scanner.line();
                }
                (_, "CONS" | "OPNS") => self.operator(scanner)?,
                (_, "VARS") => {
                    while !scanner.take(":") {
                        let variable = name(scanner)?;
                        self.variables.insert(variable.into());
                        self.warn_if_hidden(variable);
                    }
                    name(scanner)?;
                }
                (_, "RULES") => self.rule(scanner)?,
                (_, "EVAL") => {
                    let term = term(scanner, self)?;
                    self.builder.system.terms.push(term);
                }
                _ => return Err(scanner.expected("a section such as `SORTS`")),
            }
        }
    }

    fn include(&mut self, from: &Path, name: &str, offset: usize) -> Result<()> {
        let (folder, lower) = (from.parent().unwrap_or(from), name.to_lowercase());
        let mut places = FOLDERS
            .iter()
            .flat_map(|place| [&lower, name].map(|name| folder.join(place).join(name)));
        let Some((identity, path)) =
            places.find_map(|path| Some((crate::host::identity(&path)?, path)))
        else {
            return Err(FileError::at(
                offset,
                format!(
                    "the include {lower} is neither beside this file nor in a sibling folder lib or REC-LIB"
                ),
            ));
        };
        if self.reading.contains(&identity) {
            return Err(FileError::at(
                offset,
                format!("the include {} is circular: it is still being read", path.display()),
            ));
        } else if !self.included.insert(identity.clone()) {
            return Ok(());
        }
        let file = read_text(&path, &self.builder.grammar.budget)
            .map_err(|message| FileError::at(offset, message))?;
        self.builder.system.notes.extend(file.note);
        let (text, section) = (plain(&file.text), self.section);
        self.reading.push(identity);
        grow_stack(|| self.file(&path, &text, false))
            .map_err(|fault| FileError::placed(fault.describe(&path, &text)))?;
        self.reading.pop();
        if Scanner::new(&text, self.comments).at("REC-SPEC") {
            self.section = section;
        }
        Ok(())
    }

    fn warn_if_hidden(&mut self, name: &str) {
        if self.variables.contains(name) && self.builder.is_declared(name) {
            let text = format!(
                "`{name}` is declared both as a variable and as an operator; from there on it is the operator"
            );
            self.builder.system.warnings.push(text);
        }
    }

    fn operator(&mut self, scanner: &mut Scanner) -> Result<()> {
        let (offset, symbol, mut arity) = (scanner.offset(), name(scanner)?, 0);
        scanner.require(":")?;
        while !scanner.take_arrow() {
            name(scanner).map_err(|_| scanner.expected("a sort or `->`"))?;
            arity += 1;
        }
        name(scanner)?;
        self.builder.declare(offset, symbol, arity)?;
        self.warn_if_hidden(symbol);
        Ok(())
    }

    fn rule(&mut self, scanner: &mut Scanner) -> Result<()> {
        let left = term(scanner, self)?;
        if !scanner.take_arrow() {
            return Err(scanner.expected("`->`"));
        }
        let mut rule = Rule::new(left, term(scanner, self)?);
        // Where `if` is a symbol, `if(` starts the next rule.
        let mut ahead = scanner.clone();
        let is_symbol = self.builder.is_declared("if") && ahead.take("if") && ahead.at("(");
        let mut more = !is_symbol && take_word(scanner, "if");
        while more {
            let left = term(scanner, self)?;
            let mut takes = |signs: &[&str]| signs.iter().any(|sign| scanner.take(sign));
            let relation = match () {
                () if takes(&["=", "-><-", "→<-", "→←"]) => Relation::Equal,
                () if takes(&["<>", "≠", "->/<-", "→/<-", "→/←"]) => Relation::Different,
                () => return Err(scanner.expected("`=` or `<>`")),
            };
            rule.conditions.push(Condition { left, right: term(scanner, self)?, relation });
            more = take_word(scanner, "and-if") || scanner.take(",");
        }
        self.builder.rules.push(rule);
        Ok(())
    }
}

impl<'t> Dialect<'t> for RecReader<'_, '_> {
    fn name(&self, scanner: &mut Scanner<'t>) -> Result<&'t str> {
        name(scanner)
    }

    fn build(&mut self, offset: usize, name: &str, arguments: &[Term]) -> Result<Term> {
        if self.builder.is_declared(name) {
            self.builder.node(offset, name, arguments)
        } else if self.variables.contains(name) {
            self.builder.variable(offset, name, arguments)
        } else {
            Err(FileError::at(offset, format!("`{name}` is not declared in CONS, OPNS or VARS")))
        }
    }
}
