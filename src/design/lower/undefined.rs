//! Finds out whether reading undefined values as 0 makes a difference, and where they come from.

use super::cone::Cone;
use super::values::Leaf;
use crate::budget::{Meter, Work};
use crate::design::{Probe, Undefined};
use crate::logic::{Aig, Lit, Sat};
use crate::model::Circuit;
use crate::tuning::notes::TICKS_FOR_UNDEFINED_VALUES;
use itertools::Itertools;

/// How many places a note names.
const PLACES_SHOWN: usize = 3;

/// `None` if the `undefined` leaves provably change no root in any state. Otherwise some places
/// whose leaves do, as far as those are found.
pub(super) fn culprits<'p, Place: Ord>(
    aig: &Aig,
    roots: &[Lit],
    undefined: &'p [(Lit, Place)],
    defined: &[Lit],
    meter: &Meter,
) -> Option<Vec<&'p Place>> {
    if undefined.is_empty() {
        return None;
    }
    let mut both = aig.clone();
    let zeroed = both.embed(aig, defined.iter().map(|&leaf| (leaf, leaf)), roots);
    let differs = !both.equal(roots, &zeroed);
    let mut places = Vec::new();
    let search = |meter: &Meter| -> Work<bool> {
        let mut sat = Sat::new(meter);
        if !sat.solve(&both, &[differs])? {
            return Ok(false);
        }
        for place in undefined.iter().map(|leaf| &leaf.1).sorted().dedup() {
            let others = undefined.iter().filter(|leaf| leaf.1 != *place).map(|leaf| !leaf.0);
            if places.len() < PLACES_SHOWN
                && sat.solve(&both, &others.chain([differs]).collect_vec())?
            {
                places.push(place);
            }
        }
        Ok(true)
    };
    (meter.attempt(TICKS_FOR_UNDEFINED_VALUES, search) != Ok(Some(false))).then_some(places)
}

/// When the roots of `cone` are `x` in a simulator, in terms of `circuit`, whose outputs are the first
/// of them. The last roots are the `probes`, which learn it too. A gate is undefined if an operand is, and the other is not a defined 0. So where this
/// says that a root is defined, no value of an undefined leaf changes it.
pub(super) fn exposure(
    cone: &Cone,
    circuit: &mut Circuit,
    probes: &mut [Probe],
    bindings: Vec<(Lit, Lit)>,
    note: String,
) -> Undefined {
    let mut aig = cone.aig.clone();
    let mut is_x = vec![Lit::FALSE; aig.node_count()];
    for (leaf, meaning) in &cone.leaves {
        is_x[leaf.node()] = Lit::constant(matches!(meaning, Leaf::Undefined(_)));
    }
    for node in 0..is_x.len() {
        if let Some([a, b]) = aig
            .gate(node)
            .filter(|operands| operands.iter().any(|lit| is_x[lit.node()] != Lit::FALSE))
        {
            let (x, y) = (is_x[a.node()], is_x[b.node()]);
            let terms = [aig.or(x, y), aig.or(x, a), aig.or(y, b)];
            is_x[node] = aig.all(terms);
        }
    }
    let (outputs, rest) = cone.roots.split_at(circuit.output_bits.len());
    let (properties, probed) = rest.split_at(rest.len() - probes.len());
    let of = |root: &Lit| is_x[root.node()];
    let in_properties = aig.any(properties.iter().chain(&cone.compared_with_x).map(of));
    let in_next = aig.any(cone.registers.iter().map(|register| of(&register.2)));
    let roots = [in_properties, in_next]
        .into_iter()
        .chain(outputs.iter().chain(probed).map(of))
        .collect_vec();
    let values = circuit.aig.embed(&aig, bindings, &roots);
    let in_allowed_steps =
        values[1..].iter().map(|&value| circuit.aig.and(value, circuit.allowed)).collect_vec();
    for (probe, &undefined) in probes.iter_mut().zip(&in_allowed_steps[1 + outputs.len()..]) {
        probe.undefined = undefined;
    }
    Undefined {
        note,
        in_state: circuit.aig.or(values[0], in_allowed_steps[0]),
        in_outputs: circuit
            .outputs
            .names()
            .map(str::to_owned)
            .zip(in_allowed_steps[1..].iter().copied())
            .collect(),
    }
}
