//! The files with which others can check a `holds`.

use super::fairness::under_assumption;
use super::{Checker, Failure, FairnessQuestion, Question, check_length};
use crate::answer::{Amount, Figure, Proof};
use crate::budget::{Handicap, Meter, first_answer};
use crate::error::{Error, Result};
use crate::fairness::{invariant_of_a_cut, with_counter};
use crate::logic::Lit;
use crate::machine::Machine;
use crate::model::Circuit;
use crate::safety::{Miter, invariant_of};
use crate::tuning::fairness::EQUAL_TERMS;

/// The requests and grants of a machine, and each limit with its port and its figure.
struct Counters {
    arbiter: Circuit,
    limits: Vec<(usize, Figure, usize)>,
}

impl Counters {
    fn miter(&self) -> Miter {
        Miter::new(
            self.limits
                .iter()
                .map(|&(port, figure, limit)| with_counter(&self.arbiter, port, figure, limit)),
        )
    }
}

impl Checker {
    /// A safety problem in binary AIGER with which any model checker can confirm `proof`: if its one
    /// output never rises, `question` holds. One step of it is one round.
    ///
    /// # Errors
    /// Also if no reordering that the state determines is found for each permutation or direction.
    pub fn miter(&self, question: &Question, proof: &Proof) -> Result<Vec<u8>> {
        self.evidence("miter", |meter| Ok(self.miter_of(question, proof, meter)?.file()))
    }

    /// A witness circuit in binary AIGER that shows that the output of the [`miter`](Self::miter)
    /// never rises. [`certify`](crate::certify) checks it.
    ///
    /// # Errors
    /// Also if there is no miter, or if the budget runs out before an invariant is found.
    pub fn certificate(&self, question: &Question, proof: &Proof) -> Result<Vec<u8>> {
        self.evidence("certificate", |meter| {
            Ok(self.miter_of(question, proof, meter)?.certificate(meter)?)
        })
    }

    /// A safety problem in binary AIGER whose one output can rise exactly if a port of `machine`
    /// breaks a limit of `question`. It has a counter for each port and limit. It says nothing of
    /// lock-outs, and has the traces that break a promise of `eventually` too.
    ///
    /// # Errors
    /// If there is no limit or one on the share, and as for [`Checker::fairness`].
    pub fn limits_miter(&self, machine: &Machine, question: &FairnessQuestion) -> Result<Vec<u8>> {
        self.evidence("miter", |meter| {
            Ok(self.counters_of(machine, question, meter)?.miter().file())
        })
    }

    /// A witness circuit for [`limits_miter`](Self::limits_miter), which [`certify`](crate::certify) checks.
    ///
    /// # Errors
    /// Also if a limit is broken, or if the budget runs out before an invariant is found.
    pub fn limits_certificate(
        &self,
        machine: &Machine,
        question: &FairnessQuestion,
    ) -> Result<Vec<u8>> {
        self.evidence("certificate", |meter| {
            let counters = self.counters_of(machine, question, meter)?;
            Ok(counters.miter().certificate_by(meter, |at, problem, meter| {
                let job = |racer: usize, meter: &Meter| match racer {
                    0 => invariant_of(problem, meter),
                    _ => invariant_of_a_cut(&counters.arbiter, counters.limits[at], meter),
                };
                first_answer(meter, &[Handicap::NONE, EQUAL_TERMS], job, |_| true)
            })?)
        })
    }

    fn counters_of(
        &self,
        machine: &Machine,
        question: &FairnessQuestion,
        meter: &Meter,
    ) -> Result<Counters, Failure> {
        question.figures()?;
        let (watched, clients, positions) = question.posed(machine, &self.budget)?;
        let counter = |port: usize, (figure, limit): (Figure, Amount)| match limit {
            Amount::Count(count) if figure != Figure::Share => {
                Some((port, figure, u32::try_from(count).ok()? as usize))
            }
            _ => None,
        };
        let counters = positions
            .into_iter()
            .flat_map(|port| question.limits_at(port).map(move |limit| counter(port, limit)));
        let counters = counters.collect::<Option<Vec<_>>>().filter(|all| !all.is_empty());
        let counters = counters.ok_or_else(|| {
            Error::usage("only limits below 2^32 on the wait, overtaken and lag have a miter")
        })?;
        let mut whole = under_assumption(&watched, self.acceptor(machine)?.as_ref(), meter)?;
        whole.accepting = Lit::TRUE;
        Ok(Counters { arbiter: whole.slice(&clients.guards()).0, limits: counters })
    }

    fn evidence(
        &self,
        kind: &str,
        make: impl FnOnce(&Meter) -> Result<Vec<u8>, Failure>,
    ) -> Result<Vec<u8>> {
        self.answer(make)?.map_err(|unknown| {
            Error::usage(format!("there is no {kind} for this proof: {}", unknown.reason))
        })
    }

    fn miter_of(
        &self,
        question: &Question,
        proof: &Proof,
        meter: &Meter,
    ) -> Result<Miter, Failure> {
        check_length(proof.k)?;
        let mut problems = Vec::new();
        for obligation in self.obligations(question, Some(proof.k), meter)? {
            let checked = proof.checks.iter().find(|checked| checked.subject == obligation.subject);
            let (terms, engine) = ((proof.k, self.modes), self.methods.engine);
            problems.extend(obligation.miters(terms, checked, engine, meter)?);
        }
        Ok(Miter::new(problems))
    }
}
