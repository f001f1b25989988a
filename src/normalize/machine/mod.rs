//! The machine: rules that are compiled to instructions, and run on normal arguments, innermost
//! first. `lazy` has its other use, for outermost steps.
//!
//! It takes single steps, helped by a memo. Whatever is cleverer stands above it, and uses only the
//! public methods in this file: it starts a call, and the machine runs until it has an [`Event`].
//!
//! For `plus(s(x), y) -> s(plus(x, y))`, `compile` makes a `Switch` on the first argument and a
//! `TailCallInside`. `fast_loop` runs their `quick` forms. It leaves to `execute` whatever needs
//! the grammar, the check at a function's `entry`, or a collection of the `heap`.

mod code;
mod collect;
mod compile;
mod constants;
mod entry;
mod execute;
mod fast_loop;
mod heap;
mod lazy;
mod memo;
mod quick;
mod rule_code;
mod runs;
mod tally;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use self::code::{ARGUMENT, Address, CALLER, Code, CodeLine, Instruction, LEAVE, LINK};
use self::compile::{Compiler, CompilerInput};
use self::constants::Constants;
pub(super) use self::entry::Pause;
use self::entry::{CALLS_A_TICK, EntryState, WatchedCall};
use self::heap::{Heap, Value, Values};
pub(super) use self::lazy::Slot;
pub(super) use self::memo::{Credit, Key, Memo};
use self::tally::Tally;
pub use self::tally::{StepCount, TallyMark};
use crate::rules::{Rule, RuleSet};
use crate::stg::{Grammar, Id, Marks, Relocation, Symbol, Term, Ticks};
use crate::submatch::Pattern;

/// Why the machine has stopped.
pub(super) enum Event {
    /// The last call from outside has this normal form.
    Returned(Term),
    /// The same for a lazy machine, whose result is no normal form and stays on its stack.
    Rewritten,
    /// The machine offers a call to its user, who must [`Machine::proceed`] with it or
    /// [`Machine::answer`] it. A call is offered if it passes its function's entry check.
    Call(Symbol),
    /// The user must answer with the normal form of this instance of a compressed part of a rule.
    /// The values of its variables are known to be `normal`.
    Compressed { term: Term, normal: Vec<Term> },
    /// A call needs its own result.
    Loop(Term),
}

#[derive(Clone, Copy)]
pub(super) struct MachineMode {
    /// Whether steps are counted by rule too.
    pub counts_by_rule: bool,
    /// Whether the user decides conditions. Their sides are then offered as compressed parts are.
    pub offers_conditions: bool,
    /// Whether a call only rewrites at the root, for outermost steps.
    pub is_lazy: bool,
    /// Whether collections and housekeeping are done at every chance, as tests want.
    pub is_eager: bool,
}

/// How deep the machine's stacks are.
#[derive(Clone, Copy)]
pub(super) struct Depth {
    /// Where the present call's window of registers starts on the stack.
    base: usize,
    top: usize,
    outside_calls: usize,
}

/// The number of cells in the nursery: at first, once it has filled up, and at most. It grows to
/// the last only while many nodes survive.
const NURSERY: [u32; 3] = [1 << 8, 1 << 15, 1 << 19];

/// What has been read of a compressed term up to this height is kept in cells. Reading it again is
/// then as quick as for a plain term, and a leap over it must spare that much more.
pub(super) const SHORT_SPINE: u32 = 1 << 16;
/// What has been read is forgotten when it comes to more nodes than this.
const MOST_EXPOSED: usize = 1 << 19;

pub(super) struct Machine {
    pub tally: Tally,
    pub memo: Memo,
    /// Whether values may hold opaque constants. Every call is then offered.
    pub is_symbolic: bool,
    mode: MachineMode,
    rules: Rc<RuleSet>,
    constants: Constants,
    compiler: Compiler,
    code: Code,
    /// The deep patterns that have been matched since the last collection.
    patterns: FxHashMap<Term, Pattern>,
    entry_states: Vec<EntryState>,
    /// The functions that have been compiled.
    called: Vec<Symbol>,
    watch: WatchedCall,
    /// The productions that a lazy machine knows to be normal. A cell has a flag for that.
    normal: FxHashSet<Term>,
    heap: Heap,
    /// The old cells at which all of the heap is collected.
    heap_limit: usize,
    /// The number of collections of the nursery since the whole heap was collected.
    young_collections: usize,
    /// The number of cells that have survived those.
    survivors: usize,
    /// How often instructions have read a plain production of the grammar.
    plain_reads: usize,
    /// The node that each short compressed term has been read as.
    exposed: FxHashMap<Term, Term>,
    stack: Vec<Value>,
    /// The next instruction.
    address: Address,
    /// Where the present window starts, and where its registers that are in use end.
    base: usize,
    top: usize,
    /// Below this place, the stack holds no value that lies in the nursery.
    clean_below: usize,
    /// For each call that the user has started and that has not returned, the top of the stack
    /// before it.
    outside_calls: Vec<usize>,
    /// The number of calls from one round of housekeeping to the next.
    round: i64,
    /// The number of calls until the next housekeeping.
    calls_left: i64,
    /// The number of calls before the last housekeeping.
    clock: u64,
    /// The number of steps that `Strip` has taken.
    stripped: u64,
}

