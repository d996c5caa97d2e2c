//! The circuit that a machine was before its inputs were tied and its reset applied. A run of the
//! machine maps back to a run of that circuit.

use super::Circuit;
use crate::logic::{Aig, Lit};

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
    pub fn unroll_reset(&self, aig: &mut Aig) -> ResetRun {
        let hidden = self.feeds.iter().filter(|&&feed| feed == Feed::Hidden).count();
        let (initial, possible) = self.circuit.any_start(aig);
        let mut run = ResetRun { state: initial.clone(), initial, inputs: Vec::new(), possible };
        for _ in 0..self.reset_cycles {
            let input = Feed::values(&self.feeds, Vec::new(), aig.leaves(hidden), true);
            let choice = aig.leaves(self.circuit.choices.len());
            let step = self.circuit.step(aig, &run.state, &input, &choice);
            run.possible = aig.and(run.possible, step.allowed);
            run.state = step.next;
            run.inputs.push(input);
        }
        run
    }
}
