//! The values of recent calls, so that a recursion that makes one call twice is not exponential.
//!
//! A call's value is the next one that comes back to the stack on which the call was made. So the
//! memo needs no frames of its own, which would make the stack irregular and hide its loops.

use rustc_hash::FxHashMap;

use super::counted_term::{CountedTerm, Form, Head};
use super::evaluate::State;
use super::reader::Reader;
use super::steps::Steps;
use crate::stg::{Stop, Symbol};

/// A call is remembered only if it has taken at least so many moves.
const LEAST_MOVES: u64 = 12;
/// After each of the first few misses of a function that it has answered, the memo expects an answer
/// within so many moves.
const EXPECTED_MISSES: u32 = 2;
const EXPECTANT_MOVES: u64 = 8;
/// A table is emptied when its entries, with their counts of steps, take about this many words.
const MOST_WORDS: usize = 1 << 20;
const ENTRY_WORDS: usize = 32;

fn is_full(entries: usize, steps: &Steps) -> bool {
    entries * (ENTRY_WORDS + steps.words()) > MOST_WORDS
}

#[derive(Default)]
pub struct Memo {
    /// The calls that are being evaluated, by the addresses of their stacks.
    unfinished: FxHashMap<usize, Unfinished>,
    /// The others, by their hashes and by whether they were made inside a condition.
    finished: FxHashMap<(u32, bool), Finished>,
    /// The number of moves before which no call is answered.
    paused_until: u64,
    /// For each function that it has answered, the calls that it has missed since.
    misses: FxHashMap<Symbol, u32>,
    /// The number of moves before which it expects to answer a call.
    expectant_until: u64,
}

struct Unfinished {
    start: State,
    steps_before: Steps,
    moves_before: u64,
}

pub struct Finished {
    call: CountedTerm,
    /// The focus that it has led to.
    pub result: CountedTerm,
    pub steps: Steps,
}

impl Memo {
    /// Looks at the state after so many moves and steps. If it is a known call, this returns its
    /// value.
    pub fn visit(
        &mut self,
        reader: &mut Reader,
        state: &State,
        steps: &Steps,
        moves: u64,
    ) -> Result<Option<&Finished>, Stop> {
        let stack = state.stack.address();
        match state.focus.form() {
            Form::Node(Head::Normal, _) => self.finish(stack, state, steps, moves),
            Form::Node(Head::Call(symbol), _) if !self.unfinished.contains_key(&stack) => {
                if is_full(self.unfinished.len(), steps) {
                    self.unfinished.clear();
                }
                let key = (state.focus.spelling_hash(), state.in_condition);
                if let Some(known) = self.finished.get(&key).filter(|_| moves >= self.paused_until)
                    && reader.equal(&known.call, &state.focus)?
                {
                    self.misses.insert(*symbol, 0);
                    return Ok(Some(&self.finished[&key]));
                }
                if let Some(misses) =
                    self.misses.get_mut(symbol).filter(|own| **own < EXPECTED_MISSES)
                {
                    *misses += 1;
                    self.expectant_until = moves + EXPECTANT_MOVES;
                }
                let (start, steps_before) = (state.clone(), steps.clone());
                self.unfinished
                    .insert(stack, Unfinished { start, steps_before, moves_before: moves });
            }
            _ => {}
        }
        Ok(None)
    }

    fn finish(&mut self, stack: usize, state: &State, steps: &Steps, moves: u64) {
        let Some(call) = self.unfinished.remove(&stack) else { return };
        if moves - call.moves_before < LEAST_MOVES {
            return;
        } else if is_full(self.finished.len(), steps) {
            self.finished.clear();
        }
        let (result, steps) = (state.focus.clone(), steps.since(&call.steps_before));
        let key = (call.start.focus.spelling_hash(), call.start.in_condition);
        self.finished.insert(key, Finished { call: call.start.focus, result, steps });
    }

    /// Whether it may well answer one of the next calls, which a leap would pass over. After a miss
    /// of `fib(n)`, for instance, `fib(n - 1)` is likely to be known.
    pub fn is_expectant(&self, moves: u64) -> bool {
        moves < self.expectant_until
    }

    /// A proof cannot use the memo. So when the memo is part of a loop, it stops answering for a
    /// while, which shows the loop without it. That takes at most a quarter of all moves.
    pub fn pause_for_loop(&mut self, moves: u64, period: usize) {
        if moves >= 2 * self.paused_until {
            self.paused_until = moves + moves / 8 + 8 * period as u64;
        }
    }
}
