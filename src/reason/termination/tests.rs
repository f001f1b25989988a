//! The definitions that the checker rests on, beside plain trees; and the checker, given spoiled proofs.

use std::collections::{BTreeMap, HashSet};

use dashu_int::IBig;

use super::affine::Arithmetic;
use super::pairs::{Sides, dependency_pairs, is_subterm};
use super::reduction_pair::Filter;
use super::weighted::WeightedPathOrder;
use super::*;
use crate::reason::order::Kind;
use crate::reason::tests::{SYMBOLS, plain_reducts, word};
use crate::stg::Symbol;
use crate::testing::{A, B, F, G, H, K, PlainSystem, Random, Tree, for_seeds};

/// A few rules that often call each other. Some are between words, and some sides are cut into contexts.
pub(super) fn random_system(random: &mut Random) -> Vec<Rule> {
    let [a, b, x, y] =
        [A, B, Symbol::variable(0), Symbol::variable(1)].map(|own| random.grammar.constant(own));
    let are_words = random.rng.usize(..4) == 0;
    let symbols: &[_] = if are_words { &SYMBOLS[..2] } else { &SYMBOLS };
    let rules = (0..random.rng.usize(1..5)).map(|_| {
        let (root, arity) = random.pick(symbols);
        let leaves: &[_] = if are_words { &[x] } else { &[a, b, x, x, y, y] };
        let depth = if are_words { 3 } else { 2 };
        let arguments = Vec::from_iter((0..arity).map(|_| random.plain(depth, symbols, leaves)));
        let left = random.grammar.node(root, &arguments);
        let variables = random.variables_of(left);
        let leaves =
            if are_words { variables } else { [&[a, b][..], &variables, &variables].concat() };
        let right = random.plain(depth + 1, symbols, &leaves);
        let index = random.index(right);
        let (context, below) =
            (random.grammar.context_to(right, &index), random.grammar.subterm(right, &index));
        Rule::new(left, random.grammar.plug(context, below))
    });
    rules.collect()
}

pub(super) fn sides_of(rules: &[Rule]) -> Vec<Sides> {
    rules.iter().map(|rule| [rule.left, rule.right]).collect()
}

/// Whether some instances of the left sides soon reach terms that hold instances of them.
pub(super) fn has_plain_loop(random: &mut Random, rules: &[Rule]) -> bool {
    let leaves = [A, B, Symbol::variable(0)].map(|own| random.grammar.constant(own));
    rules.iter().flat_map(|rule| [rule.left; 3]).enumerate().any(|(number, left)| {
        let values =
            [0, 1].map(|own| (Symbol::variable(own), random.plain(number % 3, &SYMBOLS, &leaves)));
        let term = crate::rules::unify::apply(
            &mut random.grammar,
            left,
            &values[..2 * (number % 3).min(1)],
        );
        let (start, mut system) =
            (Tree::of(&random.grammar, term), PlainSystem::new(&random.grammar, rules, usize::MAX));
        let reached = plain_reducts(&random.grammar, rules, term)[0].clone();
        reached.iter().filter(|tree| tree.size < 40).any(|tree| {
            system.redexes(tree).unwrap().into_iter().any(|(index, _, new)| {
                tree.replace(&tree.path(index), new)
                    .subterms()
                    .iter()
                    .any(|part| start.matches(part).is_some())
            })
        })
    })
}

#[test]
fn a_terminating_system_has_no_short_loop_and_each_loop_replays() {
    let mut answers = [0; 3];
    for_seeds(500, |random| {
        let rules = random_system(random);
        match termination(&mut random.grammar, &rules, None) {
            Termination::Yes(proof) => {
                assert!(!has_plain_loop(random, &rules));
                answers[usize::from(proof.only_order().is_none())] += 1;
            }
            Termination::No(Loop { term, steps, .. }) => {
                let (grammar, start) = (&random.grammar, Tree::of(&random.grammar, term));
                let end = steps.iter().fold(start.clone(), |tree, (rule, position)| {
                    let crate::stg::Position::Path(runs) = position else {
                        panic!("the term is small")
                    };
                    let path = runs
                        .iter()
                        .flat_map(|(place, count)| vec![*place; count.try_into().unwrap()]);
                    let path = Vec::from_iter(path);
                    let redex = path.iter().fold(&tree, |tree, &place| &tree.arguments[place - 1]);
                    let bindings = Tree::of(grammar, rules[*rule].left).matches(redex).unwrap();
                    tree.replace(&path, Tree::of(grammar, rules[*rule].right).substitute(&bindings))
                });
                assert!(
                    !steps.is_empty()
                        && end.subterms().iter().any(|part| start.matches(part).is_some())
                );
                answers[2] += 1;
            }
            _ => {}
        }
    });
    assert!(answers.iter().all(|&count| count > 30), "{answers:?}");
}

