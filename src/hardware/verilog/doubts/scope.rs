//! The names of an instance, and what is known of their values.

use super::Doubt;
use super::interval::{Interval, Type};
use super::tree::{Instance, Node};
use num_bigint::BigInt;
use rustc_hash::FxHashMap;

/// A pair of brackets in a declaration, as `(left, right)`.
pub(super) type Bounds = (i64, i64);

#[derive(Clone)]
pub(super) struct Variable {
    /// For an array, that of its words.
    pub word: Type,
    /// Several for a packed array.
    pub packed: Vec<Bounds>,
    pub unpacked: Vec<Bounds>,
    /// Whether Yosys makes a register of each word, and not a memory.
    pub is_split: bool,
    /// Whether Yosys has its value while it elaborates.
    pub is_constant: bool,
    /// How many variables just before it are its fields.
    pub fields: usize,
    /// Its values wherever no more is known.
    pub values: Interval,
}

#[derive(Default)]
pub(super) struct Scope<'t> {
    /// Positions in [`Run::variables`].
    variables: FxHashMap<String, usize>,
    /// Functions, tasks and types.
    definitions: FxHashMap<&'t str, &'t Node<'t>>,
}

/// What holds at a point of a process.
#[derive(Clone, Default)]
pub(super) struct Knowledge<'t> {
    pub variables: FxHashMap<usize, Interval>,
    /// What the conditions around the point say of expressions, each evaluated in a type.
    pub expressions: Vec<(&'t Node<'t>, Type, Interval)>,
}

pub(super) struct Run<'t> {
    pub scopes: Vec<Scope<'t>>,
    pub variables: Vec<Variable>,
    pub known: Knowledge<'t>,
    pub doubts: Vec<Doubt>,
    /// How many more turns of loops and calls are followed.
    pub fuel: usize,
    pub open_calls: usize,
    instance: &'t Instance<'t>,
    splits_all_arrays: bool,
}

/// Beyond this, a loop's variables are taken to have any value, which can only add doubts.
const FUEL: usize = 200_000;

impl Variable {
    fn of_type(word: Type) -> Self {
        let (packed, unpacked) = (vec![(word.width as i64 - 1, 0)], Vec::new());
        Self {
            word,
            packed,
            unpacked,
            is_split: false,
            is_constant: false,
            fields: 0,
            values: word.values(),
        }
    }
}

pub(super) fn length((left, right): Bounds) -> usize {
    left.abs_diff(right) as usize + 1
}

/// The number of elements that some dimensions have together.
pub(super) fn volume(dimensions: &[Bounds]) -> usize {
    dimensions.iter().fold(1, |product, &bounds| length(bounds).saturating_mul(product))
}

impl Knowledge<'_> {
    /// What holds after either of two branches.
    pub fn join(mut self, other: &Self) -> Self {
        self.variables.retain(|id, values| {
            other.variables.get(id).map(|more| *values = values.join(more)).is_some()
        });
        self.expressions.retain(|(node, _, values)| {
            other.expressions.iter().any(|fact| std::ptr::eq(fact.0, *node) && fact.2 == *values)
        });
        self
    }

    pub fn forget_expressions_of(&mut self, name: &str) {
        // `name` may be a structure, or a field of one.
        let whole = name.split('.').next();
        self.expressions.retain(|fact| !fact.0.any(&|node| node.name.split('.').next() == whole));
    }
}

impl<'t> Run<'t> {
    pub fn doubts(module: &'t Node<'t>, instance: &'t Instance<'t>) -> Vec<Doubt> {
        let mut run = Self {
            scopes: Vec::new(),
            variables: Vec::new(),
            known: Knowledge::default(),
            doubts: Vec::new(),
            fuel: FUEL,
            open_calls: 0,
            instance,
            splits_all_arrays: module.attributes.contains(&"mem2reg"),
        };
        run.items(module);
        run.doubts
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.scopes.iter().rev().find_map(|scope| scope.variables.get(name).copied())
    }

    pub fn variable(&self, name: &str) -> Option<&Variable> {
        Some(&self.variables[self.find(name)?])
    }

    /// The variable `name`, and those that share bits with it as parts of a structure.
    pub fn overlapping(&self, name: &str) -> Vec<usize> {
        let whole = name.split('.').next().unwrap_or(name);
        let Some(id) = self.find(whole) else { return Vec::new() };
        (id - self.variables[id].fields..=id).collect()
    }

    /// A function, task or type, and how many scopes it sees.
    pub fn definition(&self, name: &str) -> Option<(&'t Node<'t>, usize)> {
        let mut scopes = self.scopes.iter().enumerate().rev();
        scopes.find_map(|(depth, scope)| Some((*scope.definitions.get(name)?, depth + 1)))
    }

    /// Does `work` among the declarations of `block`.
    pub fn inside<T>(&mut self, block: &'t Node<'t>, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.variables.len();
        let definitions = block.children_of_kind(&["FUNCTION", "TASK", "TYPEDEF"]);
        let definitions = definitions.map(|node| (node.name, node)).collect();
        self.scopes.push(Scope { definitions, ..Scope::default() });
        // A package's declarations come last in the module that uses them.
        let (imported, own): (Vec<_>, Vec<_>) =
            block.children.iter().partition(|node| node.has_flag("basic_prep"));
        imported.into_iter().chain(own).for_each(|node| self.declare(node));
        let result = work(self);
        for name in self.scopes.pop().unwrap_or_default().variables.keys() {
            self.known.forget_expressions_of(name);
        }
        self.variables.truncate(outer);
        self.known.variables.retain(|&id, _| id < outer);
        result
    }

    fn declare(&mut self, node: &'t Node<'t>) {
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
