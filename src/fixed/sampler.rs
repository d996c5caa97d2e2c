//! Seeded random runs of a circuit. They only guide searches; no verdict rests on them.

use crate::budget::{Meter, Work};
use crate::logic::{Aig, Bits, Lit, Sat, to_bits};
use crate::model::{Circuit, Run, Simulator, Slices};
use crate::tuning::random::{GUESSES, SINGLE_CONCESSIONS};
use fastrand::Rng;
use itertools::Itertools;

pub(crate) struct Sampler<'a> {
    pub rng: Rng,
    circuit: &'a Circuit,
    simulator: Simulator<'a>,
    meter: &'a Meter,
}

impl<'a> Sampler<'a> {
    pub fn new(circuit: &'a Circuit, meter: &'a Meter) -> Self {
        Self { rng: Rng::with_seed(0), circuit, simulator: Simulator::new(circuit), meter }
    }

    /// A letter in which each signal is high with this probability. Unless that is 0, a named letter
    /// is drawn evenly; so is a shared signal beside ports, as it may as well block as enable.
    pub fn letter(&mut self, density: f32) -> Bits {
        let alphabet = &self.circuit.inputs;
        if alphabet.is_signals {
            let is_even =
                density > 0.0 && alphabet.bit_processes().any(|process| process.is_some());
            let chance =
                |process: Option<usize>| if is_even && process.is_none() { 0.5 } else { density };
            return alphabet
                .bit_processes()
                .map(|process| self.rng.f32() < chance(process))
                .collect();
        }
        let code = if density == 0.0 { 0 } else { self.rng.usize(..alphabet.symbols.len().max(1)) };
        to_bits(code, alphabet.width())
    }

    /// A letter of some density, from a single signal to all of them.
    pub fn any_letter(&mut self) -> Bits {
        let few = 1.5 / self.circuit.inputs.width().max(3) as f32;
        let densities = [0.0, 1.0, 0.5, 0.5, 0.5, few, few, 0.2, 1.0 - few];
        let density = densities[self.rng.usize(..densities.len())];
        self.letter(density)
    }

    pub fn start_state(&mut self) -> Work<Option<Bits>> {
        self.start_state_near(Rng::bool)
    }

    /// A start state with few latches high.
    pub fn quiet_start_state(&mut self) -> Work<Option<Bits>> {
        self.start_state_near(|_| false)
    }

    /// Full load with a low payload, for as long as it takes to serve everybody. That shows most of
    /// a state, and a cyclic order at once. A shared input may as well block as enable, so of several
    /// such runs this is the one that writes the most different letters.
    pub fn busy_run(&mut self, slices: &Slices) -> Work<Option<Run>> {
        let Some(start) = self.quiet_start_state()? else { return Ok(None) };
        let (alphabet, drawn) = (&self.circuit.inputs, self.letter(1.0));
        let with_shared = |high: bool| match alphabet.is_signals {
            true => alphabet.bit_processes().map(|process| high || process.is_some()).collect(),
            false => drawn.clone(),
        };
        let mut letters = [drawn.clone(), with_shared(false), with_shared(true)]
            .into_iter()
            .unique()
            .collect_vec();
        for letter in &mut letters {
            slices.payload_inputs().for_each(|bit| letter[bit] = false);
        }
        let (ports, mut runs) = (alphabet.process_count(), Vec::new());
        for letter in &letters {
            runs.push(self.walk(start.clone(), vec![letter.clone(); ports + 2])?);
        }
        let best = runs.into_iter().map(|run| (self.variety(&run), run)).max_by_key(|run| run.0);
        if alphabet.is_signals && best.as_ref().is_some_and(|best| best.0 < ports) {
            for letter in &letters {
                let run = self.yielding_run(start.clone(), letter, 2 * ports + 2)?;
                if self.variety(&run) >= ports {
                    return Ok(Some(run));
                }
            }
        }
        Ok(best.map(|best| best.1))
    }

    /// How many different letters `run` writes.
    fn variety(&mut self, run: &Run) -> usize {
        self.meter.charge(run.inputs.len() * self.simulator.ticks_per_step());
        let steps = self.simulator.steps(run).unwrap_or_default();
        steps.into_iter().map(|step| step.output).unique().count()
    }

