//! The commands that move in the derivation tree.

use dashu_int::UBig;

use crate::session::{Direction, Note, Outcome, Session};
use crate::syntax::{Error, Spanned, StepKind};

impl Session {
    pub(super) fn travel(
        &mut self,
        count: Option<&UBig>,
        direction: Direction,
    ) -> Result<Outcome, Error> {
        self.current()?;
        let (history, wanted) = (&self.state.history, count.cloned().unwrap_or(UBig::ONE));
        let (from, mut state, mut moved) = (history.current, history.current, UBig::ZERO);
        // The lower end of the last edge that was crossed.
        let mut child = from;
        while moved < wanted {
            let (here, is_back) = (&history.states[state], direction == Direction::Back);
            let Some(next) = (if is_back { here.parent } else { here.next }) else { break };
            (child, state) = (if is_back { state } else { next }, next);
            moved += history.states[child].origin.weight();
        }
        if moved > wanted {
            let (excess, gap) = (&moved - &wanted, history.states[child].origin.weight());
            let steps = if direction == Direction::Back { excess } else { gap - excess };
            if let Some(exact) = self.enter_gap(child, &steps)? {
                (state, moved) = (exact, wanted);
            } else {
                let text = "that state of a long run was not kept, and cannot be made again";
                self.notes.push(Note::Remark(text.into()));
            }
        }
        self.commit();
        self.state.history.current = state;
        Ok(Outcome::Moved { from, direction: Some(direction), moved })
    }

    /// Makes again the state that lies `steps` into the gap before `child`, if the rules are still
    /// those of its run.
    fn enter_gap(&mut self, child: usize, steps: &UBig) -> Result<Option<usize>, Error> {
        let stage = &self.state.history.states[child];
        let plan = stage.plan.clone().filter(|plan| plan.version == self.state.rules.version);
        let Some((plan, parent)) = plan.zip(stage.parent) else { return Ok(None) };
        let gap = stage.origin.steps();
        let run = self.stored_or(
            |_| true,
            |session| {
                // The parallel steps of another release may have gone another way.
                if plan.kind == StepKind::Parallel {
                    let end = session.run(parent, &plan, &gap)?.end();
                    let kept = session.state.history.states[child].term;
                    if !end.is_some_and(|end| session.grammar.equal(end, kept)) {
                        return Ok(None);
                    }
                }
                session.run(parent, &plan, steps).map(Some)
            },
        )?;
        let Some(run) = run.filter(|run| run.count() == *steps) else { return Ok(None) };
        self.commit();
        let state = self.graft(parent, run.taken, Some(&plan)).last().map(|taken| taken.state);
        Ok(state.inspect(|&state| self.state.history.narrow_gap(child, state, steps)))
    }

    pub(super) fn goto(&mut self, number: &Spanned<UBig>) -> Result<Outcome, Error> {
        self.current()?;
        let (from, last) = (self.state.history.current, self.state.history.states.len() - 1);
        let state = usize::try_from(&number.value).ok().filter(|&state| state <= last);
        let none = || Error::at(&number.span, format!("the states are numbered from 0 to {last}"));
        let state = state.ok_or_else(none)?;
        self.commit();
        self.state.history.go_to(state);
        Ok(Outcome::Moved { from, direction: None, moved: UBig::ZERO })
    }
}
