//! Puts two machines on the same alphabets, matching signals and letters by name.

use super::{Alphabet, Circuit, listing};
use crate::error::{Error, Result};
use crate::logic::{Aig, Lit};
use crate::spec::Setting::Rename;

/// Both circuits over the alphabets of `left`, to which the output letters of `right` are added.
/// Latches and choices stay as they are. `names` are the machines' names, for errors.
pub(crate) fn unify(left: &Circuit, right: &Circuit, names: [&str; 2]) -> Result<[Circuit; 2]> {
    check_same("input", [&left.inputs, &right.inputs], names)?;
    let mut outputs = left.outputs.clone();
    if outputs.is_signals || right.outputs.is_signals {
        check_same("output", [&left.outputs, &right.outputs], names)?;
    } else {
        let known = left.outputs.positions();
        let added = right.outputs.symbols.iter().filter(|s| !known.contains_key(s.name.as_str()));
        outputs.symbols.extend(added.cloned());
    }
    Ok([left, right].map(|circuit| {
        let mut unified = Circuit::new(left.inputs.clone(), outputs.clone());
        let input = recode(&mut unified.aig, &unified.input_bits, &left.inputs, &circuit.inputs);
        let output = unified.include(circuit, &input);
        unified.output_bits = recode(&mut unified.aig, &output, &circuit.outputs, &outputs);
        unified
    }))
}

fn check_same(side: &str, alphabets: [&Alphabet; 2], names: [&str; 2]) -> Result<()> {
    let kinds = alphabets.map(|alphabet| if alphabet.is_signals { "signals" } else { "letters" });
    if kinds[0] != kinds[1] {
        return Err(Error::usage(format!(
            "the {side}s of {} are {}, but those of {} are {}",
            names[0], kinds[0], names[1], kinds[1]
        )));
    }
    let only_in = |this: usize| {
        let other = alphabets[1 - this].positions();
        let own: Vec<&str> = alphabets[this].names().filter(|n| !other.contains_key(n)).collect();
        (!own.is_empty()).then(|| format!("only {} has {}", names[this], listing(own)))
    };
    let differences: Vec<String> = (0..2).filter_map(only_in).collect();
    if !differences.is_empty() {
        return Err(Error::usage(format!(
            "the {side}s differ: {}; if these are the same under other names, pass `{Rename} OLD=NEW`",
            differences.join(", and ")
        )));
    }
    if id_buses(alphabets[0]) != id_buses(alphabets[1]) {
        return Err(Error::usage(format!(
            "the machines have different id buses among their {side}s"
        )));
    }
    Ok(())
}

fn id_buses(alphabet: &Alphabet) -> std::collections::BTreeSet<(Vec<&str>, Option<&str>)> {
    let name = |bit: usize| alphabet.symbols[bit].name.as_str();
    let buses = alphabet.ids.iter();
    buses.map(|id| (id.bits.iter().map(|&bit| name(bit)).collect(), id.valid.map(name))).collect()
}

fn recode(aig: &mut Aig, letter: &[Lit], from: &Alphabet, to: &Alphabet) -> Vec<Lit> {
    if from.is_signals {
        let positions = from.positions();
        return to.names().map(|name| letter[positions[name]]).collect();
    }
    if from.names().eq(to.names()) {
        return letter.to_vec();
    }
    let positions = to.positions();
    let table: Vec<usize> = from.names().map(|name| positions[name]).collect();
    aig.look_up(letter, &table, to.width())
}
