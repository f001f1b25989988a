//! Reduction orders between the names that are typed and the symbols that are compared.

use std::collections::BTreeMap;
use std::rc::Rc;

use dashu_int::{IBig, UBig};
use rustc_hash::FxHashSet;

use super::state::State;
use crate::reason::{Defect, Interpretation, Kind, Order, Status, default_polynomial, defect};
use crate::stg::{ArityClash, Grammar, SECOND, Signature, Symbol};
use crate::syntax::{Definition, Error, Name, OrderText, Spanned, parameter_names};

/// The name of a symbol in an order. If an operator is both unary and binary, its two symbols are
/// told apart as `-/1` and `-/2`.
pub fn name_in_order(signature: &Signature, symbol: Symbol) -> String {
    match signature.name(symbol) {
        name if signature.named(name).count() > 1 => format!("{name}/{}", signature.arity(symbol)),
        name => name.into(),
    }
}

/// The symbols that a name in an order stands for. An operator without an arity stands for both of
/// its symbols, with the unary one first.
fn symbols_named(signature: &Signature, name: &str) -> Vec<Symbol> {
    let mut symbols: Vec<_> = signature.named(name).collect();
    symbols.sort_by_key(|&symbol| signature.arity(symbol));
    if symbols.is_empty()
        && let Some((name, arity)) = name.rsplit_once('/')
    {
        symbols
            .extend(arity.parse().ok().and_then(|arity| signature.lookup_with_arity(name, arity)));
    }
    symbols
}

/// The names in an order that no symbol has yet.
pub(super) fn unknown_names<'a>(signature: &Signature, text: &'a OrderText) -> Vec<&'a str> {
    let names = text.precedence().iter().chain(text.described()).map(|name| &*name.value);
    let mut seen = FxHashSet::default();
    names.filter(|name| seen.insert(*name) && symbols_named(signature, name).is_empty()).collect()
}

/// What is wrong with an order: the name at fault, and the cause.
type Fault = (Name, String);

/// The order that a text gives on the symbols that are known by now, if it is a reduction order.
pub(super) fn resolve(signature: &Signature, text: &OrderText) -> Result<Order, Fault> {
    let symbols = |name: &Name| symbols_named(signature, &name.value);
    let (named, mut seen) = (text.precedence().iter().flat_map(symbols), FxHashSet::default());
    let precedence: Vec<_> =
        named.chain(signature.functions()).filter(|&symbol| seen.insert(symbol)).collect();
    let (kind, weights) = match text {
        OrderText::Lpo(_) => (Kind::Lpo, BTreeMap::new()),
        OrderText::Mpo(_) => (Kind::Mpo, BTreeMap::new()),
        OrderText::Rpo { statuses, .. } => {
            let mut statuses = by_symbol(signature, statuses);
            statuses.retain(|_, status| *status != Status::Left);
            (Kind::Rpo(statuses), BTreeMap::new())
        }
        OrderText::Kbo { weights, .. } => {
            check_weights(signature, weights, precedence.first().copied())?;
            (Kind::Kbo, by_symbol(signature, weights))
        }
        OrderText::Poly { least, definitions } => {
            (Kind::Poly(Rc::new(interpretation(signature, least, definitions)?)), BTreeMap::new())
        }
    };
    Ok(Order { kind, precedence, weights })
}

fn by_symbol<T: Copy>(signature: &Signature, entries: &[(Name, T)]) -> BTreeMap<Symbol, T> {
    let entries = entries.iter().flat_map(|(name, value)| {
        symbols_named(signature, &name.value).into_iter().map(|symbol| (symbol, *value))
    });
    entries.collect()
}

/// Refuses the weights of 0 with which the order would not be well-founded.
fn check_weights(
    signature: &Signature,
    weights: &[(Name, u64)],
    greatest: Option<Symbol>,
) -> Result<(), Fault> {
    for (name, _) in weights.iter().filter(|weight| weight.1 == 0) {
        let symbol = symbols_named(signature, &name.value).first().copied();
        let cause = match symbol.map(|symbol| signature.arity(symbol)) {
            Some(0) => "a constant weighs at least 1, as a variable does",
            Some(1) if greatest != symbol => "a unary symbol that weighs 0 must be the greatest",
            _ => continue,
        };
        let message = format!("the order cannot give `{}` the weight 0: {cause}", name.value);
        return Err((name.clone(), message));
    }
    Ok(())
}

fn interpretation(
    signature: &Signature,
    least: &UBig,
    definitions: &[Definition],
) -> Result<Interpretation, Fault> {
    let mut polynomials = BTreeMap::new();
    for Definition { name, parameters, polynomial } in definitions {
        let found = parameters.len();
        if let Some(symbol) = signature.lookup_with_arity(&name.value, found) {
            polynomials.insert(symbol, polynomial.value.clone());
        } else if let Some(other) = signature.lookup(&name.value)
            && !signature.may_have_arity(&name.value, found)
        {
            let clash =
                ArityClash { name: name.value.clone(), arity: signature.arity(other), found };
            return Err((name.clone(), format!("the order's polynomial does not fit: {clash}")));
        }
    }
    for symbol in signature.functions() {
        polynomials
            .entry(symbol)
            .or_insert_with(|| default_polynomial(signature.arity(symbol), least));
    }
    Ok(Interpretation { least: least.clone(), polynomials })
}

