//! Withdraws the note on undefined values if none can reach an output that counts. The reader had to
//! allow for every state and input; by now the reset, the ties and the interface are known.

use crate::budget::{Budget, Meter, Work};
use crate::design::{Doubt, NoteKind};
use crate::logic::{Aig, Lit, Sat};
use crate::problem::{Feed, Origin, Problem};
use crate::safety::can_happen;
use crate::tuning::notes::TICKS_FOR_AN_EXPOSURE;

impl Problem {
    pub fn review_undefined(&mut self, budget: &Budget) {
        let Some(undefined) = self.taps.undefined.clone() else { return };
        let mut circuit = self.circuit.clone();
        let mut exposures = vec![undefined.in_state];
        for (name, is_undefined) in &undefined.in_outputs {
            if !self.taps.unlisted.iter().any(|ignored| ignored.0.name == *name) {
                let masks =
                    self.taps.validity.iter().filter(|mask| mask.0 == *name).map(|mask| mask.1);
                exposures.push(circuit.aig.all(masks.chain([*is_undefined])));
            }
        }
        let exposed = circuit.aig.any(exposures);
        let search = |meter: &Meter| can_happen(&circuit, exposed, meter);
        self.notes.withdraw(NoteKind::Doubt(Doubt::Undefined));
        if Meter::new(budget, None).attempt(TICKS_FOR_AN_EXPOSURE, search) != Ok(Some(false)) {
            self.notes.doubt(Doubt::Undefined, undefined.note);
        }
    }
}

/// Whether `condition`, a literal of the origin, may hold in a step of the reset.
pub(super) fn may_hold_in_reset(origin: &Origin, condition: Lit, budget: &Budget) -> bool {
    let (mut aig, circuit) = (Aig::default(), &origin.circuit);
    let width = circuit.input_bits.len();
    let free = aig.leaves(if origin.rests_in_reset { 0 } else { width });
    let input = Feed::values(&origin.feeds, free, aig.leaves(width), true);
    let leaves = circuit.input_bits.iter().copied().chain(circuit.state());
    let values = [input, aig.leaves(circuit.latches.len())].concat();
    let holds = aig.embed(&circuit.aig, leaves.zip(values), &[condition]);
    let search = |meter: &Meter| -> Work<bool> { Sat::new(meter).solve(&aig, &holds) };
    Meter::new(budget, None).attempt(TICKS_FOR_AN_EXPOSURE, search) != Ok(Some(false))
}
