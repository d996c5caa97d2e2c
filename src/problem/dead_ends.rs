//! Finds the reachable states in which a guard allows no step. Nothing after them is checked, so a
//! guard that is too strong would otherwise pass for a proof.

use crate::budget::{Budget, Meter, Work};
use crate::logic::{Lit, Sat};
use crate::model::Circuit;
use crate::safety::can_happen;
use crate::spec::Setting;
use crate::symbolic::states_with_a_step;
use crate::tuning::notes::TICKS_FOR_DEAD_ENDS;

enum DeadEnd {
    AtTheStart,
    Reachable,
    Undecided,
}

pub(super) fn note(circuit: &Circuit, setting: Setting, budget: &Budget) -> Option<String> {
    let search = |meter: &Meter| search(circuit.slice(&[]).0, meter);
    let found = Meter::new(budget, None).attempt(TICKS_FOR_DEAD_ENDS, search).ok().flatten();
    let effect = match found.unwrap_or(Some(DeadEnd::Undecided))? {
        DeadEnd::AtTheStart => "allows no step at all, so there is no trace to check",
        DeadEnd::Reachable => {
            "leaves a reachable state with no allowed step, so traces end there and nothing after it is checked"
        }
        DeadEnd::Undecided => {
            "may leave a reachable state with no allowed step; that could not be decided"
        }
    };
    Some(format!("`{setting}` {effect}"))
}

fn search(mut circuit: Circuit, meter: &Meter) -> Work<Option<DeadEnd>> {
    let (mut aig, state, choices) = (circuit.aig.clone(), circuit.state(), circuit.choices.clone());
    let starts = circuit.starts_in(&mut aig, &state, &circuit.seeds);
    let mut sat = Sat::new(meter);
    if !sat.solve(&aig, &[starts, circuit.allowed])? {
        return Ok(Some(DeadEnd::AtTheStart));
    }
    // Most guards let every state go on with all inputs low, or with all high.
    let [low, high] = [Lit::FALSE, Lit::TRUE].map(|level| {
        let [input, choice] =
            [circuit.input_bits.len(), choices.len()].map(|count| vec![level; count]);
        circuit.step(&mut aig, &state, &input, &choice).allowed
    });
    if !sat.solve(&aig, &[!low, !high])? {
        return Ok(None);
    }
    let goes_on = states_with_a_step(&mut circuit, meter)?;
    Ok(can_happen(&circuit, !goes_on, meter)?.then_some(DeadEnd::Reachable))
}
