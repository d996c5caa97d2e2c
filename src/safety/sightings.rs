//! States that random runs have reached, with the way to each. What they never show is likely to be unreachable.

use crate::budget::{Meter, Work};
use crate::logic::{Bits, Lit};
use crate::model::{Circuit, Habits, Moods, Simulator, broadcast, lane};
use crate::tuning::safety::{FIRST_VALUES, REDRAWS};
use itertools::Itertools;
use std::iter::repeat;

/// Sixty-four runs side by side. A lane whose step is not allowed stays where it is.
#[derive(Clone)]
pub(crate) struct Sightings {
    /// For each latch, its lanes at each time.
    histories: Vec<Vec<u64>>,
    inputs: Vec<Vec<u64>>,
    /// For each step, the lanes that took it.
    taken: Vec<u64>,
    /// The times at which all lanes are back at the start.
    restarts: Vec<usize>,
}

const EVERY_OTHER_LANE: u64 = u64::MAX / 3;

/// A time and a lane.
pub(crate) type Sighting = (usize, usize);

impl Sightings {
    pub fn of_the_start(problem: &Circuit) -> Self {
        let start = problem.only_start().expect("a safety problem has one start state");
        let histories = broadcast(&start).into_iter().map(|lanes| vec![lanes]).collect();
        Self { histories, inputs: Vec::new(), taken: Vec::new(), restarts: vec![0] }
    }

    /// Adds runs that begin with `prefix`, and take so many random `steps` after it. In half of them the inputs
    /// lean towards `wishes`, such as the promises, as a design whose neighbours stall shows little.
    pub fn add_runs(
        &mut self,
        problem: &Circuit,
        (habits, wishes): (&Habits, &[Lit]),
        (prefix, steps): (&[Bits], usize),
        meter: &Meter,
    ) {
        let mut moods = Moods::new(problem.input_bits.len(), habits, self.taken.len() as u64);
        self.record(vec![0; problem.input_bits.len()], self.state_at(0), 0);
        self.restarts.push(self.taken.len());
        let inputs_of = |(&constraint, lanes): (&Lit, u64)| {
            let cone = problem.aig.cone([constraint]);
            let bits = problem.input_bits.iter().positions(|bit| cone[bit.node()]);
            (constraint, lanes, bits.collect_vec())
        };
        let (demands, eager) = (problem.aig.conjuncts(problem.allowed), EVERY_OTHER_LANE);
        let constraints =
            demands.iter().zip(repeat(u64::MAX)).chain(wishes.iter().zip(repeat(eager)));
        let constraints = constraints.map(inputs_of).collect_vec();
        meter.charge(constraints.len() * problem.aig.node_count() / 4);
        let mut simulator = Simulator::new(problem);
        for input in prefix.iter().map(|letter| broadcast(letter)) {
            let next = simulator.step_lanes(&self.state_at(self.taken.len()), &input, &[]).next;
            self.record(input, next, u64::MAX);
        }
        for _ in 0..steps {
            let (state, mut input) = (self.state_at(self.taken.len()), moods.draw());
            let mut step = simulator.step_lanes(&state, &input, &[]);
            for redraw in 0..REDRAWS {
                meter.charge(simulator.ticks_per_step());
                // The last draw is for the constraints alone.
                let counting = if redraw + 1 < REDRAWS { constraints.len() } else { demands.len() };
                for (constraint, lanes, bits) in &constraints[..counting] {
                    let broken = lanes & !simulator.lanes(*constraint);
                    bits.iter()
                        .filter(|_| broken != 0)
                        .for_each(|&bit| input[bit] ^= broken & moods.rng.u64(..));
                }
                step = simulator.step_lanes(&state, &input, &[]);
            }
            let next = state
                .into_iter()
                .zip(step.next)
                .map(|(now, next)| next & step.allowed | now & !step.allowed);
            self.record(input, next.collect(), step.allowed);
        }
    }

