//! What the checker sees of a machine, as plain data for reports.

use super::fields::fields;
use super::{Field, Machine};
use crate::logic::Lit;
use crate::model::{Alphabet, Permutation};
use itertools::Itertools;
use roundsym_parsers::name::spell;

/// The interface and the size of a [`Machine`], after all options.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Description {
    /// The format that it was read from, such as `AIGER`.
    pub format: String,
    /// For Verilog and VHDL: the program that read it, with its version.
    pub reader: Option<String>,
    /// What it reads.
    pub inputs: Side,
    /// What it writes.
    pub outputs: Side,
    /// The signals inside the design that its guards name.
    pub inner: Side,
    /// The name of each process number, if the ports have names. Otherwise it is empty.
    pub process_names: Vec<String>,
    /// The clock of a Verilog design. It is not among the inputs, as each step is one edge of it.
    pub clock: Option<String>,
    /// For a table: how many states it has. `None` for a circuit.
    pub states: Option<usize>,
    /// The names of the latches. For a table, these code its state.
    pub latches: Vec<String>,
    /// How many and-gates the latches, outputs and constraints depend on.
    pub gates: usize,
    /// The names of a circuit's bad-state signals.
    pub bad_states: Vec<String>,
    /// The input signals that nothing reads, such as a clock.
    pub unread_inputs: Vec<String>,
    /// Some latch has no single initial value.
    pub several_starts: bool,
    /// Every reachable state is a start state.
    pub starts_anywhere: bool,
    /// It may have a choice of output or successor.
    pub has_choice: bool,
    /// It is a circuit whose outputs depend on its latches alone, and so answer a step late.
    pub registered_outputs: bool,
}

/// The inputs or the outputs of a machine.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Side {
    /// Whether a letter is a set of `members`, rather than one of them.
    pub is_signals: bool,
    /// The signals, or the named letters.
    pub members: Vec<Member>,
    /// The signals once more, with the bits of each number together. Named letters have none.
    pub fields: Vec<Field>,
    /// The buses that hold a process number.
    pub ids: Vec<ProcessId>,
}

/// A signal, or a named letter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Member {
    /// Its name.
    pub name: String,
    /// The process that it belongs to; `None` if it is shared, or a bit of an id.
    pub process: Option<usize>,
}

/// A bus that holds a process number in binary.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ProcessId {
    /// The name of the bus.
    pub name: String,
    /// Its signals, lowest bit first.
    pub bits: Vec<String>,
    /// The signal that is high while the number counts.
    pub valid: Option<String>,
}

impl Description {
    /// The name of a process, or its number if it has none.
    pub fn process_name(&self, process: usize) -> String {
        self.process_names.get(process).cloned().unwrap_or_else(|| process.to_string())
    }

    /// `permutation` with the names of the processes, as [`Machine::permutation`] reads it.
    pub fn cycles(&self, permutation: &Permutation) -> String {
        let name = |&process: &usize| spell(&self.process_name(process)).into_owned();
        let cycles = permutation.cycles();
        format!("({})", cycles.iter().map(|cycle| cycle.iter().map(name).join(" ")).join(")("))
    }
}

impl Side {
    fn of(machine: &Machine, alphabet: &Alphabet) -> Self {
        let name = |bit: usize| alphabet.symbols[bit].name.clone();
        let members = alphabet.symbols.iter().map(|symbol| Member {
            name: symbol.name.clone(),
            process: symbol.port.as_ref().map(|port| port.process),
        });
        let ids = alphabet.ids.iter().map(|id| ProcessId {
            name: id.name.clone(),
            bits: id.bits.iter().copied().map(name).collect(),
            valid: id.valid.map(name),
        });
        Self {
            is_signals: alphabet.is_signals,
            members: members.collect(),
            fields: fields(machine, alphabet),
            ids: ids.collect(),
        }
    }
}

impl Machine {
    /// Its interface and size.
    pub fn describe(&self) -> Description {
        let problem = &self.problem;
        let (circuit, source) = (&problem.circuit, &problem.source);
        let roots = [&circuit.next_state()[..], &circuit.output_bits, &[circuit.allowed]].concat();
        let used = circuit.aig.cone(roots);
        let in_outputs = circuit.aig.cone(circuit.output_bits.iter().copied());
        let reaches_output = |leaf: &Lit| in_outputs[leaf.node()];
        let signals = circuit.inputs.names().zip(&circuit.input_bits);
        let unread = signals.filter(|(_, bit)| circuit.inputs.is_signals && !used[bit.node()]);
        Description {
            format: source.format.to_owned(),
            reader: source.rtl.as_ref().map(|rtl| rtl.reader.clone()),
            inputs: Side::of(self, &circuit.inputs),
            outputs: Side::of(self, &circuit.outputs),
            inner: self.inner_side(),
            process_names: problem.naming.grouping.names.clone(),
            clock: source.rtl.as_ref().and_then(|rtl| rtl.clocks.first().cloned()),
            states: source.state_names().map(<[String]>::len),
            latches: circuit.latches.iter().map(|latch| latch.name.clone()).collect(),
            gates: (0..used.len()).filter(|&n| used[n] && circuit.aig.gate(n).is_some()).count(),
            bad_states: problem.taps.bad_states.iter().map(|bad| bad.0.clone()).collect(),
            unread_inputs: unread.map(|(name, _)| name.to_owned()).collect(),
            several_starts: circuit.latches.iter().any(|latch| latch.initial.is_none()),
            starts_anywhere: problem.starts_anywhere,
            has_choice: !circuit.choices.is_empty(),
            registered_outputs: problem.is_circuit()
                && circuit.state().iter().any(reaches_output)
                && !circuit.input_bits.iter().any(reaches_output),
        }
    }
}
