//! Copying collection of the heap, in two generations.
//!
//! Nodes are copied depth first. So the cells of a list or a numeral come to lie one after the other,
//! and reading them misses the processor's cache about once. Breadth first, each cell would be a miss.

use rustc_hash::FxHashMap;

use super::heap::{ARGUMENTS, Cell, Heap, MOST_CELLS, NORMAL, Value, Values, cells_for};
use crate::stg::{Grammar, Id, Stop, Term};

/// This takes the place of the symbol in a node that has moved. The node's new index follows it.
const MOVED: u32 = u32::MAX;

impl Heap {
    /// The cells of the nodes that have survived a collection.
    pub fn old_cells(&self) -> usize {
        self.cells.len() - self.nursery.end as usize
    }

    /// Moves with `evacuate` all that the roots reach, and all that the `words` of old nodes do.
    fn trace(
        &mut self,
        roots: &mut [Value],
        mut words: Vec<usize>,
        mut evacuate: impl FnMut(&mut Self, Value) -> Value,
    ) {
        // Moves a value. If that adds a node, its arguments are next.
        let mut follow = |heap: &mut Self, value, words: &mut Vec<usize>| {
            let index = heap.cells.len();
            let moved = evacuate(heap, value);
            if let Some(cell) = heap.cells.get(index) {
                let first = 4 * index + ARGUMENTS;
                words.extend((first..first + heap.arities[cell[0] as usize] as usize).rev());
            }
            moved
        };
        let mut roots = roots.iter_mut();
        loop {
            while let Some(word) = words.pop() {
                let argument = follow(self, Value(self.cells[word / 4][word % 4]), &mut words);
                self.cells[word / 4][word % 4] = argument.0;
            }
            let Some(root) = roots.next() else { break };
            *root = follow(self, *root, &mut words);
        }
        if self.cells.len() > MOST_CELLS {
            Stop::Full.raise();
        }
        self.cells.push([0; 4]);
        self.next = self.nursery.start;
    }

    /// Moves a node out of the nursery, unless it has moved already, and returns its new value.
    #[inline]
    fn promote(&mut self, value: Value) -> Value {
        if !self.nursery.contains(&value.0) {
            return value;
        }
        let (index, new) = (value.0 as usize, self.cells.len() as u32);
        let cell = self.cells[index];
        if cell[0] == MOVED {
            return Value(cell[1]);
        }
        self.cells.push(cell);
        for more in 1..cells_for(self.arities[cell[0] as usize] as usize) {
            self.cells.push(self.cells[index + more]);
        }
        self.cells[index] = [MOVED, new, 0, 0];
        Value(new)
    }

    /// Empties the nursery. `roots` are all the values that may lie in it.
    pub fn collect_young(&mut self, roots: &mut [Value]) {
        self.cells.pop();
        let filled = std::mem::take(&mut self.filled);
        self.trace(roots, filled, Self::promote);
    }

    /// Frees all that `roots` do not reach, and gives the nursery a new size. With a `grammar`, its
    /// plain nodes are copied into cells too, where they are quicker to read. So are the compressed
    /// terms for which the table beside it has a node.
    pub fn collect_all(
        &mut self,
        roots: &mut [Value],
        nursery: u32,
        grammar: Option<(&Grammar, &FxHashMap<Term, Term>)>,
    ) {
        let mut copies = FxHashMap::default();
        let constants = self.cells[..self.nursery.start as usize].to_vec();
        let mut from: Vec<Cell> = std::mem::replace(&mut self.cells, constants);
        self.nursery.end = self.nursery.start + nursery;
        self.cells.resize(self.nursery.end as usize, [0; 4]);
        self.filled.clear();
        self.trace(roots, Vec::new(), |heap, value| {
            let (index, new) = (value.0 as usize, heap.cells.len() as u32);
            match (from.get(index), value.as_term().zip(grammar)) {
                (Some(_), _) if value.0 < heap.nursery.start => value,
                (Some(&[MOVED, new, ..]), _) => Value(new),
                (Some(&[symbol, ..]), _) => {
                    heap.cells.extend_from_slice(
                        &from[index..][..cells_for(heap.arities[symbol as usize] as usize)],
                    );
                    from[index] = [MOVED, new, 0, 0];
                    Value(new)
                }
                (_, Some((term, (grammar, exposed)))) => {
                    let node = exposed.get(&term).copied().unwrap_or(term);
                    if !grammar.head(node).is_function() {
                        return value;
                    }
                    *copies.entry(term).or_insert_with(|| {
                        heap.constants.get(&term).copied().unwrap_or_else(|| {
                            let arguments = grammar.arguments(node).iter();
                            let arguments: Values = arguments.map(|&own| Value::of(own)).collect();
                            heap.append(grammar.head(node), Some(term), &arguments)
                        })
                    })
                }
                _ => value,
            }
        });
        self.copies = copies;
    }

    /// Shows `visit` each production that a node holds, and lets it move that. The whole heap must
    /// have just been collected.
    pub fn visit(&mut self, visit: &mut impl FnMut(Term) -> Term) {
        let mut index = self.nursery.end as usize;
        while index + 1 < self.cells.len() {
            let arity = self.arities[self.cells[index][0] as usize] as usize;
            let words = self.cells[index..][..cells_for(arity)].as_flattened_mut();
            if words[1] & !NORMAL != 0 {
                let moved = visit(Term(Id::at(words[1] & !NORMAL)));
                words[1] = words[1] & NORMAL | moved.0.index() as u32;
            }
            for word in &mut words[ARGUMENTS..][..arity] {
                *word = Value(*word).as_term().map_or(*word, |term| Value::of(visit(term)).0);
            }
            index += cells_for(arity);
        }
    }
}
