//! Reduction orders, and comparisons in them.

use serde_json::{Value, json};

use super::Fields;
use crate::reason::{Comparison, Decrease, Explanation, Ground, Kind, Order, Shortfall};
use crate::session::{name_in_order, order_text};
use crate::syntax::OrderText;
use crate::view::order::{comparison_word, exact_polynomial};

impl Fields<'_, '_> {
    pub(super) fn order(&self, order: &Order) -> Value {
        let signature = &self.session.state.signature;
        let name = |&symbol| name_in_order(signature, symbol);
        let (symbols, text) = (order.precedence.iter(), order_text(signature, order));
        let mut object = json!({"kind": order.kind.name(), "precedence": symbols.clone().map(name).collect::<Value>(), "weights": {}});
        match (&order.kind, &text) {
            (Kind::Kbo, _) => {
                object["weights"] = symbols.map(|own| (name(own), order.weight(*own))).collect();
            }
            (Kind::Rpo(_), _) => {
                object["status"] =
                    symbols.map(|own| (name(own), order.status(*own).name())).collect();
            }
            (Kind::Poly(interpretation), OrderText::Poly { least, definitions }) => {
                let polynomials = interpretation.polynomials.keys().zip(definitions);
                object["precedence"] = json!([]);
                object["from"] = least.to_string().into();
                object["interpretation"] = polynomials
                    .map(|(symbol, own)| {
                        (name(symbol), json!({"arguments": own.parameters, "value": own.value()}))
                    })
                    .collect();
            }
            _ => {}
        }
        object["text"] = text.to_string().into();
        object
    }

    pub(super) fn compared(&mut self, order: &Order, comparison: &Comparison) -> Value {
        let mut object = json!({"result": comparison_word(comparison), "order": self.order(order)});
        let (Comparison::Greater(first)
        | Comparison::Less(first)
        | Comparison::Equivalent(first)
        | Comparison::Incomparable([first, _])) = comparison;
        if let Some(mut both) = self.polynomials(first) {
            if matches!(comparison, Comparison::Less(_)) {
                both.reverse();
            }
            object["polynomials"] = json!(both);
        }
        object
    }

    /// The polynomials of the two terms that an explanation is about, if it has them.
    pub(super) fn polynomials(&self, explanation: &Explanation) -> Option<[String; 2]> {
        match &explanation.lines[0].ground {
            Ground::Holds(Decrease::Values(both)) | Ground::Fails(Shortfall::Values(both, _)) => {
                Some(both.each_ref().map(|own| exact_polynomial(self.session.state, own)))
            }
            _ => None,
        }
    }
}
