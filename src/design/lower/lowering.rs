//! Makes the circuit of a finished netlist: takes the cone of what is asked for, refuses what is
//! wrong in it, and records how the circuit stands in the source.

use super::cone::Cone;
use super::names::Names;
use super::netlist::{Driver, Edge, Netlist};
use super::properties::Property;
use super::values::Leaf;
use super::{Extra, Job, Rejection, clock, latches, refusals, undefined};
use crate::design::{Doubt, Extract, Probe, Rtl};
use crate::error::{Error, Result};
use crate::logic::Lit;
use crate::model::{Alphabet, Circuit};
use itertools::Itertools;
use roundsym_parsers::rtlil::Bit;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct Lowering<'n, 'm> {
    pub job: &'n Job<'m>,
    pub netlist: &'n Netlist<'m>,
    pub names: Names<'n, 'm>,
    pub properties: Vec<Property<'m>>,
    pub probes: Vec<Bit>,
}

impl Lowering<'_, '_> {
    pub fn extract(&self, extra: Extra) -> Result<Extract, Rejection> {
        let cone = match extra {
            Extra::None => self.cone(&[])?,
            Extra::All => self.cone(&self.named_registers())?,
            Extra::Sound => self.cone(&self.sound_registers()?)?,
        };
        let edge = self.check(&cone)?;

        let (mut inputs, outputs) = (self.signals(true), self.signals(false));
        let is_clock = |bit: Bit| {
            self.job.part.clocks.contains(&bit) || Some(bit) == edge.map(|edge| edge.clock)
        };
        let clocks = inputs.extract_if(.., |input| is_clock(input.1)).map(|input| input.0.clone());
        let clocks = clocks.collect_vec();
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
        let next = latches::add_all(&mut circuit, &cone, self.netlist, &self.names, &mut bindings);
        // The undefined leaves are not bound, and so they read as 0.
        let roots = [&cone.roots[..], &next].concat();
        let mut values = circuit.aig.embed(&cone.aig, bindings.clone(), &roots);
        circuit.set_next(0, &values.split_off(cone.roots.len()));
        let probes = values.split_off(outputs.len() + self.properties.len());
        let violated = self.properties.iter().zip(values.split_off(outputs.len()));
        let (assumptions, assertions): (Vec<_>, Vec<_>) = violated.partition(|p| p.0.is_assumption);
        circuit.output_bits = values;
        circuit.allowed = !circuit.aig.any(assumptions.into_iter().map(|assumption| assumption.1));

        let mut extract = Extract::new("", self.job.design.format, circuit);
        extract
            .probes
            .extend(probes.into_iter().map(|value| Probe { value, undefined: Lit::FALSE }));
        for (property, violated) in assertions {
            if let Some(name) = property.halt_name(&self.job.design.places) {
                extract.halts.push((name, violated));
                continue;
            }
            let number = extract.bad_states.len();
            let label = property.label.map_or_else(|| format!("assertion{number}"), str::to_owned);
            extract.bad_states.push((label, violated));
        }
        extract.rtl = Some(self.record(&cone, edge, clocks));
        // The reader that makes conditions has its own notes for them.
        if extract.circuit.allowed != Lit::TRUE && self.job.part.conditions.is_empty() {
            extract.notes.remark("its `assume` statements must hold in every step");
        }
        // What is looked at passively decides no verdict, and may well be undefined at times.
        if !self.job.wanted.is_passive
            && let Some(note) = self.undefined_note(&cone, roots)
        {
            extract.notes.doubt(Doubt::Undefined, note.clone());
            let Extract { circuit, probes, .. } = &mut extract;
            extract.undefined = Some(undefined::exposure(&cone, circuit, probes, bindings, note));
        }
        Ok(extract)
    }

    fn signals(&self, inputs: bool) -> Vec<(&String, Bit)> {
        let ports = self.job.part.ports.iter().filter(|port| port.record.is_input == inputs);
        ports.flat_map(|port| port.record.signals.iter().zip(port.bits.iter().copied())).collect()
    }

    /// Its roots are the outputs, then the properties, then the probes.
    fn cone(&self, kept: &[Bit]) -> Result<Cone> {
        let outputs = self.signals(false).into_iter().map(|output| output.1);
        let properties = self.properties.iter().map(|property| property.violated);
        let (asked, passive) =
            self.probes.split_at(if self.job.wanted.is_passive { 0 } else { self.probes.len() });
        let roots = outputs.chain(properties).chain(asked.iter().copied()).collect_vec();
        Cone::of(self.netlist, [&roots, passive], kept, &self.job.meter)
            .map_err(|stop| Error::stopped("the reader", stop))
    }

    fn named_registers(&self) -> Vec<Bit> {
        let registers = self.netlist.registers.iter();
        let named = registers
            .filter(|register| register.name.is_some() || self.names.has(register.visible));
        named.map(|register| register.visible).collect()
    }

