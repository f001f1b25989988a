//! A derivation as the pages show it: each term with the redex that the next step takes.

use crate::session::{Origin, Session};
use crate::stg::{Report, Term};
use crate::syntax::{quote, rule_parts};
use crate::view::{Brief, Subject, action, brief};

/// A page lists no more rules than this.
const LISTED_RULES: usize = 60;
const TERM_ROOM: usize = 160;

pub struct Frame {
    pub state: usize,
    /// How it came from the frame before.
    pub action: String,
    /// The term, with the contractum of that step as its focus if there is just one.
    pub arrived: Brief,
    /// The term, with the next step's redex as its focus, if a step follows.
    pub leaving: Option<Brief>,
    pub report: Report,
}

pub fn frames(session: &mut Session, states: &[usize]) -> Vec<Frame> {
    let stages: Vec<_> =
        states.iter().map(|&state| session.state.history.states[state].clone()).collect();
    let contraction = |place: usize| match &stages.get(place)?.origin {
        Origin::Steps { count, last } if count.is_one() => Some(last),
        _ => None,
    };
    let frame = |(place, &state): (usize, &usize)| {
        let term = stages[place].term;
        let single = contraction(place).filter(|step| step.redexes.is_one());
        let subject =
            single.map_or(Subject::Whole(term.0), |step| Subject::Around(term, &step.index));
        Frame {
            state,
            action: action(&stages[place].origin, TERM_ROOM),
            arrived: brief(session, subject, TERM_ROOM),
            leaving: contraction(place + 1)
                .map(|step| brief(session, Subject::Around(term, &step.index), TERM_ROOM)),
            report: session.report(term),
        }
    };
    states.iter().enumerate().map(frame).collect()
}

/// The rules, one a line; if they are too many, the first of them and a count of the rest.
pub fn rule_lines(session: &mut Session) -> Vec<String> {
    let all = session.state.rules.all();
    let (rules, count) = (all[..all.len().min(LISTED_RULES)].to_vec(), all.len());
    let mut text = |term: Term| brief(session, Subject::Whole(term.0), TERM_ROOM).text;
    let lines = rules
        .iter()
        .map(|rule| format!("{}: {}", quote(&rule.name), rule_parts(rule, &mut text).join(" ")));
    lines
        .chain((count > LISTED_RULES).then(|| format!("… and {} more", count - LISTED_RULES)))
        .collect()
}
