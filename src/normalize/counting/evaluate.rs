//! Leftmost innermost evaluation of counted terms, one move at a time.
//!
//! The whole state is two counted terms: the *focus*, which is being evaluated, and the *stack* of
//! what waits for it. With `add(s(x), y) -> s(add(x, y))`, three moves go as follows.
//!
//! | focus | stack | move |
//! |---|---|---|
//! | the call `add(s^100(0), 0)` | empty | the rule |
//! | `s(add(s^99(0), 0))` | empty | into the argument of `s` |
//! | the call `add(s^99(0), 0)` | `s(_)` | the rule |

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::counted_term::{Arguments, Bindings, ConditionSide, CountedTerm, Form, Head};
use super::from_grammar::CountedRule;
use super::reader::Reader;
use crate::rules::Relation;
use crate::stg::{Stop, Symbol};

#[derive(Clone)]
pub struct State {
    pub focus: CountedTerm,
    pub stack: CountedTerm,
    /// Whether a condition is being decided. Its steps do not count.
    pub in_condition: bool,
}

impl State {
    pub fn terms(&self) -> [CountedTerm; 2] {
        [self.focus.clone(), self.stack.clone()]
    }

    /// The symbols on the stack, each with the place of the argument that it waits for. One may be
    /// listed several times.
    pub fn waiting_places(&self) -> Vec<(Symbol, usize)> {
        let (mut heads, mut stacks) = (Vec::new(), vec![&self.stack]);
        while let Some(stack) = stacks.pop() {
            match stack.form() {
                Form::Node(head, arguments) => {
                    heads.push(*head);
                    let place = if let Head::Argument(_, place) = head { *place } else { 0 };
                    stacks.extend(arguments.get(place as usize));
                }
                Form::Run(unit, _, below) => {
                    heads.extend(unit.iter().map(|letter| letter.head));
                    stacks.push(below);
                }
                Form::Series(series) => stacks.extend([&series.layer, &series.terms[0]]),
                _ => {}
            }
        }
        let waiting = heads.into_iter().filter_map(|head| match head {
            Head::Argument(symbol, place) => Some((symbol, place as usize)),
            _ => None,
        });
        waiting.collect()
    }
}

/// What has taken one state to the next.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Move {
    /// From a symbol into its argument at this place, or past its last.
    Descend(Symbol, u32),
    /// The same from a frame that has just got its argument.
    Resume(Symbol, u32),
    /// A step by the rule of this number.
    Rule(u32),
    /// Into one side of a condition.
    Test(ConditionSide),
    /// A call to which no rule applies has become a value.
    Irreducible(Symbol),
    /// The leap of this number.
    Leap(u32),
    /// A call was answered from the memo.
    Recall,
}

/// The rules of each symbol that has been called. A symbol has none if one of them is too large.
#[derive(Default)]
pub struct CountedRules(FxHashMap<Symbol, Option<Rc<[CountedRule]>>>);

/// A call whose rules are being tried.
struct Trial<'a> {
    call: &'a CountedTerm,
    stack: &'a CountedTerm,
    in_condition: bool,
}

impl CountedRules {
    fn of(&mut self, reader: &mut Reader, symbol: Symbol) -> Result<Rc<[CountedRule]>, Stop> {
        let convert = || {
            let numbers = reader.source.rules.rules_of(symbol).iter();
            numbers.map(|&number| reader.source.rule(reader.grammar, number)).collect()
        };
        self.0.entry(symbol).or_insert_with(convert).clone().ok_or(Stop::Inapplicable)
    }

    /// The next move and the state after it. There is none if the evaluation is finished.
    pub fn next_move(
        &mut self,
        reader: &mut Reader,
        state: &State,
    ) -> Result<Option<(Move, State)>, Stop> {
        let State { focus, stack, in_condition } = state;
        let value = match reader.expose(focus)? {
            (Head::Normal, [value]) => value,
            (Head::Call(symbol), _) => {
                let trial = Trial { call: focus, stack, in_condition: *in_condition };
                let rules = self.of(reader, symbol)?;
                return try_rules(reader, &trial, &rules).map(Some);
            }
            (Head::Symbol(symbol), arguments) => {
                let values = Arguments::new();
                let (place, next) = next_argument(reader, symbol, values, arguments, state, stack)?;
                return Ok(Some((Move::Descend(symbol, place), next)));
            }
            _ => return Err(Stop::Inapplicable),
        };
        match reader.expose(stack)? {
            (Head::Argument(symbol, place), arguments) => {
                let (before, after) = arguments.split_at(place as usize);
                let values = before.iter().chain([value]).cloned().collect();
                let (place, next) =
                    next_argument(reader, symbol, values, &after[1..], state, &after[0])?;
                Ok(Some((Move::Resume(symbol, place), next)))
            }
            (Head::Condition(side), [stack, call, values @ ..]) => {
                let trial = Trial { call, stack, in_condition: side.is_nested };
                self.resume_condition(reader, &trial, side, values, value).map(Some)
            }
            _ => Ok(None),
        }
    }

