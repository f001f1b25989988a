//! Evaluation around opaque constants, each of which stands for any normal form.
//!
//! A call whose rule choice would look into one is blocked, and is left as it is. No rule is applied
//! over a blocked call, so none is ever copied or dropped. Hence if `t` evaluates to `u` in `n` steps,
//! every instance of `t` has the normal form of the same instance of `u`, and takes `n` steps more.

use super::normalizer::{Continuation, Next, Normalizer};
use crate::normalize::machine::StepCount;
use crate::stg::{Context, Id, Images, Marks, Stop, Symbol, Term, Ticks, grow_stack};

/// Opaque constants by number, each with the term that it stands for.
pub(super) type Binding = (usize, Term);

impl Normalizer {
    /// Lets `work` use opaque constants for so many ticks, and then puts the machine back as it was.
    pub(super) fn evaluate_symbolically<T>(
        &mut self,
        ticks: Ticks,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (values, continuations) = (self.values.len(), self.continuations.len());
        let (allowance, next_check) = (self.allowance, self.next_check);
        self.allowance = allowance.min(self.grammar.allow(ticks));
        self.next_check = self.allowance.end();
        self.before_proof = Some((self.machine.depth(), self.machine.tally.mark()));
        self.machine.is_symbolic = true;
        let result = work(self);
        self.leave_proof();
        self.values.truncate(values);
        self.continuations.truncate(continuations);
        self.scopes.clear();
        (self.allowance, self.next_check) = (allowance, next_check);
        result
    }

    /// Returns the machine to where it was before the proof that is under way, if one is.
    pub(super) fn leave_proof(&mut self) {
        let Some((depth, tally)) = self.before_proof.take() else { return };
        self.machine.is_symbolic = false;
        self.machine.unwind(depth);
        self.machine.tally.restore(tally);
    }

    /// Runs from `start` to a result, and returns its steps instead of adding them to the count.
    pub(super) fn run_counted(
        &mut self,
        start: impl FnOnce(&mut Self) -> Next,
    ) -> Result<(Term, StepCount), Stop> {
        self.machine.tally.begin();
        self.continuations.push(Continuation::Stop);
        let next = start(self);
        let result = grow_stack(|| self.run(next))?;
        Ok((result, self.machine.tally.end()))
    }

    /// Puts normal terms for the opaque constants of a lemma's result. The calls that this touches
    /// are no longer blocked, and all else is marked as normal, so evaluation goes on where it had
    /// stopped.
    pub(super) fn unblock(&mut self, result: Term, bindings: &[Binding]) -> Id {
        let changes =
            |&&(opaque, value): &&Binding| self.grammar.head(value) != Symbol::opaque(opaque);
        let touched = bindings
            .iter()
            .filter(changes)
            .fold(Marks::NONE, |marks, binding| marks | Marks::opaque(binding.0));
        let order =
            self.grammar.postorder(&[result.0], |grammar, id| !grammar.marks(id).meets(touched));
        let images = self.bind(&order, bindings);
        self.open_scope();
        let mut normal = vec![result.0];
        for id in order.into_iter().filter(|&id| self.grammar.marks(id).meets(Marks::BLOCKED)) {
            // A blocked call is not normal, though its arguments are.
            let parent = if self.grammar.head(id).is_blocked() {
                self.grammar.arguments(id)[0].0
            } else {
                id
            };
            normal.extend(self.grammar.children(parent));
        }
        normal.retain(|&id| !self.grammar.marks(id).meets(Marks::BLOCKED));
        normal.into_iter().for_each(|id| self.mark_normal(images.of(id)));
        images.of(result.0)
    }

    /// The images of productions, given children first, under the bindings. A blocked call among them
    /// loses its wrapper: either it can go on, or an argument now shows that it is unfinished.
    pub(super) fn bind(&mut self, order: &[Id], bindings: &[Binding]) -> Images {
        let mut images = Images::default();
        for &(opaque, value) in bindings {
            images.insert(self.grammar.constant(Symbol::opaque(opaque)).0, value.0);
        }
        for &id in order {
            let head = self.grammar.head(id);
            if head.is_blocked() {
                images.insert(id, images.of(self.grammar.arguments(id)[0].0));
            } else if !head.is_opaque() {
                let image = self.grammar.image(id, &images);
                images.insert(id, image);
            }
        }
        images
    }

