//! Rules, and rewriting with them.

use std::cell::RefCell;
use std::fmt;
use std::time::Duration;

use super::error::TermError;
use super::natural::Natural;
use super::store::Store;
use super::term::Term;
use crate::derive::{self, Plan, RewriteSystem, Shortcuts, StepKind, StopReport};
use crate::normalize::Leaping;
use crate::rules::{self, Condition, Relation, Selection};
use crate::stg::Grammar;
use crate::{session, submatch};

/// A rewrite rule, which may have conditions. [`RuleSet::new`] checks it.
///
/// A condition compares the innermost normal forms of its sides. Conditions are asked in order.
///
/// ```
/// use stgsh::{Limits, Rule, RuleSet, Store};
///
/// let store = Store::new();
/// let (x, y) = (store.variable("x")?, store.variable("y")?);
/// let (a, b) = (store.constant("a")?, store.constant("b")?);
/// let pair = |left, right| store.apply("pair", &[left, right]);
///
/// let rule = Rule::new(&pair(&x, &y)?, &x).if_different(&x, &y);
/// let rules = RuleSet::new(&store, [rule])?;
/// assert_eq!(rules.count_redexes(&pair(&a, &b)?, Limits::default())?, 1);
/// assert_eq!(rules.count_redexes(&pair(&a, &a)?, Limits::default())?, 0);
/// # Ok::<(), stgsh::TermError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Rule {
    left: Term,
    right: Term,
    conditions: Vec<(Term, Relation, Term)>,
}

impl Rule {
    /// The rule `left -> right`.
    pub fn new(left: &Term, right: &Term) -> Self {
        Self { left: left.clone(), right: right.clone(), conditions: Vec::new() }
    }

    /// Adds the condition that two terms have the same normal form.
    #[must_use]
    pub fn if_equal(self, left: &Term, right: &Term) -> Self {
        self.with_condition(left, Relation::Equal, right)
    }

    /// Adds the condition that two terms have different normal forms.
    #[must_use]
    pub fn if_different(self, left: &Term, right: &Term) -> Self {
        self.with_condition(left, Relation::Different, right)
    }

    /// Adds the condition that a pattern matches a term's normal form. The pattern's new variables
    /// are then bound, for later conditions and for the right side.
    #[must_use]
    pub fn if_matches(self, term: &Term, pattern: &Term) -> Self {
        self.with_condition(term, Relation::Matches, pattern)
    }

    fn with_condition(mut self, left: &Term, relation: Relation, right: &Term) -> Self {
        self.conditions.push((left.clone(), relation, right.clone()));
        self
    }

    /// The rule as the engine has it, with its number for a name.
    fn with_ids(&self, number: usize) -> rules::Rule {
        let conditions = self.conditions.iter().map(|(left, relation, right)| Condition {
            left: left.handle.get(),
            right: right.handle.get(),
            relation: *relation,
        });
        rules::Rule {
            name: number.to_string().into(),
            conditions: conditions.collect(),
            ..rules::Rule::new(self.left.handle.get(), self.right.handle.get())
        }
    }
}

/// Which redex a step chooses. At one position, the rule that comes first wins.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// The leftmost of the redexes that hold no other.
    #[default]
    Innermost,
    /// The leftmost of the redexes that lie in no other.
    Outermost,
    /// The rightmost of the redexes that hold no other.
    RightmostInnermost,
    /// The rightmost of the redexes that lie in no other.
    RightmostOutermost,
}

impl Strategy {
    fn of_engine(self) -> submatch::Strategy {
        submatch::Strategy {
            outermost: matches!(self, Self::Outermost | Self::RightmostOutermost),
            rightmost: matches!(self, Self::RightmostInnermost | Self::RightmostOutermost),
        }
    }
}

/// The time and the memory that one call may take. The default has no timeout, and 4 GiB.
///
/// A limit stops a call by unwinding, so with `panic = "abort"` it ends the process instead.
///
/// ```
/// use std::time::Duration;
/// use stgsh::{Limits, Rule, RuleSet, Store, Strategy, TermError};
///
/// let store = Store::new();
/// let a = store.constant("a")?;
/// let (x, f, s) = (store.variable("x")?, store.context("f", &[], &[])?, store.context("s", &[], &[])?);
/// let grow = RuleSet::new(&store, [Rule::new(&f.plug(&x)?, &f.plug(&s.plug(&x)?)?)])?;
///
/// let limits = Limits::default().timeout(Duration::from_millis(20));
/// let endless = grow.normalize(&f.plug(&a)?, Strategy::Innermost, limits);
/// assert_eq!(endless.unwrap_err(), TermError::Timeout);
/// # Ok::<(), TermError>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits(session::Limits);

impl Limits {
    /// The same limits with this timeout.
    #[must_use]
    pub fn timeout(self, timeout: Duration) -> Self {
        Self(session::Limits { timeout: Some(timeout), ..self.0 })
    }

