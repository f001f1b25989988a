//! Terminal symbols, and the signature that gives them names.

use std::ops::{BitOr, BitOrAssign};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

/// A terminal symbol. The top three bits hold its kind, and the others its number within that kind.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Debug)]
pub struct Symbol(u32);

const KIND_SHIFT: u32 = 29;
const FUNCTION: u32 = 0;
const VARIABLE: u32 = 1;
const SLOT: u32 = 2;
const OPAQUE: u32 = 3;
const BLOCKED: u32 = 4;
const SPECIAL: u32 = 5;
/// The highest bit of a function symbol's number.
const MARKED: u32 = 1 << (KIND_SHIFT - 1);

impl Symbol {
    /// The head of the productions `A → C A'` and `C → C1 C2`.
    pub(super) const APPLY: Self = Self::new(SPECIAL, 0);
    /// The head of the production `C → [·]`.
    pub(super) const HOLE: Self = Self::new(SPECIAL, 1);
    /// A constant that fills a hole, so that a context can be matched as a term.
    pub const GAP: Self = Self::new(SPECIAL, 2);

    /// How many opaque constants there are.
    pub const OPAQUES: usize = 13;

    const fn new(kind: u32, number: usize) -> Self {
        Self(kind << KIND_SHIFT | number as u32)
    }

    pub const fn function(number: usize) -> Self {
        Self::new(FUNCTION, number)
    }

    pub const fn variable(number: usize) -> Self {
        Self::new(VARIABLE, number)
    }

    /// A stand-in for a variable of a pattern. No term that is searched has one, so the variables
    /// of such a term can count as constants.
    pub const fn slot(number: usize) -> Self {
        Self::new(SLOT, number)
    }

    /// A constant that stands for an unknown normal form.
    pub const fn opaque(number: usize) -> Self {
        Self::new(OPAQUE, number)
    }

    /// A unary wrapper around a call that cannot go on without seeing an opaque constant.
    pub const fn blocked(opaque: usize) -> Self {
        Self::new(BLOCKED, opaque)
    }

    /// The copy `f♯` of a function symbol, which stands at the roots of dependency pairs. It is a
    /// function symbol too, but no signature has it.
    pub const fn marked(self) -> Self {
        Self(self.0 | MARKED)
    }

    pub const fn is_marked(self) -> bool {
        self.0 & MARKED != 0
    }

    pub const fn unmarked(self) -> Self {
        Self(self.0 & !MARKED)
    }

    const fn kind(self) -> u32 {
        self.0 >> KIND_SHIFT
    }

    pub const fn number(self) -> usize {
        (self.0 & ((1 << KIND_SHIFT) - 1)) as usize
    }

    /// A number that no other symbol has. Function symbols take the lowest.
    pub const fn code(self) -> u32 {
        self.0
    }

    /// Whether users can write this symbol: a function symbol or a variable.
    pub const fn is_named(self) -> bool {
        self.kind() <= VARIABLE
    }

    pub const fn is_function(self) -> bool {
        self.kind() == FUNCTION
    }

    pub const fn is_variable(self) -> bool {
        self.kind() == VARIABLE
    }

    pub const fn is_opaque(self) -> bool {
        self.kind() == OPAQUE
    }

    pub const fn is_blocked(self) -> bool {
        self.kind() == BLOCKED
    }

    pub(super) fn marks(self) -> Marks {
        match self.kind() {
            FUNCTION => Marks::NONE,
            VARIABLE => Marks::VARIABLE,
            SLOT => Marks::SLOT,
            OPAQUE => Marks::opaque(self.number()),
            BLOCKED => Marks::blocked(self.number()),
            _ if self == Self::APPLY => Marks::COMPRESSED,
            _ if self == Self::HOLE => Marks::HOLE,
            _ => Marks::GAP,
        }
    }
}

/// The kinds of special symbols that a production's value contains, as a set of bits. A production
/// has the marks of all its children, so a search for such a symbol passes over whatever lacks the
/// mark.
#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub struct Marks(u32);