    fn record(&mut self, input: Vec<u64>, next: Vec<u64>, taken: u64) {
        self.histories.iter_mut().zip(next).for_each(|(history, lanes)| history.push(lanes));
        self.inputs.push(input);
        self.taken.push(taken);
    }

    fn state_at(&self, time: usize) -> Vec<u64> {
        self.histories.iter().map(|history| history[time]).collect()
    }

    /// For each step, the lanes that took it.
    pub fn taken(&self) -> &[u64] {
        &self.taken
    }

    /// For each of `conditions`, which read no input of `circuit`, its lanes at each time.
    pub fn lanes_of(
        &self,
        circuit: &Circuit,
        conditions: &[Lit],
        meter: &Meter,
    ) -> Work<Vec<Vec<u64>>> {
        let cone = circuit.aig.cone(conditions.iter().copied());
        let mut lanes = vec![Vec::new(); cone.len()];
        lanes[0] = vec![0; self.taken.len() + 1];
        let of = |lanes: &[Vec<u64>], lit: Lit| {
            let flip = u64::from(lit.is_negated()).wrapping_neg();
            lanes[lit.node()].iter().map(|own| own ^ flip).collect_vec()
        };
        for node in (1..cone.len()).filter(|&node| cone[node]) {
            meter.spend(self.taken.len() / 4)?;
            lanes[node] = match circuit.aig.gate(node) {
                Some([a, b]) => {
                    of(&lanes, a).iter().zip(of(&lanes, b)).map(|(a, b)| a & b).collect()
                }
                None => self.histories
                    [circuit.latch_position(Lit::of_node(node)).expect("it reads no input")]
                .clone(),
            };
        }
        Ok(conditions.iter().map(|&own| of(&lanes, own)).collect())
    }

    /// The earliest state in which the latches at some positions have some values.
    pub fn first_with(&self, values: &[(usize, bool)]) -> Option<Sighting> {
        (0..=self.taken.len()).find_map(|time| {
            let lanes = values.iter().try_fold(u64::MAX, |lanes, &(latch, high)| {
                let own = self.histories[latch][time];
                Some(lanes & if high { own } else { !own }).filter(|&left| left != 0)
            });
            Some((time, lanes?.trailing_zeros() as usize))
        })
    }

    fn lanes(&self, (latch, high): (usize, bool)) -> impl Iterator<Item = u64> {
        self.histories[latch].iter().map(move |&lanes| if high { lanes } else { !lanes })
    }

    /// How often a value is seen. One that never is counts as the commonest, as its absence is no accident.
    fn frequency(&self, value: (usize, bool)) -> f32 {
        match self.lanes(value).map(u64::count_ones).sum::<u32>() {
            0 => 1.0,
            count => count as f32 / (64 * (self.taken.len() + 1)) as f32,
        }
    }

    /// The values that are never seen, and up to so many pairs of the others that are not: those that would
    /// meet most often by chance.
    pub fn unseen_pairs(&self, most: usize, meter: &Meter) -> Work<Vec<Vec<(usize, bool)>>> {
        let all = (0..self.histories.len()).cartesian_product([false, true]);
        let (seen, unseen): (Vec<_>, Vec<_>) =
            all.partition(|&own| self.first_with(&[own]).is_some());
        let (seen, mut pairs) =
            (seen.into_iter().map(|own| (own, self.frequency(own))).collect_vec(), Vec::new());
        for (at, &(one, frequency)) in seen.iter().enumerate() {
            meter.spend(4 * at)?;
            let apart = seen[..at].iter().filter(|other| {
                other.0.0 != one.0
                    && self.lanes(one).zip(self.lanes(other.0)).all(|(a, b)| a & b == 0)
            });
            pairs.extend(apart.map(|other| (frequency * other.1, vec![other.0, one])));
        }
        let likeliest =
            pairs.into_iter().sorted_by(|a, b| b.0.total_cmp(&a.0)).take(most).map(|own| own.1);
        Ok(unseen.into_iter().map(|own| vec![own]).chain(likeliest).collect())
    }

