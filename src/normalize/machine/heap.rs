//! The machine's terms. A new node takes the next cell of a nursery that fits the cache, and is not
//! hashed. It gets its identity, a production of the grammar, only when something asks for that.
//!
//! A cell is `[symbol, identity, first argument, second argument]`; more arguments fill the cells
//! that follow. The rules' constants come first, then the nursery, and then the nodes that have
//! survived a collection.

use std::ops::Range;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::stg::{Grammar, Id, Stop, Symbol, Term};

/// The index of a cell, a term of the grammar, or a plain number. The last two lie beyond all
/// cells, so the bounds check of an index also tells them apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Value(pub u32);

const TERM: u32 = 1 << 31;
const NUMBER: u32 = 1 << 30;
/// This bit of a cell's identity says that a lazy machine has found the node to be normal.
pub(super) const NORMAL: u32 = 1 << 31;

impl Value {
    pub const NONE: Self = Self(NUMBER);

    pub fn of(term: Term) -> Self {
        Self(
            u32::try_from(term.0.index())
                .ok()
                .filter(|&id| id < TERM)
                .unwrap_or_else(|| Stop::Full.raise())
                | TERM,
        )
    }

    pub fn as_term(self) -> Option<Term> {
        (self.0 >= TERM).then_some(Term(Id::at(self.0 & !TERM)))
    }

    pub const fn number(number: usize) -> Self {
        Self(number as u32 | NUMBER)
    }

    pub fn as_number(self) -> usize {
        (self.0 & !NUMBER) as usize
    }
}

pub(super) type Cell = [u32; 4];
pub(super) type Values = SmallVec<[Value; 8]>;
/// Where a node's arguments start among the words of its cells.
pub(super) const ARGUMENTS: usize = 2;
/// No node has an index below this, so that an operand can be a register's number or a value.
pub(super) const FIRST_CELL: u32 = 256;
/// The greatest index of a cell, or of a place on the stack.
pub(super) const MOST_CELLS: usize = NUMBER as usize - 1;

pub(super) struct Heap {
    /// The last cell belongs to no node, so that the cell after any node can be read.
    pub cells: Vec<Cell>,
    pub nursery: Range<u32>,
    /// The nursery's first free cell.
    pub next: u32,
    /// The arity of each function symbol, by its number.
    pub arities: Vec<u32>,
    /// The cells of the rules' constructor terms.
    pub constants: FxHashMap<Term, Value>,
    /// The cells that the last collection of the whole heap has copied productions into. A result
    /// that leaves the machine and comes back finds its parts here.
    pub copies: FxHashMap<Term, Value>,
    /// The places in older nodes that have been given a younger node as their argument.
    pub filled: Vec<usize>,
    /// A stack for `intern_new`, which is kept so that its memory can be used again.
    work: Vec<Value>,
}

pub(super) fn cells_for(arity: usize) -> usize {
    (arity + ARGUMENTS).div_ceil(4)
}

impl Heap {
    /// A heap that holds these plain productions, given children first, for ever.
    pub fn new(grammar: &Grammar, constants: impl Iterator<Item = Term>, nursery: u32) -> Self {
        let cells = vec![[0; 4]; FIRST_CELL as usize];
        let (arities, filled, work) = Default::default();
        let mut heap = Self {
            cells,
            nursery: 0..0,
            next: 0,
            arities,
            constants: FxHashMap::default(),
            copies: FxHashMap::default(),
            filled,
            work,
        };
        for term in constants {
            let arguments: Values =
                grammar.arguments(term).iter().map(|part| heap.constant(*part)).collect();
            let value = heap.append(grammar.head(term), Some(term), &arguments);
            heap.mark_normal(value);
            heap.constants.insert(term, value);
        }
        heap.next = heap.cells.len() as u32;
        heap.nursery = heap.next..heap.next + nursery;
        heap.cells.resize(heap.nursery.end as usize + 1, [0; 4]);
        heap
    }

    /// The value of a part of a rule that is a normal form.
    #[inline]
    pub fn constant(&self, term: Term) -> Value {
        self.constants.get(&term).copied().unwrap_or_else(|| Value::of(term))
    }

    pub fn declare(&mut self, symbol: Symbol, arity: usize) {
        self.arities.resize(self.arities.len().max(symbol.number() + 1), 0);
        self.arities[symbol.number()] = arity as u32;
    }

    fn write(
        &mut self,
        index: usize,
        symbol: Symbol,
        identity: Option<Term>,
        arguments: &[Value],
    ) -> Value {
        self.declare(symbol, arguments.len());
        let words = self.cells[index..][..cells_for(arguments.len())].as_flattened_mut();
        words.fill(NUMBER);
        (words[0], words[1]) = (symbol.code(), identity.map_or(0, |term| term.0.index() as u32));
        words[ARGUMENTS..].iter_mut().zip(arguments).for_each(|(word, value)| *word = value.0);
        Value(index as u32)
    }

