//! Finds the guesses that a good verdict rests on, by asking again without them.

use super::{Checker, FairnessQuestion};
use crate::answer::{Amount, Condition, Fairness, Figure, PortFigures};
use crate::inference::{Guess, Inference};
use itertools::Itertools;

impl Checker {
    /// `found` is the answer to `question` under `reading`. A guess is a condition unless the
    /// verdict is proved to be as good without it.
    pub(super) fn conditions(
        &self,
        reading: &Inference,
        question: &FairnessQuestion,
        found: &Fairness,
    ) -> Vec<Condition> {
        let (keeps_limits, has_no_starvation) = verdict(found);
        if !keeps_limits && !has_no_starvation {
            return Vec::new();
        }
        let checker = self.clone().strict(false);
        let stands_without = |guesses: &[&Guess]| {
            let Some((options, [request, grant])) = reading.without(guesses) else { return false };
            let mut question =
                FairnessQuestion { request, grant, wants_every_figure: false, ..question.clone() };
            question.clients.clone_from(&reading.clients);
            let is_a_choice = guesses.iter().any(|guess| guess.is_a_choice());
            if !keeps_limits || is_a_choice {
                question.limits.clear();
                question.port_limits.clear();
            }
            let is_limited = question.limits.iter().any(|own| own.0 == Figure::Overtaken)
                || question.port_limits.iter().any(|own| own.0 == Figure::Overtaken);
            if (has_no_starvation || is_a_choice) && !is_limited {
                question.limits.push((Figure::Overtaken, Amount::Finite));
            }
            let answer = reading
                .machine
                .rewired(&options)
                .and_then(|machine| checker.fairness(&machine, &question));
            answer.is_ok_and(|other| verdict(&other).0 && (verdict(&other).1 || !has_no_starvation))
        };
        let (mut needed, mut spare): (Vec<&Guess>, Vec<&Guess>) =
            reading.guesses.iter().partition(|&guess| !stands_without(&[guess]));
        spare.retain(|guess| !guess.is_a_choice());
        // Two guesses may hide the same traces, so that each alone can be spared.
        if spare.len() > 1 && !stands_without(&spare) {
            needed.extend(spare);
        }
        needed.into_iter().map(Guess::condition).unique().collect()
    }
}

/// Whether it is proved that the limits are kept, and that no port starves.
fn verdict(fairness: &Fairness) -> (bool, bool) {
    (
        fairness.keeps_limits == Some(true),
        fairness.lock_out.is_none() && fairness.ports.iter().all(PortFigures::never_starves),
    )
}
