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

/// These three registers serve a call that returns to [`FILL`]. They hold the whole result, the
/// node in it that still lacks an argument, and the place of that argument.
pub(super) const RESULT: usize = 0;
pub(super) const OPEN_NODE: usize = 1;
pub(super) const OPEN_PLACE: usize = 2;
/// This register holds the address that a call returns to. The result is left in it, where the
/// caller's window has it too.
pub(super) const LINK: usize = 3;
/// This register holds the base of the caller's window.
pub(super) const CALLER: usize = 4;
/// The register of the first argument.
pub(super) const ARGUMENT: usize = 5;

/// The addresses of the instructions `Leave` and `Fill`.
pub(super) const LEAVE: Address = 0;
pub(super) const FILL: Address = 1;
/// As a target in code that is being compiled, this means the next instruction.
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
    /// A function's entry check.
    Enter,
    /// Enters a result in the memo, and returns it.
    Remember,
    /// A node of the decision tree that no call has reached yet.
    Uncompiled,
    Jump(Address),
    /// Takes all the steps of a rule that only strips symbols off one or two arguments, such as
    /// `less(s(x), s(y)) -> less(x, y)`. It is a shortcut, and may do nothing.
    Strip([Stripped; 2]),
    /// Branches on an operand's symbol. If a case has that symbol, its arguments are added as
    /// registers. No case has more than `widest` of them.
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
    /// Counts a step for the rule of this number.
    Fire(usize),
    /// Returns the call itself, since no rule applies.
    Irreducible,
    /// Adds a node whose symbol has no rules.
    Build(Application),
    /// Adds a context without variables or defined symbols around an operand.
    Plug(Context, Operand),
    /// Adds a call's normal form.
    Call(Application),
    /// Adds the normal form of a compressed part of a rule, with operands for its variables.
    Instantiate(Term, Rc<[(Symbol, Operand)]>),
    /// Starts a separate count of steps. A call that occurs twice in a right side is made once, and
    /// its steps count twice. Those of a condition have the weight 0.
    Count(u32),
    /// Ends that count, and adds it to the one before, times the weight.
    Weigh(u32),
    Return(Operand),
    /// Returns a new node whose symbol has no rules.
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

/// What `Strip` does to one argument. While the `register` holds a node with this `symbol`, that
/// node's argument at `place` replaces it.
#[derive(Clone, Copy)]
pub(super) struct Stripped {
    pub register: u8,
    pub place: u8,
    pub symbol: Symbol,
}

/// An instruction, and where it belongs.
#[derive(Clone)]
pub(super) struct CodeLine {
    pub instruction: Instruction,
    pub function: Symbol,
    /// The rule that it tries.
    pub rule: Option<usize>,
    /// The number of registers that are in use before it. What it adds goes into the next ones.
    pub registers: Register,
}

#[derive(Default)]
pub(super) struct Function {
    pub arity: usize,
    /// The address of its `Enter`, once a call of it has been compiled.
    checked_entry: Option<Address>,
    /// Where its code starts, and where its decision tree does, once that is compiled.
    pub body: Option<(Address, Address)>,
    /// Whether calls go straight to its code, and not to its `Enter`.
    pub skips_check: bool,
    /// The addresses of the instructions that call it.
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

    /// The address of a function's `Enter`, which is added if it is missing.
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

    /// The address that calls of a function go to at present.
    pub fn call_target(&self, symbol: Symbol) -> Address {
        let function = self.function(symbol);
        function
            .body
            .filter(|_| function.skips_check)
            .map(|body| body.0)
            .or(function.checked_entry)
            .expect("a function that is called has a gate")
    }

    /// Makes all calls of a function skip its entry check, or pass it.
    pub fn set_skips_check(&mut self, symbol: Symbol, skips_check: bool) {
        let old = self.call_target(symbol);
        self.functions[symbol.number()].skips_check = skips_check;
        let new = self.call_target(symbol);
        for &caller in &self.functions[symbol.number()].callers {
            self.quick[caller as usize].retarget(old, new);
        }
    }

    /// Adds an instruction and its quick form, and returns their address.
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
