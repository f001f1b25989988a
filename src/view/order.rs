//! Reduction orders, and why a term is greater than another in one.

use dashu_int::{IBig, Sign};

use super::brief::symbol_label;
use super::style::{Style, clip, wrap};
use super::text::{TextWriter, amount};
use crate::reason::{
    Comparison, Decrease, Explanation, Ground, Judgement, Kind, Order, Polynomial, Shortfall,
    Status,
};
use crate::session::{State, shown_order};
use crate::syntax::short_number;

/// A polynomial is cut after this many columns.
const POLYNOMIAL_ROOM: usize = 200;

/// The word for a comparison's result, which is also its value in JSON.
pub(super) fn comparison_word(comparison: &Comparison) -> &'static str {
    match comparison {
        Comparison::Greater(_) => "greater",
        Comparison::Less(_) => "less",
        Comparison::Equivalent(_) => "equal",
        Comparison::Incomparable(_) => "incomparable",
    }
}

/// The polynomial of a term, exactly.
pub(super) fn exact_polynomial(state: &State, polynomial: &Polynomial) -> String {
    polynomial.text(
        |variable| symbol_label(state, variable),
        |number| {
            Some(short_number(number))
                .filter(|text| !text.contains(' '))
                .unwrap_or_else(|| number.to_string())
        },
    )
}

/// An integer exactly, if that is short, and else roughly.
pub(super) fn signed_amount(number: &IBig) -> String {
    let (sign, magnitude) = number.clone().into_parts();
    format!("{}{}", if sign == Sign::Negative { "-" } else { "" }, amount(&magnitude))
}

fn first_or_last(status: Status) -> &'static str {
    if status == Status::Right { "last" } else { "first" }
}

impl TextWriter<'_, '_> {
    pub fn order(&mut self, order: &Order) {
        let mut label = "order";
        for line in wrap_list(&self.order_text(order), self.room()) {
            self.field(std::mem::take(&mut label), line);
        }
    }

    pub fn order_text(&self, order: &Order) -> String {
        shown_order(self.session.state, order).to_string()
    }

    pub fn polynomial(&self, polynomial: &Polynomial) -> String {
        clip(&exact_polynomial(self.session.state, polynomial), POLYNOMIAL_ROOM)
    }

    pub fn compared(&mut self, order: &Order, comparison: &Comparison) {
        let word = comparison_word(comparison);
        self.line(self.look.paint(Style::Strong, word));
        self.order(order);
        let explanations = match comparison {
            Comparison::Greater(one) | Comparison::Less(one) | Comparison::Equivalent(one) => {
                std::slice::from_ref(one)
            }
            Comparison::Incomparable(both) => both,
        };
        explanations.iter().for_each(|explanation| self.explanation(order, explanation));
    }

    /// Each comparison on a line of its own with its reason below it, and those that it rests on
    /// indented.
    pub fn explanation(&mut self, order: &Order, Explanation { lines, is_cut }: &Explanation) {
        for line in lines {
            let indent = " ".repeat(3 + 2 * line.depth);
            let is_plain = matches!(line.ground, Ground::Holds(Decrease::Subterm));
            let sides = self.claim(line);
            if is_plain && line.depth > 0 {
                self.line(format!("{indent}{sides}{}", self.faint("   a subterm")));
                continue;
            }
            self.line(format!("{indent}{sides}"));
            let reason = self.ground(order, line);
            self.reason_below(indent.len(), &reason);
        }
        if *is_cut {
            self.line(self.faint("   ⋮"));
        }
    }

    /// Writes a reason under a claim that starts at this column.
    pub fn reason_below(&mut self, column: usize, reason: &str) {
        let (lines, mut lead) = (wrap(reason, self.look.width.saturating_sub(column + 4)), "  – ");
        for line in lines.iter().filter(|line| !line.is_empty()) {
            let line = format!("{}{line}", std::mem::replace(&mut lead, "    "));
            self.line(" ".repeat(column) + &self.faint(line));
        }
    }

    /// The sides of a comparison, with the sign that says how it has come out.
    pub fn claim(&mut self, line: &Judgement) -> String {
        let sign = match &line.ground {
            _ if line.is_greater => ">",
            Ground::Fails(shortfall) if shortfall.is_tie() => "≈",
            _ => "≯",
        };
        self.related(line.sides, sign)
    }

    /// The reason for one comparison, as a sentence.
    pub fn ground(&mut self, order: &Order, line: &Judgement) -> String {
        match &line.ground {
            Ground::Context => {
                "both sides have the same context, so what is inside it decides".into()
            }
            Ground::Holds(Decrease::Subterm) if order.kind != Kind::Kbo => {
                "the right is a subterm of the left".into()
            }
            Ground::Holds(Decrease::Argument(_)) => {
                "a subterm of the left is above the right".into()
            }
            Ground::Holds(decrease) => self.decrease(order, decrease),
            Ground::Fails(shortfall) => self.shortfall(order, shortfall),
        }
    }