#[test]
fn subterms_and_pairs_of_compressed_terms_are_those_of_plain_trees() {
    let mut found = 0;
    for_seeds(600, |random| {
        let (whole, other) = (random.term(), word(random, 4, &[A, B]));
        let index = random.index(whole);
        let (defined, grammar) = (random.pick(&[A, G, H, F, K]), &mut random.grammar);
        let (tree, part) = (Tree::of(grammar, whole), grammar.subterm(whole, &index));
        assert!(is_subterm(grammar, part, whole));
        assert_eq!(
            is_subterm(grammar, other, whole),
            tree.subterms().contains(&&Tree::of(grammar, other))
        );

        let Some(call) = tree.subterms().into_iter().find(|own| own.symbol == defined) else {
            return;
        };
        let variables = Vec::from_iter(
            (0..call.arguments.len()).map(|own| grammar.constant(Symbol::variable(own))),
        );
        let left = grammar.node(defined, &variables);
        let Ok(pairs) = dependency_pairs(grammar, &[(0, [left, whole])]) else { return };
        let calls = HashSet::<_>::from_iter(pairs.iter().map(|pair| {
            let [_, call] = pair.unmarked(grammar);
            Tree::of(grammar, call)
        }));
        assert_eq!(
            calls,
            tree.subterms().into_iter().filter(|own| own.symbol == defined).cloned().collect()
        );
        found += 1;
    });
    assert!(found > 200, "{found}");
}

#[test]
fn the_graph_has_an_edge_wherever_one_pair_can_follow_another() {
    let (mut followed, mut missing) = (0, 0);
    for_seeds(300, |random| {
        let rules = random_system(random);
        let graph = dependency_graph(&mut random.grammar, &rules).unwrap();
        let leaves = [A, B].map(|own| random.grammar.constant(own));
        for (pair, successors) in graph.pairs.iter().zip(&graph.successors).take(6) {
            let values =
                [0, 1].map(|own| (Symbol::variable(own), random.plain(2, &SYMBOLS, &leaves)));
            let grammar = &mut random.grammar;
            let term = crate::rules::unify::apply(grammar, pair.sides[1], &values);
            let [reached, _] = plain_reducts(grammar, &rules, term);
            for (number, next) in graph.pairs.iter().enumerate() {
                let left = Tree::of(grammar, next.sides[0]);
                let follows = reached.iter().any(|tree| left.matches(tree).is_some());
                assert!(!follows || successors.contains(&number));
                followed += usize::from(follows);
                missing +=
                    usize::from(left.symbol == grammar.head(term) && !successors.contains(&number));
            }
        }
    });
    assert!(followed > 300 && missing > 100, "{followed} {missing}");
}

/// The vector that a tree stands for, worked out node by node.
fn plain_vector(matrices: &Matrices, tree: &Tree, values: &[Vec<Entry>]) -> Vec<Entry> {
    if tree.symbol.is_variable() {
        return values[tree.symbol.number()].clone();
    }
    let (function, mut semiring, dimension) =
        (&matrices.functions[&tree.symbol], matrices.semiring, matrices.dimension);
    let mut vector = function.constant.clone();
    for (matrix, argument) in function.coefficients.values().zip(&*tree.arguments) {
        let argument = plain_vector(matrices, argument, values);
        for (place, entry) in matrix.iter().enumerate() {
            let product = semiring.product(entry, &argument[place % dimension]);
            vector[place / dimension] = semiring.sum(&vector[place / dimension], &product);
        }
    }
    vector.into_iter().map(|entry| entry.max(semiring.zero())).collect()
}

fn random_matrices(random: &mut Random) -> Matrices {
    let (semiring, dimension) =
        (random.pick(&[Semiring::Natural, Semiring::Arctic]), random.rng.usize(1..3));
    let mut entries = |count, choices: &[i32]| {
        let entry =
            |_| Some(random.pick(choices)).filter(|&own| semiring == Semiring::Natural || own != 2);
        Vec::from_iter((0..count).map(entry).map(|own| own.map(IBig::from)))
    };
    let constants: &[_] = if dimension == 1 { &[-1, 0, 1, 2, 3] } else { &[0, 1, 2] };
    let functions = [(A, 0), (B, 0), (G, 1), (H, 1), (F, 2)]
        .into_iter()
        .flat_map(|(own, arity)| [(own, arity), (own.marked(), arity)]);
    let functions = functions.map(|(symbol, arity)| {
        let coefficients = (0..arity)
            .map(|own| (Symbol::variable(own), entries(dimension * dimension, &[0, 1, 1, 2])));
        (
            symbol,
            Affine {
                coefficients: coefficients.collect(),
                constant: entries(dimension, constants),
            },
        )
    });
    Matrices { semiring, dimension, functions: functions.collect() }
}

