//! Garbage collection, and a running count of the productions that are in use.

use super::grammar::{Grammar, Id, Term, spread};

/// Where a collection has moved the productions. Their order is kept.
pub struct Relocation(Vec<Id>);

impl Relocation {
    /// The new id of a production that a root reached.
    pub fn of(&self, id: Id) -> Id {
        self.0[id.index()]
    }

    /// The new id of any production, if it survived.
    pub fn survivor(&self, term: Term) -> Option<Term> {
        Some(Term(self.of(term.0))).filter(|&moved| moved != Term::HOLE)
    }
}

impl Grammar {
    /// Frees all that `roots` do not reach. Every id outside the grammar must then be relocated or
    /// forgotten. If a limit stops a collection, the grammar is unusable.
    ///
    /// This ignores handles, and is for the private grammar of a normalizer. Other grammars are
    /// collected by [`collect_garbage`](Self::collect_garbage).
    pub fn collect(&mut self, roots: impl IntoIterator<Item = Id>) -> Relocation {
        const LIVE: Id = Id(1);
        let mut moves = vec![Id::HOLE; self.cells.len()];
        for root in roots {
            moves[root.index()] = LIVE;
        }
        for index in (1..moves.len()).rev() {
            if moves[index] == LIVE {
                self.tick();
                self.children(Id(index as u32)).for_each(|child| moves[child.index()] = LIVE);
            }
        }
        moves[0] = Id::HOLE;
        self.cells[0].parent = Id::HOLE;
        self.table.clear();
        let (mut cells, mut pool) = (1, 0);
        for index in 1..moves.len() {
            if moves[index] == Id::HOLE {
                continue;
            }
            self.tick();
            let mut cell = self.cells[index];
            cell.parent = Id::HOLE;
            if cell.arity as usize <= cell.inline.len() {
                cell.inline = cell.inline.map(|child| Term(moves[child.0.index()]));
            } else {
                let start = std::mem::replace(&mut cell.inline[0], Term(Id(pool as u32))).0.index();
                for place in start..start + cell.arity as usize {
                    self.pool[pool] = Term(moves[self.pool[place].0.index()]);
                    pool += 1;
                }
            }
            moves[index] = Id(cells as u32);
            self.cells[cells] = cell;
            self.register(moves[index]);
            cells += 1;
        }
        self.cells.truncate(cells);
        self.pool.truncate(pool);
        self.measures.0.clear();
        self.fingerprints.clear();
        self.balanced.clear();
        self.exposed.clear();
        Relocation(moves)
    }

    /// Gives back the memory that a collection has freed.
    pub fn shrink(&mut self) {
        let mut fresh = Self::default();
        std::mem::swap(&mut fresh.cells, &mut self.cells);
        std::mem::swap(&mut fresh.pool, &mut self.pool);
        fresh.cells.shrink_to_fit();
        fresh.pool.shrink_to_fit();
        std::mem::swap(&mut fresh.table, &mut self.table);
        fresh.table.shrink_to_fit(|entry| spread(entry.1));
        std::mem::swap(&mut fresh.handles, &mut self.handles);
        *self = fresh;
    }
}

/// Reference counts from a changing set of roots, so that the number of productions in use is
/// known after each command without a walk over all of them.
#[derive(Clone, Default)]
pub struct Pins {
    counts: Vec<u32>,
    pinned: usize,
}

impl Pins {
    /// The number of productions that the roots reach.
    pub fn pinned(&self) -> usize {
        self.pinned
    }

    pub fn holds(&self, id: Id) -> bool {
        self.counts.get(id.index()).is_some_and(|&count| count > 0)
    }

    /// Adds a root.
    pub fn pin(&mut self, grammar: &Grammar, root: Id) {
        self.counts.resize(grammar.allocated(), 0);
        self.pinned += self.adjust(grammar, root, |count| {
            *count += 1;
            *count == 1
        });
    }

    /// Removes a root.
    pub fn unpin(&mut self, grammar: &Grammar, root: Id) {
        self.pinned -= self.adjust(grammar, root, |count| {
            *count -= 1;
            *count == 0
        });
    }

    /// Applies `change` to the count of `root`. Wherever that takes a production into use or out of
    /// it, the same is done to its children. Returns the number of such productions.
    fn adjust(&mut self, grammar: &Grammar, root: Id, change: impl Fn(&mut u32) -> bool) -> usize {
        let (mut flips, mut stack) = (0, vec![root]);
        while let Some(id) = stack.pop() {
            if id != Id::HOLE && change(&mut self.counts[id.index()]) {
                flips += 1;
                stack.extend(grammar.children(id));
            }
        }
        flips
    }
}
