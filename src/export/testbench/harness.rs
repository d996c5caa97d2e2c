//! The module round one instance of the design. Each port is a flat vector, and each step is
//! `drive`, `check` and `tick`, at times of their own so that nothing races.

use super::syntax::{call, escaped, hierarchical, identifier, in_format, indented, literal, range};
use crate::design::{Extract, Rtl, RtlPort};
use crate::error::{Error, Result};
use crate::export::stimulus::origin_of;
use crate::logic::Lit;
use crate::machine::{Machine, is_added_valid};
use crate::model::{Circuit, listing};
use crate::problem::{Feed, Wiring};
use crate::readers::verilog;
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Every reading of Verilog has these.
const BUILT_IN_MACROS: [(&str, &str); 2] = [("SYNTHESIS", "1"), ("YOSYS", "1")];

/// A cast by name would need the package, which is compiled later. A stream converts to any type.
/// Icarus has no streams, and needs no cast at a port.
const CAST: &str = "`ifdef __ICARUS__
`define ROUNDSYM_CAST(bits) bits
`else
`define ROUNDSYM_CAST(bits) {>>{bits}}
`endif
";

const LABEL: &str = "input [8*24:1] label;";

pub(super) struct Harness<'m> {
    pub design: &'m Rtl,
    machine: &'m Machine,
    wiring: &'m Wiring,
    /// The input ports but the clock, and the output ports of which something is compared.
    driven: Vec<&'m RtlPort>,
    compared: Vec<&'m RtlPort>,
    /// Those of `compared` with bits that do not always count. `check` takes a mask for each.
    masked: Vec<&'m RtlPort>,
    /// The inner signals that are compared.
    inner: Vec<String>,
    /// The machine's circuit with those as further outputs, and then as many outputs again, which
    /// say whether each counts.
    pub observer: Circuit,
}

impl<'m> Harness<'m> {
    /// `is_of_guards` if the trace only has to show what the guards of `machine` read.
    pub fn of(machine: &'m Machine, is_of_guards: bool) -> Result<Self> {
        let (Extract { name, format, rtl: design, .. }, wiring) =
            (&*machine.problem.source, &machine.problem.wiring);
        let design = design.as_ref().filter(|_| *format == verilog::FORMAT).ok_or_else(|| {
            Error::usage(format!("a testbench needs Verilog source, and {name} is {format}"))
        })?;
        let wiring = wiring.as_ref().filter(|wiring| wiring.is_whole).ok_or_else(|| {
            Error::usage("a testbench needs a machine that got all its options in loading")
        })?;
        if let Some(what) = &design.unspellable {
            return Err(Error::usage(format!(
                "a testbench cannot instantiate `{}`: {what}",
                design.top
            )));
        }
        let ports = |is_input: bool, known: &FxHashMap<String, usize>| {
            let is_used = |port: &RtlPort| port.signals.iter().any(|s| known.contains_key(s));
            design.ports.iter().filter(|port| port.is_input == is_input && is_used(port)).collect()
        };
        let (driven, compared) = (ports(true, &wiring.inputs), ports(false, &wiring.outputs));
        let observer = observer(machine, is_of_guards);
        let counts = &observer.output_bits[observer.output_bits.len() / 2..];
        let always = |signal| wiring.outputs.get(signal).is_some_and(|&at| counts[at] == Lit::TRUE);
        let masked = Vec::clone(&compared).into_iter();
        let masked = masked.filter(|port: &&RtlPort| !port.signals.iter().all(always)).collect();
        let inner = machine.problem.inner_alphabet().names().map(str::to_owned).collect();
        Ok(Self { inner, design, machine, wiring, driven, compared, masked, observer })
    }

