mod counting;
mod loops;
mod search;

use std::rc::Rc;

use dashu_int::UBig;

use super::*;
use crate::normalize::*;
use crate::rules::*;
use crate::step::*;
use crate::stg::{Context, Grammar, Stop, Symbol, Term};
use crate::submatch::{Pattern, Strategy};
use crate::testing::{A, B, F, G, H, K, PlainSystem, Random, Tree, for_seeds};

const CONSTRUCTORS: [(Symbol, usize); 4] = [(G, 1), (H, 1), (F, 2), (K, 3)];
const DEFINED: [(Symbol, usize); 3] =
    [(Symbol::function(6), 1), (Symbol::function(7), 2), (Symbol::function(8), 2)];
const STRATEGIES: [Strategy; 2] = [Strategy::INNERMOST, Strategy::OUTERMOST];

/// A rule with this left side and a random right side; now and then with a condition.
fn rule_for(
    random: &mut Random,
    left: Term,
    symbols: &[(Symbol, usize)],
    right: Option<Term>,
) -> Rule {
    let mut leaves = random.variables_of(left);
    leaves.extend(leaves.clone());
    leaves.extend([A, B].map(|symbol| random.grammar.constant(symbol)));
    let mut conditions = Vec::new();
    while random.rng.usize(..5) == 0 {
        let asked = random.plain(1, symbols, &leaves);
        let relation = random.pick(&[
            Relation::Equal,
            Relation::Different,
            Relation::Matches,
            Relation::Matches,
        ]);
        let mut right = random.plain(0, symbols, &leaves);
        if relation == Relation::Matches {
            let [y, z] = [4, 5].map(|number| {
                random.grammar.constant(Symbol::variable(number + 2 * conditions.len()))
            });
            right = random.plain(2, &CONSTRUCTORS[..3], &[y, y, z, right]);
            if random.rng.usize(..4) == 0 {
                // A compressed pattern, sometimes a deep one.
                let context = random.context();
                right = random.grammar.plug(context, y);
            } else if random.rng.bool() {
                right = y;
            }
            leaves.extend(random.variables_of(right).repeat(3));
        }
        conditions.push(Condition { left: asked, right, relation });
    }
    let right = right.unwrap_or_else(|| random.plain(2, symbols, &leaves));
    Rule { conditions, ..Rule::new(left, right) }
}

fn set(grammar: &Grammar, rules: &[Rule]) -> Rc<RuleSet> {
    RuleSet::new(grammar, rules.to_vec())
}

fn rewriter_for(grammar: &mut Grammar, rules: &[Rule], leaping: Leaping) -> Rewriter {
    rewriter(grammar, &set(grammar, rules), leaping)
}

fn variables(random: &mut Random) -> Vec<Term> {
    (0..4).map(|number| random.grammar.constant(Symbol::variable(number))).collect()
}

/// Overlapping, non-linear, erasing and conditional rules over the symbols of random terms.
fn any_system(random: &mut Random, target: Term) -> Vec<Rule> {
    let rules = (0..random.rng.usize(1..4)).map(|_| {
        let left = if random.rng.usize(..3) == 0 {
            let variables = random.pick(&[0, 2]);
            random.pattern(target, variables)
        } else {
            let mut leaves = variables(random);
            leaves.push(random.grammar.constant(A));
            let (symbol, arity) = random.pick(&CONSTRUCTORS[..3]);
            let arguments: Vec<_> =
                (0..arity).map(|_| random.plain(1, &CONSTRUCTORS[..3], &leaves)).collect();
            random.grammar.node(symbol, &arguments)
        };
        rule_for(random, left, &CONSTRUCTORS, None)
    });
    rules.collect()
}

