//! Rules as a decision tree, whose leaves try a rule.
//!
//! Every node of the tree is compiled when a call first reaches it, since the whole tree of an
//! overlapping system can be exponentially large.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::MachineMode;
use super::code::{
    ARGUMENT, Address, Application, Code, CodeLine, Instruction, Operand, Register, Stripped,
};
use super::constants::Constants;
use super::heap::Heap;
use super::rule_code::{RegisterContents, RuleCode};
use crate::rules::RuleSet;
use crate::stg::{Grammar, Symbol, Term};
use crate::submatch::{Check, Pattern};

/// A rule that may still apply.
#[derive(Clone)]
struct Row {
    rule: usize,
    pattern: Rc<Pattern>,
    /// The tests of symbols that can be made now, each with the register of its subterm. The next
    /// is last.
    pending: Vec<(usize, Register)>,
    /// The tests that need no switch any more, each with the register of its subterm.
    passed: Vec<(usize, Register)>,
}

/// A node of the tree: the rules that are left, and what the way to it has put in registers.
struct TreeNode {
    rows: Rc<[Row]>,
    /// The rows before this one have been tried, and their conditions have failed.
    first: usize,
    known: RegisterContents,
}

#[derive(Default)]
pub(super) struct Compiler {
    /// The nodes that no call has reached yet, by the address of their `Uncompiled` instruction.
    waiting: FxHashMap<Address, TreeNode>,
}

/// What the compiler reads.
pub(super) struct CompilerInput<'a> {
    pub grammar: &'a mut Grammar,
    pub rules: &'a RuleSet,
    pub constants: &'a Constants,
    pub heap: &'a mut Heap,
    pub mode: MachineMode,
}

impl Compiler {
    /// Compiles the top of a function. Gives where its code starts, and where its tree does.
    pub fn function(
        &mut self,
        code: &mut Code,
        mut source: CompilerInput,
        function: Symbol,
    ) -> (Address, Address) {
        let arity = code.function(function).arity;
        source.heap.declare(function, arity);
        let rows = source.rules.rules_of(function).iter().map(|&rule| {
            let pattern = Rc::new(Pattern::new(source.grammar, source.rules[rule].left));
            let mut row = Row { rule, pattern, pending: Vec::new(), passed: Vec::new() };
            row.expand(0, ARGUMENT as Register);
            row
        });
        let (rows, registers) = (rows.collect(), (ARGUMENT + arity) as Register);
        let is_watched =
            source.mode.is_lazy && source.rules.may_be_watched(source.grammar, function);
        let may_strip = !is_watched && !source.mode.counts_by_rule;
        let strip = strip(&source, function).filter(|_| may_strip).map(|stripped| CodeLine {
            instruction: Instruction::Strip(stripped),
            function,
            rule: None,
            registers,
        });
        let lines = self.lines(
            code,
            &mut source,
            function,
            TreeNode { rows, first: 0, known: RegisterContents::new(registers) },
        );
        let start = code.end();
        strip.into_iter().for_each(|line| _ = code.push(line));
        let tree = code.end();
        lines.into_iter().for_each(|line| _ = code.push(line));
        (start, tree)
    }

    /// Compiles the node that a call has just reached.
    pub fn compile(&mut self, code: &mut Code, mut source: CompilerInput, address: Address) {
        let node = self.waiting.remove(&address).expect("the node is compiled once");
        let lines = self.lines(code, &mut source, code.lines[address as usize].function, node);
        let start = code.end();
        lines.into_iter().for_each(|line| _ = code.push(line));
        code.redirect(address, start);
    }

    /// Adds an `Uncompiled` instruction for a node, and returns its address.
    fn postpone(&mut self, code: &mut Code, function: Symbol, node: TreeNode) -> Address {
        let address = code.push(CodeLine {
            instruction: Instruction::Uncompiled,
            function,
            rule: None,
            registers: node.known.registers,
        });
        self.waiting.insert(address, node);
        address
    }

    fn lines(
        &mut self,
        code: &mut Code,
        source: &mut CompilerInput,
        function: Symbol,
        node: TreeNode,
    ) -> Vec<CodeLine> {
        let (registers, rows) = (node.known.registers, &node.rows[node.first..]);
        let instruction = match rows.first().map(|row| (row, row.pending.last())) {
            None => Instruction::Irreducible,
            Some((_, Some(&(_, register)))) => {
                self.switch(code, source, function, (rows, &node.known), register)
            }
            Some((row, None)) => {
                let mut otherwise = |code: &mut Code, known: &RegisterContents| {
                    self.postpone(
                        code,
                        function,
                        TreeNode {
                            rows: node.rows.clone(),
                            first: node.first + 1,
                            known: known.clone(),
                        },
                    )
                };
                return RuleCode::new(code, source, function, node.known.clone(), &mut otherwise)
                    .rule(row.rule, &row.pattern, &row.passed);
            }
        };
        vec![CodeLine { instruction, function, rule: None, registers }]
    }

