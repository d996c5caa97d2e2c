//! Finds the constructs that Yosys's `read_verilog` reads otherwise than a simulator.
//!
//! Yosys dumps a deferred module only before it is elaborated. So each instance is run here on
//! intervals, with its loops unrolled, to tell the indices that can go astray from those that cannot.

mod calls;
mod conditions;
mod declarations;
mod expressions;
mod interval;
mod overriding;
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

/// A port of the module `top` that is an interface. The reader drops it without a word.
pub(super) fn interface_port(log: &str, top: &str) -> Option<String> {
    let modules = log.contains("AST_INTERFACEPORT").then(|| tree::modules(log))?;
    Some(modules.get(top)?.children_of_kind(&["INTERFACEPORT"]).next()?.name.to_owned())
}

/// `log` is that of `read_verilog -defer` and `hierarchy`, with its warnings.
pub(super) fn of_syntax_trees(log: &str, version: Option<(u32, u32)>) -> Vec<Doubt> {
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
    let is_affected = version.is_none_or(|version| version >= overriding::SINCE);
    let used = instances.iter().filter(|_| is_affected).unique_by(|(_, instance)| instance.module);
    doubts.chain(used.flat_map(|(module, _)| overriding::doubts(module))).unique().collect()
}
