//! Terms whose repetitions are runs: a few letters, called the unit, and their count.
//!
//! `s^100(0)` is one run with the unit `s` around the node `0`. A term has many such spellings, and
//! none is preferred: whatever looks at a counted term finds the same in all of them.
//!
//! With variables for some subterms and counts, a counted term is a pattern, or a template for a
//! result.

use std::cell::OnceCell;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use dashu_int::Word;
use dashu_int::ops::BitTest;
use rustc_hash::FxHasher;
use smallvec::SmallVec;

use super::count::{Count, Variable};
use crate::stg::{Symbol, Term, grow_stack};

/// The label of a node. Values have only symbols. The others let the whole state of an evaluation
/// be written as terms, so that one method finds its loops.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Head {
    Symbol(Symbol),
    /// In a term that is to be evaluated: its one argument is a value.
    Normal,
    /// In a term that is to be evaluated: a defined symbol whose arguments are values.
    Call(Symbol),
    /// A frame of the stack: a symbol that waits for the argument at this place, where the rest of
    /// the stack stands. The arguments before it are values, and those after it are to be evaluated.
    Argument(Symbol, u32),
    /// A frame of the stack: a rule that waits for one side of a condition. Its arguments are the
    /// rest of the stack, the call, the rule's bindings, and the left side's value if it has one.
    Condition(ConditionSide),
    /// The empty stack.
    Bottom,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct ConditionSide {
    pub rule: u32,
    pub condition: u32,
    pub is_right: bool,
    /// Whether the call itself was made inside a condition.
    pub is_nested: bool,
}

#[derive(Clone)]
pub struct CountedTerm(Rc<Shared>);

pub type Arguments = SmallVec<[CountedTerm; 2]>;
pub type Unit = Rc<[Letter]>;

struct Shared {
    form: Form,
    /// The same term, spelt out one stage further, once something has looked into it. For a
    /// variable of a proof, this is the shape that it is assumed to have.
    opened: OnceCell<CountedTerm>,
    /// A hash of the spelling.
    hash: u32,
    has_variables: bool,
}

#[derive(PartialEq)]
pub enum Form {
    Node(Head, Arguments),
    /// A unit, the number of its repeats, and the term below them.
    Run(Unit, Count, CountedTerm),
    Series(Box<Series>),
    /// A normal form in the grammar, which is read only as far as it is looked at.
    Value(Term),
    /// The same for a term that is to be evaluated.
    Unevaluated(Term),
    Variable(Variable),
}

/// A node without one of its arguments.
#[derive(Clone, PartialEq)]
pub struct Letter {
    pub head: Head,
    pub place: usize,
    pub sides: Vec<CountedTerm>,
}

/// Layers that differ from each other, as in `add(2, add(1, add(0, _)))`.
#[derive(PartialEq)]
pub struct Series {
    /// One layer, with variables of its own. The term variable 0 is what lies below the layer, and
    /// the count variable 0 is the number of layers in that.
    pub layer: CountedTerm,
    /// The values of those variables. The first term lies below all layers, and the first count is
    /// their number.
    pub terms: Vec<CountedTerm>,
    pub counts: Vec<Count>,
}

/// Values for some variables, by their numbers.
#[derive(Clone, Default)]
pub struct Bindings {
    terms: SmallVec<[Option<CountedTerm>; 4]>,
    counts: Vec<Option<Count>>,
}

impl Bindings {
    pub fn new(
        terms: impl IntoIterator<Item = CountedTerm>,
        counts: impl IntoIterator<Item = Count>,
    ) -> Self {
        let (terms, counts) = (terms.into_iter().map(Some), counts.into_iter().map(Some));
        Self { terms: terms.collect(), counts: counts.collect() }
    }

    pub fn term(&self, variable: Variable) -> Option<&CountedTerm> {
        self.terms.get(variable)?.as_ref()
    }

    pub fn count(&self, variable: Variable) -> Option<&Count> {
        self.counts.get(variable)?.as_ref()
    }

    pub fn bind_term(&mut self, variable: Variable, value: CountedTerm) {
        while self.terms.len() <= variable {
            self.terms.push(None);
        }
        self.terms[variable] = Some(value);
    }

    pub fn bind_count(&mut self, variable: Variable, value: Count) {
        self.counts.resize(self.counts.len().max(variable + 1), None);
        self.counts[variable] = Some(value);
    }

    pub fn terms(&self) -> impl Iterator<Item = (Variable, &CountedTerm)> {
        self.terms.iter().enumerate().filter_map(|(own, value)| Some((own, value.as_ref()?)))
    }

    pub fn counts(&self) -> impl Iterator<Item = (Variable, &Count)> {
        self.counts.iter().enumerate().filter_map(|(own, value)| Some((own, value.as_ref()?)))
    }

    /// The bits of its largest number.
    pub fn bits(&self) -> usize {
        let numbers = self.counts.iter().flatten().filter_map(Count::as_number);
        numbers.map(BitTest::bit_len).max().unwrap_or(0)
    }

    /// A count with these values for its variables. Those without a value stay.
    pub fn apply_to(&self, count: &Count) -> Count {
        count.replace(&|variable| self.count(variable))
    }
}

