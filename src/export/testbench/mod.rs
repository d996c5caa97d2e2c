//! Traces as Verilog testbenches, which drive the design's own source and compare its outputs.

mod harness;
mod syntax;

use super::stimulus::Stimulus;
use crate::answer::{Counterexample, Mapping, Subject, Trace, Worst};
use crate::budget::{Budget, Meter};
use crate::error::{Error, Result};
use crate::machine::Machine;
use crate::model::{Run, Simulator};
use harness::Harness;
use itertools::Itertools;

/// How often a cycle is driven. The second turn shows that it closes.
const TURNS: usize = 3;

impl Counterexample {
    /// A testbench, as from [`Trace::testbench`], for `trace` on `machine`. For a symmetry, a
    /// second instance of the design runs `instead`.
    ///
    /// # Errors
    /// As for [`Trace::testbench`].
    pub fn testbench(&self, machine: &Machine, budget: &Budget) -> Result<Vec<u8>> {
        let mut bench = Testbench::of(machine, false, budget)?;
        bench.add_run("trace", self.replayed_on(machine)?.0, None)?;
        if let (Subject::Permutation(_), Some(instead)) = (&self.subject, &self.instead) {
            bench.add_trace("instead", instead, None)?;
        }
        Ok(bench.finish())
    }
}

impl Mapping {
    /// A testbench, as from [`Trace::testbench`], for `given` on `machine`. If `is_symmetry` says
    /// that it matched its own trace, a second instance of the design runs `matched`.
    ///
    /// # Errors
    /// As for [`Trace::testbench`].
    pub fn testbench(
        &self,
        machine: &Machine,
        is_symmetry: bool,
        budget: &Budget,
    ) -> Result<Vec<u8>> {
        let mut bench = Testbench::of(machine, false, budget)?;
        bench.add_trace("given", &self.given, None)?;
        if let (true, Ok(matched)) = (is_symmetry, &self.matched) {
            bench.add_trace("matched", matched, None)?;
        }
        Ok(bench.finish())
    }
}

impl Trace {
    /// A Verilog testbench that drives the source of `machine` through its reset, to a start
    /// state and through this trace, and prints a line that begins with `PASS` or `FAIL`. With
    /// `loop_from`, the steps from that one to the end, counted from 0, are a cycle and are repeated.
    ///
    /// # Errors
    /// If `machine` was not loaded from Verilog with all its options at once, if this is no trace
    /// of it, or if the budget runs out.
    pub fn testbench(
        &self,
        machine: &Machine,
        loop_from: Option<usize>,
        budget: &Budget,
    ) -> Result<Vec<u8>> {
        let mut bench = Testbench::of(machine, false, budget)?;
        bench.add_trace("trace", self, loop_from)?;
        Ok(bench.finish())
    }
}

impl Worst {
    /// A testbench, as from [`Trace::testbench`]. A cycle is repeated, unless some register that the
    /// guards do not depend on, such as a long counter, keeps the outputs from repeating.
    ///
    /// # Errors
    /// As for [`Trace::testbench`].
    pub fn testbench(&self, machine: &Machine, budget: &Budget) -> Result<Vec<u8>> {
        let with = |loop_from: Option<usize>| {
            let mut bench = Testbench::of(machine, true, budget)?;
            bench.add_trace("trace", &self.trace, loop_from).map(|()| bench.finish())
        };
        with(self.loop_from).or_else(|_| with(None))
    }
}

/// Each run has a module with its own instance of the design, so each begins at power-up.
struct Testbench<'m> {
    machine: &'m Machine,
    harness: Harness<'m>,
    meter: Meter,
    /// The name and the text of each run.
    runs: Vec<(&'static str, String)>,
}

impl<'m> Testbench<'m> {
    fn of(machine: &'m Machine, is_of_guards: bool, budget: &Budget) -> Result<Self> {
        let harness = Harness::of(machine, is_of_guards)?;
        Ok(Self { machine, harness, meter: Meter::new(budget, None), runs: Vec::new() })
    }

