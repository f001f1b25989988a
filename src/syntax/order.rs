//! Reduction orders as they are typed. Their symbols need not be known yet.

use std::fmt;

use dashu_int::UBig;
use pest::iterators::Pair;

use super::error::{Error, Name, Spanned};
use super::names::{is_operator, quote};
use super::operators::{INVERSE, spelling};
use super::reader::{Parts, Reader, Result, Rule};
use crate::reason::{Polynomial, Status};

#[derive(Clone, Debug)]
pub enum OrderText {
    Lpo(Vec<Name>),
    Mpo(Vec<Name>),
    Rpo { precedence: Vec<Name>, statuses: Vec<(Name, Status)> },
    Kbo { precedence: Vec<Name>, weights: Vec<(Name, u64)> },
    Poly { least: UBig, definitions: Vec<Definition> },
}

/// `f(x, y) = 2*x + y`. The polynomial's variables are numbered as the parameters are.
#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Name,
    pub parameters: Vec<String>,
    pub polynomial: Spanned<Polynomial>,
}

/// What the command `order` asks for.
#[derive(Clone, Debug)]
pub enum OrderChoice {
    /// The order is only to be shown.
    Keep,
    Search,
    Given(OrderText),
}

/// The usual names of so many parameters.
pub fn parameter_names(arity: usize) -> Vec<String> {
    let name = |place: usize| match arity {
        ..=3 => ["x", "y", "z"][place].into(),
        _ => format!("x{}", place + 1),
    };
    (0..arity).map(name).collect()
}

/// `f(x, y)`, or `a` if there are no arguments.
pub fn call_text(name: &str, arguments: &[String]) -> String {
    match arguments {
        [] => name.into(),
        _ => format!("{name}({})", arguments.join(", ")),
    }
}

impl OrderText {
    /// The names in its precedence.
    pub fn precedence(&self) -> &[Name] {
        match self {
            Self::Lpo(precedence)
            | Self::Mpo(precedence)
            | Self::Rpo { precedence, .. }
            | Self::Kbo { precedence, .. } => precedence,
            Self::Poly { .. } => &[],
        }
    }

    /// The names that it gives a status, a weight or a polynomial.
    pub fn described(&self) -> Vec<&Name> {
        match self {
            Self::Lpo(_) | Self::Mpo(_) => Vec::new(),
            Self::Rpo { statuses, .. } => statuses.iter().map(|(name, _)| name).collect(),
            Self::Kbo { weights, .. } => weights.iter().map(|(name, _)| name).collect(),
            Self::Poly { definitions, .. } => definitions.iter().map(|own| &own.name).collect(),
        }
    }
}

impl Definition {
    /// The polynomial alone.
    pub fn value(&self) -> String {
        self.polynomial.value.text(|own| self.parameters[own.number()].clone(), UBig::to_string)
    }

    /// The symbol, applied to some arguments.
    pub fn call(&self, arguments: &[String]) -> String {
        let name = &self.name.value;
        call_text(&if arguments.is_empty() { quote(name) } else { spelling(name) }, arguments)
    }
}

impl fmt::Display for OrderText {
    fn fmt(&self, output: &mut fmt::Formatter) -> fmt::Result {
        fn list<T>(items: &[T], separator: &str, text: impl Fn(&T) -> String) -> String {
            Vec::from_iter(items.iter().map(text)).join(separator)
        }
        let name = |name: &Name| spelling(&name.value).into_owned();
        let precedence = list(self.precedence(), " > ", name);
        let parts = match self {
            Self::Lpo(_) => vec!["lpo".into(), precedence],
            Self::Mpo(_) => vec!["mpo".into(), precedence],
            Self::Rpo { statuses, .. } => {
                let with = if statuses.is_empty() { "" } else { "with" };
                let statuses = list(statuses, ", ", |(own, status)| {
                    format!("{} {}", name(own), status.name())
                });
                vec!["rpo".into(), precedence, with.into(), statuses]
            }
            Self::Kbo { weights, .. } => {
                let weights =
                    list(weights, ", ", |(own, weight)| format!("{} = {weight}", name(own)));
                vec!["kbo".into(), weights, precedence]
            }
            Self::Poly { least, definitions } => {
                let from = if least.is_zero() { String::new() } else { format!("from {least}") };
                let text =
                    |own: &Definition| format!("{} = {}", own.call(&own.parameters), own.value());
                vec!["poly".into(), from, list(definitions, ", ", text)]
            }
        };
        output.write_str(&Vec::from_iter(parts.into_iter().filter(|own| !own.is_empty())).join(" "))
    }
}

