//! The Workshop on Termination's formats: `.trs` for terms and `.srs` for strings.

use rustc_hash::FxHashSet;

use super::builder::{
    Builder, EQUATIONAL, FileError, HIGHER_ORDER, PROBABILISTIC, Result, condition_type,
};
use super::decode::ARROWS;
use super::scanner::{Scanner, starts_with_arrow};
use super::terms::{Dialect, term};
use crate::rules::{Condition, Relation, Rule};
use crate::stg::Term;
use crate::syntax::is_word_character;

/// The sections that stgsh reads. Any other section holds free text, such as a comment.
pub(super) const SECTIONS: [&str; 10] = [
    "VAR",
    "RULES",
    "SIG",
    "SIGNATURE",
    "STRATEGY",
    "CONDITIONTYPE",
    "THEORY",
    "EQUATIONS",
    "REPLACEMENT-MAP",
    "FUN",
];

/// The length of the text before the next of the [`SECTIONS`].
fn before_section(text: &str) -> usize {
    let mut openings = text.match_indices('(').map(|found| found.0);
    let word =
        |place: usize| Scanner::new(&text[place + 1..], &[]).word(|_| false).unwrap_or_default();
    openings.find(|&place| SECTIONS.contains(&word(place))).unwrap_or(text.len())
}

/// Skips free text up to its closing parenthesis. Such text may have unbalanced parentheses. In
/// that case the last `)` before the next section is taken to close it, and the result is `true`.
fn skip_free_text(scanner: &mut Scanner) -> Result<bool> {
    let mut counted = 0;
    for quotes in [&['"'][..], &[]] {
        let mut ahead = scanner.clone();
        if ahead.skip_group(quotes).is_err() {
            continue;
        }
        let after = &ahead.rest()[1..];
        let between = after[..before_section(after)].trim();
        if between.is_empty()
            || between.starts_with('(')
                && between.ends_with(')')
                && Scanner::new(between, &[]).skip_group(&['"']).is_err()
        {
            *scanner = ahead;
            return Ok(false);
        }
        counted = ahead.offset() - scanner.offset();
    }
    let rest = scanner.rest();
    let end = rest[..counted + before_section(&rest[counted..])].rfind(')');
    scanner.advance(end.ok_or_else(|| {
        FileError::at(scanner.clone().offset(), "a `(` before this is never closed")
    })?);
    Ok(true)
}

/// The sections, each with a scanner at the start of its content.
fn sections<'a>(text: &'a str, notes: &mut Vec<String>) -> Result<Vec<(&'a str, Scanner<'a>)>> {
    let (mut scanner, mut sections) = (Scanner::new(text, &[]), Vec::new());
    while !scanner.rest().is_empty() {
        scanner.require("(")?;
        let name = scanner.word(|_| false)?;
        sections.push((name, scanner.clone()));
        if SECTIONS.contains(&name) {
            match scanner.skip_group(&[]) {
                // A parenthesis is missing. Reading the rules will show where, which counting
                // cannot.
                Err(_) if name == "RULES" => return Ok(sections),
                skipped => skipped?,
            }
        } else if skip_free_text(&mut scanner)? {
            let line = text[..scanner.offset()].matches('\n').count() + 1;
            notes.push(format!(
                "the parentheses in `{name}` do not pair; it was taken to end on line {line}"
            ));
        }
        scanner.require(")")?;
    }
    Ok(sections)
}

/// Whether a file has no variables and no applications, and its rules are not just `a -> b`.
pub(super) fn looks_like_strings(text: &str) -> bool {
    sections(text, &mut Vec::new()).unwrap_or_default().into_iter().all(|(name, mut scanner)| {
        let rules = scanner.rest().split(')').next().unwrap_or_default();
        let arrows = rules.split_whitespace().filter(|word| starts_with_arrow(word)).count();
        let only_constants = !rules.contains(',') && rules.split_whitespace().count() == 3 * arrows;
        !matches!(name, "VAR" | "SIG")
            && (name != "RULES" || !rules.contains('(') && !only_constants)
    })
}

struct WstReader<'a, 'b, 't> {
    builder: &'a mut Builder<'b>,
    variables: FxHashSet<&'t str>,
    /// Whether a `SIG` gives sorts. Every other name is then a variable.
    is_sorted: bool,
    /// What `==` means.
    relation: Relation,
    /// Whether the next rule may start right after the term that is being read.
    may_end_rule: bool,
    /// The names with an operator inside them that have had a warning already.
    warned_names: FxHashSet<String>,
}

