//! A machine as a circuit. Its traces are the words of inputs and outputs along runs that begin in
//! a start state, take only allowed steps, and end in an accepting state.

use super::Alphabet;
use crate::logic::{Aig, Bits, Lit};
use crate::names::bus_of;
use itertools::Itertools;

#[derive(Clone, Debug)]
pub(crate) struct Latch {
    pub name: String,
    /// A leaf.
    pub value: Lit,
    pub next: Lit,
    /// `None` if it may start with either value, as far as [`Circuit::start`] allows.
    pub initial: Option<bool>,
}

#[derive(Clone, Debug)]
pub(crate) struct Circuit {
    pub aig: Aig,
    pub inputs: Alphabet,
    pub outputs: Alphabet,
    /// Leaves, one for each bit of an input letter.
    pub input_bits: Vec<Lit>,
    pub output_bits: Vec<Lit>,
    /// Leaves that the machine picks in each step, unseen. Without any, steps are deterministic.
    pub choices: Vec<Lit>,
    pub latches: Vec<Latch>,
    /// A start state has each latch's `initial` value, and satisfies this for some `seeds`.
    pub start: Lit,
    /// Leaves that only `start` reads.
    pub seeds: Vec<Lit>,
    /// Over latches, inputs and choices. False wherever the input or output bits code no letter.
    pub allowed: Lit,
    /// Over latches. True unless an assumption is built in.
    pub accepting: Lit,
}

/// One step of a circuit, in terms of some graph's literals, or of simulated values.
#[derive(Clone, Debug)]
pub(crate) struct Step<T = Lit> {
    pub next: Vec<T>,
    pub output: Vec<T>,
    pub allowed: T,
}

impl Circuit {
    /// A circuit with input leaves and nothing else: no latches, and output bits that are all low.
    pub fn new(inputs: Alphabet, outputs: Alphabet) -> Self {
        let mut aig = Aig::default();
        let input_bits = aig.leaves(inputs.width());
        let allowed = match inputs.is_signals {
            true => Lit::TRUE,
            false => aig.is_below(&input_bits, inputs.symbols.len()),
        };
        Self {
            aig,
            input_bits,
            output_bits: vec![Lit::FALSE; outputs.width()],
            inputs,
            outputs,
            choices: Vec::new(),
            latches: Vec::new(),
            start: Lit::TRUE,
            seeds: Vec::new(),
            allowed,
            accepting: Lit::TRUE,
        }
    }

    /// Adds a latch that keeps its value until its `next` is set, and returns that value.
    pub fn add_latch(&mut self, name: impl Into<String>, initial: Option<bool>) -> Lit {
        let value = self.aig.leaf();
        self.latches.push(Latch { name: name.into(), value, next: value, initial });
        value
    }

    pub fn add_choices(&mut self, count: usize) -> Vec<Lit> {
        let fresh = self.aig.leaves(count);
        self.choices.extend(&fresh);
        fresh
    }

    /// Sets `next` of consecutive latches.
    pub fn set_next(&mut self, first: usize, next: &[Lit]) {
        for (latch, &next) in self.latches[first..].iter_mut().zip(next) {
            latch.next = next;
        }
    }

    /// Allows only those steps in which `condition` holds.
    pub fn constrain(&mut self, condition: Lit) {
        self.allowed = self.aig.and(self.allowed, condition);
    }

    /// The same for the steps in which `premise` holds. Each conjunct stays one, so that those about
    /// a payload do not tie its slices together.
    pub fn constrain_if(&mut self, premise: Lit, condition: Lit) {
        let conjuncts = self.aig.conjuncts(condition);
        let guarded: Vec<Lit> = conjuncts.iter().map(|&term| self.aig.or(!premise, term)).collect();
        let all = self.aig.all(guarded);
        self.constrain(all);
    }

    pub fn state(&self) -> Vec<Lit> {
        self.latches.iter().map(|latch| latch.value).collect()
    }

    /// Where the latch is that `lit` is a value of. Latches are in the order of their nodes.
    pub fn latch_position(&self, lit: Lit) -> Option<usize> {
        self.latches.binary_search_by_key(&lit.node(), |latch| latch.value.node()).ok()
    }

    pub fn latch_at(&self, lit: Lit) -> &Latch {
        &self.latches[self.latch_position(lit).expect("it is a latch")]
    }

    /// That the latches have the values of `cube` in the next state.
    pub fn a_step_later(&self, cube: &[Lit]) -> Vec<Lit> {
        cube.iter().map(|&lit| self.latch_at(lit).next.negated_if(lit.is_negated())).collect()
    }

    /// The positions of the latches of each register, as their names show. A single latch is one too.
    pub fn registers(&self) -> Vec<Vec<usize>> {
        let register = |at: &usize| {
            self.latches[*at].name.strip_suffix(']')?.rsplit_once('[').map(|own| own.0)
        };
        let all: Vec<usize> = (0..self.latches.len()).collect();
        all.chunk_by(|a, b| register(a).is_some() && register(a) == register(b))
            .map(<[_]>::to_vec)
            .collect()
    }

    /// The positions, among the inputs and then the choices, of each vector of inputs and of all the rest.
    pub fn buses(&self) -> Vec<Vec<usize>> {
        let name = |at: usize| self.inputs.symbols.get(at).filter(|_| self.inputs.is_signals);
        let all = 0..self.input_bits.len() + self.choices.len();
        all.into_group_map_by(|&at| name(at).map(|own| bus_of(&own.name)))
            .into_values()
            .sorted()
            .collect()
    }