    /// What goes before all modules.
    pub fn preamble(&self) -> String {
        let outputs = &self.machine.circuit().outputs;
        let mut is_covered =
            (0..outputs.width()).map(|bit| is_added_valid(outputs, bit)).collect_vec();
        self.wiring.outputs.values().for_each(|&position| is_covered[position] = true);
        let names = outputs.names().zip(is_covered);
        let inner = names.filter(|output| !output.1).map(|output| output.0).collect_vec();
        let mut text = String::new();
        if !inner.is_empty() {
            text = format!("// These are no ports, and are not compared: {}.\n", listing(inner));
        }
        text.push_str("`timescale 1ns/1ps\n");
        let given = self.design.defines.iter().map(|(name, value)| (name.as_str(), value.as_str()));
        for (name, value) in given.chain(BUILT_IN_MACROS).unique_by(|define| define.0) {
            let value = value.replace('\n', "\\\n");
            text.push_str(&format!("`ifndef {name}\n`define {name} {value}\n`endif\n"));
        }
        if self.design.ports.iter().any(|port| self.is_enum_input(port)) {
            text.push_str(CAST);
        }
        text
    }

    /// `input` has a bit for each input of the circuit as it was read.
    pub fn reset_step(&self, input: &[bool]) -> String {
        format!("{} tick;", self.drive(input))
    }

    /// `observed` are the outputs of `observer`.
    pub fn step(&self, label: &str, input: &[bool], observed: &[bool]) -> String {
        let (output, counts) = observed.split_at(observed.len() / 2);
        let wanted = values(&self.compared, &self.wiring.outputs, output, false);
        let masks = values(&self.masked, &self.wiring.outputs, counts, false);
        let check = call("check", [format!("\"{label}\"")].into_iter().chain(wanted).chain(masks));
        let first = self.machine.circuit().output_bits.len();
        let inner = [output, counts].map(|bits| literal(bits[first..].iter().copied()));
        let check = match self.inner.is_empty() {
            true => check,
            false => format!(
                "{check} {}",
                call("check_inner", [format!("\"{label}\"")].into_iter().chain(inner))
            ),
        };
        match self.wiring.samples_after {
            true => format!("{} tick; {check}", self.drive(input)),
            false => format!("{} {check} tick;", self.drive(input)),
        }
    }

    fn drive(&self, input: &[bool]) -> String {
        // Only the clock is no input of the circuit. It may be one bit of a port.
        call("drive", values(&self.driven, &self.wiring.inputs, input, !self.design.rising_edge))
    }

    pub fn module(&self, run: &str, script: impl Iterator<Item = String>) -> String {
        let script = script.chain(["done = 1;".to_owned()]);
        let parts = [
            "reg done = 0;\ninteger mismatches = 0;".to_owned(),
            self.design.ports.iter().map(declaration).join("\n"),
            self.instance(),
            self.drive_task(),
            self.tick_task(),
            self.check_task(run) + &self.check_inner_task(run),
            format!("initial begin\n{}end", indented(script)),
        ];
        format!("module roundsym_{run};\n{}endmodule\n", indented([parts.join("\n\n")]))
    }

    fn instance(&self) -> String {
        let bind = |name: &str, value: &str| format!(".{}({value})", escaped(name));
        let mut parameters = self.design.parameters.iter().map(|(name, value)| bind(name, value));
        let parameters = match parameters.join(", ") {
            none if none.is_empty() => none,
            parameters => format!("#({parameters}) "),
        };
        let connect = |port: &RtlPort| {
            let wires = if port.unpacked.is_empty() { vector(port) } else { array(port) };
            bind(
                &port.name,
                &if self.is_enum_input(port) { format!("`ROUNDSYM_CAST({wires})") } else { wires },
            )
        };
        let ports = indented([self.design.ports.iter().map(connect).join(",\n")]);
        format!("{}{parameters}dut (\n{ports});", escaped(&self.design.top))
    }

    fn is_enum_input(&self, port: &RtlPort) -> bool {
        let indices = port.unpacked.iter().map(|(left, _)| format!("[{left}]"));
        let element = self.machine.design().bus(&format!("{}{}", port.name, indices.format("")));
        port.is_input && element.is_some_and(|bus| !bus.members.is_empty())
    }

