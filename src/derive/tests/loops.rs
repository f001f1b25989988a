//! Counting over thousands of steps: on Turing machines beside a plain tape, and on other programs
//! beside single steps. One counter serves several terms, so that kept leaps meet states other than
//! the ones that they were proved from.

use std::collections::BTreeMap;

use super::counting::{arithmetic, count};
use super::*;
use crate::normalize::counting::{Counter, Progress};
use crate::stg::Marks;

/// For each state and cell: the cell to write, whether the head moves right, and the next state. The
/// state after the last halts.
struct TuringMachine(Vec<Vec<(usize, bool, usize)>>);

/// The cells on each side of the head, the nearest last. The head is on the right side.
#[derive(Clone, Default)]
struct Tape {
    state: usize,
    sides: [Vec<usize>; 2],
}

fn cell(number: usize) -> Symbol {
    Symbol::function(10 + number)
}

fn state(number: usize) -> Symbol {
    Symbol::function(20 + number)
}

impl TuringMachine {
    fn random(random: &mut Random) -> Self {
        let (states, cells) =
            random.pick(&[(2, 3), (2, 4), (3, 2), (3, 3), (4, 2), (5, 2), (6, 2)]);
        let rng = &mut random.rng;
        let mut action = |_| (rng.usize(..cells), rng.bool(), rng.usize(..states));
        let mut table: Vec<Vec<_>> =
            (0..states).map(|_| (0..cells).map(&mut action).collect()).collect();
        table[rng.usize(1..states)][rng.usize(..cells)].2 = states;
        Self(table)
    }

    /// One rule for each step that the machine can take. A side ends in the constant `A`.
    fn rules(&self, random: &mut Random) -> Vec<Rule> {
        let (&[l, r, ..], grammar) = (&variables(random)[..], &mut random.grammar) else {
            panic!()
        };
        let (end, mut rules) = (grammar.constant(A), Vec::new());
        for (number, row) in self.0.iter().enumerate() {
            // A side as a pattern, its first cell, and the rest of it.
            let mut cases = |rest| {
                let cells = (0..row.len()).map(|own| (grammar.node(cell(own), &[rest]), own, rest));
                Vec::from_iter(cells.chain([(end, 0, end)]))
            };
            let (lefts, rights) = (cases(l), cases(r));
            for (right, read, rest) in rights {
                let (write, moves_right, next) = row[read];
                let mut rule = |grammar: &mut Grammar, left, sides: [Term; 2]| {
                    let before = grammar.node(state(number), &[left, right]);
                    rules.push(Rule::new(before, grammar.node(state(next), &sides)));
                };
                if moves_right {
                    let written = grammar.node(cell(write), &[l]);
                    rule(grammar, l, [written, rest]);
                    continue;
                }
                for &(left, passed, below) in &lefts {
                    let written = grammar.node(cell(write), &[rest]);
                    let after = grammar.node(cell(passed), &[written]);
                    rule(grammar, left, [below, after]);
                }
            }
        }
        rules
    }

    /// Runs at most so many steps, and returns their number.
    fn run(&self, Tape { state, sides: [left, right] }: &mut Tape, most: usize) -> usize {
        for steps in 0..most {
            let Some(row) = self.0.get(*state) else { return steps };
            let (write, moves_right, next) = row[right.pop().unwrap_or(0)];
            match moves_right {
                true => left.push(write),
                false => right.extend([write, left.pop().unwrap_or(0)]),
            }
            *state = next;
        }
        most
    }
}

impl Tape {
    /// A few runs of short words.
    fn random(random: &mut Random, cells: usize) -> Self {
        let rng = &mut random.rng;
        let sides = [(); 2].map(|()| {
            let runs = (0..rng.usize(..4)).flat_map(|_| {
                let word: Vec<_> = (0..rng.usize(1..4)).map(|_| rng.usize(..cells)).collect();
                word.repeat(rng.usize(1..40))
            });
            runs.collect()
        });
        Self { state: 0, sides }
    }

