//! The variables and constants that declarations make.

use super::interval::{Interval, Type};
use super::scope::{Bounds, Interface, Run, Variable, length, volume};
use super::tree::Node;
use itertools::Itertools;
use num_bigint::BigInt;

impl<'t> Run<'t> {
    /// A parameter without a range has the width 0, as it takes that of its value.
    pub fn interface<'m: 't>(&mut self, module: &'m Node<'m>) -> Interface<'m> {
        self.inside(module, |run| {
            let slot = |node: &'m Node<'m>| {
                let is_sized = node.kind != "PARAMETER" || node.children.len() > 1;
                let variable = run.variable(node.name).filter(|_| is_sized);
                (node.name, variable.map_or(0, |variable| variable.word.width))
            };
            let ports = module.children.iter().filter(|node| node.port().is_some());
            Interface {
                ports: ports.sorted_by_key(|node| node.port()).map(slot).collect(),
                parameters: module.children_of_kind(&["PARAMETER"]).map(slot).collect(),
            }
        })
    }

    pub fn declare(&mut self, node: &'t Node<'t>) {
        match node.kind {
            "WIRE" | "MEMORY" | "GENVAR" | "STRUCT" | "UNION" => {
                let first_field = self.variables.len();
                let variable = self.declared(node, node.name);
                let fields = self.variables.len() - first_field;
                self.bind(node.name, Variable { fields, ..variable });
            }
            "PARAMETER" | "LOCALPARAM" => {
                let variable = self.parameter(node);
                self.bind(node.name, variable);
            }
            "ENUM" => {
                let mut next = Interval::only(0);
                for item in &node.children {
                    let mut variable = self.parameter(item);
                    if item.child(0).kind == "NONE" {
                        variable.values = next;
                    }
                    next = Interval::only(&variable.values.high + 1);
                    self.bind(item.name, variable);
                }
            }
            _ => {}
        }
    }

    fn bind(&mut self, name: &str, variable: Variable) {
        self.known.forget_expressions_of(name);
        if let Some(scope) = self.scopes.last_mut() {
            scope.variables.insert(name.to_owned(), self.variables.len());
            self.variables.push(variable);
        }
    }

    /// The variable that a declaration makes. Its fields are bound below `name`.
    pub fn declared(&mut self, node: &'t Node<'t>, name: &str) -> Variable {
        let bounds =
            node.brackets().into_iter().map(|range| self.bounds(range)).collect::<Vec<_>>();
        let named_type = node.children_of_kind(&["WIRETYPE"]).next();
        let own_packed = match (node.kind, named_type, node.child(0).kind) {
            ("MEMORY", Some(_), _) => 0,
            ("MEMORY", _, "MULTIRANGE") => node.child(0).children.len(),
            ("MEMORY", ..) => 1,
            _ => bounds.len(),
        };
        let (packed, unpacked) = bounds.split_at(own_packed.min(bounds.len()));
        let mut variable = match (node.kind, named_type) {
            ("STRUCT" | "UNION", _) => self.structure(node, name),
            (_, Some(named)) => match self.definition(named.name) {
                Some((definition, _)) => self.declared(definition.child(0), name),
                None => Variable::of_type(Type::UNKNOWN),
            },
            _ if packed.is_empty() => {
                Variable::of_type(Type::unsigned(node.known_range().map_or(1, length)))
            }
            _ => Variable { packed: Vec::new(), ..Variable::of_type(Type::BIT) },
        };
        variable.packed.splice(..0, packed.iter().copied());
        variable.unpacked.splice(..0, unpacked.iter().copied());
        variable.word.width = volume(&variable.packed);
        variable.word.is_signed |= node.has_flag("signed");
        variable.values = variable.word.values();
        variable.is_split = self.splits_all_arrays
            || node.attributes.contains(&"mem2reg")
            || !(node.has_flag("reg") || node.has_flag("logic"))
            || self.instance.replaced_arrays.contains(&name);
        variable
    }

    fn structure(&mut self, node: &'t Node<'t>, name: &str) -> Variable {
        let mut width = 0;
        for field in node.children_of_kind(&["STRUCT_ITEM", "STRUCT", "UNION"]) {
            let name = format!("{name}.{}", field.name);
            let variable = self.declared(field, &name);
            let more = variable.word.width;
            width = if node.kind == "UNION" { more } else { more.saturating_add(width) };
            self.bind(&name, variable);
        }
        Variable::of_type(Type::unsigned(width.max(1)))
    }

    fn bounds(&mut self, range: &'t Node<'t>) -> Bounds {
        let ends = range.children.iter().map(|end| self.own_value(end).number());
        match ends.collect::<Vec<_>>()[..] {
            [Some(left), Some(right)] => (left, right),
            [Some(size)] => (0, size - 1),
            _ => (Type::UNKNOWN.width as i64 - 1, 0),
        }
    }

    fn parameter(&mut self, node: &'t Node<'t>) -> Variable {
        let declared = (node.children.len() > 1).then(|| self.declared(node, node.name));
        let width = declared.as_ref().map_or(0, |declared| declared.word.width);
        let given = self.instance.parameters.get(node.name).filter(|_| self.scopes.len() == 1);
        let (own, value) = match given {
            Some(text) => logged_value(text),
            None => (self.type_of(node.child(0)), self.value_for(node.child(0), width)),
        };
        let is_signed = own.is_signed || node.has_flag("signed");
        let variable = declared.unwrap_or_else(|| Variable::of_type(Type { is_signed, ..own }));
        Variable { values: value.wrapped(variable.word), is_constant: true, ..variable }
    }
}

/// The log has no signs. A value of 32 bits is most likely an integer.
fn logged_value(text: &str) -> (Type, Interval) {
    let (digits, radix, width) =
        text.split_once('\'').map_or((text, 10, 32), |(_, bits)| (bits, 2, bits.len()));
    let own = Type { width, is_signed: width == 32 };
    let number = BigInt::parse_bytes(digits.as_bytes(), radix);
    (own, number.map_or_else(|| own.values(), |number| Interval::only(number).wrapped(own)))
}
