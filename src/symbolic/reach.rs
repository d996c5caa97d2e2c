//! Breadth-first reachability.

use super::{Bdd, Layout, Stepper, Style};
use crate::budget::{Meter, Stop, Work};
use crate::logic::{Aig, Bits, Formula, Lit};
use crate::model::{Circuit, Run};
use crate::tuning::bdd::DEPTH_FACTOR;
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

    /// A shortest run into the set that `goal` gives, and the state that it ends in; or else all
    /// reachable states. `goal` has to be right only within the states that it is shown.
    fn search(
        &self,
        circuit: &Circuit,
        goal: impl Fn(&Bdd) -> Work<Bdd>,
    ) -> Work<Result<Bdd, (Run, Bits)>> {
        let mut stepper = Stepper::new(self, circuit);
        let mut reached = self.start_states(circuit)?;
        let (mut layers, mut next_look) = (vec![reached.clone()], DEPTH_FACTOR);
        loop {
            let fresh = self.space.and_not(&stepper.image(&layers[layers.len() - 1])?, &reached)?;
            if fresh.is_empty() || layers.len() > next_look {
                let hits = self.space.and(&goal(&reached)?, &reached)?;
                for depth in (0..layers.len()).filter(|_| !hits.is_empty()) {
                    let hit = self.space.and(&layers[depth], &hits)?;
                    if !hit.is_empty() {
                        let last = hit.pick(false).of(&self.now(&circuit.latches));
                        return Ok(Err((stepper.run_to(&layers[..depth], &last)?, last)));
                    }
                }
                next_look *= DEPTH_FACTOR;
            }
            if fresh.is_empty() {
                return Ok(Ok(reached));
            }
            reached = self.space.or(&reached, &fresh)?;
            layers.push(fresh);
        }
    }

    /// `states` as a function of the latches of `circuit`.
    fn formula(&self, circuit: &Circuit, states: &Bdd) -> Formula {
        let mut aig = Aig::default();
        let leaves = aig.leaves(circuit.latches.len());
        let literals: FxHashMap<_, _> =
            self.now(&circuit.latches).into_iter().zip(&leaves).collect();
        let root = states.to_aig(&mut aig, |var| *literals[&var]);
        Formula { aig, leaves, root }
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
    let (formula, state) = (layout.formula(circuit, &states), circuit.state());
    Ok(formula.build(&mut circuit.aig, &state))
}

/// The reachable states if none raises an output, and otherwise the inputs of a shortest run whose
/// last step does. `circuit` has no choices.
pub(crate) fn reached_or_path(
    circuit: &Circuit,
    meter: &Meter,
) -> Work<Result<Formula, Vec<Bits>>> {
    let layout = Layout::new(circuit, Style::ByProcess, meter)?;
    let space = &layout.space;
    let inputs = layout.variables(&circuit.input_bits);
    // For each output, the steps from `states` that raise it. Their union may be huge.
    let violations = |states: &Bdd| {
        let variable = |leaf| layout.variable(leaf);
        let roots = [&circuit.output_bits[..], &[circuit.allowed]].concat();
        let mut outputs = space.evaluate_within(&circuit.aig, &roots, variable, Some(states))?;
        let steps = space.and(states, &outputs.pop().expect("`allowed` is the last root"))?;
        outputs.retain(|output| !output.is_empty());
        Ok(outputs.into_iter().map(move |output| space.and(&steps, &output)))
    };
    let goal = |states: &Bdd| {
        violations(states)?.try_fold(space.constant(false), |hits, steps| {
            space.or(&hits, &space.exists(&steps?, &inputs)?)
        })
    };
    let (mut run, last) = match layout.search(circuit, goal)? {
        Ok(reached) => return Ok(Ok(layout.formula(circuit, &reached))),
        Err(found) => found,
    };
    let there = space.point(&layout.now(&circuit.latches), &last);
    let step = violations(&there)?.find(|steps| !steps.as_ref().is_ok_and(Bdd::is_empty));
    let step = step.ok_or_else(|| Stop::Inconsistent("a bad state raises no output".into()))??;
    run.inputs.push(layout.values(&step.pick(false), &circuit.input_bits));
    Ok(Err(run.inputs))
}
