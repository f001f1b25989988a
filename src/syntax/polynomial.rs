//! Reading a polynomial, such as `2*x^2 + 3(y + 1)`.

use pest::iterators::Pair;

use super::error::{Error, Span};
use super::names::{is_word_character, unquote};
use super::reader::{Reader, Result, Rule};
use crate::reason::Polynomial;
use crate::stg::Symbol;

const TOO_LARGE: &str = "this polynomial is too large to multiply out";

/// Whether a name can stand in a polynomial.
pub(super) fn is_parameter(name: &str) -> bool {
    name.starts_with(char::is_alphabetic)
        && name.chars().all(|next| is_word_character(next) && !"²³".contains(next))
}

/// The part of a polynomial that has been read inside one pair of parentheses. It stands for
/// `sum + product * factor`.
struct Level {
    sum: Polynomial,
    product: Polynomial,
    /// The last factor, which a power may still raise. There is none where an operand is due.
    factor: Option<Polynomial>,
    /// Where the level was opened.
    start: Span,
}

impl Level {
    fn new(start: Span) -> Self {
        Self { sum: Polynomial::default(), product: Polynomial::number(1), factor: None, start }
    }

    /// Multiplies the product by the last factor, which must exist.
    fn multiply(&mut self, span: &Span) -> Result<()> {
        let factor = self.factor.take().ok_or_else(|| missing_operand(span))?;
        self.product = self.product.times(&factor).map_err(|_| Error::at(span, TOO_LARGE))?;
        Ok(())
    }

    /// Takes an operand. Two in a row are multiplied, as in `2x`.
    fn push(&mut self, operand: Polynomial, span: &Span) -> Result<()> {
        if self.factor.is_some() {
            self.multiply(span)?;
        }
        self.factor = Some(operand);
        Ok(())
    }

    /// Adds the product to the sum, and starts the next one.
    fn end_summand(&mut self, span: &Span) -> Result<()> {
        self.multiply(span)?;
        let product = std::mem::replace(&mut self.product, Polynomial::number(1));
        self.sum = std::mem::take(&mut self.sum) + product;
        Ok(())
    }

    fn raise(&mut self, exponent: u32, span: &Span) -> Result<()> {
        let base = self.factor.as_ref().ok_or_else(|| missing_operand(span))?;
        self.factor = Some(base.power(exponent).map_err(|_| Error::at(span, TOO_LARGE))?);
        Ok(())
    }
}

fn missing_operand(span: &Span) -> Error {
    Error::at(span, "a number or an argument is missing here")
}

impl<'a> Reader<'a> {
    /// The polynomial whose variable number `n` is the `n`th of the `parameters`.
    pub(super) fn polynomial(
        &self,
        pair: Pair<'a, Rule>,
        parameters: &[String],
    ) -> Result<Polynomial> {
        let whole = self.span(&pair);
        let (mut level, mut outer) = (Level::new(whole.clone()), Vec::new());
        let mut tokens = pair.into_inner().peekable();
        while let Some(token) = tokens.next() {
            let span = self.span(&token);
            match (token.as_rule(), token.as_str()) {
                (Rule::digits, _) if level.factor.is_some() => {
                    return Err(Error::at(&span, "an operator or a comma is missing before this"));
                }
                (Rule::digits, digits) => {
                    let value: dashu_int::UBig = self.small(&token, digits)?;
                    level.push(Polynomial::number(value), &span)?;
                }
                (Rule::parameter, name) => {
                    level.push(self.parameter(&unquote(name), &span, parameters)?, &span)?;
                }
                (_, "(") => outer.push(std::mem::replace(&mut level, Level::new(span))),
                (_, ")") => {
                    level.end_summand(&span)?;
                    let above =
                        outer.pop().ok_or_else(|| Error::at(&span, "this `)` closes nothing"))?;
                    let inner = std::mem::replace(&mut level, above);
                    level.push(inner.sum, &span)?;
                }
                (_, "+") => level.end_summand(&span)?,
                (_, "-" | "−") => {
                    if level.factor.is_some() {
                        level.end_summand(&span)?;
                    }
                    level.product = -std::mem::take(&mut level.product);
                }
                (_, "*" | "×" | "·" | "⋅") => level.multiply(&span)?,
                (Rule::raised, raised) => level.raise(if raised == "²" { 2 } else { 3 }, &span)?,
                (_, "^") => {
                    let digits = tokens.next_if(|next| next.as_rule() == Rule::digits);
                    let digits = digits.ok_or_else(|| {
                        Error::at(&span, "in a polynomial, an exponent is a plain number")
                    })?;
                    if tokens.peek().is_some_and(|next| next.as_str() == "^") {
                        return Err(Error::at(&span, "a power of a power needs parentheses"));
                    }
                    level.raise(self.small(&digits, digits.as_str())?, &span)?;
                }
                _ => return Err(Error::at(&span, "a polynomial has only `+`, `-`, `*` and `^`")),
            }
        }
        if !outer.is_empty() {
            return Err(Error::at(&level.start, "this `(` is never closed"));
        }
        level.end_summand(&(whole.end..whole.end))?;
        Ok(level.sum)
    }

    /// A parameter, or else a named number.
    fn parameter(&self, name: &str, span: &Span, parameters: &[String]) -> Result<Polynomial> {
        if let Some(place) = parameters.iter().position(|own| own == name) {
            return Ok(Polynomial::variable(Symbol::variable(place)));
        }
        (self.numbers)(name).map(Polynomial::number).ok_or_else(|| {
            let is_parameter = |letter: char| parameters.contains(&letter.to_string());
            let hint = match name.chars().all(is_parameter) {
                true => "; a product is written with `*`",
                false => "; a comma stands between two symbols' polynomials",
            };
            Error::at(span, format!("`{name}` is not an argument on the left of this `=`{hint}"))
        })
    }
}
