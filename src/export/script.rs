//! Exports the present state as a script. Each shared production becomes a `let`, and the rules and
//! the term follow, written with those names.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::normalize::Leaping;
use crate::rules::Rule;
use crate::session::{
    Family, Meaning, Openness, SessionView, State, TermOrContext, goal_command, symbol_parts,
};
use crate::stg::{Extent, Grammar, Id, Symbol};
use crate::submatch::Strategy;
use crate::syntax::{
    Spelling, Writer, closed_lines, is_decimal, is_word_character, opening, quote, short_number,
};
use crate::view::Productions;

/// A term production is written out inside the productions that use it, as long as that takes at
/// most this many symbols.
const SHORT_TEXT: usize = 6;
/// The same limit for a production that is used only once.
const LONG_TEXT: usize = 60;

/// The productions that get a `let` of their own: those with a name, all contexts, and the terms
/// that are too long to be written out where they are used.
fn separate(grammar: &Grammar, order: &[Id], named: &FxHashSet<Id>) -> FxHashSet<Id> {
    let mut uses = FxHashMap::<Id, usize>::default();
    order
        .iter()
        .flat_map(|&id| grammar.children(id))
        .for_each(|id| *uses.entry(id).or_default() += 1);
    let (mut lengths, mut separate) = (FxHashMap::default(), FxHashSet::default());
    for &id in order {
        let length =
            1 + grammar.children(id).map(|child| lengths.get(&child).unwrap_or(&1)).sum::<usize>();
        let limit =
            if uses.get(&id).is_some_and(|&uses| uses > 1) { SHORT_TEXT } else { LONG_TEXT };
        if named.contains(&id) || grammar.is_context(id) || length > limit {
            separate.insert(id);
        } else {
            lengths.insert(id, length);
        }
    }
    separate
}

/// The named values, each with what stands before the `=` of its `let`. The base cases of families
/// come first.
fn named_values(state: &State) -> Vec<(String, TermOrContext)> {
    let bases = state.names.families().iter().flat_map(|(name, family)| {
        let bases = family.bases.iter();
        bases.map(move |(index, value)| (format!("{}{{{index}}}", quote(name)), value.get()))
    });
    let values = state.names.all().into_iter().filter_map(|(name, meaning)| match meaning {
        Meaning::Value(value) => Some((quote(name).into_owned(), value)),
        Meaning::Variable(_) => None,
    });
    bases.chain(values).collect()
}

/// The names, as they are typed, to which the script may not give a new meaning: those of symbols
/// and of numbers, and those that the general case of a family may come to use.
fn names_in_use(state: &State) -> FxHashSet<String> {
    let symbols = state.signature.functions().map(|symbol| state.signature.name(symbol));
    let general_cases = state.names.families().values().flat_map(|family| &family.general);
    let mentioned =
        general_cases.flat_map(|case| case.1.text.split(|next| !is_word_character(next)));
    let numbers = state.names.numbers().keys().map(String::as_str);
    symbols.chain(mentioned).chain(numbers).map(|name| quote(name).into()).collect()
}

/// Adds primes to a name until it is new, and adds the result to the names that are `taken`.
fn primed(name: &str, taken: &mut FxHashSet<String>) -> String {
    let mut name = name.to_owned();
    while is_decimal(&name) || !taken.insert(quote(&name).into()) {
        name.push('\'');
    }
    quote(&name).into()
}

/// Names the declared variables, and those that are `held` by the exported productions. A declared
/// variable keeps its name. Any other, such as that of an imported rule, is primed if its name is
/// `taken`.
fn name_variables(
    state: &State,
    held: impl Iterator<Item = Symbol>,
    taken: &mut FxHashSet<String>,
) -> BTreeMap<Symbol, String> {
    let declared = state.names.all().into_iter().filter_map(|(name, meaning)| match meaning {
        Meaning::Variable(variable) => Some((variable, quote(name).into_owned())),
        Meaning::Value(_) => None,
    });
    let mut names: BTreeMap<_, _> = declared.collect();
    taken.extend(names.values().cloned());
    for variable in held {
        names.entry(variable).or_insert_with(|| primed(state.signature.name(variable), taken));
    }
    names
}

/// The commands that declare notation, numbers, the general cases of families, and settings. They
/// come last, as notation changes how terms are read.
fn declarations(state: &State) -> Vec<String> {
    let mut lines = state.names.notation().commands(&state.signature);
    for (name, value) in state.names.numbers() {
        lines.push(format!("number {name} = {}", short_number(value)));
    }
    for (name, Family { general, .. }) in state.names.families() {
        if let Some((index, value)) = general {
            lines.push(format!("let {}{{{index}}} = {}", quote(name), value.text));
        }
    }
    let strategy = format!("strategy {} {}", state.strategy.side(), state.strategy.name());
    if state.strategy != Strategy::default() {
        lines.push(strategy);
    }
    lines.extend(state.order.as_ref().map(|order| format!("order {order}")));
    if state.is_exact {
        lines.push("set equality exact".into());
    }
    if state.leaping == Leaping::Off {
        lines.push("set leap off".into());
    }
    lines
}

