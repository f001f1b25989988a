//! `explain`: how the last search went, and what the last change did to the grammar.

use dashu_int::UBig;
use rustc_hash::FxHashSet;

use super::history::action;
use super::matches::family_text;
use super::productions::Productions;
use super::style::{Style, plural};
use super::text::{FIELD, TextWriter, amount, exactly};
use crate::derive::StepKind;
use crate::session::{Explanation, Matching, Origin};
use crate::stg::{Id, Term};
use crate::submatch::{Class, Trace};

/// The number of added or dropped productions that are listed: the lowest few, and the highest.
const LISTED: usize = 4;

/// Why a class was chosen, and what its algorithm does.
fn method(class: Class) -> &'static str {
    match class {
        Class::Ground => {
            "it has no variables, so on each spine only the subterm of its size is compared with it (Theorem 4.1)"
        }
        Class::Dag => {
            "it is of ordinary depth, so it is matched once at each production and near each seam between contexts (Theorem 4.3)"
        }
        Class::Linear => {
            "it is deep and repeats no variable, so its overlaps with each context are tabulated as periodic runs (Theorem 3.7)"
        }
        Class::FewVariables => {
            "it is deep and has few variable occurrences, so it is matched as if linear, and then their values are compared (Remark 4.5)"
        }
        Class::General => {
            "it is deep and repeats variables very often, so their values are searched for, with pruning (Theorem 4.4)"
        }
    }
}

fn overlaps(trace: &Trace) -> Vec<String> {
    let counts = [
        (
            trace.entries,
            "table row",
            if trace.widest == 0 {
                ", one for each context".into()
            } else {
                format!(" of at most {}", plural(trace.widest, "run"))
            },
        ),
        (trace.continued, "run", " followed into the term below".into()),
        (trace.cuts, "non-compatible overlap", String::new()),
        (trace.tested, "start", " tested singly".into()),
        (trace.values, "value", format!(" tried and {} pruned", trace.pruned)),
    ];
    let parts = counts.into_iter().filter(|part| part.0 > 0);
    parts.map(|(count, noun, rest)| plural(count, noun) + &rest).collect()
}

impl TextWriter<'_, '_> {
    pub fn explain(&mut self, Explanation { last, matching }: &Explanation) {
        let stage =
            last.state.map(|state| (state, self.session.state.history.states[state].clone()));
        let title = stage.as_ref().map_or("the last search".into(), |(state, stage)| {
            format!("state {state}: {}", action(&stage.origin, self.room()))
        });
        self.line(self.look.paint(Style::Strong, title));
        if let Some(matching) = matching {
            self.matching(matching, stage.is_none(), last.admitted.as_ref());
        }
        let Some((_, stage)) = stage else { return };
        self.prose("change", match &stage.origin {
            Origin::Steps { last, .. } => match last.kind {
                StepKind::Single => "only the productions on the way to the redex are copied (Theorem 5.1)",
                StepKind::Parallel => "one production is rewritten, and with it all its uses",
                StepKind::All => "each production is rewritten once, for all its uses",
            },
            Origin::Normalize { leapt, .. } if !leapt.is_zero() => {
                "equal subterms were normalized once, and contexts leapt by lemmas proved on the way"
            }
            Origin::Normalize { .. } => "equal subterms were normalized once",
            Origin::Compress | Origin::Start => "repeated subterms and contexts now share productions",
        });
        self.difference(last.term, stage.term());
    }

    fn matching(&mut self, matching: &Matching, in_full: bool, admitted: Option<&Option<UBig>>) {
        let Matching { pattern, class, count, trace, families } = matching;
        let text = self.brief(*pattern, self.room());
        self.field("pattern", text);
        self.prose("class", &format!("{}: {}", class.name(), method(*class)));
        let overlaps = overlaps(trace);
        if !overlaps.is_empty() {
            self.prose(
                "overlaps",
                &format!("on {}: {}", plural(trace.spines, "spine"), overlaps.join(", ")),
            );
        }
        if let Some(run) = trace.longest.as_ref().filter(|run| !run.count.is_one()) {
            let (count, first, step) = (amount(&run.count), amount(&run.first), amount(&run.step));
            self.prose(
                "longest",
                &format!("{count} overlaps from depth {first}, with period {step}"),
            );
        }
        let positions = exactly(count, "position");
        match admitted {
            None => self.field("matches", positions),
            Some(None) => self.prose(
                "matches",
                &format!("{positions} of the left side, whatever its conditions say"),
            ),
            Some(Some(admitted)) => {
                self.prose(
                    "applies",
                    &format!(
                        "at {}; a condition fails at {} more",
                        exactly(admitted, "position"),
                        amount(&(count - admitted))
                    ),
                );
                self.field("matches", format!("{positions} of the left side"));
            }
        }
        for (found, family) in families.iter().take(if in_full { usize::MAX } else { 1 }) {
            let text = match family {
                Some(family) => family_text(&self.position(found), family),
                None => format!("at {}", self.position(found)),
            };
            if in_full || family.is_some() && text.len() <= self.room() {
                self.prose("", &text);
            }
        }
    }

    fn difference(&mut self, before: Term, after: Term) {
        let productions = Productions::of(self.session, &[after.0, before.0]);
        let [old, new] = [before, after]
            .map(|term| FxHashSet::from_iter(self.session.grammar.reachable(&[term.0])));
        for (label, others) in [("added", &old), ("dropped", &new)] {
            let mut changed: Vec<Id> =
                productions.order.iter().copied().filter(|id| !others.contains(id)).collect();
            let count = plural(changed.len(), "production");
            if changed.len() > LISTED {
                changed.drain(LISTED - 1..changed.len() - 1);
                self.field(label, format!("{count}; the lowest {} and the highest:", LISTED - 1));
            } else {
                self.field(label, count);
            }
            self.productions(&productions, &changed, &" ".repeat(FIELD));
        }
    }
}
