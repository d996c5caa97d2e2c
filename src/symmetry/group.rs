//! Finds the whole group along a chain of stabilisers, without trying n! permutations.
//!
//! The order of a group is the product, over the processes in sequence, of how many places each can
//! be sent to by the members that fix all earlier ones. So it is enough to ask, level by level, for
//! a member that reaches a new place. [`Candidates`] proposes one or proves that there is none; a
//! proposal that fails leaves its counterexample behind, which rules out many others.

use super::candidates::Candidates;
use super::generators;
use super::shape::{orbit, order, shape};
use crate::answer::{Counterexample, Group, GroupShape};
use crate::budget::{Meter, Stop, Work};
use crate::claim::{Obligation, ReachableStates, Source};
use crate::evidence::{Word, shrink, word_of};
use crate::fixed::{Methods, Outcome, Sampler, has_a_round};
use crate::model::{Circuit, Modes, Permutation, Run, Slices};
use num_bigint::BigUint;
use std::sync::Arc;

struct Search<'a> {
    source: Arc<Source>,
    /// If `source` is meant to start in every reachable state.
    anywhere: Option<Anywhere>,
    processes: &'a [usize],
    k: usize,
    modes: Modes,
    methods: Methods,
    members: Vec<Permutation>,
    counterexample: Option<Counterexample>,
}

struct Anywhere {
    states: ReachableStates,
    /// The source with exactly the reachable states as its start, once that was needed.
    exact: Option<Arc<Source>>,
}

/// The group, and if it may be larger, what stopped the search. With `anywhere`, `source` has its
/// own start and no assumption, but is meant to start in every reachable state.
pub(crate) fn find_group(
    source: Arc<Source>,
    anywhere: bool,
    processes: &[usize],
    (k, modes, methods): (usize, Modes, Methods),
    meter: &Meter,
) -> Work<(Group, Option<Stop>)> {
    let vacuous = !has_a_round(&source.circuit, k, meter)?;
    let states = anywhere.then(|| ReachableStates::new(&source.circuit, meter)).transpose()?;
    let mut search = Search {
        source,
        anywhere: states.map(|states| Anywhere { states, exact: None }),
        processes,
        k,
        modes,
        methods,
        members: Vec::new(),
        counterexample: None,
    };
    let stop = match search.run(meter) {
        Ok(()) => None,
        Err(stop @ Stop::Inconsistent(_)) => return Err(stop),
        Err(stop) => Some(stop),
    };
    if search.members == generators(processes) {
        return Ok((whole_group(processes, vacuous), None));
    }
    let order = order(processes, &search.members);
    let shape = shape(processes, &search.members, &order);
    let group = Group {
        processes: processes.to_vec(),
        order: order.to_string(),
        generators: match &shape {
            GroupShape::All => generators(processes),
            GroupShape::Interchangeable(sets) => {
                sets.iter().flat_map(|set| generators(set)).collect()
            }
            GroupShape::Rotations(cycle) => vec![cycle.clone()],
            GroupShape::Trivial | GroupShape::Other => search.members,
        },
        shape,
        counterexample: search.counterexample,
        vacuous,
        incomplete: None,
    };
    Ok((group, stop))
}

/// The group of all permutations.
fn whole_group(processes: &[usize], vacuous: bool) -> Group {
    Group {
        processes: processes.to_vec(),
        order: (1..=processes.len()).product::<BigUint>().to_string(),
        generators: generators(processes),
        shape: GroupShape::All,
        counterexample: None,
        vacuous,
        incomplete: None,
    }
}

impl Search<'_> {
    fn run(&mut self, meter: &Meter) -> Work<()> {
        let mut refutations = Vec::new();
        for generator in generators(self.processes) {
            refutations.extend(self.try_member(generator, meter)?);
        }
        if refutations.is_empty() || self.processes.len() == 2 {
            return Ok(());
        }
        meter.announce(Some(self.k), "the search for further permutations");
        refutations.extend(self.busy_trace(meter)?);
        meter.with_patience(|meter| self.climb_chain(&refutations, meter))
    }

    fn climb_chain(&mut self, traces: &[Word], meter: &Meter) -> Work<()> {
        let mut candidates = Candidates::new(self.processes, self.k, self.modes, meter);
        traces.iter().try_for_each(|word| candidates.learn(self.matching(), word))?;
        for level in (0..candidates.depth()?).rev() {
            while let Some(candidate) =
                candidates.find(level, &orbit(self.processes, level, &self.members))?
            {
                if let Some(word) = self.try_member(candidate, meter)? {
                    candidates.learn(self.matching(), &word)?;
                }
            }
        }
        Ok(())
    }

    /// A circuit that has every trace of the machine, and none that a refutation said it lacks.
    fn matching(&self) -> &Circuit {
        match &self.anywhere {
            Some(Anywhere { exact: Some(exact), .. }) => &exact.circuit,
            Some(Anywhere { states, .. }) => &states.cover,
            None => &self.source.circuit,
        }
    }

    fn obligation(&mut self, permutation: &Permutation, meter: &Meter) -> Work<Obligation> {
        let mut obligation = Obligation::symmetry(&self.source, permutation.clone());
        let Some(Anywhere { states, exact }) = &mut self.anywhere else { return Ok(obligation) };
        if obligation.settle(states, Some(self.k), self.methods, meter)? {
            return Ok(obligation);
        }
        let source = exact.take().map_or_else(|| self.source.starting_anywhere(meter), Ok)?;
        Ok(Obligation::symmetry(exact.insert(source), permutation.clone()))
    }

    /// Adds `permutation` if it holds. If not, returns a trace whose image has no match.
    fn try_member(&mut self, permutation: Permutation, meter: &Meter) -> Work<Option<Word>> {
        let obligation = self.obligation(&permutation, meter)?;
        let query = obligation.query(self.k, self.modes);
        let outcome = obligation.decide(self.k, self.modes, self.methods, meter)?;
        let Outcome::Fails(run) = outcome else {
            self.members.push(permutation);
            return Ok(None);
        };
        let short = shrink(&query, run, meter)?;
        // Every round robin fails the swap, so it says more that the rotation fails.
        if self.counterexample.is_none() || permutation == Permutation::cycle(self.processes) {
            self.counterexample =
                Some(obligation.counterexample(self.k, self.modes, &short, meter)?);
        }
        let word = self.trace(&obligation.source_run(&short), meter);
        word.map(Some)
            .ok_or_else(|| Stop::Inconsistent("a counterexample cannot be replayed".into()))
    }

    /// Longer rounds hide the order of service, and leave a counting problem that SAT is bad at.
    fn busy_trace(&self, meter: &Meter) -> Work<Option<Word>> {
        let circuit = &self.source.circuit;
        if self.k > 1 {
            return Ok(None);
        }
        let run = Sampler::new(circuit, meter).busy_run(&Slices::of(circuit, meter)?)?;
        Ok(run.and_then(|run| self.trace(&run, meter)))
    }

    fn trace(&self, run: &Run, meter: &Meter) -> Option<Word> {
        word_of(&self.source.circuit, run, meter)
            .and_then(|(word, accepted)| accepted.then_some(word))
    }
}
