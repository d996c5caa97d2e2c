//! Looks for a family of counterexamples that covers a multiple of every k.

use super::listing::Listing;
use super::pumped::{Demand, Pumped};
use super::solver::Solver;
use super::{candidates, finite_state, presburger};
use crate::answer::{Argument, Counterexample, Family, Segment, Trace};
use crate::budget::{Meter, Stop, Work};
use crate::claim::Claim;
use crate::evidence::{is_refutation, replay, shrink};
use crate::fixed::{self, Outcome};
use crate::model::{Query, Run, Simulator};
use crate::symbolic::{Table, tabulate};
use crate::tuning::families::{LARGEST_TABLE, LISTED, LOOP_GUESSES, SOLVER_CALLS, TICKS_PER_STEP};
use itertools::Itertools;
use num_integer::Integer;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct Refutation {
    obligation: usize,
    pumped: Pumped,
    argument: Argument,
}

pub(super) struct Refuter<'a> {
    problem: &'a Claim<'a>,
    /// For each obligation, a k at which it holds, once one is known.
    holds_at: Vec<Option<usize>>,
    seen: FxHashSet<(usize, Pumped)>,
    /// Families that counting could not refute, for the solver.
    backlog: std::collections::VecDeque<(usize, Pumped, Vec<Demand>)>,
    solver: Option<Solver>,
    tables: FxHashMap<usize, Work<Table>>,
    /// Why the solver was last of no use.
    complaint: Option<String>,
    effort: u64,
}

impl<'a> Refuter<'a> {
    pub fn new(problem: &'a Claim<'a>) -> Self {
        Self {
            problem,
            holds_at: vec![None; problem.obligations.len()],
            seen: FxHashSet::default(),
            backlog: Default::default(),
            solver: Solver::find(),
            tables: FxHashMap::default(),
            complaint: None,
            effort: 0,
        }
    }