    /// The same limits with this many bytes for the resident memory of the whole process.
    #[must_use]
    pub fn memory(self, bytes: u64) -> Self {
        Self(session::Limits { memory: bytes, ..self.0 })
    }
}

/// A term that steps have led to.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Derived {
    /// The result.
    pub term: Term,
    /// The number of single steps that lead to it on the term written out. Steps inside conditions
    /// do not count.
    pub steps: Natural,
}

/// A rule that applies at a node.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Redex {
    /// The rule's number in its set, from 0.
    pub rule: usize,
    /// The node's number in preorder, as [`Term::split_at`] takes it.
    pub node: Natural,
    /// Each variable of the rule, with its value.
    pub bindings: Vec<(Term, Term)>,
    /// The whole term after a step at this redex.
    pub reduct: Term,
}

/// Rules in order, ready to rewrite the terms of one store. Nothing here unfolds a term.
///
/// A set remembers where it has found redexes, so after a step only what is new costs work.
///
/// Every method fails with [`TermError::ForeignHandle`] for a term of another store, with
/// [`TermError::Timeout`] or [`TermError::OutOfMemory`] at its [`Limits`], and with
/// [`TermError::Loop`] if it needs a normal form and notices that there is none.
pub struct RuleSet {
    store: Store,
    system: RefCell<RewriteSystem>,
}

impl RuleSet {
    /// Checks some rules, and numbers them from 0.
    ///
    /// ```
    /// use stgsh::{Rule, RuleSet, Store};
    ///
    /// let store = Store::new();
    /// let (a, x) = (store.constant("a")?, store.variable("x")?);
    /// let error = RuleSet::new(&store, [Rule::new(&a, &x)]).unwrap_err();
    /// assert_eq!(error.to_string(), "in rule 0, the variable `x` is on the right side, but not the left");
    /// # Ok::<(), stgsh::TermError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`TermError::InvalidRule`] or [`TermError::ForeignHandle`].
    pub fn new(store: &Store, rules: impl IntoIterator<Item = Rule>) -> Result<Self, TermError> {
        let checked = rules.into_iter().enumerate().map(|(number, rule)| {
            store.check_all(&[&rule.left, &rule.right])?;
            rule.conditions
                .iter()
                .try_for_each(|(left, _, right)| store.check_all(&[left, right]))?;
            store.with(|view| {
                let rule = rule.with_ids(number);
                let Some(flaw) = rule.flaw(view.grammar) else {
                    return Ok(view.grammar.hold(rule));
                };
                Err(TermError::InvalidRule {
                    rule: number,
                    reason: flaw.describe(&view.state.signature),
                })
            })
        });
        let system = RewriteSystem::new(checked.collect::<Result<_, _>>()?, Leaping::On);
        Ok(Self { store: store.clone(), system: RefCell::new(system) })
    }

    /// The number of redexes in a term. Two rules that apply at one node are two redexes.
    pub fn count_redexes(&self, term: &Term, limits: Limits) -> Result<Natural, TermError> {
        self.work_on(term, limits, |grammar, system| {
            system.with_rewriter(grammar, &Selection::ALL, |grammar, rewriter| {
                rewriter.count(grammar, term.handle.get()).map(Natural)
            })
        })
    }

    /// The first redexes of a term, at most `most` of them, in preorder and then by rule.
    ///
    /// ```
    /// use stgsh::{Limits, Rule, RuleSet, Store};
    ///
    /// let store = Store::new();
    /// let (a, x, f) = (store.constant("a")?, store.variable("x")?, store.context("f", &[], &[])?);
    /// let rules = RuleSet::new(&store, [Rule::new(&f.plug(&x)?, &store.apply("g", &[&x])?)])?;
    ///
    /// let redexes = rules.redexes(&f.power(3)?.plug(&a)?, 2, Limits::default())?;
    /// assert_eq!(redexes[1].node, 1);
    /// assert_eq!(redexes[1].bindings, [(x, f.plug(&a)?)]);
    /// assert_eq!(redexes[1].reduct.to_string(), "f(g(f(a)))");
    /// # Ok::<(), stgsh::TermError>(())
    /// ```
    pub fn redexes(
        &self,
        term: &Term,
        most: usize,
        limits: Limits,
    ) -> Result<Vec<Redex>, TermError> {
        self.work_on(term, limits, |grammar, system| {
            system.with_rewriter(grammar, &Selection::ALL, |grammar, rewriter| {
                let target = term.handle.get();
                let found = rewriter.first_redexes(grammar, target, most)?;
                let describe = |redex| {
                    let reduct = rewriter.step(grammar, &redex);
                    let bindings = rewriter.describe(target, &redex).substitution;
                    let bindings = bindings.into_iter().map(|(variable, value)| {
                        let variable = grammar.constant(variable);
                        (self.store.hold(grammar, variable), self.store.hold(grammar, value))
                    });
                    Redex {
                        bindings: bindings.collect(),
                        rule: redex.number,
                        node: Natural(redex.index),
                        reduct: self.store.hold(grammar, reduct),
                    }
                };
                Ok(found.into_iter().take(most).map(describe).collect())
            })
        })
    }

