//! The guards of a bus's channels, in the design's own names, so that they can be shown and pasted.

use super::{Bus, Meaning};
use crate::spec::Client;
use itertools::Itertools;
use roundsym_parsers::Formula;
use roundsym_parsers::interface::{Atom, Guard, all_atoms};
use roundsym_parsers::name::spell;
use roundsym_parsers::profile::{Channel, Definition, Side};

/// One way in which one master outside the design asks.
#[derive(Clone, Debug)]
pub(crate) struct Handshake {
    /// Its name, when it asks, and when it is served.
    pub client: Client,
    /// The names of the bits that its grant reads, which has those of the request.
    pub bits: Vec<String>,
    /// The protocol and the channel. The masters of one kind are alike.
    pub kind: (String, String),
    /// When its turn ends.
    pub turn: String,
    /// When it drives nothing of a request.
    pub silence: String,
    /// When an answer comes.
    answer: Option<String>,
    /// Whether a ledger says that each request has one answer.
    is_counted: bool,
}

impl Handshake {
    /// When it waits for an answer, and when that comes.
    pub fn answers(&self, most_open: usize) -> Option<Client> {
        let (Client { name, grant, .. }, answer) = (&self.client, self.answer.as_ref()?);
        let waits = match self.is_counted {
            true => format!("owed({grant}, {answer}, {most_open})"),
            false => format!("pending({grant}, {answer})"),
        };
        Some(Client::new(name, waits, answer))
    }
}

/// A guard, with how tightly it binds.
enum Spelled {
    Constant(bool),
    Tight(String),
    All(String),
    Any(String),
}

impl Spelled {
    fn text(self) -> String {
        match self {
            Spelled::Constant(is_true) => if is_true { "*" } else { "!*" }.to_owned(),
            Spelled::Tight(text) | Spelled::All(text) | Spelled::Any(text) => text,
        }
    }

    fn negated(self) -> Self {
        match self {
            Spelled::Constant(is_true) => Spelled::Constant(!is_true),
            Spelled::Tight(text) => Spelled::Tight(
                text.strip_prefix('!').map_or_else(|| format!("!{text}"), str::to_owned),
            ),
            loose => Spelled::Tight(format!("!({})", loose.text())),
        }
    }

    /// A conjunction if the `neutral` value is true, and otherwise a disjunction.
    fn joined(mut terms: Vec<Self>, neutral: bool) -> Self {
        terms.retain(|term| !matches!(term, Spelled::Constant(own) if *own == neutral));
        if terms.iter().any(|term| matches!(term, Spelled::Constant(_))) {
            return Spelled::Constant(!neutral);
        } else if terms.len() < 2 {
            return terms.pop().unwrap_or(Spelled::Constant(neutral));
        }
        let mut texts = terms.into_iter().map(|term| match term {
            Spelled::Any(text) if neutral => format!("({text})"),
            other => other.text(),
        });
        if neutral { Spelled::All(texts.join(" & ")) } else { Spelled::Any(texts.join(" | ")) }
    }
}

impl Bus {
    /// Those that it has all signals for, if its masters are outside.
    pub fn handshakes(&self) -> Vec<Handshake> {
        let all = self.profile.channels.iter().cartesian_product(0..self.lanes);
        all.filter(|_| self.neighbour == Side::Master)
            .filter_map(|(channel, lane)| self.handshake(channel, lane))
            .collect()
    }

    fn handshake(&self, channel: &Channel, lane: usize) -> Option<Handshake> {
        let text = |guard: &Guard| self.spelled(guard, lane).map(Spelled::text);
        let name = match self.profile.channels.len() {
            1 => self.lane_name(lane),
            _ => format!("{}.{}", self.lane_name(lane), channel.name),
        };
        let (grant, answer) = (text(&channel.grant)?, channel.answer.as_ref().and_then(text));
        let counts_them = |own: &(_, Definition)| {
            matches!(&own.1, Definition::Ledger(ledger) if ledger.clears.is_none()
                && text(&ledger.opens).as_ref() == Some(&grant) && text(&ledger.closes) == answer)
        };
        let bits = |signals: Vec<usize>| {
            signals.into_iter().unique().flat_map(|at| self.bits(at, lane)).map(|bit| bit.1.clone())
        };
        let mut driven = self.signals_in(&channel.request);
        driven.retain(|&at| self.profile.signals[at].side == Side::Master);
        let low = bits(driven).map(|bit| Spelled::Tight(spell(&bit).into_owned()).negated());
        Some(Handshake {
            bits: bits(self.signals_in(&channel.grant)).collect(),
            kind: (self.profile.name.clone(), channel.name.clone()),
            turn: text(channel.turn.as_ref().unwrap_or(&channel.grant))?,
            silence: Spelled::joined(low.collect(), true).text(),
            is_counted: self.profile.definitions.iter().any(counts_them),
            answer,
            client: Client::new(name, text(&channel.request)?, grant),
        })
    }

    /// `None` if the bus lacks a signal of it.
    fn spelled(&self, guard: &Guard, lane: usize) -> Option<Spelled> {
        let each = |terms: &[Guard]| {
            terms.iter().map(|term| self.spelled(term, lane)).collect::<Option<Vec<_>>>()
        };
        Some(match guard {
            Formula::Not(inner) => self.spelled(inner, lane)?.negated(),
            Formula::All(terms) => Spelled::joined(each(terms)?, true),
            Formula::Any(terms) => Spelled::joined(each(terms)?, false),
            Formula::Atom(Atom::Past(inner, _)) => {
                Spelled::Tight(format!("past({})", self.spelled(inner, lane)?.text()))
            }
            Formula::Atom(Atom::Pending(inner, _)) => Spelled::Tight(format!(
                "pending({})",
                each(&inner[..])?.into_iter().map(Spelled::text).join(", ")
            )),
            Formula::Atom(Atom::Owed(inner, most, _)) => Spelled::Tight(format!(
                "owed({}, {most})",
                each(&inner[..])?.into_iter().map(Spelled::text).join(", ")
            )),
            Formula::Atom(Atom::Signal(path)) => {
                match Meaning::of(&self.profile, path.as_plain()?)? {
                    Meaning::Signal(signal) => self.spelled_bit(signal, 0, lane)?,
                    Meaning::Bit(signal, bit) => self.spelled_bit(signal, bit, lane)?,
                    Meaning::IsPresent(signal) => Spelled::Constant(!self.wires[signal].is_empty()),
                    Meaning::Let(_, inner) => self.spelled(inner, lane)?,
                    _ => return None,
                }
            }
            Formula::Atom(atom) => {
                matches!(atom, Atom::Anything).then_some(Spelled::Constant(true))?
            }
        })
    }

    /// The positions of the profile's signals that `guard` reads.
    fn signals_in(&self, guard: &Guard) -> Vec<usize> {
        let of_atom = |atom: &Atom| {
            let Atom::Signal(path) = atom else { return Vec::new() };
            match path.as_plain().and_then(|name| Meaning::of(&self.profile, name)) {
                Some(Meaning::Signal(at) | Meaning::Bit(at, _)) => vec![at],
                Some(Meaning::Let(_, inner)) => self.signals_in(inner),
                _ => Vec::new(),
            }
        };
        all_atoms(guard).into_iter().flat_map(of_atom).collect()
    }

    fn spelled_bit(&self, signal: usize, bit: usize, lane: usize) -> Option<Spelled> {
        match self.bits(signal, lane).nth(bit) {
            Some((_, name)) => Some(Spelled::Tight(spell(name).into_owned())),
            None => self.profile.signals[signal].default.map(Spelled::Constant),
        }
    }
}
