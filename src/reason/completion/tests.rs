use std::collections::BTreeMap;

use super::bindings::Bindings;
use super::compare::ranked_variable;
use super::terms::Terms;
use super::tree::{Related, Search, Spelling, Tree as Index};
use super::{Ending, complete};
use crate::reason::order::tests::plain_greater;
use crate::reason::tests::plain_unify;
use crate::reason::{Kind, Order, overlaps};
use crate::rules::{Rule, RuleSet};
use crate::stg::{Grammar, Symbol, Term};
use crate::testing::{A, B, F, G, H, PlainSystem, Random, Tree, for_seeds};

const SYMBOLS: [(Symbol, usize); 3] = [(G, 1), (H, 1), (F, 2)];

fn random_order(random: &mut Random) -> Order {
    let mut precedence = vec![A, B, F, G, H];
    random.rng.shuffle(&mut precedence);
    let weightless = [G, H].contains(&precedence[0]).then_some((precedence[0], 0));
    let weights = weightless.into_iter().chain([(precedence[1], random.rng.u64(1..3))]).collect();
    Order { kind: if random.rng.bool() { Kind::Lpo } else { Kind::Kbo }, precedence, weights }
}

/// Some random terms over these variables, and the table that holds them.
fn random_terms<const N: usize>(random: &mut Random, variables: &[Symbol]) -> (Terms, [Term; N]) {
    let leaves: Vec<_> =
        variables.iter().chain(&[A, B]).map(|&leaf| random.grammar.constant(leaf)).collect();
    let (all, order) = ([(); N].map(|()| random.plain(3, &SYMBOLS, &leaves)), random_order(random));
    let mut terms = Terms::new(Grammar::default(), order);
    let all = all.map(|term| {
        let copy = terms.grammar.copy_once(&mut random.grammar, term.0);
        terms.adopt(Term(copy))
    });
    (terms, all)
}

#[test]
fn unifiers_and_orders_are_those_of_plain_trees() {
    let (mut unified, mut greater) = (0, 0);
    for_seeds(6000, |random| {
        // The first and the last share their bit.
        let (mut terms, pair) = random_terms(random, &[0, 1, 2, 32].map(Symbol::variable));
        let (trees, mut unifier) =
            (pair.map(|term| Tree::of(&terms.grammar, term)), Bindings::default());
        let expected = plain_greater(&terms.order, &trees[0], &trees[1]);
        assert_eq!(terms.is_greater(pair), expected);
        let instances = unifier
            .unify(&mut terms, pair)
            .then(|| pair.map(|term| unifier.apply(&mut terms, term)));
        assert_eq!(instances.is_some(), plain_unify(trees.clone()).is_some());
        if let Some(([one, other], common)) = instances.zip(plain_unify(trees)) {
            let own = Tree::of(&terms.grammar, one);
            assert!(
                one == other && own.matches(&common).is_some() && common.matches(&own).is_some()
            );
        }
        (unified, greater) =
            (unified + usize::from(instances.is_some()), greater + usize::from(expected));
    });
    assert!(unified > 500 && greater > 500, "{unified} {greater}");
}

#[test]
fn what_is_greater_with_ranked_variables_is_so_for_ground_terms_in_that_order() {
    let mut greater = 0;
    for_seeds(6000, |random| {
        let (mut terms, pair) = random_terms(random, &[0, 1, 2].map(ranked_variable));
        let (ground, values) = random_terms::<3>(random, &[]);
        let mut values = values.map(|value| Tree::of(&ground.grammar, value));
        values.sort_by(|a, b| {
            plain_greater(&terms.order, a, b).cmp(&plain_greater(&terms.order, b, a))
        });
        if terms.is_greater(pair) && values[0] != values[1] && values[1] != values[2] {
            let values: BTreeMap<_, _> = (0..).map(ranked_variable).zip(values).collect();
            let [s, t] = pair.map(|term| Tree::of(&terms.grammar, term).substitute(&values));
            if s.size + t.size < 26 {
                assert!(plain_greater(&terms.order, &s, &t));
                greater += 1;
            }
        }
    });
    assert!(greater > 500, "{greater}");
}

