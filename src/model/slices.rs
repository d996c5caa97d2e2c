//! Splits a circuit into its control and the slices of its payload, by structure alone.
//!
//! The *roots* are the outputs and the conjuncts of the constraint. The *control* is whatever two
//! roots of the same look both depend on, in any number of steps. The rest falls into *slices*,
//! which read the control and nothing of each other. One slice is a *copy* of another if renaming
//! its leaves gives the same gates, reset values and roots. It then does whatever the other can, on
//! the other's inputs. Looks are only hashed; copies are compared gate by gate.

use super::Circuit;
use crate::budget::{Meter, Work};
use crate::logic::{Bits, Lit, mix};
use crate::tuning::slices::COLOUR_ROUNDS;
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// Of each kind of slice the original, and then its copies.
pub(crate) struct Slices {
    kinds: Vec<Vec<Slice>>,
    conjuncts: Vec<Lit>,
}

/// Positions in the circuit, in the same sequence for all slices of a kind.
#[derive(Default)]
struct Slice {
    /// Among the outputs and then the conjuncts.
    roots: Vec<usize>,
    inputs: Vec<usize>,
    latches: Vec<usize>,
}

impl Slices {
    pub fn of(circuit: &Circuit, meter: &Meter) -> Work<Self> {
        meter.spend((4 + COLOUR_ROUNDS) * circuit.aig.node_count())?;
        let conjuncts = circuit.aig.conjuncts(circuit.allowed);
        let graph = Graph::new(circuit, [&circuit.output_bits[..], &conjuncts].concat());
        let control = graph.control(meter)?;
        let mut kinds: Vec<Vec<Slice>> = Vec::new();
        let mut known: FxHashMap<Vec<Token>, usize> = FxHashMap::default();
        for roots in graph.components(&control) {
            let (slice, shape) = graph.describe(roots, &control);
            let kind = *known.entry(shape).or_insert(kinds.len());
            kinds.resize_with(kinds.len().max(kind + 1), Vec::new);
            kinds[kind].push(slice);
        }
        // Without any copy, the slices are more likely ports than bits of a payload.
        if kinds.iter().all(|kind| kind.len() == 1) {
            kinds.clear();
        }
        Ok(Self { kinds, conjuncts })
    }

    /// The most slices of any kind; 1 if nothing has a copy.
    pub fn width(&self) -> usize {
        self.kinds.iter().map(Vec::len).max().unwrap_or(1)
    }

    fn copied_roots(&self) -> impl Iterator<Item = usize> {
        self.kinds.iter().flat_map(|kind| &kind[1..]).flat_map(|copy| copy.roots.iter().copied())
    }

    /// The inputs that no control depends on.
    pub fn payload_inputs(&self) -> impl Iterator<Item = usize> {
        self.kinds.iter().flatten().flat_map(|slice| slice.inputs.iter().copied())
    }

    /// Holds low those bits of an output letter that the copies write.
    pub fn mute<T: Copy>(&self, letter: &mut [T], low: T) {
        let width = letter.len();
        self.copied_roots().filter(|&root| root < width).for_each(|root| letter[root] = low);
    }

    /// `circuit` with the same literals, but without the outputs and constraints of the copies.
    pub fn without_copies(&self, circuit: &Circuit) -> Circuit {
        let mut core = circuit.clone();
        self.mute(&mut core.output_bits, Lit::FALSE);
        let mut conjuncts = self.conjuncts.clone();
        for index in self.copied_roots().filter_map(|root| root.checked_sub(core.output_bits.len()))
        {
            conjuncts[index] = Lit::TRUE;
        }
        if conjuncts != self.conjuncts {
            core.allowed = core.aig.all(conjuncts);
        }
        core
    }

    /// Gives each copy the inputs of its original, so that it takes the same steps.
    pub fn spread(&self, letter: &mut Bits) {
        for kind in &self.kinds {
            for (&from, &to) in kind[1..].iter().flat_map(|c| kind[0].inputs.iter().zip(&c.inputs))
            {
                letter[to] = letter[from];
            }
        }
    }

    /// `state` with the latches of the `index`th slice of each kind in the place of the original's.
    pub fn exchanged(&self, state: &[Lit], index: usize) -> Vec<Lit> {
        let mut exchanged = state.to_vec();
        for kind in self.kinds.iter().filter(|kind| index < kind.len()) {
            for (&original, &copy) in kind[0].latches.iter().zip(&kind[index].latches) {
                exchanged[original] = state[copy];
            }
        }
        exchanged
    }
}

