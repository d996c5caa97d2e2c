//! An AIGER file with its variables numbered in sequence: the constant, inputs, latches, gates.

use super::gates::{Gates, Signal};
use Unusable::{Malformed, Unsupported};
use roundsym_parsers::aiger::{self, File};
use std::collections::HashMap;

/// Why a file cannot be used.
pub(super) enum Unusable {
    /// It is no AIGER circuit with an output.
    Malformed(String),
    /// It has something that the Hardware Model Checking Competition allows, and this checker lacks.
    Unsupported(&'static str),
}

pub(super) struct Netlist {
    /// Whether it says which of its variables stand for which of the model, or marks oracles.
    pub has_mapping: bool,
    pub inputs: usize,
    /// `None` for a latch that may start with either value.
    pub resets: Vec<Option<bool>>,
    /// Literals: twice a variable, plus one if it is negated.
    next: Vec<usize>,
    gates: Vec<[usize; 2]>,
    output: usize,
}

impl Netlist {
    pub fn read(bytes: &[u8]) -> Result<Self, Unusable> {
        let file = aiger::parse(bytes)
            .map_err(|fault| Malformed(format!("at byte {}: {}", fault.at, fault.message)))?;
        let outputs = [&file.outputs[..], &file.bad].concat();
        let output = match outputs[..] {
            [] => return Err(Malformed("it has no output".into())),
            _ if !file.constraints.is_empty() => return Err(Unsupported("constraints")),
            _ if !file.liveness.is_empty() => return Err(Unsupported("liveness sections")),
            [output] => output.value,
            _ => return Err(Unsupported("several outputs")),
        };
        let mut names = file.symbols.iter().map(|symbol| &symbol.value.text);
        let has_mapping = names.any(|name| name.starts_with('=') || name.starts_with("oracle"))
            || bytes.split(|&byte| byte == b'\n').any(|line| line.starts_with(b"MAPPING"));
        Ok(Self { has_mapping, ..Self::numbered(&file, output)? })
    }

    fn numbered(file: &File, output: u32) -> Result<Self, Unusable> {
        let leaves = file.inputs.iter().chain(file.latches.iter().map(|[own, ..]| own));
        let defined = leaves.map(|own| own.value).chain(file.gates.iter().map(|g| g.value[0]));
        let mut variables = HashMap::from([(0, 0)]);
        for own in defined {
            if own % 2 == 1 || variables.insert(own / 2, variables.len()).is_some() {
                return Err(Malformed(format!(
                    "literal {own} cannot be defined, or is defined twice"
                )));
            }
        }
        // A gate may read only what comes before it, which rules out cycles.
        let literal = |value: u32, below: usize| match variables.get(&(value / 2)) {
            Some(&variable) if variable < below => Ok(2 * variable + value as usize % 2),
            Some(&variable) if variable > below => Err(Unsupported("gates that are out of order")),
            _ => Err(Malformed(format!("literal {value} is read before it is defined"))),
        };
        let gates = file.gates.iter().map(|gate| {
            let ([_, a, b], own) = (gate.value, variables[&(gate.value[0] / 2)]);
            Ok([literal(a, own)?, literal(b, own)?])
        });
        let resets = file.latches.iter().map(|[own, _, reset]| match reset.value {
            0 | 1 => Ok(Some(reset.value == 1)),
            value if value == own.value => Ok(None),
            value => literal(value, usize::MAX).and(Err(Unsupported("a reset function"))),
        });
        let next = file.latches.iter().map(|[_, next, _]| literal(next.value, usize::MAX));
        Ok(Self {
            has_mapping: false,
            inputs: file.inputs.len(),
            resets: resets.collect::<Result<_, _>>()?,
            next: next.collect::<Result<_, _>>()?,
            gates: gates.collect::<Result<_, Unusable>>()?,
            output: literal(output, usize::MAX)?,
        })
    }

    /// The next state and the output. It reads only as much of `input` and `state` as it has.
    pub fn step(
        &self,
        gates: &mut Gates,
        input: &[Signal],
        state: &[Signal],
    ) -> (Vec<Signal>, Signal) {
        let mut values =
            [&[Signal::constant(false)], &input[..self.inputs], &state[..self.resets.len()]]
                .concat();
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