/// Functions that recurse down spines: mutually, in lockstep, with accumulators and nested calls.
fn recursive_system(random: &mut Random, letters: &[Context]) -> Vec<Rule> {
    let (variables, mut rules) = (variables(random), Vec::new());
    for (rank, &(symbol, arity)) in DEFINED.iter().enumerate() {
        let (lockstep, place) = (random.rng.usize(..4) == 0, random.rng.usize(..arity));
        let around = [&CONSTRUCTORS[..3], &DEFINED[..rank]].concat();
        for &letter in letters {
            let (mut taken, mut rest) = (variables[..arity].to_vec(), variables[..arity].to_vec());
            for argument in (0..arity).filter(|&argument| lockstep || argument == place) {
                let mut node = random.grammar.node_of(letter, taken[argument]);
                if random.grammar.arguments(node).len() > 1 && random.rng.bool() {
                    node = random.grammar.with_argument(
                        node,
                        1 - random.grammar.direction(letter),
                        variables[2],
                    );
                }
                let outer =
                    if random.rng.usize(..6) == 0 { random.pick(letters) } else { Context::HOLE };
                taken[argument] = random.grammar.plug(outer, node);
            }
            let left = random.grammar.node(symbol, &taken);
            let mut sides = random.variables_of(left);
            sides.retain(|&side| side != variables[place]);
            sides.push(random.grammar.constant(B));
            let wrap = |random: &mut Random, inner: Term| {
                let (symbol, arity) = random.pick(&around);
                let mut arguments: Vec<_> =
                    (0..arity).map(|_| random.plain(1, &around, &sides)).collect();
                arguments[random.rng.usize(..arity)] = inner;
                if random.rng.usize(..3) == 0 {
                    inner
                } else {
                    random.grammar.node(symbol, &arguments)
                }
            };
            if arity > 1 && !lockstep && random.rng.bool() {
                rest[1 - place] = wrap(random, rest[1 - place]);
            }
            let callee = if arity == 2 && random.rng.usize(..5) == 0 {
                random.pick(&DEFINED[1..]).0
            } else {
                symbol
            };
            let call = random.grammar.node(callee, &rest);
            let right = wrap(random, call);
            rules.push(rule_for(random, left, &around, Some(right)));
        }
        let mut base = variables[..arity].to_vec();
        base[place] = random.grammar.constant(A);
        let left = random.grammar.node(symbol, &base);
        let right = (arity > 1).then(|| base[1 - place]);
        rules.push(rule_for(random, left, &CONSTRUCTORS, right));
    }
    rules
}

/// A recursive system, and a call of one of its functions on long spines.
fn recursive_call(random: &mut Random) -> (Vec<Rule>, Term) {
    let (a, b) = (random.grammar.constant(A), random.grammar.constant(B));
    let letters = [(G, &[Term::HOLE][..]), (H, &[Term::HOLE]), (F, &[b, Term::HOLE])];
    let letters =
        letters.map(|(symbol, arguments)| Context(random.grammar.node(symbol, arguments).0));
    let letters = &letters[..random.rng.usize(1..=3)];
    let rules = recursive_system(random, letters);
    let leaves = [(); 3].map(|()| {
        let word = (0..random.rng.usize(1..4)).map(|_| random.pick(letters)).collect();
        let unit = random.grammar.concatenate(word);
        let spine = random.repeat(unit, 12);
        random.grammar.plug(spine, a)
    });
    let (symbol, arity) = random.pick(&DEFINED);
    let term = random.grammar.node(symbol, &leaves[..arity]);
    (rules, term)
}

