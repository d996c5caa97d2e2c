//! IC3 on a few of the latches, while the others do as they like. Its lemmas then cannot stray to latches that
//! only delay the goal. A run that it finds is sought in the whole circuit, and if there is none of that length,
//! the latches that prevent it are kept too.

use super::{Cube, Ic3, Outcome};
use crate::budget::{Meter, Stop, Work};
use crate::logic::{Aig, Bits, ConeSat, Lit};
use crate::model::Circuit;
use itertools::Itertools;

/// Its work can be stopped and taken up again.
pub(crate) struct Localised {
    whole: Circuit,
    goal: Lit,
    is_kept: Vec<bool>,
    search: Option<Ic3>,
}

impl Localised {
    /// The goal is a state of the safety problem `whole` with the values of `cube`.
    pub fn new(whole: &Circuit, cube: &[Lit]) -> Self {
        let (mut whole, mut is_kept) = (whole.clone(), vec![false; whole.latches.len()]);
        cube.iter().filter_map(|&lit| whole.latch_position(lit)).for_each(|at| is_kept[at] = true);
        Self { goal: whole.aig.all(cube.iter().copied()), whole, is_kept, search: None }
    }

    /// As [`Ic3::reach`]. The `known` cubes are unreachable.
    pub fn reach(&mut self, known: &[Cube], meter: &Meter) -> Work<Outcome> {
        loop {
            let search = match &mut self.search {
                Some(search) => search,
                None => self.search.insert(self.cut(known, meter)),
            };
            let length = match search.reach(self.goal, meter)? {
                Outcome::Reached(inputs) => inputs.len(),
                proof => return Ok(proof),
            };
            if let Some(inputs) = self.run_or_refinement(length, meter)? {
                return Ok(Outcome::Reached(inputs));
            }
            self.search = None;
        }
    }

    fn cut(&self, known: &[Cube], meter: &Meter) -> Ic3 {
        let mut cut = self.whole.clone();
        meter.charge(4 * cut.aig.node_count());
        let mut is_kept = self.is_kept.iter();
        let loose = cut.latches.extract_if(.., |_| is_kept.next() == Some(&false));
        cut.input_bits.extend(loose.map(|latch| latch.value));
        Ic3::new(cut, known)
    }

    fn run_or_refinement(&mut self, length: usize, meter: &Meter) -> Work<Option<Vec<Bits>>> {
        let (whole, mut aig, mut solver) = (&self.whole, Aig::default(), ConeSat::default());
        // Each latch follows its function only if its switch is on.
        let switch = |&is_kept: &bool| if is_kept { Lit::TRUE } else { aig.leaf() };
        let switches = self.is_kept.iter().map(switch).collect_vec();
        let observed = Circuit { output_bits: vec![self.goal], ..whole.clone() };
        let (mut state, mut demands, mut inputs) =
            (whole.any_start(&mut aig).0, Vec::new(), Vec::new());
        for time in 1..=length {
            meter.spend(10 * whole.aig.node_count())?;
            let free = aig.leaves(state.len());
            let loosened =
                (0..state.len()).map(|at| aig.mux(switches[at], state[at], free[at])).collect_vec();
            let input = aig.leaves(whole.input_bits.len());
            let step = observed.step(&mut aig, &loosened, &input, &[]);
            demands.push(step.allowed);
            demands.extend((time == length).then_some(step.output[0]));
            inputs.push(input);
            state = step.next;
        }
        let mut needed = switches.iter().copied().filter(|&own| own != Lit::TRUE).collect_vec();
        if solver.can_hold(&aig, &[&needed[..], &demands].concat(), meter)? {
            return Ok(Some(inputs.iter().map(|input| solver.values(input)).collect()));
        }
        needed.retain(|&own| solver.needed(own));
        for dropped in needed.clone() {
            let fewer = needed.iter().copied().filter(|&own| own != dropped).collect_vec();
            if fewer.len() < needed.len()
                && needed.len() > 1
                && !solver.can_hold(&aig, &[&fewer[..], &demands].concat(), meter)?
            {
                needed = fewer.into_iter().filter(|&own| solver.needed(own)).collect();
            }
        }
        if needed.is_empty() {
            return Err(Stop::Inconsistent(
                "a run of the cut circuit cannot be found again".into(),
            ));
        }
        switches
            .iter()
            .positions(|own| needed.contains(own))
            .for_each(|at| self.is_kept[at] = true);
        Ok(None)
    }
}