    fn switch(
        &mut self,
        code: &mut Code,
        source: &mut CompilerInput,
        function: Symbol,
        (rows, known): (&[Row], &RegisterContents),
        register: Register,
    ) -> Instruction {
        let (mut branches, mut others) =
            (FxHashMap::<Symbol, (u32, Vec<Row>)>::default(), Vec::new());
        for mut row in rows.iter().cloned() {
            source.grammar.tick();
            let Some(place) = row.pending.iter().position(|pending| pending.1 == register) else {
                branches.values_mut().for_each(|branch| branch.1.push(row.clone()));
                others.push(row);
                continue;
            };
            let (test, _) = row.pending.remove(place);
            let Some(Check::Symbol(symbol)) =
                row.pattern.program.as_ref().map(|program| program.tests[test].check)
            else {
                unreachable!("only symbols are pending");
            };
            row.passed.push((test, register));
            let arity = row.expand(test, known.registers);
            branches.entry(symbol).or_insert_with(|| (arity, others.clone())).1.push(row);
        }
        let mut branches = Vec::from_iter(branches);
        branches.sort_by_key(|branch| branch.0);
        let widest = branches.iter().map(|branch| branch.1.0 as usize).max().unwrap_or(0);
        let cases = branches.into_iter().map(|(symbol, (arity, rows))| {
            let mut known = known.clone();
            let arguments = known.add_registers(arity).map(Operand::Register).collect();
            known.normal.insert(Application(symbol, arguments), Operand::Register(register));
            (symbol, self.postpone(code, function, TreeNode { rows: rows.into(), first: 0, known }))
        });
        let cases = cases.collect();
        let otherwise = self.postpone(
            code,
            function,
            TreeNode { rows: others.into(), first: 0, known: known.clone() },
        );
        Instruction::Switch { operand: Operand::Register(register), cases, widest, otherwise }
    }
}

impl Row {
    /// Gives registers, from `first` on, to the arguments of a test that has passed. Returns how many.
    fn expand(&mut self, parent: usize, first: Register) -> u32 {
        let Some(program) = &self.pattern.program else { return 0 };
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

/// Functions with more rules than this are not searched for one that strips.
const STRIP_RULES: usize = 32;

/// Looks for a rule that only calls its function again on parts of one or two arguments, and where
/// no earlier rule can apply. Returns what it strips.
fn strip(
    CompilerInput { grammar, rules, .. }: &CompilerInput,
    function: Symbol,
) -> Option<[Stripped; 2]> {
    let own = Some(rules.rules_of(function)).filter(|own| own.len() <= STRIP_RULES)?;
    let is_variable = |term: &Term| grammar.head(*term).is_variable();
    (0..own.len()).find_map(|number| {
        let rule = &rules[own[number]];
        let ((_, before), (callee, after)) =
            (grammar.as_node(rule.left)?, grammar.as_node(rule.right)?);
        if callee != function || !rule.conditions.is_empty() {
            return None;
        }
        let (mut stripped, mut variables) = (Vec::new(), Vec::new());
        for (argument, (old, new)) in before.iter().zip(after).enumerate() {
            if old == new {
                variables.push(*old);
                continue;
            }
            let (symbol, parts) = grammar.as_node(*old)?;
            let place = parts.iter().take(2).position(|part| part == new)? as u8;
            variables.extend(parts);
            stripped.push(Stripped {
                register: (ARGUMENT + argument).try_into().ok()?,
                place,
                symbol,
            });
        }
        let count = variables.len();
        variables.sort_unstable();
        variables.dedup();
        let clashes = |&earlier: &usize| {
            let Some((_, arguments)) = grammar.as_node(rules[earlier].left) else { return false };
            let head =
                |part: &Stripped| grammar.head(arguments[usize::from(part.register) - ARGUMENT]);
            stripped.iter().any(|part| head(part).is_function() && head(part) != part.symbol)
        };
        let is_linear = variables.len() == count && variables.iter().all(is_variable);
        (is_linear && stripped.len() <= 2 && own[..number].iter().all(clashes))
            .then_some([*stripped.first()?, *stripped.last()?])
    })
}