    fn term(&self, grammar: &mut Grammar) -> Term {
        let end = grammar.constant(A);
        let sides = self
            .sides
            .each_ref()
            .map(|side| side.iter().fold(end, |below, &own| grammar.node(cell(own), &[below])));
        grammar.node(state(self.state), &sides)
    }
}

#[test]
fn turing_machines_leap_to_where_their_single_steps_lead() {
    let (mut far, mut halted) = (0, 0);
    for_seeds(400, |random| {
        // Most random machines halt at once or run off in one direction, and those are few enough.
        let is_dull = |machine: &TuringMachine| {
            let mut tape = Tape::default();
            machine.run(&mut tape, 2000) < 2000 || !(20..200).contains(&tape.sides.concat().len())
        };
        let mut machines = std::iter::repeat_with(|| TuringMachine::random(random)).zip(0..);
        let machine = machines.find(|(own, tries)| *tries == 300 || !is_dull(own)).unwrap().0;
        let (rules, mut counter) = (machine.rules(random), Counter::new(Options::default()));
        let rules = set(&random.grammar, &rules);
        for number in 0..3 {
            let mut tape = if number == 0 {
                Tape::default()
            } else {
                Tape::random(random, machine.0[0].len())
            };
            let (most, grammar) = (random.rng.usize(..30_000), &mut random.grammar);
            let plain = tape.term(grammar);
            let start = if number == 2 { grammar.compress(plain) } else { plain };
            let mut whole = tape.clone();
            let steps = machine.run(&mut whole, most);
            if steps < most {
                let normal =
                    normalize(grammar, &rules, start, Strategy::INNERMOST, Leaping::Eager.into());
                let (normal, expected) = (normal.unwrap(), whole.term(grammar));
                assert!(grammar.equal(normal.term, expected) && normal.steps == steps.into());
                halted += usize::from(!normal.leapt.is_zero());
            }
            let counted = count(&mut counter, grammar, (&rules, start), Some(most.into()), 60_000);
            let Some(Progress { reached, is_normal }) = counted else { continue };
            let taken = usize::try_from(&reached.steps).unwrap();
            assert!(taken <= steps && (taken == steps || !is_normal));
            machine.run(&mut tape, taken);
            let expected = tape.term(grammar);
            assert!(grammar.equal(reached.term, expected));
            far += usize::from(reached.leapt > 5000u16.into());
        }
    });
    assert!(far > 300 && halted > 10, "{far} {halted}");
}

/// Rules that move between two functions, and add to, subtract from, copy, swap and compare their
/// arguments.
fn register_machine(random: &mut Random) -> (Vec<Rule>, Term) {
    let (variables, zero) = (variables(random), random.grammar.constant(A));
    let functions = [20, 21].map(Symbol::function);
    let plus = |random: &mut Random, term: Term, most: usize| {
        (0..random.rng.usize(..=most)).fold(term, |below, _| random.grammar.node(G, &[below]))
    };
    let rules = (0..random.rng.usize(3..7)).map(|_| {
        let mut before = [0, 1, 2].map(|place| variables[place]);
        let taken = random.rng.usize(..3);
        before[taken] = random.grammar.node(G, &[before[taken]]);
        before[taken] = plus(random, before[taken], 2);
        let other = (taken + random.rng.usize(1..3)) % 3;
        before[other] = match random.rng.usize(..8) {
            0 | 1 => zero,
            2 => plus(random, before[other], 2),
            3 => variables[taken],
            _ => before[other],
        };
        let left = random.grammar.node(functions[random.rng.usize(..2)], &before);
        let bound = random.variables_of(left);
        let after = [0, 1, 2].map(|place| {
            let keeps = bound.contains(&variables[place]) && random.rng.usize(..6) > 0;
            let value =
                if keeps { variables[place] } else { random.pick(&[&bound[..], &[zero]].concat()) };
            plus(random, value, if place == taken { 0 } else { 3 })
        });
        let call = random.grammar.node(functions[random.rng.usize(..2)], &after);
        let side = random.pick(&bound);
        let right =
            if random.rng.usize(..6) == 0 { random.grammar.node(F, &[side, call]) } else { call };
        rule_for(random, left, &[(G, 1)], Some(right))
    });
    (rules.collect(), random.grammar.node(functions[0], &[zero; 3]))
}