#[test]
fn what_decreases_under_matrices_does_so_for_all_values() {
    let mut counts = [0; 2];
    for_seeds(6000, |random| {
        let (sides, matrices) = (sides_of(&random_system(random))[0], random_matrices(random));
        if !matrices.is_admissible() {
            return;
        }
        let bounds = matrices.values(&mut random.grammar, sides).unwrap();
        let [is_weak, is_strict] = matrices.compare([&bounds[0], &bounds[1]]);
        for _ in 0..10 {
            let values = [(); 2].map(|()| {
                Vec::from_iter(
                    (0..matrices.dimension).map(|_| Some(random.pick(&[0, 1, 2, 50]).into())),
                )
            });
            let [left, right] = sides
                .map(|side| plain_vector(&matrices, &Tree::of(&random.grammar, side), &values));
            assert!(right[0] >= Some(IBig::ZERO));
            assert!(!is_weak || left.iter().zip(&right).all(|(own, other)| own >= other));
            assert!(!is_strict || left[0] > right[0]);
        }
        counts[usize::from(is_strict)] += usize::from(is_weak);
    });
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}

/// Any order at all, with no regard for what the theorems ask.
fn random_order(random: &mut Random) -> ReductionPair {
    let symbols =
        [(A, 0), (B, 0), (G, 1), (H, 1), (F, 2), (G.marked(), 1), (H.marked(), 1), (F.marked(), 2)];
    let filtered = |random: &mut Random, arity: usize| match random.rng.usize(..3) {
        0 if arity > 0 => Filtered::Collapsed(random.rng.usize(..arity)),
        _ => Filtered::Arguments((0..arity).filter(|_| random.rng.usize(..3) > 0).collect()),
    };
    let mut precedence = symbols.map(|(symbol, _)| symbol).to_vec();
    random.rng.shuffle(&mut precedence);
    match random.rng.usize(..6) {
        0 => ReductionPair::Subterm(
            symbols.map(|(own, arity)| (own, random.rng.usize(..arity.max(1)))).into(),
        ),
        1 => {
            let filter = symbols.map(|(own, arity)| (own, filtered(random, arity))).into();
            let kind = if random.rng.bool() { Kind::Lpo } else { Kind::Mpo };
            ReductionPair::Order(Order { kind, precedence, weights: BTreeMap::new() }, filter)
        }
        2 => {
            let weights = symbols.map(|(own, _)| (own, random.rng.u64(..3))).into();
            ReductionPair::Order(Order { kind: Kind::Kbo, precedence, weights }, Filter::new())
        }
        3 => {
            let symbols = symbols
                .map(|(own, arity)| (own, (random.rng.usize(..3), filtered(random, arity))))
                .into();
            ReductionPair::Weighted(WeightedPathOrder { weights: random_matrices(random), symbols })
        }
        _ => ReductionPair::Matrices(random_matrices(random)),
    }
}

#[test]
fn no_orders_make_a_proof_for_a_system_with_a_loop() {
    let (mut accepted, mut looping) = (0, 0);
    for_seeds(1500, |random| {
        let rules = random_system(random);
        if short_loop(&mut random.grammar, &rules).is_none() {
            return;
        }
        let mut checker = Checker::new(&mut random.grammar, &sides_of(&rules)).unwrap();
        for round in 0..300 {
            let (order, grammar) = (random_order(random), &mut random.grammar);
            if round == 60 {
                checker.take_pairs(grammar).unwrap();
            }
            let step = match checker.steps().components.len() {
                0 => checker.remove_rules(grammar, order),
                count => checker.remove_pairs(grammar, random.rng.usize(..count), order),
            };
            accepted += usize::from(step.is_ok());
            assert!(checker.finish().is_none());
        }
        looping += 1;
    });
    assert!(looping > 100 && accepted > 100, "{looping} {accepted}");
}

/// Linear polynomials, each given by its symbol, its coefficients and its constant.
fn linear(semiring: Semiring, functions: &[(Symbol, &[i32], i32)]) -> Matrices {
    let entry = |value: i32| vec![Some(IBig::from(value))];
    let functions = functions.iter().map(|&(symbol, coefficients, constant)| {
        let coefficients = (0..).map(Symbol::variable).zip(coefficients.iter().copied().map(entry));
        (symbol, Affine { coefficients: coefficients.collect(), constant: entry(constant) })
    });
    Matrices { semiring, dimension: 1, functions: functions.collect() }
}

