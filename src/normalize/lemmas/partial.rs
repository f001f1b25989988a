//! A call, evaluated only as far as the first letters of one argument take it.

use dashu_int::UBig;

use super::normalizer::{Next, Normalizer};
use crate::stg::{Grammar, Images, Marks, Symbol, Term};

/// What a call has become, the symbol of the one call in it that waits for more letters, and the steps.
pub type Partial = (Term, Symbol, UBig);

impl Normalizer {
    /// Lets `search` try out how far a call gets on the first letters of one argument. It is given
    /// the length of that argument's spine, and a function that evaluates the call on so many
    /// letters with so much work. The call's arguments must be normal.
    pub fn evaluate_along(
        &mut self,
        source: &mut Grammar,
        call: Term,
        place: usize,
        search: impl FnOnce(UBig, &mut dyn FnMut(&UBig, u64) -> Option<Partial>) -> Option<Partial>,
    ) -> Option<Partial> {
        let start = self.grammar.ticks();
        self.grammar.take_limits_of(source);
        let call = Term(self.grammar.copy_from(source, call.0, &mut Images::default()));
        let (spine, end) = self.whole_spine(self.grammar.arguments(call)[place]);
        let found = search(self.grammar.length(spine), &mut |count, work| {
            let (shown, tail) =
                (self.grammar.prefix(spine, count), self.grammar.constant(Symbol::opaque(0)));
            let mut arguments = self.grammar.arguments(call).to_vec();
            arguments[place] = self.grammar.plug(shown, tail);
            let (symbol, base) = (self.grammar.head(call), self.values.len());
            let (result, steps) = self
                .evaluate_symbolically(work, |this| {
                    this.values.extend(arguments);
                    this.run_counted(|_| Next::Call { symbol, base })
                })
                .ok()?;
            let order = self
                .grammar
                .postorder(&[result.0], |grammar, id| !grammar.marks(id).meets(Marks::OPAQUE));
            let blocked: Vec<_> =
                order.iter().copied().filter(|&id| self.grammar.head(id).is_blocked()).collect();
            let [wrapper] = blocked[..] else { return None };
            let (waiting, _) = self.grammar.as_node(self.grammar.arguments(wrapper)[0])?;
            let rest = self.grammar.subterm_on_spine(spine, count, end);
            Some((Term(self.bind(&order, &[(0, rest)]).of(result.0)), waiting, steps.exact()))
        });
        source.charge(self.grammar.ticks() - start);
        found.map(|(term, waiting, steps)| {
            (
                Term(source.copy_from(&mut self.grammar, term.0, &mut Images::default())),
                waiting,
                steps,
            )
        })
    }
}
