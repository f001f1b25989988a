//! Rebuilding a term's grammar smaller, without unfolding it.
//!
//! Equal values are merged first. The term then falls into spines, which end where a subterm is
//! shared; all of them are recompressed together as strings. Contexts that end up used once are
//! written as plain nodes again, which takes fewer productions.

use dashu_int::UBig;
use rustc_hash::FxHashMap;

use super::grammar::{Context, Grammar, Id, Term};
use super::recompress::{BodyItem, Definition, StraightLineProgram};
use super::substitute::Images;

impl Grammar {
    /// The same term, with as many productions or fewer.
    pub fn compress(&mut self, term: Term) -> Term {
        let merged = self.merge_equal(term);
        let recompressed = Spines::of(self, merged).recompress(self, merged);
        let candidates =
            [term, self.inline_single_uses(merged), self.inline_single_uses(recompressed)];
        candidates.into_iter().min_by_key(|&term| self.reachable(&[term.0]).len()).unwrap_or(term)
    }

    /// Keeps one production for each value.
    fn merge_equal(&mut self, root: Term) -> Term {
        if !self.marks(root).meets(super::Marks::COMPRESSED) {
            return root;
        }
        let (mut images, mut values) = (Images::default(), FxHashMap::default());
        for id in self.reachable(&[root.0]) {
            let value = (self.is_context(id), self.fingerprint(id));
            let image = *values.entry(value).or_insert_with(|| self.image(id, &images));
            images.insert(id, image);
        }
        Term(images.of(root.0))
    }

    /// For each production, by id, the number of right sides in `order` that name it.
    fn references(&self, order: &[Id]) -> Vec<u32> {
        let mut references = vec![0; self.allocated()];
        order
            .iter()
            .flat_map(|&id| self.children(id))
            .for_each(|child| references[child.index()] += 1);
        references
    }

    /// Takes apart the contexts that only one production uses.
    fn inline_single_uses(&mut self, root: Term) -> Term {
        let order = self.reachable(&[root.0]);
        let references = self.references(&order);
        let mut images = Images::default();
        for id in order {
            let image = match self.plugged(Term(id)).filter(|_| !self.is_context(id)) {
                None => self.image(id, &images),
                Some((context, below)) => {
                    let (mut term, mut stack) = (Term(images.of(below.0)), vec![context]);
                    while let Some(piece) = stack.pop() {
                        match self.halves(piece).filter(|_| references[piece.0.index()] == 1) {
                            Some((upper, lower)) => stack.extend([upper, lower]),
                            None => term = self.plug(Context(images.of(piece.0)), term),
                        }
                    }
                    term.0
                }
            };
            images.insert(id, image);
        }
        Term(images.of(root.0))
    }
}

/// A term, cut into spines, which are strings of letters.
#[derive(Default)]
struct Spines {
    program: StraightLineProgram,
    /// The letters by their numbers in the program.
    letters: Vec<Context>,
    /// What stands for each context in the program.
    items: FxHashMap<Context, BodyItem>,
    /// For each spine, inner ones first: the term that it starts at, its rule in the program, and
    /// the term below it.
    spines: Vec<(Term, usize, Term)>,
}

impl Spines {
    fn of(grammar: &mut Grammar, root: Term) -> Self {
        grammar.measure(root);
        let order = grammar.reachable(&[root.0]);
        let references = grammar.references(&order);
        let passable = |grammar: &Grammar, term: Term| {
            references[term.0.index()] == 1 && !grammar.arguments(term).is_empty()
        };
        // A spine goes on into an unshared argument if it can, and into the largest of them.
        let direction = |grammar: &Grammar, term: Term| {
            let arguments = grammar.arguments(term);
            let rank = |&index: &usize| {
                (passable(grammar, arguments[index]), &grammar.measured(arguments[index]).size)
            };
            if grammar.plugged(term).is_some() {
                Some(1)
            } else {
                (0..arguments.len()).max_by_key(rank)
            }
        };
        let terms: Vec<Term> =
            order.iter().filter(|&&id| !grammar.is_context(id)).map(|&id| Term(id)).collect();
        let mut inside = vec![false; grammar.allocated()];
        for &term in &terms {
            if let Some(next) = direction(grammar, term).map(|index| grammar.arguments(term)[index])
            {
                inside[next.0.index()] = passable(grammar, next);
            }
        }
        let mut spines = Self::default();
        for start in terms.into_iter().filter(|term| !inside[term.0.index()]) {
            let (mut body, mut term) = (Vec::new(), start);
            while let Some(index) =
                direction(grammar, term).filter(|_| term == start || inside[term.0.index()])
            {
                let piece = grammar
                    .plugged(term)
                    .map_or_else(|| grammar.letter_of(term, index), |plug| plug.0);
                body.push(spines.item(grammar, piece));
                term = grammar.arguments(term)[index];
            }
            let rule = spines.program.add_rule(body, true);
            spines.spines.push((start, rule, term));
        }
        spines
    }

    fn item(&mut self, grammar: &mut Grammar, context: Context) -> BodyItem {
        if let Some(item) = self.items.get(&context) {
            return item.clone();
        }
        let known = |grammar: &Grammar, id| {
            !grammar.is_context(id) || self.items.contains_key(&Context(id))
        };
        for id in grammar.postorder(&[context.0], known) {
            let item = if let Some((upper, lower)) = grammar.halves(Context(id)) {
                let body = vec![self.items[&upper].clone(), self.items[&lower].clone()];
                BodyItem::Rule(self.program.add_rule(body, false))
            } else {
                self.letters.push(Context(id));
                BodyItem::Run(self.program.given(self.letters.len() - 1), UBig::ONE)
            };
            self.items.insert(Context(id), item);
        }
        self.items[&context].clone()
    }

    /// Recompresses the strings, and builds the term again from the result.
    fn recompress(mut self, grammar: &mut Grammar, root: Term) -> Term {
        self.program.recompress(grammar);
        let StraightLineProgram { definitions, rules, .. } = &self.program;
        // Letters and rules are numbered together as parts, the letters first. A part is built when
        // it is first needed, and by then its side terms have been.
        let part = |item: &BodyItem| match *item {
            BodyItem::Run(letter, _) => letter,
            BodyItem::Rule(rule) => definitions.len() + rule,
        };
        let parts_of = |index: usize| match definitions.get(index) {
            Some(Definition::Given(_)) => Vec::new(),
            Some(&Definition::Pair(first, second)) => vec![first, second],
            None => rules[index - definitions.len()].iter().map(part).collect(),
        };
        let mut built: Vec<Option<Context>> = vec![None; definitions.len() + rules.len()];
        let mut images = Images::default();
        for &(start, rule, end) in &self.spines {
            let mut term = Term(images.of(end.0));
            for top in rules[rule].iter().rev().map(part) {
                let mut stack = vec![top];
                while let Some(index) = stack.pop() {
                    if built[index].is_some() {
                        continue;
                    }
                    let parts = parts_of(index);
                    let Some(pieces) =
                        parts.iter().map(|&part| built[part]).collect::<Option<Vec<_>>>()
                    else {
                        stack.push(index);
                        stack.extend(parts);
                        continue;
                    };
                    built[index] = Some(match definitions.get(index) {
                        Some(&Definition::Given(number)) => {
                            Context(grammar.image(self.letters[number].0, &images))
                        }
                        _ => pieces
                            .into_iter()
                            .fold(Context::HOLE, |upper, lower| grammar.compose(upper, lower)),
                    });
                }
                term = grammar.plug(built[top].expect("the part was just built"), term);
            }
            images.insert(start.0, term.0);
        }
        Term(images.of(root.0))
    }
}
