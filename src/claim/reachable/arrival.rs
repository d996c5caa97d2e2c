//! Lets a miter show for itself that the state in which its right machine starts is reachable.

use crate::budget::{Meter, Stop, Work};
use crate::logic::{Aig, Bits, Lit, Sat, bits_for};
use crate::model::{Alphabet, Circuit, Run};
use itertools::Itertools;

/// A safety problem without inputs that drives `circuit` along `path`. It is safe exactly if that is
/// a run from a start state to `goal`.
pub(crate) fn arrival(
    circuit: &Circuit,
    path: &Run,
    goal: &[bool],
    meter: &Meter,
) -> Work<Circuit> {
    let mut problem = Circuit::new(Alphabet::anonymous([]), Alphabet::anonymous([None; 3]));
    let latches = circuit.latches.iter().zip(&path.start);
    let state = latches.map(|(own, &high)| problem.add_latch(&own.name, Some(high))).collect_vec();
    let steps = path.inputs.len();
    let time =
        (0..bits_for(steps + 1)).map(|_| problem.add_latch("time", Some(false))).collect_vec();

    let aig = &mut problem.aig;
    let mut played = |word: &[Bits], width: usize| {
        let column = |bit: usize| word.iter().map(|at| Lit::constant(at[bit])).collect_vec();
        (0..width).map(|bit| aig.select(&time, &column(bit))).collect_vec()
    };
    let input = played(&path.inputs, circuit.input_bits.len());
    let choice = played(&path.choices, circuit.choices.len());
    let step = circuit.step(aig, &state, &input, &choice);
    let (is_first, is_last) = (aig.is_number(&time, 0), aig.is_number(&time, steps));
    let starts = circuit.starts_in(aig, &state, &seeds_for(circuit, &path.start, meter)?);
    let is_there = aig.has_value(&state, goal);
    let faults = [(is_first, starts), (!is_last, step.allowed), (is_last, is_there)];
    problem.output_bits = faults.map(|(when, due)| aig.and(when, !due)).to_vec();

    let mut next =
        state.iter().zip(step.next).map(|(&now, next)| aig.mux(is_last, now, next)).collect_vec();
    next.extend(aig.increment(&time, !is_last));
    problem.set_next(0, &next);
    Ok(problem)
}

/// Values of the seeds that show `start` to be a start state.
fn seeds_for(circuit: &Circuit, start: &[bool], meter: &Meter) -> Work<Vec<Lit>> {
    let (mut aig, mut sat) = (Aig::default(), Sat::new(meter));
    let seeds = aig.leaves(circuit.seeds.len());
    let state = start.iter().copied().map(Lit::constant).collect_vec();
    let starts = circuit.starts_in(&mut aig, &state, &seeds);
    if !sat.solve(&aig, &[starts])? {
        return Err(Stop::Inconsistent("a run begins in no start state".into()));
    }
    Ok(sat.values(&seeds).into_iter().map(Lit::constant).collect())
}
