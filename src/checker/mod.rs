//! The way in for callers: questions, and the checker that answers them within a budget.

mod buses;
mod compare;
mod conditions;
mod fairness;
mod fairness_question;
mod measuring;
mod proofs;
mod question;
mod route;
mod strict;
mod survey;
mod words;

pub use fairness_question::FairnessQuestion;
pub(crate) use question::Kind;
pub use question::Question;
pub use route::Route;
pub use survey::Survey;

use crate::answer::{Group, Limit, Unknown, Verdict};
use crate::assumption::Assumption;
use crate::budget::{Budget, Listener, Meter, Progress, Stop};
use crate::claim::{Claim, Obligation};
use crate::error::{Error, ErrorKind, Result};
use crate::existential::{Search, least_k};
use crate::fixed::{MethodName, Methods};
use crate::machine::Machine;
use crate::model::{Circuit, Modes, processes};
use crate::safety::{Engine, find_abc};
use crate::symmetry::find_group;
use question::Starts;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

/// The longest round that can be asked about.
const MAX_K: usize = 65_536;
const DEFAULT_MAX_K: usize = 128;

/// Answers questions. By default in letter mode, with no assumption and the default [`Budget`].
///
/// Its methods return an [`Error`] only if the question makes no sense. One that is too hard gets
/// an [`Unknown`].
#[derive(Clone, Default)]
pub struct Checker {
    modes: Modes,
    assumption: Option<Assumption>,
    pub(crate) budget: Budget,
    methods: Methods,
    pub(crate) is_strict: bool,
    cross_checks: bool,
    listener: Option<Listener>,
}

/// Why there is no answer: the question is bad, or too hard.
enum Failure {
    Refused(Error),
    Stopped(Stop),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Failure::Refused(error)
    }
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Failure::Stopped(stop)
    }
}

impl Checker {
    /// A checker with the defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how rounds are compared.
    pub fn modes(self, modes: impl Into<Modes>) -> Self {
        Self { modes: modes.into(), ..self }
    }

    /// Counts only the input words in `assumption`. For symmetry it binds the matching word too.
    pub fn assume(self, assumption: Assumption) -> Self {
        Self { assumption: Some(assumption), ..self }
    }

    /// Sets what each question may cost.
    pub fn budget(self, budget: Budget) -> Self {
        Self { budget, ..self }
    }

    /// Sets who proves the safety problems.
    pub fn engine(self, engine: Engine) -> Self {
        Self { methods: Methods { engine, ..self.methods }, ..self }
    }

    /// If set, what would hold only vacuously, or only for a machine with
    /// [`doubts`](Machine::doubts), is [`Unknown`].
    pub fn strict(self, is_strict: bool) -> Self {
        Self { is_strict, ..self }
    }

