//! The answers of the commands that reason.

use dashu_int::UBig;
use serde_json::{Value, json};

use super::Fields;
use crate::reason::{Completion, Confluence, Counterexample, Ending};
use crate::rules::unify::Obstacle;
use crate::session::{Critical, Verdict};
use crate::stg::{Symbol, Term};
use crate::syntax::position_text;
use crate::view::reason::confluence_words;

impl Fields<'_, '_> {
    pub(super) fn unified(&mut self, answer: &Result<Vec<(Symbol, Term)>, Obstacle>) -> Value {
        let reason = match answer {
            Ok(bindings) => {
                let bindings = bindings.iter().map(|&(variable, value)| {
                    (self.session.state.signature.name(variable).to_owned(), self.side(value))
                });
                return json!({"unifiable": true, "substitution": bindings.collect::<Value>()});
            }
            Err(Obstacle::Clash(_)) => "clash",
            Err(Obstacle::Occurs(_)) => "occurs",
        };
        json!({"unifiable": false, "substitution": null, "reason": reason})
    }

    fn overlap(&mut self, [outer, inner]: [usize; 2], index: &UBig, more: Value) -> Value {
        let rules = self.session.state.rules.all();
        let position = position_text(&self.session.grammar.position_of(rules[outer].left, index));
        let mut object =
            json!({"outer": *rules[outer].name, "inner": *rules[inner].name, "position": position});
        object.as_object_mut().into_iter().for_each(|object| super::merge(object, more.clone()));
        object
    }

    pub(super) fn critical(&mut self, critical: &Critical) -> Value {
        let Critical { count, overlaps, pairs } = critical;
        let pairs: Value = pairs
            .iter()
            .enumerate()
            .map(|(place, (pair, joinable))| {
                let [peak, left, right] =
                    [pair.peak, pair.sides[0], pair.sides[1]].map(|term| self.side(term));
                let mut keys =
                    json!({"peak": peak, "left": left, "right": right, "joinable": joinable});
                if let Some(earlier) = critical.mirrored(place) {
                    keys["mirrors"] = (earlier + 1).into();
                }
                self.overlap([pair.outer, pair.inner], &pair.index, keys)
            })
            .collect();
        let families = overlaps
            .iter()
            .flat_map(|(rules, found)| found.families.iter().map(move |family| (*rules, family)));
        let families: Value = families
            .map(|(rules, (start, family))| {
                self.overlap(
                    rules,
                    start,
                    json!({"period": family.period.to_string(), "count": family.count.to_string()}),
                )
            })
            .collect();
        json!({"count": count.to_string(), "pairs": pairs, "families": families})
    }

    pub(super) fn confluent(&mut self, verdict: &Verdict<Confluence>) -> Value {
        let [answer, method] = confluence_words(verdict);
        let mut object = json!({"answer": answer, "method": method});
        if let Ok(Confluence::No(Counterexample { peak, sides: [left, right], .. })) = *verdict {
            object["witness"] = json!({"peak": self.side(peak), "left": self.side(left), "right": self.side(right)});
        } else if let Ok(Confluence::Yes { redundant, derived, .. }) = verdict {
            let rules = self.session.state.rules.all();
            object["removed"] = redundant.iter().map(|&rule| &*rules[rule].name).collect();
            object["derived"] = derived.iter().map(|&sides| self.sides(sides)).collect();
        }
        object
    }

    pub(super) fn completed(
        &mut self,
        Completion { order, ending, rounds, .. }: &Completion,
    ) -> Value {
        let mut object = json!({"completed": matches!(ending, Ending::Completed), "rules": self.session.state.rules.len(), "order": self.order(order), "rounds": rounds});
        if let Ending::Unorientable(sides) = *ending {
            object["equation"] = self.sides(sides);
        }
        object
    }
}
