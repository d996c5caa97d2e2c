//! Random questions. Two machines drawn independently nearly always differ in the first round, so
//! these are built to hold or nearly so.

mod arbiters;
mod assumption;
mod interface;
mod pairs;
mod replicated;
mod schedule;
mod scramble;
mod symmetric;
mod tables;

pub use arbiters::{arbiter, handshake, promises};
pub use interface::with_interface;
pub use pairs::{
    mutated_pair, narrow_pair, replicated_pair, scheduled_pair, scrambled_pair, scrambled_pair_at,
};
pub use replicated::replicated;
pub use symmetric::{
    id_machine, orbit_machine, replicated_machine, scheduled_machine, subgroup_machine,
};

use crate::case::Case;
use crate::oracle::{Ask, Table};
use crate::seeds::Rng;
use crate::text::Design;

pub fn pair(rng: &mut Rng) -> Case {
    pick(rng, &[scrambled_pair, scrambled_pair, mutated_pair, scheduled_pair, replicated_pair])(rng)
}

pub fn machine(rng: &mut Rng) -> Case {
    pick(rng, &[orbit_machine, orbit_machine, scheduled_machine, replicated_machine, id_machine])(
        rng,
    )
}

pub fn any(rng: &mut Rng) -> Case {
    if rng.bool() { pair(rng) } else { machine(rng) }
}

fn pick<T: Clone>(rng: &mut Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())].clone()
}

fn one_in(rng: &mut Rng, n: usize) -> bool {
    rng.usize(..n) == 0
}

/// Sometimes adds an assumption, and sometimes starts everywhere.
fn pose(rng: &mut Rng, ask: Ask, designs: Vec<Design>, k: usize) -> Case {
    let is_small = designs.iter().all(|design| design.table.edges.len() <= 24);
    let anywhere = is_small && one_in(rng, 8);
    let inputs = &designs[0].table.inputs;
    let assumption = one_in(rng, 3).then(|| assumption::assumption(rng, inputs, k));
    let case = Case::new(ask, designs, k).assuming(assumption);
    if anywhere { case.starting_anywhere() } else { case }
}

fn pose_tables(rng: &mut Rng, ask: Ask, tables: Vec<Table>, k: usize) -> Case {
    let designs = tables.into_iter().map(|table| Design::of_table(rng, table)).collect();
    pose(rng, ask, designs, k)
}
