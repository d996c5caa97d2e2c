//! The circuit that a machine was before its inputs were tied and its reset applied. A run of the
//! machine maps back to a run of that circuit.

use super::{Problem, signal_names};
use crate::logic::{Aig, Lit};
use crate::model::Circuit;
use crate::spec::Sample;
use rustc_hash::FxHashMap;

/// What drives an input of the original circuit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Feed {
    /// The machine's next input.
    Free,
    /// The machine's next choice.
    Hidden,
    Tied(bool),
    Reset {
        active: bool,
    },
}

impl Feed {
    /// The original inputs for the machine's inputs and choices. Missing ones are 0.
    pub fn values(feeds: &[Feed], free: Vec<Lit>, choices: Vec<Lit>, in_reset: bool) -> Vec<Lit> {
        let (mut free, mut choices) = (free.into_iter(), choices.into_iter());
        let value = |feed: &Feed| match *feed {
            Feed::Free => free.next().unwrap_or(Lit::FALSE),
            Feed::Hidden => choices.next().unwrap_or(Lit::FALSE),
            Feed::Tied(value) => Lit::constant(value),
            Feed::Reset { active } => Lit::constant(active == in_reset),
        };
        feeds.iter().map(value).collect()
    }
}

#[derive(Debug)]
pub(crate) struct Origin {
    /// It has the machine's latches, in the same order.
    pub circuit: Circuit,
    /// One for each input of `circuit`.
    pub feeds: Vec<Feed>,
    /// 0 if there is no reset.
    pub reset_cycles: usize,
    /// Whether the free inputs are 0 in the reset. Otherwise they take any allowed values.
    pub rests_in_reset: bool,
}

/// What the options made of the signals, each by the name that it was read with.
#[derive(Clone, Debug)]
pub(crate) struct Wiring {
    /// Positions in [`Origin::feeds`].
    pub inputs: FxHashMap<String, usize>,
    /// Positions among the machine's outputs. Those that are ignored are missing.
    pub outputs: FxHashMap<String, usize>,
    pub samples_after: bool,
    /// Whether all options came in one spec. Otherwise the positions are not to be trusted.
    pub is_whole: bool,
}

impl Wiring {
    /// `renamed` are the outputs of the source under their new names.
    pub(super) fn of(
        problem: &Problem,
        renamed: &[String],
        sample: Sample,
        is_whole: bool,
    ) -> Self {
        let (source, kept) = (&problem.source.circuit, problem.circuit.outputs.positions());
        let outputs = signal_names(&source.outputs).zip(renamed);
        let outputs =
            outputs.filter_map(|(old, new)| Some((old.to_owned(), *kept.get(new.as_str())?)));
        Self {
            inputs: signal_names(&source.inputs).map(str::to_owned).zip(0..).collect(),
            outputs: outputs.collect(),
            samples_after: sample == Sample::After,
            is_whole,
        }
    }
}

/// Every way through the reset, in some graph's literals.
pub(crate) struct ResetRun {
    pub initial: Vec<Lit>,
    /// The original circuit's inputs in each cycle.
    pub inputs: Vec<Vec<Lit>>,
    pub state: Vec<Lit>,
    /// `initial` is a start state and every step is allowed.
    pub possible: Lit,
}

impl Origin {
    /// Without a reset until `reset_cycles` is set.
    pub fn new(circuit: Circuit, feeds: Vec<Feed>) -> Self {
        Self { circuit, feeds, reset_cycles: 0, rests_in_reset: true }
    }

    pub fn unroll_reset(&self, aig: &mut Aig) -> ResetRun {
        let count = |kind: Feed| self.feeds.iter().filter(|&&feed| feed == kind).count();
        let free = if self.rests_in_reset { 0 } else { count(Feed::Free) };
        let hidden = count(Feed::Hidden);
        let (initial, possible) = self.circuit.any_start(aig);
        let mut run = ResetRun { state: initial.clone(), initial, inputs: Vec::new(), possible };
        for _ in 0..self.reset_cycles {
            let input = Feed::values(&self.feeds, aig.leaves(free), aig.leaves(hidden), true);
            let choice = aig.leaves(self.circuit.choices.len());
            let step = self.circuit.step(aig, &run.state, &input, &choice);
            run.possible = aig.and(run.possible, step.allowed);
            run.state = step.next;
            run.inputs.push(input);
        }
        run
    }
}
