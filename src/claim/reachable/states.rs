//! Whether a reachable state has some traces. Each no leaves an invariant behind for later questions.

use super::{end_of, step_for_step};
use crate::budget::{Meter, Stop, Work};
use crate::evidence::{Explanation, Word, explain, find_match};
use crate::logic::{Aig, Bits, Lit, Sat};
use crate::model::{Circuit, Query, Run, Simulator, Slices};
use crate::safety::{Reach, reach};
use crate::tuning::reachable::{TICKS_FOR_AN_EXPLANATION, TICKS_PER_SEARCH};
use itertools::Itertools;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct ReachableStates {
    circuit: Arc<Circuit>,
    slices: Arc<Slices>,
    /// The circuit with start states that include all reachable ones. It gets tighter with use.
    pub cover: Circuit,
}

impl ReachableStates {
    pub fn new(circuit: &Circuit, meter: &Meter) -> Work<Self> {
        let mut cover = Circuit { start: Lit::TRUE, ..circuit.clone() };
        cover.latches.iter_mut().for_each(|latch| latch.initial = None);
        let slices = Arc::new(Slices::of(circuit, meter)?);
        Ok(Self { circuit: Arc::new(circuit.clone()), slices, cover })
    }

    pub fn slices(&self) -> &Slices {
        &self.slices
    }

    /// A run to a state that has all of `words`. If there is none, no state of the cover has them.
    pub(super) fn state_with(&mut self, words: &[Word], meter: &Meter) -> Work<Option<Run>> {
        let found = meter.attempt(TICKS_PER_SEARCH, |meter| {
            // The copies of a payload slice seldom add anything but gates.
            if self.slices.width() > 1 {
                let mut muted = words.to_vec();
                let letters = muted.iter_mut().flat_map(|word| &mut word.outputs);
                letters.for_each(|letter| self.slices.mute(letter, false));
                let core = self.slices.without_copies(&self.circuit);
                let Some(mut path) = self.search(core, &muted, meter)? else { return Ok(None) };
                path.inputs.iter_mut().for_each(|letter| self.slices.spread(letter));
                if self.leads_to(&path, words, meter)? {
                    return Ok(Some(path));
                }
            }
            self.search(Circuit::clone(&self.circuit), words, meter)
        })?;
        found.ok_or_else(|| Stop::GaveUp("the search for a reachable state is too hard".into()))
    }

    /// `part` has the latches of the circuit, and at least its steps.
    fn search(&mut self, mut part: Circuit, words: &[Word], meter: &Meter) -> Work<Option<Run>> {
        let (mut aig, mut sat) = (Aig::default(), Sat::new(meter));
        let (state, is_covered) = self.cover.any_start(&mut aig);
        sat.require(&aig, is_covered);
        let (mut conditions, mut choices) = (Vec::new(), Vec::new());
        for word in words {
            let mut now = state.clone();
            // Most words that cannot be had show that early, so they are unrolled by doubling.
            for steps in doubling(word.len()) {
                let constants = |bits: &Bits| bits.iter().copied().map(Lit::constant).collect_vec();
                let inputs = word.inputs[steps.clone()].iter().map(constants).collect_vec();
                let picked = inputs.iter().map(|_| aig.leaves(part.choices.len())).collect_vec();
                let run = part.unroll(&mut aig, &now, (&inputs, &picked), meter)?;
                let writes = aig.has_value(&run.outputs.concat(), &word.outputs[steps].concat());
                let keeps_up = aig.and(run.allowed, writes);
                sat.require(&aig, keeps_up);
                if !sat.solve(&aig, &[])? {
                    return Ok(None);
                }
                conditions.push(keeps_up);
                choices.extend(picked.concat());
                now = run.end;
            }
        }
        let has_words = aig.all(conditions);
        let own_choices = part.choices.len();
        let values = [part.state(), part.add_choices(choices.len())].concat();
        let goal = part.aig.embed(&aig, state.into_iter().chain(choices).zip(values), &[has_words]);
        match reach(&part, goal[0], meter)? {
            Reach::By(mut path) => {
                path.choices.iter_mut().for_each(|choice| choice.truncate(own_choices));
                Ok(Some(path))
            }
            Reach::Never(invariant) => {
                let (cover, state) = (&mut self.cover, self.circuit.state());
                let at_first = self.circuit.starts_in(&mut cover.aig, &state, &cover.seeds);
                let later = invariant.holds_in(&mut cover.aig, &state);
                let always = cover.aig.or(at_first, later);
                cover.start = cover.aig.and(cover.start, always);
                Ok(None)
            }
        }
    }

    fn leads_to(&self, path: &Run, words: &[Word], meter: &Meter) -> Work<bool> {
        if Simulator::new(&self.circuit).steps(path).is_none() {
            return Ok(false);
        }
        let there = self.circuit.starting_in(&end_of(&self.circuit, path)?);
        let answers = words.iter().map(|w| find_match(&step_for_step(&there, &there), w, meter));
        answers.process_results(|mut answers| answers.all(|answer| answer.is_some()))
    }

    /// Explains why no state of the cover has `word`. What the cover cannot do, no reachable state
    /// can; but what the explanation says that the machine can do has to be confirmed.
    pub fn explain(mut self, query: &Query, word: &Word, meter: &Meter) -> Work<Explanation> {
        let confirmed = meter.attempt(TICKS_FOR_AN_EXPLANATION, |meter| {
            loop {
                let found = explain(&Query { right: &self.cover, ..*query }, word, meter)?;
                let claim = found.instead.clone().unwrap_or_else(|| word.slice(0..found.round));
                if self.state_with(&[claim], meter)?.is_some() {
                    return Ok(found);
                }
            }
        });
        Explanation::unless_stopped(confirmed, query, word)
    }
}

/// `0..length` in pieces of 1, 2, 4 and so on.
fn doubling(length: usize) -> impl Iterator<Item = Range<usize>> {
    let firsts = (0..).map(|power| (1 << power) - 1).take_while(move |&first| first < length);
    firsts.map(move |first| first..length.min(2 * first + 1))
}
