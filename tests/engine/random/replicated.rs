//! Circuits in which every port has the same random logic, but its own slots.

use super::{one_in, pick};
use crate::circuits::{Encoding, Netlist, Wire, slot_counter};
use crate::seeds::Rng;
use itertools::Itertools;

/// A random function of `wires`. The same seed gives the same function.
fn function(net: &mut Netlist, seed: u64, wires: &[Wire]) -> Wire {
    let rng = &mut Rng::with_seed(seed);
    let [a, b, c] = [(); 3].map(|()| pick(rng, wires).is(rng.bool()));
    match rng.usize(..4) {
        0 => a,
        1 => net.and(a, b).is(rng.bool()),
        2 => net.xor(a, b),
        _ => net.mux(a, b, c),
    }
}

/// `logic` fixes what each port does. `rng` picks when, and may plant a fault.
pub fn replicated(rng: &mut Rng, logic: u64, n: usize, k: usize) -> Netlist {
    let shape = &mut Rng::with_seed(logic);
    let [keep_seed, grant_seed, shared_seed] = [(); 3].map(|()| shape.u64(..));
    let reset = pick(shape, &[Some(false), Some(false), Some(true), None]);
    let (sees_others, sees_shared) = (one_in(shape, 4), shape.bool());

    let mut net = Netlist::default();
    let requests = (0..n).map(|port| net.input(format!("req[{port}]"))).collect_vec();
    let encodings =
        [Encoding::Binary, Encoding::Unreset, Encoding::OneHot, Encoding::Gray, Encoding::Lfsr];
    let slots = slot_counter(&mut net, k, pick(rng, &encodings), Wire::HIGH);
    let (anyone, everyone) = (net.any(requests.clone()), net.all(requests.clone()));
    if one_in(shape, 4) {
        net.constraints.push(!everyone);
    }

    // Changes only between rounds, and can change the order of the slots.
    let shared = net.latch(false);
    let mut orders = [(); 2].map(|()| (0..n).map(|port| port % k).collect_vec());
    orders.iter_mut().for_each(|order| rng.shuffle(order));
    let (changes_order, faulty_port) = (rng.bool(), rng.usize(..4 * n));
    let mut kept = Vec::new();
    for (port, &request) in requests.iter().enumerate() {
        let [usual, other] = [0, usize::from(changes_order)].map(|i| slots[orders[i][port]]);
        let turn = net.mux(shared, other, usual);
        let own = net.latch(reset);
        let mut seen = vec![request, request, own];
        seen.extend(sees_others.then_some(anyone).into_iter().chain(sees_shared.then_some(shared)));
        let keep = function(&mut net, keep_seed, &seen);
        let next = net.mux(turn, keep, own);
        net.drive(own, next);
        kept.push(next);
        let grant = function(&mut net, grant_seed, &seen);
        let fault = net.all([Wire::constant(port == faulty_port), shared, own, everyone]);
        let grant = net.all([turn, grant, !fault]);
        net.outputs.push((format!("gnt[{port}]"), grant));
    }
    let totals = [shared, net.any(kept.clone()), net.all(kept)];
    let update = function(&mut net, shared_seed, &totals);
    let next = net.mux(slots[k - 1], update, shared);
    net.drive(shared, next);
    net
}
