//! Builds a guard into a machine's circuit. Each name is looked up once and each `past` takes one
//! latch a port, so the cost is linear in the ports.

use super::signals::{Meaning, Signals};
use crate::error::{Error, Result};
use crate::import::guards::{compare_count, printable};
use crate::logic::{Aig, Lit};
use crate::model::{Circuit, named_processes};
use crate::problem::Problem;
use itertools::Itertools;
use roundsym_parsers::guard::Atom as Now;
use roundsym_parsers::interface::{self, Atom, Guard};
use roundsym_parsers::name::{Letter, Name};
use roundsym_parsers::{Fault, Formula};
use std::collections::{BTreeMap, BTreeSet};

/// The value of a guard.
#[derive(Clone, Debug)]
pub(crate) enum Condition {
    Shared(Lit),
    /// By process.
    PerPort(BTreeMap<usize, Lit>),
}

impl Condition {
    pub fn values(&self) -> Vec<Lit> {
        match self {
            Condition::Shared(value) => vec![*value],
            Condition::PerPort(values) => values.values().copied().collect(),
        }
    }

    /// Its value for a process, or for a shared signal.
    pub fn of(&self, process: Option<usize>) -> Option<Lit> {
        match self {
            Condition::Shared(value) => Some(*value),
            Condition::PerPort(values) => values.get(&process?).copied(),
        }
    }

    fn map(self, mut change: impl FnMut(Option<usize>, Lit) -> Lit) -> Self {
        match self {
            Condition::Shared(value) => Condition::Shared(change(None, value)),
            Condition::PerPort(values) => Condition::PerPort(
                values.into_iter().map(|(port, value)| (port, change(Some(port), value))).collect(),
            ),
        }
    }
}

/// `flag` is what the user gave `text` with.
pub(crate) fn lower(problem: &mut Problem, flag: &str, text: &str) -> Result<Condition> {
    let signals = Signals::of(problem);
    if signals.values.is_empty() {
        return Err(Error::usage(format!("`{flag}` needs a machine whose letters are signals")));
    }
    let mut lowering = Lowering {
        signals: &signals,
        circuit: &mut problem.circuit,
        ports: None,
        read: Vec::new(),
    };
    let condition =
        interface::parse(text).and_then(|guard| lowering.guard(&guard)).map_err(|fault| {
            let column = printable(&text[..fault.at]).chars().count();
            Error::usage(format!(
                "`{flag}`: {}\n  {}\n  {:column$}^",
                printable(&fault.message),
                printable(text),
                ""
            ))
        })?;
    let read: BTreeSet<&str> =
        lowering.read.into_iter().map(|signal| signals.name(signal)).collect();
    if let Some(undefined) = &mut problem.taps.undefined {
        let read = undefined.in_outputs.iter().filter(|output| read.contains(output.0.as_str()));
        undefined.in_state =
            problem.circuit.aig.any(read.map(|output| output.1).chain([undefined.in_state]));
    }
    Ok(condition)
}

struct Lowering<'l> {
    signals: &'l Signals,
    circuit: &'l mut Circuit,
    /// The first bus that stood for each port's own bit, and its processes.
    ports: Option<(String, Vec<usize>)>,
    read: Vec<usize>,
}

