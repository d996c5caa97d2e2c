//! Guesses families of counterexamples from single ones.

use super::pumped::{Move, Piece, Pumped};
use crate::budget::{Meter, Work};
use crate::logic::{Bits, to_bits};
use crate::model::{Circuit, Run, Simulator};
use crate::tuning::families::LONGEST_LOOP;
use itertools::Itertools;
use num_integer::Integer;
use rustc_hash::FxHashMap;

/// A round that begins with the first moves and goes on with the second, over and over.
pub(super) type Outline = (Vec<Move>, Vec<Move>);

type Way<'a> = &'a dyn Fn(&[Move]) -> Outline;

fn moves(run: &Run) -> Vec<Move> {
    run.inputs.iter().cloned().zip(run.choices.iter().cloned()).collect()
}

/// Ways to lengthen the rounds of `run`: with idle letters, with their last or first letter, with
/// full load, or by repeating them.
pub(super) fn outlines(run: &Run, k: usize, circuit: &Circuit) -> Vec<Vec<Outline>> {
    let moves = moves(run);
    let plain = |high: bool| {
        let last = circuit.inputs.symbols.len().saturating_sub(1);
        let width = circuit.inputs.width();
        let letter = if circuit.inputs.is_signals || !high {
            vec![high; width]
        } else {
            to_bits(last, width)
        };
        vec![(letter, vec![false; circuit.choices.len()])]
    };
    let ways: [Way; 5] = [
        &|round| (round.to_vec(), plain(false)),
        &|round| (round.to_vec(), round[k - 1..].to_vec()),
        &|round| (Vec::new(), round.to_vec()),
        &|round| (round.to_vec(), plain(true)),
        &|round| (round.to_vec(), round[..1].to_vec()),
    ];
    let by_round = ways.iter().map(|way| moves.chunks(k).map(way).collect());
    let in_one = ways.iter().map(|way| vec![(moves.clone(), way(&moves[moves.len() - k..]).1)]);
    by_round.chain(in_one).unique().collect()
}

/// The family whose rounds follow `outlines`, with a period that is a multiple of `grain`.
pub(super) fn fill(
    circuit: &Circuit,
    start: &Bits,
    outlines: &[Outline],
    grain: usize,
    meter: &Meter,
) -> Work<Option<Pumped>> {
    let mut simulator = Simulator::new(circuit);
    let move_at = |(prefix, filler): &'_ Outline, time: usize| -> Move {
        prefix.get(time).unwrap_or_else(|| &filler[(time - prefix.len()) % filler.len()]).clone()
    };
    let (mut state, mut period, mut longest_stem) = (start.clone(), grain, 1);
    for outline in outlines {
        let (prefix, filler) = outline;
        let mut states: Vec<Bits> = Vec::new();
        let mut first_seen: FxHashMap<Bits, usize> = FxHashMap::default();
        let stem = loop {
            let time = states.len();
            if time >= prefix.len()
                && (time - prefix.len()).is_multiple_of(filler.len())
                && let Some(stem) = first_seen.insert(state.clone(), time)
            {
                break stem;
            }
            meter.spend(simulator.ticks_per_step())?;
            let (input, choice) = move_at(outline, time);
            let step = simulator.step(&state, &input, &choice);
            if !step.allowed || time > prefix.len() + LONGEST_LOOP {
                return Ok(None);
            }
            states.push(std::mem::replace(&mut state, step.next));
        };
        // The round's length will be a multiple of the loop's, so this is where it ends.
        let length = states.len() - stem;
        state = states.swap_remove(stem.next_multiple_of(length));
        (period, longest_stem) = (period.lcm(&length), longest_stem.max(stem));
        if period > LONGEST_LOOP {
            return Ok(None);
        }
    }
    let base = longest_stem.next_multiple_of(period);
    let round = |outline: &Outline| {
        let piece = |steps: std::ops::Range<usize>, repeated| Piece {
            moves: steps.map(|time| move_at(outline, time)).collect(),
            repeated,
        };
        vec![piece(0..base, false), piece(base..base + period, true)]
    };
    Ok(Some(Pumped {
        start: start.clone(),
        rounds: outlines.iter().map(round).collect(),
        base,
        period,
    }))
}

/// Every family that begins with `run` and repeats disjoint loops of it, whose total length in each
/// round divides `k`. At most `most` sets of loops are used for each round.
pub(super) fn along_loops(
    circuit: &Circuit,
    run: &Run,
    k: usize,
    most: usize,
    meter: &Meter,
) -> Work<impl Iterator<Item = Pumped> + use<>> {
    let steps = Simulator::new(circuit).steps(run).unwrap_or_default();
    let states = [&run.start].into_iter().chain(steps.iter().map(|step| &step.next)).collect_vec();
    let options =
        (0..steps.len()).step_by(k).map(|first| loop_sets(&states[first..=first + k], most, meter));
    let options = options.collect::<Work<Vec<_>>>()?;
    let (moves, start) = (moves(run), run.start.clone());
    Ok(options.into_iter().multi_cartesian_product().map(move |sets| {
        let period =
            sets.iter().map(|set| total_length(set)).fold(1, |period, length| period.lcm(&length));
        let round = |(moves, set): (&[Move], &Loops)| {
            let mut pieces = Vec::new();
            let mut done = 0;
            for &(from, to) in set {
                let copies = std::iter::repeat_n(&moves[from..to], period / total_length(set));
                pieces.push(Piece { moves: moves[done..to].to_vec(), repeated: false });
                pieces.push(Piece { moves: copies.flatten().cloned().collect(), repeated: true });
                done = to;
            }
            pieces.extend(
                (done < k).then(|| Piece { moves: moves[done..].to_vec(), repeated: false }),
            );
            pieces
        };
        Pumped {
            start: start.clone(),
            rounds: moves.chunks(k).zip(&sets).map(round).collect(),
            base: k,
            period,
        }
    }))
}

/// Where each loop begins and ends, in sequence.
type Loops = Vec<(usize, usize)>;

fn total_length(loops: &[(usize, usize)]) -> usize {
    loops.iter().map(|(from, to)| to - from).sum()
}

/// Sets with fewer loops come first.
fn loop_sets(states: &[&Bits], most: usize, meter: &Meter) -> Work<Vec<Loops>> {
    let k = states.len() - 1;
    let loops =
        (0..=k).tuple_combinations().filter(|&(from, to)| states[from] == states[to]).collect_vec();
    let mut pending = std::collections::VecDeque::from([Loops::new()]);
    let mut found = Vec::new();
    while let Some(set) = pending.pop_front().filter(|_| found.len() < most) {
        for &next in loops.iter().filter(|(from, _)| set.last().is_none_or(|(_, end)| from >= end))
        {
            meter.spend(50)?;
            let larger = [&set[..], &[next]].concat();
            found.extend(k.is_multiple_of(total_length(&larger)).then(|| larger.clone()));
            pending.push_back(larger);
        }
    }
    found.truncate(most);
    Ok(found)
}
