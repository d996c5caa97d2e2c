//! Breadth-first reachability.

use super::{Bdd, Layout, Stepper, Style};
use crate::budget::{Meter, Work};
use crate::logic::{Bits, Lit};
use crate::model::{Circuit, Run};
use rustc_hash::FxHashMap;

impl Layout<'_> {
    /// The states that `circuit` can be in after a multiple of `stride` steps.
    pub fn reachable(&self, circuit: &Circuit, stride: usize) -> Work<Bdd> {
        let mut stepper = Stepper::new(self, circuit);
        let mut reached = self.start_states(circuit)?;
        let mut fresh = reached.clone();
        while !fresh.is_empty() {
            let later = (0..stride).try_fold(fresh, |set, _| stepper.image(&set))?;
            fresh = self.space.and_not(&later, &reached)?;
            reached = self.space.or(&reached, &fresh)?;
        }
        Ok(reached)
    }

    /// A shortest run into one of `goals`, which of them, and the state that it ends in.
    fn search(&self, circuit: &Circuit, goals: &[Bdd]) -> Work<Option<(Run, usize, Bits)>> {
        let mut stepper = Stepper::new(self, circuit);
        let mut reached = self.start_states(circuit)?;
        let mut fresh = reached.clone();
        let mut layers = Vec::new();
        while !fresh.is_empty() {
            for (index, goal) in goals.iter().enumerate().filter(|(_, goal)| !goal.is_empty()) {
                let hit = self.space.and(&fresh, goal)?;
                if !hit.is_empty() {
                    let last = hit.pick(false).of(&self.now(&circuit.latches));
                    return Ok(Some((stepper.run_to(&layers, &last)?, index, last)));
                }
            }
            let successors = stepper.image(&fresh)?;
            layers.push(fresh);
            fresh = self.space.and_not(&successors, &reached)?;
            reached = self.space.or(&reached, &fresh)?;
        }
        Ok(None)
    }
}

/// The same circuit, with every reachable state as a start state.
pub(crate) fn reachable_as_start(circuit: &Circuit, meter: &Meter) -> Work<Circuit> {
    meter.announce(None, "computing the reachable states");
    let layout = Layout::new(circuit, Style::ByProcess, meter)?;
    let reached = layout.reachable(circuit, 1)?;
    let forced = reached.forced();
    let mut result = Circuit { seeds: Vec::new(), ..circuit.clone() };
    let mut literals = FxHashMap::default();
    for latch in &mut result.latches {
        let var = layout.variable(latch.value);
        latch.initial = forced[var];
        // A forced latch is covered by `initial`, and leaving it out keeps `start` true if it can be.
        literals.insert(var, forced[var].map_or(latch.value, Lit::constant));
    }
    result.start = reached.to_aig(&mut result.aig, |var| literals[&var]);
    Ok(result)
}

/// The condition on the latches that some step is allowed, as a literal of `circuit`.
pub(crate) fn states_with_a_step(circuit: &mut Circuit, meter: &Meter) -> Work<Lit> {
    let layout = Layout::new(circuit, Style::ByProcess, meter)?;
    let conditions = layout.evaluate(circuit, &circuit.aig.conjuncts(circuit.allowed))?;
    let free = layout.variables(&[&circuit.input_bits[..], &circuit.choices].concat());
    let states = layout.space.product(&layout.space.constant(true), conditions, &free)?;
    let literals: FxHashMap<_, _> =
        layout.now(&circuit.latches).into_iter().zip(circuit.state()).collect();
    Ok(states.to_aig(&mut circuit.aig, |var| literals[&var]))
}

/// A shortest run from a start state to `state`.
pub(crate) fn path_to(circuit: &Circuit, state: &[bool], meter: &Meter) -> Work<Option<Run>> {
    let layout = Layout::new(circuit, Style::ByProcess, meter)?;
    let goal = layout.space.point(&layout.now(&circuit.latches), state);
    Ok(layout.search(circuit, &[goal])?.map(|(run, ..)| run))
}

/// The inputs of a shortest run whose last step raises an output. `circuit` has no choices.
pub(crate) fn path_to_output(
    circuit: &Circuit,
    style: Style,
    meter: &Meter,
) -> Work<Option<Vec<Bits>>> {
    let layout = Layout::new(circuit, style, meter)?;
    let space = &layout.space;
    let inputs = layout.variables(&circuit.input_bits);
    let allowed = layout.evaluate_one(circuit, circuit.allowed)?;
    let outputs = layout.evaluate(circuit, &circuit.output_bits)?;
    // Each output on its own, as their disjunction over all inputs may be huge.
    let goals = outputs.iter().map(|output| space.and_exists(output, &allowed, &inputs));
    let Some((mut run, raised, last)) =
        layout.search(circuit, &goals.collect::<Work<Vec<Bdd>>>()?)?
    else {
        return Ok(None);
    };
    let there = space.and(&space.point(&layout.now(&circuit.latches), &last), &outputs[raised])?;
    run.inputs.push(layout.values(&space.and(&there, &allowed)?.pick(false), &circuit.input_bits));
    Ok(Some(run.inputs))
}
