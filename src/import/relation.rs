//! Takes a condition on inputs and outputs together apart into edges, each with a guard on inputs
//! alone. A machine whose labels determine its outputs then needs no choices.

use super::cone::Cone;
use super::table::{Edge, Guard, Table};
use crate::logic::{Aig, Lit};
use roundsym_parsers::{Result, Spanned};
use rustc_hash::FxHashMap;

/// The gates that case splits may visit for one label, and for all labels of a file.
const EFFORT: [usize; 2] = [1 << 14, 1 << 26];

pub(super) struct Relation {
    /// The leaves that stand for the outputs. They are the machine's choices where they stay free.
    outputs: Vec<Lit>,
    /// For each node so far, whether it depends on one of them.
    mixed: Vec<bool>,
    known: FxHashMap<Lit, Vec<Case>>,
    effort_left: usize,
}

/// A condition, and the outputs that it is for.
type Case = (Lit, Vec<Lit>);

impl Relation {
    pub fn new(table: &mut Table) -> Self {
        let outputs = table.free_outputs();
        Self { outputs, mixed: Vec::new(), known: FxHashMap::default(), effort_left: EFFORT[1] }
    }

    pub fn split(
        &mut self,
        label: Lit,
        target: Spanned<usize>,
        table: &mut Table,
        edges: &mut Vec<Edge>,
    ) -> Result<()> {
        if !self.known.contains_key(&label) {
            let cases = self.cases(label, &mut table.circuit.aig);
            self.known.insert(label, cases);
        }
        table.cells_with(edges.len() + self.known[&label].len())?;
        edges.extend(self.known[&label].iter().map(|(guard, output)| Edge {
            at: target.at,
            guard: Guard::When(*guard),
            target: Some(target.value),
            output: output.clone(),
        }));
        Ok(())
    }

    fn cases(&mut self, label: Lit, aig: &mut Aig) -> Vec<Case> {
        let floor = self.effort_left.saturating_sub(EFFORT[0]);
        let (mut pending, mut cases) = (vec![(label, self.outputs.clone())], Vec::new());
        while let Some((condition, mut output)) = pending.pop() {
            if condition == Lit::FALSE {
                continue;
            }
            // A guard that still reads outputs is right too: it allows only the choices that meet it.
            if !self.reads_outputs(condition, aig) || self.effort_left <= floor {
                cases.push((condition, output));
                continue;
            }
            let options = aig.conjuncts(!condition);
            let copying = options.len().saturating_mul(output.len()) / 16;
            if options.len() > 1 && copying < self.effort_left {
                self.effort_left -= copying;
                pending.extend(options.into_iter().map(|option| (!option, output.clone())));
                continue;
            }
            let cone = Cone::new(aig, &[condition]);
            self.effort_left = self.effort_left.saturating_sub(cone.size());
            let mut restrict = |output: &[Lit], aig: &mut Aig| {
                let value = |&leaf: &Lit| self.position(leaf).map_or(leaf, |bit| output[bit]);
                let values: Vec<Lit> = cone.leaves.iter().map(value).collect();
                pending.push((cone.rebuild(aig, &values)[0], output.to_vec()));
            };
            let terms = aig.conjuncts(condition).into_iter();
            let forced: Vec<_> =
                terms.filter_map(|term| Some((self.position(term)?, term))).collect();
            for &(bit, term) in &forced {
                output[bit] = Lit::constant(!term.is_negated());
            }
            match cone
                .leaves
                .iter()
                .find_map(|&leaf| self.position(leaf))
                .filter(|_| forced.is_empty())
            {
                Some(bit) => {
                    for value in [Lit::FALSE, Lit::TRUE] {
                        output[bit] = value;
                        restrict(&output, aig);
                    }
                }
                None => restrict(&output, aig),
            }
        }
        cases
    }

    /// Which output this is, negated or not.
    fn position(&self, lit: Lit) -> Option<usize> {
        self.outputs.binary_search(&Lit::of_node(lit.node())).ok()
    }

    fn reads_outputs(&mut self, lit: Lit, aig: &Aig) -> bool {
        for node in self.mixed.len()..=lit.node() {
            self.mixed.push(match aig.gate(node) {
                Some([a, b]) => self.mixed[a.node()] || self.mixed[b.node()],
                None => self.position(Lit::of_node(node)).is_some(),
            });
        }
        self.mixed[lit.node()]
    }
}
