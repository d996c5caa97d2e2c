//! Buses that hold a process number in binary.

use super::signal_names;
use crate::error::{Error, Result};
use crate::logic::Lit;
use crate::model::{Alphabet, Circuit, IdBus, listing, named_processes};
use crate::names::{Lookups, last_number, select, suggestion};
use crate::problem::Problem;
use crate::spec::Setting::Id;
use itertools::Itertools;

pub(super) fn declare(
    problem: &mut Problem,
    ids: &[(String, Option<String>)],
    lookups: &mut Lookups,
) -> Result<()> {
    let circuit = &mut problem.circuit;
    for (bus, valid) in ids.iter().unique() {
        for (is_input, alphabet) in [(true, &mut circuit.inputs), (false, &mut circuit.outputs)] {
            let mut bits = lookups.select((Id, "signal"), bus, signal_names(alphabet));
            if bits.is_empty() {
                continue;
            }
            let refuse = |problem: String| Error::usage(format!("`{Id} {bus}`: {problem}"));
            if is_input && valid.is_some() {
                return Err(refuse("an input id always names a process, so give no VALID".into()));
            }
            let indices = bit_indices(alphabet, &bits).map_err(refuse)?;
            bits = indices.into_iter().zip(bits).sorted().map(|pair| pair.1).collect();
            if bits
                .iter()
                .all(|&bit| problem.naming.high_bit_first.contains(&alphabet.symbols[bit].name))
            {
                bits.reverse();
            }
            let valid = valid.as_ref().map(|name| valid_signal(alphabet, name, &bits));
            let valid = valid.transpose().map_err(refuse)?;
            for &bit in bits.iter().chain(&valid) {
                alphabet.symbols[bit].port = None;
            }
            alphabet.ids.push(IdBus { name: bus.clone(), bits, valid });
        }
    }
    restrict_values(circuit);
    if !ids.is_empty() {
        problem.notes.remarks(restriction_notes(circuit));
    }
    Ok(())
}

/// A report on two machines shows no processes, so it would hide that some inputs are left out.
fn restriction_notes(circuit: &Circuit) -> Vec<String> {
    let processes = named_processes(circuit);
    let has_spare_values = |id: &&IdBus| {
        processes.len().checked_ilog2().is_none_or(|bits| (bits as usize) < id.bits.len())
    };
    let note = |id: &IdBus| {
        format!("`{}` takes only the values that name a process: {}", id.name, listing(&processes))
    };
    circuit.inputs.ids.iter().filter(has_spare_values).map(note).collect()
}

/// The index of each of `bits`, if they make up one whole bus that is no id yet.
fn bit_indices(alphabet: &Alphabet, bits: &[usize]) -> Result<Vec<usize>, String> {
    let name = |bit: usize| alphabet.symbols[bit].name.as_str();
    let taken = |bit: &&usize| {
        alphabet.ids.iter().any(|id| id.bits.contains(bit) || id.valid == Some(**bit))
    };
    if let Some(&bit) = bits.iter().find(taken) {
        return Err(format!("`{}` is part of another id already", name(bit)));
    }
    if bits.len() == 1 {
        return Ok(vec![0]);
    }
    let numbered: Option<Vec<(String, usize)>> =
        bits.iter().map(|&bit| last_number(name(bit))).collect();
    let is_one_bus = |members: &Vec<(String, usize)>| {
        let indices = members.iter().map(|member| member.1).sorted();
        members.iter().map(|member| &member.0).all_equal()
            && indices.tuple_windows().all(|(low, high)| high - low == 1)
    };
    let members = numbered.filter(is_one_bus).ok_or("its signals are not the bits of one bus")?;
    Ok(members.into_iter().map(|member| member.1).collect())
}

fn valid_signal(alphabet: &Alphabet, name: &str, bits: &[usize]) -> Result<usize, String> {
    let in_an_id = |bit: usize| alphabet.ids.iter().any(|id| id.bits.contains(&bit));
    match select(name, &alphabet.names().collect_vec())[..] {
        [] => Err(format!("there is no output `{name}`; {}", suggestion(name, alphabet.names()))),
        [signal] if !bits.contains(&signal) && !in_an_id(signal) => Ok(signal),
        _ => Err(format!("`{name}` must be a single output outside the id buses")),
    }
}

/// An input id names a process, and an output id is 0 unless it is valid.
fn restrict_values(circuit: &mut Circuit) {
    for id in &circuit.outputs.ids {
        let valid = id.valid.map_or(Lit::TRUE, |bit| circuit.output_bits[bit]);
        for &bit in &id.bits {
            circuit.output_bits[bit] = circuit.aig.and(valid, circuit.output_bits[bit]);
        }
    }
    let processes = named_processes(circuit);
    for id in circuit.inputs.ids.clone() {
        let number = id.bits.iter().map(|&bit| circuit.input_bits[bit]).collect_vec();
        let names = processes.iter().map(|&p| circuit.aig.is_number(&number, p)).collect_vec();
        let names_a_process = circuit.aig.any(names);
        circuit.constrain(names_a_process);
    }
}
