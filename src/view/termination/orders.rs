//! The orders in the steps of a proof, and the terms with marked symbols that they compare.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use crate::reason::{
    Affine, Entry, Filtered, Images, Inequality, Kind, Matrices, ReductionPair, Semiring, Status,
};
use crate::session::{SessionView, State, name_in_order};
use crate::stg::{Id, Symbol, Term};
use crate::syntax::{call_text, parameter_names, spelling};
use crate::view::brief::{Subject, brief, symbol_label};
use crate::view::order::signed_amount;
use crate::view::style::clip;
use crate::view::text::TextWriter;

/// A filtered term or a function is cut after this many columns.
const IMAGE_ROOM: usize = 160;

/// What follows the name of a symbol: `♯` if it is marked, and else nothing.
pub fn mark(symbol: Symbol) -> &'static str {
    if symbol.is_marked() { "♯" } else { "" }
}

/// A symbol's name, with `♯` after it if it is marked.
pub fn marked_label(state: &State, symbol: Symbol) -> String {
    symbol_label(state, symbol.unmarked()) + mark(symbol)
}

/// The sides of a dependency pair with a sign between them, in about so many columns.
pub fn pair_text(session: &mut SessionView, sides: [Term; 2], sign: &str, room: usize) -> String {
    let [left, right] = sides.map(|side| {
        let arguments = session.grammar.arguments(side).to_vec();
        let shown = arguments
            .iter()
            .take(room)
            .map(|own| brief(session, Subject::Whole(own.0), (room / 2).max(28)).text);
        let shown = Vec::from_iter(shown);
        clip(&call_text(&marked_label(session.state, session.grammar.head(side)), &shown), 2 * room)
    });
    format!("{left} {sign} {right}")
}

/// A plain term in prefix form, whose symbols may be marked and may have lost arguments.
fn filtered_text(session: &SessionView, term: Term) -> String {
    let (mut text, mut stack) = (String::new(), vec![Ok(term)]);
    while let Some(next) = stack.pop().filter(|_| text.len() <= 4 * IMAGE_ROOM) {
        match next {
            Err(punctuation) => text += punctuation,
            Ok(term) => {
                text += &marked_label(session.state, session.grammar.head(term));
                let arguments = session.grammar.arguments(term);
                stack.extend((!arguments.is_empty()).then_some(Err(")")));
                for (place, &argument) in arguments.iter().enumerate().rev() {
                    stack.extend([Ok(argument), Err(if place == 0 { "(" } else { ", " })]);
                }
            }
        }
    }
    clip(&text, IMAGE_ROOM)
}

pub fn method_name(order: &ReductionPair) -> &'static str {
    match order {
        ReductionPair::Subterm(_) => "the subterm criterion",
        ReductionPair::Order(order, _) if order.kind == Kind::Kbo => "the Knuth-Bendix order",
        ReductionPair::Order(order, _) if matches!(order.kind, Kind::Poly(_)) => "polynomials",
        ReductionPair::Order(_, filter) if filter.is_empty() => "a path order",
        ReductionPair::Order(..) => "a path order with an argument filter",
        ReductionPair::Weighted(_) => "a weighted path order",
        ReductionPair::Matrices(Matrices { semiring, dimension, .. }) => {
            match (semiring, dimension) {
                (Semiring::Natural, 1) => "linear polynomials",
                (Semiring::Natural, _) => "matrices",
                (Semiring::Arctic, 1) => "maxima",
                (Semiring::Arctic, _) => "arctic matrices",
            }
        }
    }
}

