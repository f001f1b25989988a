//! Each algorithm is called directly: the dispatcher would send these small patterns to the DAG search.

use dashu_int::UBig;

use super::*;
use crate::stg::{Context, Grammar, Marks, Symbol, Term};
use crate::testing::{Random, Tree, for_seeds};

/// Compares all answers of an index with the plain tree's, and returns the number of matches.
fn check(random: &mut Random, mut index: Index, target: Term) -> usize {
    let grammar = &mut random.grammar;
    let (tree, pattern) = (Tree::of(grammar, target), Tree::of(grammar, index.pattern(0).term));
    let subterms = tree.subterms();
    let expected: Vec<usize> =
        (0..tree.size).filter(|&node| pattern.matches(subterms[node]).is_some()).collect();
    assert_eq!(
        index.first(grammar, target, Strategy::default()),
        tree.innermost(&expected).map(UBig::from)
    );
    let end = |node: &&usize| **node + subterms[**node].size;
    let outermost = expected
        .iter()
        .filter(|node| expected.iter().all(|other| other >= *node || end(&other) <= **node));
    for (order, wanted) in [
        ((true, false), expected.first()),
        ((false, true), expected.last()),
        ((true, true), outermost.max()),
    ] {
        let order = Strategy { outermost: order.0, rightmost: order.1 };
        assert_eq!(index.first(grammar, target, order), wanted.map(|&node| node.into()));
    }
    assert_eq!(index.count(grammar, target), expected.len().into());
    let mut cursor = Cursor::new(target);
    let found: Vec<_> = std::iter::from_fn(|| cursor.next(grammar, &mut index)).collect();
    assert_eq!(found, expected.iter().map(|&node| UBig::from(node)).collect::<Vec<_>>());
    if expected.is_empty() {
        return 0;
    }

    let (mut cursor, skip) = (Cursor::new(target), random.rng.usize(..expected.len()));
    cursor.skip = skip.into();
    assert_eq!(cursor.next(grammar, &mut index), Some(expected[skip].into()));
    let subterm = grammar.subterm(target, &expected[skip].into());
    let (_, bindings) = index.match_root(grammar, subterm).expect("the position matches");
    let substitution = index
        .pattern(0)
        .substitution(&bindings)
        .into_iter()
        .map(|(name, value)| (name, Tree::of(grammar, value)));
    assert_eq!(Some(substitution.collect()), pattern.matches(subterms[expected[skip]]));

    let (mut cursor, mut listed) = (Cursor::new(target), UBig::ZERO);
    while let Some(first) = cursor.next(grammar, &mut index) {
        let family = cursor.take_family(grammar, &mut index, 3);
        let depth = tree.path(first.try_into().unwrap()).len();
        let last = family.as_ref().map_or(depth, |family| {
            depth + usize::try_from(&family.period * (&family.count - 1u8)).unwrap()
        });
        assert!(expected.iter().any(|&node| tree.path(node).len() == last));
        listed += family.map_or(UBig::ONE, |family| family.count);
    }
    assert_eq!(listed, expected.len().into());
    expected.len()
}

/// Checks an algorithm on random cases, of which a fair share must have many matches.
fn check_cases(
    cases: u64,
    variables: usize,
    index: impl Fn(&mut Grammar, Term) -> Option<Index> + Sync,
) {
    let (mut tried, mut rich) = (0, 0);
    for_seeds(cases, |random| {
        let target = random.term();
        for _ in 0..4 {
            let pattern = random.pattern(target, variables);
            if let Some(index) = index(&mut random.grammar, pattern) {
                tried += 1;
                rich += usize::from(check(random, index, target) > 2);
            }
        }
    });
    assert!(tried > 0 && rich * 20 > tried, "{rich} of {tried}");
}

fn deep(grammar: &mut Grammar, term: Term) -> Index {
    let pattern = Pattern::deep(grammar, term);
    Index::of(grammar, pattern)
}

#[test]
fn dag_patterns() {
    for variables in [0, 2] {
        check_cases(500, variables, |grammar, term| {
            let pattern = Pattern::new(grammar, term);
            pattern.program.is_some().then(|| Index::of(grammar, pattern))
        });
    }
}

#[test]
fn ground_patterns() {
    check_cases(500, 0, |grammar, term| {
        (!grammar.marks(term).meets(Marks::VARIABLE)).then(|| deep(grammar, term))
    });
}

#[test]
fn linear_patterns() {
    check_cases(6000, 0, |grammar, term| {
        grammar.marks(term).meets(Marks::VARIABLE).then(|| deep(grammar, term))
    });
}

#[test]
fn patterns_with_few_variables() {
    check_cases(3000, 2, |grammar, term| {
        (Class::of_deep(grammar, term, Marks::VARIABLE) == Class::FewVariables)
            .then(|| deep(grammar, term))
    });
}

#[test]
fn general_patterns() {
    check_cases(1500, 2, |grammar, term| {
        let repeated = grammar.occurrences(term, Marks::VARIABLE).values().any(|&count| count > 1);
        let pattern = Pattern::deep(grammar, term);
        repeated.then(|| Index::general(grammar, pattern))
    });
}

#[test]
fn variables_in_a_target_are_constants() {
    for_seeds(300, |random| {
        let ground = random.term();
        let (target, pattern) = (random.pattern(ground, 2), random.pattern(ground, 2));
        let index = deep(&mut random.grammar, pattern);
        check(random, index, target);
        let anything = random.grammar.constant(Symbol::variable(0));
        let anything = Pattern::new(&mut random.grammar, anything);
        let index = Index::of(&mut random.grammar, anything);
        assert_eq!(check(random, index, target), random.small_size(target));
    });
}

#[test]
fn overlaps_along_a_period_merge_into_few_runs() {
    let grammar = &mut Grammar::default();
    let letter = Context(grammar.node(Symbol::function(0), &[Term::HOLE]).0);
    let [pattern, target] =
        [(300u16, Symbol::variable(0)), (1000, Symbol::function(1))].map(|(length, leaf)| {
            let (context, leaf) = (grammar.power(letter, &length.into()), grammar.constant(leaf));
            grammar.plug(context, leaf)
        });
    let mut index = deep(grammar, pattern);
    assert_eq!(index.count(grammar, target), 701u16.into());
    assert!(index.trace().widest <= 2, "{:?}", index.trace());
}
