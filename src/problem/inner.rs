//! The wires inside a design that the guards name.

use crate::design::BitId;
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, Default)]
pub(crate) struct Inner {
    /// The bits that are needed. The circuit has a probe for each of the first ones; if it lacks
    /// any, the problem is only a draft and has to be made again.
    pub bits: Vec<BitId>,
    positions: FxHashMap<BitId, usize>,
    /// What traces show, in the order in which the guards name it. No bit is in two.
    pub shown: Vec<Shown>,
    is_shown: Vec<bool>,
}

/// A bit or a number inside the design.
#[derive(Clone, Debug)]
pub(crate) struct Shown {
    /// `None` for one bit of a bus of which the rest is shown otherwise.
    pub name: Option<String>,
    /// Positions in [`Inner::bits`], least significant first.
    pub bits: Vec<usize>,
    pub port: Option<usize>,
}

impl Inner {
    pub fn of(bits: &[BitId]) -> Self {
        let mut inner = Self::default();
        bits.iter().for_each(|&bit| _ = inner.position(bit));
        inner
    }

    /// Where `bit` is among the probes, once it has one.
    pub fn position(&mut self, bit: BitId) -> usize {
        *self.positions.entry(bit).or_insert_with(|| {
            self.bits.push(bit);
            self.is_shown.push(false);
            self.bits.len() - 1
        })
    }

    pub fn show(&mut self, name: &str, bits: Vec<BitId>, port: Option<usize>) {
        let all: Vec<usize> = bits.into_iter().map(|bit| self.position(bit)).collect();
        let mut fresh = all.clone();
        fresh.retain(|&bit| !std::mem::replace(&mut self.is_shown[bit], true));
        if fresh.len() == all.len() && !all.is_empty() {
            self.shown.push(Shown { name: Some(name.to_owned()), bits: all, port });
        } else {
            self.shown.extend(fresh.into_iter().map(|bit| Shown {
                name: None,
                bits: vec![bit],
                port,
            }));
        }
    }
}
