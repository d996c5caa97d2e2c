//! Adds `if` and `case` statements to a netlist as a simulator runs them: the first label that
//! matches is taken, whatever `parallel_case` or `unique` claim.

use super::netlist::{Driver, HIGH, LOW, Netlist, Place, Refusal};
use roundsym_parsers::rtlil::{Bit, Process, Statement};
use std::collections::BTreeMap;

type Assigned = BTreeMap<u32, Bit>;

struct Switch<'m> {
    signal: &'m [Bit],
    place: Place<'m>,
    /// Whether some label is believed to match always.
    is_full: bool,
    /// High if no case so far matches.
    unmatched: Bit,
    /// When each case is taken, and what it assigns.
    cases: Vec<(Bit, Assigned)>,
}

type Doubts<'m> = Vec<(Place<'m>, &'static str)>;

const BELIEVED_FULL: &str =
    "this `case` is marked as full, so its last branch also takes the values that no label has";
/// `read_slang` keeps the wildcards only of constant labels.
const LOST_WILDCARD: &str = "an `x`, `z` or `?` beside a signal matches nothing in this `case`, even if it is meant as a wildcard";

/// With `believe_full`, a `case` that is marked as full never falls through.
pub(super) fn add_all<'m>(netlist: &mut Netlist<'m>, believe_full: bool) -> Doubts<'m> {
    let processes = &netlist.part.processes;
    processes.iter().flat_map(|process| add(netlist, process, believe_full)).collect()
}

fn add<'m>(netlist: &mut Netlist<'m>, process: &'m Process, believe_full: bool) -> Doubts<'m> {
    netlist.place = process.attributes.text("src");
    let block = Switch {
        signal: &[],
        place: None,
        is_full: false,
        unmatched: LOW,
        cases: vec![(HIGH, Assigned::new())],
    };
    let (mut open, mut doubts) = (vec![block], Vec::new());
    for statement in &process.statements {
        let innermost = open.last_mut().expect("the parser pairs each end with a switch");
        match statement {
            Statement::Assign(target, value) => {
                innermost.assign(target.iter().zip(value).filter_map(|(target, &value)| {
                    if let Bit::Net(net) = *target { Some((net, value)) } else { None }
                }))
            }
            Statement::Switch(signal, attributes) => {
                let is_full = believe_full && attributes.is_set("full_case");
                let place = attributes.text("src").or(netlist.place);
                open.push(Switch { signal, place, is_full, unmatched: HIGH, cases: Vec::new() });
            }
            Statement::Case(labels) => {
                let is_mixed = |bits: &[Bit]| {
                    bits.iter().any(|bit| matches!(bit, Bit::X | Bit::Z))
                        && bits.iter().any(|bit| matches!(bit, Bit::Net(_)))
                };
                if labels.iter().any(|label| is_mixed(label) || is_mixed(innermost.signal)) {
                    doubts.push((innermost.place, LOST_WILDCARD));
                }
                innermost.open_case(netlist, labels);
            }
            Statement::End => {
                let closed = open.pop().expect("it was just seen");
                doubts.extend(
                    (closed.is_full && closed.unmatched != LOW)
                        .then_some((closed.place, BELIEVED_FULL)),
                );
                let merged =
                    closed.merge(netlist, |net| open.iter().rev().find_map(|s| s.value(net)));
                open.last_mut().expect("the block itself stays open").assign(merged);
            }
            Statement::Update(trigger, target, value) if **trigger == *"always" => {
                netlist.connect(target, value)
            }
            // Yosys has made flip-flops of all that it could.
            Statement::Update(_, target, _) => {
                target.iter().for_each(|&bit| netlist.drive(bit, Driver::Refused(Refusal::Latch)));
            }
        }
    }
    for (&net, &value) in &open[0].cases[0].1 {
        netlist.drive(Bit::Net(net), Driver::Copy(value));
    }
    doubts
}

impl Switch<'_> {
    fn assign(&mut self, values: impl IntoIterator<Item = (u32, Bit)>) {
        if let Some((_, assigned)) = self.cases.last_mut() {
            assigned.extend(values);
        }
    }

    fn value(&self, net: u32) -> Option<Bit> {
        self.cases.last()?.1.get(&net).copied()
    }

    fn open_case(&mut self, netlist: &mut Netlist, labels: &[Vec<Bit>]) {
        let matches = labels.iter().fold(Bit::Known(labels.is_empty()), |so_far, label| {
            let matches = netlist.matches(self.signal, label);
            netlist.add(Driver::Or(so_far, matches))
        });
        self.cases.push((netlist.add(Driver::And(self.unmatched, matches)), Assigned::new()));
        let misses = netlist.is(matches, false);
        self.unmatched = netlist.add(Driver::And(self.unmatched, misses));
    }

    /// The values after the switch, given those `before` it. Yosys reads a net only on paths that
    /// assign it, so elsewhere it may have any value.
    fn merge(mut self, netlist: &mut Netlist, before: impl Fn(u32) -> Option<Bit>) -> Assigned {
        self.cases.retain(|case| case.0 != LOW);
        let is_complete = self.unmatched == LOW || self.is_full;
        let default = self.cases.pop_if(|_| is_complete).map(|case| case.1).unwrap_or_default();
        let mut merged = default.clone();
        // The conditions exclude each other, so their order is free.
        for (taken, assigned) in self.cases.iter().rev() {
            let kept = default.keys().filter(|net| !assigned.contains_key(net));
            let kept = kept.filter_map(|net| Some((*net, before(*net)?)));
            for (net, value) in assigned.iter().map(|(&net, &value)| (net, value)).chain(kept) {
                let otherwise = merged.get(&net).copied().or_else(|| before(net)).unwrap_or(value);
                merged.insert(net, netlist.add(Driver::Branch(*taken, value, otherwise)));
            }
        }
        merged
    }
}
