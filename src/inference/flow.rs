//! What each output depends on, over any number of steps.

use crate::logic::Lit;
use crate::model::Circuit;

/// For each output, the join of the `labels` of the inputs that reach it.
pub(super) fn spread<T: Copy + PartialEq>(
    circuit: &Circuit,
    labels: impl IntoIterator<Item = (usize, T)>,
    join: impl Fn(T, T) -> T,
) -> Vec<Option<T>> {
    let mut nodes: Vec<Option<T>> = vec![None; circuit.aig.node_count()];
    for (input, label) in labels {
        nodes[circuit.input_bits[input].node()] = Some(label);
    }
    let joined = |a: Option<T>, b: Option<T>| a.into_iter().chain(b).reduce(&join);
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for node in 0..nodes.len() {
            if let Some([a, b]) = circuit.aig.gate(node) {
                nodes[node] = joined(nodes[a.node()], nodes[b.node()]);
            }
        }
        for latch in &circuit.latches {
            let label = joined(nodes[latch.value.node()], nodes[latch.next.node()]);
            has_changed |= std::mem::replace(&mut nodes[latch.value.node()], label) != label;
        }
    }
    circuit.output_bits.iter().map(|output: &Lit| nodes[output.node()]).collect()
}

/// For each output, whether one of `inputs` reaches it.
pub(super) fn reached(circuit: &Circuit, inputs: &[usize]) -> Vec<bool> {
    spread(circuit, inputs.iter().map(|&input| (input, ())), |(), ()| ())
        .iter()
        .map(Option::is_some)
        .collect()
}

/// Whether one of `inputs` reaches one of `outputs`.
pub(super) fn reaches(circuit: &Circuit, inputs: &[usize], outputs: &[usize]) -> bool {
    let reached = reached(circuit, inputs);
    outputs.iter().any(|&output| reached[output])
}
