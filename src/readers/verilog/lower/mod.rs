//! Turns a flat RTLIL module into a machine. Yosys's own passes are not used for this, as they
//! follow a synthesiser where that differs from a simulator.

mod cells;
mod clock;
mod cone;
mod context;
mod loops;
mod memories;
mod names;
mod netlist;
mod ports;
mod processes;
mod properties;
mod refusals;
mod undefined;
mod values;
mod words;

pub(super) use context::Context;

use super::FORMAT;
use super::types::Types;
use crate::budget::Meter;
use crate::design::Doubt;
use crate::design::{Extract, Rtl, RtlPort};
use crate::error::{Error, Result};
use crate::logic::Lit;
use crate::model::{Alphabet, Circuit, Symbol};
use cone::Cone;
use itertools::Itertools;
use names::Names;
use netlist::{Driver, Edge, Netlist, bits_of};
use properties::Property;
use roundsym_parsers::rtlil::{Bit, Module};
use rustc_hash::FxHashMap;
use values::Leaf;

pub(super) const UNDEFINED: &str =
    "undefined values (an `x`, an undriven net or an index out of range) are read as 0";

pub(super) fn is_about_a_latch(error: &Error) -> bool {
    error.message().contains(refusals::LATCH)
}

/// The wires whose declared types decide the names of signals: ports and registers.
pub(super) fn typed_wires<'m>(module: &'m Module<'m>) -> Vec<&'m str> {
    let mut netlist = Netlist::new(module);
    // An unknown cell is reported when the machine is made.
    let _ = cells::add_all(&mut netlist);
    let names = Names::of(&netlist);
    let registers =
        netlist.registers.iter().filter_map(|register| Some(names.wire(register.visible)?.0));
    let ports = module.wires.iter().filter(|wire| wire.port.is_some());
    ports.chain(registers).map(|wire| names::plain(wire.name)).unique().collect()
}

/// `types` are those of a reader that flattens arrays and structures.
pub(super) fn machine(
    module: &Module,
    types: Option<&Types>,
    context: &Context,
) -> Result<Extract> {
    let mut netlist = Netlist::new(module);
    let about_cases = processes::add_all(&mut netlist, context.believe_full);
    cells::add_all(&mut netlist).map_err(|cell| {
        context
            .sandbox
            .locate(Error::input(refusals::unknown_cell(cell.kind)), cell.attributes.text("src"))
    })?;
    let mut doubts = memories::add_all(&mut netlist, context)?;
    doubts.extend(
        about_cases.into_iter().unique().map(|(place, problem)| context.doubt(place, problem)),
    );
    let properties = properties::add_all(&mut netlist);
    let matters = |property: &Property| property.is_assumption || context.keeps_registers;
    let lost = properties.iter().filter(|property| property.is_lost && matters(property));
    doubts.extend(lost.map(|property| {
        context.doubt(property.place, "this reader drops a property in the branch of a reset")
    }));
    let ports = ports::of(module, types, context)?;
    let lowering =
        Lowering { netlist: &netlist, names: Names::of(&netlist), properties, ports, context };
    let mut machine = lowering.machine(types.unwrap_or(&Types::default()))?;
    doubts.into_iter().for_each(|doubt| machine.notes.doubt(Doubt::Construct, doubt));
    Ok(machine)
}

struct Lowering<'n, 'm> {
    netlist: &'n Netlist<'m>,
    names: Names<'n, 'm>,
    properties: Vec<Property<'m>>,
    ports: Vec<(RtlPort, Vec<Bit>)>,
    context: &'n Context<'n>,
}

