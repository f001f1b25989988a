//! Handing a call's arguments over for a leap, with their long runs as powers.
//!
//! A numeral that the machine is building may have as many cells as the run has taken steps. Hashing
//! each would take longer than those steps did, but walking down them is quick.

use smallvec::SmallVec;

use super::Machine;
use super::code::ARGUMENT;
use super::heap::{Value, Values};
use crate::stg::{Grammar, Symbol, Term};

/// A run of fewer letters than this is handed over as it is. Tests also want short ones compressed.
const LONG_RUN: u64 = 256;
const EAGER_RUN: u64 = 3;
/// Runs are looked for at this many nodes near the top of each argument, and at none that has more
/// arguments than `WIDEST`.
const PROBED: usize = 8;
const WIDEST: usize = 8;
/// Walking down so many nodes takes as long as a tick, and so does visiting so many to hash them.
const WALKED_A_TICK: u64 = 24;
const VISITED_A_TICK: u64 = 4;

/// What is left of the nodes at which runs may be looked for, and of those that may be hashed.
struct Room {
    probes: usize,
    visits: u64,
}

impl Machine {
    /// The arguments of the call on offer as productions, unless more than `most` nodes outside their
    /// runs must be visited.
    pub fn compressed_arguments(
        &mut self,
        grammar: &mut Grammar,
        function: Symbol,
        most: u64,
    ) -> Option<SmallVec<[Term; 4]>> {
        let mut room = Room { probes: 0, visits: most };
        let terms = (0..self.code.function(function).arity).map(|place| {
            room.probes = PROBED;
            self.compressed(grammar, self.stack[self.base + ARGUMENT + place], &mut room)
        });
        let terms = terms.collect();
        grammar.charge((most - room.visits) / VISITED_A_TICK);
        terms
    }

    fn compressed(&mut self, grammar: &mut Grammar, value: Value, room: &mut Room) -> Option<Term> {
        let identity = self.heap.identity(value);
        if room.probes > 0
            && let Some((context, below)) = identity.and_then(|term| grammar.plugged(term))
        {
            room.probes -= 1;
            let below = self.compressed(grammar, Value::of(below), room)?;
            return Some(grammar.plug(context, below));
        }
        let (symbol, mut arguments) = self.plain_parts(grammar, value);
        if room.probes == 0 || !(1..=WIDEST).contains(&arguments.len()) {
            return self.heap.intern_within(grammar, value, &mut room.visits);
        }
        room.probes -= 1;
        let runs = (0..arguments.len()).map(|place| (self.run_from(grammar, value, place), place));
        let ((length, below), place) = runs.max_by_key(|run| run.0.0)?;
        grammar.charge(length / WALKED_A_TICK);
        let is_short = length < if self.mode.is_eager { EAGER_RUN } else { LONG_RUN };
        arguments[place] = if is_short { arguments[place] } else { below };
        let terms = arguments.iter().map(|&argument| self.compressed(grammar, argument, room));
        let terms: SmallVec<[Term; 4]> = terms.collect::<Option<_>>()?;
        let node = grammar.node(symbol, &terms);
        if is_short {
            return Some(node);
        }
        let letter = grammar.letter_of(node, place);
        let run = grammar.power(letter, &length.into());
        Some(grammar.plug(run, terms[place]))
    }

    /// A value's symbol and arguments. Unlike `open`, this does not cut a context.
    fn plain_parts(&self, grammar: &Grammar, value: Value) -> (Symbol, Values) {
        match value.as_term() {
            Some(term) => (grammar.head(term), values_of(grammar, term).collect()),
            None => (self.heap.parts(value).0, self.heap.parts(value).1.collect()),
        }
    }

    /// The number of nodes from `top` down that differ only in the argument at `place`, and the value
    /// below them.
    fn run_from(&self, grammar: &Grammar, top: Value, place: usize) -> (u64, Value) {
        let (symbol, sides) = self.plain_parts(grammar, top);
        let (mut length, mut value) = (0, top);
        loop {
            let below = match value.as_term() {
                Some(term) if grammar.head(term) == symbol => {
                    argument_between(&sides, place, values_of(grammar, term))
                }
                None if self.heap.parts(value).0 == symbol => {
                    argument_between(&sides, place, self.heap.parts(value).1)
                }
                _ => None,
            };
            let Some(below) = below else { return (length, value) };
            (length, value) = (length + 1, below);
        }
    }
}

fn values_of(grammar: &Grammar, term: Term) -> impl Iterator<Item = Value> {
    grammar.arguments(term).iter().map(|&argument| Value::of(argument))
}

/// The argument at `place`, if all the others are those of `sides`.
fn argument_between(
    sides: &[Value],
    place: usize,
    arguments: impl Iterator<Item = Value>,
) -> Option<Value> {
    let mut found = None;
    for (own, (argument, &side)) in arguments.zip(sides).enumerate() {
        if own == place {
            found = Some(argument);
        } else if argument != side {
            return None;
        }
    }
    found
}
