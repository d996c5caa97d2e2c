//! The latches behind `past`, `stable`, `pending` and `owed`. Each is low in the first step.

use super::lowering::{Built, Lowering};
use super::scope::Bit;
use crate::logic::Lit;
use itertools::Itertools;
use roundsym_parsers::interface::Atom;
use roundsym_parsers::path::Path;

impl Lowering<'_> {
    /// Beside a bus that stands for each port's own bit, a bus of the same ports stands for each
    /// port's own part. Otherwise a promise about one port would hold the others' parts still.
    pub(super) fn stable(&mut self, atom: &Atom, path: &Path, text: &str) -> Built {
        if let (Some(name), Some((_, ports))) = (path.as_plain(), &self.first_bus)
            && let Some(parts) = self.scope.signals.parts_by_process(name)
            && parts.keys().eq(ports)
        {
            let own = parts.into_iter().map(|(port, part)| {
                let bits = part.into_iter().map(|at| self.value(Bit::Signal(at))).collect_vec();
                (port, self.unchanged(&label(text, Some(port)), &bits))
            });
            let own = own.collect();
            return self.fitted(name, own).map_err(|problem| path.fault(problem));
        }
        self.by_port(atom, |this, port| {
            let bits = this.select(path, port)?;
            let bits = this.read(&bits, port);
            Ok(this.unchanged(&label(text, port), &bits))
        })
    }

    fn unchanged(&mut self, name: &str, bits: &[Lit]) -> Lit {
        let before =
            bits.iter().enumerate().map(|(at, &bit)| self.delayed(&format!("{name}[{at}]"), bit));
        let before = before.collect_vec();
        let has_past = self.delayed("past(*)", Lit::TRUE);
        let same = self.aig().equal(bits, &before);
        self.aig().or(!has_past, same)
    }

    pub fn pending(&mut self, name: &str, begins: Lit, ends: Lit) -> Lit {
        let circuit = &mut self.problem.circuit;
        let latch = circuit.add_latch(name, Some(false));
        let is_open = circuit.aig.or(latch, begins);
        let next = circuit.aig.and(is_open, !ends);
        circuit.set_next(circuit.latches.len() - 1, &[next]);
        latch
    }

    /// Whether a count is positive that rises with `opens`, falls with `closes`, and stays from 0 to `most`.
    pub fn owed(&mut self, name: &str, [opens, closes]: [Lit; 2], most: usize) -> Lit {
        let circuit = &mut self.problem.circuit;
        let (rises, falls) = (circuit.aig.and(opens, !closes), circuit.aig.and(closes, !opens));
        let first = circuit.latches.len();
        let latches =
            (0..most).map(|count| circuit.add_latch(format!("{name} > {count}"), Some(false)));
        let at_least: Vec<Lit> =
            [Lit::TRUE].into_iter().chain(latches).chain([Lit::FALSE]).collect();
        let next = |around: &[Lit]| {
            let unless_it_rises = circuit.aig.mux(falls, around[2], around[1]);
            circuit.aig.mux(rises, around[0], unless_it_rises)
        };
        let next: Vec<Lit> = at_least.windows(3).map(next).collect();
        circuit.set_next(first, &next);
        at_least[1]
    }

    /// A latch that holds `value` a step later.
    pub fn delayed(&mut self, name: &str, value: Lit) -> Lit {
        let circuit = &mut self.problem.circuit;
        *self.delays.entry(value).or_insert_with(|| {
            let latch = circuit.add_latch(name, Some(false));
            circuit.set_next(circuit.latches.len() - 1, &[value]);
            latch
        })
    }
}

/// The name of a latch that remembers something for `port`.
pub(super) fn label(text: &str, port: Option<usize>) -> String {
    port.map_or_else(|| text.to_owned(), |port| format!("{text}[{port}]"))
}
