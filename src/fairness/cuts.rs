//! Upper bounds from a cut circuit, in which only some latches are kept and the rest do as they like.
//!
//! Every trace of the whole circuit is one of the cut circuit, so no figure of the whole is worse than
//! that of the cut. The converse is not so: a trace of the cut is tried on the whole, and where the two
//! part, the latches that made the difference are kept as well.

use super::approach::approach;
use super::diagrams::Grain;
use super::stretch::Stretch;
use super::task::Want;
use super::traffic::follow_up;
use super::{Aim, Arbiter, Findings, Measured, Task, diagrams, with_counter};
use crate::answer::{Amount, Figure};
use crate::budget::{Meter, Stop, Work};
use crate::logic::{Aig, Lit};
use crate::model::{Circuit, Run, Simulator};
use crate::safety::{Invariant, Safety, check_by_bdds, closed};
use crate::tuning::fairness::SHARES_OF_PORTS;
use itertools::Itertools;

pub(super) fn measure(task: &Task, known: &mut Measured, meter: &Meter) -> Work<()> {
    meter.announce(None, "cutting the cone");
    // Whether a port starves comes first.
    for figure in [Figure::Overtaken, Figure::Wait, Figure::Lag] {
        task.in_shares(&mut known.ports, SHARES_OF_PORTS, meter, |[ports, _], meter| {
            // What has served one port is likely to serve the next.
            let mut has_served = false;
            ports.iter_mut().try_for_each(|own| {
                let is_wanted = |own: &Findings| task.want(own, figure);
                let cut = meter.favouring(has_served, |meter| {
                    refine(task.arbiter, figure, own, is_wanted, meter)
                })?;
                has_served |= cut.is_some() && task.aim == Aim::Limits;
                task.go_on(std::slice::from_ref(own))
            })
        })?;
    }
    Ok(())
}

/// An invariant that shows `limit` for `problem`, which is the closed form of `arbiter` with that
/// counter. It is found on a cut, and says nothing of the other latches.
pub(crate) fn invariant_of_a_cut(
    arbiter: &Circuit,
    (port, figure, limit): (usize, Figure, usize),
    meter: &Meter,
) -> Work<Invariant> {
    let whole = Arbiter::of_core(arbiter.clone(), (0..arbiter.output_bits.len() / 2).collect());
    let (mut known, most) = (Findings::new(port, [figure]), Amount::Count(limit as u64));
    let is_open =
        |own: &Findings| own.findings.iter().all(|found| !found.keeps(most) && !found.breaks(most));
    let cut = refine(
        &whole,
        figure,
        &mut known,
        |own| is_open(own).then_some(Want::AtMost(most)),
        meter,
    )?;
    let no_cut = || Stop::GaveUp("no cut shows the limit".into());
    let cut = cut.filter(|_| known.findings[0].keeps(most)).ok_or_else(no_cut)?;
    let Safety::Safe(invariant) =
        check_by_bdds(&closed(&with_counter(&cut.circuit, port, figure, limit)), meter)?
    else {
        return Err(no_cut());
    };
    // The latches of the counter follow the arbiter's in both, and then the one that `closed` may add.
    let (kept, first_added) = (cut.kept, arbiter.latches.len());
    Ok(Invariant::new(move |aig: &mut Aig, state: &[Lit]| {
        let own = kept.iter().map(|&at| state[at]).chain(state[first_added..].iter().copied());
        invariant.holds_in(aig, &own.collect_vec())
    }))
}

