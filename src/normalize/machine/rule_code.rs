//! The straight-line code that tries one rule: its conditions, and then its right side.
//!
//! A value is computed once on the way through the tree, so rules share their conditions, and a
//! right side reuses what the left side matched.

use std::ops::Range;
use std::rc::Rc;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::code::{Address, Application, Code, CodeLine, Instruction, ONWARD, Operand, Register};
use super::compile::CompilerInput;
use super::heap::Value;
use crate::rules::Relation;
use crate::stg::{Grammar, Id, Marks, Production, Symbol, Term};
use crate::submatch::{Check, Pattern};

/// What the registers hold at some point of a function.
#[derive(Clone)]
pub(super) struct RegisterContents {
    pub registers: Register,
    /// The operands that hold some normal forms: those that the match has met, and nodes built from
    /// such.
    pub normal: FxHashMap<Application, Operand>,
    /// The operands that hold the results of the calls that conditions have made.
    called: FxHashMap<Application, Operand>,
}

impl RegisterContents {
    pub fn new(registers: Register) -> Self {
        Self { registers, normal: FxHashMap::default(), called: FxHashMap::default() }
    }

    pub fn add_registers(&mut self, count: u32) -> Range<Register> {
        self.registers += count;
        self.registers - count..self.registers
    }
}

/// Gives the address at which the next rule is tried.
type Otherwise<'a> = dyn FnMut(&mut Code, &RegisterContents) -> Address + 'a;

/// The code for one rule, while it is being written.
pub(super) struct RuleCode<'a, 'b> {
    code: &'a mut Code,
    source: &'a mut CompilerInput<'b>,
    function: Symbol,
    rule: Option<usize>,
    known: RegisterContents,
    otherwise: &'a mut Otherwise<'a>,
    lines: Vec<CodeLine>,
    variables: FxHashMap<Symbol, Operand>,
}

impl<'a, 'b> RuleCode<'a, 'b> {
    pub fn new(
        code: &'a mut Code,
        source: &'a mut CompilerInput<'b>,
        function: Symbol,
        known: RegisterContents,
        otherwise: &'a mut Otherwise<'a>,
    ) -> Self {
        Self {
            code,
            source,
            function,
            known,
            otherwise,
            lines: Vec::new(),
            rule: None,
            variables: FxHashMap::default(),
        }
    }

    /// The code for a rule whose symbols the decision tree has all tested. `passed` has the number
    /// of each test in the left side's program, and the register of the subterm that it is about.
    pub fn rule(
        mut self,
        number: usize,
        left: &Pattern,
        passed: &[(usize, Register)],
    ) -> Vec<CodeLine> {
        let rule = &self.source.rules[*self.rule.insert(number)];
        match left.program {
            Some(_) => self.bind_tested(
                left,
                passed
                    .iter()
                    .map(|&(test, register)| (test, Operand::Register(register)))
                    .collect(),
            ),
            None => self.match_deep(left, None),
        }
        for condition in &rule.conditions {
            let left = self.term(condition.left, false);
            if condition.relation == Relation::Matches {
                self.match_pattern(condition.right, left);
            } else {
                let right = self.term(condition.right, false);
                self.require([left, right], condition.relation != Relation::Different);
            }
        }
        if self.source.mode.counts_by_rule {
            self.emit(Instruction::Fire(number));
        }
        let result = self.term(rule.right, true);
        self.finish(result);
        self.lines
    }

    fn emit(&mut self, instruction: Instruction) {
        self.lines.push(CodeLine {
            instruction,
            function: self.function,
            rule: self.rule,
            registers: self.known.registers,
        });
    }

    /// Emits an instruction that adds a value.
    fn add(&mut self, instruction: Instruction) -> Operand {
        self.emit(instruction);
        Operand::Register(self.known.add_registers(1).start)
    }

    /// Emits an instruction that adds a value, and whose steps count `weight` times.
    fn add_weighted(&mut self, instruction: Instruction, weight: u32) -> Operand {
        if weight == 1 {
            return self.add(instruction);
        }
        self.emit(Instruction::Count(weight));
        let result = self.add(instruction);
        self.emit(Instruction::Weigh(weight));
        result
    }