    /// A uniform side is taken as a letter side: what fails there fails in uniform mode too.
    fn query(&self, obligation: usize, k: usize) -> Query<'a> {
        self.problem.obligations[obligation].query(k, self.problem.modes.per_round())
    }

    /// In turn `k`, guesses from a counterexample for that k, and goes on with the listing of all families.
    pub fn run(&mut self, meter: &Meter) -> Work<Refutation> {
        meter.announce(None, "families of counterexamples");
        let mut listings = self
            .problem
            .obligations
            .iter()
            .map(|obligation| Listing::new(&obligation.left))
            .collect_vec();
        let mut k = 0;
        while self.holds_at.contains(&None) {
            k += 1;
            self.effort = TICKS_PER_STEP * (4 + k as u64) / 4;
            for obligation in self.holds_at.iter().positions(Option::is_none).collect_vec() {
                if let Some(found) = self.guess(obligation, k, meter)? {
                    return Ok(found);
                }
                let listed = if self.holds_at[obligation].is_none() { LISTED } else { 0 };
                for _ in 0..listed {
                    let is_wanted =
                        |run: &Run, k: usize| self.may_refute(obligation, run, k, meter);
                    if let Some(pumped) = listings[obligation].advance(is_wanted, meter)?
                        && let Some(found) = self.try_family(obligation, pumped, meter)?
                    {
                        return Ok(found);
                    }
                }
            }
            // Counting is preferred, as it needs no trust in another program.
            if k > 2
                && let Some(found) = self.ask_solver(meter)?
            {
                return Ok(found);
            }
        }
        Err(Stop::GaveUp("every obligation holds for some k".into()))
    }

    fn guess(&mut self, obligation: usize, k: usize, meter: &Meter) -> Work<Option<Refutation>> {
        let query = self.query(obligation, k);
        let run = match meter
            .attempt(4 * self.effort, |meter| fixed::decide(&query, self.problem.methods, meter))?
        {
            Some(Outcome::Fails(run)) => shrink(&query, run, meter)?,
            Some(Outcome::Holds(..)) => {
                self.holds_at[obligation] = Some(k);
                return Ok(None);
            }
            None => return Ok(None),
        };
        for (grain, outlines) in
            [1, k].into_iter().dedup().cartesian_product(candidates::outlines(&run, k, query.left))
        {
            if let Some(pumped) = candidates::fill(query.left, &run.start, &outlines, grain, meter)?
                && let Some(found) = self.try_family(obligation, pumped, meter)?
            {
                return Ok(Some(found));
            }
        }
        for pumped in
            candidates::along_loops(query.left, &run, k, LOOP_GUESSES, meter)?.take(LOOP_GUESSES)
        {
            if let Some(found) = self.try_family(obligation, pumped, meter)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    /// False if `run` is no trace, or is quickly seen to have a match.
    fn may_refute(&self, obligation: usize, run: &Run, k: usize, meter: &Meter) -> Work<bool> {
        let query = self.query(obligation, k);
        let refutes = |meter: &Meter| is_refutation(&query, run, meter);
        Ok(replay(query.left, run, meter)?.is_some()
            && meter.attempt(self.effort / 4, refutes)? != Some(false))
    }

    fn try_family(
        &mut self,
        obligation: usize,
        pumped: Pumped,
        meter: &Meter,
    ) -> Work<Option<Refutation>> {
        meter.spend(20 * pumped.rounds.len() * (pumped.base + pumped.period))?;
        let query = self.query(obligation, pumped.base);
        if !self.seen.insert((obligation, pumped.clone())) {
            return Ok(None);
        }
        // Loops return to their state, so if one member is a trace, all are.
        for j in 0..3 {
            if !self.may_refute(
                obligation,
                &pumped.run(j),
                pumped.base + j * pumped.period,
                meter,
            )? {
                return Ok(None);
            }
        }
        let demands = pumped.demands(&query, meter)?;
        for cap in [0, pumped.base] {
            let refutes = |meter: &Meter| {
                finite_state::refutes(query.right, &demands, pumped.period, cap, meter)
            };
            match meter.attempt(4 * self.effort, refutes)? {
                Some(true) => {
                    return Ok(Some(Refutation {
                        obligation,
                        pumped,
                        argument: Argument::FiniteState,
                    }));
                }
                Some(false) => {}
                None => break,
            }
        }
        self.backlog.extend(self.solver.is_some().then_some((obligation, pumped, demands)));
        Ok(None)
    }

    /// Takes the newest and the oldest families by turns, so that each is reached in the end.
    fn ask_solver(&mut self, meter: &Meter) -> Work<Option<Refutation>> {
        for call in 0..SOLVER_CALLS {
            let next =
                if call % 2 == 0 { self.backlog.pop_front() } else { self.backlog.pop_back() };
            let (Some((obligation, pumped, demands)), Some(solver)) = (next, &mut self.solver)
            else {
                break;
            };
            meter.announce(None, "Presburger formulas");
            let right = &self.problem.obligations[obligation].right;
            let table = self
                .tables
                .entry(obligation)
                .or_insert_with(|| tabulate(right, LARGEST_TABLE, meter));
            let answer = table.as_ref().map_err(Stop::clone).and_then(|table| {
                let mut simulator = Simulator::new(right);
                let accepting =
                    table.states.iter().map(|state| simulator.accepts(state)).collect_vec();
                solver.is_unsatisfiable(&presburger::formula(table, &accepting, &demands), meter)
            });
            match answer {
                Ok(true) => {
                    return Ok(Some(Refutation {
                        obligation,
                        pumped,
                        argument: Argument::Presburger,
                    }));
                }
                Ok(false) => {}
                Err(Stop::GaveUp(reason)) => {
                    self.backlog.extend(table.is_ok().then_some((obligation, pumped, demands)));
                    self.complaint = Some(reason);
                    break;
                }
                Err(stop) => return Err(stop),
            }
        }
        Ok(None)
    }

    /// What the user should know when there is no verdict.
    pub fn advice(&self) -> String {
        let common =
            self.holds_at.iter().try_fold(1, |common: usize, k| Some(common.lcm(k.as_ref()?)));
        match (common, &self.complaint) {
            (Some(k), _) if self.problem.modes.has_uniform_side() => {
                format!(
                    "without the uniform side it holds for k = {k}, and with one no method is known that proves that no k works"
                )
            }
            (Some(k), _) => format!("k = {k} works, but may not be the least"),
            _ if self.solver.is_none() => {
                "an SMT solver (z3 or cvc5) on the PATH might prove that no k works".into()
            }
            (_, Some(complaint)) => format!("the SMT solver could not help: {complaint}"),
            _ => "no family of counterexamples was found".into(),
        }
    }
}

impl Refutation {
    pub fn counterexample(&self, problem: &Claim, meter: &Meter) -> Work<Counterexample> {
        let (obligation, pumped) = (&problem.obligations[self.obligation], &self.pumped);
        let whole = obligation.source_trace(&pumped.run(1), meter)?;
        let rounds = pumped.cut(|steps, repeated| Segment {
            trace: Trace {
                inner: Vec::new(),
                input: whole.input[steps.clone()].to_vec(),
                output: whole.output[steps].to_vec(),
            },
            repeated,
        });
        let family =
            Family { base: pumped.base, period: pumped.period, rounds, argument: self.argument };
        let shortest =
            obligation.counterexample(pumped.base, problem.modes, &pumped.run(0), meter)?;
        Ok(Counterexample { family: Some(family), ..shortest })
    }
}
