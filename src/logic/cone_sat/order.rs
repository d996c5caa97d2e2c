//! Which variable is decided next: one of those that were last in a conflict.
//!
//! Variables lie in buckets by the logarithm of their age. Unlike a heap, that costs next to nothing to
//! fill, and most calls end before they have emptied it.

#[derive(Default)]
pub(super) struct Order {
    conflicts: u32,
    /// For each node, the last conflict that it was in.
    stamps: Vec<u32>,
    is_queued: Vec<bool>,
    buckets: [Vec<u32>; 32],
    /// A bit for each bucket that may have members.
    filled: u32,
}

impl Order {
    pub fn grow(&mut self, nodes: usize) {
        self.stamps.resize(nodes, 0);
        self.is_queued.resize(nodes, false);
    }

    pub fn count_conflict(&mut self) {
        self.conflicts = self.conflicts.wrapping_add(1);
    }

    pub fn bump(&mut self, node: usize) {
        self.stamps[node] = self.conflicts;
    }

    pub fn push(&mut self, node: usize) {
        if !std::mem::replace(&mut self.is_queued[node], true) {
            let bucket = self.conflicts.wrapping_sub(self.stamps[node]).saturating_add(1).ilog2();
            self.buckets[bucket as usize].push(node as u32);
            self.filled |= 1 << bucket;
        }
    }

    pub fn pop(&mut self) -> Option<usize> {
        while self.filled != 0 {
            match self.buckets[self.filled.trailing_zeros() as usize].pop() {
                Some(node) => {
                    self.is_queued[node as usize] = false;
                    return Some(node as usize);
                }
                None => self.filled &= self.filled - 1,
            }
        }
        None
    }

    pub fn clear(&mut self) {
        while self.pop().is_some() {}
    }
}