pub(super) fn read(builder: &mut Builder, text: &str, strings: bool) -> Result<()> {
    let mut sections = sections(text, &mut builder.system.notes)?;
    // Sections may come in any order.
    sections.sort_by_key(|section| (section.0 != "FUN", section.0 == "RULES"));
    if sections.last().is_none_or(|section| section.0 != "RULES") {
        return Err(FileError::at(0, "there is no `(RULES …)` section"));
    }
    let (variables, warned_names) = Default::default();
    let mut reader = WstReader {
        builder,
        variables,
        is_sorted: false,
        relation: Relation::Reaches,
        may_end_rule: false,
        warned_names,
    };
    sections
        .into_iter()
        .try_for_each(|(name, mut scanner)| reader.section(name, &mut scanner, strings))
}

fn ends_name(text: &str) -> bool {
    text.starts_with([',', '|']) || text.starts_with("==") || starts_with_arrow(text)
}

/// Reads a name. At a place where a name must start, even one of the format's own signs is read as
/// a name.
fn name<'a>(scanner: &mut Scanner<'a>) -> Result<&'a str> {
    let length = scanner.rest().len();
    scanner.word(|rest| ends_name(rest) && (rest.len() < length || rest.starts_with(',')))
}

/// Takes an arrow, and says whether it is that of a relative rule.
fn arrow(scanner: &mut Scanner) -> Result<bool> {
    let relative = ARROWS.iter().any(|arrow| scanner.take(&format!("{arrow}=")));
    if relative || scanner.take_arrow() { Ok(relative) } else { Err(scanner.expected("`->`")) }
}

fn is_operator(name: &str) -> bool {
    !name.contains(is_word_character)
}

/// A scanner just after the group in parentheses that comes next.
fn after_group<'t>(scanner: &Scanner<'t>) -> Option<Scanner<'t>> {
    let mut ahead = scanner.clone();
    (ahead.take("(") && ahead.skip_group(&[]).is_ok() && ahead.take(")")).then_some(ahead)
}

impl<'t> WstReader<'_, '_, 't> {
    fn section(&mut self, section: &str, scanner: &mut Scanner<'t>, strings: bool) -> Result<()> {
        let offset = scanner.offset();
        match section {
            "VAR" => {
                while !scanner.at(")") {
                    self.variables.insert(name(scanner)?);
                    scanner.take(",");
                }
            }
            "SIG" | "SIGNATURE" => self.signature(scanner)?,
            "STRATEGY" => {
                while !scanner.at(")") {
                    self.builder.strategy(offset, name(scanner)?)?;
                }
            }
            "CONDITIONTYPE" => self.relation = condition_type(offset, name(scanner)?)?,
            "THEORY" | "EQUATIONS" if !scanner.at(")") => {
                return Err(FileError::refused(offset, EQUATIONAL));
            }
            "REPLACEMENT-MAP" => self.builder.strategy(offset, "CONTEXTSENSITIVE")?,
            "FUN" => return Err(FileError::refused(offset, HIGHER_ORDER)),
            "RULES" => {
                while !scanner.take(")") {
                    let rule = if strings {
                        string_rule(self.builder, scanner)
                    } else {
                        self.rule(scanner)
                    };
                    self.builder.rules.push(rule?);
                    scanner.take(",");
                }
            }
            "COMMENT" | "THEORY" | "EQUATIONS" => {}
            other if SECTIONS.contains(&other.to_uppercase().as_str()) => {
                self.builder.system.warnings.push(format!(
                    "the section `{other}` was passed over; in capitals it would count"
                ));
            }
            other => self.builder.note(&format!("the section `{other}` was passed over")),
        }
        Ok(())
    }

    fn signature(&mut self, scanner: &mut Scanner) -> Result<()> {
        while scanner.take("(") {
            let (offset, symbol, mut profile) = (scanner.offset(), name(scanner)?, Vec::new());
            while !scanner.take(")") {
                profile.push(if scanner.take_arrow() { "->" } else { name(scanner)? });
            }
            let arity = match profile[..] {
                [arity] => arity.parse().ok(),
                [ref sorts @ .., "->", _] if !sorts.contains(&"->") => {
                    self.is_sorted = true;
                    self.builder.has_sorts();
                    Some(sorts.len())
                }
                _ => None,
            };
            let wrong = || {
                FileError::at(
                    offset,
                    format!("`{symbol}` needs a number as its arity, or sorts as in `A B -> C`"),
                )
            };
            self.builder.declare(offset, symbol, arity.ok_or_else(wrong)?)?;
        }
        scanner.require(")")
    }

    fn side(&mut self, scanner: &mut Scanner<'t>, may_end_rule: bool) -> Result<Term> {
        self.may_end_rule = may_end_rule;
        term(scanner, self)
    }

