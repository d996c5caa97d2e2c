//! What is known of the reachable states. It grows with each question, and serves all ports.

use crate::budget::{Meter, Work};
use crate::logic::{Bits, Lit};
use crate::model::{Circuit, Habits};
use crate::safety::{
    Balances, Cube, Ic3, Localised, Obedient, Outcome, Queue, Sightings, Weighed,
    unreachable_pairs, with_vacant_slots_cleared,
};
use crate::tuning::balances::MOST_GUESSES;
use crate::tuning::safety::{
    SHARE_OF_A_WHOLE_CUBE, SIGHTED_STEPS, TICKS_PER_QUEUE, TICKS_PER_TURN,
};
use crate::tuning::simulation::STEPS_PER_MOOD;
use itertools::Itertools;
use std::collections::VecDeque;

#[derive(Clone)]
pub(super) struct Reachable {
    pub base: Obedient,
    /// Conditions on its state that are proved never to hold together.
    pub unreachable: Vec<Cube>,
    habits: Habits,
    /// The position of the first output that is a promise.
    first_promise: usize,
    pub sightings: Sightings,
    pub is_surveyed: bool,
}

/// Whether a state with some values is reachable. It can be stopped and taken up again.
pub(super) struct Inquiry {
    cube: Cube,
    /// For parts of it. They take turns, which grow, since the check of a proof cannot be taken up again.
    searches: VecDeque<Search>,
    of_all: Option<Search>,
    /// The ticks that went into the parts, and those that the search for all of it has earned by that.
    spent: u64,
    earned: u64,
    /// The parts that are yet to be tried, the likeliest last.
    parts: Vec<Cube>,
}

enum Search {
    Whole(Box<Ic3>, Lit),
    Localised(Box<Localised>),
}

/// The search for balances. It can be stopped and taken up again.
pub(super) struct Weighing<'w> {
    queues: &'w [Queue],
    guesses_left: usize,
    balances: Option<Balances>,
    may_clear: bool,
}

impl<'w> Weighing<'w> {
    pub fn new(queues: &'w [Queue]) -> Self {
        // Without a queue IC3 does as well with its own lemmas, and each sum slows the solver.
        Self {
            queues,
            guesses_left: if queues.is_empty() { 0 } else { MOST_GUESSES },
            balances: None,
            may_clear: true,
        }
    }
}

impl Inquiry {
    pub fn new(cube: Cube) -> Self {
        Self {
            cube,
            searches: VecDeque::new(),
            of_all: None,
            spent: 0,
            earned: 0,
            parts: Vec::new(),
        }
    }
}

impl Reachable {
    pub fn new(
        problem: &Circuit,
        habits: Habits,
        first_promise: usize,
        meter: &Meter,
    ) -> Work<Self> {
        let (base, sightings) = (Obedient::of(problem, meter)?, Sightings::of_the_start(problem));
        Ok(Self {
            base,
            unreachable: Vec::new(),
            habits,
            first_promise,
            sightings,
            is_surveyed: false,
        })
    }

    fn explore(&mut self, runs: (&[Bits], usize), meter: &Meter) {
        let (circuit, habits) = (&self.base.circuit, &self.habits);
        self.sightings.add_runs(
            circuit,
            (habits, &circuit.output_bits[self.first_promise..]),
            runs,
            meter,
        );
    }

    /// Simulates, and proves what that suggests.
    pub fn survey(&mut self, meter: &Meter) -> Work<()> {
        if !self.is_surveyed {
            self.sightings = Sightings::of_the_start(&self.base.circuit);
            SIGHTED_STEPS.into_iter().for_each(|steps| self.explore((&[], steps), meter));
            self.unreachable.extend(unreachable_pairs(&self.base.circuit, &self.sightings, meter)?);
            self.is_surveyed = true;
        }
        Ok(())
    }

    /// Gives each proof so much `effort`. Returns whether it has proved balances just now. Then the base has further gates, and no copy of it is valid.
    pub fn add_balances(
        &mut self,
        weighing: &mut Weighing,
        effort: u64,
        meter: &Meter,
    ) -> Work<bool> {
        let mut is_new = false;
        while weighing.guesses_left > 0 {
            self.survey(meter)?;
            if weighing.balances.is_none() {
                let seen = (weighing.queues, &self.sightings);
                weighing.balances =
                    Balances::guess(&self.base.circuit, seen, &self.unreachable, meter)?;
            }
            let Some(balances) = &mut weighing.balances else { break };
            let Some(weighed) = meter.attempt(effort, |meter| balances.weigh(meter))? else {
                return Ok(is_new);
            };
            match weighed {
                Weighed::Refuted(inputs) => self.explore((&inputs, STEPS_PER_MOOD), meter),
                Weighed::Proved(circuit, cubes) => {
                    (self.base.circuit, weighing.guesses_left, is_new) = (*circuit, 0, true);
                    self.unreachable.extend(cubes);
                    if std::mem::take(&mut weighing.may_clear)
                        && self.clear_vacant_slots(weighing.queues, meter)?
                    {
                        (weighing.guesses_left, weighing.balances) = (MOST_GUESSES, None);
                        continue;
                    }
                    return Ok(true);
                }
            }
            (weighing.balances, weighing.guesses_left) = (None, weighing.guesses_left - 1);
        }
        weighing.guesses_left = 0;
        Ok(is_new)
    }