impl Lowering<'_, '_> {
    fn machine(&self, types: &Types) -> Result<Extract> {
        let meter = Meter::new(self.context.budget, None);
        let outputs = self.signals(false);
        let roots =
            outputs.iter().map(|output| output.1).chain(self.properties.iter().map(|p| p.violated));
        let kept = self.netlist.registers.iter().map(|register| register.visible);
        let kept =
            kept.filter(|&bit| self.context.keeps_registers && self.names.wire(bit).is_some());
        let in_memories = self
            .netlist
            .registers
            .iter()
            .filter(|r| self.context.keeps_registers && r.name.is_some());
        let kept = kept.chain(in_memories.map(|register| register.visible)).collect_vec();
        let cone = Cone::of(self.netlist, &roots.collect_vec(), &kept, &meter)
            .map_err(|stop| Error::stopped("The reader", stop))?;
        let edge = self.check(&cone)?;

        let mut inputs = self.signals(true);
        let clock =
            inputs.extract_if(.., |input| Some(input.1) == edge.map(|edge| edge.clock)).last();
        let alphabet = |bits: &[(&String, Bit)]| Alphabet::signals(bits.iter().map(|bit| bit.0));
        let mut circuit = Circuit::new(alphabet(&inputs), alphabet(&outputs));
        let input_of: FxHashMap<Bit, Lit> =
            inputs.iter().map(|input| input.1).zip(circuit.input_bits.clone()).collect();
        let mut bindings = Vec::new();
        for &(leaf, meaning) in &cone.leaves {
            if let Leaf::Input(net) = meaning {
                bindings.push((leaf, input_of[&Bit::Net(net)]));
            }
        }
        let next = self.add_latches(&mut circuit, &cone, types, &mut bindings);
        // The undefined leaves are not bound, and so they read as 0.
        let roots = [&cone.roots[..], &next].concat();
        let mut values = circuit.aig.embed(&cone.aig, bindings.clone(), &roots);
        circuit.set_next(0, &values.split_off(cone.roots.len()));
        let violated = self.properties.iter().zip(values.split_off(outputs.len()));
        let (assumptions, assertions): (Vec<_>, Vec<_>) = violated.partition(|p| p.0.is_assumption);
        circuit.output_bits = values;
        circuit.allowed = !circuit.aig.any(assumptions.into_iter().map(|assumption| assumption.1));

        let mut machine = Extract::new("", FORMAT, circuit);
        for (number, (property, violated)) in assertions.into_iter().enumerate() {
            let label = property.label.map_or_else(|| format!("assertion{number}"), str::to_owned);
            machine.bad_states.push((label, violated));
        }
        let ascending =
            self.netlist.module.wires.iter().filter(|wire| wire.upto && names::is_public(wire));
        let ascending = ascending.filter(|wire| {
            types.get(names::plain(wire.name)).is_none_or(|t| t.unpacked.is_empty())
        });
        let high_bit_first = ascending
            .flat_map(|wire| (0..wire.width).map(|bit| names::bit_name(wire, bit)))
            .collect();
        let clock = clock.map(|clock| clock.0.clone());
        machine.rtl = Some(Rtl { clock, high_bit_first, ..self.design(&cone, edge, types) });
        if machine.circuit.allowed != Lit::TRUE {
            machine.notes.remark("its `assume` statements must hold in every step".to_owned());
        }
        if let Some(note) = self.undefined_note(&cone, roots, &meter) {
            machine.notes.doubt(Doubt::Undefined, note.clone());
            machine.undefined =
                Some(undefined::exposure(&cone, &mut machine.circuit, bindings, note));
        }
        Ok(machine)
    }

    fn signals(&self, inputs: bool) -> Vec<(&String, Bit)> {
        let ports = self.ports.iter().filter(|port| port.0.is_input == inputs);
        ports.flat_map(|(port, bits)| port.signals.iter().zip(bits.iter().copied())).collect()
    }

    /// Refuses what no circuit can stand for, and returns the clock.
    fn check(&self, cone: &Cone) -> Result<Option<Edge>> {
        let refuse = |is_wrong: &dyn Fn(Leaf) -> Option<u32>| {
            let Some(net) = cone.leaves.iter().find_map(|leaf| is_wrong(leaf.1)) else {
                return Ok(());
            };
            let (problem, place) = refusals::explain(self.netlist, &self.names, net);
            Err(self.context.sandbox.locate(Error::input(problem), place))
        };
        refuse(&|leaf| {
            if let Leaf::Refused(net) | Leaf::Pending(net) = leaf { Some(net) } else { None }
        })?;
        let registers = cone.registers.iter().map(|register| &self.netlist.registers[register.0]);
        let edge = clock::the_clock(
            self.netlist,
            &registers.collect_vec(),
            &self.properties,
            &self.names,
            self.context,
        )?;
        let Some(Edge { clock: Bit::Net(clock), .. }) = edge else { return Ok(None) };
        refuse(&|leaf| (leaf == Leaf::Input(clock)).then_some(clock))?;
        Ok(edge)
    }

