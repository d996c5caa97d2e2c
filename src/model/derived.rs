//! Circuits and facts that the engine derives from a circuit.

use super::{Alphabet, Circuit, IdBus, Port, Symbol};
use crate::budget::{Meter, Stop, Work};
use crate::logic::{Aig, Bits, Lit, Sat};
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Several steps of a circuit, in terms of some graph's literals.
pub(crate) struct Unrolled {
    pub outputs: Vec<Vec<Lit>>,
    pub end: Vec<Lit>,
    /// All of the steps are allowed.
    pub allowed: Lit,
}

impl Alphabet {
    /// Nameless signals that only say which process each belongs to, for the variable order.
    pub fn anonymous(processes: impl IntoIterator<Item = Option<usize>>) -> Self {
        let port = |process| Port { family: String::new(), process };
        let symbol =
            |process: Option<usize>| Symbol { name: String::new(), port: process.map(port) };
        Self::of_signals(processes.into_iter().map(symbol).collect())
    }

    /// The signals at these ascending positions, which include every id. Named letters stay whole.
    pub fn only(&self, positions: &[usize]) -> Self {
        if !self.is_signals {
            return self.clone();
        }
        let moved = |bit: usize| positions.partition_point(|&kept| kept < bit);
        let id = |id: &IdBus| IdBus {
            name: id.name.clone(),
            bits: id.bits.iter().copied().map(moved).collect(),
            valid: id.valid.map(moved),
        };
        let symbols = positions.iter().map(|&position| self.symbols[position].clone());
        Self { ids: self.ids.iter().map(id).collect(), ..Self::of_signals(symbols.collect()) }
    }

    /// How many parties there are to serve: the processes, or without any the bits of a letter, up
    /// to a word's worth. The bits of a payload do not count.
    pub fn process_count(&self) -> usize {
        let ports = self.symbols.iter().filter_map(|symbol| symbol.port.as_ref());
        match ports.map(|port| port.process).unique().count() {
            0 => self.width().min(64),
            count => count,
        }
    }

    pub fn bit_processes(&self) -> impl Iterator<Item = Option<usize>> + Clone {
        (0..self.width()).map(|bit| self.process_of_bit(bit))
    }
}

impl Circuit {
    /// Adds a nameless input signal for each of `processes`.
    pub fn add_inputs(&mut self, processes: impl IntoIterator<Item = Option<usize>>) -> Vec<Lit> {
        let added = Alphabet::anonymous(processes).symbols;
        let fresh = self.aig.leaves(added.len());
        self.inputs.symbols.extend(added);
        self.input_bits.extend(&fresh);
        fresh
    }

    /// Builds one step in `aig` for each of the inputs and choices.
    pub fn unroll(
        &self,
        aig: &mut Aig,
        state: &[Lit],
        (inputs, choices): (&[Vec<Lit>], &[Vec<Lit>]),
        meter: &Meter,
    ) -> Work<Unrolled> {
        let (mut end, mut outputs, mut allowed) = (state.to_vec(), Vec::new(), Vec::new());
        for (input, choice) in inputs.iter().zip(choices) {
            let before = aig.node_count();
            let step = self.step(aig, &end, input, choice);
            meter.spend(50 + self.aig.node_count() + 4 * (aig.node_count() - before))?;
            end = step.next;
            outputs.push(step.output);
            allowed.push(step.allowed);
        }
        Ok(Unrolled { outputs, end, allowed: aig.all(allowed) })
    }

    /// Two circuits in one graph, reading the same inputs: the whole, which has the outputs of
    /// both, and each of the two alone. All three use the same literals.
    pub fn side_by_side(left: &Circuit, right: &Circuit) -> (Circuit, [Circuit; 2]) {
        let outputs = left.outputs.bit_processes().chain(right.outputs.bit_processes());
        let mut joint = Circuit::new(left.inputs.clone(), Alphabet::anonymous(outputs));
        let mut parts = [left, right].map(|part| {
            let mut alone = Circuit::new(part.inputs.clone(), part.outputs.clone());
            alone.aig = std::mem::take(&mut joint.aig);
            alone.output_bits = alone.include(part, &joint.input_bits);
            joint.aig = std::mem::take(&mut alone.aig);
            alone
        });
        let [left, right] = &parts;
        joint.output_bits = [&left.output_bits[..], &right.output_bits].concat();
        joint.choices = [&left.choices[..], &right.choices].concat();
        joint.latches = [&left.latches[..], &right.latches].concat();
        joint.seeds = [&left.seeds[..], &right.seeds].concat();
        joint.start = joint.aig.and(left.start, right.start);
        joint.allowed = joint.aig.and(left.allowed, right.allowed);
        joint.accepting = joint.aig.and(left.accepting, right.accepting);
        for part in &mut parts {
            part.aig = joint.aig.clone();
        }
        (joint, parts)
    }

