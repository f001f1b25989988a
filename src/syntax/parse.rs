//! From one command's text to a [`Command`].

use dashu_int::UBig;
use pest::Parser;
use pest::error::{ErrorVariant, InputLocation};
use pest::iterators::{Pair, Pairs};

use self::generated::{Grammar, Rule};
use super::command::*;
use super::error::{Error, Span};
use super::names::{is_word_character, unquote};
use super::numbers::Calculator;
use super::table::{COMMANDS, entry};
use crate::rewrite::{Relation, Strategy};
use crate::stg::Position;

mod generated {
    #[derive(pest_derive::Parser)]
    #[grammar = "../grammar/stgsh.pest"]
    pub struct Grammar;
}

const LONGEST_COMMAND: usize = 32 << 20;

type Result<T> = std::result::Result<T, Error>;

/// The word that a command starts with; or, if it starts with none, all before the first blank.
pub fn command_word(text: &str) -> &str {
    let word = text.split(|character| !is_word_character(character)).next();
    word.filter(|word| !word.is_empty())
        .or_else(|| text.split(char::is_whitespace).next())
        .unwrap_or_default()
}

/// The most memory that it takes to read a command.
pub fn parsing_bytes(text: &str) -> usize {
    200 * text.len().min(LONGEST_COMMAND)
}

pub fn parse(text: &str) -> Result<Command> {
    let word = command_word(text);
    let Some(entry) = entry(word) else {
        let shown: String = word.chars().take(40).collect();
        let error =
            Error::at(&(0..word.len()), format!("unknown command `{}`", shown.escape_debug()));
        let mut error = error.suggest(word, COMMANDS.iter().map(|entry| entry.name));
        if !error.message.ends_with('?') {
            error.message += if text[word.len()..].starts_with(['(', '^']) {
                "; to set a term, write `term` before it"
            } else {
                "; `help` lists them"
            };
        }
        return Err(error);
    };
    if text.len() > LONGEST_COMMAND {
        return Err(Error::new(format!(
            "this command is too long: the limit is {} MiB",
            LONGEST_COMMAND >> 20
        )));
    }
    let reader = Reader { text, offset: word.len(), usage: entry.usage };
    reader.command(entry.name)
}

struct Reader<'a> {
    text: &'a str,
    /// Where the command's word ends, and the grammar's input starts.
    offset: usize,
    usage: &'static str,
}

/// The parts of a rule, taken in order.
struct Parts<'a>(std::iter::Peekable<Pairs<'a, Rule>>);

impl<'a> Parts<'a> {
    fn of(pair: Pair<'a, Rule>) -> Self {
        Self(pair.into_inner().peekable())
    }

    fn maybe(&mut self, rule: Rule) -> Option<Pair<'a, Rule>> {
        self.0.next_if(|pair| pair.as_rule() == rule)
    }

    /// The next part of this kind, which the grammar guarantees.
    fn next(&mut self, rule: Rule) -> Pair<'a, Rule> {
        self.0.find(|pair| pair.as_rule() == rule).expect("the grammar has this part")
    }
}

