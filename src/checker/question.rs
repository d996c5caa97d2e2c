//! What can be asked, and its translation into obligations.

use super::{Checker, Failure};
use crate::answer::Subject;
use crate::assumption::Assumption;
use crate::budget::{Meter, Work};
use crate::claim::{Obligation, ReachableStates, Source};
use crate::design::Extract;
use crate::error::{Error, Result};
use crate::inference::credible_processes;
use crate::machine::Machine;
use crate::model::{Circuit, Permutation, listing, unify};
use crate::safety::reachable_as_start;
use crate::spec::Setting::Observe;
use crate::symmetry::generators;
use std::sync::Arc;

/// Something to prove or refute about one or two machines. A [`Checker`](super::Checker) answers it.
#[derive(Clone, Debug)]
pub struct Question<'m>(pub(crate) Kind<'m>);

#[derive(Clone, Debug)]
pub(crate) enum Kind<'m> {
    /// Without permutations, all are meant.
    Symmetry(&'m Machine, Vec<Permutation>),
    Simulation {
        machines: [&'m Machine; 2],
        both_ways: bool,
    },
}

impl<'m> Question<'m> {
    /// Does `machine` treat all of its processes alike?
    pub fn symmetry(machine: &'m Machine) -> Self {
        Self::symmetry_under(machine, Vec::new())
    }

    /// Is `machine` symmetric under each of `permutations`? If there are none, all are meant.
    pub fn symmetry_under(machine: &'m Machine, permutations: Vec<Permutation>) -> Self {
        Self(Kind::Symmetry(machine, permutations))
    }

    /// Does `right` have an equivalent of each trace of `left`?
    pub fn simulation(left: &'m Machine, right: &'m Machine) -> Self {
        Self(Kind::Simulation { machines: [left, right], both_ways: false })
    }

    /// Does each of the two machines simulate the other?
    pub fn equivalence(left: &'m Machine, right: &'m Machine) -> Self {
        Self(Kind::Simulation { machines: [left, right], both_ways: true })
    }

    /// The machine whose traces have to be matched for `subject`.
    pub fn source(&self, subject: &Subject) -> &'m Machine {
        let machines = self.machines();
        machines[if *subject == Subject::RightByLeft { machines.len() - 1 } else { 0 }]
    }

    /// The same question about as many other machines.
    pub(crate) fn about<'o>(&self, others: &'o [Machine]) -> Question<'o> {
        Question(match self.0 {
            Kind::Symmetry(_, ref only) => Kind::Symmetry(&others[0], only.clone()),
            Kind::Simulation { both_ways, .. } => {
                Kind::Simulation { machines: [&others[0], &others[1]], both_ways }
            }
        })
    }

    pub(crate) fn machines(&self) -> &[&'m Machine] {
        match &self.0 {
            Kind::Symmetry(machine, _) => std::slice::from_ref(machine),
            Kind::Simulation { machines, .. } => machines,
        }
    }

    /// Obligations that hold exactly if the question does, for rounds of `k` steps or else for any.
    /// There is at least one.
    pub(super) fn obligations(
        &self,
        checker: &Checker,
        k: Option<usize>,
        meter: &Meter,
    ) -> Result<Vec<Obligation>, Failure> {
        let as_asked = || self.translate(checker.assumption.as_ref(), Starts::AsAsked, meter);
        if !checker.may_settle(self.machines()) {
            return as_asked();
        }
        let (mut settled, mut is_open) = (Vec::new(), false);
        for mut obligation in self.translate(None, Starts::Own, meter)? {
            let mut states = ReachableStates::new(&obligation.right, meter)?;
            let is_settled = obligation.settle(&mut states, k, checker.methods, meter)?;
            if obligation.is_refuted() {
                return Ok(vec![obligation]);
            }
            is_open |= !is_settled;
            settled.push(is_settled.then_some(obligation));
        }
        if !is_open {
            return Ok(settled.into_iter().flatten().collect());
        }
        Ok(settled.into_iter().zip(as_asked()?).map(|(own, exact)| own.unwrap_or(exact)).collect())
    }

    pub(super) fn translate(
        &self,
        assumption: Option<&Assumption>,
        starts: Starts,
        meter: &Meter,
    ) -> Result<Vec<Obligation>, Failure> {
        match self.0 {
            Kind::Symmetry(machine, ref given) => {
                let processes = processes_to_permute(machine)?;
                given
                    .iter()
                    .try_for_each(|permutation| check_moves(machine, &processes, permutation))?;
                let source = symmetry_source(machine, assumption, starts, meter)?;
                let permutations =
                    if given.is_empty() { generators(&processes) } else { given.clone() };
                Ok(permutations
                    .into_iter()
                    .map(|permutation| Obligation::symmetry(&source, permutation))
                    .collect())
            }
            Kind::Simulation { machines, both_ways } => {
                let [left, right] = unify(
                    machines[0].circuit(),
                    machines[1].circuit(),
                    machines.map(Machine::name),
                )?;
                let acceptor =
                    assumption.map(|assumption| assumption.acceptor(&left.inputs)).transpose()?;
                let circuits = [
                    starts.apply(machines[0], left, meter)?,
                    starts.apply(machines[1], right, meter)?,
                ];
                let directions =
                    [Subject::LeftByRight, Subject::RightByLeft].into_iter().enumerate();
                let obligation = |(side, subject): (usize, Subject)| {
                    let source =
                        Source::new(machines[side], assuming(&circuits[side], acceptor.as_ref()));
                    Obligation::simulation(subject, source, circuits[1 - side].clone())
                };
                Ok(directions.take(1 + usize::from(both_ways)).map(obligation).collect())
            }
        }
    }
}

