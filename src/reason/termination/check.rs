//! The checker, which is the only way to make a [`Proof`] of termination.
//!
//! A search proposes one step at a time, and may be wrong. Each method here is one theorem: it tests
//! all premises, and fails with `Inapplicable` if one does not hold. docs/reasoning.md states them
//! with their sources. Nothing in `search/` has to be trusted.

use super::graph::DependencyGraph;
use super::pairs::{Sides, opened};
use super::reach::Reach;
use super::reduction_pair::{Inequality, ReductionPair};
use super::words::reversed;
use crate::reason::order::{Order, symbols};
use crate::rules::Rule;
use crate::stg::{Grammar, Stop};

/// A step in which all rules that are left decrease weakly, and those that do so strictly are removed.
#[derive(Clone)]
pub struct Removal {
    pub order: ReductionPair,
    pub rules: Vec<Inequality>,
}

/// A component of the dependency graph that holds a cycle.
#[derive(Clone)]
pub struct Component {
    pub pairs: Vec<usize>,
    /// The component whose step has left this one. Those of the whole graph have none.
    pub parent: Option<usize>,
    /// There is none while the component is open.
    pub step: Option<Step>,
}

/// A step that removes the strictly decreasing pairs of a component.
#[derive(Clone)]
pub struct Step {
    pub order: ReductionPair,
    pub pairs: Vec<Inequality>,
    pub usable_rules: Vec<Inequality>,
}

/// The steps that have been accepted so far.
#[derive(Clone)]
pub struct Steps {
    /// The sides of all rules, as they are after any reversal.
    pub rules: Vec<Sides>,
    pub is_reversed: bool,
    pub removals: Vec<Removal>,
    /// The graph of the rules that the removals have left, if there are any.
    pub graph: Option<DependencyGraph>,
    pub components: Vec<Component>,
}

impl Steps {
    /// About the number of lines that it takes to write them down.
    pub fn length(&self) -> usize {
        let step = |order: &ReductionPair, compared: usize| match order {
            ReductionPair::Subterm(_) => 3 + compared,
            _ => 6 + 2 * compared,
        };
        let steps = self.components.iter().filter_map(|own| own.step.as_ref());
        self.removals.iter().map(|own| step(&own.order, own.rules.len())).sum::<usize>()
            + self.graph.as_ref().map_or(0, |graph| 4 + graph.pairs.len())
            + steps
                .map(|own| step(&own.order, own.pairs.len() + own.usable_rules.len()))
                .sum::<usize>()
    }

    /// The components that the step of a component has left, or those of the whole graph.
    pub fn components_below(&self, parent: Option<usize>) -> Vec<usize> {
        (0..self.components.len()).filter(|&own| self.components[own].parent == parent).collect()
    }
}

/// Steps that leave no rule, or no open component.
#[derive(Clone)]
pub struct Proof(Steps);

impl Proof {
    pub fn steps(&self) -> &Steps {
        &self.0
    }

    /// The reduction order in which all rules decrease as they are written, if that is the whole proof.
    pub fn only_order(&self) -> Option<(&Order, &[Inequality])> {
        match &self.0.removals[..] {
            [Removal { order: ReductionPair::Order(order, _), rules }]
                if self.0.graph.is_none() && !self.0.is_reversed =>
            {
                Some((order, rules))
            }
            _ => None,
        }
    }
}

/// A proof that is being built.
#[derive(Clone)]
pub struct Checker {
    steps: Steps,
    /// The rules that have not been removed, with their numbers.
    rules: Vec<(usize, Sides)>,
    /// What those rules can reach. There is none until their pairs are taken.
    reach: Option<Reach>,
}

fn ensure(premise: bool) -> Result<(), Stop> {
    if premise { Ok(()) } else { Err(Stop::Inapplicable) }
}

/// Compares some rules or pairs in an order, after it has been found fit for their symbols.
fn orient(
    grammar: &mut Grammar,
    order: &ReductionPair,
    all: &[(usize, Sides)],
) -> Result<Vec<Inequality>, Stop> {
    let symbols = symbols(grammar, &Vec::from_iter(all.iter().map(|&(_, sides)| sides)));
    ensure(order.is_admissible(grammar, &symbols)?)?;
    order.orient(grammar, all)
}

/// The numbers of those that do not decrease strictly. It is a premise that some do.
fn remaining(inequalities: &[Inequality]) -> Result<Vec<usize>, Stop> {
    ensure(inequalities.iter().any(|own| own.is_strict))?;
    Ok(inequalities.iter().filter(|own| !own.is_strict).map(|own| own.number).collect())
}

impl Checker {
    /// Starts a proof for some rules. None may have a variable for its left side, or a new variable on
    /// its right side.
    pub fn new(grammar: &mut Grammar, rules: &[Sides]) -> Result<Self, Stop> {
        ensure(rules.iter().all(|&[left, right]| Rule::new(left, right).flaw(grammar).is_none()))?;
        let rules =
            Vec::from_iter(rules.iter().map(|sides| sides.map(|side| opened(grammar, side))));
        let numbered = rules.iter().copied().enumerate().collect();
        let (removals, components) = Default::default();
        let steps = Steps { rules, is_reversed: false, removals, graph: None, components };
        Ok(Self { steps, rules: numbered, reach: None })
    }

