//! One simulation of a question, and the way back from its runs to the user's machine.

use super::reachable::{Finding, ReachableStates, arrival, search};
use crate::answer::{Checked, Counterexample, Method, Subject, Trace};
use crate::budget::{Meter, Stop, Work};
use crate::design::state_name;
use crate::evidence::{explain, find_match, replay, word_of};
use crate::fixed::{self, Methods, Outcome, miter_for, same_order};
use crate::logic::Bits;
use crate::machine::Machine;
use crate::model::{Circuit, Letter, Modes, Permutation, Query, Run, named_processes};
use crate::safety::{Engine, reachable_as_start};
use crate::tuning::race::TICKS_PER_CROSS_CHECK;
use crate::tuning::strategy::TICKS_FOR_A_MITER;
use std::sync::Arc;

/// A machine whose traces are to be matched.
pub(crate) struct Source {
    /// The machine over the question's alphabets, with the assumption built in. The machine's own
    /// latches and choices come first.
    pub circuit: Circuit,
    /// The machine as it was loaded.
    own: Circuit,
    state_names: Option<Vec<String>>,
}

impl Source {
    pub fn new(machine: &Machine, circuit: Circuit) -> Arc<Self> {
        Arc::new(Self {
            circuit,
            own: machine.circuit().clone(),
            state_names: machine.problem.source.state_names().map(<[String]>::to_vec),
        })
    }

    /// The same with every reachable state as a start state. It has no assumption.
    pub fn starting_anywhere(&self, meter: &Meter) -> Work<Arc<Self>> {
        let circuit = reachable_as_start(&self.circuit, meter)?;
        Ok(Arc::new(Self { circuit, own: self.own.clone(), state_names: self.state_names.clone() }))
    }

    /// The machine's own part of `run`, which has this `trace`. It is replayed on the machine's own
    /// gates, which have been through none of the engine's transformations.
    fn own_run(&self, run: &Run, trace: &Trace, meter: &Meter) -> Option<Run> {
        let own = Run {
            start: run.start[..self.own.latches.len()].to_vec(),
            inputs: self.own.inputs.encode_word(&trace.input).ok()?,
            choices: run
                .choices
                .iter()
                .map(|choice| choice[..self.own.choices.len()].to_vec())
                .collect(),
        };
        let (word, _) = word_of(&self.own, &own, meter)?;
        (self.own.outputs.encode_word(&trace.output).ok()? == word.outputs).then_some(own)
    }

    fn name_of_start(&self, state: &[bool]) -> Option<Letter> {
        let latches = &self.circuit.latches[..self.own.latches.len()];
        latches.iter().find(|latch| latch.initial.is_none())?;
        let high = latches
            .iter()
            .zip(state)
            .filter(|(_, high)| **high)
            .map(|(latch, _)| latch.name.clone());
        let name = self.state_names.as_ref().and_then(|names| state_name(names, state));
        Some(
            name.map_or_else(
                || Letter::Signals(high.collect()),
                |name| Letter::Named(name.clone()),
            ),
        )
    }
}

pub(crate) struct Obligation {
    pub subject: Subject,
    /// The source's circuit, permuted if the subject says so.
    pub left: Circuit,
    pub right: Circuit,
    source: Arc<Source>,
    settled: Option<Settled>,
}

/// The answer from every reachable state, for a left circuit that has kept its own start.
enum Settled {
    /// The right circuit starts in its anchor. If that is not its own start: the circuit with its
    /// own, and a run from there.
    Anchored(Option<(Circuit, Run)>),
    /// The right circuit is the cover of these states, and does not match this run at k = 1.
    Refuted(ReachableStates, Run),
}

impl Obligation {
    pub fn simulation(subject: Subject, source: Arc<Source>, right: Circuit) -> Self {
        Self { subject, left: source.circuit.clone(), right, source, settled: None }
    }

    /// The assumption is part of the source, so it binds both words.
    pub fn symmetry(source: &Arc<Source>, permutation: Permutation) -> Self {
        let (left, right) = (permutation.apply(&source.circuit), source.circuit.clone());
        Self {
            subject: Subject::Permutation(permutation),
            left,
            right,
            source: source.clone(),
            settled: None,
        }
    }

    /// Tries to answer it for rounds of `k` steps from every reachable state, and says whether that
    /// worked. Both circuits have their own start and no assumption; `states` are the right's.
    pub fn settle(
        &mut self,
        states: &mut ReachableStates,
        k: Option<usize>,
        methods: Methods,
        meter: &Meter,
    ) -> Work<bool> {
        let mut order = named_processes(&self.right);
        if let Subject::Permutation(permutation) = &self.subject {
            order.iter_mut().for_each(|process| *process = permutation.image(*process));
        }
        self.settled = match search([&self.left, &self.right], states, &order, methods, meter)? {
            Some(Finding::Anchor(anchored, path)) => {
                let own = std::mem::replace(&mut self.right, *anchored);
                Some(Settled::Anchored(path.map(|path| (own, path))))
            }
            Some(Finding::Unmatched(run)) if k == Some(1) => {
                self.right = states.cover.clone();
                Some(Settled::Refuted(states.clone(), run))
            }
            _ => None,
        };
        Ok(self.settled.is_some())
    }

