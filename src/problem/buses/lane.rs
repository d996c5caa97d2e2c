//! The guards of a profile as literals, for one lane of a bus. Whatever needs a signal that the bus lacks
//! has no value.

use super::ledger::Ledger;
use crate::logic::{Aig, Lit};
use crate::problem::guards::{Bit, Lowering};
use crate::protocol::{Bus, Meaning};
use itertools::Itertools;
use roundsym_parsers::Formula;
use roundsym_parsers::interface::{Atom, Guard, Operand};
use roundsym_parsers::profile::{self, Definition, Demand, Rule};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// A [`Demand`] in literals.
pub(super) enum Built {
    Always(Lit),
    Holds(Vec<Lit>, Lit),
    Eventually(Lit, Lit),
}

impl Built {
    pub fn says_something(&self) -> bool {
        !matches!(self, Built::Always(Lit::TRUE) | Built::Eventually(Lit::TRUE, _))
    }

    pub fn conditions(&self) -> Vec<Lit> {
        match *self {
            Built::Always(one) | Built::Holds(_, one) => vec![one],
            Built::Eventually(goal, unless) => vec![goal, unless],
        }
    }
}

pub(super) struct Lane<'l, 'p> {
    lowering: &'l mut Lowering<'p>,
    bus: &'l Bus,
    lane: usize,
    most_open: usize,
    /// If not all bits of ids are stored: for each node, whether a handshake of the design depends on it.
    steering: Option<&'l [bool]>,
    /// By their positions among the definitions. A counter comes with the position of its first latch.
    lets: FxHashMap<usize, Option<Lit>>,
    counters: BTreeMap<usize, (usize, Vec<Lit>)>,
    ledgers: BTreeMap<usize, Ledger>,
    /// Those whose steps need a signal that is lacking, or that can never be opened.
    lacking: Vec<usize>,
    idle: Vec<usize>,
}

impl<'l, 'p> Lane<'l, 'p> {
    pub fn new(
        lowering: &'l mut Lowering<'p>,
        bus: &'l Bus,
        lane: usize,
        most_open: usize,
        steering: Option<&'l [bool]>,
    ) -> Self {
        let (lets, counters, ledgers, lacking, idle) = Default::default();
        let mut own = Self {
            lowering,
            bus,
            lane,
            most_open,
            steering,
            lets,
            counters,
            ledgers,
            lacking,
            idle,
        };
        // A first pass shows which states have a meaning here. Its latches are read by nothing.
        loop {
            let known = own.lacking.len() + own.idle.len();
            own.connect_states();
            if own.lacking.len() + own.idle.len() == known {
                return own;
            }
            (own.lets, own.counters, own.ledgers) = Default::default();
        }
    }

    /// When one of its ledgers is full.
    pub fn finish(mut self) -> Lit {
        let full = self.ledgers.values().map(Ledger::is_full).collect_vec();
        self.aig().any(full)
    }

    pub fn rule(&mut self, rule: &Rule) -> Option<Built> {
        Some(match &rule.demand {
            Demand::Always(guard) => Built::Always(self.guard(guard)?),
            Demand::Eventually(goal, unless) => {
                Built::Eventually(self.guard(goal)?, self.optional(unless)?)
            }
            Demand::Holds(names, during) => {
                let is_named = |own: &profile::Signal| {
                    names.iter().any(|name| {
                        name.value == own.name.value || Some(&name.value) == own.group.as_ref()
                    })
                };
                let signals = self
                    .bus
                    .profile
                    .signals
                    .iter()
                    .positions(is_named)
                    .filter(|_| rule.side == self.bus.neighbour);
                let bits = signals.flat_map(|signal| self.signal(signal).unwrap_or_default());
                Built::Holds(
                    bits.filter(|bit| bit.as_constant().is_none()).collect(),
                    self.guard(during)?,
                )
            }
        })
    }

