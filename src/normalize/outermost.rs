//! Outermost normalization, with a memo.
//!
//! A step can turn an ancestor into a redex only if the ancestor's rules look that far down. So the
//! work is cut into subtasks: rewrite a subterm until it is normal, or until a step falls within
//! some depth of its root, which is the depth that its ancestors watch. The result depends on the
//! subterm and that depth alone, and is remembered.
//!
//! With the rule `f(s(x)) -> x`, the symbol `f` looks two levels down. So in `f(t)` the subtask for
//! `t` ends at the first step near its root, and `f(…)` is then tried again.

use std::rc::Rc;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::conditions::rewriter;
use super::machine::StepCount;
use super::options::{Method, Normalized, Options};
use crate::rules::{Rule, RuleSet};
use crate::step::{Landmark, Rewriter};
use crate::stg::{Grammar, Images, Loop, Marks, Stop, Symbol, Term};
use crate::submatch::Strategy;

/// A context of up to this many letters is read as plain nodes.
const SHORT: usize = 64;
/// One step in about this many is noted, for the message if the command is stopped.
const SAMPLED: u64 = 61;
/// The grammar is not collected before it has this many productions to spare.
const LEAST_GARBAGE: usize = 1 << 19;
/// The depth that a rule watches if it compares whole subterms.
const UNLIMITED: u64 = u64::MAX;

/// The result of a subtask.
#[derive(Clone)]
struct Advance {
    term: Term,
    steps: StepCount,
    /// The depth of the step that has ended it. If no step has, the term is normal.
    last_depth: Option<u64>,
}

struct Subtask {
    start: Term,
    /// A step at a smaller depth than this ends the subtask.
    watched_depth: u64,
    term: Term,
    steps: StepCount,
    /// The number of arguments that are known to be normal.
    argument: usize,
    /// Where its entries in `changed` start.
    floor: usize,
    /// An earlier term of this subtask, to notice a loop. Its time counts `changes`.
    earlier: Landmark,
    changes: u64,
}

struct Outermost {
    grammar: Grammar,
    /// The rules that take steps.
    rules: Rc<RuleSet>,
    options: Options,
    strategy: Strategy,
    rewriter: Rewriter,
    /// For each defined symbol, how far below it its rules look.
    match_depths: FxHashMap<Symbol, u64>,
    memo: FxHashMap<(Term, u64), Advance>,
    subtasks: Vec<Subtask>,
    /// New arguments, with their places, that the subtasks' terms do not have yet. A node is built
    /// again only when it is looked at, so a wide one is not copied for each argument.
    changed: Vec<(usize, Term)>,
}

pub(super) fn outermost(
    source: &mut Grammar,
    rules: &Rc<RuleSet>,
    term: Term,
    strategy: Strategy,
    options: Options,
) -> Result<Normalized, Stop> {
    let mut copies = Images::default();
    let (mut grammar, system) = rules.system().workspace(source, &mut copies);
    let term = Term(grammar.copy_from(source, term.0, &mut copies));
    let mut match_depths = FxHashMap::default();
    for (rule, depth) in system.iter().zip(system.match_depths(&mut grammar)) {
        let most = match_depths.entry(rule.head(&grammar)).or_default();
        *most = depth.map_or(UNLIMITED, u64::from).max(*most);
    }
    let rules = system.select(&grammar, &rules.selection());
    let rewriter = rewriter(&mut grammar, &rules, options.leaping);
    let mut normalizer = Outermost {
        grammar,
        rules,
        options,
        strategy,
        rewriter,
        match_depths,
        memo: FxHashMap::default(),
        subtasks: Vec::new(),
        changed: Vec::new(),
    };
    let result = normalizer.run(term);
    source.charge(normalizer.grammar.ticks());
    let mut copy = |term: Term| Term(source.copy_once(&mut normalizer.grammar, term.0));
    let Advance { term, steps, .. } = result.map_err(|stop| stop.map_term(&mut copy))?;
    Ok(Normalized {
        term: copy(term),
        steps: steps.exact(),
        leapt: UBig::ZERO,
        by_rule: steps.by_rule(),
        method: Method::SingleSteps,
    })
}

impl Outermost {
    fn run(&mut self, term: Term) -> Result<Advance, Stop> {
        let mut limit = 2 * self.grammar.allocated() + LEAST_GARBAGE;
        let mut done = self.enter(term, 0);
        loop {
            self.grammar.tick();
            done = match done {
                Some(advance) if self.subtasks.is_empty() => return Ok(advance),
                Some(advance) => self.resume(advance)?,
                None => {
                    if self.grammar.allocated() > limit {
                        self.collect();
                        limit = 2 * self.grammar.allocated() + self.subtasks.len() + LEAST_GARBAGE;
                    }
                    self.advance()?
                }
            };
        }
    }

    fn subtask(&mut self) -> &mut Subtask {
        self.subtasks.last_mut().expect("a subterm is being rewritten")
    }

    /// The remembered result of a subtask. If there is none, the subtask is started.
    fn enter(&mut self, term: Term, watched_depth: u64) -> Option<Advance> {
        let known = self.memo.get(&(term, watched_depth)).cloned();
        if known.is_none() {
            self.subtasks.push(Subtask {
                start: term,
                watched_depth,
                term,
                steps: StepCount::default(),
                argument: 0,
                floor: self.changed.len(),
                earlier: Landmark { term, time: UBig::ZERO },
                changes: 0,
            });
        }
        known
    }

    /// Ends the innermost subtask, and remembers its result.
    fn leave(&mut self, last_depth: Option<u64>) -> Option<Advance> {
        let Subtask { start, watched_depth, term, steps, .. } = self.subtasks.pop()?;
        let advance = Advance { term, steps, last_depth };
        self.grammar
            .budget
            .claim_entry::<((Term, u64), Advance)>(self.memo.len(), self.memo.capacity());
        self.memo.insert((start, watched_depth), advance.clone());
        Some(advance)
    }

