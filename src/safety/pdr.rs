//! Property-directed reachability (Bradley's IC3, after Eén, Mishchenko and Brayton).
//!
//! Frame `i` holds in every state reached within `i` steps. It consists of the negations of the
//! cubes stored at `i` and above. When a level runs empty, two frames are equal and so an invariant.

use crate::budget::{Meter, Stop, Work};
use crate::logic::{Aig, Bits, Lit, Sat};
use crate::model::Circuit;
use rustc_hash::FxHashMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Literals of latches, ascending.
type Cube = Vec<Lit>;

/// Retired clauses slow a solver down, so it is replaced after this many.
const CLAUSES_PER_SOLVER: usize = 500;

/// States from all of which `input` leads into the cube of `parent`, or else raises an output.
struct Obligation {
    cube: Cube,
    input: Vec<Lit>,
    parent: Option<usize>,
}

struct Pdr<'a> {
    circuit: &'a Circuit,
    aig: Aig,
    /// For each literal of a latch: the same of its next value, and whether it holds initially.
    latches: FxHashMap<Lit, (Lit, bool)>,
    read_inputs: Vec<Lit>,
    frames: Vec<Vec<Cube>>,
    /// Assuming one of these switches on the clauses of its level. That of level 0 is the start.
    switches: Vec<Lit>,
    stepper: Sat<'a>,
    lifter: Sat<'a>,
    retired: usize,
    /// How often a latch was in a learnt cube. Rarely used ones are dropped first.
    activity: FxHashMap<usize, usize>,
    meter: &'a Meter,
}

pub(super) fn find_violation(circuit: &Circuit, meter: &Meter) -> Work<Option<Vec<Bits>>> {
    let mut pdr = Pdr::new(circuit, meter);
    let bad = pdr.aig.any(circuit.output_bits.iter().copied());
    loop {
        let top = pdr.frames.len() - 1;
        while pdr.stepper.solve(&pdr.aig, &[&pdr.switches[top..], &[bad]].concat())? {
            let first = pdr.lift(&[bad], None)?;
            if let Some(inputs) = pdr.block(first, top)? {
                return Ok(Some(inputs));
            }
        }
        pdr.frames.push(Vec::new());
        pdr.switches.push(pdr.aig.leaf());
        if let Some(level) = pdr.push_forward()? {
            return pdr.check_invariant(level, bad).map(|()| None);
        }
    }
}

impl<'a> Pdr<'a> {
    fn new(circuit: &'a Circuit, meter: &'a Meter) -> Self {
        let mut aig = circuit.aig.clone();
        let literals = circuit.latches.iter().flat_map(|latch| {
            [false, true].map(|high| {
                (latch.value.is(high), (latch.next.is(high), latch.initial == Some(high)))
            })
        });
        let read = aig
            .cone([&circuit.next_state()[..], &circuit.output_bits, &[circuit.allowed]].concat());
        let mut pdr = Self {
            circuit,
            latches: literals.collect(),
            read_inputs: circuit
                .input_bits
                .iter()
                .copied()
                .filter(|input| read[input.node()])
                .collect(),
            frames: vec![Vec::new()],
            switches: vec![aig.leaf()],
            aig,
            stepper: Sat::new(meter),
            lifter: Sat::new(meter),
            retired: 0,
            activity: FxHashMap::default(),
            meter,
        };
        pdr.renew_solvers();
        pdr
    }

    fn renew_solvers(&mut self) {
        (self.stepper, self.lifter, self.retired) =
            (Sat::for_easy_calls(self.meter), Sat::for_easy_calls(self.meter), 0);
        self.stepper.require(&self.aig, self.circuit.allowed);
        for latch in &self.circuit.latches {
            let initial = latch.value.is(latch.initial == Some(true));
            self.stepper.add_clause(&self.aig, &[!self.switches[0], initial]);
        }
        for (cubes, &switch) in self.frames.iter().zip(&self.switches) {
            for cube in cubes {
                self.stepper.add_clause(&self.aig, &excluding(cube, switch));
            }
        }
    }

    fn holds_initially(&self, cube: &[Lit]) -> bool {
        cube.iter().all(|lit| self.latches[lit].1)
    }

    fn primed(&self, cube: &[Lit]) -> Vec<Lit> {
        cube.iter().map(|lit| self.latches[lit].0).collect()
    }

    /// Widens the state of the last solution to a cube in which its input is allowed and makes all
    /// of `goals` true.
    fn lift(&mut self, goals: &[Lit], parent: Option<usize>) -> Work<Obligation> {
        let as_solved = |lit: &Lit| lit.is(self.stepper.value(*lit));
        let input: Vec<Lit> = self.read_inputs.iter().map(as_solved).collect();
        let mut cube: Cube = self.circuit.state().iter().map(as_solved).collect();
        cube.sort_by_key(|lit| Reverse(self.activity.get(&lit.node())));
        let switch = self.aig.leaf();
        self.lifter
            .add_clause(&self.aig, &excluding(&[goals, &[self.circuit.allowed]].concat(), switch));
        if self.lifter.solve(&self.aig, &[&[switch], &input[..], &cube].concat())? {
            return Err(Stop::Inconsistent("a step is not determined by its inputs".into()));
        }
        cube.retain(|&lit| self.lifter.needed(lit));
        cube.sort_unstable();
        self.lifter.add_clause(&self.aig, &[!switch]);
        Ok(Obligation { cube, input, parent })
    }

