//! The instances and variables of the elaborated design, by the paths that the netlist has for them.

use super::syntax_tree::Node;
use crate::design::Parameter;
use itertools::Itertools;
use roundsym_parsers::rtlil::Direction;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Symbols {
    /// The top is the first, and each comes after the one that holds it.
    pub instances: Vec<Instance>,
    pub variables: FxHashMap<String, Variable>,
}

pub(super) struct Instance {
    pub path: String,
    pub parent: Option<usize>,
    pub module: String,
    /// Its name in the statement that makes it, and that of the generate block around that.
    pub name: String,
    pub block: Option<String>,
    pub parameters: Vec<Parameter>,
    pub ports: Vec<PortSymbol>,
    /// The paths of the nets and variables that it declares outside of any block.
    pub signals: Vec<String>,
    /// Those of an interface, by their names.
    pub modports: Vec<(String, Vec<PortSymbol>)>,
}

pub(super) struct Variable {
    pub instance: usize,
    /// A type with a name has an address in it, so equal texts are equal types.
    pub type_text: String,
}

/// A port, or one signal of a port that is an interface.
pub(super) struct PortSymbol {
    pub name: String,
    /// The path of the variable that it stands for, unless it stands for an expression or an array
    /// of interfaces.
    pub variable: Option<String>,
    /// An interface without a modport gives none.
    pub direction: Option<Direction>,
}

/// Where the walk is.
#[derive(Clone, Copy)]
struct Position<'p> {
    /// What the paths of the symbols there begin with.
    prefix: &'p str,
    instance: Option<usize>,
    block: Option<&'p str>,
}

#[derive(Default)]
struct Walk<'n, 't> {
    symbols: Symbols,
    /// The node of each instance.
    nodes: Vec<&'n Node<'t>>,
    /// The variables, modports and instances by their addresses, each with its path.
    at: FxHashMap<&'t str, (&'n Node<'t>, String)>,
}

impl Symbols {
    /// `None` if `json` does not have the body of every instance from `top` down.
    pub fn of(json: &str, top: &str) -> Option<Self> {
        let root = Node::parse(json)?;
        let top = root
            .children("members")
            .find(|node| node.kind() == "Instance" && node.get("name") == top)?;
        let mut walk = Walk::default();
        walk.instance(
            top,
            String::new(),
            "",
            Position { prefix: "", instance: None, block: None },
        )?;
        // A port may be connected to an interface that is declared after it.
        for (number, node) in walk.nodes.iter().enumerate() {
            walk.symbols.instances[number].ports = walk.ports(node);
            walk.symbols.instances[number].modports = walk.modports(node);
        }
        Some(walk.symbols)
    }
}

fn members_of_body<'n, 't>(instance: &'n Node<'t>) -> impl Iterator<Item = &'n Node<'t>> {
    instance.children("body").flat_map(|body| body.children("members"))
}

fn signals<'n, 't>(instance: &'n Node<'t>) -> impl Iterator<Item = &'n Node<'t>> {
    members_of_body(instance).filter(|member| ["Net", "Variable"].contains(&member.kind()))
}

fn signals_of_modport<'n, 't>(modport: &'n Node<'t>) -> impl Iterator<Item = &'n Node<'t>> {
    modport.children("members").filter(|member| member.kind() == "ModportPort")
}

impl<'n, 't> Walk<'n, 't> {
    fn instance(
        &mut self,
        node: &'n Node<'t>,
        path: String,
        name: &str,
        outer: Position,
    ) -> Option<()> {
        let body = node.children("body").next()?;
        let prefix = if path.is_empty() { String::new() } else { format!("{path}.") };
        self.at.insert(node.link("addr")?, (node, path.clone()));
        self.nodes.push(node);
        self.symbols.instances.push(Instance {
            path,
            parent: outer.instance,
            module: body.get("name").into_owned(),
            name: name.to_owned(),
            block: outer.block.map(str::to_owned),
            parameters: body.children("members").filter_map(parameter).collect(),
            ports: Vec::new(),
            signals: signals(node)
                .map(|signal| format!("{prefix}{}", signal.get("name")))
                .collect(),
            modports: Vec::new(),
        });
        self.members(
            body,
            Position { prefix: &prefix, instance: Some(self.nodes.len() - 1), block: None },
        )
    }

    /// An instance, or an array of them. The elements are listed from the lowest index up.
    fn instances(
        &mut self,
        node: &'n Node<'t>,
        path: String,
        name: &str,
        outer: Position,
    ) -> Option<()> {
        match node.kind() {
            "Instance" => self.instance(node, path, name, outer),
            "InstanceArray" => {
                let range = node.get("range");
                let bounds = range.trim_matches(['[', ']']).split(':');
                let lowest: i64 = bounds.filter_map(|bound| bound.parse().ok()).min()?;
                (lowest..).zip(node.children("members")).try_for_each(|(index, element)| {
                    self.instances(element, format!("{path}[{index}]"), name, outer)
                })
            }
            // A gate.
            _ => Some(()),
        }
    }