    /// Takes back the last instruction, if it is of the `wanted` kind and `result` accepts the
    /// operand that it has made.
    fn last(
        &mut self,
        result: impl Fn(Operand) -> bool,
        wanted: fn(&Instruction) -> Option<&Application>,
    ) -> Option<(Application, Operand)> {
        let line = self.lines.last().filter(|line| result(Operand::Register(line.registers)))?;
        let application = wanted(&line.instruction)?.clone();
        self.known.registers = self.lines.pop()?.registers;
        Some((application, Operand::Register(self.known.registers)))
    }

    /// Emits the return of a result. If the last instructions have made that, they are fused with
    /// it.
    fn finish(&mut self, result: Operand) {
        let call: fn(&Instruction) -> Option<&Application> =
            |last| if let Instruction::Call(application) = last { Some(application) } else { None };
        let short_call: fn(&Instruction) -> Option<&Application> = |last| {
            if let Instruction::Call(application) = last {
                Some(application).filter(|call| call.1.len() <= 3)
            } else {
                None
            }
        };
        let build: fn(&Instruction) -> Option<&Application> = |last| {
            if let Instruction::Build(application) = last { Some(application) } else { None }
        };
        let last = if let Some((call, _)) = self.last(|made| made == result, call) {
            Instruction::TailCall(call)
        } else if let Some((node, _)) = self.last(|made| made == result, build) {
            match self.last(
                |made| {
                    node.1.len() <= 2 && node.1.iter().filter(|&&part| part == made).count() == 1
                },
                short_call,
            ) {
                Some((call, made)) => {
                    let place = usize::from(node.1[0] != made);
                    let operands = node.1.iter().map(|&part| {
                        if part == made { Operand::Constant(Value::NONE) } else { part }
                    });
                    Instruction::TailCallInside {
                        node: Application(node.0, operands.collect()),
                        place,
                        call,
                    }
                }
                None => Instruction::ReturnNew(node),
            }
        } else {
            Instruction::Return(result)
        };
        self.emit(last);
    }

    /// Emits a test that goes on to the next rule unless two operands are the `same`, or are not.
    fn require(&mut self, operands: [Operand; 2], same: bool) {
        let otherwise = (self.otherwise)(self.code, &self.known);
        let (equal, different) = if same { (ONWARD, otherwise) } else { (otherwise, ONWARD) };
        self.emit(Instruction::Compare { operands, equal, different });
    }

    /// Gives a variable its value. If it has one already, the two must be equal.
    fn bind(&mut self, variable: Symbol, value: Operand) {
        if let Some(&earlier) = self.variables.get(&variable) {
            let name = self.source.grammar.constant(variable);
            let earlier = if self.source.mode.offers_conditions {
                self.instantiate(name, 0)
            } else {
                earlier
            };
            self.require([earlier, value], true);
        } else {
            self.variables.insert(variable, value);
        }
    }

    /// Finishes the match of a pattern whose symbols are all tested. Each test has its subterm.
    fn bind_tested(&mut self, pattern: &Pattern, subterms: FxHashMap<usize, Operand>) {
        let Some(program) = &pattern.program else { return };
        pattern
            .variables
            .iter()
            .zip(&program.binders)
            .for_each(|(&variable, test)| self.bind(variable, subterms[test]));
        for (number, test) in program.tests.iter().enumerate() {
            if let Check::Same(first) = test.check {
                self.require([subterms[&first], subterms[&number]], true);
            }
        }
    }

    /// Matches a pattern that is too deep for switches against an operand, or else against the call
    /// itself.
    fn match_deep(&mut self, pattern: &Pattern, operand: Option<Operand>) {
        let otherwise = (self.otherwise)(self.code, &self.known);
        self.emit(Instruction::Match { pattern: pattern.term, operand, otherwise });
        let registers = self.known.add_registers(pattern.variables.len() as u32);
        pattern
            .variables
            .iter()
            .zip(registers)
            .for_each(|(&variable, register)| self.bind(variable, Operand::Register(register)));
    }

