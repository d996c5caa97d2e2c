//! Finds the constructs that Yosys's `read_verilog` reads otherwise than a simulator.
//!
//! Yosys dumps a deferred module only before it is elaborated. So each instance is run here on
//! intervals, with its loops unrolled, to tell the indices that can go astray from those that cannot.

mod conditions;
mod expressions;
mod interval;
mod rules;
mod scope;
mod statements;
mod tree;

use itertools::Itertools;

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
    let doubts = tree::instances(log).into_iter().flat_map(|instance| {
        let module = modules.get(instance.module);
        module.map(|module| scope::Run::doubts(module, &instance)).unwrap_or_default()
    });
    doubts.unique().collect()
}
