//! Takes inputs away from the environment: ties, resets, and Yosys's `init:` inputs.

use super::guards::Scope;
use super::{exposure, reset, signal_names, values};
use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::logic::Lit;
use crate::model::{Alphabet, Circuit, Symbol, listing};
use crate::names::{Lookups, select};
use crate::problem::{Feed, Origin, Problem};
use crate::spec::{FixedInputs, Setting};
use itertools::Itertools;
use std::sync::Arc;

pub(super) fn rewire(
    problem: &mut Problem,
    feeds: Vec<Feed>,
    reset_cycles: usize,
    budget: &Budget,
) -> Result<()> {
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
        origin.reset_cycles = reset_cycles;
        reset::start_after_reset(&mut problem.circuit, &mut origin, budget)?;
        if let Some((undefined, before)) = problem.taps.undefined.as_mut().zip(undefined_state)
            && exposure::may_hold_in_reset(&origin, before, budget)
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
pub(super) fn feeds(
    problem: &mut Problem,
    fixed: &FixedInputs,
    lookups: &mut Lookups,
) -> Result<Vec<Feed>> {
    let names = signal_names(&problem.circuit.inputs).map(str::to_owned).collect_vec();
    let names = names.iter().map(String::as_str).collect_vec();
    let mut feeds = vec![Feed::Free; names.len()];
    let in_place = constants(problem);
    in_place.iter().for_each(|&(input, value)| feeds[input] = Feed::Tied(value));
    let mut drive = |setting: Setting, pattern: &str, input: usize, feed: Feed| {
        if [Feed::Free, feed].contains(&std::mem::replace(&mut feeds[input], feed)) {
            return Ok(());
        }
        let (name, tie, reset) = (names[input], Setting::Tie, Setting::Reset);
        let other = match in_place.iter().find(|constant| constant.0 == input) {
            Some(&(_, value)) => format!(
                "the design, in which `{name}` of this instance is always {}",
                u8::from(value)
            ),
            None => format!("another `{tie}` or `{reset}` about `{name}`"),
        };
        Err(Error::usage(format!("`{setting} {pattern}` contradicts {other}")))
    };
    for (pattern, value) in &fixed.ties {
        for input in tied(problem, &names, pattern, lookups)? {
            drive(Setting::Tie, pattern, input, Feed::Tied(*value))?;
        }
    }
    for (pattern, value) in &fixed.values {
        for (input, level) in values::tied_bits(problem, (pattern, value), lookups)? {
            drive(Setting::Tie, pattern, input, Feed::Tied(level))?;
        }
    }
    for &(ref pattern, active) in &fixed.resets {
        for input in
            lookups.select((Setting::Reset, "input signal"), pattern, names.iter().copied())
        {
            drive(Setting::Reset, pattern, input, Feed::Reset { active })?;
        }
    }
    for (feed, name) in feeds.iter_mut().zip(names) {
        if *feed == Feed::Free && problem.is_circuit() && name.starts_with("init:") {
            *feed = Feed::Hidden;
        }
    }
    Ok(feeds)
}

/// The inputs of an instance that are constant where it sits. Only the first spec still has them.
fn constants(problem: &mut Problem) -> Vec<(usize, bool)> {
    let source = &problem.source;
    if problem.wiring.is_some() || source.constants.is_empty() {
        return Vec::new();
    }
    let shown = source.constants.iter().map(|(name, value)| format!("{name}={}", u8::from(*value)));
    problem.notes.remark(format!("inputs that are constant in place are tied: {}", listing(shown)));
    let positions = source.circuit.inputs.positions();
    let constants = source.constants.iter();
    constants.filter_map(|(name, value)| Some((*positions.get(name.as_str())?, *value))).collect()
}

/// The inputs that `pattern` selects among their `names`, or else as a path.
fn tied(
    problem: &mut Problem,
    names: &[&str],
    pattern: &str,
    lookups: &mut Lookups,
) -> Result<Vec<usize>> {
    // The same flags should serve for a design and for Yosys's AIGER of it, which has the clock.
    let is_clock = problem
        .source
        .rtl
        .as_ref()
        .is_some_and(|rtl| rtl.clocks.iter().any(|clock| clock == pattern));
    let selected = select(pattern, names);
    if is_clock || !selected.is_empty() {
        lookups.record((Setting::Tie, "input signal"), pattern, true, []);
        return Ok(selected);
    }
    let buses = values::buses(problem, &Scope::of(problem), pattern, lookups);
    let buses =
        buses.map_err(|cause| Error::usage(format!("`{} {pattern}`: {cause}", Setting::Tie)))?;
    Ok(buses.into_iter().flat_map(|bus| bus.1).collect())
}
