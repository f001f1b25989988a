//! Matching and equality of counted terms, whatever their spellings.
//!
//! The pattern `1(0(1(_)))^n(X)` takes as many copies of its unit off a term as there are. They may
//! stand there as single nodes, as a run of `0(1(1(_)))` after one more letter, or as both.

use std::collections::VecDeque;
use std::rc::Rc;

use dashu_int::UBig;
use smallvec::SmallVec;

use super::count::{Count, Variable};
use super::counted_term::{Bindings, CountedTerm, Form, Letter, Series, Unit, unit_instance};
use super::reader::Reader;
use crate::stg::{Marks, Stop, Term, grow_stack};

/// Terms that agree in this many nodes are compared in the grammar, where sharing costs nothing.
const WALKED: usize = 256;

/// The runs of a pattern that are yet to be matched, each with its term.
type Postponed<'p> = VecDeque<(&'p CountedTerm, CountedTerm)>;

impl Reader<'_> {
    /// Whether the terms are instances of the patterns. A run whose count is a variable without a
    /// value takes all the copies that there are.
    pub fn matches(
        &mut self,
        patterns: &[CountedTerm],
        terms: &[CountedTerm],
        bindings: &mut Bindings,
    ) -> Result<bool, Stop> {
        let (mut runs, mut waiting) = (Postponed::new(), 0);
        if !self.match_nodes(patterns, terms, bindings, &mut runs)? {
            return Ok(false);
        }
        // A run is matched once the variables in its unit have their values.
        while let Some((pattern, term)) = runs.pop_front() {
            let Form::Run(unit, count, below) = pattern.form() else { continue };
            let mut sides = unit.iter().flat_map(|letter| &letter.sides);
            if !sides.all(|side| side.is_bound_by(bindings)) {
                runs.push_back((pattern, term));
                waiting += 1;
                if waiting > runs.len() {
                    return Err(Stop::Inapplicable);
                }
                continue;
            }
            waiting = 0;
            let unit = unit_instance(unit, bindings);
            let rest = match count.as_variable().filter(|&own| bindings.count(own).is_none()) {
                Some(variable) => {
                    let (copies, rest) = self.strip(&unit, &term)?;
                    bindings.bind_count(variable, copies);
                    Some(rest)
                }
                None if count.variables().all(|own| bindings.count(own).is_some()) => {
                    self.strip_exactly(&unit, bindings.apply_to(count), term)?
                }
                None => return Err(Stop::Inapplicable),
            };
            let Some(rest) = rest else { return Ok(false) };
            if !self.match_nodes(std::slice::from_ref(below), &[rest], bindings, &mut runs)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Matches all that lies above the patterns' runs, and postpones those.
    fn match_nodes<'p>(
        &mut self,
        patterns: &'p [CountedTerm],
        terms: &[CountedTerm],
        bindings: &mut Bindings,
        runs: &mut Postponed<'p>,
    ) -> Result<bool, Stop> {
        for (pattern, term) in patterns.iter().zip(terms) {
            if self.assumptions.is_closing {
                self.assume_more_of_what_was_consumed(pattern, term)?;
            }
            let fits = match pattern.form() {
                Form::Node(head, inside) => {
                    let (own, arguments) = self.expose(term)?;
                    own == *head
                        && grow_stack(|| self.match_nodes(inside, arguments, bindings, runs))?
                }
                Form::Variable(variable) => match bindings.term(*variable) {
                    Some(earlier) => self.equal(earlier, term)?,
                    None => {
                        bindings.bind_term(*variable, term.clone());
                        true
                    }
                },
                Form::Run(..) => {
                    runs.push_back((pattern, term.clone()));
                    true
                }
                Form::Series(series) => self.match_series(series, term, bindings, runs)?,
                Form::Value(_) | Form::Unevaluated(_) => self.equal(pattern, term)?,
            };
            if !fits {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// A series matches only one with the very same layer. No rule of the user's has a series, so
    /// a failure here never decides a step.
    fn match_series<'p>(
        &mut self,
        pattern: &'p Series,
        mut term: &CountedTerm,
        bindings: &mut Bindings,
        runs: &mut Postponed<'p>,
    ) -> Result<bool, Stop> {
        let series = loop {
            term = match term.form() {
                Form::Series(own) if own.layer.address() == pattern.layer.address() => break own,
                Form::Series(own) if self.peek_sign(&own.counts[0])?.is_eq() => self.open(term)?,
                Form::Run(_, count, _) if self.peek_sign(count)?.is_eq() => self.open(term)?,
                Form::Variable(_) => self.open(term)?,
                _ => return Ok(false),
            };
        };
        for (wanted, count) in pattern.counts.iter().zip(&series.counts) {
            let Some(variable) = wanted.as_variable() else { return Ok(false) };
            match bindings.count(variable) {
                Some(earlier) if !self.fix(&(earlier - count))?.is_zero() => return Ok(false),
                Some(_) => {}
                None => bindings.bind_count(variable, count.clone()),
            }
        }
        grow_stack(|| self.match_nodes(&pattern.terms, &series.terms, bindings, runs))
    }

    /// The number of copies of a unit that a term starts with, and what lies below them.
    pub fn strip(&mut self, unit: &Unit, term: &CountedTerm) -> Result<(Count, CountedTerm), Stop> {
        // The walk has passed `copies` whole copies, and `phase` letters of the next. Passing a run
        // of the unit as it reads from that phase leaves the phase as it is.
        let (mut copies, mut phase, mut term) = (Count::ZERO, 0, term.clone());
        // What lies below the whole copies, unless a run has been passed since.
        let (mut rest, mut walked) = (Some(term.clone()), 0);
        loop {
            self.spend(1)?;
            let top = term.assumed();
            let (more, below) = match top.form() {
                Form::Run(own, count, below) if self.has_copies(own, count, unit, phase)? => {
                    let (more, below) = self.copies_in_run(own, count, below, unit.len())?;
                    copies += &more;
                    (true, below)
                }
                Form::Variable(variable) if phase == 0 => {
                    if !self.assume_run(*variable, unit)? {
                        break;
                    }
                    continue;
                }
                Form::Value(stored) | Form::Unevaluated(stored)
                    if walked >= 2 * unit.len() && self.is_compressed(*stored, unit) =>
                {
                    let (count, below) = self.strip_in_grammar(unit, phase, top, *stored)?;
                    copies += &Count::number(count);
                    walked = 0;
                    (true, below)
                }
                Form::Node(..) => {
                    let Some(below) = self.below_letter(&unit[phase], top)? else { break };
                    (phase, walked) = ((phase + 1) % unit.len(), walked + 1);
                    if phase == 0 {
                        copies += &Count::ONE;
                    }
                    (phase == 0, below.clone())
                }
                _ => (false, self.open(top)?.clone()),
            };
            if more {
                rest = (phase == 0).then(|| below.clone());
            }
            term = below;
        }
        Ok((copies, rest.unwrap_or_else(|| term.under(&unit[..phase]))))
    }

    fn is_compressed(&self, stored: Term, unit: &Unit) -> bool {
        self.grammar.marks(stored).meets(Marks::COMPRESSED)
            && !unit.iter().flat_map(|letter| &letter.sides).any(CountedTerm::has_variables)
    }

    /// Takes all whole copies of a unit, read from some phase, off a term of the grammar.
    fn strip_in_grammar(
        &mut self,
        unit: &Unit,
        phase: usize,
        term: &CountedTerm,
        stored: Term,
    ) -> Result<(UBig, CountedTerm), Stop> {
        let letters = self.letters_in_grammar(&[&unit[phase..], &unit[..phase]].concat())?;
        let (count, below) = self.source.strip(self.grammar, stored, &letters);
        let is_value = matches!(term.form(), Form::Value(_));
        let below = if is_value { Form::Value(below) } else { Form::Unevaluated(below) };
        Ok((count, CountedTerm::new(below)))
    }

    /// If a variable's witness starts with copies of a unit, this assumes that the variable is a
    /// run of them, with a new count, and returns true.
    pub fn assume_run(&mut self, variable: Variable, unit: &Unit) -> Result<bool, Stop> {
        let at_hand = unit_instance(unit, &self.assumptions.witnesses);
        let (copies, rest) = self.strip(&at_hand, &self.assumptions.witness(variable))?;
        if copies.is_zero() {
            return Ok(false);
        }
        let (count, below) = (self.assumptions.new_count(copies), self.assumptions.new_term(rest)?);
        self.assumptions.assume(variable, CountedTerm::run(unit.clone(), count, below));
        Ok(true)
    }

    /// What lies below so many copies of a unit, if the term starts with them.
    fn strip_exactly(
        &mut self,
        unit: &Unit,
        mut wanted: Count,
        mut term: CountedTerm,
    ) -> Result<Option<CountedTerm>, Stop> {
        loop {
            let (copies, rest) = self.strip(unit, &term)?;
            let missing = &wanted - &copies;
            if !self.is_positive(&missing)? {
                return Ok(Some(CountedTerm::run(unit.clone(), -&missing, rest)));
            }
            // A proof must also assume the difference that ends the copies.
            let mut below = &rest;
            for letter in unit.iter() {
                let Some(next) = self.below_letter(letter, below)? else { return Ok(None) };
                below = next;
            }
            (term, wanted) = (below.clone(), missing.plus(-1));
        }
    }

    /// What lies below a letter, if the term starts with that.
    fn below_letter<'t>(
        &mut self,
        letter: &Letter,
        term: &'t CountedTerm,
    ) -> Result<Option<&'t CountedTerm>, Stop> {
        let (head, arguments) = self.expose(term)?;
        if head != letter.head || arguments.len() != letter.sides.len() + 1 {
            return Ok(None);
        }
        let sides = arguments[..letter.place].iter().chain(&arguments[letter.place + 1..]);
        Ok(self.all_equal(letter.sides.iter().zip(sides))?.then(|| &arguments[letter.place]))
    }

    /// Whether a run consists of copies of a unit, read from some phase. One of the two units may be
    /// a power of the other.
    fn has_copies(
        &mut self,
        own: &Unit,
        count: &Count,
        unit: &Unit,
        phase: usize,
    ) -> Result<bool, Stop> {
        if phase == 0 && Rc::ptr_eq(own, unit) {
            return Ok(true);
        }
        let (shorter, longer) = (own.len().min(unit.len()), own.len().max(unit.len()));
        let pairs = own.iter().cycle().zip(unit.iter().cycle().skip(phase)).take(longer);
        let shape = |letter: &Letter| (letter.head, letter.place, letter.sides.len());
        Ok(longer.is_multiple_of(shorter)
            && pairs.clone().all(|(a, b)| shape(a) == shape(b))
            && (own.len() == longer || self.value(count)? >= (longer / shorter).into())
            && self.all_equal(pairs.flat_map(|(a, b)| a.sides.iter().zip(&b.sides)))?)
    }

    /// The number of whole stretches of so many letters in a run, and what is left below them.
    fn copies_in_run(
        &mut self,
        own: &Unit,
        count: &Count,
        below: &CountedTerm,
        letters: usize,
    ) -> Result<(Count, CountedTerm), Stop> {
        if own.len() == letters {
            return Ok((count.clone(), below.clone()));
        } else if own.len() > letters {
            return Ok((count * &Count::number(own.len() / letters), below.clone()));
        }
        let (copies, left) = self.divide(count, &(letters / own.len()).into())?;
        Ok((copies, CountedTerm::new(Form::Run(own.clone(), left, below.clone()))))
    }

    fn all_equal<'t>(
        &mut self,
        pairs: impl Iterator<Item = (&'t CountedTerm, &'t CountedTerm)>,
    ) -> Result<bool, Stop> {
        for (a, b) in pairs {
            if a.address() != b.address() && !grow_stack(|| self.equal(a, b))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn equal(&mut self, a: &CountedTerm, b: &CountedTerm) -> Result<bool, Stop> {
        let (mut pairs, mut walked) = (SmallVec::<[_; 4]>::from_iter([(a.clone(), b.clone())]), 0);
        while let Some((left, right)) = pairs.pop() {
            self.spend(1)?;
            walked += 1;
            if walked == WALKED && !a.has_variables() && !b.has_variables() {
                let (a, b) = (self.in_grammar(a)?, self.in_grammar(b)?);
                return Ok(self.grammar.equal(a, b));
            }
            let (left, right) = (left.assumed(), right.assumed());
            if left.address() == right.address() {
                continue;
            }
            match [(left.form(), right), (right.form(), left)] {
                [(Form::Value(a), _), (Form::Value(b), _)] if !self.grammar.equal(*a, *b) => {
                    return Ok(false);
                }
                [(Form::Value(_), _), (Form::Value(_), _)] => {}
                [(Form::Variable(x), _), (Form::Variable(y), _)] => {
                    if !self.assume_same(*x, *y)? {
                        self.assume_spelling_of_witness(*x)?;
                        pairs.push((left.clone(), right.clone()));
                    }
                }
                [(Form::Run(unit, count, below), other), _]
                | [_, (Form::Run(unit, count, below), other)] => {
                    let rest = match self.peek_sign(count)?.is_eq() && !self.is_positive(count)? {
                        true => Some(other.clone()),
                        false => self.strip_exactly(unit, count.clone(), other.clone())?,
                    };
                    let Some(rest) = rest else { return Ok(false) };
                    pairs.push((below.clone(), rest));
                }
                [(Form::Node(f, these), _), (Form::Node(g, those), _)] => {
                    if f != g || these.len() != those.len() {
                        return Ok(false);
                    }
                    pairs.extend(these.iter().cloned().zip(those.iter().cloned()).rev());
                }
                _ => pairs.push((self.open(left)?.clone(), self.open(right)?.clone())),
            }
        }
        Ok(true)
    }

    /// If two variables have equal witnesses, this assumes that they are one, and returns true.
    pub fn assume_same(&mut self, x: Variable, y: Variable) -> Result<bool, Stop> {
        let witnesses = [x, y].map(|variable| self.assumptions.witness(variable));
        let is_same = self.equal(&witnesses[0], &witnesses[1])?;
        if is_same && x != y {
            self.assumptions.assume(x.max(y), self.assumptions.terms[x.min(y)].clone());
        }
        Ok(is_same)
    }

    /// Assumes the top of a variable's witness. If that is a run, its first copy is assumed letter by
    /// letter, which gives variables to the side terms, and the others are assumed as a run.
    pub fn assume_spelling_of_witness(&mut self, variable: Variable) -> Result<(), Stop> {
        let (witness, term) =
            (self.assumptions.witness(variable), self.assumptions.terms[variable].clone());
        let is_stored = matches!(witness.form(), Form::Value(_) | Form::Unevaluated(_));
        let top = if is_stored { self.open(&witness)? } else { &witness };
        let Form::Run(at_hand, ..) = top.form() else { return self.open(&term).map(drop) };
        let (mut unit, mut below) = (Vec::new(), &term);
        for letter in at_hand.iter() {
            let (head, arguments) = self.expose(below)?;
            unit.push(Letter::of(head, arguments, letter.place));
            below = &arguments[letter.place];
        }
        self.strip(&unit.into(), below).map(drop)
    }
}
