//! All that commands can change, apart from the grammar and the limits.

pub(super) mod history;
pub(super) mod names;
pub(super) mod notation;
pub(super) mod rules;

use std::rc::Rc;

use dashu_int::UBig;

use self::history::History;
use self::names::Names;
use self::rules::Rules;
use super::journal::Journal;
use crate::derive::Graph;
use crate::normalize::Leaping;
use crate::stg::{Id, Signature, Term};
use crate::submatch::Strategy;
use crate::syntax::{Name, OrderText};

/// Is shown each production that something holds, and may move it.
pub type Visit<'a> = dyn FnMut(&mut Id) + 'a;

#[derive(Clone, Default)]
pub struct State {
    pub signature: Signature,
    pub names: Names,
    pub rules: Rules,
    pub history: History,
    pub strategy: Strategy,
    pub leaping: Leaping,
    /// Whether no comparison rests on chance.
    pub is_exact: bool,
    /// The reduction order, unless it is to be searched for.
    pub order: Option<OrderText>,
    /// The order of the last completion, which a search tries first.
    pub likely_order: Option<OrderText>,
    pub journal: Journal,
    /// The count of the last `find` or `redexes`.
    pub matches: Option<UBig>,
    /// The steps of the last `step`, `pick` or `normalize`.
    pub steps: Option<UBig>,
    pub last: Option<Last>,
    /// The last reduction graph.
    pub graph: Option<Explored>,
    /// Whether a `normalize` may have given a term another shape than the release of format 1 did.
    pub is_reshaped: bool,
}

/// The last search or change, for `explain`.
#[derive(Clone)]
pub struct Last {
    /// The term that was searched or changed.
    pub term: Term,
    pub pattern: Option<Term>,
    /// The state that a change led to.
    pub state: Option<usize>,
    /// Whether the pattern is the left side of a rule with conditions; and, if they were all asked,
    /// how many matches they have admitted.
    pub admitted: Option<Option<UBig>>,
    /// The rules that `redexes` has listed, as they were named, for `pick`.
    pub by: Vec<Name>,
}

impl Last {
    pub(in crate::session) fn new(term: Term, pattern: Option<Term>, state: Option<usize>) -> Self {
        Self { term, pattern, state, admitted: None, by: Vec::new() }
    }
}

/// A reduction graph, with the term of each state.
#[derive(Clone)]
pub struct Explored {
    pub graph: Rc<Graph>,
    pub terms: Rc<Vec<Term>>,
}

/// What a query leaves for later commands.
pub(in crate::session) enum Answer {
    Count(UBig, Option<Last>),
    Graph(Explored),
}

impl State {
    /// Visits the names, the rules and the history.
    pub(in crate::session) fn visit_stored(&mut self, visit: &mut Visit) {
        self.names.visit(visit);
        self.rules.visit(visit);
        self.history.visit(visit);
    }

    pub(in crate::session) fn visit(&mut self, visit: &mut Visit) {
        self.visit_stored(visit);
        self.journal.visit(visit);
        self.graph
            .iter_mut()
            .flat_map(|graph| Rc::make_mut(&mut graph.terms))
            .for_each(|term| visit(&mut term.0));
        if let Some(last) = &mut self.last {
            last.pattern.iter_mut().chain([&mut last.term]).for_each(|term| visit(&mut term.0));
        }
    }
}
