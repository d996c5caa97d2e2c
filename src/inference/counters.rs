//! The outputs that count events. A wide one has more states than a search for symmetry can visit.

use super::Inference;
use super::groupings::{Bus, buses};
use crate::machine::Machine;
use itertools::Itertools;

impl Inference {
    /// The names of such outputs, and the machine without them. `None` if it has none.
    pub(crate) fn without_counters(&self) -> Option<(Vec<String>, Machine)> {
        let circuit = self.machine.circuit();
        let is_of_a_port = |&bit: &usize| circuit.outputs.symbols[bit].port.is_some();
        let latches_behind = |bits: &[usize]| {
            circuit.slice(&bits.iter().map(|&bit| circuit.output_bits[bit]).collect_vec()).1
        };
        let steering =
            latches_behind(&(0..circuit.output_bits.len()).filter(is_of_a_port).collect_vec());
        let own_latches = |bit: usize| {
            latches_behind(&[bit]).into_iter().filter(|latch| !steering.contains(latch)).count()
        };
        // A carry makes the last bit depend on the latches of all others. In a payload it does not.
        let is_counter = |bus: &Bus| match bus.bits[..] {
            [first, .., last] if !bus.is_input && !is_of_a_port(&first) => {
                let whole = latches_behind(&bus.bits).len();
                [first, last].into_iter().any(|bit| {
                    own_latches(bit) >= bus.bits.len() && latches_behind(&[bit]).len() == whole
                })
            }
            _ => false,
        };
        let all = buses(&circuit.inputs, &circuit.outputs).into_iter();
        let counters = all.filter(is_counter).map(|bus| bus.name).collect_vec();
        let mut options = self.options.clone();
        options.ignored.extend_from_slice(&counters);
        if counters.is_empty() {
            None
        } else {
            Some((counters, self.machine.rewired(&options).ok()?))
        }
    }
}
