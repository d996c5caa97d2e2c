//! A netlist as one Verilog module that any reader gets right: wires, operators and flip-flops.
//! Net 7 is `n7`, and the bits of the ports are `i0`, `i1`, … and `o0`, `o1`, ….

use super::cells::{constant, expression, wire};
use super::declarations::Declarations;
use super::netlist::{Cell, Net, Netlist, Place};
use super::shape::Shape;
use crate::design::RtlPort;
use crate::error::{Error, Result};
use itertools::Itertools;
use regex::{Captures, Regex};
use std::sync::LazyLock;

pub(super) const MODULE: &str = "netlist";
pub(super) const FILE: &str = "netlist.v";

#[derive(Default)]
pub(super) struct Translation {
    /// The source's name for each input.
    pub inputs: Vec<String>,
    pub outputs: Vec<Output>,
    pub ports: Vec<RtlPort>,
    /// The ports' bits that belong to vectors like `(0 to 3)`.
    pub high_bit_first: Vec<String>,
    pub notes: Vec<String>,
    lines: Vec<(String, Option<Place>)>,
}

pub(super) enum Output {
    Port {
        name: String,
        net: Net,
        position: usize,
    },
    /// High while the assertion of this name holds.
    Assertion(String),
    /// High in the steps that are allowed.
    Assumption,
}

impl Translation {
    pub fn of(netlist: &Netlist, declarations: &Declarations) -> Result<Self> {
        let mut verilog = Self::default();
        let driven = netlist.cells.iter().flat_map(|cell| &cell.outputs);
        for &net in
            netlist.inputs.iter().map(|port| &port.1).chain(driven).filter(|net| net.width > 0)
        {
            verilog.line(format!("wire [{}:0] {};", net.width - 1, wire(net)), None);
        }
        for (name, net) in netlist.inputs.iter().filter(|port| port.1.width > 0) {
            let shape = port_shape(name, *net, declarations)?;
            for (bit, position) in verilog.port(name, shape, true) {
                verilog.line(
                    format!("assign {}[{position}] = i{};", wire(*net), verilog.inputs.len()),
                    None,
                );
                verilog.inputs.push(bit);
            }
            verilog.keep_in_range(name, *net, shape);
        }
        for (name, net) in netlist.outputs.iter().filter(|port| port.1.width > 0) {
            for (bit, position) in verilog.port(name, port_shape(name, *net, declarations)?, false)
            {
                verilog.output(
                    Output::Port { name: bit, net: *net, position },
                    &format!("{}[{position}]", wire(*net)),
                );
            }
        }
        netlist.cells.iter().try_for_each(|cell| verilog.cell(cell, netlist))?;
        verilog.ports.sort_by_key(|port| {
            declarations.ports.iter().position(|name| name.eq_ignore_ascii_case(&port.name))
        });
        verilog.notes = verilog.notes.into_iter().unique().collect();
        Ok(verilog)
    }

    pub fn text(&self) -> String {
        let inputs = (0..self.inputs.len()).map(|number| format!("input i{number}"));
        let outputs = (0..self.outputs.len()).map(|number| format!("output o{number}"));
        let body = self.lines.iter().map(|line| &line.0).join("\n");
        format!("module {MODULE}({});\n{body}\nendmodule\n", inputs.chain(outputs).join(", "))
    }

    /// What a line of the text, counted from 1, was made from.
    pub fn place(&self, line: usize) -> Option<&Place> {
        self.lines.get(line.checked_sub(2)?)?.1.as_ref()
    }

