//! A machine cut down to what its request and grant guards depend on.

use super::stretch::Stretch;
use crate::answer::{Amount, Figure, Trace, Worst};
use crate::budget::{Meter, Stop, Work};
use crate::evidence::word_of;
use crate::logic::{Bits, Lit};
use crate::model::{Alphabet, Circuit, Port, Run, Symbol};
use crate::problem::Clients;
use crate::safety::reduce;
use itertools::Itertools;
use rustc_hash::FxHashSet;

pub(crate) struct Arbiter {
    /// Its outputs say for each port whether it asks, then for each whether it is granted, and
    /// then whether each promise is kept.
    pub core: Circuit,
    /// The process of each port.
    pub processes: Vec<usize>,
    /// The machine with the assumption, and the same guards as literals of that.
    whole: Circuit,
    guards: Vec<Lit>,
    /// The positions in `whole` of the core's inputs, and of its latches unless it has merged any.
    inputs: Vec<usize>,
    latches: Vec<usize>,
}

impl Arbiter {
    /// The literals of `clients` are those of `whole`.
    pub fn new(mut whole: Circuit, clients: &Clients, meter: &Meter) -> Work<Self> {
        // A trace counts if its input begins a word of the assumption, and no other step is allowed.
        whole.accepting = Lit::TRUE;
        let promises = clients.promises.iter().map(|promise| promise.value);
        let (guards, processes) =
            (clients.guards().into_iter().chain(promises).collect_vec(), clients.numbers.clone());
        let (mut part, mut latches) = whole.slice(&guards);
        let symbol = |(family, &process): (&str, &usize)| Symbol {
            name: format!("{family}[{process}]"),
            port: Some(Port { family: format!("{family}[#]"), process }),
        };
        let handshakes = ["asks", "granted"].into_iter().cartesian_product(&processes).map(symbol);
        // A symmetry has to map the promises to each other too.
        let promises = clients.promises.iter().map(|promise| match &promise.port {
            Some(port) => symbol((&promise.text, port)),
            None => Symbol::shared(&promise.text),
        });
        part.outputs = Alphabet::of_signals(handshakes.chain(promises).collect());
        if part.is_deterministic() {
            (part, latches) = (reduce(&part, meter)?, Vec::new());
        }
        regroup(&mut part.inputs, &processes);
        let inputs = inputs_that_matter(&part);
        let mut core = Circuit::new(part.inputs.only(&inputs), part.outputs.clone());
        let mut letter = vec![Lit::FALSE; part.input_bits.len()];
        inputs.iter().zip(&core.input_bits).for_each(|(&position, &bit)| letter[position] = bit);
        core.output_bits = core.include(&part, &letter);
        Ok(Self { core, processes, whole, guards, inputs, latches })
    }

    /// An arbiter that stands for no larger machine.
    pub(super) fn of_core(core: Circuit, processes: Vec<usize>) -> Self {
        let (inputs, latches) =
            ((0..core.input_bits.len()).collect(), (0..core.latches.len()).collect());
        Self {
            whole: core.clone(),
            guards: core.output_bits.clone(),
            core,
            processes,
            inputs,
            latches,
        }
    }

    pub fn has_promises(&self) -> bool {
        !self.promises().is_empty()
    }

    pub fn asks(&self) -> &[Lit] {
        &self.core.output_bits[..self.processes.len()]
    }

    pub fn grants(&self) -> &[Lit] {
        &self.core.output_bits[self.processes.len()..2 * self.processes.len()]
    }

    /// What is true again and again on the traces that count.
    pub fn promises(&self) -> &[Lit] {
        &self.core.output_bits[2 * self.processes.len()..]
    }

    /// Replays a stretch of the core on the whole machine, and checks that it attains `amount`.
    /// Also returns the run behind the trace.
    pub fn replayed(
        &self,
        figure: Figure,
        port: usize,
        amount: Amount,
        stretch: &Stretch,
        meter: &Meter,
    ) -> Work<(Worst, Run)> {
        let mut stretch = Stretch { run: self.whole_run(&stretch.run, meter)?, ..stretch.clone() };
        stretch.close_cycle_of(&self.whole);
        let (part, latches) = self.whole.slice(&self.guards);
        let start = latches.iter().map(|&latch| stretch.run.start[latch]).collect();
        let in_part = Stretch { run: Run { start, ..stretch.run.clone() }, ..stretch.clone() };
        if in_part.amount(&part, self.processes.len(), figure, port) != Some(amount) {
            return Err(Stop::Inconsistent(format!("a trace does not attain its {figure}")));
        }
        let worst = Worst {
            figure,
            port: self.processes[port],
            other: stretch.other.map(|other| self.processes[other]),
            amount,
            trace: self.trace(&stretch.run, meter)?,
            from: stretch.from,
            loop_from: stretch.is_cycle.then_some(stretch.from),
            pumped: stretch.pumped,
            is_lock_out: false,
            handshakes: in_part.handshakes(&part, self.processes.len()),
        };
        Ok((worst, stretch.run))
    }

