//! What a question claims, in words.

use crate::Subject;
use crate::report::about::About;
use crate::report::ports;

pub(super) const VACUOUS: &str = "VACUOUS: the assumption and the constraints allow no word of \
                                  whole rounds, so there was nothing to match.";

impl About {
    /// What the first line has to add to a claim that something holds.
    pub(super) fn reservation(&self, is_vacuous: bool) -> &'static str {
        if is_vacuous {
            ", but only vacuously"
        } else if self.has_doubts() {
            ", but that may rest on how undefined or doubtful code was read, as the notes say"
        } else {
            ""
        }
    }

    /// What holds or fails, in a word.
    pub(super) fn adjective(&self) -> &'static str {
        match self {
            About::Symmetry { .. } => "symmetric",
            About::Simulation(..) => "simulated",
            About::Equivalence(..) => "equivalent",
        }
    }

    /// The claim that one part of the question makes.
    pub(super) fn claim(&self, subject: &Subject) -> String {
        let (left, right) = self.sides(subject);
        match subject {
            Subject::Permutation(permutation) => ports::cycles(&left.description, permutation),
            _ => format!("{} matches every trace of {}", right.name, left.name),
        }
    }
}
