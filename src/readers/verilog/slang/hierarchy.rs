//! Ties the symbols of the syntax tree to the wires of the flat netlist.

use super::probe::Types;
use super::symbols::{Instance, PortSymbol, Symbols};
use crate::design::{Elaborated, Place, Port, Rejection, Scope, Signal, Storage, Type, WireOrigin};
use crate::error::{Error, ErrorKind};
use crate::readers::verilog::outline::{Instantiation, Outline};
use crate::readers::verilog::{Job, ports};
use itertools::Itertools;
use roundsym_parsers::rtlil::{Direction, Wire};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The named wires by their paths, each with its type if that is known.
type Wires<'m> = FxHashMap<&'m str, (&'m Wire, Option<&'m Arc<Type>>)>;

/// Without `symbols` the wires still get their names, and the top its ports.
pub(super) fn fill(design: &mut Elaborated, job: &Job, symbols: Option<&Symbols>, types: Types) {
    let Elaborated { module, hierarchy, wires: origins, extents, .. } = design;
    let outline = &job.project.outline;
    let wires = module.wires.iter().filter_map(|wire| {
        let path = wire.source_name()?;
        Some((
            path,
            (wire, types.get(path).filter(|declared| declared.width() == u64::from(wire.width))),
        ))
    });
    let wires: Wires = wires.collect();
    let instances = symbols.map_or(&[][..], |symbols| &symbols.instances);

    hierarchy.add_scope(Scope {
        path: String::new(),
        parent: None,
        module: job.top.name.clone(),
        parameters: instances.first().map(|top| top.parameters.clone()).unwrap_or_default(),
        place: declaration(outline, &job.top.name),
        ports: ports_of_top(&wires, &job.top.header),
    });
    let statements = outline.units.iter().flat_map(|unit| {
        unit.instantiates.iter().map(|one| ((&unit.name, &one.module, &one.name), one))
    });
    let statements = statements.into_group_map();
    for instance in instances.iter().skip(1) {
        let outer = &instances[instance.parent.unwrap_or(0)].module;
        let candidates = statements.get(&(outer, &instance.module, &instance.name));
        let statement: Option<&&Instantiation> =
            candidates.and_then(|all| all.iter().find_or_first(|one| one.block == instance.block));
        hierarchy.add_scope(Scope {
            path: instance.path.clone(),
            parent: instance.parent,
            module: instance.module.clone(),
            parameters: instance.parameters.clone(),
            place: statement
                .map(|one| one.place.clone())
                .or_else(|| declaration(outline, &instance.module)),
            ports: ports_of_instance(instance, &wires),
        });
    }
    for module in instances.iter().map(|instance| &instance.module).unique() {
        extents.extend(outline.unit(module).map(|unit| (module.clone(), unit.extents.clone())));
    }
    if symbols.is_none() {
        hierarchy.missing = Some(unlisted());
    }

    for (wire, origin) in module.wires.iter().zip(origins) {
        let Some(path) = wire.source_name() else { continue };
        let variable = symbols.and_then(|symbols| symbols.variables.get(path));
        let mut outer = path.rmatch_indices('.').map(|dot| &path[..dot.0]);
        let scope = variable
            .map(|variable| variable.instance)
            .or_else(|| outer.find_map(|outer| hierarchy.scope(0, outer)));
        *origin = WireOrigin { scope: Some(scope.unwrap_or(0)), declared: wires[path].1.cloned() };
        hierarchy.add_signal(signal(path.to_owned(), wire, wires[path].1));
    }
    for memory in &module.memories {
        let Some(path) = memory.source_name() else { continue };
        hierarchy.add_signal(memory_signal(path, memory, types.get(path)));
    }
    // A signal of an interface also has a path through each port that it is connected to.
    for instance in instances.iter().skip(1) {
        for PortSymbol { name, variable, .. } in &instance.ports {
            if let Some(&(wire, declared)) = variable.as_deref().and_then(|path| wires.get(path)) {
                hierarchy.add_signal(signal(format!("{}.{name}", instance.path), wire, declared));
            }
        }
    }
}

