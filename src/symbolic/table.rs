//! Lists a circuit's reachable states and the steps between them.

use super::{Bdd, Layout, Space, Style, Var, variable_order};
use crate::budget::{Meter, Stop, Work};
use crate::logic::Bits;
use crate::model::Circuit;
use biodivine_lib_bdd::{BddPartialValuation, BddVariable};
use itertools::Itertools;

pub(crate) struct Table {
    /// The latch values of each reachable state.
    pub states: Vec<Bits>,
    /// Positions in `states`.
    pub starts: Vec<usize>,
    /// Ordered by `from`, and at most one for each pair of states.
    pub rows: Vec<Row>,
}

pub(crate) struct Row {
    pub from: usize,
    pub to: usize,
    /// The step can read and write a pair of letters exactly if one of these covers it.
    pub cubes: Vec<Cube>,
}

/// The bits of an input and an output letter; `None` stands for either value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Cube {
    pub input: Vec<Option<bool>>,
    pub output: Vec<Option<bool>>,
}

/// Gives up if there are more than `most` states, or about that many cubes.
pub(crate) fn tabulate(circuit: &Circuit, most: usize, meter: &Meter) -> Work<Table> {
    let latched = circuit.with_outputs_latched();
    let order =
        variable_order(&latched, Style::ByProcess, meter)?.into_iter().map(|placed| placed.leaf);
    let layout = Layout::in_order(&latched, order, meter)?;
    let space = &layout.space;
    let (now, next) = (layout.now(&circuit.latches), layout.next(&circuit.latches));
    let inputs = layout.variables(&circuit.input_bits);
    let outputs = layout.next(&latched.latches[circuit.latches.len()..]);
    let reached = layout.reachable(circuit, 1)?;
    let values = |set: &Bdd| Ok(split(space, set, &now, most)?.into_iter().map(|(state, _)| state));
    let states: Vec<Bits> = values(&reached)?.collect();
    let position = |state: &Bits| states.binary_search(state).expect("the state is reachable");
    let starts = values(&layout.start_states(circuit)?)?.map(|state| position(&state)).collect();

    let steps = space.product(
        &reached,
        layout.transition(&latched)?,
        &layout.variables(&circuit.choices),
    )?;
    let (mut rows, mut cube_count) = (Vec::new(), 0);
    for (from, steps) in split(space, &steps, &now, most)? {
        for (to, letters) in split(space, &steps, &next, most)? {
            let clauses =
                letters.0._to_optimized_dnf(true, &|found: &[BddPartialValuation]| {
                    meter.spend(100 * letters.size())?;
                    if cube_count + found.len() > most { Err(too_many(most)) } else { Ok(()) }
                })?;
            cube_count += clauses.len();
            let bits = |clause: &BddPartialValuation, vars: &[Var]| {
                vars.iter().map(|&var| clause.get_value(BddVariable::from_index(var))).collect()
            };
            let cube =
                |clause| Cube { input: bits(clause, &inputs), output: bits(clause, &outputs) };
            let cubes = clauses.iter().map(cube).collect();
            rows.push(Row { from: position(&from), to: position(&to), cubes });
        }
        if cube_count > most {
            return Err(too_many(most));
        }
    }
    Ok(Table { states, starts, rows })
}

fn too_many(most: usize) -> Stop {
    Stop::GaveUp(format!("its table would have more than {most} entries"))
}

/// Each value that `vars` have in `set`, ascending, with what is left of the set there.
fn split(space: &Space, set: &Bdd, vars: &[Var], most: usize) -> Work<Vec<(Bits, Bdd)>> {
    let mut parts = vec![(vec![false; vars.len()], set.clone())];
    parts.retain(|(_, part)| !part.is_empty());
    // From the top variable down, so that each cut halves the work.
    for index in (0..vars.len()).sorted_by_key(|&index| vars[index]) {
        let mut halves = Vec::new();
        for ((values, part), value) in parts.iter().cartesian_product([false, true]) {
            let half = space.restrict(part, &vars[index..=index], &[value])?;
            if !half.is_empty() {
                let mut values = values.clone();
                values[index] = value;
                halves.push((values, half));
            }
        }
        if halves.len() > most {
            return Err(too_many(most));
        }
        parts = halves;
    }
    parts.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(parts)
}
