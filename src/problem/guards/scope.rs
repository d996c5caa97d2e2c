//! What a path stands for: some of the problem's own signals, or bits of a wire inside the design.

use super::signals::{Meaning, Signals};
use crate::design::{BitId, Design};
use crate::model::listing;
use crate::names::{select, suggestion};
use crate::problem::Problem;
use crate::protocol::Wire;
use itertools::Itertools;
use num_bigint::BigUint;
use roundsym_parsers::number::Number;
use roundsym_parsers::path::{self, Part, Path, Slice};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::problem) enum Bit {
    /// A position among the [`Signals`].
    Signal(usize),
    Inner(BitId),
}

/// The bits that one name selects.
pub(in crate::problem) struct Selection {
    /// With its indices computed.
    pub name: String,
    /// Least significant first, if `is_number`.
    pub bits: Vec<Bit>,
    /// False for the signals of several buses, which have no order.
    pub is_number: bool,
}

impl Selection {
    pub fn inner_bits(&self) -> Vec<BitId> {
        let inner = |bit: &Bit| if let Bit::Inner(bit) = bit { Some(*bit) } else { None };
        self.bits.iter().filter_map(inner).collect()
    }
}

/// Why a name selects nothing, in words.
type Found<T> = Result<T, String>;

pub(in crate::problem) struct Scope {
    pub signals: Signals,
    pub design: Design,
    /// The ports that are arrays, and whose signals count their bits and not their elements.
    flattened: FxHashSet<String>,
}

impl Scope {
    pub fn of(problem: &Problem) -> Self {
        let (signals, design) = (Signals::of(problem), problem.design.clone());
        let ports = problem.source.rtl.iter().flat_map(|rtl| &rtl.ports);
        let flattened = ports.filter(|port| {
            let indices = design.indices(&port.name);
            let elements = indices.iter().map(|index| format!("{}[{index}]", port.name)).sorted();
            !indices.is_empty()
                && port.fields.is_empty()
                && !elements.eq(port.signals.iter().cloned().sorted())
        });
        Self { flattened: flattened.map(|port| port.name.clone()).collect(), signals, design }
    }

    /// The problem's own signals, each in its port or in its member of a structure.
    pub fn port_wires(&self) -> Vec<Wire> {
        let signals = &self.signals;
        let whole = |at: usize| {
            let mut name = signals.field(at);
            while let Some((bus, _)) = name.strip_suffix(']').and_then(|rest| rest.rsplit_once('['))
            {
                name = bus;
            }
            (name, signals.is_input(at))
        };
        let groups = (0..signals.values.len()).into_group_map_by(|&at| whole(at));
        let wire = |((name, is_input), members): ((&str, bool), Vec<usize>)| {
            let members = signals.as_number(&members).unwrap_or(members);
            let inner = self
                .design
                .bus(name)
                .filter(|bus| self.flattened.contains(name) && bus.bits.len() == members.len());
            let spelled = |(place, at): (usize, usize)| match &inner {
                Some(bus) => (at, self.design.bit_path(bus.bits[place])),
                None => (at, signals.field(at).to_owned()),
            };
            Wire {
                name: name.to_owned(),
                is_input,
                bits: members.into_iter().enumerate().map(spelled).collect(),
            }
        };
        groups.into_iter().sorted_by_key(|group| group.1[0]).map(wire).collect()
    }

    /// The bits of `path` for one port.
    pub fn bus(&self, path: &Path, port: usize) -> Found<Selection> {
        let name = spelled(&path.parts, port)?;
        let Some(slice) = &path.slice else { return self.named(name) };
        let declared = self.indices(&name);
        if declared.is_empty() {
            self.named(name.clone())?;
            return Err(format!("`{name}` has no indices to take a slice of"));
        }
        let [left, right] = bounds(slice, port, declared.first() > declared.last())?;
        let position = |index: i64| {
            let position = declared.iter().position(|&own| own == index);
            position.ok_or_else(|| out_of_range(&name, index, &declared))
        };
        let (high, low) = (position(left)?, position(right)?);
        if high < low {
            return Err(format!(
                "`{name}` is declared the other way round; write `[{right}:{left}]`"
            ));
        }
        let elements =
            declared[low..=high].iter().map(|index| self.named(format!("{name}[{index}]")));
        let bits = elements.map_ok(|element| element.bits).flatten_ok().try_collect()?;
        Ok(Selection { name: format!("{name}[{left}:{right}]"), bits, is_number: true })
    }

    /// A simulator's reading of `name` goes first, and then the looser ones, such as globs.
    pub fn named(&self, name: String) -> Found<Selection> {
        let is_element =
            name.split_once('[').is_some_and(|(port, _)| self.flattened.contains(port));
        let own = |signals: Vec<usize>| {
            let in_order = self.signals.as_number(&signals);
            let is_number = in_order.is_some();
            let bits = in_order.unwrap_or(signals).into_iter().map(Bit::Signal).collect();
            Selection { name: name.clone(), bits, is_number }
        };
        let found = (self.signals.exactly(&name).filter(|_| !is_element).map(own))
            .or_else(|| self.wire(&name))
            .or_else(|| self.signals.loosely(&name).filter(|_| !is_element).map(own));
        found.ok_or_else(|| self.missing(&name))
    }

    pub fn wire(&self, name: &str) -> Option<Selection> {
        let bits = self.design.bus(name)?.bits.into_iter().map(Bit::Inner).collect();
        Some(Selection { name: name.to_owned(), bits, is_number: true })
    }

