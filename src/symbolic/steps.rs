//! A fixed step relation, for many images and for the way back from single states.

use super::product::cluster;
use super::{Bdd, Layout, Product, Space};
use crate::budget::Work;
use crate::model::Circuit;

/// The steps of a circuit that meet a condition.
pub(crate) struct Steps<'a> {
    layout: &'a Layout<'a>,
    pub clusters: Vec<Bdd>,
    forward: Product,
}

impl Layout<'_> {
    /// The transition relation in few parts, for any number of [`Steps`] to share.
    pub fn clustered_transition(&self, circuit: &Circuit) -> Work<Vec<Bdd>> {
        cluster(&self.space, self.transition(circuit)?)
    }
}

impl<'a> Steps<'a> {
    /// `condition` is over the present latches, the inputs and the choices.
    pub fn new(
        layout: &'a Layout<'a>,
        circuit: &Circuit,
        transition: &[Bdd],
        condition: &Bdd,
    ) -> Work<Self> {
        let mut clusters = transition.to_vec();
        match &mut clusters[..] {
            [only] => *only = layout.space.and(only, condition)?,
            _ => clusters.insert(0, condition.clone()),
        }
        let free = layout.variables(&[&circuit.input_bits[..], &circuit.choices].concat());
        let forward = Product::of_clusters(
            &layout.space,
            clusters.clone(),
            &layout.now(&circuit.latches),
            &free,
        )?;
        Ok(Self { layout, clusters, forward })
    }

    /// The successors of `set`, over the latches' next values.
    pub fn successors(&self, set: &Bdd) -> Work<Bdd> {
        self.forward.apply(&self.layout.space, set)
    }
}

impl Space<'_> {
    /// The steps of `relation` from `set` to `arrival`, a condition on the next values that should fix
    /// most of them.
    pub fn leading_to(&self, relation: &[Bdd], set: &Bdd, arrival: &Bdd) -> Work<Bdd> {
        relation
            .iter()
            .try_fold(set.clone(), |steps, cluster| self.and(&steps, &self.and(cluster, arrival)?))
    }
}
