//! A strict checker does not say `holds` of a proof that may be about nothing, or about another circuit.

use super::{Checker, Question};
use crate::answer::{Limit, Unknown, Verdict};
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
    pub(super) fn vetted(&self, question: &Question, mut verdict: Verdict) -> Verdict {
        match &mut verdict {
            Verdict::Holds(proof) => {
                return self
                    .objection(question.machines(), proof.vacuous)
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
