//! The loop that runs quick instructions. It touches neither the grammar nor the allocator, and
//! stops before the first instruction that would.
//!
//! A step is counted when its call is made, and taken back if no rule applies. So one number, the
//! calls that are left until the next housekeeping, also serves to count the steps.

use std::hint::{black_box, select_unpredictable};

use super::code::{ARGUMENT, Address, CALLER, FILL, LINK, OPEN_NODE, OPEN_PLACE, RESULT, Stripped};
use super::heap::{ARGUMENTS, Cell, FIRST_CELL, Value};
use super::quick::{Operands, Quick};
use super::{Machine, Tally};

/// The registers that a byte can name, and room for what an instruction adds after them. Being an
/// array, it needs no checks of bounds.
pub(super) const WINDOW: usize = FIRST_CELL as usize + 16;
/// The link of a call that returns to `FILL`.
const FILLS: Value = Value::number(FILL as usize);
type Window = [Value; WINDOW];

#[inline(always)]
fn read<const N: usize>(window: &Window, operands: &Operands<N>) -> [Value; N] {
    let mut values = [Value::NONE; N];
    for place in 0..N {
        let operand = operands[place];
        values[place] = select_unpredictable(
            operand < FIRST_CELL,
            window[operand as u8 as usize],
            Value(operand),
        );
    }
    values
}

#[inline(always)]
fn write<const N: usize>(window: &mut Window, first: usize, values: [Value; N]) {
    window[first..first + N].copy_from_slice(&values);
}

#[inline(always)]
fn arguments(cell: &Cell) -> [Value; 2] {
    [Value(cell[ARGUMENTS]), Value(cell[ARGUMENTS + 1])]
}

/// The target of one arm of a choice. The barrier keeps the choice a branch, which the processor
/// predicts; as a conditional move it would make every later instruction wait for the data.
#[inline(always)]
fn branch(target: &Address) -> usize {
    let target = *target as usize;
    black_box(());
    target
}

/// The parts of the machine that change less often than the address. They are kept in memory, which
/// leaves the processor's registers to the instructions.
struct FastLoop<'a> {
    cells: &'a mut [Cell],
    tables: &'a [Address],
    tally: &'a mut Tally,
    /// The nursery's first free cell, and its end.
    next: u32,
    end: u32,
    base: usize,
    clean_below: usize,
    calls_left: i64,
    /// The value of `calls_left` when the tally was last brought up to date.
    counted: i64,
    stripped: u64,
}

/// How an instruction goes on.
enum Transfer {
    /// It goes on at this address.
    To(usize),
    /// It goes on at this address, in the window at the new base.
    Slide(usize),
}

impl Machine {
    #[inline(never)]
    pub(super) fn run_fast(&mut self) {
        let (next, end, calls_left) = (self.heap.next, self.heap.nursery.end, self.calls_left);
        let (cells, tables, tally) =
            (&mut self.heap.cells[..], &self.code.tables[..], &mut self.tally);
        let mut fast = FastLoop {
            cells,
            tables,
            tally,
            next,
            end,
            base: self.base,
            clean_below: self.clean_below,
            calls_left,
            counted: calls_left,
            stripped: 0,
        };
        self.address =
            run(black_box(&mut fast), &self.code.quick, &mut self.stack, self.address as usize)
                as Address;
        fast.count();
        self.stripped += fast.stripped;
        (self.base, self.heap.next, self.calls_left, self.clean_below) =
            (fast.base, fast.next, fast.calls_left, fast.clean_below);
    }
}

/// Gives the address of the first instruction that it cannot run.
#[inline(always)]
fn run(fast: &mut FastLoop, code: &[Quick], stack: &mut [Value], mut address: usize) -> usize {
    let Some(last) = stack.len().checked_sub(WINDOW) else { return address };
    while fast.base <= last {
        let window = stack[fast.base..].first_chunk_mut().expect("the window fits");
        loop {
            match code.get(address).and_then(|quick| fast.step(quick, window, address + 1)) {
                None => return address,
                Some(Transfer::To(next)) => address = next,
                Some(Transfer::Slide(next)) => break address = next,
            }
        }
    }
    address
}

