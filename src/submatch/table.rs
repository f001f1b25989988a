//! The prefix table of one path: its overlaps with each context of the target (Section 3).
//!
//! The occurrences that a context's hole cuts short are kept as runs along a period of the spine.
//! The periodicity theorem (3.4) keeps their number small.

use std::rc::Rc;

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::path::Path;
use super::root::Template;
use super::search::Search;
use super::starts::Progression;
use crate::stg::{Context, Grammar, Symbol};

/// Starts that the hole cuts short. If there are several, the spine repeats `unit` from the first of
/// them to the hole, and they are one unit apart.
#[derive(Clone)]
pub(super) struct Overlap {
    /// The number of letters from the first start to the hole.
    pub back: UBig,
    pub count: UBig,
    pub unit: Context,
}

impl Overlap {
    fn single(back: UBig) -> Self {
        Self { back, count: UBig::ONE, unit: Context::HOLE }
    }

    /// The depths of the starts, in a context of this length.
    pub fn run(&self, grammar: &mut Grammar, length: &UBig) -> Progression {
        Progression {
            first: length - &self.back,
            step: grammar.length(self.unit).max(UBig::ONE),
            count: self.count.clone(),
        }
    }
}

/// The starts of a run, if they are too few to be worth following its period.
pub(super) fn few_starts(run: &Progression) -> Option<impl Iterator<Item = UBig>> {
    u8::try_from(&run.count)
        .ok()
        .filter(|&count| count <= 2)
        .map(|count| (0..count).map(|index| &run.first + &run.step * index))
}

/// What becomes of the overlaps of `C1` in `C1 C2`.
#[derive(Default)]
pub(super) struct Extension {
    /// Whole occurrences of the path that cross the seam.
    pub whole: Vec<Progression>,
    /// All overlaps of `C1 C2`, topmost first.
    pub overlaps: Rc<[Overlap]>,
}

impl Extension {
    pub fn of_letter(grammar: &mut Grammar, path: &mut Path, letter: Context) -> Self {
        match (path.accepts(grammar, &UBig::ZERO, letter), path.length.is_one()) {
            (false, _) => Self::default(),
            (true, true) => {
                Self { whole: vec![Progression::single(UBig::ZERO)], ..Self::default() }
            }
            (true, false) => {
                Self { whole: Vec::new(), overlaps: Rc::new([Overlap::single(UBig::ONE)]) }
            }
        }
    }

    pub fn of_halves(
        grammar: &mut Grammar,
        search: &mut Search,
        path: &mut Path,
        context: Context,
        above: &[Overlap],
        below: &Rc<[Overlap]>,
    ) -> Self {
        let (upper, lower) = grammar.halves(context).expect("the context has halves");
        let (seam, length) = (grammar.length(upper), grammar.length(context));
        let (mut whole, mut kept) = (Vec::new(), Vec::new());
        for overlap in above {
            grammar.tick();
            let run = overlap.run(grammar, &seam);
            let mut to_test: Vec<UBig> = few_starts(&run).into_iter().flatten().collect();
            if to_test.is_empty() {
                let unit = grammar.rotate_unit(overlap.unit, &overlap.back);
                let end = &seam + search.periods.extent(grammar, lower, unit);
                let reach = path.reach(grammar, &mut search.periods, overlap.unit);
                let accepts_all = reach == path.length;
                // This is the first start from which the path would be accepted all the way to
                // `end`.
                let reaching =
                    if end >= reach { &end - &reach + u8::from(accepts_all) } else { UBig::ZERO };
                let (inside, at_end) = run.split(&reaching);
                whole.extend(inside.filter(|_| accepts_all));
                match at_end {
                    None => {}
                    Some(run) if end == length => {
                        kept.push(Overlap {
                            back: &length - run.first,
                            count: run.count,
                            unit: overlap.unit,
                        });
                    }
                    // The period ends before the context does. The letter that breaks it must lie
                    // at a fork of the path, or where the path breaks the period too.
                    Some(run) => {
                        let depths = path
                            .fork_depths()
                            .filter(|depth| *depth < reach)
                            .chain([reach.clone()]);
                        to_test.extend(
                            depths
                                .filter(|depth| *depth <= end)
                                .map(|depth| &end - depth)
                                .filter(|start| run.contains(start)),
                        );
                        to_test.reverse();
                    }
                }
            }
            for start in to_test {
                if !path.accepts(grammar, &(&seam - &start), lower) {
                    continue;
                }
                match &length - &start {
                    back if back < path.length => kept.push(Overlap::single(back)),
                    _ => whole.push(Progression::single(start)),
                }
            }
        }
        if kept.is_empty() {
            return Self { whole, overlaps: below.clone() };
        }
        kept.extend(below.iter().cloned());
        Self { whole, overlaps: merge(grammar, context, &kept).into() }
    }
}

/// Merges neighbouring overlaps whose gap is a period of the spine from the first one's start.
fn merge(grammar: &mut Grammar, context: Context, overlaps: &[Overlap]) -> Vec<Overlap> {
    let length = grammar.length(context);
    let mut merged: Vec<Overlap> = Vec::with_capacity(overlaps.len());
    for (index, next) in overlaps.iter().enumerate() {
        let Some(last) = merged.last_mut() else {
            merged.push(next.clone());
            continue;
        };
        let run = last.run(grammar, &length);
        let gap = &length - &next.back - run.last();
        let next_agrees = if next.count.is_one() {
            // Two single starts are not worth the test for a period, but three are.
            !last.count.is_one()
                || overlaps.get(index + 1).is_some_and(|third| &next.back - &third.back == gap)
        } else {
            grammar.length(next.unit) == gap
        };
        let last_agrees = |grammar: &mut Grammar| {
            if run.count.is_one() {
                grammar.has_period(context, &run.first, &gap)
            } else {
                run.step == gap
            }
        };
        if !(next_agrees && last_agrees(grammar)) {
            merged.push(next.clone());
            continue;
        }
        if last.count.is_one() {
            last.unit = if next.count.is_one() {
                grammar.stretch(context, &run.first, &gap)
            } else {
                next.unit
            };
        }
        last.count += &next.count;
    }
    merged
}

/// The depths from which the rest of `target` is a proper prefix of `word`. Neither is the hole, and
/// both are ground.
pub fn cut_short(grammar: &mut Grammar, word: Context, target: Context) -> Vec<Progression> {
    let variable = grammar.constant(Symbol::variable(0));
    let pattern = grammar.plug(word, variable);
    let template = Template::new(grammar, pattern, &[Symbol::variable(0)]);
    let (mut path, mut search) = (Path::all(grammar, &template).remove(0), Search::default());
    let mut table = FxHashMap::<Context, Rc<[Overlap]>>::default();
    for context in grammar
        .postorder(&[target.0], |grammar, id| !grammar.is_context(id))
        .into_iter()
        .map(Context)
    {
        let extension = match grammar.halves(context) {
            None => Extension::of_letter(grammar, &mut path, context),
            Some((upper, lower)) => Extension::of_halves(
                grammar,
                &mut search,
                &mut path,
                context,
                &table[&upper],
                &table[&lower],
            ),
        };
        table.insert(context, extension.overlaps);
    }
    let length = grammar.length(target);
    table[&target].iter().map(|overlap| overlap.run(grammar, &length)).collect()
}
