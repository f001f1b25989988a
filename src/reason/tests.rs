use std::collections::{BTreeMap, HashSet};
use std::rc::Rc;

use dashu_int::UBig;

use super::*;
use crate::rules::unify::{apply, unify};
use crate::rules::{RenamedApart, Rule, RuleSet};
use crate::stg::{Context, Grammar, Symbol, Term};
use crate::testing::{A, B, F, G, H, PlainSystem, Random, Tree, for_seeds};

pub(super) const SYMBOLS: [(Symbol, usize); 3] = [(G, 1), (H, 1), (F, 2)];

pub(super) fn holds(tree: &Tree, variable: Symbol) -> bool {
    tree.subterms().iter().any(|part| part.symbol == variable)
}

/// Robinson's algorithm. Gives the common instance.
pub(super) fn plain_unify(mut pair: [Tree; 2]) -> Option<Tree> {
    loop {
        let (these, those) = (pair[0].subterms(), pair[1].subterms());
        let Some((&a, b)) = these.iter().zip(those).find(|(a, b)| a.symbol != b.symbol) else {
            return Some(pair[0].clone());
        };
        let (variable, value) = if a.symbol.is_variable() { (a, b) } else { (b, a) };
        if !variable.symbol.is_variable() || holds(value, variable.symbol) {
            return None;
        }
        let binding = BTreeMap::from([(variable.symbol, value.clone())]);
        pair = pair.map(|tree| tree.substitute(&binding));
    }
}

#[test]
fn unifiers_are_those_of_plain_trees() {
    let mut unified = 0;
    for_seeds(2500, |random| {
        let term = random.term();
        let pair = [(); 2].map(|()| random.pattern(term, 3));
        let grammar = &mut random.grammar;
        let instances = unify(grammar, pair).ok().map(|unifier| {
            pair.map(|term| {
                let instance = apply(grammar, term, &unifier);
                Tree::of(grammar, instance)
            })
        });
        assert_eq!(
            instances,
            plain_unify(pair.map(|term| Tree::of(grammar, term))).map(|tree| [tree.clone(), tree])
        );
        unified += usize::from(instances.is_some());
    });
    assert!(unified > 150, "{unified}");
}

/// A word of some hundred letters, rich in periods, above a variable or a constant.
pub(super) fn word(random: &mut Random, longest: usize, ends: &[Symbol]) -> Term {
    let letters = [G, G, H].map(|symbol| Context(random.grammar.node(symbol, &[Term::HOLE]).0));
    let pieces = (0..random.rng.usize(1..4)).map(|_| {
        let unit = (0..random.rng.usize(1..4)).map(|_| random.pick(&letters)).collect();
        let unit = random.grammar.concatenate(unit);
        random.grammar.power(unit, &random.rng.usize(1..longest).into())
    });
    let (pieces, end) = (pieces.collect(), random.pick(ends));
    let (word, end) = (random.grammar.concatenate(pieces), random.grammar.constant(end));
    random.grammar.plug(word, end)
}

#[test]
fn overlaps_are_those_of_plain_trees() {
    let mut many = 0;
    for_seeds(150, |random| {
        let (x, term) = (Symbol::variable(0), random.term());
        let lefts = [(); 2].map(|()| match random.rng.usize(..4) {
            0 => random.pattern(term, 2),
            1 => word(random, 4, &[x, A]),
            _ => word(random, 200, &[x, x, A]),
        });
        let grammar = &mut random.grammar;
        let rules = lefts.map(|left| Rule::new(left, grammar.constant(B)));
        let (apart, mut expected) = (RenamedApart::all(grammar, &rules), Vec::new());
        for (outer, inner) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let [above, below] =
                [apart[outer].outer[0], apart[inner].inner[0]].map(|term| Tree::of(grammar, term));
            for (index, part) in
                above.subterms().into_iter().enumerate().skip(usize::from(outer == inner))
            {
                if !part.symbol.is_variable()
                    && plain_unify([part.clone(), below.clone()]).is_some()
                {
                    expected.push((outer, inner, UBig::from(index)));
                }
            }
        }
        let (all, pairs) = overlaps(grammar, &RuleSet::new(grammar, rules.clone()), 12);
        assert_eq!(all.iter().map(|found| &found.1.count).sum::<UBig>(), expected.len().into());
        many += usize::from(expected.len() > 30);
        expected.truncate(12);
        assert_eq!(
            Vec::from_iter(pairs.iter().map(|pair| (pair.outer, pair.inner, pair.index.clone()))),
            expected
        );
        for pair in pairs.iter().take(2) {
            let (peak, b) = (Tree::of(grammar, pair.peak), Tree::new(B, Vec::new()));
            assert!(Tree::of(grammar, rules[pair.outer].left).matches(&peak).is_some());
            assert_eq!(Tree::of(grammar, pair.sides[1]), b);
        }
    });
    assert!(many > 30, "{many}");
}

