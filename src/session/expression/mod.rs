//! From a term's tokens to its production. Terms nest millions deep, so the stacks are explicit.

use dashu_int::UBig;
use dashu_int::ops::BitTest;

use super::history::History;
use super::names::{Meaning, Names};
use super::{Session, no_term};
use crate::stg::{Context, Grammar, Id, Position, Signature, Term};
use crate::syntax::{Error, Expression, ITERATION_BITS, Span, Spanned, Token, position_text};

/// A chain of up to this many contexts is composed as written; a longer one is kept shallow.
const SHORT_CHAIN: usize = 4;
/// Likewise for letters that are typed one inside the other.
const SHORT_NEST: usize = 8;

pub(super) struct Evaluator<'a> {
    grammar: &'a mut Grammar,
    signature: &'a mut Signature,
    names: &'a Names,
    history: &'a History,
    /// The context that the last letter has made.
    typed: Context,
}

/// What a name means depends on what follows it.
enum Operand<'a> {
    Name(&'a str),
    Value(Id),
}

/// An open parenthesis.
struct Frame<'a> {
    callee: Option<Spanned<Operand<'a>>>,
    start: usize,
    /// Where its arguments, and the chain of contexts in the present one, start on their stacks.
    arguments: usize,
    chain: usize,
}

impl Session {
    /// An evaluator in which names mean what `local` says, or else what the session does.
    pub(super) fn evaluator<'a>(&'a mut self, local: Option<&'a Names>) -> Evaluator<'a> {
        Evaluator {
            grammar: &mut self.grammar,
            signature: &mut self.state.signature,
            names: local.unwrap_or(&self.state.names),
            history: &self.state.history,
            typed: Context::HOLE,
        }
    }

    pub(super) fn value_or_current(&mut self, text: Option<&Expression>) -> Result<Id, Error> {
        match text {
            Some(text) => self.evaluator(None).value(text),
            None => self.current().map(Id::from),
        }
    }
}

/// The preorder number of a position that `term` must have.
pub(super) fn index_in(
    grammar: &mut Grammar,
    term: Term,
    position: &Position,
    span: &Span,
) -> Result<UBig, Error> {
    grammar.index_of(term, position).ok_or_else(|| {
        Error::at(span, format!("the term has no position {}", position_text(position)))
    })
}

