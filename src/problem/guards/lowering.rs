//! Gives a guard its gates and latches. What all ports share is built once, so the cost is linear
//! in the ports.

use super::Condition;
use super::history::label;
use super::scope::{Bit, Scope, Selection};
use super::signals::Meaning;
use crate::error::{Error, Result};
use crate::import::guards::compare_count;
use crate::logic::{Aig, Lit};
use crate::model::named_processes;
use crate::problem::Problem;
use crate::spec::{Guard, Setting};
use itertools::Itertools;
use roundsym_parsers::interface::{self, Atom};
use roundsym_parsers::path::Path;
use roundsym_parsers::{Fault, Formula};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

pub(super) type Built<T = Condition> = Result<T, Fault>;

/// Builds guards that read the signals as they are when it is made.
pub(in crate::problem) struct Lowering<'p> {
    pub problem: &'p mut Problem,
    pub scope: Scope,
    /// The latch that holds each value a step later. Guards that ask for the same share it.
    pub(super) delays: FxHashMap<Lit, Lit>,
    /// The ports of the guard that is being built, if they are given.
    ports: Option<Vec<usize>>,
    /// The first bus in that guard that stands for each port's own bit, and its processes.
    pub(super) first_bus: Option<(String, Vec<usize>)>,
}

impl<'p> Lowering<'p> {
    pub fn new(problem: &'p mut Problem) -> Self {
        let added = &problem.circuit.latches[problem.source.circuit.latches.len()..];
        let delays = added.iter().map(|latch| (latch.next, latch.value)).collect();
        Self { scope: Scope::of(problem), problem, delays, ports: None, first_bus: None }
    }

    /// A guard that has `port` needs `ports`. Without them, each bus gives its own.
    pub fn lower(&mut self, guard: &Guard, ports: Option<&[usize]>) -> Result<Condition> {
        if self.scope.signals.values.is_empty() {
            let setting = guard.setting;
            return Err(Error::usage(format!(
                "`{setting}` needs a machine whose letters are signals"
            )));
        }
        self.ports = ports.map(<[usize]>::to_vec);
        self.first_bus = guard.atoms().into_iter().find_map(|atom| match atom {
            Atom::Signal(path) => {
                let own = self.scope.own_bits(path)?;
                Some((path.as_plain()?.to_owned(), own.into_keys().collect()))
            }
            _ => None,
        });
        self.formula(&guard.formula).map_err(|fault| guard.error(&fault))
    }

    pub fn aig(&mut self) -> &mut Aig {
        &mut self.problem.circuit.aig
    }

    fn formula(&mut self, formula: &interface::Guard) -> Built {
        match formula {
            Formula::All(terms) => {
                Ok(Condition::joined(&self.each(terms)?, |_, values| self.aig().all(values)))
            }
            Formula::Any(terms) => {
                Ok(Condition::joined(&self.each(terms)?, |_, values| self.aig().any(values)))
            }
            Formula::Not(inner) => Ok(self.formula(inner)?.map(|_, value| !value)),
            Formula::Atom(atom) => self.atom(atom),
        }
    }

    fn each(&mut self, terms: &[interface::Guard]) -> Built<Vec<Condition>> {
        terms.iter().map(|term| self.formula(term)).collect()
    }

    fn atom(&mut self, atom: &Atom) -> Built {
        match atom {
            Atom::Anything => Ok(Condition::Shared(Lit::TRUE)),
            Atom::Signal(path) if let Some(name) = path.as_plain() => self.named(path, name),
            Atom::Signal(path) => self.by_port(atom, |this, port| this.bit(path, port)),
            Atom::Letter(high) => self.letter(high),
            Atom::Count(paths, accepted, bound) => self.by_port(atom, |this, port| {
                let terms = this.all(paths, port)?;
                let terms = terms.into_iter().map(|bit| this.value(bit)).collect_vec();
                compare_count(bound, accepted, &terms, this.aig())
            }),
            Atom::Compare(sides, accepted) => {
                self.by_port(atom, |this, port| this.comparison(sides, accepted, port))
            }
            Atom::Past(inner, text) => {
                Ok(self.formula(inner)?.map(|port, value| self.delayed(&label(text, port), value)))
            }
            Atom::Stable(path, text) => self.stable(atom, path, text),
            Atom::Pending(inner, text) => {
                Ok(Condition::joined(&self.each(&inner[..])?, |port, values| {
                    self.pending(&label(text, port), values[0], values[1])
                }))
            }
            Atom::Owed(inner, most, text) => {
                Ok(Condition::joined(&self.each(&inner[..])?, |port, values| {
                    self.owed(&label(text, port), [values[0], values[1]], *most)
                }))
            }
        }
    }

    /// Calls `build` for each port if `atom` has `port`, and otherwise once.
    pub(super) fn by_port(
        &mut self,
        atom: &Atom,
        mut build: impl FnMut(&mut Self, Option<usize>) -> Built<Lit>,
    ) -> Built {
        match self.ports.clone().filter(|_| atom.has_port()) {
            None => build(self, None).map(Condition::Shared),
            Some(ports) => {
                let values = ports.into_iter().map(|port| Ok((port, build(self, Some(port))?)));
                values.try_collect().map(Condition::PerPort)
            }
        }
    }

    pub(super) fn select(&self, path: &Path, port: Option<usize>) -> Built<Selection> {
        self.scope.bus(path, port.unwrap_or(0)).map_err(|problem| path.fault(problem))
    }

