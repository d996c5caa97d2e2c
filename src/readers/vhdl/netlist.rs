//! GHDL's netlist, from `--out=dump`, with every instance of an entity replaced by its cells.

use super::cells::is_alias;
use crate::design::Place;
use crate::error::{Error, ErrorKind, Result};
use crate::model::listing;
use crate::spec::Setting;
use itertools::Itertools;
use regex::Regex;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::LazyLock;

/// The kind of the cells that stand for the ports of an instance.
pub(super) const PORT: &str = "$port";

#[derive(Default)]
pub(super) struct Netlist {
    /// The top is the first, and each comes after the one that holds it.
    pub instances: Vec<Instance>,
    pub cells: Vec<Cell>,
    /// The position of the cell that drives each net.
    drivers: FxHashMap<usize, usize>,
}

/// The top entity, or an instance of an entity.
#[derive(Default)]
pub(super) struct Instance {
    /// What the names of its cells begin with, as in `ring.%2.`.
    pub prefix: String,
    pub parent: Option<usize>,
    pub place: Option<Place>,
    /// The nets on the inner side of its ports. A record has one for each field.
    pub inputs: Vec<(String, Net)>,
    pub outputs: Vec<(String, Net)>,
}

/// The leftmost element of an array is in its highest bits, and a record's first field in its lowest.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Net {
    pub id: usize,
    pub width: usize,
}

#[derive(Clone, Default)]
pub(super) struct Cell {
    /// `$add` and the like, or the name of a module.
    pub kind: String,
    /// The path from the top, as in `ring.%2.turn`. GHDL's own numbers begin with `%`.
    pub name: String,
    /// The instance that it is in. For a port, the one whose port it is.
    pub instance: usize,
    pub place: Option<Place>,
    pub parameters: Vec<u32>,
    /// `None` where nothing is connected.
    pub inputs: Vec<Option<Net>>,
    pub outputs: Vec<Net>,
}

/// An entity with its generics set. The first cell is its outside: it drives the input ports and
/// reads the output ports. A component that no entity is bound to has no cells.
#[derive(Default)]
struct Module {
    name: String,
    inputs: Vec<String>,
    outputs: Vec<String>,
    cells: Vec<Cell>,
}

impl Netlist {
    /// If the top `is_wrapped`, the wrapper gives only the capitals of the ports.
    pub fn parse(dump: &str, is_wrapped: bool) -> Result<Self> {
        let mut modules = modules(dump);
        modules.retain(|module| !module.name.starts_with('$'));
        refuse_unbound(&modules)?;
        if let Some(name) = modules.iter().map(|module| &module.name).duplicates().next() {
            return Err(Error::input(format!(
                "GHDL calls two different entities `{name}`; rename one"
            )));
        }
        modules.iter_mut().for_each(Module::sweep);
        if is_wrapped && modules.len() > 1 {
            let wrapper = modules.remove(0);
            (modules[0].inputs, modules[0].outputs) = (wrapper.inputs, wrapper.outputs);
        }
        let top = modules
            .first()
            .ok_or_else(|| Error::new(ErrorKind::Tool, "GHDL wrote no usable netlist"))?;
        let mut netlist = Self::default();
        netlist
            .instances
            .push(Instance { place: top.cells[0].place.clone(), ..Instance::default() });
        let by_name = modules.iter().map(|module| (module.name.as_str(), module)).collect();
        let outside = netlist.inline(top, 0, &by_name, &mut 0);
        netlist.instances[0].inputs = top.inputs.iter().cloned().zip(outside.outputs).collect();
        let outputs = top.outputs.iter().cloned().zip(outside.inputs);
        netlist.instances[0].outputs =
            outputs.filter_map(|(name, net)| Some((name, net?))).collect();
        let cells = netlist.cells.iter().enumerate();
        netlist.drivers =
            cells.flat_map(|(at, cell)| cell.outputs.iter().map(move |net| (net.id, at))).collect();
        Ok(netlist)
    }

    pub fn top(&self) -> &Instance {
        &self.instances[0]
    }

    pub fn driver(&self, net: Net) -> Option<&Cell> {
        self.drivers.get(&net.id).map(|&at| &self.cells[at])
    }

    /// Adds a copy of the cells of `module` with nets of its own, and returns the copy's outside.
    fn inline(
        &mut self,
        module: &Module,
        instance: usize,
        modules: &FxHashMap<&str, &Module>,
        nets: &mut usize,
    ) -> Cell {
        let mut ids = FxHashMap::default();
        let mut cells = module.cells.clone();
        for cell in &mut cells {
            cell.name.insert_str(0, &self.instances[instance].prefix);
            cell.instance = instance;
            for net in cell.inputs.iter_mut().flatten().chain(&mut cell.outputs) {
                net.id = *ids.entry(net.id).or_insert_with(|| std::mem::replace(nets, *nets + 1));
            }
        }
        let outside = cells.remove(0);
        for cell in cells {
            let Some(inner) = modules.get(cell.kind.as_str()) else {
                self.cells.push(cell);
                continue;
            };
            let (own, prefix) = (self.instances.len(), format!("{}.", cell.name));
            self.instances.push(Instance {
                prefix,
                parent: Some(instance),
                place: cell.place.clone(),
                ..Instance::default()
            });
            let within = self.inline(inner, own, modules, nets);
            self.instances[own].inputs =
                inner.inputs.iter().cloned().zip(within.outputs.clone()).collect();
            self.instances[own].outputs =
                inner.outputs.iter().cloned().zip(cell.outputs.clone()).collect();
            let inputs = inner.inputs.iter().zip(cell.inputs.iter().zip(&within.outputs));
            let outputs = inner.outputs.iter().zip(within.inputs.iter().zip(&cell.outputs));
            self.cells.extend(inputs.chain(outputs).map(|(port, (&from, &to))| Cell {
                kind: PORT.to_owned(),
                name: format!("{}.{port}", cell.name),
                instance: own,
                place: cell.place.clone(),
                parameters: Vec::new(),
                inputs: vec![from],
                outputs: vec![to],
            }));
        }
        outside
    }
}

