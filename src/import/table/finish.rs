//! Joins the rows of a table into a circuit or a machine.

use super::{Finding, Table};
use crate::design::Extract;
use crate::logic::Lit;
use crate::model::Circuit;
use itertools::Itertools;

impl Table {
    pub fn into_circuit(self, starts: &[usize]) -> Circuit {
        let mut circuit = self.circuit;
        let state = circuit.state();
        // Numbers past the last state are never reached, so they may do what is simplest.
        let mut column = |bit: usize| {
            let options: Vec<Lit> = self.rows.iter().map(|row| row[bit]).collect();
            options
                .iter()
                .all_equal_value()
                .copied()
                .unwrap_or_else(|_| circuit.aig.select(&state, &options))
        };
        let mut next: Vec<Lit> = (0..self.rows[0].len()).map(&mut column).collect();
        circuit.constrain(next.pop().expect("a row ends with whether there is an edge"));
        circuit.output_bits = next.split_off(state.len());
        circuit.set_next(0, &next);
        for (bit, latch) in circuit.latches.iter_mut().enumerate() {
            latch.initial = starts.iter().map(|start| start >> bit & 1 == 1).all_equal_value().ok();
        }
        if !starts.iter().all_equal() {
            let options: Vec<Lit> =
                starts.iter().map(|&s| circuit.aig.is_number(&state, s)).collect();
            circuit.start = circuit.aig.any(options);
        }
        without_unused_choices(circuit)
    }

    /// For formats that cannot say whether they mean to be partial or nondeterministic.
    pub fn into_noted_machine(
        mut self,
        name: &str,
        format: &'static str,
        state_names: Vec<String>,
        starts: &[usize],
    ) -> Extract {
        let example =
            |Finding { state, letter, .. }| format!("`{letter}` in state `{}`", state_names[state]);
        let notes = [
            self.gap.take().map(example).map(|example| {
                format!("the table is partial: {example}, for one, has no edge and is not allowed")
            }),
            self.overlap.take().map(example).map(|example| {
                format!("{example}, for one, has several edges; the machine may take any")
            }),
            self.has_free_outputs
                .then(|| "some edges leave outputs open, which may take either value".to_owned()),
        ];
        let mut extract = self.into_machine(name, format, state_names, starts);
        extract.notes.remarks(notes.into_iter().flatten());
        extract
    }

    pub fn into_machine(
        self,
        name: &str,
        format: &'static str,
        state_names: Vec<String>,
        starts: &[usize],
    ) -> Extract {
        let circuit = self.into_circuit(starts);
        let table = crate::design::Table { state_names, start_labels: Vec::new() };
        Extract { table: Some(table), ..Extract::new(name, format, circuit) }
    }
}

fn without_unused_choices(mut circuit: Circuit) -> Circuit {
    if circuit.choices.is_empty() {
        return circuit;
    }
    let roots = [&circuit.next_state()[..], &circuit.output_bits, &[circuit.allowed]].concat();
    let used = circuit.aig.cone(roots);
    circuit.choices.retain(|choice| used[choice.node()]);
    let mut compact = Circuit::new(circuit.inputs.clone(), circuit.outputs.clone());
    compact.output_bits = compact.include(&circuit, &compact.input_bits.clone());
    compact
}
