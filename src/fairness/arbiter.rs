//! A machine cut down to what its request and grant guards depend on.

use super::stretch::Stretch;
use crate::answer::{Amount, Figure, Worst};
use crate::budget::{Meter, Stop, Work};
use crate::evidence::word_of;
use crate::logic::{Aig, Bits, Lit, Sat};
use crate::model::{Alphabet, Circuit, Port, Run, Symbol};
use crate::safety::reduce;
use itertools::Itertools;
use rustc_hash::FxHashSet;

pub(crate) struct Arbiter {
    /// Its outputs say for each port whether it asks, and then for each whether it is granted.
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
    /// `guards` are the requests and then the grants of `processes`.
    pub fn new(
        mut whole: Circuit,
        guards: Vec<Lit>,
        processes: Vec<usize>,
        meter: &Meter,
    ) -> Work<Self> {
        // A trace counts if its input begins a word of the assumption, and no other step is allowed.
        whole.accepting = Lit::TRUE;
        let (mut part, mut latches) = whole.slice(&guards);
        let symbol = |(family, &process): (&str, &usize)| Symbol {
            name: format!("{family}[{process}]"),
            port: Some(Port { family: format!("{family}[#]"), process }),
        };
        part.outputs = Alphabet::of_signals(
            ["asks", "granted"].into_iter().cartesian_product(&processes).map(symbol).collect(),
        );
        if part.is_deterministic() {
            (part, latches) = (reduce(&part, meter)?, Vec::new());
        }
        let inputs = inputs_that_matter(&part);
        let mut core = Circuit::new(part.inputs.only(&inputs), part.outputs.clone());
        let mut letter = vec![Lit::FALSE; part.input_bits.len()];
        inputs.iter().zip(&core.input_bits).for_each(|(&position, &bit)| letter[position] = bit);
        core.output_bits = core.include(&part, &letter);
        Ok(Self { core, processes, whole, guards, inputs, latches })
    }

    pub fn asks(&self) -> &[Lit] {
        &self.core.output_bits[..self.processes.len()]
    }

    pub fn grants(&self) -> &[Lit] {
        &self.core.output_bits[self.processes.len()..]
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
        let run = &stretch.run;
        let (part, latches) = self.whole.slice(&self.guards);
        let start = latches.iter().map(|&latch| run.start[latch]).collect();
        let attained = Stretch { run: Run { start, ..run.clone() }, ..stretch.clone() }
            .amount(&part, figure, port);
        let word = word_of(&self.whole, run, meter).filter(|_| attained == Some(amount));
        let (word, _) = word
            .ok_or_else(|| Stop::Inconsistent(format!("a trace does not attain its {figure}")))?;
        let worst = Worst {
            figure,
            port: self.processes[port],
            other: stretch.other.map(|other| self.processes[other]),
            amount,
            trace: word.named(&self.whole),
            from: stretch.from,
            loop_from: stretch.is_cycle.then_some(stretch.from),
        };
        Ok((worst, stretch.run))
    }

    fn whole_run(&self, run: &Run, meter: &Meter) -> Work<Run> {
        let (mut aig, mut sat) = (Aig::default(), Sat::new(meter));
        let (state, starts) = self.whole.any_start(&mut aig);
        let agrees = aig
            .has_value(&self.latches.iter().map(|&latch| state[latch]).collect_vec(), &run.start);
        if !sat.solve(&aig, &[starts, agrees])? {
            return Err(Stop::Inconsistent("a trace has no start state".into()));
        }
        let letter = |input: &Bits| {
            let mut letter = vec![false; self.whole.input_bits.len()];
            self.inputs.iter().zip(input).for_each(|(&position, &value)| letter[position] = value);
            letter
        };
        Ok(Run {
            start: sat.values(&state),
            inputs: run.inputs.iter().map(letter).collect(),
            choices: run.choices.clone(),
        })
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
