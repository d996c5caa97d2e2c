//! What a family of requests can act on. Only that is simulated, so a trial in a scope with many arbiters
//! takes no longer than in one with few.

use super::families::{Family, shape};
use crate::budget::{Meter, Work};
use crate::design::Direction;
use crate::logic::Lit;
use crate::model::Circuit;
use crate::scan::block::{Block, Wire};
use crate::tuning::scan::WIDEST_OWNER;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

/// Who reads what in one scope. A position is that of a bit among all bits of the scope.
pub(super) struct Wiring<'w> {
    block: &'w Block,
    scope: usize,
    families: &'w [Family],
    /// For each position: its literal in the block, its wire with the first position of that, and the
    /// families that it is in, with its place in each.
    bits: Vec<Lit>,
    wires: Vec<(&'w Wire, usize)>,
    memberships: Vec<Vec<(usize, usize)>>,
    /// For each node of the block, those in the scope that read it, and whether they see it negated.
    readers: FxHashMap<usize, Vec<(usize, bool)>>,
    positions_at: FxHashMap<usize, Vec<usize>>,
    /// By their nodes, the members of all families of one shape.
    siblings: FxHashMap<String, FxHashMap<usize, Lit>>,
}

/// The families and the wires that some requests act on, and the circuit between them.
pub(super) struct Effects<'w> {
    pub families: Vec<&'w Family>,
    /// Each with the position of its first bit.
    pub wires: Vec<(&'w Wire, usize)>,
    /// The outputs of `circuit` are the bits at these positions, which ascend.
    pub positions: Vec<usize>,
    pub circuit: Circuit,
    /// For each port its request, which is an input here, and then the inputs that this implies.
    pub requests: Vec<Vec<Lit>>,
    /// The requests for other columns. A master of a crossbar asks for one at a time, and the design may rely
    /// on that, so they are to stay false.
    pub quiet: Vec<Lit>,
}

impl<'w> Wiring<'w> {
    pub fn of(block: &'w Block, scope: usize, families: &'w [Family], meter: &Meter) -> Work<Self> {
        let (mut bits, mut wires, border) = (Vec::new(), Vec::new(), block.border(scope));
        for wire in &block.scopes[scope].wires {
            wires.extend(std::iter::repeat_n((wire, bits.len()), wire.bits.len()));
            bits.extend(wire.bits.iter().map(|bit| bit.1));
        }
        let mut memberships = vec![Vec::new(); bits.len()];
        let mut siblings = FxHashMap::<_, FxHashMap<_, _>>::default();
        for (number, family) in families.iter().enumerate() {
            let members = family.live().map(|own| (own.1.value.node(), own.1.value));
            siblings.entry(shape(&family.name)).or_default().extend(members);
            for (place, member) in
                family.live().filter(|_| family.direction != Some(Direction::Input))
            {
                memberships[member.position].push((number, place));
            }
        }
        let (mut readers, mut positions_at) =
            <(FxHashMap<_, Vec<_>>, FxHashMap<_, Vec<_>>)>::default();
        for node in block.behind(bits.iter().copied(), |node| border.contains_key(&node)) {
            meter.spend(20)?;
            for operand in block.operands(node).filter(|_| !border.contains_key(&node)) {
                readers.entry(operand.node()).or_default().push((node, operand.is_negated()));
            }
        }
        bits.iter()
            .enumerate()
            .for_each(|(at, bit)| positions_at.entry(bit.node()).or_default().push(at));
        Ok(Self {
            block,
            scope,
            families,
            bits,
            wires,
            memberships,
            readers,
            positions_at,
            siblings,
        })
    }

    /// The scope with all its bits as outputs.
    pub fn whole(&self) -> Circuit {
        self.block.part(self.scope, |_| false, &self.bits)
    }

    /// Calls `visit` once for each node that `requests` reach and each sign with which they do, while it says so.
    fn spread(
        &self,
        requests: &Family,
        meter: &Meter,
        mut visit: impl FnMut(usize, bool) -> bool,
    ) -> Work<()> {
        let siblings = &self.siblings[&shape(&requests.name)];
        let mut pending =
            requests.live().map(|own| (own.1.value.node(), own.1.value.is_negated())).collect_vec();
        let mut seen = FxHashSet::from_iter(pending.iter().copied());
        while let Some((node, is_negated)) = pending.pop() {
            meter.spend(4)?;
            if !visit(node, seen.contains(&(node, !is_negated))) {
                break;
            }
            let readers = self
                .readers
                .get(&node)
                .into_iter()
                .flatten()
                .filter(|own| !siblings.contains_key(&own.0));
            pending.extend(
                readers
                    .map(|&(reader, flips)| (reader, is_negated != flips))
                    .filter(|&own| seen.insert(own)),
            );
        }
        Ok(())
    }

