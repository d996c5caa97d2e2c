//! A way from the start to a stretch that was found without regard to what is reachable.

use super::stretch::Stretch;
use crate::budget::{Meter, Work};
use crate::logic::{Aig, Lit, Sat};
use crate::model::{Circuit, Run};
use crate::safety::path_to;
use crate::tuning::fairness::TICKS_FOR_AN_APPROACH;
use itertools::Itertools;

/// A run after which the inputs of `stretch` give the same outputs, if one is found soon.
pub(super) fn approach(circuit: &Circuit, stretch: &Stretch, meter: &Meter) -> Work<Option<Run>> {
    // A cycle has to come back to its very state. Otherwise this try is there for its quick refusals.
    let ticks = TICKS_FOR_AN_APPROACH / if stretch.is_cycle { 1 } else { 10 };
    match meter.attempt(ticks, |meter| path_to(circuit, &stretch.run.start, meter))? {
        None if !stretch.is_cycle => meter
            .attempt(TICKS_FOR_AN_APPROACH, |meter| to_a_like_state(circuit, &stretch.run, meter)),
        exact => Ok(exact.flatten()),
    }
}

/// The state of `run` may lie far deeper than others that behave alike, as when the two pointers of a queue
/// are both far on. Only the meter ends this search.
fn to_a_like_state(circuit: &Circuit, run: &Run, meter: &Meter) -> Work<Run> {
    let (mut aig, mut sat) = (Aig::default(), Sat::new(meter));
    let constants = |bits: &[bool]| bits.iter().map(|&bit| Lit::constant(bit)).collect_vec();
    let (start, starts) = circuit.any_start(&mut aig);
    let (mut state, mut demands, mut steps) = (start.clone(), vec![starts], Vec::new());
    loop {
        for _ in 0..=steps.len() / 2 {
            meter.spend(10 * circuit.aig.node_count())?;
            let (input, choice) =
                (aig.leaves(circuit.input_bits.len()), aig.leaves(circuit.choices.len()));
            let step = circuit.step(&mut aig, &state, &input, &choice);
            demands.push(step.allowed);
            steps.push((input, choice));
            state = step.next;
        }
        let (mut states, mut all) = ([state.clone(), constants(&run.start)], demands.clone());
        for (input, choice) in run.inputs.iter().zip(&run.choices) {
            meter.spend(10 * circuit.aig.node_count())?;
            let [own, model] = states
                .map(|state| circuit.step(&mut aig, &state, &constants(input), &constants(choice)));
            all.extend([own.allowed, aig.equal(&own.output, &model.output)]);
            states = [own.next, model.next];
        }
        if sat.solve(&aig, &all)? {
            let (inputs, choices) =
                steps.iter().map(|own| (sat.values(&own.0), sat.values(&own.1))).unzip();
            return Ok(Run { start: sat.values(&start), inputs, choices });
        }
    }
}
