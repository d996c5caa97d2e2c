//! Bounds from a few runs under heavy load. They are all that is known where the states are too many.

use super::stretch::{Stretch, gain};
use super::{Arbiter, Finding, Findings};
use crate::answer::{Amount, Figure};
use crate::budget::{Meter, Work};
use crate::evidence::word_of;
use crate::fixed::Sampler;
use crate::model::Run;
use crate::tuning::fairness::DENSITIES;
use crate::tuning::fairness::STEPS_PER_PORT;
use itertools::Itertools;

pub(crate) fn sample(arbiter: &Arbiter, known: &mut [Findings], meter: &Meter) -> Work<()> {
    // A run may end where the promises can no longer be kept, and then it shows nothing.
    if !arbiter.promises().is_empty() {
        return Ok(());
    }
    let (mut sampler, ports) = (Sampler::new(&arbiter.core, meter), arbiter.processes.len());
    for density in DENSITIES {
        let Some(start) = sampler.start_state()? else { break };
        let wishes = (0..STEPS_PER_PORT * ports).map(|_| sampler.letter(density)).collect_vec();
        let run = sampler.walk(start, wishes)?;
        let Some((word, _)) = word_of(&arbiter.core, &run, meter) else { continue };
        for Findings { port, findings, .. } in known.iter_mut() {
            for finding in findings.iter_mut().filter(|finding| finding.figure != Figure::Share) {
                // The port that is granted most is the likeliest to get ahead.
                let grants = |other: &usize| {
                    word.outputs.iter().filter(|guards| guards[ports + other]).count()
                };
                let others =
                    (0..ports).filter(|other| other != port && finding.figure == Figure::Lag);
                let other = others.max_by_key(grants);
                meter.spend(word.len() * ports)?;
                let figure = finding.figure;
                let gains = word.outputs.iter().map(|guards| gain(figure, guards, *port, other));
                improve(finding, &run, gains, other);
            }
        }
    }
    Ok(())
}

/// Takes the heaviest stretch of `run`, if that beats the finding.
fn improve(
    finding: &mut Finding,
    run: &Run,
    gains: impl Iterator<Item = Option<i64>>,
    other: Option<usize>,
) {
    let (mut from, mut total, mut best) = (0, 0, None);
    for (step, gain) in gains.enumerate() {
        match gain.and_then(|gain| u64::checked_add_signed(total, gain)).filter(|&sum| sum > 0) {
            Some(sum) => total = sum,
            None => (from, total) = (step + 1, 0),
        }
        if Amount::Count(total).severity(finding.amount).is_gt() {
            (finding.amount, best) = (Amount::Count(total), Some((from, step + 1)));
        }
    }
    if let Some((from, end)) = best {
        let run = Run {
            start: run.start.clone(),
            inputs: run.inputs[..end].to_vec(),
            choices: run.choices[..end].to_vec(),
        };
        finding.stretch = Some(Stretch { run, from, is_cycle: false, pumped: None, other });
    }
}
