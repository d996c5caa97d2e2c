//! Bradley's IC3, with lifting, counterexamples to generalisation, and a solver that stays in the cone.
//!
//! Frame `i` holds in every state that is reached within `i` steps. It consists of the negations of the
//! cubes stored at `i` and above. When a level runs empty, two frames are equal and so an invariant.
//! The frames say nothing of the goal, so a search can be stopped, and go on with another goal.

mod frames;
mod generalise;

use super::{Invariant, Safety};
use crate::budget::{Meter, Stop, Work};
use crate::logic::{Bits, Call, ConeSat, EVERY_FRAME, Lit, Sat};
use crate::model::Circuit;
use frames::Frames;
use itertools::Itertools;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Values of latches, as their literals, ascending.
pub(crate) type Cube = Vec<Lit>;

pub(crate) enum Outcome {
    /// No reachable state is in one of these cubes, and outside them the goal cannot be met.
    Unreachable(Vec<Cube>),
    /// The inputs of a run whose last step meets the goal.
    Reached(Vec<Bits>),
}

/// States from all of which `input` leads into the cube of `successor`, or else meets the goal.
struct Obligation {
    cube: Cube,
    input: Vec<Lit>,
    successor: Option<usize>,
    /// How often a predecessor of it had to be blocked.
    setbacks: usize,
}

pub(crate) struct Ic3 {
    circuit: Circuit,
    /// For the node of each latch, its position.
    latch_of: Vec<u32>,
    solver: ConeSat,
    frames: Frames,
    /// Conjunctions that the caller knows to be unreachable, or wants no step to meet.
    known: Vec<Cube>,
    /// For each latch, how much it was in recent lemmas. The others are dropped first.
    activity: Vec<f32>,
    goal: Lit,
    obligations: Vec<Obligation>,
    /// The level at which each is to be blocked. Of one level, the newest comes first.
    queue: BinaryHeap<(Reverse<usize>, usize)>,
}

pub(super) fn check(problem: &Circuit, meter: &Meter) -> Work<Safety> {
    let mut circuit = problem.clone();
    let goal = circuit.aig.any(problem.output_bits.iter().copied());
    let mut search = Ic3::new(circuit, &[]);
    Ok(match search.reach(goal, meter)? {
        Outcome::Reached(inputs) => Safety::Unsafe(inputs),
        Outcome::Unreachable(cubes) => {
            let position = |lit: &Lit| (search.latch_of[lit.node()] as usize, lit.is_negated());
            let cubes =
                cubes.iter().map(|cube| cube.iter().map(position).collect_vec()).collect_vec();
            Safety::Safe(Invariant::new(move |aig, state| {
                let inside = |cube: &Vec<(usize, bool)>| {
                    aig.all(cube.iter().map(|&(at, is_low)| state[at].negated_if(is_low)))
                };
                let insides = cubes.iter().map(inside).collect_vec();
                !aig.any(insides)
            }))
        }
    })
}

impl Ic3 {
    /// `circuit` has one start state and no choices.
    pub fn new(circuit: Circuit, known: &[Cube]) -> Self {
        let (mut solver, mut latch_of) = (ConeSat::default(), vec![0; circuit.aig.node_count()]);
        for (at, latch) in circuit.latches.iter().enumerate() {
            latch_of[latch.value.node()] = at as u32;
            solver.add_clause(&circuit.aig, &[latch.value.is(latch.initial == Some(true))], 0);
        }
        for cube in known {
            solver.add_clause(&circuit.aig, &excluding(cube), EVERY_FRAME - 1);
        }
        Self {
            activity: vec![0.0; circuit.latches.len()],
            circuit,
            latch_of,
            solver,
            frames: Frames::default(),
            known: known.to_vec(),
            goal: Lit::FALSE,
            obligations: Vec::new(),
            queue: BinaryHeap::new(),
        }
    }

    /// Whether `goal` can hold in an allowed step. After a stop, a further call goes on from there.
    pub fn reach(&mut self, goal: Lit, meter: &Meter) -> Work<Outcome> {
        let outcome = self.reach_unchecked(goal, meter)?;
        if let Outcome::Unreachable(cubes) = &outcome {
            check_proof(&self.circuit, [&self.known, cubes], goal, meter)?;
        }
        Ok(outcome)
    }

    /// The same for a caller that checks the proof itself.
    pub fn reach_unchecked(&mut self, goal: Lit, meter: &Meter) -> Work<Outcome> {
        if std::mem::replace(&mut self.goal, goal) != goal {
            self.queue.clear();
        }
        let demands = [self.circuit.allowed, goal];
        loop {
            let top = self.frames.top();
            if let Some(inputs) = self.block(top, meter)? {
                self.queue.clear();
                return Ok(Outcome::Reached(inputs));
            }
            self.solver.focus_on(&self.circuit.aig, []);
            if self.solve(Call { frame: top, assumptions: &demands, ..Call::default() }, meter)? {
                let first = self.add_obligation(&[goal], None, meter)?;
                self.queue.push((Reverse(top), first));
                continue;
            }
            self.frames.add_level();
            if let Some(level) = self.propagate(meter)? {
                return Ok(Outcome::Unreachable(self.frames.cubes_from(level)));
            }
        }
    }

    fn solve(&mut self, call: Call, meter: &Meter) -> Work<bool> {
        self.solver.solve(&self.circuit.aig, call, meter)
    }

    fn is_initial(&self, lit: Lit) -> bool {
        self.circuit.latches[self.latch_of[lit.node()] as usize].initial == Some(!lit.is_negated())
    }

