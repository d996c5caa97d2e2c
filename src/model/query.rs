//! The one question that the engine answers.

use super::{Circuit, Modes};

/// Does `right` have, for every trace of `left` of one or more rounds of `k` steps, an equivalent
/// trace? Both have the same alphabets and a start state; assumptions are built into them.
#[derive(Clone, Copy)]
pub(crate) struct Query<'c> {
    pub left: &'c Circuit,
    pub right: &'c Circuit,
    pub k: usize,
    pub modes: Modes,
}
