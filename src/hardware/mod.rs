//! From a design as it was written to the machine that is checked: Verilog, resets, ties, ports.

mod advice;
mod exposure;
pub(crate) mod file_list;
mod grouping;
mod ids;
mod inputs;
pub(crate) mod interface;
mod names;
mod options;
mod outputs;
mod ports;
mod rename;
mod reset;
pub(crate) mod verilog;
pub(crate) mod vhdl;

pub(crate) use advice::likely_reset;
pub(crate) use grouping::credible_processes;
pub(crate) use names::{Lookups, bus_of, one_of, select, shell_word};
pub use options::{LoadOptions, Sample, Start, VerilogOptions};

use crate::error::{Error, Result};
use crate::model::{Alphabet, Machine, Wiring};
use itertools::Itertools;
use std::sync::Arc;

/// Applies all options but those for Verilog. The latches stay as they are, in their order.
pub(crate) fn configure(
    machine: &mut Machine,
    options: &LoadOptions,
    lookups: &mut Lookups,
) -> Result<Wiring> {
    machine.unwired = Some(Arc::new(machine.clone()));
    let circuit = &machine.circuit;
    let has_ids = !circuit.inputs.ids.is_empty() || !circuit.outputs.ids.is_empty();
    let LoadOptions { renames, ties, resets, ignored, .. } = options;
    if has_ids && renames.len() + ties.len() + resets.len() + ignored.len() > 0 {
        return Err(Error::usage("rename, tie, reset and ignore signals before declaring an id"));
    }
    // The advice from an earlier call may be the very thing that these options follow.
    if !machine.notes.is_empty() {
        let earlier = advice::reset_notes(machine);
        machine.notes.retain(|note| !earlier.contains(note));
    }
    let names = |alphabet: &Alphabet| signal_names(alphabet).map(str::to_owned).collect_vec();
    let (inputs, outputs) = (names(&machine.circuit.inputs), names(&machine.circuit.outputs));
    if !options.renames.is_empty() {
        rename::rename(machine, &options.renames, lookups)?;
    }
    let renamed = names(&machine.circuit.outputs);
    machine.follow_renames(
        inputs.iter().zip(&names(&machine.circuit.inputs)).chain(outputs.iter().zip(&renamed)),
    );
    outputs::observe(machine, &options.observed, lookups);
    outputs::ignore(machine, &options.ignored, lookups);
    inputs::rewire(machine, options, lookups)?;
    if options.sample == Sample::After && machine.is_circuit() {
        outputs::sample_after(machine);
    } else if options.sample == Sample::After {
        machine.notes.push("`--sample after` is for circuits; a table keeps its timing".to_owned());
    }
    ports::assign(machine, options, lookups)?;
    ids::declare(machine, &options.ids, lookups)?;
    interface::apply(machine, options, lookups)?;
    exposure::review(machine, &options.budget);
    machine.starts_anywhere |= options.start == Start::Reachable;
    machine.notes.extend(advice::reset_notes(machine));
    let kept = machine.circuit.outputs.positions();
    let outputs = outputs.into_iter().zip(renamed);
    Ok(Wiring {
        inputs: inputs.into_iter().zip(0..).collect(),
        outputs: outputs.filter_map(|(old, new)| Some((old, *kept.get(new.as_str())?))).collect(),
        samples_after: options.sample == Sample::After,
        defines: options.verilog.defines.clone(),
    })
}

/// Named letters are no signals, and cannot be tied or dropped one by one.
fn signal_names(alphabet: &Alphabet) -> impl Iterator<Item = &str> {
    alphabet.names().filter(|_| alphabet.is_signals)
}