    /// For each node, whether `roots` or the constraints depend on it, over any number of steps.
    pub fn influence(&self, roots: &[Lit]) -> Vec<bool> {
        let next_of: FxHashMap<usize, Lit> =
            self.latches.iter().map(|latch| (latch.value.node(), latch.next)).collect();
        let mut needed = vec![false; self.aig.node_count()];
        let mut pending = [roots, &[self.allowed, self.accepting]].concat();
        while let Some(node) = pending.pop().map(Lit::node) {
            if !std::mem::replace(&mut needed[node], true) {
                pending.extend(
                    self.aig.gate(node).into_iter().flatten().chain(next_of.get(&node).copied()),
                );
            }
        }
        needed
    }

    /// The part that `roots` and the constraints depend on, with `roots` as its outputs, and which
    /// latches it keeps. It has the same inputs and choices, and allows and accepts the same runs.
    pub fn slice(&self, roots: &[Lit]) -> (Circuit, Vec<usize>) {
        let needed = self.influence(roots);
        let mut part = self.clone();
        part.outputs = Alphabet::anonymous(roots.iter().map(|_| None));
        part.output_bits = roots.to_vec();
        // The start condition may tie a latch that is kept to one that is not.
        let in_start = self.aig.cone([self.start]);
        for latch in part
            .latches
            .extract_if(.., |latch| !needed[latch.value.node()])
            .filter(|latch| in_start[latch.value.node()])
        {
            part.seeds.push(latch.value);
            part.start = part
                .aig
                .and(part.start, latch.initial.map_or(Lit::TRUE, |value| latch.value.is(value)));
        }
        let mut compact = Circuit::new(part.inputs.clone(), part.outputs.clone());
        compact.output_bits = compact.include(&part, &compact.input_bits.clone());
        (
            compact,
            (0..self.latches.len()).filter(|&at| needed[self.latches[at].value.node()]).collect(),
        )
    }

    /// A start state in which the latches at these `positions` have these `values`. There must be one.
    pub fn start_state_with(
        &self,
        positions: &[usize],
        values: &[bool],
        meter: &Meter,
    ) -> Work<Bits> {
        let (mut aig, mut sat) = (Aig::default(), Sat::new(meter));
        let (state, starts) = self.any_start(&mut aig);
        let agrees = aig.has_value(&positions.iter().map(|&at| state[at]).collect_vec(), values);
        match sat.solve(&aig, &[starts, agrees])? {
            true => Ok(sat.values(&state)),
            false => Err(Stop::Inconsistent("a run begins in no start state".into())),
        }
    }

    /// The positions of the inputs that a step depends on.
    pub fn read_inputs(&self) -> Vec<usize> {
        let read =
            self.aig.cone([&self.next_state()[..], &self.output_bits, &[self.allowed]].concat());
        self.input_bits.iter().positions(|input| read[input.node()]).collect()
    }

    /// The same literals, and after the other latches one that stores each output bit.
    pub fn with_outputs_latched(&self) -> Circuit {
        let mut latched = self.clone();
        for _ in &self.output_bits {
            latched.add_latch("", Some(false));
        }
        latched.set_next(self.latches.len(), &self.output_bits);
        latched
    }

    /// For each latch, whether no input or choice can ever influence it.
    pub fn autonomous_latches(&self) -> Vec<bool> {
        let mut readers: Vec<Vec<u32>> = vec![Vec::new(); self.aig.node_count()];
        for node in 0..readers.len() {
            for operand in self.aig.gate(node).into_iter().flatten() {
                readers[operand.node()].push(node as u32);
            }
        }
        for latch in &self.latches {
            readers[latch.next.node()].push(latch.value.node() as u32);
        }
        let mut influenced = vec![false; readers.len()];
        let mut pending: Vec<usize> =
            self.input_bits.iter().chain(&self.choices).copied().map(Lit::node).collect();
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut influenced[node], true) {
                pending.extend(readers[node].iter().map(|&reader| reader as usize));
            }
        }
        self.latches.iter().map(|latch| !influenced[latch.value.node()]).collect()
    }
}