impl Lowering<'_> {
    fn guard(&mut self, guard: &Guard) -> Result<Condition, Fault> {
        match guard {
            Formula::All(terms) => self.joined(terms, |aig, values| aig.all(values)),
            Formula::Any(terms) => self.joined(terms, |aig, values| aig.any(values)),
            Formula::Not(inner) => Ok(self.guard(inner)?.map(|_, value| !value)),
            Formula::Atom(Atom::Past(inner, text)) => {
                Ok(self.guard(inner)?.map(|port, value| self.remembered(text, port, value)))
            }
            Formula::Atom(Atom::Now(Now::Anything)) => Ok(Condition::Shared(Lit::TRUE)),
            Formula::Atom(Atom::Now(Now::Letter(Letter::Named(name)))) => self.named(name),
            Formula::Atom(Atom::Now(Now::Letter(Letter::Signals(high)))) => {
                self.letter(&high.value)
            }
            Formula::Atom(Atom::Now(Now::Count(count))) => {
                let counted = self.all(&count.value.patterns)?;
                let terms = self.values(&counted);
                compare_count(count, &terms, &mut self.circuit.aig).map(Condition::Shared)
            }
        }
    }

    fn joined(
        &mut self,
        terms: &[Guard],
        join: fn(&mut Aig, Vec<Lit>) -> Lit,
    ) -> Result<Condition, Fault> {
        let terms: Vec<Condition> = terms.iter().map(|term| self.guard(term)).try_collect()?;
        let shape =
            terms.iter().find(|term| matches!(term, Condition::PerPort(_))).unwrap_or(&terms[0]);
        Ok(shape.clone().map(|port, _| {
            join(&mut self.circuit.aig, terms.iter().filter_map(|term| term.of(port)).collect())
        }))
    }

    /// A latch that holds `value` a step later. Two guards that ask for the same share it.
    fn remembered(&mut self, text: &str, port: Option<usize>, value: Lit) -> Lit {
        let name = port.map_or_else(|| text.to_owned(), |port| format!("{text}[{port}]"));
        let mut latches =
            self.circuit.latches.iter().rev().take_while(|latch| latch.name.contains("past"));
        if let Some(latch) = latches.find(|latch| latch.next == value && latch.name == name) {
            return latch.value;
        }
        let latch = self.circuit.add_latch(name, Some(false));
        self.circuit.set_next(self.circuit.latches.len() - 1, &[value]);
        latch
    }

    fn named(&mut self, name: &Name) -> Result<Condition, Fault> {
        let own: BTreeMap<usize, Lit> =
            match self.signals.meaning(&name.value).map_err(|problem| name.fault(problem))? {
                Meaning::Signal(signal) => return Ok(Condition::Shared(self.values(&[signal])[0])),
                Meaning::OwnSignal(own) => own
                    .into_iter()
                    .map(|(port, signal)| (port, self.values(&[signal])[0]))
                    .collect(),
                Meaning::Id(id) => {
                    let (number, valid) = (self.values(&id.bits), self.values(id.valid.as_slice()));
                    let ports = named_processes(self.circuit);
                    let aig = &mut self.circuit.aig;
                    let names = |port: usize| {
                        let is_port = aig.is_number(&number, port);
                        (port, aig.all(valid.iter().copied().chain([is_port])))
                    };
                    ports.into_iter().map(names).collect()
                }
            };
        let (first, ports) = self
            .ports
            .get_or_insert_with(|| (name.value.to_string(), own.keys().copied().collect()));
        if !own.keys().eq(ports.iter()) {
            return Err(name.fault(format!(
                "`{}` and `{first}` do not have the same indices, so they cannot both stand for each port's own bit; name a single bit, or pass `--ports`",
                name.value
            )));
        }
        Ok(Condition::PerPort(own))
    }

    /// Exactly these signals are high, among the inputs, and among the outputs if it names one.
    fn letter(&mut self, high: &[Name]) -> Result<Condition, Fault> {
        let high = self.all(high)?;
        let Signals { inputs, outputs, .. } = self.signals;
        let has_outputs = high.iter().any(|signal| outputs.contains(signal));
        let has_inputs = !has_outputs || high.iter().any(|signal| inputs.contains(signal));
        let others =
            inputs.clone().filter(|_| has_inputs).chain(outputs.clone().filter(|_| has_outputs));
        let all = others.chain(high.iter().copied()).unique().collect_vec();
        let terms = self
            .values(&all)
            .into_iter()
            .zip(&all)
            .map(|(value, signal)| value.is(high.contains(signal)));
        Ok(Condition::Shared(self.circuit.aig.all(terms)))
    }

    fn all(&self, names: &[Name]) -> Result<Vec<usize>, Fault> {
        let found = names
            .iter()
            .map(|name| self.signals.all(&name.value).map_err(|problem| name.fault(problem)));
        found.flatten_ok().process_results(|signals| signals.sorted().dedup().collect())
    }

    fn values(&mut self, signals: &[usize]) -> Vec<Lit> {
        self.read.extend(signals);
        signals.iter().map(|&signal| self.signals.values[signal]).collect()
    }
}
