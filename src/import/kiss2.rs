//! KISS2 tables as machines. Whatever a table leaves open is the machine's choice.

use super::guards::{distinct, printable};
use super::table::{Edge, Guard, Table};
use crate::design::Extract;
use crate::logic::Lit;
use crate::model::{Alphabet, Symbol};
use itertools::Itertools;
use roundsym_parsers::kiss2::{self, Signals};
use roundsym_parsers::name::Name;
use roundsym_parsers::{Fault, Result};
use rustc_hash::FxHashMap;

pub(super) fn read(name: &str, text: &str) -> Result<Extract> {
    let file = kiss2::parse(text)?;
    let named = file.rows.iter().flat_map(|row| [row.state, row.next]).flatten();
    let states: Vec<&str> = named.map(|state| state.value).unique().collect();
    let numbers: FxHashMap<&str, usize> = states.iter().copied().zip(0..).collect();
    let start = match file.reset {
        Some(reset) => *numbers.get(reset.value).ok_or_else(|| {
            reset.fault(format!("the reset state `{}` is in no row", reset.value))
        })?,
        None if states.is_empty() => return Err(Fault::new(0, "the table names no state")),
        None => 0,
    };
    let (inputs, outputs) = (alphabet(&file.inputs, "input")?, alphabet(&file.outputs, "output")?);
    let everywhere = file.rows.iter().filter(|row| row.state.is_none()).count();
    let edge_count = everywhere.saturating_mul(states.len()).saturating_add(file.rows.len());
    let mut table = Table::new(inputs, outputs, states.len(), edge_count)?;
    let free = table.free_outputs();
    let (mut own, mut common) = (vec![Vec::new(); states.len()], Vec::new());
    for row in &file.rows {
        let input = values(row.input.value).zip(&table.circuit.input_bits);
        let guard = table.circuit.aig.all(input.filter_map(|(value, bit)| Some(bit.is(value?))));
        let output = values(row.output.value).zip(&free);
        row.state.map_or(&mut common, |state| &mut own[numbers[state.value]]).push(Edge {
            at: row.input.at,
            guard: Guard::When(guard),
            target: row.next.map(|next| numbers[next.value]),
            output: output.map(|(value, &free)| value.map_or(free, Lit::constant)).collect(),
        });
    }
    for edges in &own {
        table.add_state(&[&common[..], edges].concat())?;
    }
    let names = states.iter().map(|state| printable(state)).collect();
    let mut machine = table.into_noted_machine(name, "KISS2", names, &[start]);
    machine.notes.remarks(notes(&file, &states));
    Ok(machine)
}

fn notes(file: &kiss2::File, states: &[&str]) -> impl Iterator<Item = String> {
    let (first, count) = (printable(states[0]), states.len());
    let is_unnamed = |side: &Signals| side.names.len() < side.count;
    let notes = [
        file.reset
            .is_none()
            .then(|| format!("there is no `.r`; it starts in the first state, `{first}`")),
        file.state_count
            .filter(|&claimed| claimed != count)
            .map(|claimed| format!("`.s` announces {claimed} states, but the rows name {count}")),
        file.rows.iter().any(|row| row.next.is_none()).then(|| {
            "where the next state is left open, the machine may go to any state".to_owned()
        }),
        (is_unnamed(&file.inputs) || is_unnamed(&file.outputs)).then(|| {
            "signals that no `.ilb` or `.ob` names are called `i0`, `o0` and so on, from the left, \
             and belong to no process"
                .to_owned()
        }),
    ];
    notes.into_iter().flatten()
}

fn values(cube: &str) -> impl Iterator<Item = Option<bool>> {
    cube.bytes().map(|byte| (byte != b'-').then_some(byte == b'1'))
}

fn alphabet(signals: &Signals, side: &str) -> Result<Alphabet> {
    if signals.names.is_empty() {
        let made_up = |position| Symbol::shared(format!("{}{position}", &side[..1]));
        return Ok(Alphabet::of_signals((0..signals.count).map(made_up).collect()));
    }
    let names: Vec<Name> =
        signals.names.iter().map(|name| Name { at: name.at, value: name.value.into() }).collect();
    Ok(Alphabet::signals(distinct(&names, side)?))
}
