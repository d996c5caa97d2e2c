//! Small tables without structure, and small changes to tables.

use super::{one_in, pick};
use crate::oracle::{Alphabet, Edge, Table};
use crate::seeds::Rng;
use roundsym::Permutation;

/// Whether a table may have two edges for one input. One with an id bus is written as a circuit.
pub fn may_choose((inputs, outputs): (&Alphabet, &Alphabet)) -> bool {
    [inputs, outputs].iter().all(|alphabet| alphabet.id.is_none())
}

pub fn has_a_format(table: &Table) -> bool {
    !table.has_choice() || may_choose(table.alphabets())
}

/// The oracle's subsets are of states and uniform orders, and with choice there are many of them.
pub fn longest_round(table: &Table) -> usize {
    if table.has_choice() { 2 } else { 3 }
}

/// It may be partial, have a choice of edges, and have two start states.
pub fn table(rng: &mut Rng, alphabets: (&Alphabet, &Alphabet), states: usize) -> Table {
    let (partial, choice) = (one_in(rng, 3), may_choose(alphabets) && one_in(rng, 3));
    let starts = if one_in(rng, 4) { 0..states.min(2) } else { 0..1 };
    let outputs = alphabets.1.codes();
    let step = |_: &usize, _| {
        let missing = partial && one_in(rng, 4);
        let edges = if missing { 0 } else { 1 + usize::from(choice && rng.bool()) };
        (0..edges).map(|_| (pick(rng, &outputs), rng.usize(..states))).collect()
    };
    Table::explore(alphabets, starts, step).0
}

/// The same traces, with a counter of steps that stops at `depth`. The deepest states come last.
pub fn unrolled(table: &Table, depth: usize) -> Table {
    let starts = table.starts.iter().map(|&state| (state, 0));
    let step = |&(state, steps): &(usize, usize), input| {
        table.step(state, input).map(|(output, to)| (output, (to, depth.min(steps + 1)))).collect()
    };
    Table::explore(table.alphabets(), starts, step).0
}

/// Changes or removes one edge of one of the later states.
pub fn mutate(rng: &mut Rng, table: &mut Table) {
    let states = table.edges.len();
    let edges = &mut table.edges[rng.usize(states * 2 / 3..states)];
    let Some(index) = rng.choice(0..edges.len()) else { return };
    match rng.usize(..4) {
        0 => drop(edges.remove(index)),
        1 => edges[index].to = rng.usize(..states),
        _ => edges[index].output = pick(rng, &table.outputs.codes()),
    }
}

/// A copy of `table` for each permutation, side by side.
pub fn orbit(table: &Table, permutations: &[Permutation]) -> Table {
    side_by_side(permutations.iter().map(|permutation| table.permuted(permutation)))
}

pub fn side_by_side(mut tables: impl Iterator<Item = Table>) -> Table {
    let mut union = tables.next().unwrap();
    for copy in tables {
        let offset = union.edges.len();
        let shifted = |edges: Vec<Edge>| edges.into_iter().map(|e| Edge { to: e.to + offset, ..e });
        union.starts.extend(copy.starts.iter().map(|state| state + offset));
        union.edges.extend(copy.edges.into_iter().map(|edges| shifted(edges).collect()));
        union.accepting.extend(copy.accepting);
    }
    union
}