/// What the machine's user may do.
impl Machine {
    /// Starts a call, on top of those that wait for an answer.
    pub fn call(&mut self, grammar: &mut Grammar, function: Symbol, arguments: &[Term]) -> Event {
        self.outside_calls.push(self.top);
        self.open_window(LEAVE, &arguments.iter().map(|&term| Value::of(term)).collect::<Values>());
        self.address = self.code.checked_entry(function, arguments.len());
        self.tally.count(1);
        self.run(grammar)
    }

    /// Goes on with the call that is on offer.
    pub fn proceed(&mut self, grammar: &mut Grammar, function: Symbol) -> Event {
        self.address = self.tree(grammar, function);
        self.tally.count(1);
        self.run(grammar)
    }

    /// Goes on with the normal form of what was last offered.
    pub fn answer(&mut self, grammar: &mut Grammar, result: Term) -> Event {
        self.return_value(Value::of(result));
        self.run(grammar)
    }

    /// The arguments of the present call, as productions. Each node that has none yet must be
    /// hashed.
    pub fn arguments(&mut self, grammar: &mut Grammar, function: Symbol) -> SmallVec<[Term; 4]> {
        let arguments = &self.stack[self.base + ARGUMENT..][..self.code.function(function).arity];
        let mut terms = SmallVec::new();
        arguments.iter().for_each(|&value| terms.push(self.heap.intern(grammar, value)));
        terms
    }

    /// The grammar's clock counts all calls alike. This is the part of that work which was not done,
    /// because `Strip` takes its steps many times faster.
    pub fn overstated_work(&self) -> Ticks {
        self.stripped.min(self.clock) / CALLS_A_TICK / 8 * 7
    }

    /// The functions that have been called so far.
    pub fn functions(&self) -> &[Symbol] {
        &self.called
    }

    /// The rules whose right sides or conditions wait for a call, each with the function called.
    pub fn waiting_calls(&self) -> FxHashSet<(usize, Symbol)> {
        let (mut base, mut waiting) = (self.base, FxHashSet::default());
        while base > 0 {
            let link = self.stack[base + LINK].as_number();
            if let Some(CodeLine {
                instruction: Instruction::Call(call), rule: Some(rule), ..
            }) = link.checked_sub(1).and_then(|caller| self.code.lines.get(caller))
            {
                waiting.insert((*rule, call.0));
            }
            base = self.stack[base + CALLER].as_number().min(base - 1);
        }
        waiting
    }

    /// Whether an argument of the call on offer may have a context within `depth` of its root.
    pub fn is_near_context(&self, grammar: &Grammar, place: usize, depth: usize) -> bool {
        let mut values =
            SmallVec::<[_; 16]>::from_iter([(self.stack[self.base + ARGUMENT + place], depth)]);
        for _ in 0..4 * depth + 16 {
            let Some((value, depth)) = values.pop() else { break };
            match self.heap.identity(value) {
                Some(term) if grammar.marks(term).meets(Marks::COMPRESSED) => return true,
                None if depth > 0 => {
                    values.extend(self.heap.parts(value).1.map(|part| (part, depth - 1)))
                }
                _ => {}
            }
        }
        false
    }

    /// Whether a function has read a context that is not short, since this was last asked.
    pub fn has_read_long_context(&mut self, function: Symbol) -> bool {
        std::mem::take(&mut self.entry_states[function.number()].has_read_long_context)
    }

    pub fn pause_offers(&mut self, function: Symbol, pause: Pause) {
        self.entry_states[function.number()].pause = pause;
    }

    /// Makes a function's next call pass its entry check, and so be offered, however late it comes.
    pub fn offer_once(&mut self, function: Symbol) {
        self.entry_states[function.number()].is_awaited = true;
        if self.code.function(function).skips_check {
            self.code.set_skips_check(function, false);
        }
    }

    /// Whether the memo is failing to cut this function's long recursions short.
    pub fn memo_fails(&self, function: Symbol) -> bool {
        self.entry_states[function.number()].credit.is_failing()
    }

    pub fn depth(&self) -> Depth {
        Depth { base: self.base, top: self.top, outside_calls: self.outside_calls.len() }
    }

