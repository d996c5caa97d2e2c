//! The search for a cycle against the listed graphs of small circuits.

use super::liveness::Liveness;
use super::reachable::Reachable;
use super::traps::{Cycle, Traps};
use crate::budget::{Meter, Work};
use crate::logic::Lit;
use crate::model::specimens::{condition, edges, interrupted, meter, replayed, specimen};
use crate::model::{Circuit, Habits};
use fastrand::Rng;
use itertools::Itertools;
use petgraph::graph::DiGraph;

/// The first of `watched` is the stretch, and the others are the goals.
fn has_a_cycle(circuit: &Circuit, watched: &[Lit]) -> bool {
    let edges = edges(circuit, watched).into_iter().filter(|edge| edge.shows[0]).collect_vec();
    let graph = DiGraph::<(), (), usize>::from_edges(edges.iter().map(|edge| (edge.from, edge.to)));
    petgraph::algo::kosaraju_scc(&graph).iter().any(|states| {
        let inside = edges
            .iter()
            .filter(|own| [own.from, own.to].iter().all(|&end| states.contains(&end.into())));
        (0..watched.len()).all(|goal| inside.clone().any(|edge| edge.shows[goal]))
    })
}

fn agrees_with_the_graph<S>(
    begin: impl Fn(Circuit, Lit, Vec<Lit>) -> S,
    go_on: impl Fn(&mut S, &mut Reachable, &Meter) -> Work<Cycle>,
) {
    let mut answers = [0; 2];
    for seed in 0..1500 {
        let rng = &mut Rng::with_seed(seed);
        let problem = specimen(rng);
        let mut reachable = Reachable::new(&problem, Habits::of(&problem), 0, &meter()).unwrap();
        // The second search begins with a part of what the first has proved, which need not be inductive.
        for _ in 0..2 {
            reachable.unreachable.retain(|_| rng.bool());
            let mut circuit = reachable.base.circuit.clone();
            let watched = (0..rng.usize(1..6)).map(|_| condition(&mut circuit, rng)).collect_vec();
            let mut search = begin(circuit.clone(), watched[0], watched[1..].to_vec());
            let cycle = interrupted(|meter| go_on(&mut search, &mut reachable, meter));
            let is_found = matches!(cycle, Cycle::Reached { .. });
            assert_eq!(is_found, has_a_cycle(&circuit, &watched), "seed {seed}");
            answers[usize::from(is_found)] += 1;
            let Cycle::Reached { approach, turn } = cycle else { continue };
            let inputs = [&approach[..], &turn, &turn, &turn].concat();
            for shown in replayed(&circuit, &watched, &inputs)[approach.len()..].chunks(turn.len())
            {
                assert!(shown.iter().all(|step| step[0]), "seed {seed}");
                assert!((0..watched.len()).all(|goal| shown.iter().any(|step| step[goal])));
            }
        }
    }
    assert!(answers.iter().all(|&count| count > 500), "{answers:?}");
}

#[test]
fn a_cycle_is_found_exactly_if_one_is_reachable() {
    agrees_with_the_graph(Liveness::new, Liveness::decide);
}

#[test]
fn traps_decide_that_without_the_window_too() {
    let begin = |mut circuit: Circuit, stretch: Lit, goals: Vec<Lit>| {
        circuit.constrain(stretch);
        Traps::new(circuit.clone(), circuit.allowed, &goals, &[], &[])
    };
    agrees_with_the_graph(begin, Traps::search);
}