impl Module {
    /// Removes the gates that nothing reads. GHDL 6 leaves one that joins the clock edge and the
    /// enable of each register that it has inferred.
    fn sweep(&mut self) {
        let is_gate =
            |cell: &Cell| cell.kind.starts_with('$') && cell.outputs.len() == 1 && !is_alias(cell);
        let (gates, mut pending): (Vec<_>, Vec<_>) =
            self.cells.iter().partition(|cell| is_gate(cell));
        let gates: FxHashMap<_, _> =
            gates.into_iter().map(|gate| (gate.output().id, gate)).collect();
        let mut read = FxHashSet::default();
        while let Some(cell) = pending.pop() {
            let new = cell.inputs.iter().flatten().filter(|net| read.insert(net.id));
            pending.extend(new.filter_map(|net| gates.get(&net.id)));
        }
        self.cells.retain(|cell| !is_gate(cell) || read.contains(&cell.output().id));
    }
}

fn modules(dump: &str) -> Vec<Module> {
    static NET: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"\{n(\d+)w(\d+)\}").expect("it is valid"));
    let nets = |text: &str| {
        let net = |found: regex::Captures| {
            Some(Net { id: found[1].parse().ok()?, width: found[2].parse().ok()? })
        };
        NET.captures_iter(text).filter_map(net).collect_vec()
    };
    let name_in =
        |text: &str| text.split(['{', '[', ';']).next().unwrap_or_default().replace('\\', "");
    let (mut modules, mut place) = (Vec::<Module>::new(), None);
    for (keyword, rest) in dump.lines().filter_map(|line| line.trim().split_once(' ')) {
        if keyword == "module" {
            let name = name_in(rest.split_once(' ').map_or(rest, |(_, name)| name));
            modules.push(Module { name, ..Module::default() });
        }
        let Some(module) = modules.last_mut() else { continue };
        match (keyword, module.cells.last_mut()) {
            ("#", _) => place = parse_place(rest),
            // The dump closes with the instance of its own root.
            ("instance", _) if !rest.starts_with("$top") => {
                let kind = name_in(rest.rsplit_once(": ").map_or(rest, |(_, kind)| kind));
                module.cells.push(Cell {
                    kind,
                    name: name_in(rest),
                    place: place.take(),
                    ..Cell::default()
                });
            }
            ("input", None) => module.inputs.push(name_in(rest)),
            ("output", None) => module.outputs.push(name_in(rest)),
            ("input", Some(cell)) => cell.inputs.push(nets(rest).pop()),
            ("outputs", Some(cell)) => cell.outputs = nets(rest),
            ("parameters", Some(cell)) => {
                cell.parameters =
                    rest.split([' ', '=']).filter_map(|word| word.parse().ok()).collect();
            }
            _ => {}
        }
    }
    modules
}

fn refuse_unbound(modules: &[Module]) -> Result<()> {
    let unbound = modules
        .iter()
        .filter(|m| m.cells.is_empty())
        .map(|m| m.name.as_str())
        .unique()
        .collect_vec();
    if unbound.is_empty() {
        return Ok(());
    }
    let problem = format!(
        "no entity is bound to {}; add the missing files with `{} FILE`",
        listing(&unbound),
        Setting::Source
    );
    let instance =
        modules.iter().flat_map(|m| &m.cells).find(|cell| unbound.contains(&&*cell.kind));
    Err(instance.map_or_else(|| Error::input(&problem), |cell| cell.refuse(&problem)))
}

impl Cell {
    pub fn input(&self, position: usize) -> Option<Net> {
        self.inputs.get(position).copied().flatten()
    }

    pub fn output(&self) -> Net {
        self.outputs.first().copied().unwrap_or_default()
    }

    pub fn parameter(&self, position: usize) -> u32 {
        self.parameters.get(position).copied().unwrap_or(0)
    }

    pub fn refuse(&self, problem: &str) -> Error {
        self.place.iter().fold(Error::input(problem), |error, place| place.blame(error))
    }
}

/// From `file:line:column`.
pub(super) fn parse_place(text: &str) -> Option<Place> {
    let (column, line, file) = text.rsplitn(3, ':').collect_tuple()?;
    Some(Place { file: file.to_owned(), line: line.parse().ok()?, column: column.parse().ok()? })
}
