//! From productions to counted terms: rules at once, and other terms as far as they are looked at.

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::count::Count;
use super::counted_term::{CountedTerm, Form, Head, Letter, Unit};
use crate::rules::{Relation, RuleSet};
use crate::stg::{Context, Grammar, Id, Marks, Periods, Symbol, Term, Ticks, grow_stack};

/// A rule with more nodes and runs than this is not converted.
const MOST_PARTS: usize = 1000;
/// No period of more letters than this is looked for. Longer ones are found by the loops that
/// consume them.
const LONGEST_PERIOD: usize = 8;
/// A unit must stand this many times in a row to be read as a run.
const REPEATS: usize = 3;
/// A plain part of a rule is searched for runs only if it is higher than this.
const LOW: u32 = 16;

/// A rule whose variables are numbered in the order in which they get their values.
pub struct CountedRule {
    pub number: usize,
    /// The patterns of the left side's arguments.
    pub arguments: Vec<CountedTerm>,
    pub conditions: Vec<CountedCondition>,
    /// The right side, as a term that is to be evaluated.
    pub right: CountedTerm,
}

/// Both sides are terms that are to be evaluated, unless the right one is a pattern.
pub struct CountedCondition {
    pub left: CountedTerm,
    pub relation: Relation,
    pub right: CountedTerm,
}

/// What is known of a grammar's productions. It is valid until they move.
pub struct Source<'a> {
    pub rules: &'a RuleSet,
    periods: Periods,
    /// Whether a production holds a defined symbol.
    has_calls: FxHashMap<Id, bool>,
    /// The reading of the clock when a context was last read.
    pub last_context_read: Ticks,
}

/// The top of a term.
enum Top {
    Node(Symbol, Vec<Term>),
    Run(Vec<Context>, UBig, Term),
}

impl<'a> Source<'a> {
    pub fn new(rules: &'a RuleSet) -> Self {
        Self {
            rules,
            periods: Periods::default(),
            has_calls: FxHashMap::default(),
            last_context_read: 0,
        }
    }

    pub fn open_value(&mut self, grammar: &mut Grammar, term: Term) -> CountedTerm {
        self.open(grammar, term, Form::Value)
    }

    pub fn open_unevaluated(&mut self, grammar: &mut Grammar, term: Term) -> CountedTerm {
        if self.has_calls(grammar, term) {
            self.open(grammar, term, Form::Unevaluated)
        } else {
            CountedTerm::node(Head::Normal, [CountedTerm::new(Form::Value(term))])
        }
    }

    /// The top of a term, over parts that stay in the grammar.
    fn open(&mut self, grammar: &mut Grammar, term: Term, form: fn(Term) -> Form) -> CountedTerm {
        let part = |term| CountedTerm::new(form(term));
        let is_context = grammar.plugged(term).is_some();
        if is_context {
            self.last_context_read = grammar.ticks();
        }
        match self.top(grammar, term, is_context) {
            Top::Node(symbol, arguments) => {
                CountedTerm::node(Head::Symbol(symbol), arguments.into_iter().map(part))
            }
            Top::Run(letters, count, below) => {
                let unit = letters.into_iter().map(|letter| {
                    let (place, sides) = (grammar.direction(letter), sides(grammar, letter));
                    let sides = sides.into_iter().map(part).collect();
                    Letter { head: Head::Symbol(grammar.head(letter)), place, sides }
                });
                CountedTerm::run(unit.collect(), Count::number(count), part(below))
            }
        }
    }

    fn has_calls(&mut self, grammar: &mut Grammar, term: Term) -> bool {
        for id in grammar.postorder(&[term.0], |_, id| self.has_calls.contains_key(&id)) {
            grammar.tick();
            let has_calls = self.rules.is_defined(grammar.head(id))
                || grammar.children(id).any(|child| self.has_calls.get(&child) == Some(&true));
            self.has_calls.insert(id, has_calls);
        }
        self.has_calls[&term.0]
    }

    fn top(&mut self, grammar: &mut Grammar, term: Term, may_be_run: bool) -> Top {
        if may_be_run && let Some(letters) = self.longest_run(grammar, term) {
            let (count, below) = self.strip(grammar, term, &letters);
            return Top::Run(letters, count, below);
        }
        let node = grammar.expose(term);
        Top::Node(grammar.head(node), grammar.arguments(node).to_vec())
    }

    /// The number of whole copies of some letters that a term starts with, and what lies below them.
    pub fn strip(
        &mut self,
        grammar: &mut Grammar,
        term: Term,
        letters: &[Context],
    ) -> (UBig, Term) {
        let unit = grammar.concatenate(letters.to_vec());
        let count = self.periods.extent_in_term(grammar, term, unit) / letters.len();
        let index = &grammar.measure(unit).before * &count;
        (count, grammar.subterm(term, &index))
    }

