//! Which inputs reset a design: those that are wired as asynchronous resets, and those that drive
//! its registers to one state.

use super::vocabulary::{Role, context, suggests};
use crate::logic::{Aig, Lit};
use crate::machine::Machine;
use crate::model::{Circuit, Symbol};
use crate::problem::likely_reset;
use itertools::Itertools;

/// A reset may pass through a synchroniser first.
const MAX_CYCLES: usize = 8;

pub(super) struct Reset {
    /// With their active values.
    pub inputs: Vec<(String, bool)>,
    /// For how many steps they must be active.
    pub cycles: usize,
    /// Those of the inputs that may as well be used while the design works.
    pub guessed: Vec<String>,
}

/// More than one only if neither structure nor names tell them apart. Structure alone does not
/// make a reset of an input that `has_a_role`.
pub(super) fn candidates(machine: &Machine, has_a_role: impl Fn(&Symbol) -> bool) -> Vec<Reset> {
    let circuit = machine.circuit();
    if !machine.problem.is_circuit() {
        return Vec::new();
    }
    let name = |input: usize| circuit.inputs.symbols[input].name.as_str();
    let wired = machine.problem.source.rtl.iter().flat_map(|design| &design.asynchronous_resets);
    let wired = wired.filter_map(|(wire, active)| {
        Some((circuit.inputs.names().position(|name| name == wire)?, *active))
    });
    let is_single = |&input: &usize| !name(input).ends_with([']', '>']);
    let forcing = (0..circuit.input_bits.len()).filter(is_single).filter_map(|input| {
        let [low, high] = [false, true].map(|level| fixed(circuit, &[(input, level)]).0.len());
        (low != high).then_some((input, high > low))
    });
    let (named, unnamed): (Vec<_>, Vec<_>) = forcing.partition(|&(input, _)| {
        suggests(name(input), Role::Reset) || suggests(name(input), Role::Clear)
    });
    let sure = wired
        .clone()
        .chain(named)
        .chain(likely_reset(circuit))
        .unique_by(|reset| reset.0)
        .collect_vec();
    // One at most is beyond doubt, as `soft_reset` or `flush` may be a working input.
    let is_wired = |input: usize| {
        wired.clone().any(|reset| reset.0 == input) && !suggests(name(input), Role::Clear)
    };
    let plain =
        sure.iter().filter(|reset| suggests(name(reset.0), Role::Reset) || is_wired(reset.0));
    let certain = plain.max_by_key(|&&reset| {
        let is_bare = context(name(reset.0), Role::Reset).iter().all(|word| word.len() < 3);
        (is_bare, fixed(circuit, &[reset]).0.len())
    });
    let certain = certain.map(|reset| reset.0);
    let choices = match sure.is_empty() {
        false => vec![sure],
        true => {
            let whole = unnamed
                .into_iter()
                .filter(|&(input, _)| !suggests(name(input), Role::Steering))
                .filter(|&(input, _)| !has_a_role(&circuit.inputs.symbols[input]))
                .map(|reset| vec![reset])
                .filter(|reset| fixes_an_output(circuit, reset));
            whole.max_set_by_key(|reset| fixed(circuit, reset).0.len())
        }
    };
    let spelled = |reset: &Vec<(usize, bool)>| {
        let guessed = reset.iter().filter(|own| certain != Some(own.0));
        Reset {
            inputs: reset.iter().map(|&(input, active)| (name(input).to_owned(), active)).collect(),
            cycles: fixed(circuit, reset).1,
            guessed: guessed.map(|own| name(own.0).to_owned()).collect(),
        }
    };
    choices.iter().map(spelled).collect()
}

/// The latches that these inputs force to a value from any state, and after how many steps.
fn fixed(circuit: &Circuit, held: &[(usize, bool)]) -> (Vec<usize>, usize) {
    let mut known: Vec<Option<bool>> = vec![None; circuit.latches.len()];
    let mut cycles = 0;
    while cycles < MAX_CYCLES {
        let mut aig = Aig::default();
        let state =
            known.iter().map(|value| value.map_or_else(|| aig.leaf(), Lit::constant)).collect_vec();
        let (mut letter, choice) =
            (aig.leaves(circuit.input_bits.len()), aig.leaves(circuit.choices.len()));
        held.iter().for_each(|&(input, level)| letter[input] = Lit::constant(level));
        let next = circuit
            .step(&mut aig, &state, &letter, &choice)
            .next
            .iter()
            .map(|value| value.as_constant())
            .collect_vec();
        if next.iter().flatten().count() <= known.iter().flatten().count() {
            break;
        }
        (known, cycles) = (next, cycles + 1);
    }
    (known.iter().positions(Option::is_some).collect(), cycles.max(1))
}

/// Whether it fixes all the state behind some output. An enable that only clears a grant does not.
fn fixes_an_output(circuit: &Circuit, reset: &[(usize, bool)]) -> bool {
    let fixed = fixed(circuit, reset).0;
    let is_fixed = |latches: Vec<usize>| {
        !latches.is_empty() && latches.iter().all(|latch| fixed.binary_search(latch).is_ok())
    };
    let families = circuit.outputs.symbols.iter().zip(&circuit.output_bits);
    let families = families
        .unique_by(|(symbol, _)| symbol.port.as_ref().map_or(&symbol.name, |port| &port.family));
    families.into_iter().any(|(_, &output)| is_fixed(circuit.slice(&[output]).1))
}
