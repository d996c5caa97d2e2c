//! Reorderings of the positions of a round.

use crate::logic::Bits;
use crate::model::Mode;
use rustc_hash::FxHashMap;
use std::hash::Hash;

/// Position `t` of the reordered round holds what position `order[t]` of the original does.
pub(crate) type Order = Vec<usize>;

pub(crate) fn identity(k: usize) -> Order {
    (0..k).collect()
}

/// `word` with each of its rounds in this order.
pub(crate) fn reordered<T: Clone>(word: &[T], order: &[usize]) -> Vec<T> {
    word.chunks(order.len()).flat_map(|round| order.iter().map(|&t| round[t].clone())).collect()
}

/// The order that turns `from` into `to` and keeps equal items in sequence, and whether it does so
/// in full. If not, the positions that are left over are paired in sequence.
pub(crate) fn align<T: Eq + Hash>(from: &[T], to: &[T]) -> (Order, bool) {
    let mut sources: FxHashMap<&T, Vec<usize>> = FxHashMap::default();
    for (position, item) in from.iter().enumerate().rev() {
        sources.entry(item).or_default().push(position);
    }
    let found: Vec<Option<usize>> = to.iter().map(|item| sources.get_mut(item)?.pop()).collect();
    let mut spare: Vec<usize> = sources.into_values().flatten().collect();
    spare.sort_unstable_by(|a, b| b.cmp(a));
    let complete = spare.is_empty();
    (found.into_iter().filter_map(|source| source.or_else(|| spare.pop())).collect(), complete)
}

/// Orders that turn the rounds of `from` into those of the equivalent word `to`: one for all in
/// uniform mode, and otherwise one for each.
pub(crate) fn orders_between(from: &[Bits], to: &[Bits], k: usize, mode: Mode) -> Vec<Order> {
    if mode != Mode::Uniform {
        return from.chunks(k).zip(to.chunks(k)).map(|(from, to)| align(from, to).0).collect();
    }
    let columns = |word: &[Bits]| -> Vec<Vec<Bits>> {
        (0..k).map(|t| word.iter().skip(t).step_by(k).cloned().collect()).collect()
    };
    vec![align(&columns(from), &columns(to)).0]
}
