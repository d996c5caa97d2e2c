//! The three questions that come first for an arbiter, each on its own share of the time.

use super::{Checker, FairnessQuestion, Question};
use crate::answer::{Fairness, Group, Limit, Measure, PortFigures, Unknown, Verdict};
use crate::error::{Error, Result};
use crate::inference::Inference;
use itertools::Itertools;
use std::time::{Duration, Instant};

/// Without a timeout, a survey ends after about this long.
const DEFAULT_TIME: Duration = Duration::from_secs(26);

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
        fairness.conditions = checker.conditions(first, question, &fairness);
        self.vet_figures(&mut fairness);
        Ok(fairness)
    }

    /// Answers all three questions about the first of `readings`, and calls `on_part` after each. A
    /// part may take three quarters of the time that is left, and the last all of it. Without a timeout, the
    /// whole has 26 seconds.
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
        let with_share = |share: f64| {
            let mut checker = self.clone();
            checker.budget.timeout = Some(
                self.budget
                    .timeout
                    .unwrap_or(DEFAULT_TIME)
                    .saturating_sub(started.elapsed())
                    .min(YEAR)
                    .mul_f64(share),
            );
            checker
        };
        let fairness = with_share(0.75).fairness_as_inferred(
            readings,
            &FairnessQuestion { wants_every_figure: true, ..question.clone() },
        )?;
        let mut survey = Survey { fairness, group: None, symmetry: None };
        on_part(&survey);
        let [anywhere, from_reset] = [true, false]
            .map(|starts_anywhere| readings[0].machine.clone().starting_anywhere(starts_anywhere));
        survey.group = Some(
            with_share(0.75).group(&anywhere, 1).unwrap_or_else(|error| Err(unanswerable(&error))),
        );
        on_part(&survey);
        let verdict = with_share(1.0).least_k(&Question::symmetry(&from_reset));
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
            let measure = Measure { figure: Figure::Wait, amount: Amount::Count(count), is_exact };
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
