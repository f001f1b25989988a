//! From one command's text to a [`Command`].

use dashu_int::UBig;
use pest::iterators::Pair;

use super::command::*;
use super::error::{Advice, Error, Name};
use super::fixity::{Associativity, Fixity};
use super::names::command_word;
use super::reader::{Numbers, Parts, Reader, Result, Rule};
use super::tokens::Expression;
use crate::derive::StepKind;
use crate::rules::{Relation, Restriction};
use crate::session::{COMMANDS, entry};

const LONGEST_COMMAND: usize = 32 << 20;

/// The most memory that it takes to read a command.
pub fn parsing_bytes(text: &str) -> usize {
    48 * text.len().min(LONGEST_COMMAND)
}

/// A text that is only a term, as the command `eval` of it.
pub fn parse_bare_term(text: &str) -> Option<Expression> {
    let reader = Reader { text, offset: 0, usage: "", numbers: &|_| None };
    reader.term(reader.read(Rule::one_term).ok()?.next(Rule::term)).ok()
}

/// The order that the text of an `order` command gives.
pub fn parse_order(text: &str) -> Option<OrderText> {
    match parse(text, &|_| None) {
        Ok(Command::Order(OrderChoice::Given(order))) => Some(order),
        _ => None,
    }
}

pub fn parse(text: &str, numbers: Numbers) -> Result<Command> {
    let word = command_word(text);
    let Some(entry) = entry(word) else {
        let shown: String = word.chars().take(40).collect();
        let error =
            Error::at(&(0..word.len()), format!("unknown command `{}`", shown.escape_debug()));
        let mut error = error.suggest(word, COMMANDS.iter().map(|entry| entry.name));
        let is_term = text[word.len()..].starts_with(['(', '^']);
        error.advice.get_or_insert(if is_term {
            Advice::TermNeedsCommand
        } else {
            Advice::ListCommands
        });
        return Err(error);
    };
    if text.len() > LONGEST_COMMAND {
        return Err(Error::new(format!(
            "this command is too long: the limit is {} MiB",
            LONGEST_COMMAND >> 20
        )));
    }
    let reader = Reader { text, offset: word.len(), usage: entry.usage, numbers };
    reader.command(entry.name)
}

