//! Pairs of machines, for simulation and equivalence.

use super::replicated::replicated;
use super::schedule::{PLACINGS, scheduled};
use super::scramble::RoundGraph;
use super::tables::{has_a_format, longest_round, mutate, table, unrolled};
use super::{one_in, pick, pose, pose_tables};
use crate::case::Case;
use crate::oracle::{Alphabet, Ask};
use crate::seeds::Rng;
use crate::text::Design;
use roundsym::Modes;

fn alphabets(rng: &mut Rng) -> [Alphabet; 2] {
    [["x", "y", "z", "s", "t"], ["u", "v", "w", "p", "q"]].map(|names| match rng.usize(..14) {
        0..4 => Alphabet::letters(&names[..pick(rng, &[1, 2, 2, 3, 3, 5])]),
        _ => Alphabet::signals(&names[..pick(rng, &[1, 1, 2, 2, 2, 2, 2])]),
    })
}

fn ask(rng: &mut Rng) -> Ask {
    if one_in(rng, 4) { Ask::Equivalence } else { Ask::Simulation }
}

/// The left machine has some rounds of the right one, reordered as some mode allows. One of them
/// may lead to the wrong state.
pub fn scrambled_pair(rng: &mut Rng) -> Case {
    let k = pick(rng, &[2, 3, 3, 4]);
    scrambled_pair_at(rng, k)
}

pub fn scrambled_pair_at(rng: &mut Rng, k: usize) -> Case {
    let [inputs, outputs] = alphabets(rng);
    let modes = pick(rng, &Modes::all());
    let (is_faulty, ask) = (one_in(rng, 3), ask(rng));
    loop {
        let right = RoundGraph::random(rng, (&inputs, &outputs), k);
        let mut left = right.scrambled(rng, modes);
        if ask == Ask::Simulation {
            left.rounds.retain(|_| !one_in(rng, 6));
        }
        if is_faulty {
            left.misdirect(rng);
        }
        let tables = vec![left.table(), right.table()];
        if tables.iter().all(has_a_format) {
            return pose_tables(rng, ask, tables, k);
        }
    }
}

/// A machine and a copy that differs in one edge, some steps in.
pub fn mutated_pair(rng: &mut Rng) -> Case {
    let [inputs, outputs] = alphabets(rng);
    let states = rng.usize(1..=4);
    let original = table(rng, (&inputs, &outputs), states);
    let k = rng.usize(1..=longest_round(&original));
    let mut copy = unrolled(&original, rng.usize(..3 * k));
    mutate(rng, &mut copy);
    let mut tables = vec![original, copy];
    rng.shuffle(&mut tables);
    let ask = ask(rng);
    pose_tables(rng, ask, tables, k)
}

/// Two schedules of one machine.
pub fn scheduled_pair(rng: &mut Rng) -> Case {
    let [inputs, outputs] = alphabets(rng);
    let states = rng.usize(2..=3);
    let core = table(rng, (&inputs, &outputs), states);
    let k = rng.usize(2..=longest_round(&core));
    let placings = [(); 2].map(|()| pick(rng, &PLACINGS));
    let mut tables = vec![scheduled(rng, &core, k, placings), scheduled(rng, &core, k, placings)];
    if one_in(rng, 4) {
        mutate(rng, &mut tables[0]);
    }
    let ask = ask(rng);
    pose_tables(rng, ask, tables, k)
}

/// Two unrelated machines with so few letters that they often differ only in their rates.
pub fn narrow_pair(rng: &mut Rng) -> Case {
    let inputs = Alphabet::letters(&["x", "y"][..rng.usize(1..=2)]);
    let outputs = Alphabet::letters(["u", "v"]);
    let tables = [3, 6].map(|most| {
        let states = rng.usize(2..=most);
        table(rng, (&inputs, &outputs), states)
    });
    pose_tables(rng, Ask::Simulation, tables.into(), 8)
}

/// Two circuits with the same logic and other slots.
pub fn replicated_pair(rng: &mut Rng) -> Case {
    let (logic, k) = (rng.u64(..), rng.usize(2..=3));
    let designs = (0..2).map(|_| Design::of_netlist(&replicated(rng, logic, 2, k))).collect();
    let ask = ask(rng);
    pose(rng, ask, designs, k)
}