    /// Goes on with a call that has an unfinished argument, which is one that holds a blocked call.
    #[cold]
    pub(super) fn call_on_blocked(&mut self, symbol: Symbol, base: usize) -> Result<Next, Stop> {
        let call = self.build(symbol, base);
        let mut arguments = self.grammar.arguments(call).to_vec();
        let Some(bindings) = self.set_aside(call, &mut arguments) else {
            return Ok(Next::Return(call));
        };
        self.values.extend(arguments);
        self.run_ahead(call, Next::Call { symbol, base }, &bindings)
    }

    /// Goes on with a context that has an unfinished side term, or stands around an unfinished
    /// term.
    pub(super) fn wrap_blocked(&mut self, context: Context, below: Term) -> Result<Next, Stop> {
        let (plug, mut below) = (self.grammar.plug(context, below), [below]);
        match self
            .set_aside(plug, &mut below)
            .filter(|_| !self.grammar.marks(context).meets(Marks::BLOCKED))
        {
            Some(bindings) => self.run_ahead(plug, Next::Wrap(context, below[0]), &bindings),
            None => Ok(Next::Return(plug)),
        }
    }

    /// Puts a new opaque constant for the unfinished part of each argument of `whole`.
    fn set_aside(&mut self, whole: Term, arguments: &mut [Term]) -> Option<Vec<Binding>> {
        let mut free = self.grammar.marks(whole).free_opaques();
        let mut bindings = Vec::new();
        for argument in arguments {
            if self.grammar.marks(*argument).meets(Marks::BLOCKED) {
                let (opaque, (settled, rest)) = (free.next()?, self.settled_top(*argument));
                let constant = self.grammar.constant(Symbol::opaque(opaque));
                *argument = self.grammar.plug(settled, constant);
                bindings.push((opaque, rest));
            }
        }
        Some(bindings)
    }

    /// Evaluates `whole` as if its unfinished parts were finished. That is sound if the result holds
    /// each of them exactly once: their steps are then still counted once.
    fn run_ahead(&mut self, whole: Term, next: Next, bindings: &[Binding]) -> Result<Next, Stop> {
        let (result, steps) = self.run_counted(|_| next)?;
        let marks =
            bindings.iter().fold(Marks::NONE, |marks, binding| marks | Marks::opaque(binding.0));
        let counts = self.grammar.occurrences(result, marks);
        if counts.len() != bindings.len() || counts.values().any(|&count| count != 1) {
            return Ok(Next::Return(whole));
        }
        self.machine.tally.steps.add(&steps, &mut self.grammar);
        let order =
            self.grammar.postorder(&[result.0], |grammar, id| !grammar.marks(id).meets(marks));
        let images = self.bind(&order, bindings);
        Ok(Next::Return(Term(images.of(result.0))))
    }

    /// The top of an unfinished term that no step can change, and the rest.
    fn settled_top(&mut self, mut term: Term) -> (Context, Term) {
        let mut pieces = Vec::new();
        loop {
            let blocked = |(_, argument): &(usize, &Term)| {
                self.grammar.marks(**argument).meets(Marks::BLOCKED)
            };
            let unfinished = self
                .grammar
                .arguments(term)
                .iter()
                .enumerate()
                .rfind(blocked)
                .map(|(place, &below)| (place, below));
            let Some((place, below)) = unfinished.filter(|_| !self.grammar.head(term).is_blocked())
            else {
                break;
            };
            let (piece, below) = self
                .grammar
                .plugged(term)
                .unwrap_or_else(|| (self.grammar.letter_of(term, place), below));
            if self.has_only_constructors(piece) && !self.grammar.marks(piece).meets(Marks::BLOCKED)
            {
                pieces.push(piece);
                term = below;
            } else if let Some((upper, lower)) = self.grammar.halves(piece)
                && self.starts_with_constructor(piece)
            {
                let rest = self.grammar.plug(lower, below);
                term = self.grammar.plug(upper, rest);
            } else {
                break;
            }
        }
        (self.grammar.compose_all(pieces), term)
    }
}