impl<'a> Reader<'a> {
    fn command(&self, name: &str) -> Result<Command> {
        let bare = |command| self.read(Rule::nothing).map(|_| command);
        let optional_term =
            || self.optional(&mut self.read(Rule::any_term)?, Rule::term, Self::term);
        let optional_count =
            || self.optional(&mut self.read(Rule::any_count)?, Rule::count, Self::number);
        let optional_strategy = || {
            Ok::<_, Error>(self.read(Rule::strategy_command)?.maybe(Rule::strategy).map(strategy))
        };
        let count = || self.spanned(self.read(Rule::one_count)?.next(Rule::count), Self::number);
        let topic = || {
            Ok::<_, Error>(self.read(Rule::topic)?.maybe(Rule::text).map(|pair| self.text(pair)))
        };
        let file = |request: fn(Name) -> Request| {
            let mut parts = self.read(Rule::file)?;
            let mut name =
                self.text(parts.maybe(Rule::path).unwrap_or_else(|| parts.next(Rule::quoted_path)));
            name.value = name.value.trim_matches(['"', '“', '”']).into();
            Ok::<_, Error>(Command::Request(request(name)))
        };
        let term_and_count = |rule, option| {
            let mut parts = self.read(rule)?;
            Ok::<_, Error>((
                self.term(parts.next(Rule::term))?,
                self.optional(&mut parts, option, Self::counted)?,
            ))
        };
        Ok(match name {
            "vars" => Command::Vars(self.names(self.read(Rule::names)?.next(Rule::variables))),
            "let" => {
                self.definition(self.read(Rule::let_command)?.next(Rule::definition), Command::Let)?
            }
            "rule" => {
                Command::Rule(self.rule(self.read(Rule::rule_command)?.next(Rule::rewrite_rule))?)
            }
            "drop" => Command::Drop(self.name(self.read(Rule::one_name)?.next(Rule::name))),
            "system" => Command::System(
                self.read(Rule::system)?
                    .0
                    .filter_map(|pair| self.part(pair).transpose())
                    .collect::<Result<_>>()?,
            ),
            "term" => Command::Term(self.term(self.read(Rule::one_term)?.next(Rule::term))?),
            "match" => {
                let mut parts = self.read(Rule::match_command)?;
                Command::Match(
                    self.term(parts.next(Rule::term))?,
                    self.optional(&mut parts, Rule::at, Self::at)?,
                )
            }
            "find" => term_and_count(Rule::find, Rule::limit)
                .map(|(term, limit)| Command::Find(term, limit))?,
            "search" => term_and_count(Rule::search, Rule::depth)
                .map(|(term, depth)| Command::Search(term, depth))?,
            "redexes" => Command::Redexes(self.optional(
                &mut self.read(Rule::redexes)?,
                Rule::limit,
                Self::counted,
            )?),
            "pick" => Command::Pick(count()?),
            "goto" => Command::Goto(count()?),
            "strategy" => Command::Strategy(optional_strategy()?),
            "normalize" => Command::Normalize(optional_strategy()?),
            "step" => Command::Step(self.step(self.read(Rule::step)?)?),
            "undo" => Command::Undo(optional_count()?),
            "redo" => Command::Redo(optional_count()?),
            "history" => {
                Command::History { all: self.read(Rule::history)?.maybe(Rule::all).is_some() }
            }
            "equal" => {
                let mut parts = self.read(Rule::equal)?;
                Command::Equal(
                    self.term(parts.next(Rule::term))?,
                    self.term(parts.next(Rule::term))?,
                )
            }
            "size" => Command::Size(optional_term()?),
            "print" => Command::Print(optional_term()?),
            "grammar" => Command::Grammar(optional_term()?),
            "show" => {
                let mut parts = self.read(Rule::show)?;
                let tree = parts.maybe(Rule::tree).is_some();
                let term = self.optional(&mut parts, Rule::term, Self::term)?;
                Command::Show { term, at: self.optional(&mut parts, Rule::at, Self::at)?, tree }
            }
            "expect" => Command::Expect(self.expectation(self.read(Rule::expect)?)?),
            "load" => file(Request::Load)?,
            "import" => file(Request::Import)?,
            "save" => file(Request::Save)?,
            "export" => file(Request::Export)?,
            "help" => Command::Help(topic()?),
            "demo" => Command::Request(Request::Demo(topic()?)),
            "set" => {
                let mut parts = self.read(Rule::set)?;
                Command::Set(
                    parts
                        .maybe(Rule::text)
                        .map(|name| (self.text(name), self.text(parts.next(Rule::value)))),
                )
            }
            "compress" => bare(Command::Compress)?,
            "rules" => bare(Command::Rules)?,
            "explain" => bare(Command::Explain)?,
            "reset" => bare(Command::Reset)?,
            "recover" => bare(Command::Request(Request::Recover))?,
            _ => bare(Command::Request(Request::Quit))?,
        })
    }