/// Why there are no symbols.
pub(super) fn unlisted() -> Error {
    let problem = "Yosys failed to list the instances of this design, as it does if a structure \
                   has an `enum` without a name in it; give that a `typedef`";
    Error::new(ErrorKind::Tool, problem)
}

fn declaration(outline: &Outline, module: &str) -> Option<Place> {
    Some(outline.unit(module)?.extents.first()?.0.clone())
}

/// The netlist does not number them as they are declared, so the words of the `header` order them.
fn ports_of_top(wires: &Wires, header: &[String]) -> Result<Vec<Port>, Rejection> {
    let declared_at: FxHashMap<&str, usize> =
        header.iter().enumerate().rev().map(|(at, word)| (&**word, at)).collect();
    let own = wires.iter().filter_map(|(name, &(wire, declared))| {
        // The signals of an interface stand where its port does.
        let position =
            declared_at.get(name).or_else(|| declared_at.get(name.split(['[', '.']).next()?));
        Some(((position, wire.port?.1), wire, declared))
    });
    own.sorted_by_key(|port| port.0)
        .map(|(_, wire, declared)| ports::of_top(wire, declared.map(|one| &**one)))
        .collect()
}

fn ports_of_instance(instance: &Instance, wires: &Wires) -> Result<Vec<Port>, Rejection> {
    let refuse = |name: &str, problem: &str| {
        let path = &instance.path;
        Rejection::from(Error::input(format!(
            "`{path}` cannot be taken alone, as its port `{name}` {problem}"
        )))
    };
    let with_variables = instance.ports.iter().filter(|port| port.variable.is_some());
    if let Some(port) = with_variables.duplicates_by(|port| &port.variable).next() {
        return Err(refuse(&port.name, "is the same wire as another of its ports"));
    }
    let port = |PortSymbol { name, variable, direction }: &PortSymbol| {
        let found = variable.as_deref().and_then(|path| wires.get(path));
        match (found, *direction) {
            (Some(&(wire, declared)), Some(direction)) => {
                ports::on_wire(name, direction, wire, declared.map(|one| &**one))
            }
            (Some(_), None) => Err(refuse(name, "has no direction; give its interface a modport")),
            (None, Some(Direction::Inout)) => Err(refuse(name, "is an inout port")),
            (None, Some(_)) => Err(refuse(name, "is an expression, and no one wire")),
            (None, None) => Err(refuse(name, "is an array of interfaces")),
        }
    };
    instance.ports.iter().map(port).collect()
}

fn signal(path: String, wire: &Wire, declared: Option<&Arc<Type>>) -> Signal {
    let is_known = declared.is_some() || wire.width == 1;
    Signal {
        path,
        declared: declared.cloned().unwrap_or_else(|| Type::of_wire(wire).into()),
        storage: if is_known { Storage::Nets(wire.bits().collect()) } else { Storage::UnknownType },
    }
}

/// The words of a memory lie from the lowest index up, however its range is written.
fn memory_signal(path: &str, memory: &Wire, declared: Option<&Arc<Type>>) -> Signal {
    let (low, high) = (memory.offset, memory.offset + i64::from(memory.size) - 1);
    let declared = declared.filter(|declared| {
        (declared.unpacked == [(low, high)] || declared.unpacked == [(high, low)])
            && declared.width() == u64::from(memory.size) * u64::from(memory.width)
    });
    let word = declared.map_or_else(
        || Type::of_wire(&Wire { width: memory.width, ..Wire::default() }),
        |one| Type::clone(one),
    );
    Signal {
        path: path.to_owned(),
        declared: Type { unpacked: vec![(high, low)], ..word }.into(),
        storage: declared.map_or(Storage::UnknownType, |_| Storage::Memory(memory.name.clone())),
    }
}
