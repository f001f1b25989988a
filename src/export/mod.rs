//! The text of each file that `export` writes.

mod csv;
mod diagram;
mod dot;
mod frames;
mod graph;
mod html;
mod latex;
mod markup;
mod picture;
mod script;

use anyhow::{Error, Result, bail};

pub use self::diagram::diagram;
#[cfg(target_family = "wasm")]
pub use self::html::plots;
use crate::formats::Export;
use crate::session::{Note, Session};

const EXTENSIONS: [&str; 9] = ["stg", "ari", "trs", "maude", "dot", "svg", "html", "tex", "csv"];

/// Boxes in a picture of a grammar. More cannot be read.
const DRAWN_PRODUCTIONS: usize = 120;

/// Gives the file that has an extension, and says what it holds.
pub type Exporter = fn(&mut Session, &str) -> Result<(String, &'static str)>;

pub fn export_graph(session: &mut Session, extension: &str) -> Result<(String, &'static str)> {
    let Some(explored) = session.state.graph.clone() else {
        bail!("there is no reduction graph yet; `graph` makes one")
    };
    match extension {
        "svg" => Ok((graph::graph_svg(session, &explored), "the reduction graph")),
        "dot" => Ok((graph::graph_dot(session, &explored), "the reduction graph")),
        _ => bail!("a reduction graph is written as .svg or .dot"),
    }
}

pub fn export(session: &mut Session, extension: &str) -> Result<(String, &'static str)> {
    let current = |session: &Session| session.current().map(|_| session.state.history.current);
    if matches!(extension, "stg" | "ari" | "trs" | "maude" | "html" | "tex") {
        session.warn_of_incomplete_export(!matches!(extension, "ari" | "trs" | "maude"));
    }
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
            Ok((dot::dot(&diagram(session, current(session)?, usize::MAX), &[]), "the grammar"))
        }
        "svg" => {
            Ok((diagram(session, current(session)?, DRAWN_PRODUCTIONS).svg() + "\n", "the grammar"))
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
