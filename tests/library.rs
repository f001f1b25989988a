//! The typed library, used as another crate would use it.

use std::collections::HashSet;
use std::time::Duration;

use fastrand::Rng;
use stgsh::{Limits, Natural, Rule, RuleSet, Session, Store, Strategy, Term, TermError};

/// A term written out, as the reference.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Tree(String, Vec<Tree>);

impl Tree {
    fn of(term: &Term) -> Self {
        Self(term.symbol(), term.arguments().iter().map(Self::of).collect())
    }

    fn node(symbol: &str, arguments: &[&Self]) -> Self {
        Self(symbol.into(), arguments.iter().copied().cloned().collect())
    }

    fn preorder(&self) -> Vec<&Self> {
        [self].into_iter().chain(self.1.iter().flat_map(Self::preorder)).collect()
    }

    /// The tree with `new` in place of the node that has this number in preorder.
    fn replace(&self, node: usize, new: &Self) -> Self {
        let mut next = 1;
        let argument = |argument: &Self| {
            let (first, size) = (next, argument.preorder().len());
            next += size;
            if (first..next).contains(&node) {
                argument.replace(node - first, new)
            } else {
                argument.clone()
            }
        };
        if node == 0 {
            new.clone()
        } else {
            Self(self.0.clone(), self.1.iter().map(argument).collect())
        }
    }

    fn text(&self) -> String {
        let arguments: Vec<_> = self.1.iter().map(Self::text).collect();
        if arguments.is_empty() {
            self.0.clone()
        } else {
            format!("{}({})", self.0, arguments.join(","))
        }
    }
}

/// Builds terms in every way that the library has, each beside its tree, with collections between.
fn random_terms(store: &Store, random: &mut Rng) -> Result<Vec<(Term, Tree)>, TermError> {
    let mut pool = Vec::new();
    for name in ["a", "b"] {
        pool.push((store.constant(name)?, Tree::node(name, &[])));
    }
    while pool.len() < 30 {
        let [(s, left), (t, right)] = [(); 2].map(|()| pool[random.usize(..pool.len())].clone());
        let (count, node) = (random.u128(..6), random.usize(..left.preorder().len()));
        let (term, tree) = match random.usize(..6) {
            0 => (store.apply("f", &[&s, &t])?, Tree::node("f", &[&left, &right])),
            1 => (
                store.context("g", &[], &[])?.power(count)?.plug(&t)?,
                (0..count).fold(right, |below, _| Tree::node("g", &[&below])),
            ),
            2 => (
                store
                    .context("f", &[&s], &[])?
                    .compose(&store.context("g", &[], &[])?)?
                    .power(count)?
                    .plug(&t)?,
                (0..count)
                    .fold(right, |below, _| Tree::node("f", &[&left, &Tree::node("g", &[&below])])),
            ),
            3 => (s.split_at(node as u128)?.1, left.preorder()[node].clone()),
            4 => (s.split_at(node as u128)?.0.plug(&t)?, left.replace(node, &right)),
            _ => (s.compress(), left),
        };
        if tree.preorder().len() < 80 {
            pool.push((term, tree));
        }
        if random.usize(..4) == 0 {
            pool.remove(random.usize(1..pool.len()));
            store.collect_garbage();
        }
    }
    Ok(pool)
}

fn seeds() -> u64 {
    std::env::var("STGSH_CASES").map_or(40, |cases| cases.parse().expect("a number of cases"))
}

#[test]
fn handles_keep_their_values_across_collections_and_compare_by_them() -> Result<(), TermError> {
    for seed in 0..seeds() {
        let pool = random_terms(&Store::new(), &mut Rng::with_seed(seed))?;
        for (term, tree) in &pool {
            assert_eq!(Tree::of(term), *tree, "seed {seed}");
            assert_eq!(term.size(), tree.preorder().len() as u128);
            assert!(pool.iter().all(|(other, its_tree)| (term == other) == (tree == its_tree)));
        }
        #[allow(clippy::mutable_key_type, reason = "a term's value never changes")]
        let (terms, trees): (HashSet<_>, HashSet<_>) = pool.into_iter().unzip();
        assert_eq!(terms.len(), trees.len());
    }
    Ok(())
}

