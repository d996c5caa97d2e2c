//! The inner signals that a machine's guards name, as traces show them.

use super::{Field, Machine, Member, Side};
use crate::answer::Trace;
use crate::logic::{Bits, Lit};
use crate::model::{Alphabet, Circuit, Run, Simulator, Symbol};
use crate::problem::Problem;
use itertools::Itertools;

impl Problem {
    /// The positions among the probes of the bits that traces show.
    pub(crate) fn shown_bits(&self) -> impl Iterator<Item = usize> {
        self.inner.shown.iter().flat_map(|shown| shown.bits.iter().copied())
    }

    pub(crate) fn inner_name(&self, position: usize) -> String {
        self.design.bit_path(self.inner.bits[position])
    }

    /// The signals of [`Trace::inner`].
    pub(crate) fn inner_alphabet(&self) -> Alphabet {
        Alphabet::of_signals(
            self.shown_bits().map(|at| Symbol::shared(self.inner_name(at))).collect(),
        )
    }

    pub(crate) fn inner_values(&self) -> Vec<Lit> {
        self.shown_bits().map(|at| self.taps.probes[at].value).collect()
    }
}

impl Machine {
    pub(super) fn inner_side(&self) -> Side {
        let problem = &self.problem;
        let fields = problem.inner.shown.iter().map(|shown| {
            let bits = shown.bits.iter().map(|&at| problem.inner_name(at)).collect_vec();
            let name = shown.name.clone().unwrap_or_else(|| bits[0].clone());
            let family =
                shown.port.map_or(name.clone(), |port| name.replacen(&format!("[{port}]"), "", 1));
            Field { name, bus: family.clone(), family, bits, process: shown.port }
        });
        let fields = fields.collect_vec();
        let members = fields.iter().flat_map(|field| {
            field.bits.iter().map(|bit| Member { name: bit.clone(), process: field.process })
        });
        Side { is_signals: true, members: members.collect(), fields, ids: Vec::new() }
    }

    /// Gives `trace` its inner signals. `run` is behind it, and may have further latches and choices.
    pub(crate) fn add_inner(&self, trace: &mut Trace, run: &Run) {
        let output_bits = self.problem.inner_values();
        if output_bits.is_empty() {
            return;
        }
        let observer = Circuit { output_bits, ..self.circuit().clone() };
        let steps = Simulator::new(&observer).steps(run).unwrap_or_default();
        let values: Vec<Bits> = steps.into_iter().map(|step| step.output).collect();
        trace.inner = self.problem.inner_alphabet().decode_word(&values);
    }
}
