//! The proof that a circuit is safe.

use crate::logic::{Aig, Lit};

/// A condition on the latches that holds at the start, that every allowed step keeps, and under
/// which no allowed step raises an output. Most are never read, so it is built only on demand.
pub(crate) struct Invariant(Box<Builder>);

type Builder = dyn Fn(&mut Aig, &[Lit]) -> Lit + Send + Sync;

impl Invariant {
    pub fn new(build: impl Fn(&mut Aig, &[Lit]) -> Lit + Send + Sync + 'static) -> Self {
        Self(Box::new(build))
    }

    /// Builds the condition in `aig`, for latches with the values `state`.
    pub fn holds_in(&self, aig: &mut Aig, state: &[Lit]) -> Lit {
        self.0(aig, state)
    }

    /// The same for a larger circuit, which has these latches at the positions `kept`.
    pub(super) fn of_part(self, kept: Vec<usize>) -> Self {
        Self::new(move |aig, state| {
            self.holds_in(aig, &kept.iter().map(|&index| state[index]).collect::<Vec<Lit>>())
        })
    }
}
