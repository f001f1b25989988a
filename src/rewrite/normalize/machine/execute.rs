//! The loop that carries out instructions. It makes the calls that need no looking at by itself.

use super::compile::{Address, Instruction, Source, Span};
use crate::rewrite::normalize::leap::run::{Frame, Next, Normalizer};
use crate::rewrite::rule::lookup;
use crate::stg::{Marks, Symbol, Term};
use crate::submatch::Pattern;

impl Normalizer {
    /// Where a call starts, if it may pass by the memo, the leaps and the watch for loops.
    #[inline(always)]
    fn pass(&mut self, symbol: Symbol) -> Option<Address> {
        let function = &mut self.functions[symbol.code() as usize];
        if function.passes == 0 || self.ledger.proving {
            return None;
        }
        function.passes -= 1;
        self.grammar.tick();
        Some(function.entry)
    }

    #[inline(always)]
    fn push_operands(&mut self, operands: Span, base: usize) -> usize {
        let (start, value) =
            (self.values.len(), |register: u32| self.values[base + register as usize]);
        match *operands.of(&self.code.operands) {
            [a] => self.values.push(value(a)),
            [a, b] => self.values.extend([value(a), value(b)]),
            [a, b, c] => self.values.extend([value(a), value(b), value(c)]),
            ref registers => {
                for &register in registers {
                    self.values.push(self.values[base + register as usize]);
                }
            }
        }
        start
    }

    /// Leaves the operands in place of the registers from `base` on.
    #[inline(always)]
    fn replace_registers(&mut self, operands: Span, base: usize) {
        fn replace<const N: usize>(values: &mut Vec<Term>, base: usize, registers: [u32; N]) {
            let operands = registers.map(|register| values[base + register as usize]);
            values.truncate(base);
            values.extend(operands);
        }
        match *operands.of(&self.code.operands) {
            [a] => replace(&mut self.values, base, [a]),
            [a, b] => replace(&mut self.values, base, [a, b]),
            [a, b, c] => replace(&mut self.values, base, [a, b, c]),
            _ => {
                let start = self.push_operands(operands, base);
                self.values.drain(base..start);
            }
        }
    }

    /// Arranges for the code to go on at `address` with the result of what comes next.
    #[inline(always)]
    fn suspend(&mut self, address: Address, symbol: Symbol, base: usize, weight: u32) {
        self.frames.push(Frame::Code { address, symbol, base: base as u32 });
        if weight != 1 {
            self.conditions += usize::from(weight == 0);
            self.frames.push(Frame::Weigh(weight));
            self.begin_count();
        }
    }

