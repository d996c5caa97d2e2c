//! Finds the constructs that Yosys's `read_verilog` reads otherwise than a simulator.
//!
//! Yosys dumps a deferred module only before it is elaborated. So each instance is run here on
//! intervals, with its loops unrolled, to tell the indices that can go astray from those that cannot.

mod calls;
mod conditions;
mod declarations;
mod expressions;
mod interval;
mod rules;
mod scope;
mod statements;
mod tree;
mod widths;

use itertools::Itertools;
use scope::{Interfaces, Run};

/// What makes `read_verilog` log all that [`of_syntax_trees`] needs.
pub(super) const FLAGS: &str = "-dump_ast1 -no_dump_ptr";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Doubt {
    /// `file:line`, as Yosys gives it.
    pub place: String,
    pub problem: String,
}

/// `log` is that of `read_verilog -defer` and `hierarchy`, with its warnings.
pub(super) fn of_syntax_trees(log: &str) -> Vec<Doubt> {
    let modules = tree::modules(log);
    let instances = tree::instances(log);
    let instances =
        instances.iter().filter_map(|one| Some((modules.get(one.module)?, one))).collect_vec();
    let (mut interfaces, unknown) = (Interfaces::default(), Interfaces::default());
    for &(module, instance) in &instances {
        let interface = Run::new(module, instance, &unknown).interface(module);
        interfaces.entry(instance.module).or_default().widen(interface);
    }
    let doubts = instances.iter().flat_map(|&(module, instance)| {
        let mut run = Run::new(module, instance, &interfaces);
        run.items(module);
        run.doubts
    });
    doubts.unique().collect()
}
