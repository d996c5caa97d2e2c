//! A strict checker does not say `holds` of a proof that may be about nothing, or about another circuit.

use super::{Checker, Question};
use crate::answer::{Fairness, Limit, Unknown, Verdict};
use crate::machine::Machine;

impl Checker {
    /// Why a proof about `machines` does not count, if it does not.
    fn objection(&self, machines: &[&Machine], is_vacuous: bool) -> Option<Unknown> {
        let reason = match machines.iter().flat_map(|machine| machine.doubts()).next() {
            _ if !self.is_strict => return None,
            _ if is_vacuous => "it holds only vacuously, as the assumption and the constraints allow no word of whole rounds".to_owned(),
            Some(doubt) => format!("it holds as the design was read, but {doubt}"),
            None => return None,
        };
        Some(too_weak(reason))
    }

    /// The same for a symmetry or a simulation, which say nothing of what follows a missed deadline.
    pub(super) fn objection_to_a_claim(
        &self,
        machines: &[&Machine],
        is_vacuous: bool,
    ) -> Option<Unknown> {
        let may_miss = machines.iter().any(|own| own.has_deadlines() && own.may_have_dead_ends());
        self.objection(machines, is_vacuous).or_else(|| {
            (self.is_strict && may_miss).then(|| {
                too_weak("it holds, but the neighbours may be unable to keep their promises".into())
            })
        })
    }

    /// Takes back that the limits are kept, if that does not count.
    pub(super) fn vet_figures(&self, fairness: &mut Fairness) {
        if fairness.keeps_limits == Some(true)
            && let Some(objection) = self.objection_to_figures(fairness)
        {
            (fairness.keeps_limits, fairness.incomplete) = (None, Some(objection));
        }
    }

    fn objection_to_figures(&self, fairness: &Fairness) -> Option<Unknown> {
        let reason = match fairness {
            _ if !self.is_strict => return None,
            Fairness { unkept: Some(_), .. } => "the neighbours cannot always keep their promises",
            Fairness { has_service: false, .. } => "the promises rule out all service",
            Fairness { are_promises_checked: false, .. } => {
                "it is not known whether the neighbours can keep their promises"
            }
            _ if fairness.ports.iter().any(|port| port.is_locked_out.is_none()) => {
                "it is not known whether a port can be locked out"
            }
            _ if fairness.conditions.iter().any(|condition| !condition.is_conventional) => {
                "that rests on a guess, which flags of your own can confirm"
            }
            _ => return self.objection(&[&fairness.machine], false),
        };
        Some(too_weak(format!("the figures are within them, but {reason}")))
    }

    /// `verdict` as the user gets it.
    pub(super) fn vetted(&self, question: &Question, mut verdict: Verdict) -> Verdict {
        match &mut verdict {
            Verdict::Holds(proof) => {
                return self
                    .objection_to_a_claim(question.machines(), proof.vacuous)
                    .map_or(verdict, Verdict::Unknown);
            }
            Verdict::Fails(found) => {
                found.add_inner(question.source(&found.subject));
            }
            Verdict::Unknown(_) => {}
        }
        verdict
    }
}

fn too_weak(reason: String) -> Unknown {
    Unknown { limit: Limit::Strict, reason, tried: Vec::new(), fails_up_to: None }
}