    fn rule(&mut self, scanner: &mut Scanner<'t>) -> Result<Rule> {
        let (left, is_relative) = (self.side(scanner, false)?, arrow(scanner)?);
        let mut rule = Rule { is_relative, ..Rule::new(left, self.side(scanner, true)?) };
        if scanner.at("||") && !scanner.at("||(") {
            return Err(FileError::refused(scanner.offset(), PROBABILISTIC));
        }
        let mut more = !scanner.at("|(") && scanner.take("|");
        while more {
            let left = self.side(scanner, false)?;
            let relation = match () {
                () if scanner.take("-><-") => Relation::Equal,
                () if scanner.take("==") => self.relation,
                () if scanner.take("->* ") || scanner.take_arrow() => Relation::Reaches,
                () => return Err(scanner.expected("`==` or `->`")),
            };
            rule.conditions.push(Condition { left, right: self.side(scanner, true)?, relation });
            more = scanner.take(",");
        }
        Ok(rule)
    }

    /// Warns of a name such as `x+x`, in which an operator touches a variable.
    fn warn_if_operator_inside(&mut self, name: &str) {
        let mut words = name.split(|next| !is_word_character(next));
        if let Some(variable) = words.find(|word| self.variables.contains(word))
            && self.warned_names.insert(name.into())
        {
            let text = format!(
                "`{name}` is read as one symbol, though it holds the variable `{variable}`; an infix operator needs spaces around it"
            );
            self.builder.system.warnings.push(text);
        }
    }
}

impl<'t> Dialect<'t> for WstReader<'_, '_, 't> {
    fn name(&self, scanner: &mut Scanner<'t>) -> Result<&'t str> {
        name(scanner)
    }

    fn build(&mut self, offset: usize, name: &str, arguments: &[Term]) -> Result<Term> {
        match (self.variables.contains(name), self.builder.is_declared(name)) {
            (true, true) => {
                Err(FileError::at(offset, format!("`{name}` is declared in both VAR and SIG")))
            }
            (false, false) if self.is_sorted && !arguments.is_empty() => Err(FileError::at(
                offset,
                format!("`{name}` has arguments, but SIG does not declare it"),
            )),
            (is_variable, false) if is_variable || self.is_sorted => {
                self.builder.variable(offset, name, arguments)
            }
            (_, is_declared) => {
                if !is_declared {
                    self.warn_if_operator_inside(name);
                }
                self.builder.node(offset, name, arguments)
            }
        }
    }

    /// A parenthesis after a name usually holds its arguments. It does not if it begins the next
    /// rule, as on a line that starts with `(a + b) + c ->`.
    fn applies(&self, scanner: &mut Scanner<'t>, is_nested: bool) -> bool {
        is_nested
            || !self.may_end_rule
            || !scanner.gap().contains('\n')
            || after_group(scanner).is_none_or(|mut ahead| {
                !starts_with_arrow(ahead.rest()) && self.operator(&mut ahead, false).is_none()
            })
    }

    /// An infix operator is a name between blanks. Nothing separates one rule from the next, so at
    /// a place where a rule may end, a name that starts a left side is not an operator.
    fn operator(&self, scanner: &mut Scanner<'t>, is_nested: bool) -> Option<&'t str> {
        let (gap, mut ahead) = (scanner.gap(), scanner.clone());
        if gap.is_empty() || ends_name(ahead.rest()) {
            return None;
        }
        let operator = name(&mut ahead).ok().filter(|&name| name != ";")?;
        let has_variables = self.is_sorted || !self.variables.is_empty();
        let is_between = !ahead.gap().is_empty() && !ends_name(ahead.rest()) && !ahead.at(")");
        if !is_between
            || !is_operator(operator) && (!has_variables || self.variables.contains(operator))
        {
            return None;
        }
        if self.may_end_rule && !is_nested {
            let is_left_side = match after_group(&ahead) {
                Some(mut after) => starts_with_arrow(after.rest()),
                None => {
                    !is_operator(operator)
                        && (gap.contains('\n') || name(&mut ahead.clone()).is_ok_and(is_operator))
                }
            };
            if is_left_side {
                return None;
            }
        }
        *scanner = ahead;
        Some(operator)
    }
}

/// Reads a rule on words as a rule on terms: each letter is a unary symbol, and both sides end in
/// the same variable.
fn string_rule(builder: &mut Builder, scanner: &mut Scanner) -> Result<Rule> {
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
            .try_rfold(end, |rest, (offset, letter)| builder.letter(offset, letter, rest))
    };
    let (left, is_relative) = (word(builder, scanner)?, arrow(scanner)?);
    let right = word(builder, scanner)?;
    if starts_with_arrow(scanner.rest()) {
        return Err(FileError::at(
            scanner.offset(),
            "a rule has two arrows; rules are separated by `,`",
        ));
    }
    Ok(Rule { is_relative, ..Rule::new(left, right) })
}
