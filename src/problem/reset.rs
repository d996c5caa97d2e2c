//! The states that a reset leads to. A latch that it does not set keeps every value it may have.

use crate::budget::{Budget, Meter};
use crate::error::{Error, Result};
use crate::logic::{Aig, Lit, Sat};
use crate::model::Circuit;
use crate::problem::{Origin, ResetRun};
use crate::spec::Setting::ResetCycles;
use rustc_hash::FxHashMap;

/// Each cycle may add a copy of the circuit to the start condition.
const MAX_CYCLES: usize = 4096;

/// Replaces the start states of `circuit`, which has the latches of `origin`.
pub(super) fn start_after_reset(
    circuit: &mut Circuit,
    origin: &mut Origin,
    budget: &Budget,
) -> Result<()> {
    if !(1..=MAX_CYCLES).contains(&origin.reset_cycles) {
        return Err(Error::usage(format!("`{ResetCycles}` must be from 1 to {MAX_CYCLES}")));
    }
    let (unrolled, reset) = allowed_reset(origin, &Meter::new(budget, None))?;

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

/// Lets the free inputs move in the reset if there is no way through it while they rest.
fn allowed_reset(origin: &mut Origin, meter: &Meter) -> Result<(Aig, ResetRun)> {
    for rests in [true, false] {
        origin.rests_in_reset = rests;
        let mut unrolled = Aig::default();
        let reset = origin.unroll_reset(&mut unrolled);
        let is_possible = reset.possible == Lit::TRUE
            || Sat::new(meter)
                .solve(&unrolled, &[reset.possible])
                .map_err(|stop| Error::stopped("the reset", stop))?;
        if is_possible {
            return Ok((unrolled, reset));
        }
    }
    Err(Error::usage(
        "the constraints forbid a reset whatever the free inputs are, so there is no start state",
    ))
}