    fn aig(&mut self) -> &mut Aig {
        self.lowering.aig()
    }

    fn connect_states(&mut self) {
        let bus = self.bus;
        for (at, (_, definition)) in bus.profile.definitions.iter().enumerate() {
            let is_connected = match definition {
                _ if self.lacking.contains(&at) || self.idle.contains(&at) => Some(()),
                Definition::Let(_) => Some(()),
                Definition::Counter { counts, restarts, .. } => {
                    self.connect_counter(at, counts, restarts)
                }
                Definition::Ledger(ledger) => self.connect_ledger(at, ledger),
            };
            self.lacking.extend(is_connected.is_none().then_some(at));
        }
    }

    fn connect_counter(&mut self, at: usize, counts: &Guard, restarts: &Guard) -> Option<()> {
        let (count, counts, restarts) =
            (self.counter(at)?, self.guard(counts)?, self.guard(restarts)?);
        let raised = self.aig().increment(&count, counts);
        let next = raised.into_iter().map(|bit| self.aig().and(bit, !restarts)).collect_vec();
        self.lowering.problem.circuit.set_next(self.counters[&at].0, &next);
        Some(())
    }

    fn connect_ledger(&mut self, at: usize, written: &profile::Ledger) -> Option<()> {
        let [opens, closes] = [self.guard(&written.opens)?, self.guard(&written.closes)?];
        let [clears, beats] = [self.optional(&written.clears)?, self.optional(&written.beats)?];
        self.idle.extend((opens == Lit::FALSE).then_some(at));
        let ledger = self.ledger(at, written)?;
        ledger.connect(&mut self.lowering.problem.circuit, [opens, closes, clears, beats]);
        Some(())
    }

    fn counter(&mut self, at: usize) -> Option<Vec<Lit>> {
        let (name, Definition::Counter { like, .. }) = &self.bus.profile.definitions[at] else {
            return None;
        };
        if self.lacking.contains(&at) {
            return None;
        } else if !self.counters.contains_key(&at) {
            let (name, width) = (self.state_name(&name.value), self.number(&like.value)?.len());
            let circuit = &mut self.lowering.problem.circuit;
            let first = circuit.latches.len();
            let bits =
                (0..width).map(|bit| circuit.add_latch(format!("{name}[{bit}]"), Some(false)));
            self.counters.insert(at, (first, bits.collect()));
        }
        Some(self.counters[&at].1.clone())
    }

    fn state_name(&self, name: &str) -> String {
        format!("{}.{name}", self.bus.lane_name(self.lane))
    }

    /// Its slots come first, since another ledger's operands may ask how many of them are taken.
    fn ledger(&mut self, at: usize, written: &profile::Ledger) -> Option<Ledger> {
        if self.lacking.contains(&at) {
            return None;
        } else if !self.ledgers.contains_key(&at) {
            let name = self.state_name(&self.bus.profile.definitions[at].0.value);
            let slots = if self.idle.contains(&at) { 0 } else { self.most_open };
            let mut ledger = Ledger::new(&mut self.lowering.problem.circuit, &name, slots);
            self.ledgers.insert(at, ledger.clone());
            let mut operand = |name: Option<&profile::Text>| {
                name.map_or(Some(None), |name| self.number(&name.value).map(Some))
            };
            let [request, answer] =
                [0, 1].map(|side| operand(written.ids.as_ref().map(|ids| &ids[side])));
            let (stores, place) =
                (operand(written.stores.as_ref())?, operand(written.place.as_ref())?);
            let ids = [request?, answer?].map(Option::unwrap_or_default);
            ledger.add_contents(
                &mut self.lowering.problem.circuit,
                &name,
                (ids, |bit: Lit| {
                    self.steering.is_none_or(|all| {
                        bit.as_constant().is_none() && all.get(bit.node()) != Some(&false)
                    })
                }),
                stores.unwrap_or_default(),
                place,
            );
            self.ledgers.insert(at, ledger);
        }
        Some(self.ledgers[&at].clone())
    }