#[test]
fn a_proof_with_one_premise_spoiled_is_refused() {
    let grammar = &mut Grammar::default();
    let [a, x] = [A, Symbol::variable(0)].map(|own| grammar.constant(own));
    let [gx, hx] = [G, H].map(|own| grammar.node(own, &[x]));
    let (ghx, fxa) = (grammar.node(G, &[hx]), grammar.node(F, &[x, a]));
    let gfxa = grammar.node(G, &[fxa]);
    let natural = |functions: &[(Symbol, &[i32], i32)]| {
        ReductionPair::Matrices(linear(Semiring::Natural, functions))
    };

    // `g(h(x)) -> g(f(x, a))` terminates with `f(x, a) -> x`, and loops with `f(x, a) -> h(x)`.
    let attempt = |grammar: &mut Grammar, right, order| {
        let mut checker = Checker::new(grammar, &[[ghx, gfxa], [fxa, right]]).unwrap();
        checker.take_pairs(grammar).unwrap();
        assert!(checker.finish().is_none());
        checker.remove_pairs(grammar, 0, order).is_ok() && checker.finish().is_some()
    };
    let with = |h: i32, f: &[i32], constant| {
        natural(&[(G.marked(), &[1], 0), (H, &[1], h), (F, f, constant), (A, &[], 0)])
    };
    assert!(attempt(grammar, x, with(1, &[1, 0], 0)));
    for (right, spoiled, fault) in [
        (hx, with(1, &[1, 0], 0), "a usable rule goes up"),
        (x, with(1, &[0, 0], 0), "a usable rule drops its variable"),
        (x, with(0, &[1, 0], 0), "no pair goes down"),
        (x, with(1, &[1, -1], 0), "a coefficient is negative"),
        (x, with(1, &[1], 0), "an argument has no coefficient"),
        (x, with(0, &[1, 0], -1), "a negative constant is not cut off"),
        (x, natural(&[(G.marked(), &[1], 0), (H, &[1], 1)]), "a symbol has no function"),
        (x, ReductionPair::Subterm([(G.marked(), 0)].into()), "the argument is no subterm"),
        (x, ReductionPair::Subterm([(G.marked(), 1)].into()), "there is no such argument"),
    ] {
        assert!(!attempt(grammar, right, spoiled), "{fault}");
    }

    // `g(x) -> g(h(x))` goes down for ever in orders that are not well-founded.
    let kbo = Order { kind: Kind::Kbo, precedence: vec![G, H], weights: [(H, 0)].into() };
    let arctic = linear(Semiring::Arctic, &[(G, &[0], -9), (G.marked(), &[0], -9), (H, &[-1], -1)]);
    let heavy = linear(Semiring::Natural, &[(G.marked(), &[1], 0), (H, &[0], 0)]);
    let symbols =
        [(G.marked(), (1, Filtered::Arguments(vec![0]))), (H, (0, Filtered::Arguments(vec![0])))]
            .into();
    for (order, fault) in [
        (ReductionPair::Order(kbo, Filter::new()), "a weightless symbol is not the greatest"),
        (ReductionPair::Matrices(arctic), "an arctic value can fall below 0"),
        (
            ReductionPair::Weighted(WeightedPathOrder { weights: heavy, symbols }),
            "a symbol is lighter than its argument",
        ),
    ] {
        let symbols = crate::reason::order::symbols(grammar, &[[gx, ghx]]);
        let symbols = symbols.into_iter().map(|(own, arity)| {
            if own == G && !order.is_monotone() { (own.marked(), arity) } else { (own, arity) }
        });
        assert!(!order.is_admissible(grammar, &symbols.collect()).unwrap(), "{fault}");
    }

    // Only a monotone order removes rules, and only words can be reversed.
    let mut checker = Checker::new(grammar, &[[ghx, gx]]).unwrap();
    assert!(checker.remove_rules(grammar, ReductionPair::Subterm([(G, 0)].into())).is_err());
    let mut checker = Checker::new(grammar, &[[gx, hx]]).unwrap();
    assert!(checker.remove_rules(grammar, natural(&[(G, &[1], 1), (H, &[0], 0)])).is_err());
    assert!(checker.remove_rules(grammar, natural(&[(G, &[1], 1), (H, &[1], 0)])).is_ok());
    assert!(Checker::of_reversed(grammar, &[[gfxa, gx]]).is_err());
    assert!(
        Checker::new(grammar, &[[a, gx]]).is_err() && Checker::new(grammar, &[[x, a]]).is_err()
    );
}
