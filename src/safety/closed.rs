//! Any circuit as a safety problem, and the way back.

use crate::logic::{Bits, Lit};
use crate::model::{Alphabet, Circuit, Run};

/// `circuit` as a safety problem with the same outputs. Further inputs stand for its choices and,
/// in the first step, for its start state. Its acceptance is dropped.
pub(crate) fn closed(circuit: &Circuit) -> Circuit {
    let mut problem =
        Circuit::new(Alphabet::anonymous(circuit.inputs.bit_processes()), circuit.outputs.clone());
    let input = problem.input_bits.clone();
    let choice = problem.add_inputs(circuit.choices.iter().map(|_| None));
    let mut state = circuit
        .latches
        .iter()
        .map(|latch| problem.add_latch(&latch.name, latch.initial.or(Some(false))))
        .collect::<Vec<Lit>>();
    if circuit.only_start().is_none() {
        let started = problem.add_latch("started", Some(false));
        problem.set_next(state.len(), &[Lit::TRUE]);
        for (value, _) in
            state.iter_mut().zip(&circuit.latches).filter(|(_, latch)| latch.initial.is_none())
        {
            let chosen = problem.add_inputs([None])[0];
            *value = problem.aig.mux(started, *value, chosen);
        }
        let seeds = problem.add_inputs(circuit.seeds.iter().map(|_| None));
        let starts = circuit.starts_in(&mut problem.aig, &state, &seeds);
        problem.constrain_if(!started, starts);
    }
    let step = circuit.step(&mut problem.aig, &state, &input, &choice);
    problem.set_next(0, &step.next);
    problem.constrain(step.allowed);
    problem.output_bits = step.output;
    problem
}

/// The run of `circuit` when its [`closed`] form reads `letters`, of which there is at least one.
pub(crate) fn opened(circuit: &Circuit, letters: &[Bits]) -> Run {
    let (inputs, choices) = (circuit.input_bits.len(), circuit.choices.len());
    let mut chosen = letters[0][inputs + choices..].iter().copied();
    let start = circuit.latches.iter().map(|latch| latch.initial.or_else(|| chosen.next()));
    Run {
        start: start.map(|value| value == Some(true)).collect(),
        inputs: letters.iter().map(|letter| letter[..inputs].to_vec()).collect(),
        choices: letters.iter().map(|letter| letter[inputs..][..choices].to_vec()).collect(),
    }
}
