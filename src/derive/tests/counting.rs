use super::*;
use crate::derive::seek::bisect;
use crate::normalize::counting::{Counter, Progress, Request, Start};
use crate::stg::{Allowance, IS_WEAK, Marks, Ticks};

/// What counting reaches with this much work, in at most so many steps.
pub(super) fn count(
    counter: &mut Counter,
    grammar: &mut Grammar,
    (rules, term): (&RuleSet, Term),
    most_steps: Option<UBig>,
    work: Ticks,
) -> Option<Progress> {
    let deadline = grammar.allow(4 * work);
    let request = Request { most_steps, work, most_work: Ticks::MAX, deadline };
    counter.advance(grammar, rules, Start::Term(term), &request).ok()?.progress
}

/// Functions on numbers that call each other, and themselves on what they have taken apart.
pub(super) fn arithmetic(random: &mut Random) -> (Vec<Rule>, Term) {
    let (variables, zero, mut rules) = (variables(random), random.grammar.constant(A), Vec::new());
    for (rank, &(symbol, arity)) in DEFINED.iter().enumerate() {
        let known = [&[(G, 1), (G, 1), (H, 1)], &DEFINED[..rank], &DEFINED[..rank]].concat();
        for is_base in [false, false, true, true] {
            let taken: Vec<_> = (0..arity)
                .map(|place| match random.rng.usize(..if is_base { 3 } else { 8 }) {
                    0 => zero,
                    1 | 2 => variables[place],
                    depth => (0..depth / 7 + 1)
                        .fold(variables[place], |below, _| random.grammar.node(G, &[below])),
                })
                .collect();
            let left = random.grammar.node(symbol, &taken);
            let mut leaves = random.variables_of(left).repeat(3);
            leaves.push(zero);
            if !is_base {
                let arguments: Vec<_> = (0..arity)
                    .map(|place| {
                        if leaves.contains(&variables[place]) && random.rng.usize(..4) > 0 {
                            variables[place]
                        } else {
                            random.plain(1, &known, &leaves)
                        }
                    })
                    .collect();
                let call = random.grammar.node(symbol, &arguments);
                leaves.extend(vec![call; leaves.len()]);
            }
            let right = random.plain(1, &known, &leaves);
            rules.push(rule_for(random, left, &known, Some(right)));
        }
    }
    let letter = Context(random.grammar.node(G, &[Term::HOLE]).0);
    let numbers = [(); 2].map(|()| {
        let run = random.repeat(letter, 24);
        random.grammar.plug(run, zero)
    });
    let (symbol, arity) = random.pick(&DEFINED);
    (rules, random.grammar.node(symbol, &numbers[..arity]))
}

#[test]
fn leaps_stop_where_single_steps_do() {
    let (mut leaps, mut bisected) = (0, 0);
    for_seeds(1500, |random| {
        let (rules, term) = match random.rng.usize(..4) {
            0 => recursive_call(random),
            1 => {
                let term = random.term();
                (any_system(random, term).to_vec(), term)
            }
            _ => arithmetic(random),
        };
        let (rules, grammar) = (set(&random.grammar, &rules), &mut random.grammar);
        let (mut trees, mut system) =
            (vec![Tree::of(grammar, term)], PlainSystem::new(grammar, &rules, 3000));
        while trees.len() < 300
            && trees[trees.len() - 1].size < 300
            && let Some(Some(next)) = system.step(&trees[trees.len() - 1], Strategy::INNERMOST)
        {
            trees.push(next);
        }
        let mut counter = Counter::new(Leaping::Eager.into());
        for most in [random.rng.usize(..trees.len()), trees.len() - 1] {
            if let Some((term, steps)) = bisect(
                grammar,
                &rules,
                Leaping::Eager,
                term,
                &(UBig::ZERO..=most.into()),
                0,
                1 << 21,
            ) {
                assert_eq!(Tree::of(grammar, term), trees[usize::try_from(&steps).unwrap()]);
                bisected += usize::from(most > 10 && steps == most.into());
            }
            let most_steps = Some(most.into());
            if let Some(Progress { reached, .. }) =
                count(&mut counter, grammar, (&rules, term), most_steps, 80_000)
            {
                let steps = usize::try_from(reached.steps).unwrap();
                assert_eq!(Tree::of(grammar, reached.term), trees[steps]);
                leaps += usize::from(steps == most && !reached.leapt.is_zero());
            }
        }
        if let Some((normal, steps)) =
            PlainSystem::new(grammar, &rules, 20_000).innermost(&trees[0])
            && let Some(Progress { reached, is_normal: true }) =
                count(&mut counter, grammar, (&rules, term), None, 320_000)
        {
            assert_eq!((Tree::of(grammar, reached.term), reached.steps), (normal, steps.into()));
        }
    });
    assert!(leaps > 300 && bisected > 100, "{leaps} {bisected}");
}

