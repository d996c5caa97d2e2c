//! Single machines, for symmetry.

use super::replicated::replicated;
use super::schedule::{PLACINGS, scheduled};
use super::scramble::RoundGraph;
use super::tables::{
    has_a_format, longest_round, may_choose, mutate, orbit, side_by_side, table, unrolled,
};
use super::{one_in, pick, pose, pose_tables};
use crate::case::Case;
use crate::oracle::{Alphabet, Ask, Code, IdBus, Table, all_permutations, generated};
use crate::seeds::Rng;
use crate::text::Design;
use roundsym::{Modes, Permutation};
use std::collections::HashMap;

fn signals(family: &str, n: usize) -> Alphabet {
    Alphabet::signals((0..n).map(|process| format!("{family}{process}")))
}

/// The shared letter comes first, as a schedule takes code 0 for "nothing".
fn letters(family: &str, n: usize) -> Alphabet {
    Alphabet::letters(["idle".to_owned()].into_iter().chain(signals(family, n).names))
}

fn ask(rng: &mut Rng, n: usize) -> Ask {
    let permutations = all_permutations(n);
    match rng.usize(..5) {
        0 => Ask::SymmetryUnder(vec![pick(rng, &permutations[1..])]),
        1 => Ask::SymmetryUnder(vec![pick(rng, &permutations), pick(rng, &permutations[1..])]),
        _ => Ask::Symmetry,
    }
}

type Alphabets<'a> = (&'a Alphabet, &'a Alphabet);

/// Permuted copies of a machine, perhaps with one edge changed. And a round length.
fn mutated_orbit(rng: &mut Rng, alphabets: Alphabets, group: &[Permutation]) -> (Table, usize) {
    let states = rng.usize(1..=2);
    let one = table(rng, alphabets, states);
    let k = rng.usize(1..=if one.processes() > 2 { 2 } else { longest_round(&one) });
    let mut all = orbit(&unrolled(&one, rng.usize(..=k)), group);
    if !one_in(rng, 3) {
        mutate(rng, &mut all);
    }
    (all, k)
}

/// Permuted copies of a machine, each with its rounds reordered as some mode allows.
fn scrambled_orbit(rng: &mut Rng, alphabets: Alphabets, group: &[Permutation]) -> (Table, usize) {
    let (k, modes, is_faulty) = (rng.usize(2..=3), pick(rng, &Modes::all()), one_in(rng, 4));
    loop {
        let graph = RoundGraph::random(rng, alphabets, k);
        let all = side_by_side(group.iter().enumerate().map(|(index, permutation)| {
            let mut copy = graph.scrambled(rng, modes);
            if is_faulty && index == 1 {
                copy.misdirect(rng);
            }
            copy.table().permuted(permutation)
        }));
        if has_a_format(&all) {
            return (all, k);
        }
    }
}

/// Under all permutations, or under the powers of one.
fn nearly_symmetric(rng: &mut Rng, alphabets: Alphabets, n: usize) -> Case {
    let one = vec![pick(rng, &all_permutations(n)[1..])];
    // Six copies as one circuit make a large circuit.
    let (group, ask) = match may_choose(alphabets) && rng.bool() {
        true => (all_permutations(n), ask(rng, n)),
        false => (generated(&one, n), Ask::SymmetryUnder(one)),
    };
    let build = pick(rng, &[mutated_orbit, scrambled_orbit, scrambled_orbit]);
    let (table, k) = build(rng, alphabets, &group);
    pose_tables(rng, ask, vec![table], k)
}

pub fn orbit_machine(rng: &mut Rng) -> Case {
    let n = rng.usize(2..=3);
    let inputs =
        pick(rng, &[signals("r", n), signals("r", n), letters("p", n), Alphabet::signals(["go"])]);
    let outputs = pick(rng, &[signals("g", n), signals("g", n), letters("q", n)]);
    nearly_symmetric(rng, (&inputs, &outputs), n)
}

