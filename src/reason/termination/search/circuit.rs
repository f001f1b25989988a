//! Boolean formulas for the SAT solver of the `batsat` crate. Its work is counted in ticks, from the
//! clauses that it is given and the propagations that it makes, so no result depends on time.

use batsat::{Callbacks, ClauseKind, Lit, Solver, SolverInterface, SolverOpts, lbool};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::stg::{Grammar, SECOND, Stop, Ticks};

/// The solver is stopped after this many conflicts, and goes on if the work allows it.
const CONFLICTS_IN_A_TURN: usize = 60;
const TICKS_FOR_A_CLAUSE: usize = 3;
const TICKS_FOR_A_CONFLICT: u64 = 50;
/// A propagation counts one tick, and one more if the formula has more clauses than each of these
/// numbers, as it then misses the processor's caches.
const LARGE_FORMULAS: [u64; 3] = [20_000, 100_000, 400_000];
/// The work for making one solution easier to read.
const SIMPLIFYING: Ticks = SECOND / 100;

#[derive(Default)]
struct Conflicts(usize);

impl Callbacks for Conflicts {
    fn on_start(&mut self) {
        self.0 = 0;
    }

    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        self.0 += usize::from(matches!(kind, ClauseKind::Learnt));
    }

    fn stop(&self) -> bool {
        self.0 >= CONFLICTS_IN_A_TURN
    }
}

pub struct Circuit {
    solver: Solver<Conflicts>,
    truth: Lit,
    /// The output of each conjunction that has been built, by its sorted inputs.
    gates: FxHashMap<SmallVec<[Lit; 4]>, Lit>,
    /// The choices that make a solution harder to read, the dearest last.
    costs: Vec<Lit>,
    /// The values in the last solution that was found.
    solution: Vec<lbool>,
    /// The work that is not yet on the grammar's clock.
    work: usize,
    clause: Vec<Lit>,
}

impl Circuit {
    pub fn new() -> Self {
        let mut solver = Solver::new(SolverOpts::default(), Conflicts::default());
        let truth = Lit::new(solver.new_var_default(), true);
        solver.add_clause_reuse(&mut vec![truth]);
        let (gates, costs, solution, clause) = Default::default();
        Self { solver, truth, gates, costs, solution, work: 0, clause }
    }

    pub fn constant(&self, value: bool) -> Lit {
        if value { self.truth } else { !self.truth }
    }

    pub fn variable(&mut self) -> Lit {
        self.work += TICKS_FOR_A_CLAUSE;
        Lit::new(self.solver.new_var_default(), true)
    }

    /// A new variable that is false in a solution wherever it can be.
    pub fn choice(&mut self) -> Lit {
        let choice = self.variable();
        self.costs.push(choice);
        choice
    }

    /// Demands that one of these is true.
    pub fn require(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.clause.clear();
        self.clause.extend(clause);
        if !self.clause.contains(&self.truth) {
            self.work += TICKS_FOR_A_CLAUSE;
            self.solver.add_clause_reuse(&mut self.clause);
        }
    }

    pub fn all(&mut self, inputs: impl IntoIterator<Item = Lit>) -> Lit {
        let mut inputs: SmallVec<_> =
            inputs.into_iter().filter(|&input| input != self.truth).collect();
        inputs.sort_unstable();
        inputs.dedup();
        self.work += 1;
        if inputs.contains(&!self.truth) {
            return !self.truth;
        } else if inputs.len() < 2 {
            return inputs.first().copied().unwrap_or(self.truth);
        } else if let Some(&output) = self.gates.get(&inputs) {
            return output;
        }
        let output = self.variable();
        inputs.iter().for_each(|&input| self.require([!output, input]));
        self.require(inputs.iter().map(|&input| !input).chain([output]));
        self.gates.insert(inputs, output);
        output
    }

    pub fn any(&mut self, inputs: impl IntoIterator<Item = Lit>) -> Lit {
        !self.all(inputs.into_iter().map(|input| !input))
    }

    /// Puts the work so far on the clock, and fails if the allowance is used up.
    pub fn spend(&mut self, grammar: &mut Grammar) -> Result<(), Stop> {
        grammar.charge(std::mem::take(&mut self.work) as u64);
        grammar.spend(1)
    }

    /// Looks for a solution in which the `assumptions` are true. If there is none, the last one stays.
    pub fn solve(&mut self, grammar: &mut Grammar, assumptions: &[Lit]) -> Result<bool, Stop> {
        let price =
            1 + LARGE_FORMULAS.iter().filter(|&&size| self.solver.num_clauses() > size).count()
                as u64;
        let work = |solver: &Solver<Conflicts>| {
            solver.num_propagations() * price + solver.num_conflicts() * TICKS_FOR_A_CONFLICT
        };
        loop {
            self.spend(grammar)?;
            grammar.poll();
            let before = work(&self.solver);
            let answer = self.solver.solve_limited(assumptions);
            grammar.charge(work(&self.solver) - before);
            if answer == lbool::TRUE {
                self.solution = self.solver.get_model().to_vec();
            }
            if answer != lbool::UNDEF {
                return Ok(answer == lbool::TRUE);
            }
        }
    }

    /// Its value in the last solution.
    pub fn value(&self, literal: Lit) -> bool {
        let value = self.solution.get(literal.var().idx() as usize);
        (value == Some(&lbool::TRUE)) == literal.sign()
    }

    /// Finds a solution in which one of the `wanted` literals is true with so much `work`, or fails with
    /// `Inapplicable` if there is none. With some more work, it makes as many of them true as it can, and
    /// then as few of the costly choices.
    pub fn find_best(
        &mut self,
        grammar: &mut Grammar,
        wanted: &[Lit],
        work: Ticks,
    ) -> Result<(), Stop> {
        self.require(wanted.iter().copied());
        if !grammar.within(work, |grammar| self.solve(grammar, &[]))? {
            return Err(Stop::Inapplicable);
        }
        // Whatever these two achieve before their work runs out is kept.
        _ = grammar.within(work / 4, |grammar| self.maximize(grammar, wanted));
        for &own in wanted {
            self.require([own, self.constant(!self.value(own))]);
        }
        _ = grammar.within(SIMPLIFYING, |grammar| self.simplify(grammar));
        Ok(())
    }

    fn maximize(&mut self, grammar: &mut Grammar, wanted: &[Lit]) -> Result<(), Stop> {
        loop {
            let (mut kept, others): (Vec<_>, Vec<_>) =
                wanted.iter().partition(|&&own| self.value(own));
            kept.push(self.any(others));
            if !self.solve(grammar, &kept)? {
                return Ok(());
            }
        }
    }

    /// Makes the costly choices false, one after another, as far as there still is a solution.
    fn simplify(&mut self, grammar: &mut Grammar) -> Result<(), Stop> {
        while let Some(choice) = self.costs.pop() {
            if !self.value(choice) || self.solve(grammar, &[!choice])? {
                self.require([!choice]);
            }
        }
        Ok(())
    }
}