    fn read(&self, rule: Rule) -> Result<Parts<'a>> {
        let parsed = Grammar::parse(rule, &self.text[self.offset..])
            .map_err(|error| self.explain(&error))?;
        Ok(Parts::of(parsed.peek().expect("a parse gives its rule")))
    }

    fn explain(&self, error: &pest::error::Error<Rule>) -> Error {
        let (InputLocation::Pos(start) | InputLocation::Span((start, _))) = error.location;
        let start = start + self.offset;
        let rest = &self.text[start..];
        let found: String = command_word(rest)
            .chars()
            .take(if rest.starts_with(is_word_character) { 24 } else { 1 })
            .collect();
        let ErrorVariant::ParsingError { positives, .. } = &error.variant else {
            return Error::new(error.variant.message());
        };
        let span = start..start + found.len();
        if rest.is_empty()
            && let Some(open) = unclosed(self.text)
        {
            return Error::at(&(open..open + 1), "this `(` is never closed");
        } else if found == "|" {
            return Error::at(
                &span,
                "a quoted name needs some text and a closing `|`, on one line and without control characters",
            );
        } else if found == ")" && unclosed(&self.text[..start]).is_none() {
            return Error::at(&span, "this `)` closes nothing");
        }
        let mut expected: Vec<&str> = positives.iter().filter_map(|&rule| describe(rule)).collect();
        if unclosed(&self.text[..start]).is_some() && expected.contains(&"`)`") {
            expected.retain(|&text| matches!(text, "`)`" | "`,`" | "an operator"));
        } else if positives.contains(&Rule::hole) {
            expected.retain(|&text| text != "a name");
        } else if expected.len() > 1 && positives.contains(&Rule::close) {
            expected.retain(|&text| {
                text != "`)`" && (text != "`,`" || positives.contains(&Rule::comma_between))
            });
        }
        expected.sort_by_key(|text| (!text.starts_with('`'), *text));
        expected.dedup();
        let found_text = if rest.is_empty() {
            "the command ends".into()
        } else {
            format!(
                "found `{}`",
                found.escape_debug().to_string().replace("\\\"", "\"").replace("\\'", "'")
            )
        };
        let wanted = match expected.split_last() {
            None => "something else".into(),
            Some((last, [])) => (*last).into(),
            Some((last, others)) => format!("{} or {last}", others.join(", ")),
        };
        let error = Error::at(&span, format!("expected {wanted}, but {found_text}"));
        let words =
            expected.iter().map(|text| text.trim_matches('`')).filter(|word| word.len() > 2);
        let mut error = error.suggest(&found, words);
        error.message += &format!("\nusage: {}", self.usage);
        error
    }

    fn span(&self, pair: &Pair<Rule>) -> Span {
        let start = pair.as_span().start() + self.offset;
        start..start + pair.as_str().trim_end().len()
    }

    fn spanned<T>(
        &self,
        pair: Pair<'a, Rule>,
        read: impl Fn(&Self, Pair<'a, Rule>) -> Result<T>,
    ) -> Result<Spanned<T>> {
        Ok(Spanned { span: self.span(&pair), value: read(self, pair)? })
    }

    fn optional<T>(
        &self,
        parts: &mut Parts<'a>,
        rule: Rule,
        read: impl Fn(&Self, Pair<'a, Rule>) -> Result<T>,
    ) -> Result<Option<T>> {
        parts.maybe(rule).map(|pair| read(self, pair)).transpose()
    }

    fn text(&self, pair: Pair<Rule>) -> Name {
        Spanned { span: self.span(&pair), value: pair.as_str().trim().into() }
    }

    fn name(&self, pair: Pair<Rule>) -> Name {
        Spanned { span: self.span(&pair), value: unquote(pair.as_str()) }
    }

    fn names(&self, pair: Pair<Rule>) -> Vec<Name> {
        pair.into_inner().map(|name| self.name(name)).collect()
    }

    fn number(&self, pair: Pair<'a, Rule>) -> Result<UBig> {
        let (span, mut calculator) = (self.span(&pair), Calculator::default());
        let fed = pair.into_inner().flatten().try_for_each(|token| {
            match (token.as_rule(), token.as_str()) {
                (Rule::number, _) => Ok(()),
                (Rule::digits, digits) => calculator.digits(digits),
                (_, "−") => calculator.sign('-'),
                (_, "×") => calculator.sign('*'),
                (_, sign) => sign.chars().try_for_each(|sign| calculator.sign(sign)),
            }
        });
        fed.and_then(|()| calculator.finish()).map_err(|message| Error::at(&span, message))
    }

    /// The count after an option's word.
    fn counted(&self, pair: Pair<'a, Rule>) -> Result<UBig> {
        self.number(Parts::of(pair).next(Rule::count))
    }

    fn small<T: std::str::FromStr>(&self, pair: &Pair<Rule>, digits: &str) -> Result<T> {
        digits.parse().map_err(|_| Error::at(&self.span(pair), "this number is too large here"))
    }

    fn at(&self, pair: Pair<'a, Rule>) -> Result<Spanned<Position>> {
        self.spanned(Parts::of(pair).next(Rule::position), Self::position)
    }

    fn position(&self, pair: Pair<'a, Rule>) -> Result<Position> {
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

    fn term(&self, pair: Pair<'a, Rule>) -> Result<Expression> {
        let (mut tokens, mut open) = (Vec::<Spanned<Token>>::new(), 0usize);
        let whole = self.span(&pair);
        for pair in pair.into_inner() {
            let span = self.span(&pair);
            let value = match pair.as_rule() {
                Rule::name => Token::Name(unquote(pair.as_str())),
                Rule::open => Token::Open,
                Rule::close => Token::Close,
                Rule::comma => Token::Comma,
                Rule::hole => Token::Hole,
                Rule::compose => Token::Compose,
                Rule::no_arguments => Token::NoArguments,
                Rule::current if pair.as_str() == "$" => Token::State(None),
                Rule::current => Token::State(Some(self.small(&pair, &pair.as_str()[1..])?)),
                Rule::select => Token::Select(Box::new(self.at(pair)?.value)),
                _ if matches!(tokens.last(), Some(Spanned { value: Token::Power(_), .. })) => {
                    return Err(Error::at(
                        &span,
                        "put arithmetic in parentheses, as in `f^(2^100)(a)`",
                    ));
                }
                _ => Token::Power(self.number(Parts::of(pair).next(Rule::number))?),
            };
            open = open + usize::from(matches!(value, Token::Open))
                - usize::from(matches!(value, Token::Close)).min(open);
            tokens.push(Spanned { value, span });
        }
        match unclosed(&self.text[whole.clone()]).filter(|_| open > 0) {
            Some(open) => Err(Error::at(
                &(whole.start + open..whole.start + open + 1),
                "this `(` is never closed",
            )),
            None => Ok(Spanned { value: tokens, span: whole }),
        }
    }

    fn definition<T>(&self, pair: Pair<'a, Rule>, make: fn(Name, Expression) -> T) -> Result<T> {
        let mut parts = Parts::of(pair);
        Ok(make(self.name(parts.next(Rule::name)), self.term(parts.next(Rule::term))?))
    }

    fn comparison(&self, pair: Pair<'a, Rule>) -> Result<Comparison> {
        let mut parts = Parts::of(pair);
        let left = self.term(parts.next(Rule::term))?;
        let relation = match parts.0.next().map_or("", |sign| sign.as_str()) {
            "=" | "==" => Relation::Equal,
            "=>" | "⇒" => Relation::Matches,
            "->*" => Relation::Reaches,
            "<->*" => Relation::Converts,
            _ => Relation::Different,
        };
        Ok(Comparison { left, right: self.term(parts.next(Rule::term))?, relation })
    }

    fn rule(&self, pair: Pair<'a, Rule>) -> Result<RuleText> {
        let mut parts = Parts::of(pair);
        let name = parts.maybe(Rule::name).map(|name| self.name(name));
        let (left, is_relative) =
            (self.term(parts.next(Rule::term))?, parts.maybe(Rule::relative).is_some());
        let right = self.term(parts.next(Rule::term))?;
        let conditions = parts
            .0
            .filter(|pair| pair.as_rule() == Rule::condition)
            .map(|pair| self.comparison(pair));
        Ok(RuleText {
            name,
            left,
            right,
            conditions: conditions.collect::<Result<_>>()?,
            is_relative,
        })
    }

    fn part(&self, pair: Pair<'a, Rule>) -> Result<Option<Part>> {
        Ok(Some(match pair.as_rule() {
            Rule::variables => Part::Variables(self.names(pair)),
            Rule::rewrite_rule => Part::Rule(self.rule(pair)?),
            Rule::definition => self.definition(pair, Part::Let)?,
            Rule::symbol => {
                let mut parts = Parts::of(pair);
                let (name, arity) = (self.name(parts.next(Rule::name)), parts.next(Rule::digits));
                Part::Symbol(name, self.small::<u32>(&arity, arity.as_str())? as usize)
            }
            _ => return Ok(None),
        }))
    }

    fn step(&self, parts: Parts<'a>) -> Result<StepOptions> {
        let mut options = StepOptions::default();
        for pair in parts.0 {
            let span = self.span(&pair);
            let repeated = match pair.as_rule() {
                Rule::count => options.count.replace(self.number(pair)?).is_some(),
                Rule::strategy => options.strategy.replace(strategy(pair)).is_some(),
                Rule::parallel => options.kind.replace(StepKind::Parallel).is_some(),
                Rule::all => options.kind.replace(StepKind::All).is_some(),
                Rule::by => {
                    options.by.replace(self.name(Parts::of(pair).next(Rule::name))).is_some()
                }
                Rule::at => options.at.replace(self.at(pair)?).is_some(),
                _ => false,
            };
            if repeated || options.at.is_some() && options.kind == Some(StepKind::All) {
                return Err(Error::at(
                    &span,
                    format!("this option conflicts with an earlier one\nusage: {}", self.usage),
                ));
            }
        }
        Ok(options)
    }

    fn expectation(&self, mut parts: Parts<'a>) -> Result<Expectation> {
        if let Some(quantity) = parts.maybe(Rule::quantity) {
            let count = self.number(parts.next(Rule::count))?;
            return Ok(match quantity.as_str() {
                "matches" => Expectation::Matches(count),
                "steps" => Expectation::Steps(count),
                _ => Expectation::Nodes(count),
            });
        }
        Ok(self
            .optional(&mut parts, Rule::comparison, Self::comparison)?
            .map_or(Expectation::Normal, Expectation::Terms))
    }
}

fn strategy(pair: Pair<Rule>) -> Strategy {
    if pair.as_str() == "innermost" { Strategy::Innermost } else { Strategy::Outermost }
}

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
        Rule::term | Rule::hole | Rule::rewrite_rule | Rule::comparison | Rule::condition => {
            "a term"
        }
        Rule::name | Rule::variables | Rule::definition | Rule::text => "a name",
        Rule::count | Rule::number | Rule::digits => "a number",
        Rule::position | Rule::root | Rule::direction => "a position",
        Rule::file | Rule::path | Rule::quoted_path => "a file name",
        Rule::value => "a value",
        Rule::operator => "an operator",
        Rule::close | Rule::outer_close => "`)`",
        Rule::comma | Rule::comma_between => "`,`",
        Rule::arrow => "`->`",
        Rule::equals => "`=`",
        Rule::same => "`==`",
        Rule::relation => "`=>`",
        Rule::different => "`!=`",
        Rule::strategy => "`innermost`, `outermost`",
        Rule::parallel => "`parallel`",
        Rule::all => "`all`",
        Rule::if_word => "`if`",
        Rule::at | Rule::at_word => "`at`",
        Rule::by | Rule::by_word => "`by`",
        Rule::limit | Rule::limit_word => "`limit`",
        Rule::depth | Rule::depth_word => "`depth`",
        Rule::EOI => "the end of the command",
        _ => return None,
    })
}