    pub fn decrease(&mut self, order: &Order, reason: &Decrease) -> String {
        let (before, after) = if order.kind == Kind::Kbo {
            ("the weights are equal, and ", "")
        } else {
            ("", ", and the left is above each argument of the right")
        };
        match reason {
            Decrease::Subterm => "where the sides part, the right is a subterm of the left".into(),
            Decrease::Argument(_) => {
                "where the sides part, a subterm of the left is above the right".into()
            }
            Decrease::Precedence(f, g) => {
                format!("{before}{} > {}{after}", self.symbol(*f), self.symbol(*g))
            }
            Decrease::Lexicographic(status, first) => format!(
                "{before}the {} arguments that differ are {}{after}",
                first_or_last(*status),
                self.related(*first, ">")
            ),
            Decrease::Multiset(covers) => {
                let covers =
                    Vec::from_iter(covers.iter().take(4).map(|&pair| self.related(pair, ">")));
                format!("the multiset of arguments decreases, with {}", covers.join(" and "))
            }
            Decrease::Weight([left, right]) => {
                format!("the weight falls from {} to {}", amount(left), amount(right))
            }
            Decrease::Count(letter) => format!(
                "the left has more of the letter {}, in the last stretch without a greater one that differs",
                self.symbol(*letter)
            ),
            Decrease::Context(parts) => {
                format!("the sides are the same context around {}", self.related(*parts, ">"))
            }
            Decrease::Values(both) => {
                format!("{} > {}", self.polynomial(&both[0]), self.polynomial(&both[1]))
            }
        }
    }

    fn shortfall(&mut self, order: &Order, shortfall: &Shortfall) -> String {
        let tie = if order.kind == Kind::Kbo { "the weights are equal, and " } else { "" };
        match shortfall {
            Shortfall::Equivalent if order.is_total() || matches!(order.kind, Kind::Poly(_)) => {
                "the sides are the same term".into()
            }
            Shortfall::Equivalent => {
                "the sides are the same, apart from the order of arguments in multisets".into()
            }
            Shortfall::MissingVariable(variable) => {
                format!(
                    "the variable {} is on the right, but not on the left",
                    self.symbol(*variable)
                )
            }
            Shortfall::Copies(variable, [left, right]) => format!(
                "the variable {} occurs more often on the right than on the left: {} times against {}",
                self.symbol(*variable),
                amount(right),
                amount(left)
            ),
            Shortfall::Variable => format!("{tie}a variable is above no term"),
            Shortfall::Weight([left, right]) => {
                format!("the weight rises from {} to {}", amount(left), amount(right))
            }
            Shortfall::Precedence(_, g) if g.is_variable() => {
                format!("{tie}where the sides part, the left lacks {}", self.symbol(*g))
            }
            Shortfall::Precedence(f, g) => format!(
                "{tie}{} is not above {} in the precedence{}",
                self.symbol(*f),
                self.symbol(*g),
                if tie.is_empty() {
                    ", and no argument of the left is at least the right"
                } else {
                    ""
                }
            ),
            Shortfall::Lexicographic(status, _) => {
                format!("{tie}the {} arguments that differ must decrease", first_or_last(*status))
            }
            Shortfall::Multiset(argument) => format!(
                "of the arguments that the sides do not share, none on the left is above {}",
                self.brief(*argument, self.room() / 2)
            ),
            Shortfall::Argument(_) => "the left must be above each argument of the right".into(),
            Shortfall::Values(both, _) if shortfall.is_tie() => {
                format!("both sides have the polynomial {}", self.polynomial(&both[0]))
            }
            Shortfall::Values(both, found) => {
                let [left, right] = both.each_ref().map(|own| self.polynomial(own));
                let Some((point, [low, high])) = found else {
                    return format!("{left} could not be shown to be greater than {right}");
                };
                let values = point.iter().map(|(&own, value)| {
                    format!("{} = {}", self.symbol(own), signed_amount(value))
                });
                match Vec::from_iter(values).join(", ") {
                    point if point.is_empty() => format!("{left} is not greater than {right}"),
                    point => format!(
                        "{left} is not greater than {right}: for {point} they are {} and {}",
                        signed_amount(low),
                        signed_amount(high)
                    ),
                }
            }
            Shortfall::TooLarge => "the polynomials of the sides are too large to work out".into(),
        }
    }
}

/// A list in lines of at most `width`, which end at its commas outside brackets where they can.
pub(super) fn wrap_list(text: &str, width: usize) -> Vec<String> {
    let (mut lines, mut depth) = (Vec::<String>::new(), 0usize);
    let is_end = |next: char| {
        depth = depth.saturating_add_signed(
            isize::from("([{".contains(next)) - isize::from(")]}".contains(next)),
        );
        next == ',' && depth == 0
    };
    for item in text.split_inclusive(is_end) {
        match lines.last_mut() {
            Some(last) if super::columns(last) + super::columns(item) <= width => *last += item,
            _ => lines.extend(wrap(item.trim_start(), width)),
        }
    }
    lines
}
