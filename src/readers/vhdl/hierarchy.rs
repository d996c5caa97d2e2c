//! Ties the instances and signals of the source to the wires that Yosys made of the translation.

use super::cells::{is_alias, wire};
use super::declarations::{Declarations, Entity};
use super::naming::Names;
use super::netlist::{Instance, Net, Netlist};
use super::shape::Shape;
use super::sources::Sources;
use super::translation::Translation;
use super::units;
use crate::design::{
    Condition, Elaborated, Hierarchy, Parameter, Port, Rejection, RtlPort, Scope, Signal, Storage,
};
use crate::error::Error;
use itertools::Itertools;
use roundsym_parsers::rtlil::{Bit, Module};
use rustc_hash::FxHashMap;

/// The wires of the translation, by their names.
struct Wires<'m> {
    module: &'m Module,
    at: FxHashMap<&'m str, usize>,
}

impl Wires<'_> {
    /// Lowest first.
    fn bits(&self, name: &str) -> Vec<Bit> {
        self.at.get(name).into_iter().flat_map(|&at| self.module.wires[at].bits()).collect()
    }

    /// `None` for a net that Yosys does not have.
    fn of_net(&self, net: Net) -> Option<Vec<Bit>> {
        Some(self.bits(&wire(net))).filter(|bits| bits.len() == net.width)
    }
}

pub(super) fn fill(
    design: &mut Elaborated,
    netlist: &Netlist,
    declarations: &Declarations,
    translation: &Translation,
    sources: &Sources,
) {
    let module = &design.module;
    let at =
        module.wires.iter().enumerate().filter_map(|(at, wire)| Some((wire.source_name()?, at)));
    let wires = Wires { module, at: at.collect() };

    design.hierarchy = Hierarchy::ignoring_case();
    let spellings = units::spellings(sources);
    for instance in &netlist.instances {
        let unlisted = Entity {
            path: declarations.source_path(instance.prefix.trim_end_matches('.')),
            ..Entity::default()
        };
        let entity = declarations.entity(&instance.prefix).unwrap_or(&unlisted);
        design.hierarchy.add_scope(scope(
            instance,
            entity,
            spellings.get(&*entity.name),
            declarations,
            &wires,
        ));
    }
    add_signals(&mut design.hierarchy, netlist, declarations, &wires);

    let (names, labels) =
        (Names::of(netlist, declarations), design.labels.insert(FxHashMap::default()));
    let inputs = netlist.top().inputs.iter().map(|port| (port.1, 0));
    let driven =
        netlist.cells.iter().flat_map(|cell| cell.outputs.iter().map(|&net| (net, cell.instance)));
    for (net, instance) in inputs.chain(driven) {
        // A register has a second wire, for what it stores.
        for &at in
            [wire(net), format!("r{}", net.id)].iter().filter_map(|name| wires.at.get(&**name))
        {
            design.wires[at].scope = Some(instance);
            let label = |position: u32| {
                Some((
                    module.wires[at].first_net + position,
                    names.label((net.id, position as usize))?.clone(),
                ))
            };
            labels.extend((0..module.wires[at].width).filter_map(label));
        }
    }
    for (number, condition) in translation.conditions.iter().enumerate() {
        let at = wires.at[&*format!("c{number}")];
        design.wires[at].scope = Some(condition.instance);
        design.conditions.push(Condition {
            reach: condition.reach.clone(),
            is_assumption: condition.is_assumption,
            label: condition.label.clone(),
            holds: Bit::Net(module.wires[at].first_net),
        });
    }
}

/// GHDL keeps only the capitals of the top's ports, so the others come from the `spellings`.
fn scope(
    instance: &Instance,
    entity: &Entity,
    spellings: Option<&FxHashMap<&str, &str>>,
    declarations: &Declarations,
    wires: &Wires,
) -> Scope {
    let spelt = |name: &str| {
        let (first, fields) = name.split_at(name.find('.').unwrap_or(name.len()));
        format!(
            "{}{fields}",
            spellings.and_then(|known| known.get(first).copied()).unwrap_or(first)
        )
    };
    let inputs = instance.inputs.iter().map(|port| (port, true));
    let ports = inputs.chain(instance.outputs.iter().map(|port| (port, false)));
    let ports = ports.sorted_by_cached_key(|((name, _), _)| {
        let whole = name.split('.').next().unwrap_or(name);
        entity.ports.iter().position(|declared| declared.eq_ignore_ascii_case(whole))
    });
    let ports = ports.filter(|((_, net), _)| net.width > 0).map(|((name, net), is_input)| {
        let declared = declarations.get(&format!("{}{name}", instance.prefix), net.width);
        let name = if instance.parent.is_some() { spelt(name) } else { name.clone() };
        match declared.zip(wires.of_net(*net)) {
            Some((declared, bits)) => Ok(port(name, is_input, &declared.shape, &bits)),
            None => Err(Rejection::from(Error::input(format!(
                "the bits of the port `{name}` cannot be told from its type; put an entity with \
                 `std_logic_vector` ports around the design"
            )))),
        }
    });
    let generics = entity.generics.iter();
    Scope {
        path: entity.path.clone(),
        parent: instance.parent,
        module: spelt(&entity.name),
        parameters: generics
            .map(|(name, value)| Parameter {
                name: spelt(name),
                value: value.clone(),
                is_literal: true,
            })
            .collect(),
        place: instance.place.clone(),
        ports: ports.collect(),
    }
}

fn port(name: String, is_input: bool, shape: &Shape, net: &[Bit]) -> Port {
    let buses = shape.buses();
    let (signals, bits) =
        buses.iter().flat_map(|bus| bus.named(&name)).map(|(signal, at)| (signal, net[at])).unzip();
    let ascending = buses.iter().filter(|bus| bus.is_ascending);
    let high_bit_first = ascending.flat_map(|bus| bus.named(&name)).map(|bit| bit.0).collect();
    let record = RtlPort { name, is_input, signals, fields: Vec::new(), unpacked: Vec::new() };
    Port { record, bits, high_bit_first }
}

fn add_signals(
    hierarchy: &mut Hierarchy,
    netlist: &Netlist,
    declarations: &Declarations,
    wires: &Wires,
) {
    let aliases =
        netlist.cells.iter().filter(|cell| is_alias(cell)).map(|cell| (&cell.name, cell.output()));
    let top = netlist.top();
    let ports = top.inputs.iter().chain(&top.outputs).map(|(name, net)| (name, *net));
    let nets = aliases.chain(ports).map(|(path, net)| (path.to_lowercase(), net)).collect();
    for path in declarations.paths.iter().unique() {
        let declared = declarations.at(path);
        if declared.shape.width() > 0 {
            hierarchy.add_signal(Signal {
                path: declared.name.clone(),
                declared: declared.shape.as_type().into(),
                storage: bits_of(path, &declared.shape, &nets, wires)
                    .map_or(Storage::OptimisedAway, Storage::Nets),
            });
        }
    }
}

/// A port that is a record has a net for each field.
fn bits_of(
    path: &str,
    shape: &Shape,
    nets: &FxHashMap<String, Net>,
    wires: &Wires,
) -> Option<Vec<Bit>> {
    match (nets.get(path).filter(|net| net.width == shape.width()), shape) {
        (Some(&net), _) => wires.of_net(net),
        (None, Shape::Record(fields)) => {
            let fields = fields.iter().filter(|field| field.1.width() > 0);
            let parts =
                fields.map(|(name, shape)| bits_of(&format!("{path}.{name}"), shape, nets, wires));
            Some(parts.collect::<Option<Vec<_>>>()?.concat())
        }
        (None, _) => None,
    }
}
