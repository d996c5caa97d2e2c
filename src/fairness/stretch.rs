//! A stretch of one run, and the figure that it attains by the definitions alone.

use crate::answer::{Amount, Figure};
use crate::logic::Bits;
use crate::model::{Circuit, Run, Simulator};
use crate::tuning::fairness::MAX_CYCLE_STEPS;
use rustc_hash::FxHashMap;
use std::ops::Range;

#[derive(Clone, Debug)]
pub(crate) struct Stretch {
    /// From a start state.
    pub run: Run,
    /// The stretch runs from this step to the end.
    pub from: usize,
    /// Whether it ends in the state in which it begins.
    pub is_cycle: bool,
    /// If a cycle only comes near a share: the length of a shorter one at its beginning, which has
    /// that share and can be repeated at will, but does not keep the promises.
    pub pumped: Option<usize>,
    /// For the lag, the port that gets ahead.
    pub other: Option<usize>,
}

/// What a step adds to a count. `None` if no stretch for that figure may have this step. `guards`
/// are the step's requests and then its grants.
pub(super) fn gain(
    figure: Figure,
    guards: &[bool],
    port: usize,
    other: Option<usize>,
) -> Option<i64> {
    let (asks, grants) = guards.split_at(guards.len() / 2);
    let all = grants.iter().filter(|&&granted| granted).count() as i64;
    let gain = match figure {
        Figure::Wait | Figure::Overtaken if grants[port] => return None,
        Figure::Wait => 1,
        Figure::Overtaken | Figure::Share => all,
        Figure::Lag => {
            i64::from(other.is_some_and(|other| grants[other])) - i64::from(grants[port])
        }
    };
    asks[port].then_some(gain)
}

impl Stretch {
    pub fn cycle(run: Run, from: usize) -> Self {
        Self { run, from, is_cycle: true, pumped: None, other: None }
    }

    /// Makes the run of a cycle take that twice more.
    pub(super) fn go_round_again(&mut self) {
        for word in
            [&mut self.run.inputs, &mut self.run.choices].into_iter().filter(|_| self.is_cycle)
        {
            let cycle = self.from..word.len();
            (0..2).for_each(|_| word.extend_from_within(cycle.clone()));
        }
    }

    /// Repeats a cycle of the guards' cone until it is one of all of `circuit`, if that is soon.
    pub(super) fn close_cycle_of(&mut self, circuit: &Circuit) {
        let length = self.run.inputs.len() - self.from;
        if !self.is_cycle || length == 0 {
            return;
        }
        let mut simulator = Simulator::new(circuit);
        let mut walk = |mut state: Bits, steps: Range<usize>| {
            steps.for_each(|at| {
                state = simulator.step(&state, &self.run.inputs[at], &self.run.choices[at]).next
            });
            state
        };
        let mut state = walk(self.run.start.clone(), 0..self.from);
        let mut seen = FxHashMap::default();
        for turn in 0..=MAX_CYCLE_STEPS / length + 2 {
            if let Some(first) = seen.insert(state.clone(), turn) {
                for word in [&mut self.run.inputs, &mut self.run.choices] {
                    (1..turn).for_each(|_| word.extend_from_within(self.from..self.from + length));
                }
                self.from += first * length;
                return;
            }
            state = walk(state, self.from..self.from + length);
        }
    }

    /// For each step of the run and each port, whether it asks and whether it is granted. `circuit` is as for
    /// [`Self::amount`].
    pub(super) fn handshakes(&self, circuit: &Circuit, ports: usize) -> Vec<Vec<[bool; 2]>> {
        let steps = Simulator::new(circuit).steps(&self.run).unwrap_or_default();
        let of_ports =
            |guards: &[bool]| (0..ports).map(|at| [guards[at], guards[ports + at]]).collect();
        steps.iter().map(|step| of_ports(&step.output)).collect()
    }

    /// The port that it grants first.
    pub(super) fn first_granted(&self, circuit: &Circuit, ports: usize) -> Option<usize> {
        let mut steps = self.handshakes(circuit, ports).into_iter().skip(self.from);
        steps.find_map(|step| step.iter().position(|&[_, is_granted]| is_granted))
    }

    /// `circuit` has the requests of `ports` ports, their grants and the promises as its outputs.
    /// `None` if this is no stretch of it.
    pub(super) fn amount(
        &self,
        circuit: &Circuit,
        ports: usize,
        figure: Figure,
        port: usize,
    ) -> Option<Amount> {
        let steps = Simulator::new(circuit).steps(&self.run)?;
        let state_before =
            |step: usize| step.checked_sub(1).map_or(&self.run.start, |last| &steps[last].next);
        let total_until = |end: usize| {
            let gains = steps[self.from..end]
                .iter()
                .map(|step| gain(figure, &step.output[..2 * ports], port, self.other));
            u64::try_from(gains.sum::<Option<i64>>()?).ok()
        };
        let whole = total_until(steps.len())?;
        if !self.is_cycle {
            return (figure != Figure::Share).then_some(Amount::Count(whole));
        }
        let end = self.pumped.map_or(steps.len(), |length| self.from + length);
        let total = total_until(end).filter(|&total| total > 0)?;
        if [end, steps.len()].iter().any(|&end| state_before(end) != state_before(self.from)) {
            return None;
        }
        let is_kept = |promise: usize| steps[self.from..].iter().any(|step| step.output[promise]);
        let keeps_promises = (2 * ports..circuit.output_bits.len()).all(is_kept);
        let own = steps[self.from..end].iter().filter(|step| step.output[ports + port]).count();
        match figure {
            Figure::Share => keeps_promises.then(|| Amount::fraction(own as u64, total)),
            _ => Some(if keeps_promises { Amount::Unbounded } else { Amount::Finite }),
        }
    }
}