pub(super) fn symmetry_source(
    machine: &Machine,
    assumption: Option<&Assumption>,
    starts: Starts,
    meter: &Meter,
) -> Result<Arc<Source>, Failure> {
    let acceptor =
        assumption.map(|assumption| assumption.acceptor(&machine.circuit().inputs)).transpose()?;
    let circuit = starts.apply(machine, machine.circuit().clone(), meter)?;
    Ok(Source::new(machine, assuming(&circuit, acceptor.as_ref())))
}

fn assuming(circuit: &Circuit, acceptor: Option<&Circuit>) -> Circuit {
    acceptor.map_or_else(|| circuit.clone(), |acceptor| circuit.assuming(acceptor))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Starts {
    /// Every reachable state, if the machine was loaded so.
    AsAsked,
    /// The circuit's own, in any case.
    Own,
}

impl Starts {
    /// `circuit` has the latches of `machine`.
    pub fn apply(self, machine: &Machine, circuit: Circuit, meter: &Meter) -> Work<Circuit> {
        if self == Starts::AsAsked && machine.problem.starts_anywhere {
            reachable_as_start(&circuit, meter)
        } else {
            Ok(circuit)
        }
    }
}

/// Refuses a machine for which symmetry would hold without saying anything, or of the wrong signals.
pub(super) fn processes_to_permute(machine: &Machine) -> Result<Vec<usize>> {
    if machine.circuit().outputs.symbols.is_empty() {
        let problem = format!(
            "it has no outputs, so there is nothing to compare; pass `{Observe} GLOB` to watch latches or bad-state signals"
        );
        return Err(Error::usage(problem).in_file(machine.name()));
    }
    credible_processes(machine)
}

fn check_moves(machine: &Machine, processes: &[usize], permutation: &Permutation) -> Result<()> {
    match permutation.moved().find(|process| !processes.contains(process)) {
        None => Ok(()),
        Some(stranger) => {
            let problem = format!(
                "`{permutation}` moves process {stranger}, but the processes are {}",
                listing(processes)
            );
            Err(Error::usage(problem).in_file(machine.name()))
        }
    }
}

impl Machine {
    /// The machine that has the trace (π(x), π(y)) for each trace (x, y) of this one.
    ///
    /// # Errors
    /// If `permutation` moves a process that the machine does not have.
    pub fn permuted(&self, permutation: &Permutation) -> Result<Machine> {
        check_moves(self, &self.processes()?, permutation)?;
        let (problem, circuit) = (&self.problem, permutation.apply(self.circuit()));
        let mut permuted = Machine::plain(Extract {
            notes: problem.notes.clone(),
            table: problem.source.table.clone(),
            ..Extract::new(self.name(), problem.source.format, circuit)
        });
        permuted.problem.naming.grouping.clone_from(&problem.naming.grouping);
        Ok(permuted.starting_anywhere(problem.starts_anywhere))
    }
}