const OPAQUE_SHIFT: usize = 5;
const BLOCKED_SHIFT: usize = OPAQUE_SHIFT + Symbol::OPAQUES;
const EVERY_OPAQUE: u32 = (1 << Symbol::OPAQUES) - 1;

impl Marks {
    pub const NONE: Self = Self(0);
    /// The hole: the production is a context.
    pub const HOLE: Self = Self(1);
    /// The grammar uses a context somewhere below, so an equal value may have another production. A
    /// term without this mark is called *plain*.
    pub const COMPRESSED: Self = Self(2);
    pub const VARIABLE: Self = Self(4);
    pub const SLOT: Self = Self(8);
    pub const GAP: Self = Self(16);
    pub const OPAQUE: Self = Self(EVERY_OPAQUE << OPAQUE_SHIFT);
    pub const BLOCKED: Self = Self(EVERY_OPAQUE << BLOCKED_SHIFT);

    pub const fn opaque(number: usize) -> Self {
        Self(1 << (OPAQUE_SHIFT + number))
    }

    pub const fn blocked(opaque: usize) -> Self {
        Self(1 << (BLOCKED_SHIFT + opaque))
    }

    /// The numbers of the opaque constants that occur.
    pub fn opaques(self) -> impl Iterator<Item = usize> {
        (0..Symbol::OPAQUES).filter(move |&number| self.meets(Self::opaque(number)))
    }

    /// The numbers of the opaque constants that do not occur.
    pub fn free_opaques(self) -> impl Iterator<Item = usize> {
        Self(!self.0).opaques()
    }

    /// The numbers of the opaque constants that block a call.
    pub fn blockers(self) -> impl Iterator<Item = usize> {
        (0..Symbol::OPAQUES).filter(move |&number| self.meets(Self::blocked(number)))
    }

