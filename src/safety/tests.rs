//! The shortcuts of the provers against the listed graphs of small circuits.

use super::{
    Balances, Cube, Localised, Obedient, Outcome, Sightings, Weighed, unreachable_pairs,
    with_queues_at_rest, with_vacant_slots_cleared,
};
use crate::logic::{Bits, Lit};
use crate::model::specimens::{edges, interrupted, meter, replayed, specimen};
use crate::model::{Alphabet, Circuit, Habits};
use fastrand::Rng;
use itertools::Itertools;

fn can_have(circuit: &Circuit, cube: &[Lit]) -> bool {
    edges(circuit, cube).iter().any(|edge| !edge.shows.contains(&false))
}

fn random_inputs(circuit: &Circuit, steps: usize, rng: &mut Rng) -> Vec<Bits> {
    (0..steps).map(|_| circuit.input_bits.iter().map(|_| rng.bool()).collect()).collect()
}

#[test]
fn obeying_the_constraints_keeps_the_graph_and_each_run_has_an_original() {
    let (mut rng, mut freed) = (Rng::with_seed(1), 0);
    for _ in 0..300 {
        let circuit = specimen(&mut rng);
        let obedient = Obedient::of(&circuit, &meter()).unwrap();
        let [old, new] = [&circuit, &obedient.circuit].map(|own| {
            edges(own, &[]).iter().map(|edge| (edge.from, edge.to)).sorted().dedup().collect_vec()
        });
        assert_eq!(old, new);
        if obedient.circuit.allowed == Lit::TRUE && circuit.allowed != Lit::TRUE {
            let inputs = random_inputs(&circuit, 20, &mut rng);
            assert_eq!(
                replayed(&circuit, &circuit.state(), &obedient.original(&inputs)),
                replayed(&obedient.circuit, &obedient.circuit.state(), &inputs)
            );
            freed += 1;
        }
    }
    assert!(freed > 15, "{freed}");
}

#[test]
fn what_a_short_simulation_misses_is_not_taken_for_unreachable() {
    let (mut rng, mut proved) = (Rng::with_seed(2), 0);
    for steps in (0..4).cycle().take(200) {
        let circuit = specimen(&mut rng);
        let mut sightings = Sightings::of_the_start(&circuit);
        sightings.add_runs(&circuit, (&Habits::of(&circuit), &[]), (&[], steps), &meter());
        for cube in unreachable_pairs(&circuit, &sightings, &meter()).unwrap() {
            assert!(!can_have(&circuit, &cube));
            proved += 1;
        }
    }
    assert!(proved > 100, "{proved}");
}

#[test]
fn a_localised_search_reaches_exactly_the_reachable_cubes() {
    let (mut rng, mut answers) = (Rng::with_seed(3), [0; 2]);
    for _ in 0..300 {
        let circuit = specimen(&mut rng);
        let cube = rng.choose_multiple(circuit.state(), 3);
        let cube = cube.into_iter().map(|latch| latch.is(rng.bool())).collect_vec();
        let mut search = Localised::new(&circuit, &cube);
        let outcome = interrupted(|meter| search.reach(&[], meter));
        match &outcome {
            Outcome::Reached(inputs) => {
                assert!(!replayed(&circuit, &cube, inputs).pop().unwrap().contains(&false))
            }
            Outcome::Unreachable(cubes) => {
                assert!(cubes.iter().chain([&cube]).all(|own| !can_have(&circuit, own)))
            }
        }
        answers[usize::from(matches!(outcome, Outcome::Reached(_)))] += 1;
    }
    assert!(answers.iter().all(|&count| count > 50), "{answers:?}");
}

/// What keeps a ring from being turned.
#[derive(Clone, Copy, PartialEq)]
enum Flaw {
    None,
    ShowsItsPointer,
    ShowsASlot,
    InvertsOneSlot,
    IsCleared,
    StallsAtOnePlace,
}

/// With one bit in each slot. A depth that is a power of two has a further bit in its pointers.
fn ring(depth: usize, flaw: Flaw) -> Circuit {
    let inputs = Alphabet::signals(["push", "pop", "data", "clear"].map(str::to_owned));
    let mut circuit = Circuit::new(inputs, Alphabet::anonymous([None; 3]));
    let (push, pop, data, clear) = circuit.input_bits.iter().copied().collect_tuple().unwrap();
    let period = if depth.is_power_of_two() { 2 * depth } else { depth };
    let width = crate::logic::bits_for(period);
    let [write, read, slots] = [("write", width), ("read", width), ("slot", depth)].map(|own| {
        (0..own.1)
            .map(|at| circuit.add_latch(format!("{}[{at}]", own.0), Some(false)))
            .collect_vec()
    });
    let (aig, address) = (&mut circuit.aig, ..crate::logic::bits_for(depth));
    let only_if = |wanted: Flaw, lit: Lit| if flaw == wanted { lit } else { Lit::FALSE };
    let is_empty = aig.equal(&write, &read);
    let is_stalled = aig.is_number(&read, 2);
    let pops = aig.all([pop, !is_empty, !only_if(Flaw::StallsAtOnePlace, is_stalled)]);
    let mut next = Vec::new();
    for (pointer, moves) in [(&write, push), (&read, pops)] {
        let is_last = aig.is_number(pointer, period - 1);
        let wraps = aig.and(moves, is_last);
        let more = aig.increment(pointer, moves).into_iter();
        next.extend(more.map(|bit| aig.all([bit, !wraps, !only_if(Flaw::IsCleared, clear)])));
    }
    for (at, &slot) in slots.iter().enumerate() {
        let is_here = aig.is_number(&write[address], at);
        let is_written = aig.and(push, is_here);
        next.push(aig.mux(
            is_written,
            data.negated_if(flaw == Flaw::InvertsOneSlot && at == 1),
            slot,
        ));
    }
    let head = aig.select(&read[address], &slots);
    let leak =
        aig.or(only_if(Flaw::ShowsItsPointer, write[0]), only_if(Flaw::ShowsASlot, slots[2]));
    circuit.output_bits = vec![is_empty, head, leak];
    circuit.set_next(0, &next);
    circuit
}