    /// The wire of this name, or else all that it matches as a glob.
    pub fn wires(&self, pattern: &str) -> Vec<Selection> {
        self.wire(pattern).map(|wire| vec![wire]).unwrap_or_else(|| {
            let names = self.design.wire_names().collect_vec();
            select(pattern, &names).into_iter().filter_map(|at| self.wire(names[at])).collect()
        })
    }

    /// The bits of the wires that `pattern` selects, which may end in a slice.
    pub fn inner_bits(&self, pattern: &str) -> Vec<BitId> {
        let sliced =
            path::parse(pattern).ok().filter(|path| path.slice.is_some() && !path.has_port());
        let sliced = sliced.and_then(|path| self.bus(&path, 0).ok());
        self.wires(pattern).into_iter().chain(sliced).flat_map(|wire| wire.inner_bits()).collect()
    }

    /// The bit of each port, if `path` is a bus that has one for each.
    pub fn own_bits(&self, path: &Path) -> Option<BTreeMap<usize, Selection>> {
        let name = path.as_plain()?;
        let single =
            |bit: Bit| Selection { name: name.to_owned(), bits: vec![bit], is_number: true };
        match self.signals.meaning(name).ok()? {
            Some(Meaning::OwnSignal(own)) => {
                Some(own.into_iter().map(|(port, at)| (port, single(Bit::Signal(at)))).collect())
            }
            Some(_) => None,
            None => {
                let element = |index: i64| {
                    let bit =
                        self.wire(&format!("{name}[{index}]")).filter(|bit| bit.bits.len() == 1)?;
                    Some((usize::try_from(index).ok()?, bit))
                };
                let own: BTreeMap<_, _> =
                    self.design.indices(name).into_iter().map(element).collect::<Option<_>>()?;
                (own.len() > 1).then_some(own)
            }
        }
    }

    /// The values that an index after `name` can have, least significant first.
    pub fn indices(&self, name: &str) -> Vec<i64> {
        let (own, declared) = (self.signals.indices(name), self.design.indices(name));
        let port = name.split('[').next().unwrap_or(name);
        // Only a renaming makes the two disagree about a bus that is not flattened.
        let agree = own.iter().sorted().eq(declared.iter().sorted());
        match own.is_empty() || agree || self.flattened.contains(port) {
            true if declared.is_empty() => self.signals.loose_indices(name),
            true => declared,
            false => own,
        }
    }

    /// The value of `member`, if the type of the bus called `bus` is an enum that has it.
    pub fn member(&self, bus: &str, member: &str) -> Option<BigUint> {
        let own = member.rsplit("::").next().unwrap_or(member);
        let members = self.design.bus(bus)?.members;
        let exact = members.iter().find(|known| known.0 == own);
        // VHDL ignores case.
        let found = exact.or_else(|| {
            members.iter().filter(|known| known.0.eq_ignore_ascii_case(own)).exactly_one().ok()
        });
        found.map(|known| known.1.clone())
    }

    /// What to add to an error about a name that may have been meant as a member of `bus`'s enum.
    pub fn member_advice(&self, bus: &str) -> String {
        let members = self.design.bus(bus).map(|bus| bus.members).unwrap_or_default();
        match members.is_empty() {
            true => String::new(),
            false => format!(" (`{bus}` can be {})", listing(members.iter().map(|known| &known.0))),
        }
    }

    /// Why there is no `name`.
    pub fn missing(&self, name: &str) -> String {
        for (open, _) in name.match_indices('[') {
            let (bus, declared) = (&name[..open], self.indices(&name[..open]));
            let index = name[open + 1..].split(']').next().and_then(|index| index.parse().ok());
            if let Some(index) =
                index.filter(|index| !declared.is_empty() && !declared.contains(index))
            {
                return out_of_range(bus, index, &declared);
            }
        }
        let known = self.signals.known_names().chain(self.design.wire_names());
        let help = suggestion(name, known);
        match self.design.has_hierarchy() {
            Ok(()) => format!("there is no signal `{name}`; {help}"),
            Err(lack) => format!("there is no port `{name}`; {help} ({})", lack.message()),
        }
    }
}

/// `parts` with their indices computed.
pub(super) fn spelled(parts: &[Part], port: usize) -> Found<String> {
    let piece = |part: &Part| match part {
        Part::Text(text) => Ok(text.clone()),
        Part::Index(index) => computed(index, port).map(|index| format!("[{index}]")),
    };
    parts.iter().map(piece).collect()
}

pub(super) fn computed(number: &Number, port: usize) -> Found<i64> {
    let value = number.value(port).ok_or("this divides by 0")?;
    i32::try_from(&value).map(i64::from).map_err(|_| format!("{value} is too large for an index"))
}

/// The left and the right index of `slice`, in a bus whose indices rise from left to right or fall.
pub(super) fn bounds(slice: &Slice, port: usize, is_rising: bool) -> Found<[i64; 2]> {
    let (Slice::Between(first, second) | Slice::Up(first, second) | Slice::Down(first, second)) =
        slice;
    let (first, second) = (computed(first, port)?, computed(second, port)?);
    let [low, high] = match slice {
        Slice::Between(..) => return Ok([first, second]),
        _ if second < 1 => return Err("a slice has a width of 1 or more".to_owned()),
        Slice::Up(..) => [first, first + second - 1],
        Slice::Down(..) => [first - second + 1, first],
    };
    Ok(if is_rising { [low, high] } else { [high, low] })
}

fn out_of_range(bus: &str, index: i64, declared: &[i64]) -> String {
    let (low, high) = declared.iter().minmax().into_option().unwrap_or((&0, &0));
    format!("`{bus}` has no index {index}; its indices are from {low} to {high}")
}
