//! Rules as instructions: a decision tree to match, then code for the conditions and the right side.
//!
//! A call's registers are its arguments, followed by each value that an instruction pushes. Every
//! node of the tree is compiled when a call first reaches it, since the whole tree of an overlapping
//! system can be exponentially large. A value is computed once on the way through the tree, so rules
//! share their conditions, and a right side reuses what the left side matched.

use std::rc::Rc;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use crate::rewrite::normalize::calls::Calls;
use crate::rewrite::rule::{Relation, Rule};
use crate::stg::{Context, Grammar, Id, Marks, Production, Symbol, Term};
use crate::submatch::{Check, Pattern};

pub(in crate::rewrite::normalize) type Register = u32;
pub(in crate::rewrite::normalize) type Address = u32;

/// The entry of a function that has not been called yet. No code is at this address.
pub(in crate::rewrite::normalize) const UNCOMPILED: Address = 0;

/// A stretch of [`Code::operands`] or [`Code::cases`].
#[derive(Clone, Copy)]
pub(in crate::rewrite::normalize) struct Span {
    start: u32,
    end: u32,
}

impl Span {
    #[inline]
    pub fn of<T>(self, items: &[T]) -> &[T] {
        &items[self.start as usize..self.end as usize]
    }

    fn append<T>(items: &mut Vec<T>, more: impl IntoIterator<Item = T>) -> Self {
        let start = items.len() as u32;
        items.extend(more);
        Self { start, end: items.len() as u32 }
    }
}

#[derive(Clone, Copy)]
pub(in crate::rewrite::normalize) enum Instruction {
    /// A node of the tree that no call has reached yet.
    Uncompiled,
    Jump(Address),
    /// Branches on a register's symbol, and pushes its arguments if a case has it.
    Switch {
        register: Register,
        cases: Span,
        otherwise: Address,
    },
    /// Matches a left side that is too deep for the tree, and pushes its bindings.
    MatchDeep {
        rule: u32,
        otherwise: Address,
    },
    /// Matches a condition's pattern against a register, and pushes its bindings.
    Bind {
        pattern: Term,
        register: Register,
        otherwise: Address,
    },
    Require {
        left: Register,
        right: Register,
        equal: bool,
        otherwise: Address,
    },
    /// No rule applies.
    Irreducible,
    Constant(Term),
    /// Pushes a node whose symbol has no rules.
    Build {
        symbol: Symbol,
        operands: Span,
    },
    /// Pushes a context without variables or defined symbols around a register.
    Plug {
        context: Context,
        register: Register,
    },
    /// Pushes a call's normal form. Its steps count `weight` times: once for each occurrence in the
    /// right side, and not at all in a condition.
    Call {
        symbol: Symbol,
        operands: Span,
        weight: u32,
    },
    /// Pushes the normal form of a compressed part of a rule, with the operands for its variables.
    Instantiate {
        part: u32,
        operands: Span,
        weight: u32,
    },
    /// The rule has been applied, and its result is that of this call.
    TailCall {
        symbol: Symbol,
        operands: Span,
    },
    /// The rule has been applied, and its result is in this register.
    Return(Register),
}

/// A rule that may still apply.
#[derive(Clone)]
struct Row {
    rule: usize,
    /// The tests that have a register, the pending ones first to last from the end.
    pending: Vec<(usize, Register)>,
    passed: Vec<(usize, Register)>,
}

/// A symbol applied to registers.
type Shape = (Symbol, Vec<Register>);

/// What is known at a node of the tree.
#[derive(Clone, Default)]
struct State {
    rows: Vec<Row>,
    registers: u32,
    /// Normal forms that the match has met or that were built from such.
    normal: FxHashMap<Shape, Register>,
    /// Calls that conditions have made.
    called: FxHashMap<Shape, Register>,
}

#[derive(Default)]
pub(in crate::rewrite::normalize) struct Code {
    pub instructions: Vec<Instruction>,
    pub operands: Vec<Register>,
    pub cases: Vec<(Symbol, Address)>,
    /// The terms of `Instantiate`, each with its variables.
    pub parts: Vec<(Term, Vec<Symbol>)>,
    waiting: FxHashMap<Address, State>,
    /// The case that leads to each waiting node. It is pointed past the jump to the node's code.
    referrers: FxHashMap<Address, u32>,
    patterns: FxHashMap<usize, Rc<Pattern>>,
}

/// What the compiler reads.
pub(in crate::rewrite::normalize) struct Source<'a> {
    pub grammar: &'a mut Grammar,
    pub rules: &'a [Rule],
    pub calls: &'a Calls,
}