/// Keeps ever more latches while something is wanted of `figure`. Returns the last cut.
fn refine(
    arbiter: &Arbiter,
    figure: Figure,
    known: &mut Findings,
    want: impl Fn(&Findings) -> Option<Want>,
    meter: &Meter,
) -> Work<Option<Cut>> {
    let (core, port, mut last) = (&arbiter.core, known.port, None);
    let mut kept = latches_behind(core, [arbiter.asks()[port], arbiter.grants()[port]]);
    while want(known).is_some() {
        meter.spend(10 * core.aig.node_count())?;
        let cut = Cut::of(arbiter, port, figure, kept.clone());
        let is_whole = kept.len() == core.latches.len();
        let Some(mut stretch) =
            worst_of(&cut, is_whole, arbiter, (figure, &mut *known), &want, meter)?
        else {
            return Ok(Some(cut));
        };
        stretch.go_round_again();
        let (real, culprits) = cut.try_on(core, &stretch.run, meter)?;
        follow_up(arbiter, real, known, meter)?;
        let size = kept.len();
        kept = kept.into_iter().merge(latches_behind(core, culprits)).dedup().collect();
        if kept.len() == size && want(known).is_some() {
            return Err(Stop::GaveUp("no further latch rules out a trace of the cut".into()));
        }
        last = Some(cut);
    }
    Ok(last)
}

/// Bounds `figure` by the cut. If more is wanted after that, returns a worst stretch of the cut.
fn worst_of(
    cut: &Cut,
    is_whole: bool,
    arbiter: &Arbiter,
    (figure, known): (Figure, &mut Findings),
    want: impl Fn(&Findings) -> Option<Want>,
    meter: &Meter,
) -> Work<Option<Stretch>> {
    let part = Arbiter::of_core(cut.circuit.clone(), arbiter.processes.clone());
    // The exact graph of the whole is another method's work.
    for grain in [Grain::Coarse, Grain::Exact].into_iter().take(if is_whole { 1 } else { 2 }) {
        let mut found = Findings::new(known.port, [figure]);
        diagrams::measure_port(&part, grain, &mut found, meter)?;
        let found = found.findings.remove(0);
        known.bound(figure, found.amount);
        let Some(stretch) = found.stretch.filter(|_| want(known).is_some()) else {
            return Ok(None);
        };
        if grain == Grain::Exact {
            return Ok(Some(stretch));
        }
        if let Some(mut run) = approach(&cut.circuit, &stretch, meter)? {
            let from = stretch.from + run.inputs.len();
            run.append(stretch.run);
            return Ok(Some(Stretch { run, from, ..stretch }));
        }
    }
    Err(Stop::GaveUp("every latch matters".into()))
}

/// The positions of the latches that `roots` read in the same step.
fn latches_behind(circuit: &Circuit, roots: impl IntoIterator<Item = Lit>) -> Vec<usize> {
    let cone = circuit.aig.cone(roots);
    circuit.latches.iter().positions(|latch| cone[latch.value.node()]).collect()
}

struct Cut {
    /// It has the inputs and choices of the whole, and then a choice for each of `loose`.
    circuit: Circuit,
    kept: Vec<usize>,
    /// The nodes of the whole that are set free. A gate that reads a cut latch and no kept one is free as
    /// a whole, since such gates would tie all ports together through signals that mean nothing.
    loose: Vec<Lit>,
    /// Its next state, outputs and allowed steps, as literals of the whole.
    roots: Vec<Lit>,
}

impl Cut {
    /// The outputs that the figure does not depend on are low.
    fn of(arbiter: &Arbiter, port: usize, figure: Figure, kept: Vec<usize>) -> Self {
        let (whole, ports) = (&arbiter.core, arbiter.processes.len());
        let is_needed = |at: usize| {
            at >= 2 * ports || at % ports == port || at >= ports && figure != Figure::Wait
        };
        let outputs = whole
            .output_bits
            .iter()
            .enumerate()
            .map(|(at, &bit)| if is_needed(at) { bit } else { Lit::FALSE });
        let roots = kept
            .iter()
            .map(|&at| whole.latches[at].next)
            .chain(outputs)
            .chain([whole.allowed])
            .collect_vec();
        let loose = loose_nodes(whole, &kept, &roots);

        let mut circuit = Circuit::new(whole.inputs.clone(), whole.outputs.clone());
        // The port's own signals meet those of all others, so they go first in the order of the variables.
        for symbol in circuit.inputs.symbols.iter_mut().chain(&mut circuit.outputs.symbols) {
            symbol.port.take_if(|own| own.process == arbiter.processes[port]);
        }
        let choices = circuit.add_choices(whole.choices.len() + loose.len());
        let state = kept
            .iter()
            .map(|&at| circuit.add_latch(&whole.latches[at].name, whole.latches[at].initial))
            .collect_vec();
        let replaced = whole.input_bits.iter().chain(&whole.choices).chain(&loose).copied();
        let replaced = replaced.chain(kept.iter().map(|&at| whole.latches[at].value));
        let values = [&circuit.input_bits[..], &choices, &state].concat();
        let mut built = circuit.aig.embed(&whole.aig, replaced.zip(values), &roots);
        circuit.allowed = built.pop().expect("`allowed` is the last root");
        circuit.output_bits = built.split_off(kept.len());
        circuit.set_next(0, &built);
        // The latches that are cut stay in the start condition, as seeds.
        circuit.seeds = circuit.aig.leaves(whole.seeds.len() + whole.latches.len());
        let (mut start, seeds) =
            (circuit.seeds[whole.seeds.len()..].to_vec(), circuit.seeds.clone());
        kept.iter().zip(state).for_each(|(&at, value)| start[at] = value);
        match whole.start {
            Lit::TRUE => circuit.seeds.clear(),
            _ => circuit.start = whole.starts_in(&mut circuit.aig, &start, &seeds),
        }
        Self { circuit, kept, loose, roots }
    }