    pub fn is_refuted(&self) -> bool {
        matches!(self.settled, Some(Settled::Refuted(..)))
    }

    pub fn decide(&self, k: usize, modes: Modes, methods: Methods, meter: &Meter) -> Work<Outcome> {
        match &self.settled {
            Some(Settled::Anchored(_)) => {
                Ok(Outcome::Holds(Method::FixedReordering, Some(same_order(k))))
            }
            Some(Settled::Refuted(_, run)) => Ok(Outcome::Fails(run.clone())),
            None => fixed::decide(&self.query(k, modes), methods, meter),
        }
    }

    /// Safety problems that are all safe only if it holds, as `checked` says that it does.
    pub fn miters(
        &self,
        (k, modes): (usize, Modes),
        checked: Option<&Checked>,
        engine: Engine,
        meter: &Meter,
    ) -> Work<Vec<Circuit>> {
        let given = checked.and_then(|checked| checked.reordering.as_ref());
        let search = |meter: &Meter| miter_for(&self.query(k, modes), given, engine, meter);
        let mut miters = vec![match checked.map(|checked| checked.method) {
            Some(Method::FixedReordering | Method::ReorderingByState) => search(meter)?,
            _ => meter.attempt(TICKS_FOR_A_MITER, search)?.ok_or_else(|| {
                Stop::GaveUp("no reordering was found that the state determines".into())
            })?,
        }];
        if let (Some(Settled::Anchored(Some((own, path)))), Some(anchor)) =
            (&self.settled, self.right.only_start())
        {
            miters.push(arrival(own, path, &anchor, meter)?);
        }
        Ok(miters)
    }

    pub fn query(&self, k: usize, modes: Modes) -> Query<'_> {
        Query { left: &self.left, right: &self.right, k, modes }
    }

    /// What the left circuit reads when the source reads `inputs`.
    pub fn permuted_inputs(&self, inputs: &[Bits]) -> Vec<Bits> {
        match &self.subject {
            Subject::Permutation(permutation) => permutation.act_on_word(&self.left.inputs, inputs),
            _ => inputs.to_vec(),
        }
    }

    /// The source's run that `run` of the left circuit stands for.
    pub fn source_run(&self, run: &Run) -> Run {
        match &self.subject {
            Subject::Permutation(permutation) => Run {
                inputs: permutation.inverse().act_on_word(&self.left.inputs, &run.inputs),
                ..run.clone()
            },
            _ => run.clone(),
        }
    }

    /// The source's trace for `run` of the left circuit, replayed on the source itself.
    pub fn source_trace(&self, run: &Run, meter: &Meter) -> Work<Trace> {
        let word = replay(&self.source.circuit, &self.source_run(run), meter)?;
        Ok(word.ok_or_else(not_a_trace)?.named(&self.source.circuit))
    }

    /// Replays a counterexample that will not be shown. A cross-check also matches it once more.
    pub fn confirm(&self, k: usize, modes: Modes, run: &Run, meter: &Meter) -> Work<()> {
        let word = replay(&self.left, run, meter)?;
        let word = word.filter(|word| word.len() > 0 && word.len().is_multiple_of(k));
        let word = word.ok_or_else(not_a_trace)?;
        let matches =
            |meter: &Meter| Ok(find_match(&self.query(k, modes), &word, meter)?.is_some());
        if meter.cross_checks() && meter.aside(TICKS_PER_CROSS_CHECK, matches)? == Some(true) {
            return Err(Stop::Inconsistent("a counterexample has a match after all".into()));
        }
        Ok(())
    }

    /// `run` of the left circuit is proved to have no match.
    pub fn counterexample(
        &self,
        k: usize,
        modes: Modes,
        run: &Run,
        meter: &Meter,
    ) -> Work<Counterexample> {
        let word = replay(&self.left, run, meter)?.ok_or_else(not_a_trace)?;
        let trace = self.source_trace(run, meter)?;
        let query = self.query(k, modes);
        let explanation = match &self.settled {
            Some(Settled::Refuted(states, _)) => states.clone().explain(&query, &word, meter)?,
            _ => explain(&query, &word, meter)?,
        };
        let run = self.source.own_run(run, &trace, meter).ok_or_else(not_a_trace)?;
        Ok(Counterexample {
            k,
            subject: self.subject.clone(),
            trace,
            wanted: word.named(&self.left),
            round: explanation.round,
            mismatch: explanation.mismatch,
            instead: explanation.instead.map(|word| word.named(&self.right)),
            start: self.source.name_of_start(&run.start),
            family: None,
            run,
        })
    }
}

fn not_a_trace() -> Stop {
    Stop::Inconsistent("a counterexample is no trace of its machine".into())
}
