//! The commands about the shell itself.

use crate::normalize::Leaping;
use crate::session::{Outcome, Session, State, parse_memory, parse_seconds};
use crate::syntax::{Error, Name};

impl Session {
    /// The limits belong to the machine and not to the work, so no journal has them.
    pub(super) fn set(&mut self, setting: Option<&(Name, Name)>) -> Result<Outcome, Error> {
        let Some((key, Name { value, span })) = setting else { return Ok(Outcome::Settings) };
        let wrong = |message: String| Error::at(span, message);
        match (key.value.as_str(), value.trim()) {
            ("leap", switch @ ("on" | "off")) => {
                self.commit();
                self.rewriters.clear();
                self.state.leaping = if switch == "on" { Leaping::On } else { Leaping::Off };
            }
            ("leap", _) => return Err(wrong("leaping is `on` or `off`".into())),
            ("equality", kind @ ("exact" | "fast")) => {
                self.commit();
                self.rewriters.clear();
                self.state.is_exact = kind == "exact";
            }
            ("equality", _) => return Err(wrong("equality is `exact` or `fast`".into())),
            ("timeout", "off") => self.limits.timeout = None,
            ("timeout", text) => self.limits.timeout = Some(parse_seconds(text).map_err(wrong)?),
            ("memory", text) => self.limits.memory = parse_memory(text).map_err(wrong)?,
            (other, _) => {
                let message = format!(
                    "there is no setting `{other}`, only leap, equality, timeout and memory"
                );
                return Err(Error::at(&key.span, message));
            }
        }
        Ok(Outcome::Settings)
    }

    pub(super) fn reset(&mut self) -> Outcome {
        self.commit();
        self.replace_state(State::default());
        Outcome::Reset
    }
}
