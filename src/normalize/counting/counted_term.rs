//! Terms whose repetitions are runs: a few letters, called the unit, and a polynomial that counts
//! them.
//!
//! `s^(100 - t)(0)` is one run with the unit `s` around the node `0`.

use std::rc::Rc;

use super::polynomial::{Polynomial, Variable};
use crate::stg::Symbol;

/// A unit of up to `LONGEST_UNIT` letters becomes a run when it stands `REPEATS` times in a row.
const LONGEST_UNIT: usize = 4;
pub const REPEATS: usize = 3;

#[derive(Clone)]
pub struct CountedTerm(Rc<Measured>);

struct Measured {
    form: Form,
    /// The number of nodes and runs in the tree.
    size: usize,
    /// The greatest count. One that is not constant is greater than any.
    longest: u64,
}

#[derive(PartialEq)]
pub enum Form {
    Node(Symbol, Vec<CountedTerm>),
    /// A unit, the number of its repeats, and the term below them.
    Run(Rc<[Letter]>, Polynomial, CountedTerm),
    /// In a term that is to be evaluated, a part that is known to be normal.
    Normal(CountedTerm),
}

/// A node without one of its arguments.
#[derive(Clone, PartialEq)]
pub struct Letter {
    pub symbol: Symbol,
    pub sides: Vec<CountedTerm>,
    pub place: usize,
}

impl PartialEq for CountedTerm {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0) || self.0.size == other.0.size && self.0.form == other.0.form
    }
}

impl Letter {
    pub fn of(symbol: Symbol, mut sides: Vec<CountedTerm>, place: usize) -> Self {
        sides.remove(place);
        Self { symbol, sides, place }
    }

    pub fn arguments(&self, below: CountedTerm) -> Vec<CountedTerm> {
        [&self.sides[..self.place], &[below], &self.sides[self.place..]].concat()
    }

    pub fn map(&self, change: impl FnMut(&CountedTerm) -> CountedTerm) -> Self {
        Self { sides: self.sides.iter().map(change).collect(), ..*self }
    }
}

impl CountedTerm {
    pub fn new(form: Form) -> Self {
        let (parts, own): (Vec<&Self>, _) = match &form {
            Form::Node(_, arguments) => (arguments.iter().collect(), 0),
            Form::Normal(part) => (vec![part], 0),
            Form::Run(unit, count, below) => {
                let count = u64::try_from(count.value()).ok().filter(|_| count.is_constant());
                (
                    unit.iter().flat_map(|letter| &letter.sides).chain([below]).collect(),
                    count.unwrap_or(u64::MAX),
                )
            }
        };
        let size = parts.iter().fold(1usize, |size, part| size.saturating_add(part.size()));
        let longest = parts.iter().fold(own, |longest, part| longest.max(part.longest()));
        Self(Rc::new(Measured { form, size, longest }))
    }

    pub fn form(&self) -> &Form {
        &self.0.form
    }

    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn longest(&self) -> u64 {
        self.0.longest
    }

    pub fn normal(self) -> Self {
        Self::new(Form::Normal(self))
    }

    /// The term with these letters above it, as plain nodes.
    pub fn under(self, letters: &[Letter]) -> Self {
        letters.iter().rfold(self, |below, letter| {
            Self::new(Form::Node(letter.symbol, letter.arguments(below)))
        })
    }

    /// What lies below these letters, if the term starts with them as nodes.
    fn without(&self, letters: &[Letter]) -> Option<&Self> {
        letters.iter().try_fold(self, |term, letter| {
            let Form::Node(symbol, arguments) = term.form() else { return None };
            let (left, right) = letter.sides.split_at(letter.place);
            (*symbol == letter.symbol && arguments.starts_with(left) && arguments.ends_with(right))
                .then(|| &arguments[letter.place])
        })
    }

    /// A run above a term. Further repeats of the unit at the top of that term become part of it.
    pub fn run(unit: &[Letter], count: Polynomial, mut below: Self) -> Self {
        if count.is_zero() {
            return below;
        }
        let period = (1..unit.len())
            .find(|&period| unit.chunks(period).all(|chunk| *chunk == unit[..period]))
            .unwrap_or(unit.len());
        let (mut count, unit) =
            (&count * &Polynomial::number(unit.len() / period), &unit[..period]);
        loop {
            (count, below) = match (below.form(), below.without(unit)) {
                (Form::Run(own, more, rest), _) if **own == *unit => (&count + more, rest.clone()),
                (_, Some(rest)) => (count.plus(1), rest.clone()),
                _ => return Self::new(Form::Run(unit.into(), count, below)),
            };
        }
    }

    /// A node, which joins a run or starts one if it can.
    pub fn node(symbol: Symbol, arguments: Vec<Self>) -> Self {
        let node = Self::new(Form::Node(symbol, arguments));
        node.as_run(&mut Vec::new(), &mut 24).unwrap_or(node)
    }

