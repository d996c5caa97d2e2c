//! The files with which others can check a `holds`.

use super::{Checker, Failure, Question, check_length};
use crate::answer::Proof;
use crate::budget::Meter;
use crate::error::{Error, Result};
use crate::safety::Miter;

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
