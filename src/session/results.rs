//! The results that a saved session holds, so that opening it does not compute them again.
//!
//! The structs that derive `Serialize` are the file format: their fields keep their names and
//! meanings for ever.

use dashu_int::UBig;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::journal::{Record, Stored};
use super::run::Derivation;
use super::{Match, Note, Session, State, Taken};
use crate::normalize::Normalized;
use crate::reason::{Completion, Ending};
use crate::stg::Term;
use crate::syntax::{Command, Error, OrderText, Statement, parse};

/// Work of more ticks than this, a few milliseconds, is costly.
const COSTLY: u64 = 1 << 16;

pub(super) trait Storable: Sized {
    type Data: Serialize + DeserializeOwned;

    fn store(&self, record: &mut Record) -> Self::Data;

    /// Gives nothing if the data does not fit the session.
    fn restore(data: Self::Data, record: &Record, session: &mut Session) -> Option<Self>;
}

impl Session {
    /// The result that the script holds for this command, or else what `compute` gives. The journal
    /// gets it if it is costly, or if `may_vary` says that another engine could give another.
    pub(super) fn stored_or<T: Storable>(
        &mut self,
        may_vary: impl FnOnce(&T) -> bool,
        compute: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if let Some(record) = self.read_stored_result()
            && let Some(result) = record.data().and_then(|data| T::restore(data, &record, self))
        {
            self.result = Some(record);
            return Ok(result);
        }
        let start = self.grammar.ticks();
        let result = compute(self)?;
        let is_kept = may_vary(&result) || self.grammar.ticks() - start > COSTLY;
        self.result = is_kept.then(|| Record::of(|record| result.store(record)));
        Ok(result)
    }

    /// The result is read only now, as it may hold symbols that the command itself has introduced.
    fn read_stored_result(&mut self) -> Option<Record> {
        let Statement { text, stored, .. } = self.with_stored_result.take()?;
        let State { journal, signature, .. } = &mut self.state;
        match journal.read_result(&mut self.grammar, signature, &stored, &text) {
            Stored::Sound(record) => return Some(record),
            Stored::Stale => {
                let text = "the script was edited, so this is computed again";
                self.notes.push(Note::Remark(text.into()));
            }
            Stored::Nothing => {}
        }
        None
    }
}

impl Storable for Term {
    type Data = usize;

    fn store(&self, record: &mut Record) -> usize {
        record.add(*self)
    }

    fn restore(place: usize, record: &Record, _: &mut Session) -> Option<Self> {
        record.term(place)
    }
}

impl<T: Storable> Storable for Option<T> {
    type Data = Option<T::Data>;

    fn store(&self, record: &mut Record) -> Self::Data {
        self.as_ref().map(|result| result.store(record))
    }

    fn restore(data: Self::Data, record: &Record, session: &mut Session) -> Option<Self> {
        data.map_or(Some(None), |data| T::restore(data, record, session).map(Some))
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
        record: &Record,
        _: &mut Session,
    ) -> Option<Self> {
        (leapt <= steps).then_some(Self {
            term: record.term(term)?,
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
        record: &Record,
        session: &mut Session,
    ) -> Option<Self> {
        let Session { grammar, state, .. } = session;
        let rule = &state.rules.all()[state.rules.number(&rule)?];
        let terms: Vec<_> =
            terms.into_iter().map(|place| record.term(place)).collect::<Option<_>>()?;
        let (&[target, after], values) = terms.split_first_chunk()?;
        let substitution =
            rule.variables(grammar).into_iter().zip(values.iter().copied()).collect();
        (index < grammar.size(target).min(grammar.size(after))).then_some(())?;
        let redex = Match {
            target,
            pattern: rule.left,
            rule: Some(rule.name.clone()),
            index,
            substitution,
        };
        Some(Self { state: 0, number, after, redexes, redex, right: rule.right })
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
        record: &Record,
        session: &mut Session,
    ) -> Option<Self> {
        let taken = steps.into_iter().map(|step| Taken::restore(step, record, session));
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

    fn restore(
        [first, second]: Self::Data,
        record: &Record,
        session: &mut Session,
    ) -> Option<Self> {
        Some([T::restore(first, record, session)?, T::restore(second, record, session)?])
    }
}

/// One side of a `join`: single steps, or all the way to a normal form.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Leg<S, N> {
    Steps(S),
    Normalize(N),
}

impl Storable for Leg<Derivation, Normalized> {
    type Data = Leg<KeptRun, NormalForm>;

    fn store(&self, record: &mut Record) -> Self::Data {
        match self {
            Self::Steps(run) => Leg::Steps(run.store(record)),
            Self::Normalize(normal) => Leg::Normalize(normal.store(record)),
        }
    }

    fn restore(data: Self::Data, record: &Record, session: &mut Session) -> Option<Self> {
        match data {
            Leg::Steps(run) => Derivation::restore(run, record, session).map(Self::Steps),
            Leg::Normalize(normal) => {
                Normalized::restore(normal, record, session).map(Self::Normalize)
            }
        }
    }
}

/// What a search has found.
#[derive(Serialize, Deserialize)]
pub(super) struct Searched<D> {
    pub derivation: D,
    pub states: usize,
    pub exhausted: bool,
}

impl<D: Storable> Storable for Searched<D> {
    type Data = Searched<D::Data>;

    fn store(&self, record: &mut Record) -> Self::Data {
        Searched {
            derivation: self.derivation.store(record),
            states: self.states,
            exhausted: self.exhausted,
        }
    }

    fn restore(
        Searched { derivation, states, exhausted }: Self::Data,
        record: &Record,
        session: &mut Session,
    ) -> Option<Self> {
        Some(Self { derivation: D::restore(derivation, record, session)?, states, exhausted })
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

    fn restore(data: Completed, record: &Record, session: &mut Session) -> Option<Self> {
        let Ok(Command::Order(Some(Some(text)))) = parse(&data.order, &|_| None) else {
            return None;
        };
        let order = super::order::resolve(&session.state.signature, &text).ok()?;
        let rules = data.rules.into_iter().map(|[left, right]| {
            let rule = crate::rules::Rule::new(record.term(left)?, record.term(right)?);
            rule.flaw(&mut session.grammar).is_none().then_some([rule.left, rule.right])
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
