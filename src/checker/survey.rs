//! The three questions that come first for an arbiter, each on its own share of the budget.

use super::{Checker, FairnessQuestion, Question};
use crate::answer::{Fairness, Group, Limit, Measure, PortFigures, Unknown, Verdict};
use crate::error::{Error, Result};
use crate::inference::Inference;
use crate::machine::Machine;
use crate::tuning::survey::{TICKS_FOR_FIGURES, TICKS_FOR_SYMMETRY, TICKS_WITH_COUNTERS};
use itertools::Itertools;
use std::time::{Duration, Instant};

/// A longer timeout is as good as none, and would overflow.
const YEAR: Duration = Duration::from_secs(365 * 24 * 3600);

/// What [`Checker::survey`] has found. The parts come in this order.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Survey {
    /// The figures of each port.
    pub fairness: Fairness,
    /// The permutations that hold in rounds of 1, from every reachable state.
    pub group: Option<Result<Group, Unknown>>,
    /// Whether some round length makes it symmetric from its start states.
    pub symmetry: Option<Verdict>,
    /// The counters among the outputs, if the last two parts leave them out to get an answer.
    pub ignored: Vec<String>,
}

impl Checker {
    /// The figures under the first of `readings`, which has to agree in them with the others.
    /// The guards of `question` are replaced by those of the readings. The answer has the
    /// [`conditions`](Fairness::conditions) that it rests on.
    ///
    /// # Errors
    /// If the readings disagree, and as for [`Checker::fairness`].
    pub fn fairness_as_inferred(
        &self,
        readings: &[Inference],
        question: &FairnessQuestion,
    ) -> Result<Fairness> {
        let mut checker = self.clone();
        checker.budget.started.get_or_insert_with(Instant::now);
        let measure = |reading: &Inference| {
            let guards = FairnessQuestion {
                request: reading.request.clone(),
                grant: reading.grant.clone(),
                clients: reading.clients.clone(),
                ..question.clone()
            };
            checker.fairness(&reading.machine, &guards)
        };
        let (first, others) =
            readings.split_first().ok_or_else(|| Error::usage("there is no reading"))?;
        let mut fairness = measure(first)?;
        for other in others {
            if measure(other).is_ok_and(|answer| contradict(&answer.ports, &fairness.ports)) {
                let lines =
                    readings.iter().map(|reading| format!("\n{}", reading.command_line())).join("");
                let problem = format!(
                    "it can be read in {} ways that give different answers; pass the flags of the one that is meant:{lines}",
                    readings.len()
                );
                return Err(Error::usage(problem).in_file(first.machine.name()));
            }
        }
        let guesses = checker.conditions(first, question, &fairness);
        fairness.conditions.splice(..0, guesses);
        self.vet_figures(&mut fairness);
        Ok(fairness)
    }

    /// Answers all three questions about the first of `readings`, and calls `on_part` after each. A
    /// part may take three quarters of the time that is left, and the last all of it. Without a timeout,
    /// each has a fixed amount of work, so that the answer does not depend on the clock.
    ///
    /// # Errors
    /// As for [`Checker::fairness_as_inferred`].
    pub fn survey(
        &self,
        readings: &[Inference],
        question: &FairnessQuestion,
        mut on_part: impl FnMut(&Survey),
    ) -> Result<Survey> {
        let started = Instant::now();
        let within = |share: f64, ticks: u64| {
            let mut checker = self.clone();
            let part =
                |whole: Duration| whole.saturating_sub(started.elapsed()).min(YEAR).mul_f64(share);
            checker.budget.timeout = self.budget.timeout.map(part);
            checker.budget.effort = self.budget.timeout.is_none().then_some(ticks);
            checker
        };
        let fairness = within(0.75, TICKS_FOR_FIGURES).fairness_as_inferred(
            readings,
            &FairnessQuestion { wants_every_figure: true, ..question.clone() },
        )?;
        let mut survey = Survey { fairness, group: None, symmetry: None, ignored: Vec::new() };
        on_part(&survey);
        let group_of = |machine: &Machine, checker: Checker| {
            let anywhere = machine.clone().starting_anywhere(true);
            checker.group(&anywhere, 1).unwrap_or_else(|error| Err(unanswerable(&error)))
        };
        let mut machine = readings[0].machine.clone();
        if let Some((counters, without)) = readings[0].without_counters() {
            let mut hasty = within(0.75, 0);
            hasty.budget.effort = Some(TICKS_WITH_COUNTERS);
            match group_of(&machine, hasty) {
                Ok(group) if group.incomplete.is_none() => survey.group = Some(Ok(group)),
                _ => (survey.ignored, machine) = (counters, without),
            }
        }
        survey.group.get_or_insert_with(|| group_of(&machine, within(0.75, TICKS_FOR_SYMMETRY)));
        on_part(&survey);
        let from_reset = machine.starting_anywhere(false);
        let verdict = within(1.0, TICKS_FOR_SYMMETRY).least_k(&Question::symmetry(&from_reset));
        survey.symmetry =
            Some(verdict.unwrap_or_else(|error| Verdict::Unknown(unanswerable(&error))));
        on_part(&survey);
        Ok(survey)
    }
}

/// Whether the two cannot both be true of the same ports. Bounds may differ as the time ran out.
fn contradict(one: &[PortFigures], other: &[PortFigures]) -> bool {
    let exceeds = |a: &Measure, b: &Measure| b.is_exact && a.amount.severity(b.amount).is_gt();
    let differ = |(a, b): (&PortFigures, &PortFigures)| {
        (a.port, a.can_ask) != (b.port, b.can_ask)
            || a.is_locked_out.zip(b.is_locked_out).is_some_and(|(a, b)| a != b)
            || a.measures.iter().zip(&b.measures).any(|(a, b)| exceeds(a, b) || exceeds(b, a))
    };
    one.len() != other.len() || one.iter().zip(other).any(differ)
}

/// The figures stand even if the other signals do not let the ports be permuted.
fn unanswerable(error: &Error) -> Unknown {
    Unknown {
        limit: Limit::Method,
        reason: error.message().to_owned(),
        tried: Vec::new(),
        fails_up_to: None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::answer::{Amount, Figure};

    #[test]
    fn a_bound_contradicts_only_an_exact_figure_below_it() {
        let ports = |(count, is_exact)| {
            let measure = Measure {
                figure: Figure::Wait,
                amount: Amount::Count(count),
                is_exact,
                at_worst: None,
            };
            [PortFigures {
                port: 0,
                can_ask: true,
                measures: vec![measure],
                limits: Vec::new(),
                is_locked_out: None,
                endless_wait: None,
            }]
        };
        for (one, other, expected) in [
            ((3, true), (3, true), false),
            ((3, true), (2, true), true),
            ((3, true), (2, false), false),
            ((3, true), (4, false), true),
            ((3, false), (0, false), false),
        ] {
            assert_eq!(contradict(&ports(one), &ports(other)), expected);
            assert_eq!(contradict(&ports(other), &ports(one)), expected);
        }
    }
}
