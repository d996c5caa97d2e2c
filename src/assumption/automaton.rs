//! Nondeterministic automata whose guards are gates, and their acceptors.

use super::determinise::determinise;
use crate::import::overlap::unmetered;
use crate::import::table::{Edge, Guard, Table};
use crate::logic::{Lit, Sat};
use crate::model::Circuit;
use itertools::Itertools;
use roundsym_parsers::Result;

/// The guards are in a circuit that has the inputs and nothing else.
#[derive(Clone, Debug, Default)]
pub(super) struct Automaton {
    pub starts: Vec<usize>,
    pub accepting: Vec<bool>,
    /// For each state, its guards and their targets.
    pub edges: Vec<Vec<(Lit, usize)>>,
}

impl Automaton {
    pub fn into_acceptor(mut self, mut guards: Circuit) -> Result<Circuit> {
        // A guard that no letter meets would make a hopeless state look hopeful.
        let meter = unmetered();
        let mut sat = Sat::new(&meter);
        for (guard, _) in self.edges.iter_mut().flatten() {
            if sat.solve(&guards.aig, &[*guard, guards.allowed]) == Ok(false) {
                *guard = Lit::FALSE;
            }
        }
        self.trim();
        if self.starts.is_empty() {
            return Ok(Circuit { allowed: Lit::FALSE, accepting: Lit::FALSE, ..guards });
        }
        match determinise(&self, &mut guards) {
            Some(deterministic) => deterministic.numbered(&guards),
            None => Ok(self.one_latch_a_state(guards)),
        }
    }

    /// Cuts off the states from which no word is accepted, so that hopeless steps are not allowed.
    pub fn trim(&mut self) {
        let mut sources = vec![Vec::new(); self.edges.len()];
        for (state, edges) in self.edges.iter_mut().enumerate() {
            edges.retain(|&(guard, _)| guard != Lit::FALSE);
            for &(_, target) in &*edges {
                sources[target].push(state);
            }
        }
        let mut hopeful = self.accepting.clone();
        let mut pending: Vec<usize> = hopeful.iter().positions(|&accepts| accepts).collect();
        while let Some(state) = pending.pop() {
            let fresh = |source: &&usize| !std::mem::replace(&mut hopeful[**source], true);
            pending.extend(sources[state].iter().filter(fresh));
        }
        self.starts.retain(|&state| hopeful[state]);
        for edges in &mut self.edges {
            edges.retain(|&(_, target)| hopeful[target]);
        }
    }

    /// For a deterministic automaton: the latches hold the state's number.
    fn numbered(&self, guards: &Circuit) -> Result<Circuit> {
        let (inputs, outputs) = (guards.inputs.clone(), guards.outputs.clone());
        let mut table = Table::new(inputs, outputs, self.edges.len(), 0)?;
        let roots: Vec<Lit> = self.edges.iter().flatten().map(|&(guard, _)| guard).collect();
        let bindings = guards.input_bits.iter().copied().zip(table.circuit.input_bits.clone());
        let mut copies = table.circuit.aig.embed(&guards.aig, bindings, &roots).into_iter();
        for edges in &self.edges {
            let edge = |(&(_, target), guard)| Edge {
                at: 0,
                guard: Guard::When(guard),
                target: Some(target),
                output: Vec::new(),
            };
            table.add_state(&edges.iter().zip(&mut copies).map(edge).collect::<Vec<Edge>>())?;
        }
        let mut circuit = table.into_circuit(&self.starts);
        if self.accepting.contains(&false) {
            let accepting: Vec<Lit> = self.accepting.iter().copied().map(Lit::constant).collect();
            circuit.accepting = circuit.aig.select(&circuit.state(), &accepting);
        }
        Ok(circuit)
    }

    /// The subset construction, left to the latches. Its size is linear in that of the automaton.
    fn one_latch_a_state(&self, mut circuit: Circuit) -> Circuit {
        let states = 0..self.edges.len();
        let active: Vec<Lit> = states
            .map(|state| circuit.add_latch(format!("assumed[{state}]"), Some(false)))
            .collect();
        for &start in &self.starts {
            circuit.latches[start].initial = Some(true);
        }
        let mut arrivals = vec![Vec::new(); active.len()];
        for (edges, &source) in self.edges.iter().zip(&active) {
            for &(guard, target) in edges {
                arrivals[target].push(circuit.aig.and(source, guard));
            }
        }
        let next: Vec<Lit> = arrivals.into_iter().map(|ways| circuit.aig.any(ways)).collect();
        circuit.set_next(0, &next);
        let survives = circuit.aig.any(next);
        circuit.constrain(survives);
        let entered = self.edges.iter().flatten().map(|(_, target)| target).chain(&self.starts);
        if entered.into_iter().any(|&state| !self.accepting[state]) {
            let finals = self.accepting.iter().positions(|&accepts| accepts);
            circuit.accepting = circuit.aig.any(finals.map(|state| active[state]));
        }
        circuit
    }
}
