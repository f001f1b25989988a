//! The results that a saved session holds, so that opening it does not compute them again.
//!
//! The structs that derive `Serialize` are the file format: their fields keep their names and
//! meanings for ever.

use dashu_int::UBig;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::journal::{Record, Stored};
use super::outcome::Note;
use super::state::State;
use super::transaction::Transaction;
use crate::derive::{Derivation, Leg, Searched, Taken};
use crate::normalize::Normalized;
use crate::reason::{Completion, Ending};
use crate::rules::Selection;
use crate::step::Match;
use crate::stg::{Grammar, Term, Ticks};
use crate::syntax::{Error, OrderText, parse_order};

/// A result that has taken more work than this, which is a few milliseconds, is stored.
const COSTLY: Ticks = 1 << 16;

/// What a stored result is restored from.
pub(super) struct Restoring<'a> {
    record: &'a Record,
    grammar: &'a mut Grammar,
    state: &'a State,
    /// The rules that the command's steps have used.
    only: &'a Selection,
}

/// A result that a saved session can hold.
pub(super) trait Storable: Sized {
    type Data: Serialize + DeserializeOwned;

    /// Adds its terms to the record, and returns the rest of it.
    fn store(&self, record: &mut Record) -> Self::Data;

    /// Gives nothing if the data does not fit the session.
    fn restore(data: Self::Data, source: &mut Restoring) -> Option<Self>;
}

/// The result that the script holds for this command, or else what `compute` gives. The journal gets
/// it if it is costly, or if `may_vary` says that another release could compute another.
pub(super) fn stored_or<T: Storable>(
    transaction: &mut Transaction,
    may_vary: impl FnOnce(&T) -> bool,
    compute: impl FnOnce(&mut Transaction) -> Result<T, Error>,
) -> Result<T, Error> {
    stored_steps_or(transaction, &Selection::ALL, may_vary, compute)
}

/// The same for a result that has steps by some rules.
pub(super) fn stored_steps_or<T: Storable>(
    transaction: &mut Transaction,
    only: &Selection,
    may_vary: impl FnOnce(&T) -> bool,
    compute: impl FnOnce(&mut Transaction) -> Result<T, Error>,
) -> Result<T, Error> {
    match transaction.read_stored_result() {
        Stored::Sound(record) => {
            let (grammar, state) = (&mut *transaction.grammar, &*transaction.state);
            let restore =
                |data| T::restore(data, &mut Restoring { record: &record, grammar, state, only });
            if let Some(result) = record.data().and_then(restore) {
                transaction.entry.result = Some(transaction.grammar.hold(record));
                return Ok(result);
            }
        }
        Stored::Stale => {
            transaction
                .notes
                .push(Note::Remark("the script was edited, so this is computed again".into()));
        }
        Stored::Nothing => {}
    }
    let start = transaction.grammar.ticks();
    let result = compute(transaction)?;
    if may_vary(&result) || transaction.grammar.ticks() - start > COSTLY {
        transaction.entry.result =
            Some(transaction.grammar.hold(Record::of(|record| result.store(record))));
    }
    Ok(result)
}

impl Storable for Term {
    type Data = usize;

    fn store(&self, record: &mut Record) -> usize {
        record.add(*self)
    }

    fn restore(place: usize, source: &mut Restoring) -> Option<Self> {
        source.record.term(place)
    }
}

impl<T: Storable> Storable for Option<T> {
    type Data = Option<T::Data>;

    fn store(&self, record: &mut Record) -> Self::Data {
        self.as_ref().map(|result| result.store(record))
    }

