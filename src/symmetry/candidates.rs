//! The permutations that some known traces do not rule out, as one SAT problem.
//!
//! The unknown permutation is a matrix of variables. For every known trace there must be a run that
//! matches its image. A permutation that holds meets all of these demands, so when none is left
//! with some property, none that holds has it.

use crate::budget::{Meter, Work};
use crate::evidence::{Word, require_match};
use crate::logic::{Aig, Bits, Lit, Sat, to_bits};
use crate::model::{Alphabet, Circuit, Modes, Permutation, Query};
use itertools::Itertools;

pub(super) struct Candidates<'a> {
    processes: &'a [usize],
    k: usize,
    modes: Modes,
    aig: Aig,
    sat: Option<Sat<'a>>,
    /// Row by row: entry `(i, j)` says that the `i`th process is sent to the `j`th.
    matrix: Vec<Lit>,
    meter: &'a Meter,
}

impl<'a> Candidates<'a> {
    pub fn new(processes: &'a [usize], k: usize, modes: Modes, meter: &'a Meter) -> Self {
        let n = processes.len();
        let (mut aig, mut sat) = (Aig::default(), Sat::new(meter));
        let matrix = aig.leaves(n * n);
        for i in 0..n {
            for line in
                [matrix[i * n..][..n].to_vec(), matrix[i..].iter().copied().step_by(n).collect()]
            {
                sat.add_clause(&aig, &line);
                let several = aig.at_least(&line, 2)[2];
                sat.require(&aig, !several);
            }
        }
        Self { processes, k, modes, aig, sat: Some(sat), matrix, meter }
    }

    /// Demands that `circuit` has a match for the image of `word`, which is of whole rounds.
    pub fn learn(&mut self, circuit: &Circuit, word: &Word) -> Work<()> {
        if self.k == 1 {
            return self.learn_image(circuit, word);
        }
        let disguised = self.disguised(circuit);
        let query = Query { left: &disguised, right: &disguised, k: self.k, modes: self.modes };
        let solver = (
            std::mem::take(&mut self.aig),
            self.sat.take().unwrap_or_else(|| Sat::new(self.meter)),
        );
        let (aig, sat) = require_match(solver, &query, &self.matrix, word, self.meter)?;
        (self.aig, self.sat) = (aig, Some(sat));
        Ok(())
    }

    /// Without reordering the word itself can be permuted. Its letters are constants, so that takes
    /// far fewer gates than to permute what the circuit writes.
    fn learn_image(&mut self, circuit: &Circuit, word: &Word) -> Work<()> {
        let (aig, matrix, processes) = (&mut self.aig, &self.matrix, self.processes);
        let sat = self.sat.as_mut().expect("a search that was stopped is not continued");
        let mut image = |alphabet: &Alphabet, letter: &Bits| {
            self.meter.charge(letter.len() * processes.len());
            let constants = letter.iter().copied().map(Lit::constant).collect_vec();
            act(aig, alphabet, processes, &constants, |i, j| matrix[i * processes.len() + j])
        };
        let inputs = word.inputs.iter().map(|letter| image(&circuit.inputs, letter)).collect_vec();
        let outputs = word.outputs.iter().flat_map(|l| image(&circuit.outputs, l)).collect_vec();
        let (start, starts) = circuit.any_start(aig);
        let choices = inputs.iter().map(|_| aig.leaves(circuit.choices.len())).collect_vec();
        let run = circuit.unroll(aig, &start, (&inputs, &choices), self.meter)?;
        let writes = aig.equal(&run.outputs.concat(), &outputs);
        let accepts = circuit.accepts_in(aig, &run.end);
        [starts, run.allowed, writes, accepts].into_iter().for_each(|term| sat.require(aig, term));
        Ok(())
    }

    /// `circuit` seen through a permutation, which its first latches hold and keep.
    fn disguised(&self, circuit: &Circuit) -> Circuit {
        let (n, processes) = (self.processes.len(), self.processes);
        let mut disguised = Circuit::new(circuit.inputs.clone(), circuit.outputs.clone());
        let held = (0..n * n).map(|_| disguised.add_latch("", None)).collect_vec();
        let input =
            act(&mut disguised.aig, &circuit.inputs, processes, &disguised.input_bits, |i, j| {
                held[i * n + j]
            });
        let output = disguised.include(circuit, &input);
        disguised.output_bits =
            act(&mut disguised.aig, &circuit.outputs, processes, &output, |i, j| held[j * n + i]);
        disguised
    }

