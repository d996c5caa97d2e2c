//! Follows runs of the left machine, and finds an input order that serves at each pair of states.

use super::clusters::Colouring;
use super::probe::Prober;
use super::start::StartMap;
use crate::budget::{Meter, Work};
use crate::evidence::reordered;
use crate::logic::Bits;
use crate::model::{Circuit, Mode, Query, Run, Simulator};
use crate::tuning::strategy::{MOST_FAILURES, TRIED_EVERYWHERE};
use rustc_hash::{FxHashMap, FxHashSet};

/// A pair of states that was met at a round boundary.
pub(super) struct Sample {
    pub states: [Bits; 2],
    /// The bits of this pair, and of the pair that its run began in.
    now: Bits,
    at_start: Bits,
    /// The input order that was used here, if one serves.
    pub used: Option<usize>,
}

impl Sample {
    pub fn features(&self, mode: Mode) -> &Bits {
        if mode == Mode::Uniform { &self.at_start } else { &self.now }
    }
}

pub(super) struct Tour<'a> {
    query: &'a Query<'a>,
    /// The orders found so far, each as the colouring that it keeps.
    pub orders: Vec<Colouring>,
    /// At how many pairs of states no order was found.
    pub failures: usize,
    meter: &'a Meter,
}

impl<'a> Tour<'a> {
    pub fn new(query: &'a Query<'a>, meter: &'a Meter) -> Self {
        Self { query, orders: vec![Colouring::plain(query.k)], failures: 0, meter }
    }

    /// Lets the right machine follow each run with the first order that serves.
    pub fn visit<'r>(
        &mut self,
        runs: impl Iterator<Item = &'r Run>,
        start: &StartMap,
        prober: &mut Prober,
    ) -> Work<Vec<Sample>> {
        let query = self.query;
        let mut samples: Vec<Sample> = Vec::new();
        let mut used_at: FxHashMap<Bits, Option<usize>> = FxHashMap::default();
        let mut seen = FxHashSet::default();
        for run in runs {
            let mut states = [run.start.clone(), start.apply(&run.start)];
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
                let (own_inputs, own_choices) =
                    (reordered(inputs, &order), reordered(choices, &order));
                states = [
                    advance(query.left, &states[0], inputs.iter().zip(choices), self.meter)?,
                    advance(
                        query.right,
                        &states[1],
                        own_inputs.iter().zip(&own_choices),
                        self.meter,
                    )?,
                ];
            }
        }
        Ok(samples)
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
}

/// The state after these inputs and choices, whether they are allowed or not.
pub(super) fn advance<'m>(
    circuit: &Circuit,
    state: &[bool],
    moves: impl ExactSizeIterator<Item = (&'m Bits, &'m Bits)>,
    meter: &Meter,
) -> Work<Bits> {
    let mut simulator = Simulator::new(circuit);
    meter.spend(moves.len() * simulator.ticks_per_step())?;
    Ok(moves
        .fold(state.to_vec(), |state, (input, choice)| simulator.step(&state, input, choice).next))
}
