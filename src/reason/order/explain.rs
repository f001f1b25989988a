//! Why one term is greater than another, or is not, as a course would write it: a tree of
//! comparisons, each of which rests on those below it.

use dashu_int::{IBig, UBig};

use super::interpretation::inside_context;
use super::polynomial::Polynomial;
use super::positive::{Point, Positivity};
use super::{Comparer, Decrease, Interpretation, Kind, Order, Status, symbol_counts};
use crate::stg::clash::without_common_context;
use crate::stg::{Grammar, Marks, Stop, Symbol, Term};

/// An explanation has at most this many comparisons.
const MOST_LINES: usize = 16;

/// Why the first of two terms is not greater than the second.
#[derive(Clone)]
pub enum Shortfall {
    /// They are equal, or the order does not tell them apart.
    Equivalent,
    /// The second has this variable, and the first does not.
    MissingVariable(Symbol),
    /// The second has this variable more often.
    Copies(Symbol, [UBig; 2]),
    /// The first is a variable, and the second has it as a proper subterm.
    Variable,
    Weight([UBig; 2]),
    /// The first symbol is not above the second, and in a path order no argument makes up for that.
    Precedence(Symbol, Symbol),
    /// The first arguments that differ, from the side that the status says, do not decrease.
    Lexicographic(Status, [Term; 2]),
    /// Of the arguments that the terms do not share, none of the first is above this one.
    Multiset(Term),
    /// The first is not above this argument of the second.
    Argument(Term),
    /// The polynomials, and a point with their values there, unless none was found.
    Values(Box<[Polynomial; 2]>, Option<(Point, [IBig; 2])>),
    /// The polynomials are too large to work out.
    TooLarge,
}

#[derive(Clone)]
pub enum Ground {
    /// The terms are the same context around two others, which the next line compares.
    Context,
    Holds(Decrease),
    Fails(Shortfall),
}

/// One comparison of an explanation. Those on which it rests follow it, with a greater `depth`.
#[derive(Clone)]
pub struct Judgement {
    pub depth: usize,
    pub sides: [Term; 2],
    pub is_greater: bool,
    pub ground: Ground,
}

/// The first comparisons of an explanation, in preorder. There is at least one.
#[derive(Clone)]
pub struct Explanation {
    pub lines: Vec<Judgement>,
    pub is_cut: bool,
}

/// How two terms stand in an order.
pub enum Comparison {
    Greater(Explanation),
    /// The explanation is that of the second term's being greater.
    Less(Explanation),
    Equivalent(Explanation),
    /// Why neither the first term is greater, nor the second.
    Incomparable([Explanation; 2]),
}

impl Shortfall {
    /// Whether the order cannot tell the two terms apart.
    pub fn is_tie(&self) -> bool {
        match self {
            Self::Values(both, _) => both[0] == both[1],
            _ => matches!(self, Self::Equivalent),
        }
    }
}

impl Explanation {
    /// Why the first comparison fails, below any common context.
    fn shortfall(&self) -> Option<&Shortfall> {
        self.lines.iter().find_map(|line| match &line.ground {
            Ground::Fails(shortfall) => Some(shortfall),
            _ => None,
        })
    }

    /// Whether the first term may yet be the greater one, as two polynomials could not be compared.
    pub fn is_undecided(&self) -> bool {
        matches!(self.shortfall(), Some(Shortfall::TooLarge | Shortfall::Values(_, None)))
    }
}

impl Order {
    /// Compares two terms. It fails with `Inapplicable` if their polynomials are too large.
    pub fn compare(&self, grammar: &mut Grammar, [s, t]: [Term; 2]) -> Result<Comparison, Stop> {
        let mut comparer = self.comparer();
        let forward = comparer.explain(grammar, [s, t])?;
        match forward.shortfall() {
            None if forward.lines[0].is_greater => return Ok(Comparison::Greater(forward)),
            Some(own) if own.is_tie() => return Ok(Comparison::Equivalent(forward)),
            Some(Shortfall::TooLarge) => return Err(Stop::Inapplicable),
            _ => {}
        }
        let backward = comparer.explain(grammar, [t, s])?;
        Ok(match backward.lines[0].is_greater {
            true => Comparison::Less(backward),
            false => Comparison::Incomparable([forward, backward]),
        })
    }
}