impl FastLoop<'_> {
    /// Runs an instruction. If it cannot, it changes nothing and returns `None`.
    #[inline(always)]
    fn step(&mut self, quick: &Quick, window: &mut Window, onward: usize) -> Option<Transfer> {
        Some(Transfer::To(match quick {
            Quick::None => return None,
            Quick::Jump(target) => *target as usize,
            Quick::Switch { register, into, symbols, targets, otherwise } => {
                let cell = self.cells.get(window[usize::from(*register)].0 as usize)?;
                let symbol = cell[0];
                write(window, usize::from(*into), arguments(cell));
                match symbol {
                    _ if symbol == symbols[0] => branch(&targets[0]),
                    _ if symbol == symbols[1] => branch(&targets[1]),
                    _ if symbol == symbols[2] => branch(&targets[2]),
                    _ => branch(otherwise),
                }
            }
            Quick::Wide { register, into, symbols, targets, otherwise } => {
                match self.unpack(window, *register, *into)? {
                    symbol if symbol == symbols[0] => branch(&targets[0]),
                    symbol if symbol == symbols[1] => branch(&targets[1]),
                    symbol if symbol == symbols[2] => branch(&targets[2]),
                    _ => branch(otherwise),
                }
            }
            Quick::Table { register, into, first, length, table, otherwise } => {
                let case = self.unpack(window, *register, *into)?.wrapping_sub(*first);
                let targets = &self.tables[*table as usize..];
                match case {
                    _ if case >= *length => branch(otherwise),
                    0 => branch(&targets[0]),
                    1 => branch(&targets[1]),
                    2 => branch(&targets[2]),
                    3 => branch(&targets[3]),
                    4 => branch(&targets[4]),
                    5 => branch(&targets[5]),
                    _ => branch(&targets[case as usize]),
                }
            }
            Quick::Compare { operands, equal, different } => match read(window, operands) {
                [a, b] if a == b => branch(equal),
                [a, b] if self.cells.get(a.0 as usize)?[0] != self.cells.get(b.0 as usize)?[0] => {
                    branch(different)
                }
                _ => return None,
            },
            Quick::Strip(stripped) => {
                self.strip(window, stripped);
                onward
            }
            Quick::Build2 { into, symbol, operands } => {
                window[usize::from(*into)] = self.build(*symbol, read(window, operands))?;
                onward
            }
            Quick::Build6 { into, symbol, operands } => {
                window[usize::from(*into)] = self.build_wide(*symbol, read(window, operands))?;
                onward
            }
            Quick::Call1 { into, entry, operands } => {
                return self.call(window, (*into, onward), *entry, operands);
            }
            Quick::Call2 { into, entry, operands } => {
                return self.call(window, (*into, onward), *entry, operands);
            }
            Quick::Call3 { into, entry, operands } => {
                return self.call(window, (*into, onward), *entry, operands);
            }
            Quick::Call6 { into, entry, operands } => {
                return self.call(window, (*into, onward), *entry, operands);
            }
            Quick::Tail1 { entry, operands } => self.tail_call(window, *entry, operands)?,
            Quick::Tail2 { entry, operands } => self.tail_call(window, *entry, operands)?,
            Quick::Tail3 { entry, operands } => self.tail_call(window, *entry, operands)?,
            Quick::Tail4 { entry, operands } => self.tail_call(window, *entry, operands)?,
            Quick::Tail5 { entry, operands } => self.tail_call(window, *entry, operands)?,
            Quick::Tail6 { entry, operands } => self.tail_call(window, *entry, operands)?,
            Quick::InsideUnary1 { symbol, entry, operands } => {
                return self.call_inside(window, (*symbol, 0, Value::NONE), *entry, operands);
            }
            Quick::InsideUnary2 { symbol, entry, operands } => {
                return self.call_inside(window, (*symbol, 0, Value::NONE), *entry, operands);
            }
            Quick::Inside3 { place, symbol, other, entry, operands } => {
                return self.call_inside(
                    window,
                    (*symbol, *place, read(window, other)[0]),
                    *entry,
                    operands,
                );
            }
            Quick::Fill => {
                let node = Some(window[ARGUMENT + OPEN_NODE]).filter(|node| node.0 < self.end)?;
                self.fill(node, window[ARGUMENT + OPEN_PLACE], window[ARGUMENT + LINK]);
                return Some(self.return_value(window[ARGUMENT + RESULT], window));
            }
            Quick::Return(operand) => {
                return Some(self.return_value(read(window, operand)[0], window));
            }
            Quick::ReturnNew2 { symbol, operands } => {
                let node = self.build(*symbol, read(window, operands))?;
                return Some(self.return_value(node, window));
            }
            Quick::ReturnNew6 { symbol, operands } => {
                let node = self.build_wide(*symbol, read(window, operands))?;
                return Some(self.return_value(node, window));
            }
            Quick::Irreducible { symbol, operands } => {
                let node = self.build(*symbol, read(window, operands))?;
                self.calls_left += 1;
                return Some(self.return_value(node, window));
            }
            Quick::Count(weight) => self.count().begin_quickly(*weight).map(|()| onward)?,
            Quick::Weigh(weight) => self.count().weigh_quickly(*weight).map(|()| onward)?,
        }))
    }

    /// Brings the tally up to date.
    #[inline(always)]
    fn count(&mut self) -> &mut Tally {
        self.tally.count(std::mem::replace(&mut self.counted, self.calls_left) - self.calls_left);
        self.tally
    }

    /// Adds a node's first six arguments, or whatever lies there, and gives its symbol.
    #[inline(always)]
    fn unpack(&self, window: &mut Window, register: u8, into: u8) -> Option<u32> {
        let index = window[usize::from(register)].0 as usize;
        let (&[a, b, c, d], cell) = (self.cells.get(index + 1)?, &self.cells[index]);
        write(window, usize::from(into), arguments(cell));
        write(window, usize::from(into) + 2, [Value(a), Value(b), Value(c), Value(d)]);
        Some(cell[0])
    }

    #[inline(never)]
    fn strip(&mut self, window: &mut Window, [one, other]: &[Stripped; 2]) {
        let (cells, mut calls_left) = (&*self.cells, self.calls_left);
        let (mut a, mut b) =
            (window[usize::from(one.register)].0, window[usize::from(other.register)].0);
        while let (Some(first), Some(second)) = (cells.get(a as usize), cells.get(b as usize))
            && (first[0], second[0]) == (one.symbol.code(), other.symbol.code())
            && calls_left > 0
        {
            a = first[ARGUMENTS + usize::from(one.place & 1)];
            b = second[ARGUMENTS + usize::from(other.place & 1)];
            calls_left -= 1;
        }
        (window[usize::from(one.register)], window[usize::from(other.register)]) =
            (Value(a), Value(b));
        self.stripped += (self.calls_left - calls_left) as u64;
        self.calls_left = calls_left;
    }

    #[inline(always)]
    fn build(&mut self, symbol: u32, [a, b]: [Value; 2]) -> Option<Value> {
        let node = Some(self.next).filter(|&node| node < self.end)?;
        *self.cells.get_mut(node as usize)? = [symbol, 0, a.0, b.0];
        self.next = node + 1;
        Some(Value(node))
    }

    #[inline(always)]
    fn build_wide(&mut self, symbol: u32, [a, b, c, d, e, f]: [Value; 6]) -> Option<Value> {
        let second = Some(self.next + 1).filter(|&second| second < self.end)?;
        *self.cells.get_mut(second as usize)? = [c.0, d.0, e.0, f.0];
        self.build(symbol, [a, b]).inspect(|_| self.next = second + 1)
    }

    #[inline(always)]
    fn fill(&mut self, node: Value, place: Value, argument: Value) {
        self.cells[node.0 as usize][ARGUMENTS + (place.0 as usize & 1)] = argument.0;
    }

    #[inline(always)]
    fn call<const N: usize>(
        &mut self,
        window: &mut Window,
        (into, link): (u8, usize),
        entry: Address,
        operands: &Operands<N>,
    ) -> Option<Transfer> {
        self.calls_left = Some(self.calls_left - 1).filter(|&calls_left| calls_left >= 0)?;
        let into = usize::from(into);
        write(window, into + 2, read(window, operands));
        write(window, into, [Value::number(link), Value::number(self.base)]);
        self.base += into - LINK;
        Some(Transfer::Slide(entry as usize))
    }

    #[inline(always)]
    fn tail_call<const N: usize>(
        &mut self,
        window: &mut Window,
        entry: Address,
        operands: &Operands<N>,
    ) -> Option<usize> {
        self.calls_left = Some(self.calls_left - 1).filter(|&calls_left| calls_left >= 0)?;
        write(window, ARGUMENT, read(window, operands));
        Some(entry as usize)
    }

    #[inline(always)]
    fn call_inside<const N: usize>(
        &mut self,
        window: &mut Window,
        (symbol, place, other): (u32, u8, Value),
        entry: Address,
        operands: &Operands<N>,
    ) -> Option<Transfer> {
        let (calls_left, place) = (
            Some(self.calls_left - 1).filter(|&calls_left| calls_left >= 0)?,
            Value::number(place.into()),
        );
        if window[LINK] == FILLS {
            let open = Some(window[OPEN_NODE]).filter(|node| node.0 < self.end)?;
            let node = self.build(symbol, [other; 2])?;
            self.fill(open, window[OPEN_PLACE], node);
            write(window, ARGUMENT, read(window, operands));
            (window[OPEN_NODE], window[OPEN_PLACE], self.calls_left) = (node, place, calls_left);
            return Some(Transfer::To(entry as usize));
        }
        let (node, arguments) = (self.build(symbol, [other; 2])?, read(window, operands));
        write(window, ARGUMENT, [node, node, place, FILLS, Value::number(self.base)]);
        write(window, 2 * ARGUMENT, arguments);
        (self.base, self.calls_left) = (self.base + ARGUMENT, calls_left);
        Some(Transfer::Slide(entry as usize))
    }

    #[inline(always)]
    fn return_value(&mut self, result: Value, window: &mut Window) -> Transfer {
        self.base = window[CALLER].as_number();
        self.clean_below = self.clean_below.min(self.base);
        Transfer::Slide(std::mem::replace(&mut window[LINK], result).as_number())
    }
}
