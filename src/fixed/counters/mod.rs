//! The permutation closure of a machine: `R(q, counts, q')` holds when some round of `k` steps
//! leads from `q` to `q'` with those counts. Only states at a round boundary appear as `q`.
//!
//! Two rounds are equivalent when their counts agree, so the query is an inclusion of closures.

use super::inclusion::{Automaton, Inclusion, Passage};
use super::{Method, Outcome, Tally};
use crate::answer;
use crate::budget::{Meter, Stop, Work};
use crate::logic::{Lit, bits_for};
use crate::model::{Circuit, Latch, Query, Run};
use crate::safety::Engine;
use crate::symbolic::{Bdd, Layout, Stepper, Style, variable_order};
use itertools::Itertools;

pub(super) struct Counters;

/// One circuit, and the same with counters after its other latches.
struct Side {
    plain: Circuit,
    counting: Circuit,
}

impl Method for Counters {
    fn name(&self) -> &'static str {
        "counters"
    }

    fn decide(&self, query: &Query, _: Engine, meter: &Meter) -> Work<Outcome> {
        decide(query, meter)
    }
}

fn decide(query: &Query, meter: &Meter) -> Work<Outcome> {
    meter.announce(Some(query.k), "Parikh counters");
    let tallies = [Tally::of_inputs(query, meter)?, Tally::of_outputs(query, meter)?];
    let processes = tallies.iter().flat_map(Tally::processes).collect_vec();
    let (mut joint, parts) = Circuit::side_by_side(query.left, query.right);
    let mut order = variable_order(&joint, Style::ByProcess, meter)?
        .into_iter()
        .map(|p| (p.process, p.leaf))
        .collect_vec();
    order.extend(
        joint
            .input_bits
            .iter()
            .zip(joint.inputs.bit_processes())
            .map(|(&leaf, process)| (process, leaf)),
    );

    let (width, first) = (bits_for(query.k + 1), joint.latches.len());
    let counters: Vec<Vec<Lit>> = processes
        .iter()
        .map(|_| (0..width).map(|_| joint.add_latch("", Some(false))).collect())
        .collect();
    for (bit, (counter, &process)) in (0..width).cartesian_product(counters.iter().zip(&processes))
    {
        // Counters of no process go last, since everything else feeds them.
        order.push((process.or(Some(usize::MAX)), counter[bit]));
    }
    order.sort_by_key(|&(process, _)| process);
    let layout = Layout::in_order(&joint, order.into_iter().map(|(_, leaf)| leaf), meter)?;

    let [left, right] =
        parts.map(|plain| Side::new(plain, &joint, &joint.latches[first..], &tallies));
    let inclusion = Inclusion {
        space: &layout.space,
        left: &left.closure(&layout, query.k)?,
        right: &right.closure(&layout, query.k)?,
        labels: &layout.now(&joint.latches[first..]),
    };
    // Equivalent rounds have equal counts in any case, so unmatched counts always refute.
    match inclusion.find_unmatched()? {
        Some(passages) => left.run_through(&layout, &passages, query.k).map(Outcome::Fails),
        None if query.modes.has_uniform_side() => {
            Err(Stop::GaveUp("counts do not show a uniform order".into()))
        }
        None if tallies.iter().all(|tally| tally.exact) => {
            Ok(Outcome::Holds(answer::Method::Counters, None))
        }
        None => Err(Stop::GaveUp("there are too many letters to count".into())),
    }
}

impl Side {
    fn new(plain: Circuit, joint: &Circuit, counters: &[Latch], tallies: &[Tally; 2]) -> Self {
        let mut counting = Circuit { aig: joint.aig.clone(), ..plain.clone() };
        let mut hits = Vec::new();
        for (tally, letter) in tallies.iter().zip([&plain.input_bits, &plain.output_bits]) {
            let (own, covered) = tally.hits(&mut counting.aig, letter);
            counting.constrain(covered);
            hits.extend(own);
        }
        counting.latches.extend_from_slice(counters);
        let width = counters.len() / hits.len().max(1);
        for (index, hit) in hits.into_iter().enumerate() {
            let count =
                counters[index * width..][..width].iter().map(|latch| latch.value).collect_vec();
            let next = counting.aig.increment(&count, hit);
            counting.set_next(plain.latches.len() + index * width, &next);
        }
        Self { plain, counting }
    }

    fn zero_counts(&self, layout: &Layout) -> Bdd {
        let counters = layout.now(&self.counting.latches[self.plain.latches.len()..]);
        layout.space.cube(counters.into_iter().map(|var| (var, false)))
    }

    fn closure(&self, layout: &Layout, k: usize) -> Work<Automaton> {
        let (space, latches) = (&layout.space, &self.plain.latches);
        let boundary = space.and(&layout.reachable(&self.plain, k)?, &self.zero_counts(layout))?;
        let unmoved = layout.equations(
            &layout.origin(latches),
            &layout.evaluate(&self.plain, &self.plain.state())?,
        )?;
        let mut stepper = Stepper::new(layout, &self.counting);
        let relation = (0..k)
            .try_fold(space.product(&boundary, unmoved, &[])?, |set, _| stepper.image(&set))?;
        Automaton::new(layout, &self.plain, relation)
    }

    /// Fills in the steps of each round.
    fn run_through(&self, layout: &Layout, passages: &[Passage], k: usize) -> Work<Run> {
        let mut stepper = Stepper::new(layout, &self.counting);
        let mut run = Run { start: passages[0].from.clone(), ..Run::default() };
        for passage in passages {
            let from = layout.space.point(&layout.now(&self.plain.latches), &passage.from);
            let mut layers = vec![layout.space.and(&from, &self.zero_counts(layout))?];
            for step in 1..k {
                layers.push(stepper.image(&layers[step - 1])?);
            }
            run.append(stepper.run_to(&layers, &[&passage.to[..], &passage.label].concat())?);
        }
        Ok(run)
    }
}