    /// Takes the next step of the innermost subtask, or starts a subtask for one of its arguments.
    fn advance(&mut self) -> Result<Option<Advance>, Stop> {
        let (term, grammar) = (self.subtask().term, &mut self.grammar);
        let (term, depth, rule) = if let Some((rule, bindings)) =
            self.rewriter.matches.ask(|index| index.match_root(grammar, term))?
        {
            let substitution = self.rewriter.matches.pattern(rule).lookup(&bindings);
            (
                Term(grammar.substitute(
                    self.rewriter.rules[rule].right.0,
                    Marks::VARIABLE,
                    substitution,
                )),
                0,
                rule,
            )
        } else if grammar
            .plugged(term)
            .is_none_or(|(context, _)| grammar.short_length(context) <= SHORT)
        {
            self.subtask().term = self.grammar.expose(term);
            return Ok(self.descend());
        } else if let Some(redex) = self.rewriter.first_redex(grammar, term, self.strategy)? {
            let depth = u64::try_from(grammar.depth_of(&redex.place)).unwrap_or(UNLIMITED);
            (self.rewriter.step(grammar, &redex), depth, redex.number)
        } else {
            return Ok(self.leave(None));
        };
        self.grammar.budget.count_steps(1);
        if self.grammar.ticks().is_multiple_of(SAMPLED) {
            self.grammar.budget.sample(&self.rewriter.rules[rule].name);
        }
        let (counts_by_rule, subtask) = (self.options.counts_by_rule, self.subtask());
        (subtask.term, subtask.argument) = (term, 0);
        subtask.steps.increment();
        if counts_by_rule {
            subtask.steps.attribute(rule);
        }
        self.changed(depth)
    }

    /// The place of the first argument of the innermost subtask that may not be normal.
    fn place(&mut self) -> Option<usize> {
        let &mut Subtask { term, argument, .. } = self.subtask();
        let last = self.grammar.arguments(term).len().checked_sub(argument + 1)?;
        Some(if self.strategy.rightmost { last } else { argument })
    }

    /// Goes on in the first argument that may not be normal.
    fn descend(&mut self) -> Option<Advance> {
        let &mut Subtask { term, watched_depth, .. } = self.subtask();
        let Some(argument) = self.place().map(|place| self.grammar.arguments(term)[place]) else {
            self.rebuild();
            return self.leave(None);
        };
        let own = self.match_depths.get(&self.grammar.head(term)).copied().unwrap_or(0);
        self.enter(
            argument,
            own.max(if watched_depth == UNLIMITED {
                watched_depth
            } else {
                watched_depth.saturating_sub(1)
            }),
        )
    }

    /// Goes on with the innermost subtask, given the result for one of its arguments.
    fn resume(&mut self, advance: Advance) -> Result<Option<Advance>, Stop> {
        let place = self.place().filter(|_| advance.steps.roughly() > 0);
        self.changed.extend(place.map(|place| (place, advance.term)));
        let subtask = self.subtasks.last_mut().expect("a subterm is being rewritten");
        subtask.steps.add(&advance.steps, &mut self.grammar);
        let Some(depth) = advance.last_depth else {
            self.subtask().argument += 1;
            return Ok(self.descend());
        };
        self.rebuild();
        self.changed(depth.saturating_add(1))
    }

    /// Gives the term of the innermost subtask its new arguments.
    fn rebuild(&mut self) {
        let &mut Subtask { term, floor, .. } = self.subtask();
        if self.changed.len() > floor {
            let mut arguments = self.grammar.arguments(term).to_vec();
            self.changed.drain(floor..).for_each(|(place, new)| arguments[place] = new);
            self.subtask().term = self.grammar.node(self.grammar.head(term), &arguments);
        }
    }

    /// Takes note of a step at this depth, and ends the innermost subtask if it watches that depth.
    fn changed(&mut self, depth: u64) -> Result<Option<Advance>, Stop> {
        let &mut Subtask { term, watched_depth, earlier: Landmark { term: earlier, .. }, .. } =
            self.subtask();
        if depth < watched_depth || watched_depth == UNLIMITED {
            return Ok(self.leave(Some(depth)));
        } else if self.grammar.equal(term, earlier) {
            return Err(Stop::Loop(Loop { term, in_condition: false }));
        }
        let subtask = self.subtask();
        subtask.changes += 1;
        subtask.earlier.follow(term, subtask.changes.into());
        Ok(None)
    }

    fn collect(&mut self) {
        let held = self
            .subtasks
            .iter()
            .flat_map(|subtask| [subtask.start, subtask.term, subtask.earlier.term]);
        let held = held.chain(self.changed.iter().map(|changed| changed.1));
        let moves = self.grammar.collect(
            held.chain(self.rules.system().iter().flat_map(Rule::terms)).map(|term| term.0),
        );
        for subtask in &mut self.subtasks {
            for term in [&mut subtask.start, &mut subtask.term, &mut subtask.earlier.term] {
                term.0 = moves.of(term.0);
            }
        }
        self.changed.iter_mut().for_each(|changed| changed.1.0 = moves.of(changed.1.0));
        let kept = self.memo.drain().filter_map(|((start, watched_depth), advance)| {
            Some((
                (moves.survivor(start)?, watched_depth),
                Advance { term: moves.survivor(advance.term)?, ..advance },
            ))
        });
        self.memo = kept.collect();
        self.rewriter = rewriter(&mut self.grammar, &self.rules, self.options.leaping);
    }
}
