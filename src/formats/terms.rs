//! Terms in the notation `f(a, b)`, with infix operators where a format has them.

use super::builder::{FileError, Result};
use super::scanner::Scanner;
use crate::stg::Term;
use crate::syntax::Fixity;

/// The points on which the formats differ in how they write terms.
pub(super) trait Dialect<'a> {
    fn name(&self, scanner: &mut Scanner<'a>) -> Result<&'a str>;

    fn build(&mut self, offset: usize, name: &str, arguments: &[Term]) -> Result<Term>;

    /// Whether the `(` that comes next holds the arguments of the name before it.
    fn applies(&self, _: &mut Scanner<'a>, _is_nested: bool) -> bool {
        true
    }

    /// Takes the infix operator that comes next, if there is one.
    fn operator(&self, _: &mut Scanner<'a>, _is_nested: bool) -> Option<&'a str> {
        None
    }
}

/// An open parenthesis. It records the name before it, and how high the stacks of operands and
/// operators were when it was opened.
struct Open<'a> {
    offset: usize,
    name: Option<&'a str>,
    terms: usize,
    operators: usize,
}

pub(super) fn term<'a>(scanner: &mut Scanner<'a>, dialect: &mut impl Dialect<'a>) -> Result<Term> {
    let (mut open, mut terms) = (Vec::<Open>::new(), Vec::new());
    let mut operators = Vec::<(usize, &str)>::new();
    loop {
        let offset = scanner.offset();
        let name = (!scanner.at("(")).then(|| dialect.name(scanner)).transpose()?;
        let opens = scanner.at("(")
            && (name.is_none() || dialect.applies(scanner, !open.is_empty()))
            && scanner.take("(");
        let mut term = match name {
            Some(name) if !opens || scanner.take(")") => dialect.build(offset, name, &[])?,
            _ => {
                open.push(Open { offset, name, terms: terms.len(), operators: operators.len() });
                continue;
            }
        };
        loop {
            let (offset, next) = (scanner.offset(), dialect.operator(scanner, !open.is_empty()));
            while let Some(&(place, last)) =
                operators[open.last().map_or(0, |open| open.operators)..].last()
            {
                match next.map(|next| (next, Fixity::usual(last).goes_before(Fixity::usual(next))))
                {
                    Some((_, Some(false))) => break,
                    Some((next, None)) => {
                        return Err(FileError::at(
                            offset,
                            format!("`{last}` and `{next}` need parentheses between them"),
                        ));
                    }
                    _ => operators.pop(),
                };
                let left = terms.pop().expect("an operator follows a term");
                term = dialect.build(place, last, &[left, term])?;
            }
            terms.push(term);
            operators.extend(next.map(|next| (offset, next)));
            let Some(last) = open.last().filter(|_| next.is_none()) else {
                if next.is_some() { break } else { return Ok(term) }
            };
            if last.name.is_some() && (scanner.take(",") || scanner.take(";")) {
                break;
            } else if !scanner.take(")") {
                return Err(scanner.expected(if last.name.is_some() {
                    "`,` or `)`"
                } else {
                    "`)`"
                }));
            } else if let Some(name) = last.name {
                term = dialect.build(last.offset, name, &terms[last.terms..])?;
            }
            terms.truncate(last.terms);
            open.pop();
        }
    }
}
