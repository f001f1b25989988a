//! Symbols, names and contexts applied to their arguments.

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use smallvec::SmallVec;

use super::Evaluator;
use crate::session::names::{Meaning, Openness, Value};
use crate::stg::{Context, Id, Symbol, Term};
use crate::syntax::{Error, ITERATION_BITS, Span, is_decimal};

/// A chain of up to this many contexts is composed as written; a longer one is kept shallow.
const SHORT_CHAIN: usize = 4;
/// Likewise for letters that are typed one inside the other.
const SHORT_NEST: usize = 8;

/// A value that has been read, and the bytes that it came from.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub value: Value,
    /// If the value is the top of a very deep term, as a context: the term in its hole.
    pub below: Option<Term>,
    pub bytes: (u32, u32),
}

impl Piece {
    pub fn new(value: impl Into<Value>, span: &Span) -> Self {
        Self { value: value.into(), below: None, bytes: (span.start as u32, span.end as u32) }
    }

    pub fn span(&self) -> Span {
        self.bytes.0 as usize..self.bytes.1 as usize
    }
}

impl Evaluator<'_> {
    pub(super) fn symbol(
        &mut self,
        name: &str,
        arity: usize,
        span: &Span,
    ) -> Result<Symbol, Error> {
        self.signature.function(name, arity).map_err(|clash| Error::at(span, clash.to_string()))
    }

    fn arity(&self, name: &str) -> Option<usize> {
        self.signature.lookup(name).map(|symbol| self.signature.arity(symbol))
    }

    /// The value that a piece stands for.
    pub(super) fn whole(&mut self, piece: Piece) -> Value {
        piece
            .below
            .map_or(piece.value, |below| self.grammar.plug(Context(piece.value.id), below).into())
    }

    pub(super) fn power(
        &mut self,
        context: Context,
        count: &UBig,
        span: &Span,
    ) -> Result<Context, Error> {
        if (self.grammar.length(context) * count).bit_len() > ITERATION_BITS + 1 {
            let message = format!("this power is too deep: the limit is 2^{ITERATION_BITS} levels");
            return Err(Error::at(span, message));
        }
        Ok(self.grammar.power(context, count))
    }

    /// A name as an operand of `^` or `.`, where a bare symbol is unary.
    pub(super) fn named_context(
        &mut self,
        name: &str,
        span: &Span,
    ) -> Result<Option<Value>, Error> {
        Ok(match self.names.meaning(name) {
            Some(Meaning::Value(value)) if self.grammar.is_context(value.id) => Some(value),
            Some(_) if self.arity(name) != Some(1) => None,
            _ => {
                let symbol = self.symbol(name, 1, span)?;
                let openness = if is_decimal(name) { Openness::Hole } else { Openness::Symbols };
                Some(Value {
                    openness,
                    ..self.application(symbol, &[Piece::new(Id::HOLE, span)])?.value
                })
            }
        })
    }

    /// The contexts of `chain`, one inside the other, around `inner`.
    pub(super) fn compose(&mut self, chain: &[Value], inner: Value) -> Value {
        let openness = chain.iter().fold(inner.openness, |most, upper| most.max(upper.openness));
        let mut chain: Vec<_> = chain.iter().map(|upper| Context(upper.id)).collect();
        if chain.len() > SHORT_CHAIN {
            chain = vec![self.grammar.compose_all(chain)];
        }
        let id = chain.into_iter().rfold(inner.id, |inner, upper| self.grammar.apply(upper, inner));
        Value { id, openness: if self.grammar.is_context(id) { openness } else { Openness::Hole } }
    }

    /// What a name or a value means with these arguments. A name that cannot take them gives way
    /// to a function symbol that can.
    pub(super) fn call(
        &mut self,
        meaning: Option<Meaning>,
        name: Option<&str>,
        span: &Span,
        arguments: &[Piece],
    ) -> Result<Piece, Error> {
        let fault = match (meaning, arguments) {
            (None, _) => "",
            (Some(Meaning::Variable(symbol)), []) => {
                return Ok(Piece::new(self.grammar.constant(symbol), span));
            }
            (Some(Meaning::Value(value)), []) => return Ok(Piece::new(value, span)),
            (Some(Meaning::Value(outer)), &[inner]) if self.grammar.is_context(outer.id) => {
                let inner = self.whole(inner);
                return Ok(Piece::new(
                    Value { id: self.grammar.apply(Context(outer.id), inner.id), ..inner },
                    span,
                ));
            }
            (Some(Meaning::Value(value)), _) if self.grammar.is_context(value.id) => {
                "is a context, which takes one argument"
            }
            (Some(Meaning::Value(_)), _) => "is a term without a hole, which takes no arguments",
            (Some(Meaning::Variable(_)), _) => "is a variable, which takes no arguments",
        };
        match name {
            Some(name) if meaning.is_none() || self.arity(name) == Some(arguments.len()) => {
                let symbol = self.symbol(name, arguments.len(), span)?;
                self.application(symbol, arguments)
            }
            Some(name) => Err(Error::at(span, format!("`{name}` {fault}"))),
            None => Err(Error::at(span, format!("this {fault}"))),
        }
    }

    /// A symbol over arguments. One of them may keep its hole; if several have one, they are closed.
    pub(super) fn application(
        &mut self,
        symbol: Symbol,
        arguments: &[Piece],
    ) -> Result<Piece, Error> {
        let mut pieces = SmallVec::<[Piece; 4]>::from_slice(arguments);
        for piece in &mut pieces {
            if piece.value.openness == Openness::Word
                && self.grammar.is_context(piece.value.id)
                && !self.signature.is_letter(symbol)
            {
                let end = self.word_end(&piece.span())?;
                piece.value = self.grammar.plug(Context(piece.value.id), end).into();
            }
        }
        let mut open: SmallVec<[usize; 2]> = (0..pieces.len())
            .filter(|&place| self.grammar.is_context(pieces[place].value.id))
            .collect();
        if open.len() > 1 {
            open = self.close_others(&mut pieces, &open)?.into_iter().collect();
        }
        let terms = pieces.iter().map(|piece| {
            if self.grammar.is_context(piece.value.id) { Term::HOLE } else { Term(piece.value.id) }
        });
        let terms: SmallVec<[Term; 4]> = terms.collect();
        let node = self.grammar.node(symbol, &terms);
        let Some(mut inner) = open.first().map(|&place| pieces[place]) else {
            return Ok(Piece::new(node, &(0..0)));
        };
        if inner.below.is_some() {
            self.typed = Context(inner.value.id);
        }
        inner.value.id = self.surround(Context(node.0), Context(inner.value.id)).0;
        Ok(inner)
    }

    /// Closes all but at most one of the `open` pieces, and gives that.
    fn close_others(
        &mut self,
        pieces: &mut [Piece],
        open: &[usize],
    ) -> Result<Option<usize>, Error> {
        let holes: Vec<_> =
            open.iter().copied().filter(|&place| pieces[place].below.is_none()).collect();
        let mut kept = match holes[..] {
            [] => open
                .iter()
                .copied()
                .max_by_key(|&place| self.grammar.short_length(Context(pieces[place].value.id))),
            [only] => Some(only),
            _ => None,
        };
        for &place in open {
            let (piece, span) = (pieces[place], pieces[place].span());
            if kept == Some(place) {
                continue;
            }
            let value = self.whole(piece);
            match self.closed(value, &span)? {
                Some(term) => pieces[place] = Piece::new(term, &span),
                None if kept.replace(place).is_none() => {}
                None => return Err(Error::at(&span, "this is a second hole; a context has one")),
            }
        }
        Ok(kept)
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