    pub const fn meets(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl BitOr for Marks {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Marks {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// A symbol was used with another number of arguments than at first.
#[derive(Clone, Debug, thiserror::Error)]
#[error("`{name}` takes {}, but here it has {found}", arguments(*.arity))]
pub struct ArityClash {
    pub name: String,
    pub arity: usize,
    pub found: usize,
}

fn arguments(count: usize) -> String {
    match count {
        0 => "no arguments".into(),
        1 => "1 argument".into(),
        _ => format!("{count} arguments"),
    }
}

/// The names of function symbols and variables. A symbol's arity is fixed by its first use. Only a
/// name without letters or digits, such as `-`, may be that of both a unary and a binary symbol.
#[derive(Clone, Default)]
pub struct Signature {
    functions: Vec<(Arc<str>, usize)>,
    variables: Vec<Arc<str>>,
    function_names: FxHashMap<Arc<str>, Symbol>,
    /// The later symbol of each name that has two.
    namesakes: FxHashMap<Arc<str>, Symbol>,
    variable_names: FxHashMap<Arc<str>, Symbol>,
    /// The variables that stand for holes in patterns. No name refers to them.
    wildcards: Vec<Symbol>,
    /// For some variables, another that is shown by the same name. No name refers to it.
    twins: FxHashMap<Symbol, Symbol>,
    /// The unary symbols that words are made of, in order and as a set.
    letters: (Vec<Symbol>, FxHashSet<Symbol>),
}

/// How many function symbols and letters a signature had at some time. It tells the later ones
/// apart.
#[derive(Clone, Copy, Default)]
pub struct Extent {
    pub functions: usize,
    pub letters: usize,
}

impl Signature {
    /// The function symbol of this name. It is added with this arity if it is new.
    pub fn function(&mut self, name: &str, arity: usize) -> Result<Symbol, ArityClash> {
        if let Some(symbol) = self.lookup_with_arity(name, arity) {
            return Ok(symbol);
        }
        let names = match self.lookup(name) {
            None => &mut self.function_names,
            Some(_) if self.may_have_arity(name, arity) => &mut self.namesakes,
            Some(first) => {
                return Err(ArityClash {
                    name: name.into(),
                    arity: self.arity(first),
                    found: arity,
                });
            }
        };
        let (symbol, name) = (Symbol::function(self.functions.len()), Arc::<str>::from(name));
        self.functions.push((name.clone(), arity));
        names.insert(name, symbol);
        Ok(symbol)
    }

    /// Whether there is a function symbol of this name and arity, or one could be added.
    pub fn may_have_arity(&self, name: &str, arity: usize) -> bool {
        let is_sign = || !name.contains(|next: char| next.is_alphanumeric() || next == '_');
        let known = self.lookup(name).map_or(arity, |first| self.arity(first));
        known == arity || matches!([known, arity], [1, 2] | [2, 1]) && is_sign()
    }

    pub fn variable(&mut self, name: &str) -> Symbol {
        if let Some(&symbol) = self.variable_names.get(name) {
            return symbol;
        }
        let symbol = Symbol::variable(self.variables.len());
        let name: Arc<str> = name.into();
        self.variables.push(name.clone());
        self.variable_names.insert(name, symbol);
        symbol
    }

    /// The first function symbol of this name.
    pub fn lookup(&self, name: &str) -> Option<Symbol> {
        self.function_names.get(name).copied()
    }

    /// The function symbols of this name, of which there are at most two.
    pub fn named(&self, name: &str) -> impl Iterator<Item = Symbol> {
        let later = std::iter::once_with(|| self.namesakes.get(name).copied()).flatten();
        self.lookup(name).into_iter().chain(later)
    }

    pub fn lookup_with_arity(&self, name: &str, arity: usize) -> Option<Symbol> {
        self.named(name).find(|&symbol| self.arity(symbol) == arity)
    }

    pub fn name(&self, symbol: Symbol) -> &str {
        if symbol.is_variable() {
            &self.variables[symbol.number()]
        } else {
            &self.functions[symbol.number()].0
        }
    }

    pub fn arity(&self, symbol: Symbol) -> usize {
        if symbol.is_variable() { 0 } else { self.functions[symbol.number()].1 }
    }

    /// The function symbols, oldest first.
    pub fn functions(&self) -> impl ExactSizeIterator<Item = Symbol> + use<> {
        (0..self.functions.len()).map(Symbol::function)
    }

    pub fn variables(&self) -> impl Iterator<Item = Symbol> + use<> {
        (0..self.variables.len()).map(Symbol::variable)
    }

    /// The variable that stands for a pattern's hole of this number.
    pub fn wildcard(&mut self, number: usize) -> Symbol {
        while self.wildcards.len() <= number {
            self.wildcards.push(Symbol::variable(self.variables.len()));
            self.variables.push(format!("_{}", self.wildcards.len()).into());
        }
        self.wildcards[number]
    }

    /// A variable that is shown as this one is, but that no typed term can hold.
    pub fn twin(&mut self, variable: Symbol) -> Symbol {
        *self.twins.entry(variable).or_insert_with(|| {
            self.variables.push(self.variables[variable.number()].clone());
            Symbol::variable(self.variables.len() - 1)
        })
    }

    pub fn is_wildcard(&self, symbol: Symbol) -> bool {
        self.wildcards.binary_search(&symbol).is_ok()
    }

    /// A unary symbol, which from now on is shown as a letter of words.
    pub fn letter(&mut self, name: &str) -> Result<Symbol, ArityClash> {
        let symbol = self.function(name, 1)?;
        if self.letters.1.insert(symbol) {
            self.letters.0.push(symbol);
        }
        Ok(symbol)
    }

    pub fn letters(&self) -> &[Symbol] {
        &self.letters.0
    }

    pub fn is_letter(&self, symbol: Symbol) -> bool {
        self.letters.1.contains(&symbol)
    }

    pub fn extent(&self) -> Extent {
        Extent { functions: self.functions.len(), letters: self.letters.0.len() }
    }

    /// Forgets the function symbols and letters that came later.
    pub fn truncate(&mut self, extent: Extent) {
        for (name, _) in self.functions.drain(extent.functions..).rev() {
            self.namesakes.remove(&name).or_else(|| self.function_names.remove(&name));
        }
        self.letters
            .0
            .drain(extent.letters..)
            .for_each(|letter| _ = self.letters.1.remove(&letter));
    }
}
