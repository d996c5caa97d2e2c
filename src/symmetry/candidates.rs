//! The permutations that some known traces do not rule out, as one SAT problem.
//!
//! The unknown permutation is a matrix of variables. For every known trace there must be a run that
//! matches its image. A permutation that holds meets all of these demands, so when none is left
//! with some property, none that holds has it.

use crate::budget::{Meter, Work};
use crate::evidence::{Word, require_match};
use crate::logic::{Aig, Lit, Sat, to_bits};
use crate::model::{Alphabet, Circuit, Modes, Permutation, Query};
use itertools::Itertools;

pub(super) struct Candidates<'a> {
    processes: &'a [usize],
    /// The machine seen through a permutation, which its first latches hold and keep.
    disguised: Circuit,
    k: usize,
    modes: Modes,
    aig: Aig,
    sat: Option<Sat<'a>>,
    /// Row by row: entry `(i, j)` says that the `i`th process is sent to the `j`th.
    matrix: Vec<Lit>,
    meter: &'a Meter,
}

impl<'a> Candidates<'a> {
    pub fn new(
        circuit: &Circuit,
        processes: &'a [usize],
        k: usize,
        modes: Modes,
        meter: &'a Meter,
    ) -> Self {
        let n = processes.len();
        let mut disguised = Circuit::new(circuit.inputs.clone(), circuit.outputs.clone());
        let held = (0..n * n).map(|_| disguised.add_latch("", None)).collect_vec();
        let input =
            act(&mut disguised.aig, &circuit.inputs, processes, &disguised.input_bits, |i, j| {
                held[i * n + j]
            });
        let output = disguised.include(circuit, &input);
        disguised.output_bits =
            act(&mut disguised.aig, &circuit.outputs, processes, &output, |i, j| held[j * n + i]);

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
        Self { processes, disguised, k, modes, aig, sat: Some(sat), matrix, meter }
    }

    /// `word` is a trace of whole rounds.
    pub fn learn(&mut self, word: &Word) -> Work<()> {
        let query =
            Query { left: &self.disguised, right: &self.disguised, k: self.k, modes: self.modes };
        let solver = (
            std::mem::take(&mut self.aig),
            self.sat.take().unwrap_or_else(|| Sat::new(self.meter)),
        );
        let (aig, sat) = require_match(solver, &query, &self.matrix, word, self.meter)?;
        (self.aig, self.sat) = (aig, Some(sat));
        Ok(())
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
        // Implied by the rest, but it makes full load a constant, and most of the circuit with it.
        let everybody = aig.all(present.iter().copied());
        let arrives = |j: usize| {
            let ways = present
                .iter()
                .enumerate()
                .map(|(i, &there)| aig.and(there, sends(i, j)))
                .collect_vec();
            aig.any(ways.into_iter().chain([everybody]))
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
