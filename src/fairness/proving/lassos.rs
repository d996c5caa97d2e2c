//! Bounded model checking for a run that ends in a cycle on which a port waits and the promises are kept.

use crate::answer::Figure;
use crate::budget::{Meter, Work};
use crate::fairness::Arbiter;
use crate::logic::{Aig, ConeSat, Lit};
use crate::model::Run;
use crate::tuning::fairness::LONGEST_LASSO;
use itertools::Itertools;

pub(super) struct Lassos {
    port: usize,
    figure: Figure,
    aig: Aig,
    solver: ConeSat,
    start: Vec<Lit>,
    /// The inputs and the choices of each step.
    steps: Vec<[Vec<Lit>; 2]>,
    /// The state after them, and the one in which the cycle begins.
    state: Vec<Lit>,
    home: Vec<Lit>,
    /// That the cycle has begun, and that each goal is met since then.
    has_begun: Lit,
    met: Vec<Lit>,
    /// What each step demands.
    demands: Vec<Lit>,
}

impl Lassos {
    pub fn new(arbiter: &Arbiter, port: usize, figure: Figure) -> Self {
        let mut aig = Aig::default();
        let (start, starts) = arbiter.core.any_start(&mut aig);
        Self {
            port,
            figure,
            home: aig.leaves(start.len()),
            aig,
            solver: ConeSat::default(),
            state: start.clone(),
            start,
            steps: Vec::new(),
            has_begun: Lit::FALSE,
            met: vec![Lit::FALSE; arbiter.promises().len() + 1],
            demands: vec![starts],
        }
    }

    /// A cycle can be entered late, so a longer run has the shorter ones too, and lengths may be skipped.
    pub fn find(&mut self, arbiter: &Arbiter, meter: &Meter) -> Work<Option<Run>> {
        while self.steps.len() <= LONGEST_LASSO {
            let is_home = self.aig.equal(&self.state, &self.home);
            if self.solver.can_hold(
                &self.aig,
                &[&self.demands[..], &self.met, &[is_home]].concat(),
                meter,
            )? {
                let values = |[input, choice]: &[Vec<Lit>; 2]| {
                    (self.solver.values(input), self.solver.values(choice))
                };
                let (inputs, choices) = self.steps.iter().map(values).unzip();
                let value = |&lit: &Lit| lit.as_constant().or(self.solver.value(lit)) == Some(true);
                return Ok(Some(Run {
                    start: self.start.iter().map(value).collect(),
                    inputs,
                    choices,
                }));
            }
            for _ in 0..=self.steps.len() / 4 {
                meter.charge(10 * arbiter.core.aig.node_count());
                self.add_step(arbiter);
            }
        }
        Ok(None)
    }

    fn add_step(&mut self, arbiter: &Arbiter) {
        let (aig, core, ports) = (&mut self.aig, &arbiter.core, arbiter.processes.len());
        let [input, choice] =
            [&core.input_bits, &core.choices].map(|leaves| aig.leaves(leaves.len()));
        let step = core.step(aig, &self.state, &input, &choice);
        let (begins, is_home) = (aig.leaf(), aig.equal(&self.state, &self.home));
        self.has_begun = aig.or(self.has_begun, begins);
        let waits = aig.and(step.output[self.port], !step.output[ports + self.port]);
        let demands = [step.allowed, aig.or(!begins, is_home), aig.or(!self.has_begun, waits)];
        self.demands.push(aig.all(demands));
        let is_served = aig.any(step.output[ports..2 * ports].iter().copied());
        let gains = if self.figure == Figure::Wait { Lit::TRUE } else { is_served };
        for (met, goal) in
            self.met.iter_mut().zip_eq(step.output[2 * ports..].iter().copied().chain([gains]))
        {
            let is_met_now = aig.and(self.has_begun, goal);
            *met = aig.or(*met, is_met_now);
        }
        self.steps.push([input, choice]);
        self.state = step.next;
    }
}