/// A program of nested loops over four registers, which ends. Each place in it is a function.
struct LoopProgram<'a> {
    random: &'a mut Random,
    rules: Vec<Rule>,
    places: usize,
}

impl LoopProgram<'_> {
    fn place(&mut self) -> Symbol {
        self.places += 1;
        Symbol::function(20 + self.places)
    }

    /// A call on the registers, with so much added to each.
    fn call(&mut self, place: Symbol, added: [usize; 4]) -> Term {
        let (registers, grammar) = (variables(self.random), &mut self.random.grammar);
        let plus =
            |(register, added)| (0..added).fold(register, |below, _| grammar.node(G, &[below]));
        let arguments: Vec<_> = registers.into_iter().zip(added).map(plus).collect();
        grammar.node(place, &arguments)
    }

    /// A few loops and additions from one place to another. They change only `free` registers.
    fn block(&mut self, [mut from, to]: [Symbol; 2], free: &[usize]) {
        for _ in 0..if free.is_empty() { 0 } else { self.random.rng.usize(1..4) } {
            let (next, register, mut added) = (self.place(), self.random.pick(free), [0; 4]);
            let others: Vec<_> = free.iter().copied().filter(|&own| own != register).collect();
            added[register] = self.random.pick(&[1, 1, 1, 2, 3]);
            if others.is_empty() || self.random.rng.usize(..4) == 0 {
                self.go([from, next], [0; 4], added);
            } else {
                let body = self.place();
                self.go([from, body], added, [0; 4]);
                self.block([body, from], &others);
                self.go([from, next], [0; 4], [0; 4]);
            }
            from = next;
        }
        self.go([from, to], [0; 4], [0; 4]);
    }

    /// A rule from one place to another, which subtracts from the registers and adds to them. Now and
    /// then it leaves a node behind that holds a register.
    fn go(&mut self, [from, to]: [Symbol; 2], subtracted: [usize; 4], added: [usize; 4]) {
        let (left, mut right) = (self.call(from, subtracted), self.call(to, added));
        if self.random.rng.usize(..24) == 0 {
            let registers = variables(self.random);
            let register = self.random.pick(&registers);
            right = self.random.grammar.node(F, &[register, right]);
        }
        self.rules.push(Rule::new(left, right));
    }
}

fn loop_program(random: &mut Random) -> (Vec<Rule>, Term) {
    let mut program = LoopProgram { random, rules: Vec::new(), places: 0 };
    let [start, end] = [(); 2].map(|()| program.place());
    program.block([start, end], &[0, 1, 2, 3]);
    let call = program.call(start, [0; 4]);
    (program.rules, call)
}

/// Rules on words of three letters, which keep or shorten a word, and a word of a few runs.
fn string_system(random: &mut Random) -> (Vec<Rule>, Term) {
    let (x, letters) = (variables(random)[0], [G, H, cell(0)]);
    let word = |random: &mut Random, length: usize, end: Term| {
        (0..length).fold(end, |below, _| {
            let letter = random.pick(&letters);
            random.grammar.node(letter, &[below])
        })
    };
    let rules = (0..random.rng.usize(1..4)).map(|_| {
        let length = random.rng.usize(2..4);
        let lengths = [length, random.rng.usize(length - 1..=length)];
        let [left, right] = lengths.map(|length| word(random, length, x));
        Rule::new(left, right)
    });
    let (rules, mut term) = (rules.collect(), random.grammar.constant(A));
    for _ in 0..3 {
        let unit = (0..random.rng.usize(1..4)).map(|_| Context(word(random, 1, Term::HOLE).0));
        let unit = unit.collect();
        let unit = random.grammar.concatenate(unit);
        let run = random.repeat(unit, 40);
        term = random.grammar.plug(run, term);
    }
    (rules, term)
}

