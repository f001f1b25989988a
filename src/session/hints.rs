//! Notes on what a command may not have meant.

use super::{Note, Session};
use crate::rules::Selection;
use crate::stg::Symbol;
use crate::syntax::{Command, Error, Expression, StepKind, is_decimal, nearest, quote};

/// New symbols are listed up to this number.
const LISTED_SYMBOLS: usize = 8;
/// A new symbol is compared with the known names only while these are no more than this.
const COMPARED_NAMES: usize = 300;

impl Session {
    /// Warns where a rule or pattern has `x`, `y` or `z` as a constant.
    pub(super) fn warn_of_constants(&mut self, texts: &[&Expression]) {
        let (names, signature) = (&self.state.names, &self.state.signature);
        let constants = ["x", "y", "z"].into_iter().filter(|name| {
            let is_constant = signature.lookup(name).is_some_and(|name| signature.arity(name) == 0);
            is_constant
                && names.meaning(name).is_none()
                && texts.iter().any(|text| text.first_use(name).is_some())
        });
        let constants: Vec<_> = constants.collect();
        if !constants.is_empty() {
            let what = if constants.len() == 1 { "is a constant" } else { "are constants" };
            self.notes.push(Note::Warning(format!(
                "`{}` {what} here; for variables, first say `vars {}`",
                constants.join("`, `"),
                constants.join(" ")
            )));
        }
    }

    /// Notes the function symbols after the first `known`, and those that look like slips.
    pub(super) fn note_symbols(&mut self, known: usize) {
        let (signature, names) = (&self.state.signature, &self.state.names);
        let count = signature.functions().len().saturating_sub(known);
        if count == 0 {
            return;
        }
        let new = (known..known + count.min(LISTED_SYMBOLS)).map(Symbol::function);
        let spell =
            |symbol| format!("{}/{}", quote(signature.name(symbol)), signature.arity(symbol));
        let mut text = new.clone().map(spell).collect::<Vec<_>>().join(", ");
        if count > LISTED_SYMBOLS {
            text += &format!(" and {} more", count - LISTED_SYMBOLS);
        }
        let noun = if count == 1 { "symbol" } else { "symbols" };
        self.notes.insert(0, Note::Remark(format!("new {noun} {text}")));
        let is_number = |symbol| {
            signature.arity(symbol) == 0
                && is_decimal(signature.name(symbol))
                && signature.name(symbol) != "0"
        };
        let has_peano = signature.lookup("s").is_some() && signature.lookup("0").is_some();
        if has_peano && names.notation.numerals.is_none() && new.clone().any(is_number) {
            self.notes.push(Note::Remark(
                "a decimal is a constant like any other; for numbers, first say `numerals s 0`"
                    .into(),
            ));
        }
        let rules = self.state.rules.all();
        if known + names.count() + rules.len() > COMPARED_NAMES {
            return;
        }
        let mut candidates: Vec<_> = names.all().into_iter().map(|name| name.0).collect();
        candidates.extend(signature.functions().take(known).map(|symbol| signature.name(symbol)));
        candidates.extend(rules.iter().map(|rule| &*rule.name));
        for name in new.map(|symbol| signature.name(symbol)) {
            // Short names and numbered ones are near each other by design.
            let stem =
                |name: &str| name.trim_end_matches(|end: char| !end.is_alphabetic()).to_owned();
            let unlike = candidates.iter().copied().filter(|other| stem(other) != stem(name));
            if let Some(meant) = nearest(name, unlike).filter(|_| stem(name).chars().count() >= 3) {
                self.notes.push(Note::Remark(format!("`{name}` is new; did you mean `{meant}`?")));
            }
        }
    }

    /// A warning, if a script of format 1 is about to do what depends on a shape that may have changed.
    pub(super) fn doubt_shape(
        &mut self,
        command: &Command,
        line: usize,
    ) -> Result<Option<Note>, Error> {
        let Some(term) =
            self.state.history.term().filter(|_| self.replays_format_1 && self.state.is_reshaped)
        else {
            return Ok(None);
        };
        let what = match command {
            Command::Compress => {
                "`compress` may make a state or none, and so number later states otherwise"
            }
            Command::Step(options) if options.kind == Some(StepKind::Parallel) => {
                let count = self
                    .with_rewriter(&Selection::ALL, |Self { grammar, .. }, rewriter| {
                        rewriter.count(grammar, term)
                    })?;
                if count.is_zero()
                    || count.is_one() && options.count.as_ref().is_none_or(|count| count.is_one())
                {
                    return Ok(None);
                }
                "this parallel step may rewrite other redexes than when it was saved"
            }
            _ => return Ok(None),
        };
        Ok(Some(Note::Doubt(format!(
            "line {line}: format 1 does not hold the grammar that `normalize` gave, so {what}"
        ))))
    }
}
