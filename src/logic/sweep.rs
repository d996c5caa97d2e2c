//! SAT sweeping: merges gates that compute the same function. Simulation proposes, and SAT decides.
//!
//! Two copies of a circuit often differ only in the sequence of some long conjunction. Once those
//! are merged, all that follows them is shared by structure.

use super::{Aig, Lit, Sat, mix};
use crate::budget::{Meter, Work};
use crate::tuning::sat::WORDS_PER_SWEEP;
use fastrand::Rng;
use rustc_hash::FxHashMap;

/// Circuits are full of long disjunctions, which fair coins would always make true.
pub(crate) fn lanes_of_all_densities(rng: &mut Rng) -> u64 {
    // Each byte of lanes is high about half as often as the byte before it.
    let thinning =
        (0..8).fold(u64::MAX, |lanes, byte| lanes & (rng.u64(..) | !(u64::MAX << (8 * byte))));
    // Two lanes of each byte are as rarely low.
    thinning ^ 0x0303_0303_0303_0303
}

impl Aig {
    /// Literals with the same functions as `roots`, which share more of their gates. It spends about
    /// `ticks` on proofs.
    pub fn sweep(&mut self, roots: &[Lit], ticks: u64, meter: &Meter) -> Work<Vec<Lit>> {
        let needed = self.cone(roots.iter().copied());
        let nodes = (1..needed.len()).filter(|&node| needed[node]);
        let mut readers = vec![0_u8; needed.len()];
        let operands = nodes.clone().filter_map(|node| self.gate(node)).flatten();
        for lit in operands.chain(roots.repeat(2)) {
            readers[lit.node()] = readers[lit.node()].saturating_add(1);
        }
        let signatures = self.signatures(&needed, meter)?;
        let mut images: Vec<Lit> = (0..needed.len()).map(Lit::of_node).collect();
        let image = |images: &[Lit], lit: Lit| images[lit.node()].negated_if(lit.is_negated());
        let (mut known, mut left) = (FxHashMap::default(), ticks);
        for node in nodes {
            if let Some([a, b]) = self.gate(node) {
                images[node] = self.and(image(&images, a), image(&images, b));
            }
            // A gate with one reader goes when that does, and in a long chain it looks much like it.
            let is_worthwhile = readers[node] > 1 && left > 0;
            let Some((hash, is_flipped)) = signatures[node].filter(|_| is_worthwhile) else {
                continue;
            };
            let own = images[node].negated_if(is_flipped);
            let twin = *known.entry(hash).or_insert(own);
            if twin != own {
                // A new solver has only these two cones to decide on, and so does not wander.
                let (differs, before) = (self.xor(own, twin), meter.ticks());
                let can_differ = |meter: &Meter| Sat::new(meter).solve(self, &[differs]);
                if meter.attempt(left, can_differ)? == Some(false) {
                    images[node] = twin.negated_if(is_flipped);
                }
                left = left.saturating_sub(meter.ticks() - before);
            }
        }
        Ok(roots.iter().map(|&root| image(&images, root)).collect())
    }

    /// For each node that was seen to vary: a hash of its values, flipped if the first is high, and
    /// whether they were flipped.
    fn signatures(&self, needed: &[bool], meter: &Meter) -> Work<Vec<Option<(u64, bool)>>> {
        let mut rng = Rng::with_seed(0);
        let leaves: Vec<usize> =
            (1..needed.len()).filter(|&node| needed[node] && self.gate(node).is_none()).collect();
        let (mut nodes, mut flips) = (vec![0; needed.len()], Vec::new());
        let mut hashes: Vec<Option<u64>> = vec![None; needed.len()];
        for word in 0..WORDS_PER_SWEEP {
            meter.spend(nodes.len() / 2 + leaves.len())?;
            leaves.iter().for_each(|&leaf| nodes[leaf] = lanes_of_all_densities(&mut rng));
            self.simulate(&mut nodes);
            if word == 0 {
                flips = nodes.iter().map(|lanes| (lanes & 1).wrapping_neg()).collect();
            }
            for ((hash, lanes), flip) in hashes.iter_mut().zip(&nodes).zip(&flips) {
                if lanes != flip {
                    *hash = Some(mix(hash.unwrap_or(0) ^ word, lanes ^ flip));
                }
            }
        }
        Ok(hashes.into_iter().zip(flips).map(|(hash, flip)| Some((hash?, flip != 0))).collect())
    }
}