    /// Matches a condition's pattern, a symbol at a time.
    fn match_pattern(&mut self, pattern: Term, value: Operand) {
        let pattern = Pattern::new(self.source.grammar, pattern);
        let Some(program) = &pattern.program else { return self.match_deep(&pattern, Some(value)) };
        let mut arities = vec![0; program.tests.len()];
        program.tests[1..].iter().for_each(|test| arities[test.parent] += 1);
        let (mut subterms, mut arguments) =
            (FxHashMap::default(), FxHashMap::<usize, Register>::default());
        for (number, test) in program.tests.iter().enumerate() {
            let operand = arguments
                .get(&test.parent)
                .map_or(value, |first| Operand::Register(first + test.argument as Register));
            subterms.insert(number, operand);
            if let Check::Symbol(symbol) = test.check {
                let otherwise = (self.otherwise)(self.code, &self.known);
                self.emit(Instruction::Switch {
                    operand,
                    cases: Rc::new([(symbol, ONWARD)]),
                    widest: arities[number],
                    otherwise,
                });
                arguments.insert(number, self.known.add_registers(arities[number] as u32).start);
            }
        }
        self.bind_tested(&pattern, subterms);
    }

    /// Emits the code for the normal form of a term of the rule. Its steps are `counted` if it is
    /// the right side, and not if it is the side of a condition.
    fn term(&mut self, root: Term, counted: bool) -> Operand {
        let (grammar, constants) = (&mut *self.source.grammar, self.source.constants);
        let is_huge = grammar.size(root) > UBig::from(u32::MAX) && !constants.contains(root.0);
        if is_huge || !counted && self.source.mode.offers_conditions {
            return self.instantiate(root, counted.into());
        }
        // The walk stops at parts that are taken whole.
        let whole = |grammar: &Grammar, id: Id| {
            constants.contains(id)
                || grammar
                    .plugged(Term(id))
                    .is_some_and(|(context, _)| !constants.contains(context.0))
        };
        let order = grammar.postorder(&[root.0], whole);
        let mut weights = FxHashMap::from_iter([(root.0, u32::from(counted))]);
        for &id in order.iter().rev() {
            let weight = weights[&id];
            grammar.children(id).for_each(|child| *weights.entry(child).or_default() += weight);
        }
        let mut operands = FxHashMap::default();
        let mut operand = |block: &mut Self, id: Id, computed: Option<Operand>| {
            *operands.entry(id).or_insert_with(|| match computed {
                Some(value) => value,
                None if constants.contains(id) => {
                    Operand::Constant(block.source.heap.constant(Term(id)))
                }
                None => block.instantiate(Term(id), weights[&id]),
            })
        };
        for id in order {
            let value = match self.source.grammar.production(id) {
                Production::Plug(context, below) => {
                    let value = operand(self, below.0, None);
                    self.add(Instruction::Plug(context, value))
                }
                Production::Node(symbol, _) if symbol.is_variable() => self.variables[&symbol],
                _ => {
                    let children: Vec<_> = self.source.grammar.children(id).collect();
                    let parts =
                        children.into_iter().map(|child| operand(self, child, None)).collect();
                    let symbol = self.source.grammar.head(id);
                    let CompilerInput { grammar, rules, mode, .. } = &mut self.source;
                    let is_call = rules.is_defined(symbol)
                        && (!mode.is_lazy
                            || id == root.0 && !rules.may_be_watched(grammar, symbol));
                    self.node(Application(symbol, parts), is_call, weights[&id])
                }
            };
            operand(self, id, Some(value));
        }
        operand(self, root.0, None)
    }

    fn node(&mut self, application: Application, is_call: bool, weight: u32) -> Operand {
        let called = self.known.called.get(&application).filter(|_| weight == 0);
        if let Some(&value) = self.known.normal.get(&application).or(called) {
            return value;
        }
        self.source.heap.declare(application.0, application.1.len());
        if is_call {
            self.code.checked_entry(application.0, application.1.len());
            let value = self.add_weighted(Instruction::Call(application.clone()), weight);
            *self.known.called.entry(application).insert_entry(value).get()
        } else {
            let value = self.add(Instruction::Build(application.clone()));
            *self.known.normal.entry(application).insert_entry(value).get()
        }
    }

    /// Leaves a compressed part of the rule to the machine's user.
    fn instantiate(&mut self, part: Term, weight: u32) -> Operand {
        let variables = self.source.grammar.leaves(part, Marks::VARIABLE);
        let operands =
            variables.into_iter().map(|variable| (variable, self.variables[&variable])).collect();
        self.add_weighted(Instruction::Instantiate(part, operands), weight)
    }
}
