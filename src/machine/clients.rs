//! A machine with the guards of a fairness question built in.

use super::Machine;
use crate::budget::Budget;
use crate::error::Result;
use crate::names::Lookups;
use crate::problem::{Clients, Problem, Terms};
use crate::protocol::find_buses;
use crate::spec::{Arbitration, Guard, Spec};

impl Machine {
    /// The same machine with the latches and inner wires of `arbitration` and `promises`, and the
    /// literals of their guards. `None` for those if the grant is the same for all ports.
    pub(crate) fn with_clients(
        &self,
        arbitration: &Arbitration,
        promises: &[Guard],
        (protocols, terms): (&[String], Terms),
        budget: &Budget,
    ) -> Result<(Machine, Option<Clients>)> {
        let counted = self.specs.iter().rev().find_map(|spec| spec.interface.port_numbers.clone());
        let is_open = |spec: &Spec| {
            spec.interface.port_numbers.is_none() && spec.interface.guards().any(Guard::has_port)
        };
        let has_open_promises = self.specs.iter().any(is_open);
        let numbers = match counted {
            Some(counted) => Some(counted),
            None if has_open_promises
                || arbitration.has_port()
                || promises.iter().any(Guard::has_port) =>
            {
                Some(self.problem.port_numbers(arbitration)?)
            }
            None => None,
        };
        let mut specs = self.specs.clone();
        let remade = |specs: &[Spec], old: &Problem| {
            Problem::new(&old.design, specs, &old.inner.bits, budget, &mut Lookups::default())
        };
        // In a promise, `port` could only be guessed until the request was known.
        let mut problem = if has_open_promises {
            for spec in specs.iter_mut().filter(|spec| is_open(spec)) {
                spec.interface.port_numbers.clone_from(&numbers);
            }
            remade(&specs, &self.problem)?
        } else {
            self.problem.clone()
        };
        loop {
            let exposure =
                |problem: &Problem| problem.taps.undefined.as_ref().map(|all| all.in_state);
            let before = exposure(&problem);
            let mut clients = problem.add_clients(arbitration, promises, numbers.as_deref())?;
            if problem.is_draft() {
                problem = remade(&specs, &problem)?;
                continue;
            }
            if let Some(clients) = clients.as_mut().filter(|_| !protocols.is_empty()) {
                problem.add_buses(
                    &find_buses(protocols, &problem.wires())?,
                    terms,
                    clients,
                    budget,
                );
            }
            if exposure(&problem) != before {
                problem.review_undefined(budget);
            }
            let machine = Machine::new(specs, problem);
            return Ok((machine.starting_anywhere(self.problem.starts_anywhere), clients));
        }
    }
}