/// Each `sum` squares its argument, so nineteen give a number of five million bits.
#[test]
fn counting_takes_a_few_numbers_past_the_limit_and_then_fails() {
    let random = &mut Random::new(0);
    let (&[x, y, ..], grammar) = (&variables(random)[..], &mut random.grammar) else { panic!() };
    let ([(sum, _), (add, _), _], zero) = (DEFINED, grammar.constant(A));
    let mut node = |symbol, arguments: &[Term]| grammar.node(symbol, arguments);
    let (next, partial_sum, rest) = (node(G, &[x]), node(add, &[x, y]), node(sum, &[x]));
    let mut rules = vec![
        Rule::new(node(add, &[zero, y]), y),
        Rule::new(node(add, &[next, y]), node(G, &[partial_sum])),
        Rule::new(node(sum, &[zero]), zero),
        Rule::new(node(sum, &[next]), node(add, &[x, rest])),
    ];
    // The function of rank n squares its argument n times, and then drops it.
    let rank = |n: usize| Symbol::function(10 + n);
    rules.push(Rule::new(node(rank(0), &[x]), zero));
    rules.extend((1..=60).map(|n| Rule::new(node(rank(n), &[x]), node(rank(n - 1), &[rest]))));
    let letter = Context(node(G, &[Term::HOLE]).0);
    let run = grammar.power(letter, &1100u16.into());
    let number = grammar.plug(run, zero);
    let mut squared = |squarings| {
        let (term, work) = (grammar.node(rank(squarings), &[number]), 1 << 20);
        let request =
            Request { most_steps: None, work, most_work: work, deadline: Allowance::UNLIMITED };
        let (mut counter, rules) = (Counter::new(Options::default()), set(grammar, &rules));
        let turn = counter.advance(grammar, &rules, Start::Term(term), &request);
        turn.map(|turn| turn.progress.unwrap().reached.term)
    };
    for squarings in [12, 19] {
        assert_eq!(squared(squarings).unwrap(), zero);
    }
    assert!(matches!(squared(60), Err(Stop::TooDeep)));
}

#[test]
fn long_contexts_that_shrink_leap_as_single_steps_go() {
    let mut leaps = 0;
    for_seeds(300, |random| {
        let (x, zero, call) = (
            random.grammar.constant(Symbol::variable(0)),
            random.grammar.constant(A),
            DEFINED[0].0,
        );
        let mut word = |letters: &[Symbol], end| {
            letters.iter().rfold(end, |below, &letter| random.grammar.node(letter, &[below]))
        };
        let lefts = [word(&[call], zero), word(&[call, G], x), word(&[call, H], x)];
        let choices = [
            word(&[G], x),
            word(&[H], x),
            word(&[G, call], x),
            word(&[H, call], x),
            word(&[call], x),
        ];
        let rights = [word(&[H], zero), random.pick(&choices), random.pick(&choices)];
        let rules: Vec<_> =
            lefts.into_iter().zip(rights).map(|(left, right)| Rule::new(left, right)).collect();
        let letter = Context(random.grammar.node(call, &[Term::HOLE]).0);
        let run = random.grammar.power(letter, &random.rng.usize(64..400).into());
        let term = random.grammar.plug(run, zero);
        leaps += usize::from(check_innermost(random, &rules, term));
    });
    assert!(leaps > 30, "{leaps}");
}

#[test]
fn exact_equality_survives_fingerprints_that_collide() {
    let mut collisions = 0;
    for_seeds(600, |random| {
        IS_WEAK.set(true);
        // The grammar has no fingerprints yet.
        random.grammar.is_exact = true;
        let (a, leaf) = (random.term(), random.grammar.constant(B));
        let (index, rules) = (random.index(a), any_system(random, a));
        let (context, mut below) =
            (random.grammar.context_to(a, &index), random.grammar.subterm(a, &index));
        if random.rng.bool() {
            let last = random.small_size(below) - 1;
            let place = random.grammar.locate(below, &last.into());
            below = random.grammar.replace_at(&place, leaf);
        }
        let (b, grammar) = (random.grammar.plug(context, below), &mut random.grammar);
        let [one, other] = [a, b].map(|term| Tree::of(grammar, term));
        assert_eq!(
            [grammar.equal(a, b), grammar.fingerprint(a) == grammar.fingerprint(b)],
            [one == other; 2]
        );
        let difference =
            one.subterms().iter().zip(other.subterms()).position(|(a, b)| a.symbol != b.symbol);
        assert_eq!(grammar.first_difference(a, b, Marks::NONE), difference.map(UBig::from));
        if let Some(redexes) = PlainSystem::new(grammar, &rules, 5000).redexes(&one) {
            assert_eq!(
                rewriter_for(grammar, &rules, Leaping::On).count(grammar, a).unwrap(),
                redexes.len().into()
            );
        }
        grammar.is_exact = false;
        collisions += usize::from(grammar.equal(a, b) && one != other);
        grammar.is_exact = true;
        check_innermost(random, &rules, a);
    });
    assert!(collisions > 30, "{collisions}");
}

/// The derivation never ends, and the memo answers every second call. In a run whose rounds of
/// housekeeping all end at such a call, the allowance must hold too.
#[test]
fn an_allowance_ends_a_run_whose_calls_the_memo_answers() {
    let random = &mut Random::new(0);
    let (x, grammar) = (variables(random)[0], &mut random.grammar);
    let [count, again] = [10, 11].map(Symbol::function);
    let zero = grammar.constant(A);
    let mut node = |symbol, arguments: &[Term]| grammar.node(symbol, arguments);
    let (next, number) = (node(G, &[x]), (0..60).fold(zero, |below, _| node(G, &[below])));
    let counted = node(count, &[number]);
    let longer = node(F, &[counted, x]);
    let rules = [
        Rule::new(node(count, &[next]), node(count, &[x])),
        Rule::new(node(again, &[x]), node(again, &[longer])),
    ];
    let rules = set(grammar, &rules);
    for (leaping, earlier_calls) in
        (0..6).flat_map(|own| [(Leaping::Off, own), (Leaping::Eager, own)])
    {
        let first = (0..earlier_calls).fold(zero, |below, _| grammar.node(G, &[below]));
        let first = grammar.node(count, &[first]);
        let term = grammar.node(again, &[first]);
        let mut normalizer = Normalizer::new(grammar, &rules, leaping.into());
        assert!(matches!(normalizer.within(grammar, term.0, 400_000), Err(Stop::Spent)));
    }
}