    fn add_trace(
        &mut self,
        name: &'static str,
        trace: &Trace,
        loop_from: Option<usize>,
    ) -> Result<()> {
        self.add_run(name, trace.run_on(self.machine, loop_from, &self.meter)?, loop_from)
    }

    fn add_run(&mut self, name: &'static str, run: Run, loop_from: Option<usize>) -> Result<()> {
        let (harness, length) = (&self.harness, run.inputs.len());
        let stimulus = Stimulus::ending_in(run, self.machine, &self.meter)?;
        let steps = Simulator::new(&harness.observer).steps(&stimulus.run);
        let steps =
            steps.ok_or_else(|| Error::usage("the trace has a step that is not allowed"))?;
        let approach = steps.len() - length;
        let step = |at: usize| {
            let label = match at.checked_sub(approach) {
                Some(step) => format!("step {}", step + 1),
                None => format!("approach {}", at + 1),
            };
            harness.step(&label, &stimulus.inputs[at], &steps[at].output)
        };
        let preset = |&latch: &usize| {
            let name = &self.machine.circuit().latches[latch].name;
            let path =
                self.machine.problem.source.rtl.as_ref().and_then(|d| d.register_paths.get(name));
            syntax::preset(path.unwrap_or(name), stimulus.initial[latch])
        };
        let reset = stimulus.reset.iter().map(|input| harness.reset_step(input));
        let cycle = loop_from.map_or(steps.len(), |step| approach + step);
        let turns = loop_from.map(|_| {
            let turn = syntax::indented((cycle..steps.len()).map(step));
            format!("repeat ({TURNS}) begin\n{turn}end")
        });
        // A block that runs only at time 0 would keep an `x`, and an edge at that time may undo an assignment.
        let presets = stimulus.lasting.iter().map(preset).collect_vec();
        let sections = [
            ("Registers without an initial value.", presets.clone()),
            ("Power-up.", vec![harness.power_up()]),
            ("The same registers again.", presets),
            ("The reset.", reset.collect()),
            ("The way to the start state.", (0..approach).map(step).collect()),
            ("The trace.", (approach..cycle).map(step).collect()),
            ("Its cycle.", Vec::from_iter(turns)),
        ];
        let sections = sections.into_iter().filter(|(_, lines)| !lines.is_empty());
        let script = sections.map(|(title, lines)| format!("// {title}\n{}", lines.join("\n")));
        self.runs.push((name, harness.module(name, script)));
        Ok(())
    }

    fn finish(self) -> Vec<u8> {
        let names = || self.runs.iter().map(|run| run.0);
        let instances = names().map(|name| format!("  roundsym_{name} {name} ();")).join("\n");
        let done = names().map(|name| format!("{name}.done")).join(" && ");
        let mismatches = names().map(|name| format!("{name}.mismatches")).join(" + ");
        let modules = self.runs.iter().map(|run| &run.1).join("\n");
        let design = syntax::in_format(&self.harness.design.top);
        let runs = if self.runs.len() == 1 { "the run" } else { "both runs" };
        let text = format!(
            "\
// A testbench by roundsym {version} for {source}.
// Compile it before the design's sources, and simulate the module roundsym_testbench.
{preamble}
module roundsym_testbench;
{instances}

  initial begin
    wait ({done});
    if ({mismatches} != 0) begin
      $display(\"FAIL: {design} differs from what roundsym reported; mismatches: %0d\",
               {mismatches});
      $fatal(1);
    end else begin
      $display(\"PASS: {design} does what roundsym reported, in {runs}\");
      $finish;
    end
  end
endmodule

{modules}",
            version = env!("CARGO_PKG_VERSION"),
            source = self.machine.name().escape_debug(),
            preamble = self.harness.preamble(),
        );
        text.into_bytes()
    }
}