#[derive(Clone, Copy)]
enum Role {
    Input(usize),
    Latch(usize),
    /// A gate, a choice or the constant.
    Other,
}

/// A part of the description of a slice, in which its nodes are numbered as they are met.
#[derive(PartialEq, Eq, Hash)]
enum Token {
    Output,
    Conjunct,
    Gate,
    Choice,
    Input(Option<usize>),
    Latch(Option<bool>),
    Control(Lit),
    Own(Lit),
}

/// A circuit in which a latch has its next value as an operand.
struct Graph<'c> {
    circuit: &'c Circuit,
    roots: Vec<Lit>,
    roles: Vec<Role>,
    /// For each node, a hash of the gates and latches before it.
    colours: Vec<u64>,
}

impl<'c> Graph<'c> {
    fn new(circuit: &'c Circuit, roots: Vec<Lit>) -> Self {
        let count = circuit.aig.node_count();
        let (mut roles, mut colours) = (vec![Role::Other; count], vec![0; count]);
        for (index, input) in circuit.input_bits.iter().enumerate() {
            let process = circuit.inputs.process_of_bit(index).map_or(0, |p| p as u64 + 1);
            (roles[input.node()], colours[input.node()]) = (Role::Input(index), mix(process, 1));
        }
        for (index, latch) in circuit.latches.iter().enumerate() {
            roles[latch.value.node()] = Role::Latch(index);
        }
        let mut graph = Self { circuit, roots, roles, colours };
        (0..COLOUR_ROUNDS).for_each(|_| graph.refine_colours());
        graph
    }

    fn refine_colours(&mut self) {
        let latches = &self.circuit.latches;
        let next = latches.iter().map(|latch| self.colour(latch.next)).collect_vec();
        for (latch, next) in latches.iter().zip(next) {
            self.colours[latch.value.node()] = mix(next, latch.initial.map_or(2, u64::from));
        }
        for node in 0..self.colours.len() {
            if let Some([a, b]) = self.circuit.aig.gate(node).map(|o| o.map(|o| self.colour(o))) {
                self.colours[node] = mix(a.min(b), a.max(b));
            }
        }
    }

    fn colour(&self, lit: Lit) -> u64 {
        lit.lanes(&self.colours)
    }

    fn operands(&self, node: usize) -> impl Iterator<Item = Lit> + use<> {
        let [first, second] = match (self.circuit.aig.gate(node), self.roles[node]) {
            (Some([a, b]), _) if self.colour(b) < self.colour(a) => [Some(b), Some(a)],
            (Some([a, b]), _) => [Some(a), Some(b)],
            (None, Role::Latch(index)) => [Some(self.circuit.latches[index].next), None],
            (None, _) => [None, None],
        };
        first.into_iter().chain(second)
    }

    /// Searches back from `start`, through the nodes that `enter` accepts.
    fn search(&self, start: usize, mut enter: impl FnMut(usize) -> bool) {
        let mut pending = vec![start];
        while let Some(node) = pending.pop() {
            if enter(node) {
                pending.extend(self.operands(node).map(Lit::node));
            }
        }
    }

    /// For each node, whether it is control. All that such a node depends on is control too.
    fn control(&self, meter: &Meter) -> Work<Vec<bool>> {
        let mut control = vec![false; self.colours.len()];
        control[0] = true;
        let mut visitor = vec![usize::MAX; control.len()];
        let colour = |root: &usize| self.colour(self.roots[*root]);
        let by_colour = (0..self.roots.len()).sorted_by_key(colour).collect_vec();
        let alike = by_colour.chunk_by(|a, b| colour(a) == colour(b));
        for &root in alike.filter(|roots| roots.len() > 1).flatten() {
            let (mut shared, mut visits) = (Vec::new(), 0);
            self.search(self.roots[root].node(), |node| {
                visits += 1;
                let earlier = std::mem::replace(&mut visitor[node], root);
                let is_met = earlier != usize::MAX && colour(&earlier) == colour(&root);
                shared.extend((is_met && earlier != root).then_some(node));
                !is_met && !control[node]
            });
            for node in shared {
                self.search(node, |node| !std::mem::replace(&mut control[node], true));
            }
            meter.spend(visits)?;
        }
        Ok(control)
    }