impl Letter {
    pub fn of(head: Head, arguments: &[CountedTerm], place: usize) -> Self {
        Self { head, place, sides: [&arguments[..place], &arguments[place + 1..]].concat() }
    }

    pub fn map(&self, change: impl FnMut(&CountedTerm) -> CountedTerm) -> Self {
        Self { sides: self.sides.iter().map(change).collect(), ..*self }
    }
}

/// The shortest word of which these letters are a power.
pub fn primitive_root(letters: &[Letter]) -> Unit {
    let is_period = |&period: &usize| letters.chunks(period).all(|copy| *copy == letters[..period]);
    letters[..(1..letters.len()).find(is_period).unwrap_or(letters.len())].into()
}

/// A unit with values for its variables.
pub fn unit_instance(unit: &Unit, bindings: &Bindings) -> Unit {
    map_unit(unit, |side| side.instance(bindings))
}

fn map_unit(unit: &Unit, mut change: impl FnMut(&CountedTerm) -> CountedTerm) -> Unit {
    if unit.iter().flat_map(|letter| &letter.sides).any(CountedTerm::has_variables) {
        unit.iter().map(|letter| letter.map(&mut change)).collect()
    } else {
        unit.clone()
    }
}

impl Form {
    fn counts(&self) -> &[Count] {
        match self {
            Self::Run(_, count, _) => std::slice::from_ref(count),
            Self::Series(series) => &series.counts,
            _ => &[],
        }
    }

    /// The counted terms directly inside it.
    pub fn parts(&self) -> impl Iterator<Item = &CountedTerm> {
        let (unit, terms): (&[Letter], &[CountedTerm]) = match self {
            Self::Node(_, arguments) => (&[], arguments),
            Self::Run(unit, _, below) => (unit, std::slice::from_ref(below)),
            Self::Series(series) => (&[], &series.terms),
            _ => (&[], &[]),
        };
        unit.iter().flat_map(|letter| &letter.sides).chain(terms)
    }
}

impl CountedTerm {
    pub fn new(form: Form) -> Self {
        let (mut hasher, mut has_variables) = (FxHasher::default(), false);
        match &form {
            Form::Node(head, _) => head.hash(&mut hasher),
            Form::Value(term) | Form::Unevaluated(term) => term.hash(&mut hasher),
            Form::Variable(_) => has_variables = true,
            Form::Run(..) | Form::Series(_) => {}
        }
        for count in form.counts() {
            match count.as_number() {
                Some(number) => {
                    let lowest = number.as_sign_words().1.iter().take(8 / size_of::<Word>());
                    lowest.for_each(|word| word.hash(&mut hasher));
                    number.bit_len().hash(&mut hasher);
                }
                None => has_variables = true,
            }
        }
        form.parts().for_each(|part| {
            hasher.write_u32(part.0.hash);
            has_variables |= part.0.has_variables;
        });
        let hash = hasher.finish() as u32;
        Self(Rc::new(Shared { form, opened: OnceCell::new(), hash, has_variables }))
    }

    pub fn node(head: Head, arguments: impl IntoIterator<Item = Self>) -> Self {
        Self::new(Form::Node(head, arguments.into_iter().collect()))
    }

    pub fn variable(variable: Variable) -> Self {
        Self::new(Form::Variable(variable))
    }

    /// A run above a term. Further copies of the unit that are spelt alike become part of it.
    pub fn run(unit: Unit, mut count: Count, below: Self) -> Self {
        if count.is_zero() {
            return below;
        }
        let mut rest = &below;
        loop {
            if let Form::Run(own, more, next) = rest.form()
                && (Rc::ptr_eq(own, &unit) || *own == unit)
            {
                count += more;
                rest = next;
            } else if let Some(next) = unit.iter().try_fold(rest, Self::below_spelt) {
                count += &Count::ONE;
                rest = next;
            } else {
                return Self::new(Form::Run(unit, count, rest.clone()));
            }
        }
    }

    /// What lies below a letter, if the term is a node that is spelt like it.
    fn below_spelt(&self, letter: &Letter) -> Option<&Self> {
        let Form::Node(head, arguments) = self.form() else { return None };
        let (left, right) = letter.sides.split_at(letter.place);
        let is_alike =
            *head == letter.head && arguments.starts_with(left) && arguments.ends_with(right);
        arguments
            .get(letter.place)
            .filter(|_| is_alike && arguments.len() == letter.sides.len() + 1)
    }

    pub fn series(mut series: Series) -> Self {
        if series.counts[0].is_zero() {
            return series.terms.swap_remove(0);
        }
        Self::new(Form::Series(Box::new(series)))
    }

    /// The term with these letters above it, as nodes.
    pub fn under(self, letters: &[Letter]) -> Self {
        letters.iter().rfold(self, |below, letter| {
            let mut arguments: Arguments = letter.sides.iter().cloned().collect();
            arguments.insert(letter.place, below);
            Self::new(Form::Node(letter.head, arguments))
        })
    }

    pub fn form(&self) -> &Form {
        &self.0.form
    }