    /// Adds a node after all cells.
    pub fn append(&mut self, symbol: Symbol, identity: Option<Term>, arguments: &[Value]) -> Value {
        let index = self.cells.len();
        self.cells.resize(index + cells_for(arguments.len()), [0; 4]);
        self.write(index, symbol, identity, arguments)
    }

    pub fn has_room(&self, arity: usize) -> bool {
        self.next as usize + cells_for(arity) <= self.nursery.end as usize
    }

    /// A new node. If the nursery has no room for it even after a collection, it is put among the
    /// old nodes.
    pub fn node(&mut self, symbol: Symbol, arguments: &[Value]) -> Value {
        if !self.has_room(arguments.len()) {
            self.cells.pop();
            let node = self.append(symbol, None, arguments);
            self.cells.push([0; 4]);
            return node;
        }
        let index = self.next as usize;
        self.next += cells_for(arguments.len()) as u32;
        self.write(index, symbol, None, arguments)
    }

    /// Gives a node the argument that it was built without.
    pub fn fill(&mut self, node: Value, place: usize, argument: Value) {
        let word = 4 * node.0 as usize + ARGUMENTS + place;
        self.cells.as_flattened_mut()[word] = argument.0;
        if node.0 >= self.nursery.end {
            self.filled.push(word);
        }
    }

    /// The symbol and arguments of a value that is a cell.
    pub fn parts(&self, value: Value) -> (Symbol, impl Iterator<Item = Value> + Clone) {
        let words = self.cells[value.0 as usize..].as_flattened();
        let arguments = &words[ARGUMENTS..][..self.arities[words[0] as usize] as usize];
        (Symbol::function(words[0] as usize), arguments.iter().map(|&word| Value(word)))
    }

    pub fn is_normal(&self, cell: Value) -> bool {
        self.cells[cell.0 as usize][1] & NORMAL != 0
    }

    pub fn mark_normal(&mut self, cell: Value) {
        self.cells[cell.0 as usize][1] |= NORMAL;
    }

    /// A value's production, if it has one yet.
    pub fn identity(&self, value: Value) -> Option<Term> {
        value.as_term().or_else(|| {
            Some(Term(Id::at(self.cells[value.0 as usize][1] & !NORMAL)))
                .filter(|&term| term != Term::HOLE)
        })
    }

    /// A value's production. It is built if it is missing.
    pub fn intern(&mut self, grammar: &mut Grammar, value: Value) -> Term {
        self.intern_within(grammar, value, &mut { u64::MAX }).expect("there is no bound")
    }

    /// The same, unless more nodes must be visited than are `left`.
    #[inline]
    pub fn intern_within(
        &mut self,
        grammar: &mut Grammar,
        value: Value,
        left: &mut u64,
    ) -> Option<Term> {
        self.identity(value).or_else(|| self.intern_new(grammar, value, left))
    }

    fn intern_new(&mut self, grammar: &mut Grammar, root: Value, left: &mut u64) -> Option<Term> {
        let (mut work, mut terms) = (std::mem::take(&mut self.work), SmallVec::<[Term; 8]>::new());
        work.clear();
        work.push(root);
        while let Some(&value) = work.last().filter(|_| *left > 0) {
            *left -= 1;
            if self.identity(value).is_some() {
                work.pop();
                continue;
            }
            let ((symbol, arguments), waiting) = (self.parts(value), work.len());
            terms.clear();
            for argument in arguments {
                match self.identity(argument) {
                    Some(term) => terms.push(term),
                    None => work.push(argument),
                }
            }
            if work.len() == waiting {
                work.pop();
                self.cells[value.0 as usize][1] |=
                    Value::of(grammar.node(symbol, &terms)).0 & !TERM;
            }
        }
        self.work = work;
        self.identity(root)
    }

    /// Whether two values are equal, if a walk of at most `left` nodes tells.
    pub fn equal_within(&mut self, a: Value, b: Value, mut left: usize) -> Option<bool> {
        let mut pairs = SmallVec::<[_; 16]>::from_iter([(a, b)]);
        while let Some((a, b)) = pairs.pop() {
            if a == b || self.identity(a).is_some_and(|term| self.identity(b) == Some(term)) {
                continue;
            }
            left = left.checked_sub(1).filter(|_| a.0.max(b.0) < NUMBER)?;
            let (a, b) = (self.parts(a), self.parts(b));
            if a.0 != b.0 {
                return Some(false);
            }
            pairs.extend(a.1.zip(b.1));
        }
        Some(true)
    }
}