    /// Adds the latches, sorted by register and bit, and returns their next values in the cone.
    fn add_latches(
        &self,
        circuit: &mut Circuit,
        cone: &Cone,
        types: &Types,
        bindings: &mut Vec<(Lit, Lit)>,
    ) -> Vec<Lit> {
        let mut initial: FxHashMap<Bit, bool> = FxHashMap::default();
        for wire in &self.netlist.module.wires {
            for (bit, value) in bits_of(wire).zip(wire.attributes.bits("init")) {
                if let Bit::Known(value) = *value {
                    initial.insert(self.netlist.source(bit), value);
                }
            }
        }
        let named = cone.registers.iter().map(|&(number, leaf, next)| {
            let register = &self.netlist.registers[number];
            (
                register.name.clone().or_else(|| self.names.get(register.visible, types)),
                register,
                leaf,
                next,
            )
        });
        let sorted = named.sorted_by_cached_key(|(name, ..)| {
            let port = name.as_ref().and_then(|name| Symbol::new(name).port);
            (name.is_none(), port.map(|port| (port.family, port.process)), name.clone())
        });
        let latches = sorted.enumerate().map(|(position, (name, register, leaf, next))| {
            let value = register
                .initial
                .or_else(|| initial.get(&self.netlist.source(register.visible)).copied());
            bindings.push((
                leaf,
                circuit.add_latch(name.unwrap_or_else(|| format!("unnamed[{position}]")), value),
            ));
            next
        });
        latches.collect()
    }

    fn design(&self, cone: &Cone, edge: Option<Edge>, types: &Types) -> Rtl {
        let registers =
            cone.registers.iter().map(|register| self.netlist.registers[register.0].visible);
        let paths =
            registers.filter_map(|bit| self.names.get(bit, types).zip(self.names.path(bit, types)));
        let inputs: FxHashMap<Bit, &String> =
            self.signals(true).into_iter().map(|(name, bit)| (bit, name)).collect();
        let controls =
            cone.registers.iter().filter_map(|register| self.netlist.registers[register.0].control);
        let resets = controls.unique().filter_map(|(pin, level)| match self.netlist.source(pin) {
            Bit::Net(net) if let Driver::Not(inner) = self.netlist.driver(net) => {
                Some((inputs.get(&self.netlist.source(inner))?.to_string(), !level))
            }
            source => Some((inputs.get(&source)?.to_string(), level)),
        });
        Rtl {
            reader: self.context.reader.clone(),
            top: self.context.top.to_owned(),
            parameters: self.context.parameters.to_vec(),
            defines: Vec::new(),
            clock: None,
            high_bit_first: Default::default(),
            rising_edge: edge.is_none_or(|edge| edge.rising),
            ports: self.ports.iter().map(|port| port.0.clone()).collect(),
            register_paths: paths.filter(|(name, path)| name != path).collect(),
            asynchronous_resets: resets.unique().collect(),
        }
    }

    /// The line of a net, or else the name of its wire, as an open pin has no line.
    fn whereabouts(&self, net: u32) -> Option<String> {
        // A root that is undefined itself is read by no net.
        let wire =
            || ((net as usize) < self.netlist.len()).then(|| self.names.wire(Bit::Net(net)))?;
        let name = || Some(format!("`{}`", names::plain(wire()?.0.name)));
        self.context.sandbox.line(self.netlist.place_of(net)).or_else(name)
    }

    fn undefined_note(&self, cone: &Cone, mut roots: Vec<Lit>, meter: &Meter) -> Option<String> {
        let (undefined, defined): (Vec<_>, Vec<_>) =
            cone.leaves.iter().partition_map(|&(leaf, meaning)| match meaning {
                Leaf::Undefined(net) => itertools::Either::Left((leaf, self.whereabouts(net))),
                _ => itertools::Either::Right(leaf),
            });
        roots.extend(&cone.compared_with_x);
        let places = undefined::culprits(&cone.aig, &roots, &undefined, &defined, meter)?;
        let places = places.into_iter().flatten().join(", ");
        Some(if places.is_empty() {
            UNDEFINED.to_owned()
        } else {
            format!("{UNDEFINED}; see {places}")
        })
    }
}