impl Comparer<'_> {
    pub fn explain(&mut self, grammar: &mut Grammar, pair: [Term; 2]) -> Result<Explanation, Stop> {
        let (mut lines, mut stack) = (Vec::new(), vec![(0, pair)]);
        while lines.len() < MOST_LINES
            && let Some((depth, sides)) = stack.pop()
        {
            let (ground, premises) = self.judge(grammar, sides)?;
            let is_greater = self.is_greater(grammar, sides);
            lines.push(Judgement { depth, sides, is_greater, ground });
            stack.extend(premises.into_iter().rev().map(|premise| (depth + 1, premise)));
        }
        grammar.spend(1)?;
        Ok(Explanation { lines, is_cut: !stack.is_empty() })
    }

    /// What decides one comparison, and the comparisons on which that rests.
    fn judge(
        &mut self,
        grammar: &mut Grammar,
        pair: [Term; 2],
    ) -> Result<(Ground, Vec<[Term; 2]>), Stop> {
        if self.is_equivalent(grammar, pair) && !matches!(self.order.kind, Kind::Poly(_))
            || grammar.equal(pair[0], pair[1])
        {
            return Ok((Ground::Fails(Shortfall::Equivalent), Vec::new()));
        } else if let Kind::Poly(interpretation) = &self.order.kind {
            let ground = judge_values(grammar, interpretation, pair)?;
            let is_too_large = matches!(ground, Ground::Fails(Shortfall::TooLarge));
            return Ok(match inside_context(grammar, pair).filter(|_| is_too_large) {
                Some(parts) => (Ground::Context, vec![parts]),
                None => (ground, Vec::new()),
            });
        }
        let parts @ [s, t] = without_common_context(grammar, pair).unwrap_or(pair);
        if self.order.kind != Kind::Kbo && !grammar.equal(s, pair[0]) {
            return Ok((Ground::Context, vec![parts]));
        }
        let Some(decrease) = self.decrease(grammar, pair) else {
            let shortfall = self.shortfall(grammar, pair, parts);
            let premise = match shortfall {
                Shortfall::Lexicographic(_, first) => Some(first),
                Shortfall::Argument(argument) => Some([s, argument]),
                _ => None,
            };
            return Ok((Ground::Fails(shortfall), Vec::from_iter(premise)));
        };
        let mut premises = match &decrease {
            &Decrease::Argument(part) => vec![[part, t]],
            &Decrease::Lexicographic(_, first) => vec![first],
            Decrease::Multiset(covers) => covers.clone(),
            _ => Vec::new(),
        };
        if self.order.kind != Kind::Kbo
            && matches!(decrease, Decrease::Precedence(..) | Decrease::Lexicographic(..))
        {
            for &argument in grammar.arguments(t) {
                if !premises.iter().any(|premise| premise[1] == argument) {
                    premises.push([s, argument]);
                }
                if premises.len() > MOST_LINES {
                    break;
                }
            }
        }
        Ok((Ground::Holds(decrease), premises))
    }

    /// Why a pair does not decrease. The `parts` are the two nodes below its common context.
    fn shortfall(&mut self, grammar: &mut Grammar, pair: [Term; 2], parts: [Term; 2]) -> Shortfall {
        let [own, needed] = pair.map(|term| grammar.leaves(term, Marks::VARIABLE));
        if let Some(&variable) = needed.iter().find(|variable| !own.contains(variable)) {
            return Shortfall::MissingVariable(variable);
        }
        let ([s, t], is_kbo) = (parts, self.order.kind == Kind::Kbo);
        if is_kbo {
            let counts = pair.map(|term| symbol_counts(grammar, term));
            if let Some(&own) = needed.iter().find(|own| counts[0][own] < counts[1][own]) {
                return Shortfall::Copies(own, counts.map(|counts| counts[&own].clone()));
            }
            let weights = counts.map(|counts| self.order.total_weight(counts));
            if weights[0] != weights[1] {
                return Shortfall::Weight(weights);
            }
        }
        let [f, g] = parts.map(|term| grammar.head(term));
        if f.is_variable() {
            return Shortfall::Variable;
        } else if f != g && (is_kbo || !self.precedes(f, g)) {
            return Shortfall::Precedence(f, g);
        } else if f == g
            && let Err(shortfall) = self.compare_arguments(grammar, parts)
        {
            return shortfall;
        }
        let mut arguments = grammar.arguments(t).to_vec().into_iter();
        Shortfall::Argument(arguments.find(|&own| !self.is_greater(grammar, [s, own])).unwrap_or(t))
    }
}

fn judge_values(
    grammar: &mut Grammar,
    interpretation: &Interpretation,
    pair: [Term; 2],
) -> Result<Ground, Stop> {
    let values = match interpretation.compare(grammar, pair) {
        Err(Stop::Inapplicable) => return Ok(Ground::Fails(Shortfall::TooLarge)),
        values => values?,
    };
    let both = Box::new(values.polynomials);
    Ok(match values.difference {
        Positivity::Everywhere => Ground::Holds(Decrease::Values(both)),
        Positivity::Undecided => Ground::Fails(Shortfall::Values(both, None)),
        Positivity::NotAt(mut point) => {
            for variable in both.iter().flat_map(Polynomial::variables) {
                point.entry(variable).or_insert_with(|| interpretation.least.clone().into());
            }
            let values = [both[0].at(grammar, &point)?, both[1].at(grammar, &point)?];
            Ground::Fails(Shortfall::Values(both, Some((point, values))))
        }
    })
}