    /// A reset acts asynchronously only at an edge, and at time 0 the design may not yet be
    /// waiting for one. So the resets begin inactive.
    pub fn power_up(&self) -> String {
        let origin = origin_of(self.machine);
        let given = self.wiring.inputs.iter().filter_map(|(name, &at)| match origin.feeds[at] {
            Feed::Reset { active } => Some((name, active)),
            _ => None,
        });
        let found = self.design.asynchronous_resets.iter().map(|(name, active)| (name, *active));
        let clock = self.design.clocks.iter().map(|name| (name, self.design.rising_edge));
        let controls = clock.chain(found).chain(given.sorted()).unique_by(|control| control.0);
        let idle = controls.filter_map(|(name, active)| {
            Some(format!("{} = {};\n", self.bit(name)?, literal([!active].into_iter())))
        });
        idle.chain(["#10;".to_owned()]).collect()
    }

    fn drive_task(&self) -> String {
        let assign = |port: &&RtlPort| format!("{} = {};", vector(port), argument(port));
        let body = self.driven.iter().map(assign).chain(["#10;".to_owned()]);
        task("drive", self.driven.iter().map(formal), body)
    }

    fn tick_task(&self) -> String {
        let edge = |level: bool| {
            let clocks = self.design.clocks.iter().filter_map(|clock| self.bit(clock));
            let edges = clocks.map(|clock| format!("{clock} = {}; ", literal([level].into_iter())));
            edges.chain(["#10;".to_owned()]).collect()
        };
        let edges = [self.design.rising_edge, !self.design.rising_edge].map(edge);
        task("tick", std::iter::empty(), edges.into_iter())
    }

    fn check_task(&self, run: &str) -> String {
        let compare = |port: &&RtlPort| {
            let (seen, wanted, name) = (self.seen(port), argument(port), in_format(&port.name));
            format!(
                "if ({seen} !== {wanted}) begin\n  \
                   $display(\"{run}, %0s: {name} is %b, not %b\", label, {seen}, {wanted});\n  \
                   mismatches = mismatches + 1;\n\
                 end"
            )
        };
        let label = LABEL.to_owned();
        let masks =
            self.masked.iter().map(|p| format!("input {}{};", range(p.signals.len()), mask(p)));
        let formals = [label].into_iter().chain(self.compared.iter().map(formal)).chain(masks);
        task("check", formals, self.compared.iter().map(compare))
    }

    /// Compares the inner signals by their hierarchical names, where they are defined.
    fn check_inner_task(&self, run: &str) -> String {
        if self.inner.is_empty() {
            return String::new();
        }
        let compare = |(at, name): (usize, &String)| {
            let Some(seen) = hierarchical(name) else {
                return format!("// {name} cannot be named, and is not compared.");
            };
            let name = in_format(name);
            format!(
                "if (defined[{at}] && {seen} !== wanted[{at}]) begin\n  \
                   $display(\"{run}, %0s: {name} is %b, not %b\", label, {seen}, wanted[{at}]);\n  \
                   mismatches = mismatches + 1;\n\
                 end"
            )
        };
        let top = self.inner.len() - 1;
        let formals = [LABEL.to_owned(), format!("input [{top}:0] wanted, defined;")];
        format!(
            "\n\n{}",
            task("check_inner", formals.into_iter(), self.inner.iter().enumerate().map(compare))
        )
    }

    /// An output as the machine has it: 0 in the bits that do not count, even if they are `x`.
    fn seen(&self, port: &RtlPort) -> String {
        match self.masked.iter().any(|masked| masked.name == port.name) {
            true => format!("({} & {})", vector(port), mask(port)),
            false => vector(port),
        }
    }

    /// Where a signal of the source is in the vectors.
    fn bit(&self, signal: &str) -> Option<String> {
        self.design.ports.iter().find_map(|port| {
            let position = port.signals.iter().position(|own| own == signal)?;
            Some(slice(port, position, 1))
        })
    }
}

