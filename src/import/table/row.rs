//! The gates that give one state's successor and output.

use super::{Choice, Edge, Table, constants};
use crate::logic::{Aig, Lit, bits_for};
use itertools::Itertools;

impl Table {
    /// The bits of the next state and of the output.
    pub(super) fn result(&mut self, edge: &Edge) -> Vec<Lit> {
        let width = self.circuit.latches.len();
        let mut bits = match edge.target {
            Some(state) => constants(state, width),
            None => {
                let picked = self.pick(Choice::State, width);
                let exists = self.circuit.aig.is_below(&picked, self.state_count);
                picked.into_iter().map(|bit| self.circuit.aig.and(bit, exists)).collect()
            }
        };
        self.has_free_outputs |= edge.output.iter().any(|bit| bit.as_constant().is_none());
        bits.extend(&edge.output);
        bits
    }

    /// A choice names a layer. If that has no edge for the letter, an earlier one takes over, so
    /// that whether a step is allowed does not depend on the choice.
    pub(super) fn combine(
        &mut self,
        guards: &[Lit],
        results: &[Vec<Lit>],
        layers: &[usize],
    ) -> Vec<Lit> {
        let width = self.circuit.latches.len() + self.circuit.output_bits.len();
        let layer_count = layers.iter().max().map_or(0, |last| last + 1);
        let picked = self.pick(Choice::Edge, bits_for(layer_count));
        let aig = &mut self.circuit.aig;
        let mut members = vec![Vec::new(); layer_count];
        for (group, &layer) in layers.iter().enumerate() {
            members[layer].push((guards[group], &results[group][..]));
        }
        let (mut row, mut covered) = (vec![Lit::FALSE; width], Lit::FALSE);
        for (layer, members) in members.iter().enumerate() {
            let values = merge(aig, members, width);
            let enabled = aig.any(members.iter().map(|member| member.0));
            let named = aig.is_number(&picked, layer);
            let wanted = aig.or(named, !covered);
            let taken = if layer == 0 { Lit::TRUE } else { aig.and(wanted, enabled) };
            row = values.iter().zip(row).map(|(&new, old)| aig.mux(taken, new, old)).collect();
            covered = aig.or(covered, enabled);
        }
        row
    }
}

/// The result of whichever of some disjoint guards holds, and anything if none does.
fn merge(aig: &mut Aig, members: &[(Lit, &[Lit])], width: usize) -> Vec<Lit> {
    // A bit on which all agree must not seem to depend on the input.
    let bit = |bit: usize| match members.iter().map(|member| member.1[bit]).all_equal_value() {
        Ok(common) => common,
        Err(_) => {
            let terms: Vec<Lit> = members.iter().map(|m| aig.and(m.0, m.1[bit])).collect();
            aig.any(terms)
        }
    };
    (0..width).map(bit).collect()
}
