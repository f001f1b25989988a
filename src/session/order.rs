//! Reduction orders between the names that are typed and the symbols that are compared.

use rustc_hash::FxHashSet;

use crate::reason::{Kind, Order};
use crate::stg::Signature;
use crate::syntax::{Error, Name, OrderText};

/// The order that a text gives on the symbols that are known by now. If that would not be
/// well-founded, the error has the name at fault, and the cause.
pub(super) fn resolve(signature: &Signature, text: &OrderText) -> Result<Order, (Name, String)> {
    let symbol = |name: &Name| signature.lookup(&name.value);
    let (named, mut seen) = (text.precedence.iter().filter_map(symbol), FxHashSet::default());
    let precedence: Vec<_> =
        named.chain(signature.functions()).filter(|&symbol| seen.insert(symbol)).collect();
    for (name, _) in text.weights.iter().filter(|weight| weight.1 == 0) {
        let cause = match symbol(name).map(|symbol| signature.arity(symbol)) {
            Some(0) => "a constant weighs at least 1, as a variable does",
            Some(1) if precedence.first().copied() != symbol(name) => {
                "a unary symbol that weighs 0 must be the greatest"
            }
            _ => continue,
        };
        return Err((
            name.clone(),
            format!("the order cannot give `{}` the weight 0: {cause}", name.value),
        ));
    }
    let weights = text.weights.iter().filter_map(|(name, weight)| Some((symbol(name)?, *weight)));
    Ok(Order {
        kind: if text.is_kbo { Kind::Kbo } else { Kind::Lpo },
        precedence,
        weights: weights.collect(),
    })
}

/// Refuses a name that stands twice in a list, and weights where they mean nothing.
pub(super) fn check(text: &OrderText) -> Result<(), Error> {
    let weighed: Vec<_> = text.weights.iter().map(|weight| weight.0.clone()).collect();
    if let Some(name) = weighed.first().filter(|_| !text.is_kbo) {
        return Err(Error::at(&name.span, "only `kbo` has weights"));
    }
    for names in [&weighed, &text.precedence] {
        let mut seen = FxHashSet::default();
        if let Some(name) = names.iter().find(|name| !seen.insert(&name.value)) {
            return Err(Error::at(&name.span, format!("`{}` is named twice", name.value)));
        }
    }
    Ok(())
}

pub fn order_text(signature: &Signature, order: &Order) -> OrderText {
    let name = |symbol| Name { value: signature.name(symbol).into(), span: 0..0 };
    OrderText {
        is_kbo: order.kind == Kind::Kbo,
        weights: order
            .weights
            .iter()
            .filter(|weight| *weight.1 != 1)
            .map(|(&symbol, &weight)| (name(symbol), weight))
            .collect(),
        precedence: order.precedence.iter().map(|&symbol| name(symbol)).collect(),
    }
}
