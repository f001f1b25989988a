//! The commands about the shell itself.

use crate::normalize::Leaping;
use crate::session::limits::{parse_memory, parse_seconds};
use crate::session::outcome::Outcome;
use crate::session::transaction::Transaction;
use crate::syntax::{Error, Name};

pub fn set(transaction: &mut Transaction, setting: Option<(Name, Name)>) -> Result<Outcome, Error> {
    let Some((key, Name { value, span })) = &setting else { return Ok(Outcome::Settings) };
    let wrong = |message: String| Error::at(span, message);
    match (key.value.as_str(), value.trim()) {
        ("leap", "on") => transaction.commit().1.leaping = Leaping::On,
        ("leap", "off") => transaction.commit().1.leaping = Leaping::Off,
        ("leap", _) => return Err(wrong("leaping is `on` or `off`".into())),
        ("equality", kind @ ("exact" | "fast")) => {
            transaction.commit().1.is_exact = kind == "exact"
        }
        ("equality", _) => return Err(wrong("equality is `exact` or `fast`".into())),
        ("timeout", "off") => transaction.limits.timeout = None,
        ("timeout", text) => transaction.limits.timeout = Some(parse_seconds(text).map_err(wrong)?),
        ("memory", text) => transaction.limits.memory = parse_memory(text).map_err(wrong)?,
        (other, _) => {
            let message =
                format!("there is no setting `{other}`, only leap, equality, timeout and memory");
            return Err(Error::at(&key.span, message));
        }
    }
    Ok(Outcome::Settings)
}

pub fn reset(transaction: &mut Transaction) -> Result<Outcome, Error> {
    transaction.reset();
    Ok(Outcome::Reset)
}
