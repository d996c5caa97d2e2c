//! A step relation for many images: a union of cases, each without the inputs where it can be.
//!
//! The conjunction of all next-state functions is often huge with the inputs, and tiny without.
//! Cases that fix most of a step, such as who is granted, get there without building the huge one.

use super::product::cluster;
use super::{Bdd, Layout, Product, Space, Var};
use crate::budget::Work;
use crate::model::Circuit;

/// Beyond this size a case gains nothing from being in one piece, or from being joined to others.
const CASE_NODES: usize = 30_000;

pub(crate) struct Relation {
    /// The conjunction of these is the whole relation.
    clusters: Vec<Bdd>,
    /// So is the union of these. Each has a condition and the clusters that say the rest.
    cases: Vec<(Bdd, Vec<Bdd>)>,
    /// The inputs and the choices.
    free: Vec<Var>,
}

/// Some steps of a relation, prepared for images in one direction.
pub(crate) struct Steps(Vec<Product>);

impl Relation {
    /// `splitters` gives conditions on a step. A case is that one of them is the first to hold, or none.
    pub fn new(
        layout: &Layout,
        circuit: &Circuit,
        splitters: impl FnOnce() -> Work<Vec<Bdd>>,
    ) -> Work<Self> {
        let space = &layout.space;
        let clusters = cluster(space, layout.transition(circuit)?)?;
        let cases = if clusters.len() > 1 { split(space, &clusters, &splitters()?)? } else { None };
        Ok(Self {
            cases: cases.unwrap_or_else(|| vec![(space.constant(true), clusters.clone())]),
            clusters,
            free: layout.variables(&[&circuit.input_bits[..], &circuit.choices].concat()),
        })
    }

    /// The steps that meet `condition`, right at least for those that leave a state of `care`. An
    /// image quantifies the variables `shared` with its set, and those that are `hidden` anyway.
    pub fn steps(
        &self,
        space: &Space,
        (condition, care): (&Bdd, &Bdd),
        shared: &[Var],
        hidden: &[Var],
    ) -> Work<Steps> {
        let private = [&self.free, hidden].concat();
        let (mut products, mut pieces) = (Vec::new(), Vec::<Bdd>::new());
        for (case, clusters) in &self.cases {
            let case = space.and(case, condition)?;
            match &clusters[..] {
                [only] => {
                    let piece = space.and_exists(only, &case, &private)?;
                    match pieces.last_mut().filter(|last| last.size() + piece.size() <= CASE_NODES)
                    {
                        Some(last) => *last = space.or(last, &piece)?,
                        None => pieces.push(piece),
                    }
                }
                _ if space.and(&case, care)?.is_empty() => {}
                _ => products.push(Product::of_clusters(
                    space,
                    [&[case], &clusters[..]].concat(),
                    shared,
                    &private,
                )?),
            }
        }
        for piece in pieces {
            let piece = space
                .and_within(&piece, care, piece.size())?
                .filter(|cut| cut.size() < piece.size())
                .unwrap_or(piece);
            products.push(Product::of_clusters(space, vec![piece], shared, &[])?);
        }
        Ok(Steps(products))
    }

    /// The steps, with their inputs, that meet `condition`. That should fix most of one of their states.
    pub fn meeting(&self, space: &Space, condition: &Bdd) -> Work<Bdd> {
        self.clusters
            .iter()
            .try_fold(condition.clone(), |steps, cluster| space.and(&steps, cluster))
    }
}

/// `None` if the conditions do not make the relation small.
fn split(space: &Space, clusters: &[Bdd], splitters: &[Bdd]) -> Work<Option<Vec<(Bdd, Vec<Bdd>)>>> {
    let joined = |case: &Bdd| -> Work<Option<Bdd>> {
        let mut whole = case.clone();
        for cluster in clusters {
            let Some(more) = space.and_within(&whole, cluster, CASE_NODES)? else {
                return Ok(None);
            };
            whole = more;
        }
        Ok(Some(whole))
    };
    let (mut rest, mut cases) = (space.constant(true), Vec::new());
    for splitter in splitters {
        let case = space.and(&rest, splitter)?;
        let Some(whole) = joined(&case)? else { return Ok(None) };
        cases.push((case, vec![whole]));
        rest = space.and_not(&rest, splitter)?;
    }
    let last = joined(&rest)?.map_or_else(|| clusters.to_vec(), |whole| vec![whole]);
    cases.push((rest, last));
    Ok(Some(cases))
}

impl Steps {
    pub fn image(&self, space: &Space, set: &Bdd) -> Work<Bdd> {
        self.0.iter().try_fold(space.constant(false), |all, product| {
            space.or(&all, &product.apply(space, set)?)
        })
    }
}