fn small_system(random: &mut Random) -> Rc<RuleSet> {
    let leaves = [A, B, Symbol::variable(0), Symbol::variable(1)]
        .map(|symbol| random.grammar.constant(symbol));
    let rules = (0..random.rng.usize(1..5)).map(|_| {
        let left = random.plain(2, &SYMBOLS, &leaves);
        let left = if random.grammar.head(left).is_variable() { leaves[0] } else { left };
        let known = [&leaves[..2], &random.variables_of(left)].concat();
        Rule::new(left, random.plain(2, &SYMBOLS, &known))
    });
    let rules: Vec<_> = rules.collect();
    RuleSet::new(&random.grammar, rules)
}

/// Some hundred reducts, breadth-first, and the normal ones among them.
pub(super) fn plain_reducts(grammar: &Grammar, rules: &[Rule], term: Term) -> [HashSet<Tree>; 2] {
    let (mut system, mut queue, mut normal) = (
        PlainSystem::new(grammar, rules, usize::MAX),
        vec![Tree::of(grammar, term)],
        HashSet::new(),
    );
    let mut seen = HashSet::from([queue[0].clone()]);
    for next in 0..150 {
        let Some(tree) = queue.get(next).cloned().filter(|tree| tree.size < 60) else { continue };
        let redexes = system.redexes(&tree).unwrap();
        normal.extend(redexes.is_empty().then(|| tree.clone()));
        queue.extend(
            redexes
                .into_iter()
                .map(|(index, _, new)| tree.replace(&tree.path(index), new))
                .filter(|tree| seen.insert(tree.clone())),
        );
    }
    [seen, normal]
}

#[test]
fn answers_on_confluence_stand_up() {
    let mut answers = [0; 2];
    for_seeds(250, |random| {
        let rules = small_system(random);
        let leaves = [A, B].map(|symbol| random.grammar.constant(symbol));
        let terms = [(); 6].map(|()| random.plain(3, &SYMBOLS, &leaves));
        let grammar = &mut random.grammar;
        match confluence(grammar, &rules, None) {
            Confluence::Yes { .. } => {
                let peaks = overlaps(grammar, &rules, 10).1.into_iter().map(|pair| pair.peak);
                assert!(
                    peaks
                        .chain(terms)
                        .all(|term| plain_reducts(grammar, &rules, term)[1].len() < 2)
                );
                answers[0] += 1;
            }
            Confluence::No(Counterexample { peak, sides, .. }) => {
                let [all, left, right] = [peak, sides[0], sides[1]]
                    .map(|term| plain_reducts(grammar, &rules, term)[0].clone());
                assert!(
                    sides.iter().all(|&side| all.contains(&Tree::of(grammar, side)))
                        && left.is_disjoint(&right)
                );
                answers[1] += 1;
            }
            Confluence::Unknown => {}
        }
    });
    assert!(answers.iter().all(|&count| count > 20), "{answers:?}");
}

#[test]
fn in_a_uniform_system_outermost_steps_are_as_many_as_innermost_ones() {
    let mut long = 0;
    for_seeds(4000, |random| {
        let rules = small_system(random);
        let leaves = [A, B].map(|symbol| random.grammar.constant(symbol));
        let (term, grammar) = (random.plain(4, &SYMBOLS, &leaves), &mut random.grammar);
        if rules.is_uniform_for(grammar, term) {
            let (tree, system) =
                (Tree::of(grammar, term), || PlainSystem::new(grammar, &rules, 100));
            if let Some(outermost) = system().outermost(&tree) {
                long += usize::from(outermost.1 > 1);
                assert_eq!(system().innermost(&tree), Some(outermost));
            }
        }
    });
    assert!(long > 20, "{long}");
}
