//! Follows runs of the left machine, finds an order that serves at each pair of states on the way,
//! and fits a strategy to what it saw.

use super::clusters::{Colouring, covering_orders};
use super::phases::{Phase, phases, unphased};
use super::probe::Prober;
use super::start::StartMap;
use super::tree::{Example, Tree};
use super::{Policy, Strategy};
use crate::budget::{Meter, Work};
use crate::evidence::{Order, identity, reordered};
use crate::fixed::Sampler;
use crate::logic::Bits;
use crate::model::{Circuit, Mode, Query, Run, Simulator};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

const ROUNDS_PER_WALK: usize = 6;
const POOL_SIZE: usize = 48;
const LONGEST_WALK: usize = 48;
const MOST_LOOKAHEAD: usize = 8;
/// Later orders are found by probing, which is cheaper than trying a long list.
const TRIED_EVERYWHERE: usize = 4;
/// Probing is the costly part, so it ends after this many pairs of states for which it failed.
const MOST_FAILURES: usize = 2;

pub(super) struct Learner<'a> {
    query: &'a Query<'a>,
    start: StartMap,
    sampler: Sampler<'a>,
    pool: Vec<Bits>,
    /// Random runs, and those that broke an earlier strategy.
    walks: Vec<Run>,
    violations: Vec<Run>,
    /// The input orders found so far, each as the colouring that it keeps.
    orders: Vec<Colouring>,
    failures: usize,
    counts_outputs: bool,
    meter: &'a Meter,
}

/// A pair of states that was met at a round boundary.
struct Sample {
    states: [Bits; 2],
    /// The bits of this pair, and of the pair that its run began in.
    now: Bits,
    at_start: Bits,
    /// The input order that was used here, if one serves.
    used: Option<usize>,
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
            orders: vec![Colouring::plain(query.k)],
            failures: 0,
            counts_outputs: false,
            meter,
        };
        let mut wishes = vec![learner.sampler.letter(0.0), learner.sampler.letter(1.0)];
        wishes.resize_with(POOL_SIZE, || learner.sampler.any_letter());
        if let Some(start) = learner.sampler.start_state()?.filter(|_| query.k > 1) {
            learner.pool =
                learner.sampler.walk(start, wishes)?.inputs.into_iter().unique().collect();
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
        self.failures > 0
    }

    /// Has the outputs counted from now on, and says whether that is new.
    pub fn give_up_output_orders(&mut self) -> bool {
        !std::mem::replace(&mut self.counts_outputs, true)
    }

    fn add_walks(&mut self, count: usize, rounds: usize) -> Work<()> {
        for _ in 0..count {
            if let Some(start) = self.sampler.start_state()? {
                let wishes = (0..rounds * self.query.k)
                    .map(|_| self.pool.get(self.sampler.rng.usize(..self.pool.len().max(1))));
                let wishes = wishes.flatten().cloned().collect_vec();
                self.walks.push(self.sampler.walk(start, wishes)?);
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
        let samples = self.visit(&mut prober)?;

        let orders = self.orders.iter().map(Colouring::order).collect_vec();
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

    /// Lets the right machine follow each run with the first order that serves.
    fn visit(&mut self, prober: &mut Prober) -> Work<Vec<Sample>> {
        let query = self.query;
        let mut samples: Vec<Sample> = Vec::new();
        let mut used_at: FxHashMap<Bits, Option<usize>> = FxHashMap::default();
        let mut seen = FxHashSet::default();
        for run in [self.walks.clone(), self.violations.clone()].concat() {
            let mut states = [run.start.clone(), self.start.apply(&run.start)];
            let at_start = states.concat();
            for (inputs, choices) in
                run.inputs.chunks_exact(query.k).zip(run.choices.chunks(query.k))
            {
                let now = states.concat();
                let used = match used_at.get(&now) {
                    Some(&used) => used,
                    None => self.find_order(&states, &samples, prober)?,
                };
                used_at.insert(now.clone(), used);
                if seen
                    .insert((now.clone(), query.modes.has_uniform_side().then(|| at_start.clone())))
                {
                    samples.push(Sample {
                        states: states.clone(),
                        now,
                        at_start: at_start.clone(),
                        used,
                    });
                }
                let Some(order) = used.map(|used| self.orders[used].order()) else { break };
                states = [
                    self.advance(query.left, &states[0], inputs, choices)?,
                    self.advance(
                        query.right,
                        &states[1],
                        &reordered(inputs, &order),
                        &reordered(choices, &order),
                    )?,
                ];
            }
        }
        Ok(samples)
    }

    fn advance(
        &self,
        circuit: &Circuit,
        state: &[bool],
        inputs: &[Bits],
        choices: &[Bits],
    ) -> Work<Bits> {
        let mut simulator = Simulator::new(circuit);
        self.meter.spend(inputs.len() * simulator.ticks_per_step())?;
        Ok(inputs.iter().zip(choices).fold(state.to_vec(), |state, (input, choice)| {
            simulator.step(&state, input, choice).next
        }))
    }

    /// A known order that serves at `states`; or else one that was refined to, or a new one.
    fn find_order(
        &mut self,
        states: &[Bits; 2],
        samples: &[Sample],
        prober: &mut Prober,
    ) -> Work<Option<usize>> {
        let first_orders =
            self.orders.iter().take(TRIED_EVERYWHERE).map(Colouring::order).enumerate();
        if let Some(&(index, _)) = prober.test(states, first_orders)?.first() {
            return Ok(Some(index));
        }
        if self.failures >= MOST_FAILURES {
            return Ok(None);
        }
        let (colouring, serves) = prober.colour(states)?;
        if !serves {
            self.failures += 1;
            // An order that is nearly right keeps the miter from reporting every word.
            if let [only] = &mut self.orders[..]
                && samples.iter().all(|sample| sample.used.is_none())
            {
                *only = colouring;
            }
            return Ok(None);
        }
        // One state may leave positions tied that another tells apart, so orders are merged.
        'known: for (index, known) in self.orders.iter_mut().enumerate() {
            let Some(joint) = known.joined(&colouring) else { continue };
            let (order, before) = (joint.order(), known.order());
            let users =
                samples.iter().filter(|sample| sample.used == Some(index) && order != before);
            for states in users.map(|sample| &sample.states).chain([states]) {
                if !prober.passes(states, order.clone())? {
                    continue 'known;
                }
            }
            *known = joint;
            return Ok(Some(index));
        }
        self.orders.push(colouring);
        Ok(Some(self.orders.len() - 1))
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

impl Sample {
    fn features(&self, mode: Mode) -> &Bits {
        if mode == Mode::Uniform { &self.at_start } else { &self.now }
    }
}
