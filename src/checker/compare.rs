//! All nine modes at once. A proof carries over to looser modes, a counterexample to stricter ones.

use super::{Checker, Question, check_length, unknown};
use crate::answer::{Cell, Verdict};
use crate::claim::Claim;
use crate::error::Result;
use crate::model::Modes;

/// Positions in [`Modes::all`]. The two ends come first, as either may settle the whole table.
const SEQUENCE: [usize; 9] = [0, 8, 4, 5, 7, 1, 3, 2, 6];

impl Checker {
    /// Decides `question` in each of [`Modes::all`], within one budget. The checker's own modes do
    /// not matter.
    pub fn compare(&self, question: &Question, k: usize) -> Result<Vec<Cell>> {
        check_length(k)?;
        let answer = self.answer(|meter| {
            let obligations = self.obligations(question, Some(k), meter)?;
            let mut checked: Vec<(Modes, Verdict)> = Vec::new();
            for modes in SEQUENCE.map(|position| Modes::all()[position]) {
                if settling(&checked, modes).is_none() {
                    let verdict = Claim { modes, ..self.claim(&obligations) }.check(k, meter);
                    checked.push((
                        modes,
                        verdict.unwrap_or_else(|stop| Verdict::Unknown(unknown(&stop, meter))),
                    ));
                }
            }
            Ok(checked)
        })?;
        let checked = answer.unwrap_or_else(|unknown| {
            Modes::all().map(|modes| (modes, Verdict::Unknown(unknown.clone()))).to_vec()
        });
        let cell = |modes: Modes| {
            let (source, verdict) = settling(&checked, modes)
                .or_else(|| checked.iter().find(|(own, _)| *own == modes))?;
            Some(Cell {
                modes,
                verdict: self.vetted(question, verdict.clone()),
                implied_by: Some(*source).filter(|&source| source != modes),
            })
        };
        Ok(Modes::all().into_iter().filter_map(cell).collect())
    }
}

/// The first verdict that decides `modes`.
fn settling(checked: &[(Modes, Verdict)], modes: Modes) -> Option<&(Modes, Verdict)> {
    checked.iter().find(|(other, verdict)| match verdict {
        Verdict::Holds(_) => other.implies(modes),
        Verdict::Fails(_) => modes.implies(*other),
        Verdict::Unknown(_) => false,
    })
}
