//! The general form of each instruction, which handles every case that its quick form leaves.

use super::code::{
    ARGUMENT, Address, Application, CALLER, CodeLine, FILL, Instruction, LINK, OPEN_NODE,
    OPEN_PLACE, Operand, RESULT,
};
use super::fast_loop::WINDOW;
use super::heap::{MOST_CELLS, Value, Values};
use super::{Event, Machine, SHORT_SPINE};
use crate::rules::unify::apply;
use crate::stg::{Grammar, Stop, Symbol, Term};
use crate::submatch::Pattern;

/// Values that differ or agree within this many nodes are compared without their identities.
const WALKED: usize = 1024;
/// Cutting a context to read its first letter takes as long as reading so many plain nodes.
const EXPOSURE_READS: usize = 4;

impl Machine {
    /// Runs until there is an event.
    pub(super) fn run(&mut self, grammar: &mut Grammar) -> Event {
        loop {
            self.reserve(0);
            // A lazy machine's calls come from outside, so its rules are sampled on the slow way.
            if !self.is_symbolic && (self.calls_left != 0 || !self.mode.is_lazy) {
                self.run_fast();
            }
            let line = self.code.lines[self.address as usize].clone();
            self.top = self.base + line.registers as usize;
            self.address += 1;
            if self.calls_left == 0
                && let Some(rule) = line.rule
            {
                grammar.budget.sample(&self.rules[rule].name);
            }
            if let Some(event) = self.execute(grammar, line) {
                return event;
            }
        }
    }

    /// Makes room on the stack for a whole window after `more` values above the top.
    pub(super) fn reserve(&mut self, more: usize) {
        let needed = self.top.max(self.base) + more + WINDOW;
        if needed > MOST_CELLS {
            Stop::Full.raise();
        } else if needed > self.stack.len() {
            self.stack.resize(needed + needed.min(1 << 16), Value::NONE);
        }
    }

    fn read(&self, operand: Operand) -> Value {
        match operand {
            Operand::Register(register) => self.stack[self.base + register as usize],
            Operand::Constant(value) => value,
        }
    }

    fn read_all(&self, operands: &[Operand]) -> Values {
        operands.iter().map(|&operand| self.read(operand)).collect()
    }

    pub(super) fn add(&mut self, values: &[Value]) {
        self.reserve(values.len());
        self.stack[self.top..][..values.len()].copy_from_slice(values);
        self.top += values.len();
    }

    /// Opens a window above the registers that are in use.
    pub(super) fn open_window(&mut self, link: Address, arguments: &[Value]) {
        let base = self.top - LINK;
        self.add(&[Value::number(link as usize), Value::number(self.base)]);
        self.add(arguments);
        self.base = base;
    }

    /// Returns from the present window.
    pub(super) fn return_value(&mut self, result: Value) {
        self.top = self.base + LINK + 1;
        self.address =
            std::mem::replace(&mut self.stack[self.base + LINK], result).as_number() as Address;
        self.base = self.stack[self.base + CALLER].as_number();
        self.clean_below = self.clean_below.min(self.base);
    }

    /// Goes to a function whose arguments are in place. It passes the entry check if housekeeping
    /// is due.
    pub(super) fn jump(&mut self, symbol: Symbol) {
        self.tally.count(1);
        let is_due = self.calls_left <= 0 || self.is_symbolic;
        self.calls_left -= 1;
        self.address =
            if is_due { self.code.checked_entry(symbol, 0) } else { self.code.call_target(symbol) };
    }

    fn tail_call(&mut self, symbol: Symbol, arguments: &[Value]) {
        self.top = self.base + ARGUMENT;
        self.add(arguments);
        self.jump(symbol);
    }

    fn build(&mut self, grammar: &Grammar, Application(symbol, operands): &Application) -> Value {
        self.make_room(grammar, operands.len());
        self.heap.node(*symbol, &self.read_all(operands))
    }

