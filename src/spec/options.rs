//! How a design is to be read and wired up before it is checked.

use crate::budget::Budget;
use crate::readers::VerilogOptions;

/// What [`Machine::load`](crate::Machine::load) does besides reading the file. The default does
/// nothing. Each field matches a flag of the command line.
///
/// A *name* below is that of a signal, or of a bus (`req` for `req[0]`, `req_1` or `req2`), or a
/// glob with `*` and `?`. One that matches nothing is an error.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Old and new names of signals, buses or letters. Each `*` of the new name stands for what
    /// that `*` of the old one matched. The other options use the new names.
    pub renames: Vec<(String, String)>,
    /// Reset inputs, each with the value at which it is active. The machine starts where a reset
    /// leaves it, and the resets stay inactive from then on. In the reset the free inputs are 0,
    /// or take any allowed values if the constraints forbid that.
    pub resets: Vec<(String, bool)>,
    /// For how many steps the resets are active. 1 by default.
    pub reset_cycles: usize,
    /// Inputs that are fixed, with their values.
    pub ties: Vec<(String, bool)>,
    /// Input buses, slices or members of structures that are fixed to a number, such as `0x39`, or
    /// to a member of their enum.
    pub values: Vec<(String, String)>,
    /// Outputs that are dropped.
    pub ignored: Vec<String>,
    /// Latches, bad-state signals and inner wires that become outputs.
    pub observed: Vec<String>,
    /// If there are any, the only buses that are per process, each with its bits per process.
    pub ports: Vec<(String, usize)>,
    /// A regular expression whose one capture group is the process of each name that it matches.
    /// Other names are shared, unless `ports` has them. Captures that are not all numbers name the
    /// processes, which are numbered in the sorted order of these names.
    pub ports_regex: Option<String>,
    /// Buses that hold a process number in binary. An output bus may name a second output, and
    /// then counts only while that is high.
    pub ids: Vec<(String, Option<String>)>,
    /// The ports are 0 to this number less one. By default the request shows how many there are.
    pub count: Option<usize>,
    /// Guards over any signals, such as `!past(req & !gnt) | req`. Only steps in which each
    /// is true for every port are allowed. A bus without an index is the port's own bit.
    pub always: Vec<String>,
    /// Guards, each with a number. For every port, the guard is false in at most so many steps in a row.
    pub within: Vec<(u64, String)>,
    /// Names of outputs, each with a guard. While that is false, they read as 0.
    pub valid: Vec<(String, String)>,
    /// When a circuit's outputs are read.
    pub sample: Sample,
    /// Which states are start states.
    pub start: Start,
    /// The path of an instance, which then is the design. Its inputs that are constant in place
    /// are tied.
    pub instance: Option<String>,
    /// In [`Machine::load_pair`](crate::Machine::load_pair), the instance of the right design, if
    /// that differs.
    pub right_instance: Option<String>,
    /// What only Verilog needs.
    pub verilog: VerilogOptions,
    /// Bounds the time and memory that Yosys and GHDL may take, and lets another thread stop them.
    pub budget: Budget,
}

impl LoadOptions {
    /// A copy in which all runs of other programs share one timeout.
    pub(crate) fn timed_from_now(&self) -> Self {
        let mut options = self.clone();
        options.budget.started.get_or_insert_with(std::time::Instant::now);
        options
    }
}

impl Default for LoadOptions {
    fn default() -> Self {
        Self {
            renames: Vec::new(),
            resets: Vec::new(),
            reset_cycles: 1,
            ties: Vec::new(),
            values: Vec::new(),
            count: None,
            instance: None,
            right_instance: None,
            ignored: Vec::new(),
            observed: Vec::new(),
            ports: Vec::new(),
            ports_regex: None,
            ids: Vec::new(),
            always: Vec::new(),
            within: Vec::new(),
            valid: Vec::new(),
            sample: Sample::default(),
            start: Start::default(),
            verilog: VerilogOptions::default(),
            budget: Budget::default(),
        }
    }
}

/// A port with guards of its own, for an arbiter whose clients are not alike.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Client {
    /// What reports call it.
    pub name: String,
    /// The guard under which it asks.
    pub request: String,
    /// The guard under which it is granted.
    pub grant: String,
}

impl Client {
    /// A client called `name`.
    pub fn new(
        name: impl Into<String>,
        request: impl Into<String>,
        grant: impl Into<String>,
    ) -> Self {
        Self { name: name.into(), request: request.into(), grant: grant.into() }
    }
}

/// When a circuit's outputs are read. A table of states has its own timing, and keeps it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Sample {
    /// Before the clock edge: from the current latches and the input.
    #[default]
    Before,
    /// After the clock edge: from the next latches and the same input.
    After,
}

/// Which states are start states.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Start {
    /// The initial states, or those that the reset leads to.
    #[default]
    Reset,
    /// Every state that can be reached from those.
    Reachable,
}
