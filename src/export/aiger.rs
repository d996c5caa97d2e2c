//! Writes a circuit as AIGER 1.9.

use crate::logic::Lit;
use crate::model::{Alphabet, Circuit, Symbol};
use itertools::Itertools;
use roundsym_parsers::name::quote;

/// Choices become further inputs, after the others, and `allowed` a constraint. So does a start
/// condition, in the first step. `accepting` is left out.
pub(crate) fn write(circuit: &Circuit, binary: bool) -> Vec<u8> {
    if circuit.start != Lit::TRUE {
        return write(&with_start_as_constraint(circuit), binary);
    }
    let inputs = [&circuit.input_bits[..], &circuit.choices].concat();
    let constraints = if circuit.allowed == Lit::TRUE { vec![] } else { vec![circuit.allowed] };
    let roots = [&circuit.next_state()[..], &circuit.output_bits, &constraints].concat();
    let needed = circuit.aig.cone(roots).into_iter().positions(|needed| needed);
    let gates: Vec<_> = needed.filter_map(|node| Some((node, circuit.aig.gate(node)?))).collect();

    let leaves = inputs.iter().copied().chain(circuit.state()).map(Lit::node);
    let mut variables = vec![0; circuit.aig.node_count()];
    for (node, variable) in leaves.chain(gates.iter().map(|gate| gate.0)).zip(1..) {
        variables[node] = variable;
    }
    let literal = |lit: Lit| 2 * variables[lit.node()] + usize::from(lit.is_negated());

    let counts = [inputs.len(), circuit.latches.len(), circuit.output_bits.len(), gates.len()];
    let mut lines = vec![format!(
        "{} {} {}{}",
        if binary { "aig" } else { "aag" },
        inputs.len() + circuit.latches.len() + gates.len(),
        counts.iter().join(" "),
        if constraints.is_empty() { "" } else { " 0 1" }
    )];
    lines.extend(inputs.iter().filter(|_| !binary).map(|&input| literal(input).to_string()));
    for latch in &circuit.latches {
        let own = literal(latch.value);
        let reset = latch.initial.map_or(own, usize::from);
        let fields =
            [(!binary).then_some(own), Some(literal(latch.next)), (reset > 0).then_some(reset)];
        lines.push(fields.iter().flatten().join(" "));
    }
    lines.extend(circuit.output_bits.iter().chain(&constraints).map(|&l| literal(l).to_string()));
    let mut bytes = (lines.join("\n") + "\n").into_bytes();
    for (node, operands) in gates {
        let (own, [a, b]) = (literal(Lit::of_node(node)), operands.map(literal));
        let (high, low) = (a.max(b), a.min(b));
        if binary {
            push_difference(&mut bytes, own - high);
            push_difference(&mut bytes, high - low);
        } else {
            bytes.extend(format!("{own} {high} {low}\n").bytes());
        }
    }
    let latches = circuit.latches.iter().map(|latch| Symbol::shared(&latch.name));
    push_symbols(&mut bytes, 'i', signals(&circuit.inputs));
    push_symbols(&mut bytes, 'l', latches);
    push_symbols(&mut bytes, 'o', signals(&circuit.outputs));
    bytes
}

fn with_start_as_constraint(circuit: &Circuit) -> Circuit {
    let mut result = Circuit { start: Lit::TRUE, seeds: Vec::new(), ..circuit.clone() };
    let seeds: Vec<Lit> = circuit.seeds.iter().map(|_| result.add_latch("", None)).collect();
    let start = circuit.starts_in(&mut result.aig, &circuit.state(), &seeds);
    let started = result.add_latch("", Some(false));
    result.set_next(result.latches.len() - 1, &[Lit::TRUE]);
    let condition = result.aig.or(started, start);
    result.constrain(condition);
    result
}

fn push_difference(bytes: &mut Vec<u8>, mut difference: usize) {
    while difference >= 0x80 {
        bytes.push(difference as u8 | 0x80);
        difference >>= 7;
    }
    bytes.push(difference as u8);
}

/// The bits of a named letter have no names.
fn signals(alphabet: &Alphabet) -> impl Iterator<Item = Symbol> {
    alphabet.symbols.iter().filter(|_| alphabet.is_signals).cloned()
}

fn push_symbols(bytes: &mut Vec<u8>, section: char, symbols: impl Iterator<Item = Symbol>) {
    for (position, Symbol { name, port }) in symbols.enumerate() {
        let key = format!("{section}{position}");
        // A name that was made up stays unwritten, or it would come back as that of a process.
        if name.is_empty() || name == key && port.is_none() {
            continue;
        }
        // Without quotes, a name with a space would be read as two names.
        let plain = !name.contains(char::is_whitespace) && !name.starts_with('"');
        let name = if plain { name } else { quote(&name.replace(char::is_control, " ")) };
        bytes.extend(format!("{key} {name}\n").bytes());
    }
}
