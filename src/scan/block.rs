//! A whole block as one circuit, with the named wires of each instance as its literals.

use crate::design::{Design, Direction, Outline, Wanted};
use crate::error::Result;
use crate::logic::Lit;
use crate::model::{Alphabet, Circuit, Latch, Symbol};
use crate::names::{Lookups, bus_of};
use crate::problem::Problem;
use crate::spec::{LoadOptions, Spec};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cell::OnceCell;

/// A vector, or a single bit. A row of a matrix and a member of a structure are wires of their own.
pub(super) struct Wire {
    pub name: String,
    /// `None` unless it is a port.
    pub direction: Option<Direction>,
    /// Least significant first. A bit that no output depends on is false.
    pub bits: Vec<(String, Lit)>,
}

/// The top or an instance. Its wires have their own names, without its path.
pub(super) struct Scope {
    pub outline: Outline,
    pub wires: Vec<Wire>,
    /// The inputs that are the block's resets, with their active levels.
    pub resets: Vec<(String, bool)>,
    bit_named: FxHashMap<String, Lit>,
}

pub(super) struct Block {
    /// After the reset.
    pub circuit: Circuit,
    /// The top is the first, and each comes after the one that holds it.
    pub scopes: Vec<Scope>,
    borders: Vec<OnceCell<FxHashMap<usize, String>>>,
}

impl Scope {
    pub fn bit(&self, name: &str) -> Option<Lit> {
        self.bit_named.get(name).copied()
    }

    pub fn wire(&self, name: &str) -> Option<&Wire> {
        self.wires.iter().find(|wire| wire.name == name)
    }

    pub fn bits(&self, direction: Direction) -> impl Iterator<Item = &(String, Lit)> {
        self.wires
            .iter()
            .filter(move |wire| wire.direction == Some(direction))
            .flat_map(|wire| &wire.bits)
    }

    fn new(
        outline: Outline,
        bits: Vec<(String, Option<Direction>, Lit)>,
        resets: Vec<(String, bool)>,
    ) -> Self {
        let vector = |name: &str| {
            name.strip_suffix(']')
                .and_then(|rest| rest.rsplit_once('['))
                .map_or(name, |own| own.0)
                .to_owned()
        };
        let chunks = bits.iter().chunk_by(|bit| (vector(&bit.0), bit.1));
        let wires = chunks.into_iter().map(|((name, direction), bits)| Wire {
            name,
            direction,
            bits: bits.map(|bit| (bit.0.clone(), bit.2)).collect(),
        });
        Self {
            outline,
            wires: wires.collect(),
            resets,
            bit_named: bits.iter().map(|bit| (bit.0.clone(), bit.2)).collect(),
        }
    }
}

impl Block {
    /// `options` have no guards.
    pub fn of(design: &Design, options: &LoadOptions) -> Result<Self> {
        let outlines = design.outlines()?;
        let bits =
            outlines.iter().flat_map(|outline| &outline.bits).map(|bit| bit.id).collect_vec();
        let wanted = Wanted { bits, every_register: false, is_passive: true };
        let source = design.extract(&wanted, &options.budget)?;
        let problem = Problem::of(design, source.clone(), &wanted.bits);
        let problem =
            problem.under(&Spec::parse(options)?, &options.budget, &mut Lookups::default())?;
        let inputs = source.circuit.inputs.names().zip(&source.circuit.input_bits);
        let resets = inputs.filter_map(|(name, bit)| {
            Some(bit.is(options.resets.iter().find(|own| own.0 == name)?.1))
        });
        let resets = resets.collect_vec();
        let mut values = problem.taps.probes.iter().zip(&source.probes);
        let scope = |mut outline: Outline| {
            let (mut bits, mut own_resets) = (Vec::new(), Vec::new());
            for (bit, (probe, as_read)) in
                std::mem::take(&mut outline.bits).into_iter().zip(values.by_ref())
            {
                let level = [true, false]
                    .into_iter()
                    .find(|&level| resets.contains(&as_read.value.is(level)));
                own_resets.extend(
                    level
                        .filter(|_| bit.direction == Some(Direction::Input))
                        .map(|level| (bit.name.clone(), level)),
                );
                bits.push((bit.name, bit.direction, probe.value));
            }
            Scope::new(outline, bits, own_resets)
        };
        let (mut scopes, circuit) =
            (outlines.into_iter().map(scope).collect_vec(), problem.circuit);
        if scopes.is_empty() {
            let inputs =
                circuit.inputs.names().zip(&circuit.input_bits).map(|own| (own, Direction::Input));
            let outputs = circuit
                .outputs
                .names()
                .zip(&circuit.output_bits)
                .map(|own| (own, Direction::Output));
            let bits = inputs
                .chain(outputs)
                .map(|((name, &bit), direction)| (name.to_owned(), Some(direction), bit));
            let bits = bits.filter(|_| circuit.inputs.is_signals && circuit.outputs.is_signals);
            scopes.push(Scope::new(Outline::default(), bits.collect(), Vec::new()));
        }
        Ok(Self { circuit, borders: vec![OnceCell::new(); scopes.len()], scopes })
    }

    fn latch(&self, node: usize) -> Option<&Latch> {
        self.circuit.latch_position(Lit::of_node(node)).map(|at| &self.circuit.latches[at])
    }

    pub fn is_latch(&self, lit: Lit) -> bool {
        self.latch(lit.node()).is_some()
    }