    /// Goes on with a rule, one side of whose condition has got its `value`.
    fn resume_condition(
        &mut self,
        reader: &mut Reader,
        trial: &Trial,
        side: ConditionSide,
        values: &[CountedTerm],
        value: &CountedTerm,
    ) -> Result<(Move, State), Stop> {
        let symbol = reader.source.rules[side.rule as usize].head(reader.grammar);
        let rules = self.of(reader, symbol)?;
        let rules = &rules[rules.partition_point(|rule| rule.number < side.rule as usize)..];
        let condition = &rules[0].conditions[side.condition as usize];
        let (bound, left) = values.split_at(values.len() - usize::from(side.is_right));
        let mut bindings = Bindings::new(bound.iter().cloned(), []);
        let holds = match (left, condition.relation) {
            ([left], relation) => reader.equal(left, value)? != (relation == Relation::Different),
            (_, Relation::Matches) => {
                let [pattern, value] = [&condition.right, value].map(std::slice::from_ref);
                reader.matches(pattern, value, &mut bindings)?
            }
            _ => {
                let side = ConditionSide { is_right: true, ..side };
                return Ok(test(trial, side, &condition.right, &bindings, Some(value)));
            }
        };
        if holds {
            Ok(next_condition(trial, &rules[0], side.condition + 1, &bindings))
        } else {
            try_rules(reader, trial, &rules[1..])
        }
    }
}

/// Goes into the first of the `remaining` arguments that is not a value yet. If there is none, the
/// symbol is called or built. Also returns the place that it has come to.
fn next_argument(
    reader: &mut Reader,
    symbol: Symbol,
    mut values: Arguments,
    remaining: &[CountedTerm],
    &State { in_condition, .. }: &State,
    stack: &CountedTerm,
) -> Result<(u32, State), Stop> {
    for (passed, argument) in remaining.iter().enumerate() {
        if let (Head::Normal, [value]) = reader.expose(argument)? {
            values.push(value.clone());
            continue;
        }
        let place = values.len() as u32;
        values.extend([stack].into_iter().chain(&remaining[passed + 1..]).cloned());
        let stack = CountedTerm::new(Form::Node(Head::Argument(symbol, place), values));
        return Ok((place, State { focus: argument.clone(), stack, in_condition }));
    }
    let place = values.len() as u32;
    let focus = if reader.source.rules.is_defined(symbol) {
        CountedTerm::new(Form::Node(Head::Call(symbol), values))
    } else {
        as_value(symbol, values)
    };
    Ok((place, State { focus, stack: stack.clone(), in_condition }))
}

fn as_value(symbol: Symbol, arguments: Arguments) -> CountedTerm {
    CountedTerm::node(Head::Normal, [CountedTerm::new(Form::Node(Head::Symbol(symbol), arguments))])
}

/// Goes on with the first of these rules whose left side matches the call.
fn try_rules(
    reader: &mut Reader,
    trial: &Trial,
    rules: &[CountedRule],
) -> Result<(Move, State), Stop> {
    let (Head::Call(symbol), arguments) = reader.expose(trial.call)? else {
        return Err(Stop::Inapplicable);
    };
    reader.grammar.charge(rules.len() as u64 / 16);
    for rule in rules {
        if differ_at_top(&rule.arguments, arguments) {
            continue;
        }
        let mut bindings = Bindings::default();
        if reader.matches(&rule.arguments, arguments, &mut bindings)? {
            return Ok(next_condition(trial, rule, 0, &bindings));
        }
    }
    let focus = as_value(symbol, arguments.iter().cloned().collect());
    let (stack, in_condition) = (trial.stack.clone(), trial.in_condition);
    Ok((Move::Irreducible(symbol), State { focus, stack, in_condition }))
}

/// Whether some pattern and its term are already known to have different heads. This quick test
/// assumes nothing new.
#[inline]
pub fn differ_at_top(patterns: &[CountedTerm], terms: &[CountedTerm]) -> bool {
    patterns.iter().zip(terms).any(|(pattern, term)| {
        match (pattern.form(), term.opened().get().unwrap_or(term).form()) {
            (Form::Node(wanted, _), Form::Node(head, _)) => wanted != head,
            _ => false,
        }
    })
}

/// Goes into the condition of this number, or takes the rule's step if none is left.
fn next_condition(
    trial: &Trial,
    rule: &CountedRule,
    condition: u32,
    bindings: &Bindings,
) -> (Move, State) {
    let (number, in_condition) = (rule.number as u32, trial.in_condition);
    let Some(next) = rule.conditions.get(condition as usize) else {
        let (focus, stack) = (rule.right.instance(bindings), trial.stack.clone());
        return (Move::Rule(number), State { focus, stack, in_condition });
    };
    let side = ConditionSide { rule: number, condition, is_right: false, is_nested: in_condition };
    test(trial, side, &next.left, bindings, None)
}

/// Goes into one side of a condition.
fn test(
    trial: &Trial,
    side: ConditionSide,
    template: &CountedTerm,
    bindings: &Bindings,
    left: Option<&CountedTerm>,
) -> (Move, State) {
    let values = bindings.terms().map(|binding| binding.1).chain(left);
    let frame = [trial.stack, trial.call].into_iter().chain(values).cloned();
    let stack = CountedTerm::node(Head::Condition(side), frame);
    (Move::Test(side), State { focus: template.instance(bindings), stack, in_condition: true })
}
