//! A netlist as one Verilog module that any reader gets right: wires, operators and flip-flops.
//! Net 7 is `n7`, also where it is an input, and condition 5 is `c5`.

use super::cells::{constant, expression, wire};
use super::declarations::Declarations;
use super::netlist::{Cell, Net, Netlist};
use super::shape::Shape;
use crate::design::{Place, Reach};
use crate::error::{Error, Result};
use itertools::Itertools;
use regex::{Captures, Regex};
use std::sync::LazyLock;

pub(super) const FILE: &str = "netlist.v";

#[derive(Default)]
pub(super) struct Translation {
    pub conditions: Vec<Condition>,
    /// The cells that were left out, each with its instance.
    pub refusals: Vec<(usize, Error)>,
    pub notes: Vec<(Reach, String)>,
    inputs: Vec<String>,
    lines: Vec<(String, Option<Place>)>,
}

/// An assertion or an assumption. Its wire is high while it holds.
pub(super) struct Condition {
    pub instance: usize,
    pub reach: Reach,
    pub is_assumption: bool,
    pub label: Option<String>,
}

impl Translation {
    pub fn of(netlist: &Netlist, declarations: &Declarations) -> Self {
        let mut verilog = Self::default();
        let inputs = netlist.top().inputs.iter().map(|port| port.1).filter(|net| net.width > 0);
        verilog
            .inputs
            .extend(inputs.map(|net| format!("input [{}:0] {}", net.width - 1, wire(net))));
        for &net in netlist.cells.iter().flat_map(|cell| &cell.outputs).filter(|net| net.width > 0)
        {
            verilog.line(format!("wire [{}:0] {};", net.width - 1, wire(net)), None);
        }
        for (number, instance) in netlist.instances.iter().enumerate() {
            for (name, net) in instance.inputs.iter().filter(|port| port.1.width > 0) {
                if let Some(declared) =
                    declarations.get(&format!("{}{name}", instance.prefix), net.width)
                {
                    verilog.keep_in_range(number, name, *net, &declared.shape);
                }
            }
        }
        for cell in &netlist.cells {
            if let Err(error) = verilog.cell(cell, netlist, declarations) {
                verilog.refusals.push((cell.instance, error));
            }
        }
        verilog
    }

    pub fn text(&self) -> String {
        let body = self.lines.iter().map(|line| &line.0).join("\n");
        format!("module netlist({});\n{body}\nendmodule\n", self.inputs.join(", "))
    }

    /// What each line of the text was made from.
    pub fn origins(&self) -> Vec<Option<Place>> {
        [None].into_iter().chain(self.lines.iter().map(|line| line.1.clone())).collect()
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

    fn condition(&mut self, condition: Condition, value: &str) {
        self.line(format!("wire c{} = {value};", self.conditions.len()), None);
        self.conditions.push(condition);
    }

    /// The bits of an integer or an enumeration may code values that its type does not have. That
    /// matters where the input `name` is free, so only if `instance` is the top.
    fn keep_in_range(&mut self, instance: usize, name: &str, net: Net, shape: &Shape) {
        for (offset, scalar) in shape.scalars().into_iter().filter(|(_, s)| s.has_spare_codes()) {
            let bits = format!("{}[{}:{offset}]", wire(net), offset + scalar.width - 1);
            let value = if scalar.low < 0 { format!("$signed({bits})") } else { bits };
            let reach = Reach::AsTop(instance);
            self.condition(
                Condition { instance, reach: reach.clone(), is_assumption: true, label: None },
                &format!("{value} >= {} && {value} <= {}", scalar.low, scalar.high),
            );
            self.notes.push((reach, format!("`{name}` takes only the values of its type")));
        }
    }

    fn cell(&mut self, cell: &Cell, netlist: &Netlist, declarations: &Declarations) -> Result<()> {
        let is_edge = |net: &Net| netlist.driver(*net).is_some_and(|driver| edge(driver).is_some());
        let is_register =
            ["$dff", "$idff", "$adff", "$iadff", "$mdff", "$midff"].contains(&&*cell.kind);
        if cell.inputs.iter().skip(usize::from(is_register)).flatten().any(is_edge) {
            return Err(
                cell.refuse("a clock edge is used here for something other than a register")
            );
        }
        match cell.kind.as_str() {
            "$assert" | "$assume" => {
                let (instance, reach) = (cell.instance, Reach::WithScope(cell.instance));
                let is_assumption = cell.kind == "$assume";
                if is_assumption {
                    self.notes.push((
                        reach.clone(),
                        "its `assume` directives must hold in every step".to_owned(),
                    ));
                }
                let is_labelled =
                    cell.name.rsplit('.').next().is_some_and(|label| !label.starts_with('%'));
                let label = is_labelled.then(|| declarations.source_path(&cell.name));
                self.condition(
                    Condition { instance, reach, is_assumption, label },
                    &condition(cell, netlist),
                );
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
    /// Without a `+` before its data and its clock, the old reader would connect it to the nets that
    /// those are copies of, past the ports of its instance.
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
        self.line(format!("always @({clock}) r{id} <= {reset}+{};", input(1)), Some(cell));
        self.line(format!("assign n{id} = {reset}r{id};"), Some(cell));
        Ok(())
    }
}

fn edge(cell: &Cell) -> Option<String> {
    let kind = cell.kind.strip_prefix('$').filter(|kind| ["posedge", "negedge"].contains(kind))?;
    Some(format!("{kind} +{}", wire(cell.input(0)?)))
}

/// GHDL checks an assertion of a clocked process a step late, through a flip-flop of its own. That
/// would leave the last step of a trace unchecked, so it is bypassed.
fn condition(cell: &Cell, netlist: &Netlist) -> String {
    let delay =
        cell.input(0).and_then(|net| netlist.driver(net)).filter(|driver| driver.kind == "$idff");
    delay.map_or(cell.input(0), |delay| delay.input(1)).map_or_else(|| "1'b1".to_owned(), wire)
}
