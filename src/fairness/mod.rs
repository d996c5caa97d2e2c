//! The worst-case wait, overtaking, lag and share of each port, and whether it can be locked out.
//!
//! All four are heaviest paths or cycles among the steps in which the port asks, under different
//! weights. Several methods close in on them from both sides; `methods.rs` has the table.

mod approach;
mod arbiter;
mod cuts;
mod diagrams;
mod figures;
mod findings;
mod limits;
mod listing;
mod methods;
mod proving;
mod runs;
mod stretch;
mod task;
mod traffic;

pub(crate) use arbiter::{Arbiter, regroup};
pub(crate) use cuts::invariant_of_a_cut;
pub(crate) use findings::{Finding, Findings, Lock, Measured, PromiseCheck};
pub(crate) use limits::with_counter;
pub(crate) use methods::{measure, method_names};
pub(crate) use task::{Aim, Task};
pub(crate) use traffic::follow_a_lead;
