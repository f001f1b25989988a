//! A path order with an unknown precedence, status and argument filter (Schneider-Kamp, Thiemann,
//! Annov, Codish and Giesl), and perhaps with unknown weights. Each pair of subterms gets literals that
//! follow the order's definition, so this is only for small terms.

use std::collections::BTreeMap;

use batsat::Lit;
use rustc_hash::FxHashMap;

use super::circuit::Circuit;
use super::encoding::Encoding;
use super::matrices::UnknownMatrices;
use super::unary::Unary;
use crate::reason::order::{Kind, Order, Status, symbols};
use crate::reason::termination::pairs::Sides;
use crate::reason::termination::reduction_pair::{Filtered, ReductionPair};
use crate::reason::termination::weighted::WeightedPathOrder;
use crate::rules::is_small;
use crate::stg::{Grammar, Stop, Symbol, Term, grow_stack};

/// No chain in the precedence that the order needs may be longer than this.
const LEVELS: i32 = 12;
/// The clauses for a symbol grow with the cube of its arity.
const MOST_ARGUMENTS: usize = 24;

/// What is unknown of one symbol.
struct Unknowns {
    level: Unary,
    /// Whether the filter keeps each argument.
    keeps: Vec<Lit>,
    /// Whether it keeps the symbol too. If not, it keeps exactly one argument.
    stays: Lit,
    is_right: Lit,
    is_multiset: Lit,
}

impl Unknowns {
    fn filtered(&self, circuit: &Circuit) -> Filtered {
        let kept =
            Vec::from_iter((0..self.keeps.len()).filter(|&place| circuit.value(self.keeps[place])));
        if circuit.value(self.stays) {
            Filtered::Arguments(kept)
        } else {
            Filtered::Collapsed(kept[0])
        }
    }

    fn status(&self, circuit: &Circuit) -> Status {
        match [self.is_multiset, self.is_right].map(|own| circuit.value(own)) {
            [true, _] => Status::Multiset,
            [false, true] => Status::Right,
            [false, false] => Status::Left,
        }
    }
}

pub struct UnknownPathOrder {
    has_filter: bool,
    /// With these it is a weighted path order, which has no multisets, and lets symbols share a level.
    weights: Option<UnknownMatrices>,
    symbols: BTreeMap<Symbol, Unknowns>,
    /// For two symbols, whether the first is at least at the level of the second, and whether it is above.
    precedes: FxHashMap<[Symbol; 2], [Lit; 2]>,
    /// For two terms, whether the first is at least the second, and whether it is greater.
    known: FxHashMap<[Term; 2], [Lit; 2]>,
}

impl UnknownPathOrder {
    pub fn new(has_filter: bool, weights: Option<UnknownMatrices>) -> Self {
        let (symbols, precedes, known) = Default::default();
        Self { has_filter, weights, symbols, precedes, known }
    }

    fn add_symbol(&mut self, circuit: &mut Circuit, symbol: Symbol, arity: usize) {
        let level = Unary::unknown(circuit, [0, LEVELS], circuit.constant(true));
        let mut option = |exists| if exists { circuit.choice() } else { circuit.constant(false) };
        let keeps = Vec::from_iter((0..arity).map(|_| !option(self.has_filter)));
        let (stays, is_right, is_multiset) = (
            !option(self.has_filter && arity > 0),
            option(arity > 1),
            option(arity > 1 && self.weights.is_none()),
        );
        circuit.require(keeps.iter().copied().chain([stays]));
        for (place, &own) in keeps.iter().enumerate() {
            keeps[..place].iter().for_each(|&other| circuit.require([stays, !own, !other]));
        }
        if let Some(weights) = &mut self.weights {
            weights.add_symbol(circuit, symbol, arity);
            for (place, &is_kept) in keeps.iter().enumerate() {
                let conditions = [is_kept, circuit.all([is_kept, !stays])];
                weights.require_beside_argument(circuit, (symbol, place), conditions);
            }
        }
        self.symbols.insert(symbol, Unknowns { level, keeps, stays, is_right, is_multiset });
    }

