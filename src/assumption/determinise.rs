//! The subset construction and Moore's minimisation, over the classes of letters that guards tell apart.

use super::automaton::Automaton;
use crate::budget::{Meter, Work};
use crate::import::overlap::unmetered;
use crate::logic::{Lit, Sat};
use crate::model::Circuit;
use itertools::Itertools;
use rustc_hash::FxHashMap;

const MAX_CLASSES: usize = 512;
const MAX_SOLVER_TICKS: u64 = 200_000_000;
/// For each of the two constructions; about a second.
const MAX_STEPS: usize = 1 << 24;
/// A latch for each state is better than a table that has many times as many states.
const MAX_GROWTH: usize = 1024;

/// For each state and class of letters, the next state.
type Successors = Vec<Vec<Option<usize>>>;

/// An equivalent deterministic automaton that starts in state 0, unless that would be large.
pub(super) fn determinise(automaton: &Automaton, circuit: &mut Circuit) -> Option<Automaton> {
    let guards: Vec<Lit> = automaton.edges.iter().flatten().map(|edge| edge.0).unique().collect();
    let classes = unmetered().attempt(MAX_SOLVER_TICKS, |meter| classes(&guards, circuit, meter));
    let classes = classes.ok()???;
    let (successors, accepting) = subsets(automaton, &guards, &classes)?;
    let blocks = equivalent_states(&successors, &accepting);
    let mut result = Automaton { starts: vec![0], ..Automaton::default() };
    for state in (0..blocks.len()).unique_by(|&state| blocks[state]) {
        let ways = successors[state].iter().zip(&classes);
        let ways = ways.filter_map(|(next, class)| Some((blocks[(*next)?], class.condition)));
        let ways = ways.sorted().chunk_by(|way| way.0);
        let edge = |(target, ways): (usize, itertools::Group<_, _, _>)| {
            (circuit.aig.any(ways.map(|way: (usize, Lit)| way.1)), target)
        };
        result.edges.push(ways.into_iter().map(edge).collect());
        result.accepting.push(accepting[state]);
    }
    Some(result)
}

/// Letters that meet the same guards.
struct Class {
    condition: Lit,
    meets: Vec<bool>,
}

fn classes(guards: &[Lit], circuit: &mut Circuit, meter: &Meter) -> Work<Option<Vec<Class>>> {
    let mut sat = Sat::new(meter);
    sat.require(&circuit.aig, circuit.allowed);
    let mut classes = vec![Class { condition: Lit::TRUE, meets: Vec::new() }];
    for &guard in guards {
        let mut split_off = Vec::new();
        for class in &mut classes {
            let inside = sat.solve(&circuit.aig, &[class.condition, guard])?;
            if inside && sat.solve(&circuit.aig, &[class.condition, !guard])? {
                let condition = circuit.aig.and(class.condition, !guard);
                split_off.push(Class { condition, meets: [&class.meets[..], &[false]].concat() });
                class.condition = circuit.aig.and(class.condition, guard);
            }
            class.meets.push(inside);
        }
        classes.extend(split_off);
        if classes.len() > MAX_CLASSES {
            return Ok(None);
        }
    }
    Ok(Some(classes))
}

/// The successors, and which subsets accept.
fn subsets(
    automaton: &Automaton,
    guards: &[Lit],
    classes: &[Class],
) -> Option<(Successors, Vec<bool>)> {
    let columns: FxHashMap<Lit, usize> = guards.iter().copied().zip(0..).collect();
    let mut subsets: Vec<Vec<usize>> =
        vec![automaton.starts.iter().copied().sorted().dedup().collect()];
    let mut numbers = FxHashMap::from_iter([(subsets[0].clone(), 0)]);
    let (mut successors, mut steps) = (Vec::new(), 0);
    while let Some(subset) = subsets.get(successors.len()) {
        let edges = subset.iter().flat_map(|&state| &automaton.edges[state]);
        let edges: Vec<_> =
            edges.map(|(guard, target)| (*target, columns[guard])).sorted().collect();
        steps += (edges.len() + 1) * classes.len();
        if steps > MAX_STEPS || subsets.len() > 2 * automaton.edges.len() + MAX_GROWTH {
            return None;
        }
        let successor = |class: &Class| {
            let taken = edges.iter().filter(|&&(_, column)| class.meets[column]);
            let targets: Vec<usize> = taken.map(|&(target, _)| target).dedup().collect();
            (!targets.is_empty()).then(|| {
                *numbers.entry(targets).or_insert_with_key(|targets| {
                    subsets.push(targets.clone());
                    subsets.len() - 1
                })
            })
        };
        successors.push(classes.iter().map(successor).collect());
    }
    let accepts = |subset: &Vec<usize>| subset.iter().any(|&state| automaton.accepting[state]);
    Some((successors, subsets.iter().map(accepts).collect()))
}

/// A block for each state, numbered by first member. If that takes too long, each has its own.
fn equivalent_states(successors: &Successors, accepting: &[bool]) -> Vec<usize> {
    let mut blocks = vec![0; successors.len()];
    for _ in 0..MAX_STEPS / (successors.len() * (successors[0].len() + 8)) {
        let mut numbers = FxHashMap::default();
        let block = |(row, &accepts): (&Vec<Option<usize>>, &bool)| {
            let row: Vec<Option<usize>> = row.iter().map(|next| next.map(|n| blocks[n])).collect();
            let fresh = numbers.len();
            *numbers.entry((accepts, row)).or_insert(fresh)
        };
        let finer: Vec<usize> = successors.iter().zip(accepting).map(block).collect();
        if finer == blocks {
            return blocks;
        }
        blocks = finer;
    }
    (0..successors.len()).collect()
}
