//! What the parsers of commands and of terms share: pest's pairs as names, numbers and positions,
//! and its errors as sentences.

use dashu_int::UBig;
use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::{Pair, Pairs};

pub(super) use self::generated::CommandParser;
pub use self::generated::Rule;
use super::error::{Error, Name, Span, Spanned};
use super::names::{command_word, is_word_character, unquote};
use super::numbers::Calculator;
use crate::stg::Position;

mod generated {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammar/stgsh.pest"]
    pub struct CommandParser;
}

pub(super) type Result<T> = std::result::Result<T, Error>;

/// The values of named numbers.
pub type Numbers<'a> = &'a dyn Fn(&str) -> Option<UBig>;

/// Reads the parts of one command's text.
pub(super) struct Reader<'a> {
    pub text: &'a str,
    /// Where the grammar's input starts in the command.
    pub offset: usize,
    pub usage: &'static str,
    pub numbers: Numbers<'a>,
}

/// The parts that a rule of the grammar has matched, to be taken in order.
pub(super) struct Parts<'a>(pub std::iter::Peekable<Pairs<'a, Rule>>);

impl<'a> Parts<'a> {
    pub fn of(pair: Pair<'a, Rule>) -> Self {
        Self(pair.into_inner().peekable())
    }

    pub fn maybe(&mut self, rule: Rule) -> Option<Pair<'a, Rule>> {
        self.0.next_if(|pair| pair.as_rule() == rule)
    }

    /// The next part of this kind, which the grammar guarantees.
    pub fn next(&mut self, rule: Rule) -> Pair<'a, Rule> {
        self.0.find(|pair| pair.as_rule() == rule).expect("the grammar has this part")
    }
}