    /// Returns whether it could. Then the base has other states, of which nothing is known.
    fn clear_vacant_slots(&mut self, queues: &[Queue], meter: &Meter) -> Work<bool> {
        let (circuit, seen) = (&self.base.circuit, (queues, &self.sightings));
        let clear =
            |meter: &Meter| with_vacant_slots_cleared(circuit, seen, &self.unreachable, meter);
        let Some(cleared) = meter.attempt(TICKS_PER_QUEUE, clear)?.flatten() else {
            return Ok(false);
        };
        (self.base.circuit, self.unreachable, self.is_surveyed) = (cleared, Vec::new(), false);
        Ok(true)
    }

    /// The inputs that lead to such a state. If there are none, it is now among the unreachable ones. IC3 is asked
    /// about a few of the values that were never seen together, as its answer then covers many like states. But
    /// those may be merely rare, so it is asked about all of them too, and above all once a part is reached.
    pub fn way_to(&mut self, inquiry: &mut Inquiry, meter: &Meter) -> Work<Option<Vec<Bits>>> {
        let position =
            |&lit: &Lit| Some((self.base.circuit.latch_position(lit)?, !lit.is_negated()));
        let values = inquiry.cube.iter().filter_map(position).collect_vec();
        loop {
            if let Some(sighting) = self.sightings.first_with(&values) {
                return Ok(Some(self.sightings.way_to(sighting)));
            }
            if inquiry.searches.is_empty() {
                let parts = self.sightings.unseen_parts(&values, meter).into_iter().rev();
                inquiry.parts = parts
                    .map(|part| part.into_iter().map(|at| inquiry.cube[at]).collect())
                    .collect();
                inquiry
                    .searches
                    .extend(inquiry.parts.last().map(|part| self.search_for(part, meter)));
            }
            let effort = TICKS_PER_TURN.max(inquiry.spent / SHARE_OF_A_WHOLE_CUBE);
            let (began, is_for_all) = (meter.ticks(), inquiry.earned >= effort);
            let search = match is_for_all {
                true => inquiry.of_all.get_or_insert_with(|| self.search_for(&inquiry.cube, meter)),
                false => &mut inquiry.searches[0],
            };
            let outcome = meter.attempt(effort, |meter| match search {
                Search::Whole(search, goal) => search.reach(*goal, meter),
                Search::Localised(search) => search.reach(&self.unreachable, meter),
            });
            let ticks = meter.ticks() - began;
            (inquiry.spent, inquiry.earned) = match outcome {
                _ if is_for_all => (inquiry.spent, inquiry.earned.saturating_sub(ticks)),
                Ok(Some(Outcome::Reached(_))) => (inquiry.spent + ticks, inquiry.earned + effort),
                _ => (inquiry.spent + ticks, inquiry.earned + ticks / SHARE_OF_A_WHOLE_CUBE),
            };
            match outcome? {
                None if is_for_all => {}
                None => {
                    if let Some(part) = inquiry.parts.pop() {
                        let search = Localised::new(&self.base.circuit, &part);
                        inquiry.searches.push_back(Search::Localised(search.into()));
                    }
                    inquiry.searches.rotate_left(1);
                }
                Some(Outcome::Unreachable(cubes)) => {
                    self.remember(cubes);
                    return Ok(None);
                }
                Some(Outcome::Reached(inputs)) => {
                    inquiry.searches.clear();
                    self.explore((&inputs, STEPS_PER_MOOD), meter);
                }
            }
        }
    }

    fn search_for(&self, cube: &[Lit], meter: &Meter) -> Search {
        let mut circuit = self.base.circuit.clone();
        let goal = circuit.aig.all(cube.iter().copied());
        meter.charge(4 * circuit.aig.node_count());
        Search::Whole(Ic3::new(circuit, &self.unreachable).into(), goal)
    }

    /// Keeps those of `cubes` that are not about a monitor.
    pub fn remember(&mut self, cubes: Vec<Cube>) {
        let is_of_base =
            |cube: &Cube| cube.iter().all(|lit| lit.node() < self.base.circuit.aig.node_count());
        self.unreachable.extend(cubes.into_iter().filter(is_of_base).collect_vec());
    }
}
