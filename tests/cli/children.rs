//! Other programs keep the budget and leave nothing behind. Shell scripts stand in for them.

use crate::aiger::combination_lock;
use crate::support::{Desk, Ran};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Stdio};
use std::time::Duration;

/// `timeout` moves to a process group of its own.
const HANGS: &str = "timeout 600 sleep 600";
/// `dd` fills its buffer, and then waits for a reader.
const GROWS: &str = "timeout 600 dd if=/dev/zero bs=300M count=1 | sleep 600";

const VERILOG: &str = "sym models/verilog/matrix.v";

/// A run of `roundsym` in which one program is a wrapper round a command that does not end.
struct Run {
    desk: Desk,
    roundsym: Child,
    grandchild: u32,
}

impl Run {
    fn start(variable: &str, command: &str, arguments: &str) -> Self {
        let desk = Desk::with("opens.aag", combination_lock(true));
        desk.write("jammed.aag", combination_lock(false));
        desk.write("m.vhd", "entity m is end; architecture rtl of m is begin end;");
        desk.write("half.rsm", metronome(2));
        desk.write("third.rsm", metronome(3));
        desk.script("mock", &format!("mktemp\n{command} &\necho $! >\"$PID_FILE\"\nwait"));
        std::fs::create_dir(desk.path("tmp")).unwrap();
        let paths = [(variable, "mock"), ("PID_FILE", "pid"), ("TMPDIR", "tmp")];
        let mut command = desk.command(arguments);
        command.envs(paths.map(|(variable, name)| (variable, desk.path(name))));
        let roundsym = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let grandchild =
            eventually(|| std::fs::read_to_string(desk.path("pid")).ok()?.trim().parse().ok());
        Self { desk, roundsym, grandchild }
    }

    /// Checks that no process and no file is left, and gives the signal that ended it, if any.
    fn finish(self) -> (Option<i32>, Ran) {
        let output = self.roundsym.wait_with_output().unwrap();
        let status = || std::fs::read_to_string(format!("/proc/{}/stat", self.grandchild)).ok();
        eventually(|| status().is_none_or(|status| status.contains(") Z")).then_some(()));
        assert_eq!(self.desk.path("tmp").read_dir().unwrap().count(), 0);
        (output.status.signal(), output.into())
    }
}

/// Writes `b` once in `period` steps. Only a solver can tell two of them apart for every k.
fn metronome(period: usize) -> String {
    let state = |at: usize| {
        format!("state s{at}\n * -> s{} / {}\n", (at + 1) % period, if at == 0 { 'b' } else { 'a' })
    };
    let states: String = (0..period).map(state).collect();
    format!("inputs letters tick\noutputs letters a b\ninitial s1\n{states}")
}

fn eventually<T>(mut probe: impl FnMut() -> Option<T>) -> T {
    let mut attempts = (0..3000).inspect(|_| std::thread::sleep(Duration::from_millis(10)));
    attempts.find_map(|_| probe()).expect("it never happened")
}

#[test]
fn a_hang_up_ctrl_c_and_kill_end_it_and_what_it_started() {
    for signal in [1, 2, 15] {
        let run = Run::start("ROUNDSYM_YOSYS", HANGS, VERILOG);
        run.desk.tool("sh", &format!("-c 'kill -{signal} {}'", run.roundsym.id()));
        assert_eq!(run.finish().0, Some(signal));
    }
}

#[test]
fn a_timeout_ends_yosys_too() {
    let (_, ran) = Run::start("ROUNDSYM_YOSYS", HANGS, &format!("{VERILOG} --timeout 2")).finish();
    ran.exits(3).says("UNKNOWN: the time ran out while Yosys was running on models/verilog/");
}

#[test]
fn what_a_wrapper_starts_counts_against_the_memory() {
    let arguments = format!("{VERILOG} --max-memory 200 --json");
    let (_, ran) = Run::start("ROUNDSYM_YOSYS", GROWS, &arguments).finish();
    ran.exits(3).says(r#""limit":"memory""#).says("limit was reached while Yosys was running");
}

#[test]
fn a_timeout_ends_abc_too() {
    let arguments = "sim opens.aag jammed.aag -k 1 --engine abc --timeout 2";
    let (_, ran) = Run::start("ROUNDSYM_ABC", HANGS, arguments).finish();
    ran.exits(3).says("UNKNOWN: the time ran out while ABC was running");
}

#[test]
fn abc_is_stopped_at_the_memory_limit() {
    let arguments = "sim opens.aag jammed.aag -k 1 --engine abc --max-memory 200";
    let (_, ran) = Run::start("ROUNDSYM_ABC", GROWS, arguments).finish();
    ran.exits(3).says("UNKNOWN: the memory limit was reached while ABC was running");
}

#[test]
fn ghdl_is_stopped_at_either_limit() {
    for (command, limit, cause) in [
        (HANGS, "--timeout 2", "the time ran out"),
        (GROWS, "--max-memory 200", "the memory limit was reached"),
    ] {
        let (_, ran) =
            Run::start("ROUNDSYM_GHDL", command, &format!("info m.vhd {limit}")).finish();
        ran.exits(3).says(&format!("UNKNOWN: {cause} while GHDL was running"));
    }
}

#[test]
fn a_solver_is_stopped_at_the_memory_limit() {
    let arguments = "sim half.rsm third.rsm --max-k 12 --max-memory 200";
    let (_, ran) = Run::start("ROUNDSYM_SOLVER", GROWS, arguments).finish();
    ran.exits(3).says("the memory limit was reached while").says("mock was running");
}
