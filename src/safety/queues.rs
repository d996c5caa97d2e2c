//! Turns a queue in a ring of slots into one that shifts, so that its head is always in the first slot.
//!
//! A lemma about such a queue is otherwise needed once for each place of the head, and one about two queues
//! once for each pair of places. Which latches form a queue is a guess. It is used only if it is proved that
//! turning the ring, with both pointers, changes no output and commutes with every step. Then a state may be
//! turned back whenever the read pointer has moved on, and the same inputs still give the same outputs.

use super::Sightings;
use crate::budget::{Meter, Work};
use crate::logic::{Aig, ConeSat, Lit, Sat, from_bits};
use crate::model::Circuit;
use crate::tuning::safety::{TICKS_PER_QUEUE, WIDEST_POINTER};
use itertools::Itertools;

/// The latches stay as they are, with their start values. The write pointer of each queue is then its length.
pub(crate) fn with_queues_at_rest(circuit: &Circuit, meter: &Meter) -> Work<(Circuit, Vec<Queue>)> {
    let mut search = Search { circuit: circuit.clone(), solver: ConeSat::default() };
    let mut pointers = Vec::new();
    for register in
        circuit.registers().into_iter().filter(|own| (2..=WIDEST_POINTER).contains(&own.len()))
    {
        pointers.extend(search.counts_up(&register, meter)?.then_some(register));
    }
    let (mut result, mut queues) = (circuit.clone(), Vec::new());
    for write in &pointers {
        let starts_at_zero =
            |read: &&Vec<usize>| read.iter().all(|&at| circuit.latches[at].initial == Some(false));
        let reads = pointers
            .iter()
            .filter(|read| read.len() == write.len() && *read != write)
            .filter(starts_at_zero);
        let reads = reads.sorted_by_key(|read| read[0].abs_diff(write[0])).collect_vec();
        let Some(slots) =
            (!reads.is_empty()).then(|| search.slots(write, meter)).transpose()?.flatten()
        else {
            continue;
        };
        for read in reads {
            let queue = Queue { write: write.clone(), read: read.clone(), slots: slots.clone() };
            if meter.attempt(TICKS_PER_QUEUE, |meter| queue.can_be_turned(&result, meter))?
                == Some(true)
            {
                queue.bring_to_rest(&mut result);
                queues.push(queue);
                break;
            }
        }
    }
    Ok((result, queues))
}

struct Search {
    circuit: Circuit,
    solver: ConeSat,
}

impl Search {
    fn can(&mut self, conditions: &[Lit], meter: &Meter) -> Work<bool> {
        self.solver.focus_on(&self.circuit.aig, []);
        self.solver.can_hold(&self.circuit.aig, conditions, meter)
    }

    fn counts_up(&mut self, register: &[usize], meter: &Meter) -> Work<bool> {
        let (now, next) =
            (of(register, &self.circuit.state()), of(register, &self.circuit.next_state()));
        let aig = &mut self.circuit.aig;
        let more = aig.increment(&now, Lit::TRUE);
        let ways = [aig.equal(&next, &now), aig.equal(&next, &more), aig.is_number(&next, 0)];
        Ok(!self.can(&ways.map(|way| !way), meter)?)
    }

    /// For each value of `pointer`, the latches that change at no other. Its highest bit may only tell a full
    /// queue from an empty one.
    fn slots(&mut self, pointer: &[usize], meter: &Meter) -> Work<Option<Vec<Vec<usize>>>> {
        let bits = of(pointer, &self.circuit.state());
        let mut reads_it = vec![false; self.circuit.aig.node_count()];
        for node in 0..reads_it.len() {
            let operands = self.circuit.aig.gate(node);
            reads_it[node] = node == bits[0].node()
                || operands.is_some_and(|own| own.iter().any(|one| reads_it[one.node()]));
        }
        let cells = self.circuit.latches.iter().positions(|latch| reads_it[latch.next.node()]);
        let cells = cells.filter(|at| !pointer.contains(at)).collect_vec();
        for address in [&bits[..], &bits[..bits.len() - 1]] {
            let mut slots = vec![Vec::new(); 1 << address.len()];
            for &cell in &cells {
                let (latch, aig) = (&self.circuit.latches[cell], &mut self.circuit.aig);
                let changes = aig.xor(latch.value, latch.next);
                if self.can(&[changes], meter)? {
                    let place = from_bits(&self.solver.values(address));
                    let is_there = self.circuit.aig.is_number(address, place);
                    slots[place].extend((!self.can(&[changes, !is_there], meter)?).then_some(cell));
                }
            }
            slots.truncate(slots.iter().take_while(|slot| !slot.is_empty()).count());
            if slots.len() > 2 && slots.iter().map(Vec::len).all_equal() {
                return Ok(Some(slots));
            }
        }
        Ok(None)
    }
}