    fn execute(
        &mut self,
        grammar: &mut Grammar,
        CodeLine { instruction, function, .. }: CodeLine,
    ) -> Option<Event> {
        match instruction {
            Instruction::Leave => {
                self.top = self.outside_calls.pop().expect("the call came from outside");
                if self.mode.is_lazy {
                    return Some(Event::Rewritten);
                }
                return Some(Event::Returned(self.heap.intern(grammar, self.stack[self.top])));
            }
            Instruction::Enter => return self.enter(grammar, function),
            Instruction::Remember => self.remember(grammar, function),
            Instruction::Uncompiled => {
                self.address -= 1;
                let address = self.address;
                let (compiler, code, source) = self.compiling(grammar);
                compiler.compile(code, source, address);
            }
            Instruction::Jump(target) => self.address = target,
            Instruction::Strip(_) => {}
            Instruction::Fire(rule) => self.tally.steps.attribute(rule),
            Instruction::Switch { operand, cases, otherwise, .. } => {
                let (symbol, arguments) = self.open(grammar, Some(function), self.read(operand));
                match cases.binary_search_by_key(&symbol, |case| case.0) {
                    Ok(case) => {
                        self.add(&arguments);
                        self.address = cases[case].1;
                    }
                    Err(_) if symbol.is_opaque() => self.block(grammar, function, symbol.number()),
                    Err(_) => self.address = otherwise,
                }
            }
            Instruction::Match { pattern, operand, otherwise } => {
                let term = match operand {
                    Some(operand) => self.heap.intern(grammar, self.read(operand)),
                    None => self.whole_call(grammar, function),
                };
                if let Some(opaque) = grammar.marks(term).opaques().next() {
                    self.block(grammar, function, opaque);
                } else if let Some(bindings) = self
                    .patterns
                    .entry(pattern)
                    .or_insert_with(|| Pattern::new(grammar, pattern))
                    .bindings(grammar, term)
                {
                    self.add(&bindings.into_iter().map(Value::of).collect::<Values>());
                } else {
                    self.address = otherwise;
                }
            }
            Instruction::Compare { operands, equal, different } => {
                let [a, b] = operands.map(|operand| self.read(operand));
                let walked =
                    (!self.is_symbolic).then(|| self.heap.equal_within(a, b, WALKED)).flatten();
                match walked.map_or_else(
                    || compare([a, b].map(|value| self.heap.intern(grammar, value)), grammar),
                    Ok,
                ) {
                    Ok(same) => self.address = if same { equal } else { different },
                    Err(opaque) => self.block(grammar, function, opaque),
                }
            }
            Instruction::Irreducible => {
                let arity = self.code.function(function).arity;
                self.make_room(grammar, arity);
                let node = self.heap.node(function, &self.stack[self.base + ARGUMENT..][..arity]);
                self.tally.count(-1);
                self.return_value(node);
            }
            Instruction::Build(application) => {
                let node = self.build(grammar, &application);
                self.add(&[node]);
            }
            Instruction::Plug(context, operand) => {
                let below = self.heap.intern(grammar, self.read(operand));
                self.add(&[Value::of(grammar.plug(context, below))]);
            }
            Instruction::Call(Application(symbol, operands)) => {
                self.open_window(self.address, &self.read_all(&operands));
                self.jump(symbol);
            }
            Instruction::Instantiate(part, operands) => {
                let values = operands.iter().map(|&(variable, operand)| {
                    (variable, self.heap.intern(grammar, self.read(operand)))
                });
                let substitution: Vec<_> = values.collect();
                let term = apply(grammar, part, &substitution);
                let normal = substitution.into_iter().map(|(_, value)| value).collect();
                self.open_window(self.address, &[]);
                return Some(Event::Compressed { term, normal });
            }
            Instruction::Count(weight) => self.tally.begin_weighted(weight),
            Instruction::Weigh(weight) => {
                self.tally.weigh(weight, grammar);
                // A condition cannot be decided by an unfinished term, nor bind a part of one.
                if weight == 0 && self.is_symbolic {
                    let value = self.heap.intern(grammar, self.stack[self.top - 1]);
                    grammar
                        .marks(value)
                        .blockers()
                        .take(1)
                        .for_each(|opaque| self.block(grammar, function, opaque));
                }
            }
            Instruction::Return(operand) => self.return_value(self.read(operand)),
            Instruction::ReturnNew(application) => {
                let node = self.build(grammar, &application);
                self.return_value(node);
            }
            Instruction::TailCall(Application(symbol, operands)) => {
                self.tail_call(symbol, &self.read_all(&operands))
            }
            Instruction::TailCallInside { node, place, call } => {
                let (node, place) = (self.build(grammar, &node), Value::number(place));
                let (arguments, window) = (self.read_all(&call.1), &mut self.stack[self.base..]);
                if window[LINK] == Value::number(FILL as usize) {
                    self.heap.fill(window[OPEN_NODE], window[OPEN_PLACE].as_number(), node);
                    (window[OPEN_NODE], window[OPEN_PLACE]) = (node, place);
                } else {
                    self.top = self.base + ARGUMENT;
                    self.add(&[node, node, place]);
                    self.open_window(FILL, &[]);
                }
                self.tail_call(call.0, &arguments);
            }
            Instruction::Fill => {
                let ended = &self.stack[self.base + ARGUMENT..];
                self.heap.fill(ended[OPEN_NODE], ended[OPEN_PLACE].as_number(), ended[LINK]);
                self.return_value(ended[RESULT]);
            }
        }
        None
    }

