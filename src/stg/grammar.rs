//! The store of productions (Definitions 2.2 and 2.3 of the paper).

use hashbrown::HashTable;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::budget::Budget;
use super::fingerprint::Fingerprints;
use super::handle::Handles;
use super::measure::Measures;
use super::stop::Stop;
use super::symbol::{Marks, Symbol};
use super::work::Clock;

/// A nonterminal of either sort. A production's children have smaller ids than it has.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Default, Debug)]
pub struct Id(pub(super) u32);

/// A term nonterminal.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Default, Debug)]
pub struct Term(pub Id);

/// A context nonterminal.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct Context(pub Id);

impl Id {
    /// The empty context, which every grammar has.
    pub const HOLE: Self = Self(0);

    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The id that has this index.
    pub const fn at(index: u32) -> Self {
        Self(index)
    }
}

impl Term {
    /// Stands at the hole's place among a letter's arguments.
    pub const HOLE: Self = Self(Id::HOLE);
}

impl Context {
    pub const HOLE: Self = Self(Id::HOLE);
}

impl From<Term> for Id {
    fn from(term: Term) -> Self {
        term.0
    }
}

impl From<Context> for Id {
    fn from(context: Context) -> Self {
        context.0
    }
}

/// The right side of a production. A variable is a `Node` without arguments.
#[derive(Clone, Copy, Debug)]
pub enum Production<'a> {
    /// `A → f(A1, …, Am)`
    Node(Symbol, &'a [Term]),
    /// `A → C A'`
    Plug(Context, Term),
    /// `C → [·]`
    Hole,
    /// `C → f(A1, …, [·], …, Am)`, with [`Term::HOLE`] among the arguments.
    Letter(Symbol, &'a [Term]),
    /// `C → C1 C2`
    Compose(Context, Context),
}

pub(super) type ArgumentList = SmallVec<[Term; 4]>;

/// A production with up to this many children holds them itself.
const INLINE: usize = 2;

/// One production, as it is stored.
#[derive(Clone, Copy)]
pub(super) struct ProductionCell {
    pub head: Symbol,
    pub marks: Marks,
    pub arity: u32,
    /// The children. If there are more than fit, the first entry is their place in the pool.
    pub inline: [Term; INLINE],
    /// The first production that was built with this one as its newest child, or the hole if there
    /// is none. Most new productions are seen to be new from this field alone, which spares a cache
    /// miss in the hash table.
    ///
    /// The first `f(a, t)` finds the hole here in `t`, so it is new, and takes the field. A second
    /// finds itself there. Only `g(t)`, which finds another production, goes to the table.
    pub parent: Id,
}

/// An append-only set of immutable, hash-consed productions.
///
/// Equal ids mean equal values. The converse holds only where no context is used; see
/// [`Grammar::equal`].
pub struct Grammar {
    pub(super) cells: Vec<ProductionCell>,
    /// The children of the productions that have more than `INLINE`.
    pub(super) pool: Vec<Term>,
    /// Productions that no `parent` field names, with their hashes.
    pub(super) table: HashTable<(Id, u32)>,
    pub(super) measures: Measures,
    pub(super) fingerprints: Fingerprints,
    /// The result of `balance` for each context that it has rebuilt.
    pub(super) balanced: FxHashMap<Context, Context>,
    /// The result of `expose` for each term that it has rebuilt.
    pub(super) exposed: FxHashMap<Term, Term>,
    /// For each production, the number of the last walk of `postorder` that has met it.
    visited: Vec<u32>,
    walks: u32,
    pub(super) clock: Clock,
    pub(super) handles: Handles,
    pub budget: Budget,
    /// Whether values that fingerprints call equal are also compared by the deterministic test.
    pub is_exact: bool,
}

impl Default for Grammar {
    fn default() -> Self {
        let hole = ProductionCell {
            head: Symbol::HOLE,
            marks: Marks::HOLE,
            arity: 0,
            inline: [Term::HOLE; INLINE],
            parent: Id::HOLE,
        };
        Self {
            cells: vec![hole],
            pool: Vec::new(),
            table: HashTable::new(),
            measures: Measures::default(),
            fingerprints: Fingerprints::default(),
            balanced: FxHashMap::default(),
            exposed: FxHashMap::default(),
            visited: Vec::new(),
            walks: 0,
            clock: Clock::default(),
            handles: Handles::default(),
            budget: Budget::default(),
            is_exact: false,
        }
    }
}

/// A hash of a symbol and its arguments.
#[inline]
pub fn hash_call(head: Symbol, arguments: &[Term]) -> u32 {
    let mix = |hash: u64, word: u32| {
        (hash.rotate_left(26) ^ u64::from(word)).wrapping_mul(0x9E37_79B9_7F4A_7C15)
    };
    let hash = arguments.iter().fold(mix(1, head.code()), |hash, term| mix(hash, term.0.0));
    (hash >> 32) as u32
}

/// Repeats a hash in both halves of a word, since the table reads the highest and the lowest bits.
pub(super) fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl ProductionCell {
    #[inline]
    pub(super) fn children<'a>(&'a self, pool: &'a [Term]) -> &'a [Term] {
        let arity = self.arity as usize;
        if arity <= INLINE {
            &self.inline[..arity]
        } else {
            &pool[self.inline[0].0.index()..][..arity]
        }
    }

    #[inline]
    fn is(&self, pool: &[Term], head: Symbol, children: &[Term]) -> bool {
        self.head == head && self.children(pool).iter().eq(children)
    }
}

impl Grammar {
    /// How many productions are allocated, garbage included.
    pub fn allocated(&self) -> usize {
        self.cells.len()
    }

    #[inline]
    pub fn marks(&self, id: impl Into<Id>) -> Marks {
        self.cells[id.into().index()].marks
    }

    pub fn is_context(&self, id: Id) -> bool {
        self.marks(id).meets(Marks::HOLE)
    }

    /// The symbol of a node or letter. Any other production gives a symbol that has no name.
    #[inline]
    pub fn head(&self, id: impl Into<Id>) -> Symbol {
        self.cells[id.into().index()].head
    }

    /// The arguments of a node or letter.
    #[inline]
    pub fn arguments(&self, id: impl Into<Id>) -> &[Term] {
        self.cells[id.into().index()].children(&self.pool)
    }

    /// A term's symbol and arguments, unless it is a context around another.
    #[inline]
    pub fn as_node(&self, term: Term) -> Option<(Symbol, &[Term])> {
        let cell = &self.cells[term.0.index()];
        (cell.head != Symbol::APPLY).then(|| (cell.head, cell.children(&self.pool)))
    }

    /// The nonterminals on the right side, with the hole of a letter.
    pub fn children(&self, id: Id) -> impl DoubleEndedIterator<Item = Id> + ExactSizeIterator {
        self.arguments(id).iter().map(|child| child.0)
    }

    #[inline]
    pub fn production(&self, id: impl Into<Id>) -> Production<'_> {
        let cell = &self.cells[id.into().index()];
        let [first, second] = cell.inline;
        match (cell.head, cell.marks.meets(Marks::HOLE)) {
            (Symbol::HOLE, _) => Production::Hole,
            (Symbol::APPLY, false) => Production::Plug(Context(first.0), second),
            (Symbol::APPLY, true) => Production::Compose(Context(first.0), Context(second.0)),
            (symbol, false) => Production::Node(symbol, cell.children(&self.pool)),
            (symbol, true) => Production::Letter(symbol, cell.children(&self.pool)),
        }
    }

    /// `C` and `A'`, if the production is `A → C A'`.
    #[inline]
    pub fn plugged(&self, term: Term) -> Option<(Context, Term)> {
        let cell = &self.cells[term.0.index()];
        (cell.head == Symbol::APPLY).then_some((Context(cell.inline[0].0), cell.inline[1]))
    }

    /// `C1` and `C2`, if the production is `C → C1 C2`.
    #[inline]
    pub fn halves(&self, context: Context) -> Option<(Context, Context)> {
        self.plugged(Term(context.0)).map(|(upper, lower)| (upper, Context(lower.0)))
    }

    /// Which argument of a letter is the hole, from 0.
    pub fn direction(&self, letter: Context) -> usize {
        let hole = self.arguments(letter).iter().position(|&argument| argument == Term::HOLE);
        hole.expect("a letter has a hole")
    }

    /// The term `symbol(arguments)`. With the hole among the arguments, this is a letter.
    #[inline]
    pub fn node(&mut self, symbol: Symbol, arguments: &[Term]) -> Term {
        Term(self.intern(symbol, arguments))
    }

    pub fn constant(&mut self, symbol: Symbol) -> Term {
        self.node(symbol, &[])
    }

    /// The letter that `node` becomes when the hole takes the place of one argument.
    pub fn letter_of(&mut self, node: Term, direction: usize) -> Context {
        Context(self.with_argument(node, direction, Term::HOLE).0)
    }

    /// The node that `letter` becomes with `below` in its hole.
    pub fn node_of(&mut self, letter: Context, below: Term) -> Term {
        self.with_argument(letter, self.direction(letter), below)
    }

    /// A node or letter with one argument replaced.
    pub fn with_argument(&mut self, id: impl Into<Id>, index: usize, argument: Term) -> Term {
        let id = id.into();
        let mut arguments = ArgumentList::from_slice(self.arguments(id));
        arguments[index] = argument;
        self.node(self.head(id), &arguments)
    }

    /// The term `context(below)`. If the context is a single letter, the result is a plain node.
    pub fn plug(&mut self, context: Context, below: Term) -> Term {
        match self.head(context) {
            Symbol::HOLE => below,
            Symbol::APPLY => self.node(Symbol::APPLY, &[Term(context.0), below]),
            _ => self.node_of(context, below),
        }
    }

    /// `upper(lower(_))` as one production, whatever that does to the depth.
    pub fn compose(&mut self, upper: Context, lower: Context) -> Context {
        Context(self.apply(upper, lower.0))
    }

    /// `context(inner)`: a term or a context, as `inner` is. Even a single letter stays a
    /// production of its own, which its other uses share.
    pub fn apply(&mut self, context: Context, inner: Id) -> Id {
        match (context, inner) {
            (Context::HOLE, other) | (Context(other), Id::HOLE) => other,
            _ => self.intern(Symbol::APPLY, &[Term(context.0), Term(inner)]),
        }
    }

    /// A production with this head and these children, which may have come from another grammar.
    pub fn rebuild(&mut self, head: Symbol, children: &[Term]) -> Id {
        match head {
            Symbol::APPLY => self.apply(Context(children[0].0), children[1].0),
            Symbol::HOLE => Id::HOLE,
            _ => self.intern(head, children),
        }
    }

    /// The production with this head and these children. It is added unless it exists.
    #[inline]
    fn intern(&mut self, head: Symbol, children: &[Term]) -> Id {
        self.tick();
        let youngest = children.iter().fold(Id::HOLE, |youngest, child| youngest.max(child.0));
        let parent = self.cells[youngest.index()].parent;
        if parent == Id::HOLE {
            let id = self.push(head, children);
            self.cells[youngest.index()].parent = id;
            id
        } else if self.cells[parent.index()].is(&self.pool, head, children) {
            parent
        } else {
            self.intern_hashed(head, children)
        }
    }

    fn intern_hashed(&mut self, head: Symbol, children: &[Term]) -> Id {
        let hash = hash_call(head, children);
        let found = self.table.find(spread(hash), |&(id, other)| {
            hash == other && self.cells[id.index()].is(&self.pool, head, children)
        });
        if let Some(&(id, _)) = found {
            return id;
        }
        self.budget.claim_entry::<(Id, u32)>(self.table.len(), self.table.capacity());
        let id = self.push(head, children);
        self.table.insert_unique(spread(hash), (id, hash), |entry| spread(entry.1));
        id
    }

    #[inline]
    fn push(&mut self, head: Symbol, children: &[Term]) -> Id {
        let index =
            |length: usize| Id(u32::try_from(length).unwrap_or_else(|_| Stop::Full.raise()));
        let mut marks =
            children.iter().fold(head.marks(), |marks, &child| marks | self.marks(child));
        if head == Symbol::APPLY && !self.is_context(children[1].0) {
            marks = marks.without(Marks::HOLE);
        }
        let inline = match *children {
            [] => [Term::HOLE; INLINE],
            [only] => [only, Term::HOLE],
            [first, second] => [first, second],
            _ => {
                let place = index(self.pool.len());
                self.pool.extend_from_slice(children);
                [Term(place), Term::HOLE]
            }
        };
        let id = index(self.cells.len());
        self.cells.push(ProductionCell {
            head,
            marks,
            arity: children.len() as u32,
            inline,
            parent: Id::HOLE,
        });
        id
    }

    /// Lets `intern` find a production that a collection has moved. All productions with smaller
    /// ids must have been registered before it.
    pub(super) fn register(&mut self, id: Id) {
        let youngest = self.children(id).max().unwrap_or(Id::HOLE);
        if self.cells[youngest.index()].parent == Id::HOLE {
            self.cells[youngest.index()].parent = id;
        } else {
            let hash = hash_call(self.head(id), self.arguments(id));
            self.table.insert_unique(spread(hash), (id, hash), |entry| spread(entry.1));
        }
    }

    /// The productions that `roots` reach, children first and each once, without the hole. The walk
    /// stops wherever `skip` says so.
    pub fn postorder(&mut self, roots: &[Id], mut skip: impl FnMut(&Self, Id) -> bool) -> Vec<Id> {
        if self.walks == u32::MAX {
            (self.walks, self.visited) = (0, Vec::new());
        }
        self.walks += 1;
        self.visited.resize(self.cells.len(), 0);
        let mut order = Vec::new();
        let mut stack: Vec<(Id, bool)> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((id, finished)) = stack.pop() {
            if finished {
                order.push(id);
            } else if id != Id::HOLE && self.visited[id.index()] != self.walks {
                self.visited[id.index()] = self.walks;
                if !skip(self, id) {
                    self.tick();
                    stack.push((id, true));
                    stack.extend(self.children(id).rev().map(|child| (child, false)));
                }
            }
        }
        order
    }

    /// Every production that `roots` reach, children first.
    pub fn reachable(&mut self, roots: &[Id]) -> Vec<Id> {
        self.postorder(roots, |_, _| false)
    }
}
