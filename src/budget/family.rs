//! A child process and all that it starts. They are found by their session, which outlasts a
//! parent and a change of process group, and by descent.

use std::io;
use std::process::{Child, Command};
use std::time::Duration;
use sysinfo::{Pid, Process, ProcessRefreshKind, ProcessStatus, ProcessesToUpdate, System};

/// How often to look for survivors of a kill. One that hangs in the kernel is not waited for longer.
const SWEEPS: usize = 200;
const BETWEEN_SWEEPS: Duration = Duration::from_millis(5);

#[derive(Clone, Copy)]
pub(super) struct Family {
    leader: Pid,
}

impl Family {
    pub fn spawn(command: &mut Command) -> io::Result<(Child, Self)> {
        #[cfg(unix)]
        // SAFETY: both calls are async-signal-safe, and the closure touches no memory.
        unsafe {
            std::os::unix::process::CommandExt::pre_exec(command, || {
                libc::setsid();
                // The child dies with this process, however that ends.
                #[cfg(target_os = "linux")]
                libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
                Ok(())
            });
        }
        let child = command.spawn()?;
        let leader = Pid::from_u32(child.id());
        Ok((child, Self { leader }))
    }

    /// Not the address space, of which a WebAssembly runtime reserves far more than it uses.
    pub fn resident_bytes(self) -> usize {
        let system = processes();
        let bytes: u64 = system.iter().flat_map(|s| self.living(s)).map(Process::memory).sum();
        usize::try_from(bytes).unwrap_or(usize::MAX)
    }

    /// Returns when they are gone, so that none writes to a folder that is being removed.
    pub fn kill(self) {
        for _ in 0..SWEEPS {
            let before = processes();
            // A group is killed at one stroke, so none of it can fork in between.
            #[cfg(unix)]
            if let Ok(group) = libc::pid_t::try_from(self.leader.as_u32()) {
                // SAFETY: `kill` takes no pointers.
                unsafe { libc::kill(-group, libc::SIGKILL) };
            }
            if before.iter().flat_map(|s| self.living(s)).map(Process::kill).count() == 0 {
                return;
            }
            std::thread::sleep(BETWEEN_SWEEPS);
        }
    }

    fn living(self, system: &System) -> impl Iterator<Item = &Process> {
        let is_member = move |process: &&Process| {
            let line = std::iter::successors(Some(*process), |p| system.process(p.parent()?));
            // The list is not taken in one instant, so its parents might form a ring.
            line.take(system.processes().len())
                .any(|p| p.pid() == self.leader || p.session_id() == Some(self.leader))
        };
        system
            .processes()
            .values()
            .filter(|p| p.status() != ProcessStatus::Zombie)
            .filter(is_member)
    }
}

/// `None` where the system does not list its processes.
fn processes() -> Option<System> {
    let mut system = System::new().ok()?;
    let wanted = ProcessRefreshKind::nothing().without_tasks().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::All, true, wanted);
    Some(system)
}