impl<'a> Reader<'a> {
    pub fn read(&self, rule: Rule) -> Result<Parts<'a>> {
        let parsed = CommandParser::parse(rule, &self.text[self.offset..])
            .map_err(|error| self.explain(&error))?;
        Ok(Parts::of(parsed.peek().expect("a parse gives its rule")))
    }

    /// Turns an error of the parser into a sentence that says what was expected.
    pub fn explain(&self, error: &pest::error::Error<Rule>) -> Error {
        let (InputLocation::Pos(start) | InputLocation::Span((start, _))) = error.location;
        let start = start + self.offset;
        let rest = &self.text[start..];
        let (found_text, length) = found(rest);
        let found = &rest[..length];
        let ErrorVariant::ParsingError { positives, .. } = &error.variant else {
            return Error::new(&*error.variant.message());
        };
        let span = start..start + found.len();
        if rest.is_empty()
            && let Some(open) = unclosed(self.text)
        {
            return Error::at(&(open..open + 1), "this `(` is never closed");
        } else if found == "|" {
            return Error::at(&span, BAD_QUOTE);
        } else if found == ")" && unclosed(&self.text[..start]).is_none() {
            return Error::at(&span, "this `)` closes nothing");
        }
        let mut expected: Vec<&str> = positives.iter().filter_map(|&rule| describe(rule)).collect();
        if positives.contains(&Rule::term) {
            expected.retain(|&text| text != "a name");
        }
        expected.sort_by_key(|text| (!text.starts_with('`'), *text));
        expected.dedup();
        let wanted = match expected.split_last() {
            None => "something else".into(),
            Some((last, [])) => (*last).into(),
            Some((last, others)) => format!("{} or {last}", others.join(", ")),
        };
        let error = Error::at(&span, format!("expected {wanted}, but {found_text}"));
        let words =
            expected.iter().map(|text| text.trim_matches('`')).filter(|word| word.len() > 2);
        let mut error = error.suggest(found, words);
        error.details.push(format!("usage: {}", self.usage));
        error
    }

    pub fn span(&self, pair: &Pair<Rule>) -> Span {
        let start = pair.as_span().start() + self.offset;
        start..start + pair.as_str().trim_end().len()
    }

    pub fn spanned<T>(
        &self,
        pair: Pair<'a, Rule>,
        read: impl Fn(&Self, Pair<'a, Rule>) -> Result<T>,
    ) -> Result<Spanned<T>> {
        Ok(Spanned { span: self.span(&pair), value: read(self, pair)? })
    }

    pub fn optional<T>(
        &self,
        parts: &mut Parts<'a>,
        rule: Rule,
        read: impl Fn(&Self, Pair<'a, Rule>) -> Result<T>,
    ) -> Result<Option<T>> {
        parts.maybe(rule).map(|pair| read(self, pair)).transpose()
    }

    pub fn text(&self, pair: Pair<Rule>) -> Name {
        Spanned { span: self.span(&pair), value: pair.as_str().trim().into() }
    }

    pub fn name(&self, pair: Pair<Rule>) -> Name {
        Spanned { span: self.span(&pair), value: unquote(pair.as_str()).into() }
    }

    pub fn names(&self, pair: Pair<Rule>) -> Vec<Name> {
        pair.into_inner().map(|name| self.name(name)).collect()
    }

    pub fn number(&self, pair: Pair<'a, Rule>) -> Result<UBig> {
        let (span, mut calculator) = (self.span(&pair), Calculator::default());
        let fed = pair.into_inner().flatten().try_for_each(|token| {
            match (token.as_rule(), token.as_str()) {
                (Rule::number, _) => Ok(()),
                (Rule::number_name, name) => {
                    let missing = || {
                        format!("there is no number `{name}`; name one with `number {name} = 10`")
                            .into()
                    };
                    (self.numbers)(&unquote(name))
                        .map(|value| calculator.value(value))
                        .ok_or_else(missing)
                }
                (Rule::digits, digits) => calculator.digits(digits),
                (_, "−") => calculator.sign('-'),
                (_, "×") => calculator.sign('*'),
                (_, sign) => sign.chars().try_for_each(|sign| calculator.sign(sign)),
            }
        });
        fed.and_then(|()| calculator.finish()).map_err(|message| Error::at(&span, message))
    }

    /// The count after an option's word.
    pub fn counted(&self, pair: Pair<'a, Rule>) -> Result<UBig> {
        self.number(Parts::of(pair).next(Rule::count))
    }

    pub fn small<T: std::str::FromStr>(&self, pair: &Pair<Rule>, digits: &str) -> Result<T> {
        digits.parse().map_err(|_| Error::at(&self.span(pair), "this number is too large here"))
    }

    pub fn at(&self, pair: Pair<'a, Rule>) -> Result<Spanned<Position>> {
        self.spanned(Parts::of(pair).next(Rule::position), Self::position)
    }

    pub fn position(&self, pair: Pair<'a, Rule>) -> Result<Position> {
        let mut parts = Parts::of(pair);
        if let Some(index) = parts.maybe(Rule::count) {
            return self.number(index).map(Position::Index);
        }
        let path = std::iter::from_fn(|| parts.maybe(Rule::direction)).map(|direction| {
            let mut parts = Parts::of(direction);
            let digits = parts.next(Rule::digits);
            match self.small(&digits, digits.as_str())? {
                0 => Err(Error::at(
                    &self.span(&digits),
                    "arguments are numbered from 1; the root is `root`",
                )),
                number => Ok((
                    number,
                    self.optional(&mut parts, Rule::number, Self::number)?.unwrap_or(UBig::ONE),
                )),
            }
        });
        path.collect::<Result<_>>().map(Position::Path)
    }
}

/// How an error names what stands at the start of `rest`, and the length of that.
pub(super) fn found(rest: &str) -> (String, usize) {
    let length = if rest.starts_with(is_word_character) { 24 } else { 1 };
    let found: String = command_word(rest).chars().take(length).collect();
    let shown = found.escape_debug().to_string().replace("\\\"", "\"").replace("\\'", "'");
    (
        if rest.is_empty() { "the command ends".into() } else { format!("found `{shown}`") },
        found.len(),
    )
}

pub(super) const BAD_QUOTE: &str =
    "a quoted name needs some text and a closing `|`, on one line and without control characters";

/// The last `(` outside quoted names that nothing closes.
fn unclosed(text: &str) -> Option<usize> {
    let (mut open, mut quoted) = (Vec::new(), false);
    for (place, byte) in text.bytes().enumerate() {
        match byte {
            b'|' => quoted = !quoted,
            b'(' if !quoted => open.push(place),
            b')' if !quoted => drop(open.pop()),
            _ => {}
        }
    }
    open.pop()
}

/// What a rule is called in an error. Ways in which a complete term might go on are left out.
fn describe(rule: Rule) -> Option<&'static str> {
    Some(match rule {
        Rule::equation | Rule::equality => "a term",
        Rule::term | Rule::rewrite_rule | Rule::comparison | Rule::condition => "a term",
        Rule::name | Rule::rule_names | Rule::variables | Rule::definition | Rule::text => "a name",
        Rule::count | Rule::number | Rule::number_name | Rule::digits => "a number",
        Rule::position | Rule::root | Rule::direction => "a position",
        Rule::file | Rule::export | Rule::path | Rule::quoted_path => "a file name",
        Rule::value => "a value",
        Rule::operator => "an operator",
        Rule::outer_close => "`)`",
        Rule::comma_between => "`,`",
        Rule::arrow => "`->`",
        Rule::equals | Rule::equality_sign => "`=`",
        Rule::same => "`==`",
        Rule::relation => "`=>`",
        Rule::different => "`!=`",
        Rule::strategy | Rule::level => "`innermost`, `outermost`",
        Rule::restriction => "`innermost`, `outermost`, `leftmost`, `rightmost`, `sorted`",
        Rule::side => "`rightmost`",
        Rule::random => "`random`",
        Rule::seed | Rule::seed_word => "`seed`",
        Rule::associativity => "`left`, `right`, `none`",
        Rule::export_word => "`export`",
        Rule::auto => "`auto`",
        Rule::kind => "`lpo`, `mpo`, `rpo`, `kbo`",
        Rule::poly => "`poly`",
        Rule::least | Rule::from_word => "`from`",
        Rule::status_word => "`left`, `right`, `multiset`",
        Rule::status | Rule::precedence | Rule::weight | Rule::interpretation => "a name",
        Rule::parameters => "`(`",
        Rule::polynomial => "a polynomial",
        Rule::off => "`off`",
        Rule::parallel => "`parallel`",
        Rule::all => "`all`",
        Rule::backward => "`backward`",
        Rule::with | Rule::with_word => "`with`",
        Rule::if_word => "`if`",
        Rule::at | Rule::at_word => "`at`",
        Rule::by | Rule::by_word => "`by`",
        Rule::limit | Rule::limit_word => "`limit`",
        Rule::depth | Rule::depth_word => "`depth`",
        Rule::EOI => "the end of the command",
        _ => return None,
    })
}
