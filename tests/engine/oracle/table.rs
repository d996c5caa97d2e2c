//! A machine as a list of states and edges.

use super::{Alphabet, Code, Expression};
use itertools::Itertools;
use roundsym::{Permutation, Trace};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::hash::Hash;

/// The input and the output of each step.
pub type Word = Vec<(Code, Code)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub input: Code,
    pub output: Code,
    pub to: usize,
}

/// Its traces are the paths from a start state to an accepting one.
#[derive(Clone, Debug)]
pub struct Table {
    pub inputs: Alphabet,
    pub outputs: Alphabet,
    pub starts: Vec<usize>,
    /// By the state that they leave.
    pub edges: Vec<Vec<Edge>>,
    pub accepting: Vec<bool>,
}

impl Table {
    /// Numbers the states that `step` reaches, and gives them too. All are accepting.
    pub fn explore<S: Clone + Eq + Hash>(
        (inputs, outputs): (&Alphabet, &Alphabet),
        starts: impl IntoIterator<Item = S>,
        mut step: impl FnMut(&S, Code) -> Vec<(Code, S)>,
    ) -> (Self, Vec<S>) {
        let mut states: Vec<S> = starts.into_iter().unique().collect();
        let mut numbers: FxHashMap<S, usize> = states.iter().cloned().zip(0..).collect();
        let starts = (0..states.len()).collect();
        let mut edges: Vec<Vec<Edge>> = Vec::new();
        while let Some(state) = states.get(edges.len()).cloned() {
            let mut leaving = BTreeSet::new();
            for input in inputs.codes() {
                for (output, next) in step(&state, input) {
                    let to = *numbers.entry(next).or_insert_with_key(|next| {
                        states.push(next.clone());
                        states.len() - 1
                    });
                    leaving.insert(Edge { input, output, to });
                }
            }
            edges.push(leaving.into_iter().collect());
        }
        let (inputs, outputs) = (inputs.clone(), outputs.clone());
        (Self { inputs, outputs, starts, accepting: vec![true; edges.len()], edges }, states)
    }

    pub fn alphabets(&self) -> (&Alphabet, &Alphabet) {
        (&self.inputs, &self.outputs)
    }

    pub fn processes(&self) -> usize {
        self.inputs.processes().max(self.outputs.processes())
    }

    /// The outputs and successors of a state on one input.
    pub fn step(&self, state: usize, input: Code) -> impl Iterator<Item = (Code, usize)> {
        let edges = self.edges[state].iter().filter(move |edge| edge.input == input);
        edges.map(|edge| (edge.output, edge.to))
    }

    /// Whether some state has two edges for one input.
    pub fn has_choice(&self) -> bool {
        self.edges.iter().any(|edges| !edges.iter().map(|edge| edge.input).all_unique())
    }

    /// Whether some state has no edge for some input.
    pub fn is_partial(&self) -> bool {
        let inputs = self.inputs.codes().len();
        self.edges.iter().any(|edges| edges.iter().unique_by(|edge| edge.input).count() < inputs)
    }

    pub fn word(&self, trace: &Trace) -> Word {
        let inputs = trace.input.iter().map(|letter| self.inputs.code(letter));
        inputs.zip_eq(trace.output.iter().map(|letter| self.outputs.code(letter))).collect()
    }

    pub fn has_trace(&self, word: &[(Code, Code)]) -> bool {
        let mut states: BTreeSet<usize> = self.starts.iter().copied().collect();
        for &(input, output) in word {
            let steps = states.iter().flat_map(|&state| self.step(state, input));
            states = steps.filter(|step| step.0 == output).map(|step| step.1).collect();
        }
        states.iter().any(|&state| self.accepting[state])
    }

    pub fn traces(&self, length: usize) -> Vec<Word> {
        let mut paths = self.starts.iter().map(|&state| (Word::new(), state)).collect_vec();
        for _ in 0..length {
            let steps = paths
                .iter()
                .flat_map(|(word, state)| self.edges[*state].iter().map(move |e| (word, e)));
            paths = steps
                .map(|(word, e)| ([&word[..], &[(e.input, e.output)]].concat(), e.to))
                .collect();
        }
        paths
            .into_iter()
            .filter(|path| self.accepting[path.1])
            .map(|path| path.0)
            .unique()
            .collect()
    }

    /// Whether it has a trace of one or more whole rounds.
    pub fn has_rounds(&self, k: usize) -> bool {
        let starts = self.starts.iter().map(|&state| (state, 0));
        let (_, reached) = Self::explore(self.alphabets(), starts, |&(state, steps), input| {
            self.step(state, input).map(|(output, to)| (output, (to, steps % k + 1))).collect()
        });
        reached.iter().any(|&(state, steps)| steps == k && self.accepting[state])
    }

    pub fn permuted_step(&self, step: (Code, Code), permutation: &Permutation) -> (Code, Code) {
        (self.inputs.permuted(step.0, permutation), self.outputs.permuted(step.1, permutation))
    }

    pub fn permuted(&self, permutation: &Permutation) -> Self {
        let mut image = self.clone();
        for edge in image.edges.iter_mut().flatten() {
            (edge.input, edge.output) = self.permuted_step((edge.input, edge.output), permutation);
        }
        image
    }

    /// The same with every reachable state as a start state.
    pub fn starting_anywhere(&self) -> Self {
        let step = |&state: &usize, input: Code| self.step(state, input).collect();
        let (_, starts) = Self::explore(self.alphabets(), self.starts.clone(), step);
        Self { starts, ..self.clone() }
    }

    /// The traces whose inputs are in `assumption`. A path ends once its inputs are no prefix of a
    /// word of the assumption. It guesses nothing about the rest of the word, so no other path ends.
    pub fn assuming(&self, assumption: &Expression) -> Self {
        let starts = self.starts.iter().map(|&state| (state, vec![assumption.clone()]));
        let (table, states) = Self::explore(self.alphabets(), starts, |(state, rests), input| {
            let rests = rests.iter().flat_map(|rest| rest.after(input)).unique();
            let rests = rests.sorted_by_cached_key(Expression::to_string).collect_vec();
            let steps = self.step(*state, input).filter(|_| !rests.is_empty());
            steps.map(|(output, to)| (output, (to, rests.clone()))).collect()
        });
        let accepting = states.iter().map(|(_, rests)| rests.iter().any(Expression::may_end));
        Self { accepting: accepting.collect(), ..table }
    }
}
