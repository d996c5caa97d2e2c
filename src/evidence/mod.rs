//! Single traces: replaying, matching, shrinking and explaining them. Uses SAT and simulation but no
//! BDD, so it checks the symbolic engine independently.

mod explain;
mod mapping;
mod matcher;
mod order;
mod replay;
mod shrink;

pub(crate) use explain::{Explanation, explain};
pub(crate) use mapping::{map_word, run_word};
pub(crate) use matcher::{find_match, is_refutation, require_match};
pub(crate) use order::{Order, align, identity, orders_between, reordered};
pub(crate) use replay::{Word, replay, word_of};
pub(crate) use shrink::shrink;