    /// Calls `listener`, from any thread, whenever the engine takes up something new.
    pub fn on_progress(self, listener: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..self }
    }

    /// Decides each round length by this method alone. Where that cannot, the answer is [`Unknown`].
    pub fn method(self, name: MethodName) -> Self {
        Self { methods: Methods { only: Some(name), ..self.methods }, ..self }
    }

    /// For tests: every racer runs to its end, and an answer that another contradicts is [`Unknown`].
    #[doc(hidden)]
    pub fn cross_checking(self) -> Self {
        Self { cross_checks: true, ..self }
    }

    /// Decides `question` for rounds of `k` steps.
    pub fn check(&self, question: &Question, k: usize) -> Result<Verdict> {
        check_length(k)?;
        let answer = self.answer(|meter| {
            Ok(self.claim(&self.obligations(question, Some(k), meter)?).check(k, meter)?)
        })?;
        Ok(self.vetted(question, answer.unwrap_or_else(Verdict::Unknown)))
    }

    /// Finds the least k for which `question` holds, or proves that it fails for every k.
    pub fn least_k(&self, question: &Question) -> Result<Verdict> {
        self.budget.max_k.map_or(Ok(()), check_length)?;
        let refuted = AtomicUsize::new(0);
        let answer = self.answer(|meter| {
            let obligations = self.obligations(question, None, meter)?;
            let by_processes = 2 * processes(&obligations[0].left).map_or(0, |found| found.len());
            let max_k = self.budget.max_k.unwrap_or(DEFAULT_MAX_K.max(by_processes).min(MAX_K));
            Ok(match least_k(&self.claim(&obligations), max_k, &refuted, meter)? {
                Search::Decided(verdict) => Ok(verdict),
                Search::Exhausted(advice) => Err(Unknown {
                    limit: Limit::MaxK,
                    reason: format!("the search ended at k = {max_k}; {advice}"),
                    tried: meter.tried(),
                    fails_up_to: None,
                }),
            })
        })?;
        let fails_up_to = Some(refuted.into_inner()).filter(|&k| k > 0);
        let verdict = answer
            .flatten()
            .unwrap_or_else(|unknown| Verdict::Unknown(Unknown { fails_up_to, ..unknown }));
        Ok(self.vetted(question, verdict))
    }

    /// Finds the permutations under which `machine` is symmetric in rounds of `k` steps.
    pub fn group(&self, machine: &Machine, k: usize) -> Result<Result<Group, Unknown>> {
        check_length(k)?;
        self.check_engine()?;
        let processes = question::processes_to_permute(machine)?;
        let answer = self.answer(|meter| {
            let anywhere = self.may_settle(&[machine]);
            let starts = if anywhere { Starts::Own } else { Starts::AsAsked };
            let source =
                question::symmetry_source(machine, self.assumption.as_ref(), starts, meter)?;
            let terms = (k, self.modes, self.methods);
            let (mut group, stop) = find_group(source, anywhere, &processes, terms, meter)?;
            group.counterexample.iter_mut().for_each(|found| found.add_inner(machine));
            Ok(Group { incomplete: stop.map(|stop| unknown(&stop, meter)), ..group })
        })?;
        Ok(answer.and_then(|group| {
            let objection = self.objection_to_a_claim(&[machine], group.vacuous);
            objection.filter(|_| !group.generators.is_empty()).map_or(Ok(group), Err)
        }))
    }

    fn obligations(
        &self,
        question: &Question,
        k: Option<usize>,
        meter: &Meter,
    ) -> Result<Vec<Obligation>, Failure> {
        self.check_engine()?;
        question.obligations(self, k, meter)
    }

    /// Whether [`Obligation::settle`] proves anything about `machines`.
    fn may_settle(&self, machines: &[&Machine]) -> bool {
        machines.iter().all(|machine| machine.problem.starts_anywhere)
            && self.assumption.is_none()
            && self.methods.is_automatic()
    }

    fn claim<'a>(&self, obligations: &'a [Obligation]) -> Claim<'a> {
        Claim { obligations, modes: self.modes, methods: self.methods }
    }

    /// The same, with no more than so many `ticks` for a question.
    pub(crate) fn within(&self, ticks: u64) -> Self {
        let mut checker = self.clone();
        checker.budget.effort = Some(ticks.min(self.budget.effort.unwrap_or(u64::MAX)));
        checker
    }

    pub(crate) fn meter(&self) -> Meter {
        let budget = Budget { cross_checks: self.cross_checks, ..self.budget.clone() };
        Meter::new(&budget, self.listener.clone())
    }

    /// The assumption, if there is one, as an acceptor over the inputs of `machine`.
    fn acceptor(&self, machine: &Machine) -> Result<Option<Circuit>> {
        let inputs = &machine.circuit().inputs;
        self.assumption.as_ref().map(|assumption| assumption.acceptor(inputs)).transpose()
    }

    /// Runs `job` on a fresh budget.
    fn answer<T>(
        &self,
        job: impl FnOnce(&Meter) -> Result<T, Failure>,
    ) -> Result<Result<T, Unknown>> {
        let meter = self.meter();
        match job(&meter) {
            Ok(answer) => Ok(Ok(answer)),
            Err(Failure::Stopped(stop)) => Ok(Err(unknown(&stop, &meter))),
            Err(Failure::Refused(error)) => Err(error),
        }
    }

    fn check_engine(&self) -> Result<()> {
        if self.methods.engine == Engine::Abc && find_abc().is_none() {
            let problem = "ABC was not found; install it (Debian's `berkeley-abc`), or name the program in ROUNDSYM_ABC";
            return Err(Error::new(ErrorKind::Tool, problem));
        }
        Ok(())
    }
}

impl std::fmt::Debug for Checker {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Checker")
            .field("modes", &self.modes)
            .field("budget", &self.budget)
            .finish_non_exhaustive()
    }
}

fn check_length(k: usize) -> Result<()> {
    if (1..=MAX_K).contains(&k) {
        return Ok(());
    }
    Err(Error::usage(format!("a round has from 1 to {MAX_K} steps, so k cannot be {k}")))
}

pub(crate) fn unknown(stop: &Stop, meter: &Meter) -> Unknown {
    Unknown {
        limit: limit(stop),
        reason: stop.to_string(),
        tried: meter.tried(),
        fails_up_to: None,
    }
}

fn limit(stop: &Stop) -> Limit {
    match stop {
        Stop::During(_, cause) => limit(cause),
        Stop::Time => Limit::Time,
        Stop::Memory => Limit::Memory,
        Stop::Cancelled => Limit::Cancelled,
        Stop::Overtaken => Limit::Time,
        Stop::Answered | Stop::GaveUp(_) | Stop::Inconsistent(_) => Limit::Method,
    }
}