impl<'a> Reader<'a> {
    fn command(&self, name: &str) -> Result<Command> {
        let bare = |command| self.read(Rule::nothing).map(|_| command);
        let optional_term =
            || self.optional(&mut self.read(Rule::any_term)?, Rule::term, Self::term);
        let optional_count =
            || self.optional(&mut self.read(Rule::any_count)?, Rule::count, Self::number);
        let normalize = |command: fn(StrategyWords, Vec<Name>) -> Command| {
            let mut parts = self.read(Rule::normalize)?;
            Ok::<_, Error>(command(
                strategy(parts.maybe(Rule::strategy)),
                self.by(parts.maybe(Rule::by)),
            ))
        };
        let count = || self.spanned(self.read(Rule::one_count)?.next(Rule::count), Self::number);
        let topic = || {
            Ok::<_, Error>(self.read(Rule::topic)?.maybe(Rule::text).map(|pair| self.text(pair)))
        };
        let file = |request: fn(Name) -> Request| {
            Ok::<_, Error>(Command::Request(request(self.path(self.read(Rule::file)?))))
        };
        let two_names = || {
            let mut parts = self.read(Rule::two_names)?;
            Ok::<_, Error>(
                parts
                    .maybe(Rule::name)
                    .map(|first| [first, parts.next(Rule::name)].map(|name| self.name(name))),
            )
        };
        Ok(match name {
            "vars" => Command::Vars(self.names(self.read(Rule::names)?.next(Rule::variables))),
            "let" => {
                let (name, index, value) =
                    self.definition(self.read(Rule::let_command)?.next(Rule::definition))?;
                Command::Let(name, index, value)
            }
            "number" => {
                let mut parts = self.read(Rule::number_command)?;
                Command::Number(
                    self.name(parts.next(Rule::number_name)),
                    self.number(parts.next(Rule::count))?,
                )
            }
            "infix" => self.infix(self.read(Rule::infix_command)?)?,
            "numerals" => Command::Numerals(two_names()?),
            "lists" => Command::Lists(two_names()?),
            "eval" => Command::Eval(self.term(self.read(Rule::one_term)?.next(Rule::term))?),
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
            "find" => {
                let mut parts = self.read(Rule::find)?;
                Command::Find(
                    self.term(parts.next(Rule::term))?,
                    self.optional(&mut parts, Rule::limit, Self::counted)?,
                )
            }
            "search" => {
                let mut parts = self.read(Rule::search)?;
                Command::Search(self.term(parts.next(Rule::term))?, self.reach(parts)?)
            }
            "join" => {
                let mut parts = self.read(Rule::join)?;
                Command::Join(
                    [self.term(parts.next(Rule::term))?, self.term(parts.next(Rule::term))?],
                    self.reach(parts)?,
                )
            }
            "unify" => {
                let mut parts = self.read(Rule::equal)?;
                Command::Unify([
                    self.term(parts.next(Rule::term))?,
                    self.term(parts.next(Rule::term))?,
                ])
            }
            "critical" => Command::Critical(self.optional(
                &mut self.read(Rule::critical)?,
                Rule::limit,
                Self::counted,
            )?),
            "order" => Command::Order(self.order(self.read(Rule::order)?)?),
            "terminating" => bare(Command::Terminating)?,
            "confluent" => bare(Command::Confluent)?,
            "complete" => Command::Complete(optional_count()?),
            "graph" => Command::Graph(self.reach(self.read(Rule::graph)?)?),
            "why" => {
                let mut parts = self.read(Rule::why)?;
                Command::Why(
                    self.name(parts.next(Rule::name)),
                    self.optional(&mut parts, Rule::at, Self::at)?,
                )
            }
            "group" => {
                let mut parts = self.read(Rule::group_command)?;
                Command::Group(
                    self.name(parts.next(Rule::name)),
                    self.names(parts.next(Rule::rule_names)),
                )
            }
            "redexes" => {
                let (limit, by) = self.count_and_rules(self.read(Rule::redexes)?, Rule::limit)?;
                Command::Redexes(limit, by)
            }
            "pick" => {
                let mut parts = self.read(Rule::pick)?;
                Command::Pick(
                    self.spanned(parts.next(Rule::count), Self::number)?,
                    self.by(parts.maybe(Rule::by)),
                )
            }
            "goto" => Command::Goto(count()?),
            "strategy" => Command::Strategy(strategy(
                self.read(Rule::strategy_command)?.maybe(Rule::strategy),
            )),
            "normalize" => normalize(Command::Normalize)?,
            "profile" => normalize(Command::Profile)?,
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
            "export" => {
                let mut parts = self.read(Rule::export)?;
                let request = if parts.maybe(Rule::graph_word).is_some() {
                    Request::ExportGraph
                } else {
                    Request::Export
                };
                Command::Request(request(self.path(parts)))
            }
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

    fn definition(&self, pair: Pair<'a, Rule>) -> Result<(Name, Option<MemberIndex>, Expression)> {
        let mut parts = Parts::of(pair);
        let name = self.name(parts.next(Rule::name));
        let general =
            parts.maybe(Rule::number_name).map(|index| MemberIndex::General(self.name(index)));
        let base = self.optional(&mut parts, Rule::count, Self::number)?.map(MemberIndex::Base);
        Ok((name, general.or(base), self.term(parts.next(Rule::term))?))
    }

    fn infix(&self, mut parts: Parts<'a>) -> Result<Command> {
        let associativity = match parts.next(Rule::associativity).as_str() {
            "left" => Associativity::Left,
            "right" => Associativity::Right,
            _ => Associativity::None,
        };
        let digits = parts.next(Rule::digits);
        let Ok(level @ 1..=9) = digits.as_str().parse() else {
            return Err(Error::at(&self.span(&digits), "the levels go from 1, the loosest, to 9"));
        };
        Ok(Command::Infix(Fixity { level, associativity }, self.names(parts.next(Rule::variables))))
    }

    fn order(&self, mut parts: Parts<'a>) -> Result<OrderChoice> {
        let Some(kind) = parts.maybe(Rule::kind) else {
            return Ok(parts.maybe(Rule::auto).map_or(OrderChoice::Keep, |_| OrderChoice::Search));
        };
        let mut order = OrderText {
            is_kbo: kind.as_str() == "kbo",
            weights: Vec::new(),
            precedence: Vec::new(),
        };
        while let Some(mut weight) = parts.maybe(Rule::weight).map(Parts::of) {
            let (name, digits) = (self.name(weight.next(Rule::name)), weight.next(Rule::digits));
            order.weights.push((name, self.small(&digits, digits.as_str())?));
        }
        order
            .precedence
            .extend(parts.maybe(Rule::precedence).into_iter().flat_map(|pair| self.names(pair)));
        Ok(OrderChoice::Given(order))
    }

    fn path(&self, mut parts: Parts<'a>) -> Name {
        let mut name =
            self.text(parts.maybe(Rule::path).unwrap_or_else(|| parts.next(Rule::quoted_path)));
        name.value = name.value.trim_matches(['"', '“', '”']).into();
        name
    }

    fn by(&self, pair: Option<Pair<'a, Rule>>) -> Vec<Name> {
        pair.map(|pair| self.names(Parts::of(pair).next(Rule::rule_names))).unwrap_or_default()
    }

    /// An option with a count, and `by`, in either order.
    fn count_and_rules(
        &self,
        mut parts: Parts<'a>,
        option: Rule,
    ) -> Result<(Option<UBig>, Vec<Name>)> {
        let (early, count) =
            (parts.maybe(Rule::by), self.optional(&mut parts, option, Self::counted)?);
        Ok((count, self.by(early.or_else(|| parts.maybe(Rule::by)))))
    }

    fn reach(&self, parts: Parts<'a>) -> Result<Reach> {
        let (depth, by) = self.count_and_rules(parts, Rule::depth)?;
        Ok(Reach { depth: depth.and_then(|depth| depth.try_into().ok()).unwrap_or(u64::MAX), by })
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
            Rule::digits => Part::Skipped(self.small(&pair, pair.as_str())?),
            Rule::restriction => return Ok(Restriction::of_word(pair.as_str()).map(Part::Problem)),
            Rule::letters => Part::Letters(self.names(pair)),
            Rule::definition => match self.definition(pair)? {
                (name, None, value) => Part::Let(name, value),
                (name, ..) => {
                    return Err(Error::at(&name.span, "a `system` block has no families"));
                }
            },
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
                Rule::strategy => {
                    let (old, new) = (options.strategy, strategy(Some(pair)));
                    options.strategy = StrategyWords {
                        outermost: old.outermost.or(new.outermost),
                        rightmost: old.rightmost.or(new.rightmost),
                    };
                    old.outermost.and(new.outermost).or(old.rightmost.and(new.rightmost)).is_some()
                }
                Rule::random => options.random.replace(None).is_some(),
                Rule::seed if options.random.is_none() => {
                    return Err(Error::at(&span, "a seed follows `random`"));
                }
                Rule::seed => options.random.replace(Some(self.counted(pair)?)).flatten().is_some(),
                Rule::parallel => options.kind.replace(StepKind::Parallel).is_some(),
                Rule::all => options.kind.replace(StepKind::All).is_some(),
                Rule::by => !std::mem::replace(&mut options.by, self.by(Some(pair))).is_empty(),
                Rule::at => options.at.replace(self.at(pair)?).is_some(),
                _ => false,
            };
            let is_all = options.kind == Some(StepKind::All);
            let is_placed = options.at.is_some() || options.strategy != StrategyWords::default();
            if repeated
                || options.at.is_some() && is_all
                || options.random.is_some() && (is_all || is_placed)
            {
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

fn strategy(pair: Option<Pair<Rule>>) -> StrategyWords {
    let words: Vec<_> =
        pair.into_iter().flat_map(Pair::into_inner).map(|word| word.as_str()).collect();
    let choice =
        |no, yes| (words.contains(&no) || words.contains(&yes)).then(|| words.contains(&yes));
    StrategyWords {
        outermost: choice("innermost", "outermost"),
        rightmost: choice("leftmost", "rightmost"),
    }
}