#[test]
fn single_steps_and_the_list_of_redexes() {
    let mut steps = 0;
    for_seeds(1200, |random| {
        let mut term = random.term();
        let rules = any_system(random, term);
        let mut system = PlainSystem::new(&random.grammar, &rules, 20_000);
        let mut rewriter = rewriter_for(&mut random.grammar, &rules, Leaping::Eager);
        for _ in 0..5 {
            let (tree, grammar) = (Tree::of(&random.grammar, term), &mut random.grammar);
            let Some(redexes) = system.redexes(&tree) else { return };
            if random.rng.bool() {
                assert_eq!(rewriter.count(grammar, term).unwrap(), redexes.len().into());
            }
            let mut indices: Vec<usize> = redexes.iter().map(|redex| redex.0).collect();
            indices.dedup();
            let first_at = |index| redexes.iter().position(|redex| Some(redex.0) == index);
            let nth = random.rng.usize(..redexes.len().max(1));
            let (redex, expected) = match random.rng.usize(..3) {
                0 => (
                    rewriter.first_redex(grammar, term, Strategy::INNERMOST).unwrap(),
                    first_at(tree.innermost(&indices)),
                ),
                1 => (
                    rewriter.first_redex(grammar, term, Strategy::OUTERMOST).unwrap(),
                    first_at(indices.first().copied()),
                ),
                _ => (
                    rewriter.nth_redex(grammar, term, nth.into()).unwrap(),
                    Some(nth).filter(|_| !redexes.is_empty()),
                ),
            };
            assert_eq!(
                redex.as_ref().map(|redex| (redex.index.clone(), redex.number)),
                expected.map(|place| (redexes[place].0.into(), redexes[place].1))
            );
            let Some((redex, (index, _, contractum))) =
                redex.zip(expected.map(|place| redexes[place].clone()))
            else {
                return;
            };
            let nearby = rewriter.step_nearby(grammar, &redex);
            term = rewriter.step(grammar, &redex);
            assert_eq!(Tree::of(grammar, nearby), Tree::of(grammar, term));
            term = if steps % 2 == 0 { nearby } else { term };
            assert_eq!(Tree::of(grammar, term), tree.replace(&tree.path(index), contractum));
            steps += 1;
            if random.small_size(term) > 2000 {
                return;
            }
        }
    });
    assert!(steps > 1000);
}

#[test]
fn steps_nearby_are_the_single_steps_of_the_strategy() {
    let mut long = 0;
    for_seeds(1500, |random| {
        let term = random.term();
        let rules = any_system(random, term);
        let (strategy, most, grammar) =
            (random.pick(&STRATEGIES), random.rng.usize(1..30), &mut random.grammar);
        let (mut trees, mut system) =
            (vec![Tree::of(grammar, term)], PlainSystem::new(grammar, &rules, 20_000));
        for _ in 0..=most {
            let Some(step) = system.step(&trees[trees.len() - 1], strategy) else { return };
            trees.extend(step);
        }
        let mut rewriter = rewriter_for(grammar, &rules, Leaping::On);
        let Some(redex) = rewriter.first_redex(grammar, term, strategy).unwrap() else { return };
        let (term, taken) =
            rewriter.steps_nearby(grammar, (term, &redex), strategy, most, None).unwrap();
        assert_eq!(Tree::of(grammar, term), trees[taken]);
        long += usize::from(taken > 5);
    });
    assert!(long > 100, "{long}");
}

#[test]
fn deep_conditional_rules_find_the_same_redexes() {
    let mut found = 0;
    for_seeds(1500, |random| {
        let term = random.term();
        let variables = random.pick(&[0, 2]);
        let left = random.pattern(term, variables);
        let mut rule = Rule::new(left, random.grammar.constant(A));
        let variables = random.variables_of(left);
        let Some(read) = random.rng.choice(variables) else { return };
        rule.conditions = vec![Condition {
            left: read,
            right: random.grammar.constant(A),
            relation: random.pick(&[Relation::Equal, Relation::Different, Relation::Matches]),
        }];
        let (rules, grammar) = (vec![rule], &mut random.grammar);
        let Some(redexes) =
            PlainSystem::new(grammar, &rules, 5000).redexes(&Tree::of(grammar, term))
        else {
            return;
        };
        let rules = set(grammar, &rules);
        let mut rewriter = Rewriter::with_patterns(
            grammar,
            &rules,
            normal_forms(&rules, Leaping::On),
            Pattern::deep,
        );
        assert_eq!(rewriter.count(grammar, term).unwrap(), redexes.len().into());
        found += redexes.len();
    });
    assert!(found > 300);
}