/// What a reader must know to follow a step with this order.
pub(super) fn theorem(order: &ReductionPair) -> Option<&'static str> {
    Some(match order {
        ReductionPair::Subterm(_) => {
            "If one argument never grows from call to call, the pairs that make it a proper subterm cannot be used for ever."
        }
        ReductionPair::Order(_, filter) if !filter.is_empty() => {
            "The filter is applied to both sides before they are compared."
        }
        ReductionPair::Order(..) => return None,
        ReductionPair::Weighted(_) => {
            "Weights are compared first. Where they need not go down, a lexicographic path order decides on what the filter leaves, and compares weights first again at each level."
        }
        ReductionPair::Matrices(matrices) => match (matrices.semiring, matrices.dimension) {
            (Semiring::Natural, 1)
                if matrices.functions.values().any(|own| own.constant[0] < Some(0.into())) =>
            {
                "Where a polynomial may be cut off at 0, a left side is shown by a lower bound, and a right side by an upper bound."
            }
            (_, 1) => return None,
            (Semiring::Natural, _) => {
                "Terms stand for vectors. No entry may go up, and a vector is smaller if its first entry is."
            }
            (Semiring::Arctic, _) => {
                "Terms stand for vectors. Sums are maxima and products are sums here. A vector is smaller if all its finite entries are."
            }
        },
    })
}

/// A function as `2*x + 1`, as `max(x + 1, y)`, or as `[1 1; 0 0]x + [0; 1]`.
pub fn function_text(
    matrices: &Matrices,
    function: &Affine<Entry>,
    name: impl Fn(Symbol) -> String,
) -> String {
    let Matrices { semiring, dimension, .. } = *matrices;
    if (semiring, dimension) == (Semiring::Natural, 1) {
        return function.polynomial().text(name, |number| signed_amount(&number.clone().into()));
    }
    let is_zero = |entries: &[Entry]| match semiring {
        Semiring::Natural => entries.iter().flatten().all(|entry| entry.is_zero()),
        Semiring::Arctic => entries.iter().all(Option::is_none),
    };
    let entry = |entry: &Entry| entry.as_ref().map_or("-∞".into(), signed_amount);
    let table = |entries: &[Entry]| {
        let rows = entries
            .chunks(entries.len() / dimension)
            .map(|row| Vec::from_iter(row.iter().map(entry)).join(" "));
        format!("[{}]", Vec::from_iter(rows).join("; "))
    };
    let products = function.coefficients.iter().filter(|(_, matrix)| !is_zero(matrix));
    let mut parts = Vec::from_iter(products.map(|(&variable, matrix)| match entry(&matrix[0]) {
        _ if dimension > 1 => table(matrix) + &name(variable),
        zero if zero == "0" => name(variable),
        number => format!("{} + {number}", name(variable)).replace("+ -", "- "),
    }));
    if parts.is_empty() || !is_zero(&function.constant) {
        parts.push(if dimension > 1 {
            table(&function.constant)
        } else {
            entry(&function.constant[0])
        });
    }
    if dimension == 1 && parts.len() > 1 { call_text("max", &parts) } else { parts.join(" + ") }
}