    pub fn opened(&self) -> &OnceCell<Self> {
        &self.0.opened
    }

    pub fn has_variables(&self) -> bool {
        self.0.has_variables
    }

    pub fn spelling_hash(&self) -> u32 {
        self.0.hash
    }

    /// A number that no other counted term has while this one lives.
    pub fn address(&self) -> usize {
        Rc::as_ptr(&self.0).addr()
    }

    /// The shape that is assumed for a variable, or else the term itself.
    pub fn assumed(&self) -> &Self {
        let mut term = self;
        while let (Form::Variable(_), Some(shape)) = (term.form(), term.opened().get()) {
            term = shape;
        }
        term
    }

    /// The variable that it is, if no shape is assumed for that.
    pub fn as_variable(&self) -> Option<Variable> {
        if let Form::Variable(variable) = self.assumed().form() { Some(*variable) } else { None }
    }

    /// The term with these values for its variables. Those without a value stay.
    pub fn instance(&self, bindings: &Bindings) -> Self {
        match self.form() {
            Form::Variable(variable) => bindings.term(*variable).unwrap_or(self).clone(),
            _ => self.map(|part| part.instance(bindings), |count| bindings.apply_to(count)),
        }
    }

    /// The term with each variable replaced by the shape that is assumed for it.
    pub fn resolved(&self) -> Self {
        self.assumed().map(Self::resolved, Count::clone)
    }

    /// Changes the terms and counts directly inside a term that has variables.
    fn map(&self, term: impl Fn(&Self) -> Self, count: impl Fn(&Count) -> Count) -> Self {
        if !self.has_variables() {
            return self.clone();
        }
        grow_stack(|| match self.form() {
            Form::Node(head, arguments) => Self::node(*head, arguments.iter().map(term)),
            Form::Run(unit, own, below) => {
                Self::run(map_unit(unit, &term), count(own), term(below))
            }
            Form::Series(series) => Self::series(Series {
                layer: series.layer.clone(),
                terms: series.terms.iter().map(term).collect(),
                counts: series.counts.iter().map(count).collect(),
            }),
            _ => self.clone(),
        })
    }

    /// Whether the tree of its parts, with the assumed shapes, has at most so many nodes.
    pub fn is_smaller_than(&self, most: usize) -> bool {
        let mut stack = vec![self];
        for _ in 0..most {
            let Some(term) = stack.pop() else { return true };
            stack.extend(term.assumed().form().parts());
        }
        false
    }

    /// The parts that have variables, in preorder. This does not follow assumed shapes.
    fn parts_with_variables(&self) -> impl Iterator<Item = &Form> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            let form = stack.pop()?.form();
            stack.extend(form.parts().filter(|part| part.has_variables()));
            Some(form)
        })
    }

    /// Its term variables. One may be listed several times.
    pub fn term_variables(&self) -> impl Iterator<Item = Variable> {
        self.parts_with_variables().filter_map(|form| match form {
            Form::Variable(variable) => Some(*variable),
            _ => None,
        })
    }

    /// Its counts, among which are all that have variables.
    pub fn counts(&self) -> impl Iterator<Item = &Count> {
        self.parts_with_variables().flat_map(Form::counts)
    }

    pub fn holds(&self, variable: Variable) -> bool {
        self.term_variables().any(|own| own == variable)
    }

    /// Whether each of its variables has a value.
    pub fn is_bound_by(&self, bindings: &Bindings) -> bool {
        !self.has_variables()
            || self.term_variables().all(|variable| bindings.term(variable).is_some())
                && self.counts().flat_map(Count::variables).all(|own| bindings.count(own).is_some())
    }
}

/// Whether two terms are known to be spelt alike. `Reader::equal` tells whether they are equal.
impl PartialEq for CountedTerm {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
            || self.0.hash == other.0.hash
                && self.is_smaller_than(COMPARED_SPELLING)
                && self.form() == other.form()
    }
}

/// Larger terms than this are not known to be spelt alike unless they are one and the same.
const COMPARED_SPELLING: usize = 32;

impl Shared {
    /// Hands over the terms that it holds.
    fn release(&mut self, released: &mut SmallVec<[CountedTerm; 8]>) {
        released.extend(self.opened.take());
        match std::mem::replace(&mut self.form, Form::Variable(0)) {
            Form::Node(_, arguments) => arguments.into_iter().for_each(|own| released.push(own)),
            Form::Run(mut unit, _, below) => {
                released.push(below);
                for letter in Rc::get_mut(&mut unit).unwrap_or_default() {
                    released.extend(letter.sides.drain(..));
                }
            }
            Form::Series(series) => released.extend(series.terms),
            _ => {}
        }
    }
}

/// A term may be millions of nodes deep, so it is freed by a loop.
impl Drop for Shared {
    fn drop(&mut self) {
        if matches!(self.form, Form::Variable(_)) && self.opened.get().is_none() {
            return;
        }
        let mut released = SmallVec::new();
        self.release(&mut released);
        while let Some(mut term) = released.pop() {
            if let Some(last_owned) = Rc::get_mut(&mut term.0) {
                last_owned.release(&mut released);
            }
        }
    }
}