    /// The roots of each slice.
    fn components(&self, control: &[bool]) -> Vec<Vec<usize>> {
        // A forest in which each root points to an earlier one of its slice, or to itself.
        let mut parents = (0..self.roots.len()).collect_vec();
        let first_of = |parents: &mut [usize], mut root: usize| {
            while parents[root] != root {
                parents[root] = parents[parents[root]];
                root = parents[root];
            }
            root
        };
        let mut visitor: Vec<Option<usize>> = vec![None; control.len()];
        for (root, lit) in self.roots.iter().enumerate() {
            self.search(lit.node(), |node| {
                let Some(earlier) = visitor[node] else {
                    visitor[node] = Some(root).filter(|_| !control[node]);
                    return !control[node];
                };
                let [a, b] = [earlier, root].map(|root| first_of(&mut parents, root));
                parents[a.max(b)] = a.min(b);
                false
            });
        }
        let mut components = vec![Vec::new(); parents.len()];
        for root in (0..parents.len()).filter(|&root| !control[self.roots[root].node()]) {
            components[first_of(&mut parents, root)].push(root);
        }
        components.retain(|roots| !roots.is_empty());
        components
    }

    /// The slice with these roots, and a description that only its copies share.
    fn describe(&self, mut roots: Vec<usize>, control: &[bool]) -> (Slice, Vec<Token>) {
        roots.sort_by_key(|&root| self.colour(self.roots[root]));
        let mut numbers: FxHashMap<usize, usize> = FxHashMap::default();
        let mut refer = |lit: Lit, met: &mut Vec<usize>| {
            if control[lit.node()] {
                return Token::Control(lit);
            }
            let number = *numbers.entry(lit.node()).or_insert_with(|| {
                met.push(lit.node());
                met.len()
            });
            Token::Own(Lit::of_node(number).negated_if(lit.is_negated()))
        };
        let (mut shape, mut met) = (Vec::new(), Vec::new());
        for &root in &roots {
            let is_output = root < self.circuit.output_bits.len();
            shape.push(if is_output { Token::Output } else { Token::Conjunct });
            shape.push(refer(self.roots[root], &mut met));
        }
        let mut slice = Slice { roots, ..Slice::default() };
        let mut done = 0;
        while let Some(&node) = met.get(done) {
            shape.push(match self.roles[node] {
                Role::Input(index) => {
                    slice.inputs.push(index);
                    Token::Input(self.circuit.inputs.process_of_bit(index))
                }
                Role::Latch(index) => {
                    slice.latches.push(index);
                    Token::Latch(self.circuit.latches[index].initial)
                }
                Role::Other if self.circuit.aig.gate(node).is_some() => Token::Gate,
                Role::Other => Token::Choice,
            });
            shape.extend(self.operands(node).map(|operand| refer(operand, &mut met)));
            done += 1;
        }
        (slice, shape)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::Budget;
    use crate::model::Alphabet;

    /// The width of a register that loads `d` when `en` is high, after `alter` has had its way.
    fn width(alter: impl FnOnce(&mut Circuit)) -> usize {
        let names = |names: &[&str]| Alphabet::signals(names.iter().copied());
        let mut circuit = Circuit::new(names(&["en", "da", "db", "dc"]), names(&["a", "b", "c"]));
        for bit in 0..3 {
            let held = circuit.add_latch("", Some(false));
            let next = circuit.aig.mux(circuit.input_bits[0], circuit.input_bits[1 + bit], held);
            circuit.set_next(bit, &[next]);
            circuit.output_bits[bit] = held;
        }
        alter(&mut circuit);
        Slices::of(&circuit, &Meter::new(&Budget::default(), None)).unwrap().width()
    }

    #[test]
    fn a_slice_is_a_copy_unless_it_differs_in_any_way() {
        assert_eq!(width(|_| {}), 3);
        assert_eq!(width(|circuit| circuit.latches[2].initial = Some(true)), 2);
        assert_eq!(width(|circuit| circuit.latches[2].next = !circuit.latches[2].next), 2);
        assert_eq!(width(|circuit| circuit.output_bits[2] = !circuit.output_bits[2]), 2);
        assert_eq!(width(|circuit| circuit.constrain(circuit.input_bits[3])), 2);
    }
}
