//! Builds the promises of buses into a problem's circuit.

mod lane;
mod ledger;

use super::clients::Promise;
use super::guards::{Bit, Lowering, Scope};
use super::{Clients, Problem};
use crate::budget::{Budget, Meter};
use crate::logic::{ConeSat, Lit};
use crate::model::Circuit;
use crate::protocol::{Bus, Wire};
use itertools::Itertools;
use lane::{Built, Lane};
use roundsym_parsers::profile::{Kind, Rule};

/// What is asked of the buses.
#[derive(Clone, Copy)]
pub(crate) struct Terms {
    /// How many requests a ledger holds.
    pub most_open: usize,
    /// Whether to leave out the details, the rules about inputs that the guards do not depend on, and the bits
    /// of ids that steer nothing. Fewer promises allow more traces, so a limit that is kept then is kept under all of them.
    pub is_rough: bool,
    /// Whether the usual rules are imposed too. That hides traces, so it may only serve to find one.
    pub is_usual: bool,
}

/// What came of one bus.
#[derive(Clone, Debug)]
pub(crate) struct Applied {
    pub bus: Bus,
    /// The neighbours' rules that it has the signals for.
    pub promises: Vec<String>,
    /// Whether a usual rule says something of it.
    pub has_usual_rules: bool,
    /// When a ledger is full.
    pub is_at_the_bound: Lit,
    /// Each rule of the design's own side that is about single steps, with when it is broken.
    pub breaches: Vec<(String, Lit)>,
}

impl Problem {
    /// Its ports, and the members of those that are structures.
    pub fn wires(&self) -> Vec<Wire> {
        Scope::of(self).port_wires()
    }

    /// Constrains the circuit, and adds to the promises of `clients`.
    pub fn add_buses(
        &mut self,
        buses: &[Bus],
        terms: Terms,
        clients: &mut Clients,
        budget: &Budget,
    ) {
        let (mut lowering, mut pending) = (Lowering::new(self), Vec::new());
        let steering = terms.is_rough.then(|| steering(&mut lowering, buses));
        for bus in buses {
            let mut applied = Applied {
                bus: bus.clone(),
                promises: Vec::new(),
                has_usual_rules: false,
                is_at_the_bound: Lit::FALSE,
                breaches: Vec::new(),
            };
            for lane in 0..bus.lanes {
                let mut lane =
                    Lane::new(&mut lowering, bus, lane, terms.most_open, steering.as_deref());
                let left_out: &[Kind] =
                    if terms.is_rough { &[Kind::Detail, Kind::Load] } else { &[Kind::Implied] };
                for rule in bus.profile.rules.iter().filter(|rule| !left_out.contains(&rule.kind)) {
                    match lane.rule(rule) {
                        Some(built) if rule.kind == Kind::Usual && built.says_something() => {
                            applied.has_usual_rules = true;
                            pending.extend(terms.is_usual.then_some((rule, built)));
                        }
                        Some(built) if rule.side == bus.neighbour && built.says_something() => {
                            applied
                                .promises
                                .extend(rule.kind.is_of_the_protocol().then(|| rule.text.clone()));
                            pending.push((rule, built));
                        }
                        Some(Built::Always(holds)) if rule.kind.is_of_the_protocol() => {
                            applied.breaches.push((rule.text.clone(), !holds))
                        }
                        _ => {}
                    }
                }
                let is_full = lane.finish();
                applied.is_at_the_bound = lowering.aig().or(applied.is_at_the_bound, is_full);
            }
            applied.promises = applied.promises.into_iter().unique().collect();
            clients.buses.push(applied);
        }
        impose(&mut lowering, pending, terms.is_rough, clients, &Meter::new(budget, None));
    }
}

/// For each node, whether a signal of `buses` that is no payload depends on it.
fn steering(lowering: &mut Lowering, buses: &[Bus]) -> Vec<bool> {
    let signals = buses.iter().flat_map(|bus| bus.profile.signals.iter().zip(&bus.wires));
    let bits = signals
        .filter(|own| own.0.group.is_none())
        .flat_map(|own| own.1)
        .flat_map(|wire| &wire.bits);
    let bits = bits.map(|&(at, _)| lowering.value(Bit::Signal(at))).collect_vec();
    lowering.problem.circuit.influence(&bits)
}

/// Imposes what has a bearing on the guards, which each new constraint may widen. A payload that nothing
/// reads is not held: it is low in every trace, and so stays as it is.
fn impose(
    lowering: &mut Lowering,
    mut pending: Vec<(&Rule, Built)>,
    is_rough: bool,
    clients: &mut Clients,
    meter: &Meter,
) {
    let mut held = Vec::new();
    for (_, built) in pending.extract_if(.., |own| matches!(own.1, Built::Holds(..))) {
        let Built::Holds(bits, during) = built else { continue };
        held.extend(bits.into_iter().map(|bit| (bit, during)));
    }
    let mut solver = ConeSat::default();
    loop {
        let circuit = &lowering.problem.circuit;
        let promises = clients.promises.iter().map(|promise| promise.value);
        let is_read =
            circuit.influence(&clients.guards().into_iter().chain(promises).collect_vec());
        let bears =
            |built: &Built| !is_rough || reads_any_input(circuit, &built.conditions(), &is_read);
        let rules = pending.extract_if(.., |own| bears(&own.1)).collect_vec();
        let bits = held.extract_if(.., |own| is_read[own.0.node()]).collect_vec();
        if rules.is_empty() && bits.is_empty() {
            return;
        }
        for (bit, during) in bits {
            let before = lowering.delayed("held", bit);
            let changes = lowering.aig().xor(bit, before);
            lowering.problem.circuit.constrain_if(during, !changes);
        }
        for (rule, built) in rules {
            let circuit = &mut lowering.problem.circuit;
            match built {
                Built::Eventually(goal, unless) => {
                    let excuses =
                        solver.can_hold(&circuit.aig, &[unless, !goal], meter).unwrap_or(true);
                    let value = if excuses { resolving(circuit, goal, unless) } else { goal };
                    clients.promises.push(Promise {
                        text: rule.text.clone(),
                        port: None,
                        value,
                        is_of_a_bus: true,
                    });
                }
                Built::Always(holds) => circuit.constrain(holds),
                Built::Holds(..) => {}
            }
        }
    }
}

fn reads_any_input(circuit: &Circuit, conditions: &[Lit], inputs: &[bool]) -> bool {
    let cone = circuit.aig.cone(conditions.iter().copied());
    circuit.input_bits.iter().any(|bit| cone[bit.node()] && inputs[bit.node()])
}

/// A promise that `goal` holds again and again, or else `unless` for ever. The neighbour resolves again and
/// again to reach the goal, and from then on has no other excuse. Unlike the plain promise of the goal,
/// it can keep this one whatever the design does, so a design that hangs does not make its traces vanish.
fn resolving(circuit: &mut Circuit, goal: Lit, unless: Lit) -> Lit {
    let (resolves, is_due) = (circuit.add_choices(1)[0], circuit.add_latch("due", Some(false)));
    let is_resolved = circuit.aig.or(resolves, is_due);
    let stays_due = circuit.aig.and(is_resolved, !goal);
    circuit.set_next(circuit.latches.len() - 1, &[stays_due]);
    circuit.constrain_if(stays_due, unless);
    circuit.aig.or(is_resolved, goal)
}