    /// If no step from frame `level - 1` enters `cube` from outside: a part of its literals of
    /// which the same is true, and which does not hold initially. Else the solver has such a step.
    fn unreachable_part(&mut self, cube: &[Lit], level: usize) -> Work<Option<Cube>> {
        self.retired += 1;
        if self.retired > CLAUSES_PER_SOLVER {
            self.renew_solvers();
        }
        let switch = self.aig.leaf();
        self.stepper.add_clause(&self.aig, &excluding(cube, switch));
        let assumptions = [&self.switches[level - 1..], &[switch], &self.primed(cube)].concat();
        let part = (!self.stepper.solve(&self.aig, &assumptions)?).then(|| {
            let needed = |lit: &&Lit| self.stepper.needed(self.latches[*lit].0);
            let mut part: Cube = cube.iter().filter(needed).copied().collect();
            if self.holds_initially(&part) {
                part.extend(cube.iter().find(|lit| !self.latches[*lit].1));
                part.sort_unstable();
            }
            part
        });
        self.stepper.add_clause(&self.aig, &[!switch]);
        Ok(part)
    }

    /// Shows `first` unreachable within `top` steps, or returns the inputs of a run through it.
    fn block(&mut self, first: Obligation, top: usize) -> Work<Option<Vec<Bits>>> {
        let mut obligations = vec![first];
        let mut queue = BinaryHeap::from([(Reverse(top), 0)]);
        while let Some((Reverse(level), index)) = queue.pop() {
            let cube = obligations[index].cube.clone();
            if self.holds_initially(&cube) {
                let chain = std::iter::successors(Some(&obligations[index]), |o| {
                    Some(&obligations[o.parent?])
                });
                return Ok(Some(chain.map(|obligation| self.letter(&obligation.input)).collect()));
            }
            self.meter.spend(self.frames[level..].iter().map(Vec::len).sum())?;
            if self.frames[level..].iter().flatten().any(|known| is_subset(known, &cube)) {
                queue.extend((level < top).then_some((Reverse(level + 1), index)));
            } else if let Some(part) = self.unreachable_part(&cube, level)? {
                let reached = self.learn(part, level, top)?;
                queue.extend((reached < top).then_some((Reverse(reached + 1), index)));
            } else {
                obligations.push(self.lift(&self.primed(&cube), Some(index))?);
                queue
                    .extend([(Reverse(level - 1), obligations.len() - 1), (Reverse(level), index)]);
            }
        }
        Ok(None)
    }

    /// Generalises an unreachable cube and stores it at the highest level it can, which it returns.
    fn learn(&mut self, mut cube: Cube, mut level: usize, top: usize) -> Work<usize> {
        let mut candidates = cube.clone();
        candidates.sort_by_key(|lit| self.activity.get(&lit.node()));
        for dropped in candidates {
            let smaller: Cube = cube.iter().copied().filter(|&lit| lit != dropped).collect();
            if smaller.len() < cube.len() && !self.holds_initially(&smaller) {
                cube = self.unreachable_part(&smaller, level)?.unwrap_or(cube);
            }
        }
        while level < top
            && let Some(part) = self.unreachable_part(&cube, level + 1)?
        {
            (cube, level) = (part, level + 1);
        }
        for lit in &cube {
            *self.activity.entry(lit.node()).or_default() += 1;
        }
        self.store(cube, level);
        Ok(level)
    }

    fn store(&mut self, cube: Cube, level: usize) {
        for cubes in &mut self.frames[..=level] {
            cubes.retain(|known| !is_subset(&cube, known));
        }
        self.stepper.add_clause(&self.aig, &excluding(&cube, self.switches[level]));
        self.frames[level].push(cube);
    }

    /// Moves cubes up where they stay unreachable. Returns a level that has run empty.
    fn push_forward(&mut self) -> Work<Option<usize>> {
        for level in 1..self.frames.len() - 1 {
            for cube in self.frames[level].clone() {
                if self.frames[level].contains(&cube)
                    && let Some(part) = self.unreachable_part(&cube, level + 1)?
                {
                    self.store(part, level + 1);
                }
            }
            if self.frames[level].is_empty() {
                return Ok(Some(level));
            }
        }
        Ok(None)
    }

    /// Checks the proof on a fresh solver, so that a verdict does not rest on the search above.
    fn check_invariant(&self, level: usize, bad: Lit) -> Work<()> {
        let cubes = || self.frames[level..].iter().flatten();
        let mut sat = Sat::new(self.meter);
        sat.require(&self.aig, self.circuit.allowed);
        for cube in cubes() {
            sat.add_clause(&self.aig, &excluding(cube, Lit::TRUE));
        }
        let mut sound = !sat.solve(&self.aig, &[bad])?;
        for cube in cubes() {
            sound &= !self.holds_initially(cube) && !sat.solve(&self.aig, &self.primed(cube))?;
        }
        if sound { Ok(()) } else { Err(Stop::Inconsistent("an invariant does not hold".into())) }
    }

    fn letter(&self, input: &[Lit]) -> Bits {
        self.circuit.input_bits.iter().map(|bit| input.binary_search(bit).is_ok()).collect()
    }
}

/// The clause that rules out `cube` while `switch` is on.
fn excluding(cube: &[Lit], switch: Lit) -> Vec<Lit> {
    cube.iter().chain([&switch]).map(|&lit| !lit).collect()
}

fn is_subset(small: &[Lit], large: &[Lit]) -> bool {
    small.len() <= large.len() && small.iter().all(|lit| large.binary_search(lit).is_ok())
}
