//! From counted terms, and from the state of an evaluation, back to productions.

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use rustc_hash::FxHashMap;

use super::count::Count;
use super::counted_term::{CountedTerm, Form, Head, Letter};
use super::evaluate::State;
use super::reader::Reader;
use crate::normalize::machine::SHORT_SPINE;
use crate::stg::{Context, DEPTH_BITS, Grammar, Stop, Symbol, Term};

/// The measures of a power of this many bits fill the usual budget of memory.
const MOST_BITS: usize = DEPTH_BITS * 3 / 2;

pub struct Writer<'a, 'b> {
    reader: &'a mut Reader<'b>,
    /// The production of each counted term that has been written, by its address.
    written: FxHashMap<usize, Term>,
    /// The number of letters of runs that may still be written as plain nodes.
    plain_room: usize,
    /// For a unit and the term below it, the runs of each count that have been written as plain nodes.
    plain_runs: FxHashMap<(Vec<Context>, Term), Vec<Term>>,
}

impl<'b> Reader<'b> {
    pub fn writer<'a>(&'a mut self, plain_room: usize) -> Writer<'a, 'b> {
        Writer {
            reader: self,
            written: FxHashMap::default(),
            plain_room,
            plain_runs: FxHashMap::default(),
        }
    }

    /// The production of a term without variables.
    pub fn in_grammar(&mut self, term: &CountedTerm) -> Result<Term, Stop> {
        self.writer(0).term(term)
    }

    pub fn letters_in_grammar(&mut self, letters: &[Letter]) -> Result<Vec<Context>, Stop> {
        self.writer(0).letters(letters)
    }
}

fn symbol_of(head: Head) -> Result<Symbol, Stop> {
    match head {
        Head::Symbol(symbol) | Head::Call(symbol) | Head::Argument(symbol, _) => Ok(symbol),
        _ => Err(Stop::Inapplicable),
    }
}

impl Writer<'_, '_> {
    /// The whole term that an evaluation has come to. A condition that is being decided has taken
    /// no steps that count, so it is left out, and its call stands in its place.
    pub fn state(&mut self, state: &State) -> Result<Term, Stop> {
        let (mut focus, mut stack, mut frames) = (&state.focus, &state.stack, Vec::new());
        loop {
            self.reader.spend(1)?;
            stack = match stack.form() {
                Form::Node(Head::Bottom, _) => break,
                Form::Node(Head::Condition(_), arguments) => {
                    (focus, frames) = (&arguments[1], Vec::new());
                    &arguments[0]
                }
                Form::Node(head @ Head::Argument(_, place), arguments) => {
                    let place = *place as usize;
                    frames.push((vec![Letter::of(*head, arguments, place)], UBig::ONE));
                    &arguments[place]
                }
                Form::Run(unit, count, below) => {
                    let is_condition = |letter: &Letter| matches!(letter.head, Head::Condition(_));
                    // The stack lists its frames from the inside out, and a term from the outside in.
                    let outermost_first =
                        |letters: &[Letter]| letters.iter().rev().cloned().collect();
                    if let Some(last) = unit.iter().rposition(is_condition) {
                        focus = &unit[last].sides[0];
                        frames = vec![(outermost_first(&unit[last + 1..]), UBig::ONE)];
                    } else {
                        frames.push((outermost_first(unit), self.number(count)?));
                    }
                    below
                }
                _ => self.reader.open(stack)?,
            };
        }
        let mut term = self.term(focus)?;
        for (letters, count) in &frames {
            let letters = self.letters(letters)?;
            term = self.repeat(letters, count, term);
        }
        Ok(term)
    }

    fn number(&mut self, count: &Count) -> Result<UBig, Stop> {
        let number = UBig::try_from(self.reader.value(count)?).map_err(|_| Stop::Inapplicable)?;
        if number.bit_len() > MOST_BITS { Err(Stop::TooDeep) } else { Ok(number) }
    }

    fn term(&mut self, root: &CountedTerm) -> Result<Term, Stop> {
        let mut stack = vec![root];
        while let Some(&term) = stack.last() {
            self.reader.spend(1)?;
            if self.written.contains_key(&term.address()) {
                stack.pop();
                continue;
            }
            // A series has no short grammar, so it is written layer by layer.
            let parts: Vec<_> = match term.form() {
                Form::Series(_) => vec![self.reader.open(term)?],
                form => form.parts().collect(),
            };
            let waiting = stack.len();
            stack.extend(parts.iter().filter(|part| !self.written.contains_key(&part.address())));
            if stack.len() > waiting {
                continue;
            }
            let parts: Vec<_> = parts.iter().map(|part| self.written[&part.address()]).collect();
            let production = match term.form() {
                Form::Value(stored) | Form::Unevaluated(stored) => *stored,
                Form::Node(Head::Normal, _) | Form::Series(_) => parts[0],
                Form::Node(head, _) => self.reader.grammar.node(symbol_of(*head)?, &parts),
                Form::Run(unit, count, _) => {
                    let (letters, count) = (self.letters(unit)?, self.number(count)?);
                    self.repeat(letters, &count, parts[parts.len() - 1])
                }
                Form::Variable(_) => return Err(Stop::Inapplicable),
            };
            self.written.insert(term.address(), production);
        }
        Ok(self.written[&root.address()])
    }

    fn letters(&mut self, letters: &[Letter]) -> Result<Vec<Context>, Stop> {
        let each = letters.iter().map(|letter| {
            let sides = letter.sides.iter().map(|side| self.term(side));
            let mut arguments = sides.collect::<Result<Vec<_>, _>>()?;
            arguments.insert(letter.place, Term::HOLE);
            Ok(Context(self.reader.grammar.node(symbol_of(letter.head)?, &arguments).0))
        });
        each.collect()
    }

    /// So many copies of some letters around a term. The machine reads plain nodes much faster than
    /// contexts, so a run is written as those while there is room. Only new nodes take room, so that
    /// many numerals take no more than the greatest.
    fn repeat(&mut self, letters: Vec<Context>, count: &UBig, below: Term) -> Term {
        let grammar = &mut *self.reader.grammar;
        let wrap = |grammar: &mut Grammar, below| {
            letters.iter().rfold(below, |below, &letter| grammar.node_of(letter, below))
        };
        let copies = usize::try_from(count).unwrap_or(usize::MAX);
        if copies == 1 {
            return wrap(grammar, below);
        } else if self.plain_room > 0
            && copies.saturating_mul(letters.len()) <= SHORT_SPINE as usize
        {
            let runs =
                self.plain_runs.entry((letters.clone(), below)).or_insert_with(|| vec![below]);
            let new_nodes = (copies + 1).saturating_sub(runs.len()) * letters.len();
            if new_nodes <= self.plain_room {
                self.plain_room -= new_nodes;
                while runs.len() <= copies {
                    runs.push(wrap(grammar, runs[runs.len() - 1]));
                }
                return runs[copies];
            }
        }
        let unit = grammar.concatenate(letters);
        let power = grammar.power(unit, count);
        grammar.plug(power, below)
    }
}
