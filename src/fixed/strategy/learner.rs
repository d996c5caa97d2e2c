//! Gathers runs of the left machine, and fits a strategy to the orders that serve along them.

use super::clusters::{Colouring, covering_orders};
use super::phases::{Phase, phases, unphased};
use super::probe::Prober;
use super::start::StartMap;
use super::tour::{Sample, Tour};
use super::tree::{Example, Tree};
use super::{Policy, Strategy};
use crate::budget::{Meter, Work};
use crate::evidence::{Order, identity};
use crate::fixed::Sampler;
use crate::logic::Bits;
use crate::model::{Mode, Query, Run};
use crate::tuning::strategy::{
    LONGEST_WALK, MOST_LOOKAHEAD, POOL_SIZE, ROUNDS_PER_WALK, TRIED_EVERYWHERE,
};
use itertools::Itertools;

pub(super) struct Learner<'a> {
    query: &'a Query<'a>,
    start: StartMap,
    sampler: Sampler<'a>,
    pool: Vec<Bits>,
    /// Random runs, and those that broke an earlier strategy.
    walks: Vec<Run>,
    violations: Vec<Run>,
    tour: Tour<'a>,
    counts_outputs: bool,
    meter: &'a Meter,
}

impl<'a> Learner<'a> {
    pub fn new(query: &'a Query<'a>, meter: &'a Meter) -> Work<Self> {
        let mut learner = Self {
            query,
            start: StartMap::guess(query, meter)?,
            sampler: Sampler::new(query.left, meter),
            pool: Vec::new(),
            walks: Vec::new(),
            violations: Vec::new(),
            tour: Tour::new(query, meter),
            counts_outputs: false,
            meter,
        };
        let mut preferred = vec![learner.sampler.letter(0.0), learner.sampler.letter(1.0)];
        preferred.resize_with(POOL_SIZE, || learner.sampler.any_letter());
        if let Some(start) = learner.sampler.start_state()?.filter(|_| query.k > 1) {
            learner.pool =
                learner.sampler.walk(start, preferred)?.inputs.into_iter().unique().collect();
            learner.add_walks(2, ROUNDS_PER_WALK)?;
            // Every phase should be seen: those of one start state in sequence, and more by chance.
            let count = learner.phases()?.len();
            if count > ROUNDS_PER_WALK {
                learner.add_walks(1, count + 1)?;
            }
            let free = query
                .left
                .latches
                .iter()
                .zip(query.left.autonomous_latches())
                .filter(|(latch, own)| *own && latch.initial.is_none());
            learner.add_walks((8 << free.count().min(7)) - 8, 1)?;
        }
        Ok(learner)
    }

    /// Takes note of a run on which the last strategy failed, and looks harder from now on.
    pub fn correct(&mut self, run: &Run) -> Work<()> {
        self.pool = self.pool.drain(..).chain(run.inputs.iter().cloned()).unique().collect();
        self.violations.push(run.clone());
        if self.has_failed() {
            return Ok(());
        }
        self.add_walks(2, (ROUNDS_PER_WALK << self.violations.len().min(8)).min(LONGEST_WALK))
    }

    fn phases(&self) -> Work<Vec<Phase>> {
        let starts = self
            .walks
            .iter()
            .chain(&self.violations)
            .map(|run| [run.start.clone(), self.start.apply(&run.start)]);
        phases(self.query, starts, self.meter)
    }

    /// Whether a pair of states was met at which no order serves every round.
    pub fn has_failed(&self) -> bool {
        self.tour.failures > 0
    }

    /// Has the outputs counted from now on, and says whether that is new.
    pub fn give_up_output_orders(&mut self) -> bool {
        !std::mem::replace(&mut self.counts_outputs, true)
    }

    fn add_walks(&mut self, count: usize, rounds: usize) -> Work<()> {
        for _ in 0..count {
            if let Some(start) = self.sampler.start_state()? {
                let preferred = (0..rounds * self.query.k)
                    .map(|_| self.pool.get(self.sampler.rng.usize(..self.pool.len().max(1))));
                let preferred = preferred.flatten().cloned().collect_vec();
                self.walks.push(self.sampler.walk(start, preferred)?);
            }
        }
        Ok(())
    }

    pub fn strategy(&mut self) -> Work<Strategy> {
        let (query, start) = (self.query, self.start.clone());
        if query.k == 1 || self.pool.is_empty() {
            let same = Policy::always(identity(query.k));
            return Ok(Strategy {
                start,
                phases: unphased(query),
                input: same.clone(),
                output: Some(same),
            });
        }
        let last_rounds = self
            .violations
            .iter()
            .flat_map(|run| run.inputs.chunks(query.k).map(<[Bits]>::to_vec))
            .collect_vec();
        let lookahead = (2 + self.violations.len() / 2).min(MOST_LOOKAHEAD);
        let mut prober = Prober::new(query, self.pool.clone(), &last_rounds, lookahead, self.meter);
        let samples =
            self.tour.visit(self.walks.iter().chain(&self.violations), &start, &mut prober)?;

        let orders = self.tour.orders.iter().map(Colouring::order).collect_vec();
        let served = samples.iter().filter(|sample| sample.used.is_some()).collect_vec();
        let mut results = Vec::new();
        for sample in &served {
            let candidates = (0..orders.len())
                .filter(|&index| index < TRIED_EVERYWHERE || sample.used == Some(index));
            results.push(
                prober
                    .test(&sample.states, candidates.map(|index| (index, orders[index].clone())))?,
            );
        }
        let passed = results.iter().map(|passed| passed.iter().map(|&(index, _)| index).collect());
        let input = self.policy(orders, query.modes.input, served.iter().copied().zip(passed));

        // How the outputs line up, given the input order that the policy picks.
        let aligned = served.iter().zip(&results).filter_map(|(&sample, passed)| {
            let picked = input.tree.answer(sample.features(query.modes.input));
            Some((sample, &passed.iter().find(|&&(index, _)| index == picked)?.1))
        });
        let aligned = aligned.collect_vec();
        let orders = covering_orders(query.k, aligned.iter().map(|&(_, colouring)| colouring));
        let admitted = |colouring: &Colouring| {
            orders.iter().positions(|order| colouring.admits(order)).collect_vec()
        };
        let admitted =
            aligned.iter().map(|&(sample, colouring)| (sample, admitted(colouring))).collect_vec();
        // Counts say less than an order, so a violation of them is more likely a counterexample.
        let ordered = !self.has_failed()
            && !self.counts_outputs
            && admitted.iter().all(|(_, orders)| !orders.is_empty());
        let output = (ordered || query.modes.output == Mode::Uniform)
            .then(|| self.policy(orders, query.modes.output, admitted.into_iter()));
        Ok(Strategy { start, phases: self.phases()?, input, output })
    }

    /// Each sample comes with the positions of the `orders` that serve there.
    fn policy<'s>(
        &self,
        orders: Vec<Order>,
        mode: Mode,
        samples: impl Iterator<Item = (&'s Sample, Vec<usize>)>,
    ) -> Policy {
        let examples =
            samples.map(|(sample, answers)| Example { features: sample.features(mode), answers });
        let examples = examples.filter(|example| !example.answers.is_empty()).collect_vec();
        // A schedule is most often kept in latches that no input influences.
        let preferred =
            [self.query.left.autonomous_latches(), self.query.right.autonomous_latches()].concat();
        self.meter.charge(examples.len() * preferred.len() * orders.len());
        Policy { tree: Tree::fit(&examples.iter().collect_vec(), &preferred), orders }
    }
}