    /// Abandons the calls that were started since the stacks had this depth.
    pub fn unwind(&mut self, Depth { base, top, outside_calls }: Depth) {
        (self.base, self.top, self.clean_below) = (base, top, self.clean_below.min(base));
        self.outside_calls.truncate(outside_calls);
        self.watch.call.take_if(|call| call.1 > base);
    }

    /// Frees the productions that neither the machine nor `roots` hold.
    pub fn collect(
        &mut self,
        grammar: &mut Grammar,
        roots: impl Iterator<Item = Id>,
    ) -> Relocation {
        self.collect_all(grammar, false);
        let mut held: Vec<_> =
            self.rules.iter().flat_map(Rule::terms).chain(self.memo.roots()).collect();
        self.visit(&mut |term| {
            held.push(term);
            term
        });
        let moves = grammar.collect(roots.chain(held.into_iter().map(Id::from)));
        self.visit(&mut |term| Term(moves.of(term.0)));
        self.memo.relocate(&moves);
        self.patterns.clear();
        self.exposed.clear();
        self.normal = self.normal.drain().filter_map(|own| moves.survivor(own)).collect();
        moves
    }

    /// How much a collection has to look at besides the grammar.
    pub fn size(&self) -> usize {
        self.top + self.heap.old_cells()
    }
}

impl Machine {
    pub fn new(grammar: &mut Grammar, rules: Rc<RuleSet>, mode: MachineMode) -> Self {
        let constants = Constants::new(grammar, &rules);
        let plain = constants
            .iter()
            .map(Term)
            .filter(|&term| grammar.head(term).is_function() && !grammar.is_context(term.0));
        Self {
            tally: Tally::default(),
            memo: Memo::new(),
            is_symbolic: false,
            mode,
            compiler: Compiler::default(),
            code: Code::new(rules.symbol_bound()),
            entry_states: vec![EntryState::default(); rules.symbol_bound()],
            called: Vec::new(),
            patterns: FxHashMap::default(),
            watch: WatchedCall::default(),
            normal: FxHashSet::default(),
            exposed: FxHashMap::default(),
            heap: Heap::new(grammar, plain, if mode.is_eager { 6 } else { NURSERY[0] }),
            heap_limit: 0,
            young_collections: 0,
            survivors: 0,
            plain_reads: 0,
            stack: Vec::new(),
            address: LEAVE,
            base: 0,
            top: ARGUMENT,
            clean_below: 0,
            outside_calls: Vec::new(),
            round: 0,
            calls_left: 0,
            clock: 0,
            stripped: 0,
            rules,
            constants,
        }
    }

    /// The compiler and what it works on, borrowed apart from the rest of the machine.
    fn compiling<'a>(
        &'a mut self,
        grammar: &'a mut Grammar,
    ) -> (&'a mut Compiler, &'a mut Code, CompilerInput<'a>) {
        let Self { compiler, code, rules, constants, heap, mode, .. } = self;
        (compiler, code, CompilerInput { grammar, rules, constants, heap, mode: *mode })
    }

    /// Shows `visit` each production that the heap or the stack holds, and lets it move that.
    fn visit(&mut self, visit: &mut impl FnMut(Term) -> Term) {
        self.heap.visit(visit);
        for value in self.stack.iter_mut().take(self.top) {
            *value = value.as_term().map_or(*value, |term| Value::of(visit(term)));
        }
    }

    /// Collects the nursery unless it has room for a node.
    fn make_room(&mut self, grammar: &Grammar, arity: usize) {
        if self.heap.has_room(arity.max(3)) {
            return;
        }
        let before = self.heap.old_cells();
        self.heap.collect_young(&mut self.stack[self.clean_below..self.top]);
        self.clean_below = self.base;
        self.survivors += self.heap.old_cells() - before;
        self.young_collections += 1;
        if self.heap.old_cells() > self.heap_limit {
            self.collect_all(grammar, false);
        }
    }

    fn collect_all(&mut self, grammar: &Grammar, copies_plain: bool) {
        let (nursery, passed) =
            (self.heap.nursery.len() as u32, self.young_collections * self.heap.nursery.len());
        let nursery = match nursery {
            _ if self.mode.is_eager || passed == 0 => nursery,
            _ if nursery < NURSERY[1] => NURSERY[1],
            _ if self.survivors > passed / 16 => NURSERY[2].min(4 * nursery),
            _ => nursery,
        };
        grammar.budget.claim(self.heap.old_cells() * size_of::<heap::Cell>() / 2);
        self.reserve(0);
        self.heap.collect_all(
            &mut self.stack[..self.top],
            nursery,
            copies_plain.then_some((grammar, &self.exposed)),
        );
        if self.exposed.len() > MOST_EXPOSED {
            self.exposed.clear();
        }
        (self.clean_below, self.survivors, self.young_collections) = (self.base, 0, 0);
        self.heap_limit = 2 * self.heap.old_cells() + self.top / 4 + nursery as usize;
    }
}