/// With a process number among its inputs, its outputs, or both.
pub fn id_machine(rng: &mut Rng) -> Case {
    let processes = 3;
    let bus = |name, valid| IdBus { name, processes, valid };
    let select = Alphabet::signals([""; 0]).with_id(bus("select", None));
    let winner = Alphabet::signals(["valid"]).with_id(bus("winner", Some(0)));
    let owner = Alphabet::signals([""; 0]).with_id(bus("owner", None));
    // A family of ports is needed to tell that there are three processes and not four.
    let (requests, grants) = (signals("r", processes), signals("g", processes));
    let both = grants.clone().with_id(bus("owner", None));
    let (inputs, outputs) = pick(
        rng,
        &[(&select, &grants), (&select, &both), (&requests, &winner), (&requests, &owner)],
    );
    nearly_symmetric(rng, (inputs, outputs), processes)
}

/// Its state is shared, and each step commutes with every permutation.
fn fair_core(rng: &mut Rng, inputs: &Alphabet, outputs: &Alphabet, n: usize) -> Table {
    let permutations = all_permutations(n);
    let (partial, choice) = (one_in(rng, 4), may_choose((inputs, outputs)) && one_in(rng, 3));
    let mut steps: HashMap<(usize, Code), Vec<(Code, usize)>> = HashMap::new();
    let step = |&state: &usize, input: Code| {
        if !steps.contains_key(&(state, input)) {
            let mut fair = outputs.codes();
            for p in permutations.iter().filter(|p| inputs.permuted(input, p) == input) {
                fair.retain(|&output| outputs.permuted(output, p) == output);
            }
            let edges = if partial && one_in(rng, 4) { 0 } else { 1 + usize::from(choice) };
            let results: Vec<_> = (0..edges).map(|_| (pick(rng, &fair), rng.usize(..2))).collect();
            for p in &permutations {
                let permuted =
                    results.iter().map(|&(output, to)| (outputs.permuted(output, p), to));
                steps.insert((state, inputs.permuted(input, p)), permuted.collect());
            }
        }
        steps[&(state, input)].clone()
    };
    Table::explore((inputs, outputs), [0], step).0
}

/// A fair machine whose ports are served in different steps.
pub fn scheduled_machine(rng: &mut Rng) -> Case {
    let (n, k) = pick(rng, &[(2, 2), (2, 2), (2, 3), (2, 3), (3, 2), (3, 3)]);
    let [inputs, outputs] = ["r", "g"]
        .map(|family| if one_in(rng, 6) { letters(family, n) } else { signals(family, n) });
    let core = fair_core(rng, &inputs, &outputs, n);
    let k = k.min(longest_round(&core));
    let placings = [(); 2].map(|()| pick(rng, &PLACINGS[1..]));
    let mut machine = scheduled(rng, &core, k, placings);
    if one_in(rng, 4) {
        mutate(rng, &mut machine);
    }
    let ask = ask(rng, n);
    pose_tables(rng, ask, vec![machine], k)
}

pub fn replicated_machine(rng: &mut Rng) -> Case {
    let (n, k) = pick(rng, &[(2, 2), (2, 2), (2, 3), (2, 3), (3, 2), (3, 3)]);
    let logic = rng.u64(..);
    let design = Design::of_netlist(&replicated(rng, logic, n, k));
    let ask = ask(rng, n);
    pose(rng, ask, vec![design], k)
}

/// Four or five processes, symmetric under at least a random small group.
pub fn subgroup_machine(rng: &mut Rng) -> Case {
    let n = rng.usize(4..=5);
    let permutations = all_permutations(n);
    let group: Vec<Permutation> = loop {
        let generators: Vec<_> = (0..rng.usize(1..=2)).map(|_| pick(rng, &permutations)).collect();
        let group = generated(&generators, n);
        if group.len() <= 12 {
            break group;
        }
    };
    let one = table(rng, (&letters("p", n), &letters("q", n)), 2);
    let design = Design::of_table(rng, orbit(&one, &group));
    Case::new(Ask::Symmetry, vec![design], rng.usize(1..=2))
}
