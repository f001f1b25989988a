use super::circuit::Circuit;
use super::methods::{FOR_PAIRS, FOR_RULES};
use super::unary::{Saturating, Unary};
use super::*;
use crate::reason::termination::reach::Reach;
use crate::reason::termination::short_loop;
use crate::reason::termination::tests::{has_plain_loop, random_system, sides_of};
use crate::testing::for_seeds;

#[test]
fn unary_numbers_add_and_multiply_as_integers_do() {
    const TOP: i32 = 5;
    let values = || [None].into_iter().chain((-2..=4).map(Some));
    for (a, b) in values().flat_map(|a| values().map(move |b| (a, b))) {
        let (circuit, grammar) = (&mut Circuit::new(), &mut Grammar::default());
        let [x, y] = [a, b].map(|value| {
            let is_finite = circuit.variable();
            let number = Unary::unknown(circuit, [-2, 4], is_finite);
            let [reached, missed] = value.map_or([-3, -2], |value| [value, value + 1]);
            circuit
                .require([number.is_at_least(circuit, reached), circuit.constant(value.is_none())]);
            circuit.require([!number.is_at_least(circuit, missed)]);
            number
        });
        let mut numbers = Saturating::new(TOP);
        let (sum, max) = (numbers.plus(circuit, &x, &y), x.max(circuit, &y));
        let is_product = a >= Some(0) && b.is_some();
        let product = is_product.then(|| {
            let factor = x.within(circuit, [0, 4]);
            numbers.times(circuit, &factor, &y)
        });
        assert!(circuit.solve(grammar, &[]).unwrap());
        assert_eq!(sum.value(circuit), a.zip(b).map(|(a, b)| TOP.min(a + b)));
        assert_eq!(max.value(circuit), a.max(b));
        assert_eq!(
            product.and_then(|own| own.value(circuit)),
            a.zip(b).filter(|_| is_product).map(|(a, b)| TOP.min(a * b))
        );
    }
}

/// Each method is given every component, so the dear ones are tested as much as the quick ones.
#[test]
fn the_checker_accepts_what_each_method_finds_and_none_closes_a_loop() {
    let (mut found, mut looping) = ([0; FOR_PAIRS.len()], 0);
    for_seeds(200, |random| {
        let rules = random_system(random);
        let grammar = &mut random.grammar;
        let mut checker = Checker::new(grammar, &sides_of(&rules)).unwrap();
        for (method, _) in FOR_RULES.into_iter().chain(FOR_ALL_RULES) {
            let task = Task {
                candidates: &checker.steps().rules,
                rules: None,
                wants_all: false,
                work: SECOND,
            };
            if let Ok(order) = method.find(grammar, task) {
                checker.clone().remove_rules(grammar, order).unwrap();
            }
        }
        checker.take_pairs(grammar).unwrap();
        let (mut reach, mut component) =
            (Reach::new(grammar, checker.rules_left().iter().copied()), 0);
        while component < checker.steps().components.len() {
            let candidates =
                Vec::from_iter(checker.open_pairs(component).unwrap().into_iter().map(|own| own.1));
            let steps = FOR_PAIRS.iter().zip(&mut found).filter_map(|((method, _), found)| {
                let task = Task {
                    candidates: &candidates,
                    rules: Some(&mut reach),
                    wants_all: false,
                    work: SECOND,
                };
                let (order, mut next) = (method.find(grammar, task).ok()?, checker.clone());
                next.remove_pairs(grammar, component, order)
                    .unwrap_or_else(|_| panic!("{method:?}"));
                *found += 1;
                Some(next)
            });
            checker = random.rng.choice(Vec::from_iter(steps)).unwrap_or(checker);
            component += 1;
        }
        let has_loop = short_loop(grammar, &rules).is_some() || has_plain_loop(random, &rules);
        assert!(!has_loop || checker.finish().is_none());
        looping += usize::from(has_loop);
    });
    assert!(found.iter().all(|&count| count > 5) && looping > 40, "{found:?} {looping}");
}

#[test]
fn chains_of_pairs_find_loops_in_both_directions() {
    let (mut found, mut looping) = ([0; 2], 0);
    for_seeds(400, |random| {
        let (rules, grammar) = (random_system(random), &mut random.grammar);
        let (search, has_loop) =
            (Search::new(grammar, &rules), short_loop(grammar, &rules).is_some());
        let attempt = Attempt::new(grammar, search.start.clone().unwrap()).unwrap();
        for (mut chains, found) in search.chains(grammar, &attempt).into_iter().zip(&mut found) {
            let own =
                within(grammar, SECOND / 4, |grammar| chains.find_loop(grammar, &rules)).flatten();
            *found += usize::from(has_loop && own.is_some());
        }
        looping += usize::from(has_loop);
    });
    assert!(
        looping > 100 && found.iter().all(|&count| count * 10 > looping * 9),
        "{found:?} {looping}"
    );
}