/// The same call on other numbers, which are plain or compressed. Each lies below one of the bounds.
fn on_other_numbers(random: &mut Random, call: Term, bounds: &[usize]) -> Term {
    let (zero, letter) = (random.grammar.constant(A), random.grammar.node(G, &[Term::HOLE]));
    let numbers = (0..random.grammar.arguments(call).len()).map(|_| {
        let bound = random.pick(bounds);
        let number = random.rng.usize(..bound);
        if random.rng.bool() {
            return (0..number).fold(zero, |below, _| random.grammar.node(G, &[below]));
        }
        let run = random.grammar.power(Context(letter.0), &number.into());
        random.grammar.plug(run, zero)
    });
    let numbers: Vec<_> = numbers.collect();
    random.grammar.node(random.grammar.head(call), &numbers)
}

/// The normal form by the machine's single steps, if it is near.
fn by_single_steps(
    grammar: &mut Grammar,
    rules: &Rc<RuleSet>,
    term: Term,
    counts_by_rule: bool,
) -> Option<Normalized> {
    let mut normalizer = Normalizer::new(grammar, rules, Leaping::Off.into());
    let (normal, steps) = normalizer.within(grammar, term.0, 30_000).ok()?;
    if counts_by_rule {
        let options = Options { leaping: Leaping::Off, counts_by_rule, keeps_runs_plain: true };
        return normalize(grammar, rules, term, Strategy::INNERMOST, options).ok();
    }
    Some(Normalized { term: Term(normal), steps, ..Normalized::default() })
}

#[test]
fn programs_leap_along_their_derivations() {
    let (mut finished, mut midway, mut nested) = (0, 0, 0);
    for_seeds(600, |random| {
        let kind = random.rng.usize(..8);
        let (rules, first) = match kind {
            0 => string_system(random),
            1 => recursive_call(random),
            2 | 3 => register_machine(random),
            4 | 5 => loop_program(random),
            _ => arithmetic(random),
        };
        let (rules, counts_by_rule) = (set(&random.grammar, &rules), random.rng.usize(..4) == 0);
        let options = Options { leaping: Leaping::Eager, counts_by_rule, ..Options::default() };
        let mut counter = Counter::new(options);
        for _ in 0..if kind < 2 { 1 } else { 4 } {
            let term =
                if kind < 2 { first } else { on_other_numbers(random, first, &[4, 30, 150]) };
            let grammar = &mut random.grammar;
            let Some(normal) = by_single_steps(grammar, &rules, term, counts_by_rule) else {
                continue;
            };
            // Wherever counting stops, single steps from there must complete the same derivation.
            let is_on_derivation = |grammar: &mut Grammar, reached: &Normalized| {
                let Some(rest) = by_single_steps(grammar, &rules, reached.term, counts_by_rule)
                else {
                    return;
                };
                let mut by_rule: BTreeMap<_, _> = rest.by_rule;
                reached
                    .by_rule
                    .iter()
                    .for_each(|(rule, own)| *by_rule.entry(*rule).or_default() += own);
                assert!(grammar.equal(rest.term, normal.term));
                assert_eq!(
                    (&reached.steps + rest.steps, by_rule),
                    (normal.steps.clone(), normal.by_rule.clone())
                );
            };
            let work = random.rng.u64(100..20_000);
            if let Some(Progress { reached, is_normal }) =
                count(&mut counter, grammar, (&rules, term), None, work)
            {
                assert!(!is_normal || reached.steps == normal.steps);
                is_on_derivation(grammar, &reached);
                finished += usize::from(is_normal && !reached.leapt.is_zero());
                nested += usize::from(reached.leapt > 1000u16.into());
            }
            // An eager run hardly uses the memo, which a long derivation may need.
            let leaping =
                if normal.steps < 100_000u32.into() { Leaping::Eager } else { Leaping::On };
            let options = Options { leaping, ..options };
            let whole = normalize(grammar, &rules, term, Strategy::INNERMOST, options).unwrap();
            assert!(grammar.equal(whole.term, normal.term) && whole.by_rule == normal.by_rule);
            assert!(whole.steps == normal.steps && whole.leapt <= whole.steps);

            // The terms after `most` and `most + 1` steps are one leftmost innermost step apart.
            let most = UBig::from(random.rng.u64(..)) % normal.steps.clone().max(UBig::ONE);
            let [here, next] = [most.clone(), &most + 1u8].map(|most| {
                let counted =
                    count(&mut counter, grammar, (&rules, term), Some(most.clone()), 30_000);
                counted.map(|own| own.reached).filter(|reached| reached.steps == most)
            });
            let Some((here, next)) = here.zip(next) else { continue };
            is_on_derivation(grammar, &here);
            let mut rewriter = rewriter(grammar, &rules, Leaping::Off);
            let redex = rewriter.first_redex(grammar, here.term, Strategy::INNERMOST).unwrap();
            let stepped = rewriter.step(grammar, &redex.unwrap());
            assert!(grammar.equal(stepped, next.term));
            midway += usize::from(!here.leapt.is_zero());
        }
    });
    assert!(finished > 400 && midway > 300 && nested > 30, "{finished} {midway} {nested}");
}