    /// A value's symbol and arguments, which a function may be reading.
    pub(super) fn open(
        &mut self,
        grammar: &mut Grammar,
        reader: Option<Symbol>,
        value: Value,
    ) -> (Symbol, Values) {
        let copy = value.as_term().and_then(|term| self.heap.copies.get(&term));
        let value = copy.copied().unwrap_or(value);
        let Some(term) = value.as_term() else {
            let (symbol, arguments) = self.heap.parts(value);
            return (symbol, arguments.collect());
        };
        let node = grammar.expose(term);
        if node == term {
            self.plain_reads += 1;
        } else {
            // A context was cut to read this node. The function's next call may leap over that
            // context.
            let is_short = grammar.measure(term).height <= SHORT_SPINE;
            if let Some(function) = reader.filter(|_| !self.mode.is_lazy)
                && !self.entry_states[function.number()].pause.holds(is_short, grammar.ticks())
            {
                self.entry_states[function.number()].has_read_long_context |= !is_short;
                self.offer_once(function);
            }
            if is_short {
                self.plain_reads += EXPOSURE_READS;
                self.exposed.insert(term, node);
            }
        }
        (
            grammar.head(node),
            grammar.arguments(node).iter().map(|&argument| Value::of(argument)).collect(),
        )
    }

    fn whole_call(&mut self, grammar: &mut Grammar, function: Symbol) -> Term {
        let arguments = self.arguments(grammar, function);
        grammar.node(function, &arguments)
    }

    /// Ends a call whose choice of rule depends on an opaque constant.
    fn block(&mut self, grammar: &mut Grammar, function: Symbol, opaque: usize) {
        let call = self.whole_call(grammar, function);
        self.tally.count(-1);
        self.return_value(Value::of(grammar.node(Symbol::blocked(opaque), &[call])));
    }
}

/// Nodes that a comparison looks at before it leaves the question open.
const COMPARED: usize = 256;

/// Whether two normal forms are equal. If that depends on an opaque constant, the error is its
/// number.
fn compare([left, right]: [Term; 2], grammar: &mut Grammar) -> Result<bool, usize> {
    let (mut open, mut stack, mut visits) = (None, vec![(left, right)], 0);
    while let Some((left, right)) = stack.pop() {
        visits += 1;
        let opaque = (grammar.marks(left) | grammar.marks(right)).opaques().next();
        if grammar.equal(left, right) {
            continue;
        } else if opaque.is_none() {
            return Ok(false);
        }
        let (left, right) = (grammar.expose(left), grammar.expose(right));
        let heads = [left, right].map(|node| grammar.head(node));
        if let Some(head) = heads.iter().find(|head| head.is_opaque()) {
            open = open.or(Some(head.number()));
        } else if heads[0] != heads[1] {
            return Ok(false);
        } else if visits > COMPARED {
            open = open.or(opaque);
        } else {
            stack.extend(
                grammar
                    .arguments(left)
                    .iter()
                    .copied()
                    .zip(grammar.arguments(right).iter().copied()),
            );
        }
    }
    open.map_or(Ok(true), Err)
}
