//! Plain trees, read from the JSON that stgsh writes, for checking its answers without its own code.

use std::collections::HashMap;

use anyhow::{Context, Result};
use serde_json::Value;

#[derive(Clone, PartialEq, Debug)]
pub struct Tree {
    pub name: String,
    pub is_variable: bool,
    pub arguments: Vec<Tree>,
}

/// Takes a term, as `print` writes it, off the start of a text.
fn parse(text: &mut &str, is_variable: &dyn Fn(&str) -> bool) -> Tree {
    let mut is_quoted = false;
    let end = text.find(|next| {
        is_quoted ^= next == '|';
        !is_quoted && "(,)".contains(next)
    });
    let (name, mut arguments) = (&text[..end.unwrap_or(text.len())], Vec::new());
    *text = &text[name.len()..];
    while let Some(rest) = text.strip_prefix(if arguments.is_empty() { '(' } else { ',' }) {
        *text = rest;
        arguments.push(parse(text, is_variable));
    }
    *text = &text[usize::from(!arguments.is_empty())..];
    Tree { name: name.into(), is_variable: arguments.is_empty() && is_variable(name), arguments }
}

pub fn term(text: &Value, is_variable: &dyn Fn(&str) -> bool) -> Result<Tree> {
    Ok(parse(&mut text.as_str().context("a term is missing")?, is_variable))
}

pub fn sides(object: &Value, is_variable: &dyn Fn(&str) -> bool) -> Result<[Tree; 2]> {
    Ok([term(&object["left"], is_variable)?, term(&object["right"], is_variable)?])
}

pub fn matches<'a>(
    pattern: &'a Tree,
    tree: &'a Tree,
    values: &mut HashMap<&'a str, &'a Tree>,
) -> bool {
    if pattern.is_variable {
        return *values.entry(&pattern.name).or_insert(tree) == tree;
    }
    let (own, others) = (&pattern.arguments, &tree.arguments);
    (&pattern.name, false, own.len()) == (&tree.name, tree.is_variable, others.len())
        && own.iter().zip(others).all(|(pattern, tree)| matches(pattern, tree, values))
}