    /// The named registers that can be added to the cone without getting it refused.
    fn sound_registers(&self) -> Result<Vec<Bit>, Rejection> {
        let (netlist, asked) = (self.netlist, self.cone(&[])?);
        let data: FxHashSet<Bit> = (asked.leaves.iter())
            .filter_map(
                |leaf| if let Leaf::Input(net) = leaf.1 { Some(Bit::Net(net)) } else { None },
            )
            .collect();
        let edge_of =
            |number: usize| Some(clock::at_source(netlist, netlist.registers[number].edge?));
        let edge = self.check(&asked)?.or_else(|| {
            let mut edges = (0..netlist.registers.len()).filter_map(edge_of);
            edges.find(|&edge| clock::is_of_an_input(netlist, edge) && !data.contains(&edge.clock))
        });
        let named = self.named_registers();
        let is_refused = self.cone(&named)?.kept_that_read(|leaf| match leaf {
            Leaf::Refused(_) | Leaf::Pending(_) => true,
            Leaf::Input(net) => edge.is_some_and(|edge| edge.clock == Bit::Net(net)),
            Leaf::Register(number) => edge_of(number).is_some_and(|own| Some(own) != edge),
            Leaf::Undefined(_) => false,
        });
        Ok(named.into_iter().zip(is_refused).filter(|one| !one.1).map(|one| one.0).collect())
    }

    /// Refuses what no circuit can stand for, and returns the clock.
    fn check(&self, cone: &Cone) -> Result<Option<Edge>, Rejection> {
        let places = &self.job.design.places;
        let refuse = |is_wrong: &dyn Fn(Leaf) -> Option<u32>| {
            let Some(net) = cone.leaves.iter().find_map(|leaf| is_wrong(leaf.1)) else {
                return Ok(());
            };
            let (ground, problem, place) = refusals::explain(self.netlist, &self.names, net);
            Err(Rejection { ground, error: places.locate(Error::input(problem), place) })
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
            places,
        )?;
        for clock in edge.map(|edge| edge.clock).iter().chain(self.job.part.clocks.first()) {
            if let Bit::Net(clock) = *clock {
                refuse(&|leaf| (leaf == Leaf::Input(clock)).then_some(clock))?;
            }
        }
        Ok(edge)
    }

    fn record(&self, cone: &Cone, edge: Option<Edge>, clocks: Vec<String>) -> Rtl {
        let Job { design, scope, part, .. } = *self.job;
        let registers =
            || cone.registers.iter().map(|register| &self.netlist.registers[register.0]);
        let paths = registers().filter_map(|register| {
            self.names.get(register.visible).zip(self.names.path(register.visible))
        });
        let inputs: FxHashMap<Bit, &String> =
            self.signals(true).into_iter().map(|(name, bit)| (bit, name)).collect();
        let controls = registers().filter_map(|register| register.control);
        let resets = controls.unique().filter_map(|(pin, level)| match self.netlist.source(pin) {
            Bit::Net(net) if let Driver::Not(inner) = self.netlist.driver(net) => {
                Some((inputs.get(&self.netlist.source(inner))?.to_string(), !level))
            }
            source => Some((inputs.get(&source)?.to_string(), level)),
        });
        let ascending = part.wires.iter().filter(|named| {
            named.wire.upto && named.declared.is_none_or(|declared| declared.unpacked.is_empty())
        });
        let ascending = ascending.flat_map(|named| {
            (0..named.wire.width).map(|bit| named.wire.bit_name(named.name, bit))
        });
        let of_ports = part.ports.iter().flat_map(|port| port.high_bit_first.iter().cloned());
        let own = &design.hierarchy.scopes()[scope];
        // The top needs only those that the user set, which are added with the macros.
        let in_place = if scope == 0 { &[] } else { &own.parameters[..] };
        let through_interface = part
            .ports
            .iter()
            .filter(|_| scope != 0)
            .find_map(|port| port.record.name.split_once('.'));
        Rtl {
            reader: design.reader.clone(),
            top: own.module.clone(),
            parameters: in_place.iter().map(|one| (one.name.clone(), one.value.clone())).collect(),
            unspellable: (in_place.iter().find(|one| !one.is_literal))
                .map(|one| format!("the value of the parameter `{}`", one.name))
                .or(through_interface
                    .map(|(port, _)| format!("the interface of the port `{port}`"))),
            defines: Vec::new(),
            clocks,
            high_bit_first: ascending.chain(of_ports).collect(),
            rising_edge: edge.is_none_or(|edge| edge.rising),
            ports: part.ports.iter().map(|port| port.record.clone()).collect(),
            register_paths: paths.filter(|(name, path)| name != path).collect(),
            asynchronous_resets: resets.unique().collect(),
        }
    }

    /// The line of a net, or else the name of its wire, as an open pin has no line.
    fn whereabouts(&self, net: u32) -> Option<String> {
        // A root that is undefined itself is read by no net.
        let wire = || {
            ((net as usize) < self.netlist.len()).then(|| self.names.wire_name(Bit::Net(net)))?
        };
        let line = self.job.design.places.find(self.netlist.place_of(net));
        line.map(|place| place.to_string()).or_else(|| Some(format!("`{}`", wire()?)))
    }

    fn undefined_note(&self, cone: &Cone, mut roots: Vec<Lit>) -> Option<String> {
        let (undefined, defined): (Vec<_>, Vec<_>) =
            cone.leaves.iter().partition_map(|&(leaf, meaning)| match meaning {
                Leaf::Undefined(net) => itertools::Either::Left((leaf, self.whereabouts(net))),
                _ => itertools::Either::Right(leaf),
            });
        roots.extend(&cone.compared_with_x);
        let places = undefined::culprits(&cone.aig, &roots, &undefined, &defined, &self.job.meter)?;
        let places = places.into_iter().flatten().join(", ");
        let note =
            "undefined values (an `x`, an undriven net or an index out of range) are read as 0";
        Some(if places.is_empty() { note.to_owned() } else { format!("{note}; see {places}") })
    }
}
