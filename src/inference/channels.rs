//! The ports of a design whose buses are known. Their profiles say what a request and a turn are, so only
//! the reset is guessed.

use super::{Guess, Inference, without_interface};
use crate::checker::FairnessQuestion;
use crate::error::Result;
use crate::machine::Machine;
use crate::protocol::{Bus, find_buses};
use crate::spec::{Client, LoadOptions};
use itertools::Itertools;

impl Machine {
    /// As [`Machine::infer`], with the masters of the buses of `protocols` as the ports. Those are as in a
    /// [`FairnessQuestion`]. There is no reading if the buses have fewer than two masters.
    ///
    /// # Errors
    /// If a protocol or a given option does not fit.
    pub fn infer_from_buses(
        &self,
        given: &LoadOptions,
        protocols: &[String],
    ) -> Result<Vec<Inference>> {
        if protocols.is_empty() {
            return Ok(Vec::new());
        }
        let wires = self.rewired(&without_interface(given))?.problem.wires();
        let buses = find_buses(protocols, &wires).map_err(|error| error.in_file(self.name()))?;
        let all = buses.iter().flat_map(Bus::handshakes).collect_vec();
        let masters = all.iter().map(|own| &own.kind).counts();
        // Where no channel has two masters, the channels of one compete with each other.
        let chosen = all
            .iter()
            .map(|own| &own.kind)
            .rev()
            .max_by_key(|kind| masters[kind])
            .filter(|kind| masters[kind] > 1);
        let (ports, others): (Vec<_>, Vec<_>) =
            all.iter().partition(|own| chosen.is_none_or(|kind| own.kind == *kind));
        if ports.len() < 2 {
            return Ok(Vec::new());
        }
        let clients =
            ports.iter().map(|own| Client::new(&own.client.name, &own.client.request, &own.turn));
        let mut options = LoadOptions { count: given.count.or(Some(ports.len())), ..given.clone() };
        // The questions about symmetry need to know whose the other signals are.
        if let Some(guessed) =
            self.infer(given, None, None).ok().and_then(|all| all.into_iter().next())
        {
            (options.ports, options.ports_regex) =
                (guessed.options.ports, guessed.options.ports_regex);
        }
        let mut readings =
            self.infer_reset(&options, &FairnessQuestion::of_clients(clients.collect()), None)?;
        let left_out = others.iter().unique_by(|own| &own.kind).map(|own| Guess::LeftOut {
            request: own.client.request.clone(),
            grant: own.turn.clone(),
        });
        for reading in &mut readings {
            reading.flags = reading.options.flags_beyond(given);
            reading.guesses.extend(left_out.clone());
        }
        Ok(readings)
    }
}
