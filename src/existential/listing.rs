//! All families of a circuit, one after the other. Guesses find nearly every refutation sooner, but
//! this is what makes sure that one is found if there is any.

use super::candidates::along_loops;
use super::pumped::Pumped;
use crate::budget::{Meter, Work};
use crate::model::{Circuit, Run};
use itertools::Itertools;

pub(super) struct Listing<'a> {
    circuit: &'a Circuit,
    runs: Box<dyn Iterator<Item = (Run, usize)> + 'a>,
    /// What is left of the families that begin with the present run.
    families: Box<dyn Iterator<Item = Pumped>>,
}

impl<'a> Listing<'a> {
    pub fn new(circuit: &'a Circuit) -> Self {
        Self { circuit, runs: Box::new(every_run(circuit)), families: Box::new(std::iter::empty()) }
    }

    /// The next family of the present run, or else `None` after moving on to the next run, whose
    /// families are passed over unless it `is_wanted`.
    pub fn advance(
        &mut self,
        is_wanted: impl FnOnce(&Run, usize) -> Work<bool>,
        meter: &Meter,
    ) -> Work<Option<Pumped>> {
        let family = self.families.next();
        if family.is_none()
            && let Some((run, k)) = self.runs.next()
            && is_wanted(&run, k)?
        {
            self.families = Box::new(along_loops(self.circuit, &run, k, usize::MAX, meter)?.fuse());
        }
        Ok(family)
    }
}

/// Every run of one or more rounds, allowed or not, with its round length; the shorter ones first.
fn every_run(circuit: &Circuit) -> impl Iterator<Item = (Run, usize)> {
    let (inputs, choices) = (circuit.input_bits.len(), circuit.choices.len());
    let free = circuit.latches.iter().filter(|latch| latch.initial.is_none()).count();
    let shapes = (1..).flat_map(|steps: usize| {
        (1..=steps).filter(move |&k| steps.is_multiple_of(k)).map(move |k| (steps, k))
    });
    shapes.flat_map(move |(steps, k)| {
        let values = std::iter::repeat_n([false, true], free + steps * (inputs + choices))
            .multi_cartesian_product();
        values.map(move |bits| {
            let mut bits = bits.into_iter();
            let start = circuit
                .latches
                .iter()
                .map(|latch| latch.initial.or_else(|| bits.next()) == Some(true))
                .collect();
            let mut word =
                |width: usize| (0..steps).map(|_| bits.by_ref().take(width).collect()).collect();
            (Run { start, inputs: word(inputs), choices: word(choices) }, k)
        })
    })
}
