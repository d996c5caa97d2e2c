//! Proved bounds as SystemVerilog assertions, in a module that is bound into the design.

use crate::answer::{Amount, Fairness, Figure, Scan, Standing};
use crate::budget::Budget;
use crate::checker::FairnessQuestion;
use crate::design::Rtl;
use crate::error::{Error, Result};
use crate::logic::Lit;
use crate::machine::Machine;
use crate::model::Circuit;
use crate::problem::Clients;
use itertools::Itertools;
use rustc_hash::FxHashMap;

const HEAD: &str = "// Assertions by roundsym. Each module assumes what the neighbours promise, and asserts the bounds that\n\
    // were proved under that. Define ROUNDSYM_LIVENESS where `s_eventually` is supported.\n";

impl Fairness {
    /// A SystemVerilog module with its `bind`, which assumes the promises and asserts the bounds that are
    /// proved. `machine` and `question` are as they were asked, with the guards of this answer.
    ///
    /// # Errors
    /// If the design is no RTL with a clock, if its signals were renamed, or if no bound is proved.
    pub fn assertions(&self, machine: &Machine, question: &FairnessQuestion) -> Result<String> {
        let module = module(machine, question, self, "checks", true)?;
        Ok(format!("{HEAD}{}", module.ok_or_else(|| Error::usage("no bound is proved"))?))
    }
}

impl Scan {
    /// The same as [`Fairness::assertions`], with a module for each fair arbiter and master.
    ///
    /// # Errors
    /// Also if the design has several clocks.
    pub fn assertions(&self) -> Result<String> {
        let machine =
            self.machine.as_ref().ok_or_else(|| Error::usage("the design has several clocks"))?;
        let mut modules = Vec::new();
        for entry in self.entries().filter(|entry| entry.standing == Standing::Fair) {
            let Some(fairness) = &entry.fairness else { continue };
            let name = format!("{}_{}", modules.len(), identifier(entry.label()));
            modules.extend(module(machine, &entry.question, fairness, &name, modules.is_empty())?);
        }
        if modules.is_empty() {
            Err(Error::usage("no bound is proved"))
        } else {
            Ok(format!("{HEAD}{}", modules.concat()))
        }
    }
}

fn identifier(name: &str) -> String {
    name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|part| !part.is_empty()).join("_")
}

/// `None` if nothing is proved.
fn module(
    machine: &Machine,
    question: &FairnessQuestion,
    proved: &Fairness,
    name: &str,
    assumes: bool,
) -> Result<Option<String>> {
    let budget = Budget::default();
    let (observer, signals) = question.posed(machine, &budget)?.0.observer(&budget)?;
    let (observer, clients, _) = question.posed(&observer, &budget)?;
    let rtl = machine.problem.source.rtl.as_ref().filter(|rtl| !rtl.clocks.is_empty());
    let rtl = rtl
        .ok_or_else(|| Error::usage("only a Verilog or VHDL design with a clock has assertions"))?;
    let mut writer = Writer::new(observer.circuit(), signals);
    let liveness = writer.liveness(&clients, proved);
    let bounds = bounds(&clients, proved);
    if bounds.is_empty() && liveness.is_empty() {
        return Ok(None);
    }
    let last = clients.numbers.len() - 1;
    let mut body = [("asks", &clients.requests), ("granted", &clients.grants)]
        .map(|(name, bits)| {
            format!(
                "wire [{last}:0] {name} = {{{}}};",
                bits.iter().rev().map(|&bit| writer.expression(bit)).join(", ")
            )
        })
        .to_vec();
    for promise in
        observer.circuit().aig.conjuncts(observer.circuit().allowed).into_iter().filter(|_| assumes)
    {
        body.push(format!(
            "assume property (@(posedge tick) disable iff (is_off) {});",
            writer.expression(promise)
        ));
    }
    body.extend(bounds);
    if !liveness.is_empty() {
        body.extend(
            [vec!["`ifdef ROUNDSYM_LIVENESS".to_owned()], liveness, vec!["`endif".to_owned()]]
                .concat(),
        );
    }
    let resets = machine.specs.iter().flat_map(|spec| &spec.inputs.resets);
    let in_reset = resets
        .map(|(name, active)| format!("{}{name}", if *active { "" } else { "!" }))
        .join(" || ");
    Ok(Some(writer.finish(
        rtl,
        &format!("roundsym_{}_{name}", identifier(&rtl.top)),
        &in_reset,
        &body,
    )))
}

/// A counter for each figure of each port that has a number as its bound.
fn bounds(clients: &Clients, proved: &Fairness) -> Vec<String> {
    let ports = proved.ports.iter().filter_map(|own| {
        Some((clients.numbers.iter().position(|&number| number == own.port)?, own))
    });
    let all = ports.flat_map(|(at, own)| {
        own.measures.iter().map(move |measure| (at, measure.figure, measure.at_worst))
    });
    let lines = |(port, figure, bound): (usize, Figure, Option<Amount>)| {
        let Some(Amount::Count(most)) = bound else { return Vec::new() };
        let waits = format!("asks[{port}] && !granted[{port}]");
        let (turns, goes_on, gain) = match figure {
            Figure::Wait => (1, waits, "1".to_owned()),
            Figure::Lag => (
                clients.numbers.len(),
                format!("asks[{port}]"),
                format!("int'(granted[other]) - int'(granted[{port}])"),
            ),
            _ => (1, waits, "$countones(granted)".to_owned()),
        };
        vec![
            format!("for (genvar other = 0; other < {turns}; other++) begin : {figure}_of_{port}"),
            "  int so_far = 0, now;".to_owned(),
            format!("  assign now = {goes_on} ? so_far + {gain} : 0;"),
            "  always @(posedge tick) so_far <= is_off || now < 0 ? 0 : now;".to_owned(),
            format!("  assert property (@(posedge tick) disable iff (is_off) now <= {most})"),
            format!(
                "    else $error(\"roundsym: the {figure} of port {} exceeds {most}\");",
                clients.numbers[port]
            ),
            "end".to_owned(),
        ]
    };
    all.flat_map(lines).collect()
}

