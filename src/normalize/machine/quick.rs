//! The quick forms of the common instructions: fixed widths, and registers that a byte can name.
//! Whatever they cannot do is left to the instruction itself.

use super::code::{
    ARGUMENT, Address, Application, Code, CodeLine, Instruction, Operand, Register, Stripped,
};
use super::heap::{FIRST_CELL, Value};

/// A register's number if it is below [`FIRST_CELL`], and else a constant. Unused ones are padding.
pub(super) type Operands<const N: usize> = [u32; N];

/// An instruction in its quick form. A digit in a name is the number of operands. `into` is the
/// first register that the instruction writes, and `entry` the address that it calls.
#[derive(Clone, Copy)]
pub(super) enum Quick {
    /// The instruction has no quick form.
    None,
    Fill,
    Jump(Address),
    Strip([Stripped; 2]),
    Switch {
        register: u8,
        into: u8,
        symbols: [u32; 3],
        targets: [Address; 3],
        otherwise: Address,
    },
    /// A switch on nodes that have up to six arguments, and so two cells.
    Wide {
        register: u8,
        into: u8,
        symbols: [u32; 3],
        targets: [Address; 3],
        otherwise: Address,
    },
    /// A switch by a table of targets, from the symbol `first` on.
    Table {
        register: u8,
        into: u8,
        first: u32,
        length: u32,
        table: u32,
        otherwise: Address,
    },
    Compare {
        operands: Operands<2>,
        equal: Address,
        different: Address,
    },
    Irreducible {
        symbol: u32,
        operands: Operands<2>,
    },
    Build2 {
        into: u8,
        symbol: u32,
        operands: Operands<2>,
    },
    Build6 {
        into: u8,
        symbol: u32,
        operands: Operands<6>,
    },
    Call1 {
        into: u8,
        entry: Address,
        operands: Operands<1>,
    },
    Call2 {
        into: u8,
        entry: Address,
        operands: Operands<2>,
    },
    Call3 {
        into: u8,
        entry: Address,
        operands: Operands<3>,
    },
    Call6 {
        into: u8,
        entry: Address,
        operands: Operands<6>,
    },
    Count(u32),
    Weigh(u32),
    Return(Operands<1>),
    ReturnNew2 {
        symbol: u32,
        operands: Operands<2>,
    },
    ReturnNew6 {
        symbol: u32,
        operands: Operands<6>,
    },
    Tail1 {
        entry: Address,
        operands: Operands<1>,
    },
    Tail2 {
        entry: Address,
        operands: Operands<2>,
    },
    Tail3 {
        entry: Address,
        operands: Operands<3>,
    },
    Tail4 {
        entry: Address,
        operands: Operands<4>,
    },
    Tail5 {
        entry: Address,
        operands: Operands<5>,
    },
    Tail6 {
        entry: Address,
        operands: Operands<6>,
    },
    /// These three are forms of `TailCallInside`.
    InsideUnary1 {
        symbol: u32,
        entry: Address,
        operands: Operands<1>,
    },
    InsideUnary2 {
        symbol: u32,
        entry: Address,
        operands: Operands<2>,
    },
    /// The new node gets its `other` argument in both places, until the call fills in one.
    Inside3 {
        place: u8,
        symbol: u32,
        other: Operands<1>,
        entry: Address,
        operands: Operands<3>,
    },
}

/// A switch gets a table only if that has at most 16 entries for each case, and this many more.
const TABLE_SLACK: usize = 1024;

fn padded<const N: usize>(operands: &[Operand]) -> Option<Operands<N>> {
    let mut padded = [Value::NONE.0; N];
    for (place, operand) in operands.iter().enumerate() {
        *padded.get_mut(place)? = match *operand {
            Operand::Register(register) => {
                Some(register).filter(|&register| register < FIRST_CELL)?
            }
            Operand::Constant(value) => value.0,
        };
    }
    Some(padded)
}