    fn restore(data: Self::Data, source: &mut Restoring) -> Option<Self> {
        data.map_or(Some(None), |data| T::restore(data, source).map(Some))
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct NormalForm {
    term: usize,
    steps: UBig,
    leapt: UBig,
}

impl Storable for Normalized {
    type Data = NormalForm;

    fn store(&self, record: &mut Record) -> NormalForm {
        NormalForm {
            term: record.add(self.term),
            steps: self.steps.clone(),
            leapt: self.leapt.clone(),
        }
    }

    fn restore(
        NormalForm { term, steps, leapt }: NormalForm,
        source: &mut Restoring,
    ) -> Option<Self> {
        (leapt <= steps).then_some(Self {
            term: source.record.term(term)?,
            steps,
            leapt,
            ..Self::default()
        })
    }
}

/// A step's number, rule, preorder index and redexes; then the terms before and after it, and the
/// values of the rule's variables.
#[derive(Serialize, Deserialize)]
pub(super) struct KeptStep(UBig, String, UBig, UBig, Vec<usize>);

impl Storable for Taken {
    type Data = KeptStep;

    fn store(&self, record: &mut Record) -> KeptStep {
        let Match { target, rule, index, substitution, .. } = &self.redex;
        let terms =
            [*target, self.after].into_iter().chain(substitution.iter().map(|binding| binding.1));
        let rule = rule.as_deref().unwrap_or_default().into();
        KeptStep(
            self.number.clone(),
            rule,
            index.clone(),
            self.redexes.clone(),
            terms.map(|term| record.add(term)).collect(),
        )
    }

    fn restore(
        KeptStep(number, rule, index, redexes, terms): KeptStep,
        source: &mut Restoring,
    ) -> Option<Self> {
        let Restoring { grammar, state, only, .. } = source;
        let rule = only.named(&rule).or_else(|| Some(state.rules.named(&rule)?.get()))?;
        let terms: Vec<_> =
            terms.into_iter().map(|place| source.record.term(place)).collect::<Option<_>>()?;
        let (&[target, after], values) = terms.split_first_chunk()?;
        let substitution =
            rule.variables(grammar).into_iter().zip(values.iter().copied()).collect();
        if index >= grammar.size(target).min(grammar.size(after)) {
            return None;
        }
        let redex = Match {
            target,
            pattern: rule.left,
            rule: Some(rule.name.clone()),
            role: rule.role,
            index,
            substitution,
        };
        Some(Self { number, after, redexes, redex, right: rule.right })
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct KeptRun {
    redexes: UBig,
    period: Option<UBig>,
    normal: bool,
    steps: Vec<KeptStep>,
}

impl Storable for Derivation {
    type Data = KeptRun;

    fn store(&self, record: &mut Record) -> KeptRun {
        let steps = self.taken.iter().map(|step| step.store(record)).collect();
        KeptRun {
            redexes: self.redexes.clone(),
            period: self.period.clone(),
            normal: self.is_normal,
            steps,
        }
    }

    fn restore(
        KeptRun { redexes, period, normal, steps }: KeptRun,
        source: &mut Restoring,
    ) -> Option<Self> {
        let taken = steps.into_iter().map(|step| Taken::restore(step, source));
        let taken: Vec<_> = taken.collect::<Option<_>>()?;
        let zero = UBig::ZERO;
        let numbers = [&zero].into_iter().chain(taken.iter().map(|step| &step.number));
        numbers.is_sorted_by(|a, b| a < b).then_some(Self {
            taken,
            redexes,
            period,
            is_normal: normal,
        })
    }
}

impl<T: Storable> Storable for [T; 2] {
    type Data = [T::Data; 2];

    fn store(&self, record: &mut Record) -> Self::Data {
        self.each_ref().map(|result| result.store(record))
    }

    fn restore([first, second]: Self::Data, source: &mut Restoring) -> Option<Self> {
        Some([T::restore(first, source)?, T::restore(second, source)?])
    }
}

/// One side of a `join`: single steps, or all the way to a normal form.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum KeptLeg {
    Steps(KeptRun),
    Normalize(NormalForm),
}

impl Storable for Leg {
    type Data = KeptLeg;

    fn store(&self, record: &mut Record) -> Self::Data {
        match self {
            Self::Steps(run) => KeptLeg::Steps(run.store(record)),
            Self::Normalize(normal) => KeptLeg::Normalize(normal.store(record)),
        }
    }

    fn restore(data: Self::Data, source: &mut Restoring) -> Option<Self> {
        match data {
            KeptLeg::Steps(run) => Derivation::restore(run, source).map(Self::Steps),
            KeptLeg::Normalize(normal) => Normalized::restore(normal, source).map(Self::Normalize),
        }
    }
}

/// What a search has found.
#[derive(Serialize, Deserialize)]
pub(super) struct KeptSearch<D> {
    derivation: Option<D>,
    states: usize,
    exhausted: bool,
}

impl<D: Storable> Storable for Searched<D> {
    type Data = KeptSearch<D::Data>;

    fn store(&self, record: &mut Record) -> Self::Data {
        KeptSearch {
            derivation: self.derivation.store(record),
            states: self.states,
            exhausted: self.exhausted,
        }
    }

    fn restore(
        KeptSearch { derivation, states, exhausted }: Self::Data,
        source: &mut Restoring,
    ) -> Option<Self> {
        Some(Self { derivation: Option::restore(derivation, source)?, states, exhausted })
    }
}

/// A completion that has succeeded: its rules, and the command that gives its order.
#[derive(Serialize, Deserialize)]
pub(super) struct Completed {
    rules: Vec<[usize; 2]>,
    order: String,
    rounds: u64,
}

impl Storable for (Completion, OrderText) {
    type Data = Completed;

    fn store(&self, record: &mut Record) -> Completed {
        let rules = self.0.rules.iter().map(|sides| sides.map(|side| record.add(side))).collect();
        Completed { rules, order: format!("order {}", self.1), rounds: self.0.rounds }
    }

    fn restore(data: Completed, source: &mut Restoring) -> Option<Self> {
        let text = parse_order(&data.order)?;
        super::order::check(source.grammar, &text).ok()?;
        let order = super::order::resolve(&source.state.signature, &text).ok()?;
        let rules = data.rules.into_iter().map(|[left, right]| {
            let rule =
                crate::rules::Rule::new(source.record.term(left)?, source.record.term(right)?);
            rule.flaw(source.grammar).is_none().then_some([rule.left, rule.right])
        });
        let rules = rules.collect::<Option<_>>()?;
        Some((
            Completion {
                order,
                ending: Ending::Completed,
                rules,
                rounds: data.rounds,
                events: Default::default(),
            },
            text,
        ))
    }
}
