//! The guards of a bus's channels, in the design's own names, so that they can be shown and pasted.

use super::{Bus, Meaning};
use crate::spec::Client;
use itertools::Itertools;
use roundsym_parsers::Formula;
use roundsym_parsers::interface::{Atom, Guard};
use roundsym_parsers::name::spell;
use roundsym_parsers::profile::{Channel, Side};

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
    /// When it waits for an answer, and when that comes.
    pub answer: Option<Client>,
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
        Some(Handshake {
            bits: self.bits_in(&channel.grant, lane),
            kind: (self.profile.name.clone(), channel.name.clone()),
            turn: text(channel.turn.as_ref().unwrap_or(&channel.grant))?,
            answer: answer
                .map(|answer| Client::new(&name, format!("pending({grant}, {answer})"), answer)),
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

    fn bits_in(&self, guard: &Guard, lane: usize) -> Vec<String> {
        let of_atom = |atom: &Atom| match atom {
            Atom::Past(inner, _) => self.bits_in(inner, lane),
            Atom::Pending(inner, _) => {
                inner.iter().flat_map(|own| self.bits_in(own, lane)).collect()
            }
            Atom::Signal(path) => {
                match path.as_plain().and_then(|name| Meaning::of(&self.profile, name)) {
                    Some(Meaning::Signal(at) | Meaning::Bit(at, _)) => {
                        self.bits(at, lane).map(|bit| bit.1.clone()).collect()
                    }
                    Some(Meaning::Let(_, inner)) => self.bits_in(inner, lane),
                    _ => Vec::new(),
                }
            }
            _ => Vec::new(),
        };
        guard.atoms().into_iter().flat_map(of_atom).collect()
    }

    fn spelled_bit(&self, signal: usize, bit: usize, lane: usize) -> Option<Spelled> {
        match self.bits(signal, lane).nth(bit) {
            Some((_, name)) => Some(Spelled::Tight(spell(name).into_owned())),
            None => self.profile.signals[signal].default.map(Spelled::Constant),
        }
    }
}
