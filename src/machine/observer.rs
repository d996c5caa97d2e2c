//! A machine's guards and promises without its design.

use super::Machine;
use crate::budget::Budget;
use crate::design::{Extract, Probe};
use crate::error::{Error, Result};
use crate::logic::Lit;
use crate::model::Circuit;
use crate::names::Lookups;
use crate::problem::Problem;
use crate::spec::{Sample, Setting};
use itertools::Itertools;
use std::sync::Arc;

impl Machine {
    /// The same machine with choices in place of its outputs and its inner bits, so that a guard is a function
    /// of the signals that it names. Also returns what the source calls its inputs and those choices.
    pub(crate) fn observer(&self, budget: &Budget) -> Result<(Machine, Vec<String>)> {
        if self.specs.iter().any(|spec| !spec.renames.is_empty() || spec.sample == Sample::After) {
            let (rename, sample) = (Setting::Rename, Setting::Sample);
            return Err(Error::usage(format!(
                "with `{rename}` or `{sample} after`, the guards are not about the design's own signals"
            )));
        }
        let Problem { design, source, inner, .. } = &self.problem;
        let mut circuit =
            Circuit::new(source.circuit.inputs.clone(), source.circuit.outputs.clone());
        circuit.output_bits = circuit.add_choices(circuit.output_bits.len());
        let probes = circuit
            .add_choices(inner.bits.len())
            .into_iter()
            .map(|value| Probe { value, undefined: Lit::FALSE })
            .collect();
        let hollow = Extract {
            probes,
            rtl: source.rtl.clone(),
            constants: source.constants.clone(),
            ..Extract::new(&source.name, source.format, circuit)
        };
        let mut problem = Problem::of(design, Arc::new(hollow), &inner.bits);
        let spelled = problem
            .wires()
            .into_iter()
            .flat_map(|wire| wire.bits)
            .sorted()
            .map(|bit| bit.1)
            .collect_vec();
        for spec in &self.specs {
            problem = problem.under(spec, budget, &mut Lookups::default())?;
        }
        let positions = source.circuit.inputs.positions();
        let inputs = problem.circuit.inputs.names().map(|name| spelled[positions[name]].clone());
        let outputs = spelled[source.circuit.input_bits.len()..].iter().cloned();
        let names = inputs
            .chain(outputs)
            .chain(inner.bits.iter().map(|&bit| design.bit_path(bit)))
            .collect();
        Ok((Machine::new(self.specs.clone(), problem), names))
    }
}