/// The numbers of redex contractions by which `before` can become `after`, no redex being contracted
/// twice: the parallel reductions of the textbooks.
fn contractions(
    left: &Tree,
    right: &Tree,
    before: &Tree,
    after: &Tree,
    known: &mut Known,
) -> Vec<usize> {
    let key = (before.arguments.as_ptr(), after.arguments.as_ptr(), before.symbol, after.symbol);
    if let Some(counts) = known.get(&key) {
        return counts.clone();
    }
    let mut sums = |pairs: Vec<(Tree, Tree)>, start: usize| {
        pairs.iter().fold(vec![start], |sums, (before, after)| {
            let counts = contractions(left, right, before, after, known);
            let sums = sums.iter().flat_map(|sum| counts.iter().map(move |count| sum + count));
            sums.collect::<std::collections::BTreeSet<_>>().into_iter().collect()
        })
    };
    let mut counts = Vec::new();
    if before.symbol == after.symbol {
        counts = sums(
            before.arguments.iter().cloned().zip(after.arguments.iter().cloned()).collect(),
            0,
        );
    }
    if let Some((old, new)) = left.matches(before).zip(right.matches(after)) {
        counts.extend(sums(
            new.into_iter().map(|(variable, value)| (old[&variable].clone(), value)).collect(),
            1,
        ));
    }
    known.insert(key, counts.clone());
    counts
}

type Known = std::collections::HashMap<(*const Tree, *const Tree, Symbol, Symbol), Vec<usize>>;

#[test]
fn a_parallel_step_is_its_reported_number_of_contractions() {
    let mut many = 0;
    for_seeds(1200, |random| {
        let term = random.term();
        let rules = any_system(random, term);
        let (strategy, grammar) = (random.pick(&STRATEGIES), &mut random.grammar);
        let before = Tree::of(grammar, term);
        if before.size > 300 || PlainSystem::new(grammar, &rules, 20_000).redexes(&before).is_none()
        {
            return;
        }
        let mut rewriter = rewriter_for(grammar, &rules, Leaping::On);
        let Some(redex) = rewriter.first_redex(grammar, term, strategy).unwrap() else { return };
        if !rewriter.matches.pattern(redex.number).bound.is_empty() {
            return;
        }
        let Step { term, redexes } = rewriter.step_parallel(grammar, term, &redex);
        let (left, right) = (
            Tree::of(grammar, rewriter.rule(&redex).left),
            Tree::of(grammar, rewriter.rule(&redex).right),
        );
        let counts =
            contractions(&left, &right, &before, &Tree::of(grammar, term), &mut Known::new());
        let redexes = usize::try_from(redexes).unwrap();
        assert!(redexes > 0 && counts.contains(&redexes), "{redexes} is not among {counts:?}");
        many += usize::from(redexes > 2);
    });
    assert!(many > 50);
}

#[test]
fn steps_on_all_innermost_or_outermost_redexes() {
    let mut many = 0;
    for_seeds(1200, |random| {
        let term = random.term();
        let rules = any_system(random, term);
        let (strategy, grammar) = (random.pick(&STRATEGIES), &mut random.grammar);
        let (tree, mut system) =
            (Tree::of(grammar, term), PlainSystem::new(grammar, &rules, 20_000));
        let Some((expected, count)) =
            system.redexes(&tree).and_then(|_| system.step_all(&tree, strategy))
        else {
            return;
        };
        let step =
            rewriter_for(grammar, &rules, Leaping::On).step_all(grammar, term, strategy).unwrap();
        assert_eq!((Tree::of(grammar, step.term), step.redexes), (expected, count.into()));
        many += usize::from(count > 2);
    });
    assert!(many > 50);
}