    fn signal(&mut self, signal: usize) -> Option<Vec<Lit>> {
        let declared = &self.bus.profile.signals[signal];
        if self.bus.wires[signal].is_empty() {
            return Some(vec![Lit::constant(declared.default?); declared.width.unwrap_or(0)]);
        }
        Some(
            self.bus
                .bits(signal, self.lane)
                .map(|&(at, _)| self.lowering.value(Bit::Signal(at)))
                .collect(),
        )
    }

    /// A condition is a number of one bit.
    fn number(&mut self, name: &str) -> Option<Vec<Lit>> {
        let bus = self.bus;
        Some(match Meaning::of(&bus.profile, name)? {
            Meaning::Signal(signal) => self.signal(signal)?,
            Meaning::Bit(signal, bit) => vec![self.signal(signal)?[bit]],
            Meaning::IsPresent(signal) => vec![Lit::constant(!bus.wires[signal].is_empty())],
            Meaning::Let(at, guard) => {
                let value = self.lets.get(&at).copied().unwrap_or_else(|| self.guard(guard));
                vec![(*self.lets.entry(at).or_insert(value))?]
            }
            Meaning::Counter(at) => self.counter(at)?,
            Meaning::IsAtItsEnd(at) => {
                let count = self.counter(at)?;
                vec![self.aig().all(count)]
            }
            Meaning::OfLedger(at, written, field) => {
                let ledger = self.ledger(at, written)?;
                let peeks =
                    written.peeks.as_ref().filter(|_| field == crate::protocol::Field::Peeked);
                let position = peeks.map_or(Some(Vec::new()), |name| self.number(&name.value))?;
                ledger.field(self.aig(), field, &position)
            }
        })
    }

    /// False if there is none.
    fn optional(&mut self, guard: &Option<Guard>) -> Option<Lit> {
        guard.as_ref().map_or(Some(Lit::FALSE), |guard| self.guard(guard))
    }

    fn guard(&mut self, guard: &Guard) -> Option<Lit> {
        let mut each =
            |terms: &[Guard]| terms.iter().map(|term| self.guard(term)).collect::<Option<Vec<_>>>();
        match guard {
            Formula::Not(inner) => self.guard(inner).map(|value| !value),
            Formula::All(terms) => each(terms).map(|values| self.aig().all(values)),
            Formula::Any(terms) => each(terms).map(|values| self.aig().any(values)),
            Formula::Atom(Atom::Signal(path)) => self.number(path.as_plain()?)?.first().copied(),
            Formula::Atom(Atom::Past(inner, text)) => {
                let (value, name) = (self.guard(inner)?, self.state_name(text));
                Some(self.lowering.delayed(&name, value))
            }
            Formula::Atom(Atom::Pending(inner, text)) => {
                let (values, name) = (each(&inner[..])?, self.state_name(text));
                Some(self.lowering.pending(&name, values[0], values[1]))
            }
            Formula::Atom(Atom::Owed(inner, most, text)) => {
                let (values, name) = (each(&inner[..])?, self.state_name(text));
                Some(self.lowering.owed(&name, [values[0], values[1]], *most))
            }
            Formula::Atom(Atom::Compare(sides, accepted)) => {
                let [left, right] = [self.operand(&sides[0])?, self.operand(&sides[1])?];
                Some(self.aig().is_ordered(&left, &right, accepted))
            }
            Formula::Atom(atom) => matches!(atom, Atom::Anything).then_some(Lit::TRUE),
        }
    }

    fn operand(&mut self, operand: &Operand) -> Option<Vec<Lit>> {
        match operand {
            Operand::Path(path) => self.number(path.as_plain()?),
            Operand::Number(number) => {
                let value = number.value.value(0)?;
                Some((0..value.bits()).map(|bit| Lit::constant(value.bit(bit))).collect())
            }
        }
    }
}
