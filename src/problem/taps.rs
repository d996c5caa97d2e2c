//! The literals of a problem's circuit that have a meaning, though they are in neither alphabet.

use crate::design::{Extract, Probe, Undefined};
use crate::logic::Lit;
use crate::model::Symbol;

#[derive(Clone, Debug)]
pub(crate) struct Taps {
    /// The inputs that were tied and the outputs that were ignored. Guards may still name them.
    pub unlisted: Vec<(Symbol, Lit)>,
    /// Outputs that read as 0 unless a condition holds, with that condition.
    pub validity: Vec<(String, Lit)>,
    pub bad_states: Vec<(String, Lit)>,
    /// When each `$finish`, `$error` and the like runs.
    pub halts: Vec<(String, Lit)>,
    pub fairness: Vec<(String, Lit)>,
    /// The inner bits that guards read.
    pub probes: Vec<Probe>,
    /// Where values that were read as 0 are undefined in the source.
    pub undefined: Option<Undefined>,
}

impl Taps {
    pub fn of(source: &Extract) -> Self {
        Self {
            unlisted: Vec::new(),
            validity: Vec::new(),
            bad_states: source.bad_states.clone(),
            halts: source.halts.clone(),
            fairness: source.fairness.clone(),
            probes: source.probes.clone(),
            undefined: source.undefined.clone(),
        }
    }

    /// Those that are read when the outputs are.
    pub fn sampled(&mut self) -> impl Iterator<Item = &mut Lit> {
        let unlisted = self.unlisted.iter_mut().map(|signal| &mut signal.1);
        let masks = self.validity.iter_mut().map(|mask| &mut mask.1);
        unlisted.chain(masks).chain(self.probes.iter_mut().map(|probe| &mut probe.value))
    }

    pub fn literals(&mut self) -> impl Iterator<Item = &mut Lit> {
        let named = self
            .bad_states
            .iter_mut()
            .chain(&mut self.halts)
            .chain(&mut self.validity)
            .chain(&mut self.fairness)
            .map(|named| &mut named.1);
        let unlisted = self.unlisted.iter_mut().map(|signal| &mut signal.1);
        let probes =
            self.probes.iter_mut().flat_map(|probe| [&mut probe.value, &mut probe.undefined]);
        let undefined = self.undefined.iter_mut().flat_map(Undefined::literals);
        named.chain(unlisted).chain(probes).chain(undefined)
    }

    /// The names of the outputs that something is kept for.
    pub fn output_names(&mut self) -> impl Iterator<Item = &mut String> {
        let undefined = self.undefined.iter_mut().flat_map(|undefined| &mut undefined.in_outputs);
        undefined.chain(&mut self.validity).map(|named| &mut named.0)
    }
}