    pub fn next_state(&self) -> Vec<Lit> {
        self.latches.iter().map(|latch| latch.next).collect()
    }

    /// The start state, if the initial values show that there is exactly one.
    pub fn only_start(&self) -> Option<Bits> {
        let state: Option<Bits> = self.latches.iter().map(|latch| latch.initial).collect();
        state.filter(|_| self.start == Lit::TRUE)
    }

    /// The same circuit with `state` as its one start state.
    pub fn starting_in(&self, state: &[bool]) -> Circuit {
        let mut moved = Circuit { start: Lit::TRUE, seeds: Vec::new(), ..self.clone() };
        moved.latches.iter_mut().zip(state).for_each(|(latch, &high)| latch.initial = Some(high));
        moved
    }

    pub fn is_deterministic(&self) -> bool {
        self.only_start().is_some() && self.choices.is_empty()
    }

    /// Builds one step of this circuit in `aig`.
    pub fn step(&self, aig: &mut Aig, state: &[Lit], input: &[Lit], choice: &[Lit]) -> Step {
        let leaves =
            self.state().into_iter().chain(self.input_bits.iter().chain(&self.choices).copied());
        let values = state.iter().chain(input).chain(choice).copied();
        let roots = [&self.next_state()[..], &self.output_bits, &[self.allowed]].concat();
        let mut next = aig.embed(&self.aig, leaves.zip(values), &roots);
        let allowed = next.pop().expect("`allowed` is the last root");
        let output = next.split_off(self.latches.len());
        Step { next, output, allowed }
    }

    /// A condition in `aig` that some value of `seeds` meets exactly if `state` is a start state.
    pub fn starts_in(&self, aig: &mut Aig, state: &[Lit], seeds: &[Lit]) -> Lit {
        let leaves = self.state().into_iter().chain(self.seeds.iter().copied());
        let values = state.iter().chain(seeds).copied();
        let condition = aig.embed(&self.aig, leaves.zip(values), &[self.start]);
        let initial = self.latches.iter().zip(state).filter_map(|(l, v)| Some(v.is(l.initial?)));
        aig.all(initial.chain(condition))
    }

    /// Any start state, as constants and fresh leaves of `aig`, with the condition on these.
    pub fn any_start(&self, aig: &mut Aig) -> (Vec<Lit>, Lit) {
        let value = |latch: &Latch| latch.initial.map_or_else(|| aig.leaf(), Lit::constant);
        let state: Vec<Lit> = self.latches.iter().map(value).collect();
        let seeds = aig.leaves(self.seeds.len());
        let condition = self.starts_in(aig, &state, &seeds);
        (state, condition)
    }

    pub fn accepts_in(&self, aig: &mut Aig, state: &[Lit]) -> Lit {
        let bindings = self.state().into_iter().zip(state.iter().copied());
        aig.embed(&self.aig, bindings, &[self.accepting])[0]
    }

    /// Appends the latches and seeds of `part`, with its start and acceptance conditions, and
    /// returns the new latches' values. The caller sets their `next`.
    pub fn adopt_state(&mut self, part: &Circuit) -> Vec<Lit> {
        let state: Vec<Lit> =
            part.latches.iter().map(|latch| self.add_latch(&latch.name, latch.initial)).collect();
        let seeds = self.aig.leaves(part.seeds.len());
        let leaves = part.state().into_iter().chain(part.seeds.iter().copied());
        let values = state.iter().chain(&seeds).copied();
        let conditions =
            self.aig.embed(&part.aig, leaves.zip(values), &[part.start, part.accepting]);
        self.start = self.aig.and(self.start, conditions[0]);
        self.accepting = self.aig.and(self.accepting, conditions[1]);
        self.seeds.extend(seeds);
        state
    }

    /// Runs a copy of `part` inside this circuit, reading `input`, and returns its output bits.
    /// Its latches, choices and seeds come after the present ones, in their own order.
    pub fn include(&mut self, part: &Circuit, input: &[Lit]) -> Vec<Lit> {
        let first = self.latches.len();
        let state = self.adopt_state(part);
        let choice = self.add_choices(part.choices.len());
        let step = part.step(&mut self.aig, &state, input, &choice);
        self.set_next(first, &step.next);
        self.constrain(step.allowed);
        step.output
    }

    /// Becomes `frame`, which has no latches yet. In there a copy of the old circuit reads `input`
    /// and gives the outputs, and the `carried` literals move along. Returns the old circuit.
    pub fn move_into(&mut self, frame: Circuit, input: &[Lit], carried: Vec<&mut Lit>) -> Circuit {
        let mut old = std::mem::replace(self, frame);
        let width = old.output_bits.len();
        // These travel as outputs, to get their literals in the new graph.
        old.output_bits.extend(carried.iter().map(|literal| **literal));
        self.output_bits = self.include(&old, input);
        let moved = self.output_bits.split_off(width);
        carried.into_iter().zip(moved).for_each(|(literal, value)| *literal = value);
        old.output_bits.truncate(width);
        old
    }

    /// The traces of this circuit whose input word the acceptor `assumption` has as well.
    pub fn assuming(&self, assumption: &Circuit) -> Circuit {
        let mut product = self.clone();
        product.include(assumption, &self.input_bits);
        product
    }
}