    /// Repeats `letter`, but a process pauses after each step in which one of its outputs is high.
    /// An arbiter whose grant stays as long as the request moves on only so.
    fn yielding_run(&mut self, start: Bits, letter: &Bits, steps: usize) -> Work<Run> {
        let (circuit, mut run) = (self.circuit, Run { start: start.clone(), ..Run::default() });
        let (mut state, mut served) = (start, Vec::new());
        for _ in 0..steps {
            let owners = circuit.inputs.bit_processes();
            let wanted = owners.zip(letter).map(|(owner, &high)| {
                high && !owner.is_some_and(|process| served.contains(&process))
            });
            let Some((input, choice, _)) = self.step(&state, wanted.collect())? else { break };
            self.meter.spend(self.simulator.ticks_per_step())?;
            let step = self.simulator.step(&state, &input, &choice);
            let owners = circuit.outputs.bit_processes().zip(&step.output);
            served = owners.filter_map(|(owner, &high)| owner.filter(|_| high)).collect();
            run.inputs.push(input);
            run.choices.push(choice);
            state = step.next;
        }
        Ok(run)
    }

    /// A run with all inputs at random, long enough to serve everybody.
    pub fn noisy_run(&mut self) -> Work<Option<Run>> {
        let Some(start) = self.quiet_start_state()? else { return Ok(None) };
        let steps = self.circuit.inputs.process_count() + 2;
        let word = (0..steps).map(|_| self.letter(0.5)).collect_vec();
        self.walk(start, word).map(Some)
    }

    fn start_state_near(&mut self, draw: fn(&mut Rng) -> bool) -> Work<Option<Bits>> {
        if let Some(state) = self.circuit.only_start() {
            return Ok(Some(state));
        }
        let mut aig = Aig::default();
        let (state, condition) = self.circuit.any_start(&mut aig);
        let preferred: Bits = state.iter().map(|_| draw(&mut self.rng)).collect();
        self.nearest_solution(&aig, condition, &state, &preferred)
    }

    /// A run from `start` that reads `preferred` where they are allowed, and other letters where not.
    /// It is shorter if it meets a dead end.
    pub fn walk(&mut self, start: Bits, preferred: impl IntoIterator<Item = Bits>) -> Work<Run> {
        let mut run = Run { start: start.clone(), ..Run::default() };
        let mut state = start;
        for letter in preferred {
            let Some((input, choice, next)) = self.step(&state, letter)? else { break };
            run.inputs.push(input);
            run.choices.push(choice);
            state = next;
        }
        Ok(run)
    }

    /// An allowed input and choice, and the next state.
    fn step(&mut self, state: &[bool], preferred: Bits) -> Work<Option<(Bits, Bits, Bits)>> {
        let mut input = preferred.clone();
        let mut choice = Bits::new();
        for guess in 0..GUESSES {
            choice = self.circuit.choices.iter().map(|_| self.rng.bool()).collect();
            self.meter.spend(input.len())?;
            if self.circuit.allowed == Lit::TRUE {
                // The state matters only for what is allowed, so it need not be followed.
                return Ok(Some((input, choice, Bits::new())));
            }
            self.meter.spend(self.simulator.ticks_per_step())?;
            let step = self.simulator.step(state, &input, &choice);
            if step.allowed {
                return Ok(Some((input, choice, step.next)));
            }
            if self.circuit.choices.is_empty() || guess > 0 {
                input = self.any_letter();
            }
        }
        let mut aig = Aig::default();
        let free = aig.leaves(input.len() + choice.len());
        let constants: Vec<Lit> = state.iter().map(|&bit| Lit::constant(bit)).collect();
        self.meter.spend(self.circuit.aig.node_count())?;
        let step =
            self.circuit.step(&mut aig, &constants, &free[..input.len()], &free[input.len()..]);
        let Some(mut input) =
            self.nearest_solution(&aig, step.allowed, &free, &[preferred, choice].concat())?
        else {
            return Ok(None);
        };
        let choice = input.split_off(self.circuit.input_bits.len());
        let next = self.simulator.step(state, &input, &choice).next;
        Ok(Some((input, choice, next)))
    }

    /// Values of `lits` that meet `condition`, with much of `preferred` kept.
    fn nearest_solution(
        &mut self,
        aig: &Aig,
        condition: Lit,
        lits: &[Lit],
        preferred: &[bool],
    ) -> Work<Option<Bits>> {
        let mut sat = Sat::new(self.meter);
        sat.require(aig, condition);
        let free = lits.iter().zip(preferred).filter(|(lit, _)| lit.as_constant().is_none());
        let mut kept: Vec<Lit> = free.map(|(lit, &value)| lit.is(value)).collect();
        self.rng.shuffle(&mut kept);
        let mut calls = 0;
        while !sat.solve(aig, &kept)? {
            let Some(culprit) = kept.iter().rposition(|&lit| sat.needed(lit)) else {
                return Ok(None);
            };
            // With a wide payload there may be thousands of culprits, and each costs a call.
            calls += 1;
            kept.drain(culprit..if calls < SINGLE_CONCESSIONS { culprit + 1 } else { kept.len() });
        }
        Ok(Some(sat.values(lits)))
    }
}
