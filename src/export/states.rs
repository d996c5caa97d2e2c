//! A circuit's reachable states, named and put in an order that people can follow.

use crate::budget::{Meter, Work};
use crate::logic::{bits_for, from_bits};
use crate::model::Circuit;
use crate::symbolic::{Cube, tabulate};
use itertools::Itertools;

/// The most states, and the most edges, of a written table.
pub(super) const MAX_ENTRIES: usize = 250_000;

pub(super) struct States<'c> {
    pub circuit: &'c Circuit,
    pub names: Vec<String>,
    pub starts: Vec<usize>,
    /// The states that are first reached after no step, one step, and so on.
    pub by_distance: Vec<Vec<usize>>,
    /// For each state, its successors in order, with the letters that lead there.
    pub steps: Vec<Vec<(usize, Vec<Cube>)>>,
}

impl<'c> States<'c> {
    /// A table keeps its names and their order. Other states are numbered breadth first.
    pub fn of(circuit: &'c Circuit, given: Option<&[String]>, meter: &Meter) -> Work<Self> {
        let table = tabulate(circuit, MAX_ENTRIES, meter)?;
        let mut steps: Vec<Vec<(usize, Vec<Cube>)>> = vec![Vec::new(); table.states.len()];
        for row in table.rows {
            steps[row.from].push((row.to, row.cubes));
        }
        let given = given.filter(|names| {
            bits_for(names.len()) == circuit.latches.len()
                && names.iter().all(|n| !n.is_empty())
                && names.iter().all_unique()
        });
        let code = |state: usize| from_bits(&table.states[state]);
        let layers = breadth_first(&table.starts, &steps);
        let order = match given {
            Some(_) => (0..steps.len()).sorted_by_key(|&state| code(state)).collect(),
            None => layers.concat(),
        };
        let mut numbers = vec![0; order.len()];
        for (number, &state) in order.iter().enumerate() {
            numbers[state] = number;
        }
        let name = |&state: &usize| match given {
            Some(names) => names[code(state)].clone(),
            None => format!("s{}", numbers[state]),
        };
        let renumber = |&state: &usize| {
            let successors = std::mem::take(&mut steps[state]).into_iter();
            successors
                .map(|(to, cubes)| (numbers[to], cubes))
                .sorted_by_key(|step| step.0)
                .collect()
        };
        Ok(Self {
            circuit,
            names: order.iter().map(name).collect(),
            starts: table.starts.iter().map(|&start| numbers[start]).sorted().collect(),
            by_distance: layers
                .iter()
                .map(|layer| layer.iter().map(|&s| numbers[s]).collect())
                .collect(),
            steps: order.iter().map(renumber).collect(),
        })
    }
}

fn breadth_first(starts: &[usize], steps: &[Vec<(usize, Vec<Cube>)>]) -> Vec<Vec<usize>> {
    let mut seen = vec![false; steps.len()];
    let mut is_new = |&state: &usize| !std::mem::replace(&mut seen[state], true);
    let first = starts.iter().copied().filter(&mut is_new).collect();
    let next_layer = |layer: &Vec<usize>| {
        let successors = layer.iter().flat_map(|&state| &steps[state]).map(|step| step.0);
        Some(successors.filter(&mut is_new).collect_vec()).filter(|layer| !layer.is_empty())
    };
    std::iter::successors(Some(first), next_layer).collect()
}