impl<'a> Reader<'a> {
    pub(super) fn order(&self, parts: &mut Parts<'a>) -> Result<OrderChoice> {
        if parts.maybe(Rule::poly).is_some() {
            return self.interpretation(parts).map(OrderChoice::Given);
        }
        let Some(kind) = parts.maybe(Rule::kind) else {
            return Ok(parts.maybe(Rule::auto).map_or(OrderChoice::Keep, |_| OrderChoice::Search));
        };
        let (mut weights, mut precedence, mut statuses) = (Vec::new(), Vec::new(), Vec::new());
        for pair in &mut parts.0 {
            let (rule, mut own) = (pair.as_rule(), Parts::of(pair.clone()));
            match rule {
                Rule::precedence => precedence = self.names(pair),
                Rule::weight => {
                    let (name, digits) = (self.name(own.next(Rule::name)), own.next(Rule::digits));
                    if kind.as_str() != "kbo" {
                        return Err(Error::at(&name.span, "only `kbo` has weights"));
                    }
                    weights.push((name, self.small(&digits, digits.as_str())?));
                }
                Rule::status if kind.as_str() != "rpo" => {
                    return Err(Error::at(&self.span(&pair), "only `rpo` has statuses"));
                }
                Rule::status => {
                    let (name, word) =
                        (self.name(own.next(Rule::name)), own.next(Rule::status_word));
                    let status = Status::ALL.into_iter().find(|own| own.name() == word.as_str());
                    statuses.extend(status.map(|status| (name, status)));
                }
                _ => {}
            }
        }
        Ok(OrderChoice::Given(match kind.as_str() {
            "lpo" => OrderText::Lpo(precedence),
            "mpo" => OrderText::Mpo(precedence),
            "rpo" => OrderText::Rpo { precedence, statuses },
            _ => OrderText::Kbo { precedence, weights },
        }))
    }

    fn interpretation(&self, parts: &mut Parts<'a>) -> Result<OrderText> {
        let least = parts.maybe(Rule::least).map(|least| Parts::of(least).next(Rule::digits));
        let least = least.map(|digits| self.small::<u64>(&digits, digits.as_str())).transpose()?;
        let definitions = parts.0.by_ref().filter(|pair| pair.as_rule() == Rule::interpretation);
        let definitions = definitions.map(|pair| self.polynomial_definition(pair));
        Ok(OrderText::Poly {
            least: least.unwrap_or(0).into(),
            definitions: definitions.collect::<Result<_>>()?,
        })
    }

    fn polynomial_definition(&self, pair: Pair<'a, Rule>) -> Result<Definition> {
        let mut parts = Parts::of(pair);
        let mut names = Vec::from_iter(
            std::iter::from_fn(|| parts.maybe(Rule::name)).map(|name| self.name(name)),
        );
        let is_sign = |name: &Name| is_operator(&name.value) || name.value == INVERSE;
        let place = match &names[..] {
            [_, _, _] => 1,
            [first, second] if is_sign(second) && !is_sign(first) => 1,
            _ => 0,
        };
        let name = names.remove(place);
        if let Some(list) = parts.maybe(Rule::parameters) {
            let listed = list.into_inner().filter(|pair| pair.as_rule() == Rule::name);
            names.extend(listed.map(|name| self.name(name)));
        }
        let mut parameters = Vec::new();
        for Name { value, span } in names {
            if !super::polynomial::is_parameter(&value) {
                let message = "an argument here is a name that starts with a letter, such as `x`";
                return Err(Error::at(&span, message));
            } else if parameters.contains(&value) {
                return Err(Error::at(&span, format!("`{value}` is named twice")));
            }
            parameters.push(value);
        }
        let read = |reader: &Self, pair| reader.polynomial(pair, &parameters);
        let polynomial = self.spanned(parts.next(Rule::polynomial), read)?;
        Ok(Definition { name, parameters, polynomial })
    }
}
