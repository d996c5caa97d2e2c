//! How many entries of a queue have each value, as a function of a few latches outside it. Those are chosen so
//! that they tell the number in all sighted states, and a decision tree over them carries it to the other states.

use super::{Watched, watched};
use crate::budget::{Meter, Work};
use crate::logic::{Aig, Lit};
use crate::model::Circuit;
use crate::safety::{Queue, Sightings};
use crate::tuning::balances::{MOST_WITNESSES, WIDEST_ENTRY};
use itertools::Itertools;

/// Sighted states, as times with their lanes.
type States = Vec<(usize, u64)>;

pub(super) struct Tally {
    /// That it is 0, 1 and so on.
    numbers: Vec<Watched>,
    /// That the last entry has the value.
    is_last: Watched,
}

/// The tallies of `queue`, and the condition that it is no longer than it was seen to be.
pub(super) fn of(
    queue: &Queue,
    circuit: &mut Circuit,
    sightings: &Sightings,
    meter: &Meter,
) -> Work<(Vec<Tally>, Lit)> {
    let state = circuit.state();
    let bits = |latches: &[usize]| latches.iter().map(|&at| state[at]).collect_vec();
    let (longest, width) = (queue.longest(circuit, sightings, meter)?, queue.slots[0].len());
    let is_used = [queue.in_use(&mut circuit.aig, &state), vec![Lit::FALSE]].concat();
    let mut tallies = Vec::new();
    for value in 0..if width <= WIDEST_ENTRY { 1 << width } else { 0 } {
        let (aig, mut has_it, mut is_last) = (&mut circuit.aig, Vec::new(), Lit::FALSE);
        for (slot, &is_used) in queue.slots[..longest].iter().zip(&is_used) {
            let is_equal = aig.is_number(&bits(slot), value);
            has_it.push(aig.and(is_used, is_equal));
            is_last = aig.mux(is_used, is_equal, is_last);
        }
        let at_least = aig.at_least(&has_it, longest + 1).into_iter().tuple_windows();
        let numbers = at_least.map(|(own, more)| aig.and(own, !more)).collect_vec();
        let mut numbers = watched(circuit, &[numbers, vec![is_last]].concat(), sightings, meter)?;
        let is_last = numbers.remove(longest + 1);
        numbers.retain(|own| own.lanes.iter().any(|&lanes| lanes != 0));
        tallies.push(Tally { numbers, is_last });
    }
    Ok((tallies, !is_used[longest]))
}

fn those(states: &States, condition: &Watched, holds: bool) -> States {
    let flip = u64::from(!holds).wrapping_neg();
    let kept = states.iter().map(|&(time, lanes)| (time, lanes & (condition.lanes[time] ^ flip)));
    kept.filter(|own| own.1 != 0).collect()
}

fn count(states: &States, condition: &Watched) -> u32 {
    states.iter().map(|&(time, lanes)| (lanes & condition.lanes[time]).count_ones()).sum()
}

/// States that are not yet told apart, by their numbers.
struct Cell(Vec<States>);

impl Cell {
    fn is_mixed(&self) -> bool {
        self.0.iter().filter(|own| !own.is_empty()).count() > 1
    }

    fn halves(&self, latch: &Watched) -> [Cell; 2] {
        [true, false].map(|high| Cell(self.0.iter().map(|own| those(own, latch, high)).collect()))
    }

    /// The entropy of the number once `latch` is known too, for all its states together.
    fn doubt_after(&self, latch: &Watched, meter: &Meter) -> f64 {
        meter.charge(self.0.iter().map(Vec::len).sum::<usize>() / 4 + 8);
        let weight = |count: u32| f64::from(count) * f64::from(count.max(1)).ln();
        let (mut totals, mut doubt) = ([0; 2], 0.0);
        for states in &self.0 {
            let (all, high) =
                (states.iter().map(|own| own.1.count_ones()).sum::<u32>(), count(states, latch));
            totals = [totals[0] + high, totals[1] + all - high];
            doubt -= weight(high) + weight(all - high);
        }
        doubt + weight(totals[0]) + weight(totals[1])
    }
}

fn mixed_halves(cells: Vec<Cell>, latch: &Watched) -> Vec<Cell> {
    cells.iter().flat_map(|cell| cell.halves(latch)).filter(Cell::is_mixed).collect()
}

fn most_telling<'w>(cells: &[Cell], latches: &[&'w Watched], meter: &Meter) -> Option<&'w Watched> {
    let doubt = |latch: &&'w Watched| {
        (cells.iter().map(|own| own.doubt_after(latch, meter)).sum::<f64>(), *latch)
    };
    latches.iter().map(doubt).min_by(|a, b| a.0.total_cmp(&b.0)).map(|own| own.1)
}

impl Tally {
    fn all(&self) -> Cell {
        let states = |number: &Watched| {
            number.lanes.iter().copied().enumerate().filter(|own| own.1 != 0).collect()
        };
        Cell(self.numbers.iter().map(states).collect())
    }

    /// That it is what some of `latches` say, unless too many are needed for that.
    pub fn guess(&self, latches: &[Watched], aig: &mut Aig, meter: &Meter) -> Work<Option<Lit>> {
        let (mut cells, mut witnesses) =
            (Vec::from_iter(Some(self.all()).filter(Cell::is_mixed)), Vec::new());
        while !cells.is_empty() {
            meter.spend(0)?;
            let best = most_telling(&cells, &latches.iter().collect_vec(), meter);
            let Some(best) = best.filter(|_| witnesses.len() < 2 * MOST_WITNESSES) else {
                return Ok(None);
            };
            cells = mixed_halves(cells, best);
            witnesses.push(best);
        }
        // An early choice may only resemble the later ones together.
        for dropped in witnesses.clone() {
            let others = witnesses
                .iter()
                .copied()
                .filter(|own| own.condition != dropped.condition)
                .collect_vec();
            meter.spend(others.len() * dropped.lanes.len() * 8)?;
            if others.iter().copied().fold(vec![self.all()], mixed_halves).is_empty()
                && !others.is_empty()
            {
                witnesses = others;
            }
        }
        Ok((witnesses.len() <= MOST_WITNESSES)
            .then(|| self.tree(self.all(), &witnesses, aig, meter)))
    }

    /// An entry whose request is still on its way is the last, so a leaf says that too where it is seen.
    fn tree(&self, cell: Cell, witnesses: &[&Watched], aig: &mut Aig, meter: &Meter) -> Lit {
        let cells = [cell];
        if let Some(best) =
            cells[0].is_mixed().then(|| most_telling(&cells, witnesses, meter)).flatten()
        {
            let others = witnesses
                .iter()
                .copied()
                .filter(|own| own.condition != best.condition)
                .collect_vec();
            let [high, low] =
                cells[0].halves(best).map(|half| self.tree(half, &others, aig, meter));
            return aig.mux(best.condition, high, low);
        }
        let seen = cells[0].0.iter().zip(&self.numbers).find(|own| !own.0.is_empty());
        seen.map_or(Lit::FALSE, |(states, number)| {
            let is_last = those(states, &self.is_last, false).is_empty();
            aig.and(number.condition, if is_last { self.is_last.condition } else { Lit::TRUE })
        })
    }
}