#[test]
fn rewriting_gives_what_the_commands_give() -> Result<(), Box<dyn std::error::Error>> {
    let strategies = [
        (Strategy::Innermost, "innermost"),
        (Strategy::Outermost, "outermost"),
        (Strategy::RightmostInnermost, "rightmost innermost"),
        (Strategy::RightmostOutermost, "rightmost outermost"),
    ];
    for seed in 0..seeds() {
        let (store, mut session, limits) = (Store::new(), Session::new(), Limits::default());
        let [x, y, z] = [store.variable("x")?, store.variable("y")?, store.variable("z")?];
        let (a, g) = (store.constant("a")?, store.context("g", &[], &[])?);
        let pair = store.apply("f", &[&x, &y])?;
        let rules = [
            Rule::new(&g.power(2)?.plug(&x)?, &x),
            Rule::new(&pair, &a).if_equal(&x, &y),
            Rule::new(&pair, &z).if_matches(&y, &g.plug(&z)?).if_different(&x, &a),
        ];
        let rules = RuleSet::new(&store, rules)?;
        session.run(
            "vars x y z; rule g(g(x)) -> x; rule f(x, y) -> a if x = y
             rule f(x, y) -> z if y => g(z), x != a",
        )?;
        let pool = random_terms(&store, &mut Rng::with_seed(seed))?;
        for ((term, tree), (strategy, words)) in pool.iter().zip(strategies.iter().cycle()) {
            let script = format!(
                "term {}; redexes; step 3 {words}; print; normalize {words}; print",
                tree.text()
            );
            let replies = session.run(&script)?;
            let count = rules.count_redexes(term, limits)?;
            assert_eq!(Some(count.to_string()), replies[1].get("count"));
            let redexes = rules.redexes(term, usize::MAX, limits)?;
            assert_eq!(count, redexes.len() as u128);
            for redex in redexes.iter().filter(|redex| redex.rule == 0) {
                let (above, _) = term.split_at(&redex.node)?;
                assert_eq!(redex.reduct, above.plug(&redex.bindings[0].1)?);
            }
            store.collect_garbage();
            let stepped = rules.step(term, 3, *strategy, limits)?;
            let normal = rules.normalize(&stepped.term, *strategy, limits)?;
            for (derived, replies) in [(stepped, &replies[2..4]), (normal, &replies[4..6])] {
                assert_eq!(Some(derived.steps.to_string()), replies[0].get("steps"), "{script}");
                assert_eq!(Tree::of(&derived.term).text(), replies[1].text(), "{script}");
            }
        }
    }
    Ok(())
}

#[test]
fn handles_outlive_the_collections_of_a_long_run_and_their_store() -> Result<(), TermError> {
    let store = Store::new();
    let (a, x) = (store.constant("a")?, store.variable("x")?);
    let (f, g) = (store.context("f", &[], &[])?, store.context("g", &[], &[])?);
    let rules = RuleSet::new(&store, [Rule::new(&f.plug(&x)?, &g.plug(&x)?)])?;
    drop(store);
    let start = f.power(1 << 64)?.plug(&a)?;
    let run = rules.step(&start, 200_000, Strategy::Outermost, Limits::default())?;
    assert_eq!(run.term, g.power(200_000)?.plug(&start.split_at(200_000)?.1)?);
    assert_eq!(rules.count_redexes(&run.term, Limits::default())?, (1 << 64) - 200_000);
    Ok(())
}

