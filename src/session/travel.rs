//! Moving in the derivation tree.

use dashu_int::UBig;

use super::{Direction, Note, Outcome, Session};
use crate::syntax::{Error, Spanned};

impl Session {
    pub(super) fn travel(
        &mut self,
        count: Option<&UBig>,
        direction: Direction,
    ) -> Result<Outcome, Error> {
        self.current()?;
        self.commit();
        let (history, wanted) = (&mut self.state.history, count.cloned().unwrap_or(UBig::ONE));
        let (from, mut moved) = (history.current, UBig::ZERO);
        while moved < wanted {
            let here = &history.states[history.current];
            let Some(next) = (if direction == Direction::Back { here.parent } else { here.next })
            else {
                break;
            };
            // Of two neighbours, the later one tells how it came from the other.
            moved += history.states[next.max(history.current)].origin.weight();
            history.current = next;
        }
        if moved > wanted {
            let text = "a long run keeps only some of its states; `step` reaches the others";
            self.notes.push(Note::Remark(text.into()));
        }
        Ok(Outcome::Moved { from, direction: Some(direction), moved })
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
