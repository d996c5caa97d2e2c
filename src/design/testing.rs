//! What the tests of designs share.

use super::Extract;
use crate::logic::{Aig, Lit};
use itertools::Itertools;

pub(crate) fn latches(extract: &Extract) -> String {
    extract.circuit.latches.iter().map(|latch| &latch.name).join(" ")
}

/// Each step lists the inputs that are high. Gives the outputs and then the probes of each as
/// digits, or `-` for a step that is not allowed. A latch without an initial value starts at 0.
pub(crate) fn run(extract: &Extract, steps: &[&str]) -> Vec<String> {
    let mut circuit = extract.circuit.clone();
    circuit.output_bits.extend(extract.probes.iter().map(|probe| probe.value));
    let mut state = circuit
        .latches
        .iter()
        .map(|latch| Lit::constant(latch.initial == Some(true)))
        .collect_vec();
    let step = |high: &&str| {
        let high = high.split_whitespace().collect_vec();
        assert!(high.iter().all(|name| circuit.inputs.names().contains(name)), "{high:?}");
        let input = circuit.inputs.names().map(|name| Lit::constant(high.contains(&name)));
        let step = circuit.step(&mut Aig::default(), &state, &input.collect_vec(), &[]);
        state = step.next;
        let digits = step.output.iter().map(|&bit| u8::from(bit == Lit::TRUE));
        if step.allowed == Lit::TRUE { digits.format("").to_string() } else { "-".to_owned() }
    };
    steps.iter().map(step).collect()
}
