//! The machine's instructions, and the store that holds each beside its quick form.
//!
//! A call has a window of registers on the stack: three that it shares with its caller, the address
//! and the window to return to, its arguments, and then each value that its instructions add.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::heap::Value;
use super::quick::Quick;
use crate::stg::{Context, Symbol, Term};

pub(super) type Register = u32;
pub(super) type Address = u32;

/// Under a call that returns to [`FILL`]: the whole result, the node that lacks an argument, and
/// which one.
pub(super) const RESULT: usize = 0;
pub(super) const OPEN_NODE: usize = 1;
pub(super) const OPEN_PLACE: usize = 2;
/// Where a call returns to. Its result is left in this register, which its caller has too.
pub(super) const LINK: usize = 3;
pub(super) const CALLER: usize = 4;
pub(super) const ARGUMENT: usize = 5;

pub(super) const LEAVE: Address = 0;
pub(super) const FILL: Address = 1;
/// As a target in a block that is being compiled: the next instruction.
pub(super) const ONWARD: Address = Address::MAX;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Operand {
    Register(Register),
    Constant(Value),
}

/// A symbol with operands for its arguments.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Application(pub Symbol, pub Rc<[Operand]>);

#[derive(Clone)]
pub(super) enum Instruction {
    /// Ends a call that came from outside the machine.
    Leave,
    /// Gives the open node its argument, and returns the whole.
    Fill,
    /// The gate of a function: the memo, the watch for loops, and the offer of the call.
    Enter,
    /// Enters a result in the memo, and returns it.
    Remember,
    /// A node of the decision tree that no call has reached yet.
    Uncompiled,
    Jump(Address),
    /// Takes all the steps of a rule that only strips symbols off one or two arguments, such as
    /// `less(s(x), s(y)) -> less(x, y)`. It is a short cut, and may do nothing.
    Strip([Stripped; 2]),
    /// Branches on an operand's symbol, and adds its arguments, at most `widest`, if a case has it.
    Switch {
        operand: Operand,
        cases: Rc<[(Symbol, Address)]>,
        widest: usize,
        otherwise: Address,
    },
    /// Matches a pattern that is too deep for switches against an operand, or else against the
    /// call itself, and adds its bindings.
    Match {
        pattern: Term,
        operand: Option<Operand>,
        otherwise: Address,
    },
    Compare {
        operands: [Operand; 2],
        equal: Address,
        different: Address,
    },
    /// In a profile: this rule applies.
    Fire(usize),
    /// No rule applies.
    Irreducible,
    /// Adds a node whose symbol has no rules.
    Build(Application),
    /// Adds a context without variables or defined symbols around an operand.
    Plug(Context, Operand),
    /// Adds a call's normal form.
    Call(Application),
    /// Adds the normal form of a compressed part of a rule, with operands for its variables.
    Instantiate(Term, Rc<[(Symbol, Operand)]>),
    /// Starts a count of steps that will have this weight: once for each occurrence of a call in
    /// the right side, and not at all in a condition.
    Count(u32),
    /// Ends that count.
    Weigh(u32),
    Return(Operand),
    ReturnNew(Application),
    TailCall(Application),
    /// Returns a node around a call, as in `s(plus(x, y))`. The node is built first, and the call
    /// fills it in, so that a recursion of this kind is a loop.
    TailCallInside {
        node: Application,
        place: usize,
        call: Application,
    },
}

/// An argument's register, the symbol that it loses, and the argument of that which takes its place.
#[derive(Clone, Copy)]
pub(super) struct Stripped {
    pub register: u8,
    pub place: u8,
    pub symbol: Symbol,
}

#[derive(Clone)]
pub(super) struct CodeLine {
    pub instruction: Instruction,
    pub function: Symbol,
    /// The rule that it tries.
    pub rule: Option<usize>,
    /// The registers that are in use before it. What it adds comes next.
    pub registers: Register,
}

#[derive(Default)]
pub(super) struct Function {
    pub arity: usize,
    /// The address of its `Enter`, once a call of it is compiled.
    checked_entry: Option<Address>,
    /// Where its code starts, and where its decision tree does, once that is compiled.
    pub body: Option<(Address, Address)>,
    /// Whether calls pass by the gate.
    pub skips_check: bool,
    callers: Vec<Address>,
}

