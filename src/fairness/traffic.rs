//! Simulation under heavy load. Most starvation shows when all ask, all is ready, and lengths and
//! addresses stay as they are. It proves nothing good, and every run that it makes is a real one.

use super::runs::learn_from;
use super::{Arbiter, Measured, Task};
use crate::answer::Worst;
use crate::budget::{Meter, Work};
use crate::fixed::Sampler;
use crate::logic::{Bits, Call, ConeSat, Lit};
use crate::model::{Letter, Run, Simulator, Step};
use crate::safety::excluding;
use crate::tuning::fairness::{LONGEST_RUN, RUNS_PER_LENGTH, STEPS_PER_PORT};
use fastrand::Rng;
use itertools::Itertools;

/// Two short runs, which give all methods their first bounds.
pub(super) fn glance(task: &Task, known: &mut Measured, meter: &Meter) -> Work<()> {
    try_runs(task, known, [STEPS_PER_PORT * task.arbiter.processes.len(); 2], meter)
}

pub(super) fn measure(task: &Task, known: &mut Measured, meter: &Meter) -> Work<()> {
    meter.announce(None, "simulating heavy traffic");
    let shortest = 4 * STEPS_PER_PORT * task.arbiter.processes.len();
    let lengths = std::iter::successors(Some(shortest), |length| Some(4 * length));
    let lengths = lengths.take_while(|&length| length <= LONGEST_RUN.max(shortest));
    task.go_on(&known.ports)?;
    // A request gets lost by a coincidence, and early. So under promises short runs keep up with the long ones.
    let with_short_ones = |length: usize| {
        let repeats = if task.arbiter.has_promises() { length / shortest } else { 0 };
        [length].into_iter().chain(std::iter::repeat_n(shortest, repeats))
    };
    let lengths = lengths.flat_map(with_short_ones).flat_map(|length| [length; RUNS_PER_LENGTH]);
    try_runs(task, known, lengths, meter)
}

fn try_runs(
    task: &Task,
    known: &mut Measured,
    lengths: impl IntoIterator<Item = usize>,
    meter: &Meter,
) -> Work<()> {
    let (mut traffic, mut sampler) =
        (Traffic::new(task.arbiter), Sampler::new(&task.arbiter.core, meter));
    for (number, length) in lengths.into_iter().enumerate() {
        let start =
            if number % 2 == 0 { sampler.quiet_start_state() } else { sampler.start_state() };
        let Some(start) = start? else { break };
        let victim = known.ports[traffic.rng.usize(..known.ports.len())].port;
        let load = traffic.load(number % RUNS_PER_LENGTH, victim);
        let mut run = traffic.extended(Run { start, ..Run::default() }, &load, length, meter)?;
        if task.arbiter.has_promises() && !load.is_steady() {
            // A request that has got lost shows once the others have done all that they promised.
            let wishes = [&[task.arbiter.asks()[victim]], task.arbiter.promises()].concat();
            let lull = Load { chances: vec![0.0; load.chances.len()], wishes };
            run = traffic.extended(run, &lull, length, meter)?;
        }
        learn_from(task.arbiter, &run, &mut known.ports, meter)?;
        if task.is_cut_short(&known.ports) {
            break;
        }
    }
    Ok(())
}

/// Learns from a run that another method has found. Under promises it counts only once it is seen to
/// go on for ever, and traffic that follows it may well close a cycle.
pub(super) fn follow_up(
    arbiter: &Arbiter,
    run: Run,
    known: &mut super::Findings,
    meter: &Meter,
) -> Work<()> {
    let (ports, mut traffic) = (std::slice::from_mut(known), Traffic::new(arbiter));
    learn_from(arbiter, &run, ports, meter)?;
    for number in (0..4).filter(|_| arbiter.has_promises()) {
        let mut load = traffic.load(number, ports[0].port);
        load.wishes = arbiter.promises().to_vec();
        let steps = 4 * STEPS_PER_PORT * arbiter.processes.len();
        learn_from(arbiter, &traffic.extended(run.clone(), &load, steps, meter)?, ports, meter)?;
    }
    Ok(())
}

/// Tries the inputs of `lead`, a trace under other guards or fewer promises, as far as they are allowed here:
/// as they are, and then with each port made to go on asking.
pub(crate) fn follow_a_lead(
    task: &Task,
    lead: &Worst,
    known: &mut Measured,
    meter: &Meter,
) -> Work<()> {
    let (arbiter, mut traffic) = (task.arbiter, Traffic::new(task.arbiter));
    let Some(start) = Sampler::new(&arbiter.core, meter).quiet_start_state()? else {
        return Ok(());
    };
    let (inputs, positions) = (&arbiter.core.input_bits, arbiter.core.inputs.positions());
    let levels = |letter: &Letter| {
        let mut levels = excluding(inputs);
        if let Letter::Signals(high) = letter {
            let read = high.iter().filter_map(|name| positions.get(&name[..]));
            read.for_each(|&at| levels[at] = inputs[at]);
        }
        levels
    };
    let word = lead.trace.input.iter().map(levels).collect_vec();
    let turns = word[lead.loop_from.unwrap_or(0)..].iter().cycle();
    let word = word.iter().chain(turns.take(3 * word.len() + STEPS_PER_PORT));
    let insistent = known.ports.iter().map(|own| vec![arbiter.asks()[own.port]]);
    let insistent = insistent.flat_map(|asks| [[&asks, arbiter.promises()].concat(), asks]);
    for first in [Vec::new()].into_iter().chain(insistent.collect_vec()) {
        let (mut run, mut state) = (Run { start: start.clone(), ..Run::default() }, start.clone());
        for levels in word.clone() {
            let wishes = [&first, levels, arbiter.promises()].concat();
            let low = vec![false; traffic.free.len()];
            let Some(next) = traffic.take(&mut run, &state, low, &wishes, meter)? else { break };
            state = next;
        }
        learn_from(arbiter, &run, &mut known.ports, meter)?;
        if task.is_cut_short(&known.ports) {
            break;
        }
    }
    Ok(())
}

