//! Which statements of a module drive each net, for walking it backwards before it is lowered.

use itertools::Itertools;
use roundsym_parsers::rtlil::{Bit, Cell, Module, Statement};
use rustc_hash::FxHashSet;

/// A cell, a process or a connection, by its position among its like.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Item {
    Cell(usize),
    Process(usize),
    Connection(usize),
}

pub(super) struct Drivers<'m> {
    module: &'m Module,
    /// Sorted.
    driven: Vec<(u32, Item)>,
}

/// Which nets of a module something drives, and which something reads.
pub(crate) struct Usage {
    driven: FxHashSet<u32>,
    read: FxHashSet<u32>,
}

impl Usage {
    pub fn of(module: &Module) -> Self {
        let drivers = Drivers::of(module);
        let items = (0..module.cells.len())
            .map(Item::Cell)
            .chain((0..module.processes.len()).map(Item::Process));
        let items = items.chain((0..module.connections.len()).map(Item::Connection));
        Self {
            driven: drivers.driven.iter().map(|entry| entry.0).collect(),
            read: items.flat_map(|item| drivers.read_by(item)).collect(),
        }
    }

    pub fn is_driven(&self, bit: Bit) -> bool {
        matches!(bit, Bit::Net(net) if self.driven.contains(&net))
    }

    pub fn is_read(&self, bit: Bit) -> bool {
        matches!(bit, Bit::Net(net) if self.read.contains(&net))
    }
}

pub(super) fn nets<'b>(bits: impl IntoIterator<Item = &'b Bit>) -> impl Iterator<Item = u32> {
    bits.into_iter().filter_map(|bit| if let Bit::Net(net) = bit { Some(*net) } else { None })
}

fn is_black_box(cell: &Cell) -> bool {
    !cell.kind.starts_with('$')
}

/// Any pin of a black box may be one.
fn is_output(cell: &Cell, pin: &str) -> bool {
    is_black_box(cell)
        || pin == "Y"
        || pin == "Q"
        || pin == "DATA" && cell.kind.starts_with("$memrd")
}

impl<'m> Drivers<'m> {
    pub fn of(module: &'m Module) -> Self {
        let mut driven = Vec::new();
        let mut add = |bits: &[Bit], item| driven.extend(nets(bits).map(|net| (net, item)));
        for (at, cell) in module.cells.iter().enumerate() {
            let outputs = cell.pins.iter().filter(|(pin, _)| is_output(cell, pin));
            outputs.for_each(|(_, bits)| add(bits, Item::Cell(at)));
        }
        for (at, process) in module.processes.iter().enumerate() {
            for statement in &process.statements {
                if let Statement::Assign(target, _) | Statement::Update(_, target, _) = statement {
                    add(target, Item::Process(at));
                }
            }
        }
        for (at, (target, _)) in module.connections.iter().enumerate() {
            add(target, Item::Connection(at));
        }
        driven.sort_unstable();
        driven.dedup();
        Self { module, driven }
    }

    pub fn of_net(&self, net: u32) -> impl Iterator<Item = Item> {
        let first = self.driven.partition_point(|entry| entry.0 < net);
        self.driven[first..].iter().take_while(move |entry| entry.0 == net).map(|entry| entry.1)
    }

    /// Whether `net` surely has several drivers.
    pub fn is_contested(&self, net: u32) -> bool {
        let may_only_read =
            |item: &Item| matches!(item, Item::Cell(at) if is_black_box(&self.module.cells[*at]));
        self.of_net(net).filter(|item| !may_only_read(item)).count() > 1
    }

    pub fn read_by(&self, item: Item) -> Vec<u32> {
        match item {
            Item::Cell(at) => {
                let cell = &self.module.cells[at];
                let inputs = cell.pins.iter().filter(|(pin, _)| !is_output(cell, pin));
                nets(inputs.flat_map(|(_, bits)| bits)).collect()
            }
            Item::Process(at) => {
                let signals =
                    self.module.processes[at].statements.iter().flat_map(|line| match line {
                        Statement::Assign(_, read)
                        | Statement::Update(_, _, read)
                        | Statement::Switch(read, _) => std::slice::from_ref(read),
                        Statement::Case(labels) => labels,
                        Statement::End => &[],
                    });
                nets(signals.flatten()).collect_vec()
            }
            Item::Connection(at) => nets(&self.module.connections[at].1).collect(),
        }
    }
}