#[derive(Default)]
pub(super) struct Code {
    pub lines: Vec<CodeLine>,
    pub quick: Vec<Quick>,
    /// The targets of quick switches that have many cases.
    pub tables: Vec<Address>,
    pub functions: Vec<Function>,
    /// The quick instruction that leads to each uncompiled node, and the symbol on which it does.
    referrers: FxHashMap<Address, (Address, Option<Symbol>)>,
}

impl Code {
    pub fn new(functions: usize) -> Self {
        let mut code = Self {
            functions: (0..functions).map(|_| Function::default()).collect(),
            ..Self::default()
        };
        for instruction in [Instruction::Leave, Instruction::Fill] {
            code.push(CodeLine {
                instruction,
                function: Symbol::GAP,
                rule: None,
                registers: (ARGUMENT + LINK + 1) as Register,
            });
        }
        code
    }

    pub fn end(&self) -> Address {
        self.lines.len() as Address
    }

    pub fn function(&self, symbol: Symbol) -> &Function {
        &self.functions[symbol.number()]
    }

    /// The address of a function's gate.
    pub fn checked_entry(&mut self, function: Symbol, arity: usize) -> Address {
        self.function(function).checked_entry.unwrap_or_else(|| {
            let (checked_entry, registers) = (self.end(), (ARGUMENT + arity) as Register);
            self.push(CodeLine {
                instruction: Instruction::Enter,
                function,
                rule: None,
                registers,
            });
            self.push(CodeLine {
                instruction: Instruction::Remember,
                function,
                rule: None,
                registers: registers + 1,
            });
            let function = &mut self.functions[function.number()];
            (function.arity, function.checked_entry) = (arity, Some(checked_entry));
            checked_entry
        })
    }

    /// Where calls of a function go.
    pub fn call_target(&self, symbol: Symbol) -> Address {
        let function = self.function(symbol);
        function
            .body
            .filter(|_| function.skips_check)
            .map(|body| body.0)
            .or(function.checked_entry)
            .expect("a function that is called has a gate")
    }

    /// Lets calls pass by a function's gate, or not.
    pub fn set_skips_check(&mut self, symbol: Symbol, skips_check: bool) {
        let old = self.call_target(symbol);
        self.functions[symbol.number()].skips_check = skips_check;
        let new = self.call_target(symbol);
        for &caller in &self.functions[symbol.number()].callers {
            self.quick[caller as usize].retarget(old, new);
        }
    }

    pub fn push(&mut self, mut line: CodeLine) -> Address {
        let address = self.end();
        let mut lead = |target: &mut Address, symbol| match *target {
            ONWARD => *target = address + 1,
            other => drop(self.referrers.insert(other, (address, symbol))),
        };
        match &mut line.instruction {
            Instruction::Switch { cases, otherwise, .. } => {
                Rc::make_mut(cases).iter_mut().for_each(|case| lead(&mut case.1, Some(case.0)));
                lead(otherwise, None);
            }
            Instruction::Compare { equal, different, .. } => {
                [equal, different].into_iter().for_each(|target| lead(target, None))
            }
            Instruction::Call(call)
            | Instruction::TailCall(call)
            | Instruction::TailCallInside { call, .. } => {
                self.functions[call.0.number()].callers.push(address);
            }
            _ => {}
        }
        let quick = Quick::of(self, &line).unwrap_or(Quick::None);
        self.quick.push(quick);
        self.lines.push(line);
        address
    }

    /// Makes all ways to an uncompiled node lead to its code.
    pub fn redirect(&mut self, node: Address, start: Address) {
        self.lines[node as usize].instruction = Instruction::Jump(start);
        self.quick[node as usize] = Quick::Jump(start);
        let Some((referrer, symbol)) = self.referrers.remove(&node) else { return };
        match (&mut self.quick[referrer as usize], symbol) {
            (Quick::Table { table, first, .. }, Some(symbol)) => {
                self.tables[(*table + symbol.code() - *first) as usize] = start
            }
            (quick, _) => quick.retarget(node, start),
        }
    }
}