impl Code {
    /// The address of a function's tree.
    pub fn entry(&mut self, source: &mut Source, symbol: Symbol, arity: usize) -> Address {
        self.instructions.resize(self.instructions.len().max(1), Instruction::Uncompiled);
        let mut state = State { registers: arity as u32, ..State::default() };
        for &rule in source.calls.rules_of(symbol) {
            let pattern = self
                .patterns
                .entry(rule)
                .or_insert_with(|| Rc::new(Pattern::new(source.grammar, source.rules[rule].left)));
            let mut row = Row { rule, pending: Vec::new(), passed: Vec::new() };
            row.expand(pattern, 0, 0);
            state.rows.push(row);
        }
        self.postpone(state)
    }

    fn postpone(&mut self, state: State) -> Address {
        let address = self.instructions.len() as Address;
        self.instructions.push(Instruction::Uncompiled);
        self.waiting.insert(address, state);
        address
    }

    pub fn compile(&mut self, source: &mut Source, address: Address) {
        let state = self.waiting.remove(&address).expect("the node is compiled once");
        self.instructions[address as usize] = match state.rows.first().map(|row| row.pending.last())
        {
            None => Instruction::Irreducible,
            Some(Some(&(_, register))) => self.switch(source, state, register),
            Some(None) => {
                let block = self.apply(source, state);
                let start = Span::append(&mut self.instructions, block).start;
                if let Some(case) = self.referrers.remove(&address) {
                    self.cases[case as usize].1 = start;
                }
                Instruction::Jump(start)
            }
        };
    }

    fn switch(&mut self, source: &mut Source, mut state: State, register: Register) -> Instruction {
        let rows = std::mem::take(&mut state.rows);
        let (mut branches, mut places) = (Vec::<(Symbol, State)>::new(), FxHashMap::default());
        for mut row in rows {
            source.grammar.tick();
            let Some(place) = row.pending.iter().position(|pending| pending.1 == register) else {
                branches.iter_mut().for_each(|branch| branch.1.rows.push(row.clone()));
                state.rows.push(row);
                continue;
            };
            let (pattern, (test, _)) = (&self.patterns[&row.rule], row.pending.remove(place));
            let Some(Check::Symbol(symbol)) =
                pattern.program.as_ref().map(|program| program.tests[test].check)
            else {
                unreachable!("only symbols are pending");
            };
            row.passed.push((test, register));
            let arity = row.expand(pattern, test, state.registers);
            let branch = *places.entry(symbol).or_insert_with(|| {
                let mut branch = State { registers: state.registers + arity, ..state.clone() };
                branch
                    .normal
                    .insert((symbol, (state.registers..branch.registers).collect()), register);
                branches.push((symbol, branch));
                branches.len() - 1
            });
            branches[branch].1.rows.push(row);
        }
        branches.sort_by_key(|branch| branch.0);
        let cases: Vec<_> =
            branches.into_iter().map(|(symbol, branch)| (symbol, self.postpone(branch))).collect();
        self.referrers.extend(cases.iter().map(|case| case.1).zip(self.cases.len() as u32..));
        Instruction::Switch {
            register,
            cases: Span::append(&mut self.cases, cases),
            otherwise: self.postpone(state),
        }
    }

    /// The code that tries the first rule, whose symbols have all matched.
    fn apply(&mut self, source: &mut Source, mut state: State) -> Vec<Instruction> {
        let row = state.rows.remove(0);
        let (pattern, rule) = (self.patterns[&row.rule].clone(), &source.rules[row.rule]);
        let mut block = Block {
            code: self,
            source,
            state,
            instructions: Vec::new(),
            variables: FxHashMap::default(),
        };
        if let Some(program) = &pattern.program {
            let registers: FxHashMap<_, _> = row.passed.iter().copied().collect();
            block.variables.extend(
                pattern
                    .variables
                    .iter()
                    .zip(&program.binders)
                    .map(|(&name, test)| (name, registers[test])),
            );
            for &(test, register) in &row.passed {
                if let Check::Same(first) = program.tests[test].check {
                    block.require(registers[&first], register, true);
                }
            }
        } else {
            let otherwise = block.code.postpone(block.state.clone());
            block.instructions.push(Instruction::MatchDeep { rule: row.rule as u32, otherwise });
            block.variables.extend(pattern.variables.iter().copied().zip(block.state.registers..));
            block.state.registers += pattern.variables.len() as u32;
        }
        for condition in &rule.conditions {
            let left = block.term(condition.left, false);
            if condition.relation == Relation::Matches {
                block.bind(left, condition.right);
            } else {
                let right = block.term(condition.right, false);
                block.require(left, right, condition.relation != Relation::Different);
            }
        }
        let result = block.term(rule.right, true);
        let last = match block.instructions.last() {
            Some(&Instruction::Call { symbol, operands, weight: 1 })
                if result + 1 == block.state.registers =>
            {
                block.instructions.pop();
                Instruction::TailCall { symbol, operands }
            }
            _ => Instruction::Return(result),
        };
        block.instructions.push(last);
        block.instructions
    }
}

