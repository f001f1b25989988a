//! The text of each file that `export` writes.

mod csv;
mod diagram;
mod dot;
mod frames;
mod html;
mod latex;
mod script;
mod svg;

use anyhow::{Error, Result, bail};

use self::diagram::Diagram;
use crate::formats::Export;
use crate::session::{Note, Session};

const EXTENSIONS: [&str; 9] = ["stg", "ari", "trs", "maude", "dot", "svg", "html", "tex", "csv"];

/// Boxes in a picture of a grammar. More cannot be read.
const DRAWN_PRODUCTIONS: usize = 120;

/// The file that has this extension, and what it holds.
pub fn export(session: &mut Session, extension: &str) -> Result<(String, &'static str)> {
    let current = |session: &Session| session.current().map(|_| session.state.history.current);
    match extension {
        "stg" => Ok((script::script(session), "the grammar, rules and term")),
        "ari" | "trs" | "maude" => {
            let Session { grammar, state, notes, .. } = session;
            let mut rules =
                Export::new(grammar, &state.signature, state.rules.all()).map_err(Error::msg)?;
            let text = match extension {
                "ari" => rules.ari().map_err(Error::msg)?,
                "trs" => rules.trs().map_err(Error::msg)?,
                _ => rules.maude(),
            };
            notes.extend(rules.warnings.into_iter().map(Note::Warning));
            Ok((text, "the rules"))
        }
        "dot" => {
            Ok((dot::dot(&Diagram::of(session, current(session)?, usize::MAX)), "the grammar"))
        }
        "svg" => {
            let diagram = Diagram::of(session, current(session)?, DRAWN_PRODUCTIONS);
            Ok((svg::svg(&diagram) + "\n", "the grammar"))
        }
        "html" | "tex" | "csv" => {
            current(session)?;
            let text = match extension {
                "html" => html::page(session),
                "tex" => latex::document(session),
                _ => csv::table(session)?,
            };
            Ok((text, "the derivation"))
        }
        _ => bail!("the extension says what to write: one of .{}", EXTENSIONS.join(", .")),
    }
}
