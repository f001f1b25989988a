//! Writing the long runs of plain nodes in a term as powers, in linear time.
//!
//! A *chain* is a path of plain nodes of which none but the first is shared. A shared node ends a
//! chain, because the numbers from 1 to n take n productions as one chain, and more as powers.

use super::grammar::{Context, Grammar, Id, Term};
use super::substitute::Images;

/// A run of fewer letters than this stays as it is.
const LONG_RUN: usize = 256;
/// A run has a unit of at most this many letters.
const LONGEST_UNIT: usize = 64;

/// For each production up to a root, by its id.
struct Chains {
    /// The number of right sides that name it, or 2 if that is more.
    uses: Vec<u8>,
    /// The number of nodes on the longest chain that starts with it.
    lengths: Vec<u32>,
}

impl Chains {
    fn of(grammar: &Grammar, root: Term) -> Self {
        let count = root.0.index() + 1;
        let mut chains = Self { uses: vec![0; count], lengths: vec![0; count] };
        chains.uses[count - 1] = 1;
        for index in (1..count).rev() {
            if chains.uses[index] > 0 {
                for child in grammar.children(Id::at(index as u32)) {
                    chains.uses[child.index()] = 2.min(chains.uses[child.index()] + 1);
                }
            }
        }
        for id in (1..count as u32).map(Id::at) {
            if chains.uses[id.index()] > 0
                && !grammar.is_context(id)
                && grammar.plugged(Term(id)).is_none()
            {
                let below = grammar.children(id).map(|child| chains.length_below(child)).max();
                chains.lengths[id.index()] = 1 + below.unwrap_or(0);
            }
        }
        chains
    }

    /// The length that a child adds to its parent's chain.
    fn length_below(&self, child: Id) -> u32 {
        if self.uses[child.index()] == 1 { self.lengths[child.index()] } else { 0 }
    }

    /// The nodes of the longest chain from `top` down, each with the place of the next. It takes
    /// them, so that they start no other chain.
    fn take(&mut self, grammar: &Grammar, top: Term) -> Vec<(Term, usize)> {
        let (mut chain, mut node) = (Vec::new(), top);
        loop {
            let arguments = grammar.arguments(node);
            let place = (0..arguments.len()).max_by_key(|&own| self.length_below(arguments[own].0));
            let Some(place) = place else { return chain };
            self.lengths[node.0.index()] = 0;
            chain.push((node, place));
            node = arguments[place];
            if self.length_below(node.0) == 0 {
                return chain;
            }
        }
    }
}

/// Copies of some letters of a chain. `top` is the first node, and `below` follows the last.
struct Run {
    top: Term,
    unit: Vec<(Term, usize)>,
    copies: usize,
    below: Term,
}

impl Grammar {
    /// The same term, with each long run of plain nodes as a power.
    pub fn compress_runs(&mut self, root: Term) -> Term {
        if root.0.index() < LONG_RUN {
            return root;
        }
        let (mut chains, mut runs) = (Chains::of(self, root), Vec::new());
        for index in (1..=root.0.index()).rev() {
            if chains.lengths[index] as usize >= LONG_RUN {
                let chain = chains.take(self, Term(Id::at(index as u32)));
                self.find_runs(&chain, &mut runs);
            }
        }
        if runs.is_empty() {
            return root;
        }
        runs.sort_by_key(|run| run.top.0);
        self.rebuild_with(root, &runs)
    }

    /// Looks for a period at evenly spaced nodes, so close that each long run holds one.
    fn find_runs(&self, chain: &[(Term, usize)], runs: &mut Vec<Run>) {
        let is_same = |a: usize, b: usize| {
            let [(one, place), (other, own_place)] = [chain[a], chain[b]];
            let sides = self.arguments(one).iter().zip(self.arguments(other)).enumerate();
            (self.head(one), place) == (self.head(other), own_place)
                && sides.filter(|side| side.0 != place).all(|(_, (a, b))| a == b)
        };
        let (mut sample, mut free) = (0, 0);
        while sample < chain.len() {
            let found = (1..=LONGEST_UNIT).find_map(|period| {
                let agrees =
                    |&own: &usize| own + period < chain.len() && is_same(own, own + period);
                let end = (sample..).find(|own| !agrees(own))? + period;
                let start = sample - (free..sample).rev().take_while(agrees).count();
                (end - start >= LONG_RUN).then_some((start, period, (end - start) / period))
            });
            let Some((start, period, copies)) = found else {
                sample += LONG_RUN / 2;
                continue;
            };
            free = start + copies * period;
            sample = free;
            let (last, place) = chain[free - 1];
            let (unit, below) =
                (chain[start..start + period].to_vec(), self.arguments(last)[place]);
            runs.push(Run { top: chain[start].0, unit, copies, below });
        }
    }

    /// The term with these runs, which are sorted by their top nodes, as powers.
    fn rebuild_with(&mut self, root: Term, runs: &[Run]) -> Term {
        let run_at = |id: Id| runs.binary_search_by_key(&id, |run| run.top.0).ok();
        // The walk does not go down a run, and so must be told of what hangs on it.
        let mut roots = vec![root.0];
        for run in runs {
            roots.push(run.below.0);
            for &(node, place) in &run.unit {
                roots.extend(
                    self.children(node.0).enumerate().filter(|own| own.0 != place).map(|own| own.1),
                );
            }
        }
        let mut order = self.postorder(&roots, |_, id| run_at(id).is_some());
        order.extend(runs.iter().map(|run| run.top.0));
        order.sort_unstable();
        let mut images = Images::default();
        for id in order {
            let Some(run) = run_at(id).map(|number| &runs[number]) else {
                let image = self.image(id, &images);
                images.insert(id, image);
                continue;
            };
            let letters = run.unit.iter().map(|&(node, place)| {
                let letter = self.letter_of(node, place);
                Context(self.image(letter.0, &images))
            });
            let letters = letters.collect();
            let unit = self.concatenate(letters);
            let power = self.power(unit, &run.copies.into());
            images.insert(id, self.plug(power, Term(images.of(run.below.0))).0);
        }
        Term(images.of(root.0))
    }
}