/// Normalizes in every mode, compares with the plain tree, and tells whether there was a leap.
fn check_innermost(random: &mut Random, rules: &[Rule], term: Term) -> bool {
    let grammar = &mut random.grammar;
    let Some((normal, steps)) =
        PlainSystem::new(grammar, rules, 4000).innermost(&Tree::of(grammar, term))
    else {
        return false;
    };
    let leapt = [Leaping::Off, Leaping::On, Leaping::Eager].map(|leaping| {
        let result =
            normalize(grammar, &set(grammar, rules), term, Strategy::INNERMOST, leaping.into())
                .unwrap();
        assert_eq!(
            (&Tree::of(grammar, result.term), &result.steps),
            (&normal, &steps.into()),
            "{leaping:?}"
        );
        assert!(result.leapt <= result.steps);
        !result.leapt.is_zero()
    });
    assert!(!leapt[0]);
    leapt[1]
}

#[test]
fn innermost_normal_forms_of_any_system() {
    let mut leaps = 0;
    for_seeds(1500, |random| {
        let term = random.term();
        let rules = any_system(random, term);
        leaps += usize::from(check_innermost(random, &rules, term));
    });
    assert!(leaps > 50, "{leaps}");
}

#[test]
fn innermost_normal_forms_of_recursive_functions() {
    let mut leaps = 0;
    for_seeds(1500, |random| {
        let (rules, term) = recursive_call(random);
        leaps += usize::from(check_innermost(random, &rules, term));
    });
    assert!(leaps > 200, "{leaps}");
}

#[test]
fn outermost_normal_forms() {
    let mut long = 0;
    for_seeds(1500, |random| {
        let (rules, term) = match random.rng.usize(..4) {
            0 => recursive_call(random),
            1 => counting::arithmetic(random),
            _ => Some(random.term()).map(|term| (any_system(random, term), term)).unwrap(),
        };
        let grammar = &mut random.grammar;
        let Some((normal, steps)) =
            PlainSystem::new(grammar, &rules, 3000).outermost(&Tree::of(grammar, term))
        else {
            return;
        };
        for leaping in [Leaping::On, Leaping::Eager] {
            let rules = set(grammar, &rules);
            let result =
                normalize(grammar, &rules, term, Strategy::OUTERMOST, leaping.into()).unwrap();
            assert_eq!((&Tree::of(grammar, result.term), result.steps), (&normal, steps.into()));
        }
        long += usize::from(steps > 5);
    });
    assert!(long > 200, "{long}");
}

#[test]
fn a_loop_is_reported_without_unwinding() {
    let mut random = Random::new(0);
    let grammar = &mut random.grammar;
    let (a, b) = (grammar.constant(A), grammar.constant(B));
    let rules = [(a, b), (b, a)].map(|(left, right)| Rule::new(left, right));
    let term = grammar.node(G, &[a]);
    for strategy in STRATEGIES {
        let result = normalize(grammar, &set(grammar, &rules), term, strategy, Options::default());
        assert!(matches!(result, Err(Stopped { stop: Stop::Loop(_), .. })));
    }
}

#[test]
fn steps_anywhere_keep_the_grammar_small_and_shallow() {
    let mut random = Random::new(0);
    let grammar = &mut random.grammar;
    let (x, a) = (grammar.constant(Symbol::variable(0)), grammar.constant(A));
    let (left, right, letter) =
        (grammar.node(G, &[x]), grammar.node(H, &[x]), grammar.node(G, &[Term::HOLE]));
    let tower = grammar.power(Context(letter.0), &(UBig::ONE << 64));
    let mut term = grammar.plug(tower, a);
    let rules = vec![Rule::new(left, right)];
    let mut rewriter = rewriter_for(grammar, &rules, Leaping::On);
    for _ in 0..1000 {
        let redex =
            rewriter.redex_at(grammar, term, random.rng.u64(..).into()).unwrap().expect("a redex");
        term = rewriter.step(grammar, &redex);
    }
    assert!(grammar.reachable(&[term.0]).len() < 100_000 && grammar.measure(term).depth < 200);
}