    /// The unit that is repeated farthest down the term's heavy path.
    fn longest_run(&mut self, grammar: &mut Grammar, term: Term) -> Option<Vec<Context>> {
        let (mut letters, mut rest, mut best) = (Vec::new(), term, None::<(UBig, usize)>);
        while letters.len() < LONGEST_PERIOD
            && grammar.measure(term).height as usize >= REPEATS * (letters.len() + 1)
        {
            let node = grammar.expose(rest);
            grammar.measure(node);
            let Some(place) = grammar.heavy_direction(node) else { break };
            letters.push(grammar.letter_of(node, place));
            rest = grammar.arguments(node)[place];
            let unit = grammar.concatenate(letters.clone());
            let extent = self.periods.extent_in_term(grammar, term, unit);
            if extent >= (REPEATS * letters.len()).into()
                && best.as_ref().is_none_or(|best| extent > best.0)
            {
                // No other period of a few letters can go on for longer.
                let is_long = extent > (2 * LONGEST_PERIOD).into();
                best = Some((extent, letters.len()));
                if is_long {
                    break;
                }
            }
        }
        best.map(|(_, period)| letters[..period].to_vec())
    }

    /// A rule in counted terms, unless it has too many parts.
    pub fn rule(&mut self, grammar: &mut Grammar, number: usize) -> Option<CountedRule> {
        let rule = &self.rules[number];
        let mut converter =
            RuleConverter { grammar, source: self, variables: Vec::new(), room: MOST_PARTS };
        let left = converter.grammar.expose(rule.left);
        let arguments = converter.grammar.arguments(left).to_vec();
        let arguments = converter.all(arguments, RuleConverter::value)?;
        let conditions = rule.conditions.iter().map(|condition| {
            let left = converter.unevaluated(condition.left)?;
            let right = match condition.relation {
                Relation::Matches => converter.value(condition.right)?,
                _ => converter.unevaluated(condition.right)?,
            };
            Some(CountedCondition { left, relation: condition.relation, right })
        });
        let conditions = conditions.collect::<Option<_>>()?;
        let right = converter.unevaluated(rule.right)?;
        Some(CountedRule { number, arguments, conditions, right })
    }
}

fn sides(grammar: &Grammar, letter: Context) -> Vec<Term> {
    grammar.arguments(letter).iter().copied().filter(|&side| side != Term::HOLE).collect()
}

struct RuleConverter<'a, 'b> {
    grammar: &'a mut Grammar,
    source: &'a mut Source<'b>,
    variables: Vec<Symbol>,
    /// The number of nodes and runs that may still be read.
    room: usize,
}

type Convert<C> = fn(&mut C, Term) -> Option<CountedTerm>;

impl RuleConverter<'_, '_> {
    /// A pattern, or a template for a value.
    fn value(&mut self, term: Term) -> Option<CountedTerm> {
        let head = self.grammar.head(term);
        if !head.is_variable() {
            return self.convert(term, Self::value);
        }
        if !self.variables.contains(&head) {
            self.variables.push(head);
        }
        self.variables.iter().position(|&own| own == head).map(CountedTerm::variable)
    }

    fn unevaluated(&mut self, term: Term) -> Option<CountedTerm> {
        if !self.source.has_calls(self.grammar, term) {
            return Some(CountedTerm::node(Head::Normal, [self.value(term)?]));
        }
        let node = self.grammar.expose(term);
        let arguments = self.grammar.arguments(node).to_vec();
        if arguments.iter().any(|&argument| self.source.has_calls(self.grammar, argument)) {
            return self.convert(term, Self::unevaluated);
        }
        let call = Head::Call(self.grammar.head(node));
        Some(CountedTerm::node(call, self.all(arguments, Self::value)?))
    }

    fn all(&mut self, terms: Vec<Term>, part: Convert<Self>) -> Option<Vec<CountedTerm>> {
        terms.into_iter().map(|term| grow_stack(|| part(self, term))).collect()
    }

    fn convert(&mut self, term: Term, part: Convert<Self>) -> Option<CountedTerm> {
        self.room = self.room.checked_sub(1)?;
        let may_be_run = self.grammar.marks(term).meets(Marks::COMPRESSED)
            || self.grammar.measure(term).height > LOW;
        let (letters, count, below) = match self.source.top(self.grammar, term, may_be_run) {
            Top::Run(letters, count, below) => (letters, count, below),
            Top::Node(symbol, arguments) => {
                return Some(CountedTerm::node(Head::Symbol(symbol), self.all(arguments, part)?));
            }
        };
        let unit = letters.into_iter().map(|letter| {
            let (head, place) = (self.grammar.head(letter), self.grammar.direction(letter));
            let sides = self.all(sides(self.grammar, letter), part)?;
            Some(Letter { head: Head::Symbol(head), place, sides })
        });
        let (unit, below): (Unit, _) = (unit.collect::<Option<_>>()?, self.all(vec![below], part)?);
        // The first copy is spelt out, so that a match finds the values of the unit's variables.
        let others = Count::number(count).plus(-1);
        Some(CountedTerm::run(unit.clone(), others, below[0].clone()).under(&unit))
    }
}
