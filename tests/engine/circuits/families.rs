//! The arbiters by name, with what is known about them by construction.

use super::slotted::{self, shuffled_slots, tdma};
use super::{Encoding, Netlist, Wire, priority};
use itertools::Itertools;
use roundsym::Mode::{Letter, Signal, Uniform};
use roundsym::{Mode, Modes};

type Logic = fn(&mut Netlist, &[Wire]) -> Vec<Wire>;

pub struct Family {
    pub name: &'static str,
    /// In rounds of n steps it is symmetric in these modes and those they imply, and in no others.
    strictest: Option<Modes>,
    logic: Logic,
    /// The names of the requests and the grants, with `#` for the port.
    ports: [&'static str; 2],
    /// If it samples and serves in a fixed random order: the seeds of the two.
    shuffles: Option<[u64; 2]>,
}

const fn biased(name: &'static str, logic: Logic) -> Family {
    Family { name, strictest: None, logic, ports: ["req[#]", "gnt[#]"], shuffles: None }
}

const fn fair(name: &'static str, input: Mode, output: Mode, logic: Logic) -> Family {
    Family { strictest: Some(Modes { input, output }), ..biased(name, logic) }
}

pub const FAMILIES: &[Family] = &[
    fair("tdma", Uniform, Uniform, |net, requests| tdma(net, requests, Encoding::Binary)),
    fair("one-hot", Uniform, Uniform, |net, requests| tdma(net, requests, Encoding::OneHot)),
    fair("gray", Uniform, Uniform, |net, requests| tdma(net, requests, Encoding::Gray)),
    fair("lfsr", Uniform, Uniform, |net, requests| tdma(net, requests, Encoding::Lfsr)),
    fair("unreset", Uniform, Uniform, |net, requests| tdma(net, requests, Encoding::Unreset)),
    Family {
        ports: ["bus_request_#", "ack<#>"],
        shuffles: Some([1, 1]),
        ..fair("scattered", Uniform, Uniform, slotted::scattered)
    },
    Family {
        ports: ["want#", "may#"],
        shuffles: Some([1, 2]),
        ..fair("crossed", Uniform, Uniform, slotted::crossed)
    },
    fair("batch", Uniform, Uniform, slotted::batch),
    fair("throttled", Uniform, Uniform, slotted::throttled),
    fair("constrained", Uniform, Uniform, priority::constrained),
    fair("elevator", Letter, Letter, slotted::elevator),
    fair("drifting", Letter, Letter, slotted::drifting),
    fair("adaptive", Letter, Letter, slotted::adaptive),
    fair("rare-turn", Letter, Letter, slotted::rare_turn),
    fair("turning-in", Letter, Uniform, |net, wires| slotted::half_elevator(net, wires, true)),
    fair("turning-out", Uniform, Letter, |net, wires| slotted::half_elevator(net, wires, false)),
    fair("paired", Signal, Uniform, slotted::paired),
    biased("registered", slotted::registered),
    biased("starving", slotted::starving),
    biased("needle", slotted::needle),
    biased("locked", slotted::locked),
    biased("rotating", priority::rotating),
    biased("matrix", priority::matrix),
];

impl Family {
    pub fn named(name: &str) -> &'static Self {
        FAMILIES.iter().find(|family| family.name == name).expect("a family of that name")
    }

    /// Whether it is symmetric in rounds of n steps, for three or more ports.
    pub fn holds(&self, modes: Modes) -> bool {
        self.strictest.is_some_and(|strictest| strictest.implies(modes))
    }

    /// The first `n` inputs are the requests and the last `n` outputs the grants, by port.
    pub fn netlist(&self, n: usize) -> Netlist {
        let name = |side: usize, port: usize| self.ports[side].replace('#', &port.to_string());
        let mut net = Netlist::default();
        let requests = (0..n).map(|port| net.input(name(0, port))).collect_vec();
        let grants = (self.logic)(&mut net, &requests);
        net.outputs.extend((0..n).map(|port| name(1, port)).zip_eq(grants));
        net
    }

    /// If those are fixed: the step in which each port is sampled, and that in which it is served.
    pub fn slots(&self, n: usize) -> [Vec<usize>; 2] {
        [0, 1].map(|side| match self.shuffles {
            Some(seeds) => shuffled_slots(n, seeds[side]),
            None => (0..n).collect(),
        })
    }
}