impl Quick {
    pub fn of(code: &mut Code, line: &CodeLine) -> Option<Self> {
        let into = u8::try_from(line.registers).ok();
        Some(match &line.instruction {
            Instruction::Fill => Self::Fill,
            &Instruction::Strip(stripped) => Self::Strip(stripped),
            &Instruction::Switch {
                operand: Operand::Register(register),
                ref cases,
                widest,
                otherwise,
            } => {
                let (register, into) = (register.try_into().ok()?, into?);
                let (least, most) = (cases.first()?, cases.last()?);
                let (first, length) = (least.0.code(), most.0.code() - least.0.code() + 1);
                if cases.len() <= 3 && widest <= 6 {
                    let three = [least, &cases[cases.len() / 2], most];
                    let (symbols, targets) =
                        (three.map(|case| case.0.code()), three.map(|case| case.1));
                    return Some(match widest {
                        ..=2 => Self::Switch { register, into, symbols, targets, otherwise },
                        _ => Self::Wide { register, into, symbols, targets, otherwise },
                    });
                }
                if widest > 6 || length as usize > 16 * cases.len() + TABLE_SLACK {
                    return None;
                }
                let table = code.tables.len();
                code.tables.resize(table + length as usize, otherwise);
                cases.iter().for_each(|case| {
                    code.tables[table + (case.0.code() - first) as usize] = case.1
                });
                Self::Table { register, into, first, length, table: table as u32, otherwise }
            }
            &Instruction::Compare { operands, equal, different } => {
                Self::Compare { operands: padded(&operands)?, equal, different }
            }
            Instruction::Irreducible => {
                let arguments =
                    (ARGUMENT as Register..).take(code.function(line.function).arity.min(3));
                Self::Irreducible {
                    symbol: line.function.code(),
                    operands: padded(&arguments.map(Operand::Register).collect::<Vec<_>>())?,
                }
            }
            Instruction::Build(Application(symbol, operands)) => {
                match (into?, symbol.code(), operands.len()) {
                    (into, symbol, ..=2) => {
                        Self::Build2 { into, symbol, operands: padded(operands)? }
                    }
                    (into, symbol, _) => Self::Build6 { into, symbol, operands: padded(operands)? },
                }
            }
            Instruction::ReturnNew(Application(symbol, operands)) => {
                match (symbol.code(), operands.len()) {
                    (symbol, ..=2) => Self::ReturnNew2 { symbol, operands: padded(operands)? },
                    (symbol, _) => Self::ReturnNew6 { symbol, operands: padded(operands)? },
                }
            }
            Instruction::Call(Application(symbol, operands)) => {
                match (into?, code.call_target(*symbol), operands.len()) {
                    (into, entry, ..=1) => Self::Call1 { into, entry, operands: padded(operands)? },
                    (into, entry, 2) => Self::Call2 { into, entry, operands: padded(operands)? },
                    (into, entry, 3) => Self::Call3 { into, entry, operands: padded(operands)? },
                    (into, entry, _) => Self::Call6 { into, entry, operands: padded(operands)? },
                }
            }
            Instruction::TailCall(Application(symbol, operands)) => {
                match (code.call_target(*symbol), operands.len()) {
                    (entry, ..=1) => Self::Tail1 { entry, operands: padded(operands)? },
                    (entry, 2) => Self::Tail2 { entry, operands: padded(operands)? },
                    (entry, 3) => Self::Tail3 { entry, operands: padded(operands)? },
                    (entry, 4) => Self::Tail4 { entry, operands: padded(operands)? },
                    (entry, 5) => Self::Tail5 { entry, operands: padded(operands)? },
                    (entry, _) => Self::Tail6 { entry, operands: padded(operands)? },
                }
            }
            Instruction::TailCallInside { node, place, call: Application(callee, operands) } => {
                match (
                    node.0.code(),
                    code.call_target(*callee),
                    node.1.get(1 - place),
                    operands.len(),
                ) {
                    (symbol, entry, None, ..=1) => {
                        Self::InsideUnary1 { symbol, entry, operands: padded(operands)? }
                    }
                    (symbol, entry, None, 2) => {
                        Self::InsideUnary2 { symbol, entry, operands: padded(operands)? }
                    }
                    (symbol, entry, other, _) => Self::Inside3 {
                        place: *place as u8,
                        symbol,
                        other: padded(other.copied().as_slice())?,
                        entry,
                        operands: padded(operands)?,
                    },
                }
            }
            &Instruction::Count(weight) => Self::Count(weight),
            &Instruction::Weigh(weight) => Self::Weigh(weight),
            &Instruction::Return(operand) => Self::Return(padded(&[operand])?),
            _ => return None,
        })
    }

    /// Makes the instruction jump to `new` wherever it jumps to `old`.
    pub fn retarget(&mut self, old: Address, new: Address) {
        let change = |target: &mut Address| *target = if *target == old { new } else { *target };
        match self {
            Self::Switch { targets, otherwise, .. } | Self::Wide { targets, otherwise, .. } => {
                targets.iter_mut().chain([otherwise]).for_each(change)
            }
            Self::Compare { equal, different, .. } => {
                [equal, different].into_iter().for_each(change)
            }
            Self::Table { otherwise: entry, .. }
            | Self::Call1 { entry, .. }
            | Self::Call2 { entry, .. }
            | Self::Call3 { entry, .. }
            | Self::Call6 { entry, .. }
            | Self::Tail1 { entry, .. }
            | Self::Tail2 { entry, .. }
            | Self::Tail3 { entry, .. }
            | Self::Tail4 { entry, .. }
            | Self::Tail6 { entry, .. }
            | Self::Tail5 { entry, .. }
            | Self::InsideUnary1 { entry, .. }
            | Self::InsideUnary2 { entry, .. }
            | Self::Inside3 { entry, .. } => change(entry),
            _ => {}
        }
    }
}