#[test]
fn the_index_misses_no_term() {
    let mut matched = 0;
    for_seeds(1000, |random| {
        let (mut terms, all) = random_terms::<24>(random, &[0, 1, 2].map(Symbol::variable));
        let (mut bindings, mut search) = (Bindings::default(), Search::default());
        let mut renamed = |term, odd| {
            bindings.rename(&mut terms, [term; 2], |number| Symbol::variable(2 * number + odd))[0]
        };
        let (query, all) = (renamed(all[0], 1), all.map(|term| renamed(term, 0)));
        let mut indexes =
            [Spelling::Exact, Spelling::Rough(random.rng.usize(1..6))].map(Index::new);
        for index in &mut indexes {
            (0..).zip(all).for_each(|(id, term)| index.insert(&mut terms, term, id, id));
            (0..).zip(all).step_by(3).for_each(|(id, term)| index.remove(&mut terms, term, id));
        }
        let (since, mut patterns) = (random.rng.u32(..8), Vec::new());
        indexes[0].find_pattern(&mut terms, &mut search, (query, since), |_, id, _| {
            patterns.push(id);
            None::<()>
        });
        let [unifiable, instances] = [Related::Unifiable, Related::Instances].map(|related| {
            let mut found = Vec::new();
            indexes[1].candidates(&mut terms, &mut search, (query, related), &mut found);
            found
        });
        let query = Tree::of(&terms.grammar, query);
        for (id, term) in (0..).zip(all) {
            let (tree, is_there) = (Tree::of(&terms.grammar, term), id % 3 != 0);
            let is_pattern = is_there && tree.matches(&query).is_some();
            assert!(patterns.contains(&id) == is_pattern || is_pattern && id < since);
            assert!(instances.contains(&id) || !is_there || query.matches(&tree).is_none());
            assert!(
                unifiable.contains(&id)
                    || !is_there
                    || plain_unify([tree, query.clone()]).is_none()
            );
        }
        matched += patterns.len();
    });
    assert!(matched > 500, "{matched}");
}

/// Completion passes over many critical pairs, so here all of them are checked.
#[test]
fn a_completed_system_joins_its_equations_and_all_its_critical_pairs() {
    let mut grown = [0, 0];
    for_seeds(1200, |random| {
        let leaves =
            [Symbol::variable(0), Symbol::variable(1), A].map(|leaf| random.grammar.constant(leaf));
        let are_words = random.rng.bool();
        let mut side = || {
            if are_words {
                random.plain(7, &SYMBOLS[..2], &leaves[..1])
            } else {
                random.plain(3, &SYMBOLS, &leaves)
            }
        };
        let equations: Vec<_> = (0..if are_words { 3 } else { 2 })
            .map(|_| Rule::equation("", [side(), side()]))
            .collect();
        let (order, grammar) = (random_order(random), &mut random.grammar);
        let completion =
            complete(grammar, &RuleSet::new(grammar, equations.clone()), Some(&order), None);
        if !matches!(completion.ending, Ending::Completed) {
            return;
        }
        let rules = RuleSet::new(
            grammar,
            completion.rules.iter().map(|&[left, right]| Rule::new(left, right)),
        );
        let pairs = overlaps(grammar, &rules, usize::MAX).1.into_iter().map(|pair| pair.sides);
        for sides in pairs.chain(equations.iter().map(|rule| [rule.left, rule.right])) {
            let [left, right] = sides.map(|side| {
                PlainSystem::new(grammar, &rules, 100_000)
                    .innermost(&Tree::of(grammar, side))
                    .map(|normal| normal.0)
            });
            assert!(left.zip(right).is_none_or(|(left, right)| left == right));
        }
        for rule in rules.iter() {
            let redexes = |side| {
                PlainSystem::new(grammar, &rules, 100)
                    .redexes(&Tree::of(grammar, side))
                    .unwrap()
                    .len()
            };
            assert_eq!([redexes(rule.left), redexes(rule.right)], [1, 0]);
        }
        grown[usize::from(are_words)] += usize::from(completion.rounds > 1);
    });
    assert!(grown.iter().all(|&count| count > 30), "{grown:?}");
}
