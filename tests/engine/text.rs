//! Machines as the files that the engine is given.

use crate::circuits::{Netlist, Wire, width_for};
use crate::oracle::{Alphabet, Code, Table};
use crate::seeds::Rng;
use itertools::Itertools;

/// One machine twice: as a table for the oracle, and as text for the engine.
pub struct Design {
    pub table: Table,
    pub text: String,
}

impl Design {
    /// In any format that can hold it, with its names in any order.
    pub fn of_table(rng: &mut Rng, table: Table) -> Self {
        let all_signals = table.inputs.is_signals && table.outputs.is_signals;
        let has_id = table.inputs.id.is_some() || table.outputs.id.is_some();
        let text = match (has_id || all_signals && rng.bool(), table.has_choice()) {
            (true, true) => hoa(&table),
            (true, false) => ascii(&netlist(rng, &table)),
            (false, _) => rsm(rng, &table),
        };
        Self { table, text }
    }

    pub fn of_netlist(net: &Netlist) -> Self {
        let names = |ports: &[(String, Wire)]| Alphabet::signals(ports.iter().map(|port| &port.0));
        let values = |reset: Option<bool>| reset.map_or(vec![false, true], |value| vec![value]);
        let starts =
            net.latches.iter().map(|latch| values(latch.reset).into_iter().map(Wire::constant));
        let step = |state: &Vec<Wire>, input: Code| {
            let bits = (0..net.inputs.len()).map(|i| Wire::constant(input >> i & 1 == 1));
            let step = Netlist::default().step(net, state, &bits.collect_vec());
            let output = step.outputs.iter().positions(|&wire| wire == Wire::HIGH).map(|i| 1 << i);
            Vec::from_iter((step.allowed == Wire::HIGH).then_some((output.sum(), step.next)))
        };
        let alphabets = (&names(&net.inputs), &names(&net.outputs));
        let (table, _) = Table::explore(alphabets, starts.multi_cartesian_product(), step);
        Self { table, text: ascii(net) }
    }
}

pub fn ascii(net: &Netlist) -> String {
    String::from_utf8(net.aiger(false)).unwrap()
}

fn rsm(rng: &mut Rng, table: &Table) -> String {
    let mut text = String::new();
    // Output letters are united, so two machines need not list the same.
    let mut outputs = table.outputs.clone();
    if !outputs.is_signals && outputs.processes() == 0 && table.edges.iter().any(|e| !e.is_empty())
    {
        let written = table.edges.iter().flatten().map(|edge| edge.output).unique();
        outputs.names = written.map(|code| table.outputs.names[code].clone()).collect();
    }
    for (side, alphabet) in [("inputs", &table.inputs), ("outputs", &outputs)] {
        let mut names = alphabet.names.clone();
        rng.shuffle(&mut names);
        let kind = if alphabet.is_signals { "signals" } else { "letters" };
        text += &format!("{side} {kind} {}\n", names.join(" "));
    }
    text += &format!("initial s{}\n", table.starts.iter().join(" s"));
    text += if table.is_partial() { "partial\n" } else { "" };
    text += if table.has_choice() { "nondeterministic\n" } else { "" };
    for (state, edges) in table.edges.iter().enumerate() {
        text += &format!("state s{state}\n");
        for edge in edges {
            let (input, output) =
                (table.inputs.letter(edge.input), table.outputs.letter(edge.output));
            text += &format!("  {input} -> s{} / {output}\n", edge.to);
        }
    }
    text
}

fn hoa(table: &Table) -> String {
    let names = [&table.inputs.names[..], &table.outputs.names[..]].concat();
    let inputs = table.inputs.names.len();
    let mut text = format!("HOA: v1\nStates: {}\n", table.edges.len());
    text.extend(table.starts.iter().map(|state| format!("Start: {state}\n")));
    text += &format!("AP: {} \"{}\"\n", names.len(), names.join("\" \""));
    text += &format!("controllable-AP: {}\n", (inputs..names.len()).join(" "));
    text += "acc-name: all\nAcceptance: 0 t\n--BODY--\n";
    for (state, edges) in table.edges.iter().enumerate() {
        text += &format!("State: {state}\n");
        for edge in edges {
            let both = edge.input | edge.output << inputs;
            let literal = |i: usize| format!("{}{i}", if both >> i & 1 == 1 { "" } else { "!" });
            text += &format!("[{}] {}\n", (0..names.len()).map(literal).join("&"), edge.to);
        }
    }
    text + "--END--\n"
}

/// A circuit with random state codes. Uninitialised latches pick among several start states, and a
/// constraint forbids the missing edges. What an id bus must hide is filled with noise.
fn netlist(rng: &mut Rng, table: &Table) -> Netlist {
    let mut net = Netlist::default();
    let inputs = table.inputs.names.iter().map(|name| net.input(name)).collect_vec();
    let width = width_for(table.edges.len()) + rng.usize(..2);
    let mut codes = (0..1 << width).collect_vec();
    rng.shuffle(&mut codes);
    let code_bit = |state: usize, bit: usize| codes[state] >> bit & 1 == 1;
    let latches = (0..width).map(|bit| net.latch(code_bit(table.starts[0], bit))).collect_vec();
    let mut state = latches.clone();
    for &start in &table.starts[1..] {
        let picked = net.latch(None);
        net.drive(picked, Wire::LOW);
        for (bit, wire) in state.iter_mut().enumerate() {
            *wire = net.mux(picked, Wire::constant(code_bit(start, bit)), *wire);
        }
    }

    let reads = (0..table.inputs.size()).map(|code| net.spells(&inputs, code)).collect_vec();
    let mut rows: Vec<(Wire, Code, usize)> = Vec::new();
    for (from, edges) in table.edges.iter().enumerate() {
        let here = net.spells(&state, codes[from]);
        for edge in edges {
            let hidden =
                table.outputs.id.is_some() && table.outputs.id_value(edge.output).is_none();
            let noise = if hidden { rng.usize(..4) << table.outputs.plain() } else { 0 };
            rows.push((net.and(here, reads[edge.input]), edge.output | noise, codes[edge.to]));
        }
    }
    let letters = table.inputs.codes();
    for no_letter in (0..reads.len()).filter(|code| !letters.contains(code)) {
        rows.push((reads[no_letter], rng.usize(..table.outputs.size()), rng.usize(..1 << width)));
    }

    for (bit, name) in table.outputs.names.iter().enumerate() {
        let high = net.any(rows.iter().filter(|row| row.1 >> bit & 1 == 1).map(|row| row.0));
        net.outputs.push((name.clone(), high));
    }
    for (bit, &latch) in latches.iter().enumerate() {
        let next = net.any(rows.iter().filter(|row| row.2 >> bit & 1 == 1).map(|row| row.0));
        net.drive(latch, next);
    }
    if table.is_partial() {
        let allowed = net.any(rows.iter().map(|row| row.0));
        net.constraints.push(allowed);
    }
    rng.shuffle(&mut net.inputs);
    rng.shuffle(&mut net.outputs);
    net
}
