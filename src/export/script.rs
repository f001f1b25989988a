//! The present state as a script: each shared production as a `let`, then the rules and the term.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::rewrite::{Leaping, Rule, Strategy};
use crate::session::{FORMAT, Family, Meaning, Openness, Session, Value};
use crate::stg::{Extent, Grammar, Id};
use crate::syntax::{HEADER, Spelling, Writer, quote, short_number};
use crate::view::Productions;

/// A term production is written inside its users while that takes no more symbols than this; or,
/// if it has only one user, than `LONG_TEXT`.
const SHORT_TEXT: usize = 6;
const LONG_TEXT: usize = 60;

/// The productions that get a line of their own, besides the named ones.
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

pub fn script(session: &mut Session) -> String {
    let state = &session.state;
    let values = state.names.all().into_iter().filter_map(|(name, meaning)| match meaning {
        Meaning::Value(value) => Some((quote(name).into_owned(), value)),
        Meaning::Variable(_) => None,
    });
    let bases = state.names.families.iter().flat_map(|(name, family)| {
        family
            .bases
            .iter()
            .map(move |(index, value)| (format!("{}{{{index}}}", quote(name)), *value))
    });
    let values: Vec<_> = values.chain(bases).collect();
    let sides = state.rules.all().iter().flat_map(Rule::terms).chain(state.history.term());
    let roots: Vec<_> = values.iter().map(|value| value.1.id).chain(sides.map(Id::from)).collect();
    let mut lines = vec![format!("{HEADER}{FORMAT}"), "reset".into()];
    lines.extend(
        session.symbol_parts(Extent::default()).iter().map(|part| format!("system ({part})")),
    );
    // Variables and names that hide a symbol or each other get their meanings at the end.
    let mut writer = Writer::new(&state.signature, Spelling::Spaced);
    writer.separate_variables(&state.signature, |name| quote(name).into());
    let variables: Vec<_> =
        state.signature.variables().map(|variable| writer.name(variable).to_owned()).collect();
    let mut taken: FxHashSet<_> = variables.iter().cloned().collect();
    taken.extend(state.signature.functions().map(|symbol| writer.name(symbol).to_owned()));
    lines.extend(variables.chunks(16).map(|names| format!("vars {}", names.join(" "))));
    let Productions { order, labels } =
        Productions::labelled(session, &roots, |label| !taken.contains(label));
    let Session { grammar, state, .. } = session;
    let separate = separate(grammar, &order, &values.iter().map(|value| value.1.id).collect());
    writer.labels =
        labels.into_iter().filter(|(id, _)| separate.contains(id) && *id != Id::HOLE).collect();
    for id in &order {
        lines.extend(
            writer
                .labels
                .get(id)
                .map(|label| format!("let {label} = {}", writer.text(grammar, *id))),
        );
    }
    lines.extend(
        state.rules.all().iter().map(|rule| format!("rule {}", writer.rule(grammar, rule))),
    );
    lines.extend(state.rules.groups.keys().map(|name| state.rules.group_command(name)));
    let mut mention =
        |id: Id| writer.labels.get(&id).cloned().unwrap_or_else(|| writer.text(grammar, id));
    lines.extend(state.history.term().map(|term| format!("term {}", mention(term.0))));
    // The families come first: a label that they need may be a name that gets another value.
    for (name, Value { id, openness }) in values
        .iter()
        .filter(|value| value.0.ends_with('}'))
        .chain(values.iter().filter(|value| !value.0.ends_with('}')))
    {
        let value = mention(*id) + if *openness == Openness::Word { " . \"\"" } else { "" };
        lines.extend((*name != value).then(|| format!("let {name} = {value}")));
    }
    for (name, meaning) in state.names.all() {
        if matches!(meaning, Meaning::Variable(variable) if writer.name(variable) != quote(name)) {
            lines.push(format!("vars {}", quote(name)));
        }
    }
    lines.extend(state.names.notation.commands(&state.signature));
    lines.extend(
        state
            .names
            .numbers
            .iter()
            .map(|(name, value)| format!("number {name} = {}", short_number(value))),
    );
    for (name, Family { general, .. }) in &state.names.families {
        lines.extend(
            general
                .iter()
                .map(|(index, value)| format!("let {}{{{index}}} = {}", quote(name), value.text)),
        );
    }
    lines.extend(
        (state.strategy != Strategy::default())
            .then(|| format!("strategy {} {}", state.strategy.side(), state.strategy.name())),
    );
    lines.extend(
        (state.rules.skipped > 0).then(|| format!("system ((skipped {}))", state.rules.skipped)),
    );
    lines.extend(state.order.as_ref().map(|order| format!("order {order}")));
    lines.extend(state.is_exact.then(|| "set equality exact".into()));
    lines.extend((state.leaping == Leaping::Off).then(|| "set leap off".into()));
    lines.join("\n") + "\n"
}