    /// `message` with the place in the source for each place in the text.
    pub fn with_source_places(&self, message: &str) -> String {
        static PLACE: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r"[^\s(`]*netlist\.v:(\d+)([.:-]\d+)*").expect("it is valid")
        });
        let in_source = |found: &Captures| {
            let place = found[1].parse().ok().and_then(|line| self.place(line));
            place.map_or_else(|| "GHDL's netlist".to_owned(), Place::to_string)
        };
        PLACE.replace_all(message, in_source).into_owned()
    }

    fn line(&mut self, text: String, cell: Option<&Cell>) {
        self.lines.push((text, cell.and_then(|cell| cell.place.clone())));
    }

    fn output(&mut self, output: Output, value: &str) {
        self.line(format!("assign o{} = {value};", self.outputs.len()), None);
        self.outputs.push(output);
    }

    /// Records a port, and returns the name of each of its bits with its position in the net.
    fn port(&mut self, name: &str, shape: &Shape, is_input: bool) -> Vec<(String, usize)> {
        let mut bits = Vec::new();
        for bus in shape.buses() {
            self.high_bit_first
                .extend(bus.named(name).filter(|_| bus.is_ascending).map(|bit| bit.0));
            bits.extend(bus.named(name));
        }
        let signals = bits.iter().map(|bit| bit.0.clone()).collect();
        self.ports.push(RtlPort {
            name: name.into(),
            is_input,
            signals,
            fields: Vec::new(),
            unpacked: Vec::new(),
        });
        bits
    }

    /// The bits of an integer or an enumeration may code values that its type does not have.
    fn keep_in_range(&mut self, name: &str, net: Net, shape: &Shape) {
        for (offset, scalar) in shape.scalars().into_iter().filter(|(_, s)| s.has_spare_codes()) {
            let bits = format!("{}[{}:{offset}]", wire(net), offset + scalar.width - 1);
            let value = if scalar.low < 0 { format!("$signed({bits})") } else { bits };
            self.output(
                Output::Assumption,
                &format!("{value} >= {} && {value} <= {}", scalar.low, scalar.high),
            );
            self.notes.push(format!("`{name}` takes only the values of its type"));
        }
    }

    fn cell(&mut self, cell: &Cell, netlist: &Netlist) -> Result<()> {
        let is_edge = |net: &Net| netlist.driver(*net).is_some_and(|driver| edge(driver).is_some());
        let is_register =
            ["$dff", "$idff", "$adff", "$iadff", "$mdff", "$midff"].contains(&&*cell.kind);
        if cell.inputs.iter().skip(usize::from(is_register)).flatten().any(is_edge) {
            return Err(
                cell.refuse("a clock edge is used here for something other than a register")
            );
        }
        match cell.kind.as_str() {
            "$assert" => {
                let count =
                    self.outputs.iter().filter(|o| matches!(o, Output::Assertion(_))).count();
                let is_labelled =
                    cell.name.rsplit('.').next().is_some_and(|label| !label.starts_with('%'));
                let name = if is_labelled {
                    cell.name.replace('%', "")
                } else {
                    format!("assertion{count}")
                };
                self.output(Output::Assertion(name), &condition(cell, netlist));
            }
            "$assume" => {
                self.output(Output::Assumption, &condition(cell, netlist));
                self.notes.push("its `assume` directives must hold in every step".to_owned());
            }
            // The cells that read these take them apart.
            "$posedge" | "$negedge" | "$memidx" | "$addidx" => {}
            _ if cell.output().width == 0 => {}
            "$dff" | "$idff" | "$adff" | "$iadff" => self.register(cell, netlist)?,
            _ => {
                let value = expression(cell, netlist)?;
                self.line(format!("assign {} = {value};", wire(cell.output())), Some(cell));
            }
        }
        Ok(())
    }

    /// Register 7 is `r7`. An asynchronous reset overrides both what it shows and what it stores.
    fn register(&mut self, cell: &Cell, netlist: &Netlist) -> Result<()> {
        let Net { id, width } = cell.output();
        let input = |position| cell.input(position).map_or_else(|| format!("{width}'bx"), wire);
        let clock = cell.input(0).and_then(|net| netlist.driver(net)).and_then(edge);
        let clock = clock.ok_or_else(|| cell.refuse("this register has no plain clock edge"))?;
        let reset = if cell.kind.ends_with("adff") {
            format!("{} ? {} : ", input(2), input(3))
        } else {
            String::new()
        };
        let initial = cell.inputs.last().filter(|_| cell.kind.starts_with("$i"));
        let initial = initial.and_then(|net| constant(netlist.driver((*net)?)?));
        let initial = initial.map(|digits| format!(" = {width}'b{digits}")).unwrap_or_default();
        self.line(format!("reg [{}:0] r{id}{initial};", width - 1), Some(cell));
        self.line(format!("always @({clock}) r{id} <= {reset}{};", input(1)), Some(cell));
        self.line(format!("assign n{id} = {reset}r{id};"), Some(cell));
        Ok(())
    }
}

fn port_shape<'d>(name: &str, net: Net, declarations: &'d Declarations) -> Result<&'d Shape> {
    let declared = declarations.get(name, net.width).map(|declared| &declared.shape);
    declared.ok_or_else(|| {
        Error::input(format!(
            "the bits of the port `{name}` cannot be told from its type; put an entity with \
             `std_logic_vector` ports around the design"
        ))
    })
}

fn edge(cell: &Cell) -> Option<String> {
    let kind = cell.kind.strip_prefix('$').filter(|kind| ["posedge", "negedge"].contains(kind))?;
    Some(format!("{kind} {}", wire(cell.input(0)?)))
}

/// GHDL checks an assertion of a clocked process a step late, through a flip-flop of its own. That
/// would leave the last step of a trace unchecked, so it is bypassed.
fn condition(cell: &Cell, netlist: &Netlist) -> String {
    let delay =
        cell.input(0).and_then(|net| netlist.driver(net)).filter(|driver| driver.kind == "$idff");
    delay.map_or(cell.input(0), |delay| delay.input(1)).map_or_else(|| "1'b1".to_owned(), wire)
}