impl Evaluator<'_> {
    pub fn term(&mut self, text: &Expression) -> Result<Term, Error> {
        let id = self.value(text)?;
        self.as_term(id, &text.span)
    }

    fn as_term(&self, id: Id, span: &Span) -> Result<Term, Error> {
        if self.grammar.is_context(id) {
            return Err(Error::at(span, "this is a context, but a term is needed: fill its hole"));
        }
        Ok(Term(id))
    }

    /// A term or a context.
    pub fn value(&mut self, text: &Expression) -> Result<Id, Error> {
        let mut frames = Vec::new();
        let (mut arguments, mut chain) = (Vec::new(), Vec::new());
        let mut operand: Option<Spanned<Operand>> = None;
        let mut after_power = false;
        for Spanned { value: token, span } in &text.value {
            let (value, start) = match (token, operand.take()) {
                (Token::Name(name), _) => (Operand::Name(name), span.start),
                (Token::Hole, _) => (Operand::Value(Id::HOLE), span.start),
                (Token::State(state), _) => (Operand::Value(self.state(*state, span)?), span.start),
                (Token::Open, callee) => {
                    let start = callee.as_ref().map_or(span, |callee| &callee.span).start;
                    let (arguments, chain) = (arguments.len(), chain.len());
                    frames.push(Frame { callee, start, arguments, chain });
                    continue;
                }
                (_, None) => return Err(Error::at(span, "a term is missing here")),
                (Token::Compose, Some(upper)) => {
                    chain.push(self.context(upper, "`.` composes")?);
                    continue;
                }
                (Token::Comma, Some(last)) => {
                    let floor = frames.last().map_or(0, |frame: &Frame| frame.chain);
                    arguments.push(self.end_chain(chain.split_off(floor), last)?);
                    continue;
                }
                (Token::Close, Some(last)) => {
                    let frame = frames.pop().ok_or_else(|| Error::at(span, "nothing is open"))?;
                    arguments.push(self.end_chain(chain.split_off(frame.chain), last)?);
                    let value = match (frame.callee, &arguments[frame.arguments..]) {
                        (Some(callee), given) => self.call(callee, given)?,
                        (None, [only]) => only.value,
                        (None, _) => {
                            let span = frame.start..span.end;
                            return Err(Error::at(&span, "these arguments have no symbol"));
                        }
                    };
                    arguments.truncate(frame.arguments);
                    (Operand::Value(value), frame.start)
                }
                (Token::NoArguments, Some(callee)) => {
                    let start = callee.span.start;
                    (Operand::Value(self.call(callee, &[])?), start)
                }
                (Token::Power(_), _) if after_power => {
                    return Err(Error::at(span, "a power of a power needs parentheses: f^(2^10)"));
                }
                (Token::Power(count), Some(base)) => {
                    let start = base.span.start;
                    let context = self.context(base, "`^` iterates")?;
                    (Operand::Value(self.power(context, count, span)?.0), start)
                }
                (Token::Select(position), Some(whole)) => {
                    let outer = whole.span.clone();
                    let id = self.call(whole, &[])?;
                    let term = self.as_term(id, &outer)?;
                    let index = index_in(self.grammar, term, position, span)?;
                    (Operand::Value(self.grammar.subterm(term, &index).0), outer.start)
                }
            };
            after_power = matches!(token, Token::Power(_));
            operand = Some(Spanned { value, span: start..span.end });
        }
        let last = operand.ok_or_else(|| Error::at(&text.span, "a term is missing here"))?;
        Ok(self.end_chain(chain, last)?.value)
    }

    fn state(&self, number: Option<u64>, span: &Span) -> Result<Id, Error> {
        let Some(number) = number else {
            let none = || Error::at(span, no_term().message);
            return self.history.term().map(Id::from).ok_or_else(none);
        };
        let state = usize::try_from(number).ok().and_then(|state| self.history.states.get(state));
        let none = || Error::at(span, format!("there is no state {number}"));
        state.map(|state| state.term.0).ok_or_else(none)
    }

    fn power(&mut self, context: Context, count: &UBig, span: &Span) -> Result<Context, Error> {
        if (self.grammar.length(context) * count).bit_len() > ITERATION_BITS + 1 {
            let message = format!("this power is too deep: the limit is 2^{ITERATION_BITS} levels");
            return Err(Error::at(span, message));
        }
        Ok(self.grammar.power(context, count))
    }

    /// An operand of `^` or `.`, where a bare symbol is unary.
    fn context(&mut self, operand: Spanned<Operand>, role: &str) -> Result<Context, Error> {
        let id = match operand.value {
            Operand::Value(id) => Some(id),
            Operand::Name(name) => match self.names.meaning(name) {
                Some(Meaning::Value(id)) if self.grammar.is_context(id) => Some(id),
                Some(_) if self.arity(name) != Some(1) => None,
                _ => {
                    let hole = Spanned { value: Id::HOLE, span: operand.span.clone() };
                    Some(self.application(name, &operand.span, &[hole])?)
                }
            },
        };
        id.filter(|&id| self.grammar.is_context(id)).map(Context).ok_or_else(|| {
            Error::at(&operand.span, format!("this has no hole, but {role} contexts"))
        })
    }

    fn arity(&self, name: &str) -> Option<usize> {
        self.signature.lookup(name).map(|symbol| self.signature.arity(symbol))
    }

    /// The contexts of `chain`, one inside the other, around `last`.
    fn end_chain(
        &mut self,
        mut chain: Vec<Context>,
        last: Spanned<Operand>,
    ) -> Result<Spanned<Id>, Error> {
        let span = last.span.clone();
        let inner = match last.value {
            Operand::Value(id) => id,
            Operand::Name(_) if chain.is_empty() => self.call(last, &[])?,
            Operand::Name(_) => self.context(last, "`.` composes")?.0,
        };
        if chain.len() > SHORT_CHAIN {
            chain = vec![self.grammar.compose_all(chain)];
        }
        let value = chain.into_iter().rfold(inner, |inner, upper| self.grammar.apply(upper, inner));
        Ok(Spanned { value, span })
    }

    /// A name or a value with these arguments. A name that cannot take them gives way to a
    /// function symbol that can.
    fn call(&mut self, callee: Spanned<Operand>, arguments: &[Spanned<Id>]) -> Result<Id, Error> {
        let (meaning, name) = match callee.value {
            Operand::Value(id) => (Meaning::Value(id), None),
            Operand::Name(name) => match self.names.meaning(name) {
                Some(meaning) => (meaning, Some(name)),
                None => return self.application(name, &callee.span, arguments),
            },
        };
        let fault = match (meaning, arguments) {
            (Meaning::Variable(symbol), []) => return Ok(self.grammar.constant(symbol).0),
            (Meaning::Value(id), []) => return Ok(id),
            (Meaning::Value(id), [inner]) if self.grammar.is_context(id) => {
                return Ok(self.grammar.apply(Context(id), inner.value));
            }
            (Meaning::Value(id), _) if self.grammar.is_context(id) => {
                "is a context, which takes one argument"
            }
            (Meaning::Value(_), _) => "is a term without a hole, which takes no arguments",
            (Meaning::Variable(_), _) => "is a variable, which takes no arguments",
        };
        match name {
            Some(name) if self.arity(name) == Some(arguments.len()) => {
                self.application(name, &callee.span, arguments)
            }
            Some(name) => Err(Error::at(&callee.span, format!("`{name}` {fault}"))),
            None => Err(Error::at(&callee.span, format!("this {fault}"))),
        }
    }

    fn application(
        &mut self,
        name: &str,
        span: &Span,
        arguments: &[Spanned<Id>],
    ) -> Result<Id, Error> {
        let symbol = self.signature.function(name, arguments.len());
        let symbol = symbol.map_err(|clash| Error::at(span, clash.to_string()))?;
        let mut inner = None;
        let mut terms = smallvec::SmallVec::<[Term; 4]>::new();
        for argument in arguments {
            if !self.grammar.is_context(argument.value) {
                terms.push(Term(argument.value));
            } else if inner.replace(argument.value).is_none() {
                terms.push(Term::HOLE);
            } else {
                return Err(Error::at(&argument.span, "this is a second hole; a context has one"));
            }
        }
        let node = self.grammar.node(symbol, &terms).0;
        Ok(inner.map_or(node, |inner| self.surround(Context(node), Context(inner)).0))
    }

    /// A letter around a context. While a long context is typed out, stretches of equal length are
    /// paired as a binary counter carries, which keeps it shallow.
    fn surround(&mut self, mut upper: Context, mut lower: Context) -> Context {
        if lower == self.typed && self.grammar.short_length(lower) > SHORT_NEST {
            while let Some((first, rest)) = self.grammar.halves(lower)
                && self.grammar.short_length(first) == self.grammar.short_length(upper)
            {
                (upper, lower) = (self.grammar.compose(upper, first), rest);
            }
        }
        self.typed = self.grammar.compose(upper, lower);
        self.typed
    }
}
