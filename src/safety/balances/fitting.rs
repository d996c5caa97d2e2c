//! Guesses at balances: the sums that never change in random runs.

use super::span::{Changes, Projection, Span};
use crate::budget::{Meter, Work};
use crate::logic::Lit;
use crate::model::Circuit;
use crate::safety::{Queue, Sightings};
use crate::tuning::balances::{
    BEAM, FEWEST_CHANGES, HEAVIEST, MOST_PRODUCTS, TICKS_FOR_TALLIES, WIDEST_ENTRY,
};
use itertools::Itertools;

/// How many of these conditions hold. One may be there several times.
pub(super) type Sum = Vec<Lit>;

/// A conjunction of conditions on a state, with the lanes in which it holds at each time.
#[derive(Clone)]
struct Product {
    terms: Vec<Lit>,
    lanes: Vec<u64>,
}

/// How many entries of a queue have some value.
struct Tally {
    queue: usize,
    sum: Sum,
    changes: Changes,
    /// That the last entry has that value.
    is_last: Lit,
}

pub(super) struct Fitting<'f> {
    /// It gains the gates of the guesses.
    pub circuit: &'f mut Circuit,
    pub sightings: &'f Sightings,
    pub meter: &'f Meter,
}

impl Fitting<'_> {
    /// Conditions that hold in every sighted state. `gates` are conditions on a state that a balance may have.
    pub fn guesses(&mut self, queues: &[Queue], gates: &[Lit]) -> Work<Vec<Lit>> {
        let slots = queues.iter().flat_map(|queue| queue.slots.concat()).collect_vec();
        let state = self.circuit.state().into_iter().enumerate();
        let latches = state.filter(|own| !slots.contains(&own.0)).map(|own| own.1).collect_vec();
        let (latches, mut span, mut guesses) = (self.active(&latches)?, Span::new(), Vec::new());
        // The busiest go first, so that a rare latch explains no other by chance.
        let changes = latches.iter().map(|own| (own.terms.clone(), self.changes(&own.lanes)));
        for (latch, changes) in changes.sorted_by_key(|own| std::cmp::Reverse(own.1.count())) {
            let projection = span.add(latch.clone(), changes, self.meter)?;
            // Two latches that are equal need no sum.
            if let Some(sum) = projection.and_then(|own| balance(&span, &latch, &own))
                && sum.len() > 2
            {
                guesses.push(self.stays_as_it_starts(&sum)?);
            }
        }
        let mut tallies = Vec::new();
        for (number, queue) in queues.iter().enumerate() {
            guesses.push(self.add_tallies((number, queue), &mut tallies)?);
        }
        let gates = self.active(if tallies.is_empty() { &[] } else { gates })?;
        let all =
            latches.iter().cloned().chain(gates).unique_by(|own| own.lanes.clone()).collect_vec();
        // What is explained by then stays. The latches alone are far fewer, so they get the first try.
        self.meter.attempt(TICKS_FOR_TALLIES * crate::ev("TT", 1) as u64, |meter| {
            let mut fitting = Fitting { circuit: self.circuit, sightings: self.sightings, meter };
            let mut open = tallies.iter().collect_vec();
            for factors in [&latches, &all] {
                for tally in std::mem::take(&mut open) {
                    let mut span = span.clone();
                    for other in tallies.iter().filter(|other| other.queue < tally.queue) {
                        span.add(other.sum.clone(), other.changes.clone(), meter)?;
                    }
                    let found = fitting.explained(span, tally, factors)?;
                    open.extend(found.is_empty().then_some(tally));
                    guesses.extend(found);
                }
            }
            Ok(())
        })?;
        let lanes = self.sightings.lanes_of(self.circuit, &guesses, self.meter)?;
        let always =
            |own: &(Lit, Vec<u64>)| own.0 != Lit::TRUE && own.1.iter().all(|&own| own == u64::MAX);
        Ok(guesses.into_iter().zip(lanes).filter(always).map(|own| own.0).collect())
    }

    fn stays_as_it_starts(&mut self, sum: &Sum) -> Work<Lit> {
        let lanes = self.sightings.lanes_of(self.circuit, sum, self.meter)?;
        Ok(self.circuit.aig.exactly(sum, lanes.iter().filter(|own| own[0] & 1 == 1).count()))
    }

    fn changes(&self, lanes: &[u64]) -> Changes {
        Changes::of(lanes, self.sightings.taken())
    }

    /// Those of `conditions` that are seen to change.
    fn active(&self, conditions: &[Lit]) -> Work<Vec<Product>> {
        let all = self.sightings.lanes_of(self.circuit, conditions, self.meter)?;
        let all =
            conditions.iter().zip(all).map(|(&own, lanes)| Product { terms: vec![own], lanes });
        Ok(all.filter(|own| self.changes(&own.lanes).count() > 0).collect())
    }

    /// Returns the condition that `queue` is no longer than it was seen to be.
    fn add_tallies(
        &mut self,
        (number, queue): (usize, &Queue),
        tallies: &mut Vec<Tally>,
    ) -> Work<Lit> {
        let state = self.circuit.state();
        let bits = |latches: &[usize]| latches.iter().map(|&at| state[at]).collect_vec();
        let (length, width) = (bits(&queue.write), queue.slots[0].len());
        let is_used = (0..queue.slots.len()).map(|at| !self.circuit.aig.is_below(&length, at + 1));
        let is_used = is_used.chain([Lit::FALSE]).collect_vec();
        let longest = self.active(&is_used)?.len();
        for value in 0..if width <= WIDEST_ENTRY { 1 << width } else { 0 } {
            let (aig, mut sum, mut is_last) = (&mut self.circuit.aig, Vec::new(), Lit::FALSE);
            for (slot, &is_used) in queue.slots[..longest].iter().zip(&is_used) {
                let is_equal = aig.is_number(&bits(slot), value);
                sum.push(aig.and(is_used, is_equal));
                is_last = aig.mux(is_used, is_equal, is_last);
            }
            let parts = self.sightings.lanes_of(self.circuit, &sum, self.meter)?;
            let parts = parts.iter().map(|lanes| self.changes(lanes)).collect_vec();
            let changes = Changes::of_a_sum(&parts, self.sightings.taken().len());
            tallies.extend((changes.count() > 0).then_some(Tally {
                queue: number,
                sum,
                changes,
                is_last,
            }));
        }
        Ok(!is_used[longest])
    }

    /// A balance of `tally`, with `span` and a few products of `factors`. Such a product stands for an entry whose
    /// request is still on its way, so it is also guessed that this is the last.
    fn explained(
        &mut self,
        mut span: Span<Sum>,
        tally: &Tally,
        factors: &[Product],
    ) -> Work<Vec<Lit>> {
        let (changes, mut products) = (&tally.changes, Vec::new());
        let mut projection = span.project(changes, self.meter)?;
        while !projection.is_exact() {
            let mut best = (0.0, None);
            for product in self.products_like(&span.residue(changes, &projection), factors)? {
                let own = self.changes(&product.lanes);
                let gain = span.project(&own, self.meter)?.gain(&projection, [&own, changes]);
                // Rounding must not favour a longer product.
                best = if gain > best.0 + 1e-4 { (gain, Some((product.terms, own))) } else { best };
            }
            // One of a few products explains a good part, and a chance likeness does not.
            let is_telling =
                best.0 * (MOST_PRODUCTS - products.len()) as f64 > 0.99 * projection.rest;
            let Some((terms, own)) = best.1.filter(|_| is_telling) else { return Ok(Vec::new()) };
            products.push(self.circuit.aig.all(terms));
            span.add(products[products.len() - 1..].to_vec(), own, self.meter)?;
            projection = span.project(changes, self.meter)?;
        }
        let Some(sum) = balance(&span, &tally.sum, &projection) else { return Ok(Vec::new()) };
        let mut guesses = vec![self.stays_as_it_starts(&sum)?];
        guesses.extend(products.into_iter().map(|own| self.circuit.aig.or(!own, tally.is_last)));
        Ok(guesses)
    }

    /// Products of up to three `factors` whose changes resemble `residue`, the shortest first.
    fn products_like(&self, residue: &[f32], factors: &[Product]) -> Work<Vec<Product>> {
        let always = Product { terms: Vec::new(), lanes: vec![u64::MAX; residue.len() / 64 + 1] };
        let (mut beam, mut all) = (vec![always], Vec::new());
        for _ in 0..3 {
            let mut longer = Vec::new();
            for (head, (factor, level)) in
                beam.iter().cartesian_product(factors.iter().cartesian_product([true, false]))
            {
                let longer_one = head.and(factor, level);
                let (changes, mut agreement) = (self.changes(&longer_one.lanes), 0.0);
                changes.for_each(|at, sign| agreement += sign * residue[at]);
                let count = changes.count();
                self.meter.spend(head.lanes.len() / 2 + count as usize / 4)?;
                if count >= FEWEST_CHANGES && longer_one.lanes != head.lanes {
                    longer.push((agreement * agreement / count as f32, head, factor, level));
                }
            }
            longer.sort_by(|a, b| b.0.total_cmp(&a.0));
            let longer = longer.into_iter().map(|(_, head, factor, level)| head.and(factor, level));
            let longer = longer.unique_by(|own| own.lanes.clone()).take(4 * BEAM).collect_vec();
            beam = longer.iter().take(BEAM).cloned().collect();
            all.extend(longer);
        }
        Ok(all)
    }
}

impl Product {
    fn and(&self, factor: &Product, level: bool) -> Product {
        let flip = u64::from(!level).wrapping_neg();
        Product {
            terms: [&self.terms[..], &[factor.terms[0].is(level)]].concat(),
            lanes: self.lanes.iter().zip(&factor.lanes).map(|(a, b)| a & (b ^ flip)).collect(),
        }
    }
}

/// `target` less its `projection`, but for a constant. `None` unless the factors are small whole numbers.
fn balance(span: &Span<Sum>, target: &Sum, projection: &Projection) -> Option<Sum> {
    let mut sum = target.clone();
    for (member, factor) in span.factors(projection) {
        let times = factor.abs().round();
        if (factor.abs() - times).abs() > 0.01 || sum.len() as f64 + times > HEAVIEST as f64 {
            return None;
        }
        let terms = member.iter().map(|own| own.negated_if(factor > 0.0));
        sum.extend(terms.flat_map(|own| std::iter::repeat_n(own, times as usize)));
    }
    Some(sum)
}
