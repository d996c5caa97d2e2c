//! Property-directed reachability (Bradley's IC3, after Eén, Mishchenko and Brayton).
//!
//! Frame `i` holds in every state reached within `i` steps. It consists of the negations of the
//! cubes stored at `i` and above. When a level runs empty, two frames are equal and so an invariant.

use super::{Invariant, Safety};
use crate::budget::{Meter, Stop, Work};
use crate::logic::{Aig, Bits, Lit, Sat};
use crate::model::Circuit;
use crate::tuning::safety::CLAUSES_PER_SOLVER;
use itertools::Itertools;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The position of a latch, and its value.
type Literal = (usize, bool);
/// Ascending.
type Cube = Vec<Literal>;

/// States from all of which `input` leads into the cube of `successor`, or else raises an output.
struct Predecessor {
    cube: Cube,
    input: Bits,
    successor: Option<usize>,
}

struct Pdr<'a> {
    circuit: &'a Circuit,
    aig: Aig,
    read_inputs: Vec<Lit>,
    frames: Vec<Vec<Cube>>,
    /// The activation literal of each level's clauses. That of level 0 is the start state.
    activations: Vec<Lit>,
    stepper: Sat<'a>,
    lifter: Sat<'a>,
    temporary_clauses: usize,
    /// How often each latch was in a lemma. Rarely used ones are dropped first.
    activity: Vec<usize>,
    meter: &'a Meter,
}

pub(super) fn check(circuit: &Circuit, meter: &Meter) -> Work<Safety> {
    let mut pdr = Pdr::new(circuit, meter);
    let bad = pdr.aig.any(circuit.output_bits.iter().copied());
    loop {
        let top = pdr.frames.len() - 1;
        while pdr.stepper.solve(&pdr.aig, &[&pdr.activations[top..], &[bad]].concat())? {
            let first = pdr.lift(&[bad], None)?;
            if let Some(inputs) = pdr.block(first, top)? {
                return Ok(Safety::Unsafe(inputs));
            }
        }
        pdr.frames.push(Vec::new());
        pdr.activations.push(pdr.aig.leaf());
        if let Some(level) = pdr.propagate()? {
            return pdr.checked_invariant(level, bad).map(Safety::Safe);
        }
    }
}

impl<'a> Pdr<'a> {
    fn new(circuit: &'a Circuit, meter: &'a Meter) -> Self {
        let mut aig = circuit.aig.clone();
        let mut pdr = Self {
            circuit,
            read_inputs: circuit.read_inputs().iter().map(|&at| circuit.input_bits[at]).collect(),
            frames: vec![Vec::new()],
            activations: vec![aig.leaf()],
            aig,
            stepper: Sat::new(meter),
            lifter: Sat::new(meter),
            temporary_clauses: 0,
            activity: vec![0; circuit.latches.len()],
            meter,
        };
        pdr.renew_solvers();
        pdr
    }

    fn renew_solvers(&mut self) {
        (self.stepper, self.lifter, self.temporary_clauses) =
            (Sat::for_easy_calls(self.meter), Sat::for_easy_calls(self.meter), 0);
        self.stepper.require(&self.aig, self.circuit.allowed);
        for latch in &self.circuit.latches {
            let initial = latch.value.is(latch.initial == Some(true));
            self.stepper.add_clause(&self.aig, &[!self.activations[0], initial]);
        }
        for (cubes, &activation) in self.frames.iter().zip(&self.activations) {
            for cube in cubes {
                self.stepper.add_clause(&self.aig, &excluding(&self.now(cube), activation));
            }
        }
    }

    fn is_initial(&self, (latch, high): Literal) -> bool {
        self.circuit.latches[latch].initial == Some(high)
    }

    fn holds_initially(&self, cube: &[Literal]) -> bool {
        cube.iter().all(|&literal| self.is_initial(literal))
    }

    fn now(&self, cube: &[Literal]) -> Vec<Lit> {
        cube.iter().map(|&(latch, high)| self.circuit.latches[latch].value.is(high)).collect()
    }

    fn primed(&self, cube: &[Literal]) -> Vec<Lit> {
        cube.iter().map(|&(latch, high)| self.circuit.latches[latch].next.is(high)).collect()
    }

    /// Widens the state of the last solution to a cube in which its input is allowed and makes all
    /// of `goals` true.
    fn lift(&mut self, goals: &[Lit], successor: Option<usize>) -> Work<Predecessor> {
        let input = self.stepper.values(&self.read_inputs);
        let state = self.stepper.values(&self.circuit.state()).into_iter().enumerate();
        let cube: Cube = state.sorted_by_key(|&(at, _)| Reverse(self.activity[at])).collect();
        let (activation, now) = (self.aig.leaf(), self.now(&cube));
        let reached = [goals, &[self.circuit.allowed]].concat();
        self.lifter.add_clause(&self.aig, &excluding(&reached, activation));
        let fixed = self.read_inputs.iter().zip(&input).map(|(lit, &high)| lit.is(high));
        let assumptions = fixed.chain([activation]).chain(now.iter().copied()).collect_vec();
        if self.lifter.solve(&self.aig, &assumptions)? {
            return Err(Stop::Inconsistent("a step is not determined by its inputs".into()));
        }
        let needed = cube.into_iter().zip(now).filter(|&(_, lit)| self.lifter.needed(lit));
        let cube = needed.map(|(literal, _)| literal).sorted().collect();
        self.lifter.add_clause(&self.aig, &[!activation]);
        Ok(Predecessor { cube, input, successor })
    }