    fn precedes(&mut self, circuit: &mut Circuit, [f, g]: [Symbol; 2]) -> [Lit; 2] {
        *self.precedes.entry([f, g]).or_insert_with(|| {
            [0, 1].map(|margin| {
                if f == g || margin == 0 && self.weights.is_none() {
                    return circuit.constant(f == g && margin == 0);
                }
                let holds = circuit.variable();
                self.symbols[&f].level.require_above(
                    circuit,
                    holds,
                    &self.symbols[&g].level,
                    margin,
                );
                holds
            })
        })
    }

    /// Each argument of a term with whether the filter keeps it, and whether it keeps the symbol.
    fn parts(&self, grammar: &Grammar, circuit: &Circuit, term: Term) -> (Vec<(Term, Lit)>, Lit) {
        match self.symbols.get(&grammar.head(term)) {
            Some(own) => (
                grammar.arguments(term).iter().copied().zip(own.keeps.clone()).collect(),
                own.stays,
            ),
            None => (Vec::new(), circuit.constant(true)),
        }
    }

    fn relate(
        &mut self,
        grammar: &mut Grammar,
        circuit: &mut Circuit,
        pair @ [s, t]: [Term; 2],
    ) -> Result<[Lit; 2], Stop> {
        if s == t {
            return Ok([true, false].map(|value| circuit.constant(value)));
        } else if let Some(&known) = self.known.get(&pair) {
            return Ok(known);
        }
        circuit.spend(grammar)?;
        let mut related = grow_stack(|| self.relate_paths(grammar, circuit, pair))?;
        if let Some(weights) = &mut self.weights {
            let [is_as_heavy, is_heavier] = weights.compare(grammar, circuit, pair)?;
            related = related.map(|by_path| {
                let is_decided = circuit.any([is_heavier, by_path]);
                circuit.all([is_as_heavy, is_decided])
            });
        }
        self.known.insert(pair, related);
        Ok(related)
    }

    fn relate_paths(
        &mut self,
        grammar: &mut Grammar,
        circuit: &mut Circuit,
        pair @ [s, t]: [Term; 2],
    ) -> Result<[Lit; 2], Stop> {
        let [(these, f_stays), (those, g_stays)] =
            pair.map(|term| self.parts(grammar, circuit, term));
        // These are the ways in which `s` may be at least `t`, and in which it may be greater.
        let (mut at_least, mut greater, mut is_above_arguments) =
            (Vec::new(), Vec::new(), vec![f_stays, g_stays]);
        for &(own, is_kept) in &these {
            let [is_at_least, is_greater] = self.relate(grammar, circuit, [own, t])?;
            at_least.push(circuit.all([is_kept, is_at_least]));
            greater.extend([
                circuit.all([is_kept, is_greater]),
                circuit.all([is_kept, f_stays, is_at_least]),
            ]);
        }
        for &(other, is_kept) in &those {
            let [is_at_least, is_greater] = self.relate(grammar, circuit, [s, other])?;
            at_least.push(circuit.all([is_kept, !g_stays, is_at_least]));
            greater.push(circuit.all([is_kept, !g_stays, is_greater]));
            is_above_arguments.push(circuit.any([!is_kept, is_greater]));
        }
        let symbols @ [f, g] = pair.map(|term| grammar.head(term));
        if f.is_function() && g.is_function() {
            let ([is_level, precedes], is_above_arguments) =
                (self.precedes(circuit, symbols), circuit.all(is_above_arguments));
            greater.push(circuit.all([is_above_arguments, precedes]));
            if is_level != circuit.constant(false) {
                let [are_at_least, are_greater] =
                    self.relate_arguments(grammar, circuit, symbols, [&these, &those])?;
                at_least.push(circuit.all([is_above_arguments, is_level, are_at_least]));
                greater.push(circuit.all([is_above_arguments, is_level, are_greater]));
            }
        }
        let is_greater = circuit.any(greater);
        Ok([circuit.any(at_least.into_iter().chain([is_greater])), is_greater])
    }

