use std::collections::BTreeMap;
use std::rc::Rc;

use dashu_int::{IBig, UBig};

use super::positive::Point;
use super::*;
use crate::reason::tests::{SYMBOLS, holds, word};
use crate::testing::{A, B, F, G, H, K, Random, Tree, for_seeds};

/// Whether two trees are equal but for the order of arguments that have the multiset status.
fn plain_equivalent(order: &Order, s: &Tree, t: &Tree) -> bool {
    s.symbol == t.symbol
        && match order.status(s.symbol) {
            Status::Multiset => plain_differences(order, s, t)[0].is_empty(),
            _ => s.arguments.iter().zip(&*t.arguments).all(|(a, b)| plain_equivalent(order, a, b)),
        }
}

/// The multisets of arguments, each without the other.
fn plain_differences(order: &Order, s: &Tree, t: &Tree) -> [Vec<Tree>; 2] {
    let [mut these, mut those] = [s, t].map(|tree| tree.arguments.to_vec());
    these.retain(|own| {
        let place = those.iter().position(|other| plain_equivalent(order, own, other));
        place.map(|place| those.remove(place)).is_none()
    });
    [these, those]
}

/// The path orders and the Knuth-Bendix order as the textbooks define them.
pub fn plain_greater(order: &Order, s: &Tree, t: &Tree) -> bool {
    if s.symbol.is_variable() || t.symbol.is_variable() {
        return s != t && holds(s, t.symbol);
    }
    let rank = |tree: &Tree| order.precedence.iter().position(|&symbol| symbol == tree.symbol);
    let by_arguments = || {
        let pairs = s.arguments.iter().zip(t.arguments.iter());
        let mut differing = pairs.filter(|(a, b)| !plain_equivalent(order, a, b));
        let [these, those] = plain_differences(order, s, t);
        let is_covered = |b| these.iter().any(|a| plain_greater(order, a, b));
        match order.status(s.symbol) {
            Status::Left => differing.next().is_some_and(|(a, b)| plain_greater(order, a, b)),
            Status::Right => differing.next_back().is_some_and(|(a, b)| plain_greater(order, a, b)),
            Status::Multiset => !these.is_empty() && those.iter().all(is_covered),
        }
    };
    let by_head = || rank(s) < rank(t) || s.symbol == t.symbol && by_arguments();
    if order.kind != Kind::Kbo {
        let is_at_least = |part| plain_equivalent(order, part, t) || plain_greater(order, part, t);
        return s.arguments.iter().any(is_at_least)
            || by_head() && t.arguments.iter().all(|part| plain_greater(order, s, part));
    }
    let count =
        |tree: &Tree, symbol| tree.subterms().iter().filter(|part| part.symbol == symbol).count();
    let [left, right] = [s, t]
        .map(|tree| tree.subterms().iter().map(|part| order.weight(part.symbol)).sum::<u64>());
    t.subterms()
        .iter()
        .all(|part| !part.symbol.is_variable() || count(s, part.symbol) >= count(t, part.symbol))
        && (left > right || left == right && by_head())
}

/// Two small terms, each cut into a context and the rest. Often they are made of the same parts.
fn random_pair(random: &mut Random) -> [Term; 2] {
    let x = Symbol::variable(0);
    let mut leaves =
        Vec::from([A, B, x, x, Symbol::variable(1)].map(|own| random.grammar.constant(own)));
    let (style, mut depth) = (random.rng.usize(..3), 3);
    if style == 0 {
        leaves = Vec::from([(); 2].map(|()| random.plain(1, &SYMBOLS, &leaves)));
        depth = random.rng.usize(1..3);
    }
    [(); 2].map(|()| {
        let term = match style {
            0 => {
                let symbol = random.pick(&[(F, 2), (F, 2), (K, 3)]);
                random.plain(depth, &[symbol], &leaves)
            }
            1 => word(random, 3, &[x, x, x, A]),
            _ => random.plain(depth, &SYMBOLS, &leaves),
        };
        let index = random.index(term);
        let (context, below) =
            (random.grammar.context_to(term, &index), random.grammar.subterm(term, &index));
        random.grammar.plug(context, below)
    })
}

#[test]
fn orders_are_those_of_the_textbooks() {
    let (mut greater, mut permuted) = (0, 0);
    for_seeds(12_000, |random| {
        let pair = random_pair(random);
        let mut precedence = vec![A, B, F, G, H, K];
        random.rng.shuffle(&mut precedence);
        let weights = [
            (precedence[0], u64::from([A, B].contains(&precedence[0]))),
            (precedence[1], random.rng.u64(1..3)),
        ];
        let statuses = [F, K].map(|symbol| (symbol, random.pick(&Status::ALL))).into();
        let kinds = [Kind::Lpo, Kind::Kbo, Kind::Mpo, Kind::Rpo(statuses)];
        let order = Order {
            kind: kinds[random.rng.usize(..4)].clone(),
            precedence,
            weights: weights.into(),
        };
        let grammar = &mut random.grammar;
        let [s, t] = pair.map(|term| Tree::of(grammar, term));
        if s.size + t.size >= 24 {
            return;
        }
        let found = order.compare(grammar, pair).unwrap();
        let explanations = match &found {
            Comparison::Greater(own) | Comparison::Less(own) | Comparison::Equivalent(own) => {
                vec![own]
            }
            Comparison::Incomparable(both) => both.iter().collect(),
        };
        assert_eq!(matches!(found, Comparison::Greater(_)), plain_greater(&order, &s, &t));
        assert_eq!(matches!(found, Comparison::Less(_)), plain_greater(&order, &t, &s));
        assert_eq!(matches!(found, Comparison::Equivalent(_)), plain_equivalent(&order, &s, &t));
        // Each line of an explanation is true, and supports the first.
        for explanation in explanations {
            for line in &explanation.lines {
                let [s, t] = line.sides.map(|term| Tree::of(grammar, term));
                assert_eq!(line.is_greater, plain_greater(&order, &s, &t));
                assert_eq!(line.is_greater, explanation.lines[0].is_greater);
            }
        }
        if matches!(found, Comparison::Greater(_)) {
            assert!(order.kind != Kind::Lpo || find_lpo(grammar, &[pair]).unwrap().is_some());
            greater += 1;
        }
        permuted += usize::from(matches!(found, Comparison::Equivalent(_)) && s != t);
    });
    assert!(greater > 2000 && permuted > 10, "{greater} {permuted}");
}

