//! Turns safety problems into the plain kind that every AIGER model checker takes.

use crate::logic::{Bits, Lit};
use crate::model::{Alphabet, Circuit, Run, Symbol};

/// One circuit without constraints whose one output can rise exactly if an output of one of
/// `problems` can. Its inputs are theirs, in sequence.
pub(crate) fn fold(problems: &[Circuit]) -> Circuit {
    let width: usize = problems.iter().map(|problem| problem.input_bits.len()).sum();
    let inputs = (0..width).map(|bit| Symbol::shared(format!("in{bit}"))).collect();
    let mut folded = Circuit::new(Alphabet::of_signals(inputs), Alphabet::signals(["mismatch"]));
    let mut unused = folded.input_bits.clone().into_iter();
    for problem in problems {
        let input: Vec<Lit> = unused.by_ref().take(problem.input_bits.len()).collect();
        let outputs = folded.include(problem, &input);
        let mut valid = std::mem::replace(&mut folded.allowed, Lit::TRUE);
        if valid != Lit::TRUE {
            let broken = folded.add_latch("constraint_broken", Some(false));
            valid = folded.aig.and(valid, !broken);
            folded.set_next(folded.latches.len() - 1, &[!valid]);
        }
        let raised = folded.aig.any(outputs);
        let violated = folded.aig.and(valid, raised);
        folded.output_bits[0] = folded.aig.or(folded.output_bits[0], violated);
    }
    for (index, latch) in folded.latches.iter_mut().enumerate() {
        latch.name = format!("l{index}_{}", latch.name);
    }
    folded
}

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
pub(super) fn opened(circuit: &Circuit, letters: &[Bits]) -> Run {
    let (inputs, choices) = (circuit.input_bits.len(), circuit.choices.len());
    let mut chosen = letters[0][inputs + choices..].iter().copied();
    let start = circuit.latches.iter().map(|latch| latch.initial.or_else(|| chosen.next()));
    Run {
        start: start.map(|value| value == Some(true)).collect(),
        inputs: letters.iter().map(|letter| letter[..inputs].to_vec()).collect(),
        choices: letters.iter().map(|letter| letter[inputs..][..choices].to_vec()).collect(),
    }
}
