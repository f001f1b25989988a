//! From productions to counted terms, and back.

use dashu_int::UBig;

use super::counted_term::{CountedTerm, Form, Layer, Letter, REPEATS};
use super::polynomial::Polynomial;
use crate::stg::{Context, Grammar, Periods, Term};

/// A term with more nodes and runs than this is not converted.
const MOST_PARTS: usize = 300;
/// No period of more letters than this is looked for.
const LONGEST_PERIOD: usize = 8;
/// The most copies of some layers that are built one by one.
const MOST_COPIES: usize = 4096;

pub fn from_term(grammar: &mut Grammar, term: Term) -> Option<CountedTerm> {
    Converter { grammar, periods: Periods::default(), room: MOST_PARTS }.convert(term)
}

struct Converter<'a> {
    grammar: &'a mut Grammar,
    periods: Periods,
    /// The number of nodes and runs that may still be read.
    room: usize,
}

impl Converter<'_> {
    fn convert(&mut self, term: Term) -> Option<CountedTerm> {
        self.room = self.room.checked_sub(1)?;
        let Some((letters, count)) = self.longest_run(term) else {
            let node = self.grammar.expose(term);
            let arguments = self.convert_all(self.grammar.arguments(node).to_vec())?;
            return Some(CountedTerm::new(Form::Node(self.grammar.head(node), arguments)));
        };
        let index =
            letters.iter().map(|&letter| self.grammar.measure(letter).before.clone()).sum::<UBig>()
                * &count;
        let unit = letters.into_iter().map(|letter| {
            let sides = self
                .grammar
                .arguments(letter)
                .iter()
                .copied()
                .filter(|&side| side != Term::HOLE)
                .collect();
            Some(Letter {
                sides: self.convert_all(sides)?,
                symbol: self.grammar.head(letter),
                place: self.grammar.direction(letter),
            })
        });
        let (unit, below): (Vec<_>, _) =
            (unit.collect::<Option<_>>()?, self.grammar.subterm(term, &index));
        Some(CountedTerm::run(&unit, Polynomial::number(count), self.convert(below)?))
    }

    fn convert_all(&mut self, terms: Vec<Term>) -> Option<Vec<CountedTerm>> {
        terms.into_iter().map(|term| self.convert(term)).collect()
    }

    /// The unit that is repeated farthest down the term's heavy path, and its repeats.
    fn longest_run(&mut self, term: Term) -> Option<(Vec<Context>, UBig)> {
        let (mut letters, mut rest, mut best) = (Vec::new(), term, None::<(UBig, usize)>);
        while letters.len() < LONGEST_PERIOD
            && self.grammar.measure(term).height as usize >= REPEATS * (letters.len() + 1)
        {
            let node = self.grammar.expose(rest);
            self.grammar.measure(node);
            let Some(place) = self.grammar.heavy_direction(node) else { break };
            letters.push(self.grammar.letter_of(node, place));
            rest = self.grammar.arguments(node)[place];
            let unit = self.grammar.concatenate(letters.clone());
            let extent = self.periods.extent_in_term(self.grammar, term, unit);
            if extent >= (REPEATS * letters.len()).into()
                && best.as_ref().is_none_or(|best| extent > best.0)
            {
                // No other period of a few letters can go on for longer.
                let is_long = extent > (2 * LONGEST_PERIOD).into();
                best = Some((extent, letters.len()));
                if is_long {
                    break;
                }
            }
        }
        best.map(|(extent, period)| (letters[..period].to_vec(), extent / period))
    }
}

/// The production of a counted term. There is none if a count is not a number.
pub fn term(grammar: &mut Grammar, counted: &CountedTerm) -> Option<Term> {
    match counted.form() {
        Form::Normal(part) => term(grammar, part),
        Form::Node(symbol, arguments) => {
            let arguments: Vec<_> =
                arguments.iter().map(|part| term(grammar, part)).collect::<Option<_>>()?;
            Some(grammar.node(*symbol, &arguments))
        }
        Form::Run(unit, count, below) => {
            let run =
                Layer::Many(unit.iter().cloned().map(Layer::Letter).collect(), 0, count.clone());
            let (context, below) = (context(grammar, &[run])?, term(grammar, below)?);
            Some(grammar.plug(context, below))
        }
    }
}

/// The context of some layers, given outermost first. There is none for many copies that differ
/// from each other, since those have no short grammar.
pub fn context(grammar: &mut Grammar, layers: &[Layer]) -> Option<Context> {
    let pieces = layers.iter().map(|layer| match layer {
        Layer::Letter(letter) => {
            let mut arguments: Vec<_> =
                letter.sides.iter().map(|side| term(grammar, side)).collect::<Option<_>>()?;
            arguments.insert(letter.place, Term::HOLE);
            Some(Context(grammar.node(letter.symbol, &arguments).0))
        }
        Layer::Many(layers, t, count) => {
            let count = UBig::try_from(count.value()).ok().filter(|_| count.is_constant())?;
            if let Some(unit) = context(grammar, layers) {
                return Some(if unit == Context::HOLE {
                    unit
                } else {
                    grammar.power(unit, &count)
                });
            }
            let copies = 0..usize::try_from(count).ok().filter(|&count| count <= MOST_COPIES)?;
            let copies = copies.map(|copy| {
                context(grammar, &Layer::substitute(layers, *t, &Polynomial::number(copy)))
            });
            let copies = copies.collect::<Option<_>>()?;
            Some(grammar.concatenate(copies))
        }
    });
    let pieces = pieces.collect::<Option<_>>()?;
    Some(grammar.concatenate(pieces))
}