/// How the neighbours behave in one run.
struct Load {
    /// For each input and choice, how often it is high.
    chances: Vec<f32>,
    /// What they bring about if they can, whatever the chances say.
    wishes: Vec<Lit>,
}

impl Load {
    fn is_steady(&self) -> bool {
        self.chances.iter().all(|&chance| chance == 0.0 || chance == 1.0)
    }
}

struct Traffic<'a> {
    arbiter: &'a Arbiter,
    simulator: Simulator<'a>,
    solver: ConeSat,
    /// The inputs and the choices, and the positions among them of each bus.
    free: Vec<Lit>,
    buses: Vec<Vec<usize>>,
    rng: Rng,
}

impl<'a> Traffic<'a> {
    fn new(arbiter: &'a Arbiter) -> Self {
        let core = &arbiter.core;
        let free = [&core.input_bits[..], &core.choices].concat();
        let (simulator, solver) = (Simulator::new(core), ConeSat::default());
        Self { arbiter, simulator, solver, free, buses: core.buses(), rng: Rng::with_seed(0) }
    }

    /// The first loads are the plain ones: all high, then with the wide buses low, then all low, and
    /// then with everybody made to ask. The others are random, and work against `victim`.
    fn load(&mut self, number: usize, victim: usize) -> Load {
        let (arbiter, rng, mut chances) = (self.arbiter, &mut self.rng, vec![0.0; self.free.len()]);
        for bus in &self.buses {
            let chance = match number {
                0 | 3 => Some(1.0),
                1 | 4 => Some(f32::from(bus.len() <= arbiter.processes.len())),
                2 | 5 => Some(0.0),
                _ => [Some(1.0), Some(1.0), Some(0.0), Some(0.5), Some(0.9), None][rng.usize(..6)],
            };
            bus.iter()
                .for_each(|&at| chances[at] = chance.unwrap_or_else(|| f32::from(rng.bool())));
        }
        let against = [arbiter.asks()[victim], !arbiter.grants()[victim]];
        let wishes = match number {
            0..3 => Vec::new(),
            3..6 => [arbiter.asks(), arbiter.promises()].concat(),
            _ => {
                let groups = [
                    &against[..1],
                    &against[1..],
                    arbiter.asks(),
                    arbiter.promises(),
                    arbiter.grants(),
                ];
                groups.into_iter().filter(|_| rng.bool()).flatten().copied().collect()
            }
        };
        Load { chances, wishes }
    }

    /// `run` with up to so many more `steps`.
    fn extended(&mut self, mut run: Run, load: &Load, steps: usize, meter: &Meter) -> Work<Run> {
        let last = self.simulator.steps(&run).and_then(|mut steps| steps.pop());
        let mut state = last.map_or_else(|| run.start.clone(), |step| step.next);
        let is_steady = load.is_steady();
        let (mut landmark, mut has_looped) = (state.clone(), false);
        for time in 1..=steps {
            let drawn = load.chances.iter().map(|&chance| self.rng.f32() < chance).collect_vec();
            let Some(next) = self.take(&mut run, &state, drawn, &load.wishes, meter)? else {
                break;
            };
            state = next;
            // Brent's method: a steady load only repeats itself from here, so one more turn shows all.
            if is_steady && state == landmark && std::mem::replace(&mut has_looped, true) {
                break;
            } else if time.is_power_of_two() && !has_looped {
                landmark.clone_from(&state);
            }
        }
        Ok(run)
    }

    /// Adds an allowed step from `state` to `run`, and returns the next state. The step meets the `wishes` if it
    /// can, and is otherwise near to `drawn`.
    fn take(
        &mut self,
        run: &mut Run,
        state: &[bool],
        drawn: Bits,
        wishes: &[Lit],
        meter: &Meter,
    ) -> Work<Option<Bits>> {
        let Some((mut input, step)) = self.step(state, drawn, wishes, meter)? else {
            return Ok(None);
        };
        run.choices.push(input.split_off(self.arbiter.core.input_bits.len()));
        run.inputs.push(input);
        Ok(Some(step.next))
    }

    fn step(
        &mut self,
        state: &[bool],
        drawn: Bits,
        wishes: &[Lit],
        meter: &Meter,
    ) -> Work<Option<(Bits, Step<bool>)>> {
        let (core, mut letter) = (&self.arbiter.core, drawn);
        let mut simulate = |letter: &[bool]| {
            let (input, choice) = letter.split_at(core.input_bits.len());
            meter
                .spend(2 * self.simulator.ticks_per_step())
                .map(|()| self.simulator.step(state, input, choice))
        };
        if wishes.is_empty()
            && let step = simulate(&letter)?
            && step.allowed
        {
            return Ok(Some((letter, step)));
        }
        let state = core.latches.iter().zip(state).map(|(latch, &high)| latch.value.is(high));
        let assumptions = state.chain([core.allowed]).collect_vec();
        let drawn = self.free.iter().zip(&letter).map(|(leaf, &high)| leaf.is(high));
        let wishes = wishes.iter().copied().chain(drawn).collect_vec();
        if !self.solver.solve(
            &core.aig,
            Call { assumptions: &assumptions, wishes: &wishes, ..Call::default() },
            meter,
        )? {
            return Ok(None);
        }
        letter = self.solver.values(&self.free);
        let step = simulate(&letter)?;
        Ok(Some((letter, step)))
    }
}