    /// The values of `selection`, which traces show from now on.
    pub(super) fn read(&mut self, selection: &Selection, port: Option<usize>) -> Vec<Lit> {
        self.show(selection, port);
        selection.bits.iter().map(|&bit| self.value(bit)).collect()
    }

    fn show(&mut self, selection: &Selection, port: Option<usize>) {
        self.problem.inner.show(&selection.name, selection.inner_bits(), port);
    }

    pub fn value(&mut self, bit: Bit) -> Lit {
        match bit {
            Bit::Inner(bit) => self.problem.read_inner(bit),
            Bit::Signal(signal) => {
                self.problem.depend_on(self.scope.signals.undefined[signal]);
                self.scope.signals.values[signal]
            }
        }
    }

    fn bit(&mut self, path: &Path, port: Option<usize>) -> Built<Lit> {
        let selection = self.select(path, port)?;
        match self.read(&selection, port)[..] {
            [only] => Ok(only),
            ref bits => Err(path.fault(format!(
                "`{0}` has {1} bits; name one of them, or compare it, as in `{0} != 0`",
                selection.name,
                bits.len()
            ))),
        }
    }

    /// A name with nothing to compute may also be a bus that stands for each port's own bit.
    fn named(&mut self, path: &Path, name: &str) -> Built {
        let meaning = self.scope.signals.meaning(name).map_err(|problem| path.fault(problem))?;
        if meaning.is_some()
            && self.scope.signals.exactly(name).is_none()
            && self.scope.wire(name).is_some()
        {
            let note = format!(
                "`{name}` is read as the inputs or outputs that are named like it, and not as the \
                 wire `{name}`; for that write `{name} != 0` or `{name}[port]`"
            );
            if !self.problem.notes.texts().contains(&note) {
                self.problem.notes.remark(note);
            }
        }
        let own: BTreeMap<usize, Lit> = match (meaning, self.scope.own_bits(path)) {
            (Some(Meaning::Signal(signal)), _) => {
                return Ok(Condition::Shared(self.value(Bit::Signal(signal))));
            }
            (Some(Meaning::Id(id)), _) => {
                let mut values = |bits: &[usize]| {
                    bits.iter().map(|&at| self.value(Bit::Signal(at))).collect_vec()
                };
                let (number, valid) = (values(&id.bits), values(id.valid.as_slice()));
                let ports = named_processes(&self.problem.circuit);
                let names = |port: usize| {
                    let is_port = self.aig().is_number(&number, port);
                    (port, self.aig().all(valid.iter().copied().chain([is_port])))
                };
                ports.into_iter().map(names).collect()
            }
            (_, Some(own)) => {
                own.into_iter().map(|(port, bit)| (port, self.read(&bit, Some(port))[0])).collect()
            }
            (_, None) => return self.bit(path, None).map(Condition::Shared),
        };
        self.fitted(name, own).map_err(|problem| path.fault(problem))
    }

    /// `own` for just the ports of the guard.
    pub(super) fn fitted(
        &mut self,
        name: &str,
        own: BTreeMap<usize, Lit>,
    ) -> Result<Condition, String> {
        if let Some(ports) = &self.ports {
            let value = |&port: &usize| {
                let value = own.get(&port).map(|&value| (port, value));
                value.ok_or_else(|| format!("`{name}` has no bit for port {port}"))
            };
            return ports.iter().map(value).try_collect().map(Condition::PerPort);
        }
        let (first, ports) =
            self.first_bus.get_or_insert_with(|| (name.to_owned(), own.keys().copied().collect()));
        if !own.keys().eq(ports.iter()) {
            return Err(format!(
                "`{name}` and `{first}` do not have the same indices, so they cannot both stand for \
                 each port's own bit; name a single bit, or pass `{}`",
                Setting::Ports
            ));
        }
        Ok(Condition::PerPort(own))
    }

    /// Exactly these signals are high, among the inputs, and among the outputs if it names one.
    fn letter(&mut self, high: &[Path]) -> Built {
        let high = self.all(high, None)?;
        let sides = [&self.scope.signals.inputs, &self.scope.signals.outputs];
        let [inputs, outputs] = sides.map(|side| side.clone().map(Bit::Signal));
        let has_outputs = outputs.clone().any(|signal| high.contains(&signal));
        let has_inputs = !has_outputs || inputs.clone().any(|signal| high.contains(&signal));
        let others = inputs.filter(|_| has_inputs).chain(outputs.filter(|_| has_outputs));
        let all = others.chain(high.iter().copied()).unique();
        let terms = all.map(|bit| self.value(bit).is(high.contains(&bit))).collect_vec();
        Ok(Condition::Shared(self.aig().all(terms)))
    }

    /// The bits that any of `paths` select, each once.
    fn all(&mut self, paths: &[Path], port: Option<usize>) -> Built<Vec<Bit>> {
        let mut bits = Vec::new();
        for path in paths {
            let plain = path.as_plain();
            if let Some(signals) = plain.and_then(|name| self.scope.signals.loosely(name)) {
                bits.extend(signals.into_iter().map(Bit::Signal));
                continue;
            }
            let mut wires = plain.map(|name| self.scope.wires(name)).unwrap_or_default();
            if wires.is_empty() {
                wires.push(self.select(path, port)?);
            }
            for wire in wires {
                self.show(&wire, port.filter(|_| path.has_port()));
                bits.extend(wire.bits);
            }
        }
        Ok(bits.into_iter().sorted().dedup().collect())
    }
}