    /// A level from which on no candidate is left: all that fix so many processes fix the rest.
    pub fn depth(&mut self) -> Work<usize> {
        let n = self.processes.len();
        let fixed = (0..n).map(|i| self.matrix[i * n + i]).collect_vec();
        let moves = !self.aig.all(fixed.iter().copied());
        let sat = self.sat.as_mut().expect("a search that was stopped is not continued");
        let mut level = 1;
        while level < n - 1 && sat.solve(&self.aig, &[&fixed[..level], &[moves]].concat())? {
            level *= 2;
        }
        Ok(level.min(n - 1))
    }

    /// A candidate that fixes the first `level` processes and sends the next one outside `orbit`.
    /// It is a swap if one with the same target will do.
    pub fn find(&mut self, level: usize, orbit: &[usize]) -> Work<Option<Permutation>> {
        let (n, processes) = (self.processes.len(), self.processes);
        let entry = |i: usize, j: usize| self.matrix[i * n + j];
        let sat = self.sat.as_mut().expect("a search that was stopped is not continued");
        let outside = (0..n).filter(|&j| orbit.contains(&processes[j])).map(|j| !entry(level, j));
        if !sat.solve(&self.aig, &(0..level).map(|i| entry(i, i)).chain(outside).collect_vec())? {
            return Ok(None);
        }
        let image =
            |i: usize| (0..n).find(|&j| sat.value(entry(i, j))).expect("each row has an entry");
        let mut images = (0..n).map(image).collect_vec();
        let mut swap = (0..n).collect_vec();
        swap.swap(level, images[level]);
        if sat.solve(&self.aig, &(0..n).map(|i| entry(i, swap[i])).collect_vec())? {
            images = swap;
        }
        Ok(Some(Permutation::from_pairs((0..n).map(|i| (processes[i], processes[images[i]])))))
    }
}

/// The image of `letter` under the permutation that sends the `i`th process to the `j`th exactly
/// if `sends(i, j)`.
fn act(
    aig: &mut Aig,
    alphabet: &Alphabet,
    processes: &[usize],
    letter: &[Lit],
    sends: impl Fn(usize, usize) -> Lit,
) -> Vec<Lit> {
    let mut families: std::collections::BTreeMap<&str, Vec<(usize, usize)>> = Default::default();
    for (position, symbol) in alphabet.symbols.iter().enumerate() {
        if let Some(port) = &symbol.port {
            families.entry(&port.family).or_default().push((port.process, position));
        }
    }
    let families = families
        .into_values()
        .map(|members| members.into_iter().sorted().map(|(_, position)| position).collect_vec());
    // Which members of a family are present afterwards, given which are before.
    let moved = |aig: &mut Aig, present: &[Lit]| {
        // Who is missing says the same, and takes fewer gates if that is known to be the minority.
        let by_absence =
            2 * present.iter().filter(|&&lit| lit == Lit::TRUE).count() > present.len();
        let marked = present.iter().map(|lit| lit.negated_if(by_absence)).collect_vec();
        // Implied by the rest, but it makes full load a constant, and most of the circuit with it.
        let everybody = aig.all(marked.iter().copied());
        let senders = marked.iter().positions(|&lit| lit != Lit::FALSE).collect_vec();
        let arrives = |j: usize| {
            let ways = senders.iter().map(|&i| aig.and(marked[i], sends(i, j))).collect_vec();
            aig.any(ways.into_iter().chain([everybody])).negated_if(by_absence)
        };
        (0..present.len()).map(arrives).collect_vec()
    };
    // The same for members that are the `codes` of a number.
    let recoded = |aig: &mut Aig, number: &[Lit], codes: &[usize], valid: Lit| {
        let present = codes.iter().map(|&code| aig.is_number(number, code)).collect_vec();
        let mut image = number.to_vec();
        for (arrives, &code) in moved(aig, &present).into_iter().zip(codes) {
            let arrives = aig.and(arrives, valid);
            for (bit, high) in image.iter_mut().zip(to_bits(code, number.len())) {
                *bit = aig.mux(arrives, Lit::constant(high), *bit);
            }
        }
        image
    };
    let mut image = letter.to_vec();
    for family in families {
        if alphabet.is_signals {
            let signals = moved(aig, &family.iter().map(|&bit| letter[bit]).collect_vec());
            family.iter().zip(signals).for_each(|(&bit, signal)| image[bit] = signal);
        } else {
            image = recoded(aig, &image, &family, Lit::TRUE);
        }
    }
    for id in &alphabet.ids {
        let number = id.bits.iter().map(|&bit| letter[bit]).collect_vec();
        let number =
            recoded(aig, &number, processes, id.valid.map_or(Lit::TRUE, |bit| letter[bit]));
        id.bits.iter().zip(number).for_each(|(&bit, signal)| image[bit] = signal);
    }
    image
}
