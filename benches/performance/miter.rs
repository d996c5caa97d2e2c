//! The safety problem that an expert would hand to ABC, knowing the reordering.
//!
//! One step of the miter is one round of n steps, with n·n inputs. It runs the circuit on them, and
//! for each of two generators a copy on the permuted and reordered inputs.

use crate::circuits::{Family, Netlist, Wire};
use itertools::Itertools;

/// What ABC is told about the slot counter.
#[derive(Clone, Copy)]
pub enum Counter {
    /// That these first latches have their reset value between rounds. They are replaced by it, and
    /// the miter checks that they return to it.
    Given(usize),
    /// Nothing: its latches stay latches.
    Kept,
}

/// The outputs of each step of one round, and whether a given counter fails to return.
fn round(
    miter: &mut Netlist,
    circuit: &Netlist,
    counter: Counter,
    inputs: &[Vec<Wire>],
) -> (Vec<Vec<Wire>>, Wire) {
    let given = if let Counter::Given(latches) = counter { latches } else { 0 };
    let resets =
        circuit.latches.iter().map(|latch| latch.reset.expect("a reset value")).enumerate();
    let first =
        resets.map(|(i, reset)| if i < given { Wire::constant(reset) } else { miter.latch(reset) });
    let first = first.collect_vec();
    let (mut state, mut outputs) = (first.clone(), Vec::new());
    for letter in inputs {
        let step = miter.step(circuit, &state, letter);
        assert_eq!(step.allowed, Wire::HIGH, "the miter knows no constraints");
        outputs.push(step.outputs);
        state = step.next;
    }
    first.iter().zip(&state).skip(given).for_each(|(&latch, &next)| miter.drive(latch, next));
    let strays = first.iter().zip(&state).take(given).map(|(&a, &b)| miter.xor(a, b)).collect_vec();
    (outputs, miter.any(strays))
}

/// Moves each port's signals to its image, and the step of its slot to the slot of its image.
fn moved(word: &[Vec<Wire>], slots: &[usize], images: &[usize]) -> Vec<Vec<Wire>> {
    let mut moved = word.to_vec();
    for (owner, port) in (0..images.len()).cartesian_product(0..images.len()) {
        moved[slots[images[owner]]][images[port]] = word[slots[owner]][port];
    }
    moved
}

/// For a family with no other inputs and outputs than its ports.
pub fn miter(family: &Family, n: usize, counter: Counter) -> Netlist {
    let (circuit, [sampled, served]) = (family.netlist(n), family.slots(n));
    let mut miter = Netlist::default();
    let mut letter =
        |step: usize| (0..n).map(|port| miter.input(format!("r{port}@{step}"))).collect();
    let inputs: Vec<Vec<Wire>> = (0..n).map(&mut letter).collect();
    let (outputs, strays) = round(&mut miter, &circuit, counter, &inputs);
    let mut faults = vec![strays];
    let swap = [1, 0].into_iter().chain(2..n).collect_vec();
    for images in [swap, (1..n).chain([0]).collect()] {
        let (written, strays) =
            round(&mut miter, &circuit, counter, &moved(&inputs, &sampled, &images));
        let wanted = moved(&outputs, &served, &images).concat();
        faults.extend(written.concat().into_iter().zip_eq(wanted).map(|(a, b)| miter.xor(a, b)));
        faults.push(strays);
    }
    let bad = miter.any(faults);
    miter.outputs.push(("bad".into(), bad));
    miter
}