/// The fields that say what an order does with the symbols of some rules or pairs.
pub fn description(
    session: &mut SessionView,
    order: &ReductionPair,
    sides: &[[Term; 2]],
) -> Vec<(&'static str, String)> {
    let SessionView { grammar, state, .. } = session;
    let reached = grammar.reachable(&Vec::from_iter(sides.iter().flatten().copied().map(Id::from)));
    let mut symbols = BTreeSet::from_iter(reached.into_iter().map(|id| grammar.head(id)));
    symbols.retain(|symbol| symbol.is_function());
    let parameters = |symbol: Symbol| parameter_names(state.signature.arity(symbol.unmarked()));
    let definition = |symbol, value: String| {
        format!("{} = {value}", call_text(&marked_label(state, symbol), &parameters(symbol)))
    };
    // The marked symbols come first.
    let list = |text: &dyn Fn(Symbol) -> Option<String>| {
        let (marked, others): (Vec<Symbol>, Vec<_>) =
            symbols.iter().partition(|&&own| own.is_marked());
        Vec::from_iter(marked.into_iter().chain(others).filter_map(text)).join(", ")
    };
    let functions = |matrices: &Matrices| {
        list(&|own| {
            let (function, names) = (matrices.functions.get(&own)?, parameters(own));
            let value =
                function_text(matrices, function, |variable| names[variable.number()].clone());
            let is_cut_off =
                matrices.semiring == Semiring::Natural && function.constant[0] < Some(0.into());
            Some(definition(own, if is_cut_off { format!("max(0, {value})") } else { value }))
        })
    };
    let image = |own, filtered: &Filtered| {
        let kept = Vec::from_iter(
            filtered.places().iter().map(|&place| parameters(own).swap_remove(place)),
        );
        match filtered {
            Filtered::Collapsed(_) => Some(definition(own, kept.concat())),
            Filtered::Arguments(_) => (kept != parameters(own))
                .then(|| definition(own, call_text(&marked_label(state, own), &kept))),
        }
    };
    let name = |own: Symbol| {
        spelling(&name_in_order(&state.signature, own.unmarked())).into_owned() + mark(own)
    };
    let stays = |own: &Symbol, filtered: Option<&Filtered>| {
        symbols.contains(own) && !matches!(filtered, Some(Filtered::Collapsed(_)))
    };
    let fields = match order {
        ReductionPair::Subterm(places) => {
            vec![(
                "argument",
                list(&|own| {
                    Some(format!("{} of {}", places.get(&own)? + 1, marked_label(state, own)))
                }),
            )]
        }
        ReductionPair::Matrices(matrices) => vec![("order", functions(matrices))],
        ReductionPair::Order(order, filter) => {
            let precedence =
                order.precedence.iter().copied().filter(|own| stays(own, filter.get(own)));
            let status = |own| {
                (order.status(own) != Status::Left)
                    .then(|| format!("{} {}", name(own), order.status(own).name()))
            };
            let precedence = Vec::from_iter(precedence.map(name)).join(" > ");
            vec![
                ("filter", list(&|own| image(own, filter.get(&own)?))),
                ("order", precedence),
                ("status", list(&status)),
            ]
        }
        ReductionPair::Weighted(order) => {
            let mut levels = BTreeMap::<_, Vec<_>>::new();
            for (&own, (level, _)) in
                order.symbols.iter().filter(|(own, (_, filtered))| stays(own, Some(filtered)))
            {
                levels.entry(level).or_default().push(name(own));
            }
            let precedence =
                Vec::from_iter(levels.into_values().rev().map(|names| names.join(" ≈ ")))
                    .join(" > ");
            vec![
                ("weights", functions(&order.weights)),
                ("filter", list(&|own| image(own, &order.symbols.get(&own)?.1))),
                ("order", precedence),
            ]
        }
    };
    fields.into_iter().filter(|(_, text)| !text.is_empty()).collect()
}

/// What an order makes of the sides of a rule or a pair.
pub(super) fn images_text(
    writer: &mut TextWriter,
    order: &ReductionPair,
    inequality: &Inequality,
) -> String {
    let (sign, state) = (if inequality.is_strict { ">" } else { "≥" }, writer.session.state);
    let values = |matrices, both: &[Rc<Affine<Entry>>; 2], sign| {
        let text = |own: &Affine<Entry>| {
            clip(&function_text(matrices, own, |own| marked_label(state, own)), IMAGE_ROOM)
        };
        format!("{} {sign} {}", text(&both[0]), text(&both[1]))
    };
    match (order, &inequality.images) {
        (ReductionPair::Matrices(matrices), Images::Functions(both)) => {
            values(matrices, both, sign)
        }
        (ReductionPair::Weighted(order), Images::Functions(both)) => {
            match order.weights.compare([&both[0], &both[1]]) {
                [_, true] => values(&order.weights, both, ">"),
                _ => values(&order.weights, both, "≥") + ", and then by the path order",
            }
        }
        (_, &Images::Arguments(sides)) if inequality.is_strict => writer.related(sides, "▷"),
        (_, &Images::Arguments(sides)) => writer.related(sides, "="),
        (ReductionPair::Order(order, filter), Images::Filtered(sides, decrease)) => {
            let is_as_written =
                filter.is_empty() && order.precedence.iter().all(|&own| !own.is_marked());
            match decrease {
                Some(decrease) if is_as_written => writer.decrease(order, decrease),
                _ => {
                    let [left, right] = sides.map(|side| filtered_text(writer.session, side));
                    format!("{left} {sign} {right}")
                }
            }
        }
        _ => String::new(),
    }
}