    /// Replays a lock-out that begins at step `from`, and checks that the port asks in vain from there on.
    pub fn replayed_lock_out(
        &self,
        port: usize,
        from: usize,
        cycle: &Stretch,
        meter: &Meter,
    ) -> Work<(Worst, Run)> {
        let wait = |stretch: &Stretch| {
            stretch.amount(&self.core, self.processes.len(), Figure::Wait, port)
        };
        let in_vain = wait(&Stretch { from, is_cycle: false, ..cycle.clone() });
        let amount = in_vain.and(wait(cycle));
        let amount = amount
            .ok_or_else(|| Stop::Inconsistent("a port that is locked out does not wait".into()))?;
        let (worst, run) = self.replayed(Figure::Wait, port, amount, cycle, meter)?;
        Ok((Worst { from, is_lock_out: true, ..worst }, run))
    }

    /// Replays a run of the core on the whole machine.
    pub fn replayed_run(&self, run: &Run, meter: &Meter) -> Work<(Trace, Run)> {
        let run = self.whole_run(run, meter)?;
        Ok((self.trace(&run, meter)?, run))
    }

    fn trace(&self, run: &Run, meter: &Meter) -> Work<Trace> {
        let word = word_of(&self.whole, run, meter).map(|(word, _)| word.named(&self.whole));
        word.ok_or_else(|| Stop::Inconsistent("a trace has a step that is not allowed".into()))
    }

    fn whole_run(&self, run: &Run, meter: &Meter) -> Work<Run> {
        let letter = |input: &Bits| {
            let mut letter = vec![false; self.whole.input_bits.len()];
            self.inputs.iter().zip(input).for_each(|(&position, &value)| letter[position] = value);
            letter
        };
        Ok(Run {
            start: self.whole.start_state_with(&self.latches, &run.start, meter)?,
            inputs: run.inputs.iter().map(letter).collect(),
            choices: run.choices.clone(),
        })
    }
}

/// Unless the user groups them, the bits of a packed bus each count as a process. Here such a bus is
/// split evenly among the ports, or else shared. That decides the variable order and which symmetry is
/// tried, and so only the speed.
pub(crate) fn regroup(inputs: &mut Alphabet, processes: &[usize]) {
    let is_numbered = inputs.is_signals && inputs.ids.is_empty();
    let symbols = inputs.symbols.iter_mut().filter(|symbol| is_numbered && symbol.port.is_some());
    let families = symbols.into_group_map_by(|symbol| symbol.port.clone().map(|port| port.family));
    for mut family in families.into_values().filter(|family| family.len() > processes.len()) {
        let (width, rest) = (family.len() / processes.len(), family.len() % processes.len());
        family.sort_by_key(|symbol| symbol.port.as_ref().map(|port| port.process));
        for (at, symbol) in family.into_iter().enumerate() {
            let of_part = |port: Port| Port {
                family: format!("{} {}", port.family, at % width),
                process: processes[at / width],
            };
            symbol.port = symbol.port.take().filter(|_| rest == 0).map(of_part);
        }
    }
}

/// The inputs that are read, with their families and the ids, so that permutations still act on them.
fn inputs_that_matter(circuit: &Circuit) -> Vec<usize> {
    let (read, alphabet) = (circuit.read_inputs(), &circuit.inputs);
    if !alphabet.is_signals {
        return (0..alphabet.width()).collect();
    }
    let is_read = |bit: &usize| {
        read.binary_search(bit).is_ok() || alphabet.ids.iter().any(|id| id.bits.contains(bit))
    };
    let family = |bit: usize| alphabet.symbols[bit].port.as_ref().map(|port| &port.family);
    let families: FxHashSet<&String> =
        (0..alphabet.width()).filter(is_read).filter_map(family).collect();
    (0..alphabet.width())
        .filter(|bit| is_read(bit) || family(*bit).is_some_and(|own| families.contains(own)))
        .collect()
}