    /// The letters of `unit` above this term as a run, if they start one. Otherwise the unit is
    /// made longer by a letter of this term, at most `tries` times.
    fn as_run(&self, unit: &mut Vec<Letter>, tries: &mut usize) -> Option<Self> {
        let repeats = || (1..REPEATS).try_fold(self, |term, _| term.without(unit)).is_some();
        match self.form() {
            Form::Run(own, ..) if **own == **unit => {
                Some(Self::run(unit, Polynomial::number(1), self.clone()))
            }
            _ if !unit.is_empty() && repeats() => {
                Some(Self::run(unit, Polynomial::number(1), self.clone()))
            }
            Form::Node(symbol, arguments) if unit.len() < LONGEST_UNIT => (0..arguments.len())
                .rev()
                .filter(|&place| arguments[place].size() > 1)
                .find_map(|place| {
                    *tries = tries.checked_sub(1)?;
                    unit.push(Letter::of(*symbol, arguments.clone(), place));
                    let run = arguments[place].as_run(unit, tries);
                    unit.pop();
                    run
                }),
            _ => None,
        }
    }

    /// Whether two terms differ at most in the counts of their runs, outside the units.
    pub fn is_like(&self, other: &Self) -> bool {
        self.size() == other.size()
            && match (self.form(), other.form()) {
                (Form::Node(f, these), Form::Node(g, those)) => f == g && are_alike(these, those),
                (Form::Run(own, _, a), Form::Run(theirs, _, b)) => own == theirs && a.is_like(b),
                _ => false,
            }
    }

    /// The same term with the counts that `change` gives, in preorder. The counts inside units
    /// stay.
    pub fn recount(&self, change: &mut impl FnMut(&Polynomial) -> Polynomial) -> Self {
        match self.form() {
            Form::Node(symbol, arguments) if self.longest() > 0 => Self::new(Form::Node(
                *symbol,
                arguments.iter().map(|part| part.recount(change)).collect(),
            )),
            Form::Run(unit, count, below) => {
                Self::new(Form::Run(unit.clone(), change(count), below.recount(change)))
            }
            _ => self.clone(),
        }
    }

    pub fn substitute(&self, t: Variable, value: &Polynomial) -> Self {
        let each = |part: &Self| part.substitute(t, value);
        match self.form() {
            _ if self.longest() < u64::MAX => self.clone(),
            Form::Node(symbol, arguments) => {
                Self::new(Form::Node(*symbol, arguments.iter().map(each).collect()))
            }
            Form::Normal(part) => each(part).normal(),
            Form::Run(unit, count, below) => Self::run(
                &Vec::from_iter(unit.iter().map(|letter| letter.map(each))),
                count.substitute(t, value),
                each(below),
            ),
        }
    }

    /// A rule's side with normal terms for its variables.
    pub fn instance(&self, bindings: &[(Symbol, Self)]) -> Self {
        let each = |part: &Self| part.instance(bindings);
        match self.form() {
            Form::Node(symbol, arguments) => {
                match bindings.iter().find(|binding| binding.0 == *symbol) {
                    Some(binding) => binding.1.clone().normal(),
                    None => Self::new(Form::Node(*symbol, arguments.iter().map(each).collect())),
                }
            }
            Form::Run(unit, count, below) => Self::new(Form::Run(
                unit.iter().map(|letter| letter.map(each)).collect(),
                count.clone(),
                each(below),
            )),
            Form::Normal(_) => self.clone(),
        }
    }
}

pub fn are_alike(these: &[CountedTerm], those: &[CountedTerm]) -> bool {
    these.iter().zip(those).all(|(a, b)| a.is_like(b))
}

/// The counts that [`CountedTerm::recount`] changes.
pub fn counts(terms: &[CountedTerm]) -> Vec<Polynomial> {
    let mut all = Vec::new();
    for counted in terms {
        counted.recount(&mut |count| {
            all.push(count.clone());
            count.clone()
        });
    }
    all
}

/// What waits around a term that is being evaluated.
#[derive(Clone)]
pub enum Layer {
    /// Its sides left of the hole are normal; the others are yet to be evaluated.
    Letter(Letter),
    /// So many copies of some layers, which are given outermost first. The variable is the number
    /// of a copy, from the outside.
    Many(Vec<Layer>, Variable, Polynomial),
}

impl Layer {
    pub fn substitute(layers: &[Self], t: Variable, value: &Polynomial) -> Vec<Self> {
        let each = |layer: &Self| match layer {
            Self::Letter(letter) => Self::Letter(letter.map(|side| side.substitute(t, value))),
            Self::Many(layers, own, count) => {
                Self::Many(Self::substitute(layers, t, value), *own, count.substitute(t, value))
            }
        };
        layers.iter().map(each).collect()
    }
}
