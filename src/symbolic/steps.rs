//! A step relation for many images: a union of cases, each without the inputs where it can be.
//!
//! The conjunction of all next-state functions is often huge with the inputs, and tiny without.
//! Cases that fix most of a step, such as who is granted, get there without building the huge one.

use super::product::cluster;
use super::{Bdd, Layout, Product, Space, Var};
use crate::budget::Work;
use crate::model::Circuit;
use crate::tuning::bdd::{CASE_NODES, JOINED_NODES};
use rustc_hash::FxHashSet;

/// A condition, and the clusters that say the rest.
type Case = (Bdd, Vec<Bdd>);

/// A part of a conjunction, and the variables that can be quantified once it is applied.
type Stage = (Bdd, Vec<Var>);

#[derive(Clone)]
pub(crate) struct Relation {
    /// The conjunction of these is the whole relation.
    clusters: Vec<Bdd>,
    /// So is the union of these, unless it is cut down.
    cases: Vec<Case>,
    /// For tests, which are too small to need clusters: no parts are joined.
    is_apart: bool,
    /// The inputs and the choices.
    pub free: Vec<Var>,
}

/// The steps of a relation, prepared for images in one direction.
pub(crate) struct Steps(Vec<Product>);

impl Relation {
    /// `splitters` gives conditions on a step. A case is that one of them is the first to hold, or none.
    pub fn new(
        layout: &Layout,
        circuit: &Circuit,
        is_apart: bool,
        splitters: impl FnOnce() -> Work<Vec<Bdd>>,
    ) -> Work<Self> {
        let space = &layout.space;
        let parts = layout.transition(circuit)?;
        let clusters = if is_apart { parts } else { cluster(space, parts)? };
        let cases = match clusters.len() > 1 && !is_apart {
            true => split(space, &clusters, &splitters()?)?,
            false => None,
        };
        Ok(Self {
            cases: cases.unwrap_or_else(|| vec![(space.constant(true), clusters.clone())]),
            clusters,
            is_apart,
            free: layout.variables(&[&circuit.input_bits[..], &circuit.choices].concat()),
        })
    }

    pub fn size(&self) -> usize {
        self.cases.iter().flat_map(|(_, clusters)| clusters).map(Bdd::size).sum()
    }

    /// The steps that leave `care`, without the variables `dropped`, if that has fewer clusters or
    /// fewer nodes. Those are the present and next values of latches that `care` determines.
    ///
    /// They can be quantified in each cluster alone: the present value is the same in all, and only
    /// one cluster reads the next.
    pub fn within(&self, space: &Space, care: &Bdd, dropped: &[Var]) -> Work<Option<Self>> {
        let mut cases = Vec::new();
        for (case, clusters) in &self.cases {
            let (sources, mut parts) = (space.and(care, case)?, Vec::new());
            for cluster in clusters {
                let Some(part) = space.and_within(&sources, cluster, JOINED_NODES)? else {
                    return Ok(None);
                };
                parts.push(space.exists(&part, dropped)?);
            }
            let Some(whole) = joined(space, &parts[0], &parts[1..], JOINED_NODES)? else {
                return Ok(None);
            };
            let parts = if self.is_apart { parts } else { vec![whole] };
            cases.push((space.constant(true), parts));
        }
        let narrowed = Self { cases, ..self.clone() };
        let had_clusters = self.cases.iter().any(|(_, clusters)| clusters.len() > 1);
        Ok((had_clusters || narrowed.size() < self.size()).then_some(narrowed))
    }

    /// An image quantifies the variables `shared` with its set, and those that are `hidden` anyway.
    pub fn steps(&self, space: &Space, shared: &[Var], hidden: &[Var]) -> Work<Steps> {
        let (all, private) = (space.constant(true), [&self.free, hidden].concat());
        let products = self.conjunctions(space, (&all, &all), &private)?.into_iter();
        let products = products.map(|parts| Product::of_clusters(space, parts, shared, &private));
        Ok(Steps(products.collect::<Work<_>>()?))
    }

    /// The steps that meet `condition`, right at least for those that leave a state of `care`, as a
    /// union of conjunctions. Its stages quantify the `shared` and the free variables.
    pub fn stages(
        &self,
        space: &Space,
        (condition, care): (&Bdd, &Bdd),
        shared: &[Var],
    ) -> Work<Vec<Vec<Stage>>> {
        let staged = |mut parts: Vec<Bdd>| {
            let (mut left, mut stages) = ([shared, &self.free].concat(), Vec::new());
            for part in parts.split_off(1).into_iter().rev() {
                let support: FxHashSet<Var> = part.support().into_iter().collect();
                stages.push((part, left.extract_if(.., |var| support.contains(var)).collect()));
            }
            stages.push((parts.remove(0), left));
            stages.reverse();
            stages
        };
        Ok(self
            .conjunctions(space, (condition, care), &self.free)?
            .into_iter()
            .map(staged)
            .collect())
    }

    /// The cases that meet `condition`. Those in one piece lose the `private` variables.
    fn conjunctions(
        &self,
        space: &Space,
        (condition, care): (&Bdd, &Bdd),
        private: &[Var],
    ) -> Work<Vec<Vec<Bdd>>> {
        let (mut conjunctions, mut pieces) = (Vec::new(), Vec::<Bdd>::new());
        for (case, clusters) in &self.cases {
            let case = space.and(case, condition)?;
            match &clusters[..] {
                [only] => {
                    let piece = space.and_exists(only, &case, private)?;
                    match pieces.last_mut().filter(|last| last.size() + piece.size() <= CASE_NODES)
                    {
                        Some(last) => *last = space.or(last, &piece)?,
                        None => pieces.push(piece),
                    }
                }
                _ if space.and(&case, care)?.is_empty() => {}
                _ => conjunctions.push([&[case], &clusters[..]].concat()),
            }
        }
        for piece in pieces {
            let piece = space
                .and_within(&piece, care, piece.size())?
                .filter(|cut| cut.size() < piece.size())
                .unwrap_or(piece);
            conjunctions.push(vec![piece]);
        }
        Ok(conjunctions)
    }

    /// The steps, with their inputs, that meet `condition`. That should fix most of one of their states.
    pub fn meeting(&self, space: &Space, condition: &Bdd) -> Work<Bdd> {
        self.clusters
            .iter()
            .try_fold(condition.clone(), |steps, cluster| space.and(&steps, cluster))
    }
}

/// The conjunction, unless it has much more than `nodes` nodes on the way.
fn joined(space: &Space, first: &Bdd, rest: &[Bdd], nodes: usize) -> Work<Option<Bdd>> {
    let mut whole = first.clone();
    for part in rest {
        let Some(more) = space.and_within(&whole, part, nodes)? else { return Ok(None) };
        whole = more;
    }
    Ok(Some(whole))
}

/// `None` if the conditions do not make the relation small.
fn split(space: &Space, clusters: &[Bdd], splitters: &[Bdd]) -> Work<Option<Vec<Case>>> {
    let joined = |case: &Bdd| joined(space, case, clusters, CASE_NODES);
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
