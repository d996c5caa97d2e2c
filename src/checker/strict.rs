//! A strict checker does not say `holds` of a proof that may be about nothing, or about another circuit.

use super::Checker;
use crate::answer::{Limit, Subject, Unknown, Verdict};
use crate::machine::Machine;

impl Checker {
    /// Why a proof about `machines` does not count, if it does not.
    pub(super) fn objection(&self, machines: &[&Machine], is_vacuous: bool) -> Option<Unknown> {
        let reason = match machines.iter().flat_map(|machine| machine.doubts()).next() {
            _ if !self.is_strict => return None,
            _ if is_vacuous => "it holds only vacuously, as the assumption and the constraints allow no word of whole rounds".to_owned(),
            Some(doubt) => format!("it holds as the design was read, but {doubt}"),
            None => return None,
        };
        Some(Unknown { limit: Limit::Strict, reason, tried: Vec::new(), fails_up_to: None })
    }

    /// `verdict` as the user gets it.
    pub(super) fn vetted(&self, machines: &[&Machine], mut verdict: Verdict) -> Verdict {
        match &mut verdict {
            Verdict::Holds(proof) => {
                return self.objection(machines, proof.vacuous).map_or(verdict, Verdict::Unknown);
            }
            Verdict::Fails(found) => {
                found.add_inner(machines[usize::from(found.subject == Subject::RightByLeft)]);
            }
            Verdict::Unknown(_) => {}
        }
        verdict
    }
}