/// Refuses a name that stands twice in a list, and a polynomial that is not a monotone function.
pub(super) fn check(grammar: &mut Grammar, text: &OrderText) -> Result<(), Error> {
    let twice = |name: &Name| Error::at(&name.span, format!("`{}` is named twice", name.value));
    if let OrderText::Poly { least, definitions } = text {
        let mut seen = FxHashSet::default();
        return definitions.iter().try_for_each(|own| {
            if !seen.insert((&own.name.value, own.parameters.len())) {
                return Err(twice(&own.name));
            }
            check_polynomial(grammar, own, least)
        });
    }
    for names in [text.described(), text.precedence().iter().collect()] {
        let mut seen = FxHashSet::default();
        if let Some(name) = names.iter().find(|name| !seen.insert(&name.value)) {
            return Err(twice(name));
        }
    }
    Ok(())
}

fn check_polynomial(
    grammar: &mut Grammar,
    definition: &Definition,
    least: &UBig,
) -> Result<(), Error> {
    let Definition { name: Name { value: name, .. }, parameters, polynomial } = definition;
    let found = grammar
        .within(SECOND, |grammar| defect(grammar, &polynomial.value, parameters.len(), least));
    let message = match found {
        Ok(None) => return Ok(()),
        Ok(Some(Defect::Leaves(value))) => format!(
            "the polynomial of `{name}` leaves the integers from {least} on: {} = {value}",
            definition.call(&vec![least.to_string(); parameters.len()])
        ),
        Ok(Some(Defect::NotMonotone { place, point, values: [low, high] })) => {
            let mut point = Vec::from_iter(point.into_values());
            let call = |point: &[IBig]| {
                definition.call(&Vec::from_iter(point.iter().map(IBig::to_string)))
            };
            let before = call(&point);
            point[place] += 1u8;
            format!(
                "the polynomial of `{name}` is not strictly monotone in `{}`: {before} = {low}, and {} = {high}",
                parameters[place],
                call(&point)
            )
        }
        Ok(Some(Defect::Doubtful { place })) => format!(
            "the polynomial of `{name}` cannot be shown to be strictly monotone in `{}`",
            parameters[place]
        ),
        Err(_) => format!("the polynomial of `{name}` is too large to be shown monotone"),
    };
    Err(Error::at(&polynomial.span, message))
}

/// The symbols among these that a polynomial interpretation does not name.
pub(super) fn uninterpreted(
    signature: &Signature,
    definitions: &[Definition],
    symbols: impl IntoIterator<Item = Symbol>,
) -> Vec<Symbol> {
    let symbol =
        |own: &Definition| signature.lookup_with_arity(&own.name.value, own.parameters.len());
    let named = FxHashSet::from_iter(definitions.iter().filter_map(symbol));
    symbols.into_iter().filter(|symbol| !named.contains(symbol)).collect()
}

/// An order as it is shown to people. The given one is shown as it was typed if it has names that no
/// symbol has yet, or if it has polynomials, which would otherwise be listed for all symbols.
pub fn shown_order(state: &State, order: &Order) -> OrderText {
    let given = state.order.as_ref().filter(|text| {
        (matches!(text, OrderText::Poly { .. })
            || !unknown_names(&state.signature, text).is_empty())
            && resolve(&state.signature, text).is_ok_and(|own| own == *order)
    });
    given.cloned().unwrap_or_else(|| order_text(&state.signature, order))
}

pub fn order_text(signature: &Signature, order: &Order) -> OrderText {
    let name = |symbol| Name { value: name_in_order(signature, symbol), span: 0..0 };
    let precedence = order.precedence.iter().map(|&symbol| name(symbol)).collect();
    match &order.kind {
        Kind::Lpo => OrderText::Lpo(precedence),
        Kind::Mpo => OrderText::Mpo(precedence),
        Kind::Rpo(statuses) => {
            let statuses = statuses.iter().map(|(&symbol, &status)| (name(symbol), status));
            OrderText::Rpo { precedence, statuses: statuses.collect() }
        }
        Kind::Kbo => {
            let weights = order.weights.iter().filter(|weight| *weight.1 != 1);
            let weights = weights.map(|(&symbol, &weight)| (name(symbol), weight)).collect();
            OrderText::Kbo { precedence, weights }
        }
        Kind::Poly(interpretation) => {
            let definitions = interpretation.polynomials.iter().map(|(&symbol, own)| Definition {
                name: Name { value: signature.name(symbol).into(), span: 0..0 },
                parameters: parameter_names(signature.arity(symbol)),
                polynomial: Spanned { value: own.clone(), span: 0..0 },
            });
            OrderText::Poly {
                least: interpretation.least.clone(),
                definitions: definitions.collect(),
            }
        }
    }
}