    /// A grant rises with one request and falls with another. Data that is only stored and selected reaches
    /// every node with one sign, and so is spared the simulation.
    pub fn may_compete(&self, requests: &Family, meter: &Meter) -> Work<bool> {
        let mut is_found = false;
        self.spread(requests, meter, |_, has_both_signs| {
            is_found = has_both_signs;
            !is_found
        })?;
        Ok(is_found)
    }

    pub fn effects_of(&self, requests: &Family, meter: &Meter) -> Work<Effects<'w>> {
        let (mut reached, ports) = (Vec::new(), requests.live().count());
        self.spread(requests, meter, |node, _| {
            reached.extend(self.positions_at.get(&node).into_iter().flatten().copied());
            true
        })?;
        let reached = reached.into_iter().sorted().dedup().collect_vec();
        let is_narrow = |own: &(&Wire, usize)| {
            own.0.bits.len() <= WIDEST_OWNER && own.0.direction != Some(Direction::Input)
        };
        let wires = reached
            .iter()
            .map(|&at| self.wires[at])
            .filter(is_narrow)
            .dedup_by(|a, b| a.1 == b.1)
            .collect_vec();
        let mut positions =
            wires.iter().flat_map(|&(wire, first)| first..first + wire.bits.len()).collect_vec();
        let mut families = Vec::new();
        let places = reached.iter().flat_map(|&at| &self.memberships[at]).copied().into_group_map();
        for (number, places) in places.into_iter().sorted() {
            let family = &self.families[number];
            if 2 * places.len() >= ports && family.members.len() >= ports {
                // The grant of a port that is never served may lie beside the others.
                let (first, last) = places.into_iter().minmax().into_option().unwrap_or_default();
                let near =
                    family.members.iter().take(last + ports).skip(first.saturating_sub(ports));
                positions.extend(near.map(|member| member.position));
                families.push(family);
            }
        }
        let positions = positions.into_iter().sorted().dedup().collect_vec();

        let (siblings, border) =
            (&self.siblings[&shape(&requests.name)], self.block.border(self.scope));
        let shown = positions.iter().map(|&at| self.bits[at]).collect_vec();
        let asking = requests.live().map(|own| self.with_implied_inputs(own.1.value)).collect_vec();
        let cone = self.block.behind(shown.iter().copied(), |node| {
            siblings.contains_key(&node) || border.contains_key(&node)
        });
        meter.spend(30 * cone.len())?;
        let others = cone.iter().filter(|&&node| asking.iter().all(|own| own[0].node() != node));
        let quiet = others.filter_map(|node| siblings.get(node).copied()).sorted().collect_vec();
        let roots = [shown, asking.concat(), quiet].concat();
        let mut circuit = self.block.part(self.scope, |node| siblings.contains_key(&node), &roots);
        let mut driven = circuit.output_bits.split_off(positions.len()).into_iter();
        let requests = asking.iter().map(|own| driven.by_ref().take(own.len()).collect()).collect();
        Ok(Effects { families, wires, positions, circuit, requests, quiet: driven.collect() })
    }

    /// A design may rely on those too, as one that frees a slave whenever the `cyc` of its master falls.
    fn with_implied_inputs(&self, request: Lit) -> Vec<Lit> {
        let (border, mut all) = (self.block.border(self.scope), vec![request]);
        let (mut pending, mut seen) = (vec![request], FxHashSet::default());
        while let Some(lit) = pending.pop() {
            if border.contains_key(&lit.node()) {
                all.extend((lit != request).then_some(lit));
            } else if !lit.is_negated() {
                pending.extend(
                    self.block
                        .circuit
                        .aig
                        .gate(lit.node())
                        .into_iter()
                        .flatten()
                        .filter(|&own| seen.insert(own)),
                );
            }
        }
        all
    }
}
