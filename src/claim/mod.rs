//! A question as a list of simulations, and its verdict for one round length.

mod obligation;
mod reachable;

pub(crate) use obligation::{Obligation, Source};
pub(crate) use reachable::ReachableStates;

use crate::answer::{Checked, Proof, Verdict};
use crate::budget::{Handicap, Meter, Race, Work, race};
use crate::evidence::shrink;
use crate::fixed::{Methods, Outcome, has_a_round};
use crate::model::{Modes, Run};
use crate::tuning::threads::SIDE_BY_SIDE;

/// It holds if all of its obligations do.
#[derive(Clone, Copy)]
pub(crate) struct Claim<'a> {
    pub obligations: &'a [Obligation],
    pub modes: Modes,
    pub methods: Methods,
}

/// A verdict before it is explained.
pub(crate) enum Decision {
    Holds(Vec<Checked>),
    /// Which obligation, and a run of its left circuit.
    Fails(usize, Run),
}

impl Claim<'_> {
    pub fn check(&self, k: usize, meter: &Meter) -> Work<Verdict> {
        match self.decide(k, meter)? {
            Decision::Holds(checks) => self.proof(k, checks, meter).map(Verdict::Holds),
            Decision::Fails(index, run) => {
                let obligation = &self.obligations[index];
                let run = shrink(&obligation.query(k, self.modes), run, meter)?;
                Ok(Verdict::Fails(Box::new(obligation.counterexample(k, self.modes, &run, meter)?)))
            }
        }
    }

    pub fn decide(&self, k: usize, meter: &Meter) -> Work<Decision> {
        let (mut checks, mut stops) = (Vec::new(), Vec::new());
        for (chunk, obligations) in self.obligations.chunks(SIDE_BY_SIDE).enumerate() {
            let job = |index: usize, meter: &Meter| {
                obligations[index].decide(k, self.modes, self.methods, meter)
            };
            let fails = |outcome: &Outcome| matches!(outcome, Outcome::Fails(_));
            let outcomes = match race(meter, &vec![Handicap::NONE; obligations.len()], job, fails)?
            {
                Race::Won(index, outcome) => vec![(index, Ok(outcome))],
                Race::Open(outcomes) => outcomes.into_iter().enumerate().collect(),
            };
            for (index, outcome) in outcomes {
                match outcome {
                    Ok(Outcome::Fails(run)) => {
                        return Ok(Decision::Fails(chunk * SIDE_BY_SIDE + index, run));
                    }
                    Ok(Outcome::Holds(method, reordering)) => {
                        checks.push(Checked {
                            subject: obligations[index].subject.clone(),
                            method,
                            reordering,
                        });
                    }
                    // A later obligation may still fail, which would settle it.
                    Err(stop) => stops.push(stop),
                }
            }
        }
        stops.into_iter().next().map_or(Ok(Decision::Holds(checks)), Err)
    }

    pub fn proof(&self, k: usize, checks: Vec<Checked>, meter: &Meter) -> Work<Proof> {
        Ok(Proof { k, vacuous: self.is_vacuous(k, meter)?, checks })
    }

    pub fn is_vacuous(&self, k: usize, meter: &Meter) -> Work<bool> {
        for obligation in self.obligations {
            if has_a_round(&obligation.left, k, meter)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