#[test]
fn a_ring_is_brought_to_rest_only_if_no_output_can_tell() {
    use Flaw::*;
    let mut rng = Rng::with_seed(4);
    let flaws = [None, ShowsItsPointer, ShowsASlot, InvertsOneSlot, IsCleared, StallsAtOnePlace];
    for (depth, flaw) in [3, 4, 5, 8].into_iter().cartesian_product(flaws) {
        let circuit = ring(depth, flaw);
        let (rested, _) = with_queues_at_rest(&circuit, &meter()).unwrap();
        let mut read = rested.latches.iter().filter(|latch| latch.name.starts_with("read"));
        assert_eq!(read.all(|latch| latch.next == Lit::FALSE), flaw == None, "{depth}");
        let inputs = random_inputs(&circuit, 300, &mut rng);
        let [old, new] = [circuit, rested].map(|own| replayed(&own, &own.output_bits, &inputs));
        assert_eq!(old, new);
    }
}

/// The problem with the gates of the balances that runs of so many `steps` suggest, and what is then proved.
/// `None` if there is no guess, or if a run refutes one.
fn balanced(circuit: &Circuit, steps: usize) -> Option<(Circuit, Vec<Cube>)> {
    let (circuit, queues) = with_queues_at_rest(circuit, &meter()).unwrap();
    let mut sightings = Sightings::of_the_start(&circuit);
    sightings.add_runs(&circuit, (&Habits::of(&circuit), &[]), (&[], steps), &meter());
    let mut balances = Balances::guess(&circuit, (&queues, &sightings), &[], &meter()).unwrap()?;
    let Weighed::Proved(circuit, cubes) = interrupted(|meter| balances.weigh(meter)) else {
        return None;
    };
    assert!(cubes.iter().all(|cube| !can_have(&circuit, cube)));
    Some((*circuit, cubes))
}

#[test]
fn a_balance_that_holds_only_in_short_runs_is_refuted() {
    let mut rng = Rng::with_seed(5);
    let proved =
        (1..4).cycle().take(600).filter_map(|steps| balanced(&specimen(&mut rng), steps)).count();
    assert!(proved > 3, "{proved}");
}

#[test]
fn the_entries_of_a_queue_are_counted_by_their_values() {
    // A ring of four that is never overfilled, and beside it a count of its entries that are high.
    let mut circuit = ring(4, Flaw::None);
    let (push, pop, data, _) = circuit.input_bits.iter().copied().collect_tuple().unwrap();
    let (state, is_empty, head) = (circuit.state(), circuit.output_bits[0], circuit.output_bits[1]);
    let highs =
        (0..3).map(|bit| circuit.add_latch(format!("highs[{bit}]"), Some(false))).collect_vec();
    let aig = &mut circuit.aig;
    let (rises, falls) = (aig.and(push, data), aig.all([pop, !is_empty, head]));
    let inverted = aig.increment(&highs, rises).into_iter().map(|bit| !bit).collect_vec();
    let next = aig.increment(&inverted, falls).into_iter().map(|bit| !bit).collect_vec();
    let is_abreast = aig.equal(&state[..2], &state[3..5]);
    let is_full = aig.and(is_abreast, !is_empty);
    circuit.set_next(state.len(), &next);
    circuit.constrain_if(is_full, !push);

    let (circuit, cubes) = balanced(&circuit, 64).unwrap();
    let is_excluded = |high: [usize; 3]| {
        let state = (0..circuit.latches.len()).map(|at| high.contains(&at)).collect_vec();
        let shown = |cube: &Cube| replayed(&circuit.starting_in(&state), cube, &[vec![false; 4]]);
        cubes.iter().any(|cube| !shown(cube)[0].contains(&false))
    };
    // It has two entries, of which the second is high, and the count is one or two.
    assert_eq!([[1, 7, 10], [1, 7, 11]].map(is_excluded), [false, true]);
}

#[test]
fn vacant_slots_are_cleared_only_if_no_output_shows_them() {
    for shows_a_stale_head in [false, true] {
        let (mut circuit, queues) = with_queues_at_rest(&ring(4, Flaw::None), &meter()).unwrap();
        let (state, push) = (circuit.state(), circuit.input_bits[0]);
        let (is_empty, head) = (circuit.output_bits[0], circuit.output_bits[1]);
        circuit.output_bits[1] =
            circuit.aig.and(head, if shows_a_stale_head { Lit::TRUE } else { !is_empty });
        circuit.constrain_if(state[1], !push);
        let mut sightings = Sightings::of_the_start(&circuit);
        sightings.add_runs(&circuit, (&Habits::of(&circuit), &[]), (&[], 32), &meter());
        let known = unreachable_pairs(&circuit, &sightings, &meter()).unwrap();
        let cleared =
            with_vacant_slots_cleared(&circuit, (&queues, &sightings), &known, &meter()).unwrap();
        assert_eq!(cleared.is_none(), shows_a_stale_head);
        let Some(cleared) = cleared else { continue };
        let inputs = sightings.way_to((33, 0));
        let [old, new] = [&circuit, &cleared].map(|own| replayed(own, &own.output_bits, &inputs));
        assert_eq!(old, new);
        assert!(can_have(&circuit, &state[9..]) && !can_have(&cleared, &state[9..]));
    }
}
