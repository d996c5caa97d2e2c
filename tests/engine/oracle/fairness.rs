//! The four figures by their definitions, on a listed graph of steps.

use super::{Code, Guard, Table, Word, give_up_if};
use itertools::Itertools;
use roundsym::{Amount, Figure, Worst};
use std::collections::BTreeSet;

/// A table whose output codes also say, above the machine's own bits, who asks and who is granted.
pub struct Arbiter {
    pub table: Table,
    pub ports: usize,
}

impl Arbiter {
    pub fn new(table: &Table, request: &Guard, grant: &Guard) -> Self {
        let (ports, width) = (table.processes(), table.outputs.names.len());
        let marked = table.watched(&[request, grant], |steps| {
            let flags = [request, grant]
                .into_iter()
                .cartesian_product(0..ports)
                .map(|(guard, port)| guard.holds(table, port, steps));
            Some(
                steps[steps.len() - 1].1
                    + flags.positions(|is_true| is_true).map(|at| 1 << (width + at)).sum::<Code>(),
            )
        });
        Self { table: marked, ports }
    }

    fn asks(&self, output: Code, port: usize) -> bool {
        output >> (self.table.outputs.names.len() + port) & 1 == 1
    }

    fn granted(&self, output: Code, port: usize) -> i64 {
        i64::from(self.asks(output, self.ports + port))
    }

    fn grants(&self, output: Code) -> i64 {
        (0..self.ports).map(|port| self.granted(output, port)).sum()
    }

    pub fn can_ask(&self, port: usize) -> bool {
        self.table.edges.iter().flatten().any(|edge| self.asks(edge.output, port))
    }

    pub fn grants_several(&self) -> bool {
        self.table.edges.iter().flatten().any(|edge| self.grants(edge.output) > 1)
    }

    /// What a step adds to a count, or `None` if it ends the stretch.
    fn gain(&self, figure: Figure, port: usize, other: usize, output: Code) -> Option<i64> {
        let own = self.granted(output, port);
        match figure {
            _ if !self.asks(output, port) => None,
            Figure::Wait => (own == 0).then_some(1),
            Figure::Overtaken => (own == 0).then(|| self.grants(output)),
            Figure::Lag => Some(self.granted(output, other) - own),
            _ => Some(self.grants(output)),
        }
    }

    /// The heaviest path. If paths still grow after as many rounds as there are states, a cycle gains.
    fn heaviest(&self, weight: impl Fn(Code) -> Option<i64>) -> Amount {
        let edges = self
            .table
            .edges
            .iter()
            .enumerate()
            .flat_map(|(from, edges)| edges.iter().map(move |edge| (from, edge)));
        let edges = edges
            .filter_map(|(from, edge)| Some((from, edge.to, weight(edge.output)?)))
            .unique()
            .collect_vec();
        let mut best = vec![0; self.table.edges.len()];
        for _ in 0..=best.len() {
            let before = best.clone();
            edges
                .iter()
                .for_each(|&(from, to, weight)| best[to] = best[to].max(before[from] + weight));
            if best == before {
                return Amount::Count(best.into_iter().max().unwrap_or(0) as u64);
            }
        }
        Amount::Unbounded
    }

    pub fn figure(&self, figure: Figure, port: usize) -> Amount {
        give_up_if(self.table.edges.len() > 150);
        if figure != Figure::Share {
            let each = (0..self.ports)
                .map(|other| self.heaviest(|output| self.gain(figure, port, other, output)));
            return each
                .max_by_key(
                    |amount| if let Amount::Count(count) = amount { *count } else { u64::MAX },
                )
                .unwrap();
        }
        // A simple cycle has at most so many grants, so adding them only breaks the tie at p/q itself.
        let most = (self.table.edges.len() * self.ports) as i64;
        let fractions = (1..=most)
            .flat_map(|q| (0..=q).map(move |p| (p, q)))
            .filter(|&(p, q)| num_integer::gcd(p, q) == 1);
        let fractions = fractions.sorted_by(|a, b| (a.0 * b.1).cmp(&(b.0 * a.1))).collect_vec();
        let is_below_all_cycles = |&(p, q): &(i64, i64)| {
            let weight = |output| {
                Some(
                    (p * self.gain(figure, port, 0, output)? - q * self.granted(output, port))
                        * (most + 1)
                        + self.grants(output),
                )
            };
            self.heaviest(weight) != Amount::Unbounded
        };
        let least = fractions.get(fractions.partition_point(is_below_all_cycles));
        least.map_or(Amount::NoCycle, |&(p, q)| Amount::Fraction(p as u64, q as u64))
    }

    /// The marked outputs along `word`, which has to be a trace.
    fn marked(&self, word: &Word) -> Vec<Code> {
        let mut states: BTreeSet<usize> = self.table.starts.iter().copied().collect();
        let own = self.table.outputs.size() - 1;
        let step = |&(input, output): &(Code, Code)| {
            let steps = states
                .iter()
                .flat_map(|&state| self.table.step(state, input))
                .filter(|step| step.0 & own == output)
                .collect_vec();
            states = steps.iter().map(|step| step.1).collect();
            steps.iter().map(|step| step.0).collect_vec()
        };
        word.iter()
            .map(step)
            .map(|outputs| *outputs.iter().max().expect("the word is a trace"))
            .collect()
    }

    /// Asserts that the trace is one, that its loop can be repeated, and that it attains its amount.
    pub fn audit(&self, worst: &Worst) {
        let mut word = self.table.word(&worst.trace);
        let stretch = word[worst.from..].to_vec();
        let turns = worst.loop_from.map_or(1, |_| self.table.edges.len() + 2);
        (1..turns).for_each(|_| word.extend(&stretch));
        let outputs = &self.marked(&word)[worst.from..];
        let gains = outputs.iter().map(|&output| {
            self.gain(worst.figure, worst.port, worst.other.unwrap_or(worst.port), output)
        });
        let total = gains.sum::<Option<i64>>().expect("the stretch is unbroken");
        assert_eq!(
            worst.loop_from,
            (!matches!(worst.amount, Amount::Count(_))).then_some(worst.from)
        );
        match worst.amount {
            Amount::Count(count) => assert_eq!(total, count as i64),
            Amount::Fraction(p, q) => {
                let own: i64 = outputs.iter().map(|&output| self.granted(output, worst.port)).sum();
                assert!(total > 0 && own * q as i64 == total * p as i64);
            }
            _ => assert!(total >= turns as i64),
        }
    }
}
