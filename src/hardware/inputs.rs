//! Takes inputs away from the environment: ties, resets, and Yosys's `init:` inputs.

use super::names::Lookups;
use super::{LoadOptions, exposure, reset, signal_names};
use crate::error::{Error, Result};
use crate::logic::Lit;
use crate::model::{Alphabet, Circuit, Feed, Machine, Origin, Symbol, listing};
use itertools::Itertools;
use std::sync::Arc;

pub(super) fn rewire(
    machine: &mut Machine,
    options: &LoadOptions,
    lookups: &mut Lookups,
) -> Result<()> {
    let feeds = feeds(machine, options, lookups)?;
    if feeds.iter().all(|&feed| feed == Feed::Free) {
        return Ok(());
    }
    let symbols = &machine.circuit.inputs.symbols;
    let fed_by = |wanted: Feed| symbols.iter().zip(&feeds).filter(move |pair| *pair.1 == wanted);
    let hidden = fed_by(Feed::Hidden).map(|(symbol, _)| &symbol.name).collect_vec();
    if !hidden.is_empty() {
        machine.notes.push(format!(
            "the circuit chooses {} itself: `write_aiger -zinit` adds these inputs for registers \
             without an initial value",
            listing(&hidden)
        ));
    }
    let inputs = Alphabet::of_signals(fed_by(Feed::Free).map(|pair| pair.0.clone()).collect());
    let mut circuit = Circuit::new(inputs, machine.circuit.outputs.clone());
    let choices = circuit.add_choices(hidden.len());
    let is_reset = feeds.iter().any(|feed| matches!(feed, Feed::Reset { .. }));
    let input = Feed::values(&feeds, circuit.input_bits.clone(), choices, false);
    let is_fixed = |(_, value): &(&Symbol, &Lit)| value.as_constant().is_some();
    let fixed =
        symbols.iter().zip(&input).filter(is_fixed).map(|(symbol, &value)| (symbol.clone(), value));
    machine.unlisted.extend(fixed);
    let undefined_state = machine.undefined.as_ref().map(|undefined| undefined.in_state);
    let mut origin = Origin::new(machine.move_into(circuit, &input), feeds);
    if is_reset {
        origin.reset_cycles = options.reset_cycles;
        reset::start_after_reset(&mut machine.circuit, &mut origin, &options.budget)?;
        if let Some((undefined, before)) = machine.undefined.as_mut().zip(undefined_state)
            && exposure::may_hold_in_reset(&origin, before, &options.budget)
        {
            undefined.in_state = Lit::TRUE;
        }
    }
    if !origin.rests_in_reset {
        let note = "the constraints forbid a reset with the free inputs at 0, so in the reset they \
                    take any allowed values";
        machine.notes.push(note.to_owned());
    }
    machine.origin = Some(Arc::new(origin));
    Ok(())
}

/// What drives each input signal.
fn feeds(machine: &Machine, options: &LoadOptions, lookups: &mut Lookups) -> Result<Vec<Feed>> {
    let names = signal_names(&machine.circuit.inputs).collect_vec();
    let ties = options.ties.iter().map(|(name, value)| ("--tie", name, Feed::Tied(*value)));
    let resets = options.resets.iter();
    let resets = resets.map(|(name, active)| ("--reset", name, Feed::Reset { active: *active }));
    let mut feeds = vec![Feed::Free; names.len()];
    for (flag, pattern, feed) in ties.chain(resets) {
        // The same flags should serve for a design and for Yosys's AIGER of it, which has the clock.
        if flag == "--tie" && machine.clock.as_ref() == Some(pattern) {
            lookups.record((flag, "input signal"), pattern, true, []);
        }
        for position in lookups.select((flag, "input signal"), pattern, names.iter().copied()) {
            if ![Feed::Free, feed].contains(&feeds[position]) {
                let name = names[position];
                return Err(Error::usage(format!(
                    "`{flag} {pattern}` contradicts another `--tie` or `--reset` about `{name}`"
                )));
            }
            feeds[position] = feed;
        }
    }
    for (feed, name) in feeds.iter_mut().zip(names) {
        if *feed == Feed::Free && machine.is_circuit() && name.starts_with("init:") {
            *feed = Feed::Hidden;
        }
    }
    Ok(feeds)
}