fn random_polynomial(random: &mut Random, arity: usize) -> Polynomial {
    let mut monomials = vec![Vec::new()];
    monomials.extend((0..arity).map(|place| vec![(Symbol::variable(place), 1)]));
    if arity > 0 && random.rng.usize(..3) == 0 {
        let [x, y] = [0, arity - 1].map(Symbol::variable);
        monomials.push(if x == y { vec![(x, 2)] } else { vec![(x, 1), (y, 1)] });
    }
    monomials
        .into_iter()
        .map(|own| (own, random.pick(&[-1, 0, 1, 1, 1, 1, 2, 2, 3]).into()))
        .collect()
}

fn plain_value(polynomial: &Polynomial, value: impl Fn(Symbol) -> IBig) -> IBig {
    let products = polynomial.monomials().into_iter().map(|(monomial, coefficient)| {
        monomial.iter().map(|&(own, exponent)| value(own).pow(exponent as usize)).product::<IBig>()
            * coefficient
    });
    products.sum()
}

/// The value of a tree, worked out node by node.
pub fn plain_interpretation(interpretation: &Interpretation, tree: &Tree, point: &Point) -> IBig {
    if tree.symbol.is_variable() {
        return point.get(&tree.symbol).cloned().unwrap_or(interpretation.least.clone().into());
    }
    let values = Vec::from_iter(
        tree.arguments.iter().map(|own| plain_interpretation(interpretation, own, point)),
    );
    plain_value(&interpretation.polynomials[&tree.symbol], |own| values[own.number()].clone())
}

/// The points with two variables near the least value, and some far from it.
fn grid(least: u8) -> impl Iterator<Item = Point> {
    let values = [0, 1, 2, 3, 7, 1000].map(|offset| IBig::from(i32::from(least) + offset));
    let pairs =
        values.clone().into_iter().flat_map(move |x| values.clone().map(|y| [x.clone(), y]));
    pairs.map(|values| (0..).map(Symbol::variable).zip(values).collect())
}

#[test]
fn a_polynomial_is_refused_just_if_it_is_no_monotone_function() {
    let mut counts = [0; 2];
    for_seeds(3000, |random| {
        let (least, arity) = (random.rng.u8(..3), random.rng.usize(..3));
        let polynomial = random_polynomial(random, arity);
        let at = |point: &Point| plain_value(&polynomial, |own| point[&own].clone());
        let is_sound = grid(least).all(|point| {
            at(&point) >= least.into()
                && (0..arity).map(Symbol::variable).all(|own| {
                    let mut next = point.clone();
                    next.insert(own, &point[&own] + 1u8);
                    at(&next) > at(&point)
                })
        });
        let found = defect(&mut random.grammar, &polynomial, arity, &least.into()).unwrap();
        assert_eq!(found.is_none(), is_sound);
        counts[usize::from(is_sound)] += 1;
    });
    assert!(counts.iter().all(|&count| count > 500), "{counts:?}");
}

#[test]
fn polynomials_of_compressed_terms_are_those_of_plain_trees() {
    let mut counts = [0; 2];
    for_seeds(2000, |random| {
        let (pair, least) = (random_pair(random), random.rng.u8(..3));
        let polynomials =
            [(A, 0), (B, 0), (G, 1), (H, 1), (F, 2), (K, 3)].map(|(symbol, arity)| {
                let own = random_polynomial(random, arity);
                match defect(&mut random.grammar, &own, arity, &least.into()).unwrap() {
                    None => (symbol, own),
                    Some(_) => (symbol, default_polynomial(arity, &least.into())),
                }
            });
        let interpretation =
            Rc::new(Interpretation { least: UBig::from(least), polynomials: polynomials.into() });
        let order = Order {
            kind: Kind::Poly(interpretation.clone()),
            precedence: Vec::new(),
            weights: BTreeMap::new(),
        };
        let grammar = &mut random.grammar;
        let trees = pair.map(|term| Tree::of(grammar, term));
        if trees[0].size + trees[1].size >= 18 {
            return;
        }
        let values = |point: &Point| {
            trees.each_ref().map(|tree| plain_interpretation(&interpretation, tree, point))
        };
        match &order.comparer().explain(grammar, pair).unwrap().lines[0].ground {
            Ground::Holds(Decrease::Values(both)) => {
                for point in grid(least) {
                    let [left, right] = values(&point);
                    assert!(left > right);
                    assert_eq!(left, plain_value(&both[0], |own| point[&own].clone()));
                }
                counts[0] += 1;
            }
            Ground::Fails(Shortfall::Values(_, Some((point, claimed)))) => {
                assert!(point.values().all(|value| *value >= least.into()));
                assert!(values(point) == *claimed && claimed[0] <= claimed[1]);
                counts[1] += 1;
            }
            _ => {}
        }
    });
    assert!(counts.iter().all(|&count| count > 200), "{counts:?}");
}
