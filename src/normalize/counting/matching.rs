//! Choosing a rule for a call on counted terms.
//!
//! Matching `s(x)` against `s^(100 - t)(0)` succeeds only while the count is positive. So every
//! look at a count records a guard, here `99 - t ≥ 0`.

use std::cmp::Ordering;
use std::rc::Rc;

use dashu_int::IBig;

use super::counted_term::{CountedTerm, Form};
use super::polynomial::Polynomial;
use super::{CountedRule, CountingRewriter, Exit, OPERATION, convert};
use crate::rules::Relation;
use crate::stg::{Stop, Symbol, grow_stack};

type Bindings = Vec<(Symbol, CountedTerm)>;

impl CountingRewriter<'_> {
    /// Counts the work of so many operations. They may be slow on large numbers, so the command's
    /// limits are checked each time.
    pub(super) fn spend(&mut self, operations: u64) -> Result<(), Stop> {
        self.grammar.charge(operations * OPERATION);
        self.grammar.poll();
        self.allowance.check(self.grammar)
    }

    /// Records that the evaluation relies on this polynomial not being negative.
    pub(super) fn guard(&mut self, not_negative: Polynomial) {
        if !not_negative.is_constant() && !self.effects.guards.contains(&not_negative) {
            self.effects.guards.push(not_negative);
        }
    }

    /// The sign that a number has in the first iteration. A guard records that the others must have
    /// it too.
    pub(super) fn sign(&mut self, number: &Polynomial) -> Ordering {
        let sign = number.value().cmp(&IBig::ZERO);
        if !number.is_constant() {
            let negated = &Polynomial::default() - number;
            match sign {
                Ordering::Greater => self.guard(number.plus(-1)),
                Ordering::Less => self.guard(negated.plus(-1)),
                Ordering::Equal => {
                    [number.clone(), negated].into_iter().for_each(|side| self.guard(side))
                }
            }
        }
        sign
    }

    /// A term's symbol and arguments.
    fn expose(&mut self, term: &CountedTerm) -> (Symbol, Vec<CountedTerm>) {
        match term.form() {
            Form::Node(symbol, arguments) => (*symbol, arguments.clone()),
            Form::Run(unit, count, below) if self.sign(count).is_gt() => {
                let rest = CountedTerm::run(unit, count.plus(-1), below.clone()).under(&unit[1..]);
                (unit[0].symbol, unit[0].arguments(rest))
            }
            Form::Run(_, _, below) | Form::Normal(below) => self.expose(below),
        }
    }

    /// Whether `term` is an instance of `pattern`. Without `bindings`, whether the two are equal.
    fn fits(
        &mut self,
        pattern: &CountedTerm,
        term: &CountedTerm,
        mut bindings: Option<&mut Bindings>,
    ) -> Result<bool, Exit> {
        self.spend(u64::from(bindings.is_none() || pattern.longest() > 0))?;
        match (pattern.form(), term.form(), &mut bindings) {
            (_, _, None) if pattern == term => return Ok(true),
            (Form::Node(variable, _), _, Some(bindings)) if variable.is_variable() => {
                let Some(earlier) = bindings.iter().find(|binding| binding.0 == *variable) else {
                    bindings.push((*variable, term.clone()));
                    return Ok(true);
                };
                return self.fits(&earlier.1, term, None);
            }
            // Two runs of one unit cancel each other as far as the shorter goes. That is not done
            // if the pattern's unit may have variables, which must be bound one letter at a time.
            (Form::Run(unit, m, a), Form::Run(other, n, b), bindings)
                if unit == other
                    && (bindings.is_none()
                        || unit.iter().all(|letter| letter.sides.is_empty())) =>
            {
                let (shared, longer) = if m.value() <= n.value() { (m, n) } else { (n, m) };
                self.guard(longer - shared);
                let [a, b] = [(m, a), (n, b)]
                    .map(|(count, below)| CountedTerm::run(unit, count - shared, below.clone()));
                return grow_stack(|| self.fits(&a, &b, bindings.as_deref_mut()));
            }
            _ => {}
        }
        let ((f, these), (g, those)) = (self.expose(pattern), self.expose(term));
        for (pattern, term) in these.iter().zip(&those).filter(|_| f == g) {
            if !grow_stack(|| self.fits(pattern, term, bindings.as_deref_mut()))? {
                return Ok(false);
            }
        }
        Ok(f == g)
    }

    fn rules_of(&mut self, symbol: Symbol) -> Option<Rc<[CountedRule]>> {
        if let Some(rules) = self.converted.get(&symbol) {
            return Some(rules.clone());
        }
        let rules = self.rules.rules_of(symbol).iter().map(|&number| {
            let (rule, mut counted) =
                (&self.rules[number], |term| convert::from_term(self.grammar, term));
            let conditions = rule
                .conditions
                .iter()
                .map(|test| Some((counted(test.left)?, test.relation, counted(test.right)?)));
            Some(CountedRule {
                number,
                conditions: conditions.collect::<Option<_>>()?,
                left: counted(rule.left)?,
                right: counted(rule.right)?,
            })
        });
        let rules: Rc<[_]> = rules.collect::<Option<_>>()?;
        Some(self.converted.entry(symbol).or_insert(rules).clone())
    }

    /// The first rule that applies to a call on normal arguments, and its contractum.
    pub(super) fn choose(
        &mut self,
        symbol: Symbol,
        arguments: &[CountedTerm],
    ) -> Result<Option<(usize, CountedTerm)>, Exit> {
        let call = CountedTerm::new(Form::Node(symbol, arguments.to_vec()));
        'rules: for rule in self.rules_of(symbol).ok_or(Stop::Inapplicable)?.iter() {
            let mut bindings = Vec::new();
            if !self.fits(&rule.left, &call, Some(&mut bindings))? {
                continue;
            }
            for (left, relation, right) in &rule.conditions {
                let left = self.evaluate_aside(&left.instance(&bindings))?.0;
                let holds = if *relation == Relation::Matches {
                    self.fits(right, &left, Some(&mut bindings))?
                } else {
                    let right = self.evaluate_aside(&right.instance(&bindings))?.0;
                    self.fits(&left, &right, None)? != (*relation == Relation::Different)
                };
                if !holds {
                    continue 'rules;
                }
            }
            return Ok(Some((rule.number, rule.right.instance(&bindings))));
        }
        Ok(None)
    }
}