    /// Least sets of positions in `values` whose values are never seen together. Those that would be seen most
    /// often by chance come first.
    pub fn unseen_parts(&self, values: &[(usize, bool)], meter: &Meter) -> Vec<Vec<usize>> {
        let is_unseen = |part: &[usize]| {
            self.first_with(&part.iter().map(|&at| values[at]).collect_vec()).is_none()
        };
        if !is_unseen(&(0..values.len()).collect_vec()) {
            return Vec::new();
        }
        let frequencies = values.iter().map(|&own| self.frequency(own)).collect_vec();
        let from = |first: usize| {
            let mut left =
                self.lanes(values[first]).enumerate().filter(|own| own.1 != 0).collect_vec();
            let mut part = vec![first];
            while !left.is_empty() {
                meter.charge(left.len() * values.len() / 8);
                let with = |at: usize, (time, lanes): (usize, u64)| {
                    let (latch, high) = values[at];
                    lanes & (self.histories[latch][time] ^ u64::from(!high).wrapping_neg())
                };
                let count = |at: usize| {
                    left.iter().map(|&own| with(at, own).count_ones()).sum::<u32>() as f32
                };
                // The value that is rarest among these states, against how rare it is anyway.
                let score = |at: usize| (count(at) + 0.01) / frequencies[at];
                let rest =
                    (0..values.len()).filter(|at| !part.contains(at)).map(|at| (score(at), at));
                let Some((_, next)) = rest.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
                part.push(next);
                left = left
                    .into_iter()
                    .map(|own| (own.0, with(next, own)))
                    .filter(|own| own.1 != 0)
                    .collect();
            }
            for dropped in part.clone() {
                let fewer = part.iter().copied().filter(|&at| at != dropped).collect_vec();
                part = if is_unseen(&fewer) { fewer } else { part };
            }
            part.into_iter().sorted().collect_vec()
        };
        let rarest =
            (0..values.len()).sorted_by(|&a, &b| frequencies[a].total_cmp(&frequencies[b]));
        let chance = |part: &Vec<usize>| part.iter().map(|&at| frequencies[at]).product::<f32>();
        rarest
            .take(FIRST_VALUES)
            .map(from)
            .unique()
            .sorted_by(|a, b| chance(b).total_cmp(&chance(a)))
            .collect()
    }

    /// The inputs that lead there.
    pub fn way_to(&self, (time, number): Sighting) -> Vec<Bits> {
        let start = self.restarts[self.restarts.partition_point(|&own| own <= time) - 1];
        let steps = (start..time).filter(|&step| self.taken[step] >> number & 1 == 1);
        steps.map(|step| lane(&self.inputs[step], number)).collect()
    }

    /// For each latch, in how many steps it changes that `circuit` allows too, and whether it rises three times
    /// in one row of such steps.
    pub fn changes_under(&self, circuit: &Circuit, meter: &Meter) -> Work<Vec<(u32, bool)>> {
        let (mut simulator, latches) = (Simulator::new(circuit), self.histories.len());
        let (mut changes, mut rises) = (vec![(0, false); latches], vec![[0_u64; 2]; latches]);
        for (time, (input, taken)) in self.inputs.iter().zip(&self.taken).enumerate() {
            meter.spend(simulator.ticks_per_step() + latches)?;
            if self.restarts.contains(&(time + 1)) {
                rises.fill([0; 2]);
                continue;
            }
            let allowed = simulator.step_lanes(&self.state_at(time), input, &[]).allowed;
            for ((history, change), [once, twice]) in
                self.histories.iter().zip(&mut changes).zip(&mut rises)
            {
                let (changed, goes_on) =
                    ((history[time] ^ history[time + 1]) & allowed, allowed | !taken);
                let risen = changed & history[time + 1];
                *change = (change.0 + changed.count_ones(), change.1 || *twice & risen != 0);
                (*once, *twice) = ((*once | risen) & goes_on, (*twice | *once & risen) & goes_on);
            }
        }
        Ok(changes)
    }
}
