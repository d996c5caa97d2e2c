//! Looks for a counterexample among random words. Each is matched exactly, by SAT.
//!
//! Words with few different letters come first: they have few reorderings, so they are quick to
//! refute, and they make counterexamples that are easy to read.

use super::{Method, Outcome, Sampler};
use crate::budget::{Meter, Stop, Work};
use crate::evidence::is_refutation;
use crate::logic::{Bits, Lit};
use crate::model::{Query, Run, Simulator};
use crate::safety::Engine;
use crate::tuning::random::{TICKS_PER_GATE, TICKS_PER_WORD};
use itertools::Itertools;

#[derive(Clone, Copy)]
enum Shape {
    /// Each round repeats one letter, so there is nothing to reorder.
    Constant,
    /// A few letters stand out from a background.
    Sparse,
    /// The same, at the same positions in every round, which tells uniform from letter mode.
    Columns,
    /// Only two or three signals are ever high.
    FewSignals,
    Dense,
}

pub(super) struct Random;

impl Method for Random {
    fn name(&self) -> &'static str {
        "random"
    }

    fn decide(&self, query: &Query, _: Engine, meter: &Meter) -> Work<Outcome> {
        refute(query, meter).map(Outcome::Fails)
    }

    /// One round of full load costs little more than simulating it, and dismisses most round lengths.
    fn at_a_glance(&self, query: &Query, meter: &Meter) -> Work<Option<Outcome>> {
        let mut sampler = Sampler::new(query.left, meter);
        let letter = sampler.letter(1.0);
        let run = accepted_walk(query, &mut sampler, vec![letter; query.k])?;
        let Some(run) = run.filter(|run| run.inputs.iter().all_equal()) else { return Ok(None) };
        Ok(try_run(query, run, meter)?.map(Outcome::Fails))
    }
}

fn refute(query: &Query, meter: &Meter) -> Work<Run> {
    meter.announce(Some(query.k), "random words");
    let mut sampler = Sampler::new(query.left, meter);
    let shapes = [
        Shape::Sparse,
        Shape::Columns,
        Shape::Constant,
        Shape::FewSignals,
        Shape::Sparse,
        Shape::Dense,
    ];
    for (trial, &shape) in shapes.iter().cycle().take(96 + 8 * query.k).enumerate() {
        // Short rounds leave little to reorder, so their words may be long.
        let most = (2 + trial / 6).min(8) * (8 / query.k).max(1);
        let rounds = sampler.rng.usize(1..=most);
        let preferred = word(shape, rounds, query.k, &mut sampler);
        if let Some(run) = accepted_walk(query, &mut sampler, preferred)?
            && let Some(run) = try_run(query, run, meter)?
        {
            return Ok(run);
        }
    }
    Err(Stop::GaveUp("no random word is a counterexample".into()))
}

fn word(shape: Shape, rounds: usize, k: usize, sampler: &mut Sampler) -> Vec<Bits> {
    let background =
        if sampler.rng.u8(..4) == 0 { sampler.any_letter() } else { sampler.letter(0.0) };
    let mut word = vec![background; rounds * k];
    let mut positions = Vec::new();
    let signals = sampler.letter(2.5 / word[0].len().max(3) as f32);
    for round in word.chunks_mut(k) {
        if positions.is_empty() || !matches!(shape, Shape::Columns) {
            positions = (0..sampler.rng.usize(1..=2)).map(|_| sampler.rng.usize(..k)).collect();
        }
        match shape {
            Shape::Constant => round.fill(sampler.any_letter()),
            Shape::Sparse | Shape::Columns => {
                for &position in &positions {
                    let density = if sampler.rng.bool() { 1.0 } else { 0.5 };
                    round[position] = sampler.letter(density);
                }
            }
            Shape::FewSignals => {
                round.fill_with(|| signals.iter().map(|&used| used && sampler.rng.bool()).collect())
            }
            Shape::Dense => round.fill_with(|| sampler.any_letter()),
        }
    }
    word
}

/// The longest trace of whole rounds along a run that follows `preferred` where it can.
fn accepted_walk(query: &Query, sampler: &mut Sampler, preferred: Vec<Bits>) -> Work<Option<Run>> {
    let Some(start) = sampler.start_state()? else { return Ok(None) };
    let mut run = sampler.walk(start, preferred)?;
    let mut simulator = Simulator::new(query.left);
    let steps = (query.left.accepting != Lit::TRUE).then(|| simulator.steps(&run)).flatten();
    let is_accepted = |rounds: &usize| {
        steps.as_ref().is_none_or(|steps| simulator.accepts(&steps[rounds * query.k - 1].next))
    };
    let rounds = (1..=run.inputs.len() / query.k).rfind(is_accepted);
    let Some(rounds) = rounds else { return Ok(None) };
    run.inputs.truncate(rounds * query.k);
    run.choices.truncate(rounds * query.k);
    Ok(Some(run))
}

fn try_run(query: &Query, run: Run, meter: &Meter) -> Work<Option<Run>> {
    let ticks =
        TICKS_PER_WORD + TICKS_PER_GATE * (run.inputs.len() * query.right.aig.node_count()) as u64;
    let refuted = meter.attempt(ticks, |meter| is_refutation(query, &run, meter))?;
    Ok((refuted == Some(true)).then_some(run))
}
