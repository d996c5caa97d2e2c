//! A stretch of one run, and the figure that it attains by the definitions alone.

use crate::answer::{Amount, Figure};
use crate::model::{Circuit, Run, Simulator};

#[derive(Clone, Debug)]
pub(crate) struct Stretch {
    /// From a start state.
    pub run: Run,
    /// The stretch runs from this step to the end.
    pub from: usize,
    /// Whether it ends in the state in which it begins.
    pub is_cycle: bool,
    /// For the lag, the port that gets ahead.
    pub other: Option<usize>,
}

/// What a step adds to a count. `None` if no stretch for that figure may have this step. `guards`
/// are the step's requests and then its grants.
pub(super) fn gain(figure: Figure, guards: &[bool], port: usize, other: Option<usize>) -> Option<i64> {
    let (asks, grants) = guards.split_at(guards.len() / 2);
    let all = grants.iter().filter(|&&granted| granted).count() as i64;
    let gain = match figure {
        Figure::Wait | Figure::Overtaken if grants[port] => return None,
        Figure::Wait => 1,
        Figure::Overtaken | Figure::Share => all,
        Figure::Lag => i64::from(other.is_some_and(|other| grants[other])) - i64::from(grants[port]),
    };
    asks[port].then_some(gain)
}

impl Stretch {
    /// `circuit` has the requests and then the grants as its outputs. `None` if this is no stretch of it.
    pub(super) fn amount(&self, circuit: &Circuit, figure: Figure, port: usize) -> Option<Amount> {
        let steps = Simulator::new(circuit).steps(&self.run)?;
        let state_before = |step: usize| step.checked_sub(1).map_or(&self.run.start, |last| &steps[last].next);
        let gains = steps[self.from..].iter().map(|step| gain(figure, &step.output, port, self.other));
        let total = u64::try_from(gains.sum::<Option<i64>>()?).ok()?;
        if !self.is_cycle {
            return (figure != Figure::Share).then_some(Amount::Count(total));
        }
        let own = steps[self.from..].iter().filter(|step| step.output[step.output.len() / 2 + port]).count();
        let amount = || if figure == Figure::Share { Amount::fraction(own as u64, total) } else { Amount::Unbounded };
        (total > 0 && state_before(self.from) == state_before(steps.len())).then(amount)
    }
}
