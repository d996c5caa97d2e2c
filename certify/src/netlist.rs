//! An AIGER file with its variables numbered in sequence: the constant, inputs, latches, gates.

use super::gates::{Gates, Signal};
use roundsym_parsers::aiger::{self, File};
use std::collections::HashMap;

pub(super) struct Netlist {
    pub inputs: usize,
    /// `None` for a latch that may start with either value.
    pub resets: Vec<Option<bool>>,
    /// Literals: twice a variable, plus one if it is negated.
    next: Vec<usize>,
    gates: Vec<[usize; 2]>,
    output: usize,
}

impl Netlist {
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        let file = aiger::parse(bytes)
            .map_err(|fault| format!("at byte {}: {}", fault.at, fault.message))?;
        let outputs = [&file.outputs[..], &file.bad].concat();
        let ([output], [], []) = (&outputs[..], &file.constraints[..], &file.liveness[..]) else {
            return Err("it must have one output, and no constraints or liveness sections".into());
        };
        Self::numbered(&file, output.value)
    }

    fn numbered(file: &File, output: u32) -> Result<Self, String> {
        let leaves = file.inputs.iter().chain(file.latches.iter().map(|[own, ..]| own));
        let defined = leaves.map(|own| own.value).chain(file.gates.iter().map(|g| g.value[0]));
        let mut variables = HashMap::from([(0, 0)]);
        for own in defined {
            if own % 2 == 1 || variables.insert(own / 2, variables.len()).is_some() {
                return Err(format!("literal {own} cannot be defined, or is defined twice"));
            }
        }
        // A gate may read only what comes before it, which rules out cycles.
        let literal = |value: u32, below: usize| match variables.get(&(value / 2)) {
            Some(&variable) if variable < below => Ok(2 * variable + value as usize % 2),
            _ => Err(format!("literal {value} is read before it is defined")),
        };
        let gates = file.gates.iter().map(|gate| {
            let ([_, a, b], own) = (gate.value, variables[&(gate.value[0] / 2)]);
            Ok([literal(a, own)?, literal(b, own)?])
        });
        let resets = file.latches.iter().map(|[own, _, reset]| match reset.value {
            0 | 1 => Ok(Some(reset.value == 1)),
            value if value == own.value => Ok(None),
            value => Err(format!("literal {value} is no reset value")),
        });
        let next = file.latches.iter().map(|[_, next, _]| literal(next.value, usize::MAX));
        Ok(Self {
            inputs: file.inputs.len(),
            resets: resets.collect::<Result<_, _>>()?,
            next: next.collect::<Result<_, _>>()?,
            gates: gates.collect::<Result<_, String>>()?,
            output: literal(output, usize::MAX)?,
        })
    }

    /// The next state and the output.
    pub fn step(
        &self,
        gates: &mut Gates,
        input: &[Signal],
        state: &[Signal],
    ) -> (Vec<Signal>, Signal) {
        let mut values = [&[Signal::constant(false)], input, state].concat();
        let read = |values: &[Signal], literal: usize| match literal % 2 {
            0 => values[literal / 2],
            _ => !values[literal / 2],
        };
        for &[a, b] in &self.gates {
            values.push(gates.and(read(&values, a), read(&values, b)));
        }
        (self.next.iter().map(|&next| read(&values, next)).collect(), read(&values, self.output))
    }
}
