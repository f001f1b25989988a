//! The store that a program's terms live in.

use std::cell::RefCell;
use std::fmt;
use std::rc::Rc;

use super::error::TermError;
use super::term::{Context, Term};
use crate::derive::StopReport;
use crate::session::{Limits, Session, SessionView, Transaction};
use crate::stg::{self, ArityClash, Grammar, Signature, Stop, Symbol};
use crate::syntax::{Cause, Error};
use crate::view::{SHOWN, Subject, brief};

/// One grammar, and the symbols in it. Every [`Term`] and [`Context`] belongs to one store.
///
/// A clone is the same store, and each handle keeps its store alive. What no handle reaches is freed
/// from time to time. A store and its handles stay on the thread that has made them.
///
/// ```
/// let store = stgsh::Store::new();
/// let (a, x) = (store.constant("a")?, store.variable("x")?);
/// let term = store.apply("f", &[&a, &x])?;
/// assert_eq!(term.to_string(), "f(a, x)");
/// # Ok::<(), stgsh::TermError>(())
/// ```
#[derive(Clone, Default)]
pub struct Store(Rc<RefCell<Session>>);

impl Store {
    /// An empty store.
    pub fn new() -> Self {
        Self::default()
    }

    /// A function symbol without arguments.
    ///
    /// # Errors
    ///
    /// As for [`apply`](Self::apply).
    pub fn constant(&self, name: &str) -> Result<Term, TermError> {
        self.apply(name, &[])
    }

    /// A variable. It differs from a constant of the same name. Rules bind variables; in a term that
    /// is being rewritten, they behave as constants.
    ///
    /// # Errors
    ///
    /// [`TermError::InvalidName`].
    pub fn variable(&self, name: &str) -> Result<Term, TermError> {
        let symbol = self.symbol(name, |signature| Ok(signature.variable(name)))?;
        Ok(self.term(|grammar| grammar.constant(symbol)))
    }

    /// A function symbol applied to some terms. The symbol's first use fixes its arity.
    ///
    /// # Errors
    ///
    /// [`TermError::Arity`], [`TermError::InvalidName`] or [`TermError::ForeignHandle`].
    pub fn apply(&self, name: &str, arguments: &[&Term]) -> Result<Term, TermError> {
        self.check_all(arguments)?;
        let symbol = self.symbol(name, |signature| signature.function(name, arguments.len()))?;
        Ok(self.term(|grammar| grammar.node(symbol, &Vec::from_iter(ids(arguments)))))
    }

    /// The context that is only a hole.
    pub fn hole(&self) -> Context {
        self.context_of(|_| stg::Context::HOLE)
    }

    /// A function symbol with a hole among its arguments: `name(left…, _, right…)`.
    ///
    /// ```
    /// let store = stgsh::Store::new();
    /// let a = store.constant("a")?;
    /// assert_eq!(store.context("s", &[], &[])?.to_string(), "s(_)");
    /// assert_eq!(store.context("cons", &[&a], &[])?.to_string(), "cons(a, _)");
    /// # Ok::<(), stgsh::TermError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`apply`](Self::apply).
    pub fn context(
        &self,
        name: &str,
        left: &[&Term],
        right: &[&Term],
    ) -> Result<Context, TermError> {
        self.check_all(left).and(self.check_all(right))?;
        let arity = left.len() + 1 + right.len();
        let symbol = self.symbol(name, |signature| signature.function(name, arity))?;
        Ok(self.context_of(|grammar| {
            let arguments: Vec<_> = ids(left).chain([stg::Term::HOLE]).chain(ids(right)).collect();
            stg::Context(grammar.node(symbol, &arguments).0)
        }))
    }