/// The script first gives each shared production a label, and writes the rules and the term with those.
/// One of the session's names serves as the label where it can. A name that hides a symbol or a
/// variable, or that stands for a word, would change how later lines are read, so it is defined last.
pub fn script(session: &mut SessionView) -> String {
    let SessionView { grammar, state, .. } = session;
    let values = named_values(state);
    let rules = state.rules.with_equations();
    let sides = rules.iter().flat_map(Rule::terms).chain(state.history.term());
    let roots: Vec<_> = values.iter().map(|value| value.1.id).chain(sides.map(Id::from)).collect();
    let (mut taken, heads) = (names_in_use(state), grammar.reachable(&roots));
    let heads = heads.into_iter().map(|id| grammar.head(id));
    let variables = name_variables(state, heads.filter(|head| head.is_variable()), &mut taken);
    let variable_names: FxHashSet<_> = variables.values().collect();
    let mut writer = Writer::with_names(&state.signature, Spelling::Spaced, |symbol| {
        let own = || quote(state.signature.name(symbol)).into();
        variables.get(&symbol).cloned().unwrap_or_else(own)
    });
    let symbol_names: FxHashSet<_> =
        state.signature.functions().map(|symbol| writer.name(symbol).to_owned()).collect();
    let plain_names: FxHashSet<_> = values
        .iter()
        .filter(|(name, value)| {
            value.openness == Openness::Hole
                && !symbol_names.contains(name)
                && !variable_names.contains(name)
        })
        .map(|value| &value.0)
        .collect();
    taken.extend(values.iter().map(|value| value.0.clone()));
    let Productions { order, labels } = Productions::labelled(session, &roots, |label| {
        plain_names.contains(label) || !taken.contains(label)
    });
    taken.extend(labels.values().cloned());

    let parts = symbol_parts(&session.state.signature, Extent::default());
    let mut lines: Vec<_> = parts.iter().map(|part| format!("system ({part})")).collect();
    let SessionView { grammar, state, .. } = session;
    // If a variable has the name of a constant, the constant gets its label before the `vars` line,
    // while the name still means the constant.
    let (hidden, others): (Vec<_>, Vec<_>) = order.iter().copied().partition(|&id| {
        let is_constant = grammar.head(id).is_function() && grammar.arguments(id).is_empty();
        is_constant && variable_names.contains(&writer.name(grammar.head(id)).to_owned())
    });
    let named = values.iter().map(|value| value.1.id).chain(hidden.iter().copied());
    let separate = separate(grammar, &order, &named.collect());
    writer.labels =
        labels.into_iter().filter(|(id, _)| separate.contains(id) && *id != Id::HOLE).collect();
    let mut definition =
        |id: &Id| Some(format!("let {} = {}", writer.labels.get(id)?, writer.text(grammar, *id)));
    lines.extend(hidden.iter().filter_map(&mut definition));
    let list: Vec<_> = variables.values().map(String::as_str).collect();
    lines.extend(list.chunks(16).map(|names| format!("vars {}", names.join(" "))));
    lines.extend(others.iter().filter_map(&mut definition));

    let rules = &state.rules;
    lines.extend(rules.with_equations().iter().map(|rule| writer.rule(grammar, rule)));
    // A group cannot be named if a rule has the same name, so such a group is left out.
    let groups = rules.groups.keys().filter(|name| !rules.contains(name));
    lines.extend(groups.map(|name| rules.group_command(name)));
    let mut mention =
        |id: Id| writer.labels.get(&id).cloned().unwrap_or_else(|| writer.text(grammar, id));
    lines.extend(state.history.term().map(|term| format!("term {}", mention(term.0))));

    // A context that was typed as `(a . b)^2` may be used as a word, and one that was typed as
    // `a(b(_))` may not. To keep that difference, the first kind is composed with an empty context
    // of its own kind: the zeroth power of a symbol, or the empty word.
    let no_symbols = primed("Word", &mut taken);
    if values.iter().any(|value| value.1.openness == Openness::Symbols) {
        let signature = &state.signature;
        let unary = signature.functions().filter(|&symbol| signature.arity(symbol) == 1);
        let name = unary.map(|symbol| signature.name(symbol)).find(|name| !is_decimal(name));
        lines
            .extend(name.map(|name| format!("let {no_symbols} = |{}|^0", name.replace('|', "||"))));
    }
    for (name, TermOrContext { id, openness }) in &values {
        let value = match openness {
            Openness::Hole => mention(*id),
            Openness::Symbols => format!("{} . {no_symbols}", mention(*id)),
            Openness::Word => format!("{} . \"\"", mention(*id)),
        };
        if *name != value {
            lines.push(format!("let {name} = {value}"));
        }
    }
    let goal = state.goal.as_ref().map(|goal| [goal.borrow().left, goal.borrow().right]);
    lines.extend(goal.map(|goal| goal_command(grammar, &state.signature, Some(goal))));
    lines.extend(state.rules.left_out.commands(grammar, &state.signature));
    lines.extend(declarations(state));
    opening() + &String::from_iter(closed_lines(&lines))
}