/// Spells the literals of an observer, and collects what they need.
struct Writer<'w> {
    circuit: &'w Circuit,
    /// What the design calls each leaf that is one of its signals.
    signals: FxHashMap<usize, String>,
    names: FxHashMap<usize, String>,
    ports: Vec<(String, String)>,
    /// The positions of the latches that are read, and the declarations of the wires.
    latches: Vec<usize>,
    wires: Vec<String>,
}

impl<'w> Writer<'w> {
    /// `signals` are the names of the inputs, and then of the first choices.
    fn new(circuit: &'w Circuit, signals: Vec<String>) -> Self {
        let leaves = circuit.input_bits.iter().chain(&circuit.choices).map(|leaf| leaf.node());
        let (names, ports, latches, wires) = Default::default();
        Self { circuit, signals: leaves.zip(signals).collect(), names, ports, latches, wires }
    }

    fn expression(&mut self, lit: Lit) -> String {
        if let Some(is_true) = lit.as_constant() {
            return format!("1'b{}", u8::from(is_true));
        }
        let node = lit.node();
        if !self.names.contains_key(&node) {
            let name = self.declared(node);
            self.names.insert(node, name);
        }
        format!("{}{}", if lit.is_negated() { "!" } else { "" }, self.names[&node])
    }

    fn declared(&mut self, node: usize) -> String {
        if let Some(signal) = self.signals.get(&node) {
            let taken =
                self.ports.iter().filter(|port| identifier(&port.1) == identifier(signal)).count();
            self.ports
                .push((format!("s{}_{}", "s".repeat(taken), identifier(signal)), signal.clone()));
            self.ports[self.ports.len() - 1].0.clone()
        } else if let Some(latch) =
            self.circuit.latches.iter().position(|own| own.value.node() == node)
        {
            self.latches.push(latch);
            format!("earlier{latch}")
        } else if self.circuit.aig.gate(node).is_some() {
            let terms = self
                .circuit
                .aig
                .conjuncts(Lit::of_node(node))
                .into_iter()
                .map(|term| self.expression(term))
                .join(" && ");
            self.wires.push(format!("wire gate{node} = {terms};"));
            format!("gate{node}")
        } else {
            // A neighbour's own resolve, which no signal shows.
            "1'b0".to_owned()
        }
    }

    /// For the waits that are only proved to end. A promise that needs a neighbour's resolve cannot be spelled.
    fn liveness(&mut self, clients: &Clients, proved: &Fairness) -> Vec<String> {
        let is_read = self.circuit.aig.cone(clients.promises.iter().map(|promise| promise.value));
        let is_hidden = self
            .circuit
            .choices
            .iter()
            .any(|own| is_read[own.node()] && !self.signals.contains_key(&own.node()));
        let is_finite = |port: &&crate::PortFigures| {
            port.measure(Figure::Wait).is_some_and(|own| own.at_worst == Some(Amount::Finite))
        };
        let ports = proved
            .ports
            .iter()
            .filter(is_finite)
            .filter_map(|own| clients.numbers.iter().position(|&number| number == own.port));
        let ends =
            ports.map(|port| ("assert", format!("!asks[{port}] || granted[{port}]"))).collect_vec();
        if ends.is_empty() || is_hidden {
            return Vec::new();
        }
        let promises = clients
            .promises
            .iter()
            .map(|promise| ("assume", self.expression(promise.value)))
            .collect_vec();
        let line = |(verb, goal): (&str, String)| {
            format!("{verb} property (@(posedge tick) disable iff (is_off) s_eventually ({goal}));")
        };
        promises.into_iter().chain(ends).map(line).collect()
    }

    fn finish(mut self, rtl: &Rtl, name: &str, in_reset: &str, body: &[String]) -> String {
        let (mut registers, mut updates) = (Vec::new(), Vec::new());
        while let Some(&at) = self.latches.get(updates.len()) {
            let latch = &self.circuit.latches[at];
            registers.push(format!(
                "logic earlier{at} = 0; // {}",
                crate::report::printable(&latch.name)
            ));
            updates.push(format!(
                "always @(posedge tick) earlier{at} <= !is_off && {};",
                self.expression(latch.next)
            ));
        }
        let clock = format!("{}{}", if rtl.rising_edge { "" } else { "!" }, rtl.clocks[0]);
        let reset = if in_reset.is_empty() { "1'b0" } else { in_reset };
        let ports = [
            vec![("tick".to_owned(), clock), ("in_reset".to_owned(), reset.to_owned())],
            self.ports,
        ]
        .concat();
        let start = [
            format!("logic was_reset = {};", u8::from(in_reset.is_empty())),
            "always @(posedge tick) if (in_reset) was_reset <= 1;".to_owned(),
            "wire is_off = in_reset || !was_reset;".to_owned(),
        ];
        let lines = start
            .iter()
            .chain(&registers)
            .chain(&self.wires)
            .chain(&updates)
            .chain(body)
            .map(|line| format!("  {line}\n"))
            .join("");
        format!(
            "\nmodule {name} (\n{}\n);\n{lines}endmodule\n\nbind {} {name} {name}_i (\n{}\n);\n",
            ports.iter().map(|port| format!("  input wire {}", port.0)).join(",\n"),
            rtl.top,
            ports.iter().map(|(port, signal)| format!("  .{port}({signal})")).join(",\n")
        )
    }
}