/// An output does not count while `--valid` masks it, nor an id while it names nobody. Nor does one while the
/// source leaves it undefined, if only the guards matter and nothing undefined reaches them or a register.
fn observer(machine: &Machine, is_of_guards: bool) -> Circuit {
    let mut circuit = machine.circuit().clone();
    let positions = machine.circuit().outputs.positions();
    let masks = machine.problem.taps.validity.iter();
    let masks = masks.filter_map(|(name, valid)| Some((*positions.get(name.as_str())?, *valid)));
    let ids = machine
        .circuit()
        .outputs
        .ids
        .iter()
        .flat_map(|id| id.bits.iter().cartesian_product(id.valid));
    let mut counts = vec![Lit::TRUE; circuit.output_bits.len()];
    for (bit, valid) in masks.chain(ids.map(|(&bit, valid)| (bit, circuit.output_bits[valid]))) {
        counts[bit] = circuit.aig.and(counts[bit], valid);
    }
    for undefined in machine.problem.taps.undefined.iter().filter(|_| is_of_guards) {
        for (name, is_undefined) in &undefined.in_outputs {
            let Some(&bit) = positions.get(name.as_str()) else { continue };
            let is_excused = circuit.aig.and(*is_undefined, !undefined.in_state);
            counts[bit] = circuit.aig.and(counts[bit], !is_excused);
        }
    }
    circuit.output_bits.extend(machine.problem.inner_values());
    circuit.output_bits.extend(counts);
    let inner = machine.problem.shown_bits().map(|at| machine.problem.taps.probes[at]);
    circuit.output_bits.extend(inner.map(|probe| !probe.undefined));
    circuit
}

/// A literal for each port. `positions` says where its signals are in `bits`.
fn values(
    ports: &[&RtlPort],
    positions: &FxHashMap<String, usize>,
    bits: &[bool],
    otherwise: bool,
) -> impl Iterator<Item = String> {
    let value = move |signal: &String| positions.get(signal).map_or(otherwise, |&at| bits[at]);
    ports.iter().map(move |port| literal(port.signals.iter().map(value)))
}

// The prefixes keep the design's names apart from each other and from those of the harness.
fn vector(port: &RtlPort) -> String {
    identifier(&format!("port_{}", port.name))
}

fn array(port: &RtlPort) -> String {
    identifier(&format!("array_{}", port.name))
}

fn argument(port: &RtlPort) -> String {
    identifier(&format!("value_{}", port.name))
}

fn mask(port: &RtlPort) -> String {
    identifier(&format!("mask_{}", port.name))
}

fn formal(port: &&RtlPort) -> String {
    format!("input {}{};", range(port.signals.len()), argument(port))
}

fn slice(port: &RtlPort, lowest: usize, width: usize) -> String {
    match width {
        _ if width == port.signals.len() => vector(port),
        1 => format!("{}[{lowest}]", vector(port)),
        _ => format!("{}[{}:{lowest}]", vector(port), lowest + width - 1),
    }
}

fn task(
    name: &str,
    formals: impl Iterator<Item = String>,
    body: impl Iterator<Item = String>,
) -> String {
    let block = format!("begin\n{}end", indented(body));
    format!("task {name};\n{}endtask", indented(formals.chain([block])))
}

/// The vector of a port, and for an unpacked one an array of the same shape that is tied to it.
fn declaration(port: &RtlPort) -> String {
    let kind = if port.is_input { "reg" } else { "wire" };
    let mut lines = vec![format!("{kind} {}{};", range(port.signals.len()), vector(port))];
    if !port.unpacked.is_empty() {
        let indices = port.unpacked.iter().map(|&(left, right)| left.min(right)..=left.max(right));
        let elements = indices.multi_cartesian_product().collect_vec();
        let width = port.signals.len() / elements.len();
        let shape = port.unpacked.iter().map(|(left, right)| format!("[{left}:{right}]")).join("");
        lines.push(format!("wire {}{} {shape};", range(width), array(port)));
        lines.extend(elements.iter().enumerate().map(|(number, index)| {
            let element = format!("{}[{}]", array(port), index.iter().join("]["));
            let bits = slice(port, number * width, width);
            let (to, from) = if port.is_input { (element, bits) } else { (bits, element) };
            format!("assign {to} = {from};")
        }));
    }
    lines.join("\n")
}
