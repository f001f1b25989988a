//! A term's text, and its tokens. They are read a few at a time, so a huge term takes no memory.

use dashu_int::UBig;
use pest::Parser;
use pest::iterators::Pair;
use unicode_normalization::UnicodeNormalization;

use super::error::{Cause, Error, Span, Spanned};
use super::names::unquote;
use super::reader::{BAD_QUOTE, CommandParser, Numbers, Parts, Reader, Result, Rule, found};
use crate::stg::Position;

/// A term as it was typed, and where that stands in its command.
#[derive(Clone, Debug)]
pub struct Expression {
    pub text: String,
    pub span: Span,
}

/// A token of a term. A name has no text of its own here, since its span gives that.
#[derive(Debug)]
pub enum Token {
    Name,
    /// A name between two terms.
    Infix,
    /// `{N}` after a family's name. It has no number if N is negative.
    Index(Option<UBig>),
    Hole,
    /// `$`, or `$K` for the term of state K.
    State(Option<u64>),
    /// The letters of a word.
    Word(Vec<String>),
    Open,
    Close,
    NoArguments,
    OpenList,
    CloseList,
    EmptyList,
    Comma,
    Compose,
    Power(UBig),
    /// `[POS]`, the subterm at a position.
    Select(Box<Position>),
}

impl Expression {
    pub fn at(&self, span: &Span) -> &str {
        &self.text[span.start - self.span.start..span.end - self.span.start]
    }

    /// The name that it is, if it is nothing more.
    pub fn as_name(&self) -> Option<String> {
        let name = CommandParser::parse(Rule::name, &self.text).ok()?.as_str();
        (name == self.text && name != "_").then(|| unquote(name).into())
    }

    /// Whether a hole is typed in it.
    pub fn has_hole(&self) -> bool {
        self.first_token(|token| matches!(token.value, Token::Hole)).is_some()
    }

    /// Where it first has a name.
    pub fn first_use(&self, name: &str) -> Option<Span> {
        if !self.text.contains(name.chars().next()?) {
            return None;
        }
        self.first_token(|token| {
            matches!(token.value, Token::Name) && unquote(self.at(&token.span)) == name
        })
    }

    /// Where the first token of some kind stands. The values of named numbers do not matter for that.
    fn first_token(&self, is_wanted: impl Fn(&Spanned<Token>) -> bool) -> Option<Span> {
        let mut first = None;
        _ = self.read(&|_| Some(UBig::ONE), &mut |token| {
            if first.is_none() && is_wanted(&token) {
                first = Some(token.span);
            }
            Ok(())
        });
        first
    }

    /// Gives `take` each token. Terms and what joins them come in turns, and brackets pair.
    pub fn read(
        &self,
        numbers: Numbers,
        take: &mut dyn FnMut(Spanned<Token>) -> Result<()>,
    ) -> Result<()> {
        let (mut rest, mut open, mut wants_term) = (&self.text[..], Vec::<u32>::new(), true);
        loop {
            rest = rest.trim_start_matches(is_blank);
            let reader =
                Reader { text: "", offset: self.span.end - rest.len(), usage: "", numbers };
            let inside = open.last().map(|&place| place as usize..place as usize + 1);
            let rule = if wants_term { Rule::starting } else { Rule::continuing };
            let pairs = (!rest.is_empty()).then(|| CommandParser::parse(rule, rest).ok()).flatten();
            let Some(tokens) = pairs.and_then(|mut pairs| pairs.next()) else {
                return match inside {
                    Some(bracket) if rest.is_empty() => Err(Error::at(
                        &bracket,
                        format!("this `{}` is never closed", self.at(&bracket)),
                    )),
                    None if rest.is_empty() && !wants_term => Ok(()),
                    _ => Err(unexpected(
                        rest,
                        reader.offset,
                        wants_term,
                        inside.map(|bracket| self.at(&bracket)),
                    )),
                };
            };
            let length = tokens.as_span().end();
            for pair in tokens.into_inner() {
                let token = reader.spanned(pair, Reader::token)?;
                wants_term = matches!(
                    token.value,
                    Token::Open | Token::OpenList | Token::Comma | Token::Compose | Token::Infix
                );
                match token.value {
                    Token::Open | Token::OpenList => open.push(token.span.start as u32),
                    Token::Close | Token::CloseList => {
                        let opener =
                            open.pop().map(|place| self.at(&(place as usize..place as usize + 1)));
                        if opener
                            != Some(if matches!(token.value, Token::Close) { "(" } else { "[" })
                        {
                            return Err(unexpected(
                                self.at(&token.span),
                                token.span.start,
                                false,
                                opener,
                            ));
                        }
                    }
                    _ => {}
                }
                take(token)?;
            }
            rest = &rest[length..];
        }
    }
}

pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200B}' | '\u{FEFF}' | '\u{2060}')
}

/// Whether a name is made of signs alone, and reads as itself without bars.
pub fn is_operator(name: &str) -> bool {
    !name.starts_with(char::is_alphanumeric)
        && CommandParser::parse(Rule::operator_name, name)
            .is_ok_and(|read| unquote(read.as_str()) == name)
}

/// Whether an infix operator, with the text after it, would be taken for the end of the term.
pub fn ends_term(text: &str) -> bool {
    CommandParser::parse(Rule::term_end, text).is_ok()
}

fn unexpected(rest: &str, offset: usize, wants_term: bool, inside: Option<&str>) -> Error {
    let (found, length) = found(rest);
    let message = match (rest.chars().next(), wants_term, inside) {
        (Some('|'), ..) => BAD_QUOTE.into(),
        (Some('"' | '“'), true, _) => {
            "a word needs a closing `\"`, on one line and without control characters".into()
        }
        (_, true, _) => format!("expected a term, but {found}"),
        (Some('^'), ..) => {
            "expected a number after this `^`: digits, a named number, or arithmetic in parentheses"
                .into()
        }
        (Some('['), ..) => {
            "expected a position in these brackets, such as `[2.1]` or `[@17]`".into()
        }
        (Some('{'), ..) => {
            "expected the name of a family before these braces, and a number in them".into()
        }
        (_, _, Some("[")) => format!("expected `,` or `]`, but {found}"),
        _ => format!("expected `,` or `)`, but {found}"),
    };
    Error::at(&(offset..offset + length), message)
}

impl<'a> Reader<'a> {
    fn token(&self, pair: Pair<'a, Rule>) -> Result<Token> {
        Ok(match (pair.as_rule(), pair.as_str()) {
            (Rule::name, _) => Token::Name,
            (Rule::infix, _) => Token::Infix,
            (Rule::open, _) => Token::Open,
            (Rule::close, _) => Token::Close,
            (Rule::open_list, _) => Token::OpenList,
            (Rule::close_list, _) => Token::CloseList,
            (Rule::empty_list, _) => Token::EmptyList,
            (Rule::comma, _) => Token::Comma,
            (Rule::hole, _) => Token::Hole,
            (Rule::compose, _) => Token::Compose,
            (Rule::no_arguments, _) => Token::NoArguments,
            (Rule::current, "$") => Token::State(None),
            (Rule::current, text) => Token::State(Some(self.small(&pair, &text[1..])?)),
            (Rule::select, _) => Token::Select(Box::new(self.at(pair)?.value)),
            (Rule::word, text) => {
                let inside: String = text.trim_matches(['"', '“', '”']).nfc().collect();
                Token::Word(match inside.contains(is_blank) {
                    true => inside
                        .split(is_blank)
                        .filter(|name| !name.is_empty())
                        .map(String::from)
                        .collect(),
                    false => inside.chars().map(String::from).collect(),
                })
            }
            (Rule::index, _) => match self.counted(pair) {
                Err(error) if matches!(error.cause, Cause::NegativeNumber) => Token::Index(None),
                index => Token::Index(Some(index?)),
            },
            _ => Token::Power(self.number(Parts::of(pair).next(Rule::number))?),
        })
    }

    pub fn term(&self, pair: Pair<'a, Rule>) -> Result<Expression> {
        Ok(Expression { text: pair.as_str().trim_end().into(), span: self.span(&pair) })
    }
}