    /// What a gate reads, or what a latch takes next.
    pub fn operands(&self, node: usize) -> impl Iterator<Item = Lit> {
        let gate = self.circuit.aig.gate(node);
        let next = gate.is_none().then(|| self.latch(node)).flatten().map(|latch| latch.next);
        gate.into_iter().flatten().chain(next)
    }

    /// The nodes that `roots` depend on, down to those where it `ends`. It takes time in their number alone.
    pub fn behind(
        &self,
        roots: impl IntoIterator<Item = Lit>,
        ends: impl Fn(usize) -> bool,
    ) -> FxHashSet<usize> {
        let (mut seen, mut pending) = (FxHashSet::default(), roots.into_iter().collect_vec());
        while let Some(node) = pending.pop().map(Lit::node) {
            if seen.insert(node) && !ends(node) {
                pending.extend(self.operands(node));
            }
        }
        seen
    }

    /// The same within one step.
    pub fn read_by(
        &self,
        roots: impl IntoIterator<Item = Lit>,
        ends: impl Fn(usize) -> bool,
    ) -> FxHashSet<usize> {
        self.behind(roots, |node| self.circuit.aig.gate(node).is_none() || ends(node))
    }

    /// The nodes at which `scope` is cut from the rest, with their names. An input that is merely one of
    /// its own outputs is none, as that would cut the scope itself.
    pub fn border(&self, scope: usize) -> &FxHashMap<usize, String> {
        self.borders[scope].get_or_init(|| self.find_border(scope))
    }

    fn find_border(&self, scope: usize) -> FxHashMap<usize, String> {
        let own = &self.scopes[scope];
        let mut border: FxHashMap<usize, String> =
            own.bits(Direction::Input).map(|bit| (bit.1.node(), bit.0.clone())).collect();
        let prefix = format!("{}.", own.outline.path);
        let is_own_latch =
            |node: &usize| self.latch(*node).is_some_and(|latch| latch.name.starts_with(&prefix));
        for &(_, output) in own.bits(Direction::Output).filter(|_| scope != 0) {
            let is_inner = |node: &usize| {
                is_own_latch(node) || *node != output.node() && border.contains_key(node)
            };
            if border.contains_key(&output.node())
                && self.read_by([output], |_| false).iter().any(is_inner)
            {
                border.remove(&output.node());
            }
        }
        border.remove(&Lit::FALSE.node());
        border
    }

    /// The circuit of `roots` without the constraints. The border of `scope` and each node that `is_cut` are free
    /// inputs, so it has every trace that the block has. Copies of an instance give the same circuit, gate for gate.
    pub fn part(&self, scope: usize, is_cut: impl Fn(usize) -> bool, roots: &[Lit]) -> Circuit {
        let border = self.border(scope);
        let mut part = Circuit::new(
            Alphabet::of_signals(Vec::new()),
            Alphabet::anonymous(roots.iter().map(|_| None)),
        );
        let mut copies = FxHashMap::from_iter([(Lit::FALSE.node(), Lit::FALSE)]);
        let copy = |copies: &FxHashMap<usize, Lit>, lit: Lit| {
            copies.get(&lit.node()).map(|own| own.negated_if(lit.is_negated()))
        };
        let (mut all, mut done) = (roots.to_vec(), 0);
        while let Some(&root) = all.get(done) {
            let mut pending = vec![root.node()];
            while let Some(&node) = pending.last() {
                let is_inner = !border.contains_key(&node) && !is_cut(node);
                let gate = self.circuit.aig.gate(node).filter(|_| is_inner);
                let built = match gate
                    .map(|operands| operands.map(|own| copy(&copies, own).ok_or(own.node())))
                {
                    _ if let Some(&known) = copies.get(&node) => known,
                    Some([Ok(a), Ok(b)]) => part.aig.and(a, b),
                    Some([Err(missing), _] | [_, Err(missing)]) => {
                        pending.push(missing);
                        continue;
                    }
                    None if let Some(latch) = self.latch(node).filter(|_| is_inner) => {
                        all.push(latch.next);
                        part.add_latch(&latch.name, latch.initial)
                    }
                    None => add_input(&mut part, border.get(&node).map(String::as_str)),
                };
                copies.insert(node, built);
                pending.pop();
            }
            done += 1;
        }
        part.output_bits = all.iter().filter_map(|&root| copy(&copies, root)).collect();
        let next = part.output_bits.split_off(roots.len());
        part.set_next(0, &next);
        part
    }
}

fn add_input(part: &mut Circuit, name: Option<&str>) -> Lit {
    let (input, number) = (part.add_inputs([None])[0], part.inputs.symbols.len() - 1);
    part.inputs.symbols[number] = match name {
        Some(name) if bus_of(name) == name => Symbol::shared(format!("in.{name}")),
        Some(name) => Symbol::new(format!("in.{name}")),
        None => Symbol::shared(format!("in.{number}.unnamed")),
    };
    input
}

/// Equal for circuits that are the same but for their names.
pub(super) fn shape_of(circuit: &Circuit) -> Vec<usize> {
    let gates =
        (0..circuit.aig.node_count()).flat_map(|node| circuit.aig.gate(node).unwrap_or_default());
    let latches = circuit
        .latches
        .iter()
        .flat_map(|own| [own.value, own.next, own.initial.map_or(own.value, Lit::constant)]);
    let all = gates.chain(latches).chain(circuit.output_bits.iter().copied()).map(Lit::code);
    [circuit.aig.node_count(), circuit.latches.len()].into_iter().chain(all).collect()
}
