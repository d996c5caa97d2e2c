//! The part of Yosys's JSON netlist that is needed, and the source's names for its nets.

use rustc_hash::{FxHashMap, FxHashSet};
use serde::de::{IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};
use std::collections::BTreeMap;

#[derive(Deserialize)]
pub(super) struct Design {
    pub modules: BTreeMap<String, Module>,
}

#[derive(Deserialize)]
pub(super) struct Module {
    pub attributes: Attributes,
    #[serde(default)]
    pub parameter_default_values: BTreeMap<String, IgnoredAny>,
    /// In the order of their declaration.
    #[serde(deserialize_with = "in_order")]
    pub ports: Vec<(String, Port)>,
    pub cells: BTreeMap<String, Cell>,
    pub netnames: BTreeMap<String, Wire>,
}

#[derive(Deserialize)]
pub(super) struct Attributes {
    /// The place in the source.
    pub src: Option<String>,
    /// A wire's initial value, highest bit first.
    pub init: Option<String>,
    pub top: Option<IgnoredAny>,
    pub roundsym_register: Option<IgnoredAny>,
}

#[derive(Deserialize)]
pub(super) struct Port {
    pub direction: String,
}

#[derive(Deserialize)]
pub(super) struct Cell {
    #[serde(rename = "type")]
    pub kind: String,
    pub attributes: Attributes,
    parameters: BTreeMap<String, String>,
    connections: BTreeMap<String, Vec<Bit>>,
}

#[derive(Deserialize)]
pub(super) struct Wire {
    /// Lowest first.
    pub bits: Vec<Bit>,
    pub attributes: Attributes,
    /// The least index in the declaration.
    #[serde(default)]
    offset: i64,
    /// 1 if it is declared like `[0:3]`.
    #[serde(default)]
    upto: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(untagged)]
pub(super) enum Bit {
    Net(usize),
    /// `0`, `1`, `x` or `z`.
    Constant(char),
}

impl Module {
    /// `setundef` makes a net of each literal `x`, which is right everywhere but in `===` and `!==`.
    pub fn with_literal_unknowns(mut self) -> Self {
        let names = NetNames::of(&self);
        let sources = self.cells.iter().filter(|(label, cell)| cell.stands_for_x(label));
        let nets = sources.flat_map(|(_, cell)| cell.bits("Y").iter().copied());
        // One with a name is an undriven wire.
        let literal: FxHashSet<Bit> = nets.filter(|&net| names.get(net).is_none()).collect();
        for cell in self.cells.values_mut().filter(|cell| ["$eqx", "$nex"].contains(&&*cell.kind)) {
            let bits = cell.connections.values_mut().flatten();
            bits.filter(|bit| literal.contains(bit)).for_each(|bit| *bit = Bit::Constant('x'));
        }
        self
    }
}

impl Bit {
    pub fn is_unknown(self) -> bool {
        matches!(self, Bit::Constant('x' | 'z'))
    }
}

impl Cell {
    /// The bit on a one-bit pin. A pin that is not connected is undefined.
    pub fn pin(&self, name: &str) -> Bit {
        self.bits(name).first().copied().unwrap_or(Bit::Constant('x'))
    }

    /// Lowest first.
    pub fn bits(&self, pin: &str) -> &[Bit] {
        self.connections.get(pin).map_or(&[], Vec::as_slice)
    }

    pub fn stands_for_x(&self, label: &str) -> bool {
        self.kind == "$anyseq" && label.contains("setundef")
    }

    pub fn is_set(&self, parameter: &str) -> bool {
        self.parameters.get(parameter).is_some_and(|digits| digits.contains('1'))
    }
}

impl Wire {
    /// The name of a bit, with its index as declared.
    pub fn bit_name(&self, name: &str, bit: usize) -> String {
        if self.bits.len() == 1 && self.offset == 0 {
            return name.to_owned();
        }
        let from_offset = if self.upto == 1 { self.bits.len() - 1 - bit } else { bit };
        format!("{name}[{}]", self.offset + from_offset as i64)
    }

    /// The names of its bits if it is declared like `[0:3]`, and else none.
    pub fn ascending_bits(&self, name: &str) -> impl Iterator<Item = String> {
        (0..self.bits.len()).filter(|_| self.upto == 1).map(move |bit| self.bit_name(name, bit))
    }

    pub fn initial(&self, bit: usize) -> Option<bool> {
        let value = self.attributes.init.as_ref()?.bytes().nth_back(bit)?;
        [b'0', b'1'].contains(&value).then_some(value == b'1')
    }
}

/// The best name of each net that has one: a register's own, or else the shortest.
pub(super) struct NetNames<'m>(FxHashMap<usize, (&'m str, &'m Wire, usize)>);

impl<'m> NetNames<'m> {
    pub fn of(module: &'m Module) -> Self {
        let mut wires: Vec<_> = module.netnames.iter().filter(|w| !w.0.starts_with('$')).collect();
        wires.sort_by_cached_key(|(name, wire)| {
            let is_port = module.ports.iter().any(|port| port.0 == **name);
            (wire.attributes.roundsym_register.is_none(), !is_port, name.len())
        });
        let mut names = FxHashMap::default();
        for (name, wire) in wires {
            for (position, bit) in wire.bits.iter().enumerate() {
                if let Bit::Net(net) = *bit {
                    names.entry(net).or_insert((name.as_str(), wire, position));
                }
            }
        }
        Self(names)
    }

    pub fn get(&self, bit: Bit) -> Option<String> {
        let Bit::Net(net) = bit else { return None };
        self.0.get(&net).map(|(name, wire, position)| wire.bit_name(name, *position))
    }

    /// For a message.
    pub fn quoted(&self, bit: Bit) -> String {
        self.get(bit).map_or_else(|| "an unnamed signal".to_owned(), |name| format!("`{name}`"))
    }
}

fn in_order<'de, D: Deserializer<'de>>(source: D) -> Result<Vec<(String, Port)>, D::Error> {
    struct Entries;

    impl<'de> Visitor<'de> for Entries {
        type Value = Vec<(String, Port)>;

        fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
            f.write_str("a map of ports")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
            std::iter::from_fn(|| map.next_entry().transpose()).collect()
        }
    }

    source.deserialize_map(Entries)
}