fn of(register: &[usize], state: &[Lit]) -> Vec<Lit> {
    register.iter().map(|&at| state[at]).collect()
}

/// Positions of latches.
#[derive(Clone)]
pub(crate) struct Queue {
    pub write: Vec<usize>,
    read: Vec<usize>,
    pub slots: Vec<Vec<usize>>,
}

impl Queue {
    /// For each slot, that it holds an entry in `state`.
    pub fn in_use(&self, aig: &mut Aig, state: &[Lit]) -> Vec<Lit> {
        (0..self.slots.len()).map(|at| !aig.is_below(&of(&self.write, state), at + 1)).collect()
    }

    /// The most entries that it is seen to have.
    pub fn longest(
        &self,
        circuit: &mut Circuit,
        sightings: &Sightings,
        meter: &Meter,
    ) -> Work<usize> {
        let state = circuit.state();
        let in_use = self.in_use(&mut circuit.aig, &state);
        Ok(sightings
            .lanes_of(circuit, &in_use, meter)?
            .iter()
            .filter(|own| own.iter().any(|&lanes| lanes != 0))
            .count())
    }

    /// How many values a pointer has.
    fn period(&self) -> usize {
        if self.slots.len().is_power_of_two() { 1 << self.write.len() } else { self.slots.len() }
    }

    /// `state` with the ring turned back by one slot.
    fn turned_back(&self, aig: &mut Aig, state: &[Lit]) -> Vec<Lit> {
        let mut turned = state.to_vec();
        for (slot, later) in self.slots.iter().circular_tuple_windows() {
            slot.iter().zip(later).for_each(|(&cell, &source)| turned[cell] = state[source]);
        }
        for pointer in [&self.write, &self.read] {
            let inverted = pointer.iter().map(|&at| !state[at]).collect_vec();
            let wraps = aig.all(inverted.iter().copied());
            for (bit, less) in aig.increment(&inverted, Lit::TRUE).into_iter().enumerate() {
                turned[pointer[bit]] =
                    aig.mux(wraps, Lit::constant((self.period() - 1) >> bit & 1 == 1), !less);
            }
        }
        turned
    }

    fn is_in_range(&self, aig: &mut Aig, state: &[Lit]) -> Lit {
        let [write, read] =
            [&self.write, &self.read].map(|own| aig.is_below(&of(own, state), self.period()));
        aig.and(write, read)
    }

    /// It also has to start in range and stay so, and the read pointer has to go from 0 to 1 at most.
    fn can_be_turned(&self, circuit: &Circuit, meter: &Meter) -> Work<bool> {
        meter.spend(30 * circuit.aig.node_count())?;
        let (mut aig, mut sat) = (Aig::default(), Sat::new(meter));
        let [state, input, choice] =
            [circuit.latches.len(), circuit.input_bits.len(), circuit.choices.len()]
                .map(|count| aig.leaves(count));
        let turned = self.turned_back(&mut aig, &state);
        let [step, other] =
            [&state, &turned].map(|own| circuit.step(&mut aig, own, &input, &choice));
        let expected =
            [self.turned_back(&mut aig, &step.next), step.output, vec![step.allowed]].concat();
        let found = [other.next, other.output, vec![other.allowed]].concat();
        let mut faults = expected.into_iter().zip(found).map(|(a, b)| aig.xor(a, b)).collect_vec();
        let (is_at_rest, stays_near) = (
            aig.is_number(&of(&self.read, &state), 0),
            aig.is_below(&of(&self.read, &step.next), 2),
        );
        let (start, _) = circuit.any_start(&mut aig);
        faults.extend([
            aig.and(is_at_rest, !stays_near),
            !self.is_in_range(&mut aig, &step.next),
            !self.is_in_range(&mut aig, &start),
        ]);
        let is_in_range = self.is_in_range(&mut aig, &state);
        for fault in faults.into_iter().filter(|&own| own != Lit::FALSE) {
            if sat.solve(&aig, &[is_in_range, fault])? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn bring_to_rest(&self, circuit: &mut Circuit) {
        let (old, mut state) = (circuit.clone(), circuit.state());
        self.read.iter().for_each(|&at| state[at] = Lit::FALSE);
        let step = old.step(&mut circuit.aig, &state, &old.input_bits, &old.choices);
        let (has_moved, turned) =
            (step.next[self.read[0]], self.turned_back(&mut circuit.aig, &step.next));
        let mut next = turned
            .into_iter()
            .zip(step.next)
            .map(|(back, own)| circuit.aig.mux(has_moved, back, own))
            .collect_vec();
        self.read.iter().for_each(|&at| next[at] = Lit::FALSE);
        circuit.set_next(0, &next);
        (circuit.output_bits, circuit.allowed) = (step.output, step.allowed);
    }
}
