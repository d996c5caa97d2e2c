//! Says if a `$finish`, an `$error` or the like can run, now that the reset and the promises are known.

use crate::budget::{Budget, Meter, Work};
use crate::design::NoteKind;
use crate::problem::Problem;
use crate::safety::can_happen;
use crate::tuning::notes::TICKS_FOR_HALTS;

impl Problem {
    pub fn review_halts(&mut self, budget: &Budget) {
        self.notes.withdraw(NoteKind::Halt);
        let mut open = self.taps.halts.iter().peekable();
        let search = |meter: &Meter| -> Work<()> {
            while let Some((_, runs)) = open.peek()
                && !can_happen(&self.circuit, *runs, meter)?
            {
                open.next();
            }
            Ok(())
        };
        let is_decided = Meter::new(budget, None).attempt(TICKS_FOR_HALTS, search) == Ok(Some(()));
        if let Some((name, _)) = open.next() {
            let finding = if is_decided { "can run" } else { "was not shown never to run" };
            self.notes.add(
                NoteKind::Halt,
                format!("{name} {finding}; the design is read as going on after it"),
            );
        }
    }
}
