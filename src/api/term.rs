//! Terms and contexts as values.

use std::fmt;
use std::hash::{Hash, Hasher};

use dashu_int::ops::BitTest;

use super::error::TermError;
use super::natural::Natural;
use super::store::Store;
use crate::stg::{self, DEPTH_BITS, Handle, Id};
use crate::view::{SHOWN, Subject, brief};

/// A term of any size. It is a handle into a [`Store`]: cheap to clone, and valid for as long as it lives.
///
/// `==` compares values, however they were built, and never rests on chance. Each store has symbols
/// of its own, so terms of two stores are never equal. A term is displayed briefly at any size, with
/// powers, and with `…` for what does not fit.
///
/// ```
/// let store = stgsh::Store::new();
/// let (a, f, g) = (store.constant("a")?, store.context("f", &[], &[])?, store.context("g", &[], &[])?);
///
/// // (f g)^N f (a) and f (g f)^N (a) have different grammars, and the same value.
/// let one = f.compose(&g)?.power(1 << 80)?.plug(&f.plug(&a)?)?;
/// let other = f.plug(&g.compose(&f)?.power(1 << 80)?.plug(&a)?)?;
/// assert_eq!(one, other);
/// assert_ne!(one, f.plug(&other)?);
/// # Ok::<(), stgsh::TermError>(())
/// ```
#[derive(Clone)]
pub struct Term {
    pub(super) store: Store,
    pub(super) handle: Handle<stg::Term>,
}

/// A term with one hole. It is a handle, and is compared and displayed, as a [`Term`] is.
///
/// ```
/// let store = stgsh::Store::new();
/// let (zero, s) = (store.constant("0")?, store.context("s", &[], &[])?);
/// let plus_a_million = s.power(1_000_000)?;
/// assert_eq!(plus_a_million.depth(), 1_000_000);
/// assert_eq!(plus_a_million.compose(&s)?.plug(&zero)?.to_string(), "s^1000001(0)");
/// # Ok::<(), stgsh::TermError>(())
/// ```
#[derive(Clone)]
pub struct Context {
    pub(super) store: Store,
    pub(super) handle: Handle<stg::Context>,
}

impl Term {
    /// The name of the function symbol or variable at the root.
    pub fn symbol(&self) -> String {
        self.store.with(|view| {
            let symbol = view.grammar.root_symbol(self.handle.get());
            view.state.signature.name(symbol).into()
        })
    }

    /// Whether the term is a variable.
    pub fn is_variable(&self) -> bool {
        self.store.with(|view| view.grammar.head(self.handle.get()).is_variable())
    }

    /// The arguments of the root.
    ///
    /// ```
    /// let store = stgsh::Store::new();
    /// let (a, nil) = (store.constant("a")?, store.constant("nil")?);
    /// let list = store.context("cons", &[&a], &[])?.power(1 << 64)?.plug(&nil)?;
    ///
    /// let [head, tail] = &list.arguments()[..] else { unreachable!() };
    /// assert_eq!((list.symbol().as_str(), head), ("cons", &a));
    /// assert_eq!(tail.size() + 2, list.size());
    /// # Ok::<(), stgsh::TermError>(())
    /// ```
    pub fn arguments(&self) -> Vec<Self> {
        self.store.with(|view| {
            let node = view.grammar.expose(self.handle.get());
            let arguments = view.grammar.arguments(node).to_vec();
            arguments.into_iter().map(|argument| self.store.hold(view.grammar, argument)).collect()
        })
    }

    /// The number of nodes that the term would have if it were written out.
    pub fn size(&self) -> Natural {
        self.store.with(|view| Natural(view.grammar.size(self.handle.get())))
    }

    /// The number of productions in its grammar. Equal terms may differ in this.
    pub fn productions(&self) -> usize {
        self.store.with(|view| view.report(self.handle.get()).productions)
    }

    /// The context above a node, and the subterm at it. Nodes are numbered in preorder, from 0.
    ///
    /// ```
    /// let store = stgsh::Store::new();
    /// let (a, b) = (store.constant("a")?, store.constant("b")?);
    /// let term = store.apply("f", &[&store.apply("g", &[&a])?, &b])?;
    ///
    /// let (above, subterm) = term.split_at(2)?;
    /// assert_eq!(subterm, a);
    /// assert_eq!(above.plug(&b)?.to_string(), "f(g(b), b)");
    /// # Ok::<(), stgsh::TermError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`TermError::NoSuchNode`].
    pub fn split_at(&self, node: impl Into<Natural>) -> Result<(Context, Self), TermError> {
        let node = node.into();
        if node >= self.size() {
            return Err(TermError::NoSuchNode);
        }
        Ok((
            self.store.context_of(|grammar| grammar.context_to(self.handle.get(), &node.0)),
            self.store.term(|grammar| grammar.subterm(self.handle.get(), &node.0)),
        ))
    }

