//! Takes inputs away from the environment: ties, resets, and Yosys's `init:` inputs.

use super::{exposure, reset, signal_names};
use crate::error::{Error, Result};
use crate::logic::Lit;
use crate::model::{Alphabet, Circuit, Symbol, listing};
use crate::names::Lookups;
use crate::problem::{Feed, Origin, Problem};
use crate::spec::LoadOptions;
use itertools::Itertools;
use std::sync::Arc;

pub(super) fn rewire(
    problem: &mut Problem,
    options: &LoadOptions,
    lookups: &mut Lookups,
) -> Result<()> {
    let feeds = feeds(problem, options, lookups)?;
    if feeds.iter().all(|&feed| feed == Feed::Free) {
        return Ok(());
    }
    let symbols = &problem.circuit.inputs.symbols;
    let fed_by = |wanted: Feed| symbols.iter().zip(&feeds).filter(move |pair| *pair.1 == wanted);
    let hidden = fed_by(Feed::Hidden).map(|(symbol, _)| &symbol.name).collect_vec();
    if !hidden.is_empty() {
        problem.notes.remark(format!(
            "the circuit chooses {} itself: `write_aiger -zinit` adds these inputs for registers \
             without an initial value",
            listing(&hidden)
        ));
    }
    let inputs = Alphabet::of_signals(fed_by(Feed::Free).map(|pair| pair.0.clone()).collect());
    let mut circuit = Circuit::new(inputs, problem.circuit.outputs.clone());
    let choices = circuit.add_choices(hidden.len());
    let is_reset = feeds.iter().any(|feed| matches!(feed, Feed::Reset { .. }));
    let input = Feed::values(&feeds, circuit.input_bits.clone(), choices, false);
    let is_fixed = |(_, value): &(&Symbol, &Lit)| value.as_constant().is_some();
    let fixed =
        symbols.iter().zip(&input).filter(is_fixed).map(|(symbol, &value)| (symbol.clone(), value));
    problem.taps.unlisted.extend(fixed);
    let undefined_state = problem.taps.undefined.as_ref().map(|undefined| undefined.in_state);
    let mut origin = Origin::new(problem.move_into(circuit, &input), feeds);
    if is_reset {
        origin.reset_cycles = options.reset_cycles;
        reset::start_after_reset(&mut problem.circuit, &mut origin, &options.budget)?;
        if let Some((undefined, before)) = problem.taps.undefined.as_mut().zip(undefined_state)
            && exposure::may_hold_in_reset(&origin, before, &options.budget)
        {
            undefined.in_state = Lit::TRUE;
        }
    }
    if !origin.rests_in_reset {
        let note = "the constraints forbid a reset with the free inputs at 0, so in the reset they \
                    take any allowed values";
        problem.notes.remark(note.to_owned());
    }
    problem.origin = Some(Arc::new(origin));
    Ok(())
}

/// What drives each input signal.
fn feeds(problem: &Problem, options: &LoadOptions, lookups: &mut Lookups) -> Result<Vec<Feed>> {
    let names = signal_names(&problem.circuit.inputs).collect_vec();
    let ties = options.ties.iter().map(|(name, value)| ("--tie", name, Feed::Tied(*value)));
    let resets = options.resets.iter();
    let resets = resets.map(|(name, active)| ("--reset", name, Feed::Reset { active: *active }));
    let mut feeds = vec![Feed::Free; names.len()];
    for (flag, pattern, feed) in ties.chain(resets) {
        // The same flags should serve for a design and for Yosys's AIGER of it, which has the clock.
        if flag == "--tie"
            && problem.source.rtl.as_ref().and_then(|rtl| rtl.clock.as_ref()) == Some(pattern)
        {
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
        if *feed == Feed::Free && problem.is_circuit() && name.starts_with("init:") {
            *feed = Feed::Hidden;
        }
    }
    Ok(feeds)
}