    /// Starts a proof for rules between words, with each word read backward.
    pub fn of_reversed(grammar: &mut Grammar, rules: &[Sides]) -> Result<Self, Stop> {
        let rules = rules.iter().map(|&sides| reversed(grammar, sides).ok_or(Stop::Inapplicable));
        let rules: Vec<_> = rules.collect::<Result<_, _>>()?;
        let mut checker = Self::new(grammar, &rules)?;
        checker.steps.is_reversed = true;
        Ok(checker)
    }

    pub fn steps(&self) -> &Steps {
        &self.steps
    }

    pub fn rules_left(&self) -> &[(usize, Sides)] {
        &self.rules
    }

    /// Removes the rules that decrease strictly in a monotone order, in which all decrease weakly.
    pub fn remove_rules(
        &mut self,
        grammar: &mut Grammar,
        order: ReductionPair,
    ) -> Result<(), Stop> {
        ensure(self.steps.graph.is_none())?;
        let rules = orient(grammar, &order, &self.rules)?;
        ensure(order.is_monotone())?;
        if !rules.is_empty() {
            self.rules =
                remaining(&rules)?.into_iter().map(|own| (own, self.steps.rules[own])).collect();
        }
        self.steps.removals.push(Removal { order, rules });
        Ok(())
    }

    /// Goes over to dependency pairs. The rules terminate if no component of their graph has an
    /// endless chain in which all arguments terminate.
    pub fn take_pairs(&mut self, grammar: &mut Grammar) -> Result<(), Stop> {
        ensure(self.steps.graph.is_none())?;
        let graph = DependencyGraph::of(grammar, &self.rules)?;
        let all = Vec::from_iter(0..graph.pairs.len());
        self.reach = Some(Reach::new(grammar, self.rules.iter().copied()));
        self.steps.graph = Some(graph);
        self.open_components(grammar, &all, None);
        Ok(())
    }

    /// Removes the pairs of an open component that decrease strictly, if all its pairs and their usable
    /// rules decrease weakly. The components of the other pairs are opened in its place.
    ///
    /// Usable rules and the subterm criterion need chains whose arguments terminate, and no step here
    /// gives that up. Usable rules also need an order that can be extended to `c(x, y) ≥ x` and
    /// `c(x, y) ≥ y` for a new symbol `c`, which each [`ReductionPair`] can.
    pub fn remove_pairs(
        &mut self,
        grammar: &mut Grammar,
        component: usize,
        order: ReductionPair,
    ) -> Result<(), Stop> {
        let all = self.open_pairs(component).ok_or(Stop::Inapplicable)?;
        let pairs = orient(grammar, &order, &all)?;
        let rest = remaining(&pairs)?;
        let (reach, rights) =
            (self.reach.as_mut().ok_or(Stop::Inapplicable)?, all.iter().map(|own| own.1[1]));
        let usable =
            reach.usable_rules(grammar, rights, |symbol, place| order.regards(symbol, place))?;
        let usable = Vec::from_iter(usable.into_iter().map(|own| (own, self.steps.rules[own])));
        let mut usable_rules = orient(grammar, &order, &usable)?;
        // It is of no use that a rule decreases strictly.
        usable_rules.iter_mut().for_each(|own| own.is_strict = false);
        self.steps.components[component].step = Some(Step { order, pairs, usable_rules });
        self.open_components(grammar, &rest, Some(component));
        Ok(())
    }

    /// Adds the components among some pairs. This cannot be stopped, so a step is never half taken.
    fn open_components(&mut self, grammar: &mut Grammar, pairs: &[usize], parent: Option<usize>) {
        let Some(graph) = &self.steps.graph else { return };
        grammar.charge((pairs.len() + graph.edges_from(pairs)) as u64);
        let components = graph.components(pairs).into_iter();
        self.steps.components.extend(components.map(|pairs| Component {
            pairs,
            parent,
            step: None,
        }));
    }

    /// The numbered pairs of a component, if it is open.
    pub fn open_pairs(&self, component: usize) -> Option<Vec<(usize, Sides)>> {
        let Component { pairs, step: None, .. } = self.steps.components.get(component)? else {
            return None;
        };
        let graph = self.steps.graph.as_ref()?;
        Some(pairs.iter().map(|&pair| (pair, graph.pairs[pair].sides)).collect())
    }

    /// The proof, if nothing is left to show.
    pub fn finish(&self) -> Option<Proof> {
        let is_closed = self.steps.graph.is_some()
            && self.steps.components.iter().all(|own| own.step.is_some());
        (self.rules.is_empty() || is_closed).then(|| Proof(self.steps.clone()))
    }
}