    /// The run of `whole` on the inputs of `run` as far as that is allowed, and the loose nodes that are
    /// to blame if the two part. If they never do, all are.
    fn try_on(&self, whole: &Circuit, run: &Run, meter: &Meter) -> Work<(Run, Vec<Lit>)> {
        let start = whole.start_state_with(&self.kept, &run.start, meter)?;
        let observer =
            Circuit { output_bits: [&self.loose[..], &self.roots].concat(), ..whole.clone() };
        let (mut simulator, mut real) =
            (Simulator::new(&observer), Run { start, ..Run::default() });
        meter.spend(4 * run.inputs.len() * simulator.ticks_per_step())?;
        let steps = Simulator::new(&self.circuit).steps(run).unwrap_or_default();
        let (mut state, mut culprits) = (real.start.clone(), None);
        for ((input, choice), of_cut) in run.inputs.iter().zip(&run.choices).zip(steps) {
            let (own, chosen) = choice.split_at(whole.choices.len());
            let step = simulator.step(&state, input, own);
            let (loose, roots) = step.output.split_at(self.loose.len());
            let expected = of_cut.next.iter().chain(&of_cut.output).chain([&true]);
            let parted =
                self.roots.iter().zip(roots.iter().zip(expected)).filter(|(_, (a, b))| a != b);
            let parted = parted.map(|own| *own.0).collect_vec();
            if culprits.is_none() && !parted.is_empty() {
                let cone = whole.aig.cone(parted);
                let wrong =
                    (0..loose.len()).filter(|&at| loose[at] != chosen[at]).map(|at| self.loose[at]);
                culprits = Some(wrong.filter(|node| cone[node.node()]).collect());
            }
            if !step.allowed {
                break;
            }
            real.inputs.push(input.clone());
            real.choices.push(own.to_vec());
            state = step.next;
        }
        Ok((real, culprits.unwrap_or_else(|| self.loose.clone())))
    }
}

/// The topmost nodes below `roots` that read a latch, and none of those that are `kept`.
fn loose_nodes(whole: &Circuit, kept: &[usize], roots: &[Lit]) -> Vec<Lit> {
    const READS_CUT: u8 = 1;
    const READS_KEPT: u8 = 2;
    let mut reads = vec![0; whole.aig.node_count()];
    whole.latches.iter().for_each(|latch| reads[latch.value.node()] = READS_CUT);
    kept.iter().for_each(|&at| reads[whole.latches[at].value.node()] = READS_KEPT);
    for node in 0..reads.len() {
        if let Some([a, b]) = whole.aig.gate(node) {
            reads[node] = reads[a.node()] | reads[b.node()];
        }
    }
    let is_loose = |node: usize| reads[node] == READS_CUT;
    let cone = whole.aig.cone_above(roots.iter().copied(), is_loose);
    (0..reads.len()).filter(|&node| cone[node] && is_loose(node)).map(Lit::of_node).collect()
}
