//! Rules as a one-sorted Maude functional module.

use rustc_hash::FxHashSet;

use super::Export;
use crate::rules::Relation;
use crate::stg::Term;
use crate::syntax::{Spelling, Writer};

/// Words that would end or confuse a declaration or an equation.
const RESERVED: [&str; 12] =
    ["if", "then", "else", "fi", "is", "to", "endfm", "endm", "in", "load", "quit", "U"];

/// A name that Maude reads as one prefix operator. `_` would make it mixfix.
fn identifier(name: &str) -> String {
    if name.len() <= 2 && name.chars().all(|sign| "+-*<>&@".contains(sign)) && name != "->" {
        return name.into();
    }
    let spelt = name.char_indices().map(|(place, character)| match character {
        '_' if place > 0 => "-".into(),
        '\'' if place > 0 => "'".into(),
        _ if character.is_ascii_alphanumeric() => character.into(),
        _ => format!("u{:X}", u32::from(character)),
    });
    spelt.collect()
}

impl Export<'_> {
    pub fn maude(&mut self) -> String {
        let relations: Vec<_> =
            self.rules.iter().flat_map(|rule| &rule.conditions).map(|test| test.relation).collect();
        if self.rules.iter().any(|rule| rule.is_relative) {
            self.warnings.push("relative rules are written as ordinary equations".into());
        }
        if relations.contains(&Relation::Reaches) || relations.contains(&Relation::Converts) {
            self.warnings
                .push("oriented and semi-equational conditions are written as equalities".into());
        }
        let signature = self.signature;
        let mut taken: FxHashSet<String> = RESERVED.map(String::from).into_iter().collect();
        let (mut declarations, mut variables) = (String::new(), 0);
        // Maude's truth values, which `=/=` needs, may have the names of two of the constants.
        let unequal = relations.contains(&Relation::Different);
        let writer = Writer::with_names(signature, Spelling::Spaced, |symbol| {
            if symbol.is_variable() {
                variables += 1;
                return format!("X{variables}:U");
            }
            let (original, arity) = (signature.name(symbol), signature.arity(symbol));
            let mut name = identifier(original);
            while !taken.insert(name.clone()) {
                name.push('\'');
            }
            let comment = if name == original {
                String::new()
            } else {
                format!(" --- stands for {original}")
            };
            declarations += &format!("  op {name} : {}-> U .{comment}\n", "U ".repeat(arity));
            if unequal && arity == 0 && matches!(original, "true" | "false") {
                format!("({name}).U")
            } else {
                name
            }
        });
        let truth = if unequal { "  protecting TRUTH .\n" } else { "" };
        let mut text =
            format!("set include BOOL off .\nfmod STGSH is\n{truth}  sort U .\n{declarations}");
        let mut pair =
            |left: Term, sign: &str, right: Term| writer.pair(self.grammar, left, sign, right);
        for rule in self.rules {
            let conditions = rule.conditions.iter();
            let conditions: Vec<_> = conditions
                .map(|test| match test.relation {
                    Relation::Matches => pair(test.right, ":=", test.left),
                    Relation::Different => pair(test.left, "=/=", test.right),
                    _ => pair(test.left, "=", test.right),
                })
                .collect();
            let (keyword, start) = if conditions.is_empty() { ("eq", "") } else { ("ceq", " if ") };
            text += &format!(
                "  {keyword} {}{start}{} .\n",
                pair(rule.left, "=", rule.right),
                conditions.join(" /\\ ")
            );
        }
        text + "endfm\nset include BOOL on .\n"
    }
}
