//! Simulates a part of a scope while some of its inputs are forced.

use crate::budget::{Meter, Work};
use crate::logic::Lit;
use crate::model::Circuit;
use crate::tuning::scan::{LANES_PER_PORT, STEPS};
use fastrand::Rng;
use itertools::Itertools;

/// Sixty-four runs at a time, each of which belongs to one port.
#[derive(Clone, Copy)]
pub(super) struct Batch {
    pub number: usize,
    pub ports: usize,
}

impl Batch {
    pub fn all(ports: usize) -> impl Iterator<Item = Batch> + Clone {
        (0..(LANES_PER_PORT * ports).div_ceil(64)).map(move |number| Batch { number, ports })
    }

    fn lanes_where(self, test: impl Fn(usize) -> bool) -> u64 {
        (0..64)
            .filter(|lane| test(64 * self.number + lane))
            .fold(0, |lanes, lane| lanes | 1 << lane)
    }

    pub fn lanes_of_ports(self) -> Vec<u64> {
        (0..self.ports).map(|port| self.lanes_where(|run| run % self.ports == port)).collect()
    }

    /// Enough for a slot to come round a few times.
    pub fn steps(self) -> usize {
        STEPS + 4 * self.ports
    }
}

/// What the other inputs do. It is the same whenever a batch is run again.
pub(super) struct Noise {
    rng: Rng,
    /// The lanes in which they are mostly high, mostly low, and steady. In the rest they are even.
    high: u64,
    low: u64,
    steady: u64,
    levels: Vec<u64>,
}

impl Noise {
    pub fn new(batch: Batch, inputs: usize, is_all_steady: bool) -> Self {
        let [high, low, steady] =
            [0, 1, 2].map(|kind| batch.lanes_where(|run| run / batch.ports % 4 == kind));
        let mut own = Self {
            rng: Rng::with_seed(batch.number as u64),
            high,
            low,
            steady: 0,
            levels: vec![0; inputs],
        };
        own.advance();
        Self { steady: if is_all_steady { u64::MAX } else { steady }, ..own }
    }

    fn advance(&mut self) {
        for level in &mut self.levels {
            let [even, second, third] = [(); 3].map(|()| self.rng.u64(..));
            let fresh = (even | (second | third) & self.high) & (second & third | !self.low);
            *level = *level & self.steady | fresh & !self.steady;
        }
    }
}

pub(super) struct Bench<'b> {
    circuit: &'b Circuit,
    gates: Vec<(usize, [Lit; 2])>,
    state: Vec<u64>,
    nodes: Vec<u64>,
}

impl<'b> Bench<'b> {
    pub fn new(circuit: &'b Circuit) -> Self {
        let nodes = vec![0; circuit.aig.node_count()];
        let gates = (0..nodes.len()).filter_map(|node| Some((node, circuit.aig.gate(node)?)));
        Self { circuit, gates: gates.collect(), state: Vec::new(), nodes }
    }

    pub fn reset(&mut self) {
        self.state = self
            .circuit
            .latches
            .iter()
            .map(|latch| if latch.initial == Some(true) { u64::MAX } else { 0 })
            .collect();
    }

    /// Works out a step without taking it. Each of `forced` is an input, which is made true in some lanes
    /// and false in others.
    pub fn evaluate(
        &mut self,
        noise: &Noise,
        forced: impl Iterator<Item = (Lit, [u64; 2])>,
        meter: &Meter,
    ) -> Work<()> {
        meter.spend(
            20 + (self.nodes.len() + self.circuit.output_bits.len() + 4 * noise.levels.len()) / 4,
        )?;
        let latches = self.circuit.latches.iter().map(|latch| &latch.value).zip(&self.state);
        latches
            .chain(self.circuit.input_bits.iter().zip(&noise.levels))
            .for_each(|(leaf, &lanes)| self.nodes[leaf.node()] = lanes);
        for (lit, [high, low]) in forced {
            let lanes = lit.lanes(&self.nodes) & !low | high;
            self.nodes[lit.node()] = if lit.is_negated() { !lanes } else { lanes };
        }
        for &(node, [a, b]) in &self.gates {
            self.nodes[node] = a.lanes(&self.nodes) & b.lanes(&self.nodes);
        }
        Ok(())
    }

    pub fn lanes(&self, lit: Lit) -> u64 {
        lit.lanes(&self.nodes)
    }

    pub fn take_the_step(&mut self, noise: &mut Noise) {
        self.circuit
            .latches
            .iter()
            .zip(&mut self.state)
            .for_each(|(latch, lanes)| *lanes = latch.next.lanes(&self.nodes));
        noise.advance();
    }

    /// For each step, the lanes of each output, while the same inputs are `forced` throughout.
    pub fn run(
        &mut self,
        batch: Batch,
        forced: &[(Lit, [u64; 2])],
        meter: &Meter,
    ) -> Work<Vec<Vec<u64>>> {
        let (mut noise, mut waves) =
            (Noise::new(batch, self.circuit.input_bits.len(), false), Vec::new());
        self.reset();
        for _ in 0..batch.steps() {
            self.evaluate(&noise, forced.iter().copied(), meter)?;
            waves.push(self.circuit.output_bits.iter().map(|&bit| self.lanes(bit)).collect_vec());
            self.take_the_step(&mut noise);
        }
        Ok(waves)
    }
}
