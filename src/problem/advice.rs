//! Notes on the mistakes that are easy to make with a reset.

use crate::logic::{Aig, Lit};
use crate::model::{Circuit, listing};
use crate::names::{bus_of, shell_word};
use crate::problem::{Feed, Problem};
use crate::spec::Setting::Reset;
use itertools::Itertools;
use regex::Regex;
use std::sync::LazyLock;

/// `rst`, `i_reset_n`, `aresetn`, `HRESETn`, `rst_ni`, `nRST`, but not `first` or `burst`.
static RESET_NAME: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new("(?i-u)(^|[_.])[ahnps]?(rst|reset)[bln]?($|_)").expect("the expression is valid")
});

pub(super) fn reset_notes(problem: &Problem) -> Vec<String> {
    if !problem.is_circuit() {
        return Vec::new();
    }
    let mut notes = Vec::new();
    let circuit = &problem.circuit;
    let origin = problem.origin.as_ref().filter(|origin| origin.reset_cycles > 0);
    if let Some(origin) = origin {
        for (input, &feed) in origin.feeds.iter().enumerate() {
            if let Feed::Reset { active } = feed
                && clearing_value(&origin.circuit, input) == Some(!active)
            {
                notes.push(format!(
                    "the reset seems to be active the other way round; try `{}`",
                    reset_flag(&origin.circuit, input, !active)
                ));
            }
        }
    } else if let Some((input, active)) = likely_reset(circuit) {
        notes.push(format!(
            "`{}` looks like a reset, but is treated as an ordinary input; pass `{}`",
            circuit.inputs.symbols[input].name,
            reset_flag(circuit, input, active)
        ));
    }
    let unset = circuit.latches.iter().filter(|latch| latch.initial.is_none());
    let unset = unset.map(|latch| without_indices(&latch.name)).unique().collect_vec();
    if !unset.is_empty() {
        let lack =
            if origin.is_some() { "no single value after the reset" } else { "no initial value" };
        notes.push(format!("{lack} for {}: every possible value is a start", listing(unset)));
    }
    notes
}

/// `lane[2].words` for `lane[2].words[1][7]`.
fn without_indices(name: &str) -> &str {
    let member = name.rfind('.').map_or(0, |dot| dot + 1);
    &name[..member + bus_of(&name[member..]).len()]
}

/// An input with the name of a reset, and the value at which it is active.
pub(crate) fn likely_reset(circuit: &Circuit) -> Option<(usize, bool)> {
    let is_named = |name: &str| {
        let lower = name.to_ascii_lowercase();
        (lower.contains("rst") || lower.contains("reset")) && RESET_NAME.is_match(name)
    };
    let input = circuit.inputs.names().position(is_named)?;
    let name = circuit.inputs.symbols[input].name.to_ascii_lowercase();
    let is_low =
        name.starts_with('n') || ["n", "_ni", "n_i", "b"].iter().any(|e| name.ends_with(e));
    Some((input, clearing_value(circuit, input).unwrap_or(!is_low)))
}

/// The value of `input` that fixes the next value of more latches than the other does.
fn clearing_value(circuit: &Circuit, input: usize) -> Option<bool> {
    let [low, high] = [Lit::FALSE, Lit::TRUE].map(|value| {
        let mut aig = Aig::default();
        let state = aig.leaves(circuit.latches.len());
        let choice = aig.leaves(circuit.choices.len());
        let mut letter = aig.leaves(circuit.input_bits.len());
        letter[input] = value;
        let next = circuit.step(&mut aig, &state, &letter, &choice).next;
        next.iter().filter_map(|value| value.as_constant()).count()
    });
    (low != high).then_some(high > low)
}

fn reset_flag(circuit: &Circuit, input: usize, active: bool) -> String {
    let name = shell_word(&circuit.inputs.symbols[input].name);
    format!("{Reset} {name}{}", if active { "" } else { "=0" })
}