#[test]
fn a_handle_of_another_store_is_an_error_everywhere() -> Result<(), TermError> {
    let (store, other, limits) = (Store::new(), Store::new(), Limits::default());
    let (a, x, foreign) = (store.constant("a")?, store.variable("x")?, other.constant("a")?);
    let (rule, strategy) = (Rule::new(&a, &a), Strategy::Innermost);
    let rules = RuleSet::new(&store, [rule.clone()])?;
    let errors = [
        store.apply("f", &[&a, &foreign]).err(),
        store.context("f", &[&foreign], &[]).err(),
        store.context("f", &[], &[&foreign]).err(),
        store.hole().plug(&foreign).err(),
        store.hole().compose(&other.hole()).err(),
        x.substitute(&[(&x, &foreign)]).err(),
        x.substitute(&[(&other.variable("x")?, &a)]).err(),
        RuleSet::new(&other, [rule.clone()]).err(),
        RuleSet::new(&store, [Rule::new(&a, &foreign)]).err(),
        RuleSet::new(&store, [rule.if_equal(&a, &foreign)]).err(),
        rules.count_redexes(&foreign, limits).err(),
        rules.redexes(&foreign, 1, limits).err(),
        rules.step(&foreign, 1, strategy, limits).err(),
        rules.step_parallel(&foreign, strategy, limits).err(),
        rules.normalize(&foreign, strategy, limits).err(),
    ];
    assert_eq!(errors.to_vec(), vec![Some(TermError::ForeignHandle); errors.len()]);
    assert_ne!(a, foreign);
    // The refused uses have not fixed the arity of `f`.
    assert_eq!(store.constant("f")?.to_string(), "f");
    Ok(())
}

#[test]
fn bad_input_is_an_error_that_can_cross_threads()
-> Result<(), Box<dyn std::error::Error + Send + Sync>> {
    let store = Store::new();
    let (a, x, f) = (store.constant("a")?, store.variable("x")?, store.context("f", &[], &[])?);
    assert_eq!(store.constant(""), Err(TermError::InvalidName));
    assert_eq!(store.variable("a\nb"), Err(TermError::InvalidName));
    assert_eq!(a.split_at(1).err(), Some(TermError::NoSuchNode));
    assert_eq!(a.substitute(&[(&a, &x)]), Err(TermError::NotAVariable));
    assert_eq!(f.power(Natural::from(1 << 100).pow(1000)), Err(TermError::TooDeep));
    for text in ["", "-1", "+1", "1_0", "1e3", " 1"] {
        assert_eq!(text.parse::<Natural>(), Err(TermError::NotANumber));
    }
    let rules = [Rule::new(&a, &a), Rule::new(&x, &a)];
    assert!(matches!(RuleSet::new(&store, rules), Err(TermError::InvalidRule { rule: 1, .. })));
    assert_ne!(store.variable("a")?, a);
    assert_eq!((f.power(0)?, store.hole().power(1 << 100)?), (store.hole(), store.hole()));
    Ok(())
}

#[test]
fn after_a_loop_or_a_limit_the_rules_and_terms_still_work() -> Result<(), TermError> {
    let (store, limits) = (Store::new(), Limits::default());
    let [a, b, c, d] = ["a", "b", "c", "d"].map(|name| store.constant(name).unwrap());
    let (x, f, s) =
        (store.variable("x")?, store.context("f", &[], &[])?, store.context("s", &[], &[])?);
    let rules = [
        Rule::new(&f.plug(&x)?, &f.plug(&s.plug(&x)?)?),
        Rule::new(&a, &b),
        Rule::new(&b, &a),
        Rule::new(&c, &d).if_equal(&a, &d),
    ];
    let rules = RuleSet::new(&store, rules)?;
    for strategy in [Strategy::Innermost, Strategy::Outermost] {
        for result in [rules.normalize(&a, strategy, limits), rules.step(&c, 1, strategy, limits)] {
            let Err(TermError::Loop { mut rules, .. }) = result else { panic!("{result:?}") };
            rules.sort_unstable();
            assert_eq!(rules, [1, 2]);
        }
        let endless = |limits| rules.normalize(&f.plug(&d)?, strategy, limits);
        assert_eq!(endless(limits.timeout(Duration::from_millis(10))), Err(TermError::Timeout));
        assert_eq!(endless(limits.memory(1)), Err(TermError::OutOfMemory));
        assert_eq!(rules.step(&a, (1 << 100) + 1, strategy, limits)?.term, b);
    }
    Ok(())
}