    /// The same for the arguments of two nodes at one level, under their status.
    fn relate_arguments(
        &mut self,
        grammar: &mut Grammar,
        circuit: &mut Circuit,
        [f, g]: [Symbol; 2],
        [these, those]: [&[(Term, Lit)]; 2],
    ) -> Result<[Lit; 2], Stop> {
        let mut table = Vec::new();
        for &(own, _) in these {
            let row = those.iter().map(|&(other, _)| self.relate(grammar, circuit, [own, other]));
            table.push(row.collect::<Result<Vec<_>, _>>()?);
        }
        let (own, other) = (&self.symbols[&f], &self.symbols[&g]);
        let [left, right] = [false, true].map(|is_right| {
            let [rows, columns] = [own, other].map(|side| {
                let mut places = Vec::from_iter(side.keeps.iter().copied().enumerate());
                if is_right {
                    places.reverse();
                }
                places
            });
            lexicographic(circuit, [&rows, &columns], f == g, &table)
        });
        let is_greater_multiset = match own.is_multiset == circuit.constant(false) {
            true => own.is_multiset,
            false => multiset(circuit, &own.keeps, &table),
        };
        let tie = Vec::from_iter(
            (0..these.len())
                .filter(|_| f == g)
                .map(|place| circuit.any([!own.keeps[place], table[place][place][0]])),
        );
        let by_multiset = [circuit.all(tie), is_greater_multiset];
        // A symbol with at most one argument has no side from which they are compared.
        let from = |side: &Unknowns, is_right: bool| match is_right {
            _ if side.keeps.len() < 2 => circuit.constant(true),
            true => side.is_right,
            false => !side.is_right,
        };
        let sides = [false, true].map(|is_right| [from(own, is_right), from(other, is_right)]);
        Ok([0, 1].map(|strictness| {
            let cases = [
                circuit.all([!own.is_multiset, sides[0][0], sides[0][1], left[strictness]]),
                circuit.all([!own.is_multiset, sides[1][0], sides[1][1], right[strictness]]),
                circuit.all([own.is_multiset, by_multiset[strictness]]),
            ];
            circuit.any(cases)
        }))
    }
}

/// Whether one list of arguments is at least another, and whether it is greater. Each list has the
/// places in the `table`, with whether they are kept. If the filter `is_shared`, only arguments at the
/// same place can meet.
fn lexicographic(
    circuit: &mut Circuit,
    [rows, columns]: [&[(usize, Lit)]; 2],
    is_shared: bool,
    table: &[Vec<[Lit; 2]>],
) -> [Lit; 2] {
    // This has the answer for what is left of the lists after each row and column.
    let mut rests = vec![vec![[circuit.constant(false); 2]; columns.len() + 1]; rows.len() + 1];
    for row in (0..=rows.len()).rev() {
        for column in (0..=columns.len()).rev().filter(|&column| !is_shared || column == row) {
            rests[row][column] = match (rows.get(row), columns.get(column)) {
                (None, _) => [
                    circuit.all(columns[column..].iter().map(|own| !own.1)),
                    circuit.constant(false),
                ],
                (_, None) => {
                    [circuit.constant(true), circuit.any(rows[row..].iter().map(|own| own.1))]
                }
                (Some(&(i, keeps_own)), Some(&(j, keeps_other))) => [0, 1].map(|strictness| {
                    let ([is_at_least, is_greater], later) =
                        (table[i][j], rests[row + 1][column + 1][strictness]);
                    let cases = [
                        circuit.all([keeps_own, keeps_other, is_greater]),
                        circuit.all([keeps_own, keeps_other, is_at_least, later]),
                        circuit.all([!keeps_own, !keeps_other, later]),
                        circuit.all([!keeps_own, rests[row + 1][column][strictness]]),
                        circuit.all([!keeps_other, rests[row][column + 1][strictness]]),
                    ];
                    circuit.any(cases)
                }),
            };
        }
    }
    rests[0][0]
}