    #[inline(never)]
    pub(in crate::rewrite::normalize) fn execute(
        &mut self,
        mut address: Address,
        mut symbol: Symbol,
        mut base: usize,
    ) -> Next {
        loop {
            let instruction = self.code.instructions[address as usize];
            address += 1;
            match instruction {
                Instruction::Switch { register, cases, otherwise } => {
                    let value = self.values[base + register as usize];
                    let (head, arguments) = match self.grammar.as_node(value) {
                        Some(node) => node,
                        None => {
                            // The next call may leap over this context.
                            self.functions[symbol.code() as usize].passes = 0;
                            let node = self.grammar.expose(value);
                            (self.grammar.head(node), self.grammar.arguments(node))
                        }
                    };
                    let cases = cases.of(&self.code.cases);
                    let case = if cases.len() <= 8 {
                        cases.iter().find(|case| case.0 == head)
                    } else {
                        cases
                            .binary_search_by_key(&head, |case| case.0)
                            .ok()
                            .map(|place| &cases[place])
                    };
                    if let Some(case) = case {
                        address = case.1;
                        match *arguments {
                            [] => {}
                            [a] => self.values.push(a),
                            [a, b] => self.values.extend([a, b]),
                            _ => self.values.extend_from_slice(arguments),
                        }
                    } else if head.is_opaque() {
                        return self.finish(symbol, base, Some(head.number()));
                    } else {
                        address = otherwise;
                    }
                }
                Instruction::Jump(target) => address = target,
                Instruction::Require { left, right, equal, otherwise } => {
                    match self.compare(
                        self.values[base + left as usize],
                        self.values[base + right as usize],
                    ) {
                        Ok(same) if same == equal => {}
                        Ok(_) => address = otherwise,
                        Err(opaque) => return self.finish(symbol, base, Some(opaque)),
                    }
                }
                Instruction::Constant(term) => self.values.push(term),
                Instruction::Build { symbol, operands } => {
                    let value = |register: u32| self.values[base + register as usize];
                    let node = match *operands.of(&self.code.operands) {
                        [a] => self.grammar.node(symbol, &[value(a)]),
                        [a, b] => self.grammar.node(symbol, &[value(a), value(b)]),
                        _ => {
                            let start = self.push_operands(operands, base);
                            self.build(symbol, start)
                        }
                    };
                    self.values.push(node);
                }
                Instruction::Plug { context, register } => {
                    let term = self.grammar.plug(context, self.values[base + register as usize]);
                    self.values.push(term);
                }
                Instruction::Call { symbol: callee, operands, weight } => {
                    self.suspend(address, symbol, base, weight);
                    (symbol, base) = (callee, self.push_operands(operands, base));
                    let Some(entry) = self.pass(symbol) else { return Next::Call { symbol, base } };
                    address = entry;
                }
                Instruction::TailCall { symbol: callee, operands } => {
                    self.fire();
                    self.replace_registers(operands, base);
                    symbol = callee;
                    let Some(entry) = self.pass(symbol) else { return Next::Call { symbol, base } };
                    address = entry;
                }
                Instruction::Return(register) => {
                    self.fire();
                    let result = self.values[base + register as usize];
                    self.values.truncate(base);
                    let Some(&Frame::Code { address: next, symbol: caller, base: start }) =
                        self.frames.last()
                    else {
                        return Next::Return(result);
                    };
                    self.frames.pop();
                    self.values.push(result);
                    (address, symbol, base) = (next, caller, start as usize);
                }
                Instruction::Irreducible => return self.finish(symbol, base, None),
                Instruction::Instantiate { part, operands, weight } => {
                    self.suspend(address, symbol, base, weight);
                    return self.instantiate(part as usize, operands, base);
                }
                Instruction::MatchDeep { rule, otherwise } => {
                    match self.match_deep(rule as usize, symbol, base) {
                        Ok(true) => {}
                        Ok(false) => address = otherwise,
                        Err(opaque) => return self.finish(symbol, base, Some(opaque)),
                    }
                }
                Instruction::Bind { pattern, register, otherwise } => {
                    let value = self.values[base + register as usize];
                    if let Some(opaque) = self.grammar.marks(value).opaques().next() {
                        return self.finish(symbol, base, Some(opaque));
                    }
                    match Pattern::new(&mut self.grammar, pattern)
                        .bindings(&mut self.grammar, value)
                    {
                        Some(bindings) => self.values.extend(bindings),
                        None => address = otherwise,
                    }
                }
                Instruction::Uncompiled => {
                    address -= 1;
                    let mut source = Source {
                        grammar: &mut self.grammar,
                        rules: &self.rules,
                        calls: &self.calls,
                    };
                    self.code.compile(&mut source, address);
                }
            }
        }
    }

    #[inline(always)]
    fn fire(&mut self) {
        self.steps.increment();
        self.fired += 1;
    }

    /// A node over the values from `base` on, which it consumes.
    pub(in crate::rewrite::normalize) fn build(&mut self, symbol: Symbol, base: usize) -> Term {
        let node = self.grammar.node(symbol, &self.values[base..]);
        self.values.truncate(base);
        node
    }

    /// Ends a call with no rule applied: it is normal, or it is blocked by an opaque constant.
    fn finish(&mut self, symbol: Symbol, base: usize, blocked: Option<usize>) -> Next {
        self.values.truncate(base + self.functions[symbol.code() as usize].arity);
        let call = self.build(symbol, base);
        Next::Return(
            blocked.map_or(call, |opaque| self.grammar.node(Symbol::blocked(opaque), &[call])),
        )
    }

    #[inline(never)]
    fn instantiate(&mut self, part: usize, operands: Span, base: usize) -> Next {
        let start = self.push_operands(operands, base);
        let bindings = self.values.split_off(start);
        self.open_scope();
        bindings.iter().for_each(|&value| self.mark_normal(value.0));
        let (term, variables) = &self.code.parts[part];
        Next::Evaluate(self.grammar.substitute(
            term.0,
            Marks::VARIABLE,
            lookup(variables, &bindings),
        ))
    }

    /// Pushes the bindings of a deep left side if it matches. Any opaque constant blocks it.
    #[inline(never)]
    fn match_deep(&mut self, rule: usize, symbol: Symbol, base: usize) -> Result<bool, usize> {
        let arity = self.functions[symbol.code() as usize].arity;
        let call = self.grammar.node(symbol, &self.values[base..base + arity]);
        if let Some(opaque) = self.grammar.marks(call).opaques().next() {
            return Err(opaque);
        }
        let (grammar, left_sides) = self.left_sides();
        let bindings = left_sides.pattern(rule).bindings(grammar, call);
        Ok(bindings.map(|bindings| self.values.extend(bindings)).is_some())
    }
}
