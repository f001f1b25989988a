//! XTC, the XML format of the Termination Problem Database.

use quick_xml::Reader;
use quick_xml::events::Event;
use unicode_normalization::UnicodeNormalization;

use super::builder::{Builder, CONTEXT_SENSITIVE, EQUATIONAL, Fault, HIGHER_ORDER, Result};
use crate::rewrite::Condition;
use crate::stg::Term;

/// An open element, with what its children have given.
#[derive(Default)]
struct Element {
    tag: String,
    offset: usize,
    text: String,
    name: Option<String>,
    arity: Option<usize>,
    terms: Vec<Term>,
    conditions: Vec<Condition>,
}

pub(super) fn read(builder: &mut Builder, text: &str) -> Result<()> {
    let mut reader = Reader::from_str(text);
    reader.config_mut().expand_empty_elements = true;
    let (mut open, mut has_rules) = (vec![Element::default()], false);
    loop {
        let offset = reader.buffer_position() as usize;
        let malformed =
            |error: &dyn std::fmt::Display| Fault::at(offset, format!("malformed XML: {error}"));
        let event = reader.read_event().map_err(|error| malformed(&error))?;
        let content =
            &text[offset.min(text.len())..(reader.buffer_position() as usize).min(text.len())];
        let last = open.len() - 1;
        match event {
            Event::Start(start) => {
                let tag = start.local_name().as_ref().to_owned();
                match tag.as_str() {
                    "theory" => return Err(Fault::refused(offset, EQUATIONAL)),
                    "replacementmap" => return Err(Fault::refused(offset, CONTEXT_SENSITIVE)),
                    "higherOrderSignature" | "lambda" | "application" => {
                        return Err(Fault::refused(offset, HIGHER_ORDER));
                    }
                    "rules" => has_rules = true,
                    _ => {}
                }
                open.push(Element { tag, offset, ..Element::default() });
            }
            Event::Text(_) => open[last].text += content,
            Event::CData(_) => {
                open[last].text += content.trim_start_matches("<![CDATA[").trim_end_matches("]]>")
            }
            Event::GeneralRef(_) => {
                open[last].text +=
                    &quick_xml::escape::unescape(content).map_err(|error| malformed(&error))?
            }
            Event::End(_) if last > 0 => {
                let element = open.remove(last);
                close(builder, element, &mut open[last - 1])?;
            }
            Event::Eof if last > 0 => {
                return Err(Fault::at(
                    open[last].offset,
                    format!("`<{}>` is never closed", open[last].tag),
                ));
            }
            Event::Eof if has_rules => return Ok(()),
            Event::Eof => {
                return Err(Fault::at(0, "this XML has no `<rules>`, so it is not an XTC problem"));
            }
            _ => {}
        }
    }
}

fn close(builder: &mut Builder, element: Element, parent: &mut Element) -> Result<()> {
    let Element { tag, offset, text, name, arity, terms, conditions } = element;
    let text: String = text.trim().nfc().collect();
    let lacks = |what: &str| Fault::at(offset, format!("`<{tag}>` needs {what}"));
    match (tag.as_str(), &terms[..]) {
        ("name", _) => parent.name = Some(text),
        ("arity", _) => parent.arity = Some(text.parse().map_err(|_| lacks("a number"))?),
        ("var", _) => parent.terms.push(builder.variable(offset, &text, &terms)?),
        ("funapp", _) => parent.terms.push(builder.node(
            offset,
            &name.ok_or_else(|| lacks("a `<name>`"))?,
            &terms,
        )?),
        ("arg" | "lhs" | "rhs", &[term]) => parent.terms.push(term),
        ("arg" | "lhs" | "rhs", _) => return Err(lacks("exactly one term")),
        ("condition", &[left, right]) => {
            parent.conditions.push(Condition { left, right, equal: true })
        }
        ("conditions", []) => parent.conditions.extend(conditions),
        ("rule", &[left, right]) => {
            builder.relative += usize::from(parent.tag == "relrules");
            builder.rule(offset, left, right, conditions)?;
        }
        ("rule" | "condition", _) => return Err(lacks("one `<lhs>` and one `<rhs>`")),
        ("funcsym", _) => {
            let (name, arity) =
                name.zip(arity).ok_or_else(|| lacks("a `<name>` and an `<arity>`"))?;
            builder.declare(offset, &name, arity)?;
        }
        ("strategy", _) => builder.strategy(offset, &text)?,
        ("conditiontype", _) => builder.joins = text == "JOIN",
        (_, []) => {}
        _ => {
            return Err(Fault::at(
                offset,
                format!("`<{tag}>` is not an XTC element that holds terms"),
            ));
        }
    }
    Ok(())
}