/// A literal that is true only if the kept arguments of one node are a greater multiset than those of
/// another. Each of the second has one of the first as its cover. A cover is either *spent* on one
/// argument that it is at least, or is greater than all that it covers; and not all are spent.
fn multiset(circuit: &mut Circuit, keeps: &[Lit], table: &[Vec<[Lit; 2]>]) -> Lit {
    let (holds, mut unspent) = (circuit.variable(), Vec::new());
    let mut covers = Vec::from_iter(keeps.iter().map(|&is_kept| vec![!holds, !is_kept]));
    for (row, &is_kept) in table.iter().zip(keeps) {
        let (is_spent, mut earlier) = (circuit.variable(), Vec::<Lit>::new());
        for (&[is_at_least, is_greater], clause) in row.iter().zip(&mut covers) {
            let cover = circuit.variable();
            circuit.require([!cover, is_kept]);
            circuit.require([!cover, !is_spent, is_at_least]);
            circuit.require([!cover, is_spent, is_greater]);
            earlier.iter().for_each(|&other| circuit.require([!cover, !other, !is_spent]));
            earlier.push(cover);
            clause.push(cover);
        }
        unspent.push(circuit.all([is_kept, !is_spent]));
    }
    covers.into_iter().for_each(|clause| circuit.require(clause));
    circuit.require(unspent.into_iter().chain([!holds]));
    holds
}

impl Encoding for UnknownPathOrder {
    fn compare(
        &mut self,
        grammar: &mut Grammar,
        circuit: &mut Circuit,
        sides: Sides,
    ) -> Result<[Lit; 2], Stop> {
        if !sides.iter().all(|&side| is_small(grammar, side)) {
            return Err(Stop::Inapplicable);
        }
        for (symbol, arity) in symbols(grammar, &[sides]) {
            if !self.symbols.contains_key(&symbol) {
                if arity > MOST_ARGUMENTS {
                    return Err(Stop::Inapplicable);
                }
                self.add_symbol(circuit, symbol, arity);
            }
        }
        self.relate(grammar, circuit, sides)
    }

    fn regards(&self, circuit: &mut Circuit, symbol: Symbol, place: usize) -> Lit {
        let by_weight = self.weights.as_ref().map(|own| own.regards(circuit, symbol, place));
        circuit.any(by_weight.into_iter().chain([self.symbols[&symbol].keeps[place]]))
    }

    fn solution(&self, circuit: &Circuit) -> ReductionPair {
        let level = |own: &Unknowns| own.level.value(circuit).unwrap_or(0) as usize;
        if let Some(weights) = &self.weights {
            let symbols = self.symbols.iter().map(|(&symbol, own)| {
                let mut filtered = own.filtered(circuit);
                if let (Filtered::Arguments(places), Status::Right) =
                    (&mut filtered, own.status(circuit))
                {
                    places.reverse();
                }
                (symbol, (level(own), filtered))
            });
            return ReductionPair::Weighted(WeightedPathOrder {
                weights: weights.matrices(circuit),
                symbols: symbols.collect(),
            });
        }
        let (mut filter, mut statuses) = (BTreeMap::new(), BTreeMap::new());
        for (&symbol, own) in &self.symbols {
            let (filtered, status) = (own.filtered(circuit), own.status(circuit));
            statuses.extend(
                (filtered.places().len() > 1 && status != Status::Left).then_some((symbol, status)),
            );
            filter.extend(
                (filtered != Filtered::Arguments((0..own.keeps.len()).collect()))
                    .then_some((symbol, filtered)),
            );
        }
        let mut precedence = Vec::from_iter(self.symbols.keys().copied());
        precedence.sort_by_key(|symbol| std::cmp::Reverse(level(&self.symbols[symbol])));
        let kind = if statuses.is_empty() { Kind::Lpo } else { Kind::Rpo(statuses) };
        ReductionPair::Order(Order { kind, precedence, weights: BTreeMap::new() }, filter)
    }
}