    /// Frees all productions that no handle reaches, and returns how many are left. This also happens
    /// by itself, so there is no need to call it but to measure, or to give memory back at once.
    ///
    /// ```
    /// let store = stgsh::Store::new();
    /// let a = store.constant("a")?;
    /// let tower = store.context("f", &[], &[])?.power(1 << 100)?.plug(&a)?;
    /// assert!(store.collect_garbage() > 100);
    /// drop(tower);
    /// assert_eq!(store.collect_garbage(), 1);
    /// assert_eq!(a.to_string(), "a");
    /// # Ok::<(), stgsh::TermError>(())
    /// ```
    pub fn collect_garbage(&self) -> usize {
        self.with(|view| {
            view.grammar.collect_garbage(&mut ());
            view.grammar.shrink();
            // The hole is always there, and does not count.
            view.grammar.allocated() - 1
        })
    }

    fn symbol(
        &self,
        name: &str,
        find: impl FnOnce(&mut Signature) -> Result<Symbol, ArityClash>,
    ) -> Result<Symbol, TermError> {
        if name.is_empty() || name.contains(char::is_control) {
            return Err(TermError::InvalidName);
        }
        let unlimited = Limits { timeout: None, memory: u64::MAX };
        let found = self.transact(unlimited, |transaction| {
            let (_, state) = transaction.commit();
            Ok(find(&mut state.signature))
        })?;
        found.map_err(|ArityClash { name, arity, found }| TermError::Arity {
            symbol: name,
            arity,
            found,
        })
    }

    pub(super) fn is(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }

    /// Fails unless the store of some handle is this one.
    pub(super) fn check(&self, store_of_handle: &Self) -> Result<(), TermError> {
        if self.is(store_of_handle) { Ok(()) } else { Err(TermError::ForeignHandle) }
    }

    pub(super) fn check_all(&self, terms: &[&Term]) -> Result<(), TermError> {
        terms.iter().try_for_each(|term| self.check(&term.store))
    }

    /// Runs `work` without limits. The garbage may be collected first, so handles are read inside it.
    pub(super) fn with<T>(&self, work: impl FnOnce(&mut SessionView) -> T) -> T {
        let mut session = self.0.borrow_mut();
        let mut view = session.view(&[]);
        view.tidy();
        work(&mut view)
    }

    /// Runs `work` within limits. As for [`with`](Self::with), handles are read inside it.
    pub(super) fn transact<T>(
        &self,
        limits: Limits,
        work: impl FnOnce(&mut Transaction) -> Result<T, StopReport>,
    ) -> Result<T, TermError> {
        let mut session = self.0.borrow_mut();
        session.limits = limits;
        let result = session.transact(|transaction| work(transaction).map_err(Error::from));
        result.map_err(|error| match &error.cause {
            Cause::Stopped(StopReport { stop: Stop::Loop(found), rules, .. }) => TermError::Loop {
                // A rule set names its rules by their numbers.
                rules: rules.iter().filter_map(|name| name.parse().ok()).collect(),
                term: brief(&mut session.view(&[]), Subject::Whole(found.term.0), SHOWN).text,
            },
            Cause::Stopped(StopReport { stop: Stop::Timeout(_), .. }) => TermError::Timeout,
            Cause::Stopped(StopReport { stop: Stop::TooDeep, .. }) => TermError::TooDeep,
            _ => TermError::OutOfMemory,
        })
    }

    /// A handle for a term that has just been built.
    pub(super) fn hold(&self, grammar: &mut Grammar, term: stg::Term) -> Term {
        Term { store: self.clone(), handle: grammar.hold(term) }
    }

    /// A handle for the term that `build` returns.
    pub(super) fn term(&self, build: impl FnOnce(&mut Grammar) -> stg::Term) -> Term {
        self.with(|view| {
            let term = build(view.grammar);
            self.hold(view.grammar, term)
        })
    }

    pub(super) fn context_of(&self, build: impl FnOnce(&mut Grammar) -> stg::Context) -> Context {
        self.with(|view| {
            let context = build(view.grammar);
            Context { store: self.clone(), handle: view.grammar.hold(context) }
        })
    }
}

fn ids(terms: &[&Term]) -> impl Iterator<Item = stg::Term> {
    terms.iter().map(|term| term.handle.get())
}

impl fmt::Debug for Store {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Store").finish_non_exhaustive()
    }
}
