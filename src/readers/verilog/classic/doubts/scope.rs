//! The names of an instance, and what is known of their values.

use super::Doubt;
use super::interval::{Interval, Type};
use super::tree::{Instance, Node};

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
    pub variables: FxHashMap<String, usize>,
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

/// The names and widths of a module's ports and parameters, in their order.
#[derive(Default)]
pub(super) struct Interface<'t> {
    pub ports: Vec<(&'t str, usize)>,
    pub parameters: Vec<(&'t str, usize)>,
}

pub(super) type Interfaces<'t> = FxHashMap<&'t str, Interface<'t>>;

pub(super) struct Run<'t> {
    pub scopes: Vec<Scope<'t>>,
    pub variables: Vec<Variable>,
    pub known: Knowledge<'t>,
    pub doubts: Vec<Doubt>,
    /// How many more turns of loops and calls are followed.
    pub fuel: usize,
    pub open_calls: usize,
    /// Whether this is inside a call that Yosys evaluates while it elaborates.
    pub is_folding: bool,
    /// Whether this is inside a process that has one.
    pub has_asynchronous_reset: bool,
    /// The counters of the open loops to which Yosys gives another type than the declared one.
    pub counters: Vec<(usize, Type)>,
    pub interfaces: &'t Interfaces<'t>,
    pub instance: &'t Instance<'t>,
    pub splits_all_arrays: bool,
}

/// Beyond this, a loop's variables are taken to have any value, which can only add doubts.
const FUEL: usize = 200_000;

impl Variable {
    pub fn is_memory(&self) -> bool {
        !self.unpacked.is_empty() && !self.is_split
    }

    pub fn of_type(word: Type) -> Self {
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

impl Interface<'_> {
    /// Takes in another instance of the module. The wider of two widths gives more doubts.
    pub fn widen(&mut self, other: Self) {
        let old = std::mem::replace(self, other);
        let slots = self.ports.iter_mut().chain(&mut self.parameters);
        for (slot, old) in slots.zip(old.ports.iter().chain(&old.parameters)) {
            slot.1 = slot.1.max(old.1);
        }
    }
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
    pub fn new(module: &Node, instance: &'t Instance<'t>, interfaces: &'t Interfaces<'t>) -> Self {
        Self {
            scopes: Vec::new(),
            variables: Vec::new(),
            known: Knowledge::default(),
            doubts: Vec::new(),
            fuel: FUEL,
            open_calls: 0,
            is_folding: false,
            has_asynchronous_reset: false,
            counters: Vec::new(),
            interfaces,
            instance,
            splits_all_arrays: module.attributes.contains(&"mem2reg"),
        }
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
}