    /// Takes so many single steps by a strategy, or fewer if a normal form comes first. A long run
    /// passes over whole loops and recursions where it can, and still ends at exactly that step.
    ///
    /// ```
    /// use stgsh::{Limits, Rule, RuleSet, Store, Strategy};
    ///
    /// let store = Store::new();
    /// let (a, x) = (store.constant("a")?, store.variable("x")?);
    /// let (f, g) = (store.context("f", &[], &[])?, store.context("g", &[], &[])?);
    /// let rules = RuleSet::new(&store, [Rule::new(&f.plug(&x)?, &g.plug(&x)?)])?;
    ///
    /// let start = f.power(1 << 100)?.plug(&a)?;
    /// let halfway = rules.step(&start, 1 << 99, Strategy::Innermost, Limits::default())?;
    /// assert_eq!(halfway.term, f.power(1 << 99)?.compose(&g.power(1 << 99)?)?.plug(&a)?);
    /// # Ok::<(), stgsh::TermError>(())
    /// ```
    pub fn step(
        &self,
        term: &Term,
        count: impl Into<Natural>,
        strategy: Strategy,
        limits: Limits,
    ) -> Result<Derived, TermError> {
        self.run(term, StepKind::Single, count.into(), strategy, limits)
    }

    /// Takes one parallel step. It rewrites the redex that the strategy chooses in the smallest
    /// production that holds it, so every use of that production changes. The result therefore
    /// depends on the term's grammar, and not only on its value.
    pub fn step_parallel(
        &self,
        term: &Term,
        strategy: Strategy,
        limits: Limits,
    ) -> Result<Derived, TermError> {
        self.run(term, StepKind::Parallel, 1.into(), strategy, limits)
    }

    /// Rewrites a term to its normal form by a strategy, and counts the steps exactly.
    ///
    /// ```
    /// use stgsh::{Limits, Rule, RuleSet, Store, Strategy};
    ///
    /// let store = Store::new();
    /// let (x, y, zero) = (store.variable("x")?, store.variable("y")?, store.constant("0")?);
    /// let s = store.context("s", &[], &[])?;
    /// let plus = |left: &_, right: &_| store.apply("plus", &[left, right]);
    /// let rules = RuleSet::new(&store, [
    ///     Rule::new(&plus(&zero, &y)?, &y),
    ///     Rule::new(&plus(&s.plug(&x)?, &y)?, &s.plug(&plus(&x, &y)?)?),
    /// ])?;
    ///
    /// let number = |n: u128| s.power(n)?.plug(&zero);
    /// let sum = plus(&number(10u128.pow(30))?, &number(7)?)?;
    /// let normal = rules.normalize(&sum, Strategy::Innermost, Limits::default())?;
    /// assert_eq!(normal.term, number(10u128.pow(30) + 7)?);
    /// assert_eq!(normal.steps, 10u128.pow(30) + 1);
    /// # Ok::<(), stgsh::TermError>(())
    /// ```
    pub fn normalize(
        &self,
        term: &Term,
        strategy: Strategy,
        limits: Limits,
    ) -> Result<Derived, TermError> {
        self.work_on(term, limits, |grammar, system| {
            let (start, strategy) = (term.handle.get(), strategy.of_engine());
            let normal =
                system.normalize(grammar, &Selection::ALL, start, strategy, Default::default())?;
            Ok(Derived {
                term: self.store.hold(grammar, normal.term),
                steps: Natural(normal.steps),
            })
        })
    }

    fn run(
        &self,
        term: &Term,
        kind: StepKind,
        count: Natural,
        strategy: Strategy,
        limits: Limits,
    ) -> Result<Derived, TermError> {
        let plan = Plan { kind, strategy: strategy.of_engine(), ..Plan::default() };
        self.work_on(term, limits, |grammar, system| {
            let run =
                derive::run(grammar, system, &term.handle, &plan, &count.0, Shortcuts::Allowed)?;
            let end = run.end().unwrap_or(term.handle.get());
            Ok(Derived { term: self.store.hold(grammar, end), steps: Natural(run.redexes) })
        })
    }

    fn work_on<T>(
        &self,
        term: &Term,
        limits: Limits,
        work: impl FnOnce(&mut Grammar, &mut RewriteSystem) -> Result<T, StopReport>,
    ) -> Result<T, TermError> {
        self.store.check(&term.store)?;
        self.store.transact(limits.0, |transaction| {
            work(transaction.grammar, &mut self.system.borrow_mut())
        })
    }
}

impl fmt::Debug for RuleSet {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("RuleSet").finish_non_exhaustive()
    }
}