    /// The term with values for some of its variables, all put in at once. If a variable is listed
    /// twice, its first value counts.
    ///
    /// ```
    /// let store = stgsh::Store::new();
    /// let (x, y, a) = (store.variable("x")?, store.variable("y")?, store.constant("a")?);
    /// let term = store.apply("f", &[&x, &y])?.substitute(&[(&x, &y), (&y, &a)])?;
    /// assert_eq!(term.to_string(), "f(y, a)");
    /// # Ok::<(), stgsh::TermError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`TermError::NotAVariable`] or [`TermError::ForeignHandle`].
    pub fn substitute(&self, bindings: &[(&Self, &Self)]) -> Result<Self, TermError> {
        for (variable, value) in bindings {
            self.store.check_all(&[variable, value])?;
            if !variable.is_variable() {
                return Err(TermError::NotAVariable);
            }
        }
        Ok(self.store.term(|grammar| {
            // Of two entries with one key, a map keeps the later.
            let values: rustc_hash::FxHashMap<_, _> = (bindings.iter().rev())
                .map(|(variable, value)| (grammar.head(variable.handle.get()), value.handle.get()))
                .collect();
            stg::Term(
                grammar.substitute_shallow(self.id(), |variable| values.get(&variable).copied()),
            )
        }))
    }

    /// The same term, with a grammar that is rebuilt to have as few productions or fewer. It finds
    /// the repetitions in a term that was built one node at a time.
    ///
    /// ```
    /// let store = stgsh::Store::new();
    /// let mut term = store.constant("a")?;
    /// for _ in 0..1024 {
    ///     term = store.apply("f", &[&term])?;
    /// }
    /// assert_eq!(term.productions(), 1025);
    /// assert!(term.compress().productions() < 20);
    /// assert_eq!(term.compress(), term);
    /// # Ok::<(), stgsh::TermError>(())
    /// ```
    pub fn compress(&self) -> Self {
        self.store.term(|grammar| grammar.compress(self.handle.get()))
    }

    fn id(&self) -> Id {
        self.handle.get().0
    }
}

impl Context {
    /// The term that has `below` in the hole.
    ///
    /// # Errors
    ///
    /// [`TermError::ForeignHandle`].
    pub fn plug(&self, below: &Term) -> Result<Term, TermError> {
        self.store.check(&below.store)?;
        Ok(self.store.term(|grammar| grammar.plug(self.handle.get(), below.handle.get())))
    }

    /// The context that has `below` in the hole.
    ///
    /// # Errors
    ///
    /// [`TermError::ForeignHandle`].
    pub fn compose(&self, below: &Self) -> Result<Self, TermError> {
        self.store.check(&below.store)?;
        Ok(self.store.context_of(|grammar| grammar.join(self.handle.get(), below.handle.get())))
    }

    /// So many copies of the context, one inside the other. They take O(log count) productions.
    ///
    /// # Errors
    ///
    /// [`TermError::TooDeep`].
    pub fn power(&self, count: impl Into<Natural>) -> Result<Self, TermError> {
        let count = count.into();
        if (self.depth() * &count).0.bit_len() > DEPTH_BITS + 1 {
            return Err(TermError::TooDeep);
        }
        Ok(self.store.context_of(|grammar| grammar.power(self.handle.get(), &count.0)))
    }

    /// The number of its nodes. The hole does not count.
    pub fn size(&self) -> Natural {
        self.store.with(|view| Natural(view.grammar.size(self.id())))
    }

    /// The number of nodes above the hole.
    pub fn depth(&self) -> Natural {
        self.store.with(|view| Natural(view.grammar.length(self.handle.get())))
    }

    fn id(&self) -> Id {
        self.handle.get().0
    }
}

/// Terms and contexts are compared, hashed and displayed by their values, in the same way.
macro_rules! value_traits {
    ($($handle:ty),*) => {$(
        impl PartialEq for $handle {
            fn eq(&self, other: &Self) -> bool {
                self.store.is(&other.store)
                    && self.store.with(|view| view.grammar.certainly_equal(self.id(), other.id()))
            }
        }

        impl Eq for $handle {}

        impl Hash for $handle {
            fn hash<H: Hasher>(&self, hasher: &mut H) {
                self.store.with(|view| view.grammar.fingerprint(self.id()).lasting()).hash(hasher);
            }
        }

        impl fmt::Display for $handle {
            fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.pad(&self.store.with(|view| brief(view, Subject::Whole(self.id()), SHOWN).text))
            }
        }

        impl fmt::Debug for $handle {
            fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                fmt::Display::fmt(self, formatter)
            }
        }
    )*};
}

value_traits!(Term, Context);
