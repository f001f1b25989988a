//! Normalizing a compressed term: each production once, and a context around a normal form.

use rustc_hash::FxHashMap;

use super::normalizer::{Continuation, Next, Normalizer};
use crate::normalize::machine::StepCount;
use crate::stg::{Context, Id, Marks, Production, Stop, Term};

/// Productions, each with its normal form and the steps to it.
pub(super) type Results = FxHashMap<Id, (Id, StepCount)>;

impl Normalizer {
    /// Where the result for a production is kept. That a term with an opaque constant is normal may
    /// be known only of the call at hand, so such results last no longer than their scope.
    pub(super) fn results_for(&mut self, id: Id) -> &mut Results {
        match self.scopes.last_mut() {
            Some(scope) if self.grammar.marks(id).meets(Marks::OPAQUE) => scope,
            _ => &mut self.evaluated,
        }
    }

    /// Gives the evaluation that comes next a scope of its own.
    pub(super) fn open_scope(&mut self) {
        if self.is_proving() {
            self.scopes.push(Results::default());
            self.continuations.push(Continuation::Scope);
        }
    }

    /// Records that a production is its own normal form.
    pub(super) fn mark_normal(&mut self, id: Id) {
        self.results_for(id).insert(id, (id, StepCount::default()));
    }

    /// Starts to normalize a term, or the side terms of a context, unless the result is known.
    #[inline(never)]
    pub(super) fn evaluate(&mut self, id: Id) -> Next {
        if id == Id::HOLE || self.grammar.head(id).is_blocked() {
            return Next::Return(Term(id));
        } else if let Some((result, steps)) = self.results_for(id).get(&id).cloned() {
            self.machine.tally.steps.add(&steps, &mut self.grammar);
            return Next::Return(Term(result));
        }
        self.values.push(Term(id));
        self.continuations.push(Continuation::Record);
        self.machine.tally.begin();
        self.next_child(self.values.len() - 1)
    }

    /// Goes on with the production that stands at `base` among the values. The normal forms of its
    /// first children stand after it.
    #[inline(never)]
    pub(super) fn next_child(&mut self, base: usize) -> Next {
        self.grammar.tick();
        let (id, results) = (self.values[base].0, base + 1);
        let place = self.values.len() - results;
        if let Some(child) = self.grammar.arguments(id).get(place) {
            self.continuations
                .push(Continuation::Children { base: base as u32, place: place as u32 });
            return Next::Evaluate(child.0);
        }
        match self.grammar.production(id) {
            Production::Node(symbol, _) if self.rules.is_defined(symbol) => {
                Next::Call { symbol, base: results }
            }
            Production::Plug(..) => {
                let (below, context) = (self.pop(), self.pop());
                Next::Wrap(Context(context.0), below)
            }
            _ => Next::Return(self.build(self.grammar.head(id), results)),
        }
    }

    /// Normalizes a context with normal side terms around a normal term. A context that holds no
    /// redex is passed over whole, and one that does is leapt over if possible.
    #[inline(never)]
    pub(super) fn wrap(&mut self, context: Context, below: Term) -> Result<Next, Stop> {
        self.values.extend([Term(context.0), below]);
        self.tick()?;
        let (below, context) = (self.pop(), Context(self.pop().0));
        if self.has_only_constructors(context) {
            return Ok(Next::Return(self.grammar.plug(context, below)));
        } else if self.grammar.halves(context).is_none() {
            let base = self.values.len();
            let arguments = self.grammar.arguments(context).iter();
            self.values.extend(
                arguments.map(|&argument| if argument == Term::HOLE { below } else { argument }),
            );
            return Ok(Next::Call { symbol: self.grammar.head(context), base });
        }
        let marks = self.grammar.marks(context) | self.grammar.marks(below);
        if !self.is_long(context) {
            return Ok(self.wrap_halves(context, below));
        } else if marks.meets(Marks::BLOCKED) {
            return self.wrap_blocked(context, below);
        }
        if let Some(result) = self.recall(context, below) {
            return Ok(Next::Return(result));
        }
        let context = self.grammar.balance(context);
        let mut last = None;
        if !marks.meets(Marks::OPAQUE) {
            let plug = self.grammar.plug(context, below);
            last = self.last_match(plug);
            if last.is_none() {
                return Ok(Next::Return(plug));
            }
        }
        if let Some(next) = self.leap_context(context, below)? {
            return Ok(next);
        }
        // Without a leap, go straight to the deepest match if it is far from the hole.
        if let Some(last) = last {
            let rest = self.grammar.suffix(context, &(&last + 1u8));
            if self.is_long(rest) {
                self.values.push(Term(self.grammar.prefix(context, &last).0));
                self.continuations.push(Continuation::Wrap);
                return Ok(Next::Wrap(
                    self.grammar.letter_at(context, &last),
                    self.grammar.plug(rest, below),
                ));
            }
        }
        Ok(self.wrap_halves(context, below))
    }

    /// Wraps the lower half of a context around a term, and then the upper half around the result.
    pub(super) fn wrap_halves(&mut self, context: Context, below: Term) -> Next {
        let (upper, lower) = self.grammar.halves(context).unwrap_or((Context::HOLE, context));
        self.values.push(Term(upper.0));
        self.continuations.push(Continuation::Wrap);
        Next::Wrap(lower, below)
    }

    /// Whether a context has more letters than one match can see.
    pub(super) fn is_long(&mut self, context: Context) -> bool {
        self.grammar.short_length(context) > self.lookahead + 1
    }

    pub(super) fn starts_with_constructor(&self, context: Context) -> bool {
        !self.rules.is_defined(self.grammar.head(self.grammar.end_letters(context, 1, false)[0]))
    }

    /// Whether no letter on the spine has a defined symbol.
    pub(super) fn has_only_constructors(&mut self, context: Context) -> bool {
        if self.grammar.halves(context).is_none() {
            return !self.rules.is_defined(self.grammar.head(context));
        } else if let Some(&only_constructors) = self.lemmas.only_constructors.get(&context.0) {
            return only_constructors;
        }
        let only_constructors = &mut self.lemmas.only_constructors;
        for id in self.grammar.postorder(&[context.0], |grammar, id| {
            only_constructors.contains_key(&id) || !grammar.is_context(id)
        }) {
            let own = match self.grammar.halves(Context(id)) {
                Some((upper, lower)) => only_constructors[&upper.0] && only_constructors[&lower.0],
                None => !self.rules.is_defined(self.grammar.head(id)),
            };
            only_constructors.insert(id, own);
        }
        only_constructors[&context.0]
    }
}
