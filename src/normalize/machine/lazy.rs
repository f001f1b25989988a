//! The machine as outermost rewriting uses it.
//!
//! Its arguments are then any terms, and a call only rewrites at the root: it builds the right side
//! and returns that. Its user walks the term, and keeps each node on the way in a *slot* of the
//! machine's stack, where collections find it.
//!
//! A root symbol that occurs below the root of no left side cannot make an ancestor a redex. So a
//! rule with such a symbol goes straight on with the next step, and `le(s(x), s(y)) -> le(x, y)`
//! runs as fast as it does innermost.

use super::code::LEAVE;
use super::heap::{Value, Values};
use super::{Event, Machine};
use crate::stg::{Grammar, Symbol, Term};

/// A place on the machine's stack.
pub type Slot = usize;

impl Machine {
    /// The slot that the next term will take.
    pub fn next_slot(&self) -> Slot {
        self.top
    }

    pub fn push(&mut self, term: Term) {
        self.add(&[Value::of(term)]);
    }

    /// Pushes the term of a slot, and so many empty slots after it.
    pub fn push_copy(&mut self, slot: Slot, empty: usize) {
        self.add(&[self.stack[slot]]);
        (0..empty).for_each(|_| self.add(&[Value::NONE]));
    }

    pub fn set(&mut self, slot: Slot, term: Term) {
        self.stack[slot] = Value::of(term);
    }

    pub fn copy(&mut self, from: Slot, to: Slot) {
        self.stack[to] = self.stack[from];
    }

    /// Frees the slots from `end` on. Only those from `start` on may be written until this is called
    /// again.
    pub fn work_within(&mut self, start: Slot, end: Slot) {
        (self.base, self.top, self.clean_below) = (start, end, self.clean_below.min(start));
    }

    /// The term of a slot, if it lies in the grammar and not in a cell.
    pub fn production(&self, slot: Slot) -> Option<Term> {
        self.stack[slot].as_term()
    }

    /// The term of a slot as a production, unless more nodes must be hashed for that than are `left`.
    pub fn intern(&mut self, grammar: &mut Grammar, slot: Slot, left: &mut u64) -> Option<Term> {
        self.heap.intern_within(grammar, self.stack[slot], left)
    }

    pub fn root_symbol(&self, grammar: &Grammar, slot: Slot) -> Symbol {
        let value = self.stack[slot];
        value.as_term().map_or_else(|| self.heap.parts(value).0, |term| grammar.root_symbol(term))
    }

    pub fn is_normal(&self, slot: Slot) -> bool {
        let value = self.stack[slot];
        value.as_term().map_or_else(|| self.heap.is_normal(value), |own| self.normal.contains(&own))
    }

    pub fn mark_normal(&mut self, slot: Slot) {
        match self.stack[slot].as_term() {
            Some(term) => _ = self.normal.insert(term),
            None => self.heap.mark_normal(self.stack[slot]),
        }
    }

    /// Pushes the arguments of a slot's term.
    pub fn push_arguments(&mut self, grammar: &mut Grammar, slot: Slot) {
        let arguments = self.open(grammar, None, self.stack[slot]).1;
        self.add(&arguments);
    }

    /// Gives the term of a slot the arguments that stand from `first` on.
    pub fn rebuild(&mut self, grammar: &Grammar, slot: Slot, first: Slot) {
        let symbol = self.root_symbol(grammar, slot);
        self.make_room(grammar, self.top - first);
        self.stack[slot] = self.heap.node(symbol, &self.stack[first..self.top]);
    }

    /// Starts to rewrite a slot's term at its root, which has a defined symbol. That ends with
    /// [`Event::Rewritten`], and with the result in the next slot, which is not kept.
    pub fn rewrite_root(&mut self, grammar: &mut Grammar, slot: Slot) -> Event {
        let (function, arguments): (_, Values) = self.open(grammar, None, self.stack[slot]);
        self.code.checked_entry(function, arguments.len());
        self.outside_calls.push(self.top);
        self.open_window(LEAVE, &arguments);
        self.jump(function);
        self.run(grammar)
    }
}