    /// If the negation of `cube` is inductive relative to frame `level - 1`: a part of the cube of
    /// which the same is true, and which does not hold initially. Else the solver has a step into it.
    fn relatively_inductive(&mut self, cube: &[Literal], level: usize) -> Work<Option<Cube>> {
        self.temporary_clauses += 1;
        if self.temporary_clauses > CLAUSES_PER_SOLVER {
            self.renew_solvers();
        }
        let (activation, primed) = (self.aig.leaf(), self.primed(cube));
        self.stepper.add_clause(&self.aig, &excluding(&self.now(cube), activation));
        let assumptions = [&self.activations[level - 1..], &[activation], &primed].concat();
        let part = (!self.stepper.solve(&self.aig, &assumptions)?).then(|| {
            let needed = cube.iter().zip(primed).filter(|&(_, lit)| self.stepper.needed(lit));
            let mut part: Cube = needed.map(|(&literal, _)| literal).collect();
            if self.holds_initially(&part) {
                part.extend(cube.iter().find(|&&literal| !self.is_initial(literal)));
                part.sort_unstable();
            }
            part
        });
        self.stepper.add_clause(&self.aig, &[!activation]);
        Ok(part)
    }

    /// Shows `first` unreachable within `top` steps, or returns the inputs of a run through it.
    fn block(&mut self, first: Predecessor, top: usize) -> Work<Option<Vec<Bits>>> {
        let mut found = vec![first];
        let mut queue = BinaryHeap::from([(Reverse(top), 0)]);
        while let Some((Reverse(level), index)) = queue.pop() {
            let cube = found[index].cube.clone();
            if self.holds_initially(&cube) {
                let chain =
                    std::iter::successors(Some(&found[index]), |p| Some(&found[p.successor?]));
                return Ok(Some(chain.map(|step| self.letter(&step.input)).collect()));
            }
            self.meter.spend(self.frames[level..].iter().map(Vec::len).sum())?;
            if self.frames[level..].iter().flatten().any(|known| is_subset(known, &cube)) {
                queue.extend((level < top).then_some((Reverse(level + 1), index)));
            } else if let Some(part) = self.relatively_inductive(&cube, level)? {
                let reached = self.generalise(part, level, top)?;
                queue.extend((reached < top).then_some((Reverse(reached + 1), index)));
            } else {
                found.push(self.lift(&self.primed(&cube), Some(index))?);
                queue.extend([(Reverse(level - 1), found.len() - 1), (Reverse(level), index)]);
            }
        }
        Ok(None)
    }

    /// Drops literals from a blocked cube and stores it at the highest level it can, which it returns.
    fn generalise(&mut self, mut cube: Cube, mut level: usize, top: usize) -> Work<usize> {
        for dropped in cube.clone().into_iter().sorted_by_key(|&(latch, _)| self.activity[latch]) {
            let smaller: Cube = cube.iter().copied().filter(|&other| other != dropped).collect();
            if smaller.len() < cube.len() && !self.holds_initially(&smaller) {
                cube = self.relatively_inductive(&smaller, level)?.unwrap_or(cube);
            }
        }
        while level < top
            && let Some(part) = self.relatively_inductive(&cube, level + 1)?
        {
            (cube, level) = (part, level + 1);
        }
        cube.iter().for_each(|&(latch, _)| self.activity[latch] += 1);
        self.store(cube, level);
        Ok(level)
    }

    fn store(&mut self, cube: Cube, level: usize) {
        for cubes in &mut self.frames[..=level] {
            cubes.retain(|known| !is_subset(&cube, known));
        }
        self.stepper.add_clause(&self.aig, &excluding(&self.now(&cube), self.activations[level]));
        self.frames[level].push(cube);
    }

    /// Moves cubes up where they stay blocked. Returns a level that has run empty.
    fn propagate(&mut self) -> Work<Option<usize>> {
        for level in 1..self.frames.len() - 1 {
            for cube in self.frames[level].clone() {
                if self.frames[level].contains(&cube)
                    && let Some(part) = self.relatively_inductive(&cube, level + 1)?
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
    fn checked_invariant(mut self, level: usize, bad: Lit) -> Work<Invariant> {
        let cubes = self.frames.split_off(level).concat();
        let mut sat = Sat::new(self.meter);
        sat.require(&self.aig, self.circuit.allowed);
        for cube in &cubes {
            sat.add_clause(&self.aig, &excluding(&self.now(cube), Lit::TRUE));
        }
        let mut sound = !sat.solve(&self.aig, &[bad])?;
        for cube in &cubes {
            sound &= !self.holds_initially(cube) && !sat.solve(&self.aig, &self.primed(cube))?;
        }
        if !sound {
            return Err(Stop::Inconsistent("an invariant does not hold".into()));
        }
        Ok(Invariant::new(move |aig, state| {
            let inside = |cube: &Cube| aig.all(cube.iter().map(|&(at, high)| state[at].is(high)));
            let insides = cubes.iter().map(inside).collect_vec();
            !aig.any(insides)
        }))
    }

    fn letter(&self, read: &[bool]) -> Bits {
        let value = |bit| self.read_inputs.binary_search(bit).is_ok_and(|index| read[index]);
        self.circuit.input_bits.iter().map(value).collect()
    }
}

/// The clause that rules out `cube` under `activation`.
fn excluding(cube: &[Lit], activation: Lit) -> Vec<Lit> {
    cube.iter().chain([&activation]).map(|&lit| !lit).collect()
}

fn is_subset(small: &[Literal], large: &[Literal]) -> bool {
    small.len() <= large.len() && small.iter().all(|lit| large.binary_search(lit).is_ok())
}