impl Row {
    /// Gives registers, from `first` on, to the arguments of a test that has passed. Returns how many.
    fn expand(&mut self, pattern: &Pattern, parent: usize, first: Register) -> u32 {
        let Some(program) = &pattern.program else { return 0 };
        let arguments = program.tests.iter().enumerate().skip(parent + 1);
        let arguments: Vec<_> = arguments
            .take_while(|(_, test)| test.parent >= parent)
            .filter(|(_, test)| test.parent == parent)
            .collect();
        for &(number, test) in arguments.iter().rev() {
            let list = if matches!(test.check, Check::Symbol(_)) {
                &mut self.pending
            } else {
                &mut self.passed
            };
            list.push((number, first + test.argument as Register));
        }
        arguments.len() as u32
    }
}

/// Straight-line code in the making.
struct Block<'a, 'b> {
    code: &'a mut Code,
    source: &'a mut Source<'b>,
    state: State,
    instructions: Vec<Instruction>,
    variables: FxHashMap<Symbol, Register>,
}

impl Block<'_, '_> {
    fn require(&mut self, left: Register, right: Register, equal: bool) {
        let otherwise = self.code.postpone(self.state.clone());
        self.instructions.push(Instruction::Require { left, right, equal, otherwise });
    }

    fn bind(&mut self, register: Register, pattern: Term) {
        let otherwise = self.code.postpone(self.state.clone());
        self.instructions.push(Instruction::Bind { pattern, register, otherwise });
        let (variables, first) =
            (self.source.grammar.leaves(pattern, Marks::VARIABLE), self.state.registers);
        self.state.registers += variables.len() as u32;
        for (variable, register) in variables.into_iter().zip(first..) {
            if let Some(earlier) = self.variables.insert(variable, register) {
                self.require(earlier, register, true);
            }
        }
    }

    fn push(&mut self, instruction: Instruction) -> Register {
        self.instructions.push(instruction);
        self.state.registers += 1;
        self.state.registers - 1
    }

    /// Code for the normal form of a term of the rule. Steps count if it is the right side.
    fn term(&mut self, root: Term, counted: bool) -> Register {
        let (grammar, calls) = (&mut *self.source.grammar, self.source.calls);
        if grammar.size(root) > UBig::from(u32::MAX) && !calls.is_constant(root.0) {
            return self.instantiate(root, counted.into());
        }
        // The walk stops at parts that are taken whole.
        let whole = |grammar: &Grammar, id: Id| {
            calls.is_constant(id)
                || grammar
                    .plugged(Term(id))
                    .is_some_and(|(context, _)| !calls.is_constant(context.0))
        };
        let order = grammar.postorder(&[root.0], whole);
        let mut weights = FxHashMap::from_iter([(root.0, u32::from(counted))]);
        for &id in order.iter().rev() {
            let weight = weights[&id];
            grammar.children(id).for_each(|child| *weights.entry(child).or_default() += weight);
        }
        let mut registers = FxHashMap::default();
        let mut operand = |block: &mut Self, id: Id, computed: Option<Register>| {
            *registers.entry(id).or_insert_with(|| match computed {
                Some(register) => register,
                None if calls.is_constant(id) => block.push(Instruction::Constant(Term(id))),
                None => block.instantiate(Term(id), weights[&id]),
            })
        };
        for id in order {
            let register = match self.source.grammar.production(id) {
                Production::Plug(context, below) => {
                    let register = operand(self, below.0, None);
                    self.push(Instruction::Plug { context, register })
                }
                Production::Node(symbol, _) if symbol.is_variable() => self.variables[&symbol],
                _ => {
                    let children: Vec<_> = self.source.grammar.children(id).collect();
                    let operands =
                        children.into_iter().map(|child| operand(self, child, None)).collect();
                    self.node((self.source.grammar.head(id), operands), weights[&id])
                }
            };
            operand(self, id, Some(register));
        }
        operand(self, root.0, None)
    }

    fn node(&mut self, shape: Shape, weight: u32) -> Register {
        let called = self.state.called.get(&shape).filter(|_| weight == 0);
        if let Some(&register) = self.state.normal.get(&shape).or(called) {
            return register;
        }
        let (symbol, operands) =
            (shape.0, Span::append(&mut self.code.operands, shape.1.iter().copied()));
        let register = self.state.registers;
        if self.source.calls.is_defined(symbol) {
            self.state.called.insert(shape, register);
            self.push(Instruction::Call { symbol, operands, weight })
        } else {
            self.state.normal.insert(shape, register);
            self.push(Instruction::Build { symbol, operands })
        }
    }

    fn instantiate(&mut self, part: Term, weight: u32) -> Register {
        let variables = self.source.grammar.leaves(part, Marks::VARIABLE);
        let operands = Span::append(
            &mut self.code.operands,
            variables.iter().map(|variable| self.variables[variable]),
        );
        self.code.parts.push((part, variables));
        self.push(Instruction::Instantiate {
            part: self.code.parts.len() as u32 - 1,
            operands,
            weight,
        })
    }
}