/// Work is counted and not timed, so this is the same on every machine. A few runs do lose more than
/// a fifth, because the machine reads the result of a leap more slowly than its own terms.
#[test]
fn leaping_adds_little_work_to_a_run() {
    let (mut long, mut slowed) = (0, Vec::new());
    for seed in 0..150 {
        let random = &mut Random::new(seed);
        let (rules, call) = if seed % 2 == 0 { loop_program(random) } else { arithmetic(random) };
        let (rules, term) =
            (set(&random.grammar, &rules), on_other_numbers(random, call, &[300, 5000]));
        let work = |grammar: &mut Grammar, leaping: Leaping, most| {
            let start = grammar.ticks();
            let mut normalizer = Normalizer::new(grammar, &rules, leaping.into());
            let (normal, steps) = normalizer.within(grammar, term.0, most).ok()?;
            Some((grammar.ticks() - start, Term(normal), steps))
        };
        let Some((single, normal, steps)) = work(&mut random.grammar, Leaping::Off, 1 << 20) else {
            continue;
        };
        // A short run may lose a fixed amount, which takes about a millisecond.
        let most = single + single / 5 + 16_000;
        let leapt = work(&mut random.grammar, Leaping::On, most);
        if leapt.as_ref().is_none_or(|leapt| leapt.0 > most) {
            slowed.push(seed);
        }
        assert!(leapt.is_none_or(|own| random.grammar.equal(own.1, normal) && own.2 == steps));
        long += usize::from(single > 20_000);
    }
    assert!(long > 30 && slowed.len() <= 3, "{long} {slowed:?}");
}

#[test]
fn long_runs_of_plain_nodes_become_powers() {
    let mut smaller = 0;
    for_seeds(200, |random| {
        let mut terms = vec![random.grammar.constant(A), random.term()];
        for _ in 0..random.rng.usize(1..6) {
            let letters = (0..random.pick(&[1, 1, 2, 3, 64, 65])).map(|_| {
                let (side, place) = (random.pick(&terms), random.rng.usize(..2));
                let node = random.grammar.node(F, &[side, side]);
                let unary = random.grammar.node(G, &[side]);
                if random.rng.bool() {
                    random.grammar.letter_of(node, place)
                } else {
                    random.grammar.letter_of(unary, 0)
                }
            });
            let letters: Vec<_> = letters.collect();
            let (length, below) = (random.pick(&[3, 255, 256, 257, 1500]), random.pick(&terms));
            let all = letters.iter().cycle().take(length);
            terms.push(all.fold(below, |below, &letter| random.grammar.node_of(letter, below)));
        }
        let (plain, grammar) = (terms[terms.len() - 1], &mut random.grammar);
        let compressed = grammar.compress_runs(plain);
        assert!(grammar.equal(plain, compressed));
        let [before, after] = [plain, compressed].map(|term| grammar.reachable(&[term.0]).len());
        assert!(
            after <= before
                && (compressed == plain || grammar.marks(compressed).meets(Marks::COMPRESSED))
        );
        smaller += usize::from(4 * after < before);
    });
    assert!(smaller > 30, "{smaller}");
}