    fn members(&mut self, scope: &'n Node<'t>, here: Position) -> Option<()> {
        for member in scope.children("members") {
            let name = member.get("name");
            let path = format!("{}{name}", here.prefix);
            match member.kind() {
                _ if name.is_empty() || member.get("isUninstantiated") == "true" => {}
                "Net" | "Variable" | "FormalArgument" => {
                    let variable = Variable {
                        instance: here.instance?,
                        type_text: member.get("type").into_owned(),
                    };
                    self.at.insert(member.link("addr")?, (member, path.clone()));
                    self.symbols.variables.entry(path).or_insert(variable);
                }
                "Modport" => drop(self.at.insert(member.link("addr")?, (member, path))),
                "Instance" | "InstanceArray" => self.instances(member, path, &name, here)?,
                "GenerateBlock" | "StatementBlock" | "Subroutine" => {
                    self.members(
                        member,
                        Position { prefix: &format!("{path}."), block: Some(&name), ..here },
                    )?;
                }
                "GenerateBlockArray" => {
                    for pass in
                        member.children("members").filter(|pass| pass.kind() == "GenerateBlock")
                    {
                        // The first member of a pass is the loop's variable, as a parameter.
                        let prefix =
                            format!("{path}[{}].", pass.children("members").next()?.get("value"));
                        self.members(
                            pass,
                            Position { prefix: &prefix, block: Some(&name), ..here },
                        )?;
                    }
                }
                _ => {}
            }
        }
        Some(())
    }

    fn ports(&self, instance: &Node<'t>) -> Vec<PortSymbol> {
        let ports = members_of_body(instance).flat_map(|member| match member.kind() {
            "Port" | "MultiPort" => vec![self.port(member, member.get("name").into_owned())],
            "InterfacePort" => {
                let name = member.get("name");
                self.signals_of_interface(instance, member, &name).unwrap_or_else(|| {
                    vec![PortSymbol { name: name.into_owned(), variable: None, direction: None }]
                })
            }
            _ => Vec::new(),
        });
        ports.collect()
    }

    fn modports(&self, interface: &Node<'t>) -> Vec<(String, Vec<PortSymbol>)> {
        let port = |signal: &Node<'t>| self.port(signal, signal.get("name").into_owned());
        let modports = members_of_body(interface).filter(|member| member.kind() == "Modport");
        modports
            .map(|one| (one.get("name").into_owned(), signals_of_modport(one).map(port).collect()))
            .collect()
    }

    /// A port of a module or of a modport.
    fn port(&self, port: &Node<'t>, name: String) -> PortSymbol {
        let variable = port.link("internalSymbol").and_then(|address| self.at.get(address));
        // With another type, the port is only some bits of the variable.
        let variable = variable.filter(|(variable, _)| variable.get("type") == port.get("type"));
        let direction = match &*port.get("direction") {
            "In" => Direction::Input,
            "Out" => Direction::Output,
            _ => Direction::Inout,
        };
        PortSymbol {
            name,
            variable: variable.map(|found| found.1.clone()),
            direction: Some(direction),
        }
    }

    fn signals_of_interface(
        &self,
        instance: &Node<'t>,
        port: &Node<'t>,
        name: &str,
    ) -> Option<Vec<PortSymbol>> {
        let connection = instance.children("connections").find(|connection| {
            connection.children("port").any(|own| own.link("addr") == port.link("addr"))
        })?;
        let (interface, path) = self.at.get(connection.link("ifaceInstance")?)?;
        let name_of = |signal: &Node| format!("{name}.{}", signal.get("name"));
        let Some(modport) = connection.link("modport") else {
            let symbol = |signal: &Node| PortSymbol {
                name: name_of(signal),
                variable: Some(format!("{path}.{}", signal.get("name"))),
                direction: None,
            };
            return Some(signals(interface).map(symbol).collect());
        };
        let signals = signals_of_modport(self.at.get(modport)?.0);
        Some(signals.map(|signal| self.port(signal, name_of(signal))).collect())
    }
}

/// `None` for what is no parameter, or a local one.
fn parameter(node: &Node) -> Option<Parameter> {
    if node.get("isLocal") != "false" {
        return None;
    }
    let (name, type_text) = (node.get("name").into_owned(), node.get("type"));
    let spelling = without_addresses(&type_text);
    let is_built_in = spelling == type_text && !spelling.contains(['{', '$']);
    match node.kind() {
        "TypeParameter" => Some(Parameter { name, value: spelling, is_literal: is_built_in }),
        "Parameter" => {
            let value = node.get("value").into_owned();
            // An enumeration takes no plain number, and a type with a name may be one.
            let is_literal = spelling == type_text && !value.is_empty() && !value.contains("...");
            Some(Parameter { name, value, is_literal })
        }
        _ => None,
    }
}

/// `p::word_t[1:0]` for `9401 p::word_t[1:0]`.
fn without_addresses(text: &str) -> String {
    let pieces = text.split_inclusive([' ', ';', '{']);
    pieces
        .filter(|piece| piece.strip_suffix(' ').is_none_or(|word| word.parse::<u64>().is_err()))
        .join("")
}