    fn holds_initially(&self, cube: &[Lit]) -> bool {
        cube.iter().all(|&lit| self.is_initial(lit))
    }

    fn next_of(&self, lit: Lit) -> Lit {
        self.circuit.latches[self.latch_of[lit.node()] as usize].next.negated_if(lit.is_negated())
    }

    fn primed(&self, cube: &[Lit]) -> Vec<Lit> {
        cube.iter().map(|&lit| self.next_of(lit)).collect()
    }

    /// The most active first.
    fn by_activity(&self, cube: &[Lit]) -> Vec<Lit> {
        let activity = |lit: &Lit| self.activity[self.latch_of[lit.node()] as usize];
        cube.iter().copied().sorted_by(|a, b| activity(b).total_cmp(&activity(a))).collect()
    }

    /// Widens the state of the last solution to a cube in which its input is allowed and makes all
    /// of `goals` true. Returns that cube and the input.
    fn lift(&mut self, goals: &[Lit], meter: &Meter) -> Work<(Cube, Vec<Lit>)> {
        let assigned = |leaf: Lit| Some(leaf.is(self.solver.value(leaf)?));
        let input = self.circuit.input_bits.iter().copied().filter_map(assigned).collect_vec();
        let state = self.circuit.latches.iter().filter_map(|latch| assigned(latch.value));
        let state = self.by_activity(&state.collect_vec());
        let call = Call {
            frame: EVERY_FRAME,
            assumptions: &[&input[..], &state].concat(),
            clause: &excluding(&[goals, &[self.circuit.allowed]].concat()),
            wishes: &[],
        };
        if self.solve(call, meter)? {
            return Err(Stop::Inconsistent("a step is not determined by its inputs".into()));
        }
        Ok((state.into_iter().filter(|&lit| self.solver.needed(lit)).sorted().collect(), input))
    }

    fn add_obligation(
        &mut self,
        goals: &[Lit],
        successor: Option<usize>,
        meter: &Meter,
    ) -> Work<usize> {
        let (cube, input) = self.lift(goals, meter)?;
        self.obligations.push(Obligation { cube, input, successor, setbacks: 0 });
        Ok(self.obligations.len() - 1)
    }

    /// Blocks the obligations up to level `top`, or returns the inputs of a run through one.
    fn block(&mut self, top: usize, meter: &Meter) -> Work<Option<Vec<Bits>>> {
        while let Some((Reverse(level), index)) = self.queue.pop() {
            let Obligation { cube, successor, .. } = &self.obligations[index];
            let (cube, successor) = (cube.clone(), *successor);
            if self.holds_initially(&cube) {
                return Ok(Some(self.inputs_from(index)));
            }
            let blocked_up_to = if let Some(known) = self.frames.blocks(&cube, level, meter) {
                known
            } else if let Some(part) = self.blocked_part(&cube, level, meter)? {
                let setbacks = successor.map_or(0, |own| self.obligations[own].setbacks);
                self.learn(part, level, setbacks, meter)?
            } else {
                let predecessor = self.add_obligation(&self.primed(&cube), Some(index), meter)?;
                self.obligations[index].setbacks += 1;
                self.queue.extend([(Reverse(level - 1), predecessor), (Reverse(level), index)]);
                continue;
            };
            self.queue.extend((blocked_up_to < top).then_some((Reverse(blocked_up_to + 1), index)));
        }
        self.obligations.clear();
        Ok(None)
    }

    fn inputs_from(&self, first: usize) -> Vec<Bits> {
        let steps = std::iter::successors(Some(first), |&at| self.obligations[at].successor);
        let letter = |at: usize| {
            let input = &self.obligations[at].input;
            self.circuit.input_bits.iter().map(|bit| input.contains(bit)).collect()
        };
        steps.map(letter).collect()
    }

    /// Moves cubes up where they stay blocked. Returns a level that has run empty.
    fn propagate(&mut self, meter: &Meter) -> Work<Option<usize>> {
        for level in self.frames.unsettled() {
            for cube in self.frames.cubes_at(level) {
                if self.frames.has(&cube, level)
                    && let Some(part) = self.blocked_part(&cube, level + 1, meter)?
                {
                    self.frames.store(
                        part,
                        level + 1,
                        (&mut self.solver, &self.circuit.aig),
                        meter,
                    );
                }
            }
            if let Some(empty) = self.frames.settle(level) {
                return Ok(Some(empty));
            }
        }
        Ok(None)
    }
}

/// Checks on another solver that no run enters `cubes` or meets `goal`, given that none enters the `known` ones.
/// So a verdict does not rest on the search.
pub(super) fn check_proof(
    circuit: &Circuit,
    [known, cubes]: [&[Cube]; 2],
    goal: Lit,
    meter: &Meter,
) -> Work<()> {
    let (aig, mut sat) = (&circuit.aig, Sat::for_easy_calls(meter));
    sat.require(aig, circuit.allowed);
    cubes.iter().chain(known).for_each(|cube| sat.add_clause(aig, &excluding(cube)));
    let mut is_sound = !sat.solve(aig, &[goal])?;
    for cube in cubes {
        let is_initial = |&lit: &Lit| circuit.latch_at(lit).initial == Some(!lit.is_negated());
        is_sound &= !cube.iter().all(is_initial) && !sat.solve(aig, &circuit.a_step_later(cube))?;
    }
    is_sound.then_some(()).ok_or_else(|| Stop::Inconsistent("an invariant does not hold".into()))
}

/// The clause that rules out `cube`.
pub(crate) fn excluding(cube: &[Lit]) -> Vec<Lit> {
    cube.iter().map(|&lit| !lit).collect()
}
