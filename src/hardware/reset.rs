//! The states that a reset leads to. A latch that it does not set keeps every value it may have.

use crate::budget::{Budget, Meter};
use crate::error::{Error, Result};
use crate::logic::{Aig, Lit, Sat};
use crate::model::{Circuit, Origin};
use rustc_hash::FxHashMap;

/// Each cycle may add a copy of the circuit to the start condition.
const MAX_CYCLES: usize = 4096;

/// Replaces the start states of `circuit`, which has the latches of `origin`.
pub(super) fn start_after_reset(
    circuit: &mut Circuit,
    origin: &Origin,
    budget: &Budget,
) -> Result<()> {
    if !(1..=MAX_CYCLES).contains(&origin.reset_cycles) {
        return Err(Error::usage(format!("`--reset-cycles` must be from 1 to {MAX_CYCLES}")));
    }
    let mut unrolled = Aig::default();
    let reset = origin.unroll_reset(&mut unrolled);
    // If the budget runs out here, the check itself still finds that there is no trace.
    if Sat::new(&Meter::new(budget, None)).solve(&unrolled, &[reset.possible]) == Ok(false) {
        return Err(Error::usage(
            "the constraints forbid a reset with the free inputs at 0, so there is no start state",
        ));
    }

    // A latch that ends up equal to an unknown can stand for it, which saves a seed.
    let mut bindings: FxHashMap<Lit, Lit> = FxHashMap::default();
    for (latch, &value) in circuit.latches.iter_mut().zip(&reset.state) {
        latch.initial = value.as_constant();
        if latch.initial.is_none() && unrolled.gate(value.node()).is_none() {
            let leaf = Lit::of_node(value.node());
            bindings.entry(leaf).or_insert(latch.value.negated_if(value.is_negated()));
        }
    }
    let roots = [&reset.state[..], &[reset.possible]].concat();
    circuit.seeds.clear();
    for (node, needed) in unrolled.cone(roots.iter().copied()).into_iter().enumerate().skip(1) {
        if needed && unrolled.gate(node).is_none() {
            bindings.entry(Lit::of_node(node)).or_insert_with(|| {
                let seed = circuit.aig.leaf();
                circuit.seeds.push(seed);
                seed
            });
        }
    }
    let values = circuit.aig.embed(&unrolled, bindings, &roots);
    let mut conditions = vec![values[circuit.latches.len()]];
    for (latch, &value) in circuit.latches.iter().zip(&values) {
        if latch.initial.is_none() {
            conditions.push(!circuit.aig.xor(latch.value, value));
        }
    }
    circuit.start = circuit.aig.all(conditions);
    Ok(())
}
